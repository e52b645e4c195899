"""Arrays of exact rationals that also know their nearest floats."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat
from numpy.typing import NDArray

from verified.arithmetic.numbers import nearest_float, to_rational
from verified.errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Objects = NDArray[np.object_]


@dataclass(frozen=True, eq=False)
class Rationals:
    """An array of exact rationals.

    `nearest` holds each entry rounded to the nearest float. `fractions` holds the entries as fmpq,
    or is None when the floats are the entries, which keeps large float arrays cheap.
    """

    nearest: Floats
    fractions: Objects | None = None

    @staticmethod
    def of(values: object) -> Rationals:
        """Return the exact values of a numeric array, or of nested lists of what `to_rational` takes."""
        if isinstance(values, Rationals):
            return values
        if isinstance(values, np.ndarray) and _fits_float64(values):
            if not np.isfinite(values).all():
                position = ", ".join(map(str, np.argwhere(~np.isfinite(values))[0]))
                raise InputError(f"the entry at index [{position}] is not a finite number")
            return Rationals(np.array(values, dtype=np.float64))
        return Rationals.of_fractions(map_objects(to_rational, np.array(values, dtype=object)))

    @staticmethod
    def of_fractions(fractions: Objects) -> Rationals:
        """Wrap an object array of fmpq."""
        nearest = np.fromiter(map(nearest_float, fractions.flat), np.float64, fractions.size)
        return Rationals(nearest.reshape(fractions.shape), fractions)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.nearest.shape

    def __len__(self) -> int:
        return len(self.nearest)

    def __getitem__(self, key: Any) -> Rationals:
        return Rationals(self.nearest[key], None if self.fractions is None else self.fractions[key])

    def exact(self) -> Objects:
        """Return the entries as an object array of fmpq."""
        if self.fractions is not None:
            return self.fractions
        return map_objects(lambda entry: fmpq(*entry.as_integer_ratio()), self.nearest)

    def matrix(self) -> fmpq_mat:
        """Return a two-dimensional array as a FLINT matrix."""
        rows, columns = self.shape
        return fmpq_mat(rows, columns, self.exact().ravel().tolist())

    def nonzero(self) -> Mask:
        """Return exactly which entries differ from zero."""
        mask: Mask = self.nearest != 0
        if self.fractions is not None:
            mask[~mask] = self.fractions[~mask].astype(bool)  # a tiny entry rounds to the float 0
        return mask


def map_objects(function: Any, *arrays: NDArray[Any]) -> Objects:
    """Apply a function entry by entry, with broadcasting, and return an object array."""
    with np.errstate(all="ignore"):
        result = np.frompyfunc(function, len(arrays), 1)(*arrays)
    return np.asarray(result, dtype=object)


def entries_of(matrix: Any) -> Objects:
    """Return a FLINT matrix as an object array."""
    count = matrix.nrows() * matrix.ncols()
    return np.fromiter(matrix.entries(), object, count).reshape(matrix.nrows(), matrix.ncols())


def _fits_float64(array: NDArray[Any]) -> bool:
    if array.dtype.kind in "iu":
        return array.size == 0 or max(int(array.max()), -int(array.min())) <= 2**53
    return array.dtype.kind in "fb" and array.dtype.itemsize <= 8
