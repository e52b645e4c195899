"""The decrease fraction with its gradient, by a forward and a reverse sweep."""

from dataclasses import replace

import numpy as np
from scipy.linalg import lapack

from verified.arithmetic.rationals import Floats
from verified.propose.solver.local import Local
from verified.propose.solver.sweeps import Swept, clipped_steps, sweep, swept


class LogFraction:
    """Maps starts to log(decrease/rise), and to its gradient on the clipping pattern that each start has."""

    _piece_slopes: Floats | float = 0.0

    def __init__(self, local: Local, least_rise: float) -> None:
        self.local, self.least_rise = local, least_rise
        self.backward = local.floats.reversed()

    def confine(self, starts: Floats) -> tuple[Floats, Floats]:
        """Take the gradients on the pieces of these starts from now on, and return the ends of the pieces."""
        local = self.local
        low = local.low[:, None]
        high = local.high[:, None]
        if local.kinks is None:
            return low, high
        kinks = local.kinks[:, None]
        is_above = kinks.is_above(starts, local.slope[:, None] + local.floats.times(starts))
        self._piece_slopes = kinks.slopes(is_above)
        return kinks.narrowed(low, high, is_above)

    def __call__(self, starts: Floats) -> tuple[Floats, Floats]:
        local, done = self.local, self._forward(starts)
        free = (done.ends > local.low[:, None]) & (done.ends < local.high[:, None])
        end_slopes = done.gradients + local.floats.times(done.ends - starts)
        if local.kinks is not None:
            kinks = local.kinks[:, None]
            free &= ~kinks.present | (done.ends != kinks.corner)
            end_slopes += kinks.slopes(done.ends > kinks.corner)
        slopes = done.gradients + self._piece_slopes
        gradients = (slopes + local.floats.lower_times(self._reverse(end_slopes, free))) / done.decrease
        values = np.log(done.fractions(self.least_rise))
        return values, np.where(np.isfinite(values), gradients - slopes / done.rise, 0.0)

    def _forward(self, starts: Floats) -> Swept:
        return sweep(self.local, starts)

    def _reverse(self, end_gradients: Floats, free: np.ndarray) -> Floats:
        """Solve (I + Tᵀ)c = g on the updates that were not clipped, with c = 0 on the others."""
        room = np.where(free[::-1], np.inf, 0.0)
        return clipped_steps(self.backward, -end_gradients[::-1], -room, room)[0][::-1]


class PatternLogFraction(LogFraction):
    """The same for one start on a dense box, by triangular solves on the last clipping pattern."""

    def __init__(self, local: Local, least_rise: float) -> None:
        self.local, self.least_rise = local, least_rise
        self.strict = np.tril(local.floats.block(np.arange(local.floats.size)), -1)
        self.side = np.zeros((local.floats.size, 1))  # -1 clipped below, 1 clipped above
        self._free, self._block = np.zeros(0, dtype=np.intp), np.zeros((0, 0))

    def _forward(self, starts: Floats) -> Swept:
        local = self.local
        gradients = local.slope[:, None] + local.floats.times(starts)
        least, most = local.low[:, None] - starts, local.high[:, None] - starts
        for _ in range(3):
            steps = np.where(self.side < 0, least, np.where(self.side > 0, most, 0.0))
            steps += self._solve(-gradients - self.strict @ steps, self.side == 0, transposed=False)
            pulls = -gradients - self.strict @ steps
            before, self.side = self.side, (pulls >= most).astype(float) - (pulls <= least)
            if np.array_equal(before, self.side):
                return swept(local, starts, gradients, steps, pulls)
        steps, pulls = clipped_steps(local.floats, gradients, least, most)
        self.side = (pulls >= most).astype(float) - (pulls <= least)
        return swept(local, starts, gradients, steps, pulls)

    def _reverse(self, end_gradients: Floats, free: np.ndarray) -> Floats:
        return self._solve(end_gradients, free, transposed=True)

    def _solve(self, right: Floats, free: np.ndarray, transposed: bool) -> Floats:
        rows, result = np.flatnonzero(free), np.zeros(right.shape)
        if not np.array_equal(rows, self._free):
            self._free, self._block = rows, self.strict.take(rows, axis=0).take(rows, axis=1)
        if len(rows):
            result[rows] = lapack.dtrtrs(self._block.T, right[rows], trans=not transposed, unitdiag=True)[0]
        return result


def for_one_start(local: Local, least_rise: float) -> LogFraction:
    return (PatternLogFraction if local.kinks is None else LogFraction)(local, least_rise)


def standstill(local: Local, starts: Floats) -> Swept:
    """Describe each start by 2‖ε‖², which no sweep's decrease exceeds in any order."""
    gradients = local.slope[:, None] + local.floats.times(starts)
    still = swept(local, starts, gradients, np.zeros(starts.shape), np.zeros(starts.shape))
    return replace(still, decrease=2 * (_unexplained(local, still) ** 2).sum(axis=0))


class StandstillLogFraction(LogFraction):
    """The same for 2‖ε‖², which jumps where a pressed coordinate moves, so that none may."""

    def __init__(self, local: Local, least_rise: float) -> None:
        self.local, self.least_rise = local, least_rise

    def __call__(self, starts: Floats) -> tuple[Floats, Floats]:
        done = standstill(self.local, starts)
        residuals = _unexplained(self.local, done)
        values = np.log(done.fractions(self.least_rise))
        gradients = 4 * self.local.floats.times(residuals) / done.decrease
        slopes = done.gradients + self._piece_slopes
        return values, np.where(np.isfinite(values) & (residuals != 0), gradients - slopes / done.rise, 0.0)


def _unexplained(local: Local, done: Swept) -> Floats:
    """Return ε: the slope at each start, or 0 where it presses against a bound or a kink."""
    slopes = done.gradients
    if local.kinks is not None:
        kinks = local.kinks[:, None]
        least = kinks.slopes(done.starts > kinks.corner)
        most = kinks.slopes(done.starts >= kinks.corner)
        slopes = slopes + np.clip(-slopes, least, most)
    at_lower = done.starts <= local.low[:, None]
    at_upper = done.starts >= local.high[:, None]
    return np.where(at_lower & (slopes >= 0) | at_upper & (slopes <= 0), 0.0, slopes)
