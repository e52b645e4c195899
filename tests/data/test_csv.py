import pytest

from tests.support.reference_data import shared_file
from verified.data.files import read_examples
from verified.wording import with_flags

EXPECTED = ["1 1/2 1200", "-1 -5/4 3", "1 7 0"]


@pytest.mark.parametrize(
    "content",
    [
        "0.5,1200,yes\n-1.25,3,no\n7,0,yes\n",
        "yes\t0.5\t1200\nno\t-1.25\t3\nyes\t7\t0",
        " 0.5   1200  yes\n-1.25 3 no \n7 0 yes\n",
        "0.5, 1200, Yes \n-1.25, 3, NO\n7, 0, \u200byes\n",
        "0.5,1200,1.0\n-1.25,3,0\n7,0,+1\n",
        "0,5;1200;1,0\n-1,25;3;0\n7;0;1\n",
        '"0,5","1200","yes, sir"\n"-1,25","3","no"\n"7","0","yes, sir"\n',
        "Trial 7, May;;\n;;\nu;v;kind\n0,5;1200;yes\n;;\n-1,25;3;no\n7;0;yes\n",
        "Year,2024\nu,v,kind\n0.5,1200,yes\n-1.25,3,no\n7,0,yes\n",
        "sep=|\nu|v|kind\n0.5|1200|yes\n-1.25|3|no\n7|0|yes\n",
        "# u v kind\n0.5 1200 1\n-1.25 3 0\n7 0 1\n",
        ',"width\nin cm",,Class,v,\n,0.5,,2,1200,\n,-1.25,,1,3,\n,7,,2,0,\n',
        ",u,v,kind\n4,0.5,1200,yes\n0,-1.25,3,no\n2,7,0,yes\n",
        "größe,v,art\n0.5,1200,süß\n-1.25,3,herb\n7,0,SÜSS\n".encode("cp1252"),
    ],
)
def test_forms_that_need_no_option(read, table, content):
    assert table(read(content)) == EXPECTED


@pytest.mark.parametrize(
    ("content", "flag", "options"),
    [
        ("0,1,2\n0.5,1200,2\n-1.25,3,1\n7,0,2\n", "--header", {"header": True}),
        ("0,1,0\n0.5,1200,1\n-1.25,3,0\n7,0,1\n", "--header", {"header": True}),
        ("400,410,kind\n0.5,1200,b\n-1.25,3,a\n7,0,b\n", "--classes", {"label_column": "Kind"}),
        ('0.5,"1,200",b\n-1.25,3,a\n7,0,b\n', "--decimal", {"decimal": "."}),
        ("0,5;1.200;b\n-1,25;3;a\n7;0;b\n", "--decimal", {"decimal": ","}),
        ("0,5;1\xa0200;b\n-1,25;3;a\n7;0;b\n", "--decimal", {"decimal": ","}),
        ("0.5~1200~b\n-1.25~3~a\n7~0~b\n", "--delimiter", {"delimiter": "~"}),
        ("0,5 1200 b\n-1,25 3 a\n7 0 b\n", "--delimiter", {"delimiter": "space"}),
        ("0.5,1200,Ѓ\n-1.25,3,Ђ\n7,0,Ѓ\n".encode("cp1251"), "--encoding", {"encoding": "cp1251"}),
    ],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(read, table, refusal, content, flag, options):
    assert flag in refusal(read, content)
    assert table(read(content, **options)) == EXPECTED


@pytest.mark.parametrize(("cell", "point", "comma"), [("1.250", "5/4", "1250"), ("1,250", "1250", "5/4")])
@pytest.mark.parametrize("delimiter", ";\t")
def test_three_digits_after_a_mark_are_not_guessed(read, table, refusal, delimiter, cell, point, comma):
    text = f"2{delimiter}a\n{cell}{delimiter}b\n"
    assert "line 2, column 1" in refusal(read, text)
    assert table(read(text, decimal="."))[1] == f"1 {point}"
    assert table(read(text, decimal=","))[1] == f"1 {comma}"


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1,,a", "line 4, column 2 ('v'): the value is missing"),
        ("NaN,2,a", "line 4, column 1 ('u'): the value is missing ('NaN')"),
        ("1,red,a", "line 4, column 2 ('v'): 'red' is not a finite number"),
        ("1,2,?", "line 4, column 3 ('kind'): the label is missing"),
        ("1,2", "line 4: the row is too short"),
        ("1,2,", "line 4, column 3 ('kind'): the label is missing"),
        ("1,2,a,5", "line 4, column 4: the row is too long"),
        ('1,2,"a\n3,4,b"', "line 4: a quote that opens here"),
        ('"1"0,2,a', "line 4: a quote is out of place"),
        ("u,v,kind", "line 4 repeats the header"),
        ("\x1b[2J,2,a", "'\\x1b[2J' is not"),
    ],
)
def test_refusals_name_the_line_the_column_and_the_cause(read, refusal, row, cause):
    assert cause in refusal(read, f"u,v,kind\n0.5,2,a\n3,4,b\n{row}\n5,6,a\n")


