"""The ridge that gives a precomputed kernel, as rounding leaves it, one exact model."""

from dataclasses import replace

import numpy as np
from flint import fmpq

from verified.arithmetic.numbers import round_up, to_rational
from verified.arithmetic.rationals import Floats
from verified.check.optimum.bordered import kernel_rows
from verified.errors import InputError
from verified.problem.fits.fitted_model import Fit

_EPSILON = 2.0**-52
_INDEFINITE = 1e-6  # a negative eigenvalue past this share of the largest is no rounding, even of float32
_LARGEST_RIDGE = 0.01  # of a margin; past that, the exact model would answer another question


def with_needed_ridge(fit: Fit) -> Fit:
    """Return the fit, with a ridge on its kernel if that is precomputed and singular to rounding."""
    if not fit.precomputed:
        return fit
    ridge = _needed_ridge(kernel_rows(fit)[0].nearest, fit.test_count)
    kernel = replace(fit.objective.kernel, ridge=ridge)
    ridged = replace(fit, objective=replace(fit.objective, kernel=kernel))
    if ridged.approx_ridge_share > _LARGEST_RIDGE:
        raise InputError(
            "the precomputed kernel is singular, and the ridge for its proof would change the problem; "
            "fit on the features with a linear kernel, scale the kernel or lower C"
        )
    return ridged


def _needed_ridge(matrix: Floats, test_count: int) -> fmpq:
    spectrum = np.linalg.eigvalsh(matrix)
    if spectrum[0] < -_INDEFINITE * spectrum[-1]:
        raise InputError(
            f"the precomputed kernel has an eigenvalue near {spectrum[0]:.3g}; as it is not positive "
            "semidefinite, the problem is not convex and has no one exact model"
        )
    room = 8 * _EPSILON * (len(matrix) + test_count) * (np.trace(matrix) or 1.0)
    if spectrum[0] > room:
        return fmpq(0)
    return round_up(to_rational(room - 2 * min(spectrum[0], 0.0)), 1)
