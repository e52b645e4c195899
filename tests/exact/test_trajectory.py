from dataclasses import replace
from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exact.trajectory import Run, matches_closed_forms, parse_delta, run
from verified.errors import InputError


def test_the_run_at_one_quarter():
    # The gaps are 1/5, 27/160, 17/160, 7/160, 1/800 and 0.
    assert run(F(1, 4)) == Run(F(5, 32), 3, 5)


@given(st.fractions(F(1, 200), F(1, 4), max_denominator=10**6))
def test_runs_match_the_closed_forms(delta):
    assert matches_closed_forms(delta, run(delta))


@pytest.mark.parametrize(
    "change",
    [
        {"first_decrease": F(1, 6)},
        {"sweeps_to_halve": 1},
        {"sweeps_to_optimizer": 4},
        {"sweeps_to_optimizer": 6},
    ],
)
def test_a_wrong_run_does_not_match(change):
    assert not matches_closed_forms(F(1, 4), replace(run(F(1, 4)), **change))


@pytest.mark.parametrize("text", ["1/10000", "0.0001", ".0001", "1e-4", "2/20000"])
def test_delta_is_read_exactly(text):
    assert parse_delta(text) == F(1, 10000)


@pytest.mark.parametrize(
    "text",
    ["", "0", "-0.1", "0.26", "1/10001", "1/0", "nan", "1e-999999999", "0.1\n", "0." + "1" * 30, "2**-3"],
)
def test_a_bad_delta_is_refused(text):
    with pytest.raises(InputError, match="delta must"):
        parse_delta(text)
