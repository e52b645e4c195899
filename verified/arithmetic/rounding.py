"""Bounds on float64 rounding errors, and a probe of what they assume (docs/arithmetic.md)."""

import math
import sys
from typing import Any

import numpy as np

from verified.arithmetic.rationals import Floats

UNIT = 2.0**-53
# Far above the sum of all underflow errors in one operation, and its square is still a normal number.
FLOOR = 2.0**-500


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
    # Large enough to be shared between threads, each of which has its own floating-point state.
    size = 192
    identity = np.eye(size)
    graded = np.ldexp(1 + 2 * UNIT, -5 * np.arange(size * size).reshape(size, size) % 400 - 400)
    graded[::3, ::3] = math.ulp(0.0)
    if not np.array_equal((graded @ identity).view(np.int64), graded.view(np.int64)):
        return False
    pairs = np.zeros((size, size))
    pairs[:, 0], pairs[0::2, 1], pairs[1::2, 1] = 1, 1.5 * UNIT, UNIT / 2
    sums = pairs @ np.ones((size, size))
    return bool((sums[0::2] == 1 + 2 * UNIT).all() and (sums[1::2] == 1).all())
