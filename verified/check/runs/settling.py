"""The sweep after which a run's selected features are final (docs/theory/runs.md, "The final selection")."""

from verified.check.optimum.signs import OptimalSigns
from verified.check.runs.step_choice import Pace
from verified.check.runs.trajectory import Position


class Settling:
    """Watches the steps of one run, in their order from its start. Without `signs` it proves nothing."""

    def __init__(self, pace: Pace, signs: OptimalSigns | None, excess: float) -> None:
        self._pace = pace
        self._signs = signs if signs is not None and signs.final_below > 0 else None
        self._excess = excess
        self._last: Position | None = None
        self._since = 1  # from this sweep to the last one seen, each has ended with the optimal signs

    def observe(self, before: Position, after: Position) -> None:
        """Take note of one step. In a step of several sweeps, they all end with the same signs."""
        if self._signs is None:
            return
        assert before.sweeps == (0 if self._last is None else self._last.sweeps)
        self._last = after
        if not self._pace.trajectory.has_signs(after, self._signs.signs):
            self._since = after.sweeps + 1

    def final_after(self) -> int | None:
        """Return k such that sweep k and every later one end with the optimal signs, or None.

        The run is followed on until its gap is so small that no later sweep can end with others.
        """
        trajectory = self._pace.trajectory
        while self._signs is not None and self._last is not None:
            low, high = trajectory.rise(self._last)
            gap = (trajectory.arithmetic.enclose(high) + self._excess) * trajectory.room
            if gap.upper() < self._signs.final_below:
                return self._since
            later = self._pace.step(self._last) if low > 0 else None
            if later is None:
                break
            self.observe(self._last, later)
        return None
