"""Exact matrices that store only their nonzero entries, and enclosures of their products."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq
from scipy.sparse import csr_array

from verified.arithmetic.ball import Arithmetic, Ball, row_slices
from verified.arithmetic.float64 import FLOAT64, Float64Ball, quiet
from verified.arithmetic.rationals import Floats, Indices, Mask, Objects, Rationals
from verified.arithmetic.rounding import gamma, inflated
from verified.errors import InputError
from verified.memory import require_memory

_LONGEST_PLAIN_SUM = 2**13  # entries of a row; its rounding grows with their number


@dataclass(frozen=True, eq=False)
class SparseRationals:
    """Row i has `values[k]` in `columns[k]` for starts[i] <= k < starts[i + 1], and zeros elsewhere.

    No value is zero, and the columns of a row rise strictly. Build one with `of_entries` or `of`.
    """

    starts: Indices
    columns: Indices
    values: Rationals
    width: int

    @staticmethod
    def of_entries(rows: Any, columns: Any, values: Rationals, shape: tuple[int, int]) -> SparseRationals:
        """Take entries in any order. Zeros are dropped; a position that is repeated or outside is refused."""
        rows, columns = np.asarray(rows, dtype=np.intp), np.asarray(columns, dtype=np.intp)
        if not rows.shape == columns.shape == values.shape == (len(rows),):
            raise InputError("each entry of a sparse matrix needs one row, one column and one value")
        if np.any((rows < 0) | (rows >= shape[0]) | (columns < 0) | (columns >= shape[1])):
            raise InputError(f"an entry lies outside the {shape[0]:,} × {shape[1]:,} sparse matrix")
        order = np.arange(len(rows))
        if not _is_rising(rows, columns):
            order = np.lexsort((columns, rows))
            if not _is_rising(rows[order], columns[order]):
                raise InputError("a sparse matrix has two entries at one position")
        order = order[values.nonzero()[order]]
        starts = np.searchsorted(rows[order], np.arange(shape[0] + 1))
        return SparseRationals(starts, columns[order], values[order], int(shape[1]))

    @staticmethod
    def of(matrix: Table) -> SparseRationals:
        if isinstance(matrix, SparseRationals):
            return matrix
        where = np.nonzero(matrix.nonzero())
        return SparseRationals.of_entries(where[0], where[1], matrix[where], (len(matrix), matrix.shape[1]))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self), self.width

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def stored(self) -> int:
        return len(self.columns)

    @cached_property
    def lengths(self) -> Indices:
        return np.diff(self.starts)

    @property
    def rows(self) -> Indices:
        """The row of each stored entry."""
        return np.repeat(np.arange(len(self)), self.lengths)

    def __getitem__(self, rows: Indices | Mask | slice) -> SparseRationals:
        lengths = self.lengths[rows]
        starts = np.concatenate([[0], np.cumsum(lengths)])
        entries = np.repeat(self.starts[:-1][rows] - starts[:-1], lengths) + np.arange(starts[-1])
        return SparseRationals(starts, self.columns[entries], self.values[entries], self.width)

    def on_columns(self, columns: Indices) -> SparseRationals:
        """Keep these columns, which must rise strictly."""
        kept = np.flatnonzero(np.isin(self.columns, columns))
        if self.width > self.stored:
            renumbered = np.searchsorted(columns, self.columns[kept])
        else:  # a table of places is far faster
            renumbered = np.searchsorted(columns, np.arange(self.width))[self.columns[kept]]
        return SparseRationals(
            np.searchsorted(kept, self.starts), renumbered, self.values[kept], len(columns)
        )

    @cached_property
    def transposed(self) -> SparseRationals:
        by_columns = csr_array((np.arange(self.stored), self.columns, self.starts), self.shape).tocsc()
        starts = by_columns.indptr.astype(np.intp)
        return SparseRationals(
            starts, by_columns.indices.astype(np.intp), self.values[by_columns.data], len(self)
        )

    def with_column(self, value: fmpq) -> SparseRationals:
        """Return a matrix with one more column, all of one value."""
        rows = np.concatenate([self.rows, np.arange(len(self))])
        columns = np.concatenate([self.columns, np.full(len(self), self.width)])
        values = Rationals.joined([self.values, Rationals.full(len(self), value)])
        return SparseRationals.of_entries(rows, columns, values, (len(self), self.width + 1))

    def used_rows(self) -> Mask:
        return self.lengths > 0

    def used_columns(self) -> Indices:
        if self.width > self.stored:  # it may be billions
            return np.unique(self.columns)
        return np.flatnonzero(np.bincount(self.columns))

    def dense(self) -> Rationals:
        require_memory(32 * len(self) * self.width, f"a full table of {len(self):,} × {self.width:,} numbers")
        entry = np.full(self.shape, self.stored)
        entry[self.rows, self.columns] = np.arange(self.stored)
        return Rationals.joined([self.values, Rationals(np.zeros(1))])[entry]

    def approx(self) -> Any:
        """Return the nearest floats as a SciPy array of its own."""
        return csr_array((self.values.nearest, self.columns, self.starts), self.shape, copy=True)

    def row_sums(self, arithmetic: Arithmetic, terms: Callable[[Indices], Ball]) -> Ball:
        """Enclose, for each row, the sum of `terms(k)` over its stored entries k."""
        parts, order = [arithmetic.enclose(np.zeros(0))], [np.zeros(0, dtype=np.intp)]
        # Rows whose lengths are within a factor of two are padded to a rectangle and summed together.
        bits = np.frexp(self.lengths)[1]
        for alike in (np.flatnonzero(bits == count) for count in np.unique(bits)):
            along = np.arange(self.lengths[alike].max())
            for rows in (alike[part] for part in row_slices(len(alike), len(along))):
                present = along < self.lengths[rows, None]
                parts.append(
                    terms(np.where(present, self.starts[rows, None] + along, 0)).where(present).sum()
                )
                order.append(rows)
        return arithmetic.join(parts)[np.argsort(np.concatenate(order))]

    def times(self, vector: Ball) -> Ball:
        return self.row_sums(vector.arithmetic, lambda at: vector[self.columns[at]] * self.values[at])

    def times_each_column(self, matrix: Ball) -> Ball:
        """Enclose self·matrix, as tightly as `times` does."""
        columns = [self.times(matrix[:, column])[:, None] for column in range(matrix.shape[1])]
        return matrix.arithmetic.join(columns, axis=1)

    @quiet
    def times_matrix(self, matrix: Ball) -> Ball:
        """Enclose self·matrix. Short rows are summed plainly in floats, which is less tight than `times`."""
        if not isinstance(matrix, Float64Ball) or self.lengths.max(initial=0) > _LONGEST_PLAIN_SUM:
            return self.times_each_column(matrix)
        longest = int(self.lengths.max(initial=0))
        entries = FLOAT64.enclose(self.values)
        size = np.abs(matrix.mid)
        spread = self._with(np.abs(entries.mid)) @ inflated(gamma(longest) * size + matrix.rad)
        spread += self._with(entries.rad) @ (size + matrix.rad)
        return Float64Ball(self._with(entries.mid) @ matrix.mid, inflated(spread, longest + 2))

    def _with(self, values: Floats) -> Any:
        return csr_array((values, self.columns, self.starts), self.shape)

    def squares(self, arithmetic: Arithmetic) -> Ball:
        """Enclose the squared norm of each row."""
        return self.row_sums(arithmetic, lambda at: arithmetic.enclose(self.values[at]) * self.values[at])

    def inner_products(self, arithmetic: Arithmetic, other: SparseRationals) -> Ball:
        """Enclose self·otherᵀ."""
        if arithmetic is FLOAT64:
            return self._float64_inner_products(other)
        rows = [other.on_columns(used).times(arithmetic.enclose(row))[None] for used, row in self._each_row()]
        return arithmetic.join([arithmetic.enclose(np.zeros((0, len(other)))), *rows])

    @quiet
    def _float64_inner_products(self, other: SparseRationals) -> Ball:
        """Each product passes through two roundings of the data and at most `longest` of the sum."""
        longest = int(min(self.lengths.max(initial=0), other.lengths.max(initial=0)))
        left, right = (
            inflated(np.sqrt(inflated(np.bincount(each.rows, each.values.nearest**2, len(each)), count + 1)))
            for each, count in ((self, self.width), (other, other.width))
        )
        spread = inflated(np.outer(inflated(gamma(longest + 3) * left), right))
        return Float64Ball((self.approx() @ other.approx().T).toarray(), spread)

    def exact_times(self, vector: Objects) -> Objects:
        sums = np.full(len(self), fmpq(0), dtype=object)
        np.add.at(sums, self.rows, self.values.exact() * vector[self.columns])
        return sums

    def exact_inner_products(self, other: SparseRationals) -> Objects:
        products = np.empty((len(self), len(other)), dtype=object)
        for number, (used, row) in enumerate(self._each_row()):
            products[number] = other.on_columns(used).exact_times(row.exact())
        return products

    def _each_row(self) -> list[tuple[Indices, Rationals]]:
        return [(self.columns[at], self.values[at]) for at in map(slice, self.starts[:-1], self.starts[1:])]


Table = Rationals | SparseRationals


def _is_rising(rows: Indices, columns: Indices) -> bool:
    steps = np.diff(rows)
    return bool(np.all((steps > 0) | (steps == 0) & (np.diff(columns) > 0)))


def stacked(tables: Sequence[Table]) -> Table:
    """Return the rows of tables of one width, one below the other. It is sparse if any of them is."""
    if len({table.shape[1] for table in tables}) != 1:
        raise InputError("the tables differ in their number of columns")
    if not any(isinstance(table, SparseRationals) for table in tables):
        return Rationals.joined([table.dense() for table in tables])
    parts = [SparseRationals.of(table) for table in tables]
    starts = np.cumsum(np.concatenate([[0], *(part.lengths for part in parts)]))
    columns, values = np.concatenate([part.columns for part in parts]), [part.values for part in parts]
    return SparseRationals(starts, columns, Rationals.joined(values), parts[0].width)
