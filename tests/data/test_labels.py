import pytest

THREE = "10 1:1\n9 2:2\n2 1:3\n10.0 1:4\n"


def test_the_greater_number_or_later_text_is_positive(read):
    assert read("10 1:1\n9 1:2\n").class_names == ("9", "10")
    assert read("1,Spam\n2,ham\n").class_names == ("ham", "Spam")


def test_one_class_against_the_rest(read, table):
    loaded = read(THREE, classes=("9.0",))
    assert table(loaded) == ["-1 1 0", "1 0 2", "-1 3 0", "-1 4 0"]
    assert loaded.class_names == ("the rest", "9")


def test_a_pair_reports_the_examples_left_out(read, table):
    loaded = read(THREE, classes=("2", "10"))
    assert table(loaded) == ["-1 1", "1 3", "-1 4"]
    assert (loaded.rows, loaded.class_names) == ((0, 2, 3), ("10", "2"))
    assert "left out 1 example labelled '9'" in loaded.notes


@pytest.mark.parametrize(
    ("classes", "cause"),
    [(None, "3 classes: '2', '9', '10'"), (("7",), "names '7'"), (("2", "2.0"), "the same class twice")],
)
def test_unsettled_classes(read, refusal, classes, cause):
    assert cause in refusal(read, THREE, classes=classes)


def test_one_class_only(read, refusal):
    assert "only one class" in refusal(read, "1 1:1\n+1 1:2\n")


def test_a_missing_value_mark_is_a_class_only_when_named(read, refusal):
    text = "5,EU\n6,EU\n7,NA\n"
    assert "line 3, column 2: the label is missing" in refusal(read, text)
    assert read(text, classes=("NA",)).class_names == ("EU", "NA")


def test_the_row_count_includes_the_examples_left_out(read):
    loaded = read("u,label\n1,a\n2,b\n3,c\n4,c\n", classes=("a", "b"))
    assert (loaded.rows, loaded.row_count) == ((0, 1), 4)
