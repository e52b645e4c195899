"""Real coordinate descent in floats, followed until its gap is lost in rounding. Nothing here is proved."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from flint import fmpq
from scipy.linalg.blas import daxpy, ddot

from verified.arithmetic.ladder import ladder_for
from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.rationals import Floats, Indices, Rationals
from verified.check.claims import Claims
from verified.check.evidence import Evidence, Geometry
from verified.check.optimum.reference import Reference
from verified.check.runs.count import gap_set_aside
from verified.problem.quadratic import Quadratic
from verified.problem.threads import tuned_threads
from verified.propose.solver.hessian import (
    BLOCK,
    DenseFloats,
    FactoredFloats,
    FloatHessian,
    SparseFloats,
    float_hessian,
)
from verified.propose.solver.kinks import FloatKinks
from verified.propose.solver.local import Local, displaced
from verified.propose.solver.matrix import EPSILON
from verified.propose.solver.minimize import minimize

FROM_ZERO, FROM_GIVEN = "from 0", "from the given start"

# A gap is kept only while its estimated rounding error is below this share of it.
GAP_ACCURACY = 1e-3
# The rounding of a gradient entry, for each unit of a point's length.
_ROUNDING = 4 * EPSILON
# Between these, squares neither overflow nor lose digits to underflow.
_LEAST_GAP, _LARGEST_COORDINATE = 1e-280, 1e100
# A reference is solved again if its gradient errs by this many roundings. The built-in solver's does not.
_ROUGH = 1e3

# Work is counted in visits to one coordinate, about 0.3 µs each, so that no limit depends on a clock.
# A visit takes as long as this many multiplications in BLAS, and setting up a sweep as long as these visits.
_PRODUCTS_PER_VISIT, _VISITS_PER_SWEEP = 1000, 40
# A sparse row takes this many visits to gather and scatter, and one more for so many of its entries.
_VISITS_PER_SPARSE_ROW, _ENTRIES_PER_VISIT = 12, 25
# The run in a report may cost a sixth of what starting the command does, and a few whole sweeps besides,
# which is little beside the passes over the matrix that the proof has made.
_REPORT_WORK, _REPORT_SWEEPS = 450_000, 12
# A run in a plot may take a few seconds, and ends where the picture has no more to show.
_PLOT_WORK, _PLOT_TOLERANCE = 5_000_000, 1e-12
# Dropping coordinates copies the matrix, so it waits until this share of them can go, and is not tried often.
_WORTH_DROPPING, _SWEEPS_BETWEEN_DROPS = 0.25, 4
# Up to this size a low-rank matrix is swept faster when it is multiplied out.
_SMALL_ENOUGH_TO_FORM = 1000


@dataclass(frozen=True, eq=False)
class FloatRun:
    """`gaps[k]` is the gap after k sweeps, and `fractions[k]` the share of it that the next sweep removed.

    If the gap after the last of these sweeps was lost in rounding, `noise` bounds it; otherwise it is None,
    and there is one more gap than there are fractions.
    """

    gaps: Floats
    fractions: Floats
    noise: float | None

    def sweeps_to(self, tolerance: float) -> int | None:
        """Return the first sweep that leaves at most this share of the starting gap, if one was seen."""
        if len(self.gaps) == 0:
            return 0 if self.noise == 0 else None
        seen = self.gaps if self.noise is None else np.append(self.gaps, self.noise)
        reached = np.flatnonzero(seen <= tolerance * self.gaps[0])
        return int(reached[0]) if len(reached) else None


@dataclass(frozen=True)
class MeasuredRun:
    """What one run in floats did. `seed` drew its orders, and is None for a fixed order.

    A count is None if the run did not get so far. `cut_short` then says why: the cap on its work, or gaps
    lost in rounding. The last gap that was seen, after `sweeps` sweeps, is `share_left` of the first.
    """

    seed: int | None
    tolerance: fmpq
    sweeps_to_halve: int | None
    sweeps_to_tolerance: int | None
    sweeps: int
    share_left: float
    cut_short: Literal["work", "rounding"] | None


def measured_run(
    problem: Quadratic, evidence: Evidence | None, tolerance: fmpq, start: Rationals | None, seed: int
) -> MeasuredRun | None:
    """Run from `start` in the problem's order, with an effort that is small beside the proof's.

    Return None if there is nothing to measure: no coordinate is left, or floats cannot resolve the first gap.
    """
    if evidence is None:
        return None
    share = nearest_float(tolerance)
    with tuned_threads(problem):
        descent = Descent(problem, evidence.geometry)
        run = descent.follow_stated(start, min(share, 0.5), descent.allowed(_REPORT_WORK), seed)
    if (needed := run.sweeps_to(share)) is None and len(run.gaps) == 0:
        return None
    return MeasuredRun(
        seed if problem.any_order else None,
        tolerance,
        run.sweeps_to(0.5),
        needed,
        max(len(run.gaps) - 1, 0),
        float(run.gaps[-1] / run.gaps[0]) if len(run.gaps) else 0.0,
        None if needed is not None else "work" if run.noise is None else "rounding",
    )


def runs_to_plot(
    problem: Quadratic, claims: Claims, evidence: Evidence | None, seed: int = 0
) -> dict[str, FloatRun]:
    """Return a run from each of the usual starts whose gap floats can resolve, by the start's name."""
    if evidence is None:
        return {}
    with tuned_threads(problem):
        descent = Descent(problem, evidence.geometry)
        runs = {
            name: descent.follow(start, _PLOT_TOLERANCE, descent.allowed(_PLOT_WORK), seed)
            for name, start in descent.usual_starts(claims, evidence).items()
        }
    return {name: run for name, run in runs.items() if len(run.gaps)}


