"""Features for a kernel that is singular to floats, as when one raw column dwarfs the others.

Rounding such a kernel's entries destroys its small eigenvalues. Rounding its Cholesky factor does not: they
become small columns, and the solver is indifferent to the columns' sizes.
"""

import numpy as np
from flint import arb, arb_mat, ctx

from verified.arithmetic.arb_ball import Arb
from verified.arithmetic.rationals import Floats, entries_of
from verified.problem.gram import Gram

_NEGLIGIBLE = 1e-60  # of the largest diagonal entry
_MOST_WORK = 5e7  # multiplications, which take some seconds
_ENTRY_WORK = 50  # of one entry of the kernel


def approx_factor(gram: Gram, arithmetic: Arb) -> Floats | None:
    """Return B with BBᵀ = G, each column to the accuracy of floats. Return None if that is too much work."""
    size = len(gram)
    everything = np.arange(size)
    columns: list[arb_mat] = []
    work = 0
    with ctx.workprec(arithmetic.bits):
        remaining = arithmetic.enclose(gram.diagonal(arithmetic)).entries
        negligible = _NEGLIGIBLE * remaining.astype(np.float64).max()
        factor = np.zeros((size, 0))
        for _ in range(size):
            pivot = int(remaining.astype(np.float64).argmax())
            if not float(remaining[pivot]) > negligible:
                break
            work += size * (len(columns) + _ENTRY_WORK)
            if work > _MOST_WORK:
                return None
            column = arithmetic.enclose(gram.block(arithmetic, everything, everything[[pivot]])).matrix()
            for earlier in columns:
                column -= earlier * earlier[pivot, 0]
            column = (column * arb.rsqrt(remaining[pivot].mid())).mid()
            entries = entries_of(column)[:, 0]
            remaining = remaining - entries * entries
            columns.append(column)
            factor = np.column_stack([factor, entries.astype(np.float64)])
    return factor
