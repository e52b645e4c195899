"""Newton's method in the multipliers, which are a linear model's weights. H must be diagonal.

If the diagonal is positive, the multipliers determine each coordinate, and what is left is smooth.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from verified.arithmetic.rationals import Floats, Indices
from verified.progress import announce
from verified.propose.solver.coupling import Coupling
from verified.propose.solver.hessian import FactoredFloats
from verified.propose.solver.matrix import EPSILON, DiagonalFloats
from verified.propose.solver.normal_equations import MOST_FACTORED, SolveTo, factored_solver, iterated_solver
from verified.propose.solver.program import Program, Solution

_SMOOTHINGS = 0.2 ** np.arange(10)  # each stage starts close enough for a few Newton steps
_FEW_INSIDE = 1000  # so many coordinates cost the exact solver less than one more stage
_STAGE_ACCURACY = 1e-8  # the share of its first decrement at which a stage ends
_MOST_STEPS = 100  # a stage takes about five, or twenty with a small ridge
_LOOSE_SYSTEM = 1e-2  # the accuracy of an iterated step while rows still change sides
_TIGHT_SYSTEM = 1e-6
_STAGNANT = 0.25  # on one face, a decrement above this share of the least may be rounding
_MOST_STALLS = 3
_LINE_STEPS = 60
_LINE_ACCURACY = 0.1  # a line search only has to keep Newton's method from cycling


def with_factor_coupled(program: Program, start: Solution) -> tuple[Program, Solution]:
    """Move the factor of H into the coupling, after the columns that are there."""
    floats = program.floats
    if not isinstance(floats, FactoredFloats):
        return program, start
    old = program.coupling
    columns = floats.factor
    if old.width:
        parts = [old.columns, columns]
        columns = sparse.hstack(parts, "csr") if sparse.issparse(columns) else np.hstack(parts)
    zeros = np.zeros(floats.factor.shape[1])
    penalties = np.append(old.penalties, zeros + 1)
    coupling = Coupling(columns, penalties, np.append(old.image, zeros), np.append(old.noise, zeros))
    moved = Program(DiagonalFloats(floats.extra), program.slope, program.low, program.high, coupling)
    return moved, Solution(start.offset, np.append(start.multipliers, floats.factor.T @ start.offset))


def smoothed_minimizer(program: Program, start: Solution) -> Solution:
    """Return a rough minimizer. For want of a ridge, a shrinking pull to the last offset stands in."""
    widths = program.high - program.low
    bounded = np.isfinite(widths)
    typical = np.median(widths[bounded]) if bounded.any() else 1.0
    first = (np.abs(program.slope).mean() or 1.0) / np.where(bounded, widths, typical)
    found = start
    for share in _SMOOTHINGS:
        announce(f"locating the optimum, smoothed by {share:.0e}")
        pull = share * first
        floats = DiagonalFloats(program.floats.diagonal + pull)
        smoothed = replace(program, floats=floats, slope=program.slope - pull * found.offset)
        found = ridged_minimizer(smoothed, found.multipliers, _STAGE_ACCURACY)
        if np.count_nonzero(~program.held(found.offset)) <= _FEW_INSIDE:
            break
    return replace(found, solved=False)


def ridged_minimizer(program: Program, multipliers: Floats, accuracy: float = 0.0) -> Solution:
    """Minimize with a positive diagonal: to rounding, or until this share of the first decrement is left."""
    coupling = program.coupling
    ridge = program.floats.diagonal
    blur = (program.noise + EPSILON * np.abs(program.slope)) ** 2 / ridge  # what rounding adds to a decrement
    wanted = -(program.slope + coupling.columns @ multipliers) / ridge
    inside = None
    goal = 0.0
    least = np.inf  # of the decrements on this face
    stalls = 0
    solved = False
    for done in range(_MOST_STEPS):
        offset = np.clip(wanted, program.low, program.high)
        imbalance = coupling.imbalance(offset, multipliers)
        now_inside = np.flatnonzero(offset == wanted)
        same_face = inside is not None and np.array_equal(inside, now_inside)
        inside = now_inside
        if not same_face:
            solve = _step_solver(coupling, inside, ridge)
            least = np.inf
            stalls = 0
        step = solve(imbalance, _TIGHT_SYSTEM if same_face else _LOOSE_SYSTEM)
        decrement = float(imbalance @ step)
        if not 0 < decrement < np.inf:
            solved = decrement == 0
            break
        if done == 0:
            goal = accuracy * decrement
        stalls = stalls + 1 if decrement > _STAGNANT * least else 0
        least = min(least, decrement)
        change = coupling.columns @ step
        length = _step_length(program, wanted, change, float(step @ (coupling.penalties * step)), decrement)
        multipliers = multipliers + length * step
        wanted = wanted - length * change / ridge
        left = decrement * (_TIGHT_SYSTEM if same_face and length == 1 else 1.0)
        solved = decrement <= goal or left <= blur[inside].sum() or stalls == _MOST_STALLS
        if solved:
            break
    return Solution(np.clip(wanted, program.low, program.high), multipliers, solved)


def _step_solver(coupling: Coupling, inside: Indices, ridge: Floats) -> SolveTo:
    penalties = coupling.penalties.copy()
    for number, rows in coupling.equalities:
        if not np.isin(rows, inside).any():  # its multiplier moves as if one row were inside
            penalties[number] = 1 / ridge.max()
    if coupling.width > MOST_FACTORED:
        return iterated_solver(coupling.columns, inside, 1 / ridge[inside], penalties)
    solve = factored_solver(coupling.columns, inside, 1 / ridge[inside], penalties)
    return lambda right, _: solve(right)


def _step_length(program: Program, wanted: Floats, change: Floats, curvature: float, descent: float) -> float:
    """Along the step the derivative rises from -descent, so bisection finds where it is nearly 0."""
    offset = np.clip(wanted, program.low, program.high)
    speed = change / program.floats.diagonal
    short = 0.0
    long = length = 1.0
    for _ in range(_LINE_STEPS):
        moved = np.clip(wanted - length * speed, program.low, program.high) - offset
        derivative = length * curvature - change @ moved - descent
        if abs(derivative) <= _LINE_ACCURACY * descent or (derivative < 0 and length == 1):
            break
        if derivative < 0:
            short = length
        else:
            long = length
        length = (short + long) / 2 if short else long / 4
    return length
