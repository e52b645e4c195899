"""The signs that every optimizer has (docs/theory/optimum.md, "Selected features")."""

from dataclasses import dataclass

import numpy as np

from verified.arithmetic.numbers import float_below
from verified.arithmetic.rationals import Indices, Mask, Rationals, Signs, entries_of
from verified.check.optimum.exact_optimizer import LONGEST_BASIS, workable_block
from verified.check.optimum.setting import Setting
from verified.problem.quadratic import Quadratic


@dataclass(frozen=True, eq=False)
class OptimalSigns:
    """Where `known`, every optimizer has these `signs`.

    A sweep from a gap below `final_below` ends with them on every selectable coordinate.
    """

    signs: Signs
    known: Mask
    final_below: float = 0.0

    def where(self, sign: int) -> Mask:
        mask: Mask = self.known & (self.signs == sign)
        return mask


def optimal_signs(setting: Setting) -> OptimalSigns:
    """Return the signs of the reduced problem that the margins, the face and the exact optimizer prove."""
    problem = setting.problem
    optimality = setting.optimality
    held = optimality.margins > 0
    signs = optimality.stops(problem.box).signs()
    if setting.optimizer is not None:
        known = held.copy()
        known[_determined(problem, np.flatnonzero(~held))] = True
        return OptimalSigns(setting.optimizer.point.signs(), known)
    face = setting.face
    if face is None or not np.isin(np.flatnonzero(~held), face.free).all():
        return OptimalSigns(signs, held)

    # Every optimizer equals z outside the face, so on it ½·curvature·‖x* - z‖² <= excess.
    reference = setting.reference
    enclose = setting.arithmetic.enclose
    curvature = float_below(face.curvature)  # as it was proved
    radius = (enclose(optimality.excess) * 2.0 / curvature).sqrt()
    clearance = (abs(reference.scale * reference.point) - radius).lower()
    for group in filter(None, setting.groups):  # of duplicates, only the sum is that near
        clearance[group.members] = 0.0
    known = held | (clearance > 0)
    signs = np.where(held, signs, reference.point.signs())
    if any(setting.groups) or not known[problem.selectable].all():
        return OptimalSigns(signs, known)
    margins = enclose(optimality.margins[held])
    rooms = enclose(clearance[problem.selectable & ~held])
    limits = np.append((margins * margins * 0.5).lower(), (rooms * rooms * curvature * 0.5).lower())
    return OptimalSigns(signs, known, float(limits.min(initial=np.inf)))


def _determined(problem: Quadratic, loose: Indices) -> Indices:
    """Return those of the coordinates without a margin that no null vector of Q on them involves."""
    block = workable_block(problem, loose) if 0 < len(loose) <= LONGEST_BASIS else None
    if block is None:
        return loose[:0]
    used = entries_of(block.rref()[0]) != 0
    units = used[used.sum(axis=1) == 1]
    determined: Indices = loose[units.any(axis=0)]
    return determined


def stated_signs(problem: Quadratic, reduced: OptimalSigns | None) -> OptimalSigns:
    """Return the signs of the stated coordinates. One set aside has a sign if it has one best value."""
    box = problem.stated_box
    on_bound = problem.aside_lower | problem.aside_upper
    best = Rationals.zeros(len(box)).replaced(problem.aside_lower, box.lower)
    signs = best.replaced(problem.aside_upper, box.upper).signs()
    pull = problem.stated_linear.signed(problem.stated_linear.signs())
    known = on_bound | (pull.compare(problem.stated_l1) < 0)
    known[problem.kept] = False
    if reduced is not None:
        signs[problem.kept] = reduced.signs
        known[problem.kept] = reduced.known
    return OptimalSigns(signs, known)
