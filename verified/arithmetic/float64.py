"""Ball arrays as float64 centres and radii, on BLAS. docs/arithmetic.md derives each bound."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from verified.arithmetic import cholesky, exponential
from verified.arithmetic.ball import TILE, Arithmetic, Ball, Definiteness, Exact, row_slices
from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.rationals import Floats, Mask, Rationals
from verified.arithmetic.rounding import UNIT, gamma, inflated, tree_sum

# Overflow and NaN are expected: they mark an entry as unknown.
quiet = np.errstate(all="ignore")


class Float64Ball(Ball):
    """The intervals mid ± rad. An entry with an infinite or NaN part is unknown."""

    def __init__(self, mid: Any, rad: Any) -> None:
        self.mid: Floats = np.asarray(mid)
        self.rad: Floats = np.asarray(rad)
        self.arithmetic = FLOAT64

    @property
    def shape(self) -> tuple[int, ...]:
        return self.mid.shape

    def rearranged(self, move: Callable[[NDArray[Any]], NDArray[Any]]) -> Float64Ball:
        return Float64Ball(move(self.mid), move(self.rad))

    def where(self, mask: Mask) -> Float64Ball:
        return self.rearranged(lambda array: np.where(mask, array, 0.0))

    @quiet
    def lower(self) -> Floats:
        bound = np.where(self.rad == 0, self.mid, np.nextafter(self.mid - self.rad, -np.inf))
        return np.where(np.isfinite(self.mid) & np.isfinite(self.rad), bound, -np.inf)

    def approx(self) -> Floats:
        return self.mid

    def __neg__(self) -> Float64Ball:
        return Float64Ball(-self.mid, self.rad)

    def negated(self, mask: Mask) -> Float64Ball:
        return Float64Ball(self.mid * (1.0 - 2.0 * mask), self.rad)

    def __abs__(self) -> Float64Ball:
        return Float64Ball(np.abs(self.mid), self.rad)

    @quiet
    def __add__(self, other: Ball | Exact) -> Float64Ball:
        term = FLOAT64.enclose(other)
        mid = self.mid + term.mid
        return _rounded(mid, self.rad, term.rad)

    @quiet
    def __mul__(self, other: Ball | Exact) -> Float64Ball:
        factor = FLOAT64.enclose(other)
        mid = self.mid * factor.mid
        return _rounded(mid, np.abs(self.mid) * factor.rad, self.rad * (np.abs(factor.mid) + factor.rad))

    @quiet
    def __truediv__(self, other: Ball | Exact) -> Float64Ball:
        divisor = FLOAT64.enclose(other)
        least = abs(divisor).lower()
        mid = self.mid / divisor.mid
        spread = inflated(self.rad + inflated(np.abs(mid)) * divisor.rad) / least
        return Float64Ball(mid, np.where(least > 0, inflated(UNIT * np.abs(mid) + spread), np.inf))

    @quiet
    def __matmul__(self, other: Ball | Exact) -> Float64Ball:
        right = FLOAT64.enclose(other)
        length = self.shape[1]
        if len(right.shape) == 1:
            return FLOAT64.join([self[rows]._times_vector(right) for rows in row_slices(*self.shape)])
        return self._product(right, self.mid @ right.mid, length)

    def _times_vector(self, vector: Float64Ball) -> Float64Ball:
        # Summing by halves errs like log n, where BLAS promises only n. Gradients need the difference.
        if vector.shape != self.shape[1:]:
            raise ValueError("the shapes do not match")
        mid, depth = tree_sum(self.mid * vector.mid)
        return self._product(vector, mid, depth + 1)

    def _product(self, right: Float64Ball, mid: Floats, roundings: int) -> Float64Ball:
        size = np.abs(right.mid)
        spread = np.abs(self.mid) @ inflated(gamma(roundings) * size + right.rad)
        spread += self.rad @ (size + right.rad)
        return Float64Ball(mid, inflated(spread, self.shape[1] + 2))

    @quiet
    def cross(self, other: Ball) -> Float64Ball:
        # Cauchy–Schwarz bounds |A|ᵀ|B| by an outer product, which saves two matrix products.
        right, left_norms = FLOAT64.enclose(other), self._column_norms()
        size, spread = left_norms if right is self else right._column_norms()
        reach = np.stack([inflated(gamma(len(self)) * size + spread), inflated(size + spread)])
        return Float64Ball(self.mid.T @ right.mid, inflated(left_norms.T) @ reach)  # no term can underflow

    def _column_norms(self) -> Floats:
        squares = np.stack([np.einsum("ij,ij->j", part, part) for part in (self.mid, self.rad)])
        return inflated(np.sqrt(inflated(squares, len(self) + 1)))

    @quiet
    def running_sums(self) -> Float64Ball:
        mid = np.add.accumulate(self.mid)  # each sum is the one before plus a row, rounded once
        return Float64Ball(mid, inflated(np.add.accumulate(UNIT * np.abs(mid) + self.rad), len(self) + 2))

    @quiet
    def sum(self) -> Float64Ball:
        mid, depth = tree_sum(self.mid)
        spread = (gamma(depth) * np.abs(self.mid) + self.rad).sum(axis=-1)
        return Float64Ball(mid, inflated(spread, self.shape[-1] + 2))

    @quiet
    def sqrt(self) -> Float64Ball:
        low, high = np.sqrt(np.maximum(self.lower(), 0)), np.sqrt(np.maximum(self.upper(), 0))
        mid = (low + high) / 2
        return Float64Ball(mid, inflated(np.maximum(high - mid, mid - low) + UNIT * high))

    @quiet
    def exp(self) -> Float64Ball:
        known = np.isfinite(self.mid) & (self.mid <= exponential.LARGEST) & (self.rad <= 1)
        # Below SMALLEST the true and the computed value both lie under the floor that `inflated` adds.
        mid = exponential.exp(np.where(known, np.maximum(self.mid, exponential.SMALLEST), 0.0))
        spread = mid * (exponential.RELATIVE_ERROR + self.rad * (1 + self.rad))
        return Float64Ball(mid, np.where(known, inflated(spread, 16), np.inf))


def _rounded(mid: Floats, first: Floats, second: Floats) -> Float64Ball:
    """Return a ball around a once-rounded centre, with two more terms in its radius."""
    rad = np.abs(mid)
    rad *= UNIT
    rad += first
    rad += second
    return Float64Ball(mid, inflated(rad))


def _around_nearest(nearest: Floats) -> Float64Ball:
    return Float64Ball(nearest, inflated(UNIT * np.abs(nearest)))


def _read_only(mid: Floats, rad: Floats) -> Float64Ball:
    """The search works on the very centres of the large enclosures, and must not be able to change them."""
    mid.flags.writeable = rad.flags.writeable = False
    return Float64Ball(mid, rad)


class Float64(Arithmetic):
    """The fast arithmetic. Sound only where `rounding.machine_is_sound()`."""

    name = "float64"
    bytes_per_entry = 16

    @quiet
    def enclose(self, values: Ball | Exact) -> Float64Ball:
        if isinstance(values, Float64Ball):
            return values
        if isinstance(values, Ball):
            return self.enclose(self.between(values.lower(), values.upper()))
        if isinstance(values, fmpq | int):
            return _around_nearest(np.array(nearest_float(fmpq(values))))
        if isinstance(values, Rationals):  # even exact floats, so that no result depends on the data's form
            return _around_nearest(values.nearest)
        mid = exact_floats(values)
        return Float64Ball(mid, np.zeros(mid.shape))

    def join(self, parts: Sequence[Ball], axis: int = 0) -> Float64Ball:
        balls = [self.enclose(part) for part in parts]
        mids, rads = [ball.mid for ball in balls], [ball.rad for ball in balls]
        return Float64Ball(np.concatenate(mids, axis), np.concatenate(rads, axis))

    def by_rows(self, shape: tuple[int, int], rows: Callable[[slice], Ball]) -> Float64Ball:
        mid, rad = np.empty(shape), np.empty(shape)
        for part in row_slices(*shape):
            block = self.enclose(rows(part))
            mid[part], rad[part] = block.mid, block.rad
        return _read_only(mid, rad)

    def symmetric(self, size: int, tile: Callable[[slice, slice], Ball], side: int = TILE) -> Float64Ball:
        mid, rad = np.empty((size, size)), np.empty((size, size))
        parts = list(row_slices(size, 1, side))
        for at, rows in enumerate(parts):
            for columns in parts[: 1 + at]:
                block = self.enclose(tile(rows, columns))
                mid[columns, rows], rad[columns, rows] = block.mid.T, block.rad.T
                mid[rows, columns], rad[rows, columns] = block.mid, block.rad
        return _read_only(mid, rad)

    def prove_definite(self, matrix: Ball) -> Definiteness:
        ball = self.enclose(matrix)
        return cholesky.prove_definite(ball.mid, ball.rad)

    def approx_schur(self, matrix: Ball, pivots: int, slack: int = 1) -> Ball | None:
        ball = self.enclose(matrix)
        hint = cholesky.approx_schur(ball.mid, ball.rad, pivots, slack)
        return None if hint is None else self.enclose(hint)

    def _unit_interval(self) -> Ball:
        return Float64Ball(0.5, 0.5)


def exact_floats(values: float | NDArray[Any]) -> Floats:
    """Return floats or booleans as float64, refusing any type that the conversion could round."""
    array = np.asarray(values)
    if array.dtype not in (np.float64, np.bool_):
        raise TypeError(f"{array.dtype} is not exactly a float64")
    return array.astype(np.float64, copy=False)


FLOAT64 = Float64()
