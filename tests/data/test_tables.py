"""Tables as people have them: each kind of fault, its refusal, and the result of following the refusal."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.reference_data import shared_file
from verified.data import limits
from verified.data.arrays import examples_from_arrays
from verified.data.files import read_examples, read_rows
from verified.data.messages import Fixable
from verified.data.options import ReadOptions
from verified.errors import InputError
from verified.wording import with_flags

FOUR = ["1 3/2 2", "-1 1/2 1", "1 5/2 1/2", "-1 1/4 3"]


def fixable(function, *arguments, **options):
    with pytest.raises(Fixable) as caught:
        function(*arguments, **options)
    return caught.value


def case(name, **options):
    return read_examples(shared_file(f"cases/{name}"), ReadOptions(**options))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("r_write_table.csv", {"classes": ("a",)}),
        ("single_quotes.csv", {"classes": ("1",)}),
        ("toy.arff", {}),
        ("footer.csv", {"drop_incomplete": True}),
        ("row_names.csv", {"ignore_columns": ("row.names",)}),
    ],
)
def test_the_reference_cases_hold_the_same_four_examples(table, name, options):
    assert table(case(name, **options)) == FOUR


def test_the_reference_cases_are_refused_or_noted_rightly():
    assert case("single_quotes.csv").class_names == ("-1", "1")
    assert "identifier: column 1 ('row.names')" in with_flags(case("row_names.csv").notes[-1])

    loaded = case("id_no_header.csv")
    (note,) = map(with_flags, loaded.columns.scale_note())
    assert "identifier: column 1 " in with_flags(loaded.notes[-1])
    assert "dwarfed by column 1 " in note and "--scale" in note and note.endswith("--ignore-columns 1")

    error = fixable(case, "one_missing.csv")
    assert "--drop-incomplete or --ignore-columns" in with_flags(error.message)
    assert error.remedy == {"drop_incomplete": True}
    loaded = case("one_missing.csv", **error.remedy)
    assert loaded.rows == (0, 2, 3, 4) and "left out 1 incomplete row of 5: line 3" in loaded.notes

    error = fixable(case, "footer.csv")
    assert [with_flags(cause.message) for cause in error.causes] == [
        "line 6 looks like a footer (see --drop-incomplete)"
    ]

    error = fixable(case, "mixed_columns.csv")
    assert all(f"('{name}'): " in str(error) for name in ("name", "sex", "age", "port"))
    assert case("mixed_columns.csv", **error.remedy).class_names == ("0", "1")


def test_one_refusal_lists_every_fault_and_its_remedy_gives_what_pandas_gives(read, passengers):
    error = fixable(read, passengers.to_csv(index=False))
    assert error.remedy == {
        "label_column": "Survived",
        "ignore_columns": ("Cabin", "Name", "Ticket", "PassengerId"),
        "drop_incomplete": True,
        "one_hot": True,
    }
    assert all(f"('{name}')" in str(error) for name in passengers.columns.drop(["Fare"]))
    assert with_flags(error.message).endswith("PassengerId --drop-incomplete --one-hot")
    assert str(pickle.loads(pickle.dumps(error))) == str(error)

    kept = passengers.drop(columns=list(error.remedy["ignore_columns"])).dropna()
    dummies = pd.concat([pd.get_dummies(kept[[name]]) for name in kept.columns[1:]], axis=1)
    loaded = read(passengers.to_csv(index=False), **error.remedy)
    assert loaded.examples.digest == examples_from_arrays(dummies, kept["Survived"]).examples.digest
    assert loaded.rows == tuple(kept.index)

    features, labels = passengers.drop(columns="Survived"), passengers["Survived"]
    error = fixable(examples_from_arrays, features, labels, reading=ReadOptions())
    assert str(error).endswith("'Ticket', 'PassengerId'], drop_incomplete=True, one_hot=True")
    from_frame = examples_from_arrays(features, labels, reading=ReadOptions(**error.remedy))
    assert (from_frame.examples.digest, from_frame.rows) == (loaded.examples.digest, loaded.rows)


def test_a_caller_without_options_is_offered_none(passengers, refusal):
    assert "--" not in refusal(examples_from_arrays, passengers, passengers["Survived"])


@pytest.mark.parametrize("given", [{}, {"one_hot": True}, {"drop_incomplete": True}])
def test_each_flag_does_only_its_own_job(read, given):
    error = fixable(read, "u,colour,label\n1,red,a\n2,red,b\n,blue,a\n4,blue,b\n", **given)
    assert error.remedy | given == {"one_hot": True, "drop_incomplete": True}


@given(st.permutations(["red,1,a", "Blue,2,b", "green,3,a", "RED,4,b", "'green',5,a"]))
def test_categories_do_not_depend_on_the_order_of_the_rows(read, table, rows):
    loaded = read("\n".join(["colour,u,label", *rows]), one_hot=True)
    assert set(table(loaded)) == {"-1 0 0 1 1", "1 1 0 0 2", "-1 0 1 0 3", "1 0 0 1 4", "-1 0 1 0 5"}


def test_the_limit_on_categories(read):
    def text(count):
        return "town,u,label\n" + "".join(f"t{n % count},{n}.5,{n % 2}\n" for n in range(300))

    most = limits.MAX_CATEGORIES
    assert read(text(most), one_hot=True).examples.features.shape == (300, most + 1)
    error = fixable(read, text(most + 1), one_hot=True)
    assert "limit of 100 categories" in str(error) and error.remedy == {"ignore_columns": ("town",)}


@pytest.mark.parametrize(
    ("cells", "encoded"),
    [
        ("2 3 5more 4 5more 2", True),
        ("2 3 3o 4 3 2", False),
        ("0.5 1.5 low 2.5 low 0.5", False),
        ("1 inf 1 inf 2 2", False),
    ],
)
def test_a_stray_word_does_not_turn_measurements_into_categories(read, cells, encoded):
    text = "u,v,label\n" + "".join(f"{cell},7,{n % 2}\n" for n, cell in enumerate(cells.split()))
    if encoded:
        assert read(text, one_hot=True).examples.features.shape == (6, 5)
    else:
        assert fixable(read, text, one_hot=True).remedy == {"ignore_columns": ("u",)}


def test_a_table_of_categories_alone(read, table):
    loaded = read("p,x,s\ne,x,y\ne,b,s\np,x,y\n", label_column="1", one_hot=True)
    assert table(loaded) == ["1 0 1 1 0", "-1 0 1 0 1", "-1 1 0 1 0", "1 0 1 0 1"]


def test_one_hot_does_not_take_the_only_text_column_for_the_labels(read):
    text = "age,lived,sex,fare\n22,0,m,7.5\n38,1,f,71\n26,1,f,8\n35,0,m,9\n"
    assert "could be in column 2 ('lived'), column 3 ('sex')" in str(fixable(read, text, one_hot=True))


@pytest.mark.parametrize(
    "footer", ["Source: a survey", ",,made by us", "Total,4.75,", "n = 4,,\nSee notes,,"]
)
def test_footers(read, table, footer):
    text = f"x,y,kind\n1.5,2,b\n0.5,1,a\n2.5,0.5,b\n0.25,3,a\n\n{footer}\n"
    assert "line 7" in str(fixable(read, text))
    assert table(read(text, drop_incomplete=True)) == FOUR


def test_dropping_rows_is_not_suggested_at_the_cost_of_a_class(read):
    assert fixable(read, "u,v,label\n1,5,a\n2,6,a\n3,7,a\n4,,b\n").remedy == {"ignore_columns": ("v",)}


def test_a_refusal_offers_no_flags_that_fail(read, refusal):
    message = refusal(read, "u,v,label\n1,5,a\n2,?,a\n3,7,a\n")
    assert "only one class" in message and "These options work" not in message


def test_incomplete_rows_of_other_forms(read, table):
    assert read("1 1:nan\n1 1:2\n-1 2:3\n", drop_incomplete=True).rows == (1, 2)
    dropping = ReadOptions(drop_incomplete=True)
    for features in (np.array([[np.nan], [2], [3], [4]]), np.ma.masked_equal([[1], [2], [3], [4]], 1)):
        loaded = examples_from_arrays(features, [0, 1, None, 0], reading=dropping)
        assert table(loaded) == ["1 2", "-1 4"] and loaded.row_count == 4
        assert "left out 2 incomplete rows of 4: positions 0, 2" in loaded.notes
    kernel = read("4,1,2,a\n1,5,3,\n2,3,6,b\n", kernel_matrix=True, drop_incomplete=True)
    assert table(kernel) == ["-1 4 2", "1 2 6"]


@pytest.mark.parametrize("delimiter", [" ", "\t", ","])
@pytest.mark.parametrize("names", [['"7"', '"2"', '"9"', '"4"'], "1234", ["ann", "bob", "cy", "di"]])
def test_r_tables(read, table, delimiter, names):
    rows = map("{} {}".format, names, ["1.5 2 b", "0.5 1 a", "2.5 0.5 b", "0.25 3 a"])
    text = "\n".join(['"x" "y" "kind"', *rows]).replace(" ", delimiter)
    assert table(read(text)) == table(read(text, label_column="kind")) == FOUR
    assert table(read((text + "\n").replace("\n", delimiter + "\n"))) == FOUR


def test_single_quotes_come_off_unless_they_tell_classes_apart(read):
    for chosen in ("1", "'1'"):
        assert read("5,'1'\n6,'-1'\n7,'2'\n", classes=(chosen,)).examples.labels.tolist() == [1, -1, -1]
    assert read("5,'a'\n6,a\n7,b\n8,a\n", classes=("a",)).examples.labels.tolist() == [-1, 1, -1, 1]


def test_a_kernel_with_text_labels_needs_no_flag(read, table):
    loaded = read("yes,2,1,1\nno,1,1,0\nno,1,0,1\n", kernel_matrix=True)
    assert table(loaded) == ["1 2 1 1", "-1 1 1 0", "-1 1 0 1"]


def test_a_time_of_day_is_not_a_libsvm_pair(read):
    text = "2024-05-01 10:30,1.5,a\n2024-05-01 11:30,2.5,b\n2024-05-02 10:30,3,a\n2024-05-03 09:00,4,b\n"
    assert fixable(read, text).remedy == {"label_column": "3", "ignore_columns": ("1",)}


def test_a_column_can_be_chosen_among_names_that_are_numbers(read, table):
    assert table(read("0,1,2\n5,6,0\n7,8,1\n", header=True, label_column="#3")) == ["-1 5 6", "1 7 8"]
    frame = pd.DataFrame([[5, 6], [7, 8]])
    for features, left in ((frame, ["-1 5", "1 7"]), (frame.to_numpy(), ["-1 6", "1 8"])):
        assert (
            table(examples_from_arrays(features, [0, 1], reading=ReadOptions(ignore_columns=("1",)))) == left
        )


def test_rows_keep_every_class_and_index(saved):
    rows = read_rows(saved("1 2:0 7:1\n2 3:1\n3 7:2\n"))
    assert (rows.labels, rows.indices, rows.features.shape) == (["1", "2", "3"], [2, 3, 7], (3, 3))


CELLS = st.sampled_from(["", "?", "0", "1", "2.5", "1,200", "red", "blue", "-x", "it's"])


@settings(max_examples=150)
@given(st.lists(st.lists(CELLS, min_size=2, max_size=3), min_size=3, max_size=7), st.booleans())
def test_every_remedy_works(read, rows, has_header):
    lines = [";".join([*cells, "ab"[number % 2]][::-1]) for number, cells in enumerate(rows)]
    text = "\n".join(["label;u;v;w"] * has_header + lines)
    try:
        read(text)
    except Fixable as error:
        assert set(read(text, **error.remedy).examples.labels) == {-1, 1}
    except InputError as error:
        assert "These options work" not in str(error)


@pytest.mark.parametrize("error", ["#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#ZAHL!", "#¡DIV/0!", "Err:502"])
def test_a_failed_formula_is_a_missing_value(read, refusal, error):
    text = f"u,v,label\n1,2,a\n3,{error},b\n5,6,b\n7,9,a\n"
    assert refusal(read, text).endswith("These options work: --drop-incomplete")
    assert read(text, drop_incomplete=True).rows == (0, 2, 3)
