"""The top eigenpair of a symmetric operator."""

import itertools
from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from verified.arithmetic.rationals import Floats
from verified.progress import announce
from verified.propose.solver.hessian import LONG_PASS, FloatHessian, SparseFloats
from verified.propose.solver.matrix import GroupTerms

Operator = Callable[[Floats], Floats]

_LARGEST_DIRECT = 48  # up to this size the whole matrix costs fewer products than Lanczos does
_ACCURACY = 1e-3  # well inside the slack that every proposal leaves for its proof
_BASIS, _RESTARTS = 8, 300  # a short Lanczos basis restarts cheaply, and the top eigenvalue is seldom crowded
_STIR = 0.05  # of noise added to a guess, which might be orthogonal to the answer


def top_eigenpair(operator: Operator, size: int, guess: Floats | None = None) -> tuple[float, Floats]:
    """Return the largest eigenvalue to about three digits, with a unit vector. NaN if that fails."""
    start = np.random.default_rng(0).standard_normal(size)
    if guess is not None:
        start = guess + _STIR * start / np.sqrt(size)
    products = itertools.count(1)

    def announced(vector: Floats) -> Floats:
        if size >= LONG_PASS:
            announce(f"searching for the slowest direction, step {next(products)}")
        return operator(vector)

    try:
        if size <= _LARGEST_DIRECT:
            matrix = operator(np.eye(size))
            values, vectors = np.linalg.eigh(matrix + matrix.T)
            return float(values[-1]) / 2, vectors[:, -1]
        if not operator(start).any():
            return 0.0, start / np.linalg.norm(start)
        linear = LinearOperator((size, size), matvec=announced, dtype=np.float64)
        values, vectors = eigsh(
            linear, k=1, which="LA", v0=start, ncv=_BASIS, tol=_ACCURACY, maxiter=_RESTARTS
        )
    except (ArpackError, np.linalg.LinAlgError):
        return np.nan, start
    return float(values[0]), vectors[:, 0]


def smallest_eigenvalue(
    floats: FloatHessian, diagonal: Floats, keep: np.ndarray, groups: GroupTerms = ()
) -> float:
    """Return about λmin of H + diag - Σ η·H_GG on `keep`, or 0 if that looks singular."""
    if len(keep) == 0:
        return 1.0
    if (
        isinstance(floats, SparseFloats)
        and not groups
        and (least := (floats.extra + diagonal)[keep].min()) > 0
    ):
        return float(least)  # a lower bound, and the one that the checker proves without a matrix
    solve = floats.solver(1.0, diagonal, keep, groups)
    largest = np.nan if solve is None else top_eigenpair(solve, len(keep))[0]
    return 1 / largest if largest > 0 else 0.0
