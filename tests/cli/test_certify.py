import io
import json
import math
import shlex
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from verified.certificate.keys import default_key_path


def payload(name):
    return json.loads(Path(name).read_text())["payload"]


def test_sonar_is_bracketed_reported_and_accepted(run):
    result = run("certify --dataset sonar")
    claims = payload("sonar-linear-C1.certificate.json")["claims"]
    least, most = claims["decrease_at_least"], claims["decrease_at_most"]
    assert (result.status, result.err) == (0, "")
    assert Fraction("8.7e-6") <= Fraction(least) <= Fraction(most) <= Fraction("1.4e-3")
    assert f"{least} ≤ 1 − χ* ≤ {most}" in result.text
    assert f"at most {math.ceil(math.log(0.5) / math.log1p(-float(least))):,} sweeps to halve" in result.text
    assert f"{len(claims['at_lower'])} at 0 and {len(claims['at_upper'])} at C (of 208)" in result.text
    assert "208 examples × 60 features" in result.text
    assert run("audit sonar-linear-C1.certificate.json").status == 0


def test_a_new_key_is_announced_once(run, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    assert run("certify --dataset sonar -C 0").status == 2
    assert not default_key_path().exists()
    assert f"made a new signing key at {default_key_path()}" in run("certify --problem quadratic.json").out
    assert "new signing key" not in run("certify --problem quadratic.json").out


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("-C 1/3 --bias 0.1 --loss squared-hinge", {"C": "1/3", "bias": "0.1", "loss": "squared-hinge"}),
        ("--loss squared_hinge -C10", {"C": "10", "loss": "squared-hinge"}),
        ("--kernel rbf --gamma auto", {"kernel": {"name": "rbf", "gamma": "0.5"}}),
        ("--kernel rbf --gamma 0.3", {"kernel": {"name": "rbf", "gamma": "0.3"}}),
        (
            "--kernel poly --gamma 2 --degree 2 --coef0 1",
            {"kernel": {"name": "polynomial", "gamma": "2", "degree": 2, "coef0": "1"}},
        ),
        ("--order any --scale --arithmetic arb --seed 3", {"order": "any", "scale": True}),
        ("--order six.txt", {"order": [5, 4, 3, 2, 1, 0]}),
        ("--class-weight A=2 --sample-weights six.txt", {"weights": ["12", "10", "8", "3", "2", "1"]}),
        (
            "--class-weight balanced --sample-weights six.txt",
            {"weights": ["4.2", "3.5", "2.8", "5.25", "3.5", "1.75"]},
        ),
    ],
)
def test_flags_reach_the_certificate(run, flags, expected):
    Path("six.txt").write_text("6\n5\n4\n3\n2\n1\n")
    assert run(f"certify --data points.csv --out c.json {flags}").status == 0
    stated = payload("c.json")["problem"]
    assert {name: stated[name] for name in expected} == expected
    assert run("audit c.json").status == 0


def test_a_negative_label_is_not_taken_for_a_flag(run):
    Path("signed").write_text("+1 1:1\n-1 1:2 2:1\n")
    assert run("certify --data signed --class-weight -1=3 --json").json["problem"]["weights"] == ["1", "3"]


def test_the_median_rule_sees_the_scaled_features(run):
    Path("line.csv").write_text("0,a\n10,b\n20,a\n")

    def gamma(flags):
        return run(f"certify --data line.csv --kernel rbf --json {flags}").json["problem"]["kernel"]["gamma"]

    assert [gamma(""), gamma("--scale"), gamma("--scale --gamma-ratio 4")] == ["0.01", "1", "4"]


def test_a_ridge_repairs_a_kernel_or_a_matrix(run):
    Path("kernel.csv").write_text("a,1,1.0000000001\nb,1.0000000001,1\n")
    np.savez("matrix.npz", Q=[[1, 1.0000000001], [1.0000000001, 1]], a=[1, 1], upper=1)
    for source in ("--data kernel.csv --kernel precomputed", "--problem matrix.npz"):
        refused = run(f"certify {source}")
        assert refused.status == 2 and "--ridge" in refused.err
        assert "ridge = 0.01" in run(f"certify {source} --ridge 0.01 --out c.json").text
        assert run("audit c.json").status == 0


