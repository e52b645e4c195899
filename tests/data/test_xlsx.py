import datetime
import io
import sys
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from verified.data import limits

openpyxl = pytest.importorskip("openpyxl")
ROWS = [["u", "v", "label"], [0.123456, 2, "a"], [1.125, "3", "b"]]
SHEET = "xl/worksheets/sheet1.xml"


def workbook(rows, edit=lambda text: text):
    book, file, edited = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.active["A2"].number_format = "0%"
    book.create_sheet("other").append([9, 9])
    book.active = 1
    book.save(file)
    with zipfile.ZipFile(file) as source, zipfile.ZipFile(edited, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, edit(source.read(name).decode()) if name == SHEET else source.read(name))
    return edited.getvalue()


@pytest.mark.parametrize("decimal", [None, ".", ","])
def test_the_first_sheet_gives_the_numbers_stored(read, table, decimal):
    assert table(read(workbook(ROWS), decimal=decimal)) == ["-1 1929/15625 2", "1 9/8 3"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("<v>0.123456</v>", f"<v>{0.123456:.20f}</v>"),
        ("<v>2</v>", "<f>1+1</f><v>2</v>"),
        ('ref="A1:C3"', 'ref="A1:B2"'),
    ],
)
def test_what_other_programs_write(read, table, old, new):
    def edit(text):
        assert old in text
        return text.replace(old, new)

    assert table(read(workbook(ROWS, edit))) == table(read(workbook(ROWS)))


@settings(max_examples=20)
@given(st.lists(st.integers(-(10**14), 10**14), min_size=4, max_size=4), st.integers(-30, 5), st.booleans())
def test_round_trip_to_the_same_digest_as_text(read, digits, power, framed):
    cells = [f"{number}e{power}" for number in digits]
    rows = [["u", "v", "label"], [*map(float, cells[:2]), True], [*map(float, cells[2:]), False]]
    rows = [["A title"], [], *([None, *row] for row in rows)] if framed else rows
    text = "u,v,label\n{},{},1\n{},{},0\n".format(*cells)
    assert read(workbook(rows)).examples.digest == read(text).examples.digest


def test_dates_errors_and_formulas_without_a_result(read, refusal):
    rows = [["day", "u", "v", "w", "label"]]
    rows += [
        [datetime.date(2024, 1, n + 1), n / 2, "#DIV/0!" if n == 1 else n, "=1+1" if n == 2 else 7, n % 2]
        for n in range(8)
    ]
    message = refusal(read, workbook(rows))
    assert (
        "column 1 ('day')" in message
        and "line 3, column 3 ('v'): the value is missing ('#DIV/0!')" in message
    )
    assert "line 4, column 4 ('w'): the value is missing" in message


def test_a_formula_whose_result_is_empty_text_is_an_empty_cell(read, table):
    def edit(text):
        assert '<c r="A4">' in text
        return text.replace('<c r="A4">', '<c r="A4" t="str">')

    assert table(read(workbook([*ROWS, ['=""']], edit))) == table(read(workbook(ROWS)))


def test_limits_and_damage(read, refusal, monkeypatch):
    assert "holds no table" in refusal(read, workbook([["A cover page"]]))
    assert "damaged" in refusal(read, workbook(ROWS, lambda text: text[:-200]))
    assert "damaged" in refusal(read, workbook(ROWS)[:-30])
    assert "more rows" in refusal(
        read, workbook(ROWS, lambda text: text.replace('row r="3"', 'row r="99999999999"'))
    )
    monkeypatch.setattr(limits, "MAX_WORKBOOK_CELLS", 8)
    assert "limit of 8" in refusal(read, workbook(ROWS))
    monkeypatch.setattr(limits, "MAX_BYTES", 100_000)
    assert "limit of 100,000 bytes" in refusal(read, workbook(ROWS, lambda text: text + " " * 100_000))


def test_the_extra_is_named(read, refusal, monkeypatch):
    content = workbook(ROWS)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert "verified[xlsx]" in refusal(read, content)
