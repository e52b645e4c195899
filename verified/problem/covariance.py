"""The matrix of a weighted least-squares fit, whose columns are centred exactly but not in memory."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from flint import fmpq, fmpq_mat

from verified.arithmetic.ball import Arithmetic, Ball, row_slices
from verified.arithmetic.rationals import Indices, Mask, Objects, Rationals, entries_of
from verified.arithmetic.sparse import SparseRationals, Table
from verified.problem.gram import Gram


@dataclass(frozen=True, eq=False)
class CovarianceGram(Gram):
    """Gᵢⱼ = Σₖ weightsₖ·(columnsᵢₖ - meanᵢ)(columnsⱼₖ - meanⱼ), semidefinite for positive weights.

    A mean is its row's weighted one if `centred`, and otherwise 0.
    """

    columns: Table
    weights: Rationals
    centred: bool

    def __len__(self) -> int:
        return len(self.columns)

    def take(self, indices: Indices) -> Gram:
        return replace(self, columns=self.columns[indices])

    @cached_property
    def _weighted(self) -> Table:
        columns = self.columns
        if self.weights.equals(1).all():
            return columns
        if isinstance(columns, SparseRationals):
            products = columns.values.exact() * self.weights.exact()[columns.columns]
            return replace(columns, values=Rationals.of_fractions(products))
        return Rationals.of_fractions(columns.exact() * self.weights.exact())

    @cached_property
    def _sums(self) -> Rationals:
        """Each mean times the whole weight."""
        if not self.centred:
            return Rationals.zeros(len(self))
        return Rationals.of_fractions(_exact_times(self.columns, self.weights.exact()))

    @cached_property
    def means(self) -> Rationals:
        return Rationals.of_fractions(self._sums.exact() / self.weights.total())

    @cached_property
    def _exact_diagonal(self) -> Rationals:
        columns = SparseRationals.of(self.columns)
        squares = replace(columns, values=Rationals.of_fractions(columns.values.exact() ** 2))
        moments = squares.exact_times(self.weights.exact())
        return Rationals.of_fractions(moments - self._sums.exact() * self.means.exact())

    def zero_rows(self) -> Mask:
        return ~self._exact_diagonal.nonzero()

    def diagonal(self, arithmetic: Arithmetic) -> Ball:
        return arithmetic.enclose(self._exact_diagonal)

    def block(self, arithmetic: Arithmetic, rows: Indices, columns: Indices) -> Ball:
        left = self._weighted[rows]
        right = self.columns[columns]
        if isinstance(left, SparseRationals):
            moments = left.inner_products(arithmetic, SparseRationals.of(right))
        else:
            moments = arithmetic.enclose(left) @ arithmetic.enclose(right.dense()).T
        return moments - arithmetic.enclose(self._sums[rows, None]) * self.means[columns]

    def times(self, arithmetic: Arithmetic, rows: Indices, vector: Rationals) -> Ball:
        return arithmetic.enclose(Rationals.of_fractions(self._exact_rows(rows, vector.exact())))

    def exact_block(self, rows: Indices, columns: Indices) -> fmpq_mat:
        left = self._weighted[rows]
        right = self.columns[columns]
        if isinstance(left, SparseRationals):
            moments = left.exact_inner_products(SparseRationals.of(right))
        else:
            moments = entries_of(left.matrix() * right.dense().matrix().transpose())
        entries = moments - np.outer(self._sums[rows].exact(), self.means[columns].exact())
        return fmpq_mat(len(rows), len(columns), entries.ravel().tolist())

    def exact_times(self, vector: fmpq_mat) -> fmpq_mat:
        product = self._exact_rows(np.arange(len(self)), entries_of(vector)[:, 0])
        return fmpq_mat(len(self), 1, product.tolist())

    def _exact_rows(self, rows: Indices, vector: Objects) -> Objects:
        support = np.flatnonzero(vector != 0)
        scores = _exact_times(transposed(self.columns[support]), vector[support])
        return self.covariances(scores, rows)

    def covariances(self, values: Objects, rows: Indices) -> Objects:
        """Return exactly what these rows of G would hold for one more column, with these values."""
        weighted = values * self.weights.exact()
        return _exact_times(self.columns[rows], weighted) - self.means[rows].exact() * sum(weighted, fmpq(0))


def transposed(table: Table) -> Table:
    return table.transposed if isinstance(table, SparseRationals) else table.transposed()


def _exact_times(table: Table, vector: Objects) -> Objects:
    if isinstance(table, SparseRationals):
        return table.exact_times(vector)
    column = fmpq_mat(len(vector), 1, vector.tolist())
    parts = [entries_of(table[rows].matrix() * column)[:, 0] for rows in row_slices(*table.shape)]
    return np.concatenate(parts)
