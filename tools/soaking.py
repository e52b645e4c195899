"""What the soaks share: their flags, and running numbered trials in several processes."""

import argparse
import multiprocessing
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from tqdm import tqdm

Result = TypeVar("Result")


def soak_parser(description: str, count: int) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--count", type=at_least_one, default=count, help=f"how many draws (default {count})")
    parser.add_argument("--first", type=int, default=0, help="the number of the first; each is its own seed")
    parser.add_argument("--jobs", type=at_least_one, default=2, help="how many processes (default 2)")
    return parser


def at_least_one(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("it must be at least 1")
    return int(text)


def soak(
    run: Callable[[int], Result], arguments: argparse.Namespace, remarks: Callable[[Result], Iterable[str]]
) -> list[Result]:
    """Return the outcome of each draw, and print the remarks on each as soon as it ends."""
    numbers = range(arguments.first, arguments.first + arguments.count)
    outcomes = []
    for outcome in tqdm(_each(run, numbers, arguments.jobs), total=len(numbers), disable=None, leave=False):
        outcomes.append(outcome)
        for line in remarks(outcome):
            tqdm.write(line)
    return outcomes


def _each(run: Callable[[int], Result], numbers: range, jobs: int) -> Iterator[Result]:
    if jobs == 1:
        yield from map(run, numbers)
        return
    with multiprocessing.get_context("spawn").Pool(jobs) as pool:
        yield from pool.imap_unordered(run, numbers, chunksize=5)
