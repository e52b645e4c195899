"""Enough sweeps to reach a gap, from proved rates (docs/theory/rates.md, "Levels")."""

from collections.abc import Sequence

from flint import arb, ctx, fmpq

from verified.arithmetic.ladder import exclusive
from verified.check.rates.levels import LevelRate


def sweeps_to_shrink(decrease: fmpq, factor: fmpq) -> int:
    """Return an integer n >= 1 with (1 - decrease)^n < factor, for 0 < decrease <= 1 and factor > 0."""
    if decrease >= 1 or factor > 1:
        return 1
    with exclusive(), ctx.workprec(128):
        needed = arb(factor).log() / arb(-decrease).log1p()
        if not needed.is_finite() and decrease > fmpq(1, 2):  # it is within rounding of 1
            return sweeps_to_shrink(fmpq(1, 2), factor)
        return _whole_above(needed)


def sweeps_between(rates: Sequence[LevelRate], start_gap: fmpq, goal: fmpq) -> int | None:
    """Return n such that n sweeps take a gap of at most `start_gap` to at most `goal` > 0, or None.

    The rates are contiguous and have no upper limit. Each sweep that ends above the goal ends in one of
    them, and the ends within one fall geometrically.
    """
    if not rates or rates[0].low > goal:
        return None
    total = 1
    for rate in rates:
        low, high = max(rate.low, goal), start_gap if rate.high is None else min(rate.high, start_gap)
        if low < high:
            if not rate.decrease > 0:
                return None
            total += sweeps_to_shrink(rate.decrease, low / high)
    return total


def shuffled_sweeps(rates: Sequence[LevelRate], start_gap: fmpq, goal: fmpq) -> tuple[int, int] | None:
    """Bound the expected number of sweeps from a gap of at most `start_gap` to at most `goal` > 0.

    Return that bound and a count that is enough with probability 99%, or None. The rates are contiguous,
    have no upper limit, and bound the expected decrease by the gap at a sweep's start. Each sweep lowers
    by 1 on average the concave potential whose slope is the least falling curve above 1/(decrease·Δ).
    """
    if not (rates and rates[0].low <= goal):
        return None
    slope, slowest, linear = fmpq(0), fmpq(0), fmpq(0)
    with exclusive(), ctx.workprec(128):
        curved = arb(0)
        for rate in reversed(rates):
            low, high = max(rate.low, goal), start_gap if rate.high is None else min(rate.high, start_gap)
            if low >= high:
                continue
            if not rate.decrease > 0:
                return None
            cost = 1 / rate.decrease
            knee = min(high, max(low, cost / slope)) if slope else high
            curved += arb(knee / low).log() * cost
            linear += slope * (high - knee)
            slope, slowest = max(slope, cost / low), max(slowest, cost)
        potential = curved + linear + slope * goal
        likely = (potential.sqrt() + (arb(100).log() * slowest).sqrt()) ** 2
        return _whole_above(potential) + 1, _whole_above(likely)


def _whole_above(value: arb) -> int:
    mantissa, exponent = value.upper().man_exp()
    return int((fmpq(mantissa) * fmpq(2) ** int(exponent)).floor()) + 1
