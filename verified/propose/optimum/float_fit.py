"""An SVM's dual as a program for the float solver.

The coordinates are the signed coefficients aₖ = yₖzₖ. The multipliers are the weights of the coupled columns,
and then the intercepts.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from flint import fmpq
from scipy import sparse

from verified.arithmetic.ball import row_slices
from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.rationals import Floats, Indices
from verified.problem.fits.rows import Rows
from verified.problem.gram import FactorGram, Gram
from verified.problem.losses import Loss
from verified.propose.solver.coupling import Coupling, dense, largest_entries
from verified.propose.solver.hessian import DenseFloats, SparseFloats
from verified.propose.solver.kernel import KernelFloats, float_table
from verified.propose.solver.matrix import EPSILON, DiagonalFloats, FloatMatrix
from verified.propose.solver.normal_equations import MOST_FACTORED
from verified.propose.solver.program import Program
from verified.propose.solver.rough import level

_DOMINANT = 100  # times the median size: such a column would hide the others in a kernel
_MOST_DOMINANT = 300
_LARGEST_FILLED = 2**22  # entries of a narrow sparse table that is faster in full
_MARGIN_BAND = 2e-4  # of the targets: about what a library's default tolerance leaves in a free row's score
_IMBALANCED = 1e-9  # of the coefficients' sizes: more than a library's rounding leaves in an equality


class FloatFit:
    """The rows must have positive costs.

    With the linear kernel the bias is the last feature, and `coupled` lists those that have multipliers.
    """

    def __init__(self, gram: Gram, bias: fmpq, rows: Rows, loss: Loss) -> None:
        self.gram = gram
        self.bias = bias
        self.rows = rows
        self.loss = loss
        costs = rows.costs.nearest
        caps = costs if loss.capped else np.full(len(rows), np.inf)
        self.low = np.where(rows.signs > 0, 0.0, -caps)
        self.high = np.where(rows.signs > 0, caps, 0.0)
        self.levels = rows.signs * rows.targets.nearest  # the score that puts each row on its margin
        self.ridge = np.zeros(len(rows)) if loss.capped else 0.5 / costs
        self.totals = np.array([nearest_float(group.total) for group in rows.groups])
        members = (rows.group_numbers[:, None] == np.arange(len(rows.groups))).astype(np.float64)
        self.floats: FloatMatrix
        self.features: Any = None
        self.coupled: Indices = np.zeros(0, dtype=np.intp)
        self.columns: Any = members
        if isinstance(gram, FactorGram):
            self.features = _features(gram, bias, rows.examples)
            self._split_features(members)
        else:
            self.floats = KernelFloats(gram, rows.examples, nearest_float(bias**2), self.ridge)
        self.penalties = np.append(np.ones(len(self.coupled)), np.zeros(len(rows.groups)))

    def _split_features(self, members: Floats) -> None:
        """Couple every feature if the primal is the better place to work, and else only the dominant ones."""
        features = self.features
        rows, width = features.shape
        is_sparse = sparse.issparse(features)
        is_smooth_and_long = not self.loss.capped and rows > MOST_FACTORED
        if width <= MOST_FACTORED or (is_smooth_and_long if is_sparse else width <= rows):
            self.coupled = np.arange(width)
            self.floats = DiagonalFloats(self.ridge)
            self.columns = _beside(features, members)
            return
        sizes = largest_entries(features)
        largest = np.argsort(-sizes)[:_MOST_DOMINANT]
        typical = np.median(sizes[sizes > 0]) if sizes.any() else 0.0
        self.coupled = np.sort(largest[sizes[largest] > _DOMINANT * typical])
        mild = features[:, np.setdiff1d(np.arange(width), self.coupled)] if len(self.coupled) else features
        if is_sparse and rows > MOST_FACTORED:
            self.floats = SparseFloats(mild, self.ridge)
        else:
            self.floats = DenseFloats(dense(mild @ mild.T) + np.diag(self.ridge))
        self.columns = _beside(dense(features[:, self.coupled]), members)

    def around(self, signed: Floats, multipliers: Floats) -> Program:
        """Return the program for the moves from these coefficients and multipliers."""
        slope = self.floats.times(signed) + self.columns @ multipliers - self.levels
        sizes = self.floats.product_sizes(signed) + np.abs(self.levels) + self._score_sizes(multipliers)
        image = self.columns.T @ signed - self.penalties * multipliers
        image[len(self.coupled) :] -= self.totals
        image_noise = np.full(len(image), EPSILON * np.abs(signed).sum())
        coupling = Coupling(self.columns, self.penalties, image, image_noise)
        return Program(self.floats, slope, self.low - signed, self.high - signed, coupling, EPSILON * sizes)

    def _score_sizes(self, multipliers: Floats) -> Floats:
        if sparse.issparse(self.columns):
            return np.asarray(abs(self.columns) @ np.abs(multipliers))
        parts = row_slices(*self.columns.shape)
        return np.concatenate([np.abs(self.columns[part]) @ np.abs(multipliers) for part in parts])

    def levelled(self, program: Program) -> tuple[Program, Floats]:
        """Suit the intercepts to the slope. Return the program from there, and the multipliers' change."""
        change = np.zeros(len(self.penalties))
        slope = program.slope.copy()
        for number, group in enumerate(self.rows.groups, len(self.coupled)):
            change[number] = -level(slope, program.low < 0, program.high > 0, group.members)
            slope[group.members] += change[number]
        return replace(program, slope=slope), change

    def weights(self, signed: Floats, multipliers: Floats) -> Floats:
        if len(self.coupled) == self.features.shape[1]:
            return multipliers[: len(self.coupled)]
        weights: Floats = self.features.T @ signed
        weights[self.coupled] = multipliers[: len(self.coupled)]
        return weights

    def start(self, point: Floats | None, weights: Floats | None) -> tuple[Floats, Floats]:
        """Return coefficients that nearly meet the equalities, and multipliers, from whatever is of use."""
        zeros = np.zeros(len(self.rows))
        signed = zeros if point is None else np.clip(self.rows.signs * point, self.low, self.high)
        if not self.totals.any() and not signed @ (self.ridge * signed / 2 - self.levels) <= 0:
            signed = zeros  # even without the kernel's term, the start is worse than 0
        if self.features is None:
            return self._balanced(signed), np.zeros(len(self.penalties))
        if weights is None:
            weights = self.features.T @ signed
        scores = self.features @ weights
        intercepts = self._intercepts(scores, signed)
        if len(intercepts):
            scores += intercepts[self.rows.group_numbers]
        objective = weights @ weights / 2 + self.totals @ intercepts + self._total_loss(scores)
        if not objective < self._total_loss(zeros):
            return self._balanced(zeros), np.zeros(len(self.penalties))
        if point is None or not self.loss.capped:
            signed = self._answer(scores)
        return self._balanced(signed), np.append(weights[self.coupled], intercepts)

    def _intercepts(self, scores: Floats, signed: Floats) -> Floats:
        gradient = scores + self.ridge * signed - self.levels
        groups = self.rows.groups
        return np.array(
            [-level(gradient, signed > self.low, signed < self.high, each.members) for each in groups]
        )

    def _total_loss(self, scores: Floats) -> float:
        shortfalls = np.maximum(self.rows.signs * (self.levels - scores), 0.0)
        return float(self.rows.costs.nearest @ (shortfalls if self.loss.capped else shortfalls**2))

    def _answer(self, scores: Floats) -> Floats:
        """Return the coefficients that these scores call for. A hinge's are free near the margin."""
        shortfalls = self.rows.signs * (self.levels - scores)
        if self.loss.capped:
            band = _MARGIN_BAND * (np.abs(self.levels).mean() or 1.0)
            shares = np.where(np.abs(shortfalls) < band, 0.5, shortfalls > 0)
        else:
            shares = 2 * np.maximum(shortfalls, 0.0)
        return np.asarray(self.rows.signs * self.rows.costs.nearest * shares)

    def _balanced(self, signed: Floats) -> Floats:
        """Fill or empty rows in turn until each equality holds, which leaves few of them free."""
        signed = signed.copy()
        for group, total in zip(self.rows.groups, self.totals, strict=True):
            members = group.members
            missing = total - signed[members].sum()
            if abs(missing) <= _IMBALANCED * np.abs(signed[members]).sum():
                continue
            limits = (self.high if missing > 0 else self.low)[members]
            rooms = np.abs(limits - signed[members])
            usable = np.minimum(rooms, abs(missing))
            moves = np.clip(abs(missing) - (np.cumsum(usable) - usable), 0.0, usable)
            signed[members] = np.where(moves == rooms, limits, signed[members] + np.sign(missing) * moves)
        return signed


def _features(gram: FactorGram, bias: fmpq, examples: Indices) -> Any:
    """Return the features of each row, and the bias if there is one."""
    table = float_table(gram.features)
    if not np.array_equal(examples, np.arange(len(gram))):
        table = table[examples]
    rows, width = table.shape
    if width < MOST_FACTORED and rows * width <= _LARGEST_FILLED:
        table = dense(table)
    return _beside(table, np.full((rows, 1 if bias else 0), nearest_float(bias)))


def _beside(table: Any, columns: Floats) -> Any:
    if columns.shape[1] == 0:
        return table
    if sparse.issparse(table):
        return sparse.hstack([table, sparse.csr_array(columns)], "csr")
    return np.hstack([table, columns])
