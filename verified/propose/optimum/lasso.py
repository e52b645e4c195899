"""The search for evidence about the exact Lasso: in floats first, and sharper where that decides more."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from verified.arithmetic.ladder import ARB_LADDER, Ladder
from verified.arithmetic.rationals import Floats, Mask, Rationals
from verified.check.evidence import Dependency, Digits, FitEvidence
from verified.check.optimum.centred_columns import CentredColumns
from verified.check.optimum.exact_model import FitConclusions
from verified.check.optimum.lasso import LassoPoint, conclude_lasso
from verified.check.optimum.predictions import ModelConclusions
from verified.check.optimum.scores import unchanged, with_room
from verified.check.optimum.selection import stored_coefficients
from verified.memory import fits_in_memory
from verified.problem.fits.fitted_model import Fit, FittedModel
from verified.progress import announce
from verified.propose.optimum.float_lasso import FloatLasso
from verified.propose.optimum.ties import Tableau
from verified.propose.solver.matrix import EPSILON

_AT_THRESHOLD = 1e-12  # of a gradient's scale: a feature this near to its threshold may be tied
_NEAR_THRESHOLD = 1e-4  # and one this near may keep the others from being decided
_WIDE = 1e-5  # of the targets' spread: a wider enclosure of a fitted value is worth narrowing
_LARGE_FACE = 1000
_LARGEST_FACE = 12_000
_BYTES_IN_FACE = 64  # for each entry of its matrix, in the search and the check together
_MOST_PRECISE = 400_000  # entries of the examples; each pass of Arb over them takes a second or two
_REFINEMENTS = 2
_WILD = 1e4  # times the targets: weights that are no use as a start


@dataclass(frozen=True, eq=False)
class _Attempt:
    evidence: FitEvidence
    found: FitConclusions

    @property
    def undecided(self) -> Mask:
        selection = self.found.selection
        assert selection is not None
        tied = selection.tied_among(np.ones_like(selection.excluded))
        return ~(selection.positive | selection.negative | selection.excluded | tied)

    @property
    def bluntness(self) -> tuple[int, float]:
        """The undecided features, and a width in the targets' unit. Ties may widen scores for good."""
        found = self.found
        assert found.selection is not None
        width = np.sqrt(found.primal_optimum.approx_width())
        if not found.selection.ties:
            width = max(width, found.exact_scores.approx_width().max())
        return int(self.undecided.sum()), float(width)


def search_lassos(model: FittedModel, ladder: Ladder) -> tuple[tuple[FitEvidence, ...], ModelConclusions]:
    """Return evidence for each fit, and what the checker concludes from it with room for an audit."""
    attempts = []
    for number, columns in enumerate(CentredColumns.shared(model.fits, ladder[0])):
        several = f" of target {number + 1} of {len(model.fits)}" if len(model.fits) > 1 else ""
        announce(f"locating the exact model{several}")
        attempts.append(_search(model.fits[number], columns))
    found = ModelConclusions(model, [each.found for each in attempts], ladder[0])
    return tuple(each.evidence for each in attempts), found


@np.errstate(all="ignore")
def _search(fit: Fit, columns: CentredColumns) -> _Attempt:
    def attempt(evidence: FitEvidence) -> _Attempt:
        return _Attempt(evidence, conclude_lasso(fit, evidence, columns, with_room))

    def is_sharp(attempt: _Attempt) -> bool:
        undecided, width = attempt.bluntness
        return undecided == 0 and width <= _WIDE * float(np.linalg.norm(lasso.targets))

    lasso = FloatLasso(fit, columns)
    weights = lasso.solved(_start(fit, lasso))
    nearness = lasso.overshoot(lasso.gradient(weights)) / (lasso.lengths * lasso.size(weights))
    candidates = (weights != 0) | ~(nearness < -_AT_THRESHOLD)
    announce("enclosing its coefficients")
    quick = _without_a_factor(lasso, weights, candidates)
    best = attempt(quick or _on_a_basis(lasso, weights, candidates))
    if is_sharp(best):
        return best
    announce("refining the exact model")
    if quick is not None or np.any(best.undecided & ~candidates):
        open_ones = best.undecided & ~(nearness < -_NEAR_THRESHOLD)
        wider = attempt(_on_a_basis(lasso, weights, candidates | open_ones))
        best = min(best, wider, key=lambda each: each.bluntness)
    if not is_sharp(best) and fit.examples.stored <= _MOST_PRECISE:
        for evidence in _with_digits(fit, lasso, best.evidence):
            best = min(best, attempt(evidence), key=lambda each: each.bluntness)
            if is_sharp(best):
                break
    return best


