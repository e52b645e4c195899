"""Labelled examples from NumPy arrays, nested lists, SciPy sparse matrices and data frames."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from verified.arithmetic.rationals import Rationals
from verified.arithmetic.sparse import SparseRationals
from verified.data import limits
from verified.data.cells import text_of
from verified.data.faults import advised
from verified.data.labels import missing_labels
from verified.data.loaded import LabelledRows, LoadedExamples, Selection, assemble, rows_of
from verified.data.messages import Fixable, counted
from verified.data.options import ReadOptions
from verified.data.table import BYTES_PER_CELL, ONE, ZERO, CellTable, Headings
from verified.errors import InputError
from verified.memory import require_memory
from verified.wording import Option, Text


def examples_from_arrays(
    features: Any,
    labels: object,
    classes: object = None,
    kernel_matrix: bool = False,
    reading: ReadOptions | None = None,
) -> LoadedExamples:
    """Return the exact examples, a float being its binary value. Rows and labels are paired by position.

    Labels form classes by their text, under the rules for files. `classes` is one label or a pair.
    A caller that has no `reading` options to offer gets refusals and notes that name none.
    """
    if classes is None:
        chosen = None
    elif isinstance(classes, Iterable) and not isinstance(classes, str | bytes):
        chosen = tuple(map(text_of, classes))
    else:
        chosen = (text_of(classes),)
    options = replace(reading or ReadOptions(), classes=chosen, kernel_matrix=bool(kernel_matrix))
    entries, headings = _entries(_unmasked(features, options), options)
    headings = headings if reading else replace(headings, can_ignore=False)
    texts = _label_texts(_unmasked(labels, options))
    count, width = entries.shape
    if len(texts) != count:
        raise InputError(f"there are {counted(count, 'row')} but {counted(len(texts), 'label')}")
    check_alignment(features, labels, "labels")
    has_holes = missing_labels(texts, chosen).any()
    table = (
        None
        if _is_clean(entries) and not has_holes and not options.ignore_columns
        else array_table(entries, headings)
    )

    def read(tried: ReadOptions) -> LoadedExamples:
        notes: list[Text] = []
        columns = sorted(set(range(width)) - headings.ignored(tried, notes))
        if width and not columns:
            raise InputError(Option("ignore_columns"), " leaves no column")
        if table is not None:
            return assemble(rows_of(table, Selection(columns, texts), tried, notes), tried)
        # Finite numbers need no codes, which would treble the memory.
        exact = Rationals.of(entries if len(columns) == width else entries[:, columns])
        return assemble(LabelledRows(exact, texts, np.ones(count, bool), headings, columns, (*notes,)), tried)

    try:
        return advised(read, options) if reading else read(options)
    except Fixable as error:
        if reading:
            raise
        raise error.without_advice() from None


def check_alignment(frame: Any, series: Any, name: str) -> None:
    """Refuse two pandas objects that pair their rows in one way by position and in another by index."""
    if not hasattr(frame, "iloc") or not hasattr(series, "iloc"):
        return
    if not frame.index.equals(series.index) and set(frame.index) == set(series.index):
        raise InputError(
            f"the features and the {name} have their index in different orders; "
            f"align them, or pass the {name} through .to_numpy() to pair them by position"
        )


def faithful(values: Any, name: str) -> Any:
    """Return `values` in a form that NumPy converts without rounding an entry or dropping a mask."""
    _refuse_masked(values, name)
    if hasattr(values, "iloc") and len(values.shape) == 2 and 0 not in values.shape:
        return _joined_columns(values)
    if hasattr(values, "tocoo"):
        require_memory(BYTES_PER_CELL * np.prod(values.shape, dtype=float), f"the sparse matrix in {name}")
        entries = values.tocoo()
        places, sums = _summed(np.ravel_multi_index(entries.coords, entries.shape), entries.data)
        dense = np.zeros(entries.shape, sums.dtype)
        dense.flat[places] = sums
        return dense
    return values.to_numpy() if hasattr(values, "to_numpy") else values


def sparse_table(matrix: Any) -> SparseRationals:
    """Return exactly the numbers of a SciPy sparse matrix, each in its column."""
    entries = matrix.tocoo()
    if len(entries.shape) != 2:
        raise InputError("the features must be a table with one row an example")
    places, sums = _summed(np.ravel_multi_index(entries.coords, entries.shape), entries.data)
    rows, columns = np.unravel_index(places, entries.shape)
    return SparseRationals.of_entries(rows, columns, Rationals.of(sums), entries.shape)


def _unmasked(values: Any, options: ReadOptions) -> Any:
    if options.drop_incomplete and np.ma.is_masked(values):
        return np.where(values.mask, np.array(None), values.data.astype(object))
    return values


def _refuse_masked(values: object, name: str) -> None:
    if any(map(np.ma.is_masked, values if isinstance(values, list | tuple) else [values])):
        raise InputError(f"there are masked entries, which are missing values, in {name}")


def _entries(features: Any, options: ReadOptions) -> tuple[Any, Headings]:
    """Return an array or a COO matrix, which lacks the columns that store nothing unless it is a kernel."""
    if not hasattr(features, "iloc") and not hasattr(features, "tocoo"):
        features = _as_array(features, "features")
    if len(features.shape) != 2 or features.shape[0] == 0:
        raise InputError("the features must be a table with one row an example, and rows of equal length")
    rows, width = features.shape
    limits.check_row_count(rows)
    if hasattr(features, "tocoo") and not options.kernel_matrix:
        entries = features.tocoo()
        spare = [int(x) - 1 for x in options.ignore_columns or () if x.isdecimal() and 0 < int(x) <= width]
        used = np.union1d(entries.col, np.array(spare, dtype=np.int64))
        compact = sparse.coo_array(
            (entries.data, (entries.row, np.searchsorted(used, entries.col))), (rows, len(used))
        )
        return compact, Headings([""] * len(used), (used + 1).tolist(), "arrays", unlisted=width - len(used))
    require_memory(BYTES_PER_CELL * rows * width, f"a table of {rows:,} × {width:,} features")
    names = (
        [text_of(name).strip() for name in features.columns] if hasattr(features, "iloc") else [""] * width
    )
    return np.asarray(faithful(features, "the features")), Headings.of(names, "arrays")


def _is_clean(entries: Any) -> bool:
    return not sparse.issparse(entries) and _survives_as_float(entries) and bool(np.isfinite(entries).all())


def array_table(entries: Any, headings: Headings) -> CellTable:
    if entries.dtype.kind not in "fiubOU":
        raise InputError(f"the features must be real numbers, not {entries.dtype.name}")
    count, width = entries.shape
    if sparse.issparse(entries):
        places, cells = _summed(entries.col.astype(np.int64) * count + entries.row, entries.data)
    else:
        places, cells = np.arange(count * width), entries.ravel(order="F")
    if _survives_as_float(cells):
        cells = cells.astype(np.float64)
    else:
        require_memory(limits.BYTES_PER_NUMBER * len(cells), "the table of features")
        cells = cells.astype(object)
    starts = np.searchsorted(places, np.arange(width + 1) * count)
    codes = sparse.csc_array((np.arange(len(cells)) + ONE + 1, places % count, starts), shape=(count, width))
    return CellTable(
        headings, np.concatenate([[ZERO, ONE], cells]), codes, range(count), np.zeros(count, bool)
    )


def _summed(places: NDArray[Any], values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return the places in rising order, each once, with the sum of its values.

    Integers are summed exactly, where SciPy would wrap around. Floats are summed as SciPy sums them.
    """
    distinct, position = np.unique(places, return_inverse=True)
    if values.dtype.kind in "iu" and len(distinct) < len(places):
        values = values.astype(object)
    sums = np.zeros(len(distinct), values.dtype)
    with np.errstate(all="ignore"):  # an infinite sum is refused later
        np.add.at(sums, position, values)
    return distinct, sums


