"""Starts from which a sweep may be slow. Each function returns them as columns."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import solve_triangular

from verified.arithmetic.rationals import Floats, Indices
from verified.propose.solver.eigen import top_eigenpair
from verified.propose.solver.hessian import DenseFloats
from verified.propose.solver.local import Local

_RIDGE = 1e-10  # curvature below this counts as none, and this much keeps a singular block invertible
_SINGULAR = 1e-13  # a block that is indefinite after losing this much is singular to float64
_CORNERED = 0.1  # both parameters of a beta distribution that puts most coordinates near a bound
_NEARBY = 1e-3, 0.3  # the range of distances from the reference, as shares of the box
_SHRINK = 0.4  # between the multiples of a direction: fine enough to land near the first clipping
_MOST_DISTANT = 5000  # coordinates, whose block is factored
# Times the size of the kinks. The slower a direction is, the farther out they still count.
_DISTANCES = np.array([1e2, -1e2, 1e5, -1e5, 1e9, 1e13, 1e18])
_RELEASING = 1e-9  # a smaller change of a gradient along a path is rounding


def random_starts(local: Local, random: np.random.Generator, each: int) -> Floats:
    """Return points uniform in the box, near its corners, and around the reference."""
    piece = local.piece()
    finite = np.abs(np.concatenate([local.low, local.high, piece.low, piece.high]))
    reach = 2 * finite[np.isfinite(finite)].max(initial=0.0) or 1.0
    low, high = np.maximum(local.low, -reach)[:, None], np.minimum(local.high, reach)[:, None]
    shape = (len(low), each)
    uniform, cornered = (
        low + (high - low) * share
        for share in (random.random(shape), random.beta(_CORNERED, _CORNERED, shape))
    )
    nearby = (high - low) * random.standard_normal(shape) * np.geomspace(*_NEARBY, each)
    return np.clip(np.hstack([uniform, cornered, nearby]), low, high)


def gauss_seidel_direction(local: Local, free: Indices) -> Floats:
    """Return the offset on the free coordinates from which an unclipped sweep is slowest."""
    block, direction = DenseFloats(local.floats.block(free)), np.zeros(local.floats.size)
    everything = np.arange(len(free))
    if len(free) == 0:
        return direction
    solve = block.solver(1.0, np.zeros(len(free)), everything)
    if solve is not None and block.solver(1.0, np.full(len(free), -_SINGULAR), everything) is not None:
        steps = top_eigenpair(lambda s: block.lower_times(solve(block.upper_times(s))), len(free))[1]
        direction[free] = solve(steps + block.lower_times(steps))
    else:
        values, vectors = np.linalg.eigh(block.matrix)
        root, vectors = np.sqrt(values[values > _RIDGE]), vectors[:, values > _RIDGE]
        response = solve_triangular(block.matrix, vectors * root, lower=True, unit_diagonal=True)
        direction[free] = vectors @ (np.linalg.svd(response, full_matrices=False)[2][-1] / root)
    return direction / np.abs(direction).max()


def flattest_direction(local: Local, free: Indices) -> Floats:
    """Return the offset on the free coordinates with the least curvature that is not zero."""
    direction = np.zeros(local.floats.size)
    if len(free):
        values, vectors = np.linalg.eigh(local.floats.block(free))
        direction[free] = vectors[:, np.argmax(values > _RIDGE)]
    return direction


def scaled_starts(local: Local, direction: Floats, count: int) -> Floats:
    """Return shrinking multiples of a direction, in both signs, from the longest that is feasible."""
    local = local.piece()
    columns = []
    for signed in (direction, -direction):
        moving = signed != 0
        reach = (np.where(signed < 0, local.low, local.high)[moving] / signed[moving]).min(initial=np.inf)
        columns.append(np.outer(signed, (reach if np.isfinite(reach) else 1.0) * _SHRINK ** np.arange(count)))
    return np.clip(np.hstack(columns), local.low[:, None], local.high[:, None])


def distant_starts(local: Local, slowest: Callable[[Local, Indices], Floats]) -> Floats:
    """Return starts so far out along the coordinates with no bound that their kinks hardly count."""
    unbounded = np.flatnonzero(np.isinf(local.low) & np.isinf(local.high))
    if local.kinks is None or not 0 < len(unbounded) <= _MOST_DISTANT:
        return np.zeros((len(local), 0))
    size = np.abs([local.kinks.corner, local.kinks.above - local.kinks.below, local.slope]).max()
    return np.outer(slowest(local, unbounded), size * _DISTANCES)


def drift_starts(local: Local, weakest: Indices, breakpoints: int) -> Floats:
    """Push each weak coordinate off its bound while minimizing over the rest; return the path's corners.

    The last corner is the far bound if the path gets there.
    """
    local = local.piece()
    tableau, columns = _tableau(local), [np.zeros(local.floats.size)]
    if tableau is not None:
        columns += [corner for pushed in weakest for corner in _path(local, tableau, pushed, breakpoints)]
    return np.clip(np.array(columns).T, local.low[:, None], local.high[:, None])


def _tableau(local: Local) -> Floats | None:
    """Return H with the free coordinates eliminated (Gauss–Jordan, in its symmetric form)."""
    free, everything = np.flatnonzero(local.inside), np.arange(local.floats.size)
    solve = local.floats.solver(1.0, np.full(len(everything), _RIDGE), free)
    if solve is None:
        return None
    table = local.floats.block(everything) + _RIDGE * np.eye(len(everything))
    cross = table[free]
    cross[:, free] = -np.eye(len(free))
    solved = solve(cross)
    table[free], table[:, free] = 0, 0
    result: Floats = table - cross.T @ solved
    return result


def _path(local: Local, tableau: Floats, pushed: int, breakpoints: int) -> list[Floats]:
    offset, gradient, free = np.zeros(len(tableau)), local.slope.copy(), local.inside
    sign = 1.0 if local.low[pushed] == 0 else -1.0
    pivots: list[tuple[Floats, float, int, float]] = []
    corners: list[Floats] = []

    def column(index: int) -> Floats:
        result = tableau[index].copy()
        for vector, pivot, place, turn in pivots:
            result -= vector * (vector[index] / pivot)
            result[index] -= 2 * turn * (place == index)
        return result

    for _ in range(breakpoints):
        response = sign * column(pushed)
        move, change = np.where(free, -response, 0.0), np.where(free, 0.0, response)
        move[pushed], change[pushed] = sign, 0.0
        to_bound = np.where(move != 0, (np.where(move < 0, local.low, local.high) - offset) / move, np.inf)
        releasing = np.where(offset <= local.low, change < -_RELEASING, change > _RELEASING)
        reach = np.maximum(np.minimum(to_bound, np.where(releasing, -gradient / change, np.inf)), 0.0)
        event = int(reach.argmin())
        if not np.isfinite(reach[event]):
            return [*corners, offset + move]
        offset, gradient = offset + reach[event] * move, gradient + reach[event] * change
        if move[event]:
            offset[event] = local.low[event] if move[event] < 0 else local.high[event]
        corners.append(offset)
        if event == pushed:
            break
        vector, turn = column(event), -1.0 if free[event] else 1.0
        pivot = float(vector[event])
        vector[event] -= turn
        pivots.append((vector, pivot, event, turn))
        free = free ^ (np.arange(len(free)) == event)
    return corners
