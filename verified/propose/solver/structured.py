"""Cholesky factorization of a diagonal plus a low-rank matrix, in O(pd²)."""

import numpy as np
from scipy.linalg import lapack

from verified.arithmetic.ball import row_slices
from verified.arithmetic.rationals import Floats
from verified.propose.solver.matrix import Solve

_BLOCK = 64  # rows factored together: larger blocks cost more arithmetic, smaller ones more calls


def structured_solver(diagonal: Floats, factor: Floats, costs: Floats) -> Solve | None:
    """Factor diag(diagonal) + U diag(costs) Uᵀ by blocks. Return None if it looks indefinite.

    Unlike the Woodbury formula, this stays accurate when the diagonal has zeros or tiny entries.
    """
    middle, blocks = np.diag(costs), []
    for rows in row_slices(len(diagonal), 1, _BLOCK):
        mixed = factor[rows] @ middle
        pivots = mixed @ factor[rows].T + np.diag(diagonal[rows])
        lower, failed = lapack.dpotrf(pivots, lower=True)
        if failed or not np.isfinite(lower).all():
            return None
        coupling = lapack.dtrtrs(lower, mixed, lower=True)[0]
        middle = middle - coupling.T @ coupling
        blocks.append((rows, lower, coupling))

    def solve(right: Floats) -> Floats:
        result, total = np.empty(right.shape), np.zeros((len(costs), *right.shape[1:]))
        for rows, lower, coupling in blocks:
            result[rows] = lapack.dtrtrs(lower, right[rows] - factor[rows] @ total, lower=True)[0]
            total += coupling.T @ result[rows]
        total[:] = 0
        for rows, lower, coupling in reversed(blocks):
            result[rows] = lapack.dtrtrs(lower, result[rows] - coupling @ total, lower=True, trans=1)[0]
            total += factor[rows].T @ result[rows]
        return result

    return solve
