"""Active-set methods, which end exactly on a face."""

from collections.abc import Iterator

import numpy as np

from verified.arithmetic.rationals import Floats, Indices, Mask
from verified.propose.solver.matrix import DiagonalFloats
from verified.propose.solver.newton_system import FlatFace, NewtonSolve, newton_solver
from verified.propose.solver.program import NOISE_ROOM, Program, Solution

_SIMULTANEOUS = 1 + 1e-9  # bounds that a step reaches within this ratio are reached together
_RIDGES = (1e-11, 1e-9, 1e-6)  # the least that lets a flat face be factored is used
_BOLD_RIDGES = (1e-15, 1e-14)  # for a face that curves less than those
_REFINEMENTS = 4  # of a Newton step, which take the ridge's bias out again
_MOST_EXCHANGES = 25
_MOST_SETBACKS = 2  # exchanges that move no fewer coordinates than the best before them


def finish(program: Program, start: Solution, most_steps: int) -> Solution:
    """Improve a start by steps that stop at the first bound, so that the objective never rises."""
    offset = start.offset.copy()
    multipliers = start.multipliers.copy()
    held = program.held(offset)
    for _ in range(most_steps):
        _anchor_equalities(program, offset, multipliers, held)
        free = np.flatnonzero(~held)
        found = _face_step(program, offset, multipliers, free)
        if found is None:
            break
        step, change = found
        low = program.low[free]
        high = program.high[free]
        limit = np.where(step < 0, low, high)
        reach = np.divide(limit - offset[free], step, out=np.full(len(free), np.inf), where=step != 0)
        length = min(1.0, reach.min(initial=1.0))
        blocked = reach <= length * _SIMULTANEOUS
        offset[free] = np.where(blocked, limit, np.clip(offset[free] + length * step, low, high))
        multipliers += length * change
        held[free[blocked]] = True
        if length < 1:
            continue
        wrong, settled = _wrongly_held(program, Solution(offset, multipliers), change, held)
        if settled and not wrong.any():
            return Solution(offset, multipliers, solved=True)
        held &= ~wrong
    return Solution(offset, multipliers)


def exchange(program: Program, start: Solution) -> Solution | None:
    """Take whole steps, and then hold or release all that they misplace. Return None unless that ends.

    From a start near the optimum it takes a few steps, however many coordinates change sides.
    """
    offset = start.offset.copy()
    multipliers = start.multipliers.copy()
    held = program.held(offset)
    fewest = np.inf
    setbacks = 0
    for _ in range(_MOST_EXCHANGES):
        _anchor_equalities(program, offset, multipliers, held)
        free = np.flatnonzero(~held)
        found = _face_step(program, offset, multipliers, free, hasty=True)
        if found is None:
            break
        step, change = found
        offset[free] += step
        multipliers += change
        outside = _outside(program, offset)
        wrong, settled = _wrongly_held(program, Solution(offset, multipliers), change, held)
        misplaced = int(np.count_nonzero(outside | wrong))
        if settled and not misplaced:
            return Solution(offset, multipliers, solved=True)
        setbacks += misplaced >= fewest
        if setbacks > _MOST_SETBACKS:
            break
        fewest = min(fewest, misplaced)
        offset = np.clip(offset, program.low, program.high)
        held = (held | outside) & ~wrong
    return None


def _wrongly_held(program: Program, at: Solution, last_change: Floats, held: Mask) -> tuple[Mask, bool]:
    """Return those that are pulled off their bounds, and whether the face itself is solved to rounding."""
    gradient = program.gradient(at.offset, at.multipliers)
    # Multipliers that the last change has cancelled are its rounding, however small they look.
    noise = NOISE_ROOM * program.gradient_noise(at.offset, np.abs(at.multipliers) + np.abs(last_change))
    wrong = held & np.where(at.offset <= program.low, gradient < -noise, gradient > noise)
    is_level = bool(np.all(np.abs(gradient[~held]) <= noise[~held]))
    return wrong, is_level and program.is_balanced(at.offset, at.multipliers)


