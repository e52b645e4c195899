"""What `verified coq` writes, says and refuses. None of this needs Coq."""

import re
from fractions import Fraction

import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st
from sklearn.svm import SVC

import verified
from tests.support.coq_cases import (
    CASES,
    FLOATS,
    LABELS,
    POINTS,
    exported,
    forged,
    saved,
    twins,
    with_a_fixed_coordinate,
)
from verified.__main__ import main
from verified.coq.covered import require_covered_statement
from verified.coq.points import root_above
from verified.coq.source import literal
from verified.errors import InputError


def claims_in(folder):
    text = (folder / "certificate.v").read_text("utf-8")
    return [read(number) for number in re.findall(r"_at_(?:least|most) := ([^;\n]+)", text)]


def read(spelled):
    return Fraction(spelled.strip("()").replace(" # ", "/"))


def refusal(path, capsys, *flags):
    folder = path.parent / "theorem"
    assert main(["coq", str(path), "--out", str(folder), *flags]) == 2
    assert not folder.exists()
    return capsys.readouterr().err


@pytest.mark.parametrize("name", CASES)
def test_the_claims_are_the_certificates_own_and_hints_are_found(tmp_path, capsys, name):
    path = saved(CASES[name](), tmp_path)
    certificate = verified.load(path)
    expected = [*certificate.optimum, certificate.decrease_at_least, certificate.decrease_at_most]
    assert claims_in(exported(path)) == expected
    assert "fail" not in capsys.readouterr().out


def test_the_data_are_written_as_decimals(tmp_path):
    text = (exported(saved(CASES["linear"](), tmp_path)) / "certificate.v").read_text("utf-8")
    for label, point in zip(LABELS, POINTS, strict=True):
        assert f"({label}, [:: {'; '.join(point)}])" in text


@given(st.fractions() | st.floats(allow_nan=False, allow_infinity=False).map(Fraction))
def test_a_literal_is_exact(number):
    assert read(literal(fmpq(number.numerator, number.denominator))) == number


@given(st.fractions(min_value=0), st.integers(-300, 300))
def test_a_root_is_rounded_up_a_little(number, exponent):
    square = fmpq(number.numerator, number.denominator) * fmpq(2) ** exponent
    assert square <= root_above(square) ** 2 <= square * fmpq(1_000_001, 1_000_000)


def test_the_folder_holds_every_file_that_it_requires(tmp_path):
    folder = exported(saved(CASES["rbf"](), tmp_path))
    sources = list(folder.rglob("*.v"))
    lines = (re.findall(r"From Verified Require \w+ (.*)\.", path.read_text("utf-8")) for path in sources)
    required = {name for found in lines for line in found for name in line.split()}
    assert {"definitions", "spectral", "reals"} <= required <= {path.stem for path in sources}
    assert (folder / "proofs/Makefile").is_file()
    assert (folder / "proofs/checker/show_theorem.sh").is_file()
    assert not list(folder.rglob("*.vo"))


def test_no_text_of_the_users_is_written(tmp_path):
    name = "xyzzy *) Axiom wish : False. (*"
    data = tmp_path / f"{name}.csv"
    rows = [f"{x},{y},{name}{label}" for (x, y), label in zip(POINTS, LABELS, strict=True)]
    data.write_text("\n".join([f"{name},other,label", *rows]))
    path = tmp_path / f"{name}.json"
    assert main(["certify", "--data", str(data), "--out", str(path)]) == 0
    files = [file for file in exported(path).rglob("*") if file.is_file()]
    assert files
    assert not [file for file in files if b"xyzzy" in file.read_bytes()]


def test_what_is_left_out_is_listed_and_a_weaker_lower_end_is_announced(tmp_path, capsys, examples):
    problem = verified.svm(*examples)
    plain = problem.certify().decrease_at_least
    path = saved(problem, tmp_path, count=True)
    least = claims_in(exported(path))[2]
    assert plain * Fraction(98, 100) <= least < verified.load(path).decrease_at_least
    report = capsys.readouterr().out
    for words in ("rests on levels", "weaker lower end", "the count of sweeps", "the budget of sweeps"):
        assert words in report


