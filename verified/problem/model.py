"""A fitted model beside the SVM that it was meant to solve, and the points on which the two are compared."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from flint import fmpq

from verified.arithmetic.rationals import Floats, Rationals
from verified.arithmetic.sparse import SparseRationals, Table, stacked
from verified.errors import InputError
from verified.problem.examples import Examples
from verified.problem.gram import Gram, factor_gram
from verified.problem.svm import KernelMatrix, Svm


@dataclass(frozen=True, eq=False)
class Model:
    """The score v ↦ Σⱼ coefficients[j]·K(sⱼ, v) + intercept. The sⱼ are training rows, or points of its own.

    A linear model is its one weight vector, with the coefficient 1.
    """

    support: tuple[int, ...] | SparseRationals
    coefficients: Rationals
    intercept: fmpq


@dataclass(frozen=True, eq=False)
class ModelProblem:
    """min ½‖w‖² + ΣCᵢ·loss(yᵢ·score(vᵢ)), with a model to hold against its solution (docs/models.md).

    The intercept is free, or it is the weight of the constant feature `svm.matrix.bias` times that bias.
    Points have the columns of `svm.matrix.data` first. Without `test`, the examples are the test points.
    """

    svm: Svm
    free_intercept: bool
    model: Model
    test: SparseRationals | None = None

    def __post_init__(self) -> None:
        matrix, model, size = self.svm.matrix, self.model, len(self.svm)
        if matrix.scale:
            raise InputError("a model is judged on the features as they are, without scaling")
        if self.free_intercept:
            if matrix.bias != 0 or not self.svm.loss.capped:
                raise InputError("a free intercept goes with the hinge loss and no bias")
            if len(np.unique(self.signs[self.costs.nonzero()])) < 2:
                raise InputError("a free intercept needs an example of positive weight in each class")
        elif matrix.bias == 0 and model.intercept != 0:
            raise InputError("the model has an intercept, but the problem has none")
        if model.coefficients.shape != (len(model.support),):
            raise InputError("the model needs one coefficient for each of its support vectors")
        if isinstance(model.support, tuple):
            if len(set(model.support)) < len(model.support) or not all(0 <= i < size for i in model.support):
                raise InputError("the model's rows must be distinct rows of the data")
        elif self.precomputed:
            raise InputError("with a precomputed kernel, the support vectors must be rows of the data")
        if self.test is not None and len(self.test) == 0:
            raise InputError("there are no test points")
        if self.precomputed and self.test is not None and self.test.width != size:
            raise InputError(f"a test point needs a kernel value for each of the {size} examples")

    @property
    def precomputed(self) -> bool:
        return self.svm.matrix.kernel.name == "precomputed"

    @cached_property
    def signs(self) -> Floats:
        return self.svm.matrix.data.labels.astype(np.float64)

    @cached_property
    def costs(self) -> Rationals:
        if self.svm.weights is None:
            return Rationals.full(len(self.svm), self.svm.C)
        return Rationals.of_fractions(self.svm.weights.exact() * self.svm.C)

    @property
    def test_count(self) -> int:
        return len(self.svm if self.test is None else self.test)

    @cached_property
    def all_points(self) -> Table:
        """The examples, then the test points, then the model's own. Not for a precomputed kernel."""
        features = self.svm.matrix.data.features
        extra = [part for part in (self.test, self.model.support) if isinstance(part, SparseRationals)]
        if not extra:
            return features
        width = max(part.shape[1] for part in (features, *extra))
        table = stacked([replace(part, width=width) for part in (SparseRationals.of(features), *extra)])
        # No column of the examples is all zero, so each keeps its place.
        return Examples(table, np.ones(len(table), dtype=np.int8)).compact.features

    @cached_property
    def gram(self) -> Gram:
        """The kernel on `all_points`, without signs or bias."""
        ones, kernel = np.ones(len(self.all_points), dtype=np.int8), self.svm.matrix.kernel
        if kernel.name == "linear":
            return factor_gram(self.all_points, ones.astype(np.float64))
        return KernelMatrix(Examples(self.all_points, ones), kernel).hessian.gram
