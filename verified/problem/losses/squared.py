"""The loss of least squares, ℓ(h) = ½h²."""

import numpy as np

from verified.arithmetic.ball import Ball
from verified.arithmetic.rationals import Rationals
from verified.problem.bounds import Box
from verified.problem.losses.loss import Loss


class Squared(Loss):
    """Its z is free, with the ridge 1/C. At the optimum, z = -C·h."""

    name = "squared"
    capped = False

    def box(self, costs: Rationals) -> Box:
        zeros = Rationals.zeros(len(costs))
        idle = np.logical_not(costs.nonzero())
        return Box(zeros, zeros, idle, idle)

    def ridge(self, costs: Rationals) -> Rationals:
        return costs.mapped(lambda cost: 1 / cost if cost else cost)

    def value(self, surplus: Ball, costs: Rationals) -> Ball:
        return surplus * surplus * costs * 0.5

    def gap(self, surplus: Ball, point: Rationals, costs: Rationals) -> Ball:
        error = surplus * costs + point
        return (error * error / costs * 0.5).where(costs.nonzero())
