"""Signs that a model was not fitted to the data, or with the options, that were given. They are warnings."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.rationals import Floats, Indices
from verified.check.optimum.exact_model import FitConclusions
from verified.check.optimum.predictions import ModelConclusions
from verified.data.messages import listed, quoted
from verified.libraries.cost_guess import cost_from_weights
from verified.libraries.record import LibraryFit, SolverFacts
from verified.problem.fits.fitted_model import Fit, FittedModel
from verified.problem.fits.tasks import Contest
from verified.problem.gram import factor_gram
from verified.propose.optimum.support_vector_rows import matching_rows
from verified.report.numerals import equation
from verified.wording import Message, Option, Text, joined

_SAME_DATA = "give the data that it was fitted to, scaled, labelled and ordered as they were then"
_PRINTED = 1e-5  # relative; older versions of LIBSVM write few digits
_UNSEEN = 0.2  # a share of the test points, which classes too rare for the training may have
_SLOW = 1e3  # C·‖v‖², from which a dual solver seldom gets far
_LEEWAY = 20  # times a solver's tolerance
_SINGLE = 1e-6  # relative; LIBSVM holds its kernel in float32
_LARGEST_SINGLE = float(np.finfo(np.float32).max)
_DOUBLE = 2e-15  # relative; a few roundings


@dataclass(frozen=True, eq=False)
class _Support:
    """Each support vector's row, or -1, its z, and the most that this z can be."""

    fit: Fit
    found: FitConclusions
    rows: Indices
    sizes: Floats
    bounds: Floats

    @staticmethod
    def of(fit: Fit, found: FitConclusions) -> "_Support":
        coefficients = fit.solution.coefficients.nearest * nearest_float(fit.model_unit)
        rows = matching_rows(fit)
        costs = fit.rows.costs.nearest
        if fit.solution.vectors is None:
            return _Support(fit, found, rows, np.abs(coefficients), costs[rows])
        # A point of the model's own may be any of several copies.
        most = [costs[fit.rows.signs == sign].max(initial=0) for sign in (1, -1)]
        return _Support(fit, found, rows, np.abs(coefficients), np.where(coefficients > 0, *most))


@np.errstate(all="ignore")
def contradictions(fitted: LibraryFit, found: ModelConclusions) -> list[Text]:
    """Return the reader's own warnings, and the first sign that is found in the model's numbers."""
    pairs = list(zip(fitted.model.fits, found.fits, strict=True))
    if fitted.model.selects:
        sign = next(_in_coefficients(pairs, fitted.facts), None)
    elif supports := [_Support.of(fit, own) for fit, own in pairs if fit.objective.free_intercept]:
        sign = next(_in_support_vectors(supports, fitted.facts), None)
    else:
        sign = next(_in_weights(pairs, fitted.facts), None)
    return [*fitted.warnings, *_in_test_labels(fitted.model), *filter(None, [sign])]


def _in_test_labels(model: FittedModel) -> Iterator[Text]:
    if model.truth is None or not model.classes:
        return
    strange = int(model.truth[:, 0].equals(-1).sum())
    if strange > _UNSEEN * model.test_count:
        classes = listed(list(map(quoted, model.classes)))
        yield f"{strange:,} of {model.test_count:,} test labels are none of the model's classes, {classes}"


def _in_support_vectors(supports: list[_Support], facts: SolverFacts) -> Iterator[Text]:
    matched = np.concatenate([each.rows >= 0 for each in supports])
    if not matched.all():
        some = "no support vector is a row" if not matched.any() else "some support vectors are not rows"
        labelled = " with the same label" if isinstance(supports[0].fit.objective.task, Contest) else ""
        yield f"{some} of the data{labelled}; {_SAME_DATA}"
    first = supports[0].fit
    is_guessed = "C" in facts.unrecorded or "nu" in facts.unrecorded
    ratios = [ratio for each in supports for ratio in _other_bounds(each, is_guessed)]
    if ratios:
        cost = first.objective.task.parameters().get("C")
        if cost is None or "C" not in facts.unrecorded:
            yield _against(first, "its coefficients do not have the bounds that this gives them", facts)
        else:
            yield _against(
                first,
                f"its coefficients point to C = {max(ratios) * nearest_float(cost):.6g} or to class weights",
                facts,
            )
    if any(map(_has_another_total, supports)):
        yield _against(first, "its coefficients add up to another total", facts)
    if facts.tolerance is not None and any(_is_unsettled(each, facts.tolerance) for each in supports):
        sign = "its solver finished, yet it is far from optimal here, as if its targets or parameters changed"
        yield _against(first, sign, facts)


