"""The search for evidence about the exact model, and the claims that leave an audit room to spare."""

from dataclasses import replace

import numpy as np
from flint import fmpq
from scipy import linalg

from verified.arithmetic.ball import Arithmetic, Ball
from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.ladder import Ladder
from verified.arithmetic.numbers import nearest_float, round_down, round_up, to_rational
from verified.arithmetic.rationals import Floats, Indices, Rationals
from verified.check.model_claims import (
    RANGES,
    ModelClaims,
    agreement,
    entries_visited,
    precise_arithmetic,
)
from verified.check.optimum.bordered import BorderedKernel, kernel_rows
from verified.check.optimum.model import (
    Comparison,
    ModelEvidence,
    Range,
    compare_model,
    placed,
    products,
    proved_kernel,
)
from verified.errors import InputError
from verified.problem.gram import Gram
from verified.problem.model import ModelProblem
from verified.progress import announce
from verified.propose.optimum.model_kernels import FloatKernel, float_points
from verified.propose.optimum.model_solver import Dual, DualPoint, solve

_EPSILON = 2.0**-52
_FLOAT_DIGITS, _PRECISE_DIGITS = 17, 34
_REFINEMENTS = 2  # each gains up to the digits of a float
_WIDEST_SCORE = 1e-3  # of an enclosure, beside a margin of 1, past which more digits are worth their time
_CHEAP_ENTRIES, _FEW_UNDECIDED = 500_000, 0.001  # a few seconds of Arb; a share of the test points
_PENALTY = 10  # on Σyᵢαᵢ, relative to the curvature; a step cuts the intercept's error by about as much
_INDEFINITE = 1e-6  # a negative eigenvalue past this share of the largest is no rounding, even of float32
_TOO_LARGE = "the scores or the objective overflow; scale the features, or lower C"


def search_model(problem: ModelProblem, ladder: Ladder) -> tuple[ModelEvidence, ModelClaims]:
    """Return evidence, and the claims that it should prove."""
    announce("locating the exact model")
    with np.errstate(all="ignore"):
        dual = _dual(problem)
        evidence = _first_evidence(problem, dual)
    announce("enclosing its scores")
    kernel = proved_kernel(problem, evidence, ladder[0])
    found = _compared(problem, kernel, evidence, ladder[0])
    if _is_blunt(found, entries_visited(problem, evidence)) and (
        precise := precise_arithmetic(problem, evidence, ladder)
    ):
        announce("refining the exact model")
        refined = evidence
        for _ in range(_REFINEMENTS):
            with np.errstate(all="ignore"):
                refined = _refined(problem, dual, kernel, refined, precise)
        if precise_arithmetic(problem, refined, ladder):
            sharper = _compared(problem, kernel, refined, precise)
            if sharper.gap < found.gap:
                evidence, found = refined, sharper
    return evidence, _claims(found)


def needed_ridge(matrix: Floats, test_count: int) -> fmpq:
    """Return 0, or a ridge with which a precomputed kernel that is singular to rounding is definite."""
    spectrum = np.linalg.eigvalsh(matrix)
    if spectrum[0] < -_INDEFINITE * spectrum[-1]:
        raise InputError(
            f"the precomputed kernel has an eigenvalue near {spectrum[0]:.3g}; as it is not positive "
            "semidefinite, the problem is not convex and has no one exact model"
        )
    room = 8 * _EPSILON * (len(matrix) + test_count) * (np.trace(matrix) or 1.0)
    return fmpq(0) if spectrum[0] > room else round_up(to_rational(room - 2 * min(spectrum[0], 0.0)), 1)


def _linear_scores(problem: ModelProblem) -> Floats:
    """Return a linear model's scores on the examples, in floats."""
    points, support = float_points(problem.all_points), problem.model.support
    rows = list(support) if isinstance(support, tuple) else slice(points.shape[0] - len(support), None)
    weights = points[rows].T @ problem.model.coefficients.nearest
    return points[: len(problem.svm)] @ weights + nearest_float(problem.model.intercept)


def _dual(problem: ModelProblem) -> Dual:
    kernel, costs = FloatKernel(problem), problem.costs.nearest
    if not (np.isfinite(kernel.diagonal).all() and np.isfinite(costs).all() and costs.any()):
        raise InputError(_TOO_LARGE if costs.any() else "every example has the weight 0")
    ridge = np.where((costs > 0) & (not problem.svm.loss.capped), 1 / (2 * costs), 0.0)
    offset = nearest_float(problem.svm.matrix.bias**2)
    if problem.free_intercept:
        offset = _PENALTY * float(kernel.diagonal.mean() + 1 / costs[costs > 0].mean())
    return Dual(kernel, ridge, offset, problem.free_intercept)


