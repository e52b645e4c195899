"""One run of one case in a process of its own, which gives it a true peak of memory and no warm caches."""

import dataclasses
import importlib
import json
import os
import statistics
import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.case import PRODUCT, Case, Clock, Skipped

CHECKOUT = Path(__file__).resolve().parents[1]


class Failed(Exception):
    """The case raised an error, or its process died."""


def cases_of(suite: str) -> list[Case]:
    return list(importlib.import_module(f"benchmarks.suites.{suite}").CASES)


def run(suite: str, case: Case) -> Clock:
    """Return the median run of the case."""
    runs = [_run_once(suite, case) for _ in range(case.repeats)]
    return sorted(runs, key=lambda clock: clock.seconds)[len(runs) // 2]


def _run_once(suite: str, case: Case) -> Clock:
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [sys.executable, "-m", "benchmarks.running", suite, case.name],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(CHECKOUT)},
            capture_output=True,
            text=True,
        )
    if done.returncode:
        raise Failed((done.stderr.strip() or f"exit status {done.returncode}").splitlines()[-1])
    result = json.loads(done.stdout.splitlines()[-1])
    if isinstance(result, str):
        raise Skipped(result)
    return Clock(**result)


def _work(suite: str, name: str) -> object:
    import verified

    if not Path(verified.__file__).resolve().is_relative_to(CHECKOUT):
        raise ImportError(f"the package came from {verified.__file__}, not from {CHECKOUT}")
    for public in verified.__all__:  # importing is not what is timed
        getattr(verified, public)
    clock = Clock()
    try:
        clock.note = next(case for case in cases_of(suite) if case.name == name).work(clock)
    except Skipped as reason:
        return str(reason)
    clock.beside[PRODUCT] = _seconds_of_a_product()
    return dataclasses.asdict(clock)


def _seconds_of_a_product() -> float:
    left, right = np.random.default_rng(0).standard_normal((2, 1000, 1000))
    with threadpool_limits(1):
        return statistics.median(timeit.repeat(lambda: left @ right, number=1, repeat=9))


if __name__ == "__main__":
    print("\n" + json.dumps(_work(*sys.argv[1:])))
