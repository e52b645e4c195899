"""Points in whole numbers: a reference with many more digits than the certificate's, and one exact sweep."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from flint import fmpq, fmpq_mat

from verified.arithmetic.numbers import to_rational
from verified.arithmetic.rationals import Indices, Objects, entries_of, map_objects
from verified.coq.stated import StatedProblem
from verified.coq.whole_hessian import WholeHessian, common_denominator, floors, nearest_floats

_POINT_BITS = 110
_NEWTON_STEPS = 12


@dataclass(frozen=True, eq=False)
class WholePoint:
    """The point `wholes`/`denominator` of the box."""

    problem: StatedProblem
    hessian: WholeHessian
    denominator: int
    wholes: Objects

    @staticmethod
    def near(problem: StatedProblem, hessian: WholeHessian, point: Objects) -> "WholePoint":
        """Round onto a grid that holds the bounds, and is fine beside every coordinate's own scale."""
        sides = problem.upper - problem.lower
        pulls = abs(problem.linear / hessian.diagonal)
        least = min([fmpq(1), *sides[sides != 0], *pulls[pulls != 0]])
        bits = _POINT_BITS + int((1 / least).floor()).bit_length()
        denominator = common_denominator([*problem.lower, *problem.upper]) << bits
        return WholePoint(problem, hessian, denominator, point).moved_to(point)

    def moved_to(self, point: Objects) -> "WholePoint":
        inside = np.clip(point, self.problem.lower, self.problem.upper)
        return replace(self, wholes=floors(inside * self.denominator))

    @cached_property
    def point(self) -> Objects:
        return self.wholes * fmpq(1, self.denominator)

    @cached_property
    def gradient(self) -> Objects:
        unit = fmpq(1, self.denominator * self.hessian.resolution)
        return (self.hessian.entries @ self.wholes) * unit - self.problem.linear

    @cached_property
    def objective(self) -> fmpq:
        return self.point @ (self.gradient - self.problem.linear) / 2

    @cached_property
    def noise(self) -> fmpq:
        """How far the ends of Coq's enclosure of a slope can be from `gradient`."""
        return 3 * self.hessian.tolerance * abs(self.point).sum()

    @cached_property
    def gap(self) -> fmpq:
        """At least the Frank–Wolfe gap that Coq will find."""
        to_lower = (self.gradient + self.noise) * (self.point - self.problem.lower)
        to_upper = (self.noise - self.gradient) * (self.problem.upper - self.point)
        return np.maximum(to_lower, to_upper).sum()

    @cached_property
    def movable(self) -> Indices:
        """The coordinates that their slopes do not hold on a bound."""
        held_low = (self.point == self.problem.lower) & (self.gradient >= 0)
        held_high = (self.point == self.problem.upper) & (self.gradient <= 0)
        return np.flatnonzero(~(held_low | held_high))

    def encloses(self, low: fmpq, high: fmpq) -> bool:
        """Whether this reference will prove that the optimum lies from `low` to `high`."""
        blur = self.noise * abs(self.point).sum()
        return bool(low <= self.objective - blur - self.gap and self.objective + blur <= high)


def refined(reference: WholePoint) -> WholePoint:
    """Take Newton steps, solved in floats from exact slopes, and return the point with the least gap."""
    best = reference
    for _ in range(_NEWTON_STEPS):
        free = reference.movable
        if not len(free):
            break
        block = reference.hessian.floats[np.ix_(free, free)]
        scale = np.sqrt(block.diagonal())
        slopes = nearest_floats(reference.gradient[free]) / scale
        step = np.linalg.lstsq(block / np.outer(scale, scale), slopes)[0] / scale
        point = reference.point.copy()
        point[free] -= map_objects(to_rational, step)
        reference = reference.moved_to(point)
        if reference.gap < best.gap:
            best = reference
    return best


def solved_exactly(reference: WholePoint, free: Indices) -> WholePoint:
    """Make the slopes of the `free` coordinates exactly 0, for an enclosure that leaves no room at all."""
    hessian = reference.hessian
    slopes = reference.gradient[free] * hessian.resolution
    system = np.column_stack([hessian.entries[np.ix_(free, free)], slopes])
    reduced, rank = fmpq_mat(len(free), len(free) + 1, system.ravel().tolist()).rref()
    point = reference.point.copy()
    for row in entries_of(reduced)[:rank]:
        if (pivot := np.flatnonzero(row)[0]) < len(free):
            point[free[pivot]] -= row[-1]
    denominator = common_denominator([fmpq(1, reference.denominator), *point])
    return replace(reference, denominator=denominator).moved_to(point)


def swept(start: WholePoint) -> WholePoint:
    """Run one sweep, with each update rounded down onto the grid."""
    problem = start.problem
    hessian = start.hessian
    wholes = start.wholes.copy()
    for index in problem.order:
        row = hessian.entries[index]
        slope = row @ wholes - problem.linear[index] * start.denominator * hessian.resolution
        target = max(wholes[index] - slope / row[index], problem.lower[index] * start.denominator)
        wholes[index] = int(min(target, problem.upper[index] * start.denominator).floor())
    return replace(start, wholes=wholes)


def root_above(square: fmpq) -> fmpq:
    """Return a short number whose square is at least this one, and at most a millionth more."""
    if square == 0:
        return square
    unit = fmpq(2) ** ((int(square.p).bit_length() - int(square.q).bit_length()) // 2 - 24)
    return ((square / unit**2).ceil().isqrt() + 1) * unit
