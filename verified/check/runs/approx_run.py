"""Guesses at a run, in plain floats. The follower believes none of them."""

import numpy as np
from scipy.linalg import lapack, solve_triangular

from verified.arithmetic.rationals import Floats
from verified.check.optimum.kinks import ABOVE_KINK, BELOW_KINK, ON_KINK, ON_LOWER, ON_UPPER, Kinks, Sides
from verified.problem.factored import FactoredHessian
from verified.problem.normalized import NormalizedHessian


class ApproxSweeper:
    """Sweeps in the box from `low` to `high`, with a kink at each of `corners` where one is present."""

    def __init__(
        self, hessian: NormalizedHessian, low: Floats, high: Floats, kinks: Kinks, corners: Floats
    ) -> None:
        self._factored = isinstance(hessian, FactoredHessian)
        rows = hessian.factor_rows if isinstance(hessian, FactoredHessian) else hessian.rows
        self._rows = list(rows(slice(None)).approx())
        self._low, self._high = low.tolist(), high.tolist()
        described = np.column_stack([corners, kinks.slopes(-1).approx(), kinks.slopes(1).approx()])
        self._kinks = {int(i): described[i].tolist() for i in np.flatnonzero(kinks.present)}

    def sweep(self, point: Floats, gradient: Floats, doubt: Floats) -> tuple[Sides, Floats]:
        """Return the sides and the end. What passes a bound or a kink by less than its doubt stays free."""
        sides, end = np.zeros(len(point), dtype=np.int8), np.empty(len(point))
        moved = np.zeros(len(self._rows[0]))  # Bᵀs, or Hs
        each = zip(self._rows, point.tolist(), gradient.tolist(), doubt.tolist(), strict=True)
        for i, (row, start, slope, margin) in enumerate(each):
            target = start - slope - float(row.dot(moved) if self._factored else moved[i])
            if i in self._kinks:
                sides[i], target = _approx_threshold(target, margin, *self._kinks[i])
            if target < self._low[i] - margin:
                sides[i], target = ON_LOWER, self._low[i]
            elif target > self._high[i] + margin:
                sides[i], target = ON_UPPER, self._high[i]
            end[i] = target
            if target != start:
                moved += (target - start) * row
        return sides, end


def _approx_threshold(
    target: float, doubt: float, corner: float, slope_below: float, slope_above: float
) -> tuple[int, float]:
    short_of_above = corner - (target - slope_above)
    short_of_below = (target - slope_below) - corner
    if min(short_of_above, short_of_below) > doubt:
        return ON_KINK, corner
    if short_of_above <= short_of_below:
        return ABOVE_KINK, target - slope_above
    return BELOW_KINK, target - slope_below


def approx_solution(lower: Floats, right: Floats) -> Floats:
    """Solve (I + T)X = right, where T is the part of `lower` below its diagonal."""
    if right.size == 0:  # older LAPACK wrappers refuse an empty system
        return right.copy()
    solution: Floats = solve_triangular(lower, right, lower=True, unit_diagonal=True, check_finite=False)
    return solution


def approx_inverse(matrix: Floats) -> Floats:
    """Invert a definite matrix."""
    if len(matrix) == 0:
        return matrix
    half: Floats = np.triu(lapack.dpotri(lapack.dpotrf(matrix)[0])[0])
    return half + np.triu(half, 1).T


def approx_path(matrix: Floats, step: Floats, sweeps: int) -> Floats:
    """Return the columns v₀ = 0 and vₖ₊₁ = Mvₖ + step, up to k = sweeps."""
    path = np.zeros((sweeps + 1, len(step)))
    for k in range(sweeps):
        path[k + 1] = matrix @ path[k] + step
    return path.T
