"""What was given to `fit`, as the numbers that scikit-learn computes with."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
from flint import fmpq
from scipy import sparse

from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.rationals import Floats, Indices, Rationals
from verified.arithmetic.sparse import Table
from verified.data.arguments import number, vector
from verified.data.indexed import float_table
from verified.data.messages import counted, listed, quoted
from verified.errors import InputError
from verified.problem.fits.fitted_model import Objective
from verified.problem.fits.tasks import Contest
from verified.wording import Text


@dataclass(frozen=True, eq=False)
class Points:
    """A table as floats, dense or CSR, and the same numbers as a model's statement holds them."""

    floats: Any
    exact: Table

    @cached_property
    def symmetrized(self) -> Table:
        return float_table(self.floats / 2 + self.floats.T / 2)


@dataclass(frozen=True, eq=False)
class Training:
    """What one estimator is fitted to and tested on. Its features may not have passed a pipeline yet.

    It sees the `rows` of X, with these `labels`. The tables of targets and weights have every row of X.
    Its wrapper may give it one `output` of the targets, or two `sides` to tell apart, as labels 1 and 0.
    Estimators in one wrapper share their notes and warnings, and each table that they are all given.
    """

    X: Any
    X_test: Any
    rows: Indices
    labels: Any
    targets: Rationals
    weight_table: Rationals | None
    output: int = 0
    sides: tuple[int, int | None] | None = None
    notes: list[Text] = field(default_factory=list)
    warnings: list[Text] = field(default_factory=list)
    _converted: dict[int, tuple[Any, Points]] = field(default_factory=dict)

    @staticmethod
    def of(X: Any, X_test: Any, labels: Any, targets: Rationals, sample_weight: Any) -> "Training":
        if (count := row_count(X)) != len(labels):
            raise InputError(f"there are {counted(count, 'row')} but {counted(len(labels), 'label')}")
        weights = None if sample_weight is None else _weight_table(sample_weight, count, X_test)
        return Training(X, X_test, np.arange(count), labels, targets, weights)

    @property
    def weights(self) -> Floats:
        """The sample weights of the rows that it sees."""
        return (
            np.ones(len(self.rows)) if self.weight_table is None else self.weight_table.nearest[self.rows, 0]
        )

    @property
    def weighted_rows(self) -> Indices:
        return self.rows[self.weights > 0]

    @property
    def points(self) -> Any:
        return self.X if self.X_test is None else self.X_test

    def seen(self) -> Any:
        return self.X if self._sees_all else rows_of_any(self.X, self.rows)

    def transformed(self, X: Any, X_test: Any) -> "Training":
        """Return the same training after a pipeline, which has made X from the rows that were seen."""
        if self._sees_all:
            return replace(self, X=X, X_test=X_test)
        weights = None if self.weight_table is None else self.weight_table[self.rows]
        rows = np.arange(len(self.rows))
        return replace(
            self, X=X, X_test=X_test, rows=rows, targets=self.targets[self.rows], weight_table=weights
        )

    def on_fold(self, chosen: Indices) -> "Training":
        """Return the training on some rows. The others keep their place, with the weight 0."""
        rows = self.rows[chosen]
        if len(np.unique(rows)) < len(rows):
            raise InputError("a fold that repeats a row is not covered; use folds without repeats")
        weights = np.zeros(len(self.targets))
        weights[rows] = self.weights[chosen]
        return replace(self, rows=rows, labels=self.labels[chosen], weight_table=Rationals(weights[:, None]))

    def without_frames(self) -> "Training":
        X, X_test = (np.asarray(each) if hasattr(each, "columns") else each for each in (self.X, self.X_test))
        return replace(self, X=X, X_test=X_test)

    def in_its_wrapper(self, objective: Objective) -> Objective:
        """Return an estimator's own objective, with the output and the classes numbered as in the targets."""
        task: Any = objective.task
        if self.sides is not None:
            if not isinstance(task, Contest):
                raise InputError("each estimator in this wrapper must be a classifier")
            task = replace(cast(Any, task), positive=self.sides[0], negative=self.sides[1])
        return replace(objective, task=task, output=self.output + objective.output)

    @property
    def _sees_all(self) -> bool:
        return np.array_equal(self.rows, np.arange(len(self.targets)))

    @property
    def examples(self) -> Points:
        return self._points(self.X, "X")

    @property
    def test(self) -> Points | None:
        return None if self.X_test is None else self._points(self.X_test, "X_test")

    def _points(self, table: Any, name: str) -> Points:
        if id(table) not in self._converted:
            floats = as_floats(table, name)
            # An audit knows tables by their content, and should share what the search shares.
            known = (points for _, points in self._converted.values() if are_equal(points.floats, floats))
            points = next(known, None) or Points(floats, float_table(floats))
            self._converted[id(table)] = table, points  # holding the table keeps its id in use
        return self._converted[id(table)][1]


