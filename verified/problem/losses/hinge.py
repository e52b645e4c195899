"""The hinge loss, ℓ(h) = (-h)₊."""

import numpy as np

from verified.arithmetic.ball import Ball
from verified.arithmetic.rationals import Rationals
from verified.problem.bounds import Box
from verified.problem.losses.loss import Loss


class Hinge(Loss):
    """Its z lies from 0 to C. A row adds exactly 0 to the gap if z is on the bound that h's sign asks for."""

    name = "hinge"
    capped = True

    def box(self, costs: Rationals) -> Box:
        everywhere = np.ones(len(costs), dtype=bool)
        return Box(Rationals.zeros(len(costs)), costs, everywhere, everywhere)

    def ridge(self, costs: Rationals) -> Rationals:
        return Rationals.zeros(len(costs))

    def value(self, surplus: Ball, costs: Rationals) -> Ball:
        return (-surplus).positive_part() * costs

    def gap(self, surplus: Ball, point: Rationals, costs: Rationals) -> Ball:
        beyond = surplus.positive_part() * point
        room = (surplus.arithmetic.enclose(costs) - point).where(point.compare(costs) != 0)
        within = (-surplus).positive_part() * room
        return beyond + within