class Descent:
    """Sweeps on a problem, measured from its optimizer so that small gaps keep their digits."""

    @np.errstate(all="ignore")
    def __init__(self, problem: Quadratic, geometry: Geometry) -> None:
        floats, ladder = float_hessian(problem.hessian), ladder_for("auto")
        reference = Reference(problem, geometry.reference, ladder)
        local, self._scale = Local.around(reference, floats), reference.scale.approx()
        self._usable = bool(
            np.isfinite(local.slope).all() and np.abs(geometry.reference.nearest).max() < _LARGEST_COORDINATE
        )
        rounding = _ROUNDING * float(np.linalg.norm(reference.point.nearest * self._scale))
        unproved = geometry.face is None and geometry.exact_basis is None
        if self._usable and unproved and _residual(local) > _ROUGH * rounding:
            reference = Reference(problem, displaced(reference, local, minimize(local).offset), ladder)
            local = Local.around(reference, floats)
            rounding = _ROUNDING * float(np.linalg.norm(reference.point.nearest * self._scale))
        self.problem, self.local, self._centre = problem, local, reference.point
        self._gradient_error = _residual(local) + rounding

    def start_at(self, stated: Rationals | None) -> Floats:
        """Return the start at a point of the stated problem. None is the point of the box nearest to 0."""
        return self._offset(self._or_zero(stated)[self.problem.kept])

    def _or_zero(self, stated: Rationals | None) -> Rationals:
        box = self.problem.stated_box
        return box.clip(Rationals(np.zeros(len(box)))) if stated is None else stated

    def usual_starts(self, claims: Claims, evidence: Evidence) -> dict[str, Floats]:
        """Return, by name, the start of the budget and the count, then the witness's, then a random one."""
        given = next((each.start for each in (claims.budget, claims.count) if each is not None), None)
        starts = {FROM_ZERO if given is None else FROM_GIVEN: self.start_at(given)}
        if evidence.witness is not None:
            starts["from the witness"] = self._offset(evidence.witness.start)
        reach = max(np.abs(self.start_at(None)).max(), 1.0)  # stands in for a missing side
        low = np.where(np.isfinite(self.local.low), self.local.low, -reach)
        high = np.where(np.isfinite(self.local.high), self.local.high, reach)
        shares = np.random.default_rng(1).random(len(low))
        return starts | {"from a random start": low * (1 - shares) + high * shares}

    def _offset(self, point: Rationals) -> Floats:
        return np.clip((point - self._centre).nearest * self._scale, self.local.low, self.local.high)

    def allowed(self, work: float) -> float:
        """Return this much work, and that of the few whole sweeps which any run is given."""
        return work + _REPORT_SWEEPS * _sweep_work(self.local.floats)

    def follow_stated(
        self,
        stated: Rationals | None,
        tolerance: float,
        most_work: float = math.inf,
        seed: int = 0,
        most_sweeps: float = math.inf,
    ) -> FloatRun:
        """Follow the run that a count is about. Its first gap includes that of the coordinates set aside."""
        aside = nearest_float(gap_set_aside(self.problem, self._or_zero(stated)))
        return self.follow(self.start_at(stated), tolerance, most_work, seed, most_sweeps, aside)

    @np.errstate(all="ignore")
    def follow(
        self,
        start: Floats,
        tolerance: float,
        most_work: float = math.inf,
        seed: int = 0,
        most_sweeps: float = math.inf,
        aside: float = 0.0,
    ) -> FloatRun:
        """Sweep until at most `tolerance` of the starting gap is left, or a limit is reached.

        Where the problem fixes no order, `seed` draws a fresh one for each sweep. `aside` is a further part
        of the starting gap, which the first sweep removes.
        """
        local, point, work, noise = self.local, start.copy(), 0.0, None
        random = np.random.default_rng(seed) if self.problem.any_order else None
        gaps: list[float] = []
        decreases: list[float] = []
        while self._usable:
            gradient, distance = local.gradient(point), math.sqrt(point @ point)
            gap = 0.5 * float((gradient + local.slope) @ point) + aside
            if local.kinks is not None:
                gap += float(local.kinks.values(point).sum())
            error = (self._gradient_error + _ROUNDING * distance) * distance
            if not gap > max(error / GAP_ACCURACY, _LEAST_GAP):
                noise = max(gap, 0.0) + error
                break
            gaps.append(gap)
            work += _sweep_work(local.floats)
            if gap <= tolerance * gaps[0] or len(gaps) > most_sweeps or work > most_work:
                break
            if len(gaps) % _SWEEPS_BETWEEN_DROPS == 1:
                awake = _awake(local, point, gap + error, self._gradient_error)
                if 0 < len(awake) <= (1 - _WORTH_DROPPING) * len(point):
                    local, point, gradient = _restricted(local, awake), point[awake], gradient[awake]
            order = np.arange(len(point)) if random is None else random.permutation(len(point))
            decreases.append(_sweep(local, point, gradient, order) + aside)
            aside = 0.0
        return FloatRun(np.array(gaps), np.array(decreases) / gaps[: len(decreases)], noise)


