"""The search for evidence about the exact model: in floats first, and sharper where that decides more."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from flint import fmpq

from verified.arithmetic.ball import Arithmetic
from verified.arithmetic.ladder import Ladder
from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Floats, Rationals
from verified.check.evidence import FitEvidence
from verified.check.optimum.exact_model import FitConclusions, conclude_fit
from verified.check.optimum.predictions import ModelConclusions, is_small
from verified.check.optimum.scores import (
    MOST_PRECISE_TERMS,
    FitScores,
    score_fits,
    sharing_a_space,
    space_of,
    with_room,
)
from verified.check.optimum.space import LinearSpace, Space
from verified.problem.fits.fitted_model import Fit, FittedModel
from verified.problem.fits.rows import Rows
from verified.problem.gram import Gram
from verified.problem.losses import SQUARED_HINGE, Loss
from verified.problem.threads import side_by_side
from verified.progress import announce
from verified.propose.optimum.bordered import proposed_test_bound
from verified.propose.optimum.dual_point import DualPoint, approach
from verified.propose.optimum.lasso import search_lassos
from verified.propose.optimum.precise_point import BITS, precise_point
from verified.propose.optimum.sharpening import with_curvature, with_diagonal, with_digits
from verified.propose.optimum.warm_start import dual_start, weight_start

# Widths of a score's enclosure, beside a margin of 1.
TIE = 1e-9  # a row that stays undecided with narrower scores is at a tie
_FLOAT_TIE = 3e-14  # of an intercept: no score that it is added to is enclosed much more narrowly
_WIDE = 1e-4  # a wider one is narrowed even if no prediction depends on it
_WORTH_THREADS = 100_000  # features of a linear model; the solver spends less on fewer than Python does
_CHEAP_TERMS = 1_000_000  # a few seconds of Arb, which that is worth


def search_model(model: FittedModel, ladder: Ladder) -> tuple[tuple[FitEvidence, ...], ModelConclusions]:
    """Return evidence for each fit, and what the checker concludes from it with room for an audit."""
    if model.selects:
        return search_lassos(model, ladder)
    arithmetic = ladder[0]
    groups = sharing_a_space(model.fits)
    searches = _searches(model, groups, arithmetic)
    announce("enclosing its scores")
    conclusions = _concluded(searches, groups, arithmetic)
    while True:
        found = ModelConclusions(model, list(conclusions), arithmetic)
        deciding = open_widths(found).max(axis=0, initial=0) > tie_widths(found)
        wide = ~(score_widths(found).max(axis=0) <= _WIDE)
        blunt = [
            number for number in np.flatnonzero(deciding | wide).tolist() if not searches[number].exhausted
        ]
        if not blunt:
            break
        announce("refining the exact model")
        for number in blunt:
            conclusions[number] = searches[number].sharpen(conclusions[number], bool(deciding[number]))
    # An audit takes the fits of a space together, and rounds otherwise than one fit alone does.
    shared = [group for group in groups if len(group) > 1 and any(searches[each].moved for each in group)]
    for group in shared:
        for number, each in zip(group, _concluded_together(searches, group, arithmetic), strict=True):
            conclusions[number] = each
    return tuple(search.evidence for search in searches), ModelConclusions(model, conclusions, arithmetic)


def search_dual_point(model: FittedModel, ladder: Ladder) -> tuple[tuple[FitEvidence], ModelConclusions]:
    """Search as the second format allows: one fit, a bare dual point, and Arb for the whole check or none."""
    (search,) = _searches(model, [[0]], ladder[0])
    evidence = search.dual_evidence(search.point)
    found = ModelConclusions(model, [search.concluded(evidence, ladder[0])], ladder[0])
    while open_widths(found).max(initial=0) > TIE or not score_widths(found).max() <= _WIDE:
        point = next(search.points, None)
        if point is None or not is_small(model, [refined := search.dual_evidence(point)]):
            break
        sharper = ModelConclusions(model, [search.concluded(refined, ladder[1])], ladder[1])
        if not _width(sharper.fits[0]) < _width(found.fits[0]):
            break
        evidence = refined
        found = sharper
    return (evidence,), found


def score_widths(found: ModelConclusions) -> Floats:
    return np.maximum(_relative_widths(found.nearest_scores), _relative_widths(found.model_scores))


def tie_widths(found: ModelConclusions) -> Floats:
    """Return, for each fit, the width of a score at which a row that stays undecided is at a tie."""
    intercepts = Range.columns([fit.nearest_intercept for fit in found.fits])
    return np.maximum(TIE, _FLOAT_TIE * _least_sizes(intercepts))


def open_widths(found: ModelConclusions) -> Floats:
    """Return a row for each undecided test point, with the widths of the scores that could settle it."""
    same, different = found.nearest_agreement
    undecided = ~same & ~different
    widths = []
    for scores in (found.nearest_scores, found.model_scores):
        own = scores.at(undecided)
        is_open = found.model.rule.approx_open_scores(found.model.tasks, own, found.arithmetic)
        widths.append(np.where(is_open, own.approx_width(), 0.0))
    return np.maximum(*widths)


@dataclass(eq=False)
class _FitSearch:
    """The best evidence so far for one fit, and the ever closer points that the solver has left."""

    fit: Fit
    space: Space
    points: Iterator[DualPoint]
    point: DualPoint
    evidence: FitEvidence
    scores: FitScores | None = None  # of the evidence
    moved: bool = False  # whether they were found for this fit alone
    shaped: bool = False  # whether the curvature has been tried
    refined: bool = False  # whether more digits have been tried
    exhausted: bool = False

    def dual_evidence(self, point: DualPoint) -> FitEvidence:
        return FitEvidence(point.point, point.intercepts, test_bound=self.evidence.test_bound)

    def concluded(self, evidence: FitEvidence, arithmetic: Arithmetic) -> FitConclusions:
        (scores,) = score_fits(self.space, [self.fit], [evidence], arithmetic, with_room)
        return conclude_fit(self.fit, evidence, scores, with_room)

    def sharpen(self, found: FitConclusions, is_deciding: bool) -> FitConclusions:
        """Try the next remedy, and return the better conclusions. A prediction is worth more work."""
        candidate = self._next_evidence(found, is_deciding)
        if candidate is None:
            return found
        scores = self.scores
        if scores is None or candidate.digits is not None:  # a curvature alone changes no score
            arithmetic = found.near.scores.arithmetic
            (scores,) = score_fits(self.space, [self.fit], [candidate], arithmetic, with_room)
        sharper = conclude_fit(self.fit, candidate, scores, with_room)
        if not (_width(sharper), sharper.near.spread) < (_width(found), found.near.spread):
            return found
        self.evidence = candidate
        self.moved |= scores is not self.scores
        self.scores = scores
        return sharper

    def _next_evidence(self, found: FitConclusions, is_deciding: bool) -> FitEvidence | None:
        if not self.shaped:
            self.shaped = True
            shape = with_curvature if self.evidence.weights is None else with_diagonal
            return shape(self.evidence, found.near)
        most_terms = MOST_PRECISE_TERMS if is_deciding else _CHEAP_TERMS
        point = next(self.points, None)
        if point is None and not self.refined:  # floats found the very optimum, and only its check is blurred
            point = self.point
        self.refined = True
        if point is not None:
            self.point = point
            candidate = with_digits(self.dual_evidence(point), found, most_terms)
            self.exhausted = candidate is None
            return candidate
        self.exhausted = True
        point = precise_point(*_dual(self.fit, self.space), self.point.point) if is_deciding else None
        return None if point is None else with_digits(self.dual_evidence(point), found, most_terms, BITS)


def _searches(model: FittedModel, groups: Sequence[list[int]], arithmetic: Arithmetic) -> list[_FitSearch]:
    announce("locating the exact model")
    searches: dict[int, _FitSearch] = {}
    for group in groups:
        fits = [model.fits[number] for number in group]
        bound = proposed_test_bound(fits[0]) if fits[0].precomputed else None
        space = space_of(fits, bound, arithmetic)
        is_large = isinstance(space, LinearSpace) and space.features.stored >= _WORTH_THREADS
        searches |= zip(group, side_by_side(partial(_begun, space, bound), fits, is_large), strict=True)
    return [searches[number] for number in range(len(model.fits))]


def _begun(space: Space, test_bound: fmpq | None, fit: Fit) -> _FitSearch:
    points = approach(*_dual(fit, space), dual_start(fit), weight_start(fit, space))
    point = next(points)
    evidence = replace(_first_evidence(fit, space, point), test_bound=test_bound)
    return _FitSearch(fit, space, points, point, evidence)


def _dual(fit: Fit, space: Space) -> tuple[Gram, fmpq, Rows, Loss]:
    """Return the fit as the solvers take it, on the kernel among its own examples."""
    own, examples = np.unique(fit.rows.examples, return_inverse=True)
    gram = space.gram(space.examples[own])
    return gram, fit.objective.bias, replace(fit.rows, examples=examples), fit.objective.loss


def _first_evidence(fit: Fit, space: Space, point: DualPoint) -> FitEvidence:
    """Weights are the shorter evidence, and do not suffer from the columns' scales."""
    if point.weights is None or fit.objective.loss != SQUARED_HINGE:
        return FitEvidence(point.point, point.intercepts)
    assert isinstance(space, LinearSpace)
    bias_weight = point.weights[-1:] if fit.objective.bias else Rationals.zeros(1)
    return FitEvidence(weights=Rationals.joined([point.weights[space.example_places], bias_weight]))


