"""What 228b9c3 added to docs/api.md and docs/commands.md, apart from fitted models.

Its flags that state a problem or ask for a claim are run in test_frozen_certificates.py.
"""

import pickle
import sys
import tomllib
from fractions import Fraction
from functools import reduce
from importlib.metadata import EntryPoint
from pathlib import Path

import numpy as np
import pytest

import verified
from tests.released.enclosures import payload

SINGULAR = {"Q": [[1, 1], [1, 1]], "a": [1, "5/4"], "upper": [1, "4/5"]}
SKEWED = [[2, 1, 1], ["1.01", 2, 0], [1, 0, 1]]
# No released call can tell. Each gave y, and test_models.py holds a LinearSVC's default order at "any".
NEW_DEFAULTS = {
    "certify_model": {"y": "POSITIONAL_OR_KEYWORD None"},
    "from_estimator": {"order": "KEYWORD_ONLY None"},
}
MENDED = {"one_hot": True, "drop_incomplete": True}


@pytest.fixture
def release():
    return "228b9c3"


def test_the_names():
    names = {"ModelComparison", "certify_model"}
    assert names <= set(verified.__all__)
    assert names <= set(dir(verified))


def test_every_call_of_the_release_still_binds_alike(frozen_signature):
    calls = pytest.importorskip("tests.released.calls")
    released = frozen_signature["parameters"]
    fresh = calls.parameters(reduce(getattr, frozen_signature["name"].split("."), verified))
    expected = released | NEW_DEFAULTS.get(frozen_signature["name"], {})
    assert [item for item in fresh.items() if item[0] in released] == list(expected.items())
    positional = [name for name, kind in released.items() if kind.startswith("POSITIONAL")]
    assert list(fresh)[: len(positional)] == positional
    assert not any(fresh[name].endswith(" required") for name in fresh.keys() - released.keys())


def test_a_count_and_the_points():
    certificate = verified.quadratic(**SINGULAR).certify(count=True, tolerance="1e-3", start=[1, 0])
    count = certificate.count
    assert tuple(count) == (count.tolerance, count.at_least, count.at_most)
    assert [type(each) for each in count] == [Fraction, int, int]
    assert count.tolerance == Fraction(1, 1000)
    assert 0 < count.at_least <= 5 <= count.at_most <= certificate.budget.sweeps
    assert certificate.budget.sweeps_99 is None
    assert certificate.in_expectation is False
    assert certificate.model is None

    low, high = certificate.bracket
    assert type(low) is type(high) is float
    assert 0 < low <= certificate.decrease_at_least <= certificate.decrease_at_most <= high
    assert certificate.rows == [0, 1]
    assert certificate.solution == pytest.approx([0.2, 0.8], abs=1e-6)
    for point in (certificate.solution, certificate.slow_start):
        assert point.dtype == np.float64
        assert point.shape == (2,)
        assert verified.quadratic(**SINGULAR).certify(start=point).budget  # so it lies in the box


def test_shuffled_sweeps():
    certificate = verified.quadratic(**SINGULAR, order="shuffled").certify(levels=True)
    assert certificate.in_expectation is True
    assert certificate.count is None
    _, sweeps = certificate.budget  # sweeps_99 is no third entry
    assert type(sweeps) is type(certificate.budget.sweeps_99) is int
    # With probability 99% takes more sweeps than on average.
    assert (1 - certificate.decrease_at_least) ** certificate.sweeps("1/2") < Fraction(1, 4)
    with pytest.raises(verified.InputError):
        verified.quadratic(**SINGULAR, order="shuffled").certify(count=True)


def test_a_proof_that_there_is_no_rate():
    certificate = verified.quadratic(factor=[[2], [-2]], a=[2, -5], upper=None).certify()
    assert certificate.decrease_at_most == 0
    assert certificate.bracket == (0, 0)


def test_a_loaded_certificate_has_its_rows_points_and_plot():
    certificate = verified.load("arrays.certificate.json")
    assert certificate.rows == [0, 2, 3, 4, 6, 8, 10]
    assert certificate.solution.shape == certificate.slow_start.shape == (7,)
    figure = verified.load("count-start.certificate.json").plot("gap.svg")
    assert isinstance(figure, pytest.importorskip("matplotlib.figure").Figure)
    assert b"<svg" in Path("gap.svg").read_bytes()


def test_rows_need_the_file_and_warn_without_it():
    Path("holes.csv").rename("moved.csv")
    certificate = verified.load("mended.certificate.json")
    with pytest.warns(UserWarning):
        assert certificate.rows == [0, 1, 2, 3]
    assert certificate.audit(data="moved.csv")
    assert certificate.rows == [0, 2, 3, 4]


def test_problems_certificates_and_verdicts_are_pickled():
    problem = verified.from_file("six.svm", order="shuffled")
    problem_copy = pickle.loads(pickle.dumps(problem))
    assert problem_copy.digest == problem.digest
    for certificate in (problem_copy.certify(levels=True), verified.load("shuffled-levels.certificate.json")):
        copy = pickle.loads(pickle.dumps(certificate))
        assert copy.in_expectation
        assert copy.bracket == certificate.bracket
        assert copy.budget.sweeps_99 == certificate.budget.sweeps_99
        assert pickle.loads(pickle.dumps(copy.audit())).accepted is True


