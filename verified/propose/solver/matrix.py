"""What the solver needs of a semidefinite matrix in floats."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from scipy.linalg import blas, lapack

from verified.arithmetic.rationals import Floats, Indices
from verified.check.definiteness.form import Group
from verified.progress import announce

Solve = Callable[[Floats], Floats]
GroupTerms = Sequence[tuple[float, Group]]

EPSILON = 2.0**-52

_LONG_FACTORING = 4000  # rows, from which it takes a second or more


class FloatMatrix(ABC):
    """A semidefinite H. Products take one vector, or several as columns."""

    size: int

    @property
    @abstractmethod
    def diagonal(self) -> Floats: ...

    @abstractmethod
    def times(self, vectors: Floats) -> Floats: ...

    @abstractmethod
    def block(self, rows: Indices) -> Floats:
        """Return a principal block as a new array."""

    @abstractmethod
    def restricted(self, rows: Indices) -> FloatMatrix:
        """Return a principal block, in the form that is cheapest to solve with."""

    def column(self, index: int) -> Floats:
        unit = np.zeros(self.size)
        unit[index] = 1.0
        return self.times(unit)

    def product_sizes(self, vector: Floats) -> Floats:
        """Bound |H|·|vector| roughly, from the diagonal."""
        lengths = np.sqrt(self.diagonal)
        return np.asarray(lengths * (lengths @ np.abs(vector)))

    @cached_property
    def ridge_units(self) -> Floats:
        """What a ridge is a share of: the diagonal, with its zeros filled in unless all of it is 0."""
        return np.where(self.diagonal > 0, self.diagonal, self.diagonal.mean() if self.size else 0.0)

    def solver(
        self, curvature: float, diagonal: Floats, keep: Indices, groups: GroupTerms = ()
    ) -> Solve | None:
        """Factor curvature·H + diag - Σ η·H_GG on `keep`. Return None if it looks indefinite."""
        if len(keep) == 0:
            return np.copy
        if len(keep) >= _LONG_FACTORING:
            announce(f"factoring a matrix of {len(keep):,} rows")
        matrix = self.block(keep)
        inside = [(eta, np.flatnonzero(np.isin(keep, group.members))) for eta, group in groups]
        removed = [(np.ix_(rows, rows), eta * matrix[np.ix_(rows, rows)]) for eta, rows in inside]
        if curvature != 1:
            matrix *= curvature
        for place, block in removed:
            matrix[place] -= block
        matrix.flat[:: len(keep) + 1] += diagonal[keep]
        factor, failed = lapack.dpotrf(matrix.T, lower=True, overwrite_a=True, clean=False)
        if failed or not np.isfinite(np.diagonal(factor)).all():
            return None

        def solve(right: Floats) -> Floats:
            if right.ndim == 1:  # for one vector, BLAS is several times faster than LAPACK
                return np.asarray(
                    blas.dtrsv(factor, blas.dtrsv(factor, right, lower=True), lower=True, trans=1)
                )
            return np.asarray(lapack.dpotrs(factor, right, lower=True)[0])

        return solve


class DiagonalFloats(FloatMatrix):
    """What is left of BBᵀ + diag(extra) once all the columns of B are in the coupling."""

    def __init__(self, extra: Floats) -> None:
        self.extra = extra
        self.size = len(extra)

    @property
    def diagonal(self) -> Floats:
        return self.extra

    def times(self, vectors: Floats) -> Floats:
        return (vectors.T * self.extra).T

    def product_sizes(self, vector: Floats) -> Floats:
        return self.extra * np.abs(vector)

    def block(self, rows: Indices) -> Floats:
        return np.diag(self.extra[rows])

    def restricted(self, rows: Indices) -> FloatMatrix:
        return DiagonalFloats(self.extra[rows])
