"""A bracket on the first n with Δₙ <= tolerance·Δ₀, from following the exact run (docs/theory/runs.md)."""

import math
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq

from verified.arithmetic.numbers import to_rational
from verified.arithmetic.rationals import Rationals
from verified.check.conclusions import Conclusions
from verified.check.evidence import require
from verified.check.optimum.kinks import sides_of
from verified.check.optimum.reference import Reference
from verified.check.runs.budget import sweeps_between, sweeps_to_shrink
from verified.check.runs.settling import Settling
from verified.check.runs.step_choice import Pace
from verified.check.runs.trajectory import Position, Trajectory
from verified.check.runs.work_limit import MOST_WORK, Work, precise_cost
from verified.problem.quadratic import Quadratic, separate_terms
from verified.progress import announce

# Following ends once this many sweeps, plus as many as were proved above the goal, have left it in doubt.
_PATIENCE = 16
_WORK_BETWEEN_NEWS = 1e9
_MOST_GAUGED = 8  # coordinates, up to which Arb measures each gap, since that costs less than a step
_MOST_BITS = 4096  # in the distinct denominators of a start that is tested in rationals


@dataclass(frozen=True)
class Bracket:
    """at_least <= n <= at_most. `followed` says that the upper end was reached, and needs no rate.

    No sweep after the first `final_after` changes the sign of a selectable coordinate. None says nothing.
    """

    at_least: int
    at_most: int | None
    followed: bool = False
    final_after: int | None = None


def sweep_count(
    found: Conclusions, tolerance: fmpq, start: Rationals | None, room: float = 1.0, work: float = MOST_WORK
) -> Bracket:
    """Bracket the count from a stated start. None is the point of the box nearest to 0.

    More `room`, which multiplies every error, and less `work` give a bracket that is still true.
    """
    problem, box = found.problem, found.problem.stated_box
    require(not problem.any_order, "a count is for a fixed order")
    require(0 < tolerance < 1, "the count's tolerance must lie between 0 and 1")
    start = box.clip(Rationals(np.zeros(len(box)))) if start is None else start
    require(box.contains(start), "the count's start is not a point of the box")
    aside, point = gap_set_aside(problem, start), start[problem.kept]
    spending = Work(work)
    needed = int(aside > 0)
    solved = Bracket(needed, needed, followed=True, final_after=needed if problem.selects else None)
    if found.reference is None:
        return solved
    # A fresh one, so that the result does not depend on which rows an earlier search has sharpened.
    reference = Reference(problem, found.reference.point, found.reference.ladder)
    if _is_optimal(reference, point, spending):
        return solved
    budget = found.budget(tolerance, start)
    if not (found.excess < math.inf or found.bounds):  # without an optimizer there are no gaps
        return Bracket(0, budget)
    with np.errstate(all="ignore"):
        pace = Pace(Trajectory(reference, spending, room))
        settling = Settling(pace, found.signs, found.excess)
        bracket = _follow(found, pace, settling, point, tolerance, aside)
        bracket = replace(bracket, final_after=settling.final_after())
    if budget is None or (bracket.at_most is not None and bracket.at_most <= budget):
        return bracket
    return replace(bracket, at_most=budget, followed=False)


def gap_set_aside(problem: Quadratic, start: Rationals) -> fmpq:
    """Return what the coordinates set aside add to Δ₀. The first sweep removes it."""
    box = problem.stated_box
    rows = np.delete(np.arange(len(box)), problem.kept)
    best = Rationals.zeros(len(box)).replaced(problem.aside_lower, box.lower)
    best = best.replaced(problem.aside_upper, box.upper)
    linear = problem.stated_linear[rows]
    l1 = problem.stated_l1[rows]
    return separate_terms(linear, l1, start[rows]) - separate_terms(linear, l1, best[rows])


def _is_optimal(reference: Reference, point: Rationals, work: Work) -> bool:
    """Return True only if f falls along no coordinate from a feasible point."""
    problem, probe = reference.problem, reference.probe(point)
    if not reference.kinks.unexplained(probe.gradient, sides_of(problem, point)).any():
        return True
    if probe.rise.lower() > 0 or not problem.hessian.gram.rational:
        return False
    bits = sum(each.bit_length() for each in {entry.q for entry in point.exact()})
    if bits > _MOST_BITS or not work.pay(precise_cost(problem, len(problem))):
        return False
    return problem.is_optimal(point, problem.exact_gradient(point, problem.linear))


def _follow(
    found: Conclusions, pace: Pace, settling: Settling, point: Rationals, tolerance: fmpq, aside: fmpq
) -> Bracket:
    """Bracket the count from a reduced start, for a tolerance t.

    Δₙ - tΔ₀ = riseₙ - t·(rise₀ + aside) + (1 - t)·(f(z) - f*), and the last factor lies in [0, excess].
    """
    trajectory = pace.trajectory
    gauge = trajectory.precise if len(point) <= _MOST_GAUGED else trajectory

    def rise(position: Position) -> tuple[fmpq, fmpq] | None:
        low, high = gauge.rise(position)
        if not math.isfinite(low) or not math.isfinite(high):
            return None
        extra = (to_rational(high) - to_rational(low)) * to_rational(trajectory.room - 1) / 2
        return to_rational(low) - extra, to_rational(high) + extra

    if (first := rise(gauge.start(point))) is None:
        return Bracket(0, None)
    low_goal, high_goal = (tolerance * (each + aside) for each in first)
    excess = (
        to_rational(found.excess) * to_rational(trajectory.room) ** 2 if found.excess < math.inf else None
    )
    at = trajectory.start(point)
    at_least, best = int(first[0] + aside > 0), (first[1], 0)
    passed = 0
    news = 0.0
    while at.sweeps <= 2 * at_least + _PATIENCE:
        if trajectory.work.spent >= news:
            announce(f"following the run: sweep {at.sweeps + 1:,}")
            news = trajectory.work.spent + _WORK_BETWEEN_NEWS
        most = (passed - at.sweeps) // 2 if at.sweeps < passed else math.inf
        if (later := pace.step(at, most)) is None:
            break
        if (ends := rise(later if gauge is trajectory else gauge.adopted(later))) is None:
            break
        above, below = ends[0] > high_goal, excess is not None and ends[1] + excess <= low_goal
        if later.sweeps > at.sweeps + 1 and (below or (not above and at_least > at.sweeps)):
            passed = later.sweeps  # an end of the bracket lies within this step, so try half of it
            continue
        settling.observe(at, later)
        if below:
            return Bracket(at_least, later.sweeps, followed=True)
        if above:
            at, at_least, best = later, later.sweeps + 1, min(best, (ends[1], later.sweeps))
        elif ends[1] > 2 * max(best[0], high_goal):  # the enclosure has outgrown the gap
            break
        else:
            at = later
    if excess is None or not low_goal > 0:
        return Bracket(at_least, None)
    rest = _sweeps_from(found, best[0] + excess, low_goal)
    return Bracket(at_least, None if rest is None else best[1] + rest)


def _sweeps_from(found: Conclusions, gap: fmpq, goal: fmpq) -> int | None:
    """Return n >= 1 such that n sweeps take any gap of at most `gap` to at most `goal` > 0, or None."""
    if gap <= goal:
        return 1
    options = [sweeps_between(found.rates, gap, goal)]
    if found.decrease_at_least is not None:
        options.append(sweeps_to_shrink(found.decrease_at_least, goal / gap))
    return min((option for option in options if option is not None), default=None)
