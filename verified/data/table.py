"""The table of cells that every reader of examples fills, whatever the format."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from verified.arithmetic.rationals import Indices, Mask, Rationals
from verified.data import limits
from verified.data.cells import cell_values, looks_like_number, text_of, unquoted
from verified.data.labels import class_key
from verified.data.messages import listed, quoted, shortened
from verified.data.options import ReadOptions
from verified.errors import InputError
from verified.memory import require_memory
from verified.wording import Option, Text

ZERO, ONE = 0, 1  # the codes of these numbers in every table
BYTES_PER_CELL = 40  # a code with its place, a float and a reference, and a copy that drops rows
_BYTES_PER_SPELLING = limits.BYTES_PER_NUMBER + 70  # with its text
_CELLS_BETWEEN_CHECKS = 2**16
_LONGEST_FOOTER = 20  # rows


@dataclass(frozen=True)
class Headings:
    """What the user calls each column: its name, which may be empty, and its number, counted from 1.

    LIBSVM's columns go by their index. In the code, columns count from 0.
    """

    names: Sequence[str]
    numbers: Sequence[int]
    source: Literal["file", "libsvm", "arrays"] = "file"
    can_ignore: bool = True  # whether --ignore-columns applies
    unlisted: int = 0  # how many more columns a sparse source has, which store nothing

    @staticmethod
    def of(names: Sequence[str], source: Literal["file", "arrays"] = "file") -> "Headings":
        return Headings(names, range(1, len(names) + 1), source)

    def describe(self, column: int) -> str:
        name = f" ({quoted(self.names[column])})" if self.names[column] else ""
        return f"{'index' if self.source == 'libsvm' else 'column'} {self.numbers[column]}{name}"

    def find(self, option: str, choice: str) -> int:
        """Return the one column that a name or a number stands for, as the value of `option`."""
        matches = self._matches(choice.strip())
        if len(matches) == 1:
            return matches.pop()
        given = Option(option, shortened(choice))
        if matches:
            columns = listed([self.describe(column) for column in sorted(matches)])
            example = f"#{self.numbers[min(matches)]}"
            raise InputError(given, f" fits more than one: {columns}; write {example!r} or the like")
        known = f" or one of {listed([quoted(name) for name in self.names])}" if any(self.names) else ""
        last = max(self.numbers, default=0)
        raise InputError(given, f" is not a number from 1 to {last}{known}")

    def ignored(self, options: ReadOptions, notes: list[Text]) -> set[int]:
        columns = {self.find("ignore_columns", choice) for choice in options.ignore_columns or ()}
        if columns:
            notes.append(f"ignored {listed([self.describe(column) for column in sorted(columns)])}")
        return columns

    def choice(self, column: int) -> str:
        """Return a word that `find` takes for this column, and that is safe on a command line."""
        name, number = self.names[column], self.numbers[column]
        words = [name] if re.fullmatch(r"\w[\w .()/%-]{0,60}", name) else []
        return next((word for word in [*words, str(number)] if self._matches(word) == {column}), f"#{number}")

    def _matches(self, choice: str) -> set[int]:
        matches = {column for column, name in enumerate(self.names) if name == choice}
        if matches and self.source == "arrays":  # a frame's columns are often named 0, 1, 2
            return matches
        for plain in (str, unquoted):
            if not matches:
                key = class_key(choice)
                matches = {c for c, name in enumerate(self.names) if name and class_key(plain(name)) == key}
        number = re.fullmatch("(#?)([0-9]{1,12})", choice)
        if number and int(number[2]) in self.numbers and not (number[1] and matches):
            matches.add(self.numbers.index(int(number[2])))
        return matches


@dataclass(frozen=True, eq=False)
class CellTable:
    """Entry (i, j) is cells[codes[i, j]]. `codes` is sparse, by columns, so what it leaves out is ZERO.

    `lines` gives each row's line in its file, and `short` the rows that end before the last column.
    """

    headings: Headings
    cells: NDArray[Any]
    codes: Any
    lines: Sequence[int]
    short: Mask
    _values: dict[tuple[str, bool], tuple[Rationals, NDArray[np.int8]]] = field(default_factory=dict)

    def values(self, decimal: str, grouping: bool) -> tuple[Rationals, NDArray[np.int8]]:
        """Return the exact value and the kind that each code stands for."""
        if (decimal, grouping) not in self._values:
            self._values[decimal, grouping] = cell_values(self.cells, decimal, grouping)
        return self._values[decimal, grouping]

    def stored(self, column: int) -> tuple[Indices, NDArray[np.intc]]:
        """Return the rows, in rising order, where the column stores a code, and those codes."""
        span = slice(*self.codes.indptr[column : column + 2])
        return self.codes.indices[span], self.codes.data[span]

    def column(self, column: int, count: int | None = None) -> NDArray[np.intc]:
        """Return the code in each row, or in the first `count`."""
        rows, stored = self.stored(column)
        codes = np.zeros(len(self.lines) if count is None else count, dtype=np.intc)
        end = np.searchsorted(rows, len(codes))
        codes[rows[:end]] = stored[:end]
        return codes

    def texts(self, column: int) -> list[str]:
        return [text_of(cell).strip() for cell in self.cells[self.column(column)]]

    def holding(self, marked: Mask, columns: Iterable[int]) -> dict[int, Indices]:
        """Return the rows that store a marked code, for each of the columns that has any."""
        starts = self.codes.indptr
        found = np.logical_or.reduceat(np.append(marked[self.codes.data], False), starts[:-1])
        hit = sorted(set(np.flatnonzero(found & (np.diff(starts) > 0)).tolist()).intersection(columns))
        return {column: rows[marked[codes]] for column in hit for rows, codes in [self.stored(column)]}

    def footer(self, columns: list[int]) -> int:
        """Return the row where a likely footer begins: last rows with words, at least half empty."""
        end = len(self.lines)
        if self.headings.source == "file":
            for row in self.cells[self.codes[max(1, end - _LONGEST_FOOTER) :][:, columns].toarray()][::-1]:
                filled = [cell for cell in row if cell]
                if 2 * len(filled) > len(columns) or all(map(looks_like_number, filled)):
                    break
                end -= 1
        return end

    def place(self, row: int, column: int | None) -> str:
        """Name a cell. None stands for labels that are not a column of the table."""
        if self.headings.source != "arrays":
            return f"line {self.lines[row]}" + (
                "" if column is None else f", {self.headings.describe(column)}"
            )
        if column is None:
            return f"labels[{row}]"
        return f"features[{row}, {self.headings.numbers[column] - 1}], {self.headings.describe(column)}"


class TableBuilder:
    """Collects rows of text within the limits, and keeps each spelling once."""

    def __init__(self) -> None:
        self._code_of = defaultdict(count(ONE + 1).__next__, {"0": ZERO, "1": ONE})
        self._codes, self._columns, self._ends = array("i"), array("i"), array("i", [0])
        self._next_check = 0
        self.lines = array("i")

    def add(self, line: int, cells: Iterable[str], columns: list[int] | None = None) -> None:
        """Add a whole row, or the cells of some columns, all different. A table has rows of one sort."""
        self._codes.fromlist(list(map(self._code_of.__getitem__, cells)))
        self._columns.fromlist(columns or [])
        self._ends.append(len(self._codes))
        self.lines.append(line)
        limits.check_row_count(len(self.lines))
        if len(self._codes) >= self._next_check:
            self._next_check = len(self._codes) + _CELLS_BETWEEN_CHECKS
            if len(self._codes) > limits.MAX_CELLS:
                raise InputError(f"there are more cells than the limit of {limits.MAX_CELLS:,}")
            needed = BYTES_PER_CELL * len(self._codes) + _BYTES_PER_SPELLING * len(self._code_of)
            require_memory(needed, f"reading the numbers up to line {line:,}")

    def table(self, headings: Headings, short: Mask | None = None) -> CellTable:
        if not self.lines:
            raise InputError("there are no examples")
        shape = len(self.lines), len(headings.names)
        codes, columns = np.asarray(self._codes), np.asarray(self._columns)
        if len(columns) < len(codes):
            columns = np.tile(np.arange(shape[1], dtype=np.intc), shape[0])
        matrix = sparse.csr_array((codes, columns, np.asarray(self._ends)), shape=shape).tocsc()
        matrix.eliminate_zeros()
        cells = np.fromiter(self._code_of, object, len(self._code_of))
        return CellTable(
            headings, cells, matrix, self.lines, np.zeros(shape[0], bool) if short is None else short
        )
