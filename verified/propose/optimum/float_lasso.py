"""A Lasso in plain floats, solved on working sets of features."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.rationals import Floats, Indices, Signs
from verified.arithmetic.sparse import SparseRationals
from verified.check.optimum.centred_columns import CentredColumns
from verified.problem.fits.fitted_model import Fit
from verified.propose.solver.hessian import DenseFloats, FactoredFloats, SparseFloats
from verified.propose.solver.matrix import EPSILON, FloatMatrix
from verified.propose.solver.minimize import minimize
from verified.propose.solver.program import NOISE_ROOM, Program

_MOST_ROUNDS = 60
_EIGEN_ACCURACY = 1e-5
_FEWEST_ADDED = 50  # features that may join the working set in one round, or else half its size
_LARGEST_MULTIPLIED_OUT = 1000  # features of a working set; a larger one is solved through its columns


class FloatLasso:
    """Z and t as in the theorem. `lengths` are those of Z's columns, with 1 for a constant one."""

    def __init__(self, fit: Fit, columns: CentredColumns) -> None:
        penalty = fit.objective.penalty
        self.l1 = nearest_float(penalty.l1)
        self.ridge = nearest_float(penalty.ridge)
        self.positive = penalty.positive
        self.has_signs = self.positive or self.l1 > 0
        self.columns = columns
        self.roots = np.sqrt(columns.costs.nearest)
        self.means = columns.means.approx()
        self.is_sparse = isinstance(columns.table, SparseRationals)
        self.table: Any = (
            columns.table.approx() if isinstance(columns.table, SparseRationals) else columns.table.nearest
        )
        self.targets = self._centred(fit.rows.targets.nearest[columns.kept] * self.roots)
        squares = columns.squares
        self.constant = ~(squares.lower() > 0)
        self.lengths = np.sqrt(np.where(self.constant, 0.0, squares.approx()) + self.ridge)
        self.lengths[~(self.lengths > 0)] = 1.0

    def gradient(self, weights: Floats) -> Floats:
        support = np.flatnonzero(weights)
        errors = self._centred(self.part(support).T @ weights[support] - self.targets) * self.roots
        products = self.table @ errors - self.means * errors.sum()
        return np.where(self.constant, 0.0, products) + self.ridge * weights

    def overshoot(self, gradient: Floats) -> Floats:
        return (-gradient if self.positive else np.abs(gradient)) - self.l1

    def signs(self, weights: Floats | Signs, gradient: Floats) -> Floats:
        """Return the orthant of these weights, on which each 0 may move the way that it is pulled."""
        is_negative = np.where(weights == 0, gradient > 0, weights < 0)
        return np.where(is_negative & (not self.positive), -1.0, 1.0)

    def size(self, weights: Floats) -> float:
        """Return the length of what cancels in the errors. Times a column's, it is a gradient's scale."""
        return float(np.linalg.norm(self.targets) + np.linalg.norm(self.lengths * weights))

    def part(self, features: Indices) -> Any:
        """Return these columns of Z as rows, without the ridge. Sparse ones are not centred."""
        if self.is_sparse:
            return self.table[features] @ sparse.diags_array(self.roots)
        return (self.table[features] - self.means[features, None]) * self.roots

    def gram(self, features: Indices) -> Floats:
        """Return ZᵀZ among these features, scaled to a unit diagonal."""
        lengths = self.lengths[features]
        part = self._unit_part(features)
        matrix = part @ part.T
        if self.is_sparse:
            matrix = matrix.toarray()
            means = np.where(self.constant[features], 0.0, self.means[features] / lengths)
            matrix -= np.outer(means, means)
        matrix.flat[:: len(features) + 1] += self.ridge / lengths**2
        return np.asarray(matrix)

    def least_curvature(self, features: Indices) -> float:
        """Estimate the least eigenvalue of `gram` from products with sparse columns alone, or return 0."""
        part = self._unit_part(features)
        means = self.means[features] / self.lengths[features]
        extra = self.ridge / self.lengths[features] ** 2

        def times(vector: Floats) -> Floats:
            return np.asarray(part @ (part.T @ vector) - means * (means @ vector) + (extra + 1) * vector)

        # The shift by 1 keeps the stopping rule, which is relative, within reach of an eigenvalue at 0.
        matrix = LinearOperator((len(features), len(features)), times, dtype=float)
        start = np.random.default_rng(0).standard_normal(len(features))
        try:
            (least,), _ = eigsh(matrix, 1, which="SA", v0=start, ncv=60, maxiter=20, tol=_EIGEN_ACCURACY)
        except ArpackError:
            return 0.0
        return max(float(least) - 1 - 2 * _EIGEN_ACCURACY, 0.0)

    def solved(self, start: Floats) -> Floats:
        """Return an optimizer, to rounding unless the problem resists."""
        weights = np.where(self.constant, 0.0, np.maximum(start, 0.0) if self.positive else start)
        tried = np.zeros(0, dtype=np.intp)  # a feature that has left is likely to be wanted again
        for done in range(_MOST_ROUNDS):
            gradient = self.gradient(weights)
            support = np.flatnonzero(weights)
            pulls = np.where(weights == 0, self.overshoot(gradient) / self.lengths, 0.0)
            noise = EPSILON * self.size(weights)
            pulled = np.flatnonzero(pulls > 2 * NOISE_ROOM * noise)
            if done and len(pulled) == 0:
                break
            added = pulled[np.argsort(-pulls[pulled])[: max(_FEWEST_ADDED, len(support) // 2)]]
            working = np.union1d(np.union1d(support, added), tried)
            tried = working if done else added
            signs = self.signs(weights, gradient)[working]
            slopes = gradient[working] + self.l1 * signs
            moved = weights[working] + self.step(working, weights[working], signs, slopes, noise)
            if not np.isfinite(moved).all() or np.array_equal(moved, weights[working]):
                break
            weights[working] = moved
        return weights

    def step(self, working: Indices, weights: Floats, signs: Floats, slopes: Floats, noise: float) -> Floats:
        """Return the best move of these weights on the orthant of `signs`. One to 0 is exact.

        `noise` is the error of the slopes, for columns of length 1.
        """
        lengths = self.lengths[working]
        scale = np.abs(slopes / lengths).max(initial=0.0)
        if not 0 < scale < np.inf:
            return np.zeros(len(working))
        to_zero = -weights * lengths / scale
        low = np.where((signs > 0) & self.has_signs, to_zero, -np.inf)
        high = np.where((signs < 0) & self.has_signs, to_zero, np.inf)
        floats = self._hessian(working)
        free = (0, floats.size - len(working))
        program = Program(
            floats,
            np.pad(slopes / lengths / scale, free),
            np.pad(low, free, constant_values=-np.inf),
            np.pad(high, free, constant_values=np.inf),
            noise=noise / scale,
        )
        offset = minimize(program, near=True).offset[: len(working)]
        return np.where((offset <= low) | (offset >= high), -weights, offset * scale / lengths)

    def _hessian(self, working: Indices) -> FloatMatrix:
        """Large sparse columns are centred by one more coordinate, the intercept."""
        if len(working) <= _LARGEST_MULTIPLIED_OUT or (
            not self.is_sparse and len(working) <= len(self.roots)
        ):
            return DenseFloats(self.gram(working))
        part = self._unit_part(working)
        extra = self.ridge / self.lengths[working] ** 2
        if not self.is_sparse:
            return FactoredFloats(part, extra)
        if not self.columns.centred:
            return SparseFloats(part, extra)
        return SparseFloats(
            sparse.vstack([part, sparse.csr_array(self.roots[None])], "csr"), np.append(extra, 0.0)
        )

    def _unit_part(self, features: Indices) -> Any:
        scales = np.where(self.constant[features], 0.0, 1 / self.lengths[features])
        part = self.part(features)
        return (sparse.diags_array(scales) @ part).tocsr() if self.is_sparse else part * scales[:, None]

    def _centred(self, values: Floats) -> Floats:
        """The values are already weighted by the roots."""
        return values - self.roots * (self.roots @ values) if self.columns.centred else values
