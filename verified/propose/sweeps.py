"""Float sweeps: many starts at once, or one start with its derivative."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from verified.arithmetic.rationals import Floats, Mask
from verified.propose.local import Local


@dataclass(frozen=True, eq=False)
class Swept:
    """For each start, a column: where it ends, its rise above the reference, and its decrease."""

    ends: Floats
    rise: Floats
    decrease: Floats

    def fractions(self, least_rise: float) -> Floats:
        """Return the decrease fractions, with infinity where the rise is too small to be believed."""
        return np.divide(
            self.decrease, self.rise, out=np.full(len(self.rise), np.inf), where=self.rise > least_rise
        )


def sweep(local: Local, starts: Floats) -> Swept:
    """Sweep once from each column."""
    slope, running = local.slope[:, None], local.model.running(starts.shape[1])
    gradients = slope + local.model.times(starts)
    least, most = local.low[:, None] - starts, local.high[:, None] - starts
    steps, pulls = np.empty(starts.shape), np.empty(starts.shape)
    for rows in local.model.blocks():
        within, change = running.enter(rows)
        steps[rows], pulls[rows] = _block_steps(within, -gradients[rows] - change, least[rows], most[rows])
        running.leave(rows, steps[rows])
    ends = np.where(
        steps <= least, local.low[:, None], np.where(steps >= most, local.high[:, None], starts + steps)
    )
    rise = 0.5 * np.einsum("ij,ij->j", gradients + slope, starts)
    return Swept(ends, rise, np.einsum("ij,ij->j", pulls - 0.5 * steps, steps))


def _block_steps(within: Floats, pulls: Floats, least: Floats, most: Floats) -> tuple[Floats, Floats]:
    """Solve sᵢ = clip(pullᵢ - Σⱼ<ᵢ Hᵢⱼsⱼ). Rows that rest on a bound are skipped, and checked afterwards."""
    strict = np.tril(within, -1)
    moving = np.clip(pulls, least, most).any(axis=1)
    while True:
        rows = np.flatnonzero(moving)
        steps, moved = np.zeros(pulls.shape), np.zeros((len(rows), pulls.shape[1]))
        for row, step, pull, low, high in zip(
            strict[np.ix_(rows, rows)], moved, pulls[rows], least[rows], most[rows], strict=True
        ):
            np.minimum(np.maximum(pull - row.dot(moved), low), high, out=step)
        steps[rows] = moved
        felt = pulls - strict @ steps
        missed = ~moving & np.clip(felt, least, most).any(axis=1)
        if not missed.any():
            return steps, felt
        moving |= missed if len(rows) < len(pulls) // 2 else True


class PatternSweep:
    """One start at a time on a dense problem, by triangular solves on the last clipping pattern."""

    def __init__(self, local: Local) -> None:
        self.local = local
        self.matrix = local.model.block(np.arange(local.model.size))
        self.strict = np.tril(self.matrix, -1)
        self.side = np.zeros(local.model.size)  # -1 clipped below, 1 clipped above

    def fraction(self, start: Floats) -> tuple[float, float, Floats]:
        """Return the rise, the decrease, and the gradient of log(decrease/rise) on this pattern."""
        local = self.local
        gradient = local.slope + self.matrix @ start
        least, most = local.low - start, local.high - start
        for attempt in range(12):
            free, block = self._free_block()
            steps = np.where(self.side < 0, least, np.where(self.side > 0, most, 0.0))
            steps[free] = _solve(block, -(gradient + self.strict @ steps)[free], 0)
            pulls = -gradient - self.strict @ steps
            side = (pulls > most).astype(float) - (pulls < least)
            if np.array_equal(side, self.side):
                break
            if attempt == 3:  # far from the last pattern: let a plain sweep find it
                end = sweep(local, start[:, None]).ends[:, 0]
                side = (end >= local.high).astype(float) - (end <= local.low)
            self.side = side
        rise, decrease = 0.5 * float((gradient + local.slope) @ start), float((pulls - 0.5 * steps) @ steps)
        # The reverse pass: carry the end's gradient back through the updates that were not clipped.
        carried = np.zeros(len(start))
        carried[free] = _solve(block, (gradient + self.matrix @ steps)[free], 1)
        return rise, decrease, (gradient + self.strict @ carried) / decrease - gradient / rise

    def _free_block(self) -> tuple[Mask, Floats]:
        free = self.side == 0
        return free, self.strict[free][:, free]


def _solve(strict: Floats, right: Floats, transposed: int) -> Floats:
    if len(right) == 0:
        return right
    solution: Floats = lapack.dtrtrs(strict.T, right, lower=False, trans=1 - transposed, unitdiag=True)[0]
    return solution
