"""The normalized Hessian in plain floats: dense, or as a factor that is never multiplied out."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import diags_array
from scipy.sparse.linalg import LinearOperator, cg

from verified.arithmetic.ball import row_slices
from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.rationals import Floats, Indices
from verified.memory import require_memory
from verified.problem.factored import FactoredHessian
from verified.problem.hessian import Hessian
from verified.problem.normalized import EntrywiseHessian
from verified.problem.sparse import SparseHessian
from verified.propose.solver.matrix import FloatMatrix, GroupTerms, Solve
from verified.propose.solver.structured import structured_solver

BLOCK = 128  # coordinates that a sweep takes together: enough for BLAS, few enough to skip those at rest
LONG_PASS = 200_000  # coordinates, from which one pass over H is long enough to be announced
_SPARSE_ROWS = 3  # copying a row of H costs about twice as much as multiplying by it
_LARGEST_FACTORIZED = (
    1000  # beyond this many rows, conjugate gradients beat forming and factoring a sparse block
)
_BYTES_IN_BLOCK = 24  # for an entry: the block, and the sparse product behind it
_ITERATED_ACCURACY = 1e-10  # of conjugate gradients; whoever needs more solves again for the residual


class FloatHessian(FloatMatrix):
    """A matrix that can also be swept, as H = I + T + Tᵀ once it is normalized."""

    @abstractmethod
    def lower_times(self, vectors: Floats) -> Floats: ...

    @abstractmethod
    def upper_times(self, vectors: Floats) -> Floats: ...

    @abstractmethod
    def reversed(self) -> FloatHessian:
        """Return H with its coordinates in the opposite order."""

    @abstractmethod
    def running(self, columns: int) -> Running: ...

    def restricted(self, rows: Indices) -> FloatHessian:
        return DenseFloats(self.block(rows))

    def blocks(self) -> list[slice]:
        return list(row_slices(self.size, 1, BLOCK))


class Running(ABC):
    """Feeds a sweep, block by block, with the gradient change from the steps already taken."""

    @abstractmethod
    def enter(self, rows: slice) -> tuple[Floats, Floats]:
        """Return the block's own part of T, and the change of its gradient so far."""

    @abstractmethod
    def leave(self, rows: slice, steps: Floats) -> None: ...


class DenseFloats(FloatHessian):
    def __init__(self, matrix: Floats) -> None:
        self.matrix, self.size = matrix, len(matrix)

    @property
    def diagonal(self) -> Floats:
        return self.matrix.diagonal()

    @cached_property
    def lower_blocks(self) -> list[Floats]:
        return [np.tril(self.matrix[rows, rows], -1) for rows in self.blocks()]

    def times(self, vectors: Floats) -> Floats:
        if vectors.ndim == 2 and _SPARSE_ROWS * len(rows := np.flatnonzero(vectors.any(axis=1))) < self.size:
            return self.matrix[rows].T @ vectors[rows]
        return self.matrix @ vectors

    def lower_times(self, vectors: Floats) -> Floats:
        return np.concatenate(
            [
                self.matrix[rows, : rows.start] @ vectors[: rows.start] + within @ vectors[rows]
                for rows, within in zip(self.blocks(), self.lower_blocks, strict=True)
            ]
        )

    def upper_times(self, vectors: Floats) -> Floats:
        return np.concatenate(
            [
                self.matrix[rows, rows.stop :] @ vectors[rows.stop :] + within.T @ vectors[rows]
                for rows, within in zip(self.blocks(), self.lower_blocks, strict=True)
            ]
        )

    def column(self, index: int) -> Floats:
        return np.asarray(self.matrix[index])

    def block(self, rows: Indices) -> Floats:
        whole = len(rows) == self.size and np.all(np.diff(rows) > 0)
        return self.matrix.copy() if whole else self.matrix[np.ix_(rows, rows)]

    def reversed(self) -> FloatHessian:
        return DenseFloats(self.matrix[::-1, ::-1].copy())

    def running(self, columns: int) -> Running:
        return _DenseRunning(self, columns)


