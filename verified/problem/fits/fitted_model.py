"""A fitted model: its objectives, the solutions that the library stored, and the points to compare on."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from flint import fmpq

from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.rationals import Indices, Mask, Rationals
from verified.arithmetic.sparse import Table
from verified.errors import InputError
from verified.problem.fits.penalty import HALF_SQUARE, Penalty
from verified.problem.fits.prediction_rules import ClassRule, Rule, Signs, Value
from verified.problem.fits.rows import Rows
from verified.problem.fits.tasks import Contest, LeastSquares, Task
from verified.problem.losses import HINGE, SQUARED, Loss
from verified.problem.svm import Kernel


@dataclass(frozen=True)
class Objective:
    """P = penalty(w) + ΣCₖ·loss(hₖ) + Σ total·b, on the task's rows and groups. It needs no data.

    The intercept is free, or it is the weight of the constant feature `bias` times that bias.
    `output` is the column of the targets that the task reads.
    """

    task: Task
    kernel: Kernel
    loss: Loss = HINGE
    bias: fmpq = field(default_factory=fmpq)
    free_intercept: bool = False
    output: int = 0
    penalty: Penalty = HALF_SQUARE

    def __post_init__(self) -> None:
        if self.bias < 0:
            raise InputError("bias must not be negative; 0 means no bias")
        if self.selects:
            if self.loss != SQUARED or self.kernel != Kernel("linear") or self.bias != 0:
                raise InputError("least squares go with the squared loss, the linear kernel and no bias")
        elif self.loss == SQUARED or self.penalty != HALF_SQUARE:
            raise InputError("the squared loss, and any penalty but ½‖w‖², go with least squares")
        elif self.free_intercept and (self.bias != 0 or self.loss != HINGE):
            raise InputError("a free intercept goes with the hinge loss and no bias")

    @property
    def selects(self) -> bool:
        """Whether it is a Lasso or one of its kin, of which we ask which features they use."""
        return isinstance(self.task, LeastSquares)

    @property
    def title(self) -> str:
        """What a report calls the model."""
        if not self.selects or self.penalty.alpha == 0:
            return self.task.title
        return "elastic net" if self.penalty.ridge else "Lasso"

    def parameters(self) -> dict[str, fmpq]:
        """Return what a report says of the objective, by symbol."""
        if not self.selects:
            return self.task.parameters()
        ratio = {"l1_ratio": self.penalty.l1_ratio} if self.penalty.ridge else {}
        return {"alpha": self.penalty.alpha} | ratio


@dataclass(frozen=True, eq=False)
class StoredSolution:
    """The score v ↦ Σⱼ coefficients[j]·K(sⱼ, v) + the mean of `intercepts`, of which each group has one.

    sⱼ is the row support[j] of `vectors` or, without those, of the examples. A linear model is its one
    weight vector, with the coefficient 1. Without groups there is one intercept. Where the task has a unit,
    the intercepts are the objective's own, and the coefficients are already divided by it.
    """

    support: Indices
    coefficients: Rationals
    intercepts: tuple[fmpq, ...]
    vectors: Table | None = None

    @property
    def intercept(self) -> fmpq:
        return sum(self.intercepts, fmpq(0)) / len(self.intercepts)


@dataclass(frozen=True, eq=False)
class Fit:
    """One objective on its data, and the stored solution. Without `test`, the examples are the test points.

    Fits share their tables as objects, so the sample weights are a table too, of one column. A table of
    points has zeros in the columns past its end. With a precomputed kernel it has one for each example.
    """

    objective: Objective
    solution: StoredSolution
    examples: Table
    targets: Rationals
    weights: Rationals | None = None
    test: Table | None = None

    def __post_init__(self) -> None:
        size = len(self.examples)
        if len(self.targets) != size or not 0 <= self.objective.output < self.targets.shape[1]:
            raise InputError(f"each of the {size:,} examples needs a target")
        if self.weights is not None and self.weights.shape != (size, 1):
            raise InputError(f"there are {size:,} examples but {self.weights.stored:,} weights")
        if self.weights is not None and np.any(self.weights[:, 0].signs() < 0):
            raise InputError("weights must not be negative")
        if not self.rows.costs.nonzero().any():
            raise InputError("every example has the weight 0")
        if self.test_count == 0:
            raise InputError("there are no test points")
        if bool(self.rows.groups) != self.objective.free_intercept:
            raise InputError(f"a {self.objective.task.title} has a free intercept")
        self._check_solution()
        if self.precomputed:
            self._check_kernel_matrix()
        if self.objective.selects:
            self._check_coefficients()

    @cached_property
    def rows(self) -> Rows:
        weights = Rationals(np.ones(len(self.examples))) if self.weights is None else self.weights[:, 0]
        targets = self.targets[:, self.objective.output]
        return self.objective.task.rows(targets, weights, self.objective.free_intercept)

    @property
    def model_unit(self) -> fmpq:
        """The objective's w is this times the stored solution's."""
        unit = self.objective.task.unit(self.solution.intercepts)
        return fmpq(1) if unit is None else unit

    @property
    def model_intercept(self) -> fmpq:
        """The intercept of the stored solution's score."""
        return self.solution.intercept / self.model_unit

    @property
    def precomputed(self) -> bool:
        return self.objective.kernel.name == "precomputed"

    @property
    def approx_ridge_share(self) -> float:
        """The most that a precomputed kernel's ridge adds to an example's own score."""
        ridge = self.objective.kernel.ridge
        return nearest_float(ridge) * float(self.rows.costs.nearest.max()) if ridge else 0.0

    @property
    def test_count(self) -> int:
        return len(self.examples if self.test is None else self.test)

    def _check_solution(self) -> None:
        solution = self.solution
        support = solution.support
        if solution.coefficients.shape != support.shape or support.ndim != 1:
            raise InputError("the model needs one coefficient for each of its support vectors")
        available = len(self.examples if solution.vectors is None else solution.vectors)
        if len(np.unique(support)) < len(support) or np.any((support < 0) | (support >= available)):
            raise InputError("the model's support vectors must be distinct rows of their table")
        if len(solution.intercepts) != max(1, len(self.rows.groups)):
            raise InputError("the model needs one intercept for each group of rows")
        if self.model_unit == 0:
            raise InputError("the model's margin must not be 0")
        if not self.rows.groups and self.objective.bias == 0 and solution.intercept != 0:
            raise InputError("the model has an intercept, but the problem has none")

    def _check_coefficients(self) -> None:
        solution = self.solution
        if solution.vectors is None or len(solution.support) != 1 or not solution.coefficients.equals(1)[0]:
            raise InputError(f"a {self.objective.title} is stored as one vector, with the coefficient 1")
        width = self.examples.shape[1]
        if width == 0 or any(
            each is not None and each.shape[1] != width for each in (solution.vectors, self.test)
        ):
            raise InputError("the examples, the test points and the coefficients need the same columns")

    def _check_kernel_matrix(self) -> None:
        size = len(self.examples)
        if self.solution.vectors is not None or not np.isin(self.solution.support, self.rows.examples).all():
            raise InputError("with a precomputed kernel, the support vectors must be rows of the data")
        if any(table is not None and table.shape[1] != size for table in (self.examples, self.test)):
            raise InputError(f"each point needs a kernel value for each of the {size:,} examples")


