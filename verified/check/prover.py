"""Proofs that a form is positive definite, with precision that rises as needed."""

import numpy as np

from verified.arithmetic.ball import Arithmetic, Ball, Definiteness
from verified.arithmetic.ladder import Ladder
from verified.arithmetic.rationals import Floats, Indices
from verified.check.chain import chain_entries, prove_by_blocks
from verified.check.form import Form
from verified.memory import fits_in_memory
from verified.problem.hessian import Hessian
from verified.problem.normalized import NormalizedHessian

# More precision is tried while (entries of the matrix) × (bytes per entry) stays below this.
_MOST_BYTES = 2500**2 * 132
_MOST_CHAIN_BYTES = 1500**2 * 132


class Prover:
    """Proves forms on one Hessian. `used` names the arithmetics that finished a proof."""

    def __init__(self, hessian: Hessian, ladder: Ladder) -> None:
        self.hessian, self.ladder = hessian, ladder
        self.used: set[str] = set()
        self._interaction: dict[Arithmetic, Ball] = {}

    def proves(self, form: Form) -> bool:
        """Return True only if the form is positive definite. False means only "not proved"."""
        keep = np.arange(len(self.hessian)) if form.keep is None else form.keep
        if len(keep) == 0 or self._diagonal_suffices(form, keep):
            return True
        by_blocks = self.hessian.low_rank and (form.coupling != 0 or len(keep) > 200)
        for rung, arithmetic in enumerate(self.ladder):
            if by_blocks:
                outcome = self._by_blocks(form, keep, arithmetic)
            elif rung == 0 or self._affordable(form, keep, arithmetic):
                outcome = arithmetic.prove_definite(
                    self._matrix(form, keep, self.hessian.normalized(arithmetic))
                )
            else:
                break
            if outcome is Definiteness.PROVED:
                self.used.add(arithmetic.name)
                return True
            if outcome is Definiteness.HOPELESS:
                break
        return False

    def _diagonal_suffices(self, form: Form, keep: Indices) -> bool:
        """Use only H ⪰ 0 and ‖T‖² <= p(p - 1)/2, which hold at any scale."""
        damped = form.damping is None or np.all(np.abs(form.damping) <= 1)
        if form.groups or not (damped and form.curvature >= 0 and form.coupling >= 0):
            return False
        size = len(self.hessian)
        most = (self.ladder[0].enclose(form.coupling) * (size * (size - 1) // 2)).upper()
        return bool(np.all(form.diagonal[keep] > most))

    def _affordable(self, form: Form, keep: Indices, arithmetic: Arithmetic) -> bool:
        needed = len(keep) * (len(self.hessian) if form.coupling else len(keep)) * arithmetic.bytes_per_entry
        return needed <= _MOST_BYTES and fits_in_memory(8 * needed)

    def _by_blocks(self, form: Form, keep: Indices, arithmetic: Arithmetic) -> Definiteness:
        precise, fast = self.hessian.normalized(arithmetic), self.hessian.normalized(self.ladder[0])
        if precise is fast:
            return prove_by_blocks(form, keep, fast, fast)
        each, total = (entries * arithmetic.bytes_per_entry for entries in chain_entries(form, fast))
        outcome = Definiteness.UNDECIDED
        if each <= _MOST_CHAIN_BYTES / 20:
            outcome = prove_by_blocks(form, keep, precise, fast)
        if outcome is Definiteness.UNDECIDED and total <= _MOST_CHAIN_BYTES:
            return prove_by_blocks(form, keep, precise, precise)
        return outcome

    def _matrix(self, form: Form, keep: Indices, hessian: NormalizedHessian) -> Ball:
        arithmetic, size = hessian.arithmetic, len(keep)
        interaction = self._interaction_matrix(hessian, keep, form.damping) if form.coupling else None
        label, eta = np.full(hessian.size, -1), np.zeros(hessian.size)
        for number, (weight, group) in enumerate(form.groups):
            label[group.members], eta[group.members] = number, weight

        def rows(part: slice) -> Ball:
            own = keep[part]
            entries = hessian.block(own, keep)
            result = entries * form.curvature + np.where(own[:, None] == keep, form.diagonal[own, None], 0.0)
            if form.groups:
                result -= entries * np.where(label[own, None] == label[keep], eta[own, None], 0.0)
            return result if interaction is None else result - interaction[part] * form.coupling

        return arithmetic.by_rows((size, size), rows)

    def _interaction_matrix(self, hessian: NormalizedHessian, keep: Indices, damping: Floats | None) -> Ball:
        """Enclose Tᵀ diag(damping)² T on the kept columns."""
        arithmetic, plain = hessian.arithmetic, damping is None and len(keep) == hessian.size
        if plain and arithmetic in self._interaction:
            return self._interaction[arithmetic]

        def rows(part: slice) -> Ball:
            own = hessian.indices[part]
            entries = (hessian.rows(part) if plain else hessian.block(own, keep)).where(keep < own[:, None])
            return entries if damping is None else entries * damping[part, None]

        result = arithmetic.by_rows((hessian.size, len(keep)), rows).gram()
        if plain:
            self._interaction[arithmetic] = result
        return result
