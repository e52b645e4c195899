"""The squared hinge loss, ℓ(h) = (-h)₊²."""

import numpy as np

from verified.arithmetic.ball import Ball
from verified.arithmetic.rationals import Rationals
from verified.problem.bounds import Box
from verified.problem.losses.loss import Loss


class SquaredHinge(Loss):
    """Its z is at least 0, with the ridge 1/(2C). At the optimum, z = 2C·(-h)₊."""

    name = "squared-hinge"
    capped = False

    def box(self, costs: Rationals) -> Box:
        zeros = Rationals.zeros(len(costs))
        return Box(zeros, zeros, np.ones(len(costs), dtype=bool), ~costs.nonzero())

    def ridge(self, costs: Rationals) -> Rationals:
        return costs.mapped(lambda cost: 1 / (2 * cost) if cost else cost)

    def value(self, surplus: Ball, costs: Rationals) -> Ball:
        shortfall = (-surplus).positive_part()
        return shortfall * shortfall * costs

    def gap(self, surplus: Ball, point: Rationals, costs: Rationals) -> Ball:
        beyond = surplus.positive_part() * point
        error = (-surplus).positive_part() * costs * 2.0 - point
        within = (error * error / costs * 0.25).where(costs.nonzero())
        return beyond + within
