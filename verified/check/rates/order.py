"""The term TᵀT of a form, for one order or for all at once (docs/theory/rates.md, "Every order")."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from flint import fmpq

from verified.arithmetic.ball import Ball
from verified.arithmetic.rationals import Floats, Indices, Rationals
from verified.check.definiteness.form import Form
from verified.check.evidence import require
from verified.problem.normalized import NormalizedHessian


class FixedOrder:
    def __init__(self, hessian: NormalizedHessian) -> None:
        self.hessian = hessian

    @cached_property
    def column_norms(self) -> Floats:
        """Upper bounds on the norm of each column of T."""
        return self.hessian.squares_below.sqrt().upper()

    def decrease(self, theta: fmpq, mu: fmpq) -> fmpq:
        """Return the decrease that a definite form with these multipliers proves."""
        require(mu > 0, "μ must be positive")
        return (1 - theta) / (1 - theta + mu)

    def identified(
        self, margins: Floats, high: fmpq, theta: fmpq, mu: fmpq
    ) -> tuple[Floats | None, Indices | None]:
        """Return a form's damping and kept coordinates for the sweeps that end with Δ <= high."""
        slack, step = self.identified_slack(margins, high, mu / (1 - theta))
        if not slack.any():
            return None, None
        damping = (1.0 / (self.hessian.arithmetic.enclose(slack) * 2.0 / step + 1.0).sqrt()).upper()
        return np.minimum(damping, 1.0), np.flatnonzero(slack == 0)

    def identified_slack(self, margins: Floats, high: fmpq, ratio: fmpq) -> tuple[Floats, float]:
        """Return k and σ for sweeps with ratio·dec < Δ(y) <= high.

        Such a sweep has ‖s‖ <= σ. Where kᵢ > 0, update i ends on the optimal bound with |hᵢ| >= kᵢ.
        """
        enclose = self.hessian.arithmetic.enclose
        step = float(enclose(2 * high / ratio).sqrt().upper())
        slack = margins - enclose(2 * high).sqrt() - enclose(self.column_norms) * step
        return np.maximum(slack.lower(), 0.0), step

    def covering(self, form: Form) -> Form:
        """Return a form whose definiteness gives that of `form` in every order that is covered."""
        return form


class AnyOrder(FixedOrder):
    """Replaces TᵀWT by a diagonal matrix that lies above it in every order."""

    def __init__(self, hessian: NormalizedHessian, weights: Rationals | None) -> None:
        super().__init__(hessian)
        self.weights = weights
        if weights is not None:
            require(weights.shape == (hessian.size,), f"the order's weights must have {hessian.size} entries")
            require(
                np.all(weights.compare(Rationals(np.zeros(hessian.size))) > 0), "a weight is not positive"
            )

    @cached_property
    def column_norms(self) -> Floats:
        return (self.hessian.squares_below + self.hessian.squares_above).sqrt().upper()

    def majorant(self, damping: Floats | None) -> Ball:
        """Enclose u with Tᵀ diag(damping)² T ⪯ diag(u) in every order, for damping in [0, 1]."""
        hessian = self.hessian
        if self.weights is None:
            return hessian.squares_below.sum() * np.ones(hessian.size)
        reach = self._reach if damping is None else self._reach * damping * damping
        return hessian.coupling_times(reach) * self.weights

    @cached_property
    def _reach(self) -> Ball:
        assert self.weights is not None
        return self.hessian.coupling_times(1.0 / self.hessian.arithmetic.enclose(self.weights))

    def covering(self, form: Form) -> Form:
        diagonal = (form.diagonal - self.majorant(form.damping) * form.coupling).lower()
        return replace(form, diagonal=diagonal, coupling=0.0, damping=None)