@pytest.mark.parametrize("first", ["?,?,a", "?,?,c", "x,y,a", "1.5x,2,a", "a", "1,2", "1;2;a", "#N/A,2,a"])
def test_a_damaged_first_example_is_not_taken_for_a_header_or_a_title(read, refusal, first):
    assert "line 1" in refusal(read, f"{first}\n0.5,2,a\n3,4,b\n5,6,a\n")


def test_a_short_header_does_not_cost_an_example(read, refusal):
    assert "line 1" in refusal(read, "u,kind\n0,5,a\n3,4,b\n5,6,a\n", header=True)


def test_a_header_of_numbers_does_not_join_the_rest(read, refusal):
    assert "--no-header" in refusal(read, "400,410,kind\n1,5,a\n3,4,b\n5,6,a\n", classes=("a",))


def test_no_header_keeps_a_row_that_counts(read, table):
    assert table(read("0,1,2\n5,6,1\n7,8,2\n", header=False))[0] == "1 0 1"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,0.5,1\n1,0.7,1\n1,0.9,0\n", "could be in column 1, column 3"),
        ("".join(f"{n}.5,{n % 2},{n % 3}\n" for n in range(9)), "could be in column 2, column 3"),
        ("0.1,0.2\n0.3,0.4\n0.5,0.6\n", "no column has just two values"),
        ("sex,age,lived\nm,22,0\nf,38,1\nf,26,1\n", "line 2, column 1 ('sex'): text"),
        ("sex,age,label\nm,22,2\nf,38,4\n", "line 2, column 1 ('sex'): text"),
        ("sex,age,stage\nm,22,2\nf,38,4\nf,26,4\nm,31,2\n", "line 2, column 1 ('sex'): text"),
        ("a,1,ann\nb,2,bob\na,3,cy\n", "line 1, column 3: text"),
        (",u,kind\n0.5,1,a\n0.7,2,b\n", "column 1 has no name"),
        ("u,v,kind\n", "no examples"),
        (" \n\n", "empty"),
    ],
)
def test_unsettled_tables(read, refusal, text, cause):
    assert cause in refusal(read, text)


def test_the_label_column_by_name_or_number(read, table, refusal):
    text = "p,q,1\n0,5,7\n1,5,8\n1,6,9\n"
    assert table(read(text, label_column="p")) == ["-1 5 7", "1 5 8", "1 6 9"]
    assert table(read(text, label_column="2", header=True)) == ["-1 0 7", "-1 1 8", "1 1 9"]
    assert "fits more than one" in refusal(read, text, label_column="1", header=True)
    assert "from 1 to 3 or one of 'p', 'q', '1'" in refusal(read, text, label_column="r")


def test_the_notes_say_how_the_file_was_read(read):
    notes = read("Trial\nid;u;kind\n1;0,5;A\n;;\n2;1;b\n3;2;a\n".encode("utf-16")).notes
    assert tuple(map(with_flags, notes)) == (
        "text decoded as utf-16",
        "CSV format, separated by semicolon",
        "passed over 1 row of empty cells",
        "line 1 is a title: 'Trial'",
        "line 2 is the header",
        "decimal commas",
        "labels in column 3 ('kind'); 2 features",
        "the labels 'A', 'a' are one class",
        "+1 is 'b' (1 example); -1 is 'A' (2)",
        "read as a feature, though it looks like an identifier: column 1 ('id') "
        "(if it is one, leave out with --ignore-columns id)",
    )


def test_the_original_sonar_table():
    loaded = read_examples(shared_file("data/sonar.all-data"))
    assert loaded.examples.features.shape == (208, 60)
    assert loaded.class_names == ("M", "R")
    assert (loaded.examples.labels == 1).sum() == 97


