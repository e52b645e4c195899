from itertools import combinations

import numpy as np
import pytest
from verified.check.optimum.model import Range
from verified.check.optimum.voting import Voting, possible_winners, verdicts

from verified.arithmetic.float64 import FLOAT64

CLASSES, POINTS = 4, 3000
PAIRS = tuple(combinations(range(CLASSES), 2))
RULES = [
    Voting("highest score", tuple((each, None) for each in range(CLASSES)), CLASSES),
    Voting("most votes", PAIRS, CLASSES),
    Voting("most votes, then highest total", PAIRS, CLASSES),
]


def winners(voting, scores, zero_votes_first):
    """The libraries' rules, as they write them. They differ on which way a score of 0 votes."""
    if voting.rule == "highest score":
        return scores.argmax(axis=1)
    votes, totals = np.zeros((2, len(scores), CLASSES))
    for column, (first, second) in zip(scores.T, PAIRS, strict=True):
        for_first = column >= 0 if zero_votes_first else column > 0
        votes[:, first] += for_first
        votes[:, second] += ~for_first
        totals[:, first] += column
        totals[:, second] -= column
    return (votes + ("total" in voting.rule) * totals / (3 * (np.abs(totals) + 1))).argmax(axis=1)


@pytest.mark.parametrize("voting", RULES, ids=lambda voting: voting.rule)
def test_the_winner_is_never_ruled_out(voting):
    random, shape = np.random.default_rng(0), (POINTS, len(voting.contests))
    scores = random.integers(-3, 4, shape).astype(float)
    below, above = random.integers(0, 3, (2, *shape)) * (random.random((2, *shape)) < 0.3)
    possible = possible_winners(voting, Range(scores - below, scores + above), FLOAT64)
    for zero_votes_first in (False, True):
        assert possible[np.arange(POINTS), winners(voting, scores, zero_votes_first)].all()
    unknown = Range(np.full(shape, -np.inf), np.full(shape, np.inf))
    assert possible_winners(voting, unknown, FLOAT64).all()


@pytest.mark.parametrize("voting", RULES, ids=lambda voting: voting.rule)
def test_narrow_scores_leave_only_the_winner_even_with_tied_votes(voting):
    scores = np.random.default_rng(1).normal(size=(POINTS, len(voting.contests)))
    possible = possible_winners(voting, Range(scores - 1e-12, scores + 1e-12), FLOAT64)
    assert np.array_equal(possible, winners(voting, scores, False)[:, None] == np.arange(CLASSES))


def test_a_verdict_holds_for_every_possible_pair_of_winners():
    first = np.array([[1, 0, 0], [1, 0, 0], [1, 1, 0], [1, 1, 0], [1, 0, 0]], dtype=bool)
    second = np.array([[1, 0, 0], [0, 1, 0], [1, 1, 0], [0, 0, 1], [1, 1, 0]], dtype=bool)
    same, different = verdicts(first, second)
    assert np.flatnonzero(same).tolist() == [0] and np.flatnonzero(different).tolist() == [1, 3]
