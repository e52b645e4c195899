"""Enclosures of the normalized Hessian H = I + T + Tᵀ, and the form that keeps its entries."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from verified.arithmetic.ball import Arithmetic, Ball, row_slices
from verified.arithmetic.rationals import Floats, Indices, Mask, Rationals
from verified.memory import require_memory
from verified.problem.gram import Gram
from verified.progress import announce

_LONG_KERNEL = 4000  # examples, from which forming the kernel takes seconds


class NormalizedHessian:
    """H = D^-½ Q D^-½ in one arithmetic. T is its part below the diagonal, and `scale` encloses D^½.

    These methods visit H a few rows at a time. A subclass with more structure replaces them.
    """

    def __init__(self, gram: Gram, ridge: Rationals, arithmetic: Arithmetic) -> None:
        self.gram, self.ridge, self.arithmetic = gram, ridge, arithmetic
        self.size = len(gram)
        self.indices = np.arange(self.size)

    @cached_property
    def scale(self) -> Ball:
        return (self.gram.diagonal(self.arithmetic) + self.ridge).sqrt()

    @cached_property
    def inverse_scale(self) -> Ball:
        return 1.0 / self.scale

    def extra_diagonal(self, rows: Indices | slice) -> Ball:
        """Enclose τ, the ridge's part of the diagonal, on these rows. H ⪰ diag τ."""
        return self.inverse_scale[rows] * self.inverse_scale[rows] * self.ridge[rows]

    def block(self, rows: Indices, columns: Indices) -> Ball:
        entries = self.gram.block(self.arithmetic, rows, columns)
        entries = entries * (self.inverse_scale[rows, None] * self.inverse_scale[columns])
        diagonal = rows[:, None] == columns
        return entries.where(~diagonal) + diagonal if diagonal.any() else entries

    def rows(self, rows: slice) -> Ball:
        return self.block(self.indices[rows], self.indices)

    def each_row(self, visit: Callable[[Ball, slice], Ball]) -> Ball:
        """Join the results of `visit` on slices of the rows of H."""
        return self.arithmetic.join(
            [visit(self.rows(part), part) for part in row_slices(self.size, self.size)]
        )

    def before(self, rows: slice) -> Mask:
        """Return where these rows lie left of the diagonal."""
        return self.indices < self.indices[rows, None]

    def after(self, rows: slice) -> Mask:
        return self.indices > self.indices[rows, None]

    def times(self, vector: Ball) -> Ball:
        return self.each_row(lambda block, _: block @ vector)

    def lower_times(self, vector: Ball) -> Ball:
        """Enclose Tv."""
        return self.each_row(lambda block, rows: block.where(self.before(rows)) @ vector)

    def upper_times(self, vector: Ball) -> Ball:
        """Enclose Tᵀv."""
        return self.each_row(lambda block, rows: block.where(self.after(rows)) @ vector)

    def coupling_times(self, vector: Ball | Floats) -> Ball:
        """Enclose Nv, where N = |H - I| entry by entry."""
        return self.each_row(
            lambda block, rows: abs(block).where(self.before(rows) | self.after(rows)) @ vector
        )

    def squares_times(self, weights: Ball) -> Ball:
        """Enclose Σⱼ Hᵢⱼ²·weights[j] over j ≠ i."""
        return self.each_row(
            lambda block, rows: (block * block).where(self.before(rows) | self.after(rows)) @ weights
        )

    @cached_property
    def squares_below(self) -> Ball:
        """Encloses the squared norm of each column of T."""
        return self.each_row(lambda block, rows: block.where(self.after(rows)).dot(block))

    @cached_property
    def squares_above(self) -> Ball:
        """Encloses the squared norm of each column of Tᵀ."""
        return self.each_row(lambda block, rows: block.where(self.before(rows)).dot(block))

    @cached_property
    def row_squares(self) -> Floats:
        """Upper bounds on the squared norm of each row of H - I."""
        return (self.squares_below + self.squares_above).upper()


class EntrywiseHessian(NormalizedHessian):
    """Builds all of H once, when more than a small block of it is first needed."""

    _matrix: Ball | None = None

    @property
    def matrix(self) -> Ball:
        if self._matrix is None:
            needed = self.size**2 * self.arithmetic.bytes_per_entry
            require_memory(needed, f"a kernel matrix of {self.size:,} examples in {self.arithmetic.name}")
            self._matrix = self.arithmetic.symmetric(self.size, self._tile)
        return self._matrix

    def _tile(self, rows: slice, columns: slice) -> Ball:
        if self.size >= _LONG_KERNEL and not columns.start:
            announce(f"forming the kernel, row {rows.start:,} of {self.size:,}")
        return super().block(self.indices[rows], self.indices[columns])

    def block(self, rows: Indices, columns: Indices) -> Ball:
        if self._matrix is None:
            return super().block(rows, columns)
        if _consecutive(columns):
            return self._matrix[_consecutive(rows) or rows, _consecutive(columns)]
        return self._matrix[np.ix_(rows, columns)]

    def rows(self, rows: slice) -> Ball:
        return self.matrix[rows]


def _consecutive(indices: Indices) -> slice | None:
    """Return the same indices as a slice, which selects without copying, if they are one."""
    return slice(indices[0], indices[-1] + 1) if len(indices) and np.all(np.diff(indices) == 1) else None
