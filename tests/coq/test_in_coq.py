"""Exported folders, built by Coq: true claims are proved, and false ones fail. See `make coq-tests`."""

import os
import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest

import verified
from tests.support.coq_cases import (
    CASES,
    LABELS,
    POINTS,
    exported,
    forged,
    saved,
    twins,
    with_a_fixed_coordinate,
)

LIBRARY = Path(__file__).resolve().parents[2] / "proofs"

pytestmark = [
    pytest.mark.skipif(shutil.which("coqc") is None, reason="Coq is not installed"),
    pytest.mark.skipif("VERIFIED_COQ" not in os.environ, reason="`make coq-tests` runs these"),
]


def make(folder, *targets):
    words = ["make", "-C", folder, f"LIBRARY={LIBRARY}", *targets]
    return subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def assert_proved(folder):
    built = make(folder, "theorem.vo")
    assert built.returncode == 0, built.stdout


def assert_fails(folder, verdict):
    built = make(folder)
    assert built.returncode != 0
    assert f"= {verdict}" in built.stdout, built.stdout
    assert "has proved" not in built.stdout
    assert not (folder / "theorem.vo").exists()


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), "utf-8")


def claimed(text, name):
    return Fraction(re.search(rf"{name} := ([^;\s]+)", text)[1])


def test_sonar_with_the_linear_kernel_is_a_theorem(tmp_path):
    path = saved(verified.dataset("sonar"), tmp_path)
    certificate = verified.load(path)
    built = make(exported(path))
    assert built.returncode == 0, built.stdout
    assert claimed(built.stdout, "decrease_at_least") == certificate.decrease_at_least
    assert claimed(built.stdout, "decrease_at_most") == certificate.decrease_at_most
    assert claimed(built.stdout, "optimum_at_least") == certificate.optimum[0]
    assert claimed(built.stdout, "optimum_at_most") == certificate.optimum[1]
    assert "holds_in_every_field certificate.problem certificate.claimed" in built.stdout
    assert "Uint63" in built.stdout
    assert "Classical" not in built.stdout


@pytest.mark.parametrize("name", CASES)
def test_each_form_of_problem_is_proved(tmp_path, name):
    assert_proved(exported(saved(CASES[name](), tmp_path)))


def test_the_rbf_kernel_is_proved_in_the_reals(tmp_path):
    built = make(exported(saved(CASES["rbf"](), tmp_path)))
    assert built.returncode == 0, built.stdout
    assert "holds_in_the_reals" in built.stdout
    assert "ClassicalDedekindReals" in built.stdout


def test_an_optimum_is_proved_with_no_room_at_all(tmp_path):
    path = saved(CASES["definite_matrix"](), tmp_path)
    assert_proved(exported(forged(path, optimum=["-1/3", "-1/3"])))


def test_a_weaker_lower_end_is_proved(tmp_path, capsys, examples):
    folder = exported(saved(verified.svm(*examples), tmp_path, levels=True))
    assert_proved(folder)
    assert "weaker lower end" in make(folder).stdout
    assert "weaker lower end" in capsys.readouterr().out


@pytest.mark.parametrize("problem", [twins, with_a_fixed_coordinate])
def test_the_rest_is_proved_where_the_lower_end_is_out_of_reach(tmp_path, problem):
    assert_proved(exported(saved(problem(), tmp_path)))


def test_a_lower_end_above_the_upper_one_fails(tmp_path):
    path = saved(CASES["linear"](), tmp_path)
    above = verified.load(path).decrease_at_most * Fraction(101, 100)
    assert_fails(exported(forged(path, decrease_at_least=str(above))), "LowerEndNotProved")


def test_a_lower_end_above_the_upper_one_fails_with_hints_made_for_it(tmp_path, monkeypatch):
    """The exporter is made to believe that the matrix is definite, so only Coq stands in the way."""
    path = saved(CASES["linear"](), tmp_path)
    above = verified.load(path).decrease_at_most * Fraction(101, 100)
    monkeypatch.setattr("numpy.linalg.cholesky", lambda matrix: 0 * matrix)
    folder = exported(forged(path, decrease_at_least=str(above)))
    assert "Spectral" in (folder / "hints.v").read_text("utf-8")
    assert_fails(folder, "LowerEndNotProved")


def test_an_upper_end_below_the_lower_one_fails(tmp_path):
    path = saved(CASES["linear"](), tmp_path)
    below = verified.load(path).decrease_at_least * Fraction(99, 100)
    folder = exported(path)
    text = (folder / "certificate.v").read_text("utf-8")
    false = f"decrease_at_most := {below.numerator} # {below.denominator}"
    edit(folder / "certificate.v", re.search(r"decrease_at_most := \S+", text)[0], false)
    assert_fails(folder, "UpperEndNotProved")


def test_an_altered_example_fails_in_a_folder_that_was_proved(tmp_path):
    path = saved(CASES["linear"](), tmp_path)
    low, high = verified.load(path).optimum
    altered_low, altered_high = verified.svm([*POINTS[:-1], ["1.4", "1"]], LABELS).certify().optimum
    assert altered_high < low or high < altered_low
    folder = exported(path)
    assert_proved(folder)
    edit(folder / "certificate.v", "(-1, [:: 1.5; 1])", "(-1, [:: 1.4; 1])")
    assert_fails(folder, "OptimumNotProved")


def test_a_matrix_that_is_not_semidefinite_fails(tmp_path):
    folder = exported(saved(CASES["definite_matrix"](), tmp_path))
    edit(folder / "certificate.v", "[:: 2; 1]", "[:: 2; 3]")
    edit(folder / "certificate.v", "[:: 1; 2]", "[:: 3; 2]")
    assert_fails(folder, "ConvexityNotProved")


def test_an_axiom_among_the_hints_is_refused(tmp_path):
    folder = exported(saved(CASES["definite_matrix"](), tmp_path))
    with (folder / "hints.v").open("a") as hints:
        hints.write("Axiom wish : forall claim : Prop, claim.\n")
    edit(folder / "theorem.v", "vm_cast_no_check (Logic.eq_refl Proved).", "apply hints.wish.")
    built = make(folder)
    assert built.returncode != 0
    assert "not allowed" in built.stdout
    assert "hints.wish" in built.stdout
