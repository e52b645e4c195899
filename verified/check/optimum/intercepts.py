"""The interval of optimal free intercepts (docs/theory/optimum.md, "A free intercept")."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from verified.arithmetic.ball import Arithmetic, Ball
from verified.arithmetic.numbers import float_above, float_below
from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Floats
from verified.problem.fits.rows import InterceptGroup, Rows


@dataclass(frozen=True, eq=False)
class OptimalIntercepts:
    """Each group's optimal intercepts are those from a value in `least` to a value in `greatest`."""

    least: Range
    greatest: Range

    @property
    def outer(self) -> Range:
        """Holds every optimal intercept of each group."""
        return Range(self.least.low, self.greatest.high)

    def nearest_to(self, intercepts: Sequence[fmpq]) -> Range:
        """Enclose each group's optimal intercept that is nearest to the given one."""
        below = np.array([float_below(each) for each in intercepts])
        above = np.array([float_above(each) for each in intercepts])
        low = np.minimum(np.maximum(below, self.least.low), self.greatest.low)
        high = np.minimum(np.maximum(above, self.least.high), self.greatest.high)
        return Range(low, high)

    def inner(self, arithmetic: Arithmetic) -> Range | None:
        """Return an interval of more than one point in which each is an optimal mean intercept, or None."""
        if np.any(self.least.high == np.inf) or np.any(self.greatest.low == -np.inf):
            return None
        low = mean_intercept(arithmetic, Range(self.least.high, self.least.high)).upper()
        high = mean_intercept(arithmetic, Range(self.greatest.low, self.greatest.low)).lower()
        return Range(low, high) if low < high else None


def mean_intercept(arithmetic: Arithmetic, intercepts: Range) -> Ball:
    """Enclose the intercept of the score, which is the mean of the groups' own."""
    return arithmetic.between(*intercepts).sum() / fmpq(len(intercepts.low))


def optimal_intercepts(rows: Rows, scores: Ball) -> OptimalIntercepts:
    """Enclose the ends of each group's interval, from the exact model's scores without an intercept.

    Row k lies on its margin at the intercept tₖ. With the hinge, the slope of the objective in b is
    total - C₊ + Σ{Cₖ : tₖ < b}. Each end of the interval rises with every tₖ.
    """
    kinks = Range.of(scores.arithmetic.enclose(rows.targets) * rows.signs - scores)
    ends = []
    for group in rows.groups:
        costs, level = _whole_costs(rows, group)
        ends.append([_interval(each[group.members], costs, level) for each in kinks])
    low, high = np.moveaxis(np.array(ends), 1, 0)
    return OptimalIntercepts(Range(low[:, 0], high[:, 0]), Range(low[:, 1], high[:, 1]))


def _interval(kinks: Floats, costs: NDArray[Any], level: int) -> tuple[float, float]:
    """Return the least t at which the costs up to t reach the level, and the least at which they pass it."""
    order = np.argsort(kinks)
    places = np.concatenate([[-np.inf], kinks[order], [np.inf]])
    sums = np.concatenate([[0], np.cumsum(costs[order])])
    return places[np.count_nonzero(sums < level)], places[np.count_nonzero(sums <= level)]


def _whole_costs(rows: Rows, group: InterceptGroup) -> tuple[NDArray[Any], int]:
    """Return the group's costs and C₊ - total, all times one number that makes them whole."""
    values, positions = rows.costs[group.members].distinct()
    unit = math.lcm(int(group.total.q), *(int(value.q) for value in values.exact()))
    wholes = [int(value * unit) for value in values.exact()]
    fits_machine = max(wholes, default=0) * len(positions) < 2**62
    costs = np.array(wholes, dtype=np.int64 if fits_machine else object)[positions]
    return costs, int(costs[rows.signs[group.members] > 0].sum()) - int(group.total * unit)
