"""Positive definiteness in float64, with more bits only along the directions that float64 cannot resolve."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import LinAlgError, eigh, qr

from verified.arithmetic.ball import Ball, Definiteness
from verified.arithmetic.cholesky import approx_scale_and_noise
from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.rationals import Floats, Indices

# An eigenvalue counts as weak up to this multiple of the rounding. The rest needs room to spare.
_WEAK = 100.0


def prove_definite(matrix: Ball, precise_times: Callable[[Floats], Ball]) -> Definiteness:
    """Return PROVED only if S ≻ 0, for a symmetric S in `matrix` with SV in `precise_times(V)`.

    W is the identity with some columns replaced by V. WᵀSW ≻ 0 implies S ≻ 0 whatever V is.
    """
    ball = FLOAT64.enclose(matrix)
    found = _approx_weak_directions(ball.mid, ball.rad)
    if found is None:
        return Definiteness.UNDECIDED
    directions, replaced = found
    rest = np.setdiff1d(np.arange(len(ball)), replaced[: directions.shape[1]])
    image = precise_times(directions)
    head, cross = FLOAT64.enclose(image.T @ directions), FLOAT64.enclose(image[rest])
    upper, lower = FLOAT64.join([head, cross.T], 1), FLOAT64.join([cross, ball[np.ix_(rest, rest)]], 1)
    return FLOAT64.prove_definite(FLOAT64.join([upper, lower]))


@np.errstate(all="ignore")
def _approx_weak_directions(mid: Floats, rad: Floats) -> tuple[Floats, Indices] | None:
    """Return the weak eigenvectors, and the coordinates ranked by how well they stand for them."""
    scale, noise = approx_scale_and_noise(mid, rad)
    try:
        vectors = eigh(mid * scale * scale[:, None], subset_by_value=(-np.inf, _WEAK * noise))[1]
    except (LinAlgError, ValueError):
        return None
    if not (0 < 2 * vectors.shape[1] <= len(mid) and np.isfinite(vectors).all()):
        return None
    return vectors * scale[:, None], qr(vectors.T, mode="r", pivoting=True)[1].astype(np.intp)
