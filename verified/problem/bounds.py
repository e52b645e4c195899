"""A box with exact, possibly infinite, sides."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from verified.arithmetic.rationals import Indices, Mask, Rationals


@dataclass(frozen=True, eq=False)
class Box:
    """lower <= x <= upper. Where a side is missing, its mask is False and its entry means nothing."""

    lower: Rationals
    upper: Rationals
    has_lower: Mask
    has_upper: Mask

    def __len__(self) -> int:
        return len(self.lower)

    def take(self, indices: Indices) -> Box:
        return Box(self.lower[indices], self.upper[indices], self.has_lower[indices], self.has_upper[indices])

    @property
    def bounded(self) -> Mask:
        return self.has_lower & self.has_upper

    def contains(self, point: Rationals) -> bool:
        if point.shape != self.lower.shape:
            return False
        below, above = point.compare(self.lower) < 0, point.compare(self.upper) > 0
        return not np.any(below & self.has_lower | above & self.has_upper)

    def on_lower(self, point: Rationals) -> Mask:
        on: Mask = self.has_lower & (point.compare(self.lower) == 0)
        return on

    def on_upper(self, point: Rationals) -> Mask:
        on: Mask = self.has_upper & (point.compare(self.upper) == 0)
        return on

    def clip(self, point: Rationals) -> Rationals:
        point = point.replaced(self.has_lower & (point.compare(self.lower) < 0), self.lower)
        return point.replaced(self.has_upper & (point.compare(self.upper) > 0), self.upper)
