"""The normalized Hessian of sparse features, with what can be had from it without its p × p matrix."""

from functools import cached_property

import numpy as np

from verified.arithmetic.ball import Ball
from verified.arithmetic.rationals import Floats
from verified.arithmetic.sparse import SparseRationals
from verified.problem.gram import SparseGram
from verified.problem.normalized import EntrywiseHessian


class SparseHessian(EntrywiseHessian):
    """H = BBᵀ + diag(τ) with a sparse B. These methods cost one pass over B; the others build the matrix."""

    gram: SparseGram

    def times(self, vector: Ball) -> Ball:
        features, signed = self.gram.features, self.inverse_scale * self.gram.signs
        image = features.transposed.times(signed * vector)
        return signed * features.times(image) + self.extra_diagonal(slice(None)) * vector

    def coupling_times(self, vector: Ball | Floats) -> Ball:
        """Off the diagonal |H| <= |B||B|ᵀ, with equality if no feature is negative."""
        vector = self.arithmetic.enclose(vector)
        if not np.signbit(self.gram.features.values.nearest).any():  # rounding keeps the sign, even at 0
            return self._absolute_coupling(vector)
        most = self._absolute_coupling(abs(vector)).upper()
        return self.arithmetic.between(np.where(np.all(vector.lower() >= 0), 0.0, -most), most)

    @cached_property
    def row_squares(self) -> Floats:
        """A row of BBᵀ is a sum of multiples of columns of B. Also Hᵢⱼ² <= |Hᵢⱼ|."""
        columns, inverse = self.gram.features.transposed, self.inverse_scale
        squared = inverse * inverse
        norms = columns.row_sums(
            self.arithmetic, lambda at: squared[columns.columns[at]] * columns.values[at] * columns.values[at]
        ).sqrt()
        length, own = inverse * self._absolute_times(self.gram.features, norms), self._own
        return np.minimum(
            (length * length - own * own).upper(), self.coupling_times(np.ones(self.size)).upper()
        )

    @cached_property
    def _own(self) -> Ball:
        """The diagonal of BBᵀ."""
        return 1.0 - self.extra_diagonal(slice(None))

    def _absolute_coupling(self, vector: Ball) -> Ball:
        features = self.gram.features
        image = self._absolute_times(features.transposed, self.inverse_scale * vector)
        return self.inverse_scale * self._absolute_times(features, image) - self._own * vector

    def _absolute_times(self, table: SparseRationals, vector: Ball) -> Ball:
        enclose = self.arithmetic.enclose
        return table.row_sums(
            self.arithmetic, lambda at: vector[table.columns[at]] * abs(enclose(table.values[at]))
        )
