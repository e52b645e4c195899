"""One fit's stored solution beside the exact one (docs/models.md, "The proofs")."""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from verified.arithmetic.ball import Ball
from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Mask, Rationals
from verified.check.evidence import FitEvidence
from verified.check.optimum.duality import around_dual_point
from verified.check.optimum.intercepts import mean_intercept
from verified.check.optimum.neighbourhood import Neighbourhood, surplus
from verified.check.optimum.primal import around_weights
from verified.check.optimum.scores import FitScores, Widening
from verified.check.optimum.space import LinearSpace
from verified.problem.fits.fitted_model import Fit


@dataclass(frozen=True, eq=False)
class FitConclusions:
    """What is proved of one fit. Scores are at the test points, and the masks have an entry for each row.

    `nearest_…` are of the one optimum whose intercepts are nearest to the model's, and all else holds for
    every optimum. Each value in `flat` is an optimal intercept. `weights` are on the examples' used columns.
    """

    near: Neighbourhood
    primal_optimum: Range
    excess: Range
    intercept: Range
    nearest_intercept: Range
    flat: Range | None
    exact_scores: Range
    nearest_scores: Range
    model_scores: Range
    weights: Range | None
    distance: Range | None
    at_lower: Mask
    at_upper: Mask


def conclude_fit(fit: Fit, evidence: FitEvidence, found: FitScores, widen: Widening) -> FitConclusions:
    """Enclose the exact model and the stored one's distance from it, given this evidence's scores."""
    if evidence.weights is None:
        near = around_dual_point(fit, evidence, found)
    else:
        near = around_weights(fit, evidence, found, widen)
    arithmetic = near.scores.arithmetic
    margins, intercepts = near.exact_margins()
    intercept = near.exact_intercept(intercepts)
    bare = near.exact_scores(found.space.tests)
    if intercepts is None:
        nearest_intercept = intercept
        exact_scores = nearest_scores = Range.of(bare)
    else:
        nearest_intercept = mean_intercept(arithmetic, intercepts.nearest_to(fit.solution.intercepts))
        exact_scores = Range.of(bare + intercept)
        nearest_scores = Range.of(bare + nearest_intercept)
    weights, distance = _weights_and_distance(near, found)
    return FitConclusions(
        near=near,
        primal_optimum=Range.of(near.optimum),
        excess=Range.not_negative(_model_value(fit, found) - near.optimum),
        intercept=Range.of(intercept),
        nearest_intercept=Range.of(nearest_intercept),
        flat=None if intercepts is None else intercepts.inner(arithmetic),
        exact_scores=exact_scores,
        nearest_scores=nearest_scores,
        model_scores=Range.of(found.model.scores[found.space.tests] + fit.solution.intercept),
        weights=weights,
        distance=distance,
        at_lower=(margins.lower() > 0) | ~fit.rows.costs.nonzero(),
        at_upper=(margins.upper() < 0) & fit.objective.loss.capped,
    )


def _model_bias_weight(fit: Fit) -> fmpq:
    bias = fit.objective.bias
    return fit.solution.intercept / bias if bias else fmpq(0)


def _model_value(fit: Fit, found: FitScores) -> Ball:
    """Enclose the objective at the stored solution."""
    rows = fit.rows
    intercepts = fit.solution.intercepts
    scores = found.model.scores[found.space.examples[rows.examples]]
    margins = surplus(rows, scores + Rationals.of(intercepts)[rows.group_numbers])
    penalty = (found.model.square + _model_bias_weight(fit) ** 2) * 0.5
    linear = sum((group.total * each for group, each in zip(rows.groups, intercepts, strict=False)), fmpq(0))
    return penalty + fit.objective.loss.value(margins, rows.costs).sum() + linear


def _weights_and_distance(near: Neighbourhood, found: FitScores) -> tuple[Range | None, Range | None]:
    """For the linear kernel, enclose w* and its Euclidean distance from the model, bias weights included."""
    if not isinstance(near.space, LinearSpace):
        return None, None
    arithmetic = near.scores.arithmetic
    reference = found.reference.function.values
    weights = near.around(arithmetic.enclose(reference[near.space.example_places]), near.weight_squares)
    errors = arithmetic.enclose(found.model.function.values - reference)
    bias_error = _model_bias_weight(near.fit) - near.bias_weight
    length = (errors.dot(errors) + bias_error**2).sqrt()
    longest_unit = np.max(near.weight_squares.upper(), initial=float(near.bias_square.upper()))
    distance = near.around(length, arithmetic.enclose(longest_unit))
    return Range.of(weights), Range.not_negative(distance)
