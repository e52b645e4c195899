"""A form on H = BBᵀ + diag(τ), proved block by block in O(pd²) (docs/theory/rates.md, "The linear kernel").

The state σ is the running sum of uᵢeᵢ, where uᵢ is bᵢ followed by its copies for the groups. The form
is a sum over blocks plus σᵀPσ at the end. Adding and subtracting σᵀPσ at each cut, for any P at all,
splits it into small forms; if each is definite, so is the whole.

A shuffled form's coupled rows are bᵢᵀσ + (τᵢ + ½)eᵢ with the final σ. The mixed terms of their squares
need one more running sum, of damping²·(τᵢ + ½)bᵢeᵢ, which comes last in the state.
"""

import numpy as np

from verified.arithmetic.ball import Ball, Definiteness
from verified.arithmetic.rationals import Floats, Indices
from verified.check.definiteness.form import Form
from verified.memory import require_memory
from verified.problem.factored import FactoredHessian
from verified.problem.normalized import NormalizedHessian
from verified.progress import announce

_SHRUNK = 1e-3
_TOKEN_COST = 1e-4  # it only lowers the form, and spares the Cholesky proof a zero on the diagonal
_MOST_LEADING_BLOCKS = 4
_BLOCKS_ANNOUNCED = 1000  # take a second or more


def chain_entries(form: Form, hessian: NormalizedHessian) -> tuple[int, int]:
    """Return about how many matrix entries one block has, and how many all blocks have."""
    assert isinstance(hessian, FactoredHessian)
    chain = _Chain(form, hessian.indices, hessian)
    blocks = chain.backward_blocks()
    each = (len(blocks[0]) + len(chain.costs)) ** 2
    return each, each * len(blocks)


def prove_by_blocks(
    form: Form, keep: Indices, first: NormalizedHessian, later: NormalizedHessian
) -> Definiteness:
    """Return PROVED only if the form is positive definite on `keep`.

    Rounding matters most at the last coordinates, where P is large. They are done with `first`; once
    P has shrunk, `later` takes over. If it does not shrink within a few blocks, the attempt ends.
    """
    assert isinstance(first, FactoredHessian) and isinstance(later, FactoredHessian)
    chain = _Chain(form, keep, first)
    hessian, after = first, chain.final_cost(first)
    initial = np.abs(after.approx())
    for done, rows in enumerate(chain.backward_blocks()):
        if hessian is not later and done == _MOST_LEADING_BLOCKS:
            return Definiteness.UNDECIDED
        if done % _BLOCKS_ANNOUNCED == _BLOCKS_ANNOUNCED - 1:
            announce(f"proving a matrix definite, {rows[-1]:,} coordinates to go")
        block, pivots = chain.block_form(hessian, rows, after)
        arithmetic = hessian.arithmetic
        if rows[0] == 0:  # σ starts at 0
            block = block[:pivots, :pivots]
        else:
            hint = arithmetic.approx_schur(block, pivots)
            if hint is None:
                return chain.approx_outlook(later)
            if hessian is not later and chain.approx_has_shrunk(initial, hint.approx(), later):
                hessian, hint = later, later.arithmetic.enclose(_approx_lowered(hint.approx()))
            after = hint
            padded = np.concatenate([np.zeros(pivots, dtype=np.intp), np.arange(len(after))])
            is_state = np.arange(len(block)) >= pivots
            block = block - after[np.ix_(padded, padded)].where(is_state[:, None] & is_state)
        if len(block) and arithmetic.prove_definite(block) is not Definiteness.PROVED:
            return chain.approx_outlook(later)
    return Definiteness.PROVED


def _approx_lowered(hint: Floats) -> Floats:
    return hint - np.diag(1e-15 * np.abs(hint).sum(axis=1))


