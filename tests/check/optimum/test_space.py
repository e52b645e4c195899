"""Scores in a feature space, however the points are stored, repeated, or cut into blocks."""

from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq

from tests.support.drawn_fits import two_points
from tests.support.fit_refutation import holds
from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.ladder import ARB_LADDER
from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Rationals
from verified.arithmetic.sparse import SparseRationals
from verified.check.optimum.scores import space_of
from verified.check.optimum.space import sums_by_number
from verified.problem.fits.tables import first_copies


def whole_points(random, count, width, share):
    points = random.integers(-3, 4, (count, width)) * (random.random((count, width)) < share)
    points[count // 2 :] = points[random.integers(0, count // 2, count - count // 2)]
    return points


@pytest.mark.parametrize("arithmetic", [FLOAT64, ARB_LADDER[0]], ids=lambda each: each.name)
@pytest.mark.parametrize(("width", "share"), [(4, 0.8), (600, 0.01)], ids=["dense", "sparse"])
@pytest.mark.parametrize("kernel", ["linear", "polynomial"])
def test_each_of_several_functions_gets_its_own_scores_and_square(
    kernel, width, share, arithmetic, monkeypatch
):
    monkeypatch.setattr("verified.check.optimum.space._RUN", 4)
    monkeypatch.setattr("verified.check.optimum.space.TILE", 16)
    random = np.random.default_rng(0)
    examples = whole_points(random, 30, width, share)
    tests = whole_points(random, 10, width + 1, share)
    store = SparseRationals.of if share < 0.1 else Rationals.dense
    fit = replace(
        two_points(kernel),
        examples=store(Rationals.of(examples)),
        targets=Rationals.of(np.arange(30)[:, None] % 2),
        test=store(Rationals.of(tests)),
    )

    def four_times_kernel(points):
        products = points[:, :width] @ examples.T
        return 4 * products if kernel == "linear" else (products + 2) ** 2

    space = space_of([fit], None, arithmetic)
    supports = [random.integers(0, 30, count) for count in (12, 0, 3, 40, 1)]
    coefficients = [random.integers(-5, 6, len(support)) for support in supports]
    functions = [
        space.function(arithmetic, support, Rationals.of(4 * each))
        for support, each in zip(supports, coefficients, strict=True)
    ]
    scores = space.scores(arithmetic, functions, np.arange(space.size))
    for number, (support, each) in enumerate(zip(supports, coefficients, strict=True)):
        own = scores[:, number]
        at_examples = four_times_kernel(examples)[:, support] @ each
        assert_near(own[space.examples], at_examples)
        assert_near(own[space.tests], four_times_kernel(tests)[:, support] @ each)
        assert_near(space.square(functions[number], own), 4 * each @ at_examples[support])
    squares = (tests**2).sum(axis=1)
    expected = 4 * squares if kernel == "linear" else (squares + 2) ** 2
    assert_near(space.squares(arithmetic)[space.tests] * 4.0, expected)


def assert_near(ball, wholes):
    ends = Range.of(ball)
    assert holds(ends, [fmpq(int(each)) for each in np.ravel(wholes)])
    assert np.max(ends.approx_width()) < 1e-5


@pytest.mark.parametrize("store", [SparseRationals.of, Rationals.dense])
def test_points_share_a_place_only_if_they_are_exactly_equal(store):
    half = fmpq(1, 2)
    fit = two_points("rbf", [[half, 0], [half, 0]])
    examples = store(fit.examples.plain())
    space = space_of([replace(fit, examples=examples)], None, FLOAT64)
    assert space.size == 1
    tests = store(Rationals.of([[half + fmpq(1, 10**30), 0], [0, half]]))
    space = space_of([replace(fit, examples=examples, test=tests)], None, FLOAT64)
    assert len({space.examples[0], *space.tests}) == 3


@pytest.mark.parametrize("store", [SparseRationals.of, Rationals.dense])
def test_a_copy_has_the_same_values_in_the_same_columns(store):
    table = Rationals(np.array([[1.0, 0], [0, 1], [0, 0], [1, 0], [2, 0], [0, 0]]))
    assert first_copies(store(table)).tolist() == [0, 1, 2, 0, 4, 2]


def test_each_number_gets_the_sum_of_its_columns():
    random = np.random.default_rng(0)
    numbers = random.integers(0, 12, 30)
    terms = random.integers(-9, 10, (2, 30))
    sums = sums_by_number(FLOAT64.enclose(terms.astype(float)), numbers, 14)
    assert_near(sums, terms @ (numbers[:, None] == np.arange(14)))
