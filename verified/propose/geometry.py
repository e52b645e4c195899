"""A reference point with its face and groups, refined until the checker gets sharp margins from it."""

from dataclasses import replace

import numpy as np

from verified.arithmetic.ladder import Ladder
from verified.arithmetic.rationals import Floats, Indices, Rationals
from verified.check.checker import Checker
from verified.check.evidence import Face, Geometry, Screening
from verified.check.reference import Reference, unexplained
from verified.problem.quadratic import Quadratic
from verified.propose.eigen import smallest_eigenvalue
from verified.propose.groups import duplicate_classes, with_dependent_groups
from verified.propose.local import Local, decimal, displaced
from verified.propose.minimize import EPSILON, finish, minimize
from verified.propose.model import Model

_SINGULAR = 1e-13
_REFINEMENTS = 3


def solve_geometry(
    problem: Quadratic, model: Model, ladder: Ladder, warm: Rationals | None, precise: bool = False
) -> Checker:
    """Return a checker on the best geometry found. If `precise`, the reference is refined beyond floats."""
    origin = Reference(problem, problem.box.clip(Rationals(np.zeros(len(problem)))), ladder)
    local = Local.around(origin, model)
    start = None if warm is None else (warm.nearest - origin.point.nearest) * origin.scale.approx()
    point = displaced(origin, local, minimize(local, start))
    noise = EPSILON * (np.abs(local.slope) + np.abs(point.nearest * origin.scale.approx()).sum())

    for attempt in range(int(precise), _REFINEMENTS + 1):
        reference = Reference(problem, point, ladder)
        free = without_margin(Local.around(reference, model), 1e4 * noise)
        if attempt:
            reference, noise = _refined(reference, model, free)
            point, free = reference.point, without_margin(Local.around(reference, model), 1e5 * noise)
        elif not Local.around(reference, model).inside[free].all():
            continue  # floats cannot tell a zero gradient on a bound from a tiny one
        checker = Checker(problem, describe(reference, model, free, attempt > 0), ladder)
        if _is_sharp(checker, free):
            return checker
    if checker.setting.notes or checker.setting.geometry.face is None:
        screening = None if problem.hessian.low_rank and len(problem) > 5000 else Screening()
        return Checker(problem, Geometry(point, screening=screening), ladder)
    return checker


def describe(reference: Reference, model: Model, free: Indices, precise: bool = False) -> Geometry:
    """Return the face, or else the exact optimizer's basis, with the groups among `free`."""
    duplicates = duplicate_classes(reference.problem, model, free)
    leaders = np.setdiff1d(free, [index for members in duplicates for index in members[1:]])
    curvature = smallest_eigenvalue(model, np.zeros(model.size), leaders)
    geometry = Geometry(reference.point, duplicates=duplicates)
    if curvature > _SINGULAR:
        return replace(geometry, face=Face(tuple(free.tolist()), decimal(curvature / 2, 2), precise))
    if reference.problem.hessian.gram.rational:
        return with_dependent_groups(geometry, Local.around(reference, model), reference.scale.approx(), free)
    return geometry


def without_margin(local: Local, tolerance: Floats | float) -> Indices:
    """Return the coordinates that are not held on a bound by a gradient above the tolerance."""
    held = (local.low == 0) & (local.slope > tolerance) | (local.high == 0) & (local.slope < -tolerance)
    return np.flatnonzero(~held)


def _refined(reference: Reference, model: Model, free: Indices) -> tuple[Reference, Floats]:
    """Solve again from an accurate gradient. Return the new reference and the noise left in its gradient."""
    reference.sharpen(free)
    local = Local.around(reference, model)
    offset, solved = finish(local, np.zeros(model.size), 50)
    if not solved and np.abs(offset).max() > 1e-6 * np.abs(reference.point.nearest).max():
        offset = minimize(local)
    # What ends within rounding of a bound belongs on it.
    near = 1e-7 * np.abs(offset).max()
    offset = np.where(
        offset - local.low < near, local.low, np.where(local.high - offset < near, local.high, offset)
    )
    result = Reference(reference.problem, displaced(reference, local, offset, 14), reference.ladder)
    result.sharpen(free)
    box = result.problem.box
    residual = unexplained(result.gradient, box.on_lower(result.point), box.on_upper(result.point))[free]
    blur = result.gradient.upper() - result.gradient.lower()
    return result, 1e-4 * blur + residual.max(initial=0.0)


def _is_sharp(checker: Checker, free: Indices) -> bool:
    """Whether every margin outside the face came out within a small share of its gradient."""
    setting = checker.setting
    described = setting.geometry.face is not None or setting.geometry.exact_basis is not None
    wanted = np.delete(np.abs(setting.reference.gradient.approx()), free)
    return (
        described
        and not setting.notes
        and bool(np.all(np.delete(setting.optimality.margins, free) >= 0.998 * wanted))
    )
