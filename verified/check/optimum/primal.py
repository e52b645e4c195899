"""The exact model from weights w, for the squared hinge (docs/theory/optimum.md, "Columns of any size").

If the objective curves at least as A does, and ν >= ‖∇P(w)‖ in the norm of A⁻¹, then ‖w - w*‖ <= ν in the
norm of A, and P(w) - P* <= ν²/2. A is the identity, or the diagonal that the evidence gives.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verified.arithmetic.ball import Arithmetic, Ball, Definiteness, row_slices
from verified.arithmetic.rationals import Indices, Rationals
from verified.arithmetic.sparse import SparseRationals
from verified.check.evidence import FitEvidence, require
from verified.check.optimum.neighbourhood import Neighbourhood, surplus
from verified.check.optimum.scores import FitScores, Widening
from verified.check.optimum.space import LinearSpace, sums_by_number, table_image
from verified.problem.fits.fitted_model import Fit
from verified.problem.losses import SQUARED_HINGE

MOST_SCALED_COLUMNS = 3000  # a diagonal is proved on a matrix of this side


def around_weights(fit: Fit, evidence: FitEvidence, found: FitScores, widen: Widening) -> Neighbourhood:
    """Return an ellipsoid that holds w*. The last of the weights, and of the diagonal, is the bias's."""
    space = found.space
    assert isinstance(space, LinearSpace) and evidence.weights is not None
    require(fit.objective.loss == SQUARED_HINGE, "weights are evidence for the squared hinge alone")
    require(evidence.curvature is None and not evidence.intercepts, "weights stand without a dual point")
    arithmetic = found.squares.arithmetic
    rows = fit.rows
    bias = fit.objective.bias
    bias_weight = evidence.weights[-1:].exact()[0]
    margins = surplus(rows, found.reference.scores[rows.examples] + bias_weight * bias)
    pulls = ((-margins).positive_part() * rows.costs * 2.0).negated(rows.signs < 0)
    by_place = sums_by_number(pulls[None], rows.examples, space.size)[0]
    if isinstance(space.features, SparseRationals):  # faster than table_image, and tight enough here
        image = space.features.transposed.times_matrix(by_place[:, None])[:, 0]
    else:
        image = table_image(space.features, by_place)
    pulled = arithmetic.join([image[space.example_places], (pulls.sum() * bias)[None]])
    gradient = widen(pulled) - evidence.weights
    value = (found.reference.square + bias_weight**2) * 0.5 + SQUARED_HINGE.value(margins, rows.costs).sum()

    def optimum(spread: float) -> Ball:
        return value - arithmetic.between(np.zeros(()), np.array(spread)) * 0.5

    spread = float(gradient.dot(gradient).upper())
    one = arithmetic.enclose(1.0)
    scores = found.reference.scores
    near = Neighbourhood(fit, space, scores, bias_weight, spread, found.squares, one, one, optimum(spread))
    if (diagonal := evidence.diagonal) is None:
        return near

    require(diagonal.shape == evidence.weights.shape, "the diagonal needs an entry for each weight")
    require(len(diagonal) <= MOST_SCALED_COLUMNS, "there are too many columns for a diagonal")
    require(np.all(diagonal.signs() > 0), "the diagonal must be positive")
    inverse = 1.0 / arithmetic.enclose(diagonal)
    spread = float((gradient * gradient).dot(inverse).upper())
    parts = _points(space, arithmetic, np.arange(space.size))
    squares = widen(arithmetic.join([(points * points) @ inverse[:-1] for _, points in parts]))
    reach = ((squares[rows.examples] + inverse[-1] * bias**2) * spread).sqrt()
    staying = np.flatnonzero((margins + reach).upper() <= 0)
    curvature = primal_curvature(fit, space, arithmetic, staying)
    if (
        arithmetic.prove_definite(curvature - arithmetic.enclose(diagonal).as_diagonal())
        is not Definiteness.PROVED
    ):
        return near
    return replace(
        near,
        spread=spread,
        squares=squares,
        bias_square=inverse[-1],
        weight_squares=inverse[:-1],
        optimum=optimum(spread),
    )


def primal_curvature(fit: Fit, space: LinearSpace, arithmetic: Arithmetic, inside: Indices) -> Ball:
    """Enclose I + 2ΣCₖvₖvₖᵀ over these rows, with the bias as the last feature."""
    total = arithmetic.enclose(np.eye(len(space.example_columns) + 1))
    for part, points in _points(space, arithmetic, fit.rows.examples[inside]):
        biases = arithmetic.enclose(Rationals.full(len(points), fit.objective.bias))
        points = arithmetic.join([points, biases[:, None]], axis=1)
        costs = fit.rows.costs[inside[part]]
        total = total + points.cross(points * costs[:, None]) * 2.0
    return total


def _points(space: LinearSpace, arithmetic: Arithmetic, places: Indices) -> Iterator[tuple[slice, Ball]]:
    """Yield slices of the places, with their features in the columns that the examples use."""
    for part in row_slices(len(places), len(space.example_places)):
        yield part, arithmetic.enclose(space.features[places[part]].on_columns(space.example_places).dense())
