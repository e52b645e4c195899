"""The expected decrease of a sweep in a random order (docs/theory/rates.md, "Shuffled sweeps")."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from flint import fmpq

from verified.arithmetic.ball import Ball
from verified.arithmetic.rationals import Floats
from verified.check.definiteness.form import Form
from verified.check.evidence import require
from verified.check.rates.order import FixedOrder
from verified.problem.hessian import Hessian
from verified.problem.normalized import NormalizedHessian

_LARGEST_FILLED = 1000  # up to here sparse data get the whole matrix P, which is up to twice as sharp
# The power method's steps towards the best v, and a floor that keeps v positive. They affect sharpness only.
_POWER_STEPS, _LEAST_WEIGHT = 8, 1e-6


class ShuffledOrder(FixedOrder):
    """Replaces TᵀWT by P, the mean of (I + T)W(I + T)ᵀ over all orders. μ is the theory's κ.

    A level is then a range of the gap at the start of a sweep, and a decrease is an expected one.
    """

    def decrease(self, theta: fmpq, mu: fmpq) -> fmpq:
        require(mu >= 1, "μ must be at least 1 for shuffled sweeps")
        return (1 - theta) / mu

    def identified(self, margins: Floats, high: fmpq, theta: fmpq, mu: fmpq) -> tuple[Floats | None, None]:
        """Return a damping of at least √W for starts with Δ <= high. Every coordinate is kept."""
        enclose = self.hessian.arithmetic.enclose
        step = enclose(4 * high / mu).sqrt()
        row_norms = (enclose(self.hessian.row_squares) + 1.0).sqrt()
        slack = np.maximum((margins - enclose(2 * high).sqrt() - row_norms * step).lower(), 0.0)
        if not slack.any():
            return None, None
        stiffness = enclose(slack) * (2 - 2 / mu) / step + 1.0
        return np.minimum((1.0 / stiffness.sqrt()).upper(), 1.0), None

    def spread(self, damping: Floats | None) -> Ball:
        """Enclose a diagonal of at least P - (H + I/2)W(H + I/2)/3, where W = diag(damping)²."""
        hessian = self.hessian
        if damping is None:
            return hessian.arithmetic.enclose(hessian.row_squares) / 6.0 + 0.25
        weights = hessian.arithmetic.enclose(damping) * damping
        return hessian.squares_times(weights) / 6.0 + weights * 0.25

    def covering(self, form: Form) -> Form:
        """Return a form whose definiteness gives that of `form` with P in place of TᵀWT."""
        diagonal = (form.diagonal - self.spread(form.damping) * form.coupling).lower()
        coupling = float((self.hessian.arithmetic.enclose(form.coupling) / 3.0).upper())
        return replace(form, diagonal=diagonal, coupling=coupling, shuffled=True)


class SparseShuffledOrder(ShuffledOrder):
    """Needs only products with H, since H ⪯ ΛI gives (H + I/2)² ⪯ (Λ + 1)H + I/4. It takes W = I."""

    @cached_property
    def largest(self) -> float:
        """Λ >= ‖H‖, as 1 + max (Nv)ᵢ/vᵢ for N = |H - I|. Any v > 0 will do."""
        enclose, weights = self.hessian.arithmetic.enclose, np.ones(self.hessian.size)
        for _ in range(_POWER_STEPS):
            image = weights + self.hessian.coupling_times(weights).upper()
            weights = np.fmax(image / image.max(), _LEAST_WEIGHT)
        return float((self.hessian.coupling_times(weights) / enclose(weights) + 1.0).upper().max())

    def identified(self, margins: Floats, high: fmpq, theta: fmpq, mu: fmpq) -> tuple[None, None]:
        return None, None

    def covering(self, form: Form) -> Form:
        enclose, coupled = self.hessian.arithmetic.enclose, super().covering(form)
        curvature = float((form.curvature - (enclose(self.largest) + 1.0) * coupled.coupling).lower())
        diagonal = (coupled.diagonal - enclose(coupled.coupling) * 0.25).lower()
        return replace(form, curvature=curvature, diagonal=diagonal, coupling=0.0)


def shuffled_order(hessian: Hessian, enclosure: NormalizedHessian) -> ShuffledOrder:
    products_only = hessian.matrix_free and len(hessian) > _LARGEST_FILLED
    return (SparseShuffledOrder if products_only else ShuffledOrder)(enclosure)
