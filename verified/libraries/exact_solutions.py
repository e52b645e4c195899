"""The nearest optimum in floats, put into the library's own form and held against the proof."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from verified.arithmetic.numbers import to_rational
from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Floats, Mask, Rationals
from verified.arithmetic.sparse import SparseRationals
from verified.check.evidence import FitEvidence
from verified.check.optimum.exact_model import FitConclusions
from verified.check.optimum.predictions import ModelConclusions
from verified.data.messages import counted
from verified.errors import InputError
from verified.libraries.float_scores import float_scores
from verified.libraries.libsvm import stored_fit
from verified.libraries.record import LibraryFit, Rebuilt
from verified.problem.fits.fitted_model import Fit, StoredSolution


def rebuilt_exactly(fitted: LibraryFit, evidence: Sequence[FitEvidence], found: ModelConclusions) -> Rebuilt:
    """Return the exact model. Its losses say where its own floats do not predict as the proof says."""
    solutions = list(map(_solution, fitted.model.fits, evidence, found.fits))
    rebuilt = fitted.rebuild(solutions)
    wrong = int(_ruled_out(found, rebuilt, solutions).sum())
    if not wrong:
        return rebuilt
    loss = (
        f"floats cannot carry the exact model: as its library computes, {counted(wrong, 'prediction')} "
        f"of {fitted.model.test_count:,} are not the proved ones; scale the features and fit again"
    )
    return replace(rebuilt, losses=(*rebuilt.losses, loss))


def _solution(fit: Fit, evidence: FitEvidence, found: FitConclusions) -> StoredSolution:
    """A free intercept goes with support vectors, and any other with weights."""
    if found.selection is not None:
        return _at_the_evidence(fit, evidence, found.selection.excluded)
    if not np.isfinite(found.nearest_scores).all():
        raise InputError(
            "there is no exact model to give, as its scores could not be enclosed; see the report"
        )
    intercepts = (to_rational(float(_centre(found.nearest_intercept))),)
    if not fit.rows.groups:
        assert found.weights is not None
        columns = fit.examples.used_columns()
        values = Rationals(_centre(found.weights))
        weights = SparseRationals.of_entries(
            np.zeros(len(columns)), columns, values, (1, fit.examples.shape[1])
        )
        intercepts = intercepts if fit.objective.bias else (to_rational(0),)
        return StoredSolution(np.array([0]), Rationals(np.ones(1)), intercepts, weights)
    assert evidence.reference is not None
    unit = 1.0 if found.nearest_unit is None else _centre(found.nearest_unit)
    by_example = np.bincount(fit.rows.examples, evidence.reference.nearest * fit.rows.signs) / unit
    support = np.flatnonzero(by_example)
    return StoredSolution(support, Rationals(by_example[support]), intercepts)


def _at_the_evidence(fit: Fit, evidence: FitEvidence, excluded: Mask) -> StoredSolution:
    """Return a Lasso's point, with its best intercept. Where features are tied, it is one optimizer."""
    assert evidence.face is not None and evidence.weights is not None
    values = np.where(excluded[evidence.face], 0.0, evidence.weights.nearest)
    shape = (1, fit.examples.shape[1])
    weights = SparseRationals.of_entries(np.zeros(len(values)), evidence.face, Rationals(values), shape)
    bare = StoredSolution(np.array([0]), Rationals(np.ones(1)), (to_rational(0),), weights)
    if not fit.objective.free_intercept:
        return bare
    used = SparseRationals.of(fit.examples.on_columns(weights.columns)).approx()
    errors = fit.rows.targets.nearest - used @ weights.values.nearest
    return replace(bare, intercepts=(to_rational(errors @ fit.rows.costs.nearest),))


def _centre(ends: Range) -> Floats:
    return ends.low / 2 + ends.high / 2


def _ruled_out(found: ModelConclusions, rebuilt: Rebuilt, solutions: Sequence[StoredSolution]) -> Mask:
    model = found.model
    if rebuilt.predicted is not None:
        return ~model.rule.right(model.tasks, found.nearest_scores, rebuilt.predicted, found.arithmetic)[1]
    columns = [
        float_scores(stored_fit(fit.objective, solution, fit.examples, fit.targets, fit.weights, fit.test))
        for fit, solution in zip(model.fits, solutions, strict=True)
    ]
    scores = Range.of(found.arithmetic.enclose(np.column_stack(columns)))
    return model.rule.verdicts(model.tasks, found.nearest_scores, scores, found.arithmetic)[1]
