import json

import pytest

import verified
from verified.__main__ import main
from verified.data.files import examples_by_sheet
from verified.data.options import ReadOptions

openpyxl = pytest.importorskip("openpyxl")
TABLE = [["u", "v", "label"], [1, 2, "a"], [3, 1, "b"], [0.5, 4, "a"]]
NOTES = [["Author", "Ann"], ["Source", "a survey"], ["Licence", "free"]]


@pytest.fixture
def workbook(tmp_path):
    def save(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return (tmp_path / "book.xlsx").read_bytes()

    return save


@pytest.mark.parametrize("first", [NOTES, [["Read me"]], [], [["Version", 2], ["Year", 2024], ["By", "Ann"]]])
def test_a_first_sheet_of_notes_leads_to_the_table(read, refusal, workbook, first):
    message = refusal(read, workbook(Notes=first, Codes=NOTES, Data=TABLE))
    assert "the sheets are 'Notes', 'Codes', 'Data'" in message
    assert message.endswith("These options work: --sheet Data")


def test_the_advice_mends_the_other_sheet_too(read, refusal, workbook):
    message = refusal(read, workbook(Notes=NOTES, Data=[*TABLE, [1, None, "b"]]))
    assert "on 'Data', line 5, column 2 ('v'): the value is missing" in message
    assert message.endswith("--sheet Data --drop-incomplete")


def test_a_smaller_sheet_is_no_way_round_a_fault(read, refusal, workbook):
    message = refusal(read, workbook(Data=[*TABLE, [1, None, "b"]], Sample=TABLE))
    assert message.endswith("These options work: --drop-incomplete")


@pytest.mark.parametrize("sheet", ["Data", "data", "2"])
def test_a_sheet_is_chosen_by_name_or_number(read, table, workbook, sheet):
    assert table(read(workbook(Notes=NOTES, Data=TABLE), sheet=sheet)) == ["-1 1 2", "1 3 1", "-1 1/2 4"]


def test_a_sheet_that_is_not_there(read, refusal, workbook):
    assert "--sheet 3 is no sheet; the sheets are 'A', 'B'" in refusal(
        read, workbook(A=TABLE, B=[]), sheet="3"
    )


def test_numbers_stored_as_text_with_commas(read, refusal, table, workbook):
    content = workbook(Data=[*TABLE, ["1,5", "2,25", "b"]])
    assert refusal(read, content).endswith("with a decimal comma. These options work: --decimal ,")
    assert table(read(content, decimal=","))[2:] == ["-1 1/2 4", "1 3/2 9/4"]


def test_an_audit_finds_the_sheet_by_its_digest(workbook, tmp_path):
    other = [*TABLE[:-1], [0.5, 5, "a"]]
    workbook(Notes=NOTES, Other=other, Data=TABLE)
    data = str(tmp_path / "book.xlsx")
    proof = str(tmp_path / "proof.json")
    assert len(verified.from_file(data, sheet=3)) == 3
    assert main(["certify", "--data", data, "--sheet", "Data", "--out", proof]) == 0
    assert "embedded" not in (tmp_path / "proof.json").read_text()
    assert main(["audit", proof]) == main(["audit", proof, "--data", data]) == 0
    workbook(Notes=NOTES, Data=other)
    assert main(["audit", proof]) == 1


@pytest.mark.parametrize(("flags", "recorded"), [([], None), (["--one-file"], "2")])
def test_a_model_on_a_later_sheet_audits(workbook, tmp_path, monkeypatch, flags, recorded):
    monkeypatch.chdir(tmp_path)
    workbook(Notes=NOTES, Data=[TABLE[0], [1, 2, 1], [3, 1, 2], [0.5, 4, 1]])
    header = "solver_type L2R_L2LOSS_SVC\nnr_class 2\nlabel 1 2\nnr_feature 2\nbias -1\nw\n"
    (tmp_path / "model").write_text(header + "-0.5\n0.6")
    command = "certify --model model --data book.xlsx --sheet 2 --out c.json"
    assert main([*command.split(), *flags]) == 0
    payload = json.loads((tmp_path / "c.json").read_text())["payload"]
    assert payload["problem"]["data"]["reading"].get("sheet") == recorded
    assert main(["audit", "c.json"]) == main(["audit", "c.json", "--data", "book.xlsx"]) == 0


@pytest.mark.parametrize(
    ("rows", "cells"),
    [
        ([*TABLE[:2], ["=A2", "=B2", "=C2"], *TABLE[2:]], "A3, B3, C3"),
        ([*TABLE, ["=A2", "=B2", "=C2"]], "A5, B5, C5"),
        ([[*row, "=1+1"] for row in TABLE[1:]], "D1, D2, D3"),
        ([TABLE[0], *([*row[:2], "=1+1"] for row in TABLE[1:])], "C2, C3, C4"),
    ],
)
def test_formulas_without_a_result_are_named(read, refusal, workbook, rows, cells):
    message = refusal(read, workbook(Data=rows))
    assert f"no result is saved for the formula in {cells} (open the workbook in Excel" in message


def test_formulas_without_a_result_may_be_left_out(read, workbook):
    content = workbook(Data=[[*row, "=1+1"] for row in [*TABLE[1:], ["=A1", 1, "a"]]])
    assert read(content, ignore_columns=("4",), drop_incomplete=True).rows == (0, 1, 2)


def test_an_audit_reads_no_other_sheet_than_a_stated_one(workbook, tmp_path):
    workbook(Data=TABLE, Longer=[*TABLE, [2, 2, "b"]])

    def sizes(**options):
        sheets = examples_by_sheet(tmp_path / "book.xlsx", ReadOptions(**options))
        return [len(each.rows) for each in sheets]

    assert sizes() == [3, 4]
    assert sizes(sheet="Longer") == [4]
