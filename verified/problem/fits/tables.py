"""The form in which a model's tables are held, and how several of them are brought together."""

from collections.abc import Sequence

import numpy as np

from verified.arithmetic.rationals import Indices, Rationals
from verified.arithmetic.sparse import SparseRationals, Table

# With more of its cells filled than these shares, a narrow or a wide table is faster in full, on BLAS.
_NARROW_SHARE = 0.02
_WIDE_SHARE = 0.1
_WIDE = 500


def held(table: Table) -> Table:
    """Return the same numbers, sparse or in full by their content alone, so that audits compute alike."""
    rows, width = table.shape
    filled = table.stored if isinstance(table, SparseRationals) else np.count_nonzero(table.nonzero())
    share = _WIDE_SHARE if width > _WIDE else _NARROW_SHARE
    return table.dense() if filled > share * rows * width else SparseRationals.of(table)


def on_columns(table: Table, columns: Indices) -> Table:
    """Return the table on these rising columns. It has zeros in those past its end."""
    if len(columns) and columns[-1] >= table.shape[1]:
        return held(SparseRationals.of(table).on_columns(columns))
    return table if len(columns) == table.shape[1] else held(table.on_columns(columns))


def used_columns(tables: Sequence[Table]) -> Indices:
    return np.unique(np.concatenate([table.used_columns() for table in tables]))


def first_copies(table: Table) -> Indices:
    """Return, for each row, the number of a row that is exactly equal to it: the first, as a rule."""
    if isinstance(table, SparseRationals):
        entries = np.column_stack([table.columns, _codes(table.values)])
        keys = [row.tobytes() for row in np.split(entries, table.starts[1:-1])]
    else:
        keys = [row.tobytes() for row in _codes(table)]
    firsts: dict[bytes, int] = {}
    return np.array([firsts.setdefault(key, row) for row, key in enumerate(keys)], dtype=np.intp)


def _codes(numbers: Rationals) -> Indices:
    """Return integers that are equal only where the numbers are."""
    return numbers.nearest.view(np.int64) if numbers.fractions is None else numbers.distinct()[1]
