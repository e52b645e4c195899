"""Following a run across kinks, counting its sweeps, and the sweep after which its selection is final."""

from fractions import Fraction

import numpy as np
import pytest

from tests.support.drawn import KINKED_KINDS
from tests.support.evidence import searched_checker
from tests.support.rational import point, rational
from tests.support.refutation import sign
from tests.support.runs import assert_position_of, box_case, exact_count, position_near, trajectory_of
from tests.support.starts import some_point
from tests.support.strategies import FAST_LADDER, for_cases, for_seeds, some_ladder
from verified.check.conclusions import conclude
from verified.check.evidence import Evidence
from verified.check.optimum.kinks import ABOVE_KINK, BELOW_KINK, FREE, ON_KINK, is_free, pieces_of
from verified.check.optimum.reference import Reference
from verified.check.runs.count import gap_set_aside, sweep_count
from verified.check.runs.trajectory import Pattern, Trajectory
from verified.check.runs.work_limit import MOST_WORK, Work

OPEN = [None] * 3


def counted(case, tolerance, start=None):
    checker = searched_checker(case)
    found = conclude(checker, Evidence(checker.setting.geometry))
    return sweep_count(found, rational(tolerance), start and point(start), work=3e8)


@for_cases(*KINKED_KINDS, fixed=20, telling=0.7)
def test_a_run_stays_in_its_enclosure(case, random):
    trajectory = trajectory_of(case, some_ladder(random))
    x = some_point(case.reduced, random)
    at = trajectory.start(point(x))
    for _ in range(4):
        assert_position_of(case, trajectory, at, x)
        with np.errstate(all="ignore"):
            at = trajectory.sweep(at)
        x = case.reduced.sweep(x)
        if at is None:
            return False
    return True


@for_seeds(fixed=90, telling=0.15)
def test_no_guess_gives_a_false_enclosure_where_every_kink_is_close(random):
    size = random.randint(1, 3)
    Q = [[1 if i == j else Fraction(9, 10) for j in range(size)] for i in range(size)]
    x = [Fraction(random.choice((0, 0, 1, -1, 3, -3)), 10) for _ in range(size)]
    a = [sum(map(Fraction.__mul__, x, row)) + Fraction(random.randint(-9, 9), 30) for row in Q]
    l1 = [Fraction(random.choice((1, 10, 30)), 100) for _ in x]
    case = box_case(Q, a, [None] * size, [None] * size, l1)
    trajectory = trajectory_of(case, FAST_LADDER)
    numbers = np.random.default_rng(random.randrange(2**32))
    at = position_near(case, trajectory, x, random.choice((0, 0, 0.03, 0.2)) * numbers.normal(size=size))
    y = case.reduced.sweep(x)
    sides = trajectory.start(point(y)).sides
    sides[random.randrange(size)] = random.choice((BELOW_KINK, ON_KINK, ABOVE_KINK))

    start = at.centre.approx()
    end = start.copy()
    slopes = trajectory.kinks.along(at.gradient, pieces_of(sides)).approx()
    for i in np.flatnonzero(is_free(sides)):  # the end that leaves no residual, on its piece or not
        end[i] = start[i] - slopes[i] - 0.9 * (trajectory.placed(sides, end).approx() - start)[:i].sum()
    pattern = Pattern(trajectory.reference, at.free, np.flatnonzero(is_free(sides)))
    with np.errstate(all="ignore"):
        after, _ = trajectory.checked_sweep(at, pattern, sides, end)
    if after is None:
        return False
    assert_position_of(case, trajectory, after, y)
    for signs in np.ndindex(*[3] * size):
        wanted = np.array(signs, dtype=np.int8) - 1
        assert not trajectory.has_signs(after, wanted) or wanted.tolist() == list(map(sign, y))
    return True


def test_a_guess_on_the_wrong_piece_proves_nothing():
    case = box_case([[1]], [-3], [None], [None], [1])
    trajectory = trajectory_of(case, FAST_LADDER)
    at = trajectory.start(point([1]))
    pattern = Pattern(trajectory.reference, at.free, np.array([0]))
    after, _ = trajectory.checked_sweep(at, pattern, np.array([ABOVE_KINK], dtype=np.int8), np.array([-2.0]))
    assert after is None


def test_a_sign_is_in_doubt_while_the_error_reaches_across_the_kink():
    case = box_case([[1]], [3], [None], [None], [1])
    trajectory = trajectory_of(case, FAST_LADDER)
    positive = np.array([1], dtype=np.int8)
    assert not trajectory.has_signs(position_near(case, trajectory, [Fraction(-1)], 2.0), positive)
    assert trajectory.has_signs(position_near(case, trajectory, [Fraction(1)], 2.0), positive)


