"""Proofs of signs of rational functions on whole regions (docs/exact.md, "How it is proved")."""

from dataclasses import dataclass, replace
from functools import lru_cache, reduce

from sympy import QQ, Dummy, Expr, Rational, S, Symbol, preorder_traversal
from sympy.polys.rings import PolyElement, PolyRing

Signs = frozenset[int]
_ANY: Signs = frozenset({-1, 0, 1})
_U = Dummy("u")


class NotProved(Exception):
    """A step of a proof failed. The statement may be false, or only beyond the prover."""


@dataclass(frozen=True)
class Range:
    """The values of one variable. The ends may depend on earlier variables; None is +∞."""

    variable: Symbol
    low: Expr | int
    high: Expr | int | None
    open_low: bool = False
    open_high: bool = False


@dataclass(frozen=True)
class Region:
    """The real points whose variables lie in their ranges. With no range it is a single point."""

    ranges: tuple[Range, ...] = ()

    def __post_init__(self) -> None:
        if self.ranges:
            base, last = Region(self.ranges[:-1]), self.ranges[-1]
            if last.variable in base.variables:
                raise ValueError(f"{last.variable} has two ranges")
            for end in (last.low, last.high):
                if end is not None:
                    base.require_defined(end)

    @property
    def variables(self) -> list[Symbol]:
        return [entry.variable for entry in self.ranges]

    def where(self, *ranges: Range) -> "Region":
        return Region(self.ranges + ranges)

    def split(self, variable: Symbol, at: Expr | int) -> tuple["Region", "Region"]:
        """Return regions with variable ≤ at and variable > at. Together they cover this one."""
        i = self.variables.index(variable)
        before, entry, after = self.ranges[:i], self.ranges[i], self.ranges[i + 1 :]
        return (
            Region((*before, replace(entry, high=at, open_high=False), *after)),
            Region((*before, replace(entry, low=at, open_low=True), *after)),
        )

    def signs(self, expression: Expr | int) -> Signs:
        """Return a set that holds the sign of the expression at every point of the region."""
        self.require_defined(expression)
        return _signs(_expression(expression), self.ranges)

    def proves_nonnegative(self, expression: Expr | int) -> bool:
        return -1 not in self.signs(expression)

    def proves_positive(self, expression: Expr | int) -> bool:
        return self.signs(expression) <= {1}

    def require_defined(self, expression: Expr | int) -> None:
        """Prove that this is a rational function over ℚ that never divides by zero on the region."""
        variables = self.variables
        for node in preorder_traversal(_expression(expression)):
            if node.is_Pow and node.exp.is_Integer:
                if node.exp < 0 and 0 in self.signs(node.base):
                    raise NotProved(f"the divisor {node.base} may vanish")
            elif not (node.is_Add or node.is_Mul or isinstance(node, Rational) or node in variables):
                raise NotProved(f"{node} is not a rational function of the region's variables")

    def require_nonnegative(self, expression: Expr | int, *parts: Expr) -> None:
        """Prove expression ≥ 0. `parts` are hints: each, and what is left without them, must be ≥ 0."""
        self.require_defined(expression)
        for term in (*parts, expression - sum(parts)):
            if not self.proves_nonnegative(term):
                raise NotProved(f"cannot show {term} >= 0")

    def require_positive(self, expression: Expr | int) -> None:
        if not self.proves_positive(expression):
            raise NotProved(f"cannot show {expression} > 0")

    def require_equal(self, left: Expr | int, right: Expr | int) -> None:
        self.require_defined(left)
        self.require_defined(right)
        if self.signs(left - right) != {0}:
            raise NotProved(f"cannot show {left} = {right}")

    def minimum(self, *values: Expr | int) -> Expr:
        """Return the value that is least on the whole region, or fail if none is proved to be."""
        for value in values:
            if all(self.proves_nonnegative(other - value) for other in values):
                return _expression(value)
        raise NotProved(f"cannot tell which of {values} is least; the region needs a split")

    def maximum(self, *values: Expr | int) -> Expr:
        return -self.minimum(*(-value for value in values))

    def clip(self, value: Expr, high: Expr) -> Expr:
        """Return min(high, max(0, value)) as one formula that holds on the whole region."""
        return self.minimum(self.maximum(value, 0), high)


def _expression(value: Expr | int) -> Expr:
    if not isinstance(value, Expr | int):
        raise NotProved(f"{value!r} is not an exact expression")
    return S(value)


@lru_cache(maxsize=2**12)
def _signs(expression: Expr, ranges: tuple[Range, ...]) -> Signs:
    """Enclose the signs of a rational function that is defined on the region."""
    top, bottom = _quotient(expression, PolyRing([_U, *(entry.variable for entry in ranges)], QQ))
    return _multiply(_polynomial_signs(top, ranges), _polynomial_signs(bottom, ranges))


@lru_cache(maxsize=2**12)
def _quotient(expression: Expr, ring: PolyRing) -> tuple[PolyElement, PolyElement]:
    """Return a numerator and a denominator. The latter vanishes only where a divisor does."""
    top, bottom = map(ring.from_expr, expression.as_numer_denom())
    top, bottom = top.cancel(bottom)
    return top, bottom


@lru_cache(maxsize=2**14)
def _polynomial_signs(polynomial: PolyElement, ranges: tuple[Range, ...]) -> Signs:
    constant, factors = polynomial.factor_list()
    signs = frozenset({(constant > 0) - (constant < 0)})
    for factor, power in factors:
        signs = _multiply(signs, frozenset(s**power for s in _factor_signs(factor, ranges)))
    return signs


def _factor_signs(factor: PolyElement, ranges: tuple[Range, ...]) -> Signs:
    """Eliminate the last variable by substituting low + u, or (low + high·u)/(1 + u), with u ≥ 0.

    Inside the range, u > 0 and the factor is a sum, with positive weights, of coefficients in the
    earlier variables. At the low end it has the sign of the first, at the high end that of the last.
    """
    earlier, last = ranges[:-1], ranges[-1]
    ring = factor.ring
    u, variable = ring(_U), ring(last.variable)
    degree = factor.degree(variable)
    if degree == 0:
        return _factor_signs(factor, earlier)

    low, scale = _quotient(_expression(last.low), ring)
    if last.high is None:
        top, bottom = low + scale * u, scale
    else:
        high, high_scale = _quotient(_expression(last.high), ring)
        top, scale = low * high_scale + high * scale * u, scale * high_scale
        bottom = scale * (1 + u)
    image = ring.zero  # the factor at top/bottom, times bottom^degree, by Horner's rule
    for k in range(degree + 1):
        image = image * top + factor.coeff_wrt(variable, degree - k) * bottom**k

    coefficients = [_polynomial_signs(image.coeff_wrt(u, k), earlier) for k in range(degree + 1)]
    signs = reduce(_add, coefficients)
    if not last.open_low:
        signs |= coefficients[0]
    if last.high is not None and not last.open_high:
        signs |= coefficients[-1]
    return _multiply(signs, _polynomial_signs(scale, earlier)) if degree % 2 else signs


def _multiply(left: Signs, right: Signs) -> Signs:
    return frozenset(s * t for s in left for t in right)


def _add(left: Signs, right: Signs) -> Signs:
    if -1 in _multiply(left, right):
        return _ANY
    return frozenset(s or t for s in left for t in right)
