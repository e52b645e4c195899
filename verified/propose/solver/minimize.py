"""The float solver's entry point: a minimizer that lies exactly on its face.

A cheap solver picks the coordinates that matter, an interior-point method solves for those, and an
active-set method finishes. A start near the optimum skips what it does not need.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from verified.arithmetic.rationals import Floats
from verified.progress import announce
from verified.propose.solver.faces import exchange, finish
from verified.propose.solver.hessian import SparseFloats
from verified.propose.solver.interior_point import interior_path
from verified.propose.solver.kernel import KernelFloats
from verified.propose.solver.kinks import FloatKinks
from verified.propose.solver.matrix import DiagonalFloats
from verified.propose.solver.normal_equations import MOST_FACTORED
from verified.propose.solver.primal import ridged_minimizer
from verified.propose.solver.program import NOISE_ROOM, Program, Solution
from verified.propose.solver.rough import rough_minimizer

Method = Callable[[Program, Solution], Solution | None]

_LARGEST_WHOLE = 400  # up to this size, factoring the whole matrix costs no more than picking a part of it
_LARGEST_WHOLE_COUPLED = 1500  # the same, where only the coupling is factored
_LARGEST_KERNEL = 7000  # rows of a kernel that are held: 400 MB, and as much again for the factor
_ROUNDS = 8  # a good guess needs two or three; one that needs more has misjudged the problem
_BLOCK_ROUNDS = 60  # where the whole is too large to fall back on
_SPARE_SHARE = 0.25  # held coordinates that join the working set, since a guess misplaces some
_SPARE = 100
_LARGEST_SHARE = 0.8  # a working set beyond this share of the coordinates saves too little
_TIED = 1e4  # times its noise: a gradient that may be 0, so that its coordinate may leave the bound
_FIRST_GAP = 1e-8  # the relative gaps at which the path's face is tried
_GAP_STEP = 30
_LAST_GAP = 1e-17
_TRIAL_STEPS = 6  # of the active-set method, on a face that may be wrong
_FINAL_STEPS = 200  # as a last resort
_MOST_CROSSINGS = 200  # each lowers the objective, and a Lasso needs a few dozen at the most
_HUGE_BOX = 1e6  # times the slope: from here on, rounding at the far corners hides the face


def minimize(program: Program, warm: Floats | None = None, *, near: bool = False) -> Solution:
    """Return the best solution found. It is in the box, and optimal to rounding unless the problem resists.

    It lies near the centre of the optimal set. With `near`, any optimizer will do, and the start, which is
    `warm` or else 0, is taken to be close to one.
    """
    if program.kinks is not None:
        return _piece_by_piece(program, program.kinks, warm, near)
    start = program.at(warm)
    floats = program.floats
    if isinstance(floats, DiagonalFloats) and floats.extra.all():
        found = ridged_minimizer(program, start.multipliers)
        if found.solved or program.coupling.width > MOST_FACTORED:
            return found
    if len(program) > _LARGEST_WHOLE:
        if near and _looks_close(program, start):
            exchanged = _by_working_sets(program, start, exchange, central=False)
            if exchanged is not None:
                return exchanged
        if not isinstance(floats, DiagonalFloats) or len(program) > _LARGEST_WHOLE_COUPLED:
            guided = _from_a_guess(program, rough_minimizer(program, start), near)
            if guided is not None:
                return guided
    if isinstance(floats, KernelFloats):
        if len(program) > _LARGEST_KERNEL:
            return start
        program = replace(program, floats=floats.restricted(np.arange(len(program))))
    if near and len(program) <= _LARGEST_WHOLE:
        return _by_exchanges_or_path(program, start)
    return _along_the_path(program, start if near or warm is not None else None)


def _piece_by_piece(program: Program, kinks: FloatKinks, warm: Floats | None, near: bool) -> Solution:
    """Minimize on one side of each kink, and go on across those kinks where the objective still falls."""
    found = program.at(warm)
    is_above = kinks.is_above(found.offset, program.gradient(found.offset))
    for _ in range(_MOST_CROSSINGS):
        found = minimize(program.piece(is_above), warm, near=near)
        gradient = program.gradient(found.offset, found.multipliers)
        is_above_next = kinks.is_above(found.offset, gradient)
        beyond = program.piece(is_above_next)
        falls = beyond.violations(found.offset, beyond.gradient(found.offset, found.multipliers))
        noise = NOISE_ROOM * program.gradient_noise(found.offset, found.multipliers)
        if not np.any((falls > noise) & (is_above_next != is_above) & kinks.present):
            return found
        is_above = is_above_next
        warm = found.offset
        near = True
    return replace(found, solved=False)


def _looks_close(program: Program, start: Solution) -> bool:
    """Whether few of the start's held coordinates are pulled off their bounds."""
    pressure = program.pressure(start.offset, program.gradient(start.offset, start.multipliers))
    free = int(np.count_nonzero(pressure == -np.inf))
    pulled = int(np.count_nonzero(pressure < 0)) - free
    return pulled <= max(2 * free, _LARGEST_WHOLE)


