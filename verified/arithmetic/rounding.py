"""Bounds on float64 rounding errors, and a probe of what they assume (docs/arithmetic.md)."""

import math
import operator
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from verified.arithmetic.rationals import Floats

UNIT = 2.0**-53
# Far above the sum of all underflow errors in one operation, and its square is still a normal number.
FLOOR = 2.0**-500

# Sides of the probe's matrices: large enough to be shared between threads, each of which has its own
# floating-point state, and large enough to fill a routine's vector registers.
_SHARED, _SMALL = 192, 18


def inflated(estimate: Any, roundings: int = 8) -> Floats:
    """Return an upper bound on a sum of non-negative terms, from its computed value.

    Each term may have passed through `roundings` < 2^40 roundings. None may have been scaled up
    after it underflowed.
    """
    bound: Floats = estimate * (1 + (2 * roundings + 4) * UNIT)
    bound += FLOOR
    return bound


def gamma(roundings: int) -> float:
    """Return a float that is at least nu/(1 - nu), for n < 2^40."""
    return roundings * UNIT * (1 + 2.0**-10)


def tree_sum(terms: Floats) -> tuple[Floats, int]:
    """Sum the last axis by halves. Return the sums and the most additions that a term passed through."""
    depth = 0
    while (count := terms.shape[-1]) > 1:
        half = (count + 1) // 2
        folded = terms[..., :half].copy(order="K")
        folded[..., : count - half] += terms[..., half:]
        terms, depth = folded, depth + 1
    return terms.sum(axis=-1), depth


def machine_is_sound() -> bool:
    """Test this thread and BLAS. A library loaded later can change either, so no answer is ever cached."""
    with np.errstate(all="ignore"):
        return scalars_are_sound() and _blas_is_sound()


def scalars_are_sound() -> bool:
    """Test for rounding to nearest and gradual underflow."""
    one, tiny = np.ones(16), np.full(16, sys.float_info.min)
    with np.errstate(all="ignore"):
        return bool(
            (one + UNIT == 1).all()
            and (one + 1.5 * UNIT == 1 + 2 * UNIT).all()
            and (-one - 1.5 * UNIT == -1 - 2 * UNIT).all()
            and (one - UNIT / 4 == 1).all()
            and ((tiny / 4) * 4 == tiny).all()
        )


def _blas_is_sound() -> bool:
    return _multiplies_soundly(operator.matmul, _SHARED) and all(
        _multiplies_soundly(product, _SMALL) for product in _OTHER_PRODUCTS.values()
    )


def _multiplies_soundly(product: Callable[[Floats, Floats], Floats], size: int) -> bool:
    """Test that a routine keeps every bit of numbers of very different sizes, and rounds sums to nearest."""
    graded = np.ldexp(1 + 2 * UNIT, -5 * np.arange(size * size).reshape(size, size) % 400 - 400)
    graded[::3, ::3] = math.ulp(0.0)
    if not np.array_equal(product(graded, np.eye(size)).view(np.int64), graded.view(np.int64)):
        return False
    pairs = np.zeros((size, size))
    pairs[:, 0], pairs[0::2, 1], pairs[1::2, 1] = 1, 1.5 * UNIT, UNIT / 2
    sums = product(pairs, np.ones((size, size)))
    return bool((sums[0::2] == 1 + 2 * UNIT).all() and (sums[1::2] == 1).all())


def _by_own_transpose(left: Floats, right: Floats) -> Floats:
    both = np.vstack([left, right.T])
    return (both @ both.T)[: len(left), len(left) :]


def _sparse_by_columns(left: Floats, right: Floats) -> Floats:
    matrix = csr_array(left)
    return np.hstack([matrix @ column[:, None] for column in right.T])


# Each other routine on which a bound rests, made to multiply two matrices. LAPACK gives only hints.
_OTHER_PRODUCTS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "gemm, transposed": lambda left, right: np.asfortranarray(left) @ np.asfortranarray(right),
    "syrk": _by_own_transpose,
    "gemv": lambda left, right: np.column_stack([left @ column for column in right.T.copy()]),
    "gemv, transposed": lambda left, right: np.array([row @ right for row in left]),
    "dot": lambda left, right: np.array([[row @ column for column in right.T.copy()] for row in left]),
    "einsum": lambda left, right: np.einsum("ij,jk->ik", left, right),
    "sparse": lambda left, right: (csr_array(left) @ csr_array(right)).toarray(),
    "sparse times dense": lambda left, right: csr_array(left) @ right,
    "sparse times a column": _sparse_by_columns,
}
