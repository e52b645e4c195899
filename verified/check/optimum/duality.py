"""The exact model from one feasible dual point z (docs/theory/optimum.md, "From a dual point").

The duality gap G bounds both P* - D(z) and ‖w(z) - w*‖².
"""

from dataclasses import replace

import numpy as np
from flint import fmpq

from verified.arithmetic.ball import Ball, Definiteness
from verified.arithmetic.rationals import Indices, Rationals
from verified.check.evidence import FitEvidence, require
from verified.check.optimum.neighbourhood import Neighbourhood, surplus
from verified.check.optimum.scores import FitScores
from verified.check.optimum.space import KernelSpace
from verified.memory import require_memory
from verified.problem.fits.fitted_model import Fit
from verified.problem.losses import HINGE

_MATRICES_HELD = 5  # while a face is proved definite


def around_dual_point(fit: Fit, evidence: FitEvidence, found: FitScores) -> Neighbourhood:
    """Return a Euclidean ball that holds w*. `found` must be from this evidence, which shows z feasible."""
    point = evidence.reference
    assert point is not None
    require(evidence.diagonal is None, "a diagonal goes with weights")
    require(len(evidence.intercepts) == len(fit.rows.groups), "each free intercept needs one guess")
    arithmetic = found.squares.arithmetic
    margins, terms = gap_terms(fit, evidence, found)
    gap = float(terms.sum().upper())
    bias_weight = _bias_weight(fit, point)
    enclosed = arithmetic.enclose(point)
    dual = enclosed.dot(fit.rows.targets) - (found.reference.square + bias_weight**2) * 0.5
    ridge = fit.objective.loss.ridge(fit.rows.costs)
    if ridge.nonzero().any():
        dual -= (enclosed * enclosed).dot(ridge) * 0.5
    optimum = dual + arithmetic.between(np.zeros(()), np.array(gap))
    one = arithmetic.enclose(1.0)
    scores = found.reference.scores
    near = Neighbourhood(fit, found.space, scores, bias_weight, gap, found.squares, one, one, optimum)
    if evidence.curvature is None:
        return near
    return replace(near, spread=min(gap, _spread_on_face(near, point, margins, evidence.curvature)))


def gap_terms(fit: Fit, evidence: FitEvidence, found: FitScores) -> tuple[Ball, Ball]:
    """Enclose each row's surplus at the reference, and its term of the duality gap."""
    rows = fit.rows
    point = evidence.reference
    assert point is not None
    guesses = evidence.intercepts or (_bias_weight(fit, point) * fit.objective.bias,)
    intercepts = Rationals.of(guesses)[rows.group_numbers]
    scores = found.reference.scores[found.space.examples[rows.examples]]
    margins = surplus(rows, scores + intercepts)
    terms = fit.objective.loss.gap(margins, point, rows.costs)
    if evidence.digits is None or found.precise is None:
        return margins, terms
    listed = evidence.digits.rows
    sharp_margins = surplus(rows, found.precise + intercepts[listed], listed)
    sharp_terms = fit.objective.loss.gap(sharp_margins, point[listed], rows.costs[listed])
    return margins.replaced(listed, sharp_margins), terms.replaced(listed, sharp_terms)


def _bias_weight(fit: Fit, point: Rationals) -> fmpq:
    bias = fit.objective.bias
    return bias * point.signed(fit.rows.signs).total() if bias else fmpq(0)


def open_rows(near: Neighbourhood, point: Rationals) -> Indices:
    """Return the rows of a hinge loss, but for some whose z is the same in every dual optimizer."""
    costs = near.fit.rows.costs
    exact = near.exact_margins()[0]
    rests_at_zero = (exact.lower() > 0) & ~point.nonzero()
    rests_at_cost = (exact.upper() < 0) & (point.compare(costs) == 0)
    return np.flatnonzero(~rests_at_zero & ~rests_at_cost & costs.nonzero())


def unlike_rows(near: Neighbourhood, face: Indices) -> Indices:
    """Keep one of the rows that share their point, their group and the score that their margin asks for."""
    rows = near.fit.rows
    wanted = rows.targets[face].signed(rows.signs[face]).distinct()[1]
    keys = np.column_stack([near.space.examples[rows.examples[face]], rows.group_numbers[face], wanted])
    return face[np.unique(keys, axis=0, return_index=True)[1]]


def face_matrix(near: Neighbourhood, face: Indices) -> Ball:
    """Enclose a matrix whose form gives ‖Δw‖² for each move of z on these rows that keeps the equalities."""
    assert isinstance(near.space, KernelSpace)
    rows = near.fit.rows
    arithmetic = near.scores.arithmetic
    require_memory(_MATRICES_HELD * arithmetic.bytes_per_entry * len(face) ** 2, "the free rows' kernel")
    places = near.space.examples[rows.examples[face]]
    space = near.space
    matrix = arithmetic.symmetric(
        len(face), lambda left, right: space.block(arithmetic, places[left], places[right])
    )
    if not rows.groups:
        return matrix + near.fit.objective.bias**2
    groups = rows.group_numbers[face]
    return matrix + (groups[:, None] == groups)  # such a move adds up to 0 in each group


def _spread_on_face(near: Neighbourhood, point: Rationals, margins: Ball, curvature: fmpq) -> float:
    """Bound ‖w(z) - w*‖² without the square root's loss of digits, or return infinity.

    ‖Δw‖² <= Σ Δzₖhₖ <= ‖r‖·‖Δz‖, where r holds the violations on the open rows. And ‖Δw‖² >= λ‖Δz‖².
    """
    is_covered = isinstance(near.space, KernelSpace) and near.fit.objective.loss == HINGE
    require(is_covered, "a curvature goes with the hinge loss and a kernel that is not linear")
    require(curvature > 0, "the curvature must be positive")
    face = open_rows(near, point)
    if len(face) == 0:
        return 0.0
    arithmetic = margins.arithmetic
    unlike = unlike_rows(near, face)
    floor = arithmetic.enclose(Rationals.full(len(unlike), curvature)).as_diagonal()
    if arithmetic.prove_definite(face_matrix(near, unlike) - floor) is not Definiteness.PROVED:
        return np.inf
    may_fall = point[face].nonzero()
    may_rise = point[face].compare(near.fit.rows.costs[face]) < 0
    beyond = margins[face].positive_part().where(may_fall)
    within = (-margins[face]).positive_part().where(may_rise)
    return float(((beyond.dot(beyond) + within.dot(within)) / curvature).upper())
