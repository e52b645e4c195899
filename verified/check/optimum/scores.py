"""The scores of each fit's reference and of its stored solution, from one pass over each kernel."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from verified.arithmetic.ball import Arithmetic, Ball
from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.ladder import ARB_LADDER
from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Rationals
from verified.check.evidence import Digits, FitEvidence, require
from verified.check.optimum.bordered import BorderedSpace
from verified.check.optimum.reference import checked_indices
from verified.check.optimum.space import FormulaSpace, Function, LinearSpace, Space
from verified.problem.fits.fitted_model import Fit

Widening = Callable[[Ball], Ball]  # it returns a ball that holds the given one

# Arb takes some microseconds for each kernel value or feature, so this many take a few minutes.
MOST_PRECISE_TERMS = 40_000_000


@dataclass(frozen=True, eq=False)
class Scored:
    """A function, its scores at every place of its space without any intercept, and ‖w‖² without the bias."""

    function: Function
    scores: Ball
    square: Ball


@dataclass(frozen=True, eq=False)
class FitScores:
    """`squares` holds K(v, v). `precise` has the reference's scores at the rows that the evidence lists."""

    space: Space
    reference: Scored
    model: Scored
    squares: Ball
    precise: Ball | None


def unchanged(ball: Ball) -> Ball:
    return ball


def with_room(ball: Ball) -> Ball:
    """Triple a float radius: another BLAS may round the centre to the other side, and its ball must fit."""
    if ball.arithmetic is not FLOAT64:
        return ball
    return ball.widened(Range.of(ball).approx_width())


def sharing_a_space(fits: Sequence[Fit]) -> list[list[int]]:
    """Group the fits by their tables and their kernel. A precomputed one is proved on each fit's own rows."""
    groups: dict[object, list[int]] = {}
    for number, fit in enumerate(fits):
        key = number if fit.precomputed else (fit.examples, fit.test, fit.objective.kernel)
        groups.setdefault(key, []).append(number)
    return list(groups.values())


def space_of(fits: Sequence[Fit], test_bound: fmpq | None, arithmetic: Arithmetic) -> Space:
    """Return the space of one group from `sharing_a_space`."""
    first = fits[0]
    require((test_bound is not None) == first.precomputed, "only a precomputed kernel has a test_bound")
    if test_bound is not None:
        return BorderedSpace(first, test_bound, arithmetic)
    return LinearSpace(fits) if first.objective.kernel.name == "linear" else FormulaSpace(fits)


def score_fits(
    space: Space,
    fits: Sequence[Fit],
    evidence: Sequence[FitEvidence],
    arithmetic: Arithmetic,
    widen: Widening,
) -> list[FitScores]:
    """Enclose the scores of fits that share this space. Raises EvidenceError on evidence out of range."""
    pairs = [_functions(space, *each, arithmetic, widen) for each in zip(fits, evidence, strict=True)]
    functions = [function for pair in pairs for function in pair]
    table = widen(space.scores(arithmetic, functions, np.arange(space.size)))
    squares = widen(space.squares(arithmetic))
    found = []
    for number, (fit, pair) in enumerate(zip(fits, pairs, strict=True)):
        scores = table[:, 2 * number : 2 * number + 2]
        precise = None
        if (digits := evidence[number].digits) is not None:
            scores, precise = _sharpened(space, fit, digits, pair, scores)
        reference, model = (_scored(space, pair[side], scores[:, side]) for side in (0, 1))
        found.append(FitScores(space, reference, model, squares, precise))
    return found


def _scored(space: Space, function: Function, scores: Ball) -> Scored:
    scores = scores.rearranged(np.ascontiguousarray)
    return Scored(function, scores, scores.arithmetic.enclose(space.square(function, scores)))


def _functions(
    space: Space, fit: Fit, evidence: FitEvidence, arithmetic: Arithmetic, widen: Widening
) -> tuple[Function, Function]:
    """Return the reference and the model, in the finest arithmetic that the evidence asks for."""
    require((evidence.reference is None) != (evidence.weights is None), "give a reference or weights")
    require(evidence.face is None and not evidence.dependencies, "only a Lasso has a face or dependencies")
    finest = arithmetic if evidence.digits is None else arb_of(evidence.digits)
    if evidence.reference is not None:
        reference = space.function(finest, fit.rows.examples, signed_reference(fit, evidence.reference))
    else:
        require(isinstance(space, LinearSpace), "only the linear kernel has weights")
        assert isinstance(space, LinearSpace) and evidence.weights is not None
        count = len(space.example_columns)
        require(evidence.weights.shape == (count + 1,), "give a weight for each used column and for the bias")
        reference = space.of_weights(space.spread_out(finest.enclose(evidence.weights[:count])))
    solution = fit.solution
    model = space.function(finest, solution.support, solution.coefficients, solution.vectors)
    if isinstance(space, LinearSpace):  # its weights are sums, which another machine may round otherwise
        return space.of_weights(widen(reference.values)), space.of_weights(widen(model.values))
    return reference, model


def signed_reference(fit: Fit, point: Rationals) -> Rationals:
    """Return y∘z, but only if z is feasible."""
    rows = fit.rows
    require(point.shape == rows.costs.shape, "the reference needs one entry for each row")
    require(fit.objective.loss.box(rows.costs).contains(point), "the reference lies outside the box")
    signed = point.signed(rows.signs)
    for group in rows.groups:
        require(signed[group.members].total() == group.total, "the reference does not meet the equality")
    return signed


def arb_of(digits: Digits) -> Arithmetic:
    by_name = {arithmetic.name: arithmetic for arithmetic in ARB_LADDER}
    require(f"arb-{digits.bits}" in by_name, "the bits must be 128, 256, 512 or 1024")
    return by_name[f"arb-{digits.bits}"]


def _sharpened(
    space: Space, fit: Fit, digits: Digits, pair: tuple[Function, Function], scores: Ball
) -> tuple[Ball, Ball]:
    """Return both columns of scores with the listed ones from Arb, and the reference's on the listed rows."""
    rows = checked_indices(digits.rows, len(fit.rows), "digits.rows")
    tests = checked_indices(digits.tests, fit.test_count, "digits.tests")
    listed = np.concatenate([space.examples[fit.rows.examples[rows]], space.tests[tests]])
    places, numbers = np.unique(listed, return_inverse=True)
    terms = len(places) * max(map(space.terms, pair))
    require(terms <= MOST_PRECISE_TERMS, "the evidence asks for too many scores in Arb")
    sharp = space.scores(arb_of(digits), pair, places)
    return scores.replaced(places, sharp), sharp[numbers[: len(rows)], 0]
