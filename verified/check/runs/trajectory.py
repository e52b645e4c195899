"""An enclosure of the exact run, carried through one sweep (docs/theory/runs.md, "One sweep")."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from verified.arithmetic.ball import Ball
from verified.arithmetic.ladder import ARB_LADDER
from verified.arithmetic.normwise import frobenius, rough_product
from verified.arithmetic.rationals import Floats, Indices, Mask, Rationals, Signs
from verified.check.optimum.kinks import (
    ABOVE_KINK,
    BELOW_KINK,
    FREE,
    ON_KINK,
    ON_LOWER,
    ON_UPPER,
    Sides,
    is_free,
    pieces_of,
    sides_of,
)
from verified.check.optimum.reference import Reference
from verified.check.runs.approx_run import ApproxSweeper, approx_solution
from verified.check.runs.ellipsoid import Ellipsoid
from verified.check.runs.work_limit import Work, product_cost, rows_cost, sweep_cost

# A guess is made again this often, each time with the coordinates left free that could not be held.
_GUESSES = 4


@dataclass(frozen=True, eq=False)
class Position:
    """After `sweeps` sweeps the exact run is at z + c + d, normalized, for some d that is in `error` on F.

    c is one point of `centre`, and `gradient` encloses g(z + c). Where `sides` holds a coordinate, z + c is
    exactly on that bound or kink and d is 0. Where it names a piece, the run is on that closed piece.
    `pattern` is that of the last sweep, in which `tied` says that a clip was in doubt.
    """

    sweeps: int
    sides: Sides
    centre: Ball
    gradient: Ball
    error: Ellipsoid
    pattern: Pattern | None = None
    tied: bool = False

    @property
    def free(self) -> Indices:
        """F, off which d is 0."""
        return np.zeros(0, dtype=np.intp) if self.pattern is None else self.pattern.free


def blur(ball: Ball) -> Floats:
    """Return about the width of each entry."""
    return ball.upper() - ball.lower()


class Pattern:
    """The parts of H that a sweep needs when the error lies on S before it and on the free set F after it."""

    def __init__(self, reference: Reference, before: Indices, free: Indices) -> None:
        self.before, self.free = before, free
        self.steady = np.array_equal(before, free)
        self.moving = np.union1d(before, free)
        self.inside = np.searchsorted(self.moving, free)
        everything = reference.hessian.indices
        self.rows = reference.hessian.block(self.moving, everything)
        self.lower = self.rows.where(self.moving[:, None] <= everything).T  # these columns of I + T
        self.block = self.rows[self.inside][:, free]
        self.matrix = -approx_solution(self.block.approx(), self._earlier(free).approx())

    def _earlier(self, rows: Indices) -> Ball:
        """Enclose these rows of Tᵀ, on S."""
        columns = self.rows[:, rows][np.searchsorted(self.moving, self.before)]
        return columns.T.where(rows[:, None] < self.before)

    def response(self, rows: Indices) -> Ball:
        """Enclose the map from an error d at the start to these rows of h, if the end moves by `matrix`·d."""
        lower = self.lower[rows][:, self.inside]
        return rough_product(lower, lower.arithmetic.enclose(self.matrix)) + self._earlier(rows)

    @cached_property
    def defect(self) -> Ball:
        """Encloses the Frobenius norm of the response on F, which the exact map of a sweep would make 0."""
        return frobenius(self.response(self.free))

    @cached_property
    def noise(self) -> Ellipsoid:
        """Holds each n on F with nᵀ(I + H)n <= 1."""
        return Ellipsoid.of_energy(self.block, 1.0)

    def sway(self, rows: Indices) -> Ball:
        """The upper ends bound these rows of (I + T)n, for each such n."""
        return self.noise.widths(self.lower[rows][:, self.inside])


class Trajectory:
    """Runs on one problem. `room` >= 1 multiplies every error, and `work` pays for every step."""

    def __init__(self, reference: Reference, work: Work, room: float = 1.0) -> None:
        self.reference, self.work, self.room = reference, work, max(room, 1.0)
        self.arithmetic, self.box = reference.arithmetic, reference.problem.box
        below, self.high = reference.rooms(reference.point)
        self.low = -below
        self.kinks = reference.kinks
        self.corners = -(reference.scale * reference.point)
        self._sweeper = ApproxSweeper(
            reference.hessian,
            np.where(self.box.has_lower, self.low.approx(), -np.inf),
            np.where(self.box.has_upper, self.high.approx(), np.inf),
            self.kinks,
            self.corners.approx(),
        )

    def start(self, point: Rationals) -> Position:
        """Return the position before any sweep, for a point of the box."""
        probe = self.reference.probe(point)
        sides = sides_of(self.reference.problem, point)
        error = Ellipsoid(self.arithmetic.enclose(np.zeros((0, 0))))
        return Position(0, sides, probe.offset, probe.gradient, error)

    @cached_property
    def precise(self) -> Trajectory:
        """The same runs, in Arb."""
        return Trajectory(Reference(self.reference.problem, self.reference.point, ARB_LADDER), self.work)

    def refreshed(self, at: Position) -> Position:
        """Return a position after a sweep, without the rounding that its gradient has gathered."""
        if at.pattern is None:  # the start's centre is a ball, which `adopted` would shrink to a point
            return at
        return replace(at, gradient=self.arithmetic.enclose(self.precise.adopted(at).gradient))

    def adopted(self, at: Position) -> Position:
        """Enclose in this arithmetic a position after a sweep, whose centre on F is made of exact floats."""
        centre, reference = self.placed(at.sides, at.centre.approx()), self.reference
        return replace(at, centre=centre, gradient=reference.gradient + reference.hessian.times(centre))

    def rise(self, at: Position) -> tuple[float, float]:
        """Bound f - f(z) at the run's point from below and above."""
        central = (at.gradient + self.reference.gradient).dot(at.centre) * 0.5
        pieces = pieces_of(at.sides)
        if self.kinks.present.any():  # φ is linear on each piece, and 0 at the kink
            central += self.kinks.slopes(pieces).where(pieces != 0).dot(at.centre - self.corners)
        linear = at.error.widths(self.kinks.along(at.gradient, pieces)[None, at.free])[0]
        energy = 0.0 if at.pattern is None else at.error.energy(at.pattern.block)
        return float((central - linear).lower()), float((central + linear + energy * energy * 0.5).upper())

    def rooms(self, sides: Sides, free: Indices, values: Ball) -> Floats:
        """Bound from below how far each column of values on F lies inside its piece of the box."""
        below = np.where(self.box.has_lower[free, None], (values - self.low[free, None]).lower(), np.inf)
        above = np.where(self.box.has_upper[free, None], (self.high[free, None] - values).lower(), np.inf)
        return np.minimum(np.minimum(below, above), self._past_kinks(sides, free, values))

    def _past_kinks(self, sides: Sides, free: Indices, values: Ball) -> Floats:
        """Bound from below how far each column of values on F lies from the kinks, on the side named."""
        if not self.kinks.present.any():
            return np.full(values.shape, np.inf)
        beyond = (values - self.corners[free, None]).negated(sides[free, None] == BELOW_KINK)
        return np.where(self.kinks.present[free, None], beyond.lower(), np.inf)

    def has_signs(self, at: Position, signs: Signs) -> bool:
        """Return True only if, after a sweep, each selectable coordinate of the run has this sign."""
        problem = self.reference.problem
        values = at.centre - self.corners
        radius = at.error.radius.upper()
        off_zero = (signs != 0) & (values.negated(signs < 0).lower() > radius)
        at_zero = ~is_free(at.sides) & (signs == 0) & ~self.held_values(at.sides).nonzero()
        return bool(np.all((off_zero | at_zero)[problem.selectable]))

    def held_values(self, sides: Sides) -> Rationals:
        """Return the exact point that is where `sides` holds it, and is z elsewhere."""
        point = self.reference.point.replaced(sides == ON_KINK, Rationals.zeros(len(sides)))
        return point.replaced(sides == ON_LOWER, self.box.lower).replaced(sides == ON_UPPER, self.box.upper)

    def sweep(self, at: Position) -> Position | None:
        """Return the position one sweep later, or None if that is not proved or not paid for."""
        doubt = 2 * (at.gradient.upper() - at.gradient.approx())
        doubt[at.free] += np.sqrt(at.error.shape.diagonal().approx())
        for _ in range(_GUESSES):
            sides, end = self._sweeper.sweep(at.centre.approx(), at.gradient.approx(), doubt)
            if not self._exist(sides).all():
                return None
            before, free, pattern = at.free, np.flatnonzero(is_free(sides)), at.pattern
            if not self.work.pay(sweep_cost(self.reference.problem, len(np.union1d(before, free)))):
                return None
            if pattern is None or not (pattern.steady and np.array_equal(before, free)):
                pattern = Pattern(self.reference, before, free)
            position, unheld = self.checked_sweep(at, pattern, sides, end)
            if position is not None:
                return position
            doubt[unheld] = np.inf
        return None

    def _exist(self, sides: Sides) -> Mask:
        """Mark the guessed sides that their coordinates have."""
        by_kink = (sides == BELOW_KINK) | (sides == ON_KINK) | (sides == ABOVE_KINK)
        on_bound = (sides == ON_LOWER) & self.box.has_lower | (sides == ON_UPPER) & self.box.has_upper
        return on_bound | np.where(self.kinks.present, by_kink, sides == FREE)

    def checked_sweep(
        self, at: Position, pattern: Pattern, sides: Sides, end: Floats
    ) -> tuple[Position | None, Indices]:
        """Enclose the sweep around a guess at its sides and its end, or name the sides that are not proved.

        The pattern must lead from the error's support to the free sides. `end` need not be feasible.
        """
        error, free, hessian = at.error, pattern.free, self.reference.hessian
        centre = self.placed(sides, end)
        moves = is_free(sides) | (sides != at.sides)
        step, gradient = (centre - at.centre).where(moves), at.gradient
        slopes = gradient + (pattern.lower @ step[pattern.moving, None])[:, 0]
        moves[pattern.moving] = False
        if moves.any():  # these go straight to a bound, with no error before or after
            if not self.work.pay(product_cost(self.reference.problem)):
                return None, free
            jumps = step.where(moves)
            slopes, gradient = slopes + jumps + hessian.lower_times(jumps), gradient + hessian.times(jumps)

        on_pieces = self.kinks.along(slopes, pieces_of(sides))
        residual = (on_pieces[free].norm() + pattern.defect * error.radius) * self.room
        reach = frobenius(self.arithmetic.enclose(pattern.matrix)) * error.radius
        overshoot = self._overshoot(at, pattern, sides, centre, step, reach)
        noise, doubtful = residual * 2.0, np.flatnonzero(overshoot != 0)
        if tied := len(doubtful) > 0:
            sizes = self.arithmetic.enclose(overshoot[doubtful])
            pull = pattern.sway(free[doubtful]).dot(sizes)
            noise = noise + pull * 2.0 + (residual * sizes.norm() * 2.0).sqrt()

        pressing = self.kinks.depths(slopes, sides)
        crude = (reach + error.radius + noise) * self.arithmetic.enclose(float(len(pattern.moving))).sqrt()
        near = np.flatnonzero(~is_free(sides) & ~(pressing >= crude.upper()))
        if len(near):
            if not self.work.pay(rows_cost(len(near), len(pattern.moving))):
                return None, near
            needed = error.widths(pattern.response(near)) + pattern.sway(near) * noise
            if len(unheld := near[~(pressing[near] >= needed.upper())]):
                return None, unheld
        if not self._keeps_pieces(sides, free, centre, reach + noise, residual + crude):
            return None, near[:0]
        gradient = self.gradient_after(pattern, gradient, step[pattern.moving], centre)
        error = error.mapped(pattern.matrix, pattern.noise, float(noise.upper()))
        return Position(at.sweeps + 1, sides, centre, gradient, error, pattern, tied), near[:0]

    def _keeps_pieces(self, sides: Sides, free: Indices, centre: Ball, distance: Ball, slope: Ball) -> bool:
        """Return True only if each free coordinate ends on its closed piece.

        It ends within `distance` of the centre, where its slope on that piece is at most `slope` in size.
        An update that ended on the other piece would have a slope of 2λ or more.
        """
        if not self.kinks.present.any():
            return True
        far = self._past_kinks(sides, free, centre[free, None])[:, 0] >= distance.upper()
        stopped = (self.kinks.weights[free] * 2.0).lower() > slope.upper()
        return bool(np.all(far | stopped))

    def _overshoot(
        self, at: Position, pattern: Pattern, sides: Sides, centre: Ball, step: Ball, reach: Ball
    ) -> Floats:
        """Bound how far each free coordinate of the unclipped end lies outside its piece of the box.

        If it starts on that piece, this is at most its step, which at a tie is nothing but rounding.
        """
        error = at.error
        free, overshoot = pattern.free, np.zeros(len(pattern.free))
        room = self.rooms(sides, free, centre[free, None])[:, 0]
        if len(near := np.flatnonzero(~(room >= reach.upper()))):
            rows = self.arithmetic.enclose(pattern.matrix[near])
            beyond = (error.widths(rows) - room[near]).upper()
            moved = abs(step[free[near]]) + error.widths(rows - (free[near, None] == pattern.before))
            crosses = pieces_of(at.sides) * pieces_of(sides) < 0
            most = np.where(crosses[free[near]], np.inf, moved.upper())
            overshoot[near] = np.maximum(np.minimum(beyond, most), 0.0)
        return overshoot

    def placed(self, sides: Sides, values: Floats) -> Ball:
        """Enclose the offset that is where `sides` holds it, and has these values elsewhere."""
        choices = self.arithmetic.join([self.low, self.high, self.corners, self.arithmetic.enclose(values)])
        chosen = np.select([sides == ON_LOWER, sides == ON_UPPER, sides == ON_KINK], [0, 1, 2], 3)
        return choices[chosen * len(sides) + np.arange(len(sides))]

    def gradient_after(self, pattern: Pattern, gradient: Ball, step: Ball, centre: Ball) -> Ball:
        """Enclose g after a step of the moving coordinates to a centre. Their rows may start afresh."""
        carried = gradient + (pattern.rows.T @ step[:, None])[:, 0]
        fresh = self.reference.gradient[pattern.moving] + pattern.rows @ centre
        source = np.arange(len(carried))
        tighter = np.flatnonzero(blur(fresh) <= blur(carried[pattern.moving]))
        source[pattern.moving[tighter]] = len(source) + tighter
        return self.arithmetic.join([carried, fresh])[source]
