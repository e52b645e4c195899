"""An upper bound on 1 - χ* from one slow sweep (docs/theory/rates.md, "Witnesses")."""

from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq

from verified.arithmetic.ball import Ball
from verified.arithmetic.numbers import to_rational
from verified.check.evidence import Witness, require
from verified.check.optimum.kinks import is_free, sides_of
from verified.check.optimum.reference import Probe, Reference

# Rounding may cost the bound this share before more bits are tried. It affects sharpness only.
_AFFORDABLE_LOSS = 2e-3


@dataclass(frozen=True)
class SlowSweep:
    """The start's decrease fraction is at most `decrease`, and 0 < f(start) - f(z) <= `rise`."""

    decrease: fmpq
    rise: float


@dataclass(frozen=True, eq=False)
class SweepEnclosure:
    """The true end y has ‖y - ŷ‖ <= distance, and f(x) - f(y) <= guessed + allowance."""

    distance: Ball
    guessed: Ball
    allowance: Ball


def enclose_sweep(reference: Reference, start: Probe, witness: Witness) -> SweepEnclosure:
    """Enclose the sweep from x by the residual of a feasible guess ŷ, with no growth along the sweep."""
    hessian = reference.hessian
    kinks = reference.kinks
    step = reference.scale * (witness.end - witness.start)
    # Without a step T plays no part, and a sparse problem need not form it.
    moves = witness.end.compare(witness.start).any()
    before, after = (hessian.lower_times(step), hessian.upper_times(step)) if moves else (step, step)
    slopes = start.gradient + step + before
    residual = kinks.unexplained(slopes, sides_of(reference.problem, witness.end))
    error = reference.arithmetic.enclose(residual).norm()
    allowance = error * (error + after.norm()) * 2.0
    guessed = (step * 0.5 - slopes) * step
    if moves:
        guessed = kinks.added(kinks.added(guessed, witness.start), witness.end, -1.0)
    return SweepEnclosure(error * 2.0, guessed.sum(), allowance)


def slow_sweep(reference: Reference, witness: Witness) -> SlowSweep | None:
    """Bound dec/Δ(x) from above by dec/(f(x) - f(z)), or return None if f(x) > f(z) is not proved.

    With the guess ŷ = x the bound is 2‖ε‖², which holds in every order, and so for shuffled sweeps.
    """
    box = reference.problem.box
    require(box.contains(witness.start), "a witness does not start in the box")
    require(box.contains(witness.end), "a witness does not end in the box")
    stands_still = not witness.end.compare(witness.start).any()
    require(stands_still or not reference.problem.shuffled, "a shuffled witness must end where it starts")
    inside = np.flatnonzero(is_free(sides_of(reference.problem, witness.end)))
    for _ in range(2):
        start = reference.probe(witness.start)
        sweep = enclose_sweep(reference, start, witness)
        decrease = float(((sweep.guessed + sweep.allowance) / start.rise).upper())
        unblurred = sweep.guessed
        if stands_still:
            centre = reference.arithmetic.enclose(start.gradient.approx())
            unblurred = enclose_sweep(reference, replace(start, gradient=centre), witness).allowance
        sharp = decrease <= (1 + _AFFORDABLE_LOSS) * float((unblurred / start.rise).lower())
        if sharp or reference.is_sharpened(inside) or not reference.sharpen(inside):
            break
    if not start.rise.lower() > 0:
        return None
    return SlowSweep(to_rational(min(decrease, 1.0)), float(start.rise.upper()))
