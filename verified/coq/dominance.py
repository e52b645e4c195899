"""Hints for Coq's proofs that a matrix is semidefinite."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from verified.arithmetic.numbers import to_rational
from verified.arithmetic.rationals import Floats, Objects, map_objects
from verified.coq.whole_hessian import WholeHessian

_LARGEST = 0.99 * 2.0**48  # Coq multiplies integers below 2⁴⁸ in machine words


@dataclass(frozen=True, eq=False)
class Dominance:
    """Scale the rows and the columns of the matrix, take away factor·factorᵀ, and its diagonal dominates."""

    scales: Objects
    factor: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Squares:
    """The matrix is exactly Σ weights[k]·columns[k]·columns[k]ᵀ."""

    weights: list[object]
    columns: list[Objects]


def dominance(matrix: Floats, pulls: Floats) -> Dominance | None:
    """Return a hint for matrix ⪰ pullsᵀ·pulls, or None unless that holds with room for rounding."""
    size = len(matrix)
    significands, exponents = np.frexp(_LARGEST / np.sqrt(matrix.diagonal()))
    scales = np.ldexp(np.floor(significands * 256), exponents - 8)
    whole_pulls = np.floor(pulls * scales)
    rest = matrix * np.outer(scales, scales) - whole_pulls.T @ whole_pulls
    room = (size + 8) * _LARGEST  # rounding the factor moves each entry of its square by about _LARGEST/3
    try:
        factor = np.linalg.cholesky(rest - room * np.eye(size))
    except np.linalg.LinAlgError:
        return None
    if not np.isfinite(factor).all():
        return None
    return Dominance(map_objects(to_rational, scales), np.rint(factor).astype(np.int64))


def convexity(hessian: WholeHessian) -> Dominance | Squares:
    """Return a hint for a given matrix. One that is singular, or nearly so, is factored exactly."""
    if found := dominance(hessian.floats, np.zeros((0, len(hessian.entries)))):
        return found
    rest = hessian.entries / np.array(to_rational(hessian.resolution))
    squares = Squares([], [])
    for index in range(len(rest)):
        if (pivot := rest[index, index]) != 0:
            column = rest[index] / pivot
            squares.weights.append(pivot)
            squares.columns.append(column)
            rest = rest - np.outer(column * pivot, column)
    return squares
