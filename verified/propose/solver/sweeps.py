"""Float sweeps from many starts at once."""

from dataclasses import dataclass

import numpy as np

from verified.arithmetic.rationals import Floats, Mask
from verified.progress import announce
from verified.propose.solver.hessian import BLOCK, LONG_PASS, FloatHessian
from verified.propose.solver.kinks import FloatKinks
from verified.propose.solver.local import Local

_FEW = 1.2  # picking out the moving rows pays once all rows are this many times as many
_ROUNDING = 1e-13  # of a rise, for each unit of the start's squared size: some hundreds of roundings


@dataclass(frozen=True, eq=False)
class Swept:
    """A column for each start: its gradient, its end, its rise above the reference and its decrease."""

    starts: Floats
    gradients: Floats
    ends: Floats
    rise: Floats
    decrease: Floats

    def fractions(self, least_rise: float) -> Floats:
        """Return the decrease fractions, with infinity where the rise is too small to be believed."""
        noise = least_rise + _ROUNDING * np.abs(self.starts).sum(axis=0) ** 2
        believed = (self.rise > noise) & (self.decrease > 0)
        return np.divide(self.decrease, self.rise, out=np.full(len(self.rise), np.inf), where=believed)


def sweep(local: Local, starts: Floats) -> Swept:
    """Sweep once from each column."""
    gradients = local.slope[:, None] + local.floats.times(starts)
    least, most = local.low[:, None] - starts, local.high[:, None] - starts
    kinks = local.kinks and local.kinks.seen_from(starts)
    return swept(local, starts, gradients, *clipped_steps(local.floats, gradients, least, most, kinks))


def swept(local: Local, starts: Floats, gradients: Floats, steps: Floats, pulls: Floats) -> Swept:
    """Describe sweeps from their steps, and from the steps that they would have taken unclipped."""
    low, high = local.low[:, None], local.high[:, None]
    ends = np.where(steps <= low - starts, low, np.where(steps >= high - starts, high, starts + steps))
    rise = 0.5 * np.einsum("ij,ij->j", gradients + local.slope[:, None], starts)
    decrease = np.einsum("ij,ij->j", pulls - 0.5 * steps, steps)
    if local.kinks is not None:
        kinks = local.kinks[:, None]
        ends = np.where(kinks.present & (steps == kinks.corner - starts), kinks.corner, ends)
        rise += kinks.values(starts).sum(axis=0)
        decrease += (kinks.values(starts) - kinks.values(ends)).sum(axis=0)
    return Swept(starts, gradients, ends, rise, decrease)


def clipped_steps(
    floats: FloatHessian, gradients: Floats, least: Floats, most: Floats, kinks: FloatKinks | None = None
) -> tuple[Floats, Floats]:
    """Solve sᵢ = clip(threshold(-gᵢ - Σⱼ<ᵢ Hᵢⱼsⱼ)) for each column. Return s, and the inner values."""
    running = floats.running(gradients.shape[1])
    steps, pulls = np.empty(gradients.shape), np.empty(gradients.shape)
    for rows in floats.blocks():
        if rows.start % LONG_PASS < BLOCK <= rows.start:
            announce(f"trying slow starts, at coordinate {rows.start:,} of {floats.size:,}")
        strict, change = running.enter(rows)
        steps[rows], pulls[rows] = _block_steps(
            strict, -gradients[rows] - change, least[rows], most[rows], kinks and kinks[rows]
        )
        running.leave(rows, steps[rows])
    return steps, pulls


def _block_steps(
    strict: Floats, pulls: Floats, least: Floats, most: Floats, kinks: FloatKinks | None
) -> tuple[Floats, Floats]:
    """Rows that rest on a bound or a kink in every column are skipped, and checked afterwards."""

    def moves(pulls: Floats) -> Mask:
        wanted = pulls if kinks is None else kinks.thresholded(pulls)
        return np.asarray(np.minimum(np.maximum(wanted, least), most).any(axis=1))

    moving = moves(pulls)
    while True:
        rows = np.flatnonzero(moving) if _FEW * moving.sum() < len(pulls) else slice(None)
        steps = np.zeros(pulls.shape)
        steps[rows] = _row_by_row(
            strict[rows][:, rows], pulls[rows], least[rows], most[rows], kinks and kinks[rows]
        )
        felt = pulls - strict[:, rows] @ steps[rows]
        if isinstance(rows, slice):
            return steps, felt
        missed = ~moving & moves(felt)
        if not missed.any():
            return steps, felt
        moving |= missed


def _row_by_row(
    strict: Floats, pulls: Floats, least: Floats, most: Floats, kinks: FloatKinks | None
) -> Floats:
    """This is the search's inner loop. Each row holds its pull until it is replaced by its step."""
    steps, weights, felt = pulls.copy(), -strict, np.empty(pulls.shape[1])
    weights.flat[:: len(weights) + 1] = 1
    minimum, maximum = np.minimum, np.maximum
    for index, (row, step, low, high) in enumerate(zip(weights, steps, least, most, strict=True)):
        row.dot(steps, felt)
        if kinks is not None:
            felt = kinks[index].thresholded(felt)
        minimum(maximum(felt, low, out=felt), high, out=step)
    return steps
