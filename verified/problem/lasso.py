"""A Lasso or an elastic net as a user states it."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from flint import fmpq

from verified.arithmetic.rationals import Rationals, entries_of
from verified.arithmetic.sparse import SparseRationals, Table
from verified.errors import InputError
from verified.memory import require_memory
from verified.problem.bounds import Box
from verified.problem.canonical import row_lines
from verified.problem.covariance import CovarianceGram, transposed
from verified.problem.fits.penalty import Penalty
from verified.problem.fits.tables import held
from verified.problem.gram import Gram, MatrixGram, factor_gram
from verified.problem.hessian import Hessian
from verified.problem.quadratic import Order, Quadratic, reduced

MOST_FEATURES = 1_000_000
_MOST_MULTIPLIED_OUT = 300  # features, up to which Q is formed exactly, so that each entry is rounded once
_BYTES_PER_FRACTION = 200


@dataclass(frozen=True, eq=False)
class Observations:
    """One row of exact features, and one real target, for each example."""

    features: Table
    targets: Rationals

    def __post_init__(self) -> None:
        if len(self.features.shape) != 2 or 0 in self.features.shape:
            raise InputError("the features must be a table with at least one row and one column")
        if self.targets.shape != (len(self.features),):
            raise InputError(f"each of the {len(self.features):,} examples needs one target")
        if self.features.shape[1] > MOST_FEATURES:
            raise InputError(f"a Lasso may have at most {MOST_FEATURES:,} features")

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of the canonical content (docs/format.md, "Digests")."""
        digest = hashlib.sha256(b"targets\n")
        for target, line in zip(self.targets.exact(), row_lines(self.features), strict=True):
            digest.update(b"%b%b\n" % (str(target).encode(), line))
        return digest.hexdigest()


@dataclass(frozen=True, eq=False)
class LassoProblem:
    """min ½Σsₖ(xₖᵀw + b - tₖ)² + W·penalty(w) over w, where W = Σs.

    That is W times scikit-learn's objective. b is the best intercept for w, or 0 without `fit_intercept`.
    """

    data: Observations
    penalty: Penalty
    fit_intercept: bool = True
    weights: Rationals | None = None
    order: Order = "file"

    def __post_init__(self) -> None:
        if self.weights is None:
            return
        if self.weights.shape != self.data.targets.shape:
            examples = len(self.data.targets)
            raise InputError(f"there are {examples} examples but {self.weights.nearest.size} weights")
        if np.any(self.weights.signs() < 0):
            raise InputError("weights must not be negative")
        if not self.weights.nonzero().any():
            raise InputError("the weights must not all be 0")

    def __len__(self) -> int:
        return self.data.features.shape[1]

    @property
    def digest(self) -> str:
        return self.data.digest

    @cached_property
    def quadratic(self) -> Quadratic:
        """Its f is the objective above, so it is never below the ℓ₁ term."""
        size = len(self)
        weights = Rationals(np.ones(len(self.data.targets))) if self.weights is None else self.weights
        used = np.flatnonzero(weights.nonzero())
        weights = weights[used]
        total = weights.total()
        covariance = CovarianceGram(transposed(held(self.data.features)[used]), weights, self.fit_intercept)
        targets = self.data.targets[used].exact()
        if self.fit_intercept:
            targets = targets - sum(targets * weights.exact(), fmpq(0)) / total

        l1 = total * self.penalty.l1
        ridge = total * self.penalty.ridge
        zero = Rationals.zeros(size)
        problem = reduced(
            Hessian(_best_form(covariance), Rationals.full(size, ridge)),
            Rationals.of_fractions(covariance.covariances(targets, np.arange(size))),
            Box(zero, zero, np.full(size, self.penalty.positive), np.full(size, False)),
            self.order,
            Rationals.full(size, l1),
        )
        at_zero = sum(targets * targets * weights.exact(), fmpq(0)) / 2
        selects = problem.selects or self.penalty.positive
        return replace(problem, constant=problem.constant + at_zero, selects=selects, confinement=l1)


def _best_form(covariance: CovarianceGram) -> Gram:
    """Return the same matrix: entry by entry if it is small, and as a factor if it has a rational one."""
    size = len(covariance)
    if size <= _MOST_MULTIPLIED_OUT:
        everything = np.arange(size)
        return MatrixGram(Rationals.of_fractions(entries_of(covariance.exact_block(everything, everything))))
    columns = covariance.columns
    if covariance.centred:
        if isinstance(columns, SparseRationals):
            return covariance
        require_memory(_BYTES_PER_FRACTION * columns.stored, "centring the features exactly")
        columns = Rationals.of_fractions(columns.exact() - covariance.means.exact()[:, None])
    if covariance.weights.equals(1).all():
        return factor_gram(columns, np.ones(size))
    return CovarianceGram(columns, covariance.weights, centred=False)
