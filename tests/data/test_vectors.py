import json
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from verified.data.vectors import read_order, read_points


def spelled(points):
    return [" ".join(map(str, point.exact())) for point in points]


@pytest.mark.parametrize(
    "text",
    ["0.1\n2\n0\n", "# alpha\r\n0.1 2 0", '"0.1",2,0,', "0.1;2;0", '[0.1, "2", 0]', "[[0.1], [2], [0]]"],
)
def test_one_point(saved, text):
    assert spelled(read_points(saved(text))) == ["1/10 2 0"]


@pytest.mark.parametrize("text", ["0.1\t2\n\n3\t4\n", "0.1, 2\n3, 4", "0.1,2\n3,4", "[[0.1, 2], [3, 4]]"])
def test_several_points(saved, text):
    assert spelled(read_points(saved(text))) == ["1/10 2", "3 4"]


def test_npy_holds_binary_values(tmp_path):
    np.save(tmp_path / "points.npy", np.asfortranarray([[0.1, 2], [3, 4]]))
    assert spelled(read_points(tmp_path / "points.npy")) == [f"{Fraction(0.1)} 2", "3 4"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,5\n0,25\n", "may be a decimal mark"),
        ("0,5;1\n2;0,25\n", "may be a decimal mark"),
        ("1 2\n3\n", "line 2 has 1 number, not 2"),
        ("1\n#DIV/0!\n3\n", "line 2, column 1"),
        ("1,,2\n", "line 1, column 2: the value is missing"),
        ("[1, NaN]", "list[1]"),
        ("[[1, 2], 3]", "list[1] does not have the length"),
        ("[[]]", "no numbers"),
        ("", "no numbers"),
    ],
)
def test_refused_points(saved, refusal, text, cause):
    assert cause in refusal(read_points, saved(text))


@given(st.integers(1, 8).flatmap(lambda size: st.permutations(range(size))), st.integers(0, 1))
def test_orders_round_trip(saved, order, base):
    entries = [entry + base for entry in order]
    for text in (json.dumps(entries), "\n".join(f"{entry:e}" for entry in entries), str(entries)[1:-1]):
        assert read_order(saved(text)) == tuple(order)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2 2", "entry 3 repeats 2"),
        ("0 1 3", "entry 3 is not a whole number from 0 to 2"),
        ("1 1.5", "entry 2 is not a whole number"),
        ("0 1\n1 0", "expected one order"),
    ],
)
def test_refused_orders(saved, refusal, text, cause):
    assert cause in refusal(read_order, saved(text))
