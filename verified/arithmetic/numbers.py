"""Exact rationals: reading, writing and directed rounding to decimals."""

import math
import numbers
import re
from decimal import Decimal

import numpy as np
from flint import fmpq, fmpz

from verified.errors import InputError

MAX_LENGTH = 2000  # any float64, written out exactly, is shorter
MAX_EXPONENT = 400

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")
_FRACTION = re.compile(r"([+-]?[0-9]+)/([0-9]+)")


def parse_rational(text: str) -> fmpq:
    """Return exactly the number that a decimal ("0.1", "2e-3") or a fraction ("1/3") spells."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"a number of {len(text)} characters is past the limit of {MAX_LENGTH}")
    if match := _DECIMAL.fullmatch(text):
        sign, whole, fraction, exponent = match.groups("")
        power = int(exponent or 0)
        if abs(power) > MAX_EXPONENT:
            raise InputError(f"the exponent of {text[:40]!r} is past the limit of {MAX_EXPONENT}")
        digits, power = int(sign + whole + fraction), power - len(fraction)
        return fmpq(digits * 10**power) if power >= 0 else fmpq(digits, 10**-power)
    if (match := _FRACTION.fullmatch(text)) and int(match[2]) != 0:
        return fmpq(int(match[1]), int(match[2]))
    raise InputError(f"{text[:40]!r} is not a finite number")


def to_rational(value: object) -> fmpq:
    """Return the exact value of a string, integer, fraction, Decimal or float (its binary value)."""
    if isinstance(value, fmpq | fmpz):
        return fmpq(value)
    if isinstance(value, str | Decimal):
        return parse_rational(str(value).strip())
    if isinstance(value, numbers.Rational):
        return fmpq(int(value.numerator), int(value.denominator))
    if isinstance(value, np.bool_):
        return fmpq(int(value))
    if isinstance(value, float | np.floating) and np.isfinite(value):
        return fmpq(*value.as_integer_ratio())
    raise InputError(f"{repr(value)[:40]} is not a finite number")


def nearest_float(value: fmpq) -> float:
    """Return the float nearest to `value`, or an infinity past the largest one."""
    try:
        # Python rounds a quotient of long integers correctly, and without regard to the rounding mode.
        return (int(value.p) << 64) / (int(value.q) << 64)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def float_below(value: fmpq) -> float:
    """Return a float (or -inf) that is at most `value`."""
    near = nearest_float(value)
    return near if math.isfinite(near) and to_rational(near) <= value else math.nextafter(near, -math.inf)


def float_above(value: fmpq) -> float:
    """Return a float (or inf) that is at least `value`."""
    return -float_below(-value)


def round_down(value: fmpq, digits: int) -> fmpq:
    """Return the largest decimal of `digits` significant digits that is at most `value`."""
    if value == 0:
        return value
    power = len(str(abs(value.p))) - len(str(value.q))
    if abs(value) < fmpq(10) ** power:
        power -= 1
    unit = fmpq(10) ** (power + 1 - digits)
    return (value / unit).floor() * unit


def round_up(value: fmpq, digits: int) -> fmpq:
    """Return the smallest decimal of `digits` significant digits that is at least `value`."""
    return -round_down(-value, digits)


def format_rational(value: fmpq) -> str:
    """Return text that `parse_rational` reads back as `value`: a decimal where one is short, else p/q."""
    numerator, denominator = int(value.p), int(value.q)
    if denominator == 1 and (abs(numerator) < 10**7 or numerator % 1000):
        return str(numerator)
    places = denominator.bit_length()
    if places > MAX_EXPONENT * 3 or 10**places % denominator:
        return str(value)
    digits = str(abs(numerator) * 10**places // denominator)
    exponent, digits = len(digits) - 1 - places, digits.rstrip("0")
    if len(digits) > 40 or abs(exponent) > MAX_EXPONENT:
        return str(value)
    if 0 <= exponent < len(digits) - 1:
        body = f"{digits[: exponent + 1]}.{digits[exponent + 1 :]}"
    elif -2 <= exponent < 0:
        body = "0." + "0" * (-exponent - 1) + digits
    else:
        body = f"{digits[0]}.{digits[1:]}".rstrip(".") + f"e{exponent}"
    return "-" + body if numerator < 0 else body
