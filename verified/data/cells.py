"""What one cell holds: a number, a missing value or text."""

import re
from itertools import compress
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from verified.arithmetic.numbers import parse_rational, to_rational
from verified.arithmetic.rationals import Rationals
from verified.data.messages import quoted
from verified.errors import InputError
from verified.wording import Option

NO_RESULT = "<no saved result>"  # stands for a workbook's formula that was never computed
_MISSING = {"", "?", "na", "n/a", "#n/a", "<na>", "nan", "+nan", "-nan", "null", "\\n", NO_RESULT}
# What Excel, in English, German, French or Spanish, and LibreOffice show for a formula that failed.
_FAILED = re.compile(
    r"#¡?(div/0|value|ref|num|null|spill|calc|field|blocked|connect|busy|unknown|error"
    r"|wert|bezug|zahl|valeur|nombre|nul|valor|nulo)!|#¿?(name|nom|nombre)\?|#nv|#n/d|err:5[0-9][0-9]"
)
_NUMBER_LIKE = re.compile(r"[+\-−]?[.,]?[0-9][0-9.,/'’\s]*([eE][+\-−]?[0-9]+)?")
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]*,[0-9]+([eE][+-]?[0-9]+)?")
_GROUPED = {
    ".": re.compile(r"([+-]?[1-9][0-9]{0,2}(?:[,'’\s][0-9]{3})+)(\.[0-9]+)?"),
    ",": re.compile(r"([+-]?[1-9][0-9]{0,2}(?:[.'’\s][0-9]{3})+)(,[0-9]+)?"),
}

NUMBER, MISSING, TEXT = range(3)


class Verbatim(str):
    """A value that its file declares. It is never missing, and as a class or category has one spelling."""

    __slots__ = ()
    __hash__ = str.__hash__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Verbatim) and str(self) == str(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def strip(self, chars: str | None = None, /) -> "Verbatim":
        return self


def text_of(cell: object) -> str:
    """Return the text of a label or a category that Python holds in any type."""
    if isinstance(cell, Verbatim):
        return cell
    if isinstance(cell, str):
        return str(cell)
    if isinstance(cell, bytes):
        return cell.decode("utf-8", "backslashreplace")
    return "" if cell is None or str(cell) == "NaT" else str(cell)


def unquoted(text: str) -> str:
    """Take off single quotes, which Weka and Python put around a value."""
    is_quoted = len(text) > 2 and text[0] == text[-1] == "'"
    return text[1:-1] if is_quoted and not isinstance(text, Verbatim) else text


def is_missing(text: str) -> bool:
    plain = text.strip().casefold()
    return (plain in _MISSING or bool(_FAILED.fullmatch(plain))) and not isinstance(text, Verbatim)


def looks_like_number(text: str) -> bool:
    """Say whether text is meant as a number in some convention. This guides the layout, never a value."""
    return bool(_NUMBER_LIKE.fullmatch(text))


def parse_cell(text: str, decimal: str = ".", grouping: bool = False) -> fmpq:
    """Return exactly the number that `text` spells with this decimal mark.

    Thousands separators are read only with `grouping`, and only between groups of three digits.
    """
    plain = text.replace("−", "-")
    if match := _GROUPED[decimal].fullmatch(plain):
        if not grouping:
            raise InputError(
                f"{quoted(text)} may have a thousands separator; state the mark with ", Option("decimal")
            )
        plain = re.sub(r"[^0-9+-]", "", match[1]) + (match[2] or "")
    if decimal == ",":
        if "." in plain and looks_like_number(text):
            raise InputError(
                f"{quoted(text)} has a point, but the decimal mark is ',' (see ", Option("decimal"), ")"
            )
        if _DECIMAL_COMMA.fullmatch(plain):
            plain = plain.replace(",", ".")
    try:
        return parse_rational(plain)
    except InputError:
        if is_missing(text):
            raise InputError("the value is missing" + (f" ({quoted(text)})" if text else "")) from None
        if looks_like_number(text) and re.search(r"[,'’\s]", plain):
            message = f"{quoted(text)} is not a number with the decimal mark {decimal!r}"
            raise InputError(message, " (see ", Option("decimal"), ")") from None
        raise


def cell_value(cell: object, decimal: str = ".", grouping: bool = False) -> fmpq:
    """Return exactly the number that a cell of any type holds."""
    if isinstance(cell, str):
        return parse_cell(unquoted(cell.strip()), decimal, grouping)
    if is_missing(text_of(cell)):
        raise InputError("the value is missing")
    return to_rational(cell)


def cell_values(cells: NDArray[Any], decimal: str, grouping: bool) -> tuple[Rationals, NDArray[np.int8]]:
    """Return the exact value and the kind of each cell, from an array of objects or of float64.

    A cell that is not a NUMBER has the value 0.
    """
    if cells.dtype.kind == "O":
        is_float = np.fromiter(map(_is_float64, cells), bool, len(cells))
    else:
        is_float = np.ones(len(cells), dtype=bool)
    floats = np.zeros(len(cells))
    floats[is_float] = cells[is_float]
    kinds = np.full(len(cells), NUMBER, dtype=np.int8)
    kinds[np.isnan(floats)], kinds[np.isinf(floats)] = MISSING, TEXT
    floats[kinds != NUMBER] = 0
    fractions = np.full(0 if is_float.all() else len(cells), fmpq(0), dtype=object)
    for position, cell in compress(enumerate(cells), (~is_float).tolist()) if len(fractions) else ():
        try:
            fractions[position] = cell_value(cell, decimal, grouping)
        except InputError:
            kinds[position] = MISSING if is_missing(text_of(cell)) else TEXT
    if (kinds[~is_float] != NUMBER).all():
        return Rationals(floats), kinds
    fractions[is_float] = Rationals(floats[is_float]).exact()
    return Rationals.of_fractions(fractions), kinds


def _is_float64(value: object) -> bool:
    return isinstance(value, float | np.float32) or (isinstance(value, int) and abs(value) <= 2**53)