def _start(fit: Fit, lasso: FloatLasso) -> Floats:
    """A model that was fitted to other data may be far worse than 0."""
    weights = stored_coefficients(fit).nearest
    is_sane = np.linalg.norm(weights * lasso.lengths) <= _WILD * np.linalg.norm(lasso.targets)
    return weights if is_sane else np.zeros(len(weights))


def _bare(lasso: FloatLasso, weights: Floats, candidates: Mask) -> FitEvidence:
    """Return the point without a diagonal, which a ridge does not need."""
    face = np.flatnonzero(candidates & ~lasso.constant)
    nothing = np.zeros(0, dtype=np.intp)
    constant = np.flatnonzero(candidates & lasso.constant).tolist()
    dependencies = tuple(Dependency(column, nothing, Rationals.zeros(0)) for column in constant)
    return FitEvidence(weights=Rationals(weights[face]), face=face, dependencies=dependencies)


def _without_a_factor(lasso: FloatLasso, weights: Floats, candidates: Mask) -> FitEvidence | None:
    """Return evidence that takes no matrix to find, if there is a ridge or the columns look independent."""
    bare = _bare(lasso, weights, candidates)
    assert bare.face is not None
    if lasso.ridge:
        return bare
    if not (lasso.is_sparse and len(bare.face) > _LARGE_FACE and _has_room(len(bare.face))):
        return None
    least = lasso.least_curvature(bare.face)
    return replace(bare, diagonal=Rationals(least / 2 * lasso.lengths[bare.face] ** 2)) if least else None


def _has_room(size: int) -> bool:
    return size <= _LARGEST_FACE and fits_in_memory(_BYTES_IN_FACE * size**2)


def _on_a_basis(lasso: FloatLasso, weights: Floats, candidates: Mask) -> FitEvidence:
    bare = _bare(lasso, weights, candidates)
    assert bare.face is not None
    if not _has_room(len(bare.face)):
        return bare
    tableau = Tableau.of(lasso, bare.face)
    if lasso.ridge and len(tableau.others):
        return bare
    if weights[tableau.others].any():
        signs = lasso.signs(weights, lasso.gradient(weights))
        weights = tableau.gathered(lasso, weights, signs)
        basis = tableau.basis
        slopes = lasso.gradient(weights)[basis] + lasso.l1 * signs[basis]
        noise = EPSILON * lasso.size(weights)
        weights[basis] += lasso.step(basis, weights[basis], signs[basis], slopes, noise)
    diagonal = tableau.diagonal(lasso)
    return FitEvidence(
        weights=Rationals(weights[tableau.basis]),
        diagonal=None if diagonal is None else Rationals(diagonal),
        face=tableau.basis,
        dependencies=(*bare.dependencies, *tableau.dependencies(lasso)),
    )


def _with_digits(fit: Fit, lasso: FloatLasso, evidence: FitEvidence) -> Iterator[FitEvidence]:
    """Yield ever closer points on the same face, from gradients in Arb."""
    face = evidence.face
    values = evidence.weights
    assert face is not None and values is not None
    columns = CentredColumns(fit, ARB_LADDER[0])
    nothing = np.zeros(0, dtype=np.intp)
    for _ in range(_REFINEMENTS):
        gradient = LassoPoint.of(fit, columns, face, values, unchanged).gradient[face]
        signs = lasso.signs(values.signs(), gradient.approx())
        slopes = (gradient + columns.arithmetic.enclose(signs) * fit.objective.penalty.l1).approx()
        step = lasso.step(face, values.nearest, signs, slopes, 0.0)
        if not np.isfinite(step).all():
            return
        moved = values - Rationals(-step)
        vanishes = (step == -values.nearest) | (lasso.has_signs & (moved.signs() * signs < 0))
        values = moved.replaced(vanishes, Rationals.zeros(len(face)))
        yield replace(evidence, weights=values, digits=Digits(128, nothing, nothing))
