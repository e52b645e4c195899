"""The float counterpart of the checker's form: the least μ for which G - TᵀD⁻¹T/μ is semidefinite."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import fmpq

from verified.arithmetic.rationals import Floats, Indices
from verified.check.checker import Checker
from verified.check.rates.order import AnyOrder
from verified.check.rates.shuffled import ShuffledOrder
from verified.propose.solver.eigen import top_eigenpair
from verified.propose.solver.hessian import FloatHessian
from verified.propose.solver.matrix import GroupTerms, Solve

# An auditor's margins may be a little smaller than ours, and μ must leave room to prove definiteness.
MARGIN_SHARE = 0.997
SLACK = 1.008
# A diagonal below this drowns in the rounding of a float factorization.
NOISE = 1e-11


@dataclass(frozen=True, eq=False)
class Worst:
    """The least μ, and the direction e that needs it."""

    mu: float
    direction: Floats


@dataclass(frozen=True, eq=False)
class Pencil:
    checker: Checker
    floats: FloatHessian
    keep: Indices
    damping: Floats | None = None
    high: fmpq | None = None  # the largest gap that it is for

    @staticmethod
    def of(
        checker: Checker, floats: FloatHessian, damping: Floats | None = None, keep: Indices | None = None
    ) -> Pencil:
        kind = ShuffledPencil if checker.problem.shuffled else Pencil
        return kind(checker, floats, np.arange(floats.size) if keep is None else keep, damping)

    @cached_property
    def _row_scale(self) -> Floats:
        if isinstance(self.checker.order, AnyOrder):
            return np.sqrt(np.abs(self.checker.order.majorant(self.damping).approx()))
        return np.ones(self.floats.size) if self.damping is None else self.damping

    @cached_property
    def toll(self) -> float:
        """The share of the gap that each unit of η costs, for the groups that have kinks."""
        setting = self.checker.setting
        return max((setting.toll(group, self.high) for group in setting.groups if group), default=0.0)

    @property
    def height(self) -> int:
        """The length of what `couple` returns."""
        return self.floats.size

    def couple(self, directions: Floats) -> Floats:
        """Return D^-½Te, or its stand-in for every order."""
        image = directions if self.checker.problem.any_order else self.floats.lower_times(directions)
        return (image.T * self._row_scale).T

    def couple_back(self, steps: Floats) -> Floats:
        steps = (steps.T * self._row_scale).T
        return steps if self.checker.problem.any_order else self.floats.upper_times(steps)

    def spread(self, solve: Solve, right: Floats) -> Floats:
        """Solve on the kept coordinates, with zeros elsewhere."""
        result = np.zeros(right.shape)
        result[self.keep] = solve(right[self.keep])
        return result

    def worst(
        self, curvature: float, diagonal: Floats, groups: GroupTerms = (), guess: Worst | None = None
    ) -> Worst | None:
        """Return None if G = curvature·H + diag - Σ η(H_GG - I/K) looks singular."""
        diagonal, shortfall = lifted(diagonal, groups)
        solve = self.floats.solver(curvature, diagonal, self.keep, groups)
        worst = None if solve is None else self.worst_with(solve, guess)
        return worst and Worst(worst.mu * shortfall, worst.direction)

    def worst_with(self, solve: Solve, guess: Worst | None = None) -> Worst | None:
        start = None if guess is None else self.couple(guess.direction)
        start = start / np.linalg.norm(start) if start is not None and start.any() else None
        mu, steps = top_eigenpair(
            lambda s: self.couple(self.spread(solve, self.couple_back(s))), self.height, start
        )
        return Worst(max(mu, 0.0), self.spread(solve, self.couple_back(steps))) if np.isfinite(mu) else None


class ShuffledPencil(Pencil):
    """The coupling is a factor of P: the damped rows of (H + I/2)/√3, above a diagonal."""

    @property
    def height(self) -> int:
        return 2 * self.floats.size

    @cached_property
    def _spread_root(self) -> Floats:
        assert isinstance(self.checker.order, ShuffledOrder)
        return np.sqrt(np.abs(self.checker.order.spread(self.damping).approx()))

    def couple(self, directions: Floats) -> Floats:
        mean = (self.floats.times(directions) + directions / 2).T * self._row_scale / np.sqrt(3)
        return np.concatenate([mean.T, (directions.T * self._spread_root).T])

    def couple_back(self, steps: Floats) -> Floats:
        top, bottom = np.split(steps, 2)
        mean = (top.T * self._row_scale).T / np.sqrt(3)
        return self.floats.times(mean) + mean / 2 + (bottom.T * self._spread_root).T


def lifted(diagonal: Floats, groups: GroupTerms) -> tuple[Floats, float]:
    """Add each group's η/K, raised above the noise. Dividing G by the returned factor undoes the raise."""
    shortfall = max([1.0] + [NOISE * group.constant / eta for eta, group in groups])
    diagonal = diagonal.copy()
    for eta, group in groups:
        diagonal[group.members] += shortfall * eta / group.constant
    return diagonal, shortfall


def global_weights(checker: Checker) -> Floats:
    """Return 2m/r, the diagonal that the margins add to H in the growth matrix."""
    return 2 * MARGIN_SHARE * checker.setting.optimality.margins / checker.setting.widths
