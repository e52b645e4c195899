"""Rows as the libraries see them: features by their index, classes by their number, and real targets."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from verified.arithmetic.rationals import Indices, Rationals
from verified.arithmetic.sparse import SparseRationals, Table
from verified.data import limits
from verified.data.cells import unquoted
from verified.data.labels import class_key, key_among, label_values
from verified.data.loaded import LabelledRows
from verified.data.options import ReadOptions, Targets
from verified.data.symmetric import symmetrized
from verified.errors import InputError
from verified.memory import require_memory
from verified.problem.fits.tables import held
from verified.wording import Option, Text

_BYTES_PER_ENTRY = 24  # of a float table, with the copies that a proof makes
_BYTES_PER_STORED = 100  # of a sparse one, with its places and its transpose


def indexed_features(rows: LabelledRows, reading: ReadOptions, notes: list[Text]) -> Table:
    """Return a kernel matrix as it is, and other features with the index j in column j."""
    if reading.kernel_matrix:
        return held(symmetrized(rows.features.dense(), notes) if reading.symmetrize else rows.features)
    if reading.symmetrize:
        raise InputError(Option("symmetrize", True), " applies only to a precomputed kernel")
    return held(by_index(rows))


def by_index(rows: LabelledRows) -> SparseRationals:
    table = SparseRationals.of(rows.features)
    columns = np.array(rows.indices, dtype=np.intp)[table.columns]
    shape = len(table), int(columns.max(initial=0)) + 1
    return SparseRationals.of_entries(table.rows, columns, table.values, shape)


def float_table(floats: Any) -> Table:
    """Return a copy of a float64 array or sparse matrix. Entries at one position are added up."""
    limits.check_row_count(floats.shape[0])
    if not sparse.issparse(floats):
        require_memory(_BYTES_PER_ENTRY * floats.size, "holding the data exactly")
        return held(Rationals.of(np.ascontiguousarray(floats)))
    require_memory(_BYTES_PER_STORED * floats.nnz, "holding the data exactly")
    entries = without_duplicates(floats).tocoo()
    return held(
        SparseRationals.of_entries(entries.row, entries.col, Rationals.of(entries.data), entries.shape)
    )


def without_duplicates(matrix: Any) -> Any:
    summed = sparse.csr_array(matrix, copy=True)
    summed.sum_duplicates()
    return summed


def class_numbers(rows: LabelledRows, names: Sequence[str]) -> Indices:
    """Return each row's position among the names, or -1."""
    keys = {label: class_key(unquoted(label), rows.decimal) for label in set(rows.labels)}
    present = set(keys.values())
    numbers = {key_among(name, present): position for position, name in enumerate(names)}
    of_label = {label: numbers.get(key, -1) for label, key in keys.items()}
    return np.array([of_label[label] for label in rows.labels], dtype=np.intp)


def real_targets(rows: LabelledRows) -> Rationals:
    """Return exactly the numbers that the labels spell, as a table of one column."""
    places = np.flatnonzero(rows.complete) + 1
    return label_values(rows.labels, rows.decimal, rows.grouping, lambda at: f"row {places[at]}")[:, None]


def file_targets(rows: LabelledRows, targets: Targets, names: Sequence[str]) -> Rationals:
    """Return the table of targets. `names` are those of the classes. Without targets, it holds ones."""
    if targets == "none":
        return Rationals(np.ones((len(rows.labels), 1)))
    return real_targets(rows) if targets == "numbers" else target_table(class_numbers(rows, names))


def target_table(numbers: Indices) -> Rationals:
    return Rationals.of(numbers[:, None])
