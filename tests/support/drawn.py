"""Seeded small problems of each awkward kind, stated twice: for the product and for the oracle."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import product
from random import Random

import mpmath  # type: ignore[import-untyped]
import numpy as np

from exact.elimination import Vector, dot
from exact.oracle import ExactProblem
from tests.support.rational import Array, fraction, fractions, rational, root
from verified.arithmetic.rationals import Rationals
from verified.problem.box import BoxProblem
from verified.problem.examples import Examples
from verified.problem.fits.penalty import Penalty
from verified.problem.lasso import LassoProblem, Observations
from verified.problem.losses import HINGE, SQUARED_HINGE
from verified.problem.quadratic import Order, Quadratic
from verified.problem.svm import Kernel, KernelMatrix, Svm

Problem = BoxProblem | LassoProblem | Svm
Stated = tuple[Problem, ExactProblem]
ZERO, TENTH = Fraction(0), Fraction(1, 10)


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """`stated` is the user's problem. `reduced` has only the coordinates that matter, in sweep order."""

    kind: str
    seed: int
    problem: Problem
    stated: ExactProblem

    def __repr__(self) -> str:
        return f"draw({self.kind!r}, {self.seed})"

    def in_any_order(self) -> "Case":
        return replace(self, problem=replace(self.problem, order="any"))

    def in_shuffled_order(self) -> "Case":
        return replace(self, problem=replace(self.problem, order="shuffled"))

    @property
    def quadratic(self) -> Quadratic:
        return self.problem.quadratic

    @property
    def order(self) -> list[int]:
        return list(range(self.stated.size) if isinstance(self.problem.order, str) else self.problem.order)

    @cached_property
    def kept(self) -> list[int]:
        lower, upper = self.stated.lower, self.stated.upper
        return [i for i in self.order if self.stated.Q[i][i] and (lower[i] is None or lower[i] != upper[i])]

    @cached_property
    def reduced(self) -> ExactProblem:
        stated, kept = self.stated, self.kept
        slopes = stated.gradient(self.lifted([ZERO] * len(kept)))
        return ExactProblem(
            [[stated.Q[i][j] for j in kept] for i in kept],
            [-slopes[i] for i in kept],
            [stated.lower[i] for i in kept],
            [stated.upper[i] for i in kept],
            [stated.l1[i] for i in kept],
        )

    @cached_property
    def scale(self) -> Array:
        """√Qᵢᵢ, which turns the user's units into normalized ones."""
        return fractions([root(self.stated.Q[i][i]) for i in self.kept])

    def lifted(self, reduced: Sequence[Fraction]) -> Vector:
        """Return the stated point that is optimal in the coordinates set aside."""
        values = dict(zip(self.kept, reduced, strict=True))
        return tuple(values.get(i, best) for i, best in enumerate(self.stated.optimizer))


@dataclass
class _Coordinate:
    """A row of the factor of Q, with the value and the gradient that the optimizer is to have."""

    row: list[Fraction]
    value: Fraction
    slope: Fraction
    lower: Fraction | None
    upper: Fraction | None
    l1: Fraction = ZERO


def _positive(random: Random) -> Fraction:
    return Fraction(random.randint(1, 9), random.choice((1, 2, 3, 7)))


def _row(random: Random, width: int) -> list[Fraction]:
    row = [Fraction(random.randint(-4, 4), random.choice((1, 1, 3))) for _ in range(width)]
    return row if any(row) else _row(random, width)


def _coordinate(random: Random, row: list[Fraction], state: str) -> _Coordinate:
    """The optimizer is "inside", "pressed" against a bound, or "touching" one with zero gradient."""
    lower = random.choice((ZERO, ZERO, _positive(random), -_positive(random)))
    upper = lower + _positive(random)
    if state == "inside":
        return _Coordinate(row, lower + (upper - lower) * random.randint(1, 6) / 7, ZERO, lower, upper)
    margin = _positive(random) if state == "pressed" else ZERO
    value, slope = random.choice(((lower, margin), (upper, -margin)))
    return _Coordinate(row, value, slope, lower, upper)


def _coordinates(random: Random, width: int, **counts: int) -> list[_Coordinate]:
    states = [state for state, count in counts.items() for _ in range(count)]
    return [_coordinate(random, _row(random, width), state) for state in states]


