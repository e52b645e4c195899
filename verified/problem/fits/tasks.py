"""What a fit was asked to learn, and the rows that this gives its objective."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, TypeVar

import numpy as np
from flint import fmpq

from verified.arithmetic.ball import Ball
from verified.arithmetic.rationals import Floats, Indices, Rationals
from verified.errors import InputError
from verified.problem.fits.rows import InterceptGroup, Rows

Intercept = TypeVar("Intercept", fmpq, Ball)


@dataclass(frozen=True)
class Task(ABC):
    """A certificate states a task by its `name` and its fields."""

    name: ClassVar[str]
    title: ClassVar[str]  # of the model, in a report
    supervised: ClassVar[bool] = True  # whether it reads the targets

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

    def unit(self, intercepts: Sequence[Intercept]) -> Intercept | None:
        """Return what the scores are divided by, from the groups' intercepts. None leaves them be."""
        return None


class Contest(Task):
    """One class against another or, if `negative` is None, against all others. Targets are class numbers."""

    positive: int
    negative: int | None

    def sides(self, targets: Rationals) -> tuple[Indices, Floats]:
        """Return the examples that take part, and their signs."""
        if self.positive == self.negative:
            raise InputError("a class cannot be set against itself")
        is_positive = targets.equals(self.positive)
        is_negative = ~is_positive if self.negative is None else targets.equals(self.negative)
        examples = np.flatnonzero(is_positive | is_negative)
        return examples, np.where(is_positive[examples], 1.0, -1.0)


@dataclass(frozen=True)
class Classification(Contest):
    """Each example should score 1 on its side. It costs C times its sample weight and its side's weight."""

    name = "classification"
    title = "SVM"

    C: fmpq
    positive: int
    negative: int | None
    positive_weight: fmpq = fmpq(1)  # noqa: RUF009 (fmpq is immutable)
    negative_weight: fmpq = fmpq(1)  # noqa: RUF009

    def __post_init__(self) -> None:
        _require_cost(self.C)
        if self.positive_weight < 0 or self.negative_weight < 0:
            raise InputError("weights must not be negative")

    def parameters(self) -> dict[str, fmpq]:
        return {"C": self.C}

    @property
    def weighted(self) -> bool:
        return self.positive_weight != 1 or self.negative_weight != 1

    def rows(self, targets: Rationals, weights: Rationals, free_intercept: bool) -> Rows:
        examples, signs = self.sides(targets)
        positive_costs = weights[examples].mapped(lambda weight: self.C * self.positive_weight * weight)
        negative_costs = weights[examples].mapped(lambda weight: self.C * self.negative_weight * weight)
        costs = negative_costs.replaced(signs > 0, positive_costs)
        margins = Rationals(np.ones(len(examples)))
        if not free_intercept:
            return Rows(examples, signs, margins, costs)
        if len(np.unique(signs[costs.nonzero()])) < 2:
            raise InputError("a free intercept needs an example of positive weight in each class")
        return Rows(examples, signs, margins, costs, _one_group(len(examples), fmpq(0)))


@dataclass(frozen=True)
class NuClassification(Contest):
    """Each side has its own intercept. Half their difference is the margin ρ, the unit of the scores."""

    name = "nu classification"
    title = "ν-SVM"

    nu: fmpq
    positive: int
    negative: int | None

    def __post_init__(self) -> None:
        _require_share(self.nu)

    def parameters(self) -> dict[str, fmpq]:
        return {"ν": self.nu}

    def rows(self, targets: Rationals, weights: Rationals, free_intercept: bool) -> Rows:
        examples, signs = self.sides(targets)
        costs = weights[examples]
        half = self.nu * costs.total() / 2
        if min(costs[signs > 0].total(), costs[signs < 0].total()) < half:
            raise InputError("ν is too large: half of it must not pass the share of the smaller class")
        return Rows(examples, signs, Rationals.zeros(len(examples)), costs, _group_for_each_sign(signs, half))

    def unit(self, intercepts: Sequence[Intercept]) -> Intercept:
        return (intercepts[1] - intercepts[0]) / fmpq(2)


