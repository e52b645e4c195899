import io

import numpy as np
import pytest
import scipy.io
from flint import fmpq
from scipy import sparse

from verified.data.files import read_rows
from verified.data.indexed import real_targets
from verified.data.options import ReadOptions

X = np.array([[0.5, 0], [2, 3], [0, 4]])
Y = np.array([1.0, -1, 1])


def mat(**variables):
    file = io.BytesIO()
    scipy.io.savemat(file, variables)
    return file.getvalue()


@pytest.mark.parametrize(
    ("variables", "options"),
    [
        ({"X": X, "y": Y}, {}),
        ({"X": X.astype(np.float32), "y": Y[:, None] > 0, "other": X, "w": Y}, {}),
        ({"X": sparse.csc_array(X), "Y": Y.astype(np.int8)}, {}),
        ({"x": X.T, "y": Y}, {}),
        ({"inst": X, "gnd": Y, "mean": [1, 2], "about": "text"}, {}),
        ({"X": X, "y": -Y, "truth": Y}, {"label_column": "truth"}),
        ({"X": np.column_stack([[7, 8, 9], X]), "y": Y}, {"ignore_columns": ("1",)}),
        ({"X": np.vstack([X, [np.nan, 1], [1, 1]]), "y": [*Y, 1, np.nan]}, {"drop_incomplete": True}),
    ],
)
def test_a_matrix_and_a_vector_are_examples(read, table, variables, options):
    assert table(read(mat(**variables), **options)) == ["1 1/2 0", "-1 2 3", "1 0 4"]


def test_a_target_is_its_binary_number(saved):
    rows = read_rows(saved(mat(X=X, y=[0.1, 5e-324, -3])), ReadOptions(targets="numbers"))
    expected = [fmpq(*(0.1).as_integer_ratio()), fmpq(1, 2**1074), -3]
    assert real_targets(rows).exact()[:, 0].tolist() == expected


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"X": X}, "no vector of real numbers has a label for each row of 'X'"),
        ({"X": X, "y": [1, 2, 3, 4]}, "y is 1 × 4, so it is no vector of labels for 3 × 2 features"),
        ({"A": X, "B": X, "y": Y}, "the features could be 'A', 'B'"),
        ({"X": X, "u": Y, "v": Y}, "These options work: --label-column u"),
        ({"Q": np.eye(3), "a": Y, "upper": 1}, "--problem"),
        ({"X": X * [1, np.nan], "y": Y}, "the value is missing"),
    ],
)
def test_refusals(read, refusal, variables, cause):
    assert cause in refusal(read, mat(**variables))
