"""A Lasso's quadratic is the one that its definition gives, in whichever form its matrix is held."""

import hashlib
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq

from exact.oracle import ExactProblem
from tests.support.drawn import KINKED_KINDS, exact_lasso
from tests.support.enclosures import assert_encloses
from tests.support.rational import fraction, fractions, point
from tests.support.starts import anywhere
from tests.support.strategies import ARITHMETICS, for_cases, for_seeds
from verified.arithmetic.rationals import Rationals, entries_of
from verified.arithmetic.sparse import SparseRationals
from verified.errors import InputError
from verified.problem import lasso
from verified.problem.box import BoxProblem
from verified.problem.covariance import CovarianceGram
from verified.problem.fits.penalty import Penalty
from verified.problem.lasso import LassoProblem, Observations

LASSO = Penalty(fmpq(1), fmpq(1))


def as_oracle(quadratic):
    everything = np.arange(len(quadratic))
    box = quadratic.box
    return ExactProblem(
        fractions(entries_of(quadratic.hessian.exact_block(everything, everything))),
        fractions(quadratic.linear),
        np.where(box.has_lower, fractions(box.lower), None),
        np.where(box.has_upper, fractions(box.upper), None),
        fractions(quadratic.l1),
        fraction(quadratic.constant),
    )


@for_cases(*KINKED_KINDS, fixed=50)
def test_the_reduced_problem_has_the_stated_objective_and_sweeps(case, random):
    quadratic = case.quadratic
    assert quadratic.kept.tolist() == case.kept
    reduced = as_oracle(quadratic)
    x = anywhere(case.reduced, random)
    assert reduced.objective(x) == case.stated.objective(case.lifted(x))
    assert reduced.sweep(x) == case.reduced.sweep(x)
    assert max(map(abs, x)) * fraction(quadratic.confinement) <= max(reduced.objective(x), 0)
    for candidate in (x, reduced.optimizer):
        gradient = quadratic.exact_gradient(point(candidate), quadratic.linear)
        assert quadratic.is_optimal(point(candidate), gradient) == (reduced.gap(candidate) == 0)
    return True


@for_seeds(fixed=24)
def test_every_form_of_the_matrix_is_the_same(random):
    X = fractions([[random.choice((0, 0, 1, Fraction(7, 3), -2)) for _ in range(4)] for _ in range(5)])
    X[:, 2] = random.choice((0, 5))
    y = fractions([random.randint(-5, 5) for _ in X])
    weights = fractions([random.choice((1, 2, Fraction(1, 3), 0)) for _ in X[1:]] + [1])
    if random.random() < 0.5:
        weights[:] = 1
    table = random.choice((Rationals.of(X), SparseRationals.of(Rationals.of(X))))
    problem = LassoProblem(
        Observations(table, Rationals.of(y)),
        Penalty(fmpq(1, 3), fmpq(1)),
        random.random() < 0.6,
        weights=point(weights),
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lasso, "_MOST_MULTIPLIED_OUT", 0)
        patch.setattr(lasso, "held", lambda given: given)
        quadratic = problem.quadratic
    exact = exact_lasso(X, y, weights, problem)
    kept = np.flatnonzero(fractions(exact.Q).diagonal())
    assert quadratic.kept.tolist() == kept.tolist()
    if len(kept) == 0:  # every column is constant, so there is no matrix
        return False
    Q = fractions(exact.Q)[np.ix_(kept, kept)]
    assert np.array_equal(fractions(as_oracle(quadratic).Q), Q)
    assert np.array_equal(fractions(quadratic.linear), fractions(exact.a)[kept])

    gram = quadratic.hessian.gram
    rows = np.arange(len(kept))
    v = fractions([random.randint(-2, 2) for _ in kept])
    assert np.array_equal(fractions(entries_of(gram.exact_times(point(v)[:, None].matrix())))[:, 0], Q @ v)
    for arithmetic in ARITHMETICS:
        assert_encloses(gram.diagonal(arithmetic), Q.diagonal())
        assert_encloses(gram.block(arithmetic, rows[1:], rows), Q[1:])
        assert_encloses(gram.times(arithmetic, rows[1:], point(v)), (Q @ v)[1:])
    return isinstance(gram, CovarianceGram)


def test_a_point_outside_the_box_is_not_optimal_although_its_slope_is_zero():
    quadratic = BoxProblem.of(Q=[[1]], a=3, lower=-1, upper=1, l1=1).quadratic
    assert not quadratic.is_optimal(point([2]), quadratic.exact_gradient(point([2]), quadratic.linear))


def test_wide_sparse_features_are_centred_without_being_filled_in():
    size = 600
    table = SparseRationals.of_entries(
        np.arange(size) % 50, np.arange(size), Rationals(np.ones(size)), (50, size)
    )
    gram = LassoProblem(Observations(table, Rationals(np.arange(50.0))), LASSO).quadratic.hessian.gram
    assert gram.columns.stored == size
    assert gram.exact_block(np.array([0]), np.array([1, 50])).entries() == [fmpq(-1, 50), fmpq(49, 50)]


def test_the_digests_are_those_of_the_documented_text():
    data = Observations(Rationals.of([["0.5", 0], [-2, 3]]), Rationals.of(["1/3", 4]))
    assert data.digest == hashlib.sha256(b"targets\n1/3 1/2 0\n4 -2 3\n").hexdigest()
    assert replace(data, features=SparseRationals.of(data.features)).digest == data.digest
    box = BoxProblem.of(Q=[[2]], a=1, upper=None, l1="0.25")
    assert box.digest == hashlib.sha256(b"Q\nl1\n2 0 1 0 inf 1/4\n").hexdigest()
    assert (
        BoxProblem.of(Q=[[2]], a=1, upper=None, l1=0).digest
        == hashlib.sha256(b"Q\n2 0 1 0 inf\n").hexdigest()
    )


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"weights": point([1, -1])}, "negative"),
        ({"weights": point([0, 0])}, "all be 0"),
        ({"weights": point([1])}, "1 weights"),
    ],
)
def test_weights_that_define_no_lasso_are_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        LassoProblem(Observations(Rationals.of([[1], [2]]), point([1, 2])), LASSO, **changes)


def test_a_negative_l1_weight_and_a_flat_coordinate_that_escapes_are_refused():
    with pytest.raises(InputError, match="l1 must not be negative"):
        BoxProblem.of(Q=[[1]], a=0, upper=1, l1=-1)
    assert len(BoxProblem.of(Q=[[0]], a=1, lower=None, upper=None, l1=1).quadratic) == 0
    with pytest.raises(InputError, match="falls without limit"):
        len(BoxProblem.of(Q=[[0]], a=-2, lower=None, upper=None, l1=1).quadratic)
