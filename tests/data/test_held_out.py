import io

import numpy as np
import pytest
import scipy.io

from verified.arithmetic.numbers import to_rational
from verified.data.files import read_rows
from verified.data.held_out import read_like_training
from verified.data.indexed import by_index, class_numbers, real_targets
from verified.data.options import ReadOptions
from verified.errors import InputError
from verified.wording import with_flags

LIBSVM = "1 1:0.5 2:1\n0 1:2\n"
NAMED = "id,u,v,kind\n7,0.5,1,1\n9,2,0,0\n"
BARE = "0.5,1,1\n2,0,0\n"
CHOSEN = {"label_column": "kind", "ignore_columns": ("id",)}
GERMAN = "u;v;label\n0,5;1;1\n2;0;0\n"
ARFF = "@relation r\n@attribute u real\n@attribute v real\n@attribute c {0,1}\n@data\n"
POINTS = ["0 5/4 0", "0 3 1"]  # by index, from 0


def mat(**variables):
    file = io.BytesIO()
    scipy.io.savemat(file, variables)
    return file.getvalue()


@pytest.fixture
def held_out(tmp_path):
    def read(training, test, width=2, **options):
        for name, content in (("training", training), ("test", test)):
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        reading = ReadOptions(**options)
        return read_like_training(
            tmp_path / "test", reading, read_rows(tmp_path / "training", reading), width
        )

    return read


def points(result):
    return [" ".join(map(str, row)) for row in by_index(result.rows).dense().exact()]


@pytest.mark.parametrize(
    ("training", "options", "test"),
    [
        (LIBSVM, {}, "1.25,0\n3,1\n"),
        (LIBSVM, {}, ",a,b\n0,1.25,0\n1,3,1\n"),
        (LIBSVM, {"format": "libsvm"}, "a;b\n1,25;0\n3;1\n"),
        (LIBSVM, {}, "1:1.25\n1:3 2:1\n"),
        (LIBSVM, {}, ARFF + "1.25,0,?\n3,1,?\n"),
        (LIBSVM, {}, mat(X=np.array([[1.25, 0], [3, 1]]))),
        (NAMED, CHOSEN, "V,u\n0,1.25\n1,3\n"),
        (NAMED, CHOSEN, "id,u,v,kind,remark\n1,1.25,0,,a\n2,3,1,,b\n"),
        (NAMED, CHOSEN, "x,1.25,0\ny,3,1\n"),
        (BARE, {"label_column": "3"}, "1.25,0\n3,1\n"),
        (GERMAN, {}, "u;v\n1,250;0\n3;1\n"),
        (GERMAN, {"delimiter": ";", "decimal": ",", "header": True}, "1.25,0\n3,1\n"),
        (GERMAN.replace(";", "~"), {"delimiter": "~"}, "1,25~0\n3~1\n"),
        ("2019,2020,label\n0.5,1,1\n2,0,0\n", {"header": True}, "2019,2020\n1.25,0\n3,1\n"),
        (BARE, {"targets": "none", "label_column": "3"}, "1.25,0,1\n3,1,1\n"),
    ],
)
def test_points_without_labels(held_out, training, options, test):
    result = held_out(training, test, **options)
    assert points(result) == POINTS
    assert not result.labelled


@pytest.mark.parametrize(
    ("training", "options", "test"),
    [
        (LIBSVM, {}, "1 1:1.25\n0 1:3 2:1\n"),
        (LIBSVM, {}, "1.25,0,1\n3,1,0\n"),
        (LIBSVM, {}, "a,label,b\n1.25,1,0\n3,0,1\n"),
        (LIBSVM, {}, "class,a,b\n1,1.25,0\n0,3,1\n"),
        (LIBSVM, {}, ARFF + "1.25,0,1\n3,1,0\n"),
        (LIBSVM, {}, mat(A=np.array([[1.25, 0], [3, 1]]), b=[1, 0])),
        (NAMED, CHOSEN, "kind,v,u\n1,0,1.25\n0,1,3\n"),
        (NAMED, CHOSEN, "5,1.25,0,1\n6,3,1,0\n"),
        (NAMED, CHOSEN, "1 1:1.25\n0 1:3 2:1\n"),
        (NAMED, CHOSEN, "1 0:1.25\n0 0:3 1:1\n"),
        (BARE, {"label_column": "3"}, "u,v,w\n1.25,0,1\n3,1,0\n"),
        ("1,0.5,1\n0,2,0\n", {"label_column": "1"}, "1,1.25,0\n0,3,1\n"),
    ],
)
def test_points_with_labels(held_out, training, options, test):
    result = held_out(training, test, **options)
    assert points(result) == POINTS
    assert result.labelled
    assert class_numbers(result.rows, ["0", "1"]).tolist() == [1, 0]


def test_the_note_says_how(held_out):
    assert with_flags(held_out(LIBSVM, "1.25,0\n3,1\n").note) == (
        "the test points in test were read so: CSV format, separated by comma; no header; "
        "2 columns of features, by the model's width; no labels"
    )


