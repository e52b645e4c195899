"""Each theorem, applied to one problem and one geometry. Certifying and auditing both go through here."""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import Any, TypeVar, cast

from flint import fmpq

from verified.arithmetic.environment import require_sound_scalars
from verified.arithmetic.ladder import Ladder
from verified.arithmetic.rationals import Rationals
from verified.check.definiteness.prover import Prover
from verified.check.evidence import Geometry, Level, Norms, Witness, require
from verified.check.optimum.setting import Setting
from verified.check.rates.one_sweep import one_sweep_solves
from verified.check.rates.order import AnyOrder, FixedOrder
from verified.check.rates.scalar_bounds import scalar_decreases
from verified.check.rates.shuffled import shuffled_order
from verified.check.rates.spectral import gauss_seidel_decrease, level_decrease
from verified.check.rates.witness import SlowSweep, slow_sweep
from verified.memory import require_memory
from verified.problem.quadratic import Quadratic

Result = TypeVar("Result")


def require_room(problem: Quadratic, ladder: Ladder) -> None:
    """Refuse, with the estimate, a problem whose matrices cannot fit in memory."""
    needed = problem.hessian.bytes_needed(ladder[0], products_only=problem.shuffled)
    require_memory(needed, f"a problem of {len(problem):,} coordinates in {ladder[0].name}")


class Checker:
    """Each result is kept, so asking twice costs nothing."""

    def __init__(self, problem: Quadratic, geometry: Geometry, ladder: Ladder) -> None:
        require_sound_scalars()
        require_room(problem, ladder)
        self.problem = problem
        # Older formats get no proof that the releases which read them could not repeat.
        self.setting = Setting(problem, geometry, Prover(problem.hessian, ladder, softens=problem.selects))
        hessian = self.setting.reference.hessian
        self.order = AnyOrder(hessian, None) if problem.any_order else FixedOrder(hessian)
        if problem.shuffled:
            self.order = shuffled_order(problem.hessian, hessian)
        self.order_weights: Rationals | None = None
        self._results: dict[tuple[str, object], object] = {}

    def with_order_weights(self, weights: Rationals | None) -> Checker:
        """Return a checker on the same geometry that covers every order by these weights."""
        if weights is self.order_weights:
            return self
        require(isinstance(self.order, AnyOrder), "only the bound for every order takes weights")
        other = copy.copy(self)
        other.order, other.order_weights, other._results = AnyOrder(self.order.hessian, weights), weights, {}
        return other

    def _once(self, theorem: Callable[..., Result], *arguments: Any) -> Result:
        key = (theorem.__name__, arguments[-1])
        if key not in self._results:
            self._results[key] = theorem(*arguments)
        return cast(Result, self._results[key])

    def level(self, level: Level) -> fmpq | None:
        return self._once(level_decrease, self.setting, self.order, level)

    def gauss_seidel(self, mu: fmpq) -> fmpq | None:
        return self._once(gauss_seidel_decrease, self.setting, self.order, mu)

    def norms(self, norms: Norms) -> dict[str, fmpq]:
        # The scalar bounds have no form in expectation, but what holds in every order holds on average.
        order = AnyOrder(self.order.hessian, None) if self.problem.shuffled else self.order
        return self._once(scalar_decreases, self.setting, order, norms)

    def witness(self, witness: Witness) -> SlowSweep | None:
        return self._once(slow_sweep, self.setting.reference, witness)

    def one_sweep(self) -> bool:
        return self._once(one_sweep_solves, self.setting)
