"""The package as a user gets it: installed away from the checkout, offline, with no data but its own."""

import json
import os
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[1]
PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index", "--no-cache-dir"]


def call(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def built_wheel(source):
    call(*PIP, "wheel", *OFFLINE, "--wheel-dir", source.parent / "wheels", source)
    (wheel,) = (source.parent / "wheels").iterdir()
    return wheel


def git_url(source):
    if shutil.which("git") is None:
        pytest.skip("git is not installed")
    git = ["git", "-C", source, "-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for command in (["init"], ["add", "."], ["commit", "-m", "Copy the package"]):
        call(*git, *command)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("distribution", [built_wheel, git_url])
def test_sonar_runs_from_an_installed_copy(tmp_path, monkeypatch, distribution):
    for name in [name for name in os.environ if name.startswith("GIT_")]:
        monkeypatch.delenv(name)  # inside a git hook, they would point git at the checkout
    source, site, elsewhere = tmp_path / "source", tmp_path / "site", tmp_path / "elsewhere"
    for package in ("verified", "exact"):
        shutil.copytree(CHECKOUT / package, source / package, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(CHECKOUT / name, source)
    call(*PIP, "install", *OFFLINE, "--no-compile", "--target", site, distribution(source))
    shutil.rmtree(source)
    elsewhere.mkdir()

    there = {"cwd": elsewhere, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert call(sys.executable, "-c", "import verified; print(verified.__file__)", **there).startswith(
        str(site)
    )
    result = json.loads(
        call(sys.executable, "-m", "verified.certify", "--dataset", "sonar", "--json", **there)
    )
    assert Fraction(result["claims"]["decrease_at_least"]) >= Fraction("8.7e-6")
    assert "ACCEPTED" in call(site / "bin" / "verified", "audit", result["certificate"], **there)
    call(site / "bin" / "verified", "coq", result["certificate"], "--out", "theorem", **there)
    for name in ("Makefile", "definitions.v", "checker/checker.v", "checker/show_theorem.sh"):
        assert (elsewhere / "theorem/proofs" / name).read_bytes() == (CHECKOUT / "proofs" / name).read_bytes()
    for shipped in ("verified/py.typed", "verified/data/bundled/CREDIT.md", "exact/payload.schema.json"):
        assert (site / shipped).is_file()
