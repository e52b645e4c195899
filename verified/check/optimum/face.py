"""Margins whose radius is linear in the reference's residual (docs/theory/optimum.md, "The optimal face")."""

from dataclasses import replace

import numpy as np

from verified.arithmetic.numbers import float_below
from verified.arithmetic.rationals import Indices
from verified.check.definiteness.form import Form
from verified.check.definiteness.prover import Prover
from verified.check.evidence import Face, require
from verified.check.optimum.optimality import Optimality
from verified.check.optimum.reference import Reference, checked_indices

# Rounding may cost a margin this share before more bits are tried. It affects sharpness only.
_AFFORDABLE_LOSS = 1e-3


def face_margins(reference: Reference, prover: Prover, face: Face, leader: Indices) -> Optimality | None:
    """Enclose g* and f*, or return None. `leader[i]` is the same for coordinates proved to be duplicates.

    Let H ⪰ λI on one coordinate of each duplicate class in F, and let ρ be the residual there. The
    minimizer over the face of z has a gradient within ‖ρ‖/√λ of g(z). If that still holds each
    coordinate outside F on its bound or its kink, it is a minimizer over the box.
    """
    size, box = len(reference.problem), reference.problem.box
    free = checked_indices(face.free, size, "the face")
    require(face.curvature > 0, "the face's curvature must be positive")
    curvature = float_below(face.curvature)
    leaders = np.unique(leader[free])
    if not (curvature > 0 and prover.proves(Form(1.0, np.full(size, -curvature), keep=leaders))):
        return None

    kinks = reference.kinks
    outside = ~np.isin(np.arange(size), free)
    if face.precise and not reference.is_sharpened(free):
        reference.sharpen(free)
    reference.sharpen(np.flatnonzero(outside & reference.blurred(_AFFORDABLE_LOSS)))
    while True:
        by_class = np.zeros(size)
        np.maximum.at(by_class, leader[free], kinks.unexplained(reference.gradient, reference.sides)[free])
        residual = reference.arithmetic.enclose(by_class).norm()
        radius = residual / reference.arithmetic.enclose(curvature).sqrt()
        depths = kinks.depths(reference.gradient, reference.sides)[outside]
        weakest = np.abs(depths).min(initial=np.inf)
        if radius.upper() <= _AFFORDABLE_LOSS * weakest or not _sharpened(reference, free):
            break

    found = Optimality.around(kinks, reference.gradient, radius, float((radius * radius * 0.5).upper()))
    if not (radius.upper() < np.inf and np.all(depths >= radius.upper())):
        return None
    if outside.any() or len(leaders) < size:
        return found
    distance = residual / curvature
    below, above = ((room - distance).lower() > 0 for room in reference.rooms(reference.point))
    off_kink = (abs(reference.scale * reference.point) - distance).lower() > 0
    inside = (below | ~box.has_lower) & (above | ~box.has_upper) & (off_kink | ~kinks.present)
    return replace(found, interior=bool(inside.all()))


def _sharpened(reference: Reference, rows: Indices) -> bool:
    gradient = reference.gradient[rows]
    blur = (gradient.upper() - gradient.lower()).max(initial=0.0)
    return not blur <= _AFFORDABLE_LOSS * np.abs(gradient.approx()).max(initial=0.0) and reference.sharpen(
        rows
    )
