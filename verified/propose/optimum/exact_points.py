"""Exact dual points, held as plain floats for as long as they are floats."""

from collections.abc import Mapping

import numpy as np
from flint import fmpq

from verified.arithmetic.exact_sums import exact_image
from verified.arithmetic.numbers import nearest_float, to_rational
from verified.arithmetic.rationals import Floats, Mask, Rationals
from verified.problem.fits.rows import Rows


def entry(vector: Rationals, index: int) -> fmpq:
    if vector.fractions is None:
        return fmpq(*float(vector.nearest[index]).as_integer_ratio())
    value: fmpq = vector.fractions[index]
    return value


def with_entries(vector: Rationals, entries: Mapping[int, fmpq]) -> Rationals:
    """Return a copy with these entries."""
    places = list(entries)
    values = np.fromiter(entries.values(), object, len(places))
    changed = as_floats_if_possible(Rationals.of_fractions(values))
    nearest = vector.nearest.copy()
    nearest[places] = changed.nearest
    if vector.fractions is None and changed.fractions is None:
        return Rationals(nearest)
    fractions = _fractions(vector).copy()
    fractions[places] = values
    return Rationals(nearest, fractions)


def chosen(mask: Mask, where_true: Rationals, where_false: Rationals) -> Rationals:
    nearest = np.where(mask, where_true.nearest, where_false.nearest)
    if where_true.fractions is None and where_false.fractions is None:
        return Rationals(nearest)
    return Rationals(nearest, np.where(mask, _fractions(where_true), _fractions(where_false)))


def as_floats_if_possible(vector: Rationals) -> Rationals:
    if vector.fractions is None:
        return vector
    values, _ = vector.distinct()
    is_float = (
        np.isfinite(near := nearest_float(value)) and to_rational(near) == value for value in values.exact()
    )
    return Rationals(vector.nearest) if all(is_float) else vector


def shortfalls(rows: Rows, point: Rationals) -> list[fmpq]:
    """Return exactly what each group's Σyₖzₖ lacks of its total."""
    if not rows.groups:
        return []
    members = rows.group_numbers[:, None] == np.arange(len(rows.groups))
    sums = exact_image(Rationals(members * rows.signs[:, None]), point).exact()
    return [group.total - total for group, total in zip(rows.groups, sums, strict=True)]


def balanced(rows: Rows, capped: bool, point: Rationals, reluctance: Floats) -> Rationals:
    """Return a point of the box that meets each equality exactly, if any does.

    Free rows move first, the smallest before all, since its float has the finest last digit.
    The others follow in the order of their `reluctance`.
    """
    is_free = (point.nearest > 0) & ((point.nearest < rows.costs.nearest) | (not capped))
    changes: dict[int, fmpq] = {}
    for group, missing in zip(rows.groups, shortfalls(rows, point), strict=True):
        members = group.members
        has_room = is_free[members] & (point.nearest[members] > 2 * abs(nearest_float(missing)))
        keys = np.where(has_room, point.nearest[members], reluctance[members])
        for row in members[np.lexsort((keys, ~has_room))].tolist() if missing else ():
            sign = int(rows.signs[row])
            old = entry(point, row)
            new = max(old + sign * missing, fmpq(0))
            if capped:
                new = min(new, entry(rows.costs, row))
            if new != old:
                changes[row] = new
                missing -= sign * (new - old)
            if not missing:
                break
    return with_entries(point, changes) if changes else point


def _fractions(vector: Rationals) -> np.ndarray:
    """Return the entries as fmpq. Equal floats share one object, which keeps long vectors cheap."""
    if vector.fractions is not None:
        return vector.fractions
    values, positions = vector.distinct()
    return np.asarray(values.exact()[positions])
