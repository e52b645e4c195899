"""Further evidence that narrows one fit's enclosures. Each remedy returns None where it does not apply."""

from dataclasses import replace

import numpy as np
from scipy import linalg

from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.numbers import round_down, to_rational
from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Floats, Rationals
from verified.check.evidence import Digits, FitEvidence
from verified.check.optimum.duality import face_matrix, gap_terms, open_rows, unlike_rows
from verified.check.optimum.exact_model import FitConclusions
from verified.check.optimum.neighbourhood import Neighbourhood, surplus
from verified.check.optimum.primal import MOST_SCALED_COLUMNS, primal_curvature
from verified.check.optimum.scores import score_fits, with_room
from verified.check.optimum.space import KernelSpace, LinearSpace
from verified.problem.losses import HINGE

_LARGEST_FACE = 4000  # rows, whose kernel is factored
_SAFELY_INSIDE = 1e-5  # of the margin; a row nearer to it may leave it within the ellipsoid
_BITS = 256
_NEGLIGIBLE_GAP = 1e-100  # a term that is exactly 0 is enclosed a little above it
_SHARED_ROUNDING = 100  # times as wide: fits that share a space are scored by one matrix product
_ROUNDING = 2e-10  # a test score with a wider rounding error may get more digits


def with_curvature(evidence: FitEvidence, near: Neighbourhood) -> FitEvidence | None:
    """Bound the kernel among the free rows from below, which spares the radius its square root."""
    if not isinstance(near.space, KernelSpace) or near.fit.objective.loss != HINGE:
        return None
    assert evidence.reference is not None
    face = unlike_rows(near, open_rows(near, evidence.reference))
    if len(face) > _LARGEST_FACE:
        return None
    least = _least_eigenvalue(face_matrix(near, face).approx()) if len(face) else 1.0
    return replace(evidence, curvature=round_down(to_rational(least / 2), 2)) if least > 0 else None


@np.errstate(all="ignore")
def with_diagonal(evidence: FitEvidence, near: Neighbourhood) -> FitEvidence | None:
    """Give each column its own scale: a multiple of the curvature's diagonal that lies below it."""
    space = near.space
    assert isinstance(space, LinearSpace)
    if len(space.example_columns) >= MOST_SCALED_COLUMNS:
        return None
    fit = near.fit
    margins = surplus(fit.rows, near.scores[fit.rows.examples] + near.bias_weight * fit.objective.bias)
    inside = np.flatnonzero(margins.upper() < -_SAFELY_INSIDE)
    curvature = primal_curvature(fit, space, FLOAT64, inside).approx()
    scales = np.sqrt(curvature.diagonal())
    least = _least_eigenvalue(curvature / np.outer(scales, scales))
    return replace(evidence, diagonal=Rationals(least / 2 * scales**2)) if least > 0 else None


def with_digits(
    evidence: FitEvidence, found: FitConclusions, most_terms: int, bits: int = _BITS
) -> FitEvidence | None:
    """List the rows that add to the gap in floats, and the test points whose scores floats blur."""
    fit = found.near.fit
    space = found.near.space
    nothing = np.zeros(0, dtype=np.intp)
    unlisted = replace(evidence, digits=Digits(bits, nothing, nothing))
    (scores,) = score_fits(space, [fit], [unlisted], found.near.scores.arithmetic, with_room)
    assert evidence.reference is not None
    margins = gap_terms(fit, unlisted, scores)[0]
    blur = _SHARED_ROUNDING * Range.of(margins).approx_width()
    margins = margins.widened(blur)
    terms = fit.objective.loss.gap(margins, evidence.reference, fit.rows.costs)
    rows = np.flatnonzero(terms.upper() > _NEGLIGIBLE_GAP)
    sides = (scores.reference, scores.model)
    affordable = int(most_terms / max(1.0, *(space.terms(side.function) for side in sides)))
    spare = affordable - len(np.unique(space.examples[fit.rows.examples[rows]]))
    if spare < 0:
        return None
    rounding = np.max([Range.of(side.scores[space.tests]).approx_width() for side in sides], axis=0)
    blurred = np.flatnonzero(~(rounding <= _ROUNDING))
    # Those nearest to a change of sign come first, in case not all can be had.
    centre = (
        scores.reference.scores[space.tests].approx()
        + Rationals.of(evidence.intercepts or (0,)).nearest.mean()
    )
    nearness = np.minimum(np.abs(centre), np.abs(found.model_scores.low))[blurred] / rounding[blurred]
    tests = np.sort(blurred[np.argsort(nearness)[:spare]])
    return replace(evidence, digits=Digits(bits, rows, tests))


def _least_eigenvalue(matrix: Floats) -> float:
    if not np.isfinite(matrix).all():
        return 0.0
    return float(linalg.eigvalsh(matrix, subset_by_index=(0, 0))[0])
