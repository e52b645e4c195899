"""The number that stands for a precomputed kernel's K(v, v) at the test points."""

import numpy as np
from flint import fmpq
from scipy import linalg

from verified.arithmetic.numbers import nearest_float, round_up, to_rational
from verified.check.optimum.bordered import kernel_rows
from verified.errors import InputError
from verified.problem.fits.fitted_model import Fit


@np.errstate(all="ignore")
def proposed_test_bound(fit: Fit) -> fmpq:
    """Return twice the least bound with which the bordered kernel is semidefinite."""
    matrix, border = kernel_rows(fit)
    ridge = nearest_float(fit.objective.kernel.ridge or fmpq(0))
    try:
        lower = linalg.cholesky(matrix.nearest + ridge * np.eye(len(matrix)), lower=True)
        whitened = linalg.solve_triangular(lower, border.nearest.T, lower=True)
        largest = np.linalg.eigvalsh(whitened @ whitened.T)[-1]
    except ValueError:
        raise InputError("the precomputed kernel is not positive definite, or it overflows") from None
    return round_up(to_rational(2 * largest or 1.0), 2)
