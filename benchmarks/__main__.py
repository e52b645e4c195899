"""Time the chosen cases, or all that have a target, and print a Markdown table. Exit with 1 on a miss."""

import argparse
import os
import pkgutil
import sys
import tempfile
from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path

from benchmarks import suites
from benchmarks.case import PRODUCT, Case, Clock, Skipped
from benchmarks.running import Failed, cases_of, run

HEADER = "| case | time | peak | targets | stages | result |\n" + "|---" * 6 + "|"


def chosen_cases(patterns: list[str]) -> dict[tuple[str, str], Case]:
    """Return the cases that match, in their suites' order, with those that they need."""
    names = [module.name for module in pkgutil.iter_modules(suites.__path__)]
    every = {(suite, case.name): case for suite in names for case in cases_of(suite)}
    wanted = set()
    for pattern in patterns:
        found = {key for key in every if any(fnmatchcase(name, pattern) for name in (*key, "/".join(key)))}
        if not found:
            raise LookupError(f"no suite or case matches {pattern!r}; --list '*' shows them all")
        wanted |= found
    if not patterns:
        wanted = {key for key, case in every.items() if case.gib or case.of_case or case.of_stage}
    wanted |= {(key[0], case.of_case[1]) for key, case in every.items() if key in wanted and case.of_case}
    wanted |= {(key[0], case.after) for key, case in every.items() if key in wanted and case.after}
    return {key: case for key, case in every.items() if key in wanted}


def targets(case: Case, clock: Clock, other: Clock | None) -> Iterator[tuple[float, float, str]]:
    """Yield each figure, its limit and its unit. A figure that could not be taken is NaN."""
    if case.gib:
        yield clock.gib, case.gib, "GiB"
    if case.of_stage:
        factor, stage = case.of_stage
        beside = clock.beside[stage]
        floor = case.or_products * clock.beside[PRODUCT] / beside
        yield clock.seconds / beside, max(factor, floor), f"times {stage}"
    if case.of_case:
        yield (
            clock.seconds / (other.seconds if other else float("nan")),
            case.of_case[0],
            f"times {case.of_case[1]}",
        )


def measure(cases: dict[tuple[str, str], Case], scratch: Path) -> bool:
    """Print a row for each case. Return whether every case that could run met its targets."""
    environment = {"XDG_CONFIG_HOME": str(scratch / "keys"), "VERIFIED_PREPARED": str(scratch / "prepared")}
    if "VERIFIED_DATA" in os.environ:
        environment["VERIFIED_DATA"] = os.path.abspath(os.environ["VERIFIED_DATA"])
    os.environ.update(environment)
    (scratch / "prepared").mkdir()
    clocks: dict[tuple[str, str], Clock] = {}
    passed = True
    for (suite, name), case in cases.items():
        try:
            clock = clocks[suite, name] = run(suite, case)
        except (Skipped, Failed) as error:
            passed &= isinstance(error, Skipped)
            print(f"| {suite}/{name} | | | {type(error).__name__.lower()} | | {error} |", flush=True)
            continue
        figures = list(targets(case, clock, clocks.get((suite, case.of_case[1])) if case.of_case else None))
        passed &= all(figure <= limit for figure, limit, _ in figures)
        cells = [
            f"{suite}/{name}",
            f"{clock.seconds:.2f} s",
            f"{clock.gib:.2f} GiB",
            "; ".join(
                f"{x:.4g} {unit} ({'within' if x <= most else 'MISSES'} {most:g})"
                for x, most, unit in figures
            ),
            ", ".join(f"{stage} {seconds:.3f}" for stage, seconds in (clock.counted | clock.beside).items()),
            clock.note,
        ]
        print(f"| {' | '.join(cells)} |", flush=True)
    return passed


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "patterns", nargs="*", metavar="NAME", help="a suite, a case, or a pattern such as 'text-*'"
    )
    parser.add_argument(
        "--list", action="store_true", help="only show the cases and about how long they take"
    )
    arguments = parser.parse_args()
    try:
        cases = chosen_cases(arguments.patterns)
    except LookupError as error:
        parser.error(str(error))
    if arguments.list:
        for key, case in cases.items():
            print(f"{'/'.join(key):40} {case.takes:5.0f} s")
        print(f"{'in all':40} {sum(case.takes for case in cases.values()):5.0f} s")
        return 0
    print(HEADER, flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        return 0 if measure(cases, Path(scratch)) else 1


if __name__ == "__main__":
    sys.exit(main())
