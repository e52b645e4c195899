"""A precomputed kernel, extended to test points whose own K(v, v) nobody gave."""

from functools import cached_property

import numpy as np
from flint import fmpq

from verified.arithmetic.ball import Arithmetic, Ball, Definiteness
from verified.arithmetic.rationals import Indices, Rationals
from verified.arithmetic.sparse import Table
from verified.check.evidence import require
from verified.check.optimum.space import KernelSpace
from verified.memory import require_memory
from verified.problem.fits.fitted_model import Fit
from verified.problem.gram import Gram, MatrixGram

_MATRICES_HELD = 6  # while the proof runs


def kernel_rows(fit: Fit) -> tuple[Rationals, Rationals]:
    """Return K among the fit's own examples, without its ridge, and B, with a row for each test point."""
    own = np.unique(fit.rows.examples)
    tests = fit.examples if fit.test is None else fit.test
    return fit.examples[own].on_columns(own).dense(), tests.on_columns(own).dense()


class BorderedSpace(KernelSpace):
    """[[K + ridge·I, Bᵀ], [B, bound·I]]. Building one proves it semidefinite, by its Schur complement."""

    def __init__(self, fit: Fit, bound: fmpq, arithmetic: Arithmetic) -> None:
        own = np.unique(fit.rows.examples)
        self.size = len(own) + fit.test_count
        self.examples = np.searchsorted(own, np.arange(len(fit.examples)))  # only the fit's own are asked for
        self.tests = np.arange(len(own), self.size)
        self._bound = bound
        self._ridge = fit.objective.kernel.ridge or fmpq(0)
        needed = _MATRICES_HELD * arithmetic.bytes_per_entry * len(own) * self.size
        require_memory(needed, "checking a precomputed kernel")
        self._matrix, self._border = kernel_rows(fit)
        require(bound > 0, "the test_bound must be positive")
        is_symmetric = not self._matrix.compare(self._matrix.transposed()).any()
        require(is_symmetric, "the precomputed kernel is not symmetric")
        ridges = arithmetic.enclose(Rationals.full(len(own), self._ridge)).as_diagonal()
        complement = ridges + self._matrix - arithmetic.enclose(self._border).gram() / bound
        require(
            arithmetic.prove_definite(complement) is Definiteness.PROVED,
            "the precomputed kernel is not proved semidefinite with this ridge and test_bound",
        )

    @cached_property
    def _columns(self) -> Rationals:
        return Rationals.joined([self._matrix, self._border])

    def places_of(self, vectors: Table | None) -> Indices:
        return self.examples

    def block(self, arithmetic: Arithmetic, rows: Indices, columns: Indices) -> Ball:
        entries = arithmetic.enclose(self._columns[np.ix_(rows, columns)])
        on_diagonal = rows[:, None] == columns
        return entries + arithmetic.enclose(on_diagonal) * self._ridge if on_diagonal.any() else entries

    def squares(self, arithmetic: Arithmetic) -> Ball:
        own = arithmetic.enclose(self._matrix[np.diag_indices(len(self._matrix))]) + self._ridge
        return arithmetic.join([own, arithmetic.enclose(Rationals.full(len(self.tests), self._bound))])

    def gram(self, places: Indices) -> Gram:
        matrix = self._matrix[np.ix_(places, places)]
        if self._ridge == 0:
            return MatrixGram(matrix)
        diagonal = np.diag_indices(len(places))
        ridged = matrix[diagonal].mapped(lambda entry: entry + self._ridge)
        entries = Rationals(matrix.nearest.copy(), matrix.exact().copy())
        entries.nearest[diagonal] = ridged.nearest
        entries.exact()[diagonal] = ridged.exact()
        return MatrixGram(entries)
