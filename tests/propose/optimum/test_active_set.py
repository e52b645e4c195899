"""The precise active-set method finds an optimizer and its face from any start."""

import numpy as np

from tests.support.drawn import OPEN_KINDS
from tests.support.evidence import optimal_slopes
from tests.support.rational import point, vector
from tests.support.starts import anywhere
from tests.support.strategies import for_cases
from verified.check.optimum.directions import rise_along
from verified.problem.box import BoxProblem
from verified.propose.optimum import active_set
from verified.propose.optimum.active_set import precise_vertex

NO_BASIS = np.zeros(0, dtype=np.intp)


@for_cases(*OPEN_KINDS, "nearly degenerate", "scaled", "pinned", "svm", fixed=32, telling=0.9)
def test_the_face_is_that_of_the_oracle(case, random):
    vertex = precise_vertex(case.quadratic, point(anywhere(case.reduced, random)), NO_BASIS)
    assert case.reduced.gap(vector(vertex.point)) <= 1e-60 * (1 + abs(case.reduced.optimum))
    if not any(case.reduced.a):  # every term of the gradient may vanish, and leave no scale to tell 0 by
        return False
    assert vertex.free.tolist() == np.flatnonzero(optimal_slopes(case) == 0).tolist()
    return True


def test_an_objective_without_a_minimum_gives_a_falling_ray():
    problem = BoxProblem.of(factor=[[3], [-7]], a=[1, "-2.333333333333333333"], upper=None).quadratic
    assert rise_along(problem, precise_vertex(problem, point([0, 0]), NO_BASIS)) < 0


def test_the_method_gives_up_at_its_limit(monkeypatch):
    monkeypatch.setattr(active_set, "_MOST_WORK", 0)
    assert precise_vertex(BoxProblem.of(Q=[[1]], a=1, upper=2).quadratic, point([0]), NO_BASIS) is None
