"""A fit's rows without those of cost 0, and with the copies of a row merged into one of their whole cost."""

from typing import Any

import numpy as np
from flint import fmpq
from scipy.sparse import csr_array, issparse

from verified.arithmetic.ball import row_slices
from verified.arithmetic.rationals import Floats, Indices, Rationals
from verified.problem.fits.rows import InterceptGroup, Rows
from verified.problem.gram import FactorGram, Gram, KernelGram, MatrixGram
from verified.propose.optimum.exact_points import as_floats_if_possible, chosen, entry, with_entries
from verified.propose.solver.kernel import float_table


class MergedRows:
    """`rows` has the same optimum as those given. Unless `capped`, a ridge copes with copies instead."""

    def __init__(self, gram: Gram, given: Rows, capped: bool) -> None:
        self._costs = as_floats_if_possible(given.costs)
        self._kept = np.flatnonzero(self._costs.nearest > 0)
        examples = given.examples
        leaders = self._kept
        self._numbers = np.arange(len(leaders))  # the merged row of each that is kept
        if capped:
            examples = _first_examples(gram)[examples]
            keys = np.column_stack([examples, given.signs, given.targets.nearest, given.group_numbers])
            firsts, self._numbers = np.unique(first_copies(keys[self._kept]), return_inverse=True)
            leaders = self._kept[firsts]
        self._copies = _copies(self._kept, self._numbers)
        totals = {number: self._costs[rows].total() for number, rows in self._copies.items()}
        group_numbers = given.group_numbers[leaders]
        groups = tuple(
            InterceptGroup(np.flatnonzero(group_numbers == number), group.total)
            for number, group in enumerate(given.groups)
        )
        costs = with_entries(self._costs[leaders], totals)
        self.rows = Rows(examples[leaders], given.signs[leaders], given.targets[leaders], costs, groups)

    def merged(self, point: Floats) -> Floats:
        """Return the sums over the copies. Where all of them are at their cost, so is the sum."""
        kept = point[self._kept]
        sums = np.bincount(self._numbers, kept, len(self.rows)).astype(np.float64)
        if not self._copies:
            return sums
        below = np.bincount(self._numbers, kept < self._costs.nearest[self._kept], len(self.rows))
        return np.where(below > 0, sums, self.rows.costs.nearest)

    def expanded(self, point: Rationals) -> Rationals:
        """Return a point on the rows given. Copies are filled in turn, so at most one of them is free."""
        size = len(self._costs)
        if len(point) == size:
            return as_floats_if_possible(point)
        source = np.full(size, len(point))
        source[self._kept] = self._numbers
        padded = point[np.append(np.arange(len(point)), 0)] if len(point) else Rationals.zeros(1)
        spread = with_entries(padded, {len(point): fmpq(0)})[source]
        is_full = np.zeros(size, dtype=bool)
        entries: dict[int, fmpq] = {}
        for number, rows in self._copies.items():
            left = entry(point, number)
            if left == entry(self.rows.costs, number):
                is_full[rows] = True
            elif left:
                entries |= dict.fromkeys(rows.tolist(), fmpq(0))
                for row in rows.tolist():
                    entries[row] = min(left, entry(self._costs, row))
                    left -= entries[row]
                    if not left:
                        break
        return as_floats_if_possible(with_entries(chosen(is_full, self._costs, spread), entries))


def first_copies(table: Any) -> Indices:
    """Return, for each row of a dense or sparse float table, the first row that equals it, as a rule."""
    _, firsts, numbers = np.unique(_hashes(table), return_index=True, return_inverse=True)
    leaders: Indices = firsts[numbers]
    later = np.flatnonzero(leaders != np.arange(len(leaders)))
    if len(later):
        unlike = later[(table[later] != table[leaders[later]]).sum(axis=1) > 0]
        leaders[unlike] = unlike
    return leaders


def _hashes(table: Any) -> Any:
    multipliers = np.random.default_rng(0).integers(2**64, size=table.shape[1], dtype=np.uint64)

    def mixed(values: Floats) -> Any:
        bits = (values + 0.0).view(np.uint64)  # the sum makes -0.0 into 0.0
        return bits ^ (bits >> np.uint64(32))  # short numbers differ only in their high bits

    if issparse(table):
        return csr_array((mixed(table.data), table.indices, table.indptr), table.shape) @ multipliers
    return np.concatenate([mixed(table[rows]) @ multipliers for rows in row_slices(*table.shape)])


def _first_examples(gram: Gram) -> Indices:
    if isinstance(gram, FactorGram | KernelGram):
        return first_copies(float_table(gram.features))
    if isinstance(gram, MatrixGram):
        return first_copies(gram.entries.nearest)
    return np.arange(len(gram))


def _copies(rows: Indices, numbers: Indices) -> dict[int, Indices]:
    """Return the rows that have each number, where they are several."""
    repeated = np.flatnonzero(np.bincount(numbers)[numbers] > 1)
    repeated = repeated[np.argsort(numbers[repeated], kind="stable")]
    shared, starts = np.unique(numbers[repeated], return_index=True)
    return dict(zip(shared.tolist(), np.split(rows[repeated], starts[1:]), strict=False))
