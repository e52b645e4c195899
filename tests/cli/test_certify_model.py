"""`certify --model` against the programs of LIBLINEAR and LIBSVM."""

import json
import pickle
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import verified
from verified.__main__ import main


def run(program, *arguments):
    if shutil.which(program) is None:
        pytest.skip(f"{program} is not installed (Debian: liblinear-tools and libsvm-tools)")
    subprocess.run([program, *arguments], check=True, capture_output=True)


def write(name, X, y, indices=(2, 3, 7, 8)):
    lines = (
        " ".join([str(label), *(f"{j}:{x:.12g}" for j, x in zip(indices, row, strict=False))])
        for row, label in zip(X, y, strict=True)
    )
    Path(name).write_text("".join(line + "\n" for line in lines))


@pytest.fixture
def data(tmp_path, monkeypatch):
    """Write `train` and `test` with these labels. The test points have one more feature."""
    monkeypatch.chdir(tmp_path)

    def make(labels):
        random, classes = np.random.default_rng(0), np.arange(240) % len(labels)
        X, y = random.normal(size=(240, 4)) + 1.5 * np.eye(4)[classes], np.array(labels)[classes]
        write("train", X[:60, :3], y[:60])
        write("test", X[60:], y[60:])
        return X, y

    return make


def trained(library, options, name="model"):
    """Train, and return the library's own predictions."""
    run(f"{library}-train", *options.split(), "train", name)
    run(f"{library}-predict", "test", name, "predicted")
    return np.loadtxt("predicted")


def certified(capsys, flags=""):
    assert main(f"certify --data train --model model --json {flags}".split()) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("library", "options", "loose", "labels", "flags"),
    [
        ("liblinear", "-s 3 -c 4 -B 2", "-e 50", (-1, 1), "-C 4"),
        ("liblinear", "-s 1 -w5 3 -w2 0.5", "-e 50", (5, 2, 9), "--class-weight 5=3 2=0.5"),
        ("liblinear", "-s 2 -B 1 -w2 4", "-e 1", (2, 1), "--class-weight 2=4"),
        ("svm", "-t 0 -c 0.5", "-e 1.9", (1, -1), "-C 0.5"),
        ("svm", "-t 2 -g 0.3 -c 8 -w9 2", "-e 1.9", (5, 2, 9, 1), "-C 8 --class-weight 9=2"),
        ("svm", "-t 1 -d 2 -r 1 -b 1", "-e 1.9", (0, 1), ""),
    ],
)
def test_the_differing_predictions_are_those_that_the_library_shows(
    data, capsys, library, options, loose, labels, flags
):
    _, y = data(labels)
    exact = trained(library, f"{options} -e 1e-7")
    result = certified(capsys, f"--test test {flags}")
    assert (result["different"], result["undecided"], result["warnings"]) == ([], [], [])
    assert float(Fraction(result["excess"][1])) < 1e-3
    assert float(Fraction(result["accuracy"][0])) == np.mean(exact == y[60:])
    for each in result["certificates"]:
        scores = (np.array(each["claims"][name], dtype=float) for name in ("exact_scores", "model_scores"))
        assert np.allclose(*scores, atol=1e-3)

    differing = np.flatnonzero(trained(library, f"{options} {loose}") != exact).tolist()
    result = certified(capsys, f"--test test {flags}")
    assert result["different"] == differing != [] and result["undecided"] == []
    assert main(["audit", result["certificate"], "--data", "train", "--jobs", "1"]) == 0
    assert ("signs" if len(labels) > 2 else f"{len(differing)} of 180 predictions") in capsys.readouterr().out


def test_a_precomputed_kernel_goes_by_serial_numbers(data, capsys):
    X, y = data((3, 1, 2))
    X, serials = np.round(4 * X), np.random.default_rng(0).permutation(60)
    K = np.column_stack([np.resize(serials + 1, 240), (X @ X[:60].T)[:, np.argsort(serials)]])
    write("train", K[:60], y[:60], range(61))
    write("test", K[60:], y[60:], range(61))
    exact = trained("svm", "-t 4 -c 0.1 -e 1e-7")
    differing = np.flatnonzero(trained("svm", "-t 4 -c 0.1 -e 1.9") != exact).tolist()
    result = certified(capsys, "--test test -C 0.1")
    assert result["different"] == differing != [] and result["undecided"] == []
    assert verified.load(result["certificates"][2]["file"]).audit("train")


@pytest.mark.parametrize(
    ("library", "options", "sign"),
    [
        ("svm", "-c 8", "point to C = 8"),
        ("svm", "-c 0.25", "point to C = 0.25"),
        ("liblinear", "-s 3 -c 10", "larger C"),
        ("liblinear", "-s 1 -c 0.1", "smaller C"),
    ],
)
def test_the_assumed_cost_is_stated_and_a_contradiction_is_warned_of(data, capsys, library, options, sign):
    data((1, 2))
    trained(library, options)
    result = certified(capsys)
    assert "C = 1 is assumed" in result["notes"][0] and sign in result["warnings"][0]
    assert certified(capsys, f"-C {options.split()[-1]}")["warnings"] == []


LINEAR = "solver_type L2R_L2LOSS_SVC\nnr_class 2\nlabel 1 2\nnr_feature 3\nbias -1\nw\n0 \n0.5 \n-0.5 \n"


def test_the_report_opens_with_one_sentence_and_its_audit_command_works(data, capsys):
    data((1, 2))
    Path("model").write_text(LINEAR)
    Path("elsewhere").mkdir()
    assert main(["certify", "--data", "train", "--model", "model", "--out", "elsewhere/c.json"]) == 0
    report = capsys.readouterr().out
    assert (
        report.splitlines()[0].endswith("from the exact SVM's.") and "elsewhere/c.json --data train" in report
    )
    assert (
        main(["audit", "elsewhere/c.json"]) == 2
        and main(["audit", "elsewhere/c.json", "--data", "test"]) == 1
    )
    assert main(["audit", "elsewhere/c.json", "--data", "train"]) == 0


def test_a_model_that_decides_nothing_is_inconclusive(data, capsys):
    data((1, 2))
    Path("model").write_text(LINEAR.replace("0.5", "0"))
    assert main(["certify", "--data", "train", "--model", "model"]) == 3
    report = capsys.readouterr().out
    assert report.startswith("No prediction could be decided.\n")
    assert "at a tie" in report
    assert "Accuracy" not in report


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        (pickle.dumps({}), "", "never loaded"),
        (LINEAR.replace("label 1 2", "label 1 3"), "", "give its training data"),
        (LINEAR, "--kernel rbf", "--kernel does not apply to --model"),
        (LINEAR, "--class-weight 7=2", "names '7'"),
        (LINEAR, "--class-weight balanced", "its -w options"),
        (LINEAR, "--out model", "also an input"),
        (LINEAR, "-C 0", "C must be positive"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_lost(data, capsys, content, flags, cause):
    data((1, 2))
    Path("model").write_bytes(content := content if isinstance(content, bytes) else content.encode())
    assert main(f"certify --data train --model model {flags}".split()) == 2
    assert cause in capsys.readouterr().err and Path("model").read_bytes() == content
