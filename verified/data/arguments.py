"""A caller's numbers and arrays as exact ones. Each error names the argument."""

from numbers import Integral

from flint import fmpq

from verified.arithmetic.numbers import to_rational
from verified.arithmetic.rationals import Rationals
from verified.data.arrays import faithful
from verified.errors import InputError


def number(name: str, value: object) -> fmpq:
    try:
        return to_rational(value)
    except InputError as error:
        raise InputError(f"{name}: ", error.message) from None


def optional_number(name: str, value: object) -> fmpq | None:
    return None if value is None else number(name, value)


def whole_number(name: str, value: object) -> int:
    if not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number")
    return int(value)


def array(name: str, values: object) -> Rationals:
    values = faithful(values, name)
    try:
        return Rationals.of(values)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def vector(name: str, values: object) -> Rationals:
    entries = array(name, values)
    if len(entries.shape) != 1:
        raise InputError(f"{name} must be a list of numbers")
    return entries
