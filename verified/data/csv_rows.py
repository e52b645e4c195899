"""The rows of delimited text, and the two marks that shape them: the delimiter and the decimal mark."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from verified.data.cells import looks_like_number
from verified.data.messages import quoted
from verified.data.options import DELIMITER_NAMES
from verified.errors import InputError

_DECLARATION = re.compile(r'"?sep=([\t,;|])"?[\t,;| ]*', re.IGNORECASE)  # as Excel reads it
_COMMA_NUMBER = re.compile(r"[+-]?[0-9]+,[0-9]+")
_MAY_BE_THOUSANDS = re.compile(r"[+\-−]?[1-9][0-9]{0,2}([.,][0-9]{3})+")


class Row(NamedTuple):
    line: int
    cells: list[str]


def split_rows(lines: list[str], delimiter: str, keep: int = 0) -> Iterator[Row]:
    """Yield each row that holds anything, trimmed, and without the empty cells at its end beyond `keep`."""
    start = 1 if _DECLARATION.fullmatch(lines[0]) else 0
    source = (line.strip(" ") + "\n" for line in islice(lines, start, None))
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = start + 1
    try:
        for fields in reader:
            # A leading line break stays: it may be all that shows of a row between two ditto marks.
            cells = [field.rstrip() if "\n" in field else field.strip() for field in fields]
            while len(cells) > keep and not cells[-1]:
                cells.pop()
            if any(cells):
                yield Row(line, cells)
            line = start + reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"line {line}: a quote is out of place or not closed, or a cell is too long"
        ) from None


def find_delimiter(lines: list[str]) -> str:
    """Return the declared delimiter, or the first of DELIMITER_NAMES that splits most lines with a digit."""
    if declared := _DECLARATION.fullmatch(lines[0]):
        return declared[1]
    with_digits = (line for line in lines if re.search("[0-9]", line))
    sample = [re.sub(r'"[^"]*"', "x", line).strip() for line in islice(with_digits, 100)]
    if not sample:
        raise InputError("there are no examples: no line holds a number")
    for mark in DELIMITER_NAMES:
        if 2 * sum(mark in line for line in sample) > len(sample):
            if mark == "," and all(_may_be_spaced(line) for line in sample if mark in line):
                raise InputError("commas or spaces could separate the columns; say which with --delimiter")
            return mark
    raise InputError("this is neither LIBSVM data nor a table of numbers (see --format and --delimiter)")


def _may_be_spaced(line: str) -> bool:
    return " " in line and any(map(_COMMA_NUMBER.fullmatch, line.split()))


def find_decimal_mark(rows: Iterable[Row], columns: list[int], delimiter: str) -> str:
    """Return the mark of the first number that shows which it is: 0,5 and 1.25 do, 1,234 does not.

    Where none does, a comma is refused, and so is a point in a file with semicolons or tabs.
    """
    doubt = None
    for line, cells in rows:
        for column in columns:
            cell = cells[column]
            if ("," in cell or "." in cell) and looks_like_number(cell):
                if not _MAY_BE_THOUSANDS.fullmatch(cell):
                    return "," if cell.rfind(",") > cell.rfind(".") else "."
                if doubt is None and ("," in cell or delimiter in ";\t"):
                    doubt = f"line {line}, column {column + 1}: {quoted(cell)}"
    if doubt:
        raise InputError(
            f"{doubt} may have a decimal mark or a thousands separator; settle it with --decimal"
        )
    return "."
