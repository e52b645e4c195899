"""The eigenvalues and norms behind the scalar bounds."""

import numpy as np
from flint import fmpq

from verified.check.checker import Checker
from verified.check.evidence import Norms
from verified.propose.rates.pencil import Pencil, global_weights, lifted
from verified.propose.rates.spectral import LEAST_MU, group_multipliers, group_terms, largest_eta
from verified.propose.solver.eigen import smallest_eigenvalue, top_eigenpair
from verified.propose.solver.hessian import FloatHessian
from verified.propose.solver.local import decimal
from verified.propose.solver.matrix import GroupTerms

_SLACKS = 1.006, 1.1, 2.0  # tried in turn, until the checker sees past its rounding
_LARGEST_POWER, _COUPLING_POWER = 0.4, 0.6  # top eigenvalues are easier to prove, and take less slack
# Where H is nearly singular its least eigenvalue adds little, and is the hardest part to prove.
_USEFUL_SHARE, _PROVABLE = 1e-3, 1e-9
_TOKEN_ETA = 1e-14  # stands in where no η looks definite


def propose_norms(checker: Checker, floats: FloatHessian) -> Norms | None:
    """Return norms that the checker has accepted, or None."""
    pencil, weights = Pencil.of(checker, floats), global_weights(checker)
    groups: GroupTerms = ()
    if any(checker.setting.groups):
        groups = group_terms(checker, (largest_eta(pencil, 1.0, weights) or _TOKEN_ETA) / 2)
    diagonal, shortfall = lifted(weights, groups)
    growth = smallest_eigenvalue(floats, diagonal, pencil.keep, groups) / shortfall
    smallest = smallest_eigenvalue(floats, np.zeros(floats.size), pencil.keep)
    largest = top_eigenpair(floats.times, floats.size)[0]
    if checker.problem.shuffled:
        coupling = float(checker.order.hessian.squares_below.sum().approx())
    else:
        coupling = top_eigenpair(lambda steps: pencil.couple(pencil.couple_back(steps)), floats.size)[0]
    if not (growth > 0 and np.isfinite(largest + coupling)):
        return None
    for slack in _SLACKS:
        norms = Norms(
            decimal(growth / slack),
            decimal(smallest / slack) if smallest > max(_USEFUL_SHARE * growth, _PROVABLE) else fmpq(0),
            decimal(largest * slack**_LARGEST_POWER),
            decimal(max(coupling, LEAST_MU) * slack**_COUPLING_POWER),
            group_multipliers(checker, groups),
        )
        if checker.norms(norms):
            return norms
    return None