def _weight_table(sample_weight: Any, count: int, X_test: Any) -> Rationals:
    hint = (
        ""
        if X_test is None
        else "; the fifth argument is sample_weight, and the labels of X_test go in y_test="
    )
    try:
        weights = vector("sample_weight", sample_weight).nearest
    except InputError as error:
        raise InputError(error.message, hint) from None
    if len(weights) != count:
        raise InputError(
            f"there are {counted(count, 'label')} but {counted(len(weights), 'sample weight')}{hint}"
        )
    if np.any(weights < 0):
        raise InputError(f"sample weights must not be negative{hint}")
    return Rationals.of(weights[:, None])


def check_column_names(estimator: Any, training: Training) -> None:
    """Refuse a frame whose columns are not named as those that the estimator was fitted to."""
    remembered = list(vars(estimator).get("feature_names_in_", ()))
    for name, table in (("X", training.X), ("X_test", training.X_test)):
        given = list(getattr(table, "columns", ()))
        if not (remembered and given and all(isinstance(each, str) for each in given)) or given == remembered:
            continue
        if sorted(given) == sorted(remembered):
            fault = "has the model's columns in another order"
        else:
            others = sorted(map(quoted, set(given) ^ set(remembered)))
            fault = f"differs from the model in the columns {listed(others)}"
        raise InputError(f"{name} {fault}; give {name}[model.feature_names_in_]")


def are_equal(first: Any, second: Any) -> bool:
    if first.shape != second.shape:
        return False
    if sparse.issparse(first) or sparse.issparse(second):
        return bool((sparse.csr_array(first) != sparse.csr_array(second)).nnz == 0)
    return np.array_equal(first, second)


def row_count(table: Any) -> int:
    try:
        return int(table.shape[0]) if hasattr(table, "shape") else len(table)
    except (TypeError, IndexError):
        raise InputError("X must be a table with a row for each example") from None


def rows_of_any(table: Any, rows: Indices) -> Any:
    """Pick rows of an array, a frame, a list or a sparse matrix."""
    from sklearn.utils import _safe_indexing  # public, for all its name

    return _safe_indexing(table.tocsr() if sparse.issparse(table) else table, rows)


def label_vector(given: Any, name: str) -> Any:
    labels = np.asarray(given)
    if labels.ndim != 1 and labels.shape[1:] != (1,):
        raise InputError(f"{name} must have one label for each row")
    return labels.ravel()


def numbered(labels: Any, classes: Any) -> Indices:
    """Return each label's position among the classes, or -1."""
    numbers = {label: position for position, label in enumerate(classes.tolist())}
    # Objects of mixed types cannot be sorted.
    distinct, places = (
        (labels, np.s_[:]) if labels.dtype == object else np.unique(labels, return_inverse=True)
    )
    return np.array([numbers.get(label, -1) for label in distinct.tolist()], dtype=np.intp)[places]


def double(name: str, value: Any) -> fmpq:
    """Return a parameter as the C code receives it."""
    return number(name, nearest_float(number(name, value)))


def as_floats(table: Any, name: str) -> Any:
    """Return the float64 array or CSR matrix that scikit-learn computes with.

    Its conversion rounds long integers, and adds the duplicates of a COO matrix in their own type.
    """
    from sklearn.utils import check_array

    try:
        return check_array(table, accept_sparse="csr", dtype=np.float64, copy=sparse.issparse(table))
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: {first_line(error)}") from None


def first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0][:200].removesuffix(":")
