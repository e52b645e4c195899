"""More digits for any choice of rows and test points keep the enclosures true, and narrow those chosen."""

from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq

from tests.support.drawn_fits import (
    concluded,
    draw_fit,
    dual_evidence,
    randoms,
    two_points,
    weight_evidence,
    with_some_digits,
)
from tests.support.exact_fit import ZERO
from tests.support.fit_refutation import false_of_fit
from verified.arithmetic.rationals import Rationals
from verified.check.evidence import Digits, EvidenceError, FitEvidence
from verified.check.optimum.scores import sharing_a_space


def test_any_digits_enclose_the_exact_model():
    for random in randoms(70):
        truth = draw_fit(random, scales=random.choice([(1, 1), (fmpq(1, 3), 10**5)]))
        has_weights = truth.power == 2 and truth.fit.objective.kernel.name == "linear"
        evidence = (weight_evidence if has_weights else dual_evidence)(random, truth)
        if truth.fit.precomputed and max(truth.among_examples.ravel()) > 100:
            continue  # floats cannot prove such a kernel definite
        assert false_of_fit(truth, concluded(truth.fit, with_some_digits(random, evidence, truth.fit))) == []


def test_digits_on_every_row_undo_the_cancellation_of_a_large_column():
    blurred = 0
    for random in randoms(20):
        truth = draw_fit(random, ("linear", "polynomial"), ("hinge", "one group"), (1, fmpq(10**7, 3)))
        fit = truth.fit
        evidence = dual_evidence(random, truth, (ZERO,))
        blurred += concluded(fit, evidence).near.spread > 1e-6
        digits = Digits(256, np.arange(len(fit.rows))[::-1], np.arange(fit.test_count))
        found = concluded(fit, replace(evidence, digits=digits))
        assert found.near.spread < 1e-40
        assert false_of_fit(truth, found) == []
    assert blurred >= 8


@pytest.mark.parametrize(
    ("bits", "rows", "tests", "cause"),
    [
        (64, [0], [0], "the bits"),
        (128, [0, 0], [0], "digits.rows"),
        (128, [2], [0], "digits.rows"),
        (128, [0], [-1], "digits.tests"),
    ],
)
def test_digits_out_of_range_are_refused(bits, rows, tests, cause):
    digits = Digits(bits, np.array(rows), np.array(tests))
    with pytest.raises(EvidenceError, match=cause):
        concluded(two_points(), FitEvidence(Rationals.of([1, 1]), digits=digits))


def test_too_many_scores_in_arb_are_refused(monkeypatch):
    monkeypatch.setattr("verified.check.optimum.scores.MOST_PRECISE_TERMS", 1)
    digits = Digits(128, np.arange(2), np.arange(2))
    with pytest.raises(EvidenceError, match="too many scores"):
        concluded(two_points(), FitEvidence(Rationals.of([1, 1]), digits=digits))


def test_fits_share_a_space_only_with_the_same_examples_test_points_and_kernel():
    fit = two_points()
    other = Rationals.of([[2], [3]])
    precomputed = two_points("precomputed", [[1, 0], [0, 1]])
    fits = [
        fit,
        replace(fit, examples=other),
        replace(fit, test=other),
        replace(fit, objective=two_points("rbf").objective),
        replace(fit, objective=two_points(bias=fmpq(1)).objective),
        precomputed,
        precomputed,
    ]
    assert sharing_a_space(fits) == [[0, 4], [1], [2], [3], [5], [6]]
