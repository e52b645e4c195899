"""Weights ω with Δ(y) >= Σωᵢeᵢ² at every gap, for the groups' optimizer y - e.

See docs/theory/rates.md, "Diagonal growth".
"""

import numpy as np

from verified.arithmetic.rationals import Floats
from verified.check.definiteness.form import Group
from verified.check.optimum.directions import Cap
from verified.check.optimum.optimality import Optimality
from verified.check.optimum.reference import Reference


def capped_growth(reference: Reference, known: Optimality, cap: Cap) -> Floats:
    """Return ωᵢ = 1/(2q/βᵢ² + b/(βᵢmᵢ)) on the open coordinates held on their bound, from a cap at z."""
    enclose = reference.arithmetic.enclose
    slopes, energy = reference.hessian.inverse_scale * cap.slopes, enclose(cap.energy) * 2.0
    offset = (energy * known.excess).sqrt() + cap.offset  # the same cap, at an optimizer
    weights = (slopes * slopes / (energy + offset * slopes / known.margins)).lower()
    on_bound = known.at_lower | known.at_upper
    return np.where(on_bound & ~reference.problem.box.bounded, np.maximum(weights, 0.0), 0.0)


def group_growth(reference: Reference, known: Optimality, group: Group) -> Floats:
    """Return ω = 1/(2K + ‖r‖√K/m) on a bounded group, where m is the least margin outside it."""
    enclose, weights = reference.arithmetic.enclose, np.zeros(len(known.margins))
    constant, diameter = enclose(group.constant), enclose(reference.widths()[group.members]).norm()
    cost, outside = constant * 2.0, np.delete(known.margins, group.members)
    if len(outside):
        cost += diameter * constant.sqrt() / outside.min()
    weights[group.members] = max(float((1.0 / cost).lower()), 0.0)
    return weights
