"""A kernel's feature space: functions w in it, and their scores ⟨w, φ(v)⟩ at a fit's points."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from verified.arithmetic.ball import TILE, Arithmetic, Ball, row_slices
from verified.arithmetic.exact_sums import exact_image
from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.rationals import Indices, Rationals
from verified.arithmetic.sparse import SparseRationals, Table, stacked
from verified.problem.examples import Examples
from verified.problem.fits.fitted_model import Fit
from verified.problem.fits.tables import first_copies, held, on_columns, used_columns
from verified.problem.gram import Gram, factor_gram
from verified.problem.svm import KernelMatrix
from verified.problem.threads import side_by_side

_RUN = 2 * TILE  # support vectors in one block of the kernel
_MANY_TILES = 16  # from which threads pay
_ONE_FIT = 2  # functions: its reference and its model


@dataclass(frozen=True, eq=False)
class Function:
    """w = Σⱼ values[j]·eⱼ, over distinct `places`. Each kind of space says what the eⱼ are."""

    places: Indices
    values: Ball


class Space(ABC):
    """A semidefinite kernel, without the bias, on `size` places. Equal points may share a place.

    `examples` and `tests` give the place of each example and each test point.
    """

    size: int
    examples: Indices
    tests: Indices

    @abstractmethod
    def function(
        self, arithmetic: Arithmetic, rows: Indices, coefficients: Rationals, vectors: Table | None = None
    ) -> Function:
        """Enclose Σⱼ coefficients[j]·φ(row j), for rows of `vectors` or of the examples. They may repeat."""

    @abstractmethod
    def scores(self, arithmetic: Arithmetic, functions: Sequence[Function], places: Indices) -> Ball:
        """Enclose a table with a row for each of these places, and a column for each function."""

    @abstractmethod
    def squares(self, arithmetic: Arithmetic) -> Ball:
        """Enclose K(v, v) at every place."""

    @abstractmethod
    def square(self, function: Function, scores: Ball) -> Ball:
        """Enclose ‖w‖², given its scores at every place."""

    @abstractmethod
    def terms(self, function: Function) -> float:
        """Return how many products one score of the function takes."""

    @abstractmethod
    def gram(self, places: Indices) -> Gram:
        """Return the kernel among these places of examples."""


class KernelSpace(Space):
    """The eⱼ are the φ(v) of the places, so each score takes a row of the kernel."""

    @abstractmethod
    def block(self, arithmetic: Arithmetic, rows: Indices, columns: Indices) -> Ball:
        """Enclose the kernel between any places and those of a function."""

    @abstractmethod
    def places_of(self, vectors: Table | None) -> Indices: ...

    def function(
        self, arithmetic: Arithmetic, rows: Indices, coefficients: Rationals, vectors: Table | None = None
    ) -> Function:
        used = coefficients.nonzero()
        places, numbers = np.unique(self.places_of(vectors)[rows[used]], return_inverse=True)
        terms = arithmetic.enclose(coefficients[used])
        return Function(places, sums_by_number(terms[None], numbers, len(places))[0])

    def scores(self, arithmetic: Arithmetic, functions: Sequence[Function], places: Indices) -> Ball:
        runs = _runs(arithmetic, functions)
        owners = np.concatenate([run.owners for run in runs])

        def rows(part: slice) -> Ball:
            sums = [_product(self.block(arithmetic, places[part], run.places), run.values) for run in runs]
            return sums_by_number(arithmetic.join(sums, axis=1), owners, len(functions))

        parts = list(row_slices(len(places), 1, TILE))
        return arithmetic.join(side_by_side(rows, parts, arithmetic is FLOAT64 and len(parts) >= _MANY_TILES))

    def square(self, function: Function, scores: Ball) -> Ball:
        return scores[function.places].dot(function.values)

    def terms(self, function: Function) -> float:
        return len(function.places)


class FormulaSpace(KernelSpace):
    """A kernel that a formula gives for any two points, shared by fits on the same tables."""

    def __init__(self, fits: Sequence[Fit]) -> None:
        first = fits[0]
        tables = _distinct_tables([first.examples, first.test, *(fit.solution.vectors for fit in fits)])
        columns = used_columns(tables)
        points = stacked([on_columns(table, columns) for table in tables])
        kept, places = np.unique(first_copies(points), return_inverse=True)
        by_table = np.split(places, np.cumsum([len(table) for table in tables])[:-1])
        self._places = dict(zip(tables, by_table, strict=True))
        self.size = len(kept)
        self.examples = self._places[first.examples]
        self.tests = self.places_of(first.test)
        unlabelled = Examples(points[kept], np.ones(self.size, dtype=np.int8))
        self._gram = KernelMatrix(unlabelled, first.objective.kernel).hessian.gram

    def places_of(self, vectors: Table | None) -> Indices:
        return self.examples if vectors is None else self._places[vectors]

    def block(self, arithmetic: Arithmetic, rows: Indices, columns: Indices) -> Ball:
        return self._gram.block(arithmetic, rows, columns)

    def squares(self, arithmetic: Arithmetic) -> Ball:
        return self._gram.diagonal(arithmetic)

    def gram(self, places: Indices) -> Gram:
        return self._gram.take(places)


class LinearSpace(Space):
    """The eⱼ are the unit vectors of `columns`, which hold every nonzero feature and weight.

    `features` has a row for each place, on those columns.
    """

    def __init__(self, fits: Sequence[Fit]) -> None:
        first = fits[0]
        scored = _distinct_tables([first.examples, first.test])
        own = _distinct_tables([fit.solution.vectors for fit in fits])
        self.example_columns = first.examples.used_columns()
        others = [table.used_columns() for table in (*scored[1:], *own)]
        self.columns = np.unique(np.concatenate([self.example_columns, *others]))
        self.example_places = np.searchsorted(self.columns, self.example_columns)
        parts = [on_columns(table, self.columns) for table in scored]
        self.features = parts[0] if len(parts) == 1 else held(stacked(parts))
        self.size = len(self.features)
        self.examples = np.arange(len(first.examples))
        self.tests = np.arange(self.size - first.test_count, self.size)
        self._gram = factor_gram(self.features, np.ones(self.size))

    def function(
        self, arithmetic: Arithmetic, rows: Indices, coefficients: Rationals, vectors: Table | None = None
    ) -> Function:
        used = coefficients.nonzero()
        points = (
            self.features[rows[used]] if vectors is None else on_columns(vectors[rows[used]], self.columns)
        )
        if arithmetic is FLOAT64:
            return self.of_weights(
                factor_gram(points, np.ones(len(points))).image(FLOAT64, coefficients[used])
            )
        return self.of_weights(arithmetic.enclose(exact_image(points, coefficients[used])))

    def spread_out(self, values: Ball) -> Ball:
        """Return a vector on `columns`, from its entries on `example_columns` and zeros elsewhere."""
        source = np.full(len(self.columns), len(values))
        source[self.example_places] = np.arange(len(values))
        return values.arithmetic.join([values, values.arithmetic.enclose(np.zeros(1))])[source]

    def of_weights(self, weights: Ball) -> Function:
        return Function(np.arange(len(self.columns)), weights)

    def scores(self, arithmetic: Arithmetic, functions: Sequence[Function], places: Indices) -> Ball:
        weights = arithmetic.join([function.values[:, None] for function in functions], axis=1)
        return table_times(self.features, places, weights)

    def squares(self, arithmetic: Arithmetic) -> Ball:
        return self._gram.diagonal(arithmetic)

    def square(self, function: Function, scores: Ball) -> Ball:
        return function.values.dot(function.values)

    def terms(self, function: Function) -> float:
        return self.features.stored / self.size

    def gram(self, places: Indices) -> Gram:
        return self._gram if len(places) == self.size else self._gram.take(places)


def table_times(table: Table, rows: Indices, matrix: Ball) -> Ball:
    """Enclose some rows of the table's product with a matrix."""
    arithmetic = matrix.arithmetic
    if isinstance(table, SparseRationals):
        part = table[rows]
        if matrix.shape[1] > _ONE_FIT:
            return part.times_matrix(matrix)
        return part.times_each_column(matrix)
    parts = row_slices(len(rows), table.shape[1])
    return arithmetic.join([_product(arithmetic.enclose(table[rows[part]]), matrix) for part in parts])


