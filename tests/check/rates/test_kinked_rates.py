"""The rate theorems with an ℓ₁ term, against exact sweeps."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from flint import fmpq

from tests.support.drawn import KINKED_KINDS
from tests.support.enclosures import assert_encloses
from tests.support.evidence import bounded_level, rough_reference, searched_checker
from tests.support.lemmas import least_mu
from tests.support.rational import fraction, fractions, point, rational
from tests.support.runs import box_case
from tests.support.starts import anywhere, some_point, sweeps
from tests.support.strategies import FAST_LADDER, for_cases, for_seeds
from tools import soak
from verified.check.checker import Checker
from verified.check.conclusions import conclude
from verified.check.evidence import Evidence, Geometry, Norms, Witness
from verified.check.rates.witness import enclose_sweep


def exactly_solved(case):
    return Checker(case.quadratic, Geometry(point(case.reduced.optimizer), exact_basis=()), FAST_LADDER)


@for_cases(*KINKED_KINDS, fixed=20)
def test_the_three_facts_keep_their_form(case, random):
    problem = case.reduced
    Q = fractions(problem.Q)
    for x, y in sweeps(problem, random, 2):
        step = fractions(y) - x
        error = fractions(y) - problem.optimizer
        curved = error @ Q @ error / 2
        assert problem.gap(x) - problem.gap(y) >= step**2 @ Q.diagonal() / 2
        assert problem.gap(y) <= step @ np.tril(Q, -1) @ error - curved
        assert problem.gap(y) >= curved + abs(error) @ problem.margins
    return True


@for_cases("kinked", "kinked open", fixed=12, telling=0.4)
def test_a_level_is_proved_just_above_the_least_mu_and_never_below(case, random):
    problem = case.reduced
    checker = exactly_solved(case)
    level = bounded_level(case, random)
    if (bracket := least_mu(problem, level)) is None:
        return False
    assert checker.level(replace(level, mu=rational(bracket[0]))) is None
    ratio = bracket[1] / (1 - fraction(level.theta))
    for x, y in sweeps(problem, random, 3):
        gap = problem.gap(y)
        if gap >= fraction(level.low) and (level.high is None or gap <= fraction(level.high)):
            assert gap <= ratio * (problem.gap(x) - gap)
    return checker.level(replace(level, mu=rational(bracket[1]) * fmpq(101, 100)))


@for_cases(*KINKED_KINDS, fixed=50)
def test_any_guess_at_the_end_encloses_the_true_sweep(case, random):
    problem = case.reduced
    reference = rough_reference(case, random)
    x = some_point(problem, random)
    y = problem.sweep(x)
    guess = random.choice((y, x, anywhere(problem, random)))
    sweep = enclose_sweep(reference, reference.probe(point(x)), Witness(point(x), point(guess)))
    assert_encloses(sweep.guessed, problem.objective(x) - problem.objective(guess))
    assert problem.objective(guess) - problem.objective(y) <= sweep.allowance.upper()
    assert np.all(abs(fractions(y) - guess) * case.scale <= sweep.distance.upper())
    return y != x


@for_seeds(fixed=60, telling=0.1)
def test_one_sweep_is_proved_only_if_it_solves_from_every_corner(random):
    coupling = Fraction(random.choice((-1, 1)), 2)
    a = [Fraction(random.randint(-14, 14), 5) for _ in range(2)]
    case = box_case([[1, coupling], [coupling, 1]], a, [-1, Fraction(-1, 9)], [1, 1], [1, 2])
    problem = case.reduced
    proved = exactly_solved(case).one_sweep()
    corners = product(*zip(problem.lower, problem.upper, strict=True))
    assert not proved or all(problem.sweep(corner) == problem.optimizer for corner in corners)
    return proved


@pytest.mark.parametrize(("upper", "attained"), [(None, True), (1, False)])
def test_a_kink_leaves_the_gauss_seidel_factor_attained_only_without_bounds(upper, attained):
    case = box_case([[2, 1], [1, 2]], [0, 0], [upper and -upper] * 2, [upper] * 2, [1, 1])
    checker = exactly_solved(case)
    found = conclude(checker, Evidence(checker.setting.geometry, gauss_seidel=fmpq(1)))
    assert "gauss_seidel" in found.bounds and found.gauss_seidel_attained == attained


def test_the_scalar_bounds_take_no_group_that_has_a_toll():
    checker = searched_checker(box_case([[1, 1], [1, 1]], [3, 3], [None] * 2, [None] * 2, [1, 1]))
    assert all(checker.setting.groups) and checker.setting.has_no_rate
    assert checker.norms(Norms(fmpq(1, 10**6), fmpq(0), fmpq(3), fmpq(2), (fmpq(1, 2),))) == {}


@pytest.mark.parametrize("number", range(8, 8 + 2 * len(soak.VARIANTS), 2))
def test_a_drawn_problem_gets_true_claims_that_an_audit_confirms(number):
    outcome = soak.run_one(number, KINKED_KINDS)
    assert soak.problems_of(outcome) == [] and not outcome.unanswered