def test_a_lower_end_that_rests_on_a_group_is_given_up(tmp_path, capsys):
    assert claims_in(exported(saved(twins(), tmp_path)))[2] == 0
    assert "rests on groups" in capsys.readouterr().out


def test_a_coordinate_that_cannot_move_weakens_the_lower_end(tmp_path, capsys):
    assert claims_in(exported(saved(with_a_fixed_coordinate(), tmp_path)))[2] > 0
    assert "coordinates that cannot move" in capsys.readouterr().out


def test_false_claims_are_exported_as_they_stand(tmp_path, capsys):
    path = forged(saved(CASES["linear"](), tmp_path), decrease_at_least="0.999", optimum=["1", "2"])
    assert claims_in(exported(path))[:3] == [1, 2, Fraction("0.999")]
    assert capsys.readouterr().out.count("expect the build to fail") == 2


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (lambda: verified.svm(POINTS, LABELS, order="shuffled"), "the order 'shuffled'"),
        (lambda: verified.svm(POINTS, LABELS, order="any"), "the order 'any'"),
        (lambda: verified.svm(POINTS, LABELS, loss="squared-hinge"), "the squared hinge"),
        (lambda: verified.quadratic([[2, 1], [1, 2]], a=1, upper=[1, None]), "open side, as coordinate 2"),
        (lambda: verified.quadratic([[2, 0], [0, 0]], a=1, upper=1), "diagonal, as coordinate 2"),
        (lambda: verified.quadratic([["1e-130"]], a=1, upper=1), "numbers beyond"),
    ],
)
def test_a_problem_that_is_not_covered_is_refused(tmp_path, capsys, problem, cause):
    assert cause in refusal(saved(problem(), tmp_path), capsys)


@pytest.mark.parametrize(
    ("stated", "cause"),
    [
        ({"kind": "lasso"}, "an ℓ₁ term"),
        ({"kind": "box", "l1": True}, "an ℓ₁ term"),
        ({"kind": "svm", "order": "file", "data": {"rows": 4001}}, "more than 4,000 coordinates"),
    ],
)
def test_a_statement_is_refused_before_its_data_are_read(stated, cause):
    with pytest.raises(InputError, match=cause):
        require_covered_statement(stated)


def test_a_fitted_model_is_refused(tmp_path, capsys):
    path = tmp_path / "model.json"
    verified.certify_model(SVC().fit(FLOATS, LABELS), FLOATS, LABELS, FLOATS).certificate.save(path)
    assert "a certificate about a fitted model" in refusal(path, capsys)


def test_data_that_are_elsewhere_are_asked_for(tmp_path, capsys):
    data = tmp_path / "elsewhere" / "points.csv"
    data.parent.mkdir()
    data.write_text("\n".join(f"{x},{y},{label}" for (x, y), label in zip(POINTS, LABELS, strict=True)))
    path = tmp_path / "certificate.json"
    assert main(["certify", "--data", str(data), "--out", str(path)]) == 0
    assert "give it with --data" in refusal(path, capsys)
    assert (exported(path, "--data", data) / "theorem.v").is_file()


def test_only_an_earlier_export_is_overwritten(tmp_path, capsys):
    folder = exported(saved(CASES["linear"](), tmp_path))
    library = folder / "proofs/definitions.v"
    before = library.stat().st_ino
    path = saved(CASES["rbf"](), tmp_path)
    assert "Rbf 0.3" in (exported(path) / "certificate.v").read_text("utf-8")
    assert library.stat().st_ino == before
    assert main(["coq", str(path), "--out", str(tmp_path)]) == 2
    assert "neither empty nor an earlier export" in capsys.readouterr().err
    assert not (tmp_path / "Makefile").exists()