class _DenseRunning(Running):
    def __init__(self, floats: DenseFloats, columns: int) -> None:
        self.floats, self.change = floats, np.zeros((floats.size, columns))

    def enter(self, rows: slice) -> tuple[Floats, Floats]:
        return self.floats.lower_blocks[rows.start // BLOCK], self.change[rows]

    def leave(self, rows: slice, steps: Floats) -> None:
        later, moved = self.floats.matrix[rows, rows.stop :], np.flatnonzero(steps.any(axis=1))
        if _SPARSE_ROWS * len(moved) < len(steps):
            later, steps = later[moved], steps[moved]
        self.change[rows.stop :] += later.T @ steps


class FactoredFloats(FloatHessian):
    """H = BBᵀ + diag(extra)."""

    def __init__(self, factor: Any, extra: Floats) -> None:
        self.factor, self.extra, self.size = factor, extra, len(extra)

    @cached_property
    def diagonal(self) -> Floats:
        return np.asarray((self.factor * self.factor).sum(axis=1)) + self.extra

    @cached_property
    def lower_blocks(self) -> list[Floats]:
        return [np.tril(self._inner_products(rows), -1) for rows in self.blocks()]

    def _inner_products(self, rows: Indices | slice) -> Floats:
        part = self.factor[rows]
        return np.asarray(part @ part.T)

    def times(self, vectors: Floats) -> Floats:
        return np.asarray(self.factor @ (self.factor.T @ vectors) + (vectors.T * self.extra).T)

    def lower_times(self, vectors: Floats) -> Floats:
        return self._triangular(vectors, zip(self.blocks(), self.lower_blocks, strict=True))

    def upper_times(self, vectors: Floats) -> Floats:
        pairs = zip(self.blocks(), (block.T for block in self.lower_blocks), strict=True)
        return self._triangular(vectors, reversed(list(pairs)))

    def _triangular(self, vectors: Floats, blocks: Iterable[tuple[slice, Floats]]) -> Floats:
        result, total = np.empty(vectors.shape), np.zeros((self.factor.shape[1], *vectors.shape[1:]))
        for rows, within in blocks:
            result[rows] = self.factor[rows] @ total + within @ vectors[rows]
            total += self.factor[rows].T @ vectors[rows]
        return result

    def block(self, rows: Indices) -> Floats:
        require_memory(_BYTES_IN_BLOCK * len(rows) ** 2, f"a block of {len(rows):,} rows of the kernel")
        matrix = self._inner_products(rows)
        matrix[np.diag_indices(len(rows))] += self.extra[rows]
        return matrix

    def restricted(self, rows: Indices) -> FloatHessian:
        return type(self)(self.factor[rows], self.extra[rows])

    def reversed(self) -> FloatHessian:
        return type(self)(self.factor[::-1].copy(), self.extra[::-1])

    def running(self, columns: int) -> Running:
        return _FactorRunning(self, columns)

    def solver(
        self, curvature: float, diagonal: Floats, keep: Indices, groups: GroupTerms = ()
    ) -> Solve | None:
        if len(keep) <= 2 * BLOCK:
            return super().solver(curvature, diagonal, keep, groups)
        parts, costs = [self.factor[keep]], [np.full(self.factor.shape[1], curvature)]
        for eta, group in groups:
            inside = np.isin(keep, group.members)[:, None]
            columns = inside * (1.0 if group.alike else parts[0][:, parts[0][inside[:, 0]].any(axis=0)])
            parts.append(columns.astype(np.float64))
            costs.append(np.full(columns.shape[1], -eta))
        return structured_solver(
            (diagonal + curvature * self.extra)[keep], np.hstack(parts), np.concatenate(costs)
        )


class SparseFloats(FactoredFloats):
    """The factor is a SciPy sparse array."""

    def _inner_products(self, rows: Indices | slice) -> Floats:
        part = self.factor[rows]
        return np.asarray((part @ part.T).toarray())

    def solver(
        self, curvature: float, diagonal: Floats, keep: Indices, groups: GroupTerms = ()
    ) -> Solve | None:
        ridge = (diagonal + curvature * self.extra)[keep]
        if len(keep) <= _LARGEST_FACTORIZED or groups or not (curvature >= 0 and np.all(ridge > 0)):
            return FloatHessian.solver(self, curvature, diagonal, keep, groups)
        part, shape = self.factor[keep], (len(keep), len(keep))
        system = LinearOperator(shape, lambda v: curvature * (part @ (part.T @ v)) + ridge * v, dtype=float)
        scaling = diags_array(1 / (curvature * self.diagonal[keep] + diagonal[keep]))
        return lambda right: np.apply_along_axis(
            lambda column: cg(system, column, rtol=_ITERATED_ACCURACY, maxiter=len(keep), M=scaling)[0],
            0,
            right,
        )


class _FactorRunning(Running):
    def __init__(self, floats: FactoredFloats, columns: int) -> None:
        self.floats, self.total = floats, np.zeros((floats.factor.shape[1], columns))

    def enter(self, rows: slice) -> tuple[Floats, Floats]:
        return self.floats.lower_blocks[rows.start // BLOCK], self.floats.factor[rows] @ self.total

    def leave(self, rows: slice, steps: Floats) -> None:
        self.total += self.floats.factor[rows].T @ steps


def float_hessian(hessian: Hessian) -> FloatHessian:
    """Return the centre of the float64 enclosure, which the checker then finds already built."""
    enclosure = hessian.normalized(FLOAT64)
    if isinstance(enclosure, FactoredHessian):
        factor = enclosure.factor_rows(slice(None)).approx()
        return FactoredFloats(factor, enclosure.extra_diagonal(slice(None)).approx())
    if isinstance(enclosure, SparseHessian):
        scaling = diags_array(enclosure.inverse_scale.approx() * enclosure.gram.signs)
        sparse = (scaling @ enclosure.gram.features.approx()).tocsr()
        return SparseFloats(sparse, enclosure.extra_diagonal(slice(None)).approx())
    assert isinstance(enclosure, EntrywiseHessian)
    return DenseFloats(enclosure.matrix.approx())
