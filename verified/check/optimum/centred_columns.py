"""The columns of a least-squares fit, centred and weighted in the arithmetic but not in memory."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from verified.arithmetic.ball import Arithmetic, Ball, row_slices
from verified.arithmetic.rationals import Indices, Rationals
from verified.arithmetic.sparse import SparseRationals, Table
from verified.check.optimum.space import table_image
from verified.memory import require_memory
from verified.problem.fits.fitted_model import Fit

_WORKING_BYTES = 500  # for each column, while a fit is checked
_KEPT_BYTES = 50  # and in its conclusions
_MATRICES_HELD = 3  # while a block is proved definite
_SIDE = 256  # of a tile of a sparse block


class CentredColumns:
    """The features less their `means`, on the `kept` examples: those whose cost is above 0.

    Inner products are weighted by the costs, which add to 1. Without an intercept the means are 0.
    `table` has a row for each feature.
    """

    def __init__(self, fit: Fit, arithmetic: Arithmetic) -> None:
        self.count = fit.examples.shape[1]
        self.arithmetic = arithmetic
        self.centred = fit.objective.free_intercept
        self.kept = np.flatnonzero(fit.rows.costs.nonzero())
        self.costs = fit.rows.costs[self.kept]
        self.examples = fit.examples if len(self.kept) == len(fit.examples) else fit.examples[self.kept]
        self.table = by_feature(self.examples)

    @staticmethod
    def shared(fits: Sequence[Fit], arithmetic: Arithmetic) -> "list[CentredColumns]":
        """Return each fit's columns. Fits that differ only in their targets have the same object."""
        widths = [fit.examples.shape[1] for fit in fits]
        require_memory(_WORKING_BYTES * max(widths) + _KEPT_BYTES * sum(widths), "checking the coefficients")
        made: dict[object, CentredColumns] = {}
        keys = [(fit.examples, fit.weights, fit.objective.free_intercept) for fit in fits]
        for key, fit in zip(keys, fits, strict=True):
            if key not in made:
                made[key] = CentredColumns(fit, arithmetic)
        return [made[key] for key in keys]

    @cached_property
    def means(self) -> Ball:
        if not self.centred:
            return self.arithmetic.enclose(np.zeros(self.count))
        return self._image(self.arithmetic.enclose(self.costs))

    @cached_property
    def squares(self) -> Ball:
        """Enclose the squared length of each column."""
        table = self.table
        costs = self.arithmetic.enclose(self.costs)
        if isinstance(table, SparseRationals):
            moments = table.row_sums(
                self.arithmetic, lambda at: costs[table.columns[at]] * table.values[at] * table.values[at]
            )
            return moments - self.means * self.means
        blocks = (self._block(part) for part in row_slices(*table.shape))
        return self.arithmetic.join([(block * block) @ costs for block in blocks])

    def mean(self, values: Ball) -> Ball:
        """Enclose what centring takes from a vector on the kept examples."""
        return values.dot(self.costs) if self.centred else self.arithmetic.enclose(0.0)

    def times(self, columns: Indices, weights: Ball, points: Table | None = None) -> Ball:
        """Enclose Σ weights·(feature - mean), at the examples or at `points`, a table by feature."""
        table = self.table if points is None else points
        return table_image(table[columns], weights) - self.means[columns].dot(weights)

    def products(self, values: Ball) -> Ball:
        """Enclose each column's inner product with a vector on the kept examples."""
        weighted = values * self.costs
        if isinstance(self.table, SparseRationals) or not self.centred:
            return self._image(weighted) - self.means * weighted.sum()
        return self.arithmetic.join([self._block(part) @ weighted for part in row_slices(*self.table.shape)])

    def gram_less(self, columns: Indices, diagonal: Ball) -> Ball:
        """Enclose the inner products among these columns, less a diagonal."""
        arithmetic = self.arithmetic
        size = len(columns)
        require_memory(_MATRICES_HELD * arithmetic.bytes_per_entry * size**2, "the selected features' matrix")
        part = self.table[columns]
        means = self.means[columns]
        if isinstance(part, SparseRationals):
            return self._sparse_gram_less(part, means, diagonal)
        total = (-diagonal).as_diagonal()
        for rows in row_slices(len(self.kept), size, max(2**16, size**2)):
            block = (arithmetic.enclose(part[:, rows]) - means[:, None]).T
            total = total + block.cross(block * self.costs[rows, None])
        return total

    def _sparse_gram_less(self, part: SparseRationals, means: Ball, diagonal: Ball) -> Ball:
        weighted = part
        costs = self.costs.exact()
        ratios = self.costs.mapped(lambda cost: cost / costs[0])
        if not ratios.equals(1).all():
            products = part.values.exact() * ratios.exact()[part.columns]
            weighted = replace(part, values=Rationals.of_fractions(products))

        def tile(rows: slice, columns: slice) -> Ball:
            moments = weighted[rows].inner_products(self.arithmetic, part[columns]) * costs[0]
            block = moments - means[rows, None] * means[columns]
            return block - diagonal[rows].as_diagonal() if rows == columns else block

        return self.arithmetic.symmetric(len(part), tile, _SIDE)

    def _block(self, columns: slice) -> Ball:
        return self.arithmetic.enclose(self.table[columns].dense()) - self.means[columns, None]

    def _image(self, vector: Ball) -> Ball:
        if isinstance(self.table, SparseRationals):
            return self.table.times(vector)
        parts = row_slices(*self.table.shape)
        return self.arithmetic.join([self.arithmetic.enclose(self.table[part]) @ vector for part in parts])


def by_feature(table: Table) -> Table:
    return table.transposed if isinstance(table, SparseRationals) else table.transposed()