@dataclass(frozen=True, eq=False)
class FittedModel:
    """The fits of one model, and the rule that turns their scores into a prediction for each test point.

    `classes` names the class numbers. `truth` has the test points' own targets, where they are known.
    `features` names the columns of a Lasso, if they have names.
    """

    fits: tuple[Fit, ...]
    rule: Rule
    classes: tuple[str, ...] = ()
    truth: Rationals | None = None
    features: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self.fits or not self.rule.suits(self.tasks):
            raise InputError(f"the rule {self.rule.name!r} is not defined on these problems")
        if any(fit.test_count != self.test_count for fit in self.fits):
            raise InputError("the problems of one model need equally many test points")
        if self.truth is not None and self.truth.shape != (self.test_count, self.fits[0].targets.shape[1]):
            raise InputError(f"each of the {self.test_count:,} test points needs its true target")
        if any(fit.objective.selects != self.selects for fit in self.fits):
            raise InputError("one model cannot hold both SVMs and least squares")
        if self.features and any(fit.examples.shape[1] != len(self.features) for fit in self.fits):
            raise InputError("each column needs one name")
        self._check_targets()
        self._check_truth()
        self._check_that_no_example_is_lost()

    @property
    def selects(self) -> bool:
        return self.fits[0].objective.selects

    def _check_targets(self) -> None:
        """No choice of the signer's may give other targets than those that a reader of the data sees."""
        if self.classes and not all(isinstance(task, Contest) for task in self.tasks):
            raise InputError("only a classifier has classes")
        widths = {fit.targets.shape[1] for fit in self.fits}
        if isinstance(self.rule, ClassRule) and widths != {1}:
            raise InputError("a rule that picks a class needs one column of labels")
        if isinstance(self.rule, Signs):
            labels = {fit.targets for fit in self.fits if fit.objective.task.supervised}
            if not all((each.equals(0) | each.equals(1)).all() for each in labels):
                raise InputError("a rule that says yes or no needs labels that are 0 or 1")
        if isinstance(self.rule, Value) or widths != {1}:
            outputs = [fit.objective.output for fit in self.fits]
            if widths != {len(outputs)} or outputs != list(range(len(outputs))):
                raise InputError("each column of the targets needs one problem, in their order")

    def _check_truth(self) -> None:
        """Where the examples are the test points, their targets are the truth."""
        if self.truth is None:
            return
        if any(fit.test is None and not fit.objective.task.supervised for fit in self.fits):
            raise InputError("the examples of one class have no labels, so a truth needs test points")
        for targets in {fit.targets for fit in self.fits if fit.test is None} - {self.truth}:
            if targets.shape != self.truth.shape or targets.compare(self.truth).any():
                raise InputError("the truth at the examples must be their targets")

    def _check_that_no_example_is_lost(self) -> None:
        """An example of a class that no task names would count as data, and have no effect."""
        left_out: dict[Table, Mask] = {}
        for fit in self.fits:
            weighs = (
                np.ones(len(fit.examples), dtype=bool) if fit.weights is None else fit.weights[:, 0].nonzero()
            )
            weighs[fit.rows.examples] = False
            left_out[fit.examples] = left_out.get(fit.examples, weighs) & weighs
        if any(mask.any() for mask in left_out.values()):
            raise InputError("some examples have a class that is in none of the model's problems")

    @property
    def training_tables(self) -> list[Table]:
        """The examples and, where they are read, their targets, each once."""
        targets = [fit.targets for fit in self.fits if fit.objective.task.supervised]
        return list(dict.fromkeys([*(fit.examples for fit in self.fits), *targets]))

    @property
    def tables(self) -> list[Table]:
        """Every table that the model reads, each once."""
        tables: list[Table | None] = [*self.training_tables, self.truth]
        for fit in self.fits:
            tables += [fit.weights, fit.test, fit.solution.vectors]
        return list(dict.fromkeys(table for table in tables if table is not None))

    @property
    def tasks(self) -> list[Task]:
        return [fit.objective.task for fit in self.fits]

    @property
    def test_count(self) -> int:
        return self.fits[0].test_count
