"""The arithmetics that a proof tries in turn, cheapest first."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

from verified.arithmetic.arb_ball import Arb
from verified.arithmetic.ball import Arithmetic
from verified.arithmetic.environment import standard_floats
from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.rounding import machine_is_sound

Mode = Literal["auto", "arb"]
Ladder = tuple[Arithmetic, ...]

ARB_LADDER: Ladder = tuple(Arb(bits) for bits in (128, 256, 512, 1024))


def ladder_for(mode: Mode) -> Ladder:
    """Return Arb at rising precision, after float64 if that is allowed and the machine passes its probe."""
    return (FLOAT64, *ARB_LADDER) if mode == "auto" and machine_is_sound() else ARB_LADDER


_MODE: ContextVar[Mode] = ContextVar("mode", default="auto")


@contextmanager
def proving(mode: Mode | None = None) -> Iterator[Ladder]:
    """Give the ladder for a block of proofs, with floats in their standard state. None keeps the mode."""
    token = _MODE.set(mode or _MODE.get())
    try:
        with standard_floats():
            yield ladder_for(_MODE.get())
    finally:
        _MODE.reset(token)
