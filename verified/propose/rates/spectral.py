"""θ, μ and η for the spectral bound."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np
from flint import fmpq

from verified.arithmetic.numbers import to_rational
from verified.arithmetic.rationals import Floats
from verified.check.checker import Checker
from verified.check.evidence import Level
from verified.check.rates.shuffled import SparseShuffledOrder
from verified.check.rates.spectral import resolvable_curvature
from verified.propose.optimum.geometry import SINGULAR
from verified.propose.rates.pencil import MARGIN_SHARE, NOISE, SLACK, Pencil, Worst, global_weights, lifted
from verified.propose.solver.hessian import FloatHessian
from verified.propose.solver.local import decimal
from verified.propose.solver.matrix import GroupTerms

Candidate = TypeVar("Candidate")

# A smaller μ adds nothing to a decrease of four digits, and a larger one overflows in the checker's floats.
LEAST_MU, LARGEST_MU = 1e-6, 1e290
MOST_THETA = 0.5  # θ(1 - θ) is largest here, so a larger θ never helps
# The values of θ that are tried: short decimals, a few per cent apart at the most.
_THETAS = np.concatenate([np.geomspace(1e-3, 0.1, 21).round(4), np.arange(11, 51) / 100])
_THETA_DIGITS = 3  # which spell each of them
_THETA_TRIALS, _THETA_GAIN = 8, 1.003  # two or three trials usually leave less than this to gain
_LIFTED_WEIGHT = 100 * NOISE  # the least weight after a lift, which then keeps two digits
_SLACKS = (1.1, 4.0)  # on μ, after a first failure: for an eigenvalue that was a little off, or far off
# The diagonal growth's share: even with the margins, or so large that it loses only 5% to them.
_GROWTH_SHARES = (1, 20)
# η lies between these powers of ten: rounding hides a smaller one, and H_GG cannot pay for a larger.
_ETA_EXPONENTS, _ETA_HALVINGS = (-14.0, 1.0), 8
_TOLL = 0.1  # the part of θ that pays for the groups with kinks
_ETA_SHARES = (0.9, 0.5, 0.15, 0.03)  # of the largest η; the best is the first or the second as a rule


def spectral_level(checker: Checker, floats: FloatHessian) -> Level | None:
    """Return multipliers that the checker has accepted, or None."""
    if isinstance(order := checker.order, SparseShuffledOrder):  # here only H ⪰ diag τ can be proved
        needed = (order.spread(None) + 1 / 12) / order.hessian.extra_diagonal(slice(None))
        return accepted(
            partial(Level, fmpq(0)), checker.level, (order.largest + 1) / 3 + needed.upper().max()
        )
    pencil, weights = Pencil.of(checker, floats), global_weights(checker)
    growth = 2 * MARGIN_SHARE * checker.setting.diagonal_growth
    needed = _LIFTED_WEIGHT / np.extract(weights + growth, weights + growth).min(initial=np.inf)
    # Weights times a lift stay above the noise. Scaling μ and η back keeps the form definite.
    for lift in (1.0, needed) if 1 < needed < np.inf else (1.0,):
        estimates = [*_plain(pencil, weights, lift), *_with_growth(pencil, weights, growth, lift)]
        for estimate in sorted(estimates, key=ratio):
            if level := accepted_level(checker, estimate):
                return level
    return None


def ratio(level: Level) -> float:
    """Return the level's A."""
    return float(level.mu / (1 - level.theta))


def _plain(pencil: Pencil, weights: Floats, lift: float) -> Iterator[Level]:
    if (found := best_multipliers(pencil, weights * lift)) is not None:
        yield from _estimate(pencil, *found, lift)


def _with_growth(pencil: Pencil, weights: Floats, growth: Floats, lift: float) -> Iterator[Level]:
    """Give a share to the diagonal growth. A group that it covers then needs no multiplier."""
    for share in _GROWTH_SHARES if growth.any() else ():
        theta = MOST_THETA / (1 + share)
        curvature, diagonal = 1 + theta, theta * lift * (weights + share * growth)
        if all(growth[group.members].all() for group in pencil.checker.setting.groups if group):
            worst = pencil.worst(resolvable_curvature(curvature, diagonal), diagonal)
            found: tuple[GroupTerms, Worst] | None = ((), worst) if worst else None
        else:
            found = best_groups(pencil, curvature, diagonal)
        if found is not None:
            yield from _estimate(pencil, MOST_THETA, *found, lift, share)


def _estimate(
    pencil: Pencil, theta: float, groups: GroupTerms, worst: Worst, lift: float, share: int = 0
) -> Iterator[Level]:
    """Yield the level with μ as floats found it, unless that is too large to use."""
    if worst.mu * lift < LARGEST_MU:
        mu = max(to_rational(worst.mu * lift), least_mu(pencil.checker))
        eta = group_multipliers(pencil.checker, [(eta / lift, group) for eta, group in groups])
        yield Level(decimal(theta, _THETA_DIGITS), mu, eta, growth_share=fmpq(share))