def test_rows_are_those_of_the_file_when_a_class_is_left_out(run):
    Path("three.csv").write_text("9,c\n1,a\n9,c\n-1,b\n50,a\n9,c\n")
    Path("weights").write_text("7 1 7 2 3 7")
    result = run("certify --data three.csv --classes a b --sample-weights weights -C 0.01 --json").json
    assert result["problem"]["weights"] == ["1", "2", "3"]
    assert (result["rows_at_lower"], result["rows_at_upper"]) == ([4], [1, 3])
    assert "left out 3 examples labelled 'c'" in result["notes"]


def test_a_tolerance_and_a_start_give_a_budget(run):
    Path("start").write_text("1 0")
    result = run(
        "certify --problem quadratic.json --tolerance 1e-3 --start start --sublevel 1e-4 --out c.json"
    )
    claims = payload("c.json")["claims"]
    assert claims["budget"]["start"] == ["1", "0"]
    assert f"at most {int(claims['budget']['sweeps']):,} sweeps from the given start to 1e-3" in result.text
    assert f"f − f* ≤ 1e-4, a sweep removes at least {claims['sublevel']['decrease_at_least']}" in result.text
    assert "between {} and {}".format(*claims["tail_decrease"]) in result.text


def test_comparisons_say_what_is_attained_and_what_is_missing(run):
    Path("interior.json").write_text('{"Q": [[1, 0.5], [0.5, 1]], "a": [0.75, 0.75], "upper": 1}')
    interior = run("certify --problem interior.json --compare").text
    assert "χ* equals the exact Gauss–Seidel factor" in interior and "Wang–Lin 1 − χ* ≥" in interior
    assert "Not proved Gauss–Seidel" in run("certify --problem quadratic.json --compare").text


def test_references_replace_the_solver(run):
    Path("first").write_text("0.0099 0.99")
    Path("second").write_text("0.01 0.9\n0.02 0.98")
    assert (
        run("certify --problem quadratic.json --reference first --reference second --refine 1 --out c").status
        == 0
    )
    assert "screening" in payload("c")["evidence"]["geometry"]
    assert run("audit c").status == 0


def test_inconclusive_gives_a_reason_and_a_true_certificate(run):
    Path("flat.json").write_text('{"Q": [[1, -1], [-1, 1]], "a": [1, -2], "upper": null}')
    result = run("certify --problem flat.json --out c.json")
    assert result.status == 3
    cause, remedy = payload("c.json")["producer"]["note"].split("; ")
    assert cause in result.text and remedy in result.text and "--ridge" in remedy
    Path("falling.json").write_text('{"Q": [[1, -1], [-1, 1]], "a": [1, 1], "upper": null}')
    assert "inconclusive: the objective falls" in run("certify --problem falling.json").text
    assert run("certify --problem flat.json --json").json["status"] == "inconclusive"
    assert run("audit c.json").status == 0


def test_standard_input_is_embedded(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path("points.csv").read_bytes())))
    name = run("certify --data - --json").json["certificate"]
    assert name.startswith("stdin-") and "embedded" in payload(name)["problem"]["data"]
    assert run("audit", name).status == 0


@pytest.mark.parametrize(
    ("data", "flags", "needs_data"),
    [
        ("points.csv", "", False),
        ("points.csv", "--out sub/c.json", True),
        ("points.csv", "--out sub/c.json --embed-data", False),
        ("sub/points.csv", "", True),  # another file of that name lies beside the certificate
        ("link.csv", "", True),
        ("-it's odd.csv", "--out sub/c.json", True),
        ("back\\slash.csv", "", True),
    ],
)
def test_the_printed_audit_command_works(run, data, flags, needs_data):
    Path("sub").mkdir()
    for name in ("sub/points.csv", "-it's odd.csv", "back\\slash.csv"):
        Path(name).write_text("1,a\n-2,b\n")
    Path("link.csv").symlink_to("sub/points.csv")
    line = run(f"certify {flags}", f"--data={data}").out.splitlines()[-1]
    words = shlex.split(line.removeprefix("Audit with"))
    assert words[1:3] == ["-m", "verified.audit"]
    assert ("--data" in words) == needs_data
    assert run("audit", *words[3:]).status == 0