def _stated(random: Random, coordinates: list[_Coordinate], ridge: Fraction = ZERO) -> Stated:
    random.shuffle(coordinates)
    factor, size = [each.row for each in coordinates], len(coordinates)
    gram = [[dot(left, right) for right in factor] for left in factor]
    Q = [[entry + ridge * (i == j) for j, entry in enumerate(row)] for i, row in enumerate(gram)]
    best = [each.value for each in coordinates]
    a = [dot(row, best) - each.slope for row, each in zip(Q, coordinates, strict=True)]
    lower, upper = [each.lower for each in coordinates], [each.upper for each in coordinates]
    matrix = {"factor": factor} if random.random() < 0.5 else {"Q": gram}
    l1 = [each.l1 for each in coordinates]
    problem = BoxProblem.of(
        a=a, lower=lower, upper=upper, ridge=ridge, l1=l1, order=_order(random, size), **matrix
    )
    return problem, ExactProblem(Q, a, lower, upper, l1)


def _order(random: Random, size: int) -> Order:
    return "file" if random.random() < 0.7 else tuple(random.sample(range(size), size))


def _interior(random: Random) -> Stated:
    size = random.randint(1, 4)
    return _stated(random, _coordinates(random, size, inside=size), _positive(random) / 10)


def _clipped(random: Random) -> Stated:
    inside, pressed, touching = random.randint(0, 2), random.randint(1, 2), random.randint(0, 1)
    width = inside + pressed + touching + 1
    return _stated(random, _coordinates(random, width, inside=inside, pressed=pressed, touching=touching))


def _corner(random: Random) -> Stated:
    coordinates = _coordinates(random, 2, pressed=random.randint(1, 4))
    for each in coordinates:
        each.slope *= random.choice((1, 4, 16))
    return _stated(random, coordinates)


def _low_rank(random: Random) -> list[_Coordinate]:
    width = random.randint(1, 3)
    inside = random.randint(width - 1, width)
    return _coordinates(random, width, inside=inside, pressed=width - inside + random.randint(1, 2))


def _singular(random: Random) -> Stated:
    return _stated(random, _low_rank(random))


def _duplicates(random: Random) -> Stated:
    coordinates = _coordinates(random, 3, inside=random.randint(1, 2), pressed=random.randint(0, 1))
    coordinates.append(_coordinate(random, coordinates[0].row, random.choice(("inside", "touching"))))
    if random.random() < 0.7:  # a further duplicate, or the same row with another linear term
        coordinates.append(_coordinate(random, coordinates[1].row, random.choice(("inside", "pressed"))))
    return _stated(random, coordinates)


def _dependent(random: Random) -> Stated:
    width = random.randint(1, 2)
    inside = width + random.randint(1, 2)
    return _stated(random, _coordinates(random, width, inside=inside, pressed=random.randint(0, 1)))


def _pinned(random: Random) -> Stated:
    """Dependent coordinates of zero gradient that every optimizer has on a bound."""
    width = random.randint(1, 2)
    inner = _coordinates(random, width, inside=random.randint(0, width))
    for each in inner:
        each.row.append(ZERO)
    pinned = _coordinates(random, width, touching=random.randint(2, 3))
    for each in pinned:  # they alone have the last feature, and each can only add to it
        each.row.append(_positive(random) * (1 if each.value == each.lower else -1))
        if random.random() < 0.5:
            each.row[:width] = [ZERO] * width
    return _stated(random, inner + pinned)


def _touching(random: Random) -> Stated:
    counts = {
        "inside": random.randint(0, 2),
        "touching": random.randint(1, 2),
        "pressed": random.randint(0, 1),
    }
    return _stated(random, _coordinates(random, random.randint(1, 2), **counts))


def _scaled(random: Random) -> Stated:
    coordinates, overall = _low_rank(random), TENTH ** random.randint(-10, 10)
    for each in coordinates:
        assert each.lower is not None and each.upper is not None
        unit, stretch = TENTH ** random.randint(-8, 8), TENTH ** random.randint(-3, 3)
        each.row = [entry * unit * overall for entry in each.row]
        each.slope *= unit * overall**2
        each.value, each.lower, each.upper = (
            x * stretch / unit for x in (each.value, each.lower, each.upper)
        )
    return _stated(random, coordinates)


def _nearly_degenerate(random: Random) -> Stated:
    coordinates = _low_rank(random)
    for each in coordinates:
        tiny, trouble = TENTH ** random.randint(2, 14), random.random()
        if trouble < 0.3:
            each.row = [u + tiny * v for u, v in zip(coordinates[0].row, each.row, strict=True)]
        elif trouble < 0.8 and each.slope:
            each.slope *= tiny
        elif trouble < 0.8:
            each.lower = each.value - tiny
    return _stated(random, coordinates)


