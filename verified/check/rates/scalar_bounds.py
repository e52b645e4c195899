"""The bounds that need only norms and eigenvalues (docs/theory/rates.md, "Scalar bounds")."""

import numpy as np
from flint import fmpq, fmpz

from verified.arithmetic.numbers import float_above, float_below
from verified.check.definiteness.form import Form
from verified.check.evidence import Level, Norms, require
from verified.check.optimum.setting import Setting
from verified.check.rates.order import FixedOrder
from verified.check.rates.spectral import growth_weights


def scalar_decreases(setting: Setting, order: FixedOrder, norms: Norms) -> dict[str, fmpq]:
    """Return lower bounds on 1 - χ* by name, or nothing if one of the four norms is not proved."""
    if not norms_hold(setting, order, norms):
        return {}
    growth, largest = max(norms.growth, norms.smallest), norms.largest
    kappa = error_bound_constant(norms)
    root_size = fmpq(fmpz(len(setting.problem) << 80).isqrt() + 1, 2**40)
    ratios = {
        "error_bound": 2 * kappa * norms.coupling,
        "wang_lin": 2 * (largest + 2 + largest * root_size) * (1 + kappa * (2 + largest * root_size)),
        "scalar_growth": 4 * growth * norms.coupling / (growth + norms.smallest) ** 2,
    }
    return {name: 1 / (1 + ratio) for name, ratio in ratios.items()}


def error_bound_constant(norms: Norms) -> fmpq:
    """Return κ with dist(x, X*) <= κ‖R(x)‖ on the box, provided that the norms hold."""
    distance_from_identity = max(norms.largest - 1, 1 - norms.smallest)
    return 1 + 2 * distance_from_identity / (max(norms.growth, norms.smallest) + norms.smallest)


def norms_hold(setting: Setting, order: FixedOrder, norms: Norms) -> bool:
    """Return True only if Δ >= ½·growth·dist², smallest ⪯ H ⪯ largest and ‖T‖² <= coupling."""
    require(norms.growth > 0 and norms.smallest >= 0 and norms.coupling > 0, "a norm is out of range")
    ones = np.ones(len(setting.problem))
    weights, _ = growth_weights(setting, Level(fmpq(0), fmpq(1)))
    groups, group_diagonal = setting.group_terms(norms.eta)
    if any(setting.toll(group, None) for _, group in groups):
        return False
    diagonal = (group_diagonal + setting.arithmetic.enclose(weights) * 2.0 - norms.growth).lower()
    forms = [
        Form(1.0, diagonal, groups=groups),
        Form(-1.0, ones * float_below(norms.largest)),
        order.covering(Form(0.0, ones * float_below(norms.coupling), coupling=1.0)),
    ]
    if norms.smallest > 0:
        forms.append(Form(1.0, -ones * float_above(norms.smallest)))
    return setting.optimality.solvable and all(map(setting.prover.proves, forms))
