"""The spectral bound on one range of gaps (docs/theory/rates.md, "The spectral bound" and "Levels")."""

import numpy as np
from flint import fmpq

from verified.arithmetic.numbers import float_above, float_below, to_rational
from verified.arithmetic.rationals import Floats, Rationals
from verified.check.definiteness.form import Form
from verified.check.evidence import Level, require
from verified.check.optimum.reference import checked_indices
from verified.check.optimum.setting import Setting
from verified.check.rates.order import FixedOrder

# H at this multiple of the diagonal holds its range as firmly as more would. It affects sharpness only.
_STIFFEST = 1e6


def asked_decrease(setting: Setting, order: FixedOrder, level: Level) -> fmpq:
    """Return the decrease that the level sets out to prove. Raises EvidenceError if it is out of range."""
    require(0 <= level.theta < 1, "θ must lie in [0, 1)")
    require(
        level.low >= 0 and (level.high is None or level.high > level.low), "a level needs 0 <= low < high"
    )
    checked_indices(level.share_at, len(setting.problem), "a level's shares")
    require(
        len(level.share_at) == len(level.shares), "a level needs one share for each coordinate that it names"
    )
    shares = (level.even_share, level.growth_share, *level.shares)
    require(all(share >= 0 for share in shares), "a share is negative")
    setting.require_multipliers(level.eta)
    return order.decrease(level.theta, level.mu)


def level_decrease(setting: Setting, order: FixedOrder, level: Level) -> fmpq | None:
    """Return 1/(1 + A) only if Δ(y) <= A·(f(x) - f(y)) for each sweep x → y with low <= Δ(y) <= high.

    For shuffled sweeps return 1/A, only if Δ(x) <= A·E[f(x) - f(y)] whenever low <= Δ(x) <= high.
    """
    decrease = asked_decrease(setting, order, level)
    weights, divisor = growth_weights(setting, level)
    groups, group_diagonal = setting.group_terms(level.eta)
    tolls = [(eta, setting.toll(group, level.high)) for eta, group in groups]
    if not np.isfinite(tolls).all():
        return None
    left = level.theta - max((to_rational(eta) * to_rational(toll) for eta, toll in tolls), default=fmpq(0))
    if left < 0:
        return None
    theta = left / divisor
    diagonal = (setting.arithmetic.enclose(weights) * (2 * theta) + group_diagonal).lower()
    damping, keep = None, None
    if level.high is not None:
        damping, keep = order.identified(setting.optimality.margins, level.high, level.theta, level.mu)
    curvature = float_below(1 + theta)
    if level.growth_share and not groups:
        curvature = resolvable_curvature(curvature, diagonal)
    form = Form(curvature, diagonal, float_above(1 / level.mu), damping, groups, keep)
    proved = setting.optimality.solvable and setting.prover.proves(order.covering(form))
    return decrease if proved else None


def resolvable_curvature(curvature: float, diagonal: Floats) -> float:
    """Return at most `curvature`: as H ⪰ 0, less of it only lowers a form. Floats then see the diagonal."""
    least = float(diagonal.min())
    return min(curvature, _STIFFEST * least) if least > 0 else curvature


def growth_weights(setting: Setting, level: Level) -> tuple[Floats, fmpq]:
    """Return w and c such that Δ(y) >= ½eᵀ(H + 2 diag w)e/c on the level, for the groups' optimizer y - e."""
    enclose, size = setting.arithmetic.enclose, len(setting.problem)
    margins = enclose(setting.optimality.margins)
    reach = setting.reach(level.high)
    if level.high is not None:
        reach = np.minimum(reach, (enclose(level.high) / margins).upper())
    weights = margins / reach
    if level.even_share or level.shares:
        shares = np.full(size, level.even_share, dtype=object)
        shares[list(level.share_at)] += np.array(level.shares, dtype=object)
        weights += enclose(Rationals.of_fractions(shares)) * level.low / reach / reach
    known = np.maximum(weights.lower(), 0.0)
    if level.growth_share:
        known = np.maximum((enclose(setting.diagonal_growth) * level.growth_share + known).lower(), 0.0)
    return known, sum(level.shares, 1 + size * level.even_share + level.growth_share)


def gauss_seidel_decrease(setting: Setting, order: FixedOrder, mu: fmpq) -> fmpq | None:
    """Return the decrease at θ = 0 only if H ≻ TᵀT/μ, which also proves H ≻ 0 and a unique optimizer."""
    decrease = order.decrease(fmpq(0), mu)
    form = Form(1.0, np.zeros(len(setting.problem)), float_above(1 / mu))
    return decrease if setting.prover.proves(order.covering(form)) else None
