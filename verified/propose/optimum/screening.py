"""The best margins that a user's own reference points support."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from verified.arithmetic.ladder import Ladder
from verified.arithmetic.rationals import Floats, Rationals
from verified.check.checker import Checker
from verified.check.evidence import Geometry, Refinement, Screening
from verified.check.optimum.reference import Reference
from verified.check.optimum.screening import Region, gap_regions
from verified.problem.quadratic import Quadratic
from verified.propose.optimum.duplicates import duplicate_classes
from verified.propose.optimum.geometry import describe, without_margin
from verified.propose.optimum.open_sides import with_ray_or_cap
from verified.propose.optimum.pieces import carried_over, leaning_pieces
from verified.propose.optimum.segment import best_on_segment
from verified.propose.solver.hessian import FloatHessian
from verified.propose.solver.local import Local, decimal, displaced
from verified.propose.solver.minimize import minimize

# Each auxiliary vector is sought on the face that the last one proved. That face soon stops shrinking.
_AUXILIARY_ROUNDS = 3
# A float this near a bound, as a share of it, is that bound after a solver's few roundings.
_SAME_BOUND = 1e-14
# A face that still grows after this many widenings will end as the whole box, and prove no margin.
_WIDENINGS = 8
# A coordinate stays outside the face only if its gradient beats the face's radius by this ratio.
_RADIUS_ROOM = 1.01
# The multipliers of a refinement settle in this many rounds, changing by at most this factor in each.
_DUAL_ROUNDS, _DUAL_STEP = 12, 5.0
# These digits tell any two floats apart.
_FLOAT_DIGITS = 17


def rough_geometry(
    problem: Quadratic, floats: FloatHessian, ladder: Ladder, points: Sequence[Rationals], refinements: int
) -> Checker:
    """Return a checker that screens with these points alone. The lowest of them becomes the reference."""
    points = [_snapped(problem, point) for point in points]
    first = Reference(problem, points[0], ladder)
    points.sort(key=lambda point: float(first.probe(point).rise.approx()))
    reference = Reference(problem, points[0], ladder)
    local, screening = Local.around(reference, floats), Screening(tuple(points[1:]))
    geometry = _with_face(reference, floats, ladder)
    checker = Checker(problem, replace(geometry, screening=screening), ladder)
    if geometry.exact_basis is not None or not problem.box.bounded.all():
        return with_ray_or_cap(checker, floats)

    auxiliary = -reference.point.nearest * reference.scale.approx()  # the origin
    for _ in range(_AUXILIARY_ROUNDS):
        face = _proved_face(checker, local)
        for point in reversed(points):
            auxiliary = best_on_segment(face, auxiliary, reference.probe(point).offset.approx())
        vector = Rationals.of(
            [
                decimal(x, _FLOAT_DIGITS)
                for x in reference.point.nearest + auxiliary / reference.scale.approx()
            ]
        )
        # Each vector stays, so that no interval proved from it is lost.
        screening = replace(screening, auxiliary=(*screening.auxiliary, vector))
        before, checker = checker, Checker(problem, replace(geometry, screening=screening), ladder)
        if np.array_equal(before.setting.optimality.margins > 0, checker.setting.optimality.margins > 0):
            break
    if refinements:
        screening = replace(screening, refinements=_refinements(checker, local, screening, refinements))
        checker = Checker(problem, replace(geometry, screening=screening), ladder)
    duplicates = duplicate_classes(problem, floats, np.flatnonzero(checker.setting.optimality.margins == 0))
    if duplicates and geometry.face is None:
        checker = Checker(problem, replace(geometry, screening=screening, duplicates=duplicates), ladder)
    return checker


def _snapped(problem: Quadratic, point: Rationals) -> Rationals:
    """Clip to the box. A solver's float for a bound such as 1/10 means that bound."""
    box = problem.box
    for side, present in ((box.lower, box.has_lower), (box.upper, box.has_upper)):
        point = point.replaced(
            present & np.isclose(point.nearest, side.nearest, rtol=_SAME_BOUND, atol=0), side
        )
    return box.clip(point)