def table_image(table: Table, vector: Ball) -> Ball:
    """Enclose tableᵀ·vector."""
    arithmetic = vector.arithmetic
    if isinstance(table, SparseRationals):
        return table.transposed.times(vector)
    sums = [arithmetic.enclose(table[part]).T @ vector[part] for part in row_slices(*table.shape)]
    return arithmetic.join([each[:, None] for each in sums], axis=1).sum()


def _product(left: Ball, right: Ball) -> Ball:
    """A product with one vector is the tighter, and certificates of the second format count on that."""
    if not 0 < right.shape[1] <= _ONE_FIT:
        return left @ right
    columns = [(left @ right[:, column])[:, None] for column in range(right.shape[1])]
    return left.arithmetic.join(columns, axis=1)


@dataclass(frozen=True, eq=False)
class _Run:
    """Some places, and a column of values on them for each of the functions `owners`. All others are 0."""

    places: Indices
    owners: Indices
    values: Ball


def _runs(arithmetic: Arithmetic, functions: Sequence[Function]) -> list[_Run]:
    """Cut the places of all the functions into runs, so that one block of the kernel serves them all."""
    values = arithmetic.join([*(function.values for function in functions), arithmetic.enclose(np.zeros(1))])
    owners = np.repeat(np.arange(len(functions)), [len(function.places) for function in functions])
    places, numbers = np.unique(np.concatenate([each.places for each in functions]), return_inverse=True)
    entries = np.full((len(places), len(functions)), len(owners))  # the last value is the zero
    entries[numbers, owners] = np.arange(len(owners))
    present = entries < len(owners)
    # Support vectors of one class serve the same functions, so this order leaves each run few owners.
    order = np.argsort(present @ np.arange(len(functions)) / np.maximum(present.sum(axis=1), 1))
    runs = []
    for part in row_slices(len(order), 1, _RUN):
        members = order[part]
        own = np.flatnonzero(present[members].any(axis=0))
        runs.append(_Run(places[members], own, values[entries[np.ix_(members, own)]]))
    return runs


def sums_by_number(terms: Ball, numbers: Indices, count: int) -> Ball:
    """Enclose, for each number below `count`, the sum of the columns that have it."""
    arithmetic = terms.arithmetic
    order = np.argsort(numbers, kind="stable")
    lengths = np.bincount(numbers, minlength=count)
    starts = np.cumsum(lengths) - lengths
    sums = [arithmetic.enclose(np.zeros((len(terms), 0)))]
    for length in np.unique(lengths):
        alike = starts[lengths == length]
        sums.append(terms[:, order[alike[:, None] + np.arange(length)]].sum())
    return arithmetic.join(sums, axis=1)[:, np.argsort(np.argsort(lengths, kind="stable"))]


def _distinct_tables(tables: Sequence[Table | None]) -> list[Table]:
    return list(dict.fromkeys(table for table in tables if table is not None))
