"""Which C a model of weights was trained with, judged from the model. It is only a guess, for a warning."""

import numpy as np

from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.sparse import SparseRationals
from verified.check.optimum.exact_model import FitConclusions
from verified.problem.fits.fitted_model import Fit

# At LIBLINEAR's default tolerance, a model may be this far from the exact ‖w‖², objective and C.
_NORM_SHARE = 0.03
_EXCESS_SHARE = 0.001
_LEEWAY = 1.2


def cost_from_weights(fit: Fit, found: FitConclusions) -> float | None:
    """Return the ratio of the C that the model points to, to the stated one, or None if it suits that.

    A model for another C trades norm against loss, and beats the exact one beyond some multiple of C.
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
    return float(crossing**2) if differs and costly and np.isfinite(crossing) else None
