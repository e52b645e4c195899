import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq
from hypothesis import example, given
from hypothesis import strategies as st

from tests.support.rational import fraction, fractions, rational
from tests.support.strategies import finite_floats
from verified.arithmetic.numbers import (
    float_above,
    float_below,
    format_rational,
    parse_rational,
    round_down,
    round_up,
    to_rational,
)
from verified.arithmetic.rationals import Rationals
from verified.errors import InputError

HAIR = Fraction(1, 10**400)
numbers = st.one_of(
    st.builds(lambda x, k: x * Fraction(10) ** k, st.fractions() | st.integers(), st.integers(-420, 420)),
    st.builds(lambda x, k: Fraction(x) + k * HAIR, finite_floats, st.integers(-1, 1)),
)


@given(
    st.from_regex(
        r"[+-]?([0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,9})([eE][+-]?[0-3]?[0-9]{1,2})?", fullmatch=True
    )
    | st.from_regex(r"[+-]?[0-9]{1,30}/0?[1-9][0-9]{0,30}", fullmatch=True)
)
@example("0.1")
@example("-.25e-3")
def test_text_is_read_exactly(text):
    assert fraction(parse_rational(text)) == Fraction(text)


@pytest.mark.parametrize(
    "text",
    ["", ".", "e5", "nan", "inf", "1/0", "1/-2", "1_0", "0x1", "１", "1\n", "1e401", "1e-401", "9" * 2001],
)
def test_other_text_is_refused(text):
    with pytest.raises(InputError):
        parse_rational(text)


@pytest.mark.parametrize("value", [math.nan, math.inf, np.float32("inf"), Decimal("NaN"), None, 1j])
def test_other_objects_are_refused(value):
    with pytest.raises(InputError):
        to_rational(value)


def test_a_float_means_its_binary_value_and_a_decimal_its_digits():
    values = [0.1, np.float32(0.1), Decimal("0.1"), " 0.1 ", np.int64(2**62 + 1), np.True_]
    exact = [Fraction(0.1), Fraction(13421773, 2**27), Fraction(1, 10), Fraction(1, 10), 2**62 + 1, 1]
    assert [fraction(to_rational(value)) for value in values] == exact


@given(numbers)
@example(Fraction(-1, 800))
@example(Fraction(12 * 10**9))
@example(Fraction(12345, 100))
def test_what_is_written_is_read_back(value):
    text = format_rational(rational(value))
    assert Fraction(text) == value
    assert fraction(parse_rational(text)) == value


@given(numbers)
@example(Fraction(1, 10))
@example(Fraction(1, 3))
@example(HAIR)
@example(1 / HAIR)
def test_the_floats_below_and_above_are_the_nearest_ones(value):
    below, above = float_below(rational(value)), float_above(rational(value))
    assert below <= value < math.nextafter(below, math.inf)
    assert math.nextafter(above, -math.inf) < value <= above


@given(numbers, st.integers(1, 30))
@example(Fraction(-2, 3), 4)
@example(Fraction(999999, 10**6), 4)
@example(Fraction(1000), 1)
def test_directed_rounding_agrees_with_the_decimal_module(value, digits):
    for rounded, direction in ((round_down, ROUND_FLOOR), (round_up, ROUND_CEILING)):
        expected = Context(digits, direction).divide(value.numerator, value.denominator)
        assert fraction(rounded(rational(value), digits)) == expected


@given(st.lists(st.tuples(numbers, st.sampled_from([0, HAIR, -HAIR, 1])), min_size=1, max_size=4))
@example([(Fraction(0), HAIR), (HAIR, -HAIR), (Fraction(1, 3), HAIR), (1 / HAIR, 1)])
def test_arrays_compare_and_subtract_exactly_where_their_floats_tie(pairs):
    left, right = Rationals.of([x + change for x, change in pairs]), Rationals.of([x for x, _ in pairs])
    assert left.compare(right).tolist() == [(change > 0) - (change < 0) for _, change in pairs]
    assert fractions(left - right).tolist() == [change for _, change in pairs]
    assert left.nonzero().tolist() == [x + change != 0 for x, change in pairs]


def test_arrays_keep_what_a_float_would_round():
    assert fractions(Rationals.of(np.array([2**53 + 1]))).tolist() == [2**53 + 1]
    widened = Rationals(np.ones((1, 1))).with_column(parse_rational("0.1"))
    assert fractions(widened).tolist() == [[1, Fraction(1, 10)]]
    assert Rationals(np.array([0.1])).compare(Rationals.of(["0.1"])).tolist() == [1]
    with pytest.raises(InputError, match=r"\[1\]"):
        Rationals.of(np.array([0, np.nan]))


@given(st.lists(st.tuples(finite_floats, finite_floats), max_size=6))
def test_column_sums_are_exact(rows):
    table = np.array(rows, dtype=float).reshape(-1, 2)
    exact = [sum((to_rational(entry) for entry in column), fmpq(0)) for column in table.T]
    for form in (Rationals(table), Rationals.of_fractions(Rationals(table).exact())):
        assert list(form.column_sums().exact()) == exact


@given(st.lists(finite_floats, max_size=4), st.integers(1, 3))
@example([5e-324, 0.0], 1)
@example([0.1], 3)
def test_a_total_is_exact_with_and_without_repeated_entries(entries, copies):
    vector = Rationals(np.array(entries * copies, dtype=float))
    exact = copies * sum(map(to_rational, entries), fmpq(0))
    assert vector.total() == Rationals.of_fractions(vector.exact()).total() == exact


def test_differences_are_exact_where_the_floats_agree_or_vanish():
    left, right = (Rationals.of(side) for side in (["1/3", 0, 1, "1/3", 0], ["1/3", "1e-399", 0, 1 / 3, 0]))
    assert list((left - right).exact()) == list(left.exact() - right.exact())
    assert not (left - left).nonzero().any()
