"""Dependent columns, and what that leaves of their coefficients (docs/theory/optimum.md, "Ties")."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from verified.arithmetic.ball import Ball
from verified.arithmetic.exact_sums import exact_image
from verified.arithmetic.numbers import float_above, float_below, to_rational
from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Floats, Indices, Mask, Rationals
from verified.arithmetic.sparse import SparseRationals, Table
from verified.check.evidence import Dependency
from verified.check.optimum.centred_columns import CentredColumns

_ROUNDS = 3  # of narrowing; one tie needs two


@dataclass(frozen=True, eq=False)
class Remainder:
    """What is left of a dependency's column without its combination of the basis.

    `level` is the one value that this has at all the kept examples, if centring takes that away exactly.
    Then the dependency is a null vector, and `length` is 0. Otherwise it bounds the centred remainder's.
    """

    dependency: Dependency
    level: fmpq | None
    length: float

    @staticmethod
    def of(dependency: Dependency, columns: CentredColumns) -> "Remainder":
        places, values = _combination(dependency, columns.table)
        is_everywhere = columns.centred and len(places) == len(columns.kept)
        level = values[:1].exact()[0] if is_everywhere else fmpq(0)
        if _equal(values, level).all():
            return Remainder(dependency, level, 0.0)
        zeros = columns.arithmetic.enclose(np.zeros(len(columns.kept)))
        left = zeros.replaced(places, columns.arithmetic.enclose(values))
        left = left - columns.mean(left)
        return Remainder(dependency, None, float((left * left).dot(columns.costs).sqrt().upper()))

    @property
    def is_null(self) -> bool:
        return self.level is not None

    def share(self, columns: CentredColumns, points: Table, weight: Ball) -> Ball:
        """Enclose the centred remainder times a weight, at points that are given by feature.

        It is exactly 0 where a point keeps to a null vector, however little is known of the weight.
        """
        arithmetic = columns.arithmetic
        places, values = _combination(self.dependency, points)
        left = arithmetic.enclose(np.zeros(points.shape[1])).replaced(places, arithmetic.enclose(values))
        if self.level is None:
            members, factors = _null_vector(self.dependency)
            return (left - columns.means[members].dot(factors)) * weight
        departs = np.full(points.shape[1], self.level != 0)
        departs[places] = ~_equal(values, self.level)
        return ((left - self.level) * weight).where(departs)


def sums_by_basis(dependencies: Sequence[Dependency]) -> dict[int, dict[int, fmpq]]:
    """Return, for each basis column k that is used, the factors of the sum wₖ + Σⱼ aₖⱼ·wⱼ, by column."""
    sums: dict[int, dict[int, fmpq]] = {}
    for each in dependencies:
        for column, factor in zip(each.basis.tolist(), each.factors.exact(), strict=True):
            sums.setdefault(column, {column: fmpq(1)})[each.column] = factor
    return sums


def narrowed(box: Range, sums: dict[int, dict[int, fmpq]], totals: Range) -> Range:
    """Return a box that holds each w of `box` whose sum number k lies within totals[k], for every k."""
    low = box.low.copy()
    high = box.high.copy()
    for _ in range(_ROUNDS):
        for number, factors in sums.items():
            _cap(low, high, factors, float(totals.high[number]))
            _cap(low, high, {column: -each for column, each in factors.items()}, -float(totals.low[number]))
    return Range(low, high)


def _cap(low: Floats, high: Floats, factors: dict[int, fmpq], most: float) -> None:
    """Use Σ factors·w <= most: each term is at most that, less the least that the others can be."""
    if not np.isfinite(most):
        return
    ends = {column: low[column] if factor > 0 else high[column] for column, factor in factors.items()}
    least = {column: factors[column] * to_rational(end) for column, end in ends.items() if np.isfinite(end)}
    unbounded = factors.keys() - least.keys()
    if len(unbounded) > 1:
        return
    room = to_rational(most) - sum(least.values(), fmpq(0))
    for column in unbounded or factors:
        bound = (room + least.get(column, fmpq(0))) / factors[column]
        if factors[column] > 0:
            high[column] = min(high[column], float_above(bound))
        else:
            low[column] = max(low[column], float_below(bound))


def _null_vector(dependency: Dependency) -> tuple[Indices, Rationals]:
    factors = dependency.factors.signed(np.full(len(dependency.basis), -1.0))
    return dependency.members, Rationals.joined([factors, Rationals(np.ones(1))])


def _combination(dependency: Dependency, table: Table) -> tuple[Indices, Rationals]:
    """Return some points of a table by feature, and the exact remainder there. At all others it is 0."""
    members, factors = _null_vector(dependency)
    part = table[members]
    if not isinstance(part, SparseRationals):
        return np.arange(part.shape[1]), exact_image(part, factors)
    places = part.used_columns()
    return places, exact_image(part.on_columns(places), factors)


def _equal(values: Rationals, level: fmpq) -> Mask:
    return np.asarray(values.exact() == np.array(level), dtype=bool)
