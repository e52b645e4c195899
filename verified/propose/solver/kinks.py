"""The ℓ₁ term in floats: one corner for each coordinate, and a slope on either side of it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from verified.arithmetic.rationals import Floats, Mask


@dataclass(frozen=True, eq=False)
class FloatKinks:
    """φ(d) = below·min(d - corner, 0) + above·max(d - corner, 0). Without a kink, all three are 0."""

    corner: Floats
    below: Floats
    above: Floats

    def __getitem__(self, key: Any) -> FloatKinks:
        return FloatKinks(self.corner[key], self.below[key], self.above[key])

    @property
    def present(self) -> Mask:
        return self.below < self.above

    def values(self, offsets: Floats) -> Floats:
        return np.where(offsets < self.corner, self.below, self.above) * (offsets - self.corner)

    def is_above(self, offsets: Floats, gradients: Floats) -> Mask:
        """Name each coordinate's piece. On its corner, that is the one to which the gradient leans."""
        leans_up = 2 * gradients + self.below + self.above <= 0
        return np.where(offsets == self.corner, leans_up, offsets > self.corner)

    def slopes(self, is_above: Mask) -> Floats:
        return np.where(is_above, self.above, self.below)

    def narrowed(self, low: Floats, high: Floats, is_above: Mask) -> tuple[Floats, Floats]:
        """Return the ends of these pieces of a box."""
        present = self.present
        return np.where(present & is_above, self.corner, low), np.where(
            present & ~is_above, self.corner, high
        )

    def thresholded(self, targets: Floats) -> Floats:
        """Return the minimizers of ½(d - target)² + φ(d)."""
        return np.minimum(np.maximum(self.corner, targets - self.above), targets - self.below)

    def seen_from(self, starts: Floats) -> FloatKinks:
        """Return the kinks in the steps from each column of starts."""
        shape = starts.shape
        below = np.broadcast_to(self.below[:, None], shape)
        return FloatKinks(self.corner[:, None] - starts, below, np.broadcast_to(self.above[:, None], shape))
