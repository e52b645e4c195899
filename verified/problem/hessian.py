"""The exact Hessian Q, and which structure its enclosure uses."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from flint import fmpq_mat

from verified.arithmetic.ball import Arithmetic, Ball
from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.rationals import Indices, Mask, Rationals, entries_of
from verified.memory import require_memory
from verified.problem.factored import FactoredHessian
from verified.problem.gram import FactorGram, Gram, SparseGram
from verified.problem.normalized import EntrywiseHessian, NormalizedHessian
from verified.problem.sparse import SparseHessian

# With more sparse features than this, filling in the factor costs more than sparse products do.
_WIDEST_FILLED = 2000
# Enclosures held at the peak of a proof. Dense: H, a form and its factor. Otherwise: copies of the
# features, and vectors with an entry for each coordinate, most of them the starts of the witness search.
DENSE_COPIES, _FILLED_COPIES, _SPARSE_COPIES, _VECTORS, _ARB_VECTORS = 3, 2, 8, 250, 100


@dataclass(frozen=True, eq=False)
class Hessian:
    """Q = gram + diag(ridge), with ridge >= 0. It keeps its enclosures, so problems can share them."""

    gram: Gram
    ridge: Rationals
    proved: set[object] = field(default_factory=set, init=False, repr=False)  # kept by the prover
    _normalized: dict[Arithmetic, NormalizedHessian] = field(default_factory=dict, init=False, repr=False)

    def __len__(self) -> int:
        return len(self.gram)

    @property
    def low_rank(self) -> bool:
        """Whether working with the factor is cheaper than working with the p × p matrix."""
        if isinstance(self.gram, SparseGram) and self.gram.width > _WIDEST_FILLED:
            return False
        return isinstance(self.gram, FactorGram) and 0 < 4 * self.gram.width < len(self) > 300

    @property
    def matrix_free(self) -> bool:
        """Whether the optimum is found and proved from sparse products alone. That takes a ridge."""
        return isinstance(self.gram, SparseGram) and not self.low_rank and bool(self.ridge.nonzero().all())

    def bytes_needed(self, arithmetic: Arithmetic, products_only: bool = False) -> int:
        """Estimate the peak of a proof. `products_only` says that no theorem will ask for entries of H."""
        if isinstance(self.gram, FactorGram) and (self.low_rank or (self.matrix_free and products_only)):
            filled, stored = len(self) * self.gram.width, self.gram.features.stored
            if arithmetic is not FLOAT64:  # Arb visits the features a few rows at a time
                return _ARB_VECTORS * len(self) * arithmetic.bytes_per_entry
            numbers = _FILLED_COPIES * filled if self.low_rank else _SPARSE_COPIES * stored
            return (numbers + _VECTORS * len(self)) * arithmetic.bytes_per_entry
        return DENSE_COPIES * len(self) ** 2 * arithmetic.bytes_per_entry

    def normalized(self, arithmetic: Arithmetic) -> NormalizedHessian:
        """Enclose H = D^-½ Q D^-½, where D = diag Q > 0."""
        if arithmetic not in self._normalized:
            structure = (
                FactoredHessian if self.low_rank else SparseHessian if self.matrix_free else EntrywiseHessian
            )
            self._normalized[arithmetic] = structure(self.gram, self.ridge, arithmetic)
        return self._normalized[arithmetic]

    def take(self, indices: Indices) -> Hessian:
        return Hessian(self.gram.take(indices), self.ridge[indices])

    def zero_rows(self) -> Mask:
        return self.gram.zero_rows() & ~self.ridge.nonzero()

    def same_row(self, first: int, second: int) -> bool:
        """Return True only if two distinct rows of Q are equal."""
        return not self.ridge[[first, second]].nonzero().any() and self.gram.same_row(first, second)

    def times(self, arithmetic: Arithmetic, rows: Indices, vector: Rationals) -> Ball:
        """Enclose some rows of Qv."""
        return self.gram.times(arithmetic, rows, vector) + arithmetic.enclose(self.ridge[rows]) * vector[rows]

    def exact_block(self, rows: Indices, columns: Indices) -> fmpq_mat:
        require_memory(1000 * len(rows) * len(columns), f"an exact {len(rows):,} × {len(columns):,} block")
        block = self.gram.exact_block(rows, columns)
        for row, column in np.argwhere((rows[:, None] == columns) & self.ridge[rows].nonzero()[:, None]):
            block[int(row), int(column)] += self.ridge[[rows[row]]].exact()[0]
        return block

    def exact_times(self, vector: fmpq_mat) -> fmpq_mat:
        on_diagonal = self.ridge.exact() * entries_of(vector)[:, 0]
        return self.gram.exact_times(vector) + fmpq_mat(len(self), 1, on_diagonal.tolist())
