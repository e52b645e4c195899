"""The search with 1,024 bits reaches the optimum of any small fit, from any feasible start."""

from flint import fmpq

from tests.support.drawn_fits import draw_fit, dual_evidence, randoms
from verified.arithmetic.float64 import FLOAT64
from verified.check.optimum.scores import space_of
from verified.propose.optimum.precise_point import precise_point


def solved(random, truth):
    fit = truth.fit
    space = space_of([fit], None, FLOAT64)
    start = dual_evidence(random, truth).reference
    return precise_point(space.gram(space.examples), fit.objective.bias, fit.rows, fit.objective.loss, start)


def test_the_point_is_feasible_and_closes_the_gap():
    for random in randoms(50):
        truth = draw_fit(
            random, ("linear", "polynomial"), scales=random.choice([(1, 1), (fmpq(1, 3), 10**10)])
        )
        found = solved(random, truth)
        point = found.point.exact()
        assert truth.is_feasible(point)
        value = truth.primal(truth.square_of(point), truth.scores_of(point), found.intercepts)
        assert value - truth.dual(point) < fmpq(1, 10**120)


def test_it_gives_up_on_too_much_work(monkeypatch):
    monkeypatch.setattr("verified.propose.optimum.precise_point._MOST_WORK", 0)
    random = next(randoms(1))
    assert solved(random, draw_fit(random, ("linear",))) is None