def test_a_stray_quote_among_tabs_gives_a_printable_message(read, refusal):
    assert "line 2: a quote" in refusal(read, '1\ta\n"2"0\tb\n')


def test_ditto_marks_do_not_swallow_a_row(read, refusal):
    text = 'u,v,kind\n1,2,a\n3,4,b\n5,6,"\n7,8,"\n9,1,c\n'
    assert "line 4: a quote that opens here" in refusal(read, text, classes=("a",))
    text = 'u,kind,remarks\n1,a,odd\n3,b,"\n5,a,"\n7,b,\n'
    assert "line 3: a quote that opens here" in refusal(read, text, ignore_columns=("remarks",))


@pytest.mark.parametrize(("label", "cause"), [("-1", "not a number from 1 to 3"), ("R", "--no-header")])
def test_a_class_given_as_the_label_column_does_not_cost_the_first_example(read, refusal, label, cause):
    assert cause in refusal(read, f"0.5,2,{label}\n3,4,1\n5,6,{label}\n7,1,1\n", label_column=label)


@pytest.mark.parametrize(
    ("content", "spare"),
    [
        ('u,v,kind,Remarks\n0.5,1200,yes,\n-1.25,3,no,"odd, redo"\n7,0,yes,\n', ("remarks",)),
        ("name,u,v,kind,remarks\nann,0.5,1200,yes,?\nbob,-1.25,3,no,\n,7,0,yes,3\n", ("name", "5")),
        ("u,v,kind,\n0.5,1200,yes,new\n-1.25,3,no,old\n7,0,yes,\n", ("4",)),
        ("Year,2024,May\nu,v,kind,\n0.5,1200,yes,\n-1.25,3,no,\n7,0,yes,new\n", ("4",)),
        ("u,v,kind\n0.5,1200,yes,\n-1.25,3,no,\n7,0,yes,new\n", ("4",)),
        ("0.5,1200,yes,\n-1.25,3,no,old\n7,0,yes,new\n", ("4",)),
        ("day;u;v;kind\n1.5.2024;0,5;1200;yes\n2.5.2024;-1,25;3;no\n3.5.2024;7;0;yes\n", ("day",)),
        (",u,v,kind\n0,0.5,1200,yes\n0,-1.25,3,no\n1,7,0,yes\n", ("1",)),
        (",u,v,class,kind\n0,0.5,1200,1,yes\n1,-1.25,3,1,no\n2,7,0,2,yes\n", ("class",)),
    ],
)
def test_spare_columns_are_left_out_on_request(read, table, content, spare):
    loaded = read(content, ignore_columns=spare)
    assert table(loaded) == EXPECTED
    assert sum(note.startswith("ignored column") for note in loaded.notes) == 1


@pytest.mark.parametrize(
    "text",
    [
        "name,u,label\nann,1,a\nbob,2,b\n",
        "name,u,kind\nann,1,a\nbob,2,b\ncy,3,a\n",
        "u,label,remarks\n1,a,\n2,b,odd\n",
    ],
)
def test_a_spare_column_is_refused_with_the_flag_for_it(read, refusal, text):
    assert "--ignore-columns" in refusal(read, text)


@pytest.mark.parametrize(
    ("row", "options", "cause"),
    [
        ("5,1", {"ignore_columns": ("note",)}, "line 4: the row is too short"),
        (",,late", {"ignore_columns": ("note",)}, "line 4, column 2 ('label'): the label is missing"),
        ("5,1,x", {"ignore_columns": ("notes",)}, "--ignore-columns notes is not a number from 1 to 3"),
        ("5,1,x", {"ignore_columns": ("2", "3"), "label_column": "label"}, "names the labels"),
        ("5,1,x", {"ignore_columns": ("1", "3")}, "no feature column"),
        ("5,1,x", {"ignore_columns": ("1", "2", "3")}, "leaves no column"),
    ],
)
def test_ignoring_columns_excuses_nothing_else(read, refusal, row, options, cause):
    assert cause in refusal(read, f"u,label,note\n1,0,x\n3,1,\n{row}\n", **options)


def test_libsvm_data_have_no_columns_to_ignore(read, refusal):
    assert "do not apply" in refusal(read, "1 1:2 2:3\n-1 1:4 2:5\n", ignore_columns=("2",))
