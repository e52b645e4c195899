"""The exact Lasso from one point z (docs/theory/optimum.md, "A fitted Lasso").

With Z for the centred and weighted columns, above √ridge·I, the objective is ½‖Zw - t‖² + l1·‖w‖₁. A number
that bounds both P(z) - P* and ‖Z(z - w*)‖², for every optimizer w*, is called a spread.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from verified.arithmetic.ball import Arithmetic, Ball, Definiteness
from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Floats, Indices, Rationals
from verified.arithmetic.sparse import Table
from verified.check.evidence import Dependency, FitEvidence, require
from verified.check.optimum.centred_columns import CentredColumns, by_feature
from verified.check.optimum.exact_model import FitConclusions
from verified.check.optimum.reference import checked_indices
from verified.check.optimum.scores import Widening, arb_of
from verified.check.optimum.selection import SelectionConclusions, stored_coefficients
from verified.check.optimum.space import table_image
from verified.check.optimum.ties import Remainder, narrowed, sums_by_basis
from verified.problem.fits.fitted_model import Fit
from verified.problem.fits.penalty import Penalty

# Arb takes microseconds for each kernel value or feature entry, so this many take about a minute.
MOST_PRECISE_ENTRIES = 4_000_000


@dataclass(frozen=True, eq=False)
class LassoPoint:
    """Allowed weights z with their best intercept: the scores at the kept examples, and the objective.

    `gradient` is that of ½‖Zw - t‖². `level` is the targets' mean, or 0 without an intercept.
    """

    weights: Ball
    signs: Floats
    level: Ball
    scores: Ball
    value: Ball
    gradient: Ball

    @staticmethod
    def of(
        fit: Fit, columns: CentredColumns, face: Indices, values: Rationals, widen: Widening
    ) -> "LassoPoint":
        """z has the values on the face, and zeros elsewhere."""
        arithmetic = columns.arithmetic
        penalty = fit.objective.penalty
        signs = np.zeros(columns.count)
        signs[face] = values.signs()
        require(not penalty.positive or np.all(signs >= 0), "the weights must not be negative")
        weights = arithmetic.enclose(np.zeros(columns.count)).replaced(face, arithmetic.enclose(values))
        support = np.flatnonzero(signs)
        targets = arithmetic.enclose(fit.rows.targets[columns.kept])
        level = columns.mean(targets)
        bare = columns.times(support, weights[support])
        errors = bare - (targets - level)
        value = fit.objective.loss.value(errors, columns.costs).sum() + penalty.value(weights[support])
        gradient = columns.products(errors) + weights * penalty.ridge
        return LassoPoint(weights, signs, level, widen(bare + level), widen(value), widen(gradient))


@dataclass(frozen=True, eq=False)
class _Basis:
    """Columns that hold the support of z, and among which ZᵀZ >= diag(floor) > 0."""

    columns: Indices
    floor: Ball

    def around(self, point: LassoPoint, reach: Ball) -> Range:
        """Enclose each u on these columns with ‖Z(z - u)‖ <= reach."""
        radius = (reach / self.floor.sqrt()).upper()
        return Range.of(point.weights[self.columns].widened(radius))


@dataclass(frozen=True, eq=False)
class _Optimizers:
    """Every optimizer is in `coefficients`, and is u + Σ wⱼ·(dependency j's vector) with u in `carried`."""

    coefficients: Range
    carried: Range
    remainders: Sequence[Remainder]
    needed: tuple[Indices, ...]


def conclude_lasso(
    fit: Fit, evidence: FitEvidence, columns: CentredColumns, widen: Widening
) -> FitConclusions:
    """Enclose every optimizer, and the stored solution's excess. Raises EvidenceError out of range."""
    penalty = fit.objective.penalty
    face, values = _checked_face(evidence, columns.count, penalty)
    precise = columns
    if evidence.digits is not None:
        require(fit.examples.stored <= MOST_PRECISE_ENTRIES, "the examples are too many for Arb")
        precise = CentredColumns(fit, arb_of(evidence.digits))
    arithmetic = precise.arithmetic
    point = LassoPoint.of(fit, precise, face, values, widen)
    lengths = arithmetic.enclose((widen(columns.squares) + penalty.ridge).sqrt().upper())
    remainders = [Remainder.of(each, precise) for each in evidence.dependencies]
    basis = _basis(evidence, face, columns, penalty, arithmetic)

    radius = float((point.value / penalty.l1).upper()) if penalty.l1 else np.inf
    spread = min(
        float((point.value * 2.0).upper()),
        float(penalty.gap(point.weights, point.signs, point.gradient, radius).upper()),
        np.inf if basis is None else _spread_on_face(point, penalty, basis, lengths, remainders),
    )
    reach = arithmetic.enclose(spread).sqrt()
    box = _allowed_signs(point.gradient.widened((lengths * reach).upper()), penalty, radius)
    if penalty.ridge:  # a constant column adds to the penalty alone
        constant = [each.dependency.column for each in remainders if each.is_null]
        box.low[constant] = 0.0
        box.high[constant] = 0.0
        remainders = []
    optimizers = _optimizers(point, basis, box, reach, lengths, remainders)

    ties = tuple(each.dependency.members for each in remainders if each.is_null)
    model = stored_coefficients(fit)
    selection = SelectionConclusions(optimizers.coefficients, ties, optimizers.needed, model.signs())
    optimum = point.value - arithmetic.between(np.zeros(()), np.array(spread))
    model_margins, model_value = _model_value(fit, model, precise)
    scores = _exact_scores(fit, point, precise, optimizers, reach, widen)
    origin = Rationals(np.zeros((columns.count, 1)))
    intercept = Range.of(widen(_scores_at(origin, point, precise, optimizers))[0])
    distance = (arithmetic.between(*optimizers.coefficients) - model).norm()
    nowhere = np.zeros(len(fit.rows), dtype=bool)
    return FitConclusions(
        region=None,
        primal_optimum=Range.not_negative(optimum),
        excess=Range.not_negative(widen(model_value) - optimum),
        intercept=intercept,
        nearest_intercept=intercept,
        nearest_unit=None,
        flat=None,
        exact_scores=scores,
        nearest_scores=scores,
        model_scores=Range.of(widen(_model_scores(fit, model, arithmetic))),
        approx_model_margins=model_margins.approx(),
        weights=None,
        distance=Range.not_negative(widen(distance)),
        at_lower=nowhere,
        at_upper=nowhere,
        selection=selection,
    )


def _checked_face(evidence: FitEvidence, count: int, penalty: Penalty) -> tuple[Indices, Rationals]:
    """Return the columns and the values of z, if all the evidence is in range."""
    is_foreign = evidence.intercepts or any(
        each is not None for each in (evidence.reference, evidence.curvature, evidence.test_bound)
    )
    require(not is_foreign, "a Lasso has no dual point, curvature or test_bound")
    require(evidence.face is not None and evidence.weights is not None, "a Lasso needs weights on a face")
    assert evidence.face is not None and evidence.weights is not None
    face = checked_indices(evidence.face, count, "face")
    require(evidence.weights.shape == face.shape, "give a weight for each column of the face")
    digits = evidence.digits
    require(digits is None or len(digits.rows) + len(digits.tests) == 0, "a Lasso's digits list no rows")
    dependents = checked_indices(tuple(each.column for each in evidence.dependencies), count, "dependencies")
    in_face = np.zeros(count, dtype=bool)
    in_face[face] = True
    require(not in_face[dependents].any(), "a dependent column must lie outside the face")
    for each in evidence.dependencies:
        require(in_face[checked_indices(each.basis, count, "basis")].all(), "a basis must lie in the face")
        require(each.factors.shape == each.basis.shape, "give a factor for each column of a basis")
        require(each.factors.nonzero().all(), "a dependency's factors must not be 0")
        require(not penalty.ridge or len(each.basis) == 0, "with a ridge, no column depends on others")
    return face, evidence.weights


def _basis(
    evidence: FitEvidence, face: Indices, columns: CentredColumns, penalty: Penalty, arithmetic: Arithmetic
) -> _Basis | None:
    """Return the face if its diagonal is proved, and otherwise all the columns if there is a ridge."""
    if (diagonal := evidence.diagonal) is not None:
        require(diagonal.shape == face.shape, "the diagonal needs an entry for each column of the face")
        require(np.all(diagonal.signs() > 0), "the diagonal must be positive")
        beyond_ridge = columns.arithmetic.enclose(diagonal) - penalty.ridge
        if (
            len(face) == 0
            or columns.arithmetic.prove_definite(columns.gram_less(face, beyond_ridge)) is Definiteness.PROVED
        ):
            return _Basis(face, arithmetic.enclose(diagonal))
    if penalty.ridge:
        return _Basis(np.arange(columns.count), arithmetic.enclose(np.ones(columns.count)) * penalty.ridge)
    return None


def _spread_on_face(
    point: LassoPoint, penalty: Penalty, basis: _Basis, lengths: Ball, remainders: Sequence[Remainder]
) -> float:
    """Return a spread without the square root's loss of digits, or infinity.

    It is one for the best ŵ on the basis alone. That is an optimizer if no other weight is pulled off 0.
    """
    slopes = penalty.slopes(point.signs, point.gradient)[basis.columns]
    spread = float((slopes * slopes / basis.floor).sum().upper())
    reach = lengths.arithmetic.enclose(spread).sqrt()
    rests = (penalty.overshoot(point.gradient) + lengths * reach).upper() <= 0
    rests[basis.columns] = True
    on_basis = basis.around(point, reach)
    signs = np.zeros(len(rests), dtype=np.intp)
    signs[basis.columns] = (on_basis.low > 0).astype(int) - (on_basis.high < 0)
    for each in remainders:
        if each.is_null:
            rests[each.dependency.column] |= _rests_with_its_basis(each.dependency, signs, penalty)
    return spread if rests.all() else np.inf


def _rests_with_its_basis(dependency: Dependency, signs: Indices, penalty: Penalty) -> bool:
    """A dependent column's pull is Σ aₖ·pullₖ. At ŵ, pullₖ is l1·sign(ŵₖ), or at most l1 where ŵₖ = 0."""
    known = fmpq(0)
    doubtful = fmpq(0)
    for sign, factor in zip(signs[dependency.basis].tolist(), dependency.factors.exact(), strict=True):
        if sign:
            known += factor * sign
        elif penalty.positive and factor < 0:  # that pull has no lower bound
            return False
        else:
            doubtful += abs(factor)
    most = doubtful + (known if penalty.positive else abs(known))
    return bool(penalty.l1 * most <= penalty.l1)


def _allowed_signs(gradient: Ball, penalty: Penalty, radius: float) -> Range:
    """Return a box around the optimizers, from their gradient: a weight of the sign s has it at -s·l1."""
    never_positive = (gradient + penalty.l1).lower() > 0
    never_negative = ((gradient - penalty.l1).upper() < 0) | penalty.positive
    return Range(np.where(never_negative, 0.0, -radius), np.where(never_positive, 0.0, radius))


def _optimizers(
    point: LassoPoint,
    basis: _Basis | None,
    box: Range,
    reach: Ball,
    lengths: Ball,
    remainders: Sequence[Remainder],
) -> _Optimizers:
    """Move each dependent column's weight to the basis. The result u is near z, but for the remainders."""
    if basis is None:
        return _Optimizers(box, box, (), ())
    arithmetic = reach.arithmetic
    sizes = np.maximum(-box.low, box.high)
    remainders = [each for each in remainders if sizes[each.dependency.column] > 0]
    dependents = [each.dependency.column for each in remainders]
    left = lengths.upper()
    left[basis.columns] = 0.0
    left[dependents] = [each.length for each in remainders]
    stray = np.flatnonzero((left > 0) & (sizes > 0))
    on_basis = basis.around(point, reach + arithmetic.enclose(left[stray]).dot(sizes[stray]))
    totals = _with(box, basis.columns, on_basis)

    sums = sums_by_basis([each.dependency for each in remainders])
    shared = list(sums)
    alone = _with(totals, shared, box.at(shared))
    coefficients = narrowed(
        Range(np.maximum(alone.low, box.low), np.minimum(alone.high, box.high)), sums, totals
    )
    carried = _with(
        _with(coefficients, shared, totals.at(shared)), dependents, Range(np.zeros(1), np.zeros(1))
    )
    needed = tuple(
        np.array(sorted(factors), dtype=np.intp)
        for column, factors in sums.items()
        if totals.low[column] > 0 or totals.high[column] < 0
    )
    return _Optimizers(coefficients, carried, remainders, needed)


def _exact_scores(
    fit: Fit,
    point: LassoPoint,
    columns: CentredColumns,
    optimizers: _Optimizers,
    reach: Ball,
    widen: Widening,
) -> Range:
    """Enclose every optimizer's predictions. At a kept example, cost·(its score's error)² <= spread."""
    if fit.test is not None:
        return Range.of(widen(_scores_at(by_feature(fit.test), point, columns, optimizers)))
    radius = (reach / columns.arithmetic.enclose(columns.costs).sqrt()).upper()
    at_kept = Range.of(point.scores.widened(radius))
    if len(columns.kept) == len(fit.examples):
        return at_kept
    at_all = widen(_scores_at(by_feature(fit.examples), point, columns, optimizers))
    return _with(Range.of(at_all), columns.kept, at_kept)


def _scores_at(points: Table, point: LassoPoint, columns: CentredColumns, optimizers: _Optimizers) -> Ball:
    """`points` has a row for each feature."""
    arithmetic = columns.arithmetic
    carried = optimizers.carried
    used = np.flatnonzero((carried.low < 0) | (carried.high > 0))
    scores = columns.times(used, arithmetic.between(*carried.at(used)), points) + point.level
    for each in optimizers.remainders:
        weight = arithmetic.between(*optimizers.coefficients.at(each.dependency.column))
        scores = scores + each.share(columns, points, weight)
    return scores


def _model_scores(fit: Fit, model: Rationals, arithmetic: Arithmetic) -> Ball:
    points = by_feature(fit.examples if fit.test is None else fit.test)
    used = np.flatnonzero(model.nonzero())
    return table_image(points[used], arithmetic.enclose(model[used])) + fit.solution.intercept


def _model_value(fit: Fit, model: Rationals, columns: CentredColumns) -> tuple[Ball, Ball]:
    """Enclose the stored solution's errors and objective. A weight that is not allowed counts as 0."""
    penalty = fit.objective.penalty
    signs = model.signs()
    used = np.flatnonzero(signs > 0 if penalty.positive else signs)
    weights = columns.arithmetic.enclose(model[used])
    errors = (
        table_image(columns.table[used], weights) + fit.solution.intercept - fit.rows.targets[columns.kept]
    )
    return errors, fit.objective.loss.value(errors, columns.costs).sum() + penalty.value(weights)


def _with(ends: Range, places: Indices | list[int], others: Range) -> Range:
    """Return a copy with other intervals at some places."""
    low = ends.low.copy()
    high = ends.high.copy()
    low[places] = others.low
    high[places] = others.high
    return Range(low, high)
