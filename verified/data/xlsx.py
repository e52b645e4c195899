"""The first sheet of an Excel workbook."""

import io
import warnings
from collections.abc import Iterator
from typing import Any

from verified.data import limits
from verified.data.content import checked_archive
from verified.data.header import Record
from verified.data.messages import quoted
from verified.data.options import ReadOptions
from verified.errors import InputError
from verified.memory import require_memory
from verified.wording import Text

_MOST_SHEET_ROWS = 2**20  # as in Excel
_ELEMENTS_PER_CELL = 3  # of XML: the cell, its formula and its value
_BYTES_PER_ELEMENT = 200  # the library holds a whole row at once, however long


def looks_like_xlsx(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data


def read_xlsx(data: bytes, options: ReadOptions, notes: list[Text]) -> list[Record]:
    """Return the sheet's rows. A number is the shortest decimal for the float stored.

    How it is displayed does not count. A formula stands for the result that was saved with it.
    """
    try:
        import openpyxl
    except ImportError:
        raise InputError("reading a workbook needs openpyxl: pip install 'verified[xlsx]'") from None
    with checked_archive(data, "workbook") as archive:
        parts = (archive.open(member).read(member.file_size) for member in archive.infolist())
        elements = max(part.count(b"<") - part.count(b"</") for part in parts)
    _check_size(elements // _ELEMENTS_PER_CELL)
    require_memory(_BYTES_PER_ELEMENT * elements, "reading the workbook")
    with warnings.catch_warnings(action="ignore"):  # about styles
        try:
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            sheet, *others = book.worksheets
            sheet.reset_dimensions()  # the size that a sheet declares may leave rows out
            records = list(_records(sheet, options.decimal or "."))
        except (InputError, MemoryError):
            raise
        except Exception as error:  # the library lets every error of its parsers through
            raise InputError(f"the workbook is damaged: {quoted(str(error))}") from None
    among = f", the first of {len(others) + 1}" if others else ""
    notes.append(f"Excel workbook, sheet {quoted(sheet.title)}{among}; a line is a row of the sheet")
    width = max((len(cells) for _, cells in records), default=0)
    if all(sum(map(bool, cells)) < 2 for _, cells in records):
        raise InputError(f"only the first sheet is read, and {quoted(sheet.title)} holds no table")
    _check_size(len(records) * width)
    return [Record(line, cells, width) for line, cells in records]


def _records(sheet: Any, decimal: str) -> Iterator[tuple[int, list[str]]]:
    count = 0
    for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
        _check_size(count := count + len(row))
        if line > _MOST_SHEET_ROWS:
            raise InputError(f"the sheet has more rows than the limit of {_MOST_SHEET_ROWS:,}")
        cells = [_text(value, decimal) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield line, cells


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
