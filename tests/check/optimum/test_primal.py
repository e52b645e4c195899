"""Any weights enclose the squared hinge's exact model, and a true diagonal frees that from the scales."""

from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq

from tests.support.drawn_fits import (
    concluded,
    draw_fit,
    given_rows,
    randoms,
    some_arithmetic,
    two_points,
    weight_evidence,
)
from tests.support.exact_fit import ExactFit
from tests.support.fit_refutation import false_of_fit
from verified.arithmetic.rationals import Rationals
from verified.check.evidence import EvidenceError, FitEvidence
from verified.problem.losses import SQUARED_HINGE

SCALES = [(1, 1), (1, 1), (fmpq(1, 10**6), 10**9), (30, 1)]


def drawn(random):
    return draw_fit(random, ("linear",), ("squared hinge",), random.choice(SCALES))


def diagonal_below(truth, rows, share):
    """Return this share of the largest multiple of its own diagonal that lies below these rows' curvature."""
    fit = truth.fit
    points = truth.examples[np.ix_(fit.rows.examples[rows], fit.examples.used_columns())].astype(float)
    points = np.column_stack([points, np.full(len(points), float(truth.bias))])
    curvature = np.eye(points.shape[1]) + 2 * (points.T * truth.costs[rows].astype(float)) @ points
    scales = np.sqrt(curvature.diagonal())
    least = max(np.linalg.eigvalsh(curvature / np.outer(scales, scales))[0], 1e-30)
    return Rationals(share * least * scales**2)


def test_any_weights_enclose_the_exact_model():
    for random in randoms(50):
        truth = drawn(random)
        found = concluded(truth.fit, weight_evidence(random, truth), some_arithmetic(random))
        assert false_of_fit(truth, found) == []


def test_any_diagonal_encloses_the_exact_model_and_a_true_one_is_used():
    used = 0
    for random in randoms(60):
        truth = drawn(random)
        evidence = weight_evidence(random, truth)
        inside = truth.surplus(truth.row_scores, []) < 0
        for rows, share in (
            (inside, 0.99),
            (inside, 1.9),
            (np.ones_like(inside), random.choice((0.99, 100))),
        ):
            diagonal = diagonal_below(truth, rows, share)
            found = concluded(truth.fit, replace(evidence, diagonal=diagonal), some_arithmetic(random))
            assert false_of_fit(truth, found) == []
            used += found.near.bias_square.approx() != 1
    assert used >= 25


def test_a_row_that_may_leave_the_margin_gives_no_curvature():
    """At w = 0 both rows curve the objective by 20,200, but the large one stops doing so at w = 1/10."""
    fit = two_points(features=[[10], [-1]], loss=SQUARED_HINGE)
    evidence = FitEvidence(weights=Rationals.of([0, 0]), diagonal=Rationals.of([20_000, "1/2"]))
    assert false_of_fit(ExactFit(fit), concluded(fit, evidence)) == []


def test_a_row_may_leave_the_margin_along_the_bias_alone():
    plain = two_points(features=[[0], [0]], loss=SQUARED_HINGE, bias=fmpq(1))
    fit = given_rows(plain, [0, 1], [1, 1], ["1/10", 10], [100, 1])
    evidence = FitEvidence(weights=Rationals.of([0]), diagonal=Rationals.of([200]))
    assert false_of_fit(ExactFit(fit), concluded(fit, evidence)) == []


def test_a_small_column_keeps_its_own_scale_beside_a_large_bias():
    fit = two_points(features=[["1/1000"], ["-1/1000"]], loss=SQUARED_HINGE, bias=fmpq(10))
    found = concluded(fit, FitEvidence(weights=Rationals.of([0, 0]), diagonal=Rationals.of([1, 30_000])))
    assert found.intercept.approx_width() < 0.1
    assert false_of_fit(ExactFit(fit), found) == []


def test_a_diagonal_gives_narrow_scores_beside_a_huge_column():
    fit = two_points(features=[[10**10], [10**10]], weights=[2, 1], loss=SQUARED_HINGE)
    truth = ExactFit(fit)
    evidence = FitEvidence(weights=Rationals(np.array([float(truth.weights[0]), 0.0])))
    assert concluded(fit, evidence).exact_scores.approx_width().min() > 1
    scaled = concluded(fit, replace(evidence, diagonal=Rationals.of([10**22, "1/2"])))
    assert scaled.exact_scores.approx_width().max() < 1e-12
    assert false_of_fit(truth, scaled) == []


ONES = Rationals.of([1, 1])
SQUARED = {"loss": SQUARED_HINGE}


@pytest.mark.parametrize(
    ("fit", "evidence", "cause"),
    [
        ({}, {}, "squared hinge alone"),
        (SQUARED | {"kernel": "rbf"}, {}, "only the linear kernel"),
        (SQUARED, {"weights": Rationals.of([1, 1, 1])}, "a weight for each"),
        (SQUARED, {"reference": ONES}, "a reference or weights"),
        (SQUARED, {"weights": None}, "a reference or weights"),
        (SQUARED, {"curvature": fmpq(1)}, "without a dual point"),
        (SQUARED, {"intercepts": (fmpq(0),)}, "without a dual point"),
        (SQUARED, {"diagonal": Rationals.of([1])}, "an entry for each"),
        (SQUARED, {"diagonal": Rationals.of([1, -1])}, "must be positive"),
        (SQUARED, {"diagonal": Rationals.of([0, 1])}, "must be positive"),
    ],
)
def test_evidence_out_of_range_is_refused(fit, evidence, cause):
    with pytest.raises(EvidenceError, match=cause):
        concluded(two_points(**fit), FitEvidence(**{"weights": ONES} | evidence))
