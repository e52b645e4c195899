"""Whole commands, start-up included."""

import statistics
import subprocess
import sys
import tempfile
import time


def seconds(arguments: list[str], repeats: int) -> float:
    """Return the median wall time of `python ARGUMENTS`, each time in an empty folder."""
    times = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as folder:
            started = time.perf_counter()
            done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
            times.append(time.perf_counter() - started)
        if done.returncode:
            raise RuntimeError(done.stderr[-500:])
    return statistics.median(times)


def startup() -> str:
    bare = seconds(["-c", "import numpy, scipy.linalg, flint"], 7)
    sonar = seconds(["-m", "verified.certify", "--dataset", "sonar"], 7)
    return f"sonar command {sonar:.2f} s, bare imports {bare:.2f} s, difference {sonar - bare:.2f} s"


def grid() -> str:
    elapsed = seconds(["-m", "verified.study", "grid", "--out", "grid"], 1)
    return f"180 cells with comparisons and figures: {elapsed:.0f} s"
