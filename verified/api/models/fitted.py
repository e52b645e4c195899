"""A fitted classifier as binary problems and a rule for voting, whichever library made it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.rationals import Indices, Rationals
from verified.arithmetic.sparse import SparseRationals
from verified.certificate.problem_json import Source
from verified.check.optimum.voting import Voting
from verified.errors import InputError
from verified.problem.examples import Examples
from verified.problem.losses import HINGE, Loss
from verified.problem.model import Model, ModelProblem
from verified.problem.svm import Kernel, KernelMatrix, Svm
from verified.propose.optimum.model import needed_ridge

THE_REST = "the rest"
_LARGEST_RIDGE = 0.01  # of a margin; past that, the exact model would answer another question


@dataclass(frozen=True, eq=False)
class Training:
    """What the binary problems of one estimator share. Columns have the user's own numbers."""

    features: SparseRationals
    test: SparseRationals | None
    kernel: Kernel
    C: fmpq
    loss: Loss = HINGE
    bias: fmpq = field(default_factory=fmpq)
    free_intercept: bool = False


@dataclass(frozen=True, eq=False)
class BinaryProblem:
    """`rows` and `columns` give the places of the examples in the user's data, of `width` columns."""

    exact: ModelProblem
    class_names: tuple[str, str]  # of +1, then of -1
    rows: Indices
    columns: Indices
    width: int
    source: Source = field(default_factory=Source)


@dataclass(frozen=True, eq=False)
class Fitted:
    """`truth` and `predicted` hold a class's number for each test point, or -1 for no class of the model.

    `predicted` is what the library itself answered, in its own floats.
    """

    name: str
    problems: list[BinaryProblem]
    voting: Voting
    truth: Indices | None
    points: str  # what to call the test points
    predicted: Indices | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    inputs: tuple[Path, ...] = ()


def binary_problem(
    training: Training,
    signs: NDArray[Any],
    weights: Rationals | None,
    model: Model,
    class_names: tuple[str, str],
) -> BinaryProblem:
    """Return the problem on the rows whose sign is not 0. `weights` and the model's rows count all rows."""
    rows, features, kernel = np.flatnonzero(signs), training.features, training.kernel
    test = features if training.test is None and len(rows) < len(features) else training.test
    features, labels, support = features[rows], signs[rows].astype(np.int8), model.support
    if isinstance(support, tuple):
        support = tuple(np.searchsorted(rows, support).tolist())
    if kernel.name == "precomputed":
        columns, matrix = rows, features.on_columns(rows).dense()
        examples, test = Examples(matrix, labels), None if test is None else test.on_columns(rows)
        kernel = replace(kernel, ridge=needed_ridge(matrix.nearest, len(rows if test is None else test)))
    else:
        examples, columns = Examples(features, labels).compact, features.used_columns()
        others = [part.columns for part in (test, support) if isinstance(part, SparseRationals)]
        order = np.concatenate([columns, np.setdiff1d(np.concatenate([columns, *others]), columns)])
        test = None if test is None else _renumbered(test, order)
        support = support if isinstance(support, tuple) else _renumbered(support, order)
    if weights is not None:
        weights = None if np.all(weights[rows].exact() == 1) else weights[rows]
    svm = Svm(KernelMatrix(examples, kernel, training.bias), training.C, training.loss, weights)
    exact = ModelProblem(svm, training.free_intercept, replace(model, support=support), test)
    if ridge_share(exact) > _LARGEST_RIDGE:
        raise InputError(
            "the precomputed kernel is singular, and the ridge for its proof would change the problem; "
            "fit on the features with a linear kernel, scale the kernel or lower C"
        )
    return BinaryProblem(exact, class_names, rows, columns, training.features.width)


def ridge_share(problem: ModelProblem) -> float:
    """Return the most that a precomputed kernel's ridge adds to an example's own margin."""
    return nearest_float(problem.svm.matrix.kernel.ridge or fmpq(0)) * float(problem.costs.nearest.max())


def _renumbered(points: SparseRationals, order: Indices) -> SparseRationals:
    sorter = np.argsort(order)
    columns = sorter[np.searchsorted(order, points.columns, sorter=sorter)]
    return SparseRationals.of_entries(points.rows, columns, points.values, (len(points), len(order)))


def linear_model(weights: SparseRationals, intercept: fmpq) -> Model:
    return Model(weights, Rationals(np.ones(1)), intercept)


def against_the_rest(classes: int, first_is_positive: bool) -> Voting:
    """LIBLINEAR's rule. Two classes have one score, and the libraries differ on whose it is."""
    if classes == 2:
        return Voting("most votes", ((0, 1) if first_is_positive else (1, 0),), 2)
    return Voting("highest score", tuple((each, None) for each in range(classes)), classes)


def contest_signs(classes: Indices, contest: tuple[int, int | None]) -> NDArray[np.int8]:
    """Return the sign of each row, from the number of its class, with 0 outside a pair."""
    positive, negative = contest
    against = classes != positive if negative is None else classes == negative
    return (classes == positive).astype(np.int8) - against


def contest_names(names: Sequence[str], contest: tuple[int, int | None]) -> tuple[str, str]:
    return names[contest[0]], THE_REST if contest[1] is None else names[contest[1]]


def pair_coefficients(
    counts: Sequence[int], table: Rationals
) -> Iterator[tuple[tuple[int, int], Indices, Rationals]]:
    """Unpack LIBSVM's table into each pair of classes, its support vectors and their coefficients."""
    starts = np.cumsum([0, *counts])
    for first, second in combinations(range(len(counts)), 2):
        vectors = np.r_[starts[first] : starts[first + 1], starts[second] : starts[second + 1]]
        coefficients = table[np.repeat([second - 1, first], [counts[first], counts[second]]), vectors]
        used = coefficients.nonzero()
        yield (first, second), vectors[used], coefficients[used]