def _first_evidence(problem: ModelProblem, dual: Dual) -> ModelEvidence:
    start, signs = _start(problem, dual), problem.signs
    intercept = problem.model.intercept if problem.free_intercept else None
    point = Rationals(start).replaced(start == _ceilings(problem), problem.costs)
    evidence = ModelEvidence(point, intercept, _test_bound(problem) if problem.precomputed else None)
    for _ in range(2):  # the second pass starts from a fresh gradient, without the drift of the updates
        signed = evidence.reference.nearest * signs
        shift = (
            dual.offset * signed.sum() if evidence.intercept is None else nearest_float(evidence.intercept)
        )
        gradient = dual.kernel.times(signed) + dual.ridge * signed + shift - signs
        noise = _EPSILON * (1 + dual.scale * float(np.linalg.norm(signed)))
        evidence = _improved(problem, dual, evidence, gradient, noise, _FLOAT_DIGITS)
    return evidence


def _ceilings(problem: ModelProblem) -> Floats:
    costs = problem.costs.nearest
    return costs if problem.svm.loss.capped else np.where(costs > 0, np.inf, 0.0)


def _start(problem: ModelProblem, dual: Dual) -> Floats:
    """Return the model's own α, or the one that its margins suggest, unless 0 is the better start."""
    model, signs, costs = problem.model, problem.signs, problem.costs.nearest
    start = np.zeros(len(signs))
    if isinstance(model.support, tuple):
        start[list(model.support)] = model.coefficients.nearest * signs[list(model.support)]
    elif problem.free_intercept:
        np.add.at(start, _nearest_rows(problem), np.abs(model.coefficients.nearest))
    elif dual.kernel.linear:
        shortfall = np.maximum(1 - signs * _linear_scores(problem), 0)
        start = costs * (shortfall > 0 if problem.svm.loss.capped else 2 * shortfall)
    start = np.clip(np.nan_to_num(start), 0, _ceilings(problem))
    start = np.where(np.isclose(start, _ceilings(problem), rtol=1e-7, atol=0), costs, start)
    if isinstance(model.support, tuple) or problem.free_intercept:
        return start
    signed = start * signs
    curvature = signed @ (dual.kernel.times(signed) + dual.ridge * signed) + dual.offset * signed.sum() ** 2
    return start if curvature < 2 * start.sum() else np.zeros(len(signs))


def _nearest_rows(problem: ModelProblem) -> Indices:
    """Match a model file's rounded support vectors to examples of their class, along one random direction."""
    points, size = float_points(problem.all_points), len(problem.svm)
    places = points @ np.random.default_rng(0).normal(size=points.shape[1])
    apart = 4 * np.abs(places).max() + 1
    own = places[len(places) - len(problem.model.support) :] + apart * np.sign(
        problem.model.coefficients.nearest
    )
    places = places[:size] + apart * problem.signs
    order = np.argsort(places)
    return order[np.searchsorted((places[order][1:] + places[order][:-1]) / 2, own)]


def _test_bound(problem: ModelProblem) -> fmpq:
    """Return twice the least bound with which the bordered kernel is semidefinite."""
    matrix, border = (part.nearest for part in kernel_rows(problem))
    ridge = nearest_float(problem.svm.matrix.kernel.ridge or fmpq(0))
    try:
        lower = linalg.cholesky(matrix + ridge * np.eye(len(matrix)), lower=True)
        whitened = linalg.solve_triangular(lower, border.T, lower=True)
        largest = np.linalg.eigvalsh(whitened @ whitened.T)[-1]
    except ValueError:
        raise InputError("the precomputed kernel is not positive definite, or it overflows") from None
    return round_up(to_rational(2 * largest or 1.0), 2)


def _refined(
    problem: ModelProblem,
    dual: Dual,
    kernel: Gram | BorderedKernel,
    evidence: ModelEvidence,
    arithmetic: Arithmetic,
) -> ModelEvidence:
    rows, costs = np.arange(len(problem.svm)), problem.costs.exact()
    signed = evidence.reference.exact() * problem.svm.matrix.data.labels.astype(object)
    shift = (
        sum(signed, fmpq(0)) * problem.svm.matrix.bias**2
        if evidence.intercept is None
        else evidence.intercept
    )
    scores = kernel.times(arithmetic, rows, placed(Rationals.of_fractions(signed), rows, len(kernel)))
    gradient = scores + shift - problem.signs
    if not problem.svm.loss.capped:
        gradient += Rationals.of(
            [a / (2 * cost) if cost else 0 for a, cost in zip(signed, costs, strict=True)]
        )
    return _improved(problem, dual, evidence, gradient.approx(), 10.0**-_PRECISE_DIGITS, _PRECISE_DIGITS)


