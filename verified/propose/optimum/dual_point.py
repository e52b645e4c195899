"""Exactly feasible points that approach the optimum of an SVM's dual, for the checker to measure."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.rationals import Floats, Rationals
from verified.problem.fits.rows import Rows
from verified.problem.gram import FactorGram, Gram
from verified.problem.losses import Loss
from verified.propose.optimum.exact_points import balanced, chosen, with_entries
from verified.propose.optimum.float_fit import FloatFit
from verified.propose.optimum.kernel_factor import approx_factor
from verified.propose.optimum.merged_rows import MergedRows
from verified.propose.optimum.residuals import PRECISE, Residuals
from verified.propose.solver.coupling import Coupling
from verified.propose.solver.matrix import EPSILON, DiagonalFloats
from verified.propose.solver.minimize import minimize
from verified.propose.solver.program import Program, Solution

_MOST_REFINEMENTS = 4
_MOST_PASSES = 3  # in floats: one from a poor start leaves that start's rounding behind
_POOR_START = 4  # times the rounding of the solution itself: a pass that leaves more is repeated
_LEAST_GAIN = 1e-10  # the share of the violation that a refinement should leave at most


@dataclass(frozen=True, eq=False)
class DualPoint:
    """`point` has a z for each row. It is exactly feasible, unless nothing is.

    `intercepts` has one for each group. `weights` are for the linear kernel, with the bias's last if there
    is a bias. They are found beside the point, and are far more accurate than its image.
    """

    point: Rationals
    intercepts: tuple[fmpq, ...]
    weights: Rationals | None


def approach(
    gram: Gram,
    bias: fmpq,
    rows: Rows,
    loss: Loss,
    start: Floats | None = None,
    start_weights: Floats | None = None,
) -> Iterator[DualPoint]:
    """Yield a point as accurate as floats allow, and then, on demand, a few with ever more digits.

    Where floats cannot find the face at once, a later point may be worse than the one before it.

    `gram` is the kernel among the examples, without labels or bias. `start` guesses z, and `start_weights`
    the weights. A guess that is poor, not finite or of the wrong length costs only time.
    """
    with np.errstate(all="ignore"):
        merged = MergedRows(gram, rows, loss.capped)
        fit = FloatFit(gram, bias, merged.rows, loss)
        guess = _usable(start, len(rows))
        width = gram.width + bool(bias) if isinstance(gram, FactorGram) else 0
        merged_guess = None if guess is None else merged.merged(guess)
        state, weights = _in_floats(fit, *fit.start(merged_guess, _usable(start_weights, width)))
    yield DualPoint(merged.expanded(state.point), tuple(state.intercepts), weights)
    for _ in range(_MOST_REFINEMENTS):
        with np.errstate(all="ignore"):
            refined = _refined(state)
        if refined is None:
            return
        state = refined
        weights = None if weights is None else state.weights
        yield DualPoint(merged.expanded(state.point), tuple(state.intercepts), weights)


def _usable(guess: Floats | None, size: int) -> Floats | None:
    if guess is None or np.shape(guess) != (size,) or not np.isfinite(guess).all():
        return None
    return np.asarray(guess, dtype=np.float64)


def _in_floats(fit: FloatFit, signed: Floats, multipliers: Floats) -> tuple[Residuals, Rationals | None]:
    """Solve from a start. Return the exactly feasible point with its multipliers, and any weights."""
    slope = np.zeros(len(signed))
    for _ in range(_MOST_PASSES):
        program = fit.around(signed, multipliers)
        if fit.features is None:
            program, change = fit.levelled(program)
            multipliers = multipliers + change
        slope = program.slope
        found = _minimized(program)
        if found is None:
            break
        signed = np.clip(signed + found.offset, fit.low, fit.high)
        signed = np.where(found.offset <= program.low, fit.low, signed)
        signed = np.where(found.offset >= program.high, fit.high, signed)
        multipliers = multipliers + found.multipliers
        noise_left = program.gradient_noise(found.offset, found.multipliers).sum()
        own_noise = (program.rounding(signed, multipliers) + EPSILON * np.abs(fit.levels)).sum()
        if found.solved and not noise_left > _POOR_START * own_noise:
            break
    point = _finite(np.abs(signed))
    if fit.loss.capped:
        point = chosen(point.nearest >= fit.rows.costs.nearest, fit.rows.costs, point)
    point = balanced(fit.rows, fit.loss.capped, point, np.abs(slope))
    weights = None if fit.features is None else _finite(fit.weights(signed, multipliers))
    return Residuals(fit, point, _finite(multipliers)), weights


def _finite(values: Floats) -> Rationals:
    return Rationals(np.where(np.isfinite(values), values, 0.0))


def _refined(state: Residuals) -> Residuals | None:
    """Solve for the error, from residuals with more digits. Return None if nothing moves."""
    program = state.program
    found = _minimized(program)
    if state.fit.features is None and not _gains_enough(program, found):
        found = _on_kernel_factor(state) or found
    if found is None or not (found.offset.any() or found.multipliers.any()):
        return None
    rows = state.fit.rows
    capped = state.fit.loss.capped
    moved = np.flatnonzero(found.offset)
    steps = found.offset[moved]
    is_positive = rows.signs[moved] > 0
    at_low = steps <= program.low[moved]
    at_high = steps >= program.high[moved]
    values = state.point[moved].exact() + Rationals(steps * rows.signs[moved]).exact()
    values[np.where(is_positive, at_low, at_high) | (values < 0)] = fmpq(0)
    if capped:
        costs = rows.costs[moved].exact()
        values = np.where(np.where(is_positive, at_high, at_low) | (values > costs), costs, values)
    point = with_entries(state.point, dict(zip(moved.tolist(), values, strict=True)))
    multipliers = Rationals.of_fractions(state.multipliers.exact() + Rationals(found.multipliers).exact())
    return Residuals(state.fit, balanced(rows, capped, point, np.abs(program.slope)), multipliers)


def _gains_enough(program: Program, found: Solution | None) -> bool:
    if found is None or not found.solved:
        return False
    violation = program.violations(np.zeros(len(program)), program.slope).max()
    return bool(program.rounding(found.offset, found.multipliers).max() <= _LEAST_GAIN * violation)


def _on_kernel_factor(state: Residuals) -> Solution | None:
    """Solve for the doubtful rows as for a linear model, whose features are their kernel's factor."""
    fit = state.fit
    program = state.program
    rows = state.doubtful
    factor = approx_factor(fit.gram.take(fit.rows.examples[rows]), PRECISE) if len(rows) else None
    if factor is None:
        return None
    features = np.column_stack([factor, np.full(len(rows), nearest_float(fit.bias))])
    zeros = np.zeros(features.shape[1])
    groups = program.coupling
    coupling = Coupling(
        np.hstack([features, groups.columns[rows]]),
        np.append(zeros + 1, groups.penalties),
        np.append(zeros, groups.image),
        np.append(zeros, groups.noise),
    )
    floats = DiagonalFloats(fit.ridge[rows])
    noise = np.asarray(program.noise)[rows]
    part = _minimized(
        Program(floats, program.slope[rows], program.low[rows], program.high[rows], coupling, noise)
    )
    if part is None:
        return None
    offset = np.zeros(len(program))
    offset[rows] = part.offset
    return Solution(offset, part.multipliers[len(zeros) :], part.solved)


def _minimized(program: Program) -> Solution | None:
    """Return None where floats overflow or a factorization breaks down."""
    if len(program) == 0 or not (
        np.isfinite(program.slope).all() and np.isfinite(program.coupling.image).all()
    ):
        return None
    try:
        found = minimize(program, near=True)
    except np.linalg.LinAlgError:
        return None
    return found if found.finite else None
