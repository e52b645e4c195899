"""Solves with diag(penalties) + Uᵀ diag(weights) U, whatever the sizes of U's columns."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import diags_array, issparse
from scipy.sparse.linalg import LinearOperator, cg

from verified.arithmetic.ball import row_slices
from verified.arithmetic.rationals import Floats, Indices
from verified.propose.solver.coupling import dense
from verified.propose.solver.matrix import EPSILON, Solve

SolveTo = Callable[[Floats, float], Floats]  # may leave this share of the residual

MOST_FACTORED = 1000  # columns; past that, conjugate gradients are cheaper

_ENTRIES_AT_ONCE = 2**18  # of a run of rows that stays in the cache
_LEAST_PIVOT = 1e-6  # of a unit diagonal; below it, the product of the columns has lost too many digits
_MOST_ITERATIONS = 1000
# The plain diagonal would spread the many eigenvalues that equal the penalty, and cost more steps.
_DIAGONAL_SHARE = 0.1


def factored_solver(columns: Any, rows: Indices, weights: Floats, penalties: Floats) -> Solve:
    """Factor the matrix of these rows, which have the weights. An entry on which it is 0 is solved as 0."""
    width = len(penalties)
    if width == 0:
        return np.copy
    runs = list(row_slices(len(rows), width, max(_ENTRIES_AT_ONCE, 4 * width**2)))
    roots = np.sqrt(weights)

    def weighted(run: slice) -> Any:
        if issparse(columns):
            return diags_array(roots[run]) @ columns[rows[run]]
        part = columns[rows[run]]
        part *= roots[run, None]
        return part

    matrix = np.diag(penalties)
    for part in map(weighted, runs if len(rows) else ()):
        matrix += dense(part.T @ part)
    diagonal = matrix.diagonal()
    unused = diagonal == 0
    scaling = np.where(unused, 0.0, 1 / np.sqrt(diagonal + unused))
    upper, failed = lapack.dpotrf(matrix * scaling * scaling[:, None] + np.diag(unused))
    if failed or not upper.diagonal().min() > _LEAST_PIVOT:
        upper = np.diag(np.sqrt(penalties) * scaling + unused + EPSILON)
        for part in map(weighted, runs):
            upper = np.linalg.qr(np.vstack([dense(part) * scaling, upper]), mode="r")
    return lambda right: np.asarray(scaling * lapack.dpotrs(upper, scaling * right)[0])


def iterated_solver(columns: Any, rows: Indices, weights: Floats, penalties: Floats) -> SolveTo:
    """Solve with the same matrix by conjugate gradients."""
    part = columns[rows]
    transposed = part.T
    width = len(penalties)
    squares = transposed.power(2) if issparse(part) else transposed**2
    diagonal = penalties + _DIAGONAL_SHARE * (squares @ weights)
    scaling = 1 / np.sqrt(np.where(diagonal > 0, diagonal, np.inf))

    def times(scaled: Floats) -> Floats:
        vector = scaling * scaled
        return np.asarray(scaling * (penalties * vector + transposed @ (weights * (part @ vector))))

    def solve(right: Floats, accuracy: float) -> Floats:
        system = LinearOperator((width, width), times, dtype=float)
        return np.asarray(scaling * cg(system, scaling * right, rtol=accuracy, maxiter=_MOST_ITERATIONS)[0])

    return solve
