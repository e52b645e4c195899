"""The singular family at one rational δ, swept in fractions from (1, 0) all the way to the optimizer."""

import re
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor

from exact.oracle import ExactProblem
from verified.errors import InputError

MAX_SWEEPS = 10_000  # a run takes about 1/δ sweeps
MAX_DIGITS = 30

_DIGITS = f"[0-9]{{1,{MAX_DIGITS}}}"
_NUMBER = re.compile(
    rf"[+-]?({_DIGITS}/{_DIGITS}|({_DIGITS}|({_DIGITS})?\.{_DIGITS})([eE][+-]?[0-9]{{1,2}})?)"
)


@dataclass(frozen=True)
class Run:
    """What the sweeps did. No closed form goes into these numbers."""

    first_decrease: Fraction  # the share of the gap that the first sweep removes
    sweeps_to_halve: int  # the first sweep that leaves at most half of the initial gap
    sweeps_to_optimizer: int


def parse_delta(text: str) -> Fraction:
    """Return the exact value of a fraction or a decimal, if a run at that δ is allowed."""
    try:
        delta = Fraction(text) if _NUMBER.fullmatch(text) else None
    except ZeroDivisionError:
        delta = None
    if delta is None:
        raise InputError(
            f"delta must be a number such as 1/100 or 0.01, of at most {MAX_DIGITS} digits, not {text[:40]!a}"
        )
    _require_allowed(delta)
    return delta


def singular_problem(delta: Fraction) -> ExactProblem:
    return ExactProblem([[1, 1], [1, 1]], [1, 1 + delta], [0, 0], [1, 1 / (1 + delta)])


def run(delta: Fraction) -> Run:
    _require_allowed(delta)
    problem = singular_problem(delta)
    x: tuple[Fraction, ...] = (Fraction(1), Fraction(0))
    gaps = [problem.gap(x)]
    while gaps[-1]:
        x = problem.sweep(x)
        gaps.append(problem.gap(x))
    halved = next(k for k, gap in enumerate(gaps) if 2 * gap <= gaps[0])
    return Run(1 - gaps[1] / gaps[0], halved, len(gaps) - 1)


def matches_closed_forms(delta: Fraction, result: Run) -> bool:
    """Return whether a run has the decrease and both sweep counts that the symbolic claims predict."""
    r = 1 / (1 + delta)
    return (
        result.first_decrease == delta / (2 * r)
        and result.sweeps_to_halve > floor(r / (2 * delta))
        and result.sweeps_to_optimizer == ceil(r / delta) + 1
    )


def _require_allowed(delta: Fraction) -> None:
    if not 0 < delta <= Fraction(1, 4):
        raise InputError("delta must be above 0 and at most 1/4")
    if delta * MAX_SWEEPS < 1:
        raise InputError(
            f"delta must be at least 1/{MAX_SWEEPS} for a run; the symbolic claims cover every smaller delta"
        )
    if delta.denominator >= 10**MAX_DIGITS:
        raise InputError(f"delta must have a denominator of at most {MAX_DIGITS} digits")
