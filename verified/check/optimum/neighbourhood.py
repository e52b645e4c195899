"""A region that holds the exact weights w*, and the scores that it allows."""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from verified.arithmetic.ball import Ball
from verified.arithmetic.rationals import Indices
from verified.check.optimum.intercepts import OptimalIntercepts, optimal_intercepts
from verified.check.optimum.space import Space
from verified.problem.fits.fitted_model import Fit
from verified.problem.fits.rows import Rows


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """‖w - w*‖² <= `spread` in some norm, around a reference w with these `scores` and this `bias_weight`.

    In the dual norm, `squares` holds ‖φ(v)‖² at each place without the bias, and `bias_square` and
    `weight_squares` hold those of the unit vectors. `optimum` holds P*.
    """

    fit: Fit
    space: Space
    scores: Ball
    bias_weight: fmpq
    spread: float
    squares: Ball
    bias_square: Ball
    weight_squares: Ball
    optimum: Ball

    def around(self, centre: Ball, square: Ball) -> Ball:
        """Enclose ⟨w*, u⟩, given ⟨w, u⟩ and ‖u‖²."""
        return centre.widened((square * self.spread).sqrt().upper())

    def exact_scores(self, places: Indices) -> Ball:
        """Enclose the exact model's scores, with a regularized intercept but without a free one."""
        bias = self.fit.objective.bias
        if bias == 0:
            return self.around(self.scores[places], self.squares[places])
        centre = self.scores[places] + self.bias_weight * bias
        return self.around(centre, self.squares[places] + self.bias_square * bias**2)

    def exact_margins(self) -> tuple[Ball, OptimalIntercepts | None]:
        """Enclose each row's surplus at every optimum, and return the optimal intercepts if they are free."""
        rows = self.fit.rows
        scores = self.exact_scores(self.space.examples[rows.examples])
        if not rows.groups:
            return surplus(rows, scores), None
        intercepts = optimal_intercepts(rows, scores)
        by_group = scores.arithmetic.between(*intercepts.outer)
        return surplus(rows, scores + by_group[rows.group_numbers]), intercepts

    def regularized_intercept(self) -> Ball:
        """Enclose the exact weight of the bias, times the bias."""
        arithmetic = self.scores.arithmetic
        bias = self.fit.objective.bias
        return self.around(arithmetic.enclose(self.bias_weight * bias), self.bias_square * bias**2)


def surplus(rows: Rows, scores: Ball, which: Indices | slice = np.s_[:]) -> Ball:
    """Enclose hₖ for some rows, from their scores with the intercept."""
    return scores.negated(rows.signs[which] < 0) - rows.targets[which]
