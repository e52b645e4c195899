"""The ball-array interface against which every theorem is written."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from enum import Enum, auto
from typing import Any, Self

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from verified.arithmetic.rationals import Floats, Indices, Mask, Rationals

Exact = Rationals | fmpq | float | NDArray[Any]
TILE = 128  # the side of a square whose temporaries stay in the processor's cache


class Definiteness(Enum):
    """How an attempt to prove S ≻ 0 ended. Only PROVED says anything about S."""

    PROVED = auto()
    UNDECIDED = auto()
    HOPELESS = auto()  # it looks indefinite by more than the rounding, so more bits would be wasted


class Ball(ABC):
    """An array of intervals. Every operation encloses the exact result for all values in its operands.

    Operands that are not balls are exact. An entry about which nothing is known (after an overflow,
    or a division by a ball around zero) has the bounds -inf and inf; a bound is never NaN.
    """

    __array_ufunc__ = None  # NumPy then leaves `array * ball` to the ball
    arithmetic: Arithmetic

    @property
    @abstractmethod
    def shape(self) -> tuple[int, ...]: ...

    @abstractmethod
    def rearranged(self, move: Callable[[NDArray[Any]], NDArray[Any]]) -> Self:
        """Apply a function that only selects or moves entries."""

    @abstractmethod
    def where(self, mask: Mask) -> Self:
        """Keep the entries under the mask and put exact zeros elsewhere."""

    @abstractmethod
    def lower(self) -> Floats:
        """Return floats that are at most every value in the ball."""

    @abstractmethod
    def approx(self) -> Floats:
        """Return floats near the centre, with no guarantee."""

    @abstractmethod
    def __neg__(self) -> Self: ...

    @abstractmethod
    def __abs__(self) -> Self: ...

    @abstractmethod
    def __add__(self, other: Ball | Exact) -> Self: ...

    @abstractmethod
    def __mul__(self, other: Ball | Exact) -> Self: ...

    @abstractmethod
    def __truediv__(self, other: Ball | Exact) -> Self: ...

    @abstractmethod
    def __matmul__(self, other: Ball | Exact) -> Self:
        """Multiply a matrix by a matrix or a vector."""

    def gram(self) -> Self:
        """Enclose AᵀA."""
        return self.cross(self)

    def cross(self, other: Ball) -> Self:
        """Enclose AᵀB, perhaps less tightly than `@` and in less time."""
        return self.T @ other

    @abstractmethod
    def running_sums(self) -> Self:
        """Enclose the sums of the first 1, 2, … rows."""

    @abstractmethod
    def sum(self) -> Self:
        """Sum along the last axis."""

    @abstractmethod
    def sqrt(self) -> Self:
        """Enclose √max(x, 0)."""

    @abstractmethod
    def exp(self) -> Self: ...

    def upper(self) -> Floats:
        """Return floats that are at least every value in the ball."""
        return -(-self).lower()

    def __sub__(self, other: Ball | Exact) -> Self:
        return self + -self.arithmetic.enclose(other)

    def __radd__(self, other: Exact) -> Self:
        return self + other

    def __rsub__(self, other: Exact) -> Self:
        return -self + other

    def __rmul__(self, other: Exact) -> Self:
        return self * other

    def __rtruediv__(self, other: Exact) -> Ball:
        return self.arithmetic.enclose(other) / self

    def __getitem__(self, key: Any) -> Self:
        return self.rearranged(lambda array: array[key])

    def __len__(self) -> int:
        return self.shape[0]

    @property
    def T(self) -> Self:
        return self.rearranged(np.transpose)

    def negated(self, mask: Mask) -> Self:
        """Change the sign of the entries under the mask."""
        return self * (1.0 - 2.0 * mask)

    def replaced(self, places: Indices, values: Ball) -> Ball:
        """Return the ball with other values in some of its rows."""
        source = np.arange(len(self))
        source[places] = len(self) + np.arange(len(places))
        return self.arithmetic.join([self, values])[source]

    def widened(self, radius: Floats) -> Self:
        """Enclose every value that is within `radius` of one in the ball."""
        return self + self.arithmetic.between(-radius, radius)

    def diagonal(self) -> Self:
        return self.rearranged(np.diagonal)

    def as_diagonal(self) -> Self:
        return self[:, None].where(np.eye(len(self), dtype=bool))

    def positive_part(self) -> Ball:
        """Enclose max(x, 0), and give exact zeros where x is certainly at most 0."""
        return ((self + abs(self)) * 0.5).where(~(self.upper() <= 0))

    def dot(self, other: Ball | Exact) -> Self:
        return (self * other).sum()

    def norm(self) -> Self:
        """Enclose the Euclidean norm along the last axis."""
        return self.dot(self).sqrt()


class Arithmetic(ABC):
    """One way to compute with balls."""

    name: str
    bytes_per_entry: int

    @abstractmethod
    def enclose(self, values: Ball | Exact) -> Ball:
        """Return a ball around exact values. An infinite or NaN float gives an unknown entry."""

    @abstractmethod
    def join(self, parts: Sequence[Ball], axis: int = 0) -> Ball:
        """Concatenate balls."""

    @abstractmethod
    def prove_definite(self, matrix: Ball) -> Definiteness:
        """Return PROVED only if every symmetric matrix in the ball is positive definite."""

    @abstractmethod
    def approx_schur(self, matrix: Ball, pivots: int, slack: int = 1) -> Ball | None:
        """Return an exact symmetric matrix a little below the Schur complement of the leading block.

        It is only a hint. With slack = -1 it lies a little above. None if that block looks indefinite.
        """

    def by_rows(self, shape: tuple[int, int], rows: Callable[[slice], Ball]) -> Ball:
        """Build a matrix from slices of its rows, which keeps temporaries small."""
        return self.join([rows(part) for part in row_slices(*shape)])

    def symmetric(self, size: int, tile: Callable[[slice, slice], Ball], side: int = TILE) -> Ball:
        """Enclose a symmetric matrix from its square tiles on and below the diagonal."""
        parts = list(row_slices(size, 1, side))
        below = [[tile(rows, columns) for columns in parts[: 1 + at]] for at, rows in enumerate(parts)]
        above = [[later[at].T for later in below[at + 1 :]] for at in range(len(parts))]
        return self.join([self.join(left + right, 1) for left, right in zip(below, above, strict=True)])

    def between(self, lower: Floats, upper: Floats) -> Ball:
        """Enclose every value from lower to upper."""
        start = self.enclose(lower)
        return start + (upper - start) * self._unit_interval()

    @abstractmethod
    def _unit_interval(self) -> Ball: ...


def row_slices(rows: int, columns: int, entries: int = 2**16) -> Iterator[slice]:
    """Cut `rows` rows into at least one slice, each of about `entries` entries."""
    step = max(1, entries // max(1, columns))
    return (slice(start, min(start + step, rows)) for start in range(0, max(rows, 1), step))
