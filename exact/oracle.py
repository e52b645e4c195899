"""Small quadratics solved exactly, as a judge for numerical code. The cost grows like 3^p, or 5^p."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import combinations, product

from exact.elimination import Number, Vector, as_fraction, dot, inverse, is_semidefinite, solve

__all__ = ["ExactProblem", "is_semidefinite"]


class ExactProblem:
    """Minimize ½xᵀQx − aᵀx + Σl1ᵢ|xᵢ| + constant on lower ≤ x ≤ upper, for a semidefinite Q.

    None is an infinite bound.
    Points are returned as tuples of fractions. Bad data raise ValueError, and so does asking for
    the optimum of a problem that is unbounded below.
    """

    def __init__(
        self,
        Q: Iterable[Iterable[Number]],
        a: Iterable[Number],
        lower: Iterable[Number | None],
        upper: Iterable[Number | None],
        l1: Iterable[Number] | None = None,
        constant: Number = 0,
    ) -> None:
        self.Q = tuple(tuple(map(as_fraction, row)) for row in Q)
        self.a = tuple(map(as_fraction, a))
        self.lower = tuple(None if bound is None else as_fraction(bound) for bound in lower)
        self.upper = tuple(None if bound is None else as_fraction(bound) for bound in upper)
        self.size = len(self.a)
        self.constant = as_fraction(constant)
        if not len(self.Q) == len(self.lower) == len(self.upper) == self.size:
            raise ValueError("Q, a, lower and upper differ in length")
        self.l1 = self._vector([0] * self.size if l1 is None else l1)
        if any(weight < 0 for weight in self.l1):
            raise ValueError("a weight of the l1 term is negative")
        if not is_semidefinite(self.Q):
            raise ValueError("Q is not symmetric positive semidefinite")
        for low, high in zip(self.lower, self.upper, strict=True):
            if low is not None and high is not None and low > high:
                raise ValueError("the box is empty")

    def objective(self, x: Iterable[Number]) -> Fraction:
        point = self._vector(x)
        smooth = dot(point, (dot(row, point) for row in self.Q)) / 2 - dot(self.a, point)
        return smooth + dot(self.l1, map(abs, point)) + self.constant

    def gradient(self, x: Iterable[Number]) -> Vector:
        """Return Qx − a, without the ℓ₁ term."""
        point = self._vector(x)
        return tuple(self._slope(i, point) for i in range(self.size))

    def feasible(self, x: Iterable[Number]) -> bool:
        return all(self._clip(i, value) == value for i, value in enumerate(self._vector(x)))

    def sweep(self, x: Iterable[Number], order: Iterable[int] | None = None) -> Vector:
        """Minimize along each coordinate in turn, from a feasible x. `order` permutes 0, …, p − 1.

        A coordinate that is already at its best stays where it is.
        """
        point = list(self._feasible_vector(x))
        indices = list(range(self.size) if order is None else order)
        if sorted(indices) != list(range(self.size)):
            raise ValueError("the order is not a permutation of 0, ..., p - 1")
        for i in indices:
            slope = self._slope(i, point)
            if self.Q[i][i]:
                point[i] = self._updated(i, point[i], slope, self.Q[i][i])
            elif self._updated(i, point[i], slope) == point[i]:
                continue
            elif abs(slope) <= self.l1[i]:
                point[i] = self._clip(i, Fraction(0))
            else:
                end = self.lower[i] if slope > 0 else self.upper[i]
                if end is None:
                    raise ValueError("the problem is unbounded below")
                point[i] = end
        return tuple(point)

    @cached_property
    def optimizer(self) -> Vector:
        """A point that satisfies the optimality conditions exactly."""
        for point in self._optimal_corners(range(self.size), (Fraction(0),) * self.size):
            return point
        raise ValueError("the problem is unbounded below")

    @cached_property
    def optimizers(self) -> tuple[Vector, ...]:
        """Every vertex of the optimal set, sorted. The box must be bounded."""
        if None in self.lower or None in self.upper:
            raise ValueError("vertices describe the optimal set only on a bounded box")
        return tuple(sorted(set(self._optimal_corners(self._movable, self.optimizer))))

    @cached_property
    def optimum(self) -> Fraction:
        return self.objective(self.optimizer)

    @cached_property
    def margins(self) -> Vector:
        """The least slope of the objective along each coordinate, from an optimizer into the box."""
        margins = []
        for i, (value, slope) in enumerate(zip(self.optimizer, self.gradient(self.optimizer), strict=True)):
            going_up = slope + (self.l1[i] if value >= 0 else -self.l1[i])
            going_down = -slope + (self.l1[i] if value <= 0 else -self.l1[i])
            ways = [going_up] if value != self.upper[i] else []
            if value != self.lower[i]:
                ways.append(going_down)
            margins.append(min(ways, default=Fraction(0)))
        return tuple(margins)

    def gap(self, x: Iterable[Number]) -> Fraction:
        return self.objective(x) - self.optimum

    def decrease_fraction(self, x: Iterable[Number], order: Iterable[int] | None = None) -> Fraction | None:
        """Return the share of the gap at a feasible x that one sweep removes; None at an optimizer."""
        point = self._feasible_vector(x)
        gap = self.gap(point)
        return 1 - self.gap(self.sweep(point, order)) / gap if gap else None

    def distance_squared(self, x: Iterable[Number], weights: Iterable[Number] | None = None) -> Fraction:
        """Return the least Σ weights[i]·(x[i] − z[i])² over all optimizers z. Weights are at least 0."""
        point = self._vector(x)
        scale = self._vector([1] * self.size if weights is None else weights)
        if any(weight < 0 for weight in scale):
            raise ValueError("a weight is negative")
        return min(
            dot(scale, ((u - v) ** 2 for u, v in zip(point, z, strict=True)))
            for z in self._nearest_on_faces(point, scale)
        )

    @cached_property
    def _movable(self) -> list[int]:
        """The coordinates in which optimizers can differ: all optimizers share one gradient."""
        slopes = self.gradient(self.optimizer)
        return [i for i in range(self.size) if abs(slopes[i]) == self.l1[i] and not self._is_fixed(i)]

    def _optimal_corners(self, varied: Sequence[int], base: Vector) -> Iterator[Vector]:
        """Yield each optimizer that equals `base` outside `varied` and is alone on its face.

        Singular faces can be skipped: a null direction leads from an optimizer on such a face,
        through optimizers, to a smaller face.
        """
        for free in self._free_sets(varied):
            block_inverse = inverse(self._block(free, free))
            if block_inverse is None:
                continue
            pieces = product(*({-self.l1[i], self.l1[i]} for i in free))
            for pinned, tilts in product(self._pinnings(varied, free, base), pieces):
                point = list(pinned)
                slopes = [self._slope(i, point) + tilt for i, tilt in zip(free, tilts, strict=True)]
                for i, row in zip(free, block_inverse, strict=True):
                    point[i] -= dot(row, slopes)
                if all(self._clip(i, point[i]) == point[i] for i in free) and self._is_optimal(point):
                    yield tuple(point)

    def _nearest_on_faces(self, x: Vector, weights: Vector) -> Iterator[Vector]:
        """Yield optimizers, among them a nearest one: it is stationary on the face that holds it."""
        yield self.optimizer
        movable = self._movable
        if inverse(self._block(movable, movable)) is not None:
            return
        target = self.gradient(self.optimizer)
        zero = Fraction(0)
        for free in self._free_sets(movable):
            # Lagrange's system for the step on `free`, with a multiplier for each movable slope.
            system = [
                [weights[i] if i == j else zero for j in free] + [self.Q[i][j] for j in movable] for i in free
            ] + [row + [zero] * len(movable) for row in self._block(movable, free)]
            for point in self._pinnings(movable, free, self.optimizer):
                pull = [weights[i] * (x[i] - point[i]) for i in free]
                step = solve(system, pull + [target[i] - self._slope(i, point) for i in movable])
                if step is None:
                    continue
                for i, change in zip(free, step, strict=False):
                    point[i] += change
                if self.feasible(point) and self._is_optimal(point):
                    yield tuple(point)

    def _free_sets(self, varied: Sequence[int]) -> Iterator[tuple[int, ...]]:
        loose = [i for i in varied if not self._is_fixed(i)]
        for count in range(len(loose) + 1):
            yield from combinations(loose, count)

    def _pinnings(self, varied: Sequence[int], free: Sequence[int], base: Vector) -> Iterator[list[Fraction]]:
        """Yield `base` with the varied coordinates that are not free on a bound or a kink, in every way."""
        choices = [self._stops(i) if i in varied and i not in free else [base[i]] for i in range(self.size)]
        return map(list, product(*choices))

    def _stops(self, i: int) -> list[Fraction]:
        # A line of optimizers meets no bound, so a coordinate without bounds may be pinned at 0.
        stops = {end for end in (self.lower[i], self.upper[i]) if end is not None}
        if self.l1[i] or not stops:
            stops.add(self._clip(i, Fraction(0)))
        return sorted(stops)

    def _is_optimal(self, point: Sequence[Fraction]) -> bool:
        return all(self._updated(i, value, self._slope(i, point)) == value for i, value in enumerate(point))

    def _updated(
        self, i: int, value: Fraction, slope: Fraction, curvature: Fraction = Fraction(1)
    ) -> Fraction:
        """Take a step of 1/curvature down the slope, then a soft threshold, then the clip."""
        target = value - slope / curvature
        threshold = self.l1[i] / curvature
        return self._clip(i, target - max(-threshold, min(target, threshold)))

    def _is_fixed(self, i: int) -> bool:
        return self.lower[i] is not None and self.lower[i] == self.upper[i]

    def _block(self, rows: Sequence[int], columns: Sequence[int]) -> list[list[Fraction]]:
        return [[self.Q[i][j] for j in columns] for i in rows]

    def _slope(self, i: int, point: Sequence[Fraction]) -> Fraction:
        return dot(self.Q[i], point) - self.a[i]

    def _clip(self, i: int, value: Fraction) -> Fraction:
        low, high = self.lower[i], self.upper[i]
        if low is not None and value < low:
            return low
        return high if high is not None and value > high else value

    def _vector(self, values: Iterable[Number]) -> Vector:
        vector = tuple(map(as_fraction, values))
        if len(vector) != self.size:
            raise ValueError(f"expected {self.size} coordinates, got {len(vector)}")
        return vector

    def _feasible_vector(self, x: Iterable[Number]) -> Vector:
        point = self._vector(x)
        if not self.feasible(point):
            raise ValueError("the point is outside the box")
        return point
