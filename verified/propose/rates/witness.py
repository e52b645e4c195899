"""The search for a slow sweep: many starts, short trajectories, then local ascent."""

import numpy as np

from verified.arithmetic.rationals import Floats, Indices
from verified.check.checker import Checker
from verified.check.evidence import Witness
from verified.propose.rates.ascent import ascend
from verified.propose.rates.ranges import LEAST_GAP, TINY
from verified.propose.rates.reverse import LogFraction, StandstillLogFraction, for_one_start, standstill
from verified.propose.rates.starts import (
    distant_starts,
    drift_starts,
    flattest_direction,
    gauss_seidel_direction,
    random_starts,
    scaled_starts,
)
from verified.propose.solver.hessian import FloatHessian
from verified.propose.solver.local import Local, displaced
from verified.propose.solver.sweeps import sweep

# Most slow sweeps move only the free coordinates and those with the weakest margins.
_MOST_FREE, _WEAK = 1500, 120
# Past this size a search of the whole box costs more than the proof, and seldom finds a slower sweep.
_LARGEST_EXPLORED = 2000
# A start must rise well clear of the doubt about f*, or its witness cannot be proved.
_RISE_OVER_EXCESS, _RISE_OVER_OBJECTIVE = 1e4, 1e-9
_SCALES = 14  # multiples of the slowest direction: enough to get below any clipping
_CORNERS = 6  # of each path along which a weak coordinate is pushed; later corners are seldom slower
_PUSHED, _PUSHED_WHEN_SHUFFLED = 15, 60  # weak coordinates; without sweeps to run, more are affordable
_NEAR_RANDOM, _FAR_RANDOM = 3, 4  # starts of each random kind, as a hedge against the planned ones
_NEAR_SWEEPS = 60  # the slowest sweep of a run comes after its fast components have died out
_FLAT_SWEEPS, _FAR_SWEEPS = 500, 20  # from far starts: many along a flat optimal set, and otherwise few
_SLOW = 3e-3  # a decrease that far starts do not beat: on the grid, theirs are 5 times as large or more
_FAR_KEPT, _FAR_ROUNDS, _HOPELESS_LAG = 6, 40, 10  # a first ascent, and the lag at which it is given up
# Ascent in stages of (starts kept, rounds): the effort goes to fewer starts as the best ones stand out.
_NEAR_STAGES, _FAR_STAGES, _SHUFFLED_STARTS, _FINAL_ROUNDS = ((12, 25),), ((10, 50), (4, 60)), 12, 60
_PATIENT_STARTS, _PATIENT_ROUNDS, _LONG_PATIENCE = 2, 200, 25  # single starts are cheap on a fixed pattern
_MOST_CHECKED = 6  # each check costs a few interval products
_TIE, _WORTH_CHECKING = 1.001, 1.005  # ratios of decreases that the claim's own room would hide
_DISTINCT_DECIMALS = 2  # starts whose log decreases agree this far are taken as the same start


def find_witness(checker: Checker, floats: FloatHessian, seed: int) -> Witness | None:
    """Return the best witness that the checker has accepted, or None."""
    reference = checker.setting.reference
    local, random = Local.around(reference, floats), np.random.default_rng(seed)
    objective, excess = abs(float(checker.setting.objective.approx())), checker.setting.optimality.excess
    least_rise = max(min(_RISE_OVER_EXCESS * excess, _RISE_OVER_OBJECTIVE * objective), LEAST_GAP)
    if checker.problem.shuffled:
        starts = np.hstack([_flat_starts(local, least_rise), distant_starts(local, flattest_direction)])
        return best_proved(checker, local, starts, least_rise)
    starts = near = _near_starts(local, random, least_rise)
    if floats.size <= _LARGEST_EXPLORED:
        flat = bool(checker.setting.geometry.dependent)
        far = _far_starts(local, near, random, least_rise, flat)
        starts = np.hstack([near, far, _past_corners(local, near, least_rise)])
    starts = np.hstack([starts, distant_starts(local, gauss_seidel_direction)])
    return best_proved(checker, local, starts, least_rise)


def _flat_starts(local: Local, least_rise: float) -> Floats:
    """Search for a small gradient at a large gap, which is slow in every order."""
    rows = working_set(local)
    near = local.restricted(rows)
    flattest = scaled_starts(near, flattest_direction(near, np.flatnonzero(near.inside)), _SCALES)
    drifting = drift_starts(near, _weakest(near, _PUSHED_WHEN_SHUFFLED), _CORNERS)
    # The gradient is often least just before a corner, or at the far bound itself.
    found = np.hstack([flattest, drifting, (drifting[:, 1:] + drifting[:, :-1]) / 2])
    best = found[:, np.argsort(standstill(near, found).fractions(least_rise))[:_SHUFFLED_STARTS]]
    found = np.hstack(
        [flattest, best, ascend(StandstillLogFraction(near, least_rise), best, _FINAL_ROUNDS)[0]]
    )
    starts = np.zeros((local.floats.size, found.shape[1]))
    starts[rows] = found
    return starts


