"""The problem as seen from an exact point, so that floats near that point keep all their digits."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from verified.arithmetic.numbers import parse_rational
from verified.arithmetic.rationals import Floats, Indices, Mask, Rationals
from verified.check.optimum.reference import Reference
from verified.propose.solver.hessian import DenseFloats, FloatHessian
from verified.propose.solver.program import Program

_SHORT = 4  # digits of a multiplier: rounding to them costs a bound under 0.1%
_FULL = 17  # digits that tell any two floats apart


@dataclass(frozen=True, eq=False)
class Local(Program):
    """A box quadratic in normalized coordinates, with no coupling."""

    floats: FloatHessian

    @staticmethod
    def around(reference: Reference, floats: FloatHessian) -> Local:
        box = reference.problem.box
        below, above = (room.approx() for room in reference.rooms(reference.point))
        low, high = np.where(box.has_lower, -below, -np.inf), np.where(box.has_upper, above, np.inf)
        return Local(floats, reference.gradient.approx(), low, high)

    def restricted(self, rows: Indices) -> Local:
        """Return the problem with all other coordinates held at 0."""
        return Local(DenseFloats(self.floats.block(rows)), self.slope[rows], self.low[rows], self.high[rows])

    @property
    def inside(self) -> Mask:
        return (self.low < 0) & (self.high > 0)


def decimal(value: float, digits: int = _SHORT) -> fmpq:
    """Return a short decimal near a float."""
    return parse_rational(f"{value:.{digits - 1}e}")


def displaced(reference: Reference, local: Local, offset: Floats, digits: int = _FULL) -> Rationals:
    """Return an exactly feasible point near z + offset, exactly on each bound that the offset reaches."""
    box = reference.problem.box
    on_lower, on_upper = offset <= local.low, offset >= local.high
    moved = np.flatnonzero((offset != 0) & ~on_lower & ~on_upper)
    steps = (offset / reference.scale.approx())[moved]
    entries, nearest = reference.point.exact().copy(), reference.point.nearest.copy()
    entries[moved] += np.array([decimal(step, digits) for step in steps], dtype=object)
    nearest[moved] = Rationals.of_fractions(entries[moved]).nearest
    return box.clip(Rationals(nearest, entries).replaced(on_lower, box.lower).replaced(on_upper, box.upper))
