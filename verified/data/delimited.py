"""CSV, TSV and the like: from lines of text to rows of cells."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from verified.data.header import Record
from verified.data.messages import counted, quoted
from verified.data.options import DELIMITER_NAMES, ReadOptions
from verified.errors import InputError
from verified.wording import Option, Text, joined

_DECLARATION = re.compile(r'"?sep=([\t,;|])"?[\t,;| ]*', re.IGNORECASE)  # as Excel reads it
_COMMA_NUMBER = re.compile(r"[+-]?[0-9]+,[0-9]+")
_SAMPLE_LINES = 100


def find_delimiter(lines: list[str], options: ReadOptions, notes: list[Text]) -> str:
    delimiter = options.delimiter or _evident_delimiter(lines)
    notes.append(f"CSV format, separated by {DELIMITER_NAMES.get(delimiter, quoted(delimiter))}")
    if empty := sum(delimiter in line.strip() and not line.strip(f'{delimiter}" ') for line in lines):
        notes.append(f"passed over {counted(empty, 'row')} of empty cells")
    return delimiter


def split_records(lines: list[str], delimiter: str) -> Iterator[Record]:
    start = 1 if _DECLARATION.fullmatch(lines[0]) else 0
    source = (line.strip(" ") + "\n" for line in islice(lines, start, None))
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = start + 1
    try:
        for fields in reader:
            if start + reader.line_num == line:
                cells = list(map(str.strip, fields))
            else:  # A leading line break stays: it may be all that shows of a row between two ditto marks.
                cells = [field.rstrip() if "\n" in field else field.strip() for field in fields]
            yield Record(line, cells, len(fields), lines[line - 1].startswith('"'))
            line = start + reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"line {line}: a quote is out of place or not closed, or a cell is too long"
        ) from None


def _evident_delimiter(lines: list[str]) -> str:
    """Return the declared delimiter, or the first of DELIMITER_NAMES that splits most lines with a digit."""
    if declared := _DECLARATION.fullmatch(lines[0]):
        return declared[1]
    for content in ("[0-9]", r"\w"):  # a table of categories may have no digit
        telling = (line for line in lines if re.search(content, line))
        sample = [re.sub(r'"[^"]*"', "x", line).strip() for line in islice(telling, _SAMPLE_LINES)]
        for mark in DELIMITER_NAMES:
            if 2 * sum(mark in line for line in sample) > len(sample):
                if mark == "," and all(_may_be_spaced(line) for line in sample if mark in line):
                    raise InputError(
                        "commas or spaces could separate the columns; say which with ", Option("delimiter")
                    )
                return mark
    options = joined(" and ", [Option("format"), Option("delimiter")])
    raise InputError("this is neither LIBSVM data nor a table (see ", options, ")")


def _may_be_spaced(line: str) -> bool:
    return " " in line and any(map(_COMMA_NUMBER.fullmatch, line.split()))
