"""CSV and TSV tables: one example a row, with its label in one column."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from verified.arithmetic.rationals import Rationals
from verified.data import limits
from verified.data.cells import NumberPool, looks_like_number
from verified.data.csv_header import ASK_ABOUT_HEADER, find_header
from verified.data.csv_label_column import chosen_column, describe, find_label_column
from verified.data.csv_rows import Row, find_decimal_mark, find_delimiter, split_rows
from verified.data.labels import check_label, class_key
from verified.data.messages import counted, listed, quoted
from verified.data.options import DELIMITER_NAMES, ReadOptions
from verified.errors import InputError
from verified.memory import require_memory

_IDENTIFIER = re.compile(r"id|index|unnamed: 0|.*[ _]id", re.IGNORECASE)
_SPARE = "; --ignore-columns leaves out a spare column"


@dataclass(frozen=True)
class _Body:
    """The rows that are examples, all of one width. Each pass splits them anew, to save memory."""

    lines: list[str]
    delimiter: str
    skipped: int
    names: list[str]
    ignored: set[int]

    def __iter__(self) -> Iterator[Row]:
        width, keep = len(self.names), max(self.ignored, default=-1) + 1
        for row in islice(split_rows(self.lines, self.delimiter, keep), self.skipped, None):
            if (found := len(row.cells)) != width:
                place = describe(found, self.names) if found < width else f"column {width + 1}"
                cause = "the value is missing" if found < width else "the row is too long"
                hint = _SPARE if abs(found - width) == 1 and not self.ignored else ""
                raise InputError(
                    f"line {row.line}, {place}: {cause} ({counted(found, 'column')}, not {width}){hint}"
                )
            if "\n" in "".join(row.cells):
                raise InputError(f"line {row.line}: a quote that opens here closes on a later line")
            yield row


def read_csv(lines: list[str], options: ReadOptions, notes: list[str]) -> tuple[Rationals, list[str], str]:
    """Return a row and a label for every row below the header that is not empty, and the decimal mark."""
    body = _find_body(lines, options, notes)
    columns = _columns_in_use(body)
    decimal = options.decimal or find_decimal_mark(body, columns, body.delimiter)
    if decimal == ",":
        notes.append("decimal commas")
    if options.label_column is not None:
        label_column = chosen_column("--label-column", options.label_column, body.names)
        if label_column in body.ignored:
            raise InputError(f"--ignore-columns names the labels, {describe(label_column, body.names)}")
        columns = _without_row_names(body, columns, label_column, notes)
    else:
        columns = _without_row_names(body, columns, None, notes)
        label_column = find_label_column(body, body.names, columns, decimal, options.classes is not None)
    columns = [column for column in columns if column != label_column]
    if not columns:
        raise InputError("there is no feature column beside the labels (see --delimiter)")
    notes.append(f"labels in {describe(label_column, body.names)}; {counted(len(columns), 'feature')}")
    if suspects := [describe(c, body.names) for c in columns if _IDENTIFIER.fullmatch(body.names[c])]:
        notes.append(f"read as a feature, though named like an identifier: {listed(suspects)}{_SPARE}")

    pool = NumberPool(decimal, grouping=options.decimal is not None)
    codes = array("i")
    labels: list[str] = []
    for line, cells in body:
        column = label_column
        try:
            check_label(cells[column], options.classes)
            for column in columns:
                codes.append(pool[cells[column]])
        except InputError as error:
            hint = " (is this line a header? see --header)" if not labels and not any(body.names) else ""
            if column != label_column and not looks_like_number(cells[column]):
                hint += _SPARE
            raise InputError(f"line {line}, {describe(column, body.names)}: {error}{hint}") from None
        labels.append(cells[label_column])
        limits.check_row_count(len(labels))
    if options.header is None:
        _check_first_row(body, body.names[label_column], labels, options.classes, decimal)
    return pool.decode(np.array(codes, dtype=np.intc).reshape(len(labels), len(columns))), labels, decimal


def _find_body(lines: list[str], options: ReadOptions, notes: list[str]) -> _Body:
    delimiter = options.delimiter or find_delimiter(lines)
    cell_count = sum(len(line.split()) if delimiter == " " else line.count(delimiter) for line in lines)
    require_memory(limits.BYTES_PER_NUMBER * cell_count, "reading the numbers")
    notes.append(f"CSV format, separated by {DELIMITER_NAMES.get(delimiter, quoted(delimiter))}")
    if empty := sum(delimiter in line.strip() and not line.strip(f'{delimiter}" ') for line in lines):
        notes.append(f"passed over {counted(empty, 'row')} of empty cells")
    spare = options.ignore_columns or ()
    # A spare column at the end may be empty in any row, and still counts towards the width.
    keep = max((int(choice) for choice in spare if re.fullmatch("[0-9]{1,9}", choice.strip())), default=0)
    sample = list(islice(split_rows(lines, delimiter, keep), 100))
    header = options.header
    if header is None and options.label_column and not looks_like_number(options.label_column.strip()):
        header = True
    skipped, names = find_header(sample, header, notes) if sample else (0, None)
    if skipped == len(sample):
        raise InputError("there are no examples")
    names = names or [""] * len(sample[skipped].cells)
    ignored = {chosen_column("--ignore-columns", choice, names) for choice in spare}
    if ignored:
        notes.append(f"ignored {listed([describe(column, names) for column in sorted(ignored)])}")
    return _Body(lines, delimiter, skipped, names, ignored)


def _columns_in_use(body: _Body) -> list[int]:
    """Return every column but those ignored, and those with no name and no value at all."""
    blank = {column for column, name in enumerate(body.names) if not name}
    for row in body:
        blank = {column for column in blank if not row.cells[column]}
        if not blank:
            break
    columns = sorted(set(range(len(body.names))) - blank - body.ignored)
    if not columns:
        raise InputError("--ignore-columns leaves no column")
    return columns


def _without_row_names(body: _Body, columns: list[int], label: int | None, notes: list[str]) -> list[int]:
    """Leave out the row names that pandas and R write first, under an empty name."""
    first = columns[0]
    if body.names[first] or not any(body.names) or first == label or min(body.ignored, default=first) < first:
        return columns
    cells = [row.cells[first] for row in body]
    if len(set(cells)) < len(cells) or any(looks_like_number(cell) and not cell.isdigit() for cell in cells):
        raise InputError(
            f"column {first + 1} has no name, so it may hold row names or data; "
            "name it, leave it out with --ignore-columns, or choose it with --label-column"
        )
    notes.append(f"column {first + 1} has no name and no repeats: left out as row names")
    return columns[1:]


def _check_first_row(
    body: _Body, name: str, labels: list[str], classes: tuple[str, ...] | None, decimal: str
) -> None:
    """Refuse a header whose `name` for the labels is a class, and an example whose label may be a name."""
    if name and class_key(name, decimal) in {class_key(label, decimal) for label in set(labels)}:
        raise InputError(f"{quoted(name)} is also a class, so the row that it heads {ASK_ABOUT_HEADER}")
    if not any(body.names) and _first_may_be_a_name(labels, classes, decimal):
        raise InputError(f"line {next(iter(body)).line}, with {quoted(labels[0])}, {ASK_ABOUT_HEADER}")


def _first_may_be_a_name(labels: list[str], classes: tuple[str, ...] | None, decimal: str) -> bool:
    """Say whether the first label is the only one of its class, and out of keeping with the others."""
    first = class_key(labels[0], decimal)
    others = {class_key(label, decimal) for label in set(labels[1:])}
    if first in others or first in [class_key(name, decimal) for name in classes or ()]:
        return False
    if len(others) > 1:
        return classes is not None  # without --classes, a third class is refused anyway
    return looks_like_number(labels[0]) != looks_like_number(labels[-1])
