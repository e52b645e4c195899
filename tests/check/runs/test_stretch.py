"""Walks and leaps hold the exact run, and stop before its pattern changes."""

from fractions import Fraction

import numpy as np
import pytest

from tests.support.rational import point
from tests.support.runs import assert_position_of, box_case, position_near, trajectory_of
from tests.support.starts import some_point
from tests.support.strategies import FAST_LADDER, for_cases, for_seeds, some_ladder
from verified.check.optimum.kinks import sides_of
from verified.check.runs import stretch
from verified.check.runs.approx_run import approx_path
from verified.check.runs.stretch import Stretch


def stepped(case, trajectory, at, x, leaping):
    """Take one step of up to 33 sweeps, compare it with the exact run, and return its length."""
    with np.errstate(all="ignore"):
        steps = Stretch(trajectory, at)
        after = steps.leap(at, 5) if leaping else steps.walk(at, 24)
    if after is None:
        return 0
    for _ in range(after.sweeps):
        x = case.reduced.sweep(x)
        assert np.array_equal(sides_of(case.quadratic, point(x)), at.sides)
    assert_position_of(case, trajectory, after, x)
    return after.sweeps


def guessed_step(case, random, x, ladder=FAST_LADDER):
    """Step from a wide enclosure of x, by guesses that may drift away from the run."""
    trajectory, numbers = trajectory_of(case, ladder), np.random.default_rng(random.randrange(2**32))
    wide, drift, skew = (random.choice((0, 0, size / 10, size)) for size in (0.1, 0.01, 1e-6))
    at = position_near(case, trajectory, x, wide * numbers.normal(size=len(x)))
    if len(at.free) == 0:
        return False
    at.pattern.matrix = at.pattern.matrix + skew * numbers.normal(size=at.pattern.matrix.shape)
    push = drift * numbers.normal(size=len(at.free))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            stretch, "approx_path", lambda matrix, step, most: approx_path(matrix, step + push, most)
        )
        return stepped(case, trajectory, at, x, leaping=random.random() < 0.4) > 0


@for_cases("interior", "clipped", "singular", "dependent", "open", "nearly degenerate", fixed=60, telling=0.2)
def test_a_step_holds_the_exact_run(case, random):
    x = case.reduced.sweep(some_point(case.reduced, random))
    return guessed_step(case, random, x, some_ladder(random))


@for_cases("kinked", "kinked open", "kinked ties", fixed=30, telling=0.2)
def test_a_step_holds_the_exact_run_on_any_pieces(case, random):
    return guessed_step(case, random, case.reduced.sweep(some_point(case.reduced, random)))


@for_seeds(fixed=60, telling=0.2)
def test_a_step_stops_before_a_slow_run_meets_or_leaves_a_kink(random):
    """The first coordinate drifts to its kink or away from it, and the last one starts on its own."""
    near = 1 - Fraction(1, random.choice((30, 1000)))
    lean = Fraction(random.choice((-2, 2)), 3)
    tilt = lean + Fraction(random.randint(-1, 1), 50)
    Q = [[1, near, lean], [near, 1, tilt], [lean, tilt, 1]]
    x = (Fraction(random.choice((-1, 1)) * random.randint(1, 12), 10), Fraction(0), Fraction(0))
    l1 = [Fraction(1, 20), 0, random.choice((9, Fraction(random.randint(1, 40), 1000)))]
    a = [row[0] * x[0] for row in Q]
    a[0] += Fraction(random.randint(-1, 1), 10)
    return guessed_step(box_case(Q, a, [None] * 3, [None] * 3, l1), random, x)


def slow_case(random, held):
    """Return a problem whose slow run from 0 soon meets a bound, or frees its last coordinate."""
    near = 1 - Fraction(1, random.choice((10, 30, 1000)))
    lean = Fraction(random.choice((-2, 2)), 3)
    tilt = lean + Fraction(random.randint(-1, 1), 1000) * 20
    Q = [[1, near, lean], [near, 1, tilt], [lean, tilt, 1]]
    a = [0, Fraction(random.choice((-1, 1)), 20), Fraction(-random.randint(1, 40), 1000) if held else -9]
    reach = 99 if held else Fraction(random.randint(2, 12), 10)
    return box_case(Q, a, [-reach, -99, 0], [reach, 99, 1])


@for_seeds(fixed=100, telling=0.3)
def test_a_step_stops_before_a_slow_run_changes_its_pattern(random):
    return guessed_step(slow_case(random, held=random.random() < 0.5), random, (Fraction(0),) * 3)


@pytest.mark.parametrize(("slope", "sweeps"), [(Fraction(1, 100), 0), (9, 24)])
def test_an_error_along_a_slow_mode_counts_although_the_centre_rests(slope, sweeps):
    """The error frees the last coordinate unless its slope is large. The guessed map is a little off."""
    near, lean = Fraction(99, 100), Fraction(1, 20)
    case = box_case(
        [[1, near, lean], [near, 1, -lean], [lean, -lean, 1]], [0, 0, -slope], [-9, -9, 0], [9] * 3
    )
    trajectory, x = trajectory_of(case, FAST_LADDER), (Fraction(-1), Fraction(1), Fraction(0))
    at = position_near(case, trajectory, x, np.array([1, -1, 0]))
    at.pattern.matrix[0, 1] += 1e-6
    assert stepped(case, trajectory, at, x, leaping=False) == sweeps


def unclipped(Q, x, sweeps):
    """Return the ends of the sweeps over all but the last coordinate, with a = 0, and that one's slopes."""
    x, ends = list(x), []
    for _ in range(sweeps):
        for i in range(len(x) - 1):
            x[i] -= sum(map(Fraction.__mul__, x, Q[i]))
        ends.append([*x[:-1], sum(map(Fraction.__mul__, x, Q[-1]))])
    return np.array(ends)


@pytest.mark.parametrize("row", [0, 3], ids=["a bound is met", "a bound is left"])
def test_a_leap_sees_a_change_of_pattern_that_lies_between_the_sweeps_it_checks(row):
    """Two slow modes make the row dip and return. Its limit is set between the dip and all checked sweeps."""
    factor = np.array([[1, 0, 0, 0], [24, 7, 0, 0], [12, 3, 4, 0], [1, 2, 2, 4]], dtype=object)
    factor = factor * np.array([[Fraction(1, length)] for length in (1, 25, 13, 5)])
    Q, told = (factor @ factor.T).tolist(), 0
    for start in np.random.default_rng(0).integers(-9, 10, size=(40, 3)).tolist():
        x = (*map(Fraction, start), Fraction(0))
        values = unclipped(Q, x, 33)[:, row]
        checked = min(values[[0, 1, 2, 4, 8, 16, 32]])
        if values.min() < checked and (row == 3 or x[0] > checked):
            limit = (values.min() + checked) / 2
            lower, a = (
                ([limit, -99, -99, 0], [0, 0, 0, -99]) if row == 0 else ([-99] * 3 + [0], [0, 0, 0, limit])
            )
            case = box_case(Q, a, lower, [99] * 4)
            trajectory = trajectory_of(case, FAST_LADDER)
            assert (
                stepped(case, trajectory, position_near(case, trajectory, x, 0), x, True) <= values.argmin()
            )
            told += 1
    assert told >= 2
