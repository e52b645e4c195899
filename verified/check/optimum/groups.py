"""Optimizers that are not unique (docs/theory/rates.md, "Groups").

For disjoint groups and any feasible y there is one optimizer ȳ such that e = y - ȳ has
‖e_G‖² <= K·e_GᵀH_GG e_G on every group at once. With kinks, a group's right side gains
4K·‖o‖₁², where o is how far its members lie past their kinks.
"""

import numpy as np
from flint import arb_mat, ctx, fmpq

from verified.arithmetic.arb_ball import Arb, ArbBall
from verified.arithmetic.ball import Ball
from verified.arithmetic.rationals import Indices, Objects, Rationals, entries_of
from verified.check.definiteness.form import Group
from verified.check.evidence import DependentGroup, Direction, require
from verified.check.optimum.directions import balanced, proved_cap, proved_ray
from verified.check.optimum.exact_optimizer import LONGEST_BASIS, ExactOptimizer, workable_block
from verified.check.optimum.reference import checked_indices
from verified.problem.gram import FactorGram
from verified.problem.quadratic import Quadratic

_ARB = Arb(320)


def duplicate_group(problem: Quadratic, members: tuple[int, ...]) -> Group | None:
    """Return K = 1 if the coordinates have exactly the same row of Q and linear term, and no kink."""
    rows = checked_indices(members, len(problem), "a duplicate group")
    if problem.kinked[rows].any():
        return None
    same_row = all(problem.hessian.same_row(members[0], other) for other in members[1:])
    return Group(rows, 1.0, alike=True) if same_row and len(set(problem.linear[rows].exact())) == 1 else None


def dependent_group(problem: Quadratic, optimizer: ExactOptimizer, group: DependentGroup) -> Group | None:
    """Return a proved K for coordinates along whose optimal pieces f has a slope of zero, or None."""
    members = checked_indices(group.members, len(problem), "a dependent group")
    basis = checked_indices(group.basis, len(problem), "a group's basis")
    longest = max(len(basis), len(group.push))
    require(longest <= LONGEST_BASIS, f"a group's basis or push is past the limit of {LONGEST_BASIS} entries")
    if problem.kinked[members].any():
        return _kinked_group(problem, optimizer, group, members[problem.kinked[members]])
    on_lower, on_upper = problem.box.on_lower(optimizer.point), problem.box.on_upper(optimizer.point)
    is_pinned = (on_lower | on_upper)[members]
    inner, pinned = members[~is_pinned], members[is_pinned]
    if optimizer.gradient[members].nonzero().any() or len(group.push) != len(pinned):
        return None
    if not np.isin(basis, inner).all():
        return None
    spread = _inner_constant(problem, optimizer.point, inner, basis, group)
    leak = _pinned_constant(problem, pinned, np.where(on_lower[pinned], 1, -1), basis, group.push)
    if spread is None or leak is None:
        return None
    constant = float((spread * (leak + 1) * (leak + 1) + leak * leak).upper())
    return Group(members, constant, alike=False) if 0 < constant < np.inf else None


def _kinked_group(
    problem: Quadratic, optimizer: ExactOptimizer, group: DependentGroup, kinked: Indices
) -> Group | None:
    """Prove the constant on the pieces to which the optimal gradient confines the optimizers."""
    pieces = -optimizer.gradient.signs()
    if not pieces[kinked].all():
        return None
    box_problem = problem.on_pieces(pieces)
    slopes = optimizer.gradient - (box_problem.linear - problem.linear)
    on_pieces = dependent_group(box_problem, ExactOptimizer(optimizer.point, slopes), group)
    kink = float((problem.l1[kinked] / _scale(problem, kinked)).lower().min())
    if on_pieces is None or not (kink > 0 and 2 * on_pieces.constant < np.inf):
        return None
    return Group(on_pieces.members, 2 * max(on_pieces.constant, 1.0), alike=False, kink=kink)


