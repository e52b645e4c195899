"""Shares for one level, by eigenvalue optimization in a small subspace.

A level's growth matrix is a convex mixture: of H + 2 diag(m/ρ), of 2L·eᵢeᵢᵀ/ρᵢ² for each coordinate,
and of the mean of those. The mixture and θ are tuned against the worst few directions at once.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.linalg import eigh

from verified.arithmetic.rationals import Floats, Indices
from verified.propose.rates.pencil import Pencil, lifted
from verified.propose.rates.ranges import TINY
from verified.propose.rates.spectral import MOST_THETA
from verified.propose.solver.matrix import GroupTerms

_NAMED = 32  # coordinates with a share of their own; the worst directions lie on few
_DIRECTIONS, _POWER_STEPS = 12, 3  # the worst directions need only be rough, as they span a subspace
_ROUNDS = 40  # of multiplicative weights, which have settled by then
_FIRST_MARGINS, _FIRST_EVEN = 0.7, 0.3  # a mixture that is definite on any bounded problem
_START = 0.5, 0.1, 0.4  # the tuning's first weights: the margins, the mean, and all named coordinates
_LEAST_USED = 1e-4  # a smaller weight is not worth its place in the certificate
_LEAST_WEIGHT, _LEAST_BROAD_WEIGHT = 1e-6, 5e-3  # from which a part can still come back
_RANK_CUTOFF = 1e-7  # the subspace's basis is nearly dependent
_LEAST_THETA = 1e-3  # at 0 the mixture would not count at all
_SHARPENING = 8  # rounds after which the worst direction's lead is raised to one more power
_STEP, _STEP_DELAY, _STEP_DECAY, _LARGEST_CHANGE = 2.5, 3, 4, 10  # bold steps first, then ones that settle


@dataclass(frozen=True, eq=False)
class Mixture:
    """θ, and weights that sum to 1: on the margins' matrix, on the mean, and on the named coordinates."""

    theta: float = MOST_THETA
    margins: float = 1.0
    even: float = 0.0
    named: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    weights: Floats = field(default_factory=lambda: np.zeros(0))

    def form(self, from_margins: Floats, from_gap: Floats) -> tuple[float, Floats]:
        """Return the curvature and the diagonal of H + θM, given 2m/ρ and 2L/ρ²."""
        diagonal = self.margins * from_margins + self.even / len(from_gap) * from_gap
        diagonal[self.named] += self.weights * from_gap[self.named]
        return 1 + self.theta * self.margins, self.theta * diagonal


def tuned_mixture(
    pencil: Pencil, from_margins: Floats, from_gap: Floats, groups: GroupTerms
) -> Mixture | None:
    """Return a good mixture, or None if the first one tried looks singular."""
    first = Mixture(MOST_THETA, _FIRST_MARGINS, _FIRST_EVEN)
    curvature, diagonal = first.form(from_margins, from_gap)
    with_groups = lifted(diagonal, groups)[0]
    solve = pencil.floats.solver(curvature, with_groups, pencil.keep, groups)
    if solve is None:
        return None
    directions = np.random.default_rng(0).standard_normal((pencil.height, _DIRECTIONS))
    for _ in range(_POWER_STEPS):
        directions = pencil.spread(solve, pencil.couple_back(np.linalg.qr(directions)[0]))
        worst, directions = directions, pencil.couple(directions)
    named = pencil.keep[np.argsort(-((worst**2).sum(axis=1) * from_gap)[pencil.keep], kind="stable")[:_NAMED]]
    units = (np.arange(pencil.floats.size)[:, None] == named).astype(float)
    basis = np.hstack([worst, pencil.spread(solve, units)])

    def on_basis(weights: Floats) -> Floats:
        return (basis.T * weights) @ basis

    curved, fixed = basis.T @ pencil.floats.times(basis), on_basis(with_groups - diagonal)
    for eta, group in groups:
        inside = basis * np.isin(np.arange(len(basis)), group.members)[:, None]
        fixed -= eta * inside.T @ pencil.floats.times(inside)
    coupled = pencil.couple(basis)
    parts = [
        curved + fixed,
        curved + on_basis(from_margins),
        on_basis(from_gap) / len(basis),
        coupled.T @ coupled,
    ]
    whiten = _whitener(parts[0] + first.theta * (first.margins * parts[1] + first.even * parts[2]))
    if whiten.size == 0:
        return first
    base, margins, even, coupling = (whiten.T @ part @ whiten for part in parts)
    theta, mix = _tuned(base, margins, even, coupling, np.sqrt(from_gap[named, None]) * basis[named] @ whiten)
    used = mix[2:] > _LEAST_USED
    total = mix[:2].sum() + mix[2:][used].sum()
    return Mixture(theta, mix[0] / total, mix[1] / total, named[used], mix[2:][used] / total)


def _whitener(matrix: Floats) -> Floats:
    if not np.isfinite(matrix).all():
        return np.zeros((0, 0))
    scale = np.divide(
        1, np.sqrt(np.abs(np.diagonal(matrix))), out=np.zeros(len(matrix)), where=np.diagonal(matrix) > 0
    )
    values, vectors = np.linalg.eigh(matrix * scale * scale[:, None])
    kept = values > _RANK_CUTOFF
    whiten: Floats = scale[:, None] * vectors[:, kept] / np.sqrt(values[kept])
    return whiten


def _tuned(
    base: Floats, margins: Floats, even: Floats, coupling: Floats, rows: Floats
) -> tuple[float, Floats]:
    """Multiplicative weights: each part of the mixture grows with what it adds along the worst directions."""
    theta, mix = MOST_THETA, np.concatenate([_START[:2], np.full(len(rows), _START[2] / len(rows))])
    best = np.inf, theta, mix
    for step in range(_ROUNDS):
        growth = mix[0] * margins + mix[1] * even + (rows.T * mix[2:]) @ rows
        try:
            values, vectors = eigh(coupling, base + theta * growth, check_finite=False)
        except np.linalg.LinAlgError:
            break
        if not values[-1] > 0:
            break
        if values[-1] / (1 - theta) < best[0]:
            best = values[-1] / (1 - theta), theta, mix
        vectors = vectors * np.maximum(values / values[-1], 0) ** (2 + step / _SHARPENING)
        curved, *gains = (np.einsum("ij,ij->", vectors, part @ vectors) for part in (base, margins, even))
        gains = np.maximum(np.concatenate([gains, ((rows @ vectors) ** 2).sum(axis=1)]), TINY)
        held = mix @ gains
        theta = float(np.clip((theta + (held - curved) / (2 * held)) / 2, _LEAST_THETA, MOST_THETA))
        change = np.clip(gains / held, 1 / _LARGEST_CHANGE, _LARGEST_CHANGE)
        mix = np.maximum(mix * change ** (_STEP / (_STEP_DELAY + step / _STEP_DECAY)), _LEAST_WEIGHT)
        mix[:2] = np.maximum(mix[:2], _LEAST_BROAD_WEIGHT)  # they hold up more than the subspace sees
        mix /= mix.sum()
    return best[1], best[2]
