"""Proofs of signs of rational functions on whole regions (docs/exact.md, "How it is proved")."""

from dataclasses import dataclass, replace
from functools import lru_cache, reduce

from sympy import Dummy, Expr, Poly, Rational, S, Symbol, factor_list, preorder_traversal, sign

Signs = frozenset[int]
_ANY: Signs = frozenset({-1, 0, 1})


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


@lru_cache(maxsize=2**14)
def _signs(expression: Expr, ranges: tuple[Range, ...]) -> Signs:
    """Enclose the signs of a rational function that is defined on the region, factor by factor."""
    if expression.is_Rational:
        return frozenset({int(sign(expression))})
    signs = frozenset({1})
    # A quotient has the sign of the product.
    for polynomial in expression.as_numer_denom():
        constant, factors = factor_list(Poly(polynomial, *(entry.variable for entry in ranges), domain="QQ"))
        signs = _multiply(signs, _signs(constant, ()))
        for factor, power in factors:
            signs = _multiply(signs, frozenset(s**power for s in _polynomial_signs(factor.as_expr(), ranges)))
    return signs


def _polynomial_signs(polynomial: Expr, ranges: tuple[Range, ...]) -> Signs:
    """Eliminate the last variable.

    Inside its range the polynomial is a combination, with positive weights, of coefficients that
    depend only on earlier variables. At an end it equals the first or the last of them.
    """
    earlier, last = ranges[:-1], ranges[-1]
    if not polynomial.has(last.variable):
        return _signs(polynomial, earlier)
    coefficients = [_signs(value, earlier) for value in _half_line_coefficients(polynomial, last)]
    signs = reduce(_add, coefficients)
    if not last.open_low:
        signs |= coefficients[0]
    if last.high is not None and not last.open_high:
        signs |= coefficients[-1]
    return signs


def _half_line_coefficients(polynomial: Expr, span: Range) -> list[Expr]:
    """Substitute low + u or (low + high·u)/(1 + u), clear (1 + u), and list the coefficients of u⁰, u¹, …"""
    u, low, high = Dummy(), Dummy(), Dummy()
    top, bottom = (low + u, S.One) if span.high is None else (low + high * u, 1 + u)
    powers = Poly(polynomial, span.variable).all_coeffs()[::-1]
    degree = len(powers) - 1
    image = Poly(sum(c * top**k * bottom ** (degree - k) for k, c in enumerate(powers)), u)
    ends = {low: S(span.low)} if span.high is None else {low: S(span.low), high: S(span.high)}
    return [image.nth(k).xreplace(ends) for k in range(degree + 1)]


def _multiply(left: Signs, right: Signs) -> Signs:
    return frozenset(s * t for s in left for t in right)


def _add(left: Signs, right: Signs) -> Signs:
    if -1 in _multiply(left, right):
        return _ANY
    return frozenset(s or t for s in left for t in right)