def _open(random: Random) -> Stated:
    coordinates = _low_rank(random)
    for each in coordinates:
        if each.slope <= 0 and random.random() < 0.4:
            each.lower = None
        if each.slope >= 0 and random.random() < 0.6:
            each.upper = None
    return _stated(random, coordinates, random.choice((ZERO, _positive(random))))


def _aside(random: Random) -> Stated:
    coordinates = _coordinates(random, 2, inside=random.randint(0, 2), pressed=random.randint(0, 1))
    for each in _coordinates(random, 2, pressed=random.randint(0, 2)):
        coordinates.append(replace(each, lower=each.value, upper=each.value))
    flat = _coordinate(random, [ZERO, ZERO], random.choice(("inside", "pressed", "pressed")))
    return _stated(random, [*coordinates, flat])


def _open_dependent(random: Random) -> Stated:
    """Dependent coordinates whose sides are open at random: on neither side, on one, or on both."""
    width = random.randint(1, 2)
    coordinates = _coordinates(
        random, width, inside=width + random.randint(1, 2), pressed=random.randint(0, 1)
    )
    for each in coordinates:
        each.lower = None if each.slope <= 0 and random.random() < 0.4 else each.lower
        each.upper = None if each.slope >= 0 and random.random() < 0.5 else each.upper
    return _stated(random, coordinates)


def _open_above(random: Random, factor: list[list[Fraction]], a: Sequence[Fraction]) -> Stated:
    Q = [[dot(left, right) for right in factor] for left in factor]
    matrix, size = {"factor": factor} if random.random() < 0.5 else {"Q": Q}, len(factor)
    problem = BoxProblem.of(a=list(a), upper=None, order=_order(random, size), **matrix)
    return problem, ExactProblem(Q, a, [0] * size, [None] * size)


def _wide_nnls(random: Random) -> Stated:
    """min ½‖Ax - b‖² for x >= 0, with more columns than rows. Their cone may hold lines, or everything."""
    height = random.randint(1, 3)
    columns = [_row(random, height) for _ in range(height + random.randint(1, 3))]
    if random.random() < 0.3:
        columns = [[abs(entry) for entry in column] for column in columns]
    target = _row(random, height)
    return _open_above(random, columns, [dot(column, target) for column in columns])


def _split_lasso(random: Random) -> Stated:
    """min ½‖A(u - v) - b‖² + λ·Σ(u + v) for u, v >= 0. With λ = 0 the optimal set is unbounded."""
    height = random.randint(1, 3)
    columns, target = [_row(random, height) for _ in range(random.randint(1, 3))], _row(random, height)
    factor = columns + [[-entry for entry in column] for column in columns]
    penalty = random.choice((ZERO, TENTH, *[_positive(random)] * 4))
    return _open_above(random, factor, [dot(row, target) - penalty for row in factor])


def contact_rows(boxes: int, half_widths: Sequence[Fraction]) -> list[list[Fraction]]:
    """Return the Jacobian of a stack. Each box can rise and tilt two ways, and stands on its four corners."""
    rows = []
    for box, half in zip(range(boxes), half_widths, strict=True):
        for across, along in product((half, -half), repeat=2):
            row = [ZERO] * (3 * boxes)
            row[3 * box : 3 * box + 3] = Fraction(1), across, along
            if box:
                row[3 * box - 3 : 3 * box] = Fraction(-1), -across, -along
            rows.append(row)
    return rows


def _contacts(random: Random) -> Stated:
    """The impulses that keep one or two falling, perhaps spinning, boxes from sinking in."""
    boxes = random.choice((1, 1, 1, 1, 1, 1, 1, 2))  # the oracle is slow on two
    lightness = [_positive(random) for _ in range(3 * boxes)]
    rows = contact_rows(boxes, [_positive(random) for _ in range(boxes)])
    spins = (ZERO, ZERO, _positive(random), -_positive(random) / 4)
    velocity = [random.choice(spins) if axis % 3 else -_positive(random) for axis in range(3 * boxes)]
    factor = [[entry * weight for entry, weight in zip(row, lightness, strict=True)] for row in rows]
    return _open_above(random, factor, [-dot(row, velocity) for row in rows])


