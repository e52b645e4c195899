import pytest

from verified.certificate.problem_json import Source, encode_source
from verified.data.files import read_rows
from verified.data.indexed import real_targets
from verified.data.options import ReadOptions

ARFF = "@relation r\n@attribute a real\n@attribute g {1,2}\n@attribute p real\n@data\n1,1,0.1\n2,2,-2.5\n"


@pytest.fixture
def rows_in(saved):
    return lambda content, **options: read_rows(saved(content), ReadOptions(**options))


def spelled(table):
    return [" ".join(map(str, row)) for row in table.dense().exact()]


@pytest.mark.parametrize(
    ("content", "options", "note"),
    [
        ("1,1,0.1\n2,2,-2.5\n", {}, "targets in column 3, chosen as the last; 2 features"),
        ("a;b;c\n1;1;0,1\n2;2;-2,5\n", {}, "targets in column 3 ('c'), chosen as the last; 2 features"),
        ("x,y,z\n1,1,0.1\n2,2,-2.5\n", {}, "targets in column 3 ('z'), chosen as the last; 2 features"),
        ("y,a,b\n0.1,1,1\n-2.5,2,2\n", {}, "targets in column 1 ('y'), chosen by its name; 2 features"),
        (
            "class,Target,y\n1,.1,1\n2,-2.5,2\n",
            {},
            "targets in column 2 ('Target'), chosen by its name; 2 features",
        ),
        ("p,target,b\n0.1,1,1\n-2.5,2,2\n", {"label_column": "p"}, "targets in column 1 ('p'); 2 features"),
        ("0.1 1:1 2:1\n-2.5 1:2 2:2\n", {}, "LIBSVM format"),
        ("0,1 1:1 2:1\n-2,5 1:2 2:2\n", {"decimal": ",", "format": "libsvm"}, "LIBSVM format"),
        (ARFF, {}, "targets in column 3 ('p'), chosen as the last; 2 features"),
    ],
)
def test_real_targets_are_found_and_exact(rows_in, content, options, note):
    rows = rows_in(content, targets="numbers", **options)
    assert spelled(real_targets(rows)) == ["1/10", "-5/2"]
    assert spelled(rows.features) == ["1 1", "2 2"]
    assert note in rows.notes


def test_a_text_column_is_a_feature_of_a_regression(rows_in):
    rows = rows_in("M,0.5,15\nF,0.25,7\nM,1,9\n", targets="numbers", one_hot=True)
    assert spelled(rows.features) == ["0 1 1/2", "1 0 1/4", "0 1 1"]
    assert spelled(real_targets(rows)) == ["15", "7", "9"]


def test_thousands_in_a_target_follow_the_decimal_mark(rows_in):
    rows = rows_in("a;p\n1;1.250\n2;2.000,5\n", targets="numbers", decimal=",")
    assert spelled(real_targets(rows)) == ["1250", "4001/2"]


def test_a_target_that_is_no_number_is_named(rows_in, refusal):
    text = "a,target\n1,2\n2,\n3,high\n"
    message = refusal(rows_in, text, targets="numbers", drop_incomplete=True)
    assert "line 4, column 2 ('target'): regression needs a number" in message
    assert refusal(real_targets, rows_in(text, drop_incomplete=True)).startswith("row 3: regression needs")


def test_two_usual_names_are_not_chosen_between(rows_in, refusal):
    assert "the targets could be in" in refusal(rows_in, "target,outcome\n1,2\n3,4\n", targets="numbers")


@pytest.mark.parametrize(
    "content",
    ["0.5,1\n2,0\n", "a,label,b\n0.5,,1\n2,x,0\n", "1:0.5 2:1\n1:2\n", "1 1:0.5 2:1\n1 1:2\n"],
)
def test_data_of_one_class_need_no_labels(rows_in, content):
    assert spelled(rows_in(content, targets="none").features) == ["1/2 1", "2 0"]


def test_a_certificate_does_not_record_what_the_labels_are():
    assert encode_source(Source(file="f", reading=ReadOptions(targets="numbers")), False) == {"file": "f"}


@pytest.mark.parametrize(
    ("label", "options", "cause"),
    [
        ("{}", {"label_column": "p"}, "the labels are 100 different numbers"),
        ("{}.5", {}, "the last column has 100 different numbers"),
        ("19{:02}-01-31", {}, "the labels are 100 different dates"),
        ("31.01.19{:02} 10:30", {"label_column": "2"}, "the labels are 100 different dates"),
    ],
)
def test_labels_that_look_like_regression(read, refusal, label, options, cause):
    text = "u,p\n" + "".join(f"{row / 4},{label.format(row)}\n" for row in range(100))
    message = refusal(read, text, **options)
    assert f"{cause}, so this looks like regression" in message
    assert "--classes" not in message


def test_many_numbered_classes_are_still_classes(read, refusal):
    text = "u,label\n" + "".join(f"{row / 4},{row % 26}\n" for row in range(100))
    assert refusal(read, text).endswith("--classes 0")