def _residual(local: Local) -> float:
    local = local.piece()
    return float(np.abs(np.clip(-local.slope, local.low, local.high)).max())


def _awake(local: Local, point: Floats, gap: float, gradient_error: float) -> Indices:
    """Return the coordinates that may still move. Sweeping these alone gives the same run.

    No entry of the gradient will again be further than √(2·gap) from its value at the optimizer. So a
    coordinate stays on its optimal bound or kink for good if it is pressed there by more than that.
    """
    local = local.piece()
    reach = math.sqrt(2 * gap) + gradient_error
    pressed = (local.low == 0) & (local.slope > reach) | (local.high == 0) & (local.slope < -reach)
    return np.flatnonzero(~pressed | (point != 0))


def _restricted(local: Local, rows: Indices) -> Local:
    if len(rows) <= _SMALL_ENOUGH_TO_FORM:
        return local.restricted(rows)
    return local.on_rows(rows, local.floats.restricted(rows))


def _sweep_work(floats: FloatHessian) -> float:
    if isinstance(floats, SparseFloats):
        rows = _VISITS_PER_SPARSE_ROW * floats.size + float(floats.factor.nnz) / _ENTRIES_PER_VISIT
        return _VISITS_PER_SWEEP + rows + float(floats.factor.shape[1]) / _PRODUCTS_PER_VISIT
    products = BLOCK * floats.factor.size if isinstance(floats, FactoredFloats) else floats.size**2
    return _VISITS_PER_SWEEP + floats.size + products / _PRODUCTS_PER_VISIT


