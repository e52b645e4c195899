"""What follows from rates on contiguous levels of the gap (docs/theory/rates.md, "Levels")."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq

from verified.check.evidence import Level, require


@dataclass(frozen=True)
class LevelRate:
    """Each sweep that ends with low <= Δ <= high (None: no limit) removes at least `decrease` of the gap."""

    low: fmpq
    high: fmpq | None
    decrease: fmpq


def require_contiguous(levels: Sequence[Level]) -> None:
    """Refuse levels with a hole, or that stop short of infinity."""
    for number, (below, above) in enumerate(itertools.pairwise(levels), 1):
        require(below.high == above.low, f"the levels have a hole or an overlap after level {number}")
    require(not levels or levels[-1].high is None, "the last level must have no upper limit")


def decrease_below(rates: Sequence[LevelRate], gap: fmpq | None) -> fmpq | None:
    """Return a decrease that holds for all starts with Δ <= gap, if the contiguous rates reach down to 0."""
    if not rates or rates[0].low > 0:
        return None
    least = min(rate.decrease for rate in rates if gap is None or rate.low < gap or rate.low == 0)
    return least if least > 0 else None
