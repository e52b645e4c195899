"""Packed arrays keep every number exactly, and a table's digest depends on its shape and numbers alone."""

import base64
import hashlib
import json

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from verified.arithmetic.rationals import Rationals
from verified.arithmetic.sparse import SparseRationals
from verified.certificate.packing import pack, pack_table, table_digest, unpack, unpack_indices, unpack_table
from verified.errors import InputError

numbers = st.floats(allow_nan=False, allow_infinity=False) | st.integers(-(2**70), 2**70) | st.fractions()


def packed(code, entries, **more):
    content = base64.b64encode(np.array(entries, dtype=code).tobytes()).decode()
    return {"type": code, "bytes": content, **more}


@given(st.lists(numbers, max_size=6))
def test_any_vector_comes_back_exactly(values):
    vector = Rationals.of(values)
    assert unpack(json.loads(json.dumps(pack(vector)))).exact().tolist() == vector.exact().tolist()


@pytest.mark.parametrize(
    ("last", "name"),
    [
        (255, "uint8"),
        (-0.0, "uint8"),
        (256, "int16"),
        (-1, "int16"),
        (2**15, "int32"),
        (2**31, "float32"),
        (0.5, "float32"),
        (2**31 + 1, "float64"),
        (0.1, "float64"),
        (5e-324, "float64"),
    ],
)
def test_the_narrowest_type_is_chosen_by_every_entry_however_late(last, name):
    floats = np.append(np.ones(3000), last)
    assert pack(Rationals(floats))["type"] == name
    assert np.array_equal(unpack(pack(Rationals(floats))).nearest, floats)


def tables():
    random = np.random.default_rng(0)
    for shape, share in (((5, 3), 0.8), ((40, 30), 0.01), ((4, 900), 0.05), ((3, 2), 0)):
        wholes = random.integers(1, 9, shape) * (random.random(shape) < share)
        yield Rationals.of(wholes / 8)
        yield Rationals.of(wholes).mapped(lambda each: each / 10)


@pytest.mark.parametrize("table", list(tables()))
def test_a_table_comes_back_exactly_and_has_one_digest_however_it_is_held(table):
    again = unpack_table(json.loads(json.dumps(pack_table(table))), table.shape)
    assert np.array_equal(again.dense().exact(), table.exact())
    forms = [
        again,
        Rationals.of(table.exact().tolist()),
        SparseRationals.of(table),
        table.transposed().transposed(),
    ]
    if table.fractions is None:
        forms.append(Rationals(np.asfortranarray(np.where(table.nearest == 0, -0.0, table.nearest))))
    assert {table_digest(each) for each in forms} == {table_digest(table)}


def test_any_other_shape_place_or_number_gives_another_digest():
    def lonely(row, column, value, shape=(20, 20)):
        cells = np.zeros(shape, dtype=object)
        cells[row, column] = value
        return cells.tolist()

    near_one = 1 + fmpq(1, 10**30)
    cells = [[[1, 2]], [[1], [2]], [[2, 1]], [[1, 2, 0]], [[near_one, 2]], [[near_one, 3]], [[2, near_one]]]
    cells += [lonely(0, 0, 1), lonely(0, 1, 1), lonely(1, 0, 1), lonely(0, 0, 2), lonely(0, 0, near_one)]
    cells += [lonely(0, 0, 1, (20, 21)), [[1.0 + 2**-23]], [[0x3F800001]]]  # the last two have the same bytes
    assert len({table_digest(Rationals.of(each)) for each in cells}) == len(cells)


def test_the_digest_is_of_the_shape_and_then_of_each_part():
    expected = hashlib.sha256(b"1 2\nentries uint8 2 0.1 2\n\x01\x00").hexdigest()
    assert table_digest(Rationals.of([["2", "0.1"]])) == expected


@pytest.mark.parametrize(
    ("read", "given", "cause"),
    [
        (unpack, {"type": "uint8", "bytes": "AA=*="}, "base64"),
        (unpack, {"type": "int32", "bytes": "AAA="}, "whole entries"),
        (unpack, packed("float64", [np.nan]), "not a finite number"),
        (unpack, packed("float32", [np.inf]), "not a finite number"),
        (unpack, packed("uint8", [1], values=["1/3"]), "past its values"),
        (unpack, packed("int16", [-1], values=["1/3"]), "whole numbers"),
        (unpack_indices, packed("uint8", [0], values=["1"]), "no values"),
        (unpack_indices, packed("float32", [0.5]), "whole numbers"),
        (unpack_indices, packed("float64", [np.nan]), "whole numbers"),
        (unpack_indices, packed("float64", [2.0**63]), "whole numbers"),
    ],
)
def test_a_malformed_array_is_refused(read, given, cause):
    with pytest.raises(InputError, match=cause):
        read(given)


@pytest.mark.parametrize(
    "parts",
    [
        {"entries": [1, 2, 3]},
        {"entries": [1, 2], "lengths": [2], "columns": [0, 1]},
        {"entries": [1, 2], "lengths": [2, 1], "columns": [0, 1]},
        {"entries": [1, 2], "lengths": [2, 0], "columns": [0]},
        {"entries": [1, 2], "lengths": [2, 0], "columns": [1, 1]},
        {"entries": [1, 2], "lengths": [2, 0], "columns": [0, 2]},
    ],
)
def test_a_malformed_table_is_refused(parts):
    with pytest.raises(InputError):
        unpack_table({name: packed("uint8", each) for name, each in parts.items()}, (2, 2))
