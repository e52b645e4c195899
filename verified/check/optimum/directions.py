"""Directions along the open sides of the box: rays and caps (docs/theory/rates.md, "Open sides")."""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from verified.arithmetic.rationals import Indices, Objects, Rationals, entries_of
from verified.check.evidence import Direction, require
from verified.check.optimum.exact_optimizer import LONGEST_BASIS, workable_block
from verified.check.optimum.reference import checked_indices
from verified.problem.quadratic import Quadratic, separate_terms


@dataclass(frozen=True, eq=False)
class Cap:
    """Σ slopesᵢ·(vᵢ's distance from one of its bounds) <= offset + √(energy·dᵀQd), for d = v - point.

    This holds for each feasible v that differs from the point only on the cap's rows.
    """

    slopes: Rationals
    offset: fmpq
    energy: fmpq


def balanced(problem: Quadratic, rows: Indices, direction: Direction) -> tuple[Objects, Objects] | None:
    """Return the direction's exact vector v and its image Qv, both on these rows, or None."""
    require(problem.hessian.gram.rational, "a direction needs a rational kernel")
    places = checked_indices(direction.basis, len(direction.entries), "a direction's basis")
    require(len(places) <= LONGEST_BASIS, f"a direction's basis is past the limit of {LONGEST_BASIS} entries")
    if direction.entries.shape != rows.shape or (block := workable_block(problem, rows[places])) is None:
        return None
    hessian, vector = problem.hessian.take(rows), direction.entries.exact().copy()

    def image() -> Objects:
        return entries_of(hessian.exact_times(Rationals.of_fractions(vector[:, None]).matrix()))[:, 0]

    if len(places):
        try:
            vector[places] -= entries_of(block.solve(Rationals.of_fractions(image()[places, None]).matrix()))[
                :, 0
            ]
        except ZeroDivisionError:
            return None
    return vector, image()


def proved_ray(problem: Quadratic, rows: Indices, direction: Direction) -> Objects | None:
    """Return d only if Qd = 0 and a feasible point stays feasible however far it moves along d."""
    if (found := balanced(problem, rows, direction)) is None:
        return None
    (ray, image), box = found, problem.box.take(rows)
    blocked = (ray > 0) & box.has_upper | (ray < 0) & box.has_lower
    return None if np.any(image != 0) or blocked.any() else ray


def rise_along(problem: Quadratic, direction: Direction) -> fmpq:
    """Return the slope of f far along a proved ray, which is the same from every point, or else 0."""
    ray = proved_ray(problem, np.arange(len(problem)), direction)
    return fmpq(0) if ray is None else separate_terms(problem.linear, problem.l1, Rationals.of_fractions(ray))


def proved_cap(problem: Quadratic, rows: Indices, direction: Direction, point: Rationals) -> Cap | None:
    """Return the cap of u only if each entry of β = Qu that is not zero leads away from a finite bound."""
    if (found := balanced(problem, rows, direction)) is None:
        return None
    (vector, image), box = found, problem.box.take(rows)
    if np.any((image > 0) & ~box.has_lower | (image < 0) & ~box.has_upper):
        return None
    behind = box.upper.replaced(image > 0, box.lower)
    offset = sum(image * (point[rows] - behind).exact(), fmpq(0))
    return Cap(Rationals.of_fractions(np.abs(image)), offset, sum(vector * image, fmpq(0)))
