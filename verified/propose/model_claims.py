"""A model's claims, rounded outward from what was proved."""

from dataclasses import replace

import numpy as np
from flint import fmpq

from verified.arithmetic.numbers import round_down, round_up, to_rational
from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Mask, Rationals
from verified.check.claims import FitClaims, ModelClaims, SelectionClaims, VerdictClaims
from verified.check.optimum.exact_model import FitConclusions
from verified.check.optimum.predictions import ModelConclusions, VerdictMasks
from verified.check.optimum.selection import SelectionConclusions, departures, unmet_sets
from verified.errors import InputError
from verified.problem.fits.prediction_rules import Value

_FLAT_DIGITS = 6
_LARGEST = 1e300
_TOO_LARGE = "the scores or the objective overflow; scale the features, or lower C"


def unlike_its_library(found: ModelConclusions, predicted: Rationals | None) -> Mask:
    """Return where the library's own floats give a prediction that the model's exact scores rule out."""
    model = found.model
    if predicted is None:
        return np.zeros(model.test_count, dtype=bool)
    unlike = ~model.rule.right(model.tasks, found.model_scores, predicted, found.arithmetic)[1]
    if not isinstance(model.rule, Value) or not unlike.any():
        return unlike
    # A value that is far from the exact one either way differs, however the library rounds it.
    may_be_exact = model.rule.right(model.tasks, found.exact_scores, predicted, found.arithmetic)[1]
    return unlike & (may_be_exact | ~found.nearest_agreement.different)


def whole_model_claims(found: ModelConclusions, withheld: Mask) -> ModelClaims:
    """Nothing is claimed of the `withheld` test points."""
    fits = tuple(replace(_fit_claims(each), flat=_rounded_inward(each.flat)) for each in found.fits)
    every = _measured(_verdicts(found.agreement(found.exact_scores), withheld), found, found.exact_scores)
    nearest = _measured(_verdicts(found.nearest_agreement, withheld), found, found.nearest_scores)
    if isinstance(found.model.rule, Value):
        return ModelClaims(every, fits, nearest, model_error=_if_finite(found.error(found.model_scores)))
    return ModelClaims(every, fits, nearest, _counts(found.right(found.model_scores), int(withheld.sum())))


def binary_model_claims(found: ModelConclusions) -> ModelClaims:
    """The second format lists the scores and the weights, and its verdicts follow from the listed scores."""
    (fit,) = found.fits
    exact_scores = _rounded(fit.exact_scores)
    model_scores = _rounded(fit.model_scores)
    weights = None if fit.weights is None else _rounded(fit.weights)
    claims = replace(_fit_claims(fit), weights=weights, exact_scores=exact_scores, model_scores=model_scores)
    listed = [Range.columns([Range.around(each)]) for each in (exact_scores, model_scores)]
    agreement = VerdictMasks(
        *found.model.rule.verdicts(found.model.tasks, listed[0], listed[1], found.arithmetic)
    )
    return ModelClaims(_verdicts(agreement, np.zeros_like(agreement.same)), (claims,))


def _fit_claims(found: FitConclusions) -> FitClaims:
    return FitClaims(
        primal_optimum=_rounded(found.primal_optimum),
        excess=_not_negative(found.excess),
        at_lower=np.flatnonzero(found.at_lower),
        at_upper=np.flatnonzero(found.at_upper),
        intercept=_rounded(found.intercept) if np.max(np.abs(found.intercept)) < _LARGEST else None,
        distance=_if_finite(found.distance),
        selection=None if found.selection is None else _selection(found.selection),
    )


def _selection(found: SelectionConclusions) -> SelectionClaims:
    """A tie that only the data's last digits break is still reported as one."""
    tied = found.tied_among(np.ones_like(found.excluded))
    excluded = found.excluded & ~tied
    selected = found.positive | found.negative
    distinct = {each.tobytes(): each for each in found.needed if not selected[each].any()}
    needed = tuple(distinct.values())
    return SelectionClaims(
        positive=np.flatnonzero(found.positive),
        negative=np.flatnonzero(found.negative),
        tied=np.flatnonzero(tied),
        undecided=np.flatnonzero(~(selected | tied | excluded)),
        needed=needed,
        chosen=int(np.count_nonzero(found.model_signs)),
        unmet=unmet_sets(found.model_signs, needed),
        **departures(found.model_signs, found.positive * 1.0 - found.negative, excluded),
    )


def _verdicts(agreement: VerdictMasks, withheld: Mask) -> VerdictClaims:
    different = np.flatnonzero(agreement.different & ~withheld)
    undecided = np.flatnonzero(~agreement.same & ~agreement.different | withheld)
    return VerdictClaims(tuple(different.tolist()), tuple(undecided.tolist()))


def _measured(verdicts: VerdictClaims, found: ModelConclusions, scores: Range) -> VerdictClaims:
    if not isinstance(found.model.rule, Value):
        return replace(verdicts, right=_counts(found.right(scores), 0))
    largest = _if_finite(found.largest_difference(scores))
    return replace(verdicts, error=_if_finite(found.error(scores)), largest_difference=largest)


def _if_finite(ends: Range | None) -> Rationals | None:
    """Round a range of values that are not negative. One without an end is not claimed."""
    return None if ends is None or not np.max(ends.high) < _LARGEST else _not_negative(ends)


def _counts(ends: Range | None, doubtful: int) -> Rationals | None:
    return (
        None if ends is None else Rationals.of([max(int(ends.low) - doubtful, 0), int(ends.high) + doubtful])
    )


def _not_negative(ends: Range) -> Rationals:
    return Rationals.of([max(end, fmpq(0)) for end in _rounded(ends).exact()])


def _rounded_inward(ends: Range | None) -> Rationals | None:
    if ends is None:
        return None
    low = round_up(to_rational(float(ends.low)), _FLAT_DIGITS)
    high = round_down(to_rational(float(ends.high)), _FLAT_DIGITS)
    return Rationals.of([low, high]) if low < high else None


def _rounded(ends: Range) -> Rationals:
    """Round outward to decimals, by between a thousandth and a fiftieth of the width, or by a few ulps."""
    low = np.atleast_1d(ends.low)
    high = np.atleast_1d(ends.high)
    size = np.maximum(np.abs(low), np.abs(high))
    if not np.all(size < _LARGEST):
        raise InputError(_TOO_LARGE)
    powers = np.floor(np.log10(np.maximum((high - low) / 100, 1e-14 * size) + 1e-300)).astype(int)
    units = {power: fmpq(10) ** power for power in set(powers.tolist())}
    steps = np.array([np.floor(low / 10.0**powers) - 1, np.ceil(high / 10.0**powers) + 1]).astype(np.int64)
    exact = steps.astype(object) * np.array([units[power] for power in powers.tolist()], dtype=object)
    return Rationals.of_fractions(exact if np.ndim(ends.low) else exact[:, 0])