def test_default_names_tell_configurations_apart(run):
    flags = ["", "-C 1/2", "-C 2", "--kernel rbf", "--kernel rbf --gamma 2", "--class-weight a=2", "--seed 1"]
    names = [run(f"certify --data points.csv --json {each}").json["certificate"] for each in [*flags, ""]]
    assert len(set(names)) == len(flags) and names[0] == names[-1]
    assert all(Path(name).parent == Path() and name.endswith(".certificate.json") for name in names)


def test_a_plot_is_drawn(run):
    pytest.importorskip("matplotlib")
    assert run("certify --problem quadratic.json --plot gap.png").status == 0
    assert Path("gap.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "--dataset --data --problem"),
        ("--dataset sonar --data points.csv", "not allowed with"),
        ("--dataset sonar --lev", "unrecognized flag --lev; did you mean --levels?"),
        ("--datset sonar", "did you mean --dataset?"),
        ("--dataset sonar -c 1", "did you mean -C?"),
        ("--dataset sonar --kernel rfb", "choose from linear, rbf"),
        ("--data points.csv --order shuffle", "did you mean shuffled?"),
        ("--data points.csv --order shuffled --count", "fixed order"),
        ("--data points.csv --gamma scale", "linear kernel takes no gamma"),
        ("--dataset iris", "unknown data set"),
        ("--dataset heart", "VERIFIED_OFFLINE"),
        ("--data absent", "No such file"),
        ("--problem points.csv", "points.csv"),
        ("--data points.csv -C 0", "C must be positive"),
        ("--data points.csv -C -1e-3", "C must be positive"),
        ("--data points.csv -C nan", "C: 'nan'"),
        ("--data points.csv --gamma 1", "linear kernel takes no gamma"),
        ("--data points.csv --gamma-ratio 1", "linear kernel takes no gamma"),
        ("--data points.csv --ridge 1", "takes no ridge"),
        ("--data points.csv --kernel rbf --degree 2", "takes no degree"),
        ("--data points.csv --kernel rbf --gamma 1 --gamma-ratio 2", "not both"),
        ("--data points.csv --class-weight c=2", "the classes are 'a' and 'b'"),
        ("--data points.csv --class-weight a", "LABEL=WEIGHT"),
        ("--data points.csv --class-weight a=1 a=2", "two weights"),
        ("--data points.csv --class-weight a=-1", "negative"),
        ("--data points.csv --sample-weights two", "6 rows but 2 sample weights"),
        ("--data points.csv --order two", "each of the 6 coordinates"),
        ("--data points.csv --order random", "`file`, `any`"),
        ("--data points.csv --start two", "the start has 2 entries"),
        ("--data points.csv --tolerance 2", "between 0 and 1"),
        ("--data points.csv --refine 2", "needs a reference"),
        ("--data points.csv --key points.csv", "not an OpenSSH private key"),
        ("--dataset sonar --no-header", "--no-header does not apply to --dataset"),
        ("--dataset sonar --kernel precomputed", "not a precomputed kernel"),
        ("--problem quadratic.json -C 1", "-C does not apply to --problem"),
        ("--problem quadratic.json --scale", "--scale does not apply"),
        ("--problem quadratic.json --format csv", "--format does not apply"),
        ("--data points.csv --out points.csv", "also an input"),
        ("--data points.csv --out alias", "also an input"),
        ("--problem quadratic.json --reference two --out two", "also an input"),
        ("--problem quadratic.json --order two --out two", "also an input"),
        ("--data points.csv --out absent/c.json", "folder does not exist"),
        ("--data points.csv --out .", "it is a folder"),
        ("--data points.csv --out -", "--json"),
        ("--data points.csv --plot gap.doc", "gap.doc"),
        ("--data points.csv --plot absent/gap.png", "folder does not exist"),
        ("--data points.csv --plot c.png --out c.png", "the same file"),
    ],
)
def test_bad_input_is_one_line_before_the_work_and_damages_nothing(run, monkeypatch, flags, cause):
    monkeypatch.setattr("verified.api.rate_request.prove", None)
    Path("two").write_text("1 0")
    Path("old.json").write_text("an earlier certificate")
    Path("alias").symlink_to("points.csv")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = run(f"certify --out old.json {flags}")
    assert (result.status, result.out) == (2, "")
    assert result.err.startswith("error: ") and result.err.count("\n") == 1 and cause in result.err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_refusal_of_a_table_ends_with_a_command_that_works(run):
    Path("it's ragged.csv").write_text("1,2,a\n1,b\n3,4,b\n")
    refused = run("certify -C 2 --json --data", "it's ragged.csv")
    assert refused.status == 2 and "line 2" in refused.err
    assert run("certify", *shlex.split(refused.err.splitlines()[-1])[3:]).json["problem"]["C"] == "2"


