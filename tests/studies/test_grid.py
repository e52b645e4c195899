import json
import re
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser

import pytest
from flint import fmpq

from tests.support.reference_data import shared_file
from verified import audit, certify
from verified.certificate.document import read_certificate
from verified.cli.study import asked_cells, parse_arguments
from verified.data.files import read_examples
from verified.studies import data as study_data
from verified.studies import solving

ONE_CELL = ("--kernel", "linear", "-C", 1)


def payload_of(out, row):
    return read_certificate(out / row["certificate"])["payload"]


def test_a_grid_passes_the_audit_and_its_table_repeats_the_claims(study, solved, data, out):
    done = study("grid", "--data", data, "-C", 10, "0.1", "1/10", "--gamma-ratio", "1/3")
    assert done.status == 0 and "4/4" in done.err and "4 cells: 4 proved" in done.out
    assert done.out.startswith("A rate is proved in 4 of 4 cells; there every sweep removes at least ")
    assert [(row["kernel"], row["gamma_ratio"], row["C"]) for row in done.rows] == [
        ("linear", "", "0.1"),
        ("linear", "", "10"),
        ("rbf", "1/3", "0.1"),
        ("rbf", "1/3", "10"),
    ]
    for row in done.rows:
        payload = payload_of(out, row)
        assert row["C"] == payload["problem"]["C"]
        assert row["decrease_at_least"] == payload["claims"]["decrease_at_least"]
        assert row["wang_lin"] == payload["claims"]["bounds"]["wang_lin"]
    assert sorted(path.suffix for path in (out / "certificates").iterdir()) == [".data", *[".json"] * 4]
    data.unlink()
    assert audit.main([str(out / "certificates")]) == 0
    assert "figures were skipped" in done.err and "figures were skipped" in (out / "report.html").read_text(
        "utf-8"
    )


def test_a_run_over_c_shares_its_kernel(study, solved, data, out, monkeypatch):
    matrices, prove = [], solving.prove
    monkeypatch.setattr(
        solving, "prove", lambda svm, request: matrices.append(svm.matrix) or prove(svm, request)
    )
    study("grid", "--data", data, "--kernel", "rbf", "--gamma", 1, 2, "-C", 1, 2)
    assert matrices[0] is matrices[1] is not matrices[2] is matrices[3]


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("heart_scale", "--kernel linear"),
        (None, "--kernel rbf --gamma scale --loss squared_hinge --scale --tolerance 1e-3 --seed 3"),
        (None, "--kernel poly --gamma auto --degree 2 --bias 1 --count"),
        (None, "--kernel rbf --gamma-ratio 3 --order shuffled --levels"),
    ],
)
def test_a_cell_has_the_claims_that_certify_gives(study, solved, data, out, tmp_path, name, flags):
    flags = ["--data", str(shared_file(f"data/{name}") if name else data), "--compare", *flags.split()]
    in_study = payload_of(out, study("grid", *flags, "-C", "0.1", 1).rows[1])
    assert certify.main([*flags, "--out", str(tmp_path / "alone.json")]) == 0
    alone = read_certificate(tmp_path / "alone.json")["payload"]
    for payload in (in_study, alone):
        del payload["problem"]["data"]["file"]
    assert in_study == alone


def test_an_expectation_is_never_shown_as_a_worst_case(study, solved, data, out):
    done = study(
        "grid", "--data", data, *ONE_CELL, "--order", "shuffled", "--tolerance", "1e-6", figures=True
    )
    (row,) = done.rows
    assert (row["order"], row["guarantee"]) == ("shuffled", "expected")
    assert int(row["measured_sweeps"]) < int(row["budget_sweeps"]) < int(row["budget_sweeps_99"])
    for text in (done.out, *((out / name).read_text("utf-8") for name in ("report.html", "tables.md"))):
        assert "expected, at least" in text and "budget on average" in text and "budget at 99%" in text
        assert not re.search("worst.(case|sweep)", text)


def test_a_count_stands_beside_the_measured_run_and_is_explained(study, solved, data, out):
    assert study("grid", "--data", data, *ONE_CELL).rows[0]["count_at_least"] == ""
    assert "<dt>proved count" not in (out / "report.html").read_text("utf-8")
    done = study("grid", "--data", data, *ONE_CELL, "--count")
    (row,) = done.rows
    assert row["count_at_least"] == row["count_at_most"] == row["measured_sweeps"] != ""
    assert "proved count" in done.out and "<dt>proved count" in (out / "report.html").read_text("utf-8")


def test_the_page_shows_its_results_before_its_terms(study, solved, data, out):
    study("grid", "--data", data, *ONE_CELL)
    page = (out / "report.html").read_text("utf-8")
    assert page.index("A rate is proved in 1 of 1 cell") < page.rindex("<table>") < page.index("<dl>")


def test_the_options_reach_the_certificate(study, solved, data, out):
    options = (
        "--levels --tolerance 1e-3 --loss squared-hinge --bias 1/2 --scale --order any --no-compare --json"
    )
    done = study("grid", "--data", data, "--kernel", "polynomial", "--gamma", 2, "-C", 1, *options.split())
    payload = payload_of(out, done.rows[0])
    assert payload["problem"]["kernel"] == {"name": "polynomial", "gamma": "2", "degree": 3, "coef0": "0"}
    assert [payload["problem"][name] for name in ("loss", "bias", "scale", "order")] == [
        "squared-hinge",
        "0.5",
        True,
        "any",
    ]
    (cell,) = json.loads(done.out)["cells"]
    assert cell["budget_tolerance"] == "1e-3" and cell["wang_lin"] is None
    assert cell["budget_sweeps"] == payload["claims"]["budget"]["sweeps"]


