"""Many sweeps with one clipping pattern, in a single step (docs/theory/runs.md, "Stretches")."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, reduce
from operator import matmul

import numpy as np

from verified.arithmetic.arb_ball import Arb
from verified.arithmetic.ball import Ball
from verified.arithmetic.normwise import centred
from verified.arithmetic.rationals import Floats
from verified.check.optimum.kinks import is_free, pieces_of
from verified.check.runs.approx_run import approx_path, approx_solution
from verified.check.runs.ellipsoid import Ellipsoid
from verified.check.runs.trajectory import Position, Trajectory
from verified.check.runs.work_limit import leap_cost, walk_cost

MOST_DOUBLINGS = 48  # so that the length of a leap is an exact float
_PRECISE = Arb(320)  # each squaring of a ball matrix loses a few bits
# A power of the sweep's matrix is not used once it is this uncertain: it would swell the error by that share.
_MOST_BLUR = 1e-3


@dataclass(frozen=True, eq=False)
class Path:
    """Chosen sweeps of the unclipped run on F that starts at the centre, as offsets from it.

    Column m stands for sweep `sweeps[m]`, counted from 1. The sweeps up to it from the previous column stray
    from the chord by at most `bend[m]` in their ends and `turn[m]` in their slopes.
    """

    sweeps: list[int]
    starts: Ball
    ends: Ball
    bend: Ball | float = 0.0
    turn: Ball | float = 0.0


class Powers:
    """The powers of a ball matrix, by squaring."""

    def __init__(self, matrix: Ball) -> None:
        self._squares = [matrix]

    def doubled(self, times: int) -> Ball:
        while len(self._squares) <= times:
            self._squares.append(self._squares[-1] @ self._squares[-1])
        return self._squares[times]

    def __getitem__(self, exponent: int) -> Ball:
        return reduce(matmul, [self.doubled(j) for j in range(exponent.bit_length()) if exponent >> j & 1])


class Stretch:
    """Steps from positions that have the sides of `first`, whose last sweep kept its free set F."""

    def __init__(self, trajectory: Trajectory, first: Position) -> None:
        assert first.pattern is not None and first.pattern.steady
        self.trajectory, self.pattern, self.sides = trajectory, first.pattern, first.sides
        self.free, self.arithmetic = first.pattern.free, trajectory.arithmetic
        self._root = self.arithmetic.enclose(float(len(self.free))).sqrt()
        self._pieces = pieces_of(self.sides)
        self._squarings = 0

    def leap_cost(self, doublings: int) -> float:
        return leap_cost(self.trajectory.reference.problem, len(self.free), doublings, self._squarings)

    def walk(self, at: Position, most: int) -> Position | None:
        """Take up to `most` sweeps by checking the residuals of a float path, all in one product."""
        if not self.trajectory.work.pay(walk_cost(len(self.sides), len(self.free), most)):
            return None
        slopes = self.trajectory.kinks.along(at.gradient, self._pieces)
        step = -approx_solution(self.pattern.block.approx(), slopes.approx()[self.free])
        points = self.arithmetic.enclose(approx_path(self.pattern.matrix, step, most))
        return self._along(at, Path(list(range(1, most + 1)), points[:, :-1], points[:, 1:]), exact=False)

    def leap(self, at: Position, doublings: int) -> Position | None:
        """Take up to 2^doublings + 1 sweeps, in Arb, by checking only those that follow a power of two."""
        if not self.trajectory.work.pay(self.leap_cost(doublings)):
            return None
        self._squarings = max(self._squarings, doublings)
        block, solver, powers, pull = self._precise
        first = -(solver @ (pull + block @ at.centre[self.free]))
        points = [first * 0.0, first]
        for j in range(doublings):
            points.append(points[-1] + powers.doubled(j) @ points[-1])
        starts, matrix = _PRECISE.join([point[:, None] for point in points], axis=1), powers.doubled(0)
        ends = matrix @ starts + first[:, None]
        sweeps, earlier = [1] + [2**j + 1 for j in range(doublings + 1)], np.arange(-1, doublings + 1).clip(0)
        length = self.arithmetic.enclose(np.diff(sweeps, prepend=1).astype(np.float64))
        length = length.where(length.upper() > 1)  # no sweep lies between neighbours
        steps = (ends - starts)[:, earlier]
        speed, change = (
            self.arithmetic.enclose((block @ each).T.dot(each.T).sqrt())
            for each in (steps, matrix @ steps - steps)
        )
        sag = (length * length * length / 32.0).sqrt()
        turn = (length * length / 8.0 + sag * self._root) * change
        enclose = self.arithmetic.enclose
        return self._along(at, Path(sweeps, enclose(starts), enclose(ends), sag * speed, turn), exact=True)

    @cached_property
    def _powers(self) -> Powers:
        """Of the exact map of a sweep, each of whose columns is within twice its residual of the guess."""
        spread = (self.pattern.response(self.free).T.norm() * 2.0).upper()
        return Powers(self.arithmetic.between(-spread, spread)[None, :] + self.pattern.matrix)

    @cached_property
    def _precise(self) -> tuple[Ball, Ball, Powers, Ball]:
        """H and (I + T)⁻¹ on F, the powers of the sweep's map, and f's slopes on F where its offset is 0."""
        reference, free = self.trajectory.reference, self.free
        problem, hessian = reference.problem, reference.problem.hessian.normalized(_PRECISE)
        point = self.trajectory.held_values(self.sides)
        linear = problem.linear_on(self._pieces)
        pull = (problem.hessian.times(_PRECISE, free, point) - linear[free]) / hessian.scale[free]
        block, above = hessian.block(free, free), free[:, None] < free
        solver = _unit_lower_inverse(block.where(~above))
        return block, solver, Powers(-(solver @ block.where(above))), pull

    def _along(self, at: Position, path: Path, exact: bool) -> Position | None:
        """Go to the last column up to which the exact run is proved to keep the pattern.

        An `exact` path encloses the unclipped run. Any other has every sweep, and errs by its residuals.
        After each of these sweeps the free coordinates lie strictly inside their pieces.
        """
        trajectory, pattern, free, enclose = self.trajectory, self.pattern, self.free, self.arithmetic.enclose
        assert np.array_equal(at.sides, self.sides)
        steps = path.ends - path.starts
        slopes = at.gradient[:, None] + pattern.rows.T @ path.starts + pattern.lower @ steps
        on_pieces = trajectory.kinks.along(slopes, self._pieces)
        residuals = on_pieces[free].T.norm().where(np.array(not exact)) * trajectory.room
        roots = enclose(np.array(path.sweeps, dtype=np.float64)).sqrt()
        total = enclose(np.tri(len(roots))) @ residuals
        energy = at.error.energy(pattern.block) + total
        distance = at.error.radius + roots * energy + total * 2.0
        slack = energy + (energy + total) * self._root

        ends = path.ends + at.centre[free, None]
        room = trajectory.rooms(self.sides, free, ends).min(axis=0)
        pressing = trajectory.kinks.depths(slopes, self.sides)[~is_free(self.sides)].min(
            axis=0, initial=np.inf
        )
        holds = _with_previous(room) > (distance + path.bend).upper()
        holds &= _with_previous(pressing) >= (slack + path.turn).upper()
        last = int(np.argmin(np.append(holds, False))) - 1
        while last > 0:
            matrix, blur = centred(enclose((self._precise[2] if exact else self._powers)[path.sweeps[last]]))
            if blur.upper() <= _MOST_BLUR:
                break
            last //= 2
        else:
            return None

        values = np.zeros(len(self.sides))
        values[free], rounding = centred(ends[:, last])
        shift = 1 / (2 + path.sweeps[last] ** 0.5) ** 2
        noise = pattern.noise if exact else Ellipsoid.of_energy(pattern.block, shift)
        size = total[last] * ((roots[last] + 2.0) * (roots[last] + 2.0) * shift + 1.0).sqrt()
        stray = (rounding + blur * at.error.radius) * trajectory.room
        centre = trajectory.placed(self.sides, values)
        gradient = trajectory.gradient_after(pattern, at.gradient, (centre - at.centre)[free], centre)
        error = at.error.mapped(matrix, noise, float(size.upper()), float(stray.upper()))
        return Position(at.sweeps + path.sweeps[last], self.sides, centre, gradient, error, pattern)


def _with_previous(bounds: Floats) -> Floats:
    """Return the lesser of each entry and the one before it."""
    return np.minimum(bounds, np.append(np.inf, bounds[:-1]))


def _unit_lower_inverse(lower: Ball) -> Ball:
    """Enclose the inverse of a lower triangular matrix with a unit diagonal, by halves."""
    size, join = len(lower), lower.arithmetic.join
    if size == 1:
        return lower
    half = size // 2
    first, second = _unit_lower_inverse(lower[:half, :half]), _unit_lower_inverse(lower[half:, half:])
    zeros = lower.arithmetic.enclose(np.zeros((half, size - half)))
    return join([join([first, zeros], 1), join([-(second @ lower[half:, :half] @ first), second], 1)])
