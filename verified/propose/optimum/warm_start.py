"""Where the search for the exact model starts: at the model that the library stored."""

import numpy as np

from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.rationals import Floats
from verified.check.optimum.space import LinearSpace, Space
from verified.problem.fits.fitted_model import Fit
from verified.propose.optimum.support_vector_rows import matching_rows


@np.errstate(all="ignore")
def dual_start(fit: Fit) -> Floats | None:
    """Give each coefficient to its example's row of that sign. A model of weights has none."""
    if fit.solution.vectors is not None and not fit.rows.groups:
        return None
    rows = matching_rows(fit)
    sizes = np.abs(fit.solution.coefficients.nearest * nearest_float(fit.model_unit))
    start = np.zeros(len(fit.rows))
    np.add.at(start, rows[rows >= 0], sizes[rows >= 0])
    return np.nan_to_num(start)


@np.errstate(all="ignore")
def weight_start(fit: Fit, space: Space) -> Floats | None:
    """Return the model's weights on the space's columns, and then that of a bias if there is one."""
    if not isinstance(space, LinearSpace) or fit.rows.groups:
        return None
    solution = fit.solution
    weights = space.function(
        FLOAT64, solution.support, solution.coefficients, solution.vectors
    ).values.approx()
    bias = fit.objective.bias
    return np.append(weights, nearest_float(solution.intercept / bias)) if bias else weights
