"""What was given to `fit`, as the numbers that scikit-learn computes with."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from flint import fmpq
from scipy import sparse

from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.rationals import Floats, Indices, Rationals
from verified.arithmetic.sparse import Table
from verified.data.arguments import number, vector
from verified.data.indexed import float_table
from verified.data.messages import counted
from verified.errors import InputError
from verified.wording import Text


@dataclass(frozen=True, eq=False)
class Points:
    """A table as floats, dense or CSR, and the same numbers as a model's statement holds them."""

    floats: Any
    exact: Table


@dataclass(frozen=True, eq=False)
class Training:
    """What one estimator is fitted to and tested on. Its features may not have passed a pipeline yet.

    Estimators in one wrapper share `notes`, and share each table that they are all given.
    """

    X: Any
    X_test: Any
    labels: Any
    weights: Floats
    weight_table: Rationals | None
    notes: list[Text] = field(default_factory=list)
    _converted: dict[int, tuple[Any, Points]] = field(default_factory=dict)

    @staticmethod
    def of(X: Any, X_test: Any, y: Any, sample_weight: Any) -> "Training":
        labels = label_vector(y, "y")
        if sample_weight is None:
            return Training(X, X_test, labels, np.ones(len(labels)), None)
        weights = vector("sample_weight", sample_weight).nearest
        if len(weights) != len(labels):
            raise InputError(
                f"there are {counted(len(labels), 'label')} but {counted(len(weights), 'sample weight')}"
            )
        if np.any(weights < 0):
            raise InputError("sample weights must not be negative")
        return Training(X, X_test, labels, weights, Rationals.of(weights[:, None]))

    @property
    def examples(self) -> Points:
        return self._points(self.X, "X")

    @property
    def test(self) -> Points | None:
        return None if self.X_test is None else self._points(self.X_test, "X_test")

    def _points(self, table: Any, name: str) -> Points:
        if id(table) not in self._converted:
            floats = as_floats(table, name)
            self._converted[id(table)] = table, Points(floats, float_table(floats))  # it keeps the id in use
        return self._converted[id(table)][1]


def label_vector(given: Any, name: str) -> Any:
    labels = np.asarray(given)
    if labels.ndim != 1 and labels.shape[1:] != (1,):
        raise InputError(f"{name} must have one label for each row")
    return labels.ravel()


def numbered(labels: Any, classes: Any) -> Indices:
    """Return each label's position among the classes, or -1."""
    numbers = {label: position for position, label in enumerate(classes.tolist())}
    return np.array([numbers.get(label, -1) for label in labels.tolist()], dtype=np.intp)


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
    return str(error).strip().partition("\n")[0][:200]
