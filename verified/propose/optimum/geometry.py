"""A reference point with its face and groups, refined until the checker gets sharp margins from it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verified.arithmetic.ladder import Ladder
from verified.arithmetic.rationals import Floats, Indices, Rationals, entries_of
from verified.check.checker import Checker
from verified.check.evidence import Direction, Face, Geometry, Screening
from verified.check.optimum.exact_optimizer import LONGEST_BASIS, workable_block
from verified.check.optimum.reference import Reference
from verified.problem.gram import FactorGram
from verified.problem.quadratic import Quadratic
from verified.progress import announce
from verified.propose.optimum.active_set import Vertex, affordable, precise_curvature, precise_vertex
from verified.propose.optimum.cone import row_vectors, spanning
from verified.propose.optimum.duplicates import duplicate_classes
from verified.propose.optimum.groups import with_dependent_groups
from verified.propose.optimum.open_sides import may_be_flat, minimize_within_walls, with_ray_or_cap
from verified.propose.optimum.pieces import carried_over, leaning_pieces
from verified.propose.optimum.softened import SOLVER_STIFFNESSES, column_shares, softened_problem
from verified.propose.solver.eigen import smallest_eigenvalue
from verified.propose.solver.faces import finish
from verified.propose.solver.hessian import FloatHessian, float_hessian
from verified.propose.solver.local import Local, decimal, displaced
from verified.propose.solver.matrix import EPSILON
from verified.propose.solver.minimize import from_smaller_box, minimize

# An eigenvalue of H below this cannot be told from 0 in floats.
SINGULAR = 1e-13
# Each refinement gains about ten digits, and the checker's second arithmetic has 38.
_REFINEMENTS = 3
# Floats misplace only a few coordinates that are all but tied, so few kinks are left to cross.
_CROSSINGS = 10
# A float solver leaves up to this many roundings in a gradient, so a smaller one may really be zero.
_SOLVER_ROUNDINGS = 1e4
# A row of the gradient that is known only to this share is enclosed with more bits before a refinement.
_BLURRED = 1e-4
# From a nearly optimal point, an active-set method that needs more steps than this is lost.
_FINISHING_STEPS = 50
# An unfinished step of over this share of the point means a wrong face, so the solver starts afresh.
_LONG_STEP = 1e-6
# A refining step is good to about this share of its length. What ends nearer a bound belongs on it.
_STEP_ACCURACY = 1e-7
# More digits of that step would only lengthen the certificate.
_STEP_DIGITS = 14
# A residual on the face can move another gradient by this multiple, at a curvature of 10⁻¹⁰.
_RESIDUAL_REACH = 1e5
# Margins are sharp at this share of the gradient, which is more than the search for rates counts on.
_SHARP_SHARE = 0.998
# Screening visits all p² entries, which a factor of more rows than this would make the slowest stage.
_LARGEST_SCREENED = 5000
# The checker's face needs any curvature below the true one, so it is halved and cut to two digits.
_CURVATURE_DIGITS = 2


def solve_geometry(
    problem: Quadratic, floats: FloatHessian, ladder: Ladder, warm: Rationals | None, precise: bool = False
) -> Checker:
    """Return a checker on the best geometry found. If `precise`, the reference is refined beyond floats."""
    solve = _across_kinks if problem.kinked.any() else _on_a_box
    return with_ray_or_cap(solve(problem, floats, ladder, warm, precise), floats)


def _across_kinks(
    problem: Quadratic, floats: FloatHessian, ladder: Ladder, warm: Rationals | None, precise: bool
) -> Checker:
    """Locate the optimum on the pieces that floats choose. More digits may put it across a kink."""
    reference = Reference(problem, displaced(*_float_solution(problem, floats, ladder, warm)), ladder)
    for _ in range(_CROSSINGS):
        pieces = leaning_pieces(reference)
        on_pieces = _on_a_box(problem.on_pieces(pieces), floats, ladder, reference.point, precise)
        checker = Checker(problem, carried_over(problem, on_pieces, floats), ladder)
        reference = checker.setting.reference
        is_proved = checker.setting.face or checker.setting.optimizer or checker.setting.ray_slope < 0
        if is_proved or np.array_equal(leaning_pieces(reference)[problem.kinked], pieces[problem.kinked]):
            break
    return checker


def _on_a_box(
    problem: Quadratic, floats: FloatHessian, ladder: Ladder, warm: Rationals | None, precise: bool
) -> Checker:
    softened = _softened_solution(problem, ladder, warm)
    if softened and (checker := _from_precise(problem, floats, ladder, _precise(problem, *softened))):
        return checker
    base, local, offset = _float_solution(problem, floats, ladder, warm)
    checker, point = _settled(base, local, offset, precise)
    if checker is None and (extrapolated := from_smaller_box(local)) is not None:
        checker, _ = _settled(base, local, extrapolated, precise=True)
    if checker is None and softened is None:
        checker = _from_precise(problem, floats, ladder, _precise(problem, point, floats))
    screening = None if problem.hessian.low_rank and len(problem) > _LARGEST_SCREENED else Screening()
    return checker or Checker(problem, Geometry(point, screening=screening), ladder)


def origin(problem: Quadratic) -> Rationals:
    """Return the point of the box nearest to 0."""
    return problem.box.clip(Rationals(np.zeros(len(problem))))


def _float_solution(
    problem: Quadratic, floats: FloatHessian, ladder: Ladder, warm: Rationals | None
) -> tuple[Reference, Local, Floats]:
    """Return the origin, the problem as seen from it, and a minimizer's offset."""
    base = Reference(problem, origin(problem), ladder)
    local = Local.around(base, floats)
    start = None if warm is None else (warm.nearest - base.point.nearest) * base.scale.approx()
    offset = minimize_within_walls(local, start) if may_be_flat(problem) else minimize(local, start).offset
    return base, local, offset