def test_the_default_key_is_never_overwritten(run, certificate):
    key = default_key_path().read_bytes()
    assert "signing key" in run("certify --problem quadratic.json --out", default_key_path()).err
    assert default_key_path().read_bytes() == key


def test_another_kind_of_file_at_out_is_kept(run):
    before = Path("points.csv").read_text()
    assert "kept as points.csv.old" in run("certify --problem quadratic.json --out points.csv").out
    assert Path("points.csv.old").read_text() == before
    assert run("certify --problem quadratic.json --out points.csv --json").json["kept"] is None


def test_a_file_named_shuffled_is_never_mistaken(run):
    Path("shuffled").write_text("1 0")
    refused = run("certify --problem quadratic.json --order shuffled")
    assert refused.status == 2 and "./shuffled" in refused.err
    assert run("certify --problem quadratic.json --order ./shuffled --json").json["problem"]["order"] == [
        1,
        0,
    ]


def test_an_expectation_never_passes_for_a_worst_case(run):
    result = run("certify --data points.csv --order shuffled --levels --json").json
    expected = result["in_expectation"]
    assert result["sweeps_to_halve"] is None and expected["sweeps_to_halve"] < expected["sweeps_to_halve_99"]
    assert "-shuffled-" in result["certificate"] and result["measured"]["seed"] == 0
    for report in (
        run("certify --data points.csv --order shuffled --levels"),
        run("audit", result["certificate"]),
    ):
        assert "χ*" not in report.text and "at worst" not in report.text
        assert f"{expected['sweeps_to_halve']:,} sweeps to halve the expected gap" in report.text
        assert f"{int(result['claims']['budget']['sweeps']):,} sweeps on average" in report.text
    assert "χ*" not in run("audit", result["certificate"], result["certificate"] + "x").text


def test_a_measured_run_and_the_cause_of_slowness_stand_apart_from_the_claims(run):
    """An easy coordinate, then the slow singular family, whose second gradient ends at -0.04."""
    Path("padded.json").write_text(
        '{"Q": [[1, 0, 0], [0, 4, 4], [0, 4, 4]], "a": [2, 4, "4.04"], "upper": [1, 1, "100/101"]}'
    )
    Path("start").write_text("1 1 0")
    line = "certify --problem padded.json --start start --count --out c.json"
    result = run(f"{line} --json").json
    assert result["measured"]["sweeps_to_tolerance"] == int(result["claims"]["count"]["at_most"])
    assert sorted(result["why_slow"]["moved"]) in ([1], [2], [1, 2]) and result["why_slow"]["nearest"] == 2
    assert result["why_slow"]["margin"] == pytest.approx(0.04)
    proved, measured = run(line).text.split("Measured in floats, not proved")
    assert "One run" not in proved and "from the given start" in measured and "row 2 is held" in measured
    assert "measured" not in Path("c.json").read_text()