def _concluded(
    searches: Sequence[_FitSearch], groups: Sequence[list[int]], arithmetic: Arithmetic
) -> list[FitConclusions]:
    found: dict[int, FitConclusions] = {}
    for group in groups:
        found |= zip(group, _concluded_together(searches, group, arithmetic), strict=True)
    return [found[number] for number in range(len(searches))]


def _concluded_together(
    searches: Sequence[_FitSearch], group: list[int], arithmetic: Arithmetic
) -> list[FitConclusions]:
    fits = [searches[number].fit for number in group]
    evidence = [searches[number].evidence for number in group]
    scores = score_fits(searches[group[0]].space, fits, evidence, arithmetic, with_room)
    for number, own in zip(group, scores, strict=True):
        searches[number].scores = own
    return [conclude_fit(*each, with_room) for each in zip(fits, evidence, scores, strict=True)]


def _width(found: FitConclusions) -> float:
    return float(_relative_widths(found.nearest_scores).max() + _relative_widths(found.model_scores).max())


def _relative_widths(scores: Range) -> Floats:
    """A score of 1e25 is never known to within 1, and that must not hide the progress on the others."""
    return scores.approx_width() / np.maximum(_least_sizes(scores), 1.0)


def _least_sizes(values: Range) -> Floats:
    return np.maximum(np.maximum(values.low, -values.high), 0.0)
