"""Positive semidefinite matrices given by a rule: a factor, a kernel, or proved entries."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from flint import fmpq, fmpq_mat

from verified.arithmetic.ball import TILE, Arithmetic, Ball, row_slices
from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.rationals import Floats, Indices, Mask, Objects, Rationals, entries_of
from verified.arithmetic.sparse import SparseRationals, Table

_MANY_ROWS = 100  # with one coefficient, for which an exact sum is quicker than balls
_SUMMED_AT_ONCE = 2**19  # entries; each batch ends in a sum of long integers
_FAR_OUT = 1e6  # γ‖v‖², from which distances by inner products lose over six digits
_VANISHING_EXPONENT = -400
_VANISHING_VALUE = 1e-173  # above e⁻⁴⁰⁰
_TYPICAL_USED = 1000  # columns, by a few rows of a wide table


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
        runs = list(row_slices(len(support), 1, 2 * TILE))

        def sums(part: Indices) -> Ball:
            terms = [(self.block(arithmetic, part, support[run]) @ values[run])[:, None] for run in runs]
            return arithmetic.join(terms, axis=1).sum()

        return arithmetic.join([sums(rows[part]) for part in row_slices(len(rows), 1, TILE)])

    def exact_times(self, vector: fmpq_mat) -> fmpq_mat:
        everything = np.arange(len(self))
        parts = (
            self.exact_block(everything[rows], everything) * vector
            for rows in row_slices(len(self), len(self))
        )
        return fmpq_mat(len(self), 1, [entry for part in parts for entry in part.entries()])


@dataclass(frozen=True, eq=False)
class FactorGram(Gram):
    """G = BBᵀ, where row i of B is signs[i]·features[i]. `factor_gram` picks the class for the features."""

    features: Table
    signs: Floats

    def __len__(self) -> int:
        return len(self.features)

    def take(self, indices: Indices) -> Gram:
        return replace(self, features=self.features[indices], signs=self.signs[indices])

    def zero_rows(self) -> Mask:
        return ~self.features.used_rows()

    def factor(self, arithmetic: Arithmetic, rows: Indices | slice) -> Ball:
        return arithmetic.enclose(self.features[rows].dense()) * self.signs[rows, None]

    def diagonal(self, arithmetic: Arithmetic) -> Ball:
        parts = (
            arithmetic.enclose(self.features[rows].dense()) for rows in row_slices(len(self), self.width)
        )
        return arithmetic.join([part.dot(part) for part in parts])

    @property
    def width(self) -> int:
        return self.features.shape[1]

    def block(self, arithmetic: Arithmetic, rows: Indices, columns: Indices) -> Ball:
        return self.factor(arithmetic, rows) @ self.factor(arithmetic, columns).T

    def image(self, arithmetic: Arithmetic, vector: Rationals) -> Ball:
        """Enclose Bᵀv. Rows with one coefficient, as those on a bound have, are first added up exactly."""
        support, sums = np.flatnonzero(vector.nonzero()), []
        values, counts = np.unique(vector.nearest[support] * self.signs[support], return_counts=True)
        for value in values[counts >= _MANY_ROWS]:
            rows = support[vector.nearest[support] * self.signs[support] == value]
            rows = rows[vector[rows].compare(vector[np.full(len(rows), rows[0])]) == 0]
            rows = rows[self.signs[rows] == self.signs[rows[0]]]
            support, coefficient = (
                np.setdiff1d(support, rows),
                arithmetic.enclose(vector[rows[:1]]) * self.signs[rows[0]],
            )
            for part in row_slices(len(rows), self.width, _SUMMED_AT_ONCE):
                sums.append(coefficient * self.features[rows[part]].dense().column_sums())
        parts = [support[part] for part in row_slices(len(support), self.width)]
        sums += [self.factor(arithmetic, part).T @ vector[part] for part in parts]
        return arithmetic.join([each[:, None] for each in sums], axis=1).sum()

    def times(self, arithmetic: Arithmetic, rows: Indices, vector: Rationals) -> Ball:
        image, slices = self.image(arithmetic, vector), row_slices(len(rows), self.width)
        return arithmetic.join([self.factor(arithmetic, rows[part]) @ image for part in slices])

    def _exact_factor(self, rows: Indices) -> fmpq_mat:
        entries = self.features[rows].dense().exact() * self.signs[rows, None].astype(int).astype(object)
        return fmpq_mat(len(rows), self.width, entries.ravel().tolist())

    def exact_block(self, rows: Indices, columns: Indices) -> fmpq_mat:
        return self._exact_factor(rows) * self._exact_factor(columns).transpose()

    def exact_times(self, vector: fmpq_mat) -> fmpq_mat:
        factor = self._exact_factor(np.arange(len(self)))
        return factor * (vector.transpose() * factor).transpose()


@dataclass(frozen=True, eq=False)
class SparseGram(FactorGram):
    """The same matrix, from products that visit only the stored features."""

    features: SparseRationals

    def diagonal(self, arithmetic: Arithmetic) -> Ball:
        return self.features.squares(arithmetic)

    def block(self, arithmetic: Arithmetic, rows: Indices, columns: Indices) -> Ball:
        inner = self.features[rows].inner_products(arithmetic, self.features[columns])
        return inner.negated(self.signs[rows, None] != self.signs[columns])

    def image(self, arithmetic: Arithmetic, vector: Rationals) -> Ball:
        support = np.flatnonzero(vector.nonzero())
        return self.features[support].transposed.times(
            arithmetic.enclose(vector[support]) * self.signs[support]
        )

    def times(self, arithmetic: Arithmetic, rows: Indices, vector: Rationals) -> Ball:
        wanted = self.features[rows]
        used = wanted.used_columns()
        image = SparseGram(self.features.on_columns(used), self.signs).image(arithmetic, vector)
        return wanted.on_columns(used).times(image) * self.signs[rows]

    def exact_block(self, rows: Indices, columns: Indices) -> fmpq_mat:
        return _signed(_exact_inner(self.features, rows, columns), self.signs[rows], self.signs[columns])

    def exact_times(self, vector: fmpq_mat) -> fmpq_mat:
        signs = self.signs.astype(int).astype(object)
        image = self.features.transposed.exact_times(entries_of(vector)[:, 0] * signs)
        return fmpq_mat(len(self), 1, (self.features.exact_times(image) * signs).tolist())


def factor_gram(features: Table, signs: Floats) -> FactorGram:
    return (
        SparseGram(features, signs) if isinstance(features, SparseRationals) else FactorGram(features, signs)
    )


def _exact_inner(features: Table, rows: Indices, columns: Indices) -> Objects:
    if isinstance(features, SparseRationals):
        return features[rows].exact_inner_products(features[columns])
    return entries_of(features[rows].matrix() * features[columns].matrix().transpose())


def _signed(entries: Objects, left: Floats, right: Floats) -> fmpq_mat:
    signs = np.outer(left, right).astype(int).astype(object)
    return fmpq_mat(len(left), len(right), (entries * signs).ravel().tolist())


@dataclass(frozen=True, eq=False)
class KernelGram(Gram):
    """Gᵢⱼ = signs[i]·signs[j]·(K(features[i], features[j]) + offset), with offset >= 0."""

    features: Table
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
    def _squared_norms(self) -> dict[Arithmetic, Ball]:
        return {}

    @cached_property
    def _enclosed(self) -> dict[Arithmetic, Ball]:
        return {}

    def _points(self, arithmetic: Arithmetic) -> Ball:
        if arithmetic not in self._enclosed:
            self._enclosed[arithmetic] = arithmetic.enclose(self.features.dense())
        return self._enclosed[arithmetic]

    def _squares(self, arithmetic: Arithmetic) -> Ball:
        if arithmetic not in self._squared_norms:
            self._squared_norms[arithmetic] = factor_gram(self.features, self.signs).diagonal(arithmetic)
        return self._squared_norms[arithmetic]

    def diagonal(self, arithmetic: Arithmetic) -> Ball:
        squares = self._squares(arithmetic)
        return self._kernel(squares, squares, squares) + self.offset

    def _inner_and_squares(
        self, arithmetic: Arithmetic, rows: Indices, columns: Indices
    ) -> tuple[Ball, Ball, Ball]:
        if isinstance(self.features, SparseRationals):
            inner = self.features[rows].inner_products(arithmetic, self.features[columns])
        else:
            inner = self._points(arithmetic)[rows] @ self._points(arithmetic)[columns].T
        squares = self._squares(arithmetic)
        return inner, squares[rows, None], squares[columns]

    def _values(self, arithmetic: Arithmetic, rows: Indices, columns: Indices) -> Ball:
        return self._kernel(*self._inner_and_squares(arithmetic, rows, columns))

    def block(self, arithmetic: Arithmetic, rows: Indices, columns: Indices) -> Ball:
        values = self._values(arithmetic, rows, columns)
        if self.offset:
            values = values + self.offset
        opposite = self.signs[rows, None] != self.signs[columns]
        return values.negated(opposite) if opposite.any() else values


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
        return self._exponents(inner, left_squares, right_squares).exp()

    def _exponents(self, inner: Ball, left_squares: Ball, right_squares: Ball) -> Ball:
        return inner * (2 * self.gamma) - left_squares * self.gamma - right_squares * self.gamma

    @cached_property
    def _is_far_out(self) -> bool:
        return not np.all((self._squares(FLOAT64) * self.gamma).upper() <= _FAR_OUT)

    def _values(self, arithmetic: Arithmetic, rows: Indices, columns: Indices) -> Ball:
        """Far from the origin, inner products in floats only show which pairs are too far apart to matter."""
        if arithmetic is not FLOAT64 or not self._is_far_out:
            return super()._values(arithmetic, rows, columns)
        exponents = self._exponents(*self._inner_and_squares(FLOAT64, rows, columns))
        left, right = np.nonzero(exponents.upper() > _VANISHING_EXPONENT)
        values = [FLOAT64.between(np.zeros(1), np.full(1, _VANISHING_VALUE))]
        for part in row_slices(len(left), min(self.features.shape[1], _TYPICAL_USED)):
            distances = self._squared_distances(rows[left[part]], columns[right[part]])
            values.append((-distances * self.gamma).exp())
        source = np.zeros(exponents.shape, dtype=np.intp)
        source[left, right] = 1 + np.arange(len(left))
        return FLOAT64.join(values)[source]

    def _squared_distances(self, firsts: Indices, seconds: Indices) -> Ball:
        both = self.features[np.concatenate([firsts, seconds])]
        points = FLOAT64.enclose(both.on_columns(both.used_columns()).dense())
        differences = points[: len(firsts)] - points[len(firsts) :]
        return (differences * differences).sum()

    def exact_block(self, rows: Indices, columns: Indices) -> fmpq_mat:
        raise TypeError("the RBF kernel has no rational entries")

    def same_row(self, first: int, second: int) -> bool:
        pair = self.features[np.array([first, second])]
        one, other = pair.on_columns(pair.used_columns()).dense().exact()
        return np.array_equal(one, other) and bool(self.signs[first] == self.signs[second])


@dataclass(frozen=True, eq=False)
class PolynomialGram(KernelGram):
    """K(u, v) = (γuᵀv + constant)^degree, semidefinite for γ > 0, constant >= 0 and degree >= 1."""

    gamma: fmpq
    constant: fmpq
    degree: int

    def zero_rows(self) -> Mask:
        return ~self.features.used_rows() & bool(self.constant == 0 and self.offset == 0)

    def _kernel(self, inner: Ball, left_squares: Ball, right_squares: Ball) -> Ball:
        power = base = inner * self.gamma + self.constant
        for _ in range(self.degree - 1):
            power = power * base
        return power

    def exact_block(self, rows: Indices, columns: Indices) -> fmpq_mat:
        base = _exact_inner(self.features, rows, columns) * self.gamma + self.constant
        return _signed(base**self.degree + self.offset, self.signs[rows], self.signs[columns])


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
