"""A box quadratic as a user states it."""

from __future__ import annotations

import hashlib
import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from flint import fmpq

from verified.arithmetic.rationals import Mask, Rationals, map_objects
from verified.arithmetic.sparse import SparseRationals, Table
from verified.errors import InputError
from verified.problem.bounds import Box
from verified.problem.canonical import row_lines
from verified.problem.gram import factor_gram
from verified.problem.hessian import Hessian
from verified.problem.matrix import proved_hessian
from verified.problem.quadratic import Order, Quadratic, reduced


@dataclass(frozen=True, eq=False)
class BoxProblem:
    """min ½xᵀ(Q + diag ridge)x - aᵀx + Σl1ᵢ|xᵢ| on a box. Q is `matrix`, or matrix·matrixᵀ if `factored`.

    `shift` is a further ridge that is not part of the data, and so not of the digest. `l1` is None if all
    its weights are 0.
    """

    matrix: Table
    factored: bool
    ridge: Rationals
    linear: Rationals
    box: Box
    order: Order = "file"
    shift: fmpq = field(default_factory=fmpq)
    l1: Rationals | None = None

    def __post_init__(self) -> None:
        if self.shift < 0:
            raise InputError("ridge must not be negative")

    @staticmethod
    def of(
        *,
        a: object,
        upper: object,
        Q: object = None,
        factor: object = None,
        lower: object = 0,
        ridge: object = 0,
        l1: object = 0,
        order: Order = "file",
    ) -> BoxProblem:
        """Read arrays or nested lists exactly. One number stands for all, and None for no bound."""
        if (Q is None) == (factor is None):
            raise InputError("give exactly one of Q and factor")
        name = "factor" if Q is None else "Q"
        matrix: Table
        if isinstance(factor, SparseRationals):  # it may state any width at no cost
            matrix = factor.on_columns(factor.used_columns())
        else:
            matrix = _named(name, factor if Q is None else Q)
        if len(matrix.shape) != 2 or len(matrix) == 0 or (factor is None and len(set(matrix.shape)) > 1):
            raise InputError(f"{name} must be a {'' if Q is None else 'square '}matrix with at least one row")
        size = len(matrix)
        lows, has_lower = _side("lower", lower, size, -math.inf)
        highs, has_upper = _side("upper", upper, size, math.inf)
        if np.any(crossed := has_lower & has_upper & (lows.compare(highs) > 0)):
            raise InputError(f"lower exceeds upper at coordinate {np.argmax(crossed) + 1}")
        ridges = _vector("ridge", ridge, size)
        if np.any(ridges.compare(Rationals(np.zeros(size))) < 0):
            raise InputError("ridge must not be negative")
        weights = _vector("l1", l1, size)
        if np.any(weights.signs() < 0):
            raise InputError("l1 must not be negative")
        box = Box(lows, highs, has_lower, has_upper)
        linear = _vector("a", a, size)
        return BoxProblem(
            matrix, Q is None, ridges, linear, box, order, l1=weights if weights.nonzero().any() else None
        )

    def __len__(self) -> int:
        return len(self.linear)

    @cached_property
    def quadratic(self) -> Quadratic:
        """The reduced problem. Raises InputError unless the matrix is proved symmetric and semidefinite."""
        ridge = Rationals.of_fractions(self.ridge.exact() + self.shift)
        if self.factored:
            hessian = Hessian(factor_gram(self.matrix, np.ones(len(self))), ridge)
        else:
            hessian = proved_hessian(self.matrix.dense(), ridge, "Q", 'give its "factor" instead')
        return reduced(hessian, self.linear, self.box, self.order, self.l1)

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of the canonical content (docs/format.md, "Digests")."""
        digest = hashlib.sha256(b"factor\n" if self.factored else b"Q\n")
        lower = np.where(self.box.has_lower, self.box.lower.exact(), "-inf")
        upper = np.where(self.box.has_upper, self.box.upper.exact(), "inf")
        columns = [self.ridge.exact(), self.linear.exact(), lower, upper]
        if self.l1 is not None:
            digest.update(b"l1\n")
            columns.append(self.l1.exact())
        for row, *rest in zip(row_lines(self.matrix), *columns, strict=True):
            digest.update((row + "".join(f" {entry}" for entry in rest).encode())[1:] + b"\n")
        return digest.hexdigest()


def _named(name: str, values: object) -> Rationals:
    try:
        return Rationals.of(values)
    except ValueError as error:
        ragged = "[" in str(error)[:1] or not isinstance(error, InputError)
        raise InputError(f"{name}: {'its rows differ in length' if ragged else error}") from None


def _vector(name: str, values: object, size: int) -> Rationals:
    vector = _named(name, values)
    if vector.shape == ():
        return vector[None][np.zeros(size, dtype=np.intp)]
    if vector.shape != (size,):
        raise InputError(f"{name} must be one number or a list of {size}, not of shape {vector.shape}")
    return vector


def _side(name: str, values: object, size: int, infinity: float) -> tuple[Rationals, Mask]:
    def is_infinite(value: object) -> bool:
        spelled = str(value).strip().lower().removeprefix("+").removesuffix("inity")
        return value is None or spelled == str(infinity)

    entries = np.array(values, dtype=object)
    missing = map_objects(is_infinite, entries).astype(bool)
    return _vector(name, np.where(missing, 0, entries), size), ~np.broadcast_to(missing, size)
