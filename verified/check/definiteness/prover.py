"""Proofs that a form is positive definite, with precision that rises as needed."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np

from verified.arithmetic import weak_directions
from verified.arithmetic.ball import Arithmetic, Ball, Definiteness, row_slices
from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.ladder import Ladder
from verified.arithmetic.rationals import Floats, Indices
from verified.check.definiteness.chain import chain_entries, prove_by_blocks
from verified.check.definiteness.form import Form
from verified.memory import fits_in_memory, require_memory
from verified.problem.hessian import Hessian
from verified.problem.normalized import NormalizedHessian
from verified.progress import announce

# More precision is tried while (entries of the matrix) × (bytes per entry) stays below this.
_MOST_BYTES = 2500**2 * 132
_MOST_CHAIN_BYTES = 1500**2 * 132
_SOFTER = (2.0**-7, 2.0**-13)  # shares of H, whose rounding then no longer hides a tiny diagonal
_PANEL = 256  # columns of T that are multiplied at once: enough for BLAS, and few enough to skip most zeros
_LONG_PROOF = 4000  # coordinates, from which a proof takes seconds and each matrix counts

Tiles = Callable[[int, int], Ball]  # from the first row and column of a tile on or below the diagonal


class Prover:
    """Proves forms on one Hessian. If it `softens`, it tries less of H before it takes more bits."""

    def __init__(self, hessian: Hessian, ladder: Ladder, softens: bool = False) -> None:
        self.hessian, self.ladder = hessian, ladder
        self.softens = softens
        self._interaction: dict[tuple[Arithmetic, bool], Tiles] = {}

    def proves(self, form: Form) -> bool:
        """Return True only if the form is positive definite. False means only "not proved".

        A form that says the same of every coordinate is a fact about H alone, which problems that differ
        only in C share. So its proof is remembered with the Hessian.
        """
        plain = not form.groups and form.damping is None and form.keep is None and len(form.diagonal)
        if not (plain and np.all(form.diagonal == form.diagonal[0])):
            return self._proves(form)
        fact = (
            tuple(self.ladder),
            self.softens,
            *(vars(form) | {"diagonal": float(form.diagonal[0])}).values(),
        )
        if fact not in self.hessian.proved and self._proves(form):
            self.hessian.proved.add(fact)
        return fact in self.hessian.proved

    def _proves(self, form: Form) -> bool:
        keep = np.arange(len(self.hessian)) if form.keep is None else form.keep
        if len(keep) == 0 or self._diagonal_suffices(form, keep):
            return True
        for rung, outcome in enumerate(self._attempts(form, keep)):
            if outcome is not Definiteness.UNDECIDED:
                return outcome is Definiteness.PROVED
            if rung == 0 and self.softens and self._proves_softened(form, keep):
                return True
        return False

    def _proves_softened(self, form: Form, keep: Indices) -> bool:
        """As H ⪰ 0, less of it only lowers a form."""
        softer = (replace(form, curvature=min(form.curvature, form.curvature * share)) for share in _SOFTER)
        return any(next(self._attempts(each, keep)) is Definiteness.PROVED for each in softer)

    def _attempts(self, form: Form, keep: Indices) -> Iterator[Definiteness]:
        if self.hessian.low_rank and (form.coupling != 0 or len(keep) > 200):
            return (self._by_blocks(form, keep, arithmetic) for arithmetic in self.ladder)
        return self._dense_attempts(form, keep)

    def _dense_attempts(self, form: Form, keep: Indices) -> Iterator[Definiteness]:
        first = self.ladder[0]
        require_memory(2 * len(keep) ** 2 * first.bytes_per_entry, f"a proof on {len(keep):,} coordinates")
        matrix = self._matrix(form, keep, self.hessian.normalized(first))
        if len(keep) >= _LONG_PROOF:
            announce(f"proving a matrix of {len(keep):,} rows definite")
        yield first.prove_definite(matrix)
        for rung, arithmetic in enumerate(self.ladder[1:], 1):
            if not self._affordable(form, keep, arithmetic):
                return
            announce(f"proving a matrix of {len(keep):,} rows definite in {arithmetic.name}")
            hessian = self.hessian.normalized(arithmetic)
            if rung == 1 and first is FLOAT64:
                yield weak_directions.prove_definite(matrix, partial(self._times, form, keep, hessian))
            yield arithmetic.prove_definite(self._matrix(form, keep, hessian))

    def _diagonal_suffices(self, form: Form, keep: Indices) -> bool:
        """Use only H ⪰ diag τ and ‖T‖² <= p(p - 1)/2 or ‖H‖ <= p, which hold at any scale."""
        damped = form.damping is None or np.all(np.abs(form.damping) <= 1)
        if form.groups or not (damped and form.curvature >= 0 and form.coupling >= 0):
            return False
        size = len(self.hessian)
        squared_norm = (size + 1) * size + 1 if form.shuffled else size * (size - 1) // 2
        most = (self.ladder[0].enclose(form.coupling) * squared_norm).upper()
        least = form.diagonal[keep]
        if self.hessian.ridge.nonzero().any():
            extra = self.hessian.normalized(self.ladder[0]).extra_diagonal(keep)
            least = np.maximum(least, (extra * form.curvature + least).lower())
        return bool(np.all(least > most))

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
        interaction = self._interaction_tiles(hessian, keep, form) if form.coupling else None
        label, eta = np.full(hessian.size, -1), np.zeros(hessian.size)
        for number, (weight, group) in enumerate(form.groups):
            label[group.members], eta[group.members] = number, weight

        def tile(rows: slice, columns: slice) -> Ball:
            own, other = keep[rows], keep[columns]
            entries = hessian.block(own, other)
            result = entries * form.curvature
            if rows == columns:
                result += np.diag(form.diagonal[own])
            if form.groups:
                result -= entries * np.where(label[own, None] == label[other], eta[own, None], 0.0)
            if len(keep) >= _LONG_PROOF and not columns.start:
                announce(f"forming a matrix to prove definite, row {rows.start:,} of {len(keep):,}")
            return (
                result
                if interaction is None
                else result - interaction(rows.start, columns.start) * form.coupling
            )

        return hessian.arithmetic.symmetric(len(keep), tile, _PANEL)

    def _times(self, form: Form, keep: Indices, hessian: NormalizedHessian, columns: Floats) -> Ball:
        """Enclose the form's matrix times a few columns, with no product of two large matrices."""
        if not form.coupling:
            return self._matrix(form, keep, hessian) @ columns
        lower = _damped_lower(hessian, keep, form, 0)
        coupled = lower.T @ (lower @ columns) * form.coupling
        return self._matrix(replace(form, coupling=0.0), keep, hessian) @ columns - coupled

    def _interaction_tiles(self, hessian: NormalizedHessian, keep: Indices, form: Form) -> Tiles:
        """Enclose Tᵀ diag(damping)² T on the kept columns. The plain one is kept, unless it is large."""
        if form.damping is not None or len(keep) < hessian.size or hessian.size >= _LONG_PROOF:
            return _interaction(hessian, keep, form)
        if (key := (hessian.arithmetic, form.shuffled)) not in self._interaction:
            hessian.rows(slice(0))  # so that all of H is kept too
            self._interaction[key] = cache(_interaction(hessian, keep, form))
        return self._interaction[key]


def _interaction(hessian: NormalizedHessian, keep: Indices, form: Form) -> Tiles:
    """Hold T as panels of columns, each without the rows above its first column, which are zero."""
    panels = {
        part.start: _damped_lower(hessian, keep[part], form, 0 if form.shuffled else keep[part.start])
        for part in row_slices(len(keep), 1, _PANEL)
    }

    def tile(row: int, column: int) -> Ball:
        later, earlier = panels[row], panels[column]
        return later.gram() if row == column else later.cross(earlier[len(earlier) - len(later) :])

    return tile


def _damped_lower(hessian: NormalizedHessian, keep: Indices, form: Form, first: int) -> Ball:
    """Enclose the columns `keep` of diag(damping)·T, or of its stand-in, from the row `first` on."""

    def rows(part: slice) -> Ball:
        own = hessian.indices[first:][part]
        entries = hessian.block(own, keep)
        if form.shuffled:
            entries += (keep == own[:, None]) / 2
        elif own[0] <= keep[-1]:
            entries = entries.where(keep < own[:, None])
        return entries if form.damping is None else entries * form.damping[own, None]

    return hessian.arithmetic.by_rows((hessian.size - first, len(keep)), rows)
