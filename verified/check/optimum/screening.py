"""Safe intervals for g* from rough points, intersected to a fixed point.

See docs/theory/optimum.md, "Screening".
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from verified.arithmetic.ball import Ball
from verified.check.evidence import Refinement, Screening, require
from verified.check.optimum.frank_wolfe import face_gap, frank_wolfe
from verified.check.optimum.optimality import Optimality
from verified.check.optimum.reference import Probe, Reference

_SETTLED = 1e-6


@dataclass(frozen=True, eq=False)
class Region:
    """Every optimizer x* has ½(x* - centre)ᵀH(x* - centre) <= budget."""

    centre: Probe
    budget: float


def screen(reference: Reference, known: Optimality, screening: Screening) -> Optimality:
    """Return bounds at least as tight as `known`. Each pass uses only what earlier ones proved."""
    box = reference.problem.box
    require(all(map(box.contains, screening.archive)), "an archived point is not in the box")
    archive = [reference.itself(), *map(reference.probe, screening.archive)]
    auxiliary = [reference.probe(vector) for vector in screening.auxiliary]
    refinements = [(each, reference.probe(each.point)) for each in screening.refinements]
    for _ in range(len(box) + 20):
        before = known
        known &= face_ranges(reference, known)
        for point in archive:
            known &= frank_wolfe(reference, known, point)
        for vector in auxiliary:
            known = replace(known, excess=min(known.excess, dual_excess(reference, known, vector)))
        regions = gap_regions(reference, known, archive, auxiliary)
        for region in regions:
            known &= region_interval(reference, region)
        for refinement, point in refinements:
            known &= refined_interval(reference, known, regions, refinement, point)
        if known.solvable == before.solvable and np.all(known.margins <= before.margins * (1 + _SETTLED)):
            break
    return known


def face_ranges(reference: Reference, known: Optimality) -> Optimality:
    """Return the range of each gradient component over the proved face."""
    box, hessian = reference.problem.box, reference.hessian
    loose = known.margins == 0
    if not box.bounded[loose].all():
        return Optimality.unknown(len(box))
    below, above = reference.rooms(reference.point)
    half_width = ((below + above) * 0.5).where(loose)
    to_centre = reference.scale * (known.stops(box).replaced(loose, box.lower) - reference.point) + half_width
    spread = hessian.coupling_times(half_width) + half_width
    return Optimality.around(reference.kinks, reference.gradient + hessian.times(to_centre), spread)


def dual_excess(reference: Reference, known: Optimality, vector: Probe) -> float:
    """Bound f(z) - d_S(v) from above. For any v, d_S(v) is f(v) less its gap on the face, and is <= f*."""
    return float((face_gap(reference, known, vector.point, vector.gradient) - vector.rise).upper())


def gap_regions(
    reference: Reference, known: Optimality, archive: list[Probe], auxiliary: list[Probe]
) -> list[Region]:
    """Return the region β(u) of each feasible point, then the region E(x, v) of each auxiliary vector."""
    regions = []
    stops = known.stops(reference.problem.box)
    for point in archive:
        penalty = abs(reference.scale * (point.point - stops)).where(known.margins > 0).dot(known.margins)
        regions.append(Region(point, float((point.rise + known.excess - penalty).upper())))
    incumbent = reference.arithmetic.enclose(min(float(point.rise.upper()) for point in archive))
    for vector in auxiliary:
        regions.append(Region(vector, float((incumbent + dual_excess(reference, known, vector)).upper())))
    return regions


def region_interval(reference: Reference, region: Region) -> Optimality:
    """Return |g*ᵢ - gᵢ(centre)| <= √(2·budget), by Cauchy–Schwarz and Hᵢᵢ = 1."""
    radius = (reference.arithmetic.enclose(region.budget) * 2.0).sqrt()
    return Optimality.around(reference.kinks, region.centre.gradient, radius)


def refined_interval(
    reference: Reference, known: Optimality, regions: list[Region], refinement: Refinement, point: Probe
) -> Optimality:
    """Bound sign·g*ᵢ from below by the Lagrangian of the regions, linearized at the given point."""
    size, index = len(reference.problem), refinement.coordinate
    require(0 <= index < size and refinement.sign in (-1, 1), "a refinement names no coordinate or sign")
    require(len(refinement.multipliers) == len(regions), f"a refinement needs {len(regions)} multipliers")
    require(all(each >= 0 for each in refinement.multipliers), "a refinement has a negative multiplier")
    value: Ball = point.gradient[index] * refinement.sign
    slope = reference.hessian.block(np.array([index]), np.arange(size))[0] * refinement.sign
    for multiplier, region in zip(refinement.multipliers, regions, strict=True):
        if multiplier > 0:
            change = point.gradient - region.centre.gradient
            value += (change.dot(point.offset - region.centre.offset) * 0.5 - region.budget) * multiplier
            slope += change * multiplier
    bound = np.full(size, -math.inf)
    bound[index] = (value - face_gap(reference, known, point.point, slope, linear=True)).lower()
    known_end = reference.arithmetic.enclose(bound * refinement.sign)
    open_end = reference.arithmetic.enclose(np.full(size, math.inf))
    if refinement.sign > 0:
        return Optimality.between(reference.kinks, known_end, open_end)
    return Optimality.between(reference.kinks, open_end, known_end)
