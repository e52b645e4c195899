"""The Hessian in whole numbers, as the checker in Coq will find it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import arb, ctx, fmpq, fmpz_mat

from verified.arithmetic.ladder import exclusive
from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.rationals import Floats, Objects, entries_of, map_objects
from verified.coq.covered import refusal
from verified.coq.stated import StatedProblem
from verified.problem.svm import Kernel

_RBF_BITS = 112
_RBF_TOLERANCE = fmpq(1, 2**95)  # proofs/checker/kernels.v encloses exp to 2⁻⁹⁶
_FLOAT_RANGE = 1e120  # the hints are found in floats, which must hold the squares of such numbers


@dataclass(frozen=True, eq=False)
class WholeHessian:
    """entries/resolution is the Hessian within `tolerance`. `denominator` makes every feature whole."""

    entries: Objects
    resolution: int
    tolerance: fmpq
    denominator: int

    @cached_property
    def diagonal(self) -> Objects:
        return self.entries.diagonal() * fmpq(1, self.resolution)

    @cached_property
    def floats(self) -> Floats:
        return (self.entries / self.resolution).astype(np.float64)


def common_denominator(numbers: Iterable[fmpq]) -> int:
    return math.lcm(*{int(number.q) for number in numbers})


def floors(numbers: Objects) -> Objects:
    return map_objects(lambda number: int(fmpq(number).floor()), numbers)


def nearest_floats(numbers: Objects) -> Floats:
    return map_objects(nearest_float, numbers).astype(np.float64)


def whole_hessian(problem: StatedProblem) -> WholeHessian:
    denominator = common_denominator(problem.rows.ravel().tolist())
    points = floors(problem.rows * denominator)
    if problem.kernel is None:
        kernel = points
        unit = denominator
    else:
        kernel, unit = _whole_kernel(problem.kernel, points, denominator)
    offset = problem.bias**2
    resolution = math.lcm(unit, common_denominator([offset, *problem.ridges]))
    entries = kernel * (resolution // unit) + int(offset * resolution)
    entries *= np.outer(problem.signs, problem.signs)
    entries[np.diag_indices(len(problem))] += floors(problem.ridges * resolution)
    is_rbf = problem.kernel is not None and problem.kernel.name == "rbf"
    hessian = WholeHessian(entries, resolution, _RBF_TOLERANCE if is_rbf else fmpq(0), denominator)
    _require_usable(problem, hessian)
    return hessian


def _whole_kernel(kernel: Kernel, points: Objects, denominator: int) -> tuple[Objects, int]:
    """Return the kernel's matrix times a whole number, and that number."""
    matrix = fmpz_mat(len(points), points.shape[1], points.ravel().tolist())
    dots = map_objects(int, entries_of(matrix * matrix.transpose()))
    if kernel.gamma is None:
        return dots, denominator**2
    slope = kernel.gamma / denominator**2
    if kernel.degree is not None and kernel.coef0 is not None:
        unit = common_denominator([slope, kernel.coef0])
        return (dots * int(slope * unit) + int(kernel.coef0 * unit)) ** kernel.degree, unit**kernel.degree
    distances = np.add.outer(dots.diagonal(), dots.diagonal()) - 2 * dots

    def decayed(distance: int) -> int:
        exponent = min(slope * distance, fmpq(_RBF_BITS))
        return int((arb(-exponent).exp() * 2**_RBF_BITS).mid().floor().unique_fmpz())

    with exclusive(), ctx.workprec(2 * _RBF_BITS):
        return map_objects(decayed, distances), 2**_RBF_BITS


def _require_usable(problem: StatedProblem, hessian: WholeHessian) -> None:
    for index, entry in enumerate(hessian.diagonal):
        if entry == 0:
            raise refusal(f"a zero on the Hessian's diagonal, as coordinate {index + 1} has")
    sides = problem.upper - problem.lower
    sizes = nearest_floats(np.concatenate([hessian.diagonal, sides[sides != 0]]))
    others = nearest_floats(np.concatenate([problem.linear, problem.lower]))
    if sizes.min() < 1 / _FLOAT_RANGE or max(sizes.max(), np.abs(others).max()) > _FLOAT_RANGE:
        raise refusal(f"numbers beyond {1 / _FLOAT_RANGE:.0e} to {_FLOAT_RANGE:.0e}")
