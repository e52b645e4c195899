"""The price of a fit's weights."""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from verified.arithmetic.ball import Ball
from verified.arithmetic.rationals import Floats
from verified.errors import InputError


@dataclass(frozen=True)
class Penalty:
    """l1·‖w‖₁ + ½·ridge·‖w‖², on w >= 0 if `positive`. The default is an SVM's ½‖w‖².

    Where a method takes a `gradient`, that is of the whole objective but for the ℓ₁ term.
    """

    alpha: fmpq = fmpq(1)  # noqa: RUF009 (fmpq is immutable)
    l1_ratio: fmpq = fmpq(0)  # noqa: RUF009
    positive: bool = False

    def __post_init__(self) -> None:
        if self.alpha < 0:
            raise InputError("alpha must not be negative")
        if not 0 <= self.l1_ratio <= 1:
            raise InputError("the l1 ratio must lie from 0 to 1")

    @property
    def l1(self) -> fmpq:
        return self.alpha * self.l1_ratio

    @property
    def ridge(self) -> fmpq:
        return self.alpha - self.l1

    def value(self, weights: Ball) -> Ball:
        """Enclose the price of weights that are allowed."""
        return abs(weights).sum() * self.l1 + weights.dot(weights) * (self.ridge / 2)

    def overshoot(self, gradient: Ball) -> Ball:
        """Enclose by how much each weight is pulled off 0 harder than the ℓ₁ term holds it there."""
        return (-gradient if self.positive else abs(gradient)) - self.l1

    def slopes(self, signs: Floats, gradient: Ball) -> Ball:
        """Enclose the least subgradient, at allowed weights with these signs. At a 0, only its size."""
        smooth = gradient + gradient.arithmetic.enclose(signs) * self.l1
        return smooth.where(signs != 0) + self.overshoot(gradient).positive_part().where(signs == 0)

    def gap(self, weights: Ball, signs: Floats, gradient: Ball, radius: float) -> Ball:
        """Enclose gᵀz + l1·‖z‖₁ + radius·(a bound on the largest overshoot, or 0), at the weights z."""
        largest = gradient.arithmetic.enclose(np.max(self.overshoot(gradient).upper(), initial=0.0))
        return self.slopes(signs, gradient).dot(weights) + largest * radius


HALF_SQUARE = Penalty()