def _svm(
    random: Random, kernel: Kernel, entry: Callable[[list[Fraction], list[Fraction]], Fraction]
) -> Stated:
    size, width = random.randint(2, 5), random.randint(1, 2)
    rows = [[Fraction(random.randint(-2, 2), 2) for _ in range(width)] for _ in range(size)]
    labels = [random.choice((-1, 1)) for _ in rows]
    bias, C = random.choice((ZERO, ZERO, TENTH, Fraction(1))), TENTH ** random.randint(-2, 2)
    weights = [random.choice((1, 1, 1, 1, 1, 3, 0)) for _ in rows]
    signed = list(zip(labels, rows, strict=True))
    Q = [[y * z * (entry(u, v) + bias**2) for z, v in signed] for y, u in signed]
    upper: list[Fraction | None] = [C * weight for weight in weights]
    if squared := random.random() < 0.3:
        for i in np.flatnonzero(weights):
            Q[i][i], upper[i] = Q[i][i] + 1 / (2 * C * weights[i]), None
    matrix = KernelMatrix(Examples(Rationals.of(rows), np.array(labels, np.int8)), kernel, rational(bias))
    problem = Svm(
        matrix,
        rational(C),
        SQUARED_HINGE if squared else HINGE,
        Rationals.of(weights),
        _order(random, size),
    )
    return problem, ExactProblem(Q, [1] * size, [0] * size, upper)


def _rational_svm(random: Random) -> Stated:
    if random.random() < 0.7:
        return _svm(random, Kernel(), dot)
    gamma, constant, degree = _positive(random), random.choice((ZERO, TENTH)), random.randint(1, 3)
    kernel = Kernel("polynomial", rational(gamma), degree, rational(constant))
    return _svm(random, kernel, lambda u, v: (gamma * dot(u, v) + constant) ** degree)


def rbf_entry(gamma: Fraction, left: Sequence[Fraction], right: Sequence[Fraction]) -> Fraction:
    """Return the kernel to 70 digits, which the oracle then takes as exact."""
    power = -gamma * sum((u - v) ** 2 for u, v in zip(left, right, strict=True))
    with mpmath.workdps(70):
        mantissa, exponent = mpmath.exp(mpmath.mpf(power.numerator) / power.denominator).man_exp
    return int(mantissa) * Fraction(2) ** int(exponent)


def _rbf(random: Random) -> Stated:
    gamma = _positive(random) / random.choice((1, 10))
    return _svm(random, Kernel("rbf", rational(gamma)), lambda u, v: rbf_entry(gamma, u, v))


def _kinked_coordinate(random: Random, row: list[Fraction], state: str, l1: Fraction) -> _Coordinate:
    """The optimizer is "inside" a piece, "held" on the kink, "touching" it, or "pressed" against a bound."""
    sign = random.choice((-1, 1))
    lower = -_positive(random)
    upper = _positive(random)
    bound = upper if sign > 0 else lower
    value, pull = {
        "inside": (bound * random.randint(1, 6) / 7, l1),
        "held": (ZERO, l1 * random.randint(0, 6) / 7),
        "touching": (ZERO, l1),
        "pressed": (bound, l1 + _positive(random)),
    }[state]
    if random.random() < 0.15:  # the kink lies on a bound
        lower, upper = (ZERO, upper) if sign > 0 else (lower, ZERO)
    return _Coordinate(row, value, -sign * pull, lower, upper, l1)


def _kinked_coordinates(random: Random, width: int, states: Sequence[str]) -> list[_Coordinate]:
    scale = random.choice((1, 1, 1, TENTH**2, 10))
    return [
        _kinked_coordinate(random, _row(random, width), state, _positive(random) * scale) for state in states
    ]


def _opened(random: Random, coordinates: list[_Coordinate], share: float) -> list[_Coordinate]:
    for each in coordinates:
        if each.value != each.lower and random.random() < share:
            each.lower = None
        if each.value != each.upper and random.random() < share:
            each.upper = None
    return coordinates


def _kinked(random: Random) -> Stated:
    width = random.randint(1, 3)
    others = random.choices(("held", "held", "pressed", "touching"), k=random.randint(1, 2))
    coordinates = _kinked_coordinates(random, width, ["inside"] * random.randint(0, min(width, 2)) + others)
    if random.random() < 0.3:
        coordinates += _coordinates(random, width, **{random.choice(("inside", "pressed")): 1})
    return _stated(random, coordinates)


def _kinked_open(random: Random) -> Stated:
    width = random.randint(1, 3)
    states = ["inside"] * random.randint(0, min(width, 2)) + ["held"] * random.randint(1, 2)
    coordinates = _opened(random, _kinked_coordinates(random, width, states), random.choice((0.5, 1)))
    return _stated(random, coordinates, random.choice((ZERO, ZERO, _positive(random))))