def _softened_solution(
    problem: Quadratic, ladder: Ladder, warm: Rationals | None
) -> tuple[Rationals, FloatHessian] | None:
    """If some columns dwarf the rest, return a minimizer with those shrunk, and the floats that found it."""
    found = None
    for stiffness in SOLVER_STIFFNESSES if affordable(problem) else ():
        if (shares := column_shares(problem, stiffness)) is None:
            break
        softer = softened_problem(problem, shares)
        base, local, offset = _float_solution(softer, float_hessian(softer.hessian), ladder, warm)
        found = displaced(base, local, offset), local.floats
        if finish(local, local.at(offset), 1).solved:
            break
    return found


def _settled(
    base: Reference, local: Local, offset: Floats, precise: bool
) -> tuple[Checker | None, Rationals]:
    """Refine a float solution. Return a checker if its face or optimizer was proved, and the last point."""
    problem, ladder, floats = base.problem, base.ladder, local.floats
    point = displaced(base, local, offset)
    sizes = np.abs(local.slope) + np.abs(point.nearest * base.scale.approx()).sum()
    doubt, usable = _SOLVER_ROUNDINGS * EPSILON * sizes, None
    for attempt in range(int(precise), _REFINEMENTS + 1):
        reference = Reference(problem, point, ladder)
        local = Local.around(reference, floats)
        free = without_margin(local, doubt)
        if attempt:
            reference, doubt = _refined(reference, floats, free)
            point, free = reference.point, without_margin(Local.around(reference, floats), doubt)
        elif not local.inside[free].all():
            continue  # floats cannot tell a zero gradient on a bound from a tiny one
        geometry = describe(reference, floats, free, attempt > 0)
        if geometry.face is None and geometry.exact_basis is None:
            continue
        checker = Checker(problem, geometry, ladder)
        if not checker.setting.notes:
            usable = checker
            if _is_sharp(checker, free):
                break
    return usable, point


def describe(reference: Reference, floats: FloatHessian, free: Indices, precise: bool = False) -> Geometry:
    """Return the face, or else the exact optimizer's basis, with the groups among `free`."""
    geometry, leaders = _with_duplicates(reference, floats, free)
    curvature = smallest_eigenvalue(floats, np.zeros(floats.size), leaders)
    if curvature > SINGULAR:
        return replace(geometry, face=_face(free, curvature, precise))
    if reference.problem.hessian.gram.rational:
        local = Local.around(reference, floats)
        return with_dependent_groups(geometry, reference, local, free, row_vectors(floats, free))
    return geometry


def _with_duplicates(reference: Reference, floats: FloatHessian, free: Indices) -> tuple[Geometry, Indices]:
    """Return the geometry of the duplicates among `free`, and `free` with one member of each class."""
    duplicates = duplicate_classes(reference.problem, floats, free)
    leaders = np.setdiff1d(free, [index for members in duplicates for index in members[1:]])
    return Geometry(reference.point, duplicates=duplicates), leaders.astype(np.intp)


def _face(free: Indices, curvature: float, precise: bool) -> Face:
    return Face(tuple(free.tolist()), decimal(curvature / 2, _CURVATURE_DIGITS), precise)


def without_margin(local: Local, tolerance: Floats | float) -> Indices:
    """Return the coordinates that are not held on a bound by a gradient above the tolerance."""
    held = (local.low == 0) & (local.slope > tolerance) | (local.high == 0) & (local.slope < -tolerance)
    return np.flatnonzero(~held)


def _refined(reference: Reference, floats: FloatHessian, free: Indices) -> tuple[Reference, Floats]:
    """Solve again from an accurate gradient. Return the new reference and the doubt in its gradient."""
    free = np.union1d(free, np.flatnonzero(reference.blurred(_BLURRED)))
    reference.sharpen(free)
    local = Local.around(reference, floats)
    finished = finish(local, local.at(), _FINISHING_STEPS)
    offset = finished.offset
    if not finished.solved and np.abs(offset).max() > _LONG_STEP * np.abs(reference.point.nearest).max():
        offset = (
            minimize_within_walls(local, None) if may_be_flat(reference.problem) else minimize(local).offset
        )
    near = _STEP_ACCURACY * np.abs(offset).max()
    offset = np.where(
        offset - local.low < near, local.low, np.where(local.high - offset < near, local.high, offset)
    )
    result = Reference(reference.problem, displaced(reference, local, offset, _STEP_DIGITS), reference.ladder)
    result.sharpen(free)
    residual = result.kinks.unexplained(result.gradient, result.sides)[free]
    blur = result.gradient.upper() - result.gradient.lower()
    return result, 2 * blur + _RESIDUAL_REACH * residual.max(initial=0.0)


