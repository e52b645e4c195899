"""A stored solution's scores as a library computes them: kernel values in floats, and then their sum."""

import numpy as np

from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.rationals import Floats
from verified.check.optimum.space import FormulaSpace
from verified.problem.fits.fitted_model import Fit


@np.errstate(all="ignore")
def float_scores(fit: Fit) -> Floats:
    """Return the scores at the test points."""
    solution = fit.solution
    if fit.precomputed:
        points = (fit.examples if fit.test is None else fit.test).dense().nearest
        bare = points[:, solution.support] @ solution.coefficients.nearest
    else:
        space = FormulaSpace([fit])
        function = space.function(FLOAT64, solution.support, solution.coefficients, solution.vectors)
        bare = space.scores(FLOAT64, [function], space.tests).approx()[:, 0]
    return bare + nearest_float(fit.model_intercept)
