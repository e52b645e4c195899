"""Run the named suites, or all of them, and print the results as Markdown."""

import argparse
import multiprocessing
import os
import tempfile
from concurrent.futures import ProcessPoolExecutor

from benchmarks import commands
from benchmarks.cases import SUITES, Case
from benchmarks.measure import measure
from verified.errors import InputError

COMMANDS = {"startup": commands.startup, "grid": commands.grid}
HEADER = "| case | p | 1 − χ* ≥ | certify | audit | product | peak | stages (s) |\n" + "|---" * 8 + "|"


def row(case: Case) -> str:
    # A process of its own gives each case a true peak of memory.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        try:
            result = pool.submit(measure, case).result()
        except InputError as error:
            return f"| {case.label} | skipped: {error} |"

    def timed(seconds: float) -> str:
        return f"{seconds:.2f} s" + (
            f" ({seconds / result.product:.0f} products)" if result.size == 1000 else ""
        )

    stages = ", ".join(f"{name} {seconds:.2f}" for name, seconds in result.stages.items())
    cells = [case.label, f"{result.size:,}", result.rate or "inconclusive", timed(result.certify)]
    cells += [
        timed(result.audit),
        f"{result.product * 1e3:.1f} ms",
        f"{result.peak_bytes / 2**30:.2f} GiB",
        stages,
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    names = [*SUITES, *COMMANDS]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(names))
    chosen = parser.parse_args().suites or names
    if unknown := set(chosen) - set(names):
        parser.error(f"unknown suite {unknown.pop()!r}")
    with tempfile.TemporaryDirectory() as config:
        os.environ["XDG_CONFIG_HOME"] = config  # a throwaway signing key
        for name in chosen:
            print(f"\n## {name}\n\n{COMMANDS[name]() if name in COMMANDS else HEADER}", flush=True)
            for case in SUITES.get(name, ()):
                print(row(case), flush=True)


if __name__ == "__main__":
    main()
