"""Between a caller's numbers and the exact ones inside."""

import os
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias, cast, get_args

import numpy as np
from flint import fmpq

from verified.arithmetic.ladder import Mode
from verified.arithmetic.rationals import Floats, Rationals
from verified.data.arguments import vector
from verified.data.messages import quoted
from verified.errors import InputError
from verified.problem.quadratic import Order, Quadratic

Number: TypeAlias = int | float | str | Fraction | Decimal | np.integer[Any] | np.floating[Any]
FilePath: TypeAlias = str | os.PathLike[str]


def sweep_order(order: object) -> Order:
    if not isinstance(order, str):
        entries = vector("order", order).exact().tolist()
        if any(entry.q != 1 for entry in entries):
            raise InputError("an order holds whole numbers, counted from 0")
        return tuple(int(entry.p) for entry in entries)
    if order not in ("file", "any", "shuffled"):
        raise InputError(f"unknown order {quoted(order)}; give 'file', 'any', 'shuffled' or a permutation")
    return cast(Order, order)


def names(given: object) -> tuple[str, ...] | None:
    """Return one label or column, or several, as text."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(map(str, given))
    return None if given is None else (str(given),)


def checked_mode(arithmetic: Mode) -> Mode:
    if arithmetic not in get_args(Mode):
        raise InputError(f"unknown arithmetic {quoted(str(arithmetic))}; give 'auto' or 'arb'")
    return arithmetic


def stated_point(problem: Quadratic, reduced: Rationals | None) -> Floats:
    """Return a point of the reduced problem in every stated coordinate, as floats rounded into the box."""
    box = problem.stated_box
    if (0 if reduced is None else reduced.nearest.size) != len(problem):
        raise InputError("the certificate's evidence is not about a problem of this size")
    settled = box.clip(Rationals(np.zeros(len(box)))).nearest
    point = np.select(
        [problem.aside_lower, problem.aside_upper], [box.lower.nearest, box.upper.nearest], settled
    )
    if reduced is not None:
        point[problem.kept] = reduced.nearest
    for side, present, outward in ((box.lower, box.has_lower, -1), (box.upper, box.has_upper, 1)):
        outside = present & np.isfinite(point)
        outside[outside] = Rationals(point[outside]).compare(side[outside]) == outward
        point[outside] = np.nextafter(point[outside], -outward * np.inf)
    return point


def fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def optional_fraction(value: fmpq | None) -> Fraction | None:
    return None if value is None else fraction(value)
