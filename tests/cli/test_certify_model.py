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


LINEAR = "solver_type L2R_L2LOSS_SVC\nnr_class 2\nlabel 1 2\nnr_feature 7\nbias -1\nw\n0 \n0.5 \n-0.5 \n"
LINEAR += "0 \n" * 4


def test_the_report_opens_with_one_sentence_and_its_audit_command_works(data, capsys):
    data((1, 2))
    Path("model").write_text(LINEAR)
    Path("elsewhere").mkdir()
    assert main(["certify", "--data", "train", "--model", "model", "--out", "elsewhere/c.json"]) == 0
    report = capsys.readouterr().out
    assert "from the exact SVM's.\n  Model " in report and "elsewhere/c.json --data train" in report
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
    assert "\nNo prediction could be decided.\n" in "\n" + report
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
        (LINEAR, "--nu 0.5", "--nu does not apply to a model of the type"),
        (LINEAR, "--atol 1", "--atol applies only to a regression"),
        (LINEAR, "--write-exact model", "also an input"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_lost(data, capsys, content, flags, cause):
    data((1, 2))
    Path("model").write_bytes(content := content if isinstance(content, bytes) else content.encode())
    assert main(f"certify --data train --model model {flags}".split()) == 2
    assert cause in capsys.readouterr().err and Path("model").read_bytes() == content


def write_values(X):
    values = np.round(X[:, 0] * X[:, 1] + X[:, 2], 3)
    write("train", X[:60, :3], values[:60])
    write("test", X[60:], values[60:])


@pytest.mark.parametrize(
    ("library", "options", "loose", "flags"),
    [
        ("svm", "-s 0 -c 4 -w9 2", "-e 1.9", "-C 4 --class-weight 9=2"),
        ("svm", "-s 1 -n 0.4 -g 0.5", "-e 0.5", "--nu 0.4"),
        ("svm", "-s 2 -n 0.3", "-e 3", "--nu 0.3"),
        ("svm", "-s 3 -c 2 -p 0.25", "-e 1", "-C 2 --epsilon 0.25"),
        ("svm", "-s 4 -t 1 -r 1 -n 0.3", "-e 1", "--nu 0.3"),
        ("liblinear", "-s 3 -B 2", "-e 50", ""),
        ("liblinear", "-s 11 -B 1 -p 0.2", "-e 0.9", "--epsilon 0.2"),
        ("liblinear", "-s 12 -c 3", "-e 0.9", "-C 3"),
        ("liblinear", "-s 13 -B 1", "-e 0.9", ""),
    ],
)
def test_each_type_is_judged_and_its_exact_model_is_read_by_the_library(
    data, capsys, library, options, loose, flags
):
    X, _ = data((5, 2, 9))
    if options.split()[1] in {"svm": ("3", "4"), "liblinear": ("11", "12", "13")}[library]:
        write_values(X)
    exact = trained(library, f"{options} -e 1e-9")
    result = certified(capsys, f"--test test --require-same {flags}")
    assert result["agrees"]
    assert result["warnings"] == []

    early = trained(library, f"{options} {loose}")
    command = f"certify --data train --model model --test test --json --one-file --require-same {flags}"
    assert main(f"{command} --write-exact exact".split()) == 1
    result = json.loads(capsys.readouterr().out)
    assert set(result["different"]) >= set(np.flatnonzero(np.abs(early - exact) > 0.01))
    assert set(result["same"]) >= set(np.flatnonzero(np.abs(early - exact) < 1e-4))
    assert result["different"]
    assert result["exact_model_notes"] == []
    assert main(["audit", result["certificate"]]) == 0
    capsys.readouterr()

    run(f"{library}-predict", "test", "exact", "predicted")
    assert np.allclose(np.loadtxt("predicted"), exact, atol=1e-3)
    Path("exact").replace("model")
    assert certified(capsys, f"--test test --require-same {flags}")["agrees"]


@pytest.mark.parametrize(
    ("options", "sign"), [("-s 3 -p 0.5", "ε"), ("-s 2 -n 0.2", "ν"), ("-s 1 -n 0.7", "ν")]
)
def test_an_assumed_parameter_that_the_model_contradicts_is_warned_of(data, capsys, options, sign):
    X, _ = data((1, 2))
    if sign == "ε":
        write_values(X)
    trained("svm", options)
    (warning,) = certified(capsys)["warnings"]
    assert f"{sign} = 0." in warning


def test_raw_data_for_a_model_of_the_scaled_ones_are_warned_of_first(data, capsys):
    X, y = data((1, 2))
    trained("svm", "")
    write("train", 10 * X[:60, :3], y[:60])
    assert main(["certify", "--data", "train", "--model", "model"]) == 0
    assert capsys.readouterr().out.startswith("Warning        no support vector is a row of the data")


def test_probabilities_are_said_to_be_left_out_and_no_model_is_overwritten(data, capsys):
    data((1, 2))
    trained("svm", "-b 1")
    Path("exact").write_text("a model that took a week")
    result = certified(capsys, "--write-exact exact --plot scores.svg")
    assert any("svm-predict -b 0" in note for note in result["notes"])
    assert "none for -b 1" in result["exact_model_notes"][0]
    assert "probA" not in Path("exact").read_text()
    assert Path("exact.old").read_text() == "a model that took a week"
    assert "<svg" in Path("scores.svg").read_text()


def test_a_test_table_without_labels_is_read_as_features(tmp_path, monkeypatch, capsys):
    """Its column of 0 and 1 would pass for labels."""
    monkeypatch.chdir(tmp_path)
    random = np.random.default_rng(0)
    X = np.column_stack([random.integers(0, 2, 90), np.round(random.normal(size=(90, 2)), 3)])
    y = (X.sum(axis=1) > 0.5).astype(int)
    write("train", X[:60], y[:60], (1, 2, 3))
    write("test", X[60:], y[60:], (1, 2, 3))
    np.savetxt("table.csv", X[60:], delimiter=",", fmt="%g")
    trained("svm", "-e 1.9")
    labelled = certified(capsys, "--test test")
    result = certified(capsys, "--test table.csv")
    assert result["certificates"][0]["claims"] == labelled["certificates"][0]["claims"]
    assert result["accuracy"] is None
    assert any("table.csv" in note and "no labels" in note for note in result["notes"])
