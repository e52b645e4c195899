"""A predictor–corrector interior-point method. It finds the optimal face whatever the size of the box."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from verified.arithmetic.rationals import Floats
from verified.progress import announce
from verified.propose.solver.newton_system import NewtonSolve, newton_solver
from verified.propose.solver.program import Program, Solution

_MOST_STEPS = 200  # it takes 10 to 60; this only ends a path that has lost its way
_COLD_INSET = 0.5  # the share of each side by which the start keeps off the bounds
_WARM_INSET = 0.1
_LEAST_CENTRING = 1e-6  # a step that aims at a gap of 0 would lose the centre of the optimal set
_TO_BOUNDARY = 0.995  # the share of the way to the nearest bound that a step may go
_STALLED = 1e-14  # a step this short moves nothing beyond rounding
_RIDGES = (1e-14, 1e-12, 1e-10, 1e-7)  # the least that lets a singular matrix be factored is used
_FLAT = 1e-8
_LONG_PATH = 2000  # from this many coordinates on, a step is long enough to be announced


@dataclass(frozen=True, eq=False)
class Iterate:
    """A point snapped to the face that it suggests, and its gap as a share of the objective's size."""

    snapped: Solution
    relative_gap: float


def interior_path(program: Program, warm: Solution | None = None) -> Iterator[Iterate]:
    """Yield iterates along the central path, which ends near the centre of the optimal set."""
    low = program.low
    high = program.high
    sides = np.array([np.isfinite(low), np.isfinite(high)])
    outward = np.array([[1.0], [-1.0]]) * sides
    count = max(1, sides.sum())
    size = float(np.abs(program.slope).max()) or 1.0
    start = warm or program.at()
    with np.errstate(divide="ignore"):
        longest_step = size / program.floats.ridge_units
    inset = np.minimum((high - low) * (_COLD_INSET if warm is None else _WARM_INSET), longest_step)
    offset = np.clip(start.offset, low + inset, high - inset)
    multipliers = start.multipliers
    slacks = np.where(sides, np.maximum([offset - low, high - offset], inset), 1.0)
    gradient = program.gradient(offset, multipliers)
    duals = sides * np.mean((np.abs(gradient) + size) * np.minimum(slacks.min(axis=0), inset)) / slacks
    # With a coupling, the objective may be flat at 0, and then only the first gap gives it a size.
    least_fall = _FLAT * (slacks * duals).sum() if program.coupling.width else sys.float_info.min

    for done in range(_MOST_STEPS):
        if len(program) >= _LONG_PATH:
            announce(f"locating the optimum among {len(program):,} coordinates, step {done + 1}")
        gap = float((slacks * duals).sum())
        solve = _regularized(program, (duals / slacks).sum(axis=0))
        if solve is None:
            return
        imbalance = program.coupling.imbalance(offset, multipliers)
        target = np.zeros(slacks.shape)
        for corrector in (False, True):
            step, change = solve(gradient - (outward * target / slacks).sum(axis=0), imbalance)
            slack_step = outward * step
            dual_step = sides * (target - duals * slack_step) / slacks - duals
            length = min(1.0, _reach(slacks, slack_step), _reach(duals, dual_step))
            if not corrector:
                predicted = ((slacks + length * slack_step) * (duals + length * dual_step)).sum()
                centring = max((predicted / gap) ** 3 if gap else 0.0, _LEAST_CENTRING)
                target = sides * (centring * gap / count - length * slack_step * dual_step)
        length *= _TO_BOUNDARY if sides.any() else 1.0
        if not (np.isfinite(step).all() and length > _STALLED):
            return
        shrinking = slack_step / slacks < np.divide(dual_step, duals, out=np.zeros(duals.shape), where=sides)
        offset = offset + length * step
        multipliers = multipliers + length * change
        slacks = slacks + length * slack_step
        duals = duals + length * dual_step
        gradient = program.gradient(offset, multipliers)
        # A slack that shrinks faster than its multiplier belongs to an active bound, at any scale.
        active = sides & shrinking & (slacks <= np.where(sides, slacks, np.inf)[::-1])
        snapped = np.clip(np.where(active[0], low, np.where(active[1], high, offset)), low, high)
        fall = 0.5 * abs((gradient + program.slope) @ offset) + 0.5 * abs(
            program.coupling.image @ multipliers
        )
        remaining = (slacks * duals).sum() + abs((gradient - (outward * duals).sum(axis=0)) @ step)
        yield Iterate(Solution(snapped, multipliers), remaining / max(fall, least_fall))


def _regularized(program: Program, diagonal: Floats) -> NewtonSolve | None:
    everything = np.arange(len(program))
    for ridge in _RIDGES:
        solve = newton_solver(program, diagonal + ridge * program.floats.ridge_units, everything)
        if solve is not None:
            return solve
    return None


def _reach(values: Floats, steps: Floats) -> float:
    falling = steps < 0
    return float((values[falling] / -steps[falling]).min(initial=np.inf))
