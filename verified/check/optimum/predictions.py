"""All that the evidence proves about a whole model: each fit, and the predictions that follow."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import fmpq

from verified.arithmetic.ball import Arithmetic
from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Mask
from verified.check.evidence import FitEvidence, require
from verified.check.optimum.centred_columns import CentredColumns
from verified.check.optimum.exact_model import FitConclusions, conclude_fit
from verified.check.optimum.lasso import MOST_PRECISE_ENTRIES, conclude_lasso
from verified.check.optimum.scores import score_fits, sharing_a_space, space_of, unchanged
from verified.problem.fits.fitted_model import Fit, FittedModel

_FACE_PASSES = 10  # over a Lasso's matrix, to prove it definite


class VerdictMasks(NamedTuple):
    """The test points where two models surely predict alike, and those where they surely do not."""

    same: Mask
    different: Mask


@dataclass(frozen=True, eq=False)
class ModelConclusions:
    """Scores have a row for each test point and a column for each fit."""

    model: FittedModel
    fits: Sequence[FitConclusions]
    arithmetic: Arithmetic

    @cached_property
    def model_scores(self) -> Range:
        return Range.columns([fit.model_scores for fit in self.fits])

    @cached_property
    def exact_scores(self) -> Range:
        return Range.columns([fit.exact_scores for fit in self.fits])

    @cached_property
    def nearest_scores(self) -> Range:
        return Range.columns([fit.nearest_scores for fit in self.fits])

    @cached_property
    def nearest_agreement(self) -> VerdictMasks:
        return self.agreement(self.nearest_scores)

    def agreement(self, scores: Range) -> VerdictMasks:
        """Compare the stored model's predictions with those of any scores in these ranges."""
        return VerdictMasks(
            *self.model.rule.verdicts(self.model.tasks, scores, self.model_scores, self.arithmetic)
        )

    def right(self, scores: Range) -> Range | None:
        """Enclose the number of right predictions. None without the truth."""
        if self.model.truth is None:
            return None
        surely, possibly = self.model.rule.right(self.model.tasks, scores, self.model.truth, self.arithmetic)
        return Range(np.array(float(surely.sum())), np.array(float(possibly.sum())))

    def largest_difference(self, scores: Range) -> Range:
        """Enclose the greatest distance between one of the stored model's scores and its match in these."""
        between = self.arithmetic.between
        distances = Range.not_negative(abs(between(*scores) - between(*self.model_scores)))
        return Range(np.array(distances.low.max()), np.array(distances.high.max()))

    def error(self, scores: Range) -> Range | None:
        """Enclose the mean squared difference from the truth. None without a truth for each score."""
        truth = self.model.truth
        if truth is None or truth.shape != scores.low.shape:
            return None
        errors = (self.arithmetic.between(*scores) - truth).rearranged(np.ravel)
        return Range.not_negative(errors.dot(errors) / fmpq(len(errors)))


def conclude_model(
    model: FittedModel, evidence: Sequence[FitEvidence], arithmetic: Arithmetic
) -> ModelConclusions:
    """Apply the theorems to every fit. Raises EvidenceError on evidence out of range."""
    require(len(evidence) == len(model.fits), "each fit needs its evidence")
    if model.selects:
        triples = zip(model.fits, evidence, CentredColumns.shared(model.fits, arithmetic), strict=True)
        return ModelConclusions(model, [conclude_lasso(*each, unchanged) for each in triples], arithmetic)
    found: dict[int, FitConclusions] = {}
    for numbers in sharing_a_space(model.fits):
        fits = [model.fits[number] for number in numbers]
        own = [evidence[number] for number in numbers]
        require(
            all(each.test_bound is None for each in own[1:]), "only a precomputed kernel has a test_bound"
        )
        space = space_of(fits, own[0].test_bound, arithmetic)
        for number, scores in zip(numbers, score_fits(space, fits, own, arithmetic, unchanged), strict=True):
            found[number] = conclude_fit(model.fits[number], evidence[number], scores, unchanged)
    return ModelConclusions(model, [found[number] for number in range(len(model.fits))], arithmetic)


def is_small(model: FittedModel, evidence: Sequence[FitEvidence]) -> bool:
    """Return whether the whole check may be repeated in Arb. This is a limit on time alone."""
    return sum(map(_entries_visited, model.fits, evidence)) <= MOST_PRECISE_ENTRIES


def _entries_visited(fit: Fit, evidence: FitEvidence) -> int:
    tables = [fit.examples, fit.test, fit.solution.vectors]
    if fit.objective.kernel.name == "linear":
        face = 0 if evidence.face is None or evidence.diagonal is None else len(evidence.face)
        return sum(table.stored for table in tables if table is not None) + _FACE_PASSES * face**2
    support = 0 if evidence.reference is None else int(evidence.reference.nonzero().sum())
    return (len(fit.examples) + fit.test_count) * (support + len(fit.solution.support))
