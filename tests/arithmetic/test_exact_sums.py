"""The sums by limbs equal the sums of exact rationals."""

from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from verified.arithmetic.exact_sums import exact_image
from verified.arithmetic.rationals import Rationals
from verified.arithmetic.sparse import SparseRationals

FORMS = pytest.mark.parametrize("form", [Rationals.dense, SparseRationals.of], ids=["dense", "sparse"])
FLOATS = st.one_of(
    st.floats(allow_nan=False, allow_infinity=False),
    st.floats(-1e-307, 1e-307),
    st.floats(-10, 10),
    st.just(0.0),
)
FRACTIONS = st.builds(
    lambda fraction, exponent: fmpq(fraction.numerator, fraction.denominator) * fmpq(2) ** exponent,
    st.fractions(),
    st.sampled_from([0, 0, -60, -1200, 1100]),
)


def numbers(shape):
    floats = arrays(np.float64, shape, elements=FLOATS).map(Rationals)
    return floats | arrays(object, shape, elements=FRACTIONS).map(Rationals.of_fractions)


def as_fractions(values):
    entries = [Fraction(int(entry.p), int(entry.q)) for entry in values.exact().flat]
    return np.array(entries, dtype=object).reshape(values.shape)


def assert_exact(form, table, vector):
    expected = (as_fractions(table) * as_fractions(vector)[:, None]).sum(axis=0)
    assert as_fractions(exact_image(form(table), vector)).tolist() == expected.tolist()


@FORMS
@given(data=st.data(), rows=st.integers(0, 6), width=st.integers(0, 4))
def test_any_table_and_vector(form, data, rows, width):
    assert_exact(form, data.draw(numbers((rows, width))), data.draw(numbers((rows,))))


@FORMS
@pytest.mark.parametrize("rows", [3, 255, 1023])
def test_sums_of_full_limbs_do_not_round(form, rows):
    random = np.random.default_rng(rows)
    table = Rationals(1 - random.random((rows, 20)) / 1000)
    assert_exact(form, table, Rationals(1 - random.random(rows) / 1000))


@FORMS
def test_a_table_of_several_runs_with_its_largest_entries_in_the_first(form):
    random = np.random.default_rng(0)
    table = random.standard_normal((300, 250))
    table[0] *= 1e30
    assert_exact(form, Rationals(table), Rationals(random.standard_normal(300)))


@FORMS
def test_a_column_whose_largest_entry_is_negative(form):
    table = Rationals(np.array([[-1e20 / 3], [1 / 3], [-1e20 / 7]]))
    assert_exact(form, table, Rationals(np.array([-1e9 / 7, 0.1, -1e9 / 3])))


@FORMS
def test_many_unrelated_denominators(form):
    vector = Rationals.of([fmpq(1, 2**70 + number) for number in range(100)])
    assert_exact(form, Rationals(np.random.default_rng(0).standard_normal((100, 2))), vector)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_what_is_not_finite_is_refused(bad):
    with pytest.raises(ValueError, match="finite"):
        exact_image(Rationals(np.array([[bad], [1.0]])), Rationals(np.ones(2)))
    with pytest.raises(ValueError, match="finite"):
        exact_image(Rationals(np.ones((2, 1))), Rationals(np.array([1.0, bad])))


def test_a_vector_of_another_length_is_refused():
    with pytest.raises(ValueError, match="each row"):
        exact_image(Rationals(np.ones((3, 1))), Rationals(np.ones(2)))
