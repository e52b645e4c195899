"""The exact model, enclosed from one feasible dual point (docs/models.md, "The proofs")."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from flint import fmpq

from verified.arithmetic.ball import Arithmetic, Ball
from verified.arithmetic.rationals import Floats, Indices, Mask, Rationals
from verified.check.evidence import require
from verified.check.optimum.bordered import BorderedKernel
from verified.problem.gram import FactorGram, Gram
from verified.problem.model import ModelProblem


@dataclass(frozen=True, eq=False)
class ModelEvidence:
    """A feasible dual point z, a guess at a free intercept, and a precomputed kernel's bound on K(v, v)."""

    reference: Rationals
    intercept: fmpq | None = None
    test_bound: fmpq | None = None


class Range(NamedTuple):
    """Floats below and above exact values. An end may be infinite, but is never NaN."""

    low: Floats
    high: Floats

    @staticmethod
    def of(ball: Ball) -> "Range":
        return Range(ball.lower(), ball.upper())


@dataclass(frozen=True, eq=False)
class Products:
    """All that needs the kernel. Scores lack the intercept; the examples come before the test points."""

    reference_scores: Ball
    model_scores: Ball
    model_square: Ball  # ‖w‖² of the model, without its intercept
    squares: Ball  # at least K(v, v)
    reference_weights: Ball | None  # these two for the linear kernel
    weight_errors: Ball | None


@dataclass(frozen=True, eq=False)
class Comparison:
    """What is proved. `gap` bounds ‖w(z) - w*‖², and each range holds for every optimal intercept."""

    gap: float
    primal_optimum: Range
    excess: Range
    intercept: Range
    exact_scores: Range
    model_scores: Range
    weights: Range | None
    distance: Range | None
    at_lower: Mask
    at_upper: Mask


def proved_kernel(
    problem: ModelProblem, evidence: ModelEvidence, arithmetic: Arithmetic
) -> Gram | BorderedKernel:
    """Return a semidefinite kernel on the examples, then the test points, then the model's own points."""
    require(
        (evidence.test_bound is not None) == problem.precomputed,
        "only a precomputed kernel has, and needs, a test_bound",
    )
    if evidence.test_bound is None:
        return problem.gram
    return BorderedKernel(problem, evidence.test_bound, arithmetic)


def products(
    problem: ModelProblem, kernel: Gram | BorderedKernel, evidence: ModelEvidence, arithmetic: Arithmetic
) -> Products:
    size, model = len(problem.svm), problem.model
    signed = _signed_reference(problem, evidence)
    if not isinstance(model.support, tuple):
        scored = len(kernel) - len(model.support)
        support = np.arange(scored, len(kernel))
    else:
        scored, support = len(kernel), np.array(model.support, dtype=np.intp)
    reference = placed(signed, np.arange(size), len(kernel))
    coefficients = placed(model.coefficients, support, len(kernel))
    model_scores = kernel.times(arithmetic, np.arange(len(kernel)), coefficients)
    weights = errors = None
    if isinstance(kernel, FactorGram):
        weights = kernel.image(arithmetic, reference)
        errors = kernel.image(arithmetic, coefficients) - weights
    return Products(
        kernel.times(arithmetic, np.arange(scored), reference),
        model_scores[:scored],
        model_scores[support].dot(model.coefficients),
        kernel.diagonal(arithmetic)[:scored],
        weights,
        errors,
    )


def placed(values: Rationals, places: Indices, size: int) -> Rationals:
    """Return a vector that has the values in these distinct places, and zeros elsewhere."""
    nearest, fractions = np.zeros(size), np.full(size, fmpq(0), dtype=object)
    nearest[places], fractions[places] = values.nearest, values.exact()
    return Rationals(nearest, fractions)


def _signed_reference(problem: ModelProblem, evidence: ModelEvidence) -> Rationals:
    """Return y∘z, once z is known to be feasible."""
    point, costs = evidence.reference, problem.costs
    require(point.shape == costs.shape, "the reference needs one entry for each example")
    bounded = (problem.svm.loss.capped) | ~costs.nonzero()
    outside = (point.compare(Rationals(np.zeros(len(point)))) < 0) | bounded & (point.compare(costs) > 0)
    require(not outside.any(), "the reference lies outside the box")
    signed = np.where(problem.signs > 0, point.exact(), -point.exact())
    require(
        (evidence.intercept is not None) == problem.free_intercept,
        "only a free intercept has, and needs, a guess",
    )
    require(not problem.free_intercept or sum(signed, fmpq(0)) == 0, "the reference does not meet yᵀα = 0")
    return Rationals(point.nearest * problem.signs, signed)


