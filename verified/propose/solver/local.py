"""The problem as seen from an exact point, so that floats near that point keep all their digits."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from verified.arithmetic.numbers import parse_rational
from verified.arithmetic.rationals import Floats, Indices, Mask, Rationals
from verified.check.optimum.reference import Reference
from verified.propose.solver.hessian import DenseFloats, FloatHessian
from verified.propose.solver.kinks import FloatKinks
from verified.propose.solver.program import Program

_SHORT = 4  # digits of a multiplier: rounding to them costs a bound under 0.1%
_FULL = 17  # digits that tell any two floats apart


@dataclass(frozen=True, eq=False)
class Local(Program):
    """A quadratic on a box, in normalized coordinates, with no coupling."""

    floats: FloatHessian

    @staticmethod
    def around(reference: Reference, floats: FloatHessian) -> Local:
        box = reference.problem.box
        below, above = (room.approx() for room in reference.rooms(reference.point))
        low, high = np.where(box.has_lower, -below, -np.inf), np.where(box.has_upper, above, np.inf)
        return Local(floats, reference.gradient.approx(), low, high, kinks=_float_kinks(reference))

    def restricted(self, rows: Indices) -> Local:
        """Return the problem with all other coordinates held at 0."""
        return self.on_rows(rows, DenseFloats(self.floats.block(rows)))

    def on_rows(self, rows: Indices | slice, floats: FloatHessian) -> Local:
        """Return the same, given its matrix."""
        kinks = self.kinks and self.kinks[rows]
        return Local(floats, self.slope[rows], self.low[rows], self.high[rows], kinks=kinks)

    @property
    def inside(self) -> Mask:
        piece = self.piece()
        return (piece.low < 0) & (piece.high > 0)


def _float_kinks(reference: Reference) -> FloatKinks | None:
    kinks = reference.kinks
    if not kinks.present.any():
        return None
    corner = np.where(kinks.present, -reference.point.nearest * reference.scale.approx(), 0.0)
    return FloatKinks(corner, kinks.slopes(-1).approx(), kinks.slopes(1).approx())


def decimal(value: float, digits: int = _SHORT) -> fmpq:
    """Return a short decimal near a float."""
    return parse_rational(f"{value:.{digits - 1}e}")


def displaced(reference: Reference, local: Local, offset: Floats, digits: int = _FULL) -> Rationals:
    """Return an exactly feasible point near z + offset, exactly on each bound or kink that this is on."""
    box = reference.problem.box
    on_lower, on_upper = offset <= local.low, offset >= local.high
    moved = np.flatnonzero((offset != 0) & ~on_lower & ~on_upper)
    steps = (offset / reference.scale.approx())[moved]
    entries, nearest = reference.point.exact().copy(), reference.point.nearest.copy()
    entries[moved] += np.array([decimal(step, digits) for step in steps], dtype=object)
    if local.kinks is not None:
        entries[local.kinks.present & (offset == local.kinks.corner)] = fmpq(0)
    nearest[moved] = Rationals.of_fractions(entries[moved]).nearest
    return box.clip(Rationals(nearest, entries).replaced(on_lower, box.lower).replaced(on_upper, box.upper))
