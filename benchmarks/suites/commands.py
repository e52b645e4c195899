"""Whole commands, start-up included."""

import os
import subprocess
import sys
from pathlib import Path

from benchmarks.case import PRODUCT, Case, Clock
from benchmarks.running import Failed


def _python(*arguments: str) -> None:
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
    if done.returncode:
        raise Failed((done.stderr.strip() or done.stdout.strip()).splitlines()[-1])


def _sonar(clock: Clock) -> str:
    with clock.timing("importing numpy, scipy.linalg and flint", counted=False):
        _python("-c", "import numpy, scipy.linalg, flint")
    with clock.timing("certify"):
        _python("-m", "verified.certify", "--dataset", "sonar")
    return ""


def _study_grid(clock: Clock) -> str:
    folder = Path(os.environ["VERIFIED_PREPARED"], "grid")
    with clock.timing("study"):
        _python("-m", "verified.study", "grid", "--out", str(folder))
    return "180 cells with comparisons and figures"


def _audit_grid(clock: Clock) -> str:
    files = sorted(Path(os.environ["VERIFIED_PREPARED"], "grid", "certificates").glob("*.json"))
    assert len(files) == 180, f"the grid has {len(files)} certificates"
    with clock.timing("audit"):
        _python("-m", "verified.audit", *map(str, files))
    return "180 accepted"


CASES = [
    Case("sonar", _sonar, 15, repeats=7),
    Case("study-grid", _study_grid, 90, of_stage=(4200, PRODUCT)),
    Case("audit-grid", _audit_grid, 25, of_stage=(1000, PRODUCT), after="study-grid"),
]
