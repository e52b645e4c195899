"""The search for a slow sweep: many starts, short trajectories, then local ascent."""

import numpy as np

from verified.arithmetic.rationals import Floats, Indices
from verified.check.checker import Checker
from verified.check.evidence import Witness
from verified.propose.local import Local, displaced
from verified.propose.model import Model
from verified.propose.starts import drift_starts, gauss_seidel_direction, random_starts, scaled_starts
from verified.propose.sweeps import PatternSweep, sweep

# Most slow sweeps move only the free coordinates and those with the weakest margins.
_MOST_FREE = 1500
_WEAK = 120


def find_witness(checker: Checker, model: Model, seed: int) -> Witness | None:
    """Return the best witness that the checker has accepted, or None."""
    reference = checker.setting.reference
    local, random = Local.around(reference, model), np.random.default_rng(seed)
    least_rise = min(
        1e4 * checker.setting.optimality.excess, 1e-9 * abs(float(reference.objective().approx()))
    )
    least_rise = max(least_rise, 1e-280)
    rows = working_set(local)
    near = local.restricted(rows)

    drifting = drift_starts(near, _weakest(near, 15), 6)
    direction = gauss_seidel_direction(near, np.flatnonzero(near.inside))
    wandering = _slowest_along(near, np.hstack([drifting, random_starts(near, random, 4)]), 60, least_rise)
    found = np.hstack([scaled_starts(near, direction, 16), _best(near, wandering, 24, least_rise)])
    found = np.hstack([found, _ascended(near, _best(near, found, 2, least_rise), least_rise, 30)])
    starts = np.zeros((model.size, found.shape[1]))
    starts[rows] = found
    if model.size <= 2000:
        starts = np.hstack([starts, _slowest_along(local, random_starts(local, random, 4), 12, least_rise)])
    return best_proved(checker, local, starts, least_rise)


def best_proved(checker: Checker, local: Local, starts: Floats, least_rise: float) -> Witness | None:
    """Check the most promising starts, until one is proved about as slow as it looks."""
    swept = sweep(local, starts)
    fractions = swept.fractions(least_rise)
    # Among equally slow starts the highest is the easiest to prove.
    ranking = np.lexsort((-swept.rise, np.maximum(fractions, 1.001 * fractions.min())))
    best, least = None, 1.0
    for column in ranking[:6]:
        if not fractions[column] < least / 1.005:
            continue
        witness = _exact_witness(checker, local, starts[:, column])
        if (proved := checker.witness(witness)) is not None and float(proved.decrease) < least:
            best, least = witness, float(proved.decrease)
    return best


def working_set(local: Local) -> Indices:
    free = np.flatnonzero(local.inside)
    roomiest = free[np.argsort(np.maximum(local.low, -local.high)[free], kind="stable")[:_MOST_FREE]]
    return np.union1d(roomiest, _weakest(local, _WEAK))


def _weakest(local: Local, count: int) -> Indices:
    held = np.flatnonzero(~local.inside)
    return held[np.argsort(np.abs(local.slope[held]), kind="stable")[:count]]


def _exact_witness(checker: Checker, local: Local, start: Floats) -> Witness:
    reference = checker.setting.reference
    end = sweep(local, start[:, None]).ends[:, 0]
    return Witness(displaced(reference, local, start), displaced(reference, local, end))


def _slowest_along(local: Local, starts: Floats, sweeps: int, least_rise: float) -> Floats:
    """Return, for each start, the point of its trajectory from which the sweep was slowest."""
    slowest, least = starts.copy(), np.full(starts.shape[1], np.inf)
    for _ in range(sweeps):
        swept = sweep(local, starts)
        fractions = swept.fractions(least_rise)
        if np.isinf(fractions).all():
            break
        better = fractions < least
        slowest[:, better], least[better] = starts[:, better], fractions[better]
        starts = swept.ends
    return slowest


def _best(local: Local, starts: Floats, count: int, least_rise: float) -> Floats:
    """Return the slowest starts, without those that are just as slow as one already taken."""
    fractions = sweep(local, starts).fractions(least_rise)
    distinct = np.unique(np.log(np.maximum(fractions, 1e-300)).round(2), return_index=True)[1]
    return starts[:, distinct[:count]]


def _ascended(local: Local, starts: Floats, least_rise: float, steps: int) -> Floats:
    """Improve each start by a box-constrained quasi-Newton method on the logarithm of its fraction."""
    from scipy.optimize import Bounds, minimize  # slow to import, and the audit never needs it

    pattern, results = PatternSweep(local), starts.copy()
    for column, start in enumerate(starts.T):
        rise, decrease, _ = pattern.fraction(start)
        if not (rise > least_rise and decrease > 0):
            continue
        unit = np.sqrt(decrease)  # a move of this length changes the decrease by about its own size

        def objective(scaled: Floats, unit: float = unit) -> tuple[float, Floats]:
            rise, decrease, gradient = pattern.fraction(scaled * unit)
            if not (rise > least_rise and decrease > 0):
                return 0.0, np.zeros(len(scaled))
            return float(np.log(decrease / rise)), gradient * unit

        bounds, options = Bounds(local.low / unit, local.high / unit), {"maxfun": steps, "maxiter": steps}
        best = minimize(objective, start / unit, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        results[:, column] = np.clip(best.x * unit, local.low, local.high)
    return results