def _in_weights(pairs: list[tuple[Fit, FitConclusions]], facts: SolverFacts) -> Iterator[Text]:
    # A dual solver may pass through such weights, but does not finish far above them.
    factor = 1 + _PRINTED if facts.descended else 2
    is_bounded = facts.descended or (facts.tolerance is not None and facts.tolerance <= 0.01)
    if is_bounded and any(_is_worse_than_zero(*pair, factor) for pair in pairs):
        yield f"on these data the model is worse than weights of 0, which its solver began with; {_SAME_DATA}"
    first, found = pairs[0]
    if (
        "C" not in facts.unrecorded
        or first.rows.costs.nearest.max() * found.near.space.squares(FLOAT64).approx().max() > _SLOW
    ):
        return
    # One fit in several can mislead, where a model stopped early.
    ratios = sorted(ratio for pair in pairs if (ratio := cost_from_weights(*pair)) is not None)
    if 2 * len(ratios) > len(pairs):
        way = "larger" if ratios[len(ratios) // 2] > 1 else "smaller"
        yield _against(
            first,
            f"it looks trained with a {way} C or with weights, unless it stopped far too early",
            facts,
            "may not suit",
        )


def _in_coefficients(pairs: list[tuple[Fit, FitConclusions]], facts: SolverFacts) -> Iterator[Text]:
    """A Lasso's solver may have computed in float32, so only what is far beyond that counts."""
    first = pairs[0][0]
    noise = 0.0
    for fit, found in pairs:
        assert found.selection is not None
        if fit.objective.penalty.positive and np.any(found.selection.model_signs < 0):
            yield "the model has a negative coefficient despite positive=True; its excess counts that as 0"
        kept = fit.rows.costs.nonzero()
        costs = fit.rows.costs.nearest[kept]
        size = float(costs @ fit.rows.targets.nearest[kept] ** 2) ** 0.5 + abs(
            nearest_float(fit.model_intercept)
        )
        if (
            fit.objective.free_intercept
            and abs(costs @ found.approx_model_margins) > _LEEWAY * _PRINTED * size
        ):
            yield _against(fit, "its errors on these data do not average 0, as those of any fit do", facts)
        noise += _PRINTED * size**2
    excess = sum(float(found.excess.low) for _, found in pairs)
    if facts.gap is not None and first.objective.penalty.l1 > 0 and excess > 2 * facts.gap + noise:
        yield _against(first, "it is farther from the optimum than its own dual_gap_ allows", facts)


def _against(fit: Fit, sign: str, facts: SolverFacts, verb: str = "contradicts") -> Text:
    stated = ", ".join(equation(name, value) for name, value in fit.objective.parameters().items())
    options = joined(", ", map(Option, facts.unrecorded))
    return Message(f"the model {verb} {stated}: {sign}; give the data and ", options, " as in training")


def _other_bounds(support: _Support, bounds_are_guessed: bool) -> Iterator[float]:
    """No z passes its bound. Several that share the largest value, within the margin, are on theirs."""
    ratios = support.sizes / support.bounds
    if ratios.max(initial=0) > 1 + _PRINTED:
        yield float(ratios.max())
    for sign in (1, -1) if bounds_are_guessed else ():
        own = support.fit.rows.signs[support.rows] == sign
        largest = ratios[own].max(initial=0)
        resting = own & (ratios == largest) & (support.found.approx_model_margins[support.rows] < -_PRINTED)
        if largest < 1 - _PRINTED and resting.sum() > 1:
            yield float(largest)


def _has_another_total(support: _Support) -> bool:
    fit = support.fit
    total = sum(nearest_float(group.total) for group in fit.rows.groups)
    return total != 0 and abs(fit.solution.coefficients.nearest.sum() - total) > _PRINTED * abs(total)


def _is_unsettled(support: _Support, tolerance: float) -> bool:
    """At an optimum, a row beyond its margin has z = 0, and one within it has z on its bound."""
    rows = support.fit.rows
    margins = support.found.approx_model_margins
    squares = support.found.near.squares.approx()
    if squares.max() > _LARGEST_SINGLE:  # the solver then saw infinite kernel values
        return False
    slack = _LEEWAY * tolerance + _SINGLE * (
        support.sizes.sum() * squares.max() + np.abs(rows.targets.nearest).max()
    )
    slack += support.sizes.sum() * _lost_in_distances(support.fit)
    may_rise = rows.costs.nonzero() & (support.fit.solution.vectors is None)
    may_rise[support.rows] = support.sizes < support.bounds * (1 - _PRINTED)
    return bool(np.any(margins[support.rows] > slack) or np.any(margins[may_rise] < -slack))


def _lost_in_distances(fit: Fit) -> float:
    """While it trains, LIBSVM takes an RBF kernel's distances from inner products, which cancel."""
    kernel = fit.objective.kernel
    if kernel.name != "rbf":
        return 0.0
    assert kernel.gamma is not None
    squares = factor_gram(fit.examples, np.ones(len(fit.examples))).diagonal(FLOAT64).approx()
    return float(np.expm1(_DOUBLE * nearest_float(kernel.gamma) * squares.max()))


def _is_worse_than_zero(fit: Fit, found: FitConclusions, factor: float) -> bool:
    arithmetic = found.near.scores.arithmetic
    at_zero = fit.objective.loss.value(-arithmetic.enclose(fit.rows.targets), fit.rows.costs).sum().upper()
    return bool(found.primal_optimum.low + found.excess.low > at_zero * factor)
