"""Why a problem is slow, read from its proved witness and margins. It explains, and claims nothing."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from verified.check.checker import Checker
from verified.check.evidence import Witness
from verified.propose.optimum.pieces import leaning_pieces

SLOW = 0.01  # a sweep that is proved to remove at most this share of the gap wants explaining
_MAIN_SHARE = 0.9  # of a step's squared length; the rest is spread thinly over many coordinates


@dataclass(frozen=True)
class Slowness:
    """Coordinates are those of the stated problem.

    `moved` carry most of the slow sweep's step, the largest first. Of the coordinates that are proved to be
    on a bound or a kink, `nearest` is held there by the least slope, whose size is about `margin`.
    """

    moved: tuple[int, ...]
    nearest: int | None
    margin: float | None

    def in_rows(self, rows: Sequence[int]) -> "Slowness":
        """Return it with each coordinate's row in the user's data."""
        nearest = None if self.nearest is None else rows[self.nearest]
        return Slowness(tuple(rows[each] for each in self.moved), nearest, self.margin)


@np.errstate(all="ignore")
def why_slow(checker: Checker, witness: Witness) -> Slowness:
    reference, kept = checker.setting.reference, checker.problem.kept
    scale = reference.scale.approx()
    step = (witness.end - witness.start).nearest
    if not step.any():  # a shuffled sweep has no one end, but it has to take the start to the optimum
        step = (reference.point - witness.start).nearest
    squares = (scale * step) ** 2
    largest = np.argsort(-squares, kind="stable")
    before = np.cumsum(squares[largest]) - squares[largest]
    moved = tuple(kept[largest[before < _MAIN_SHARE * squares.sum()]].tolist())
    gradients = np.abs(scale * reference.kinks.along(reference.gradient, leaning_pieces(reference)).approx())
    held = np.flatnonzero((checker.setting.optimality.margins > 0) & np.isfinite(gradients))
    if len(held) == 0:
        return Slowness(moved, None, None)
    nearest = held[np.argmin(gradients[held])]
    return Slowness(moved, int(kept[nearest]), float(gradients[nearest]))
