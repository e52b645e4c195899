"""The one problem that the float solver takes, and its answer."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from verified.arithmetic.rationals import Floats, Indices, Mask
from verified.propose.solver.coupling import UNCOUPLED, Coupling
from verified.propose.solver.kinks import FloatKinks
from verified.propose.solver.matrix import EPSILON, FloatMatrix

NOISE_ROOM = 8  # a value within this multiple of its estimated rounding counts as 0


@dataclass(frozen=True, eq=False)
class Solution:
    """An offset in the box and the coupling's multipliers. If `solved`, they are optimal to rounding."""

    offset: Floats
    multipliers: Floats
    solved: bool = False

    @property
    def finite(self) -> bool:
        return bool(np.isfinite(self.offset).all() and np.isfinite(self.multipliers).all())


@dataclass(frozen=True, eq=False)
class Program:
    """min slopeᵀd + ½dᵀHd + the terms of the coupling and the kinks, on low <= d <= high.

    `noise` is the slope's own error. Only `minimize` takes kinks: the methods behind it get one piece.
    """

    floats: FloatMatrix
    slope: Floats
    low: Floats
    high: Floats
    coupling: Coupling = UNCOUPLED
    noise: Floats | float = 0.0
    kinks: FloatKinks | None = None

    def __len__(self) -> int:
        return len(self.slope)

    def at(self, offset: Floats | None = None) -> Solution:
        """Return a start: the offset, or else 0, moved into the box."""
        wanted = np.zeros(len(self)) if offset is None else offset
        return Solution(np.clip(wanted, self.low, self.high), np.zeros(self.coupling.width))

    def piece(self, is_above: Mask | None = None) -> Self:
        """Return the box quadratic that this is on these sides of its kinks, or else on those of d = 0."""
        kinks = self.kinks
        if kinks is None:
            return self
        if is_above is None:
            is_above = kinks.is_above(np.zeros(len(self)), self.slope)
        low, high = kinks.narrowed(self.low, self.high, is_above)
        return replace(self, slope=self.slope + kinks.slopes(is_above), low=low, high=high, kinks=None)

    def gradient(self, offset: Floats, multipliers: Floats | None = None) -> Floats:
        gradient = self.slope + self.floats.times(offset)
        if multipliers is not None and len(multipliers):
            gradient += self.coupling.columns @ multipliers
        return gradient

    def rounding(self, offset: Floats, multipliers: Floats) -> Floats:
        """Estimate the rounding error of what these add to each gradient component."""
        return EPSILON * (self.floats.product_sizes(offset) + self.coupling.sizes @ np.abs(multipliers))

    def gradient_noise(self, offset: Floats, multipliers: Floats) -> Floats:
        """Estimate the whole error of each gradient component."""
        return self.noise + EPSILON * np.abs(self.slope) + self.rounding(offset, multipliers)

    def held(self, offset: Floats) -> Mask:
        return (offset <= self.low) | (offset >= self.high)

    def pressure(self, offset: Floats, gradient: Floats) -> Floats:
        """Return how hard each coordinate is pressed against its bound: -inf if it is on none."""
        return np.where(offset <= self.low, gradient, np.where(offset >= self.high, -gradient, -np.inf))

    def violations(self, offset: Floats, gradient: Floats) -> Floats:
        """Return the size of each gradient component along which the box lets the objective fall."""
        return np.maximum(gradient * (offset > self.low), -gradient * (offset < self.high))

    def is_balanced(self, offset: Floats, multipliers: Floats) -> bool:
        """Whether the equalities hold to rounding."""
        coupling = self.coupling
        if not coupling.equalities:
            return True
        small = np.abs(coupling.imbalance(offset, multipliers)) <= NOISE_ROOM * coupling.imbalance_noise(
            offset
        )
        return bool(small[coupling.penalties == 0].all())

    def part(self, rows: Indices, at: Solution, gradient: Floats) -> Program:
        """Return the problem in these coordinates, with the others held. `gradient` is the one at `at`."""
        floats = self.floats.restricted(rows)
        coupling = self.coupling.part(rows, at.offset)
        slope = gradient[rows] - floats.times(at.offset[rows])
        noise: Floats | float = 0.0
        if coupling.width:
            slope -= coupling.columns @ at.multipliers
        if coupling.width or np.any(self.noise):
            noise = self.gradient_noise(at.offset, at.multipliers)[rows]
        return Program(floats, slope, self.low[rows], self.high[rows], coupling, noise)
