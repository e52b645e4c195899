from fractions import Fraction as F
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import Float, Rational, S, sign, sqrt, symbols

from exact.region import NotProved, Range, Region

x, y = symbols("x y")
UNIT = Region().where(Range(x, 0, 1))
INSIDE = Region().where(Range(x, 0, 1, open_low=True, open_high=True))
RAY = Region().where(Range(x, 1, None))
TRIANGLE = UNIT.where(Range(y, 0, x))
TINY = Rational(1, 10**40)


@pytest.mark.parametrize(
    ("region", "expression", "signs"),
    [
        (UNIT, x * (1 - x), {0, 1}),
        (INSIDE, x * (1 - x), {1}),
        (INSIDE, 1 - 1 / x, {-1}),
        (INSIDE, (2 * x - 1) ** 2, {0, 1}),
        (INSIDE, (2 * x - 1) ** 3, {-1, 0, 1}),
        (RAY, x**2 - x + TINY, {1}),
        (RAY, 1 - x, {-1, 0}),
        (TRIANGLE, x - y**2, {0, 1}),
        (TRIANGLE, (x + y) ** 2 - x**2 - 2 * x * y - y**2, {0}),
        (INSIDE.where(Range(y, 1 / (x - 1), 1 / (x + 1))), 1 - y, {1}),
        (INSIDE.where(Range(y, 1 / (1 - x), None)), y - 1, {1}),
        (INSIDE.where(Range(y, 1 / (1 - x), None)), 1 - x - y**2, {-1}),
        (UNIT.split(x, 0)[0], x**2 + x, {0}),
    ],
)
def test_signs(region, expression, signs):
    assert region.signs(expression) == signs


@pytest.mark.parametrize(
    ("region", "expression"),
    [
        (UNIT, (3 * x - 1) ** 2 - TINY),
        (INSIDE, x - TINY),
        (INSIDE, 1 - TINY - x),
        (RAY, 1 - TINY * x),
        (TRIANGLE, x**2 - y),
        (UNIT, 1 / x),
        (UNIT, (x**2 + x) / x),
        (INSIDE, 1 / (2 * x - 1) ** 2),
        (UNIT, y**2),
        (UNIT, sqrt(x)),
        (UNIT, x + Float("0.5")),
        (UNIT, 0.5),
        (UNIT, S.NaN),
        (UNIT, S.Infinity),
    ],
)
def test_what_is_false_undefined_or_inexact_is_not_proved(region, expression):
    with pytest.raises(NotProved):
        region.require_nonnegative(expression)


def test_a_zero_at_one_point_is_not_positive_and_a_near_identity_is_not_equal():
    for expression in (x, 1 - x, (3 * x - 1) ** 2):
        with pytest.raises(NotProved):
            UNIT.require_positive(expression)
    with pytest.raises(NotProved):
        UNIT.require_equal(x + TINY * x, x)


def test_hints_help_but_are_not_believed():
    square = (2 * x - 1) ** 2
    assert not UNIT.proves_nonnegative(square + TINY)
    UNIT.require_nonnegative(square + TINY, square)
    for hint in (square, square - TINY):
        with pytest.raises(NotProved):
            UNIT.require_nonnegative(square - TINY, hint)


def test_clipping_needs_cases_and_the_cases_lose_no_point():
    with pytest.raises(NotProved, match="split"):
        UNIT.clip(2 * x, S.One)
    below, above = UNIT.split(x, S.Half)
    assert (below.clip(2 * x, S.One), above.clip(2 * x, S.One), UNIT.clip(-x, S.One)) == (2 * x, 1, 0)
    assert (below.signs(2 * x - 1), above.signs(2 * x - 1)) == ({-1, 0}, {1})
    assert 0 in below.signs(x)
    assert 0 in above.signs(1 - x)


def test_ranges_must_be_well_defined():
    for end in (1 / x, y):
        with pytest.raises(NotProved):
            UNIT.where(Range(y, 0, end))
    with pytest.raises(ValueError, match="two ranges"):
        UNIT.where(Range(x, 0, 1))


@given(st.lists(st.sampled_from([0, 0, 1, 2, -1]), min_size=6, max_size=6), st.tuples(*[st.booleans()] * 4))
def test_every_sign_that_occurs_is_enclosed(coefficients, opened):
    polynomial = sum(c * m for c, m in zip(coefficients, (S.One, x, y, x * y, x**2, y**2), strict=True))
    signs = Region().where(Range(x, 0, 1, *opened[:2]), Range(y, x - 1, 2 * x, *opened[2:])).signs(polynomial)
    steps = [F(k, 4) for k in range(5)]
    for u, v in product(steps[opened[0] : 5 - opened[1]], steps[opened[2] : 5 - opened[3]]):
        assert sign(polynomial.xreplace({x: S(u), y: S(u - 1 + v * (u + 1))})) in signs
