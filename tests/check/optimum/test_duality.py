"""Any feasible dual point encloses the exact model, and a face's curvature only narrows the enclosure."""

from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq

from tests.support.drawn_fits import (
    concluded,
    draw_fit,
    dual_evidence,
    given_rows,
    randoms,
    some_arithmetic,
    two_points,
)
from tests.support.exact_fit import ExactFit, exact_array
from tests.support.fit_refutation import false_of_fit
from verified.arithmetic.rationals import Rationals
from verified.check.evidence import EvidenceError, FitEvidence
from verified.check.optimum.duality import face_matrix, open_rows, unlike_rows
from verified.problem.losses import SQUARED_HINGE


def spread_of(found):
    return exact_array([found.near.spread])[0]


def test_any_feasible_point_encloses_the_exact_model_by_its_very_gap():
    for random in randoms(120):
        truth = draw_fit(random)
        evidence = dual_evidence(random, truth)
        found = concluded(truth.fit, evidence, some_arithmetic(random))
        assert false_of_fit(truth, found) == []

        point = evidence.reference.exact()
        value = truth.primal(truth.square_of(point), truth.scores_of(point), evidence.intercepts)
        gap = value - truth.dual(point)
        assert truth.square_of(point - truth.point) <= gap <= spread_of(found) + truth.slack
        assert spread_of(found) <= gap + (1 + gap) / 10**9
        if truth.power == 1:
            assert np.delete(point == truth.point, open_rows(found.near, evidence.reference)).all()


def test_any_curvature_encloses_the_exact_model_and_a_true_one_often_narrows_it():
    narrowed = 0
    for random in randoms(80):
        truth = draw_fit(random, ("polynomial", "rbf", "precomputed"), ("hinge", "one group", "two groups"))
        evidence = dual_evidence(random, truth, (fmpq(1, 10**6), fmpq(1, 1000), fmpq(1, 30), fmpq(1)))
        plain = concluded(truth.fit, evidence)
        face = unlike_rows(plain.near, open_rows(plain.near, evidence.reference))
        least = np.linalg.eigvalsh(face_matrix(plain.near, face).approx())[0] if len(face) else 1
        for share in (0.99, random.choice((1.5, 1e3, 1e9))):
            curvature = exact_array([max(least, 1e-6) * share])[0]
            found = concluded(truth.fit, replace(evidence, curvature=curvature), some_arithmetic(random))
            assert false_of_fit(truth, found) == []
            assert truth.square_of(evidence.reference.exact() - truth.point) <= spread_of(found) + truth.slack
            narrowed += found.near.spread < plain.near.spread / 100
    assert narrowed >= 10


def test_copies_on_the_margin_count_once_in_the_face():
    single = two_points("rbf")
    fit = replace(single, examples=single.examples[[0, 0, 1]], targets=single.targets[[0, 0, 1]])
    truth = ExactFit(fit)
    point = Rationals.of(list(truth.point + fmpq(1, 10**8)))
    assert concluded(fit, FitEvidence(point)).near.spread > 1e-9
    assert concluded(fit, FitEvidence(point, curvature=fmpq(1, 2))).near.spread < 1e-14


def test_rows_are_alike_only_with_one_point_one_group_and_one_score_on_their_margin():
    examples = [0, 0, 0, 0, 1, 0]
    signs = [1, -1, 1, 1, 1, -1]
    targets = [1, -1, 1, 2, 1, -1]
    fit = given_rows(two_points("rbf"), examples, signs, targets, [1] * 6, [[0, 1, 3, 4], [2, 5]])
    near = concluded(fit, FitEvidence(Rationals.zeros(6), (fmpq(0), fmpq(0)))).near
    assert sorted(unlike_rows(near, np.arange(6))) == [0, 2, 3, 4]


def test_the_radius_counts_the_bias_and_the_whole_gap():
    """Here w* = (1, 0) and z gives w = (1, 1/2), so at v = 0 the whole error comes from the bias."""
    fit = two_points(bias=fmpq(8), test=[[0], [3]])
    found = concluded(fit, FitEvidence(Rationals.of(["17/32", "15/32"])))
    gap = found.near.spread
    radii = np.sqrt(gap * np.array([64, 73]))
    assert np.allclose(found.exact_scores, np.array([4, 7]) + np.outer([-1, 1], radii))
    assert np.allclose(found.intercept, [4 - radii[0], 4 + radii[0]])
    assert np.allclose(np.ravel(found.weights), [1 - gap**0.5, 1 + gap**0.5])


ONES = Rationals.of([1, 1])
FREE = {"free_intercept": True}


@pytest.mark.parametrize(
    ("fit", "evidence", "cause"),
    [
        ({}, FitEvidence(Rationals.of([-1, 0])), "outside the box"),
        ({}, FitEvidence(Rationals.of([101, 0])), "outside the box"),
        ({"loss": SQUARED_HINGE, "weights": [1, 0]}, FitEvidence(ONES), "outside the box"),
        ({}, FitEvidence(Rationals.of([1])), "one entry for each"),
        ({}, FitEvidence(ONES, (fmpq(0),)), "one guess"),
        (FREE, FitEvidence(ONES), "one guess"),
        (FREE, FitEvidence(Rationals.of([1, "1.0000000000000000000001"]), (fmpq(0),)), "the equality"),
        ({}, FitEvidence(ONES, diagonal=ONES), "goes with weights"),
        ({}, FitEvidence(ONES, curvature=fmpq(1)), "not linear"),
        ({"kernel": "rbf", "loss": SQUARED_HINGE}, FitEvidence(ONES, curvature=fmpq(1)), "hinge loss"),
        ({"kernel": "rbf"}, FitEvidence(ONES, curvature=fmpq(-1)), "must be positive"),
    ],
)
def test_evidence_out_of_range_is_refused(fit, evidence, cause):
    with pytest.raises(EvidenceError, match=cause):
        concluded(two_points(**fit), evidence)
