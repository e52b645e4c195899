"""With an ℓ₁ term, whatever the evidence, what the checker says of the optimizers is true."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq

from tests.support.drawn import KINKED_KINDS
from tests.support.enclosures import assert_encloses
from tests.support.evidence import (
    doubtful_geometry,
    rough_reference,
    searched_checker,
)
from tests.support.rational import fraction, fractions, point, rational, vector
from tests.support.refutation import optimal_vertices, sign
from tests.support.runs import box_case
from tests.support.starts import anywhere, near, some_point
from tests.support.strategies import FAST_LADDER, for_cases, some_ladder
from verified.check.checker import Checker
from verified.check.evidence import DependentGroup, Direction, Face, Geometry, Level
from verified.check.optimum.directions import rise_along
from verified.check.optimum.kinks import sides_of
from verified.check.optimum.signs import optimal_signs, stated_signs


def assert_true(case, setting):
    problem = case.reduced
    known = setting.optimality
    assert np.all(known.margins <= fractions(problem.margins) / case.scale)
    held = known.margins > 0
    assert np.all((fractions(known.stops(case.quadratic.box)) == problem.optimizer)[held])
    assert problem.gap(vector(setting.reference.point)) <= known.excess
    signs = stated_signs(case.quadratic, optimal_signs(setting))
    for vertex in optimal_vertices(case.stated):
        assert np.all((signs.signs == list(map(sign, vertex)))[signs.known])
    if known.interior and len(optimal_vertices(problem)) == 1:
        assert not (sides_of(case.quadratic, point(problem.optimizer)) % 2).any()


@for_cases(*KINKED_KINDS)
def test_the_reference_encloses_objectives_and_slopes_across_kinks(case, random):
    problem = case.reduced
    reference = rough_reference(case, random)
    reference.sharpen(np.arange(random.randint(0, problem.size)))
    z = vector(reference.point)
    assert_encloses(reference.objective(), case.stated.objective(case.lifted(z)))
    other = point(some_point(problem, random))
    assert_encloses(reference.probe(other).rise, problem.objective(vector(other)) - problem.objective(z))

    x = fractions(anywhere(problem, random))
    depths = reference.kinks.depths(reference.probe(point(x)).gradient, sides_of(case.quadratic, point(x)))
    tiny = Fraction(1, 10**40)
    for depth, scale, unit in zip(depths, case.scale, np.eye(problem.size, dtype=object), strict=True):
        ends = [end for end in (x + tiny * unit, x - tiny * unit) if problem.feasible(end)]
        least = min(problem.objective(end) - problem.objective(x) for end in ends) / tiny / scale
        assert depth <= least
        assert reference.ladder != FAST_LADDER or depth > least - 1e-6
    return True


@for_cases(*KINKED_KINDS, fixed=50, telling=0.3)
def test_doubtful_geometry_proves_only_what_is_true(case, random):
    setting = Checker(case.quadratic, doubtful_geometry(case, random), some_ladder(random)).setting
    assert_true(case, setting)
    return setting.optimality.margins.any()


@for_cases("kinked", "kinked open", "lasso", fixed=50, telling=0.15)
def test_a_doubtful_face_gives_only_true_signs(case, random):
    problem = case.reduced
    z = near(problem, random, Fraction(1, random.choice((1, 30, 10**4, 10**6))))
    z = tuple(
        best if margin else x for x, best, margin in zip(z, problem.optimizer, problem.margins, strict=True)
    )
    free = tuple(i for i, margin in enumerate(problem.margins) if random.random() < (0.1 if margin else 0.95))
    face = Face(free, fmpq(1, random.choice((2, 100))))
    setting = Checker(case.quadratic, Geometry(point(z), face), FAST_LADDER).setting
    assert_true(case, setting)
    return optimal_signs(setting).known[setting.optimality.margins == 0].any()


@for_cases("kinked", "kinked open", "lasso", fixed=24, telling=0.3)
def test_a_sweep_from_below_the_final_gap_ends_with_the_optimal_signs(case, random):
    problem = case.reduced
    signs = optimal_signs(searched_checker(case).setting)
    if not 0 < signs.final_below < np.inf:
        return False
    for _ in range(15):
        x = fractions(some_point(problem, random))
        while problem.gap(x) >= signs.final_below:
            x = (3 * x + problem.optimizer) / 4
        assert np.all((signs.signs == list(map(sign, problem.sweep(x))))[case.quadratic.selectable])
    return True


@pytest.mark.parametrize(
    ("a", "limit"), [([3, "0.9"], Fraction(1, 200)), (["1.1", 0], Fraction(1, 200))], ids=["margin", "size"]
)
def test_the_final_gap_is_half_the_square_of_the_least_margin_or_coefficient(a, limit):
    case = box_case([[1, 0], [0, 1]], list(map(Fraction, a)), [None] * 2, [None] * 2, [1, 1])
    geometry = Geometry(point(case.reduced.optimizer), Face((0,), fmpq(999, 1000)))
    found = optimal_signs(Checker(case.quadratic, geometry, FAST_LADDER).setting).final_below
    assert 0.99 * limit < found <= limit


@for_cases("lasso", fixed=40, telling=0.4)
def test_a_lasso_stays_within_its_reach(case, random):
    problem = case.reduced
    z = some_point(problem, random)
    setting = Checker(case.quadratic, Geometry(point(z)), FAST_LADDER).setting
    assert_true(case, setting)
    y = some_point(problem, random)
    reach = setting.reach(rational(problem.gap(y)))
    for vertex in optimal_vertices(problem):
        assert np.all(abs(fractions(y) - vertex) * case.scale <= reach)
    return np.isfinite(reach).all() and setting.optimality.solvable


def copies(bound=None):
    """Two equal columns, which share the coefficient 2."""
    return box_case([[1, 1], [1, 1]], [3, 3], [bound and -bound] * 2, [bound] * 2, [1, 1])


def test_a_coefficient_nearer_to_zero_than_the_radius_has_no_sign():
    case = box_case([[1]], [Fraction(11, 10)], [None], [None], [1])
    setting = Checker(case.quadratic, Geometry(point([-1]), Face((0,), fmpq(1, 2))), FAST_LADDER).setting
    assert setting.face is not None and not optimal_signs(setting).known.any()


def test_an_exact_optimizer_gives_no_sign_to_tied_columns():
    setting = Checker(copies().quadratic, Geometry(point([1, 1]), exact_basis=()), FAST_LADDER).setting
    assert setting.optimizer is not None and not optimal_signs(setting).known.any()


def test_copies_with_a_kink_are_not_duplicates():
    geometry = Geometry(point([1, 1]), Face((0, 1), fmpq(1, 2)), duplicates=((0, 1),))
    setting = Checker(copies().quadratic, geometry, FAST_LADDER).setting
    assert setting.groups == [None] and setting.face is None


def test_duplicates_on_one_side_of_the_kink_have_no_sign_of_their_own():
    case = box_case([[1, 1], [1, 1]], [3, 3], [0, 0], [None] * 2, [1, 1])
    geometry = Geometry(point([1, 1]), Face((0, 1), fmpq(1, 2)), duplicates=((0, 1),))
    setting = Checker(case.quadratic, geometry, FAST_LADDER).setting
    assert setting.face is not None and not optimal_signs(setting).known.any()


def test_a_group_with_kinks_pays_a_toll_that_grows_with_the_gap():
    """Far along the tie a sweep removes 4 of any gap, so no one rate holds, whatever the form says."""
    case = copies()
    group = DependentGroup((0, 1), (0,), cap=Direction(point([1, 1])))
    checker = Checker(
        case.quadratic, Geometry(point([1, 1]), exact_basis=(), dependent=(group,)), FAST_LADDER
    )
    level = Level(fmpq(1, 2), fmpq(10**4), (fmpq(1, 2),))
    assert checker.level(replace(level, high=fmpq(1))) is not None
    assert checker.level(replace(level, high=fmpq(3))) is None
    assert checker.level(level) is None
    far = (Fraction(10**6), Fraction(2 - 10**6))
    assert case.reduced.decrease_fraction(far) < fraction(checker.level(replace(level, high=fmpq(1))))


@for_cases("kinked ties", fixed=10, telling=0.6)
def test_a_group_with_kinks_has_its_constant_up_to_the_overshoot(case, random):
    problem = case.reduced
    setting = searched_checker(case).setting
    groups = [group for group in setting.groups if group and group.kink < np.inf]
    slopes = fractions(problem.gradient(problem.optimizer))
    for group in groups:
        members = group.members
        kinked = [each for each in members if case.quadratic.kinked[each]]  # no other can overshoot
        assert group.kink <= min((fractions(problem.l1) / case.scale)[kinked])
        inside = np.isin(np.arange(problem.size), members)
        Q = fractions(problem.Q)
        for _ in range(4):
            y = np.where(inside, fractions(anywhere(problem, random)), problem.optimizer)
            error = y - problem.optimizer
            overshoot = sum(abs(y * case.scale)[inside & (y * slopes > 0)])
            allowed = Fraction(group.constant) * (error @ Q @ error + 4 * overshoot**2)
            assert problem.distance_squared(y, Q.diagonal() * inside) <= allowed
            gap = rational(problem.gap(y))
            assert overshoot <= setting.toll(group, gap) * group.kink * (1 + 1e-12)
        assert not setting.diagonal_growth[members].any()
    return bool(groups)


def test_the_slope_of_a_ray_counts_the_l1_term_in_both_senses():
    problem = box_case([[1, 1], [1, 1]], [3, 2], [None] * 2, [None] * 2, [1, 2]).quadratic
    assert rise_along(problem, Direction(point([1, -1]))) == 2
    assert rise_along(problem, Direction(point([-1, 1]))) == 4


def test_a_cap_says_nothing_of_a_coordinate_that_is_held_on_its_kink():
    case = box_case([[1]], [0], [-1], [None], [1])
    setting = Checker(case.quadratic, Geometry(point([0]), cap=Direction(point([1]))), FAST_LADDER).setting
    assert setting.cap is not None and setting.optimality.at_kink.all()
    assert not setting.diagonal_growth.any()
