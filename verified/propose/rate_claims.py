"""Claims, rounded outward from what was proved, with room for an auditor's different rounding."""

import numpy as np
from flint import fmpq

from verified.arithmetic.numbers import round_down, round_up, to_rational
from verified.check.claims import BudgetClaim, Claims, SignsClaim, SublevelClaim
from verified.check.conclusions import Conclusions
from verified.check.optimum.signs import stated_signs
from verified.check.runs.budget import sweeps_to_shrink
from verified.propose.request import Request

_DIGITS = 4  # of a rate; the search is no sharper
_SWEEPS_PER_SPARE = 10**4  # an auditor encloses the starting gap a little differently
_WITNESS_ROOM = fmpq(1003, 1000)  # an auditor's witness may lose 0.2% to rounding before it takes more bits
_TAIL_REACH = 100  # a threshold this far above its witness keeps the tail clear of the plain bound's gaps
# Digits of the optimum: where it is exact, where floats enclose it, and beyond those that both ends share.
_EXACT_DIGITS, _FLOAT_DIGITS, _SPARE_DIGITS = 30, 17, 3
_EXCESS_ROOM, _ONE_SIDED_ROOM = fmpq(1, 100), fmpq(1, 1000)  # for an auditor's different rounding


def rounded_claims(found: Conclusions, request: Request) -> Claims:
    least, sublevel = found.decrease_at_least, None
    gap, by_levels = request.sublevel, request.levels or bool(found.rates)
    if gap is None and least is None:  # then the rate that matters is the one from the start's gap
        gap = _start_gap(found, request)
    if gap is not None and (below := found.decrease_below(gap)) is not None:
        sublevel = SublevelClaim(gap, round_down(below, _DIGITS))
    threshold = _tail_threshold(found) if by_levels else None
    tail = None if threshold is None else found.decrease_below(threshold)
    return Claims(
        decrease_at_least=None if least is None else round_down(least, _DIGITS),
        decrease_at_most=_at_most(found.decrease_at_most),
        optimum=_optimum(found),
        bounds={name: round_down(bound, _DIGITS) for name, bound in found.bounds.items()},
        at_lower=tuple(np.flatnonzero(found.at_lower).tolist()),
        at_upper=tuple(np.flatnonzero(found.at_upper).tolist()),
        gauss_seidel_attained=found.gauss_seidel_attained,
        sublevel=sublevel,
        tail_threshold=None if tail is None else threshold,
        tail_decrease=None
        if tail is None or threshold is None
        else (round_down(tail, _DIGITS), _at_most(found.tail_at_most(threshold))),
        budget=_budget(found, request) if by_levels else None,
        signs=_signs(found) if found.problem.selects else None,
    )


def _signs(found: Conclusions) -> SignsClaim:
    signs = stated_signs(found.problem, found.signs)
    return SignsClaim(*(tuple(np.flatnonzero(signs.where(sign)).tolist()) for sign in (1, -1, 0)))


def _start_gap(found: Conclusions, request: Request) -> fmpq:
    most = found.start_gap(request.start)[1]
    return round_up(most, _DIGITS) if most is not None and most > 0 else fmpq(1)


def _at_most(decrease: fmpq) -> fmpq:
    return min(round_up(decrease * _WITNESS_ROOM, _DIGITS), fmpq(1))


def _tail_threshold(found: Conclusions) -> fmpq:
    first = found.rates[0] if found.rates else None
    if found.tail_witness is not None and first is not None and first.high is not None:
        # A lowest level that fell back on the plain bound may have been merged with those above.
        return min(first.high, round_up(_TAIL_REACH * found.tail_witness[0], 1))
    if found.tail_witness is not None:
        return round_up(2 * found.tail_witness[0], 1)
    return first.high if first is not None and first.high is not None else fmpq(1)


def _optimum(found: Conclusions) -> tuple[fmpq | None, fmpq | None]:
    low, high = found.optimum
    if high is None:
        return None, None
    if found.reference is None:
        return round_down(high, _EXACT_DIGITS), round_up(high, _EXACT_DIGITS)
    if low is None:
        return None, round_up(high + abs(high) * _ONE_SIDED_ROOM, _SPARE_DIGITS)
    excess = to_rational(found.excess)
    blur = max(high - low - excess, fmpq(0))
    room = blur + excess * _EXCESS_ROOM
    shared = len(str((abs(high) / (high - low)).floor())) if room else _FLOAT_DIGITS
    digits = min(_FLOAT_DIGITS, shared + _SPARE_DIGITS)
    return round_down(low - room, digits), round_up(high + blur, digits)


def _budget(found: Conclusions, request: Request) -> BudgetClaim | None:
    sweeps, least = found.budget(request.tolerance, request.start), found.decrease_at_least
    if sweeps is None:
        return None
    sweeps = _with_room(sweeps)
    if found.problem.shuffled:
        likely = found.budget_99(request.tolerance, request.start)
        return BudgetClaim(request.tolerance, sweeps, request.start, likely and _with_room(likely))
    if least is not None:
        sweeps = min(sweeps, sweeps_to_shrink(least, request.tolerance))
    return BudgetClaim(request.tolerance, sweeps, request.start)


def _with_room(sweeps: int) -> int:
    return sweeps + 1 + sweeps // _SWEEPS_PER_SPARE