class _Chain:
    def __init__(self, form: Form, keep: Indices, hessian: FactoredHessian) -> None:
        self.form, self.size = form, hessian.size
        self.kept = np.isin(hessian.indices, keep)
        self.eta = np.zeros(self.size)
        # Each entry of the state: the feature it sums (-1 for the constant 1), its group, and its cost.
        width = hessian.gram.width
        features, groups, costs = [np.arange(width)], [np.full(width, -1)], [np.full(width, form.curvature)]
        self.label = np.full(self.size, -1)
        for number, (eta, group) in enumerate(form.groups):
            self.label[group.members] = number
            used = np.array([-1])
            if not group.alike:
                used = hessian.gram.features[group.members].used_columns()
                self.eta[group.members] = eta
            features.append(used)
            groups.append(np.full(len(used), number))
            costs.append(np.full(len(used), -eta))
        if form.shuffled:
            features.append(np.arange(width))
            groups.append(np.full(width, -1))
            costs.append(np.full(width, -_TOKEN_COST * abs(form.coupling)))
        self.features, self.groups, self.costs = map(np.concatenate, (features, groups, costs))
        needed = 40 * len(self.costs) ** 2 * hessian.arithmetic.bytes_per_entry
        require_memory(needed, f"a proof with {width:,} features and {len(form.groups):,} groups")

    def final_cost(self, hessian: FactoredHessian) -> Ball:
        costs, width = hessian.arithmetic.enclose(np.diag(self.costs)), hessian.gram.width
        if not self.form.shuffled:
            return costs
        first, last = np.eye(width, len(costs)), np.eye(width, len(costs), len(costs) - width)
        moments = hessian.moments(self._weights(hessian, hessian.indices))
        leading = np.arange(len(costs)) < width
        padded = moments[np.ix_(self.features, self.features)].where(leading[:, None] & leading)
        return costs - (padded + (first.T @ last + last.T @ first)) * self.form.coupling

    def _weights(self, hessian: FactoredHessian, rows: Indices) -> Ball:
        damping = np.ones(len(rows)) if self.form.damping is None else self.form.damping[rows]
        return hessian.arithmetic.enclose(damping) * damping

    def backward_blocks(self) -> list[Indices]:
        length = max(64, len(self.costs))
        return [np.arange(max(0, end - length), end) for end in range(self.size, 0, -length)]

    def block_form(self, hessian: FactoredHessian, rows: Indices, after: Ball) -> tuple[Ball, int]:
        """Enclose the block's terms plus σ_outᵀ·after·σ_out, as a matrix on (kept e, σ_in)."""
        arithmetic, form, states = hessian.arithmetic, self.form, len(self.costs)
        factor, inside = hessian.factor_rows(rows), self.kept[rows]
        own, own_factor = rows[inside], factor[inside]
        applies = (self.groups < 0) | (self.groups == self.label[own, None])
        inputs = own_factor[:, self.features].where(applies & (self.features >= 0)) + (
            applies & (self.features < 0)
        )

        after = arithmetic.enclose(after)
        extra = hessian.extra_diagonal(own)
        diagonal = extra * form.curvature - extra * self.eta[own] + form.diagonal[own]
        if form.shuffled:
            weighted = self._weights(hessian, own) * (extra + 0.5)
            inputs = arithmetic.join([inputs[:, : -factor.shape[1]], own_factor * weighted[:, None]], axis=1)
            diagonal = diagonal - weighted * (extra + 0.5) * form.coupling
        mixed = inputs @ after
        top = arithmetic.join([mixed @ inputs.T + diagonal.as_diagonal(), mixed], axis=1)
        block = arithmetic.join([top, arithmetic.join([mixed.T, after], axis=1)])
        if form.coupling and not form.shuffled:
            within = (factor @ own_factor.T).where(own < rows[:, None])
            unused = arithmetic.enclose(np.zeros((len(rows), states - factor.shape[1])))
            triangle = arithmetic.join([within, factor, unused], axis=1)
            if form.damping is not None:
                triangle = triangle * form.damping[rows, None]
            block = block - triangle.gram() * form.coupling
        return block, len(own)

    def approx_has_shrunk(self, initial: Floats, hint: Floats, hessian: FactoredHessian) -> bool:
        """Judge P as it is, and as the features weigh it: if one dwarfs the rest, only its entry counts."""
        rows = self.backward_blocks()[0]
        sizes = np.append(np.abs(hessian.factor_rows(rows).approx()).mean(axis=0), 1.0)[self.features]
        weighings = (1.0, np.outer(sizes, sizes))
        return any(np.abs(hint * each).max() < _SHRUNK * (initial * each).max() for each in weighings)

    def approx_outlook(self, hessian: FactoredHessian) -> Definiteness:
        """Run the recursion with the rounding in the form's favour, to see whether more bits could help."""
        after = self.final_cost(hessian)
        for rows in self.backward_blocks():
            hint = hessian.arithmetic.approx_schur(*self.block_form(hessian, rows, after), slack=-1)
            if hint is None:
                return Definiteness.HOPELESS
            after = hint
        return Definiteness.UNDECIDED