def test_progress_goes_to_a_function_or_to_standard_error(capsys):
    steps = []
    certificate = verified.quadratic(**SINGULAR).certify(key="../throwaway_key", progress=steps.append)
    assert {type(step) for step in steps} == {str}
    assert not capsys.readouterr().err
    assert certificate.audit(progress=True)
    printed = capsys.readouterr()
    assert printed.err
    assert not printed.out


@pytest.mark.parametrize(
    ("name", "state"),
    [
        ("gamma-scale", lambda: verified.from_file("six.svm", kernel="rbf", gamma="scale")),
        ("gamma-auto", lambda: verified.from_file("six.svm", kernel="poly", gamma="auto")),
        (
            "shuffled-levels",
            lambda: verified.from_file("six.svm", loss="squared_hinge", bias=1, order="shuffled"),
        ),
        ("mended", lambda: verified.from_file("holes.csv", **MENDED)),
        (
            "skewed-kernel",
            lambda: verified.from_file("skewed.csv", label_column=1, kernel="precomputed", symmetrize=True),
        ),
    ],
)
def test_a_keyword_means_what_its_flag_did(cut_to, name, state):
    released = payload(f"{name}.certificate.json")["problem"]
    state().certify().save("fresh.json")
    assert cut_to(released, payload("fresh.json")["problem"]) == released


def test_arrays_and_frames_are_mended_as_files_are():
    def digest(name):
        return payload(f"{name}.certificate.json")["problem"]["data"]["sha256"]

    kernel = verified.svm(SKEWED, ["yes", "no", "no"], kernel="precomputed", symmetrize=True)
    assert kernel.digest == digest("skewed-kernel")
    box = verified.quadratic([[2, 1], ["1.01", 2]], a=1, upper=1, symmetrize=True)
    assert box.digest == digest("skewed-box")
    frame = pytest.importorskip("pandas").read_csv("holes.csv", na_values="?")
    problem = verified.svm(frame, frame["label"], ignore_columns="label", **MENDED)
    assert problem.digest == digest("mended")
    assert problem.certify().rows == [0, 2, 3, 4]


def test_the_installed_command(monkeypatch):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))["project"]
    main = EntryPoint("verified", project["scripts"]["verified"], "console_scripts").load()
    monkeypatch.setattr(sys, "argv", ["verified", "audit", "count.certificate.json"])
    assert main() == 0


def test_the_json_of_a_fixed_order(run):
    printed = run("verified certify --problem narrow.json --json").json
    assert printed["in_expectation"] is None
    assert printed["kept"] is None
    measured = printed["measured"]
    assert measured["seed"] is None
    assert Fraction(measured["tolerance"]) == Fraction(1, 10**9)
    assert type(measured["sweeps"]) is type(measured["sweeps_to_halve"]) is int
    assert isinstance(measured["sweeps_to_tolerance"], int | None)
    assert type(measured["share_left"]) is float
    assert measured["cut_short"] in (None, "work", "rounding")
    slow = printed["why_slow"]
    assert {type(row) for row in slow["moved"]} == {int}
    assert slow["nearest"] == 1
    assert slow["margin"] == pytest.approx(1e-4, rel=0.01)


def test_the_json_of_shuffled_sweeps(run):
    printed = run("verified certify --data six.svm --order shuffled --seed 4 --json").json
    assert printed["sweeps_to_halve"] is None
    assert printed["why_slow"] is None
    assert printed["measured"]["seed"] == 4
    expected = printed["in_expectation"]
    assert type(expected["sweeps_to_halve"]) is type(expected["sweeps_to_halve_99"]) is int
    assert (1 - Fraction(printed["claims"]["decrease_at_least"])) ** expected["sweeps_to_halve"] <= 0.5


def test_a_file_in_the_way_is_kept(run):
    Path("notes").write_text("first")
    assert run("verified certify --problem singular.json --out notes --json").json["kept"] == "notes.old"
    Path("notes").write_text("second")
    verified.load("count.certificate.json").save("notes")
    assert Path("notes.old").read_text() == "first"
    assert Path("notes.old2").read_text() == "second"


def test_an_order_file_named_shuffled(run):
    Path("shuffled").write_text("1\n0\n")
    assert run("verified certify --problem singular.json --order shuffled").status == 2
    done = run("verified certify --problem singular.json --order ./shuffled --json")
    assert done.json["problem"]["order"] == [1, 0]


@pytest.mark.parametrize(
    "line",
    [
        "certify --data six.svm --count --order shuffled",
        "certify --data six.svm --count --order any",
        "certify --data holes.csv --one-hot",
        "certify --data holes.csv --drop-incomplete",
        "certify --problem skewed.json",
        "audit count.certificate.json --jobs 0",
    ],
)
def test_bad_input_is_status_2(run, line):
    done = run(f"verified {line}")
    assert done.status == 2
    assert done.err
    assert not done.out
