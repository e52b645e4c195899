"""A feasible reference point z, from which all other points are measured without cancellation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import fmpq

from verified.arithmetic.ball import Ball
from verified.arithmetic.ladder import Ladder
from verified.arithmetic.rationals import Floats, Indices, Mask, Rationals
from verified.check.evidence import require
from verified.check.optimum.kinks import Kinks, pieces_of, sides_of
from verified.problem.quadratic import Quadratic


@dataclass(frozen=True, eq=False)
class Probe:
    """A point u with enclosures, in normalized coordinates, of u - z, g(u) and f(u) - f(z)."""

    point: Rationals
    offset: Ball
    gradient: Ball
    rise: Ball


class Reference:
    """Encloses g(z) in the ladder's first arithmetic, and chosen rows of it more tightly on request.

    Every gradient here is that of f - φ, so it holds the slope of the ℓ₁ term at z. `kinks` has φ.
    """

    def __init__(self, problem: Quadratic, point: Rationals, ladder: Ladder) -> None:
        require(problem.box.contains(point), "the reference is not a point of the box")
        self.problem, self.point, self.ladder = problem, point, ladder
        self.arithmetic = ladder[0]
        self.hessian = problem.hessian.normalized(self.arithmetic)
        self.scale = self.hessian.scale
        self.sides = sides_of(problem, point)
        signs = pieces_of(self.sides)
        self.kinks = Kinks(problem.kinked, self.hessian.inverse_scale * problem.l1, signs, self.scale)
        self.linear = problem.linear_on(signs)
        self._linear = self.hessian.inverse_scale * self.linear
        self.gradient = self.hessian.times(self.scale * point) - self._linear
        self._rung = np.zeros(len(problem), dtype=np.intp)

    def sharpen(self, rows: Indices) -> bool:
        """Enclose these rows of g(z) again, one arithmetic up. Return False if there is none left."""
        rung = int(self._rung[rows].min(initial=len(self.ladder))) + 1
        if rung >= min(len(self.ladder), 3):
            return False
        rows = rows[self._rung[rows] < rung]
        tight = self.problem.hessian.times(self.ladder[rung], rows, self.point) - self.linear[rows]
        self.gradient = self.gradient.replaced(rows, self.hessian.inverse_scale[rows] * tight)
        self._rung[rows] = rung
        return True

    def blurred(self, share: float) -> Mask:
        """Mark the rows of g(z) whose enclosure is wider than this share of their size."""
        return ~(self.gradient.upper() - self.gradient.lower() <= share * np.abs(self.gradient.approx()))

    def is_sharpened(self, rows: Indices) -> bool:
        return bool(np.all(self._rung[rows] > 0))

    def objective(self) -> Ball:
        """Enclose f(z), with the constant of the stated problem."""
        return (self.gradient - self._linear).dot(self.scale * self.point) * 0.5 + self.problem.constant

    @cached_property
    def extent(self) -> Floats:
        """Upper bounds, possibly infinite, on each normalized |xᵢ| where f(x) <= f(z)."""
        return self.confined(self.objective())

    def confined(self, objective: Ball) -> Floats:
        """Return upper bounds, possibly infinite, on each normalized |xᵢ| where f(x) <= `objective`."""
        if not self.problem.confinement > 0:
            return np.full(len(self.problem), np.inf)
        return (self.scale * objective / self.problem.confinement).upper()

    def itself(self) -> Probe:
        zeros = self.arithmetic.enclose(np.zeros(len(self.problem)))
        return Probe(self.point, zeros, self.gradient, self.arithmetic.enclose(fmpq(0)))

    def probe(self, point: Rationals) -> Probe:
        """Enclose the gradient and the objective at any point, feasible or not."""
        require(point.shape == self.point.shape, f"a point has {len(point)} entries, not {len(self.point)}")
        offset = self.scale * (point - self.point)
        gradient = self.gradient + self.hessian.times(offset)
        twice = self.kinks.added((gradient + self.gradient) * offset, point, 2.0)
        return Probe(point, offset, gradient, twice.sum() * 0.5)

    def widths(self) -> Floats:
        """Return upper bounds, possibly infinite, on the normalized side lengths r."""
        box = self.problem.box
        return np.where(box.bounded, (self.scale * (box.upper - box.lower)).upper(), np.inf)

    def rooms(self, point: Rationals) -> tuple[Ball, Ball]:
        """Enclose the normalized distances of a point above its lower and below its upper bounds."""
        box = self.problem.box
        return self.scale * (point - box.lower), self.scale * (box.upper - point)


def checked_indices(indices: tuple[int, ...] | Indices, size: int, name: str) -> Indices:
    """Return the indices as an array, if they are distinct and in range."""
    array = np.array(indices, dtype=np.intp)
    in_range = array.ndim == 1 and np.all((array >= 0) & (array < size))
    require(in_range and np.bincount(array).max(initial=0) <= 1, f"{name}: a repeated or unknown coordinate")
    return array
