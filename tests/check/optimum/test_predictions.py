"""Several fits that share their tables: any evidence gives true conclusions, and true verdicts."""

from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq

from tests.support.drawn_fits import (
    draw_classifier,
    draw_other_model,
    dual_evidence,
    randoms,
    some_arithmetic,
    two_points,
    weight_evidence,
    with_some_digits,
)
from tests.support.fit_refutation import false_of_fit, false_of_model, holds
from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.ladder import proving
from verified.arithmetic.rationals import Rationals
from verified.check.evidence import EvidenceError, FitEvidence
from verified.check.optimum.predictions import conclude_model
from verified.problem.fits.fitted_model import FittedModel
from verified.problem.fits.prediction_rules import Highest
from verified.propose.model_claims import whole_model_claims


def any_evidence(random, truth):
    errors = (fmpq(0), fmpq(1, 10**6), fmpq(1, 100))
    may_have_weights = truth.power == 2 and truth.fit.objective.kernel.name == "linear"
    draw = random.choice((weight_evidence, dual_evidence)) if may_have_weights else dual_evidence
    evidence = draw(random, truth, errors)
    return with_some_digits(random, evidence, truth.fit) if random.random() < 0.3 else evidence


@pytest.mark.parametrize("draw", [draw_classifier, draw_other_model])
def test_any_evidence_gives_true_conclusions_about_a_whole_model(draw):
    verdicts = np.zeros(2)
    for random in randoms(35):
        model, truths = draw(random)
        with proving("auto"):
            evidence = [any_evidence(random, truth) for truth in truths]
            found = conclude_model(model, evidence, some_arithmetic(random))
            claims = whole_model_claims(found, np.zeros(model.test_count, dtype=bool))
        assert not any(map(false_of_fit, truths, found.fits))
        assert false_of_model(model, truths, claims) == []
        for corner in (0, -1):
            columns = [truth.scores(truth.corners[corner]) for truth in truths]
            if all(column is not None for column in columns):
                assert holds(found.exact_scores, np.column_stack(columns), truths[0].slack)
        verdicts += np.sum(found.nearest_agreement, axis=1)
    assert verdicts.min() >= 10


def test_each_fit_needs_evidence_of_its_own_kind():
    fit = two_points()
    tasks = [replace(fit.objective.task, positive=each, negative=None) for each in (0, 1)]
    model = FittedModel(
        tuple(replace(fit, objective=replace(fit.objective, task=each)) for each in tasks), Highest()
    )
    evidence = FitEvidence(Rationals.of([1, 1]))
    with pytest.raises(EvidenceError, match="each fit needs"):
        conclude_model(model, [evidence], FLOAT64)
    with pytest.raises(EvidenceError, match="only a precomputed"):
        conclude_model(model, [evidence, replace(evidence, test_bound=fmpq(1))], FLOAT64)
