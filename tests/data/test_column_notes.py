import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from verified.data.arrays import examples_from_arrays
from verified.data.options import ReadOptions
from verified.wording import with_flags

RANDOM = np.random.default_rng(0)
COUNT = 30
NOISE = RANDOM.normal(size=(COUNT, 3))
LABELS = np.arange(COUNT) % 2


def notes_on(features):
    return examples_from_arrays(features, LABELS, reading=ReadOptions()).columns


@pytest.mark.parametrize(
    "name", ["id", "PassengerId", "RowNumber", "Serial No.", "row.names", "user_id", "Unnamed: 0"]
)
def test_the_name_of_an_identifier(name):
    assert notes_on(pd.DataFrame(NOISE, columns=["u", name, "v"])).identifiers.choices in [(name,), ("2",)]


def test_other_names():
    assert notes_on(pd.DataFrame(NOISE, columns=["lipid", "GRID", "number of rooms"])).identifiers is None


@pytest.mark.parametrize(
    ("values", "place", "noted"),
    [
        (np.arange(COUNT), 2, True),
        (RANDOM.permutation(COUNT) + 101, 3, True),
        (np.cumsum(RANDOM.integers(1, 9, COUNT)), 1, True),
        (RANDOM.integers(10**4, 10**8, COUNT), 0, True),
        (RANDOM.integers(10**4, 10**5, COUNT), 2, False),
        (np.sort(RANDOM.integers(18, 40, COUNT)), 0, False),
        (np.arange(COUNT) + 0.5, 0, False),
    ],
)
def test_the_values_of_an_identifier(values, place, noted):
    identifiers = notes_on(np.insert(NOISE, place, values, axis=1)).identifiers
    assert (identifiers and identifiers.choices) == ((str(place + 1),) if noted else None)


def test_scales():
    assert notes_on(NOISE * [1, 5, 20]).scale_note() == []
    (note,) = map(with_flags, notes_on(NOISE * [1, 30, 900]).scale_note())
    assert "differ widely" in note and "column 3" in note and "--scale" in note and "--ignore" not in note
    for form in (np.asarray, sparse.csr_array):
        (note,) = map(with_flags, notes_on(form(np.insert(NOISE * [1, -1e6, 1], 0, 0, axis=1))).scale_note())
        assert "dwarfed by column 3 " in note and note.endswith("--ignore-columns 3")


def test_no_flag_is_offered_where_it_does_not_apply(read):
    (note,) = map(with_flags, read("1 1:1 4:1e7\n-1 1:2 4:3e7\n").columns.scale_note())
    assert "index 4" in note and "--scale" in note and "--ignore-columns" not in note
    assert read("1e9,0,a\n0,1,b\n", kernel_matrix=True).columns.scale_note() == []
