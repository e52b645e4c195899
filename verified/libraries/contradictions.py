"""Signs that a model was not fitted to the data, or with the options, that were given. They are warnings."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.rationals import Floats, Indices
from verified.check.optimum.exact_model import FitConclusions
from verified.check.optimum.predictions import ModelConclusions
from verified.libraries.cost_guess import cost_from_weights
from verified.libraries.record import LibraryFit, SolverFacts
from verified.problem.fits.fitted_model import Fit
from verified.problem.gram import factor_gram
from verified.propose.optimum.matching import matching_rows
from verified.report.numerals import equation
from verified.wording import Message, Option, Text, joined

_PRINTED = 1e-5  # relative; older versions of LIBSVM write few digits
_LEEWAY = 20  # times a solver's tolerance
_SINGLE = 1e-6  # relative; LIBSVM holds its kernel in float32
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
    """Return the reader's own warnings, and the first sign in the model's numbers that is found."""
    pairs = list(zip(fitted.model.fits, found.fits, strict=True))
    supports = [_Support.of(fit, own) for fit, own in pairs if fit.objective.free_intercept]
    if supports:
        sign = next(_in_support_vectors(supports, fitted.facts), None)
    else:
        sign = next(_in_weights(pairs, fitted.facts), None)
    return list(fitted.warnings) if sign is None else [*fitted.warnings, sign]


def _in_support_vectors(supports: list[_Support], facts: SolverFacts) -> Iterator[Text]:
    matched = np.concatenate([each.rows >= 0 for each in supports])
    if not matched.all():
        some = "no support vector is a row" if not matched.any() else "some support vectors are not rows"
        yield (
            f"{some} of the data with the same label; give the data that the model was fitted to, "
            "scaled and labelled as they were then"
        )
    first = supports[0].fit
    is_guessed = "C" in facts.unrecorded or "nu" in facts.unrecorded
    ratios = [ratio for each in supports for ratio in _other_bounds(each, is_guessed)]
    if ratios:
        cost = first.objective.task.parameters().get("C")
        if cost is None or "C" not in facts.unrecorded:
            yield _against(first, "its coefficients have other bounds", facts)
        else:
            yield _against(
                first,
                f"its coefficients point to C = {max(ratios) * nearest_float(cost):.6g} or to weights",
                facts,
            )
    if any(map(_has_another_total, supports)):
        yield _against(first, "its coefficients add up to another total", facts)
    if facts.tolerance is not None and any(_is_unsettled(each, facts.tolerance) for each in supports):
        sign = "its coefficients do not suit its scores on these data and targets, as a finished fit's do"
        yield _against(first, sign, facts)


def _in_weights(pairs: list[tuple[Fit, FitConclusions]], facts: SolverFacts) -> Iterator[Text]:
    if facts.descended and any(_is_worse_than_zero(*pair) for pair in pairs):
        yield (
            "on these data the model is worse than weights of 0, which its solver began with; "
            "give the data that it was fitted to, scaled and labelled as they were then"
        )
    if "C" not in facts.unrecorded:
        return
    # One fit in several can mislead, where a model stopped early.
    ratios = sorted(ratio for pair in pairs if (ratio := cost_from_weights(*pair)) is not None)
    if 2 * len(ratios) > len(pairs):
        way = "larger" if ratios[len(ratios) // 2] > 1 else "smaller"
        yield _against(
            pairs[0][0], f"it looks trained with a {way} C, unless it stopped far too early", facts
        )


def _against(fit: Fit, sign: str, facts: SolverFacts) -> Text:
    stated = ", ".join(equation(name, value) for name, value in fit.objective.task.parameters().items())
    options = joined(", ", map(Option, facts.unrecorded))
    return Message(f"the model contradicts {stated}: {sign}; give the data and ", options, " as in training")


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


def _is_worse_than_zero(fit: Fit, found: FitConclusions) -> bool:
    arithmetic = found.near.scores.arithmetic
    at_zero = fit.objective.loss.value(-arithmetic.enclose(fit.rows.targets), fit.rows.costs).sum().upper()
    return bool(found.primal_optimum.low + found.excess.low > at_zero * (1 + _PRINTED))
