"""An SVM dual as a user states it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from flint import fmpq

from verified.arithmetic.rationals import Rationals
from verified.errors import InputError
from verified.problem.examples import Examples
from verified.problem.gram import Gram, MatrixGram, PolynomialGram, RbfGram, factor_gram
from verified.problem.hessian import Hessian
from verified.problem.losses import HINGE, Loss
from verified.problem.matrix import proved_hessian
from verified.problem.quadratic import Order, Quadratic, reduced

KernelName = Literal["linear", "rbf", "polynomial", "precomputed"]
MAX_DEGREE = 20

_PARAMETERS = {
    "linear": (),
    "rbf": ("gamma",),
    "polynomial": ("gamma", "degree", "coef0"),
    "precomputed": ("ridge",),
}


@dataclass(frozen=True)
class Kernel:
    """A kernel with exactly the parameters that it uses, each in the range that makes it semidefinite."""

    name: KernelName = "linear"
    gamma: fmpq | None = None
    degree: int | None = None
    coef0: fmpq | None = None
    ridge: fmpq | None = None

    def __post_init__(self) -> None:
        if self.name not in _PARAMETERS:
            raise InputError(f"unknown kernel {self.name!r}; the kernels are {', '.join(_PARAMETERS)}")
        for parameter in ("gamma", "degree", "coef0", "ridge"):
            given = getattr(self, parameter) is not None
            if given != (parameter in _PARAMETERS[self.name]):
                raise InputError(f"the {self.name} kernel {'takes no' if given else 'needs'} {parameter}")
        if self.gamma is not None and not self.gamma > 0:
            raise InputError("gamma must be positive")
        if self.degree is not None and not (isinstance(self.degree, int) and 1 <= self.degree <= MAX_DEGREE):
            raise InputError(f"degree must be a whole number from 1 to {MAX_DEGREE}")
        for name, value in (("coef0", self.coef0), ("ridge", self.ridge)):
            if value is not None and not value >= 0:
                raise InputError(f"{name} must not be negative, or the kernel need not be semidefinite")


@dataclass(frozen=True, eq=False)
class KernelMatrix:
    """Qᵢⱼ = yᵢyⱼ(K(vᵢ, vⱼ) + bias²). Problems that share one share its enclosure."""

    examples: Examples
    kernel: Kernel = field(default_factory=Kernel)
    bias: fmpq = field(default_factory=fmpq)
    scale: bool = False

    def __post_init__(self) -> None:
        if self.bias < 0:
            raise InputError("bias must not be negative; 0 means no bias")
        if self.kernel.name == "precomputed":
            rows, columns = self.examples.features.shape
            if rows != columns:
                raise InputError(f"a precomputed kernel must be square, not {rows} × {columns}")
            if self.scale:
                raise InputError("a precomputed kernel has no features to scale")

    @property
    def data(self) -> Examples:
        """The examples whose digest identifies the data."""
        return self.examples if self.kernel.name == "precomputed" else self.examples.compact

    @cached_property
    def hessian(self) -> Hessian:
        return Hessian(self._gram(), Rationals(np.zeros(len(self.data.labels))))

    def _gram(self) -> Gram:
        features = self.data.features
        if self.scale:
            features = (self.data.stretched if self.kernel.name == "rbf" else self.data.scaled).features
        signs, offset = self.data.labels.astype(np.float64), self.bias**2
        match self.kernel:
            case Kernel("rbf", gamma=fmpq() as gamma):
                return RbfGram(features, signs, offset, gamma)
            case Kernel("polynomial", gamma=fmpq() as gamma, degree=int(degree), coef0=fmpq() as coef0):
                return PolynomialGram(features, signs, offset, gamma, coef0, degree)
            case Kernel("precomputed", ridge=fmpq() as ridge):
                remedy = "give its factor as features with the linear kernel"
                ridges = Rationals.full(len(signs), ridge)
                proved = proved_hessian(features.dense(), ridges, "the precomputed kernel", remedy).gram
                assert isinstance(proved, MatrixGram)
                flips = np.outer(self.data.labels, self.data.labels).astype(object)
                return MatrixGram(Rationals.of_fractions((proved.entries.exact() + offset) * flips))
            case Kernel("linear"):
                return factor_gram(features.with_column(self.bias) if self.bias else features, signs)
        raise InputError(f"the parameters of the {self.kernel.name} kernel must be exact numbers")


@dataclass(frozen=True, eq=False)
class Svm:
    """min ½αᵀQα - Σαᵢ, with the box and the ridge that the loss gives the costs Cᵢ = C·weights[i]."""

    matrix: KernelMatrix
    C: fmpq = field(default_factory=lambda: fmpq(1))
    loss: Loss = HINGE
    weights: Rationals | None = None
    order: Order = "file"

    def __post_init__(self) -> None:
        if not self.C > 0:
            raise InputError("C must be positive")
        if self.weights is not None:
            if self.weights.shape != (len(self),):
                raise InputError(f"there are {len(self)} examples but {self.weights.nearest.size} weights")
            if np.any(self.weights.compare(Rationals(np.zeros(len(self)))) < 0):
                raise InputError("weights must not be negative")

    def __len__(self) -> int:
        return len(self.matrix.examples.labels)

    @property
    def digest(self) -> str:
        return self.matrix.data.digest

    @cached_property
    def quadratic(self) -> Quadratic:
        size = len(self)
        costs = Rationals.full(size, self.C)
        if self.weights is not None:
            costs = Rationals.of_fractions(self.weights.exact() * self.C)
        hessian = self.matrix.hessian
        ridge = self.loss.ridge(costs)
        if ridge.nonzero().any():  # otherwise the problem shares the matrix's enclosures
            hessian = Hessian(hessian.gram, ridge)
        return reduced(hessian, Rationals.full(size, fmpq(1)), self.loss.box(costs), self.order)
