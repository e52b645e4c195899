"""Labelled examples from NumPy arrays, nested lists, SciPy sparse matrices and data frames."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from verified.arithmetic.numbers import to_rational
from verified.arithmetic.rationals import Rationals
from verified.data import limits
from verified.data.labels import check_label
from verified.data.loaded import LoadedExamples, assemble
from verified.data.messages import counted
from verified.data.options import ReadOptions
from verified.errors import InputError
from verified.memory import require_memory

_BYTES_PER_FLOAT = 32  # with the copies that convert it and drop rows or columns


def examples_from_arrays(
    features: object, labels: object, classes: object = None, kernel_matrix: bool = False
) -> LoadedExamples:
    """Return the exact examples, a float being its binary value. Rows and labels are paired by position.

    Labels form classes by their text, under the rules for files. `classes` is one label or a pair.
    """
    if classes is None:
        chosen = None
    elif isinstance(classes, Iterable) and not isinstance(classes, str | bytes):
        chosen = tuple(map(_label_text, classes))
    else:
        chosen = (_label_text(classes),)
    options = ReadOptions(classes=chosen, kernel_matrix=bool(kernel_matrix))
    table = _feature_table(features, options.kernel_matrix)
    texts = _label_texts(labels, chosen)
    if len(texts) != len(table):
        raise InputError(f"there are {counted(len(table), 'row')} but {counted(len(texts), 'label')}")
    check_alignment(features, labels, "labels")
    return assemble(_exact(table), texts, options, [])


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
    if hasattr(values, "toarray"):
        return values.toarray()
    return values.to_numpy() if hasattr(values, "to_numpy") else values


def _refuse_masked(values: object, name: str) -> None:
    if any(map(np.ma.is_masked, values if isinstance(values, list | tuple) else [values])):
        raise InputError(f"there are masked entries, which are missing values, in {name}")


def _feature_table(features: Any, keep_columns: bool) -> NDArray[Any]:
    if not hasattr(features, "iloc") and not hasattr(features, "tocoo"):
        features = _as_array(features, "features")
    if len(features.shape) != 2 or features.shape[0] == 0:
        raise InputError("the features must be a table with one row an example, and rows of equal length")
    rows, width = features.shape
    limits.check_row_count(rows)
    if hasattr(features, "tocoo"):
        return _dense(features, keep_columns)
    require_memory(_BYTES_PER_FLOAT * rows * width, f"a table of {rows:,} × {width:,} features")
    return _joined_columns(features) if hasattr(features, "iloc") and width else np.asarray(features)


def _dense(matrix: Any, keep_columns: bool) -> NDArray[Any]:
    """Return SciPy's own dense form, without the columns that store nothing unless `keep_columns`."""
    entries = matrix.tocoo()
    if not np.isfinite(entries.data).all():
        at = np.argmin(np.isfinite(entries.data))
        raise InputError(f"features[{entries.row[at]}, {entries.col[at]}] is not a finite number")
    if not keep_columns:
        used, columns = np.unique(entries.col, return_inverse=True)
        entries = type(entries)((entries.data, (entries.row, columns)), shape=(matrix.shape[0], len(used)))
    rows, width = entries.shape
    require_memory(_BYTES_PER_FLOAT * rows * width, f"a table of {rows:,} × {width:,} features")
    return np.asarray(entries.toarray())


def _joined_columns(frame: Any) -> NDArray[Any]:
    """Return a data frame's entries. Its own conversion rounds large integers that stand beside floats."""
    columns = [column for _, column in frame.items()]
    if all(map(_survives_as_float, columns)):
        return np.column_stack([np.asarray(column) for column in columns])
    return np.column_stack([np.fromiter(column, object, len(column)) for column in columns])


def _survives_as_float(column: Any) -> bool:
    kind = column.dtype.kind if isinstance(column.dtype, np.dtype) else "O"
    return kind in "fb" or (kind in "iu" and max(int(column.max()), -int(column.min())) <= 2**53)


def _as_array(values: Any, name: str) -> NDArray[Any]:
    _refuse_masked(values, f"the {name}")
    try:
        # Lists stay objects, as NumPy would round their integers to floats or their floats to text.
        return np.asarray(values, dtype=None if hasattr(values, "dtype") else object)
    except (TypeError, ValueError):
        raise InputError(f"the {name} must be an array, with rows of equal length") from None


def _exact(table: NDArray[Any]) -> Rationals:
    if table.dtype.kind not in "fiubOU":
        raise InputError(f"the features must be real numbers, not {table.dtype.name}")
    if table.dtype.kind == "O" and all(map(_is_float64, table.flat)):
        table = table.astype(np.float64)
    if table.dtype.kind in "OU" or table.dtype.itemsize > 8:
        require_memory(limits.BYTES_PER_NUMBER * table.size, "the table of features")
    try:
        return Rationals.of(table)
    except InputError:
        for (row, column), value in np.ndenumerate(table):
            try:
                to_rational(value)
            except InputError as error:
                cause = " ".join(str(error).split())
                raise InputError(f"features[{row}, {column}]: {cause}") from None
        raise


def _is_float64(value: object) -> bool:
    return isinstance(value, float | np.float32) or (isinstance(value, int) and abs(value) <= 2**53)


def _label_texts(labels: Any, classes: tuple[str, ...] | None) -> list[str]:
    column = _as_array(labels, "labels")
    if column.ndim == 2 and column.shape[1] == 1:
        column = column[:, 0]
    if column.ndim != 1:
        raise InputError("the labels must be a sequence with one label an example")
    texts = [_label_text(label) for label in column]
    for position, text in enumerate(texts):
        try:
            check_label(text, classes)
        except InputError as error:
            raise InputError(f"labels[{position}]: {error}") from None
    return texts


def _label_text(label: object) -> str:
    if isinstance(label, bytes):
        return label.decode("utf-8", "backslashreplace")
    if label is None or (not isinstance(label, str) and str(label) == "NaT"):
        return ""
    return str(label)
