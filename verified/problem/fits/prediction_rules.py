"""From scores to predictions, when each score is only known to lie in a range."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence, Sized
from dataclasses import dataclass
from itertools import combinations
from typing import ClassVar

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from verified.arithmetic.ball import Arithmetic
from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Floats, Mask, Rationals
from verified.errors import InputError
from verified.problem.fits.tasks import Contest, Task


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


class Signs(Rule):
    """Each score says yes, which is 1, if it is above 0, and no if below. A score of 0 may say either."""

    name = "sign of each score"

    def suits(self, tasks: Sequence[Task]) -> bool:
        contests = [task for task in tasks if isinstance(task, Contest)]
        say_yes = all(task.positive == 1 and task.negative in (0, None) for task in contests)
        return say_yes and all(map(_is_about_signs, tasks))

    def verdicts(
        self, tasks: Sequence[Task], first: Range, second: Range, arithmetic: Arithmetic
    ) -> tuple[Mask, Mask]:
        products = _sure_signs(first) * _sure_signs(second)
        return _in_each_column(products > 0), _in_some_column(products < 0)

    def right(
        self, tasks: Sequence[Task], scores: Range, truth: Rationals, arithmetic: Arithmetic
    ) -> tuple[Mask, Mask]:
        is_yes = _column_for_each(truth, tasks).equals(1)
        is_no = truth.equals(0)
        signs = _sure_signs(scores)
        surely = is_yes & (signs > 0) | is_no & (signs < 0)
        possibly = is_yes & (signs >= 0) | is_no & (signs <= 0)
        return _in_each_column(surely), _in_each_column(possibly)

    def approx_open_scores(self, tasks: Sequence[Task], scores: Range, arithmetic: Arithmetic) -> Mask:
        return _sure_signs(scores) == 0


@dataclass(frozen=True)
class Value(Rule):
    """Each score is a prediction. Two are the same if they differ by at most its entry of `atol`."""

    name = "value"

    atol: tuple[fmpq, ...] = ()

    def suits(self, tasks: Sequence[Task]) -> bool:
        has_tolerances = len(tasks) == len(self.atol) and all(each >= 0 for each in self.atol)
        return has_tolerances and not any(map(_is_about_signs, tasks))

    def verdicts(
        self, tasks: Sequence[Task], first: Range, second: Range, arithmetic: Arithmetic
    ) -> tuple[Mask, Mask]:
        differences = arithmetic.between(*first) - arithmetic.between(*second)
        beyond = Range.of(abs(differences) - Rationals.of(self.atol))
        return _in_each_column(beyond.high <= 0), _in_some_column(beyond.low > 0)

    def right(
        self, tasks: Sequence[Task], scores: Range, truth: Rationals, arithmetic: Arithmetic
    ) -> tuple[Mask, Mask]:
        targets = Range.of(arithmetic.enclose(_column_for_each(truth, tasks)))
        near, far = self.verdicts(tasks, scores, targets, arithmetic)
        return near, ~far


@dataclass(frozen=True)
class EachMember(Rule):
    """`count` classifiers have equally many scores, and the rule `each`. All their answers count."""

    name = "each member"

    each: str
    count: int

    def suits(self, tasks: Sequence[Task]) -> bool:
        if self.each not in _CLASS_RULES or not 0 < self.count <= len(tasks) or len(tasks) % self.count:
            return False
        return all(self._rule.suits(tasks[part]) for part in self._parts(tasks))

    def verdicts(
        self, tasks: Sequence[Task], first: Range, second: Range, arithmetic: Arithmetic
    ) -> tuple[Mask, Mask]:
        found = [
            self._rule.verdicts(tasks[part], first.at(np.s_[:, part]), second.at(np.s_[:, part]), arithmetic)
            for part in self._parts(tasks)
        ]
        same, different = np.stack(found, axis=-1)
        return _in_each_column(same), _in_some_column(different)

    def right(
        self, tasks: Sequence[Task], scores: Range, truth: Rationals, arithmetic: Arithmetic
    ) -> tuple[Mask, Mask]:
        truths = _column_for_each(truth, range(self.count))
        found = [
            self._rule.right(
                tasks[part], scores.at(np.s_[:, part]), truths[:, member : member + 1], arithmetic
            )
            for member, part in enumerate(self._parts(tasks))
        ]
        surely, possibly = np.stack(found, axis=-1)
        return _in_each_column(surely), _in_each_column(possibly)

    def approx_open_scores(self, tasks: Sequence[Task], scores: Range, arithmetic: Arithmetic) -> Mask:
        parts = self._parts(tasks)
        return np.hstack(
            [
                self._rule.approx_open_scores(tasks[part], scores.at(np.s_[:, part]), arithmetic)
                for part in parts
            ]
        )

    @property
    def _rule(self) -> Rule:
        return _CLASS_RULES[self.each]()

    def _parts(self, tasks: Sequence[Task]) -> Iterator[slice]:
        size = len(tasks) // self.count
        return (slice(start, start + size) for start in range(0, len(tasks), size))


_CLASS_RULES: dict[str, type[Rule]] = {rule.name: rule for rule in (Highest, Votes, VotesThenTotal)}
RULES: dict[str, type[Rule]] = _CLASS_RULES | {rule.name: rule for rule in (Signs, Value, EachMember)}


def _is_about_signs(task: Task) -> bool:
    return isinstance(task, Contest) or not task.supervised


def _sure_signs(scores: Range) -> NDArray[np.int8]:
    """Return 0 where a score may be 0."""
    return (scores.low > 0).astype(np.int8) - (scores.high < 0)


def _in_each_column(mask: Mask) -> Mask:
    return np.asarray(mask.all(axis=1))


def _in_some_column(mask: Mask) -> Mask:
    return np.asarray(mask.any(axis=1))


def _column_for_each(truth: Rationals, owners: Sized) -> Rationals:
    if truth.shape[1] != len(owners):
        raise InputError(f"the true targets need {len(owners):,} columns")
    return truth


def _contests(tasks: Sequence[Task]) -> list[tuple[int, int | None]]:
    contests = [(task.positive, task.negative) for task in tasks if isinstance(task, Contest)]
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