def _joined_columns(frame: Any) -> NDArray[Any]:
    """Return a data frame's entries. Its own conversion rounds large integers that stand beside floats."""
    columns = [column for _, column in frame.items()]
    if all(map(_survives_as_float, columns)):
        return np.column_stack([np.asarray(column) for column in columns])
    return np.column_stack([np.fromiter(column, object, len(column)) for column in columns])


def _survives_as_float(column: Any) -> bool:
    kind = column.dtype.kind if isinstance(column.dtype, np.dtype) else "O"
    if kind in "iu":
        return not column.size or max(int(column.max()), -int(column.min())) <= 2**53
    return kind in "fb" and column.dtype.itemsize <= 8


def _as_array(values: Any, name: str) -> NDArray[Any]:
    _refuse_masked(values, f"the {name}")
    try:
        # Lists stay objects, as NumPy would round their integers to floats or their floats to text.
        return np.asarray(values, dtype=None if hasattr(values, "dtype") else object)
    except (TypeError, ValueError):
        raise InputError(f"the {name} must be an array, with rows of equal length") from None


def _label_texts(labels: Any) -> list[str]:
    column = _as_array(labels, "labels")
    if column.ndim == 2 and column.shape[1] == 1:
        column = column[:, 0]
    if column.ndim != 1:
        raise InputError("the labels must be a sequence with one label an example")
    return list(map(text_of, column))