def _kinked_ties(random: Random) -> Stated:
    """A copy of a selected column, or its negative, beside it."""
    width = random.randint(1, 2)
    coordinates = _kinked_coordinates(random, width, ["inside", random.choice(("inside", "held"))])
    first = coordinates[0]
    sign = random.choice((-1, 1))
    value = first.value * sign * random.randint(0, 1)
    row = [sign * entry for entry in first.row]
    coordinates.append(_Coordinate(row, value, sign * first.slope, Fraction(-9), Fraction(9), first.l1))
    return _stated(random, _opened(random, coordinates, random.choice((0, 1))))


def _kinked_aside(random: Random) -> Stated:
    coordinates = _kinked_coordinates(random, 2, ["inside", "held", "inside"][: random.randint(0, 3)])
    for each in coordinates[2:]:
        each.lower = each.upper = each.value
    state = random.choice(("inside", "held", "pressed"))
    return _stated(random, [*coordinates, _kinked_coordinate(random, [ZERO, ZERO], state, _positive(random))])


def exact_lasso(X: Array, y: Array, weights: Array, problem: LassoProblem) -> ExactProblem:
    """Return the oracle's statement of a Lasso on these fractions, from the definition."""
    total = weights.sum()
    if problem.fit_intercept:
        X = X - weights @ X / total
        y = y - weights @ y / total
    size = X.shape[1]
    penalty = total * fraction(problem.penalty.alpha)
    l1 = penalty * fraction(problem.penalty.l1_ratio)
    Q = X.T * weights @ X + np.diag([penalty - l1] * size)
    lower = [ZERO if problem.penalty.positive else None] * size
    return ExactProblem(Q, X.T * weights @ y, lower, [None] * size, [l1] * size, y * weights @ y / 2)


def _lasso(random: Random) -> Stated:
    height = random.randint(2, 5)
    columns = [_row(random, height) for _ in range(random.randint(1, 3))]
    if random.random() < 0.4:  # a copy, the other dummy, or a constant
        columns.append(random.choice((columns[0], [1 - entry for entry in columns[0]], [TENTH] * height)))
    X = fractions(columns).T
    y = fractions(_row(random, height))
    weighted = random.random() < 0.3
    weights = fractions([1, *(random.choice((0, 1, 2, TENTH)) if weighted else 1 for _ in y[1:])])
    alpha = _positive(random) * random.choice((ZERO, TENTH**3, TENTH, TENTH, TENTH, Fraction(1)))
    l1_ratio = random.choice((1, 1, 1, 0.5))
    fit_intercept = random.random() < 0.6
    problem = LassoProblem(
        Observations(Rationals.of(X), Rationals.of(y)),
        Penalty(rational(alpha), rational(l1_ratio), positive=random.random() < 0.25),
        fit_intercept,
        weights=Rationals.of(weights) if weighted else None,
        order=_order(random, len(columns)),
    )
    return problem, exact_lasso(X, y, weights, problem)


_KINKED_BUILDERS = {
    "kinked": _kinked,
    "kinked open": _kinked_open,
    "kinked ties": _kinked_ties,
    "kinked aside": _kinked_aside,
    "lasso": _lasso,
}
KINKED_KINDS = tuple(_KINKED_BUILDERS)
_BUILDERS = {
    "interior": _interior,
    "clipped": _clipped,
    "corner": _corner,
    "singular": _singular,
    "duplicates": _duplicates,
    "dependent": _dependent,
    "pinned": _pinned,
    "touching": _touching,
    "scaled": _scaled,
    "nearly degenerate": _nearly_degenerate,
    "open": _open,
    "open dependent": _open_dependent,
    "wide nnls": _wide_nnls,
    "split lasso": _split_lasso,
    "contacts": _contacts,
    "aside": _aside,
    "svm": _rational_svm,
    "rbf": _rbf,
}
KINDS = tuple(_BUILDERS)
OPEN_KINDS = ("open dependent", "wide nnls", "split lasso", "contacts")  # singular, with open sides
RATIONAL_KINDS = tuple(kind for kind in KINDS if kind not in ("rbf", *OPEN_KINDS))


@lru_cache(maxsize=1000)
def draw(kind: str, seed: int) -> Case:
    return Case(kind, seed, *(_BUILDERS | _KINKED_BUILDERS)[kind](Random(f"{kind} {seed}")))
