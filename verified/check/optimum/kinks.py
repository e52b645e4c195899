"""The ℓ₁ term, as seen from the reference z (docs/theory.md, "The kink").

On z's own pieces the term is linear, and the reference's gradient holds that part, to all its digits. What
is left is φ(x) = Σλᵢ(|xᵢ| - σᵢxᵢ) with σ = sign z. It is 0 on those pieces, and for a box everywhere.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from verified.arithmetic.ball import Ball
from verified.arithmetic.rationals import Floats, Mask, Rationals, Signs
from verified.problem.quadratic import Quadratic

# Where each coordinate is. The odd codes hold it at one value. A free one that has a kink names its piece.
Sides = NDArray[np.int8]
FREE = 0
ON_LOWER = -1
ON_UPPER = 1
BELOW_KINK = -2
ABOVE_KINK = 2
ON_KINK = 3


def is_free(sides: Sides) -> Mask:
    free: Mask = sides % 2 == 0
    return free


def pieces_of(sides: Sides) -> Signs:
    """Return the sign of the piece on which each kinked coordinate lies, and 0 on its kink."""
    return np.where(sides == ON_KINK, 0, np.sign(sides)).astype(np.int8)


def sides_of(problem: Quadratic, point: Rationals) -> Sides:
    """Return exactly where a feasible point is."""
    sides = np.full(len(problem), FREE, dtype=np.int8)
    signs = point[problem.kinked].signs()
    sides[problem.kinked] = np.select([signs < 0, signs > 0], [BELOW_KINK, ABOVE_KINK], ON_KINK)
    sides[problem.box.on_lower(point)] = ON_LOWER
    sides[problem.box.on_upper(point)] = ON_UPPER
    return sides


@dataclass(frozen=True, eq=False)
class Kinks:
    """`weights` encloses the normalized λ, which is positive exactly where `present`. `signs` is σ."""

    present: Mask
    weights: Ball
    signs: Signs
    scale: Ball

    def ignored(self) -> Kinks:
        """Return the same with φ = 0."""
        return replace(self, present=np.zeros_like(self.present))

    def slopes(self, pieces: Signs | int) -> Ball:
        """Enclose φ′ on the pieces with these signs."""
        multiples = (pieces - self.signs).astype(np.float64)
        return (self.weights * multiples).where(self.present & (multiples != 0))

    def along(self, gradient: Ball, pieces: Signs | int) -> Ball:
        """Enclose the slopes of f on these pieces, from a gradient or from several as columns."""
        if not self.present.any():
            return gradient
        slopes = self.slopes(pieces)
        return gradient + (slopes if len(gradient.shape) == 1 else slopes[:, None])

    def added(self, terms: Ball, point: Rationals, factor: float = 1.0) -> Ball:
        """Enclose each term plus `factor` times that coordinate's part of φ(point)."""
        if not self.present.any():
            return terms
        return terms + self.slopes(point.signs()) * (self.scale * point) * factor

    def depths(self, gradient: Ball, sides: Sides) -> Floats:
        """Bound from below the slope of f along each feasible way from a point with these sides.

        That is the depth of -g inside ∂ψ there, or minus its distance from it. Gradients may be columns.
        """
        pieces = pieces_of(sides)
        going_up = self.along(gradient, np.where(pieces < 0, -1, 1)).lower()
        going_down = -self.along(gradient, np.where(pieces > 0, 1, -1)).upper()
        going_up = np.where(sides == ON_UPPER, np.inf, going_up.T)
        going_down = np.where(sides == ON_LOWER, np.inf, going_down.T)
        depths: Floats = np.minimum(going_up, going_down).T
        return depths

    def unexplained(self, gradient: Ball, sides: Sides) -> Floats:
        """Return ρ with gᵢ(vᵢ - xᵢ) + φᵢ(v) - φᵢ(x) >= -ρᵢ|vᵢ - xᵢ| for feasible v, if x has these sides."""
        return np.maximum(-self.depths(gradient, sides), 0.0)
