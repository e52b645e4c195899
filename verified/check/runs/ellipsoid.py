"""An ellipsoid that holds a run's error through linear maps, without wrapping (docs/theory/runs.md)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from verified.arithmetic.ball import Ball
from verified.arithmetic.normwise import centred, frobenius, rough_product
from verified.arithmetic.rationals import Floats
from verified.check.runs.approx_run import approx_inverse

_LEAST_WEIGHT = 1e-15  # any positive weights are sound, and none may be 0


@dataclass(frozen=True, eq=False)
class Ellipsoid:
    """The vectors d with (vᵀd)² <= vᵀPv for every v, for some P in `shape`."""

    shape: Ball

    @staticmethod
    def of_energy(block: Ball, shift: float) -> Ellipsoid:
        """Return an ellipsoid that holds each d with dᵀ(H + shift·I)d <= 1, for H ⪰ 0 and shift > 0."""
        identity, enclose = np.eye(len(block)), block.arithmetic.enclose
        matrix = block + shift * identity
        inverse = enclose(approx_inverse(matrix.approx()))
        blur = frobenius(rough_product(matrix, inverse) - identity) / shift
        return Ellipsoid(inverse + np.diag(np.full(len(block), blur.upper())))

    @cached_property
    def radius(self) -> Ball:
        """Its upper end bounds ‖d‖."""
        return frobenius(self.shape).sqrt()

    def widths(self, rows: Ball) -> Ball:
        """The upper ends bound |vᵀd| for each row v."""
        return (rows @ self.shape).dot(rows).sqrt()

    def energy(self, block: Ball) -> Ball:
        """Its upper end bounds √(dᵀHd), for H ⪰ 0."""
        flat = [each.rearranged(np.ravel) for each in (block, self.shape)]
        return rough_product(flat[0][None, :], flat[1][:, None])[0, 0].sqrt()

    def mapped(self, matrix: Floats, noise: Ellipsoid, size: float, stray: float = 0.0) -> Ellipsoid:
        """Return one that holds Ad + size·n + e, for d in this one, n in `noise` and ‖e‖ <= stray."""
        enclose = self.shape.arithmetic.enclose
        image = rough_product(rough_product(enclose(matrix), self.shape), enclose(matrix.T))
        axes = np.array([np.sqrt(np.linalg.norm(image.approx())), size * noise.radius.approx(), stray])
        weights = enclose(np.fmax(axes / axes.max(), _LEAST_WEIGHT))  # so the longest axes just add up
        factors = weights.sum() / weights  # Cauchy–Schwarz: (Σa)² <= Σw·Σ(a²/w), for any w > 0
        middle, blur = centred(image * factors[0] + noise.shape * (factors[1] * size * size))
        extra = blur + factors[2] * stray * stray
        return Ellipsoid(enclose(middle) + np.diag(np.full(len(middle), extra.upper())))