def test_files_of_one_name_stay_apart(study, solved, examples_file, tmp_path, out):
    paths = [examples_file(tmp_path / folder / "x.json", seed) for seed, folder in enumerate("ab")]
    done = study("grid", "--data", *paths, paths[0], *ONE_CELL)
    assert [row["dataset"] for row in done.rows] == list(map(str, paths))
    assert len({payload_of(out, row)["problem"]["data"]["sha256"] for row in done.rows}) == 2
    assert audit.main([str(out / "certificates")]) == 0


def test_reading_flags_are_recorded_for_the_audit(study, solved, tmp_path, out):
    table = tmp_path / "three.csv"
    table.write_text("kind,u,v\na,1,2\nb,2,0.5\nc,0,1\na,3,1\nb,1,4\n")
    done = study("grid", "--data", table, "--label-column", "kind", "--classes", "a", "b", *ONE_CELL)
    assert done.rows[0]["examples"] == "4" and audit.main([str(out / "certificates")]) == 0


def test_a_failed_cell_and_an_inconclusive_one_stop_nothing(study, solved, data, out, monkeypatch):
    prove = solving.prove

    def troubled(svm, request):
        if svm.C == 1:
            raise ZeroDivisionError("out of luck")
        proof = prove(svm, request)
        without_rate = replace(proof.claims, decrease_at_least=None, bounds={})
        return replace(proof, claims=without_rate, inconclusive="flat") if svm.C == 2 else proof

    monkeypatch.setattr(solving, "prove", troubled)
    done = study("grid", "--data", data, "--kernel", "linear", "-C", 1, 2, 3, figures=True)
    assert done.status == 1 and "out of luck" in done.out and "skipped" not in done.err
    assert [(row["status"], row["note"]) for row in done.rows] == [
        ("failed", "ZeroDivisionError: out of luck"),
        ("inconclusive", "flat"),
        ("proved", ""),
    ]
    monkeypatch.setattr(solving, "prove", prove)
    assert study("grid", "--data", data, "--kernel", "linear", "-C", 1, 2, 3).status == 3
    assert [cell.problem.C for cell in solved] == [1, 2, 3, 1]
    assert not any((out / "figures").iterdir())  # they showed the failure


def test_a_hostile_file_name_stays_text(study, solved, examples_file, tmp_path, out):
    name = "=1+1 <b onclick='x'>$\\frac{$|漢\x1b"
    done = study("grid", "--data", examples_file(tmp_path / name), *ONE_CELL, figures=True)
    shown = name.replace("\x1b", "\\x1b")
    assert done.status == 0 and done.rows[0]["dataset"] == "'" + shown and "\x1b" not in done.out + done.err
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda *tag: tags.append(tag), texts.append
    parser.feed((out / "report.html").read_text("utf-8"))
    assert shown in texts and not {"b", "script", "link"} & {tag for tag, _ in tags}
    sources = [dict(attributes)["src"] for tag, attributes in tags if tag == "img"]
    assert len(sources) == 2 and all(source.startswith("data:image/png") for source in sources)
    assert (
        sorted(path.read_bytes()[:4] for path in (out / "figures").iterdir())
        == [b"%PDF"] * 2 + [b"\x89PNG"] * 2
    )
    assert "\\<b onclick" in (out / "tables.md").read_text("utf-8")


def test_the_default_grid_has_the_papers_cells(data, monkeypatch):
    loaded = read_examples(data)
    monkeypatch.setattr(study_data, "load_dataset", lambda name: loaded)
    cells = asked_cells(parse_arguments(["grid", "--out", "unused"]))
    assert len({cell.file_name("key") for cell in cells}) == 180
    assert sum(cell.problem.matrix.kernel.name == "linear" for cell in cells) == 30
    assert {cell.ratio for cell in cells} == {None, fmpq(1, 10), fmpq(1, 3), fmpq(1), fmpq(3), fmpq(10)}
    assert {cell.problem.C for cell in cells} == {fmpq(10) ** power for power in range(-2, 3)}


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("-C 0", "not positive"),
        ("-C nan", "not a finite number"),
        ("--gamma 1 --gamma-ratio 1", "not both"),
        ("--kernel linear --gamma 1", "takes no gamma"),
        ("--degree 2", "need --kernel polynomial"),
        ("--dataset iris", "unknown data set"),
        ("--data missing.csv", "cannot be read"),
        ("--jobs 0", "whole number"),
        ("--dataset sonar --bias -1", "negative"),
        ("--dataset sonar --tolerance 1", "between 0 and 1"),
        ("--dataset sonar --count --order shuffled", "fixed order"),
        ("--levles", "--levels"),
        ("--format csv", "need --data"),
        ("--dataset sonar --key missing", "cannot read"),
    ],
)
def test_bad_input_is_one_line_and_makes_no_folder(study, out, flags, words):
    done = study("grid", *flags.split())
    assert done.status == 2 and words in done.err and done.err.count("\n") == 1 and not out.exists()


@pytest.mark.parametrize("kind", ["grid", "orders"])
def test_the_examples_in_the_help_parse(study, kind):
    lines = study(kind, "--help").out.partition("examples:\n")[2].partition("\n\n")[0].splitlines()
    assert [parse_arguments(line.split()[2:]).kind for line in lines] == [kind] * max(len(lines), 2)


def test_the_extras_are_not_imported():
    script = "import sys, verified.study; print({'matplotlib', 'dask', 'distributed'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
