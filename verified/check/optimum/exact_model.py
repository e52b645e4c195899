"""One fit's stored solution beside the exact one (docs/theory/optimum.md, "Fitted SVMs")."""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from verified.arithmetic.ball import Ball
from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Floats, Mask, Rationals
from verified.check.evidence import FitEvidence
from verified.check.optimum.duality import around_dual_point
from verified.check.optimum.intercepts import mean_intercept
from verified.check.optimum.neighbourhood import Neighbourhood, surplus
from verified.check.optimum.primal import around_weights
from verified.check.optimum.scores import FitScores, Widening
from verified.check.optimum.selection import SelectionConclusions
from verified.check.optimum.space import LinearSpace
from verified.problem.fits.fitted_model import Fit


@dataclass(frozen=True, eq=False)
class FitConclusions:
    """What is proved of one fit. Scores are at the test points, and the masks have an entry for each row.

    `nearest_…` are of the one optimum whose intercepts are nearest to the model's, and all else holds for
    every optimum. Each value in `flat` is an optimal intercept. `weights` are on the examples' used columns.
    Where the task has a unit, everything but `flat` and the objective's values is divided by it.
    A Lasso has a `selection` for `region` and `weights`, and margins only at examples that have weight.
    """

    region: Neighbourhood | None
    primal_optimum: Range
    excess: Range
    intercept: Range
    nearest_intercept: Range
    nearest_unit: Range | None
    flat: Range | None
    exact_scores: Range
    nearest_scores: Range
    model_scores: Range
    approx_model_margins: Floats
    weights: Range | None
    distance: Range | None
    at_lower: Mask
    at_upper: Mask
    selection: SelectionConclusions | None = None

    @property
    def near(self) -> Neighbourhood:
        """The region of an SVM."""
        assert self.region is not None
        return self.region


def conclude_fit(fit: Fit, evidence: FitEvidence, found: FitScores, widen: Widening) -> FitConclusions:
    """Enclose the exact model and the stored one's distance from it, given this evidence's scores."""
    if evidence.weights is None:
        near = around_dual_point(fit, evidence, found)
    else:
        near = around_weights(fit, evidence, found, widen)
    arithmetic = near.scores.arithmetic
    margins, intercepts = near.exact_margins()
    every = _Optima.of(near, None if intercepts is None else intercepts.outer)
    nearest = (
        every if intercepts is None else _Optima.of(near, intercepts.nearest_to(fit.solution.intercepts))
    )
    bare = near.exact_scores(found.space.tests)
    weights, distance = _weights_and_distance(near, found, every)
    model_margins = _model_margins(fit, found)
    return FitConclusions(
        region=near,
        primal_optimum=Range.of(near.optimum),
        excess=Range.not_negative(_model_value(fit, found, model_margins) - near.optimum),
        intercept=Range.of(every.in_unit(every.intercept)),
        nearest_intercept=Range.of(nearest.in_unit(nearest.intercept)),
        nearest_unit=None if nearest.unit is None else Range.of(nearest.unit),
        flat=None if intercepts is None else intercepts.inner(arithmetic),
        exact_scores=Range.of(every.scores(bare)),
        nearest_scores=Range.of(nearest.scores(bare)),
        model_scores=Range.of(found.model.scores[found.space.tests] + fit.model_intercept),
        approx_model_margins=model_margins.approx(),
        weights=weights,
        distance=distance,
        at_lower=(margins.lower() > 0) | ~fit.rows.costs.nonzero(),
        at_upper=(margins.upper() < 0) & fit.objective.loss.capped,
    )


@dataclass(frozen=True, eq=False)
class _Optima:
    """Some optima, which share w*. `intercept` holds theirs, and `unit` what their scores are divided by."""

    intercept: Ball
    is_free: bool
    unit: Ball | None = None

    @staticmethod
    def of(near: Neighbourhood, by_group: Range | None) -> "_Optima":
        if by_group is None:
            return _Optima(near.regularized_intercept(), is_free=False)
        arithmetic = near.scores.arithmetic
        intercepts = arithmetic.between(*by_group)
        unit = near.fit.objective.task.unit([intercepts[group] for group in range(len(intercepts))])
        return _Optima(mean_intercept(arithmetic, by_group), is_free=True, unit=unit)

    def scores(self, bare: Ball) -> Ball:
        """Enclose the scores, from those that have only a regularized intercept."""
        return self.in_unit(bare + self.intercept if self.is_free else bare)

    def in_unit(self, values: Ball) -> Ball:
        """Nothing is known of the result where the unit may be 0."""
        return values if self.unit is None else values / self.unit


def _model_bias_weight(fit: Fit) -> fmpq:
    bias = fit.objective.bias
    return fit.solution.intercept / bias if bias else fmpq(0)


def _model_margins(fit: Fit, found: FitScores) -> Ball:
    """Enclose each row's surplus at the stored solution."""
    rows = fit.rows
    scores = found.model.scores[found.space.examples[rows.examples]]
    if fit.model_unit != 1:
        scores = scores * fit.model_unit
    return surplus(rows, scores + Rationals.of(fit.solution.intercepts)[rows.group_numbers])


def _model_value(fit: Fit, found: FitScores, margins: Ball) -> Ball:
    """Enclose the objective at the stored solution."""
    rows = fit.rows
    square = found.model.square if fit.model_unit == 1 else found.model.square * fit.model_unit**2
    penalty = (square + _model_bias_weight(fit) ** 2) * 0.5
    pairs = zip(rows.groups, fit.solution.intercepts, strict=False)
    linear = sum((group.total * intercept for group, intercept in pairs), fmpq(0))
    return penalty + fit.objective.loss.value(margins, rows.costs).sum() + linear


def _weights_and_distance(
    near: Neighbourhood, found: FitScores, optima: _Optima
) -> tuple[Range | None, Range | None]:
    """For the linear kernel, enclose w* and its Euclidean distance from the model, bias weights included."""
    if not isinstance(near.space, LinearSpace):
        return None, None
    arithmetic = near.scores.arithmetic
    reference = found.reference.function.values
    weights = near.around(arithmetic.enclose(reference[near.space.example_places]), near.weight_squares)
    if optima.unit is not None:
        weights = weights / optima.unit
        errors = arithmetic.enclose(found.model.function.values) - near.space.spread_out(weights)
        return Range.of(weights), Range.not_negative(errors.norm())
    errors = arithmetic.enclose(found.model.function.values - reference)
    bias_error = _model_bias_weight(near.fit) - near.bias_weight
    length = (errors.dot(errors) + bias_error**2).sqrt()
    longest_unit = np.max(near.weight_squares.upper(), initial=float(near.bias_square.upper()))
    distance = near.around(length, arithmetic.enclose(longest_unit))
    return Range.of(weights), Range.not_negative(distance)
