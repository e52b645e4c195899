"""Positive definiteness in float64, from the residual of an untrusted Cholesky factor."""

import numpy as np

from verified.arithmetic.ball import Definiteness, row_slices
from verified.arithmetic.rationals import Floats
from verified.arithmetic.rounding import UNIT, gamma, inflated


@np.errstate(all="ignore")
def prove_definite(mid: Floats, rad: Floats) -> Definiteness:
    """Return PROVED only if every symmetric S within mid ± rad is positive definite.

    If S - diag(c) - RRᵀ has weighted absolute row sums below c, then S - RRᵀ is strictly diagonally
    dominant after scaling, whatever R is (docs/arithmetic.md, "Definiteness").
    """
    weights = _approx_weights(mid, rad)
    if not (
        np.isfinite(mid).all() and np.isfinite(rad).all() and np.all(np.isfinite(weights) & (weights > 0))
    ):
        return Definiteness.UNDECIDED
    shift = ample = _approx_shift(rad, weights)
    factor = _approx_factor(mid, shift)
    if factor is None:
        factor = _approx_factor(mid, -ample)
        if factor is None:
            return Definiteness.HOPELESS
        shift = 1.1 * _residual_row_sums(mid, rad, -ample, factor, weights)
        factor = _approx_factor(mid, shift)
    if factor is not None and np.all(_residual_row_sums(mid, rad, shift, factor, weights) < shift):
        return Definiteness.PROVED
    return Definiteness.UNDECIDED


def _residual_row_sums(mid: Floats, rad: Floats, shift: Floats, factor: Floats, weights: Floats) -> Floats:
    """Bound Σⱼ |S - diag(shift) - RRᵀ|ᵢⱼ wⱼ/wᵢ from above, for every S within mid ± rad."""
    size = len(mid)
    product = factor @ factor.T
    magnitude = np.abs(factor)
    spread = inflated(magnitude @ inflated(weights @ magnitude, size), size)
    sums = gamma(size) * spread
    for rows in row_slices(size, size):
        residual = mid[rows] - product[rows]
        own = (np.arange(len(residual)), np.arange(size)[rows])
        unshifted = np.abs(residual[own])
        residual[own] -= shift[rows]
        residual = np.abs(residual) + rad[rows]
        residual[own] += UNIT * unshifted
        sums[rows] += inflated(residual) @ weights
    return inflated(inflated(sums, size + 2) / weights)


def approx_scale_and_noise(mid: Floats, rad: Floats) -> tuple[Floats, float]:
    """Return the scaling that `prove_definite` uses, and the size of the rounding in the scaled matrix."""
    weights = _approx_weights(mid, rad)
    return weights, float((_approx_shift(rad, weights) * weights**2).max())


def _approx_weights(mid: Floats, rad: Floats) -> Floats:
    # A diagonal entry that came from cancellation is as uncertain as the larger numbers behind it.
    weights: Floats = 1 / np.sqrt(np.abs(np.diagonal(mid)) + np.diagonal(rad) * 2.0**46)
    return weights


def _approx_shift(rad: Floats, weights: Floats) -> Floats:
    shift: Floats = (1.1 * (rad @ weights) + 1.5 * len(rad) * (len(rad) + 8) * UNIT / weights) / weights
    return shift + 2.0**-480 * (weights.sum() + 1) / weights


def _approx_factor(mid: Floats, shift: Floats) -> Floats | None:
    shifted = mid.copy()
    shifted[np.diag_indices(len(mid))] -= shift
    try:
        return np.asarray(np.linalg.cholesky(shifted), dtype=np.float64)
    except np.linalg.LinAlgError:
        return None


@np.errstate(all="ignore")
def approx_schur(mid: Floats, rad: Floats, pivots: int, slack: int) -> Floats | None:
    """Return a Schur complement, lowered by what `prove_definite` will need to see past the rounding."""
    shift = 3 * slack * _approx_shift(rad, _approx_weights(mid, rad))
    factor = _approx_factor(mid[:pivots, :pivots], shift[:pivots])
    if factor is None or not np.isfinite(factor).all():
        return None
    coupling = np.linalg.solve(factor, mid[:pivots, pivots:])
    removed = coupling.T @ coupling
    later = 3 * slack * len(mid) * (len(mid) + 8) * UNIT * np.diagonal(removed)
    hint = mid[pivots:, pivots:] - removed - np.diag(shift[pivots:] + later)
    return (hint + hint.T) / 2
