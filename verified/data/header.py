"""From the rows of a text file or a sheet to a table: its titles, its header and its width."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice, takewhile
from typing import NamedTuple

import numpy as np

from verified.data.cells import is_missing, looks_like_number
from verified.data.labels import class_key
from verified.data.messages import counted, quoted
from verified.data.options import ReadOptions
from verified.data.table import CellTable, Headings, TableBuilder
from verified.errors import InputError
from verified.wording import Message, Option, Text

ASK_ABOUT_HEADER = Message(
    "may be a header or an example; say which with ", Option("header", True), " or ", Option("header", False)
)
_SAMPLE_ROWS = 100


class Record(NamedTuple):
    """`length` counts the empty cells at the end too, which `table_of` takes off `cells`."""

    line: int
    cells: list[str]
    length: int
    starts_quoted: bool = False


def table_of(records: Iterable[Record], options: ReadOptions, notes: list[Text]) -> CellTable:
    """Return a row for every record below the header that is not empty. Each one above gets a note."""
    rows = _filled(records)
    sample = list(islice(rows, _SAMPLE_ROWS))
    skipped, names = _find_header(sample, options, notes) if sample else (0, [])
    body = sample[skipped:]
    if not body:
        raise InputError("there are no examples")
    repeatable = not any(map(looks_like_number, names))
    # A last column may have no name and be empty in most rows.
    ignored = 0 if str(last_ignored(options)) in names else last_ignored(options)
    width = max(len(names), _reach(body, max(ignored, *(len(row.cells) for row in body))))
    builder, lengths, used = TableBuilder(), [], len(names)
    for line, cells, length, _ in chain(body, rows):
        if len(cells) > width:
            raise InputError(
                f"line {line}, column {width + 1}: the row is too long "
                f"({counted(len(cells), 'column')}, not {width}); mend the line, or see ",
                Option("delimiter"),
            )
        if "\n" in "".join(cells):
            raise InputError(f"line {line}: a quote that opens here closes on a later line")
        if repeatable and cells == names:
            raise InputError(f"line {line} repeats the header; delete that line")
        used = max(used, len(cells))
        lengths.append(length)
        builder.add(line, cells + [""] * (width - len(cells)))
    return builder.table(Headings.of(names + [""] * (width - len(names))), np.array(lengths) < used)


def _filled(records: Iterable[Record]) -> Iterator[Record]:
    for record in records:
        while record.cells and not record.cells[-1]:
            record.cells.pop()
        if record.cells:
            yield record


def _commonest(lengths: Iterable[int]) -> int:
    return Counter(reversed(list(lengths))).most_common(1)[0][0]


def last_ignored(options: ReadOptions) -> int:
    """Return the highest column that is ignored by its number. The table reaches it, even if it is empty."""
    numbers = [int(word) for word in options.ignore_columns or () if re.fullmatch("[0-9]{1,9}", word.strip())]
    return max(numbers, default=0)


def _reach(rows: list[Record], width: int) -> int:
    return min(width, _commonest(row.length for row in rows))


def _find_header(sample: list[Record], options: ReadOptions, notes: list[Text]) -> tuple[int, list[str]]:
    """Return how many of the first rows are not examples, and the column names if there are any.

    A short row is a title only above an evident header, or as a comment.
    """
    stated = options.header
    if stated is None and options.label_column and not looks_like_number(options.label_column.strip()):
        stated = True
    filled, ignored = _commonest(len(row.cells) for row in sample), _reach(sample, last_ignored(options))
    width = max(filled, ignored)
    titles = list(takewhile(lambda row: _may_be_title(row, 0, width), sample))
    count = len(titles)
    evident = _is_evident_header(sample[count:])
    may_be_short = 0 < count < len(sample) and not filled <= ignored <= titles[-1].length
    if not evident and may_be_short and stated is not False and _heads_row_names(titles[-1], sample[count]):
        count, evident = count - 1, True
        sample[count] = sample[count]._replace(cells=["", *sample[count].cells])
        notes.append("the header is one field short, as R writes it")
    elif not evident:  # then a row that only ends in empty cells is no title
        titles = list(takewhile(lambda row: _may_be_title(row, min(row.length, ignored), width), titles))
        if not _is_evident_header(sample[len(titles) :]):
            titles = list(
                takewhile(
                    lambda row: _is_comment(row.cells) or _may_be_title(row, row.length, filled), titles
                )
            )
        count, evident = len(titles), _is_evident_header(sample[len(titles) :])
    if count == len(sample):
        raise InputError("a table needs a label column and a feature column (see ", Option("delimiter"), ")")
    first, *below = sample[count:]
    has_header = evident if stated is None else stated
    if stated is None and not evident and _may_be_header(first, below):
        raise InputError(f"line {first.line} ", ASK_ABOUT_HEADER)
    for line, cells, *_ in sample[:count]:
        if not (evident if has_header else _is_comment(cells)):
            raise InputError(
                f"line {line}: the row has {len(cells)} of the table's {width} columns, "
                "and a title is read only above a row of column names"
            )
        notes.append(f"line {line} is a title: {quoted(' '.join(filter(None, cells)))}")
    notes.append(f"line {first.line} is the header" if has_header else "no header")
    return count + has_header, first.cells if has_header else []


def _is_comment(cells: list[str]) -> bool:
    return cells[0].split(" ")[0] == "#"


def _may_be_title(row: Record, reach: int, width: int) -> bool:
    """The empty cells at the row's end count as far as `reach`."""
    span = max(len(row.cells), reach)
    return span < width or sum(map(bool, row.cells)) == 1 or (span > width and _is_comment(row.cells))


def _heads_row_names(header: Record, first: Record) -> bool:
    """Say whether these are R's names, above an example that begins with its row name."""
    name = first.cells[0]
    return (
        header.length + 1 == first.length
        and not _is_comment(header.cells)
        and _is_evident_header([header])
        and (first.starts_quoted or name == "1" or not looks_like_number(name))
    )


def _is_evident_header(rows: list[Record]) -> bool:
    """Say whether the first row has names, no number, and nothing that comes again in its column."""
    first = rows[0].cells if rows else []
    if any(map(looks_like_number, first)) or sum(not is_missing(cell) for cell in first) < 2:
        return False
    names = [(column, class_key(cell)) for column, cell in enumerate(first) if cell]
    return not any(
        class_key(row.cells[column]) == name
        for row in rows
        if row.cells != first  # a repeated header is refused at its own line
        for column, name in names
        if column < len(row.cells) and not looks_like_number(row.cells[column])
    )


def _may_be_header(first: Record, below: list[Record]) -> bool:
    """Say whether the row counts its columns (0, 1, 2, ...), as a data frame without names writes them."""
    cells = [cell for cell in first.cells if cell]
    has_fractions = any(looks_like_number(cell) and not cell.isdigit() for row in below for cell in row.cells)
    shortest = 2 if has_fractions else 3  # among small integers, a short run proves nothing
    runs = [(cells, 0, 2), (cells, 1, 3), (cells[:-1], 0, shortest), (cells[1:], 0, shortest)]
    return any(
        len(run) >= least and run == [str(start + step) for step in range(len(run))]
        for run, start, least in runs
    )