def _from_a_guess(program: Program, guess: Solution, near: bool) -> Solution | None:
    if not guess.finite:
        return None
    if near:
        return _by_working_sets(program, guess, _by_exchanges_or_path, central=False)
    if isinstance(program.floats, SparseFloats):  # the ridge makes Newton's answer all but exact
        return finish(program, guess, _FINAL_STEPS)
    return _by_working_sets(program, guess, _along_the_path, central=True)


def _by_working_sets(program: Program, found: Solution, method: Method, central: bool) -> Solution | None:
    """Solve for more and more coordinates, until each of the others is pressed firmly against its bound.

    The working set then holds the whole optimal set, so the result is as central as the method's.
    Unless that is asked for, it is enough that none of the others is pulled off its bound.
    """
    is_kernel = isinstance(program.floats, KernelFloats)
    is_large = is_kernel and len(program) > _LARGEST_KERNEL
    working = np.zeros(len(program), dtype=bool)
    for done in range(_BLOCK_ROUNDS if is_large else _ROUNDS):
        offset = found.offset.copy()
        gradient = program.gradient(offset, found.multipliers)
        pressure = program.pressure(offset, gradient)
        noise = program.gradient_noise(offset, found.multipliers)
        violations = program.violations(offset, gradient) - NOISE_ROOM * noise
        loose = ~working & (pressure <= _TIED * noise)
        if done and not central and not np.any(violations[~working] > 0):
            return found
        if done and not loose.any():
            found = finish(program, found, _TRIAL_STEPS)
            return found if found.solved else None
        count = np.count_nonzero(loose)
        if done:  # after a poor guess, most of those that look loose will not be
            count = min(count, np.count_nonzero(working))
        ranking = np.argsort(np.where(working, np.inf, pressure), kind="stable")
        working[ranking[: count + int(_SPARE_SHARE * count) + _SPARE]] = True
        if is_large and np.count_nonzero(working) > _LARGEST_KERNEL:
            urgency = np.where(pressure == -np.inf, np.abs(gradient), -pressure)
            working[:] = False
            working[np.argsort(-urgency)[:_LARGEST_KERNEL]] = True
        rows = np.flatnonzero(working)
        if len(rows) > _LARGEST_SHARE * len(program) and central:
            break
        announce(f"locating the optimum among {len(rows):,} coordinates")
        part = method(program.part(rows, found, gradient), Solution(offset[rows], found.multipliers))
        if part is None:
            return None
        offset[rows] = part.offset
        found = replace(part, offset=offset)
    return replace(found, solved=False) if is_large else None


def _by_exchanges_or_path(program: Program, start: Solution) -> Solution:
    return exchange(program, start) or _along_the_path(program, start)


def _along_the_path(program: Program, warm: Solution | None) -> Solution:
    best = program.at()
    threshold = _FIRST_GAP
    for iterate in interior_path(program, warm):
        best = iterate.snapped
        if iterate.relative_gap < threshold:
            best = finish(program, best, _TRIAL_STEPS)
            threshold = iterate.relative_gap / _GAP_STEP
            if best.solved:
                return best
            if threshold < _LAST_GAP:
                break
    return finish(program, best, _FINAL_STEPS)


def from_smaller_box(program: Program) -> Floats | None:
    """Solve in a shrunken box and scale the result up. Return None if the box is not huge.

    In a huge box rounding hides the face. But the face stops changing once the box is large enough.
    """
    sides = np.abs(np.concatenate([program.low, program.high]))
    growth = sides[np.isfinite(sides)].max(initial=0.0) / (_HUGE_BOX * np.abs(program.slope).max())
    if not 1 < growth < np.inf:
        return None
    small = replace(program, low=program.low / growth, high=program.high / growth)
    offset = minimize(small).offset
    grown = np.where(offset >= small.high, program.high, offset * growth)
    return np.where(offset <= small.low, program.low, grown)
