"""The last resort for a small fit: an active set method whose every number has 1,024 bits.

A polynomial kernel on raw columns can have values of 1e60, and floats then see none of the faces.
"""

import numpy as np
from flint import arb, arb_mat, ctx, fmpq

from verified.arithmetic.arb_ball import Arb
from verified.arithmetic.rationals import Indices, Mask, Objects, Rationals, entries_of, map_objects
from verified.problem.fits.rows import Rows
from verified.problem.gram import Gram
from verified.problem.losses import Loss
from verified.propose.optimum.dual_point import DualPoint
from verified.propose.optimum.exact_points import balanced

BITS = 1024
_RIDGE_BITS = 700  # a ridge so far below the kernel makes each face definite, and moves no score
_NOISE_BITS = 900  # a slope so far below the scores' terms is rounding
_MOST_ROWS = 500
_MOST_WORK = 1e8  # multiplications, which take about half a minute
_ROW_WORK = 50  # of the steps in Python, for each row


def precise_point(gram: Gram, bias: fmpq, rows: Rows, loss: Loss, start: Rationals) -> DualPoint | None:
    """Return an exactly feasible point, from a feasible start. Return None if that is too much work."""
    if len(rows) > _MOST_ROWS:
        return None
    with ctx.workprec(BITS):
        search = _ActiveSet(gram, bias, rows, loss, start)
        if not search.solve():
            return None
        point = Rationals.of_fractions(map_objects(_rational, abs(search.signed)))
        intercepts = tuple(map(_rational, search.intercepts))
        at_cost = (abs(search.signed) >= search.caps).astype(bool)
        reluctance = abs(search.gradient()).astype(np.float64)
    point = balanced(rows, loss.capped, point.replaced(at_cost, rows.costs), reluctance)
    return DualPoint(point, intercepts, None)


class _ActiveSet:
    """The coordinates are the signed coefficients yₖzₖ. Those that are not `free` lie on a bound."""

    def __init__(self, gram: Gram, bias: fmpq, rows: Rows, loss: Loss, start: Rationals) -> None:
        arithmetic = Arb(BITS)
        kernel = arithmetic.enclose(gram.block(arithmetic, rows.examples, rows.examples)).entries
        self.entries = _centres(kernel + arb(bias**2))
        largest = max(*self.entries.diagonal(), arb(1))
        ridges = _centres(loss.ridge(rows.costs).exact()) + largest / 2**_RIDGE_BITS
        self.entries[np.diag_indices(len(rows))] = _centres(self.entries.diagonal() + ridges)
        self.hessian = arb_mat(self.entries.tolist())
        self.levels = _centres(rows.targets.signed(rows.signs).exact())
        costs = _centres(rows.costs.exact())
        self.noise = (largest * costs.sum() / 2**_NOISE_BITS).mid()
        self.caps = np.where(rows.costs.nonzero() & (not loss.capped), np.array(arb.pos_inf()), costs)
        zeros = _centres(np.zeros(len(rows)))
        self.low = np.where(rows.signs > 0, zeros, -self.caps)
        self.high = np.where(rows.signs > 0, self.caps, zeros)
        self.groups = [group.members for group in rows.groups]
        self.signed = _centres(start.signed(rows.signs).exact())
        self.free = self._may_rise() & self._may_fall()
        self.intercepts = [arb(0)] * len(self.groups)

    def solve(self) -> bool:
        size = len(self.signed)
        work = 0.0
        while work < _MOST_WORK:
            work += self.free.sum() ** 3 / 3 + size * (size + _ROW_WORK)
            if not self._reach_minimum_of_face():
                continue
            pressing = self._most_pressing()
            if not pressing:
                return True
            self.free[pressing] = True
        return False

    def gradient(self) -> Objects:
        """Without the intercepts."""
        return _centres(entries_of(self.hessian * arb_mat(self.signed[:, None].tolist()))[:, 0] - self.levels)

    def _reach_minimum_of_face(self) -> bool:
        """Move toward it. If a bound comes first, fix that row there, and return False."""
        free = np.flatnonzero(self.free)
        if len(free) == 0:
            return True
        step = self._step(free)
        bounds = np.where(step > 0, self.high[free], self.low[free])
        ends = _centres(self.signed[free] + step)
        passing = np.flatnonzero((ends > self.high[free]) | (ends < self.low[free]))
        if len(passing) == 0:
            self.signed[free] = ends
            return True
        shares = _centres((bounds - self.signed[free])[passing] / step[passing])
        first = passing[shares.argmin()]
        moved = _centres(self.signed[free] + step * shares.min())
        self.signed[free] = np.minimum(np.maximum(moved, self.low[free]), self.high[free])
        self.signed[free[first]] = bounds[first]
        self.free[free[first]] = False
        return False

    def _step(self, free: Indices) -> Objects:
        """Return the move to the minimum of the face's plane, which keeps each equality."""
        borders = [np.isin(free, members) for members in self.groups]
        borders = [border for border in borders if border.any()]
        size = len(free) + len(borders)
        system = np.zeros((size, size), dtype=object)
        system[: len(free), : len(free)] = self.entries[np.ix_(free, free)]
        for place, border in enumerate(borders, len(free)):
            system[place, : len(free)] = system[: len(free), place] = border.astype(int).tolist()
        downhill = [[-slope] for slope in self.gradient()[free]] + [[0]] * len(borders)
        solution = arb_mat(system.tolist()).solve(arb_mat(downhill), nonstop=True, algorithm="approx")
        step = _centres(entries_of(solution)[: len(free), 0])
        for border in borders:
            if border.sum() == 1:  # it cannot move alone, and rounding must not push it past a bound
                step[border] = arb(0)
        return step

    def _most_pressing(self) -> list[int]:
        """Set the intercepts, and return the row, or a group's pair, that most wants to leave its bound."""
        gradient = self.gradient()
        unlimited = np.array(arb.pos_inf())
        up = np.where(self._may_rise() | self.free, gradient, unlimited)
        down = np.where(self._may_fall() | self.free, -gradient, unlimited)
        moves = [] if self.groups else [(slopes.min(), [slopes.argmin()]) for slopes in (up, down)]
        for number, members in enumerate(self.groups):
            rising = members[up[members].argmin()]
            falling = members[down[members].argmin()]
            self.intercepts[number] = -gradient[rising if up[rising].is_finite() else falling]
            anchors = members[self.free[members]]
            if len(anchors) == 0:
                moves.append(((up[rising] + down[falling]).mid(), [rising, falling]))
                continue
            level = gradient[anchors[0]]
            moves += [((up[rising] - level).mid(), [rising]), ((down[falling] + level).mid(), [falling])]
        slope, rows = min(moves, key=lambda move: move[0])
        return list(map(int, rows)) if slope < -self.noise and not self.free[rows].all() else []

    def _may_rise(self) -> Mask:
        return np.asarray(self.signed < self.high)

    def _may_fall(self) -> Mask:
        return np.asarray(self.signed > self.low)


def _centres(values: np.ndarray) -> Objects:
    """Balls without a radius compare as numbers do."""
    return map_objects(lambda value: arb(value).mid(), values)


def _rational(value: arb) -> fmpq:
    """Round to a fixed number of binary places, which keeps a certificate's numbers short."""
    if not value.is_finite():
        return fmpq(0)
    mantissa, exponent = value.mid().man_exp()
    shift = int(exponent) + BITS
    return fmpq(int(mantissa) << shift if shift >= 0 else int(mantissa) >> -shift, 2**BITS)
