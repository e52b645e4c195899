"""A float64 exponential with a proved error bound, which numpy.exp lacks (docs/arithmetic.md)."""

from functools import cache

import numpy as np
from flint import arb, ctx, fmpq

from verified.arithmetic.rationals import Floats
from verified.arithmetic.rounding import UNIT

SMALLEST, LARGEST = -400, 700
RELATIVE_ERROR = 6 * UNIT
_STEPS = 256


def exp(x: Floats) -> Floats:
    """Return e with |e - exp(x)| <= RELATIVE_ERROR·e, for SMALLEST <= x <= LARGEST."""
    wholes, parts = _tables()
    steps = np.rint(x * _STEPS)
    rest = x - steps / _STEPS  # exact, and at most 2^-9 in size
    index = steps.astype(np.int64) - SMALLEST * _STEPS
    series = 1 + rest * (1 + rest * (1 / 2 + rest * (1 / 6 + rest * (1 / 24 + rest * (1 / 120)))))
    result: Floats = wholes[index >> 8] * parts[index & 255] * series
    return result


@cache
def _tables() -> tuple[Floats, Floats]:
    with ctx.workprec(128):
        wholes = [_rounded(arb(whole).exp()) for whole in range(SMALLEST, LARGEST + 1)]
        parts = [_rounded(arb(fmpq(part, _STEPS)).exp()) for part in range(_STEPS)]
    return np.array(wholes), np.array(parts)


def _rounded(value: arb) -> float:
    near = float(value)
    if not abs(value - near) <= value * UNIT:
        raise ArithmeticError("Arb did not round to the nearest float")
    return near