def _sweep(local: Local, point: Floats, gradient: Floats, order: Indices) -> float:
    """Sweep `point` in place, and return the decrease. `gradient` is that at the start, and is used up."""
    if local.kinks is None:
        return _smooth_decrease(local, point, gradient, order)
    before = local.kinks.values(point)
    decrease = _smooth_decrease(local, point, gradient, order)
    return decrease + float((before - local.kinks.values(point)).sum())


def _smooth_decrease(local: Local, point: Floats, gradient: Floats, order: Indices) -> float:
    floats = local.floats
    if isinstance(floats, DenseFloats):
        return _update(local, floats.matrix, point, gradient, order.tolist())
    if isinstance(floats, SparseFloats):
        return _sweep_sparse(local, floats, point, gradient, order)
    assert isinstance(floats, FactoredFloats)
    decrease, image = 0.0, np.zeros(floats.factor.shape[1])  # of the steps so far, under Bᵀ
    for part in floats.blocks():
        rows = order[part]
        factor, moved = floats.factor[rows], point[rows]
        felt = gradient[rows] + factor @ image
        block = DenseFloats(floats.block(rows))
        decrease += _update(local.on_rows(rows, block), block.matrix, moved, felt, range(len(rows)))
        image += factor.T @ (moved - point[rows])
        point[rows] = moved
    return decrease


def _sweep_sparse(
    local: Local, floats: SparseFloats, point: Floats, gradient: Floats, order: Indices
) -> float:
    """Go row by row, since multiplying sparse rows out into a block costs several times as much."""
    factor, decrease = floats.factor, 0.0
    starts, image = factor.indptr.data, np.zeros(factor.shape[1])
    for index in order.tolist():
        stored = slice(starts[index], starts[index + 1])
        columns, entries = factor.indices[stored], factor.data[stored]
        felt, old = image.take(columns), point.item(index)
        slope = gradient.item(index) + (ddot(entries, felt) if len(felt) else 0.0)
        new = old - slope if local.kinks is None else _thresholded(local.kinks, index, old - slope)
        point[index] = new = min(max(new, local.low.item(index)), local.high.item(index))
        if step := new - old:
            decrease -= step * (slope + 0.5 * step)
            image.put(columns, felt + step * entries)
    return decrease


def _thresholded(kinks: FloatKinks, index: int, target: float) -> float:
    """Threshold one coordinate, in plain floats."""
    return min(
        max(kinks.corner.item(index), target - kinks.above.item(index)), target - kinks.below.item(index)
    )


def _update(local: Local, matrix: Floats, point: Floats, gradient: Floats, order: Iterable[int]) -> float:
    """Minimize over each of these coordinates in turn, in place. Return the smooth part's decrease."""
    # Through a memoryview an entry is a plain float, which is several times faster than NumPy's.
    values, slopes, lows, highs = point.data, gradient.data, local.low.data, local.high.data
    kinks = local.kinks
    decrease, size = 0.0, len(point)
    for index in order:
        old, slope = values[index], slopes[index]
        new: Any = old - slope if kinks is None else _thresholded(kinks, index, old - slope)
        if new < lows[index]:
            new = lows[index]
        elif new > highs[index]:
            new = highs[index]
        if step := new - old:
            values[index] = new
            decrease -= step * (slope + 0.5 * step)
            daxpy(matrix[index], gradient, size, step)
    return decrease
