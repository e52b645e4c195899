"""From scores to predictions, when each score is only known to lie in a range."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import ClassVar

import numpy as np

from verified.arithmetic.ball import Arithmetic
from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Floats, Mask, Rationals
from verified.errors import InputError
from verified.problem.fits.tasks import Classification, Task


@dataclass(frozen=True)
class Rule(ABC):
    """Scores have a row for each test point, and a column for each of the model's `tasks`.

    A certificate states a rule by its `name` and its fields.
    """

    name: ClassVar[str]

    @abstractmethod
    def suits(self, tasks: Sequence[Task]) -> bool:
        """Return whether these are the tasks, in their order, that the rule is defined on."""

    @abstractmethod
    def verdicts(
        self, tasks: Sequence[Task], first: Range, second: Range, arithmetic: Arithmetic
    ) -> tuple[Mask, Mask]:
        """Return where two models surely predict alike, and where surely not, for all scores in range."""

    @abstractmethod
    def right(
        self, tasks: Sequence[Task], scores: Range, truth: Rationals, arithmetic: Arithmetic
    ) -> tuple[Mask, Mask]:
        """Return where the prediction surely equals the row of `truth`, and where it possibly does."""

    def approx_open_scores(self, tasks: Sequence[Task], scores: Range, arithmetic: Arithmetic) -> Mask:
        """Return the scores whose narrowing could settle a prediction."""
        return np.ones(scores.low.shape, dtype=bool)


class ClassRule(Rule):
    """It picks one class. Classes are numbered in the library's order, and the first wins a tie."""

    @abstractmethod
    def criteria(self, tasks: Sequence[Task], scores: Range, arithmetic: Arithmetic) -> list[Range]:
        """Enclose what the classes are ranked by. Each criterion breaks the ties of those before it."""

    def possible_winners(self, tasks: Sequence[Task], scores: Range, arithmetic: Arithmetic) -> Mask:
        """Return a row for each point, False only for classes that win with no scores in the ranges."""
        criteria = self.criteria(tasks, scores, arithmetic)
        possible = np.ones_like(criteria[0].low, dtype=bool)
        classes = np.arange(possible.shape[1])
        for rival in classes:
            beaten = rival < classes
            for low, high in reversed(criteria):
                beaten = (low[:, [rival]] > high) | (low[:, [rival]] >= high) & beaten
            possible &= ~beaten
        return possible

    def verdicts(
        self, tasks: Sequence[Task], first: Range, second: Range, arithmetic: Arithmetic
    ) -> tuple[Mask, Mask]:
        ours = self.possible_winners(tasks, first, arithmetic)
        theirs = self.possible_winners(tasks, second, arithmetic)
        same = (ours | theirs).sum(axis=1) == 1
        different = (ours & theirs).sum(axis=1) == 0
        return same, different

    def right(
        self, tasks: Sequence[Task], scores: Range, truth: Rationals, arithmetic: Arithmetic
    ) -> tuple[Mask, Mask]:
        winners = self.possible_winners(tasks, scores, arithmetic)
        is_true = np.column_stack([truth[:, 0].equals(each) for each in range(winners.shape[1])])
        possibly = np.asarray((winners & is_true).any(axis=1))
        return possibly & (winners.sum(axis=1) == 1), possibly


class Highest(ClassRule):
    """Each class has its own score against the rest."""

    name = "highest score"

    def suits(self, tasks: Sequence[Task]) -> bool:
        return len(tasks) > 1 and _contests(tasks) == [(each, None) for each in range(len(tasks))]

    def criteria(self, tasks: Sequence[Task], scores: Range, arithmetic: Arithmetic) -> list[Range]:
        return [scores]

    def approx_open_scores(self, tasks: Sequence[Task], scores: Range, arithmetic: Arithmetic) -> Mask:
        winners = self.possible_winners(tasks, scores, arithmetic)
        return winners & (winners.sum(axis=1, keepdims=True) > 1)


class Votes(ClassRule):
    """Each pair of classes votes by the sign of its score. A score that may be 0 may vote either way.

    With two classes, that is the sign of the one score.
    """

    name = "most votes"

    def suits(self, tasks: Sequence[Task]) -> bool:
        pairs = [frozenset(contest) for contest in _contests(tasks)]
        return pairs == [frozenset(pair) for pair in combinations(range(_class_count(tasks)), 2)]

    def criteria(self, tasks: Sequence[Task], scores: Range, arithmetic: Arithmetic) -> list[Range]:
        sides = _sides(tasks)
        for_it = (sides > 0).astype(np.float64)  # floats count exactly, and faster than integers
        against_it = (sides < 0).astype(np.float64)
        above = scores.low > 0
        below = scores.high < 0
        fewest = above @ for_it + below @ against_it
        most = ~below @ for_it + ~above @ against_it
        return [Range(fewest, most)]

    def approx_open_scores(self, tasks: Sequence[Task], scores: Range, arithmetic: Arithmetic) -> Mask:
        return (scores.low <= 0) & (scores.high >= 0)


class VotesThenTotal(Votes):
    """Among the classes with the most votes, the one whose scores have the highest total wins."""

    name = "most votes, then highest total"

    def criteria(self, tasks: Sequence[Task], scores: Range, arithmetic: Arithmetic) -> list[Range]:
        totals = Range.of(arithmetic.between(*scores) @ _sides(tasks))
        return [*super().criteria(tasks, scores, arithmetic), totals]

    def approx_open_scores(self, tasks: Sequence[Task], scores: Range, arithmetic: Arithmetic) -> Mask:
        return self.possible_winners(tasks, scores, arithmetic) @ (_sides(tasks) != 0).T


RULES: dict[str, type[Rule]] = {rule.name: rule for rule in (Highest, Votes, VotesThenTotal)}


def _contests(tasks: Sequence[Task]) -> list[tuple[int, int | None]]:
    contests = [(task.positive, task.negative) for task in tasks if isinstance(task, Classification)]
    if len(contests) < len(tasks):
        raise InputError("a rule that picks a class needs a classification for each score")
    return contests


def _class_count(pairs: Sequence[Task]) -> int:
    """Return k, for k(k - 1)/2 pairs."""
    return 1 + int((2 * len(pairs)) ** 0.5)


def _sides(tasks: Sequence[Task]) -> Floats:
    """Return 1 for the class that each score speaks for, and -1 for the one that it speaks against."""
    sides = np.zeros((len(tasks), _class_count(tasks)))
    for score, (positive, negative) in enumerate(_contests(tasks)):
        sides[score, positive] = 1
        sides[score, negative] = -1
    return sides
