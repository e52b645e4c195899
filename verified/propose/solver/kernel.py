"""A kernel in floats, computed a block at a time and never held whole."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array, issparse
from scipy.spatial.distance import cdist

from verified.arithmetic.ball import row_slices
from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.rationals import Floats, Indices
from verified.arithmetic.sparse import SparseRationals, Table
from verified.problem.gram import Gram, MatrixGram, PolynomialGram, RbfGram
from verified.propose.solver.coupling import dense
from verified.propose.solver.hessian import DenseFloats
from verified.propose.solver.matrix import FloatMatrix

Places = Indices | slice
Entries = Callable[[Places, Places], Floats]  # from rows and columns to a new block

_RUN = 1024  # columns of a block
_BLOCK_ENTRIES = 2**16  # so many stay in the cache
_FAR = 200.0  # γ‖v‖², from which distances by inner products lose over two digits


class KernelFloats(FloatMatrix):
    """H = K + constant + diag(extra), where K is the kernel among `examples`, which may repeat."""

    def __init__(self, gram: Gram, examples: Indices, constant: float, extra: Floats) -> None:
        distinct, self._places = np.unique(examples, return_inverse=True)
        self._count = len(distinct)
        self._entries, self._squares = _kernel(gram, distinct)
        self._constant = constant
        self._extra = extra
        self.size = len(examples)

    @cached_property
    def diagonal(self) -> Floats:
        return np.asarray(self._squares[self._places] + self._constant + self._extra)

    def times(self, vectors: Floats) -> Floats:
        if vectors.ndim == 2:
            return np.column_stack([self.times(vector) for vector in vectors.T])
        sums = np.bincount(self._places, vectors, self._count)
        support = np.flatnonzero(sums)
        product = np.full(self._count, self._constant * sums.sum())
        for run in row_slices(len(support), 1, _RUN) if len(support) else ():
            columns = support[run]
            values = sums[columns]
            for rows in row_slices(self._count, min(len(columns), _RUN // 4), _BLOCK_ENTRIES):
                product[rows] += self._entries(rows, columns) @ values
        return np.asarray(product[self._places] + self._extra * vectors)

    def column(self, index: int) -> Floats:
        column = self._entries(self._places[[index]], slice(None))[0][self._places] + self._constant
        column[index] += self._extra[index]
        return np.asarray(column)

    def block(self, rows: Indices) -> Floats:
        places = self._places[rows]
        matrix = np.empty((len(rows), len(rows)))
        for run in row_slices(len(rows), 1, _RUN // 4):
            np.add(self._entries(places[run], places), self._constant, out=matrix[run])
        matrix.flat[:: len(rows) + 1] = self.diagonal[rows]
        return matrix

    def restricted(self, rows: Indices) -> FloatMatrix:
        return DenseFloats(self.block(rows))


def float_table(features: Table) -> Any:
    """Return the nearest floats, as an array or a SciPy sparse array, which must not be changed."""
    if not isinstance(features, SparseRationals):
        return features.nearest
    index = np.int32 if max(features.stored, features.width) < 2**31 else np.int64  # short ones are faster
    parts = (features.values.nearest, features.columns.astype(index), features.starts.astype(index))
    return csr_array(parts, features.shape)


def _kernel(gram: Gram, examples: Indices) -> tuple[Entries, Floats]:
    """Return the entries among these examples, and the diagonal."""
    if isinstance(gram, RbfGram | PolynomialGram) and not gram.offset and np.all(gram.signs > 0):
        points = float_table(gram.features)[examples]
        return (
            _rbf(points, nearest_float(gram.gamma))
            if isinstance(gram, RbfGram)
            else _polynomial(points, gram)
        )
    if isinstance(gram, MatrixGram):
        matrix = gram.entries.nearest
        return lambda rows, columns: matrix[np.ix_(examples[rows], examples[columns])], matrix.diagonal()[
            examples
        ]
    squares = gram.diagonal(FLOAT64).approx()[examples]
    return lambda rows, columns: gram.block(FLOAT64, examples[rows], examples[columns]).approx(), squares


def _polynomial(points: Any, gram: PolynomialGram) -> tuple[Entries, Floats]:
    gamma = nearest_float(gram.gamma)
    constant = nearest_float(gram.constant)

    def of_inner(inner: Floats) -> Floats:
        base = gamma * inner + constant
        power = base.copy()
        for _ in range(gram.degree - 1):  # several times faster than `**`
            power *= base
        return power

    return lambda rows, columns: of_inner(dense(points[rows] @ points[columns].T)), of_inner(_squares(points))


def _rbf(points: Any, gamma: float) -> tuple[Entries, Floats]:
    ones = np.ones(points.shape[0])
    centred = points if issparse(points) else points - points.sum(axis=0) / max(len(points), 1)
    squares = gamma * _squares(centred)

    def from_sparse(rows: Places, columns: Places) -> Floats:
        inner = dense(points[rows] @ points[columns].T)
        return np.asarray(np.exp(2 * gamma * inner - squares[rows, None] - squares[columns]))

    if issparse(points):
        return from_sparse, ones
    left = np.column_stack([2 * gamma * centred, -squares, ones])
    right = np.column_stack([centred, ones, -squares])
    far = squares > _FAR

    def from_dense(rows: Places, columns: Places) -> Floats:
        exponents = left[rows] @ right[columns].T
        far_rows = np.flatnonzero(far[rows])
        if len(far_rows):
            exponents[far_rows] = -gamma * cdist(points[rows][far_rows], points[columns], "sqeuclidean")
        return np.asarray(np.exp(exponents, out=exponents))

    return from_dense, ones


def _squares(points: Any) -> Floats:
    return np.asarray((points * points).sum(axis=1))
