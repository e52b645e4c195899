"""Cheap solvers whose answer is good enough to show nearly which coordinates lie on a bound."""

import numpy as np

from verified.arithmetic.rationals import Floats, Indices, Mask
from verified.propose.solver.hessian import FactoredFloats
from verified.propose.solver.matrix import EPSILON, DiagonalFloats
from verified.propose.solver.primal import ridged_minimizer, smoothed_minimizer, with_factor_coupled
from verified.propose.solver.program import Program, Solution

_UPDATES_EACH = 4  # for each coordinate; more cost more than the wrong guesses that they would save
_SETTLED = 1e-3  # a violation below this share of the largest slope no longer changes the face much
_RIDGED_ACCURACY = 1e-18  # of the decrement, which is a square


def rough_minimizer(program: Program, start: Solution) -> Solution:
    if isinstance(program.floats, FactoredFloats | DiagonalFloats):
        return _in_the_primal(program, start)
    if program.coupling.penalties.any():  # a single coordinate could hardly move against a dominant column
        return start
    if program.coupling.equalities:
        return _pair_descent(program, start)
    return _greedy_descent(program, start)


def _in_the_primal(program: Program, start: Solution) -> Solution:
    coupled, start = with_factor_coupled(program, start)
    if coupled.floats.diagonal.all():
        found = ridged_minimizer(coupled, start.multipliers, _RIDGED_ACCURACY)
    else:
        found = smoothed_minimizer(coupled, start)
    return Solution(found.offset, found.multipliers[: program.coupling.width])


def _greedy_descent(program: Program, start: Solution) -> Solution:
    """Update the coordinate with the longest step, again and again."""
    floats = program.floats
    lengths = np.sqrt(floats.ridge_units)
    offset = start.offset.copy()
    # These three are in units that give H a unit diagonal.
    pull = -program.gradient(offset) / lengths
    least = (program.low - offset) * lengths
    most = (program.high - offset) * lengths
    is_normalized = np.allclose(lengths, 1.0)
    settled = _SETTLED * np.abs(program.slope / lengths).max()
    steps = np.empty(len(offset))
    for _ in range(_UPDATES_EACH * len(offset)):
        np.minimum(np.maximum(pull, least, out=steps), most, out=steps)
        chosen = int(np.abs(steps).argmax())
        step = steps[chosen]
        if not abs(step) > settled:
            break
        move = step / lengths[chosen]
        column = floats.column(chosen)
        pull -= move * (column if is_normalized else column / lengths)
        offset[chosen] += move
        least[chosen] -= step
        most[chosen] -= step
    offset = np.where(least >= 0, program.low, np.where(most <= 0, program.high, offset))
    return program.at(offset)


def _pair_descent(program: Program, start: Solution) -> Solution:
    """Move the two coordinates of one equality that gain the most, again and again."""
    floats = program.floats
    low = program.low
    high = program.high
    offset = start.offset.copy()
    gradient = program.gradient(offset, start.multipliers)
    settled = _SETTLED * np.abs(program.slope).max()
    groups = [rows for _, rows in program.coupling.equalities if len(rows)]
    for _ in range(_UPDATES_EACH * len(offset)):
        rising = np.where(offset < high, gradient, np.inf)
        falling = np.where(offset > low, gradient, -np.inf)
        spreads = [falling[rows].max() - rising[rows].min() for rows in groups]
        if not max(spreads, default=0.0) > settled:
            break
        rows = groups[int(np.argmax(spreads))]
        first = int(rows[rising[rows].argmin()])
        column = floats.column(first)
        gains = np.maximum(falling[rows] - gradient[first], 0.0)
        units = floats.ridge_units[rows] + floats.ridge_units[first]
        curvatures = np.maximum(units - 2 * column[rows], EPSILON * units)
        best = np.argmax(gains * gains / curvatures)
        second = int(rows[best])
        room_above = high[first] - offset[first]
        room_below = offset[second] - low[second]
        step = min(gains[best] / curvatures[best], room_above, room_below)
        offset[first] = high[first] if step == room_above else offset[first] + step
        offset[second] = low[second] if step == room_below else offset[second] - step
        gradient += step * (column - floats.column(second))
    multipliers = start.multipliers.copy()
    for number, rows in program.coupling.equalities:
        multipliers[number] -= level(gradient, offset > low, offset < high, rows)
    return Solution(np.clip(offset, low, high), multipliers)


def level(gradient: Floats, may_fall: Mask, may_rise: Mask, rows: Indices) -> float:
    """Return the shift of the gradient on an equality's rows that leaves their worst violation least."""
    highest = gradient[rows[may_fall[rows]]].max(initial=-np.inf)
    lowest = gradient[rows[may_rise[rows]]].min(initial=np.inf)
    ends = [end for end in (highest, lowest) if np.isfinite(end)]
    return float(np.mean(ends)) if ends else 0.0
