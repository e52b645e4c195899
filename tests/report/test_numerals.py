from fractions import Fraction

from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from verified.arithmetic.numbers import to_rational
from verified.report.numerals import equation, lower_bound, sweep_count, upper_bound


@given(st.integers(-(10**60), 10**60), st.integers(1, 10**60), st.integers(-2000, 2000))
def test_bounds_are_short_and_rounded_outward(numerator, denominator, exponent):
    value = Fraction(numerator, denominator) * Fraction(10) ** exponent
    low, high = lower_bound(to_rational(value)), upper_bound(to_rational(value))
    assert Fraction(low) <= value <= Fraction(high)
    assert Fraction(high) - Fraction(low) <= abs(value) / 10**15
    assert max(len(low), len(high)) < 30


@given(st.integers(0, 10**40))
def test_a_count_of_sweeps_is_never_rounded_down(count):
    assert count <= Fraction(sweep_count(count).split()[0].replace(",", "")) <= count * Fraction("1.001")


def test_only_an_exact_parameter_gets_an_equals_sign():
    assert equation("C", fmpq(1, 10)) == "C = 0.1"
    assert equation("C", fmpq(1, 3)) == "C = 1/3"
    assert equation("C", to_rational(0.1)) == "C ≈ 0.1"
