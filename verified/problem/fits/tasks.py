"""What a fit was asked to learn, and the rows that this gives its objective."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from flint import fmpq

from verified.arithmetic.rationals import Rationals
from verified.errors import InputError
from verified.problem.fits.rows import InterceptGroup, Rows


@dataclass(frozen=True)
class Task(ABC):
    """A certificate states a task by its `name` and its fields."""

    name: ClassVar[str]
    title: ClassVar[str]  # of the model, in a report

    @abstractmethod
    def parameters(self) -> dict[str, fmpq]:
        """Return what a report says of the task, by symbol."""

    @property
    def weighted(self) -> bool:
        """Whether the task itself makes some examples cost more than others."""
        return False

    @abstractmethod
    def rows(self, targets: Rationals, weights: Rationals, free_intercept: bool) -> Rows:
        """Return the exact rows, from each example's target and sample weight. No cost is negative."""


@dataclass(frozen=True)
class Classification(Task):
    """One class against another or, if `negative` is None, against all others. Targets are class numbers.

    An example costs C times its sample weight times the class weight of its side.
    """

    name = "classification"
    title = "SVM"

    C: fmpq
    positive: int
    negative: int | None
    positive_weight: fmpq = fmpq(1)  # noqa: RUF009 (fmpq is immutable)
    negative_weight: fmpq = fmpq(1)  # noqa: RUF009

    def __post_init__(self) -> None:
        if not self.C > 0:
            raise InputError("C must be positive")
        if self.positive_weight < 0 or self.negative_weight < 0:
            raise InputError("weights must not be negative")
        if self.positive == self.negative:
            raise InputError("a class cannot be set against itself")

    def parameters(self) -> dict[str, fmpq]:
        return {"C": self.C}

    @property
    def weighted(self) -> bool:
        return self.positive_weight != 1 or self.negative_weight != 1

    def rows(self, targets: Rationals, weights: Rationals, free_intercept: bool) -> Rows:
        is_positive = targets.equals(self.positive)
        is_negative = ~is_positive if self.negative is None else targets.equals(self.negative)
        examples = np.flatnonzero(is_positive | is_negative)
        is_positive = is_positive[examples]
        positive_costs = weights[examples].mapped(lambda weight: self.C * self.positive_weight * weight)
        negative_costs = weights[examples].mapped(lambda weight: self.C * self.negative_weight * weight)
        costs = negative_costs.replaced(is_positive, positive_costs)
        signs = np.where(is_positive, 1.0, -1.0)
        margins = Rationals(np.ones(len(examples)))
        if not free_intercept:
            return Rows(examples, signs, margins, costs)
        if len(np.unique(signs[costs.nonzero()])) < 2:
            raise InputError("a free intercept needs an example of positive weight in each class")
        return Rows(examples, signs, margins, costs, (InterceptGroup(np.arange(len(examples)), fmpq(0)),))


TASKS: dict[str, type[Task]] = {task.name: task for task in (Classification,)}
