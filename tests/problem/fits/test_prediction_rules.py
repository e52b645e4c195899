"""A rule never rules out the prediction of any scores in their ranges, and narrow ranges settle it."""

from itertools import combinations

import numpy as np
import pytest
from flint import fmpq

from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Rationals
from verified.problem.fits.prediction_rules import EachMember, Highest, Signs, Value, Votes, VotesThenTotal
from verified.problem.fits.tasks import Classification

CLASSES = 4
POINTS = 3000
PAIRS = tuple(combinations(range(CLASSES), 2))
AGAINST_THE_REST = [Classification(fmpq(1), each, None) for each in range(CLASSES)]
BY_PAIRS = [Classification(fmpq(1), *pair) for pair in PAIRS]
each_rule = pytest.mark.parametrize(
    ("rule", "tasks"),
    [(Highest(), AGAINST_THE_REST), (Votes(), BY_PAIRS), (VotesThenTotal(), BY_PAIRS)],
    ids=["highest", "votes", "totals"],
)


def winners(rule, scores, zero_votes_first):
    """The libraries' rules, as they write them. They differ on which way a score of 0 votes."""
    if rule.name == "highest score":
        return scores.argmax(axis=1)
    votes, totals = np.zeros((2, len(scores), CLASSES))
    for column, (first, second) in zip(scores.T, PAIRS, strict=True):
        for_first = column >= 0 if zero_votes_first else column > 0
        votes[:, first] += for_first
        votes[:, second] += ~for_first
        totals[:, first] += column
        totals[:, second] -= column
    if "total" in rule.name:
        votes += totals / (3 * (np.abs(totals) + 1))
    return votes.argmax(axis=1)


@each_rule
def test_the_winner_is_never_ruled_out(rule, tasks):
    random = np.random.default_rng(0)
    shape = (POINTS, len(tasks))
    scores = random.integers(-3, 4, shape).astype(float)
    below, above = random.integers(0, 3, (2, *shape)) * (random.random((2, *shape)) < 0.3)
    possible = rule.possible_winners(tasks, Range(scores - below, scores + above), FLOAT64)
    for zero_votes_first in (False, True):
        assert possible[np.arange(POINTS), winners(rule, scores, zero_votes_first)].all()
    unknown = Range(np.full(shape, -np.inf), np.full(shape, np.inf))
    assert rule.possible_winners(tasks, unknown, FLOAT64).all()


@each_rule
def test_narrow_scores_leave_only_the_winner_even_with_tied_votes(rule, tasks):
    scores = np.random.default_rng(1).normal(size=(POINTS, len(tasks)))
    possible = rule.possible_winners(tasks, Range(scores - 1e-12, scores + 1e-12), FLOAT64)
    assert np.array_equal(possible, winners(rule, scores, False)[:, None] == np.arange(CLASSES))


def allowing(*winners):
    """Return scores against the rest, under which just the marked classes may win."""
    marked = np.array(winners, dtype=float)
    return Range(2 * marked - 1, 3 * marked - 1)


FIRST = allowing([1, 0, 0], [1, 0, 0], [1, 1, 0], [1, 1, 0], [1, 0, 0])
SECOND = allowing([1, 0, 0], [0, 1, 0], [1, 1, 0], [0, 0, 1], [1, 1, 0])


def test_a_verdict_holds_for_every_possible_pair_of_winners():
    same, different = Highest().verdicts(AGAINST_THE_REST[:3], FIRST, SECOND, FLOAT64)
    assert np.flatnonzero(same).tolist() == [0]
    assert np.flatnonzero(different).tolist() == [1, 3]


def test_a_prediction_is_surely_right_only_if_no_other_class_may_win():
    truth = Rationals.of([[0], [1], [1], [2], [-1]])
    surely, possibly = Highest().right(AGAINST_THE_REST[:3], FIRST, truth, FLOAT64)
    assert np.flatnonzero(surely).tolist() == [0]
    assert np.flatnonzero(possibly).tolist() == [0, 2]


@each_rule
def test_a_rule_suits_only_its_own_tasks_in_their_order(rule, tasks):
    assert rule.suits(tasks)
    assert not rule.suits(tasks[::-1])
    assert not rule.suits(tasks[1:])
    assert not rule.suits([*tasks[:-1], tasks[0]])


def ranges(*rows):
    """Each row has a (low, high) for each score."""
    return Range(*np.moveaxis(np.array(rows, dtype=float), -1, 0))


YES = (1, 2)
NO = (-2, -1)
TWO = [Classification(fmpq(1), 1, 0)] * 2


@pytest.mark.parametrize("rule", [Signs(), EachMember(Votes.name, 2)], ids=lambda rule: rule.name)
def test_all_of_several_answers_count_and_a_score_of_0_may_give_either(rule):
    scores = ranges([YES, NO], [YES, YES], [(0, 1), NO], [YES, (-1, 0)], [(0, 0), YES])
    same, different = rule.verdicts(TWO, scores, ranges(*[[YES, NO]] * 5), FLOAT64)
    assert np.flatnonzero(same).tolist() == [0] and np.flatnonzero(different).tolist() == [1, 4]
    surely, possibly = rule.right(TWO, scores, Rationals.of([[1, 0]] * 5), FLOAT64)
    assert np.flatnonzero(surely).tolist() == [0] and np.flatnonzero(possibly).tolist() == [0, 2, 3]


def test_values_are_the_same_within_each_ones_own_tolerance():
    rule = Value((fmpq(1), fmpq(10)))
    zero = (0, 0)
    scores = ranges(
        [(-0.9, 0.9), (8, 9)], [(-3, -2), zero], [zero, (11, 12)], [(0.5, 1.5), zero], [zero, (9, 11)]
    )
    same, different = rule.verdicts(TWO, scores, ranges(*[[zero, zero]] * 5), FLOAT64)
    assert np.flatnonzero(same).tolist() == [0] and np.flatnonzero(different).tolist() == [1, 2]
    surely, possibly = rule.right(TWO, scores, Rationals(np.zeros((5, 2))), FLOAT64)
    assert np.flatnonzero(surely).tolist() == [0] and np.flatnonzero(possibly).tolist() == [0, 3, 4]


def test_each_member_needs_the_tasks_of_its_rule():
    assert EachMember(Votes.name, 2).suits(BY_PAIRS * 2)
    assert not EachMember(Votes.name, 2).suits(BY_PAIRS + BY_PAIRS[::-1])
    assert not EachMember(Votes.name, 2).suits([*TWO, TWO[0]])
