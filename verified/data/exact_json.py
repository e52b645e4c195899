"""JSON whose numbers are exact decimals."""

import json
import re

from flint import fmpq

from verified.arithmetic.numbers import parse_rational
from verified.data import limits
from verified.data.json_keys import unique_keys
from verified.errors import InputError
from verified.memory import require_memory


def parse_json(text: str) -> object:
    """Return the document with each number as an fmpq and no key repeated.

    A bare Infinity or NaN becomes text, for `exact_numbers` to judge where it can name the place.
    """
    require_memory(limits.BYTES_PER_NUMBER * (text.count(",") + text.count("[")), "reading the numbers")
    try:
        return json.loads(
            text,
            parse_float=parse_rational,
            parse_int=parse_rational,
            parse_constant=str,
            object_pairs_hook=unique_keys,
        )
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not JSON ({error.msg})") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None


def exact_numbers(value: object, place: str, depth: int, infinite: bool = False) -> object:
    """Return a JSON number, or lists of them at most `depth` deep, with text read as numbers.

    With `infinite`, null stays None and an infinity becomes "inf" or "-inf". Lists are never ragged.
    """
    if isinstance(value, list):
        if depth == 0:
            raise InputError(f"{place}: expected a number, not a list")
        lengths = [len(entry) if isinstance(entry, list) else None for entry in value]
        for index, length in enumerate(lengths):
            if length != lengths[0]:
                raise InputError(f"{place}[{index}] does not have the length of {place}[0]")
        return [exact_numbers(entry, f"{place}[{i}]", depth - 1, infinite) for i, entry in enumerate(value)]
    if isinstance(value, fmpq) or (infinite and value is None):
        return value
    if not isinstance(value, str):
        found = "an object" if isinstance(value, dict) else json.dumps(value)
        raise InputError(f"{place}: expected a number, not {found}")
    if infinite and (match := re.fullmatch(r"(?:\+|(-))?inf(inity)?", value.strip().lower())):
        return "-inf" if match[1] else "inf"
    try:
        return parse_rational(value.strip())
    except InputError as error:
        raise InputError(f"{place}: ", error.message) from None