def _with_face(reference: Reference, floats: FloatHessian, ladder: Ladder) -> Geometry:
    """Widen the face until the coordinates outside it outweigh the residual, if that ever happens."""
    problem, tolerance = reference.problem, 0.0
    if problem.kinked.any():
        on_pieces = Reference(problem.on_pieces(leaning_pieces(reference)), reference.point, ladder)
        found = Checker(on_pieces.problem, _with_face(on_pieces, floats, ladder), ladder)
        geometry = carried_over(problem, found, floats)
        return Geometry(reference.point) if Checker(problem, geometry, ladder).setting.notes else geometry
    local = Local.around(reference, floats)
    residual = reference.kinks.unexplained(reference.gradient, reference.sides)
    for _ in range(_WIDENINGS):
        free = without_margin(local, tolerance)
        geometry = describe(reference, local.floats, free)
        if geometry.face is not None:
            tolerance = (
                _RADIUS_ROOM * float(np.linalg.norm(residual[free])) / np.sqrt(float(geometry.face.curvature))
            )
            if len(without_margin(local, tolerance)) > len(free):
                continue
        if not Checker(problem, geometry, ladder).setting.notes:
            return geometry if geometry.face or geometry.exact_basis else Geometry(reference.point)
        break
    return Geometry(reference.point)


def _proved_face(checker: Checker, local: Local) -> Local:
    known = checker.setting.optimality
    low, high = (
        np.where(known.at_upper, local.high, local.low),
        np.where(known.at_lower, local.low, local.high),
    )
    if local.kinks is not None:
        low = np.where(known.at_kink, local.kinks.corner, low)
        high = np.where(known.at_kink, local.kinks.corner, high)
    return replace(local, low=low, high=high, kinks=None)


def _refinements(checker: Checker, local: Local, screening: Screening, count: int) -> tuple[Refinement, ...]:
    """Refine the coordinates that are nearest to getting a margin, or to losing theirs."""
    reference, known = checker.setting.reference, checker.setting.optimality
    archive = [reference.itself(), *map(reference.probe, screening.archive)]
    regions = gap_regions(
        reference, known, archive, [reference.probe(vector) for vector in screening.auxiliary]
    )
    face, signs = _proved_face(checker, local), np.where(known.low + known.high > 0, 1, -1)
    nearness = np.abs(np.where(signs > 0, known.low, known.high)) + np.where(local.inside, np.inf, 0.0)
    found = []
    for index in np.argsort(nearness, kind="stable")[:count]:
        multipliers, offset = _dual_solution(face, regions, index, signs[index])
        weights = tuple(decimal(multiplier, _FLOAT_DIGITS) for multiplier in multipliers)
        found.append(Refinement(int(index), int(signs[index]), weights, displaced(reference, local, offset)))
    return tuple(found)


def _dual_solution(face: Local, regions: list[Region], index: int, sign: int) -> tuple[Floats, Floats]:
    """Raise the multiplier of each region that the Lagrangian's minimizer leaves, and lower the others."""
    floats, loose = face.floats, np.flatnonzero(face.low < face.high)
    centres = np.array([region.centre.offset.approx() for region in regions]).T
    budgets = np.maximum([region.budget for region in regions], np.finfo(float).tiny)
    row = sign * floats.times((np.arange(floats.size) == index).astype(float))
    multipliers = budgets.min() / budgets / np.sqrt(2 * budgets.min()) / len(regions)
    offset = np.where(face.low < face.high, 0.0, face.low)
    best = -np.inf, multipliers, offset
    for _ in range(_DUAL_ROUNDS):
        offset = np.where(face.low < face.high, 0.0, face.low)
        slope = (row - floats.times(centres @ multipliers)) / multipliers.sum() + floats.times(offset)
        if len(loose):
            offset[loose] = minimize(replace(face, slope=slope).restricted(loose)).offset
        away = offset[:, None] - centres
        used = np.einsum("ij,ij->j", away, floats.times(away)) / 2
        if (value := row @ offset + multipliers @ (used - budgets)) > best[0]:
            best = value, multipliers, offset
        multipliers = multipliers * np.clip(np.sqrt(np.abs(used) / budgets), 1 / _DUAL_STEP, _DUAL_STEP)
    return best[1], best[2]
