"""Margins from the Frank–Wolfe gap of one point."""

import numpy as np

from verified.arithmetic.ball import Ball
from verified.arithmetic.rationals import Floats, Rationals
from verified.check.optimum.optimality import Optimality
from verified.check.optimum.reference import Probe, Reference


def face_gap(
    reference: Reference, known: Optimality, point: Rationals, slope: Ball, linear: bool = False
) -> float:
    """Bound max slopeᵀ(point - v) + φ(point) - φ(v) from above, over a set of v that holds every optimizer.

    That set is the face which `known` has proved, within the reference's extent. The point need not be
    feasible. The bound is infinite if the slope may lead out of an open side. If `linear`, φ is left out.
    """
    problem = reference.problem
    box = problem.box
    kinks = reference.kinks.ignored() if linear else reference.kinks
    below, above = reference.rooms(point)
    to_zero = kinks.added(slope * (reference.scale * point), point)

    def to_bound(smooth: Ball, bound: Rationals) -> Floats:
        return kinks.added(kinks.added(smooth, point), bound, -1.0).upper()

    def to_open_side(gain: Ball) -> Floats:
        return np.where(gain.upper() <= 0, 0.0, (to_zero + gain * reference.extent).upper())

    to_lower = np.where(
        box.has_lower, to_bound(slope * below, box.lower), to_open_side(kinks.along(slope, -1))
    )
    to_upper = np.where(
        box.has_upper, to_bound(-slope * above, box.upper), to_open_side(-kinks.along(slope, 1))
    )
    to_kink = np.where(problem.kinked, to_zero.upper(), -np.inf)
    anywhere = np.maximum(np.maximum(to_lower, to_upper), to_kink)
    terms = np.select(
        [known.at_lower, known.at_upper, known.at_kink], [to_lower, to_upper, to_kink], anywhere
    )
    return float(reference.arithmetic.enclose(terms).sum().upper())


def frank_wolfe(reference: Reference, known: Optimality, feasible: Probe) -> Optimality:
    """Return |g*ᵢ - gᵢ(u)| <= √G and f* >= f(u) - G, where G is the gap of a feasible u on the face."""
    gap = reference.arithmetic.enclose(face_gap(reference, known, feasible.point, feasible.gradient))
    excess = float((gap - feasible.rise).upper())
    return Optimality.around(reference.kinks, feasible.gradient, gap.sqrt(), excess)
