"""Arrays of exact rationals that also know their nearest floats."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Sequence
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
Signs = NDArray[np.int8]

_ZERO = fmpq(0)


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
        nearest = np.fromiter(map(nearest_float, fractions.ravel().tolist()), np.float64, fractions.size)
        return Rationals(nearest.reshape(fractions.shape), fractions)

    @staticmethod
    def full(size: int, value: fmpq) -> Rationals:
        return Rationals(np.full(size, nearest_float(value)), np.full(size, np.array(value or _ZERO)))

    @staticmethod
    def zeros(size: int) -> Rationals:
        return Rationals(np.zeros(size))

    @staticmethod
    def joined(parts: Sequence[Rationals], axis: int = 0) -> Rationals:
        """Concatenate arrays. Floats stay plain floats if they are all the entries."""
        nearest = np.concatenate([part.nearest for part in parts], axis)
        if any(part.fractions is None for part in parts) and all(part._is_floats() for part in parts):
            return Rationals(nearest)
        return Rationals(nearest, np.concatenate([part.exact() for part in parts], axis))

    def _is_floats(self) -> bool:
        if self.fractions is None:
            return True
        pairs = zip(self.nearest.flat, self.fractions.flat, strict=True)
        return all(np.isfinite(near) and to_rational(near) == entry for near, entry in pairs)

    @property
    def stored(self) -> int:
        return self.nearest.size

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
        fractions, nonzero = np.full(self.shape, _ZERO, dtype=object), self.nonzero()
        fractions[nonzero] = map_objects(lambda entry: fmpq(*entry.as_integer_ratio()), self.nearest[nonzero])
        return fractions

    def distinct(self) -> tuple[Rationals, Indices]:
        """Return a vector that holds each value, mostly once, and each entry's position in it."""
        if self.fractions is None:
            keys = self.nearest.ravel().view(np.int64)
        else:  # equal entries are mostly the very same object, and hashing a fraction is slow
            keys = np.fromiter(map(id, self.fractions.ravel().tolist()), np.intp, self.stored)
        _, firsts, positions = np.unique(keys, return_index=True, return_inverse=True)
        return self[np.unravel_index(firsts, self.shape)], positions.reshape(self.shape)

    def mapped(self, function: Callable[[fmpq], fmpq]) -> Rationals:
        """Apply an exact function to each entry."""
        values, positions = self.distinct()
        return Rationals.of_fractions(map_objects(function, values.exact())).plain()[positions]

    def plain(self) -> Rationals:
        """Return the same entries, without fractions if all of them are floats."""
        return Rationals(self.nearest) if self._is_floats() else self

    def matrix(self) -> fmpq_mat:
        """Return a two-dimensional array as a FLINT matrix."""
        rows, columns = self.shape
        return fmpq_mat(rows, columns, self.exact().ravel().tolist())

    def nonzero(self) -> Mask:
        """Return exactly which entries differ from zero."""
        mask = np.asarray(self.nearest.view(np.int64) << 1 != 0)  # by bits: subnormals may be read as 0
        if self.fractions is not None:
            mask[~mask] = self.fractions[~mask].astype(bool)  # a tiny entry rounds to the float 0
        return mask

    def used_rows(self) -> Mask:
        """Return exactly which rows of a matrix are not all zero."""
        used = np.asarray(Rationals(self.nearest).nonzero().any(axis=1))
        used[~used] = self[~used].nonzero().any(axis=1)  # the floats settle nearly all, and far faster
        return used

    def used_columns(self) -> Indices:
        return np.flatnonzero(self.transposed().used_rows())

    def on_columns(self, columns: Indices) -> Rationals:
        return self[:, columns]

    def dense(self) -> Rationals:
        return self

    def compare(self, other: Rationals) -> Signs:
        """Return exactly the sign of self - other, for arrays of one shape."""
        # Rounding is monotone, so floats that differ decide, unless they may have been flushed to zero.
        signs = (self.nearest > other.nearest).astype(np.int8) - (self.nearest < other.nearest)
        tied = np.maximum(np.abs(self.nearest), np.abs(other.nearest)) <= sys.float_info.min
        tied &= self.nearest.view(np.int64) != other.nearest.view(np.int64)  # the same bits are equal floats
        if self.fractions is not None or other.fractions is not None:
            tied |= signs == 0
        left, right = self[tied].exact(), other[tied].exact()
        other_object = _other_object(left, right)
        left, right, decided = left[other_object], right[other_object], np.zeros(len(left), dtype=np.int8)
        decided[other_object] = (left > right).astype(np.int8) - (left < right)
        signs[tied] = decided
        return signs

    def signs(self) -> Signs:
        """Return exactly the sign of each entry."""
        return self.compare(Rationals(np.zeros(self.shape)))

    def equals(self, whole: int) -> Mask:
        """Return exactly which entries are this whole number."""
        return self.compare(Rationals.of(np.full(self.shape, whole))) == 0

    def signed(self, signs: Floats | Signs) -> Rationals:
        """Return a vector with the sign changed where `signs` is negative."""
        if self.fractions is None:
            return Rationals(np.where(signs < 0, -self.nearest, self.nearest))
        return self.replaced(signs < 0, self.mapped(operator.neg))

    def total(self) -> fmpq:
        """Return the exact sum of a vector."""
        bits = self.nearest.view(np.int64)
        if self.fractions is None and len(self) > 0 and bits.min() == bits.max():  # usual, and far faster
            return to_rational(self.nearest[0]) * len(self)
        values, positions = self.distinct()
        counts = np.bincount(positions, minlength=len(values)).astype(object)
        return sum(values.exact() * counts, _ZERO)

    def __sub__(self, other: Rationals) -> Rationals:
        left, right = self.exact(), other.exact()
        taken = other.nonzero()
        differing = taken & _other_object(left, right)
        fractions, nearest = np.where(taken, np.array(_ZERO), left), np.where(taken, 0.0, self.nearest)
        part = Rationals.of_fractions(left[differing] - right[differing])
        fractions[differing], nearest[differing] = part.exact(), part.nearest
        return Rationals(nearest, fractions)

    def replaced(self, mask: Mask, other: Rationals) -> Rationals:
        """Return a copy that has the entries of `other` under the mask."""
        nearest = np.where(mask, other.nearest, self.nearest)
        if self.fractions is None and other.fractions is None:
            return Rationals(nearest)
        return Rationals(nearest, np.where(mask, other.exact(), self.exact()))

    def reshaped(self, shape: tuple[int, ...]) -> Rationals:
        fractions = None if self.fractions is None else self.fractions.reshape(shape)
        return Rationals(self.nearest.reshape(shape), fractions)

    def transposed(self) -> Rationals:
        return Rationals(self.nearest.T, None if self.fractions is None else self.fractions.T)

    def column_sums(self) -> Rationals:
        """Sum the rows of a matrix exactly."""
        if self.fractions is not None:
            return Rationals.of_fractions(np.add.reduce(self.fractions) + np.array(_ZERO))
        # Floats of one exponent are integers times one unit. Their halves add up without overflow.
        significands, exponents = np.frexp(self.nearest)
        least, width = int(exponents.min(initial=0)), self.shape[1]
        halves = np.zeros((2, int(exponents.max(initial=0)) - least + 1, width), dtype=np.int64)
        place = ((exponents - least).astype(np.intp) * width + np.arange(width)).ravel()
        integers = (significands * 2.0**53).astype(np.int64).ravel()
        np.add.at(halves[0].ravel(), place, integers >> 26)
        np.add.at(halves[1].ravel(), place, integers & 2**26 - 1)
        high, low = halves.astype(object)
        sums = (((high << 26) + low) << np.arange(len(low)).astype(object)[:, None]).sum(axis=0)
        return Rationals.of_fractions(sums * np.array(fmpq(2) ** (least - 53)))

    def with_column(self, value: fmpq) -> Rationals:
        """Return a matrix with one more column, all of one value."""
        return Rationals.joined([self, Rationals.full(len(self), value)[:, None]], axis=1)


def map_objects(function: Any, *arrays: NDArray[Any]) -> Objects:
    """Apply a function entry by entry, with broadcasting, and return an object array."""
    with np.errstate(all="ignore"):
        result = np.frompyfunc(function, len(arrays), 1)(*arrays)
    return np.asarray(result, dtype=object)


def _other_object(left: Objects, right: Objects) -> Mask:
    """Most entries of a point are the very objects that its bounds are, and that is quick to see."""
    return map_objects(operator.is_not, left, right).astype(bool)


def entries_of(matrix: Any) -> Objects:
    """Return a FLINT matrix as an object array."""
    count = matrix.nrows() * matrix.ncols()
    return np.fromiter(matrix.entries(), object, count).reshape(matrix.nrows(), matrix.ncols())


def _fits_float64(array: NDArray[Any]) -> bool:
    if array.dtype.kind in "iu":
        return array.size == 0 or max(int(array.max()), -int(array.min())) <= 2**53
    return array.dtype.kind in "fb" and array.dtype.itemsize <= 8
