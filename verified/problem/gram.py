"""Positive semidefinite matrices given by a rule: a factor, a kernel, or proved entries."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from flint import fmpq, fmpq_mat

from verified.arithmetic.ball import Arithmetic, Ball, row_slices
from verified.arithmetic.rationals import Floats, Indices, Mask, Rationals, entries_of


class Gram(ABC):
    """An exact symmetric matrix G ⪰ 0."""

    rational = True

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def take(self, indices: Indices) -> Gram:
        """Return the principal submatrix, in the order given."""

    @abstractmethod
    def zero_rows(self) -> Mask:
        """Return exactly where the diagonal, and so the whole row, is zero."""

    @abstractmethod
    def diagonal(self, arithmetic: Arithmetic) -> Ball: ...

    @abstractmethod
    def block(self, arithmetic: Arithmetic, rows: Indices, columns: Indices) -> Ball: ...

    @abstractmethod
    def exact_block(self, rows: Indices, columns: Indices) -> fmpq_mat:
        """Return a block exactly. Only for a `rational` matrix."""

    def same_row(self, first: int, second: int) -> bool:
        """Return True only if the two rows are equal."""
        pair = np.array([first, second])
        entries = self.exact_block(pair, pair)
        # With G ⪰ 0, (eᵢ - eⱼ)ᵀG(eᵢ - eⱼ) = 0 forces G(eᵢ - eⱼ) = 0.
        return bool(entries[0, 0] == entries[0, 1] == entries[1, 1])

    def times(self, arithmetic: Arithmetic, rows: Indices, vector: Rationals) -> Ball:
        """Enclose some rows of Gv, without keeping a block of G."""
        support = np.flatnonzero(vector.nonzero())
        values = arithmetic.enclose(vector[support])
        slices = row_slices(len(rows), len(support), 2**18)
        return arithmetic.join([self.block(arithmetic, rows[part], support) @ values for part in slices])

    def exact_times(self, vector: fmpq_mat) -> fmpq_mat:
        everything = np.arange(len(self))
        parts = (
            self.exact_block(everything[rows], everything) * vector
            for rows in row_slices(len(self), len(self))
        )
        return fmpq_mat(len(self), 1, [entry for part in parts for entry in part.entries()])


@dataclass(frozen=True, eq=False)
class FactorGram(Gram):
    """G = BBᵀ, where row i of B is signs[i]·features[i]."""

    features: Rationals
    signs: Floats

    def __len__(self) -> int:
        return len(self.features)

    def take(self, indices: Indices) -> Gram:
        return FactorGram(self.features[indices], self.signs[indices])

    def zero_rows(self) -> Mask:
        return ~np.asarray(self.features.nonzero().any(axis=1))

    def factor(self, arithmetic: Arithmetic, rows: Indices | slice) -> Ball:
        return arithmetic.enclose(self.features[rows]) * self.signs[rows, None]

    def diagonal(self, arithmetic: Arithmetic) -> Ball:
        parts = (arithmetic.enclose(self.features[rows]) for rows in row_slices(len(self), self.width))
        return arithmetic.join([part.dot(part) for part in parts])

    @property
    def width(self) -> int:
        return self.features.shape[1]

    def block(self, arithmetic: Arithmetic, rows: Indices, columns: Indices) -> Ball:
        return self.factor(arithmetic, rows) @ self.factor(arithmetic, columns).T

    def times(self, arithmetic: Arithmetic, rows: Indices, vector: Rationals) -> Ball:
        support = np.flatnonzero(vector.nonzero())
        parts = [support[part] for part in row_slices(len(support), self.width)]
        sums = [(self.factor(arithmetic, part).T @ vector[part])[:, None] for part in parts]
        image = arithmetic.join(sums, axis=1).sum()
        slices = row_slices(len(rows), self.width)
        return arithmetic.join([self.factor(arithmetic, rows[part]) @ image for part in slices])

    def _exact_factor(self, rows: Indices) -> fmpq_mat:
        entries = self.features[rows].exact() * self.signs[rows, None].astype(int).astype(object)
        return fmpq_mat(len(rows), self.width, entries.ravel().tolist())

    def exact_block(self, rows: Indices, columns: Indices) -> fmpq_mat:
        return self._exact_factor(rows) * self._exact_factor(columns).transpose()

    def exact_times(self, vector: fmpq_mat) -> fmpq_mat:
        factor = self._exact_factor(np.arange(len(self)))
        return factor * (vector.transpose() * factor).transpose()


@dataclass(frozen=True, eq=False)
class KernelGram(Gram):
    """Gᵢⱼ = signs[i]·signs[j]·(K(features[i], features[j]) + offset), with offset >= 0."""

    features: Rationals
    signs: Floats
    offset: fmpq

    def __len__(self) -> int:
        return len(self.features)

    def take(self, indices: Indices) -> Gram:
        return replace(self, features=self.features[indices], signs=self.signs[indices])

    @abstractmethod
    def _kernel(self, inner: Ball, left_squares: Ball, right_squares: Ball) -> Ball:
        """Enclose K(u, v) from uᵀv, ‖u‖² and ‖v‖²."""

    @cached_property
    def _enclosed(self) -> dict[Arithmetic, tuple[Ball, Ball]]:
        return {}

    def _points(self, arithmetic: Arithmetic) -> tuple[Ball, Ball]:
        if arithmetic not in self._enclosed:
            points = arithmetic.enclose(self.features)
            self._enclosed[arithmetic] = points, points.dot(points)
        return self._enclosed[arithmetic]

    def diagonal(self, arithmetic: Arithmetic) -> Ball:
        squares = self._points(arithmetic)[1]
        return self._kernel(squares, squares, squares) + self.offset

    def block(self, arithmetic: Arithmetic, rows: Indices, columns: Indices) -> Ball:
        points, squares = self._points(arithmetic)
        values = self._kernel(points[rows] @ points[columns].T, squares[rows, None], squares[columns])
        return (values + self.offset if self.offset else values) * np.outer(
            self.signs[rows], self.signs[columns]
        )


@dataclass(frozen=True, eq=False)
class RbfGram(KernelGram):
    """K(u, v) = exp(-γ‖u - v‖²), semidefinite for γ > 0."""

    gamma: fmpq
    rational = False

    def zero_rows(self) -> Mask:
        return np.zeros(len(self), dtype=bool)

    def diagonal(self, arithmetic: Arithmetic) -> Ball:
        return arithmetic.enclose(np.ones(len(self))) + self.offset

    def _kernel(self, inner: Ball, left_squares: Ball, right_squares: Ball) -> Ball:
        return (inner * (2 * self.gamma) - left_squares * self.gamma - right_squares * self.gamma).exp()

    def exact_block(self, rows: Indices, columns: Indices) -> fmpq_mat:
        raise TypeError("the RBF kernel has no rational entries")

    def same_row(self, first: int, second: int) -> bool:
        same_point = np.array_equal(self.features[first].exact(), self.features[second].exact())
        return same_point and bool(self.signs[first] == self.signs[second])


@dataclass(frozen=True, eq=False)
class PolynomialGram(KernelGram):
    """K(u, v) = (γuᵀv + constant)^degree, semidefinite for γ > 0, constant >= 0 and degree >= 1."""

    gamma: fmpq
    constant: fmpq
    degree: int

    def zero_rows(self) -> Mask:
        return ~np.asarray(self.features.nonzero().any(axis=1)) & bool(
            self.constant == 0 and self.offset == 0
        )

    def _kernel(self, inner: Ball, left_squares: Ball, right_squares: Ball) -> Ball:
        power = base = inner * self.gamma + self.constant
        for _ in range(self.degree - 1):
            power = power * base
        return power

    def exact_block(self, rows: Indices, columns: Indices) -> fmpq_mat:
        inner = entries_of(self.features[rows].matrix() * self.features[columns].matrix().transpose())
        signs = np.outer(self.signs[rows], self.signs[columns]).astype(int).astype(object)
        entries = ((inner * self.gamma + self.constant) ** self.degree + self.offset) * signs
        return fmpq_mat(len(rows), len(columns), entries.ravel().tolist())


@dataclass(frozen=True, eq=False)
class MatrixGram(Gram):
    """G entry by entry. Whoever builds one has proved it symmetric and semidefinite."""

    entries: Rationals

    def __len__(self) -> int:
        return len(self.entries)

    def take(self, indices: Indices) -> Gram:
        return MatrixGram(self.entries[np.ix_(indices, indices)])

    def zero_rows(self) -> Mask:
        return ~self.entries[np.diag_indices(len(self))].nonzero()

    def diagonal(self, arithmetic: Arithmetic) -> Ball:
        return arithmetic.enclose(self.entries[np.diag_indices(len(self))])

    def block(self, arithmetic: Arithmetic, rows: Indices, columns: Indices) -> Ball:
        return arithmetic.enclose(self.entries[np.ix_(rows, columns)])

    def exact_block(self, rows: Indices, columns: Indices) -> fmpq_mat:
        return self.entries[np.ix_(rows, columns)].matrix()
