"""The sheets of an Excel workbook."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from verified.data import limits
from verified.data.cells import NO_RESULT
from verified.data.content import checked_archive
from verified.data.header import Record
from verified.data.messages import Cause, listed, quoted, shortened
from verified.data.options import ReadOptions
from verified.errors import InputError
from verified.memory import require_memory
from verified.wording import Option, Text

_FORMULA = re.compile(rb"[<:]f[\s/>]")
_MOST_SHEET_ROWS = 2**20  # as in Excel
_ELEMENTS_PER_CELL = 3  # of XML: the cell, its formula and its value
_BYTES_PER_ELEMENT = 200  # the library holds a whole row at once, however long


def looks_like_xlsx(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


class Workbook:
    """A number is the shortest decimal for the float stored, however it is displayed.

    A formula stands for the result that was saved with it, and is a missing value if there is none.
    """

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._has_formulas = False
        self.unsaved: dict[str, list[str]] = {}  # the formulas without a result, on each sheet read
        elements = 0
        with checked_archive(data, "workbook") as archive:
            for member in archive.infolist():
                part = archive.open(member).read(member.file_size)
                elements = max(elements, part.count(b"<") - part.count(b"</"))
                self._has_formulas |= bool(_FORMULA.search(part))
        _check_size(elements // _ELEMENTS_PER_CELL)
        require_memory(_BYTES_PER_ELEMENT * elements, "reading the workbook")
        with _parsing():
            self._results = self._sheets(data_only=True)
        self.names = list(self._results)
        if not self.names:
            raise InputError("the workbook has no sheet of cells")

    def find(self, choice: str | None) -> str | None:
        """Return the sheet that a name or else a number stands for, and the first if there is no choice."""
        if choice is None or choice in self.names:
            return choice or self.names[0]
        by_number = {str(number): name for number, name in enumerate(self.names, 1)}
        by_name = {name.strip().casefold(): name for name in self.names}
        return (by_number | by_name).get(choice.strip().casefold())

    def listing(self) -> str:
        return f"the sheets are {listed([quoted(name) for name in self.names])}"

    def records(self, options: ReadOptions, notes: list[Text]) -> list[Record]:
        """Return the rows of the chosen sheet."""
        if (name := self.find(options.sheet)) is None:
            raise InputError(
                Option("sheet", shortened(str(options.sheet))), f" is no sheet; {self.listing()}"
            )
        with _parsing():
            rows = list(self._rows(name, options.decimal or "."))
        position = self.names.index(name)
        place = f"number {position + 1}" if position else "the first"
        among = f", {place} of {len(self.names)}" if len(self.names) > 1 else ""
        notes.append(f"Excel workbook, sheet {quoted(name)}{among}; a line is a row of the sheet")
        width = max((len(cells) for _, cells in rows), default=0)
        if all(sum(map(bool, cells)) < 2 for _, cells in rows):
            raise InputError(f"the sheet {quoted(name)} holds no table")
        _check_size(len(rows) * width)
        return [Record(line, cells, width) for line, cells in rows]

    def unsaved_causes(self, choice: str | None) -> list[Cause]:
        """Name the formulas without a result on a sheet that has been read."""
        if not (cells := self.unsaved.get(self.find(choice) or "")):
            return []
        return [
            Cause(
                f"no result is saved for the formula in {listed(cells, most=5)} "
                "(open the workbook in Excel or LibreOffice and save it again)"
            )
        ]

    def _sheets(self, data_only: bool) -> dict[str, Any]:
        try:
            import openpyxl
        except ImportError:
            raise InputError("reading a workbook needs openpyxl: pip install 'verified[xlsx]'") from None
        file = io.BytesIO(self._data)
        book = openpyxl.load_workbook(file, read_only=True, data_only=data_only, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # the size that a sheet declares may leave rows out
        return {sheet.title: sheet for sheet in book.worksheets}

    @cached_property
    def _formulas(self) -> dict[str, Any]:
        """The library shows a cell's formula or its result, never both."""
        return self._sheets(data_only=False)

    def _rows(self, name: str, decimal: str) -> Iterator[tuple[int, list[str]]]:
        count = 0
        self.unsaved[name] = []
        formulas = self._formulas[name].iter_rows() if self._has_formulas else iter(())
        for line, row in enumerate(self._results[name].iter_rows(), 1):
            _check_size(count := count + len(row))
            if line > _MOST_SHEET_ROWS:
                raise InputError(f"the sheet has more rows than the limit of {_MOST_SHEET_ROWS:,}")
            cells = [_text(cell.value, decimal) for cell in row]
            for column, written in enumerate(next(formulas, ())):
                # A result that is an empty text has no value either, but has the type "str".
                if written.data_type == "f" and row[column].value is None and row[column].data_type != "str":
                    cells[column] = NO_RESULT
                    self.unsaved[name].append(written.coordinate)
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield line, cells


@contextmanager
def _parsing() -> Iterator[None]:
    with warnings.catch_warnings(action="ignore"):  # about styles
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # the library lets every error of its parsers through
            raise InputError(f"the workbook is damaged: {quoted(str(error))}") from None


def _text(value: object, decimal: str) -> str:
    if isinstance(value, float):
        return repr(value).replace(".", decimal)
    if isinstance(value, bool):
        return str(value).upper()
    return "" if value is None else str(value).replace("\n", " ").strip()


def _check_size(cells: int) -> None:
    if cells > limits.MAX_WORKBOOK_CELLS:
        raise InputError(
            f"a sheet has more cells than the limit of {limits.MAX_WORKBOOK_CELLS:,}; save it as CSV"
        )
