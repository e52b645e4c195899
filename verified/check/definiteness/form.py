"""The one shape of matrix inequality to which every bound reduces."""

import math
from dataclasses import dataclass

from verified.arithmetic.rationals import Floats, Indices


@dataclass(frozen=True, eq=False)
class Group:
    """Coordinates with a proved constant K. `alike` says that H_GG is all ones.

    `kink` is at most the λ of each member that has one. If it is finite, the group costs a toll.
    """

    members: Indices
    constant: float
    alike: bool
    kink: float = math.inf


@dataclass(frozen=True, eq=False)
class Form:
    """S = curvature·H + diag(diagonal) - coupling·Tᵀ diag(damping)² T - Σ η·H_GG, on the coordinates `keep`.

    The floats are exact. `keep` is sorted; None keeps all. All rows of T count, kept or not.
    If `shuffled`, H + I/2 takes the place of T.
    """

    curvature: float
    diagonal: Floats
    coupling: float = 0.0
    damping: Floats | None = None
    groups: tuple[tuple[float, Group], ...] = ()
    keep: Indices | None = None
    shuffled: bool = False
