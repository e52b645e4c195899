"""The text of one cell as a number."""

import re

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from verified.arithmetic.numbers import parse_rational
from verified.arithmetic.rationals import Rationals
from verified.data.messages import quoted
from verified.errors import InputError

_MISSING = {"", "?", "na", "n/a", "#n/a", "<na>", "nan", "+nan", "-nan", "null", "\\n"}
_NUMBER_LIKE = re.compile(r"[+\-−]?[.,]?[0-9][0-9.,/'’\s]*([eE][+\-−]?[0-9]+)?")
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]*,[0-9]+([eE][+-]?[0-9]+)?")
_GROUPED = {
    ".": re.compile(r"([+-]?[1-9][0-9]{0,2}(?:[,'’\s][0-9]{3})+)(\.[0-9]+)?"),
    ",": re.compile(r"([+-]?[1-9][0-9]{0,2}(?:[.'’\s][0-9]{3})+)(,[0-9]+)?"),
}
_CACHE_SIZE = 2**16


def is_missing(text: str) -> bool:
    return text.strip().casefold() in _MISSING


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
            raise InputError(f"{quoted(text)} may have a thousands separator; state the mark with --decimal")
        plain = re.sub(r"[^0-9+-]", "", match[1]) + (match[2] or "")
    if decimal == ",":
        if "." in plain and looks_like_number(text):
            raise InputError(f"{quoted(text)} has a point, but the decimal mark is ',' (see --decimal)")
        if _DECIMAL_COMMA.fullmatch(plain):
            plain = plain.replace(",", ".")
    try:
        return parse_rational(plain)
    except InputError:
        if is_missing(text):
            raise InputError("the value is missing" + (f" ({quoted(text)})" if text else "")) from None
        if looks_like_number(text) and re.search(r"[,'’\s]", plain):
            message = f"{quoted(text)} is not a number with the decimal mark {decimal!r} (see --decimal)"
            raise InputError(message) from None
        raise


class NumberPool(dict[str, int]):
    """Maps the text of a number to a code for its exact value, parsing repeated text once. 0 codes zero."""

    def __init__(self, decimal: str = ".", grouping: bool = False) -> None:
        self._decimal, self._grouping = decimal, grouping
        self._values = [fmpq(0)]

    def __missing__(self, text: str) -> int:
        self._values.append(parse_cell(text, self._decimal, self._grouping))
        if len(self) >= _CACHE_SIZE:
            self.clear()
        self[text] = code = len(self._values) - 1
        return code

    def decode(self, codes: NDArray[np.intc]) -> Rationals:
        """Return the values that an array of codes stands for."""
        return Rationals.of_fractions(np.fromiter(self._values, object, len(self._values)))[codes]
