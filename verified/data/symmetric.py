"""The symmetric part of a matrix."""

import numpy as np

from verified.arithmetic.rationals import Rationals
from verified.data import limits
from verified.data.messages import counted
from verified.memory import require_memory
from verified.wording import Text


def symmetrized(matrix: Rationals, notes: list[Text]) -> Rationals:
    """Return exactly (M + Mᵀ)/2 for a square matrix M."""
    mirror = matrix.transposed()
    differing = matrix.compare(mirror) != 0
    if not differing.any():
        return matrix
    require_memory(limits.BYTES_PER_NUMBER * differing.size, "averaging the matrix with its transpose")
    entries = matrix.exact().copy()
    entries[differing] = (entries[differing] + entries.T[differing]) / 2
    with np.errstate(all="ignore"):
        gap = np.abs(matrix.nearest - mirror.nearest).max()
    pairs = counted(int(differing.sum()) // 2, "pair")
    notes.append(f"averaged with its transpose: {pairs} of entries differed, by up to about {gap:.1e}")
    return Rationals.of_fractions(entries)