def accepted_level(checker: Checker, level: Level, first: float = SLACK) -> Level | None:
    """Return the level with its μ raised until the checker proves it, or None."""
    return accepted(lambda mu: replace(level, mu=mu), checker.level, float(level.mu), first)


def least_mu(checker: Checker) -> fmpq:
    return fmpq(1) if checker.problem.shuffled else decimal(LEAST_MU)


def gauss_seidel_mu(checker: Checker, floats: FloatHessian) -> fmpq | None:
    pencil = Pencil.of(checker, floats)
    if checker.setting.groups or floats.solver(1.0, np.full(floats.size, -SINGULAR), pencil.keep) is None:
        return None
    worst = pencil.worst(1.0, np.zeros(floats.size))
    return (
        accepted(lambda mu: mu, checker.gauss_seidel, max(worst.mu, float(least_mu(checker))))
        if worst
        else None
    )


def accepted(
    build: Callable[[fmpq], Candidate], check: Callable[[Candidate], object], mu: float, first: float = SLACK
) -> Candidate | None:
    """Return the evidence for the first of a few rising values of μ that the checker proves."""
    for slack in (first, *_SLACKS):
        if mu < LARGEST_MU and check(candidate := build(decimal(max(mu, LEAST_MU) * slack))):
            return candidate
    return None


def group_multipliers(checker: Checker, groups: GroupTerms) -> tuple[fmpq, ...]:
    chosen = {group: eta for eta, group in groups}
    return tuple(decimal(chosen.get(group, 0.0)) if group else fmpq(0) for group in checker.setting.groups)


def best_multipliers(pencil: Pencil, weights: Floats) -> tuple[float, GroupTerms, Worst] | None:
    """Minimize μ/(1 - θ) for the growth matrix H + diag(weights)."""
    if any(pencil.checker.setting.groups):
        left = MOST_THETA - _TOLL if pencil.toll else MOST_THETA
        found = best_groups(pencil, 1 + left, left * weights)
        return found and (MOST_THETA, *found)
    # Each worst direction gives a lower bound on the whole curve; the next θ is the lowest point left.
    theta, floor, worst = MOST_THETA, np.zeros(len(_THETAS)), None
    best: tuple[float, float, Worst] | None = None
    for _ in range(_THETA_TRIALS):
        if (worst := pencil.worst(1 + theta, theta * weights, guess=worst)) is None:
            break
        if best is None or worst.mu / (1 - theta) < best[0]:
            best = worst.mu / (1 - theta), theta, worst
        if worst.mu == 0:
            break
        direction = worst.direction
        curved, held = max(float(direction @ pencil.floats.times(direction)), 0.0), direction**2 @ weights
        energy = worst.mu * ((1 + theta) * curved + theta * held)
        floor = np.maximum(floor, energy / ((1 - _THETAS) * ((1 + _THETAS) * curved + _THETAS * held)))
        if not best[0] > _THETA_GAIN * floor.min():
            break
        theta = float(_THETAS[floor.argmin()])
    return best and (best[1], (), best[2])


def group_terms(checker: Checker, eta: float) -> GroupTerms:
    """Give every group the same η/K, with η itself for the hardest one."""
    groups = list(filter(None, checker.setting.groups))
    hardest = max((group.constant for group in groups), default=1.0)
    return [(float(decimal(eta * group.constant / hardest)), group) for group in groups]


def largest_eta(pencil: Pencil, curvature: float, diagonal: Floats) -> float | None:
    """Return, within a few per cent, the η at which the form stops being definite."""

    def definite(exponent: float) -> bool:
        groups = group_terms(pencil.checker, 10**exponent)
        return pencil.floats.solver(curvature, lifted(diagonal, groups)[0], pencil.keep, groups) is not None

    low, high = _ETA_EXPONENTS
    for _ in range(_ETA_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if definite(middle) else (low, middle)
    return 10**low if low > _ETA_EXPONENTS[0] else None


def best_groups(pencil: Pencil, curvature: float, diagonal: Floats) -> tuple[GroupTerms, Worst] | None:
    """Choose η. A larger one stiffens the groups' null directions and softens the rest."""
    limit = largest_eta(pencil, curvature, diagonal)
    if limit and pencil.toll:
        limit = min(limit, _TOLL / pencil.toll)
    best: tuple[GroupTerms, Worst] | None = None
    for share in _ETA_SHARES if limit else ():
        groups = group_terms(pencil.checker, share * (limit or 0.0))
        worst = pencil.worst(curvature, diagonal, groups, best and best[1])
        if best and worst and worst.mu > best[1].mu:
            break
        best = (groups, worst) if worst else best
    return best
