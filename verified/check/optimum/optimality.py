"""What is proved about the optimizers (docs/theory/optimum.md, "Margins")."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from verified.arithmetic.ball import Ball
from verified.arithmetic.rationals import Floats, Mask, Rationals
from verified.check.optimum.kinks import Kinks
from verified.problem.bounds import Box


@dataclass(frozen=True, eq=False)
class Optimality:
    """low <= g* - λ and g* + λ <= high for the normalized optimal gradient, and f(z) - f* <= excess.

    Those are the slopes of f below a coordinate's kink and above it. Also depth <= max(λ - |g*|, 0).
    A finite excess also proves that an optimizer exists; without one, nothing here is used.
    `interior` says that some optimizer lies strictly inside the box, and on no kink.
    """

    low: Floats
    high: Floats
    excess: float
    interior: bool = False
    depth: Floats | float = 0.0

    @staticmethod
    def unknown(size: int) -> Optimality:
        return Optimality(np.full(size, -np.inf), np.full(size, np.inf), math.inf)

    @staticmethod
    def around(kinks: Kinks, gradient: Ball, radius: Ball, excess: float = math.inf) -> Optimality:
        reach = radius.upper()
        return Optimality.between(kinks, gradient - reach, gradient + reach, excess)

    @staticmethod
    def between(kinks: Kinks, least: Ball, most: Ball, excess: float = math.inf) -> Optimality:
        """Return what follows if the reference's gradient, at an optimizer, lies from `least` to `most`."""
        depth = np.minimum(kinks.along(least, 1).lower(), -kinks.along(most, -1).upper())
        low = kinks.along(least, -1).lower()
        high = kinks.along(most, 1).upper()
        return Optimality(low, high, excess, depth=np.where(kinks.present, depth, 0.0))

    def __and__(self, other: Optimality) -> Optimality:
        """Keep the better of each bound."""
        return Optimality(
            np.maximum(self.low, other.low),
            np.minimum(self.high, other.high),
            min(self.excess, other.excess),
            self.interior or other.interior,
            np.maximum(self.depth, other.depth),
        )

    @property
    def solvable(self) -> bool:
        return self.excess < math.inf

    @property
    def at_lower(self) -> Mask:
        """Coordinates that every optimizer has on the lower bound."""
        return (self.low > 0) & self.solvable

    @property
    def at_upper(self) -> Mask:
        return (self.high < 0) & self.solvable

    @property
    def at_kink(self) -> Mask:
        """Coordinates that every optimizer has at 0, between their bounds."""
        return np.broadcast_to(np.greater(self.depth, 0) & self.solvable, self.low.shape)

    @property
    def margins(self) -> Floats:
        """m with 0 <= m[i] <= the depth of -g*[i] inside ∂ψᵢ at the optimizers."""
        on_kink = np.where(self.at_kink, self.depth, 0.0)
        return np.where(self.at_lower, self.low, np.where(self.at_upper, -self.high, on_kink))

    def stops(self, box: Box) -> Rationals:
        """Return the value that every optimizer has where there is a margin, and 0 elsewhere."""
        return Rationals.zeros(len(box)).replaced(self.at_lower, box.lower).replaced(self.at_upper, box.upper)