def _inner_constant(
    problem: Quadratic, point: Rationals, inner: Indices, basis: Indices, group: DependentGroup
) -> Ball | None:
    """Enclose K₀, the constant of the members inside the box (docs/theory/rates.md, "A group's constant")."""
    if len(inner) == 0:
        return _ARB.enclose(0.0)
    box = problem.box.take(inner)
    below, above = (point[inner] - box.lower).exact(), (box.upper - point[inner]).exact()
    below, above = np.where(box.has_lower, below, above), np.where(box.has_upper, above, below)
    unbounded = ~(box.has_lower | box.has_upper)
    near, far = np.minimum(below, above), np.maximum(below, above)
    near[unbounded] = fmpq(1)  # it serves only as a weight
    weights = near * near if group.weights is None else group.weights.exact()
    ray = np.full(len(inner), fmpq(0)) if group.ray is None else proved_ray(problem, inner, group.ray)
    if ray is None or (sizes := _correction_sizes(problem, inner, basis, weights)) is None:
        return None

    loose, scale = (ray != 0) | unbounded, _scale(problem, inner)
    stretch = _largest((sizes / _enclose(near))[~loose])
    held = (scale * (_enclose(far) * stretch + sizes))[~loose].norm()
    if (capped := ~loose & ~box.bounded).any():
        if group.cap is None or (cap := proved_cap(problem, inner, group.cap, point)) is None:
            return None
        least = (cap.slopes / scale)[capped].lower().min()
        if not least > 0:
            return None
        held += (stretch * cap.offset + _ARB.enclose(cap.energy).sqrt()) / least
    if not loose.any():
        return held * held

    own_basis = inner[list(group.ray.basis if group.ray else ())]
    if (sizes := _correction_sizes(problem, inner[loose], own_basis, weights[loose])) is None:
        return None
    along = _enclose(np.abs(ray[loose]))
    moved = (scale[loose] * (along * _largest((sizes / along)[ray[loose] != 0]) + sizes)).norm()
    moved *= held * _ARB.enclose(1.0 * ~loose).norm() + 1.0
    return held * held + moved * moved


def _correction_sizes(problem: Quadratic, rows: Indices, basis: Indices, weights: Objects) -> Ball | None:
    """Enclose z such that each e on the rows has a c on the rows with Qc = Qe and |cᵢ| <= zᵢ·√(eᵀQe).

    It is c = Z·Q_JG·e for Z = W·Q_GJ(Q_JG·W·Q_GJ)⁻¹, which needs the basis J to span the rows.
    """
    on_basis = workable_block(problem, basis) if len(basis) and weights.shape == rows.shape else None
    if on_basis is None or on_basis.rank() < len(basis):
        return None
    cross, gram = problem.hessian.exact_block(basis, rows), problem.hessian.gram
    fills_factor = isinstance(gram, FactorGram) and len(basis) == gram.width
    if not fills_factor or problem.hessian.ridge.nonzero().any():
        # Q ⪰ 0, so its Schur complement on J vanishes if its diagonal does.
        explained = (entries_of(cross) * entries_of(on_basis.solve(cross))).sum(axis=0)
        if not np.array_equal(explained, _exact_diagonal(problem, rows)):
            return None
    products = _enclose(entries_of(cross))
    weighted = products * _enclose(weights)
    with ctx.workprec(_ARB.bits):
        try:
            solved = (weighted @ products.T).matrix().solve(weighted.matrix())  # column i is Zᵢᵀ
        except ZeroDivisionError:
            return None
        image = ArbBall(entries_of(arb_mat(on_basis) * solved), _ARB)
    return image.T.dot(ArbBall(entries_of(solved), _ARB).T).sqrt()


def _pinned_constant(
    problem: Quadratic, pinned: Indices, inward: Indices, basis: Indices, push: tuple[fmpq, ...]
) -> Ball | None:
    """Enclose κ with Σ|eᵢ| <= κ·√(e_GᵀH_GG e_G), the sum being over the members on a bound."""
    if len(pinned) == 0:
        return _ARB.enclose(0.0)
    direction = Direction(Rationals.of([*[0] * len(basis), *push]), tuple(range(len(basis))))
    if (found := balanced(problem, np.concatenate([basis, pinned]), direction)) is None:
        return None
    vector, image = found
    least = (_enclose(image[len(basis) :] * inward.astype(object)) / _scale(problem, pinned)).lower().min()
    return _ARB.enclose(sum(vector * image, fmpq(0))).sqrt() / least if least > 0 else None


def _exact_diagonal(problem: Quadratic, rows: Indices) -> Objects:
    return np.array([problem.hessian.exact_block(row, row)[0, 0] for row in rows[:, None]], dtype=object)


def _scale(problem: Quadratic, rows: Indices) -> Ball:
    return _enclose(_exact_diagonal(problem, rows)).sqrt()


def _enclose(fractions: Objects) -> ArbBall:
    return _ARB.enclose(Rationals.of_fractions(fractions))


def _largest(values: Ball) -> Ball:
    """Return an exact bound from above on all the values and on 0."""
    return _ARB.enclose(values.upper().max(initial=0.0))
