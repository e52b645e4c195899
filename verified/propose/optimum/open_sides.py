"""Boxes with open sides: a float solution that stays finite, and a ray or a cap (docs/open-sides.md)."""

from dataclasses import replace

import numpy as np

from verified.arithmetic.rationals import Floats, Indices, Mask, Rationals
from verified.check.checker import Checker
from verified.check.evidence import Direction
from verified.check.optimum.directions import proved_cap, rise_along
from verified.problem.quadratic import Quadratic
from verified.propose.optimum.cone import RANK_TOLERANCE, row_vectors, spanning, split_cone
from verified.propose.optimum.duplicates import SAME_PRODUCT, random_products
from verified.propose.solver.eigen import smallest_eigenvalue
from verified.propose.solver.hessian import FloatHessian
from verified.propose.solver.local import Local, decimal
from verified.propose.solver.minimize import minimize

# Open sides are closed at these multiples of the first step's length, until no such side is reached.
# A wall much farther than the optimizer would put the middle of an unbounded optimal set needlessly far out.
_WALLS = (1e2, 1e5, 1e8)
# The checker corrects a direction exactly, so it needs only to keep its signs at RANK_TOLERANCE.
_DIRECTION_DIGITS = 10


def may_be_flat(problem: Quadratic) -> bool:
    """Whether some coordinate has an open side and no ridge."""
    return bool(np.any(~problem.box.bounded & ~problem.hessian.ridge.nonzero()))


def minimize_within_walls(local: Local, warm: Floats | None) -> Floats:
    """Return a minimizer. Without walls, an interior-point method runs off along an unbounded optimal set."""
    for multiple in _WALLS:
        wall = multiple * (np.abs(local.slope).max() or 1.0)
        low, high = (
            np.where(np.isinf(local.low), -wall, local.low),
            np.where(np.isinf(local.high), wall, local.high),
        )
        offset = minimize(replace(local, low=low, high=high), warm).offset
        if not np.any(np.isinf(local.low) & (offset <= low) | np.isinf(local.high) & (offset >= high)):
            break
    return offset


def open_signs(low: Floats, high: Floats) -> Floats:
    """Return the way in which each open coordinate can go on for ever, or 0 for both ways."""
    signs: Floats = np.isinf(high).astype(float) - np.isinf(low)
    return signs


def direction(normalized: Floats, scale: Floats, basis: Indices) -> Direction:
    """Return the evidence for a vector, in the user's units."""
    entries = [decimal(entry, _DIRECTION_DIGITS) for entry in normalized / scale]
    return Direction(Rationals.of(entries), tuple(sorted(basis.tolist())))


def with_ray_or_cap(checker: Checker, floats: FloatHessian) -> Checker:
    """Where margins on open sides must make up for a singular H, add a cap, or a ray if there is none."""
    problem, setting = checker.problem, checker.setting
    is_open = ~problem.box.bounded
    held = (setting.optimality.margins > 0) | problem.kinked  # f rises along these, if only past a kink
    if setting.ray_slope < 0:
        return checker
    if not (may_be_flat(problem) and problem.hessian.gram.rational and np.any(is_open & held)):
        return checker
    if smallest_eigenvalue(floats, np.zeros(floats.size), np.flatnonzero(is_open | ~held)) > RANK_TOLERANCE:
        return checker
    reference, rows = setting.reference, np.flatnonzero(is_open)
    local, scale = Local.around(reference, floats), reference.scale.approx()
    signs = open_signs(local.low, local.high)
    ray = _opposite_pair(floats, signs, held, scale)
    if ray is None:
        ray = _line(problem, floats, scale)
    if ray is None or not rise_along(problem, ray) > 0:
        cone = split_cone(row_vectors(floats, rows), signs[rows])
        null, push = np.zeros((2, floats.size))
        null[rows], push[rows] = cone.null, cone.push
        if not held[rows[cone.reversible]].any():
            cap = direction(push, scale, rows[cone.basis])
            proved = proved_cap(problem, np.arange(len(problem)), cap, reference.point)
            return (
                Checker(problem, replace(setting.geometry, cap=cap), reference.ladder) if proved else checker
            )
        ray = direction(null, scale, rows[cone.basis])
    found = Checker(problem, replace(setting.geometry, ray=ray), reference.ladder)
    return found if found.setting.has_no_rate else checker


def _line(problem: Quadratic, floats: FloatHessian, scale: Floats) -> Direction | None:
    """Return a dependency among coordinates with no bound that involves a kink, in its more rising sense."""
    rows = np.flatnonzero(~(problem.box.has_lower | problem.box.has_upper) & ~problem.hessian.ridge.nonzero())
    if not problem.kinked[rows].any():
        return None
    vectors = row_vectors(floats, rows)
    basis = spanning(vectors, np.arange(len(rows)))
    others = np.delete(np.arange(len(rows)), basis)
    parts = np.linalg.lstsq(vectors[basis].T, vectors[others].T)[0]
    weights = problem.l1.nearest[rows] / scale[rows]
    rises = weights[others] + weights[basis] @ np.abs(parts)
    if not rises.any():
        return None
    chosen = int(rises.argmax())
    null = np.zeros(floats.size)
    null[rows[others[chosen]]] = 1.0
    null[rows[basis]] = -parts[:, chosen]
    if problem.linear.nearest @ (null / scale) > 0:
        null = -null
    return direction(null, scale, rows[basis])


def _opposite_pair(floats: FloatHessian, signs: Floats, held: Mask, scale: Floats) -> Direction | None:
    """Return the ray of two coordinates that cancel, as do the two signs of a split variable."""
    products, one_way = random_products(floats) * signs, np.flatnonzero(signs)
    order = one_way[np.argsort(np.abs(products[one_way]))]
    first, second = order[:-1], order[1:]
    cancel = (np.abs(products[first] + products[second]) < SAME_PRODUCT) & (held[first] | held[second])
    if not cancel.any():
        return None
    pair, null = np.array([first[cancel][0], second[cancel][0]]), np.zeros(floats.size)
    null[pair] = signs[pair]
    return direction(null, scale, pair[:1])
