"""An exact optimizer of a rational problem, from a reference that is nearly one."""

from dataclasses import dataclass, replace

from flint import fmpq_mat

from verified.arithmetic.rationals import Indices, Rationals, entries_of
from verified.check.evidence import require
from verified.check.optimum.kinks import is_free, sides_of
from verified.check.optimum.optimality import Optimality
from verified.check.optimum.reference import Reference, checked_indices
from verified.problem.quadratic import Quadratic

LONGEST_BASIS = 1000
_MOST_DIAGONAL_BITS, _MOST_BLOCK_BITS = 10**5, 10**7


@dataclass(frozen=True, eq=False)
class ExactOptimizer:
    """An optimizer x° and the gradient of the smooth part there, both in the user's units."""

    point: Rationals
    gradient: Rationals


def workable_block(problem: Quadratic, rows: Indices) -> fmpq_mat | None:
    """Return Q on these rows exactly, or None if its numbers are too long to solve with."""
    bits = 0
    for row in rows[:, None]:
        bits += problem.hessian.exact_block(row, row)[0, 0].height_bits()
        if bits > _MOST_DIAGONAL_BITS:
            return None
    block = problem.hessian.exact_block(rows, rows)
    return block if sum(entry.height_bits() for entry in block.entries()) <= _MOST_BLOCK_BITS else None


def exact_optimizer(reference: Reference, basis: tuple[int, ...]) -> ExactOptimizer | None:
    """Move the basis coordinates of z until their gradient is zero. Return the result only if optimal."""
    problem = reference.problem
    require(problem.hessian.gram.rational, "an exact optimizer needs a rational kernel")
    rows = checked_indices(basis, len(problem), "the exact basis")
    require(len(rows) <= LONGEST_BASIS, f"the exact basis is past the limit of {LONGEST_BASIS} coordinates")

    block = workable_block(problem, rows)
    if block is None:
        return None

    entries = reference.point.exact().copy()
    try:
        step = block.solve(problem.exact_gradient(reference.point, reference.linear)[rows, None].matrix())
    except ZeroDivisionError:
        return None
    entries[rows] -= entries_of(step)[:, 0]
    point = Rationals.of_fractions(entries)
    gradient = problem.exact_gradient(point, problem.linear)
    return ExactOptimizer(point, gradient) if problem.is_optimal(point, gradient) else None


def exact_margins(reference: Reference, optimizer: ExactOptimizer) -> Optimality:
    """Enclose g* and f* from an exact optimizer."""
    kinks = reference.kinks
    gradient = reference.hessian.inverse_scale * (
        optimizer.gradient - (reference.linear - reference.problem.linear)
    )
    smooth = (gradient + reference.gradient) * (reference.scale * (reference.point - optimizer.point))
    excess = kinks.added(smooth, optimizer.point, -2.0).sum() * 0.5
    interior = bool(is_free(sides_of(reference.problem, optimizer.point)).all())
    return replace(Optimality.between(kinks, gradient, gradient, float(excess.upper())), interior=interior)
