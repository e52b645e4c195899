"""A singular problem on which gradient ranges certify nothing and a bound on the gap does."""

from itertools import product

from sympy import Expr, ImmutableMatrix, Rational, Symbol

from exact.claim import Family
from exact.quadratic import Quadratic, X, point, require_definite, require_same
from exact.region import Range, Region

FAMILY = Family(
    "screening",
    "H = [[1, 1], [1, 1]], a = (1, 2), box [0, 2] x [0, 1], with the feasible point z = (1/4, 1)",
    {},
)
NUMBERS = Region()
PROBLEM = Quadratic(NUMBERS, ImmutableMatrix([[1, 1], [1, 1]]), point(1, 2), point(2, 1))
Z = point(Rational(1, 4), 1)

_t = Symbol("t")
_KINK = Rational(4, 5)  # the first slope changes sign at this multiple of Z
_BEST = _KINK * Z


def lower_bound(region: Region, v: ImmutableMatrix) -> Expr:
    """Return d(v), the least value on the box of the objective's tangent plane at v."""
    slopes = PROBLEM.gradient(v)
    descent = sum(side * region.minimum(g, 0) for side, g in zip(PROBLEM.upper, slopes, strict=True))
    return descent - v.dot(PROBLEM.H * v) / 2


def _require_margin(centre: ImmutableMatrix, radius: Expr, margin: Expr) -> None:
    """Prove that `radius` is √(2E), that it encloses g* around g(centre), and that it leaves `margin`."""
    NUMBERS.require_nonnegative(radius)
    NUMBERS.require_equal(radius**2, 2 * (PROBLEM.objective(Z) - lower_bound(NUMBERS, _BEST)))
    slopes = PROBLEM.gradient(centre)
    for miss in slopes - PROBLEM.gradient(PROBLEM.optimizer):
        NUMBERS.require_nonnegative(radius**2 - miss**2)
    NUMBERS.require_equal(slopes[1] + radius, -margin)


@FAMILY.claim("optimizer", "({0}, {1}) is optimal, with objective {-3/2} and gradient ({0}, {-1}).")
def optimizer(z1: Expr, z2: Expr, optimum: Expr, g1: Expr, g2: Expr) -> None:
    require_same(NUMBERS, PROBLEM.optimizer, (z1, z2))
    NUMBERS.require_equal(PROBLEM.objective(PROBLEM.optimizer), optimum)
    require_same(NUMBERS, PROBLEM.gradient(PROBLEM.optimizer), (g1, g2))


@FAMILY.claim(
    "gradient_ranges",
    "On the box the slopes range over [{-1}, {2}] and [{-2}, {1}], so neither range fixes a sign.",
)
def gradient_ranges(low1: Expr, high1: Expr, low2: Expr, high2: Expr) -> None:
    corners = [point(*corner) for corner in product(*((0, side) for side in PROBLEM.upper))]
    for i, (low, high) in enumerate(((low1, high1), (low2, high2))):
        PROBLEM.box.require_nonnegative(PROBLEM.gradient(X)[i] - low)
        PROBLEM.box.require_nonnegative(high - PROBLEM.gradient(X)[i])
        attained = [PROBLEM.gradient(corner)[i] for corner in corners]
        require_same(NUMBERS, (NUMBERS.minimum(*attained), NUMBERS.maximum(*attained)), (low, high))
        NUMBERS.require_positive(-low * high)


@FAMILY.claim(
    "lower_bound",
    "On the segment from 0 to z, d is largest at v = ({1/5}, {4/5}), where it equals the optimum, {-3/2}. "
    "f(z) = {-47/32} and E = f(z) - d(v) = {1/32}.",
)
def best_lower_bound(v1: Expr, v2: Expr, best: Expr, value: Expr, excess: Expr) -> None:
    require_same(NUMBERS, _BEST, (v1, v2))
    NUMBERS.require_nonnegative(_KINK * (1 - _KINK))
    NUMBERS.require_equal(lower_bound(NUMBERS, _BEST), best)
    for case in NUMBERS.where(Range(_t, 0, 1)).split(_t, _KINK):
        case.require_nonnegative(best - lower_bound(case, _t * Z))
    NUMBERS.require_equal(PROBLEM.objective(PROBLEM.optimizer), best)
    PROBLEM.require_feasible(NUMBERS, Z)
    NUMBERS.require_equal(PROBLEM.objective(Z), value)
    NUMBERS.require_equal(value - best, excess)


@FAMILY.claim(
    "margins",
    "The radius sqrt(2*E) = {1/4} gives the second coordinate the margin {3/4} around g(v), but only {1/2} "
    "around g(z). The larger gives the positive definite M = [[{1}, {1}], [{1}, {5/2}]].",
)
def margins(radius: Expr, auxiliary: Expr, primal: Expr, *entries: Expr) -> None:
    _require_margin(_BEST, radius, auxiliary)
    _require_margin(Z, radius, primal)
    NUMBERS.require_positive(auxiliary - primal)
    matrix = PROBLEM.screening_matrix(point(0, auxiliary))
    require_same(NUMBERS, matrix, entries)
    require_definite(NUMBERS, matrix)