def _anchor_equalities(program: Program, offset: Floats, multipliers: Floats, held: Mask) -> None:
    """Set the multiplier of each equality that has no free row, and release a row if it does not hold."""
    coupling = program.coupling
    for number, rows in coupling.equalities:
        if not held[rows].all():
            continue
        gradient = program.gradient(offset, multipliers)[rows]
        imbalance = coupling.imbalance(offset, multipliers)[number]
        on_low = offset[rows] <= program.low[rows]
        rising = np.where(on_low, gradient, np.inf)
        falling = np.where(on_low, -np.inf, gradient)
        if abs(imbalance) > NOISE_ROOM * coupling.imbalance_noise(offset)[number] and len(rows):
            held[rows[rising.argmin() if imbalance < 0 else falling.argmax()]] = False
            continue
        ends = np.array([rising.min(initial=np.inf), falling.max(initial=-np.inf)])
        if np.isfinite(ends).any():
            multipliers[number] -= ends[np.isfinite(ends)].mean()


def _face_step(
    program: Program, offset: Floats, multipliers: Floats, free: Indices, hasty: bool = False
) -> tuple[Floats, Floats] | None:
    """Return Newton's step on the face, and the change of the multipliers.

    If `hasty`, a step that leaves the box is not refined.
    """
    gradient = program.gradient(offset, multipliers)[free]
    imbalance = program.coupling.imbalance(offset, multipliers)
    if not np.isfinite(gradient).all():
        return None
    coupling = program.coupling
    step = np.zeros(len(offset))
    change = np.zeros(len(multipliers))
    residual = gradient
    excess = imbalance
    stated_noise = np.broadcast_to(program.noise, len(offset))[free]
    solve = None
    for solve in _face_solvers(program, free):
        for _ in range(_REFINEMENTS):
            further, more_change = solve(residual, excess)
            step[free] += further
            change += more_change
            residual = gradient + program.floats.times(step)[free]
            if coupling.width:
                residual += (coupling.columns @ change)[free]
                excess = imbalance + coupling.columns.T @ step - coupling.penalties * change
            elif np.all(np.abs(residual) < stated_noise / NOISE_ROOM):
                break
            if hasty and _outside(program, offset + step).any():
                break
        noise = program.gradient_noise(offset + step, np.abs(multipliers) + np.abs(change))[free]
        if np.all(np.abs(residual) <= NOISE_ROOM * noise):
            break
        if isinstance(solve, FlatFace):
            step[free] += _slide(program, free, solve.unexplained(residual))
        if _outside(program, offset + step).any():
            break
    is_usable = solve is not None and np.isfinite(step).all() and np.isfinite(change).all()
    return (step[free], change) if is_usable else None


def _face_solvers(program: Program, free: Indices) -> Iterator[NewtonSolve]:
    """Yield a solver, and then a bolder one. A small ridge keeps the step short where the face is flat."""
    floats = program.floats
    if isinstance(floats, DiagonalFloats):
        yield newton_solver(program, np.zeros(len(program)), free) or FlatFace(program.coupling, free)
        return
    for ridges in (_RIDGES, _BOLD_RIDGES):
        solvers = (newton_solver(program, ridge * floats.ridge_units, free) for ridge in ridges)
        if (solve := next(filter(None, solvers), None)) is None:
            return
        yield solve


def _outside(program: Program, offset: Floats) -> Mask:
    return (offset < program.low) | (offset > program.high)


def _slide(program: Program, free: Indices, slope: Floats) -> Floats:
    """Return a move down a straight slope that is long enough to reach a bound."""
    speed = np.max(np.abs(slope) / (program.high - program.low)[free], initial=0.0)
    return -2 * slope / speed if speed > 0 else np.zeros(len(free))