def _improved(
    problem: ModelProblem, dual: Dual, evidence: ModelEvidence, gradient: Floats, noise: float, digits: int
) -> ModelEvidence:
    """Solve for the move from the evidence, and return a point that is exactly feasible."""
    point, costs, positive = evidence.reference.exact().copy(), problem.costs.exact(), problem.signs > 0
    labels, bounded = problem.svm.matrix.data.labels.astype(object), np.isfinite(_ceilings(problem))
    down = evidence.reference.nearest
    up = np.where(bounded, (problem.costs - evidence.reference).nearest, np.inf)
    imbalance = nearest_float(sum(point * labels, fmpq(0))) if problem.free_intercept else 0.0
    low, high = -np.where(positive, down, up), np.where(positive, up, down)
    end = solve(dual, DualPoint(gradient, low, high, np.zeros(len(point)), imbalance), noise)

    at_zero, at_cost = (np.where(side, end.low, end.high) == 0 for side in (positive, ~positive))
    point[at_cost], point[at_zero] = costs[at_cost], fmpq(0)
    free = np.flatnonzero(~at_zero & ~at_cost)
    for row in free:
        value = max(fmpq(0), round_down(point[row] + to_rational(end.moved[row]) * labels[row], digits))
        point[row] = min(value, costs[row]) if bounded[row] else value
    if evidence.intercept is None:
        return replace(evidence, reference=Rationals.of_fractions(point))

    # The examples with the smallest gradient take up what rounding has left of yᵀα.
    left = sum(point * labels, fmpq(0))
    for row in np.argsort(np.abs(end.gradient)):
        if left == 0:
            break
        value = min(max(point[row] - left * labels[row], fmpq(0)), costs[row])
        left, point[row] = left + (value - point[row]) * labels[row], value
    intercept = round_down(evidence.intercept + to_rational(end.intercept_moved), digits)
    return replace(evidence, reference=Rationals.of_fractions(point), intercept=intercept)


def _compared(
    problem: ModelProblem, kernel: Gram | BorderedKernel, evidence: ModelEvidence, arithmetic: Arithmetic
) -> Comparison:
    found = products(problem, kernel, evidence, arithmetic)
    if arithmetic is FLOAT64:
        found = replace(
            found, **{name: _tripled(ball) for name, ball in vars(found).items() if ball is not None}
        )
    return compare_model(problem, evidence, found)


def _tripled(ball: Ball) -> Ball:
    """Another BLAS may round a centre to the other side of the truth, and its ball must fit in this one."""
    with np.errstate(all="ignore"):
        width = ball.upper() - ball.lower()
    return ball + FLOAT64.between(-width, width)


def _is_blunt(found: Comparison, entries: int) -> bool:
    """Say whether more digits are worth their time. Where they are dear, a few undecided signs are not."""
    undecided = agreement(found.exact_scores, found.model_scores) == 0
    if entries > _CHEAP_ENTRIES:
        return bool(undecided.mean() > _FEW_UNDECIDED)
    with np.errstate(all="ignore"):
        return bool(undecided.any()) or not np.all(np.subtract(*found.exact_scores) > -_WIDEST_SCORE)


def _claims(found: Comparison) -> ModelClaims:
    ranges = {name: _rounded(ends) for name in RANGES if (ends := getattr(found, name)) is not None}
    for name in ranges.keys() & {"excess", "distance"}:
        ranges[name] = Rationals.of([max(end, fmpq(0)) for end in ranges[name].exact()])
    signs = agreement(*(Range(*ranges[name].nearest) for name in ("exact_scores", "model_scores")))
    masks = signs < 0, signs == 0, found.at_lower, found.at_upper
    different, undecided, at_lower, at_upper = (tuple(np.flatnonzero(mask).tolist()) for mask in masks)
    return ModelClaims(
        different=different, undecided=undecided, at_lower=at_lower, at_upper=at_upper, **ranges
    )


def _rounded(ends: Range) -> Rationals:
    """Round outward to decimals, by between a thousandth and a fiftieth of the width, or by a few ulps."""
    low, high = np.atleast_1d(ends.low), np.atleast_1d(ends.high)
    size = np.maximum(np.abs(low), np.abs(high))
    if not np.all(size < 1e300):
        raise InputError(_TOO_LARGE)
    powers = np.floor(np.log10(np.maximum((high - low) / 100, 1e-14 * size) + 1e-300)).astype(int)
    units = {power: fmpq(10) ** power for power in set(powers.tolist())}
    steps = np.array([np.floor(low / 10.0**powers) - 1, np.ceil(high / 10.0**powers) + 1]).astype(np.int64)
    exact = steps.astype(object) * np.array([units[power] for power in powers.tolist()], dtype=object)
    return Rationals.of_fractions(exact if np.ndim(ends.low) else exact[:, 0])
