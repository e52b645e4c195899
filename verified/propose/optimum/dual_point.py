"""Exactly feasible points that approach the optimum of an SVM's dual, for the checker to measure."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq

from verified.arithmetic.arb_ball import Arb
from verified.arithmetic.exact_sums import exact_image
from verified.arithmetic.rationals import Floats, Indices, Objects, Rationals
from verified.arithmetic.sparse import SparseRationals
from verified.problem.fits.rows import Rows
from verified.problem.gram import FactorGram, Gram
from verified.problem.losses import Loss
from verified.propose.optimum.exact_points import balanced, chosen, shortfalls, signed, with_entries
from verified.propose.optimum.float_fit import FloatFit
from verified.propose.optimum.merged_rows import MergedRows
from verified.propose.solver.minimize import minimize
from verified.propose.solver.program import Program, Solution

_MOST_REFINEMENTS = 4
_MOST_PASSES = 3  # in floats: one from a poor start leaves that start's rounding behind
_POOR_START = 4  # times the size of the solution: a move that is longer has cost digits
_DOUBTFUL = 1e6  # times its noise: a gradient whose sign a refinement may change
_GAIN = 1e-14  # the share of the worst violation that a refinement may leave
_ARB = Arb(320)  # enough for the last refinement


@dataclass(frozen=True, eq=False)
class DualPoint:
    """`point` has a z for each row. It is exactly feasible, unless nothing is.

    `intercepts` has one for each group. `weights` are for the linear kernel, with the bias's last if there
    is a bias. They are found beside the point, and are far more accurate than its image.
    """

    point: Rationals
    intercepts: tuple[fmpq, ...]
    weights: Rationals | None


def approach(
    gram: Gram,
    bias: fmpq,
    rows: Rows,
    loss: Loss,
    start: Floats | None = None,
    start_weights: Floats | None = None,
) -> Iterator[DualPoint]:
    """Yield a point as accurate as floats allow, and then, on demand, a few with ever more digits.

    `gram` is the kernel among the examples, without labels or bias. `start` guesses z, and `start_weights`
    the weights. A guess that is poor, not finite or of the wrong length costs only time.
    """
    with np.errstate(all="ignore"):
        merged = MergedRows(gram, rows, loss.capped)
        search = _Search(gram, bias, merged.rows, loss)
        guess = _usable(start, len(rows))
        width = gram.width + bool(bias) if isinstance(gram, FactorGram) else 0
        search.solve(None if guess is None else merged.merged(guess), _usable(start_weights, width))
    for done in range(_MOST_REFINEMENTS + 1):
        with np.errstate(all="ignore"):
            if done and not search.refine():
                return
            found = DualPoint(merged.expanded(search.point), search.intercepts, search.weights)
        yield found


def _usable(guess: Floats | None, size: int) -> Floats | None:
    if guess is None or np.shape(guess) != (size,) or not np.isfinite(guess).all():
        return None
    return np.asarray(guess, dtype=np.float64)


class _Search:
    """An exact point with its multipliers, and the steps that move them."""

    point: Rationals
    multipliers: Rationals
    weights: Rationals | None = None

    def __init__(self, gram: Gram, bias: fmpq, rows: Rows, loss: Loss) -> None:
        self._gram = gram
        self._bias = bias
        self._rows = rows
        self._loss = loss
        self._fit = FloatFit(gram, bias, rows, loss.capped)

    @property
    def intercepts(self) -> tuple[fmpq, ...]:
        return tuple(self.multipliers[len(self._fit.coupled) :].exact())

    def solve(self, start: Floats | None, start_weights: Floats | None) -> None:
        fit = self._fit
        coefficients, multipliers = fit.start(start, start_weights)
        slope = np.zeros(len(coefficients))
        for _ in range(_MOST_PASSES):
            program = fit.around(coefficients, multipliers)
            if fit.features is None:
                program, change = fit.levelled(program)
                multipliers = multipliers + change
            slope = program.slope
            found = _minimized(program)
            if found is None:
                break
            moved = np.where(found.offset >= program.high, fit.high, coefficients + found.offset)
            coefficients = np.clip(np.where(found.offset <= program.low, fit.low, moved), fit.low, fit.high)
            multipliers = multipliers + found.multipliers
            old_noise = np.sum(program.gradient_noise(found.offset, found.multipliers))
            new_noise = np.sum(program.gradient_noise(coefficients, multipliers) - program.noise)
            if found.solved and not old_noise > _POOR_START * new_noise:
                break
        sizes = np.abs(coefficients)
        point = Rationals(sizes)
        if self._loss.capped:
            point = chosen(sizes >= self._rows.costs.nearest, self._rows.costs, point)
        self.point = balanced(self._rows, self._loss.capped, point, np.abs(slope))
        self.multipliers = Rationals(np.nan_to_num(multipliers, posinf=0.0, neginf=0.0))
        if fit.features is not None:
            self.weights = Rationals(
                np.nan_to_num(fit.weights(coefficients, multipliers), posinf=0.0, neginf=0.0)
            )

    def refine(self) -> bool:
        """Solve for the error, from residuals with more digits. Return whether anything moved."""
        rows = self._rows
        program = self._precise_program()
        found = _minimized(program)
        if found is None or not (found.offset.any() or found.multipliers.any()):
            return False
        moved = np.flatnonzero(found.offset)
        steps = found.offset[moved]
        signs = rows.signs[moved]
        values = self.point[moved].exact() + Rationals(steps * signs).exact()
        at_low = steps <= program.low[moved]
        at_high = steps >= program.high[moved]
        values[np.where(signs > 0, at_low, at_high) | (values < 0)] = fmpq(0)
        if self._loss.capped:
            costs = rows.costs[moved].exact()
            values = np.where(np.where(signs > 0, at_high, at_low) | (values > costs), costs, values)
        point = with_entries(self.point, dict(zip(moved.tolist(), values, strict=True)))
        self.point = balanced(rows, self._loss.capped, point, np.abs(program.slope))
        self.multipliers = Rationals.of_fractions(
            self.multipliers.exact() + Rationals(found.multipliers).exact()
        )
        if self.weights is not None:
            is_coupled = len(self._fit.coupled) == len(self.weights)
            self.weights = (
                self.multipliers[: len(self.weights)] if is_coupled else self._weights(self._image())
            )
        return True

    def _precise_program(self) -> Program:
        """Return the program around the exact point, with full relative accuracy wherever a row may move."""
        rows = self._rows
        fit = self._fit
        program = fit.around(rows.signs * self.point.nearest, self.multipliers.nearest)
        noise = np.array(program.noise)
        pressure = program.pressure(np.zeros(len(rows)), program.slope)
        is_doubtful = pressure <= _DOUBTFUL * noise
        if self._loss.capped:
            is_doubtful |= self.point.nonzero() & (self.point.compare(rows.costs) < 0)
        doubtful = np.flatnonzero(is_doubtful)
        signs = rows.signs[doubtful]
        point = self.point[doubtful]
        below = point.nearest
        above = (rows.costs[doubtful] - point).nearest if self._loss.capped else np.inf
        low = program.low.copy()
        high = program.high.copy()
        low[doubtful] = -np.where(signs > 0, below, above)
        high[doubtful] = np.where(signs > 0, above, below)

        # The gradient is the score plus these exact terms.
        terms = (
            self._loss.ridge(rows.costs[doubtful]).exact() * point.exact() - rows.targets[doubtful].exact()
        )
        terms = np.where(signs > 0, terms, -terms)
        if rows.groups:
            terms = terms + np.array(self.intercepts, dtype=object)[rows.group_numbers[doubtful]]
        slope = program.slope.copy()
        imbalances = [-missing for missing in shortfalls(rows, self.point)]
        if self.weights is None:
            slope[doubtful] = self._kernel_gradient(doubtful, terms)
        else:
            image = self._image()
            slope[doubtful] = Rationals.of_fractions(
                self._scores(doubtful, self._weights(image)) + terms
            ).nearest
            imbalances = [*(image[fit.coupled] - self.multipliers[: len(fit.coupled)].exact()), *imbalances]
        noise[doubtful] = _GAIN * program.violations(np.zeros(len(rows)), slope).max(initial=0.0)
        precise = Rationals.of_fractions(np.array(imbalances, dtype=object)).nearest
        coupling = replace(program.coupling, image=precise, noise=np.zeros(len(precise)))
        return Program(program.floats, slope, low, high, coupling, noise)

    def _kernel_gradient(self, wanted: Indices, terms: Objects) -> Floats:
        rows = self._rows
        if len(wanted) == 0:
            return np.zeros(0)
        used = np.union1d(wanted, np.flatnonzero(self.point.nonzero()))
        coefficients = signed(self.point[used], rows.signs[used])
        scores = self._gram.take(rows.examples[used]).times(_ARB, np.searchsorted(used, wanted), coefficients)
        return (scores + Rationals.of_fractions(terms + self._bias * self._bias_weight())).approx()

    def _bias_weight(self) -> fmpq:
        total: fmpq = exact_image(Rationals(self._rows.signs[:, None]), self.point).exact()[0]
        return self._bias * total

    def _image(self) -> Objects:
        """Return exactly the weights that the point stands for."""
        assert isinstance(self._gram, FactorGram)
        support = np.flatnonzero(self.point.nonzero())
        coefficients = signed(self.point[support], self._rows.signs[support])
        image = exact_image(self._gram.features[self._rows.examples[support]], coefficients).exact()
        return np.append(image, np.array(self._bias_weight(), dtype=object)) if self._bias else image

    def _weights(self, image: Objects) -> Rationals:
        weights = image.copy()
        weights[self._fit.coupled] = self.multipliers[: len(self._fit.coupled)].exact()
        return Rationals.of_fractions(weights)

    def _scores(self, wanted: Indices, weights: Rationals) -> Objects:
        assert isinstance(self._gram, FactorGram)
        points = self._gram.features[self._rows.examples[wanted]]
        columns = points.transposed if isinstance(points, SparseRationals) else points.transposed()
        scores = exact_image(columns, weights[: self._gram.width]).exact()
        return scores + self._bias * weights.exact()[-1] if self._bias else scores


def _minimized(program: Program) -> Solution | None:
    """Return None where floats overflow or a factorization breaks down."""
    if len(program) == 0 or not (
        np.isfinite(program.slope).all() and np.isfinite(program.coupling.image).all()
    ):
        return None
    try:
        found = minimize(program, near=True)
    except np.linalg.LinAlgError:
        return None
    return found if found.finite else None
