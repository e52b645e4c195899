"""The ends of the interval of optimal intercepts, from scores that are known well or badly."""

from dataclasses import replace

import numpy as np
from flint import fmpq

from tests.support.drawn_fits import concluded, draw_fit, dual_evidence, randoms
from tests.support.exact_fit import ZERO
from tests.support.fit_refutation import false_of_fit, holds
from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.rationals import Rationals
from verified.check.optimum.intercepts import optimal_intercepts
from verified.problem.fits.rows import InterceptGroup, Rows


def drawn(random):
    return draw_fit(random, ("linear", "polynomial"), ("one group", "two groups"))


def test_each_end_and_the_nearest_intercept_lie_in_their_ranges():
    for random in randoms(120):
        truth = drawn(random)
        blur = random.choice((0, 0.01, 0.3, 3))
        below, above = (np.array([blur * random.random() for _ in truth.costs]) for _ in range(2))
        scores = FLOAT64.enclose(Rationals.of(list(truth.row_scores))) + FLOAT64.between(-below, above)
        found = optimal_intercepts(truth.fit.rows, scores)
        nearest = found.nearest_to(truth.fit.solution.intercepts)
        assert holds(found.least, truth.least) and holds(found.greatest, truth.greatest)
        assert holds(found.outer, truth.least) and holds(found.outer, truth.greatest)
        assert holds(nearest, truth.nearest)
        assert (
            max(each.approx_width().max() for each in (found.least, found.greatest, nearest))
            < 2 * blur + 1e-9
        )
        if (flat := found.inner(FLOAT64)) is not None:
            ends = Rationals.of([truth.intercept(truth.least), truth.intercept(truth.greatest)])
            assert all(holds(ends, end) for end in Rationals(np.array(flat)).exact())


def test_an_optimizer_shows_the_whole_interval_and_the_one_nearest_optimum():
    intervals = 0
    for random in randoms(50):
        truth = drawn(random)
        found = concluded(truth.fit, dual_evidence(random, truth, (ZERO,)))
        assert false_of_fit(truth, found) == []
        assert found.nearest_scores.approx_width().max() < 1e-3
        assert (found.flat is None) == (truth.least == truth.greatest)
        if found.flat is not None:
            intervals += 1
            assert np.allclose(found.flat, found.intercept, atol=1e-3)
    assert intervals >= 8


def test_a_stored_intercept_that_is_no_float_is_held_by_the_nearest_range():
    rows = two_rows([1, 1])
    found = optimal_intercepts(rows, FLOAT64.enclose(np.zeros(2)))
    for intercept in (fmpq(1, 3), fmpq(1, 10)):
        assert holds(found.nearest_to([intercept]), [intercept])


def two_rows(costs):
    group = InterceptGroup(np.arange(2), ZERO)
    return Rows(np.arange(2), np.array([1.0, -1.0]), Rationals.of([1, 1]), Rationals.of(costs), (group,))


def test_costs_that_floats_and_machine_integers_cannot_tell_apart_still_decide():
    scores = FLOAT64.enclose(np.zeros(2))
    tiny = fmpq(1, 10**40)
    for costs, ends in (
        ([1, 1], [-1, 1]),
        ([1 + tiny, 1], [1, 1]),
        ([1, 1 + tiny], [-1, -1]),
        ([2**62] * 2, [-1, 1]),
    ):
        assert np.allclose(np.ravel(optimal_intercepts(two_rows(costs), scores).outer), ends)


def test_an_unbounded_interval_has_an_infinite_end():
    rows = replace(two_rows([1, 1]), groups=(InterceptGroup(np.arange(2), fmpq(1)),))
    outer = optimal_intercepts(rows, FLOAT64.enclose(np.zeros(2))).outer
    assert outer.low[0] == -np.inf and np.isclose(outer.high[0], -1)