@dataclass(frozen=True)
class Regression(Task):
    """An example has two rows, which keep its score within ε of its target from below and from above."""

    name = "regression"
    title = "SVR"

    C: fmpq
    epsilon: fmpq

    def __post_init__(self) -> None:
        _require_cost(self.C)
        if self.epsilon < 0:
            raise InputError("epsilon must not be negative")

    def parameters(self) -> dict[str, fmpq]:
        return {"C": self.C, "ε": self.epsilon}

    def rows(self, targets: Rationals, weights: Rationals, free_intercept: bool) -> Rows:
        examples = np.tile(np.arange(len(targets)), 2)
        signs = np.repeat([1.0, -1.0], len(targets))
        bounds = targets[examples].signed(signs)
        if self.epsilon:
            bounds = bounds.mapped(lambda bound: bound - self.epsilon)
        costs = weights.mapped(lambda weight: self.C * weight)[examples]
        return Rows(
            examples, signs, bounds, costs, _one_group(len(examples), fmpq(0)) if free_intercept else ()
        )


@dataclass(frozen=True)
class NuRegression(Task):
    """The rows of a regression with ε = 0, and an intercept for each sign. They lie ε above and below b."""

    name = "nu regression"
    title = "ν-SVR"

    C: fmpq
    nu: fmpq

    def __post_init__(self) -> None:
        _require_cost(self.C)
        _require_share(self.nu)

    def parameters(self) -> dict[str, fmpq]:
        return {"C": self.C, "ν": self.nu}

    def rows(self, targets: Rationals, weights: Rationals, free_intercept: bool) -> Rows:
        rows = Regression(self.C, fmpq(0)).rows(targets, weights, free_intercept=False)
        half = self.nu * self.C * weights.total() / 2
        return replace(rows, groups=_group_for_each_sign(rows.signs, half))


@dataclass(frozen=True)
class OneClass(Task):
    """Each example should score at least 0, and the intercept is pressed down until a share ν does not."""

    name = "one class"
    title = "one-class SVM"
    supervised = False

    nu: fmpq

    def __post_init__(self) -> None:
        _require_share(self.nu)

    def parameters(self) -> dict[str, fmpq]:
        return {"ν": self.nu}

    def rows(self, targets: Rationals, weights: Rationals, free_intercept: bool) -> Rows:
        size = len(weights)
        groups = _one_group(size, self.nu * weights.total())
        return Rows(np.arange(size), np.ones(size), Rationals.zeros(size), weights, groups)


@dataclass(frozen=True)
class LeastSquares(Task):
    """Each example should score its target. It costs its share of all the weight, so the costs add to 1."""

    name = "least squares"
    title = "least-squares fit"

    def parameters(self) -> dict[str, fmpq]:
        return {}

    def rows(self, targets: Rationals, weights: Rationals, free_intercept: bool) -> Rows:
        size = len(targets)
        total = weights.total()
        costs = weights.mapped(lambda weight: weight / total) if total else weights
        groups = _one_group(size, fmpq(0)) if free_intercept else ()
        return Rows(np.arange(size), np.ones(size), targets, costs, groups)


TASKS: dict[str, type[Task]] = {
    task.name: task
    for task in (Classification, NuClassification, Regression, NuRegression, OneClass, LeastSquares)
}


def _require_cost(C: fmpq) -> None:
    if not C > 0:
        raise InputError("C must be positive")


def _require_share(nu: fmpq) -> None:
    if not 0 < nu <= 1:
        raise InputError("ν must be above 0 and at most 1")


def _one_group(size: int, total: fmpq) -> tuple[InterceptGroup]:
    return (InterceptGroup(np.arange(size), total),)


def _group_for_each_sign(signs: Floats, half: fmpq) -> tuple[InterceptGroup, InterceptGroup]:
    return InterceptGroup(np.flatnonzero(signs > 0), half), InterceptGroup(np.flatnonzero(signs < 0), -half)