def test_a_table_follows_the_indices_of_libsvm_data(held_out):
    assert points(held_out("1 0:1 1:2\n0 0:3\n", "5,6\n7,8\n")) == ["5 6", "7 8"]
    assert points(held_out("1 1:1 3:2\n0 1:3\n", "5,6,7\n7,8,9\n", width=1)) == ["0 5 6 7", "0 7 8 9"]
    assert points(held_out("1 1:1\n0 1:3\n", "x\n5\n7\n", width=1)) == ["0 5", "0 7"]


def test_categories_are_those_of_the_training_data(held_out, refusal):
    training = "c,u,label\nred,1,a\nblue,2,b\ngreen,3,a\n"
    assert points(held_out(training, "u,c\n5,RED\n6,green\n", 4, one_hot=True)) == ["0 0 0 1 5", "0 0 1 0 6"]
    message = refusal(held_out, training, "u,c\n5,red\n6,pink\n", 4, one_hot=True)
    assert "line 3, column 2 ('c'): 'pink' is none of the training data's values" in message


def test_real_targets(held_out):
    result = held_out("u;v;p\n0,5;1;2,5\n2;0;7\n", "1,25;0;0,1\n3;1;4\n", targets="numbers")
    assert points(result) == POINTS
    assert list(map(str, real_targets(result.rows).exact()[:, 0])) == ["1/10", "4"]


@pytest.mark.parametrize(
    ("training", "options", "test", "cause"),
    [
        (LIBSVM, {}, "1,1.25,0\n0,3,1\n", "could have labels in column 1 or labels in column 3"),
        (LIBSVM, {"targets": "numbers"}, "4,1.25,7\n5,3,8\n", "add a header that names the labels target"),
        (LIBSVM, {}, "4,1.25,7\n5,3,8\n", "one column too many for the model"),
        (LIBSVM, {}, "4,1.25,7,1\n5,3,8,0\n", "it has 4 columns, but the model needs 2 columns"),
        (LIBSVM, {}, "a,label\n1.25,0\n3,1\n", "one of them named as the labels"),
        (LIBSVM, {}, "4,1.25,seen\n5,3,seen\n", "none of its classes as labels in column 3"),
        (LIBSVM, {}, "1 1:2\n1:3\n", "line 2: the label is missing"),
        (LIBSVM, {}, "1.25,0\n3,\n4,1\n", "These options work: --drop-incomplete"),
        (NAMED, CHOSEN, "5,1.25,0\n6,3,1\n", "could have no labels or labels in column 3"),
        (NAMED, CHOSEN, "u,w,kind\n1,2,0\n", "it lacks 'v'"),
        (NAMED, CHOSEN, "u,v,v\n1,2,0\n", "more than one column is named 'v'"),
        (NAMED, CHOSEN, "1 0:1 2:1\n", "the indices run from 0 to 2"),
    ],
)
def test_what_is_ambiguous_or_does_not_fit_is_refused(held_out, refusal, training, options, test, cause):
    assert cause in refusal(held_out, training, test, **options)


@pytest.mark.parametrize("header", ["500,400", "400.0,500.0", "400,500,class"])
def test_a_header_of_numbers_that_is_not_the_training_files_is_no_test_point(held_out, header):
    rest = "\n1.5,2,1\n3,4,0\n" if "class" in header else "\n1.5,2\n3,4\n"
    with pytest.raises(InputError, match="may be a header"):
        held_out("400,500,label\n0.5,1,1\n2,0,0\n", header + rest, header=True)


def test_a_matlab_file_of_test_points_has_its_labels_where_the_training_file_has(held_out):
    X = np.arange(6.0).reshape(3, 2)
    both = mat(X=X, y=[1, 1, 2], z=[2, 1, 1])
    assert held_out(both, both, label_column="z").rows.labels == ["2", "1", "1"]
    assert not held_out(both, mat(X=X), label_column="z").labelled
    with pytest.raises(InputError, match="no vector"):
        held_out(both, both, label_column="zz", targets="none")
    targets = mat(X=X, y=[0.1, 0.2, 0.3])
    assert real_targets(held_out(targets, targets, targets="numbers").rows).exact()[0, 0] == to_rational(0.1)


@pytest.mark.parametrize(("test", "line"), [("NA\n0.25\n0.75\n", 1), ("0.25\n\n0.75\n", 2), ("x\n\n1\n", 2)])
def test_one_column_loses_no_missing_value_in_silence(held_out, test, line):
    with pytest.raises(InputError, match=f"line {line}"):
        held_out("0.5,1\n0.7,2\n0.9,1\n0.1,2\n", test, width=1)


def test_one_column_passes_over_its_first_line_only_as_a_name_and_says_so(held_out):
    training = "0.5,1\n0.7,2\n0.9,1\n0.1,2\n"
    assert "line 1 is the header: 'x1'" in with_flags(held_out(training, "x1\n0.25\n", width=1).note)
    with pytest.raises(InputError):
        held_out(training, "inf\n0.25\n", width=1)


def test_a_header_of_numbers_is_no_example_of_one_class(held_out):
    with pytest.raises(InputError, match="header"):
        held_out("2019,2020,label\n0.5,0.1,1\n0.7,0.2,1\n", BARE, targets="none", label_column="3")