def _is_sharp(checker: Checker, free: Indices) -> bool:
    """Whether every margin outside the face came out within a small share of its gradient."""
    margins, gradient = checker.setting.optimality.margins, checker.setting.reference.gradient.approx()
    return bool(np.all(np.delete(margins >= _SHARP_SHARE * np.abs(gradient), free)))


def in_one_group(checker: Checker, floats: FloatHessian) -> Checker | None:
    """Return a checker with one group of all the coordinates without a margin, dependent or not.

    Such a group has a diagonal growth, which floats can use however ill-conditioned H is.
    """
    problem, reference = checker.problem, checker.setting.reference
    if problem.kinked.any() or not problem.hessian.gram.rational:
        return None
    found = _precise(problem, reference.point, floats)
    if not isinstance(found, Vertex) or len(found.free) == 0:
        return None
    geometry = _grouped(
        Geometry(found.point), Reference(problem, found.point, reference.ladder), floats, found, True
    )
    merged = Checker(problem, geometry, reference.ladder) if geometry and geometry.dependent else None
    return with_ray_or_cap(merged, floats) if merged and not merged.setting.notes else None


def _precise(problem: Quadratic, start: Rationals, floats: FloatHessian) -> Vertex | Direction | None:
    """Finish a float solution with the precise active-set method, from a basis that the floats choose."""
    if not affordable(problem):
        return None
    announce("locating the optimum with more digits")
    inside = np.flatnonzero(~(problem.box.on_lower(start) | problem.box.on_upper(start)))
    if not problem.hessian.ridge[inside].nonzero().all():
        inside = inside[spanning(row_vectors(floats, inside), np.arange(len(inside)))]
    return precise_vertex(problem, start, inside)


def _from_precise(
    problem: Quadratic, floats: FloatHessian, ladder: Ladder, found: Vertex | Direction | None
) -> Checker | None:
    """Return a checker that has proved the optimum, or that f falls without limit."""
    if isinstance(found, Direction) and problem.hessian.gram.rational:
        checker = Checker(problem, Geometry(origin(problem), ray=found), ladder)
        return checker if checker.setting.ray_slope < 0 else None
    for geometry in _descriptions(problem, floats, ladder, found) if isinstance(found, Vertex) else ():
        if not (checker := Checker(problem, geometry, ladder)).setting.notes:
            return checker
    return None


def _descriptions(
    problem: Quadratic, floats: FloatHessian, ladder: Ladder, vertex: Vertex
) -> Iterator[Geometry]:
    """Yield the vertex as a face, with its dependent groups, or as an exact optimizer and no more."""
    reference = Reference(problem, vertex.point, ladder)
    geometry, leaders = _with_duplicates(reference, floats, vertex.free)
    rational = problem.hessian.gram.rational
    independent = len(leaders) == len(vertex.basis) or problem.hessian.ridge[leaders].nonzero().all()
    if (independent or not rational) and (curvature := precise_curvature(problem, leaders)) > 0:
        yield replace(geometry, face=_face(vertex.free, curvature, precise=True))
    if rational and not independent and (grouped := _grouped(geometry, reference, floats, vertex)):
        yield grouped
    if rational and len(vertex.basis) <= LONGEST_BASIS:
        yield replace(geometry, exact_basis=tuple(vertex.basis.tolist()))


def _grouped(
    geometry: Geometry, reference: Reference, floats: FloatHessian, vertex: Vertex, merged: bool = False
) -> Geometry | None:
    if (vectors := _exact_vectors(reference, vertex)) is None:
        return None
    local = Local.around(reference, floats)
    grouped = with_dependent_groups(geometry, reference, local, vertex.free, vectors, merged)
    return None if grouped.exact_basis is None else grouped


def _exact_vectors(reference: Reference, vertex: Vertex) -> Floats | None:
    """Write each free coordinate's vector in a basis of them. That keeps the dependencies, at any scale."""
    order = np.concatenate([vertex.basis, np.setdiff1d(vertex.free, vertex.basis)])
    gram, hessian = reference.problem.hessian.gram, reference.problem.hessian
    if isinstance(gram, FactorGram) and not hessian.ridge[order].nonzero().any():
        columns = gram.features[order].dense().matrix().transpose()
        signs = gram.signs[order]
    elif len(order) <= LONGEST_BASIS and (block := workable_block(reference.problem, order)) is not None:
        columns, signs = block, np.ones(len(order))
    else:
        return None
    echelon, rank = columns.rref()
    coefficients = Rationals.of_fractions(entries_of(echelon)[:rank]).nearest
    scale = reference.scale.approx()[order]
    vectors = coefficients.T * scale[np.argmax(coefficients != 0, axis=1)] * (signs / scale)[:, None]
    return vectors[np.argsort(order)] if np.isfinite(vectors).all() else None