def compare_model(problem: ModelProblem, evidence: ModelEvidence, found: Products) -> Comparison:
    """Enclose the exact model and the given model's distance from it, from this evidence's `products`."""
    arithmetic, size, signs = found.squares.arithmetic, len(problem.svm), problem.signs
    bias, hinge = problem.svm.matrix.bias, problem.svm.loss.capped
    point = arithmetic.enclose(evidence.reference)
    bias_weight = point.dot(signs) * bias
    offset = bias_weight * bias if evidence.intercept is None else arithmetic.enclose(evidence.intercept)
    scores = found.reference_scores[:size]

    dual = point.sum() - ((scores * signs).dot(point) + bias_weight * bias_weight) * 0.5
    surplus = (scores + offset) * signs - 1.0
    shortfall = (-surplus).positive_part()
    if hinge:
        slackness = shortfall * (problem.costs - evidence.reference)
    else:
        quarters = Rationals.of([1 / (4 * cost) if cost else 0 for cost in problem.costs.exact()])
        dual -= (point * point).dot(quarters)
        error = point - shortfall * problem.costs * 2.0
        slackness = error * error * quarters
    gap = float((point * surplus.positive_part() + slackness).sum().upper())
    optimum = dual + arithmetic.between(np.zeros(()), np.array(gap))

    def around(centre: Ball, square: Ball | fmpq) -> Ball:
        """|⟨w(z) - w*, φ⟩| <= √(gap·‖φ‖²)."""
        radius = (arithmetic.enclose(square) * gap).sqrt().upper()
        return centre + arithmetic.between(-radius, radius)

    if problem.free_intercept:
        bare = around(found.reference_scores, found.squares)
        intercept = _intercept_range(problem, signs - bare[:size])
        exact = bare + arithmetic.between(*intercept)
    else:
        intercept = Range.of(around(offset, bias**2))
        exact = around(found.reference_scores + offset, found.squares + bias**2)
    margins = Range.of(exact[:size] * signs)

    model_scores = found.model_scores + problem.model.intercept
    model_bias_weight = problem.model.intercept / bias if bias else fmpq(0)
    losses = (1.0 - model_scores[:size] * signs).positive_part()
    value = (found.model_square + model_bias_weight**2) * 0.5
    value += (losses if hinge else losses * losses).dot(problem.costs)

    weights = distance = None
    if found.reference_weights is not None and found.weight_errors is not None:
        width, bias_error = problem.svm.matrix.data.features.shape[1], bias_weight - model_bias_weight
        weights = Range.of(around(found.reference_weights[:width], fmpq(1)))
        length = (found.weight_errors.dot(found.weight_errors) + bias_error * bias_error).sqrt()
        distance = _not_negative(around(length, fmpq(1)))
    tests = slice(len(exact) - problem.test_count, None)
    return Comparison(
        gap=gap,
        primal_optimum=Range.of(optimum),
        excess=_not_negative(value - optimum),
        intercept=intercept,
        exact_scores=Range.of(exact[tests]),
        model_scores=Range.of(model_scores[tests]),
        weights=weights,
        distance=distance,
        at_lower=(margins.low > 1) | ~problem.costs.nonzero(),
        at_upper=(margins.high < 1) & hinge,
    )


def _not_negative(ball: Ball) -> Range:
    return Range(np.maximum(ball.lower(), 0.0), ball.upper())


def _intercept_range(problem: ModelProblem, kinks: Ball) -> Range:
    """Enclose every optimal intercept, given the intercepts tᵢ that put each example on its exact margin.

    The costs of the tᵢ below an optimal intercept add up to at most those of the positive class, and the
    costs of the tᵢ above it to at most those of the negative class.
    """
    costs = problem.costs.exact()

    def at_most(ceilings: Floats, sign: int) -> float:
        order = np.argsort(ceilings)
        allowed = sum(costs[problem.signs == sign], fmpq(0))
        # Each class has a positive cost, so the sum of all is past what is allowed.
        return float(ceilings[order[np.flatnonzero(np.cumsum(costs[order]) > allowed)[0]]])

    return Range(np.array(-at_most(-kinks.lower(), -1)), np.array(at_most(kinks.upper(), 1)))
