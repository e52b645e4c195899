import pytest

HEAD = """% remark
@RELATION 'a b'
@attribute 'u 1' REAL
@attribute\tv integer [0, 9]
@attribute k {no, 'yes, %'}
@DATA
"""


@pytest.mark.parametrize(
    "rows",
    [
        "0.5,0,'yes, %' % remark\n\n0 , 3 , no\n% remark\n0,0,\"no\"\n",
        "0.5\t0\t'yes, %'\n0 3 no\n0,\t0,\tno",
        "0.5 0 'yes, %'\n'0' 3,no,\n{0 0 2 no}\n",
        "{0 0.5, 2 'yes, %'}\n{1 3}\n{}\n",
        "{2 'yes, \\%',0 .5}\n0,3,no\n{ 2 no }\n",
    ],
)
def test_forms_of_the_same_instances(read, table, rows):
    assert table(read(HEAD + rows)) == ["1 1/2 0", "-1 0 3", "-1 0 0"]


def test_a_sparse_row_leaves_out_the_first_value_not_zero(read, table):
    head = "@relation r\n@attribute class {2,1}\n@attribute size {3,4}\n@attribute c {red,blue}\n@data\n"
    assert table(read(head + "{}\n{0 1,1 4,2 blue}\n", one_hot=True)) == ["1 3 0 1", "-1 4 1 0"]


@pytest.mark.parametrize(
    "values", [("AA", "Aa", "aa"), ("'?'", "NA", "u"), ("' a'", "a", "'a '"), ("''", "\"'a'\"", "a")]
)
def test_declared_values_stay_apart(read, table, values):
    head = f"@relation r\n@attribute g {{{','.join(values)}}}\n@attribute c {{p,n}}\n@data\n"
    text = head + "{}\n" + f"{values[1]},p\n{values[2]},n\n?,n\n"
    loaded = read(text, one_hot=True, drop_incomplete=True)
    assert sorted(row[-5:] for row in table(loaded)) == ["0 0 1", "0 1 0", "1 0 0"]
    assert loaded.rows == (0, 1, 2)


def test_declared_classes_stay_apart(read, refusal):
    text = "@relation r\n@attribute x real\n@attribute c {a,A,b}\n@data\n1,a\n2,A\n3,b\n"
    assert "there are 3 classes: 'A', 'a', 'b'" in refusal(read, text)
    assert read(text, classes=("a",)).examples.labels.tolist() == [1, -1, -1]
    assert read(text, classes=("A", "B")).rows == (1, 2)


def test_spaces_without_quotes_are_read_between_commas(read, table):
    head = "@relation r\n@attribute x real\n@attribute c {very good, bad}\n@data\n"
    assert table(read(head + "1,very good\n2,bad\n{0 3}\n")) == ["1 1", "-1 2", "1 3"]


def test_missing_values(read, refusal):
    text = HEAD + "1,?,no\n{0 2}\n{1 ?}\n3,4,'yes, %'\n5,6,no\n"
    assert "line 7, column 2 ('v'): the value is missing ('?'), as in 1 more row" in refusal(read, text)
    assert read(text, drop_incomplete=True).rows == (1, 3, 4)


def test_wide_sparse_instances_stay_sparse(read):
    head = "".join(f"@attribute w{n} numeric\n" for n in range(1500)) + "@attribute c {a,b}\n@data\n"
    rows = "".join(f"{{{n} 1, 1500 {'ab'[n % 2]}}}\n" for n in range(1500))
    assert read("@relation r\n" + head + rows).examples.features.stored == 1500


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD + "1,2\n", "line 7: the row does not fit the 3 attributes"),
        (HEAD + "{3 1}\n", "does not fit"),
        (HEAD + "{0 1, 0 2}\n", "index 0 is repeated"),
        (HEAD + "{0 1, 1\n", "expected {index value"),
        (HEAD + "{0:1}\n", "expected {index value"),
        (HEAD + "1,2,maybe\n", "'maybe' is not a declared value of 'k'"),
        (HEAD + "abc,2,no\n", "'abc' is not a number, but 'u 1' is declared numeric"),
        (HEAD + "1,2,no,{5}\n", "has a weight"),
        (HEAD + "{0 1}, {5}\n", "has a weight"),
        (HEAD, "no examples"),
        (HEAD.replace("REAL", "relational"), "line 3: an attribute of the type 'relational'"),
        (HEAD.replace("@attribute k", "@atribute k"), "line 5: expected @attribute"),
    ],
)
def test_refusals(read, refusal, text, cause):
    assert cause in refusal(read, text)
