"""Problems on which a plain solver, or the paper's own test, gives up."""

import numpy as np
import pytest
from flint import fmpq

from tests.propose.problems import proved, svm
from verified.api.proof import prove
from verified.arithmetic.rationals import Rationals
from verified.problem.box import BoxProblem
from verified.problem.normalized import EntrywiseHessian
from verified.propose.request import Request


@pytest.mark.parametrize("C", ["1e-12", "1e-5", "1e4", "1e12"])
def test_the_reference_is_accurate_at_extreme_costs(C):
    claims = proved(svm("sonar", C=C))
    low, high = claims.optimum
    assert claims.decrease_at_least > 0 and high - low < abs(high) / 10**6


def test_dependent_free_examples_get_a_rate_without_a_square_matrix(monkeypatch):
    monkeypatch.delattr(EntrywiseHessian, "matrix")
    proof = prove(svm("australian_scale"), Request())
    assert proof.evidence.geometry.dependent and float(proof.claims.decrease_at_least) >= 3e-9


@pytest.mark.parametrize(
    ("name", "gamma_ratio", "C"), [("breast-cancer_scale", "1", "1"), ("a1a", "", "0.1")]
)
def test_duplicate_free_examples_get_a_rate(name, gamma_ratio, C):
    proof = prove(svm(name, gamma_ratio, C), Request())
    assert proof.evidence.geometry.duplicates and proof.claims.decrease_at_least > 0


def test_unscaled_features_get_a_rate():
    assert proved(svm("diabetes_unscaled")).decrease_at_least > 0


def test_a_margin_far_below_the_rounding_gets_a_rate_of_its_own_size():
    problem = BoxProblem.of(Q=[[1, 1], [1, 1]], a=[1, 1 + fmpq(1, 10**60)], upper=1)
    claims = proved(problem, levels=True)
    assert 1e-62 < float(claims.decrease_at_least) < 1e-59 and claims.budget.sweeps > 0
    assert (claims.at_lower, claims.at_upper) == ((), (1,))  # g* = (0, -1e-60) at the optimizer (0, 1)


def test_a_better_reference_from_the_user_gives_more_margins():
    problem = svm("sonar", "1")
    best = prove(problem, Request())
    noise = np.random.default_rng(0).random(len(problem))
    counts = []
    for size in (1e-3, 1e-5, 0.0):
        claims = proved(
            problem, references=[Rationals(best.evidence.geometry.reference.nearest + size * noise)]
        )
        assert set(claims.at_lower) <= set(best.claims.at_lower)
        counts.append(len(claims.at_lower) + len(claims.at_upper))
    assert counts[0] < counts[1] <= counts[2] == len(best.claims.at_lower) + len(best.claims.at_upper)


def test_a_seed_fixes_the_witness():
    first, second = (prove(svm("sonar", C="0.1"), Request(seed=7)).evidence.witness for _ in range(2))
    assert np.array_equal(first.start.exact(), second.start.exact())
