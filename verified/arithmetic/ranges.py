"""Intervals with float ends, in which conclusions leave the arithmetic that proved them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from verified.arithmetic.ball import Ball
from verified.arithmetic.rationals import Floats, Rationals


class Range(NamedTuple):
    """Floats below and above exact values. An end may be infinite, but is never NaN."""

    low: Floats
    high: Floats

    @staticmethod
    def of(ball: Ball) -> "Range":
        return Range(ball.lower(), ball.upper())

    @staticmethod
    def not_negative(ball: Ball) -> "Range":
        """Enclose values that are known to be at least 0."""
        return Range(np.maximum(ball.lower(), 0.0), ball.upper())

    @staticmethod
    def around(ends: Rationals) -> "Range":
        """Enclose exact intervals, given as their lower ends and then their upper ends."""
        return Range(np.nextafter(ends.nearest[0], -np.inf), np.nextafter(ends.nearest[1], np.inf))

    @staticmethod
    def columns(ranges: Sequence["Range"]) -> "Range":
        """Put ranges of one shape side by side, along a new last axis."""
        low = np.stack([each.low for each in ranges], axis=-1)
        high = np.stack([each.high for each in ranges], axis=-1)
        return Range(low, high)

    def at(self, key: Any) -> "Range":
        return Range(self.low[key], self.high[key])

    @np.errstate(all="ignore")
    def approx_width(self) -> Floats:
        return self.high - self.low
