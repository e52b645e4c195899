"""A basis among a Lasso's columns, an optimizer on that basis, and how the other columns depend on it."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import fmpq
from scipy import linalg
from scipy.linalg import lapack

from verified.arithmetic.numbers import MAX_LENGTH, format_rational
from verified.arithmetic.rationals import Floats, Indices, Rationals, entries_of
from verified.check.evidence import Dependency
from verified.check.optimum.ties import Remainder
from verified.propose.optimum.float_lasso import FloatLasso

_DEPENDENT = 1e-12  # the squared distance of a unit column from the span of others
_NEGLIGIBLE = 1e-7  # a factor between unit columns
_SIMPLE = 1000  # the largest denominator that a factor is rounded to
_MOST_SOLVED = 40  # columns of a basis whose factors are solved for exactly
_BUDGET = 4e7  # entries of the examples that all the dependencies may take
_INVERSE_ITERATIONS = 12
_SAFETY = 0.25  # of the estimated least eigenvalue


@dataclass(eq=False)
class Tableau:
    """Each of `others` is Σ factors·(the columns of `basis`), for columns of length 1.

    `lower` is a Cholesky factor of the basis, unless a pivot has changed that.
    """

    basis: Indices
    others: Indices
    factors: Floats
    lower: Floats | None

    @staticmethod
    def of(lasso: FloatLasso, features: Indices) -> "Tableau":
        if len(features) == 0:
            return Tableau(features, features, np.zeros((0, 0)), None)
        matrix = lasso.gram(features)
        lower, order, rank, _ = lapack.dpstrf(matrix.T, tol=_DEPENDENT, lower=True, overwrite_a=True)
        features = features[order - 1]
        square = np.asfortranarray(lower[:rank, :rank])
        factors = np.zeros((rank, len(features) - rank))
        if factors.size:
            factors = linalg.solve_triangular(square, lower[rank:, :rank].T, lower=True, trans=1)
        factors[np.abs(factors) < _NEGLIGIBLE] = 0.0
        return Tableau(features[:rank], features[rank:], factors, square)

    def gathered(self, lasso: FloatLasso, weights: Floats, signs: Floats) -> Floats:
        """Return weights with the same fit and no other `signs`, on the basis alone. That may change."""
        scaled = weights * lasso.lengths
        for place in np.flatnonzero(scaled[self.others]):
            column = self.others[place]
            move = self.factors[:, place] * scaled[column]
            falling = np.flatnonzero((move * signs[self.basis] < 0) & lasso.has_signs)
            reach = np.abs(scaled[self.basis[falling]] / move[falling])
            length = reach.min(initial=1.0)
            scaled[self.basis] += length * move
            scaled[column] *= 1 - length
            if length < 1:
                row = falling[reach.argmin()]
                scaled[self.basis[row]] = 0.0
                self._pivot(row, int(place))
        return np.where((scaled * signs < 0) & lasso.has_signs, 0.0, scaled / lasso.lengths)

    def diagonal(self, lasso: FloatLasso) -> Floats | None:
        """Return a diagonal that looks well below ZᵀZ on the basis."""
        if len(self.basis) == 0:
            return np.zeros(0)
        lower = self.lower
        if lower is None:
            lower, failed = lapack.dpotrf(lasso.gram(self.basis).T, lower=True, overwrite_a=True, clean=False)
            if failed:
                return None
        vector = np.random.default_rng(0).standard_normal(len(self.basis))
        for _ in range(_INVERSE_ITERATIONS):
            vector = lapack.dpotrs(lower, vector / np.linalg.norm(vector), lower=True)[0]
        diagonal = _SAFETY / np.linalg.norm(vector) * lasso.lengths[self.basis] ** 2
        return diagonal if np.all((diagonal > 0) & np.isfinite(diagonal)) else None

    def dependencies(self, lasso: FloatLasso) -> tuple[Dependency, ...]:
        """Return them exactly where that is possible. The shortest come first, while the budget lasts."""
        found = []
        counts = np.count_nonzero(self.factors, axis=0)
        order = np.argsort(counts, kind="stable")
        each_column = lasso.columns.table.stored / lasso.columns.count
        work = np.cumsum((counts[order] + 1) * (each_column + 50 * np.minimum(counts[order], _MOST_SOLVED)))
        for place in order[work <= _BUDGET]:
            rows = np.flatnonzero(self.factors[:, place])
            column = int(self.others[place])
            basis = self.basis[rows]
            factors = self.factors[rows, place] * lasso.lengths[column] / lasso.lengths[basis]
            if np.all(np.isfinite(factors) & (factors != 0)):
                found.append(_made_exact(lasso, Dependency(column, basis, Rationals(factors))))
        return tuple(found)

    def _pivot(self, row: int, place: int) -> None:
        factors = self.factors
        entering = factors[:, place].copy()
        leaving = factors[row] / entering[row]
        touched = np.flatnonzero(entering)
        changed = factors[touched] - np.outer(entering[touched], leaving)
        changed[:, place] = -entering[touched] / entering[row]
        factors[touched] = np.where(np.abs(changed) < _NEGLIGIBLE, 0.0, changed)
        factors[row] = leaving
        factors[row, place] = 1 / entering[row]
        column = self.others[place]
        self.others[place] = self.basis[row]
        self.basis[row] = column
        self.lower = None


def _made_exact(lasso: FloatLasso, hint: Dependency) -> Dependency:
    for guess in (_rounded, _solved_exactly):
        factors = guess(lasso, hint)
        if factors is None:
            continue
        used = factors.nonzero()
        exact = Dependency(hint.column, hint.basis[used], factors[used])
        if Remainder.of(exact, lasso.columns).is_null:
            return exact
    return hint


def _rounded(lasso: FloatLasso, hint: Dependency) -> Rationals | None:
    simple = [Fraction(each).limit_denominator(_SIMPLE) for each in hint.factors.nearest.tolist()]
    factors = Rationals.of(simple).plain()
    return factors if np.allclose(factors.nearest, hint.factors.nearest, rtol=1e-6, atol=0) else None


def _solved_exactly(lasso: FloatLasso, hint: Dependency) -> Rationals | None:
    """Solve on as many examples as there are unknowns. Scaled dummies, for one, have long factors."""
    count = len(hint.basis)
    if not 0 < count <= _MOST_SOLVED:
        return None
    points = lasso.columns.table[hint.members].dense().transposed()
    unknowns = points[:, :count]
    floats = (unknowns.nearest - lasso.means[hint.basis]) / lasso.lengths[hint.basis]
    if lasso.columns.centred:
        unknowns = unknowns.with_column(fmpq(1))
        floats = np.column_stack([floats, np.ones(len(floats))])
    if len(floats) < floats.shape[1] or not np.isfinite(floats).all():
        return None
    rows = linalg.qr(floats.T, mode="r", pivoting=True)[1][: floats.shape[1]]
    try:
        solution = unknowns[rows].matrix().solve(points[rows, count:].matrix())
    except ZeroDivisionError:
        return None
    factors = entries_of(solution)[:count, 0]
    is_short = all(len(format_rational(each)) <= MAX_LENGTH for each in factors)
    return Rationals.of_fractions(factors) if is_short else None
