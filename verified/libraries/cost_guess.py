"""Which C a model was trained with, judged from the model. It is only a guess, for a warning."""

import numpy as np
from flint import fmpq

from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.sparse import SparseRationals
from verified.check.optimum.exact_model import FitConclusions
from verified.check.optimum.predictions import ModelConclusions
from verified.problem.fits.fitted_model import Fit
from verified.report.numerals import equation
from verified.wording import Message, Option, Text

_PRINTED = 1e-5  # relative; older versions of LIBSVM write few digits
# At LIBLINEAR's default tolerance, a model may be this far from the exact ‖w‖², objective and C.
_NORM_SHARE = 0.03
_EXCESS_SHARE = 0.001
_LEEWAY = 1.2


@np.errstate(all="ignore")
def cost_warnings(found: ModelConclusions, C: fmpq) -> list[Text]:
    """One fit in several can mislead, where a model stopped early. A coefficient past C cannot."""
    fits = found.model.fits
    has_coefficients = fits[0].objective.free_intercept
    guesses = map(_from_coefficients, fits) if has_coefficients else map(_from_weights, fits, found.fits)
    ratios = sorted(ratio for ratio in guesses if ratio is not None and np.isfinite(ratio))
    if has_coefficients and ratios:
        sign = f"its coefficients point to C = {ratios[-1] * nearest_float(C):.6g} or to class weights"
    elif 2 * len(ratios) > len(fits):
        way = "larger" if ratios[len(ratios) // 2] > 1 else "smaller"
        sign = f"it looks trained with a {way} C, unless it stopped far too early"
    else:
        return []
    remedy = Message("give ", Option("C"), " and ", Option("class_weight"), " as in training")
    return [Message(f"the model contradicts {equation('C', C)}: {sign}; ", remedy)]


def _from_coefficients(fit: Fit) -> float | None:
    """No coefficient passes its cost, and several that share the largest value of their class are on it."""
    coefficients = fit.solution.coefficients.nearest
    ratios = []
    for sign in (-1, 1):
        costs = fit.rows.costs.nearest[fit.rows.signs == sign]
        own = coefficients[coefficients * sign > 0] * sign
        if len(own):
            ratio = float(own.max() / costs.max())
            rests_below = ratio < 1 - _PRINTED and np.sum(own == own.max()) > 1
            if ratio > 1 + _PRINTED or rests_below:
                ratios.append(ratio)
    return max(ratios, default=None)


def _from_weights(fit: Fit, found: FitConclusions) -> float | None:
    """A model for another C trades norm against loss, and beats the exact one beyond some multiple of C.

    That multiple is about halfway, as a ratio, to the model's own.
    """
    solution = fit.solution
    assert solution.vectors is not None and found.weights is not None
    bias = nearest_float(fit.objective.bias) or np.inf
    weights = SparseRationals.of(solution.vectors[solution.support]).values.nearest
    own = np.sum(weights**2) + (nearest_float(solution.intercept) / bias) ** 2
    exact = np.sum(np.mean(found.weights, axis=0) ** 2) + (np.mean(found.intercept) / bias) ** 2
    excess = np.mean(found.excess)
    more_norm = (own - exact) / 2
    crossing = more_norm / (more_norm - excess)
    differs = abs(own - exact) > _NORM_SHARE * exact and (crossing > _LEEWAY or 0 < crossing < 1 / _LEEWAY)
    costly = excess > _EXCESS_SHARE * np.mean(found.primal_optimum)
    return float(crossing**2) if differs and costly else None
