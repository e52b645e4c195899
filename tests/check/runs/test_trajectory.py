"""One sweep of the follower holds the exact sweep, whatever it is told to guess."""

from fractions import Fraction

import numpy as np
import pytest

from tests.support.rational import point
from tests.support.runs import assert_position_of, box_case, offset, position_near, trajectory_of
from tests.support.starts import some_point
from tests.support.strategies import FAST_LADDER, for_cases, for_seeds, some_ladder
from verified.check.optimum.kinks import ON_KINK, ON_LOWER, ON_UPPER
from verified.check.runs.trajectory import Pattern


@for_cases(fixed=24, telling=0.8)
def test_a_run_stays_in_its_enclosure(case, random):
    trajectory, x = trajectory_of(case, some_ladder(random)), some_point(case.reduced, random)
    at = trajectory.start(point(x))
    for _ in range(4):
        assert_position_of(case, trajectory, at, x)
        with np.errstate(all="ignore"):
            at, x = trajectory.sweep(at), case.reduced.sweep(x)
        if at is None:
            return False
        at = trajectory.refreshed(at) if random.random() < 0.3 else at
    return True


def guessed_sweep(case, random, x):
    """Check a sweep from a wide enclosure of x, by a guess that may be wrong in any of its parts."""
    trajectory, size, y = trajectory_of(case, FAST_LADDER), len(x), case.reduced.sweep(x)
    numbers = np.random.default_rng(random.randrange(2**32))
    wide, off, skew = (random.choice((0, 0, 0.03, 1)) for _ in range(3))
    at = position_near(case, trajectory, x, wide * numbers.normal(size=size))
    sides, box = trajectory.start(point(y)).sides, case.quadratic.box
    for i in random.sample(range(size), random.choice((0, 1, 1))):
        sides[i] = random.choice((0, 0, -int(box.has_lower[i]), int(box.has_upper[i])))
    pattern = Pattern(trajectory.reference, at.free, np.flatnonzero(sides == 0))
    pattern.matrix = pattern.matrix + skew * numbers.normal(size=pattern.matrix.shape)
    end = offset(case, trajectory, y).astype(float)
    if random.random() < 0.7:  # the end that leaves no residual, even if it lies outside the box
        hessian = trajectory.reference.hessian.rows(slice(None)).approx()
        start = at.centre.approx()
        for i in np.flatnonzero(sides == 0):
            moved = trajectory.placed(sides, end).approx() - start
            end[i] = start[i] - at.gradient.approx()[i] - hessian[i, :i] @ moved[:i]
    with np.errstate(all="ignore"):
        after, _ = trajectory.checked_sweep(at, pattern, sides, end + off * numbers.normal(size=size))
    if after is not None:
        assert_position_of(case, trajectory, after, y)
    return after is not None


@for_cases("clipped", "singular", "duplicates", "touching", "open", "interior", fixed=90)
def test_no_guess_gives_a_false_enclosure(case, random):
    return guessed_sweep(case, random, some_point(case.reduced, random))


@for_seeds(fixed=300, telling=0.3)
def test_no_guess_gives_a_false_enclosure_where_every_clip_is_close(random):
    size = random.randint(2, 4)
    Q = [[1 if i == j else Fraction(9, 10) for j in range(size)] for i in range(size)]
    x = [Fraction(random.choice((0, 0, 1, 2, 5)), 10) for _ in range(size)]
    a = [sum(map(Fraction.__mul__, x, row)) + Fraction(random.randint(-9, 9), 30) for row in Q]
    return guessed_sweep(box_case(Q, a, [0] * size, [1] * size), random, x)


HALVES = [[1 if i == j else Fraction(1, 2) for j in range(3)] for i in range(3)]


def test_a_clip_that_only_the_error_causes_is_allowed_for():
    """From the centre the first coordinate stays put. From the true point it is clipped at 0."""
    case = box_case(HALVES, [Fraction(1, 10), 0, 0], [0, -9, -9], [9, 9, 9])
    trajectory, x = trajectory_of(case, FAST_LADDER), (Fraction(1, 10), Fraction(0), Fraction(1))
    after = trajectory.sweep(position_near(case, trajectory, x, np.array([0, 0, -1])))
    assert after.tied and case.reduced.sweep(x)[0] == 0
    assert_position_of(case, trajectory, after, case.reduced.sweep(x))


def test_a_jump_between_bounds_moves_the_coordinates_after_it():
    case = box_case(HALVES, [5, 0, 0], [0, -9, -9], [1, 9, 9])
    trajectory, x = trajectory_of(case, FAST_LADDER), (Fraction(0),) * 3
    at, sides = trajectory.start(point(x)), np.array([1, 0, 0], dtype=np.int8)
    pattern = Pattern(trajectory.reference, at.free, np.array([1, 2]))
    after, _ = trajectory.checked_sweep(at, pattern, sides, at.centre.approx())  # as if they stayed put
    assert_position_of(case, trajectory, after, case.reduced.sweep(x))


def test_a_tie_between_neighbouring_duplicates_does_not_feed_its_own_error():
    near = Fraction(99, 100)
    Q = [[1, 1, near], [1, 1, near], [near, near, 1]]
    case = box_case(Q, [1, 1, 1], [0] * 3, [1] * 3)
    trajectory, x = trajectory_of(case, FAST_LADDER), (Fraction(0),) * 3
    at = trajectory.start(point(x))
    for _ in range(80):
        at, x = trajectory.sweep(at), case.reduced.sweep(x)
        assert at.tied and x[1] == 0
    assert_position_of(case, trajectory, at, x)
    assert at.error.radius.upper() < 1e-10


@pytest.mark.parametrize("side", [ON_LOWER, ON_UPPER, ON_KINK])
def test_a_guess_cannot_hold_a_coordinate_on_a_side_that_it_lacks(side, monkeypatch):
    case = box_case([[1]], [0 if side == ON_KINK else side], [None], [None])
    trajectory, guess = trajectory_of(case, FAST_LADDER), (np.array([side], dtype=np.int8), np.zeros(1))
    monkeypatch.setattr(trajectory._sweeper, "sweep", lambda *_: guess)
    assert trajectory.sweep(trajectory.start(point([0]))) is None