def _near_starts(local: Local, random: np.random.Generator, least_rise: float) -> Floats:
    """Search the working set alone, with every other coordinate at its optimal bound."""
    rows = working_set(local)
    near = local.restricted(rows)
    direction = gauss_seidel_direction(near, np.flatnonzero(near.inside))
    drifting = np.hstack(
        [drift_starts(near, _weakest(near, _PUSHED), _CORNERS), random_starts(near, random, _NEAR_RANDOM)]
    )
    scaled = scaled_starts(near, direction, _SCALES)
    found = np.hstack([scaled, _slowest_along(near, drifting, _NEAR_SWEEPS, least_rise)])
    improved = _narrowed(near, found, least_rise, _NEAR_STAGES)
    found = np.hstack([scaled, improved, _polished(near, improved, least_rise)])
    starts = np.zeros((local.floats.size, found.shape[1]))
    starts[rows] = found
    return starts


def _past_corners(local: Local, starts: Floats, least_rise: float) -> Floats:
    """Go on from the best near starts with more patience, since an ascent stalls at each new pattern."""
    rows = working_set(local)
    near = local.restricted(rows)
    best = _best(near, starts[rows], _PATIENT_STARTS, least_rise)
    objective = for_one_start(near, least_rise)
    result = np.zeros((local.floats.size, best.shape[1]))
    for column, start in enumerate(best.T):
        result[rows, column] = ascend(objective, start[:, None], _PATIENT_ROUNDS, _LONG_PATIENCE)[0][:, 0]
    return result


def _far_starts(
    local: Local, near: Floats, random: np.random.Generator, least_rise: float, flat: bool
) -> Floats:
    """Search the whole box. Sweeps far from the optimum are seldom very slow, so stop if they lag behind.

    Where the optimal set is `flat`, the slow sweeps lie along its far edges, which only long runs reach.
    """
    known = sweep(local, near).fractions(least_rise).min()
    if known < _SLOW and not flat:
        return near[:, :0]
    raw = random_starts(local, random, _FAR_RANDOM)
    settled = _slowest_along(local, raw, _FLAT_SWEEPS if flat else _FAR_SWEEPS, least_rise)
    starts = np.hstack([raw[:, :_FAR_KEPT], settled, _best(local, near, _FAR_KEPT, least_rise)])
    starts = ascend(LogFraction(local, least_rise), starts, _FAR_ROUNDS)[0]
    if sweep(local, starts).fractions(least_rise).min() > _HOPELESS_LAG * known:
        return starts
    return _narrowed(local, starts, least_rise, _FAR_STAGES)


def _narrowed(local: Local, starts: Floats, least_rise: float, stages: tuple[tuple[int, int], ...]) -> Floats:
    """Keep fewer starts at each stage, and improve them for so many rounds."""
    objective = LogFraction(local, least_rise)
    for count, rounds in stages:
        starts = ascend(objective, _best(local, starts, count, least_rise), rounds)[0]
    return starts


def _polished(local: Local, starts: Floats, least_rise: float) -> Floats:
    return ascend(for_one_start(local, least_rise), _best(local, starts, 1, least_rise), _FINAL_ROUNDS)[0]


def best_proved(checker: Checker, local: Local, starts: Floats, least_rise: float) -> Witness | None:
    """Check the most promising starts, until one is proved about as slow as it looks."""
    swept = (standstill if checker.problem.shuffled else sweep)(local, starts)
    fractions = swept.fractions(least_rise)
    # Among equally slow starts the highest is the easiest to prove.
    ranking = np.lexsort((-swept.rise, np.maximum(fractions, _TIE * fractions.min())))
    best, least = None, 1.0
    for column in ranking[:_MOST_CHECKED]:
        if not fractions[column] < least / _WORTH_CHECKING:
            continue
        witness = _exact_witness(checker, local, starts[:, column])
        if (proved := checker.witness(witness)) is not None and float(proved.decrease) < least:
            best, least = witness, float(proved.decrease)
    return best


def working_set(local: Local) -> Indices:
    local = local.piece()
    free = np.flatnonzero(local.inside)
    roomiest = free[np.argsort(np.maximum(local.low, -local.high)[free], kind="stable")[:_MOST_FREE]]
    return np.union1d(roomiest, _weakest(local, _WEAK))


def _weakest(local: Local, count: int) -> Indices:
    held = np.flatnonzero(~local.inside)
    return held[np.argsort(np.abs(local.piece().slope[held]), kind="stable")[:count]]


def _exact_witness(checker: Checker, local: Local, start: Floats) -> Witness:
    reference = checker.setting.reference
    end = start if checker.problem.shuffled else sweep(local, start[:, None]).ends[:, 0]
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
    distinct = np.unique(np.log(np.maximum(fractions, TINY)).round(_DISTINCT_DECIMALS), return_index=True)[1]
    return starts[:, distinct[:count]]