def test_the_start_bounds_an_overshoot_only_from_the_same_piece():
    """The run goes from -1 to the kink. On the upper piece the guess is -1 again, a step of 0."""
    case = box_case([[1]], [9], [None], [None], [10])
    trajectory = trajectory_of(case, FAST_LADDER)
    at = trajectory.start(point([-1]))
    pattern = Pattern(trajectory.reference, at.free, np.array([0]))
    after, _ = trajectory.checked_sweep(at, pattern, np.array([ABOVE_KINK], dtype=np.int8), np.array([-1.0]))
    assert_position_of(case, trajectory, after, (Fraction(0),))


def test_a_guess_must_name_the_piece_of_a_free_coordinate(monkeypatch):
    trajectory = trajectory_of(box_case([[1]], [0], [None], [None], [1]), FAST_LADDER)
    monkeypatch.setattr(
        trajectory._sweeper, "sweep", lambda *_: (np.array([FREE], dtype=np.int8), np.zeros(1))
    )
    assert trajectory.sweep(trajectory.start(point([1]))) is None


def test_the_reference_may_lie_on_other_pieces_than_the_run():
    case = box_case([[2, 1], [1, 2]], [5, -5], [None] * 2, [None] * 2, [1, 1])
    trajectory = Trajectory(Reference(case.quadratic, point([-1, 0]), FAST_LADDER), Work(MOST_WORK))
    low, high = trajectory.rise(trajectory.sweep(trajectory.start(point([0, 0]))))
    rise = case.reduced.objective(case.reduced.sweep([0, 0])) - case.reduced.objective([-1, 0])
    assert low <= rise <= high < low + 1e-9


def test_a_tie_between_two_dummies_is_followed_to_the_end():
    near = Fraction(9, 10)
    Q = [[1, -1, near], [-1, 1, -near], [near, -near, 1]]
    case = box_case(Q, [2, -2, 2], OPEN, OPEN, [1, 1, 1])
    bracket = counted(case, Fraction(1, 10**9))
    assert bracket.at_least == bracket.at_most == exact_count(case.stated, [0] * 3, Fraction(1, 10**9))
    assert bracket.final_after is None


@for_cases(*KINKED_KINDS, fixed=10, telling=0.6)
def test_the_bracket_holds_the_exact_count(case, random):
    stated = case.stated
    start = some_point(stated, random)
    tolerance = Fraction(1, random.choice((2, 100, 10**6)))
    reduced = [start[i] for i in case.kept]
    assert gap_set_aside(case.quadratic, point(start)) == rational(
        stated.gap(start) - case.reduced.gap(reduced)
    )
    bracket = counted(case, tolerance, start)
    count = exact_count(stated, start, tolerance, case.order, most=60)
    if count is not None:
        assert bracket.at_least <= count and (bracket.at_most is None or count <= bracket.at_most)
    return bracket.at_least == count == bracket.at_most


@pytest.mark.parametrize("lower", [None, 0], ids=["a kink", "a bound"])
@pytest.mark.parametrize("tolerance", [Fraction(1, 2), Fraction(1, 10**9)], ids=["early", "late"])
def test_the_selection_is_final_once_a_slow_drift_has_ended(lower, tolerance):
    """The first feature takes everything, and hands it to the second over dozens of sweeps."""
    near = Fraction(99, 100)
    case = box_case([[1, near], [near, 1]], [2, Fraction(203, 100)], [lower] * 2, [None] * 2, [1, 1])
    x = (Fraction(0),) * 2
    sweeps = 0
    while list(map(sign, x)) != [0, 1]:
        x = case.stated.sweep(x)
        sweeps += 1
    assert counted(case, tolerance).final_after == sweeps > 20


@for_seeds(fixed=10, telling=0.6)
def test_the_final_sweep_is_the_last_that_changes_a_sign(random):
    """The run must be followed past its early goal, and past signs that are right by chance."""
    Q = [[1 if i == j else Fraction(4, 5) for j in range(3)] for i in range(3)]
    a = [Fraction(random.randint(15, 25), 10) for _ in Q]
    case = box_case(Q, a, OPEN, OPEN, [1, 1, 1])
    x = tuple(Fraction(random.randint(-9, 9), 3) for _ in Q)
    final_after = counted(case, Fraction(99, 100), x).final_after
    run = []
    for _ in range(40):
        x = case.stated.sweep(x)
        run.append(list(map(sign, x)))
    first = 1 + max((number for number, signs in enumerate(run, 1) if signs != run[-1]), default=0)
    assert final_after is None or final_after >= first
    return final_after == first
