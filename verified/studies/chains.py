"""Runs of cells that differ only in C. One worker takes a run, to reuse its kernel and its last optimizer."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from verified.studies.cell import Cell, Outcome, Solved

Reference = list[str]


@dataclass(eq=False)
class Chain:
    """The cells still to do, each with the reference of the cell before it where that one is finished."""

    todo: list[tuple[Cell, Reference | None]]
    last: Reference | None = None

    @property
    def cell(self) -> Cell:
        return self.todo[0][0]

    @property
    def warm(self) -> Reference | None:
        return self.todo[0][1] or self.last

    def advance(self, outcome: Outcome) -> tuple[Cell, Outcome]:
        """Take off the first cell, and return it with its outcome."""
        self.last = reference_in(outcome.payload) if isinstance(outcome, Solved) else None
        return self.todo.pop(0)[0], outcome


class Workers(Protocol):
    def run(self, chains: Sequence[Chain]) -> Iterator[tuple[Cell, Outcome]]:
        """Yield each cell once, as it ends. A payload is yielded only if this machine has checked it."""

    def close(self) -> None: ...


def make_chains(cells: Sequence[Cell], finished: Mapping[Cell, Reference | None]) -> list[Chain]:
    """Return the unfinished cells, with the largest data first so that the workers end together."""
    runs: dict[object, list[Cell]] = {}
    for cell in cells:
        runs.setdefault((cell.data, cell.job.kernel, cell if cell.seed is not None else None), []).append(
            cell
        )
    chains = []
    for run in runs.values():
        run.sort(key=lambda cell: cell.job.C)
        before = [None, *map(finished.get, run)]
        if todo := [(cell, warm) for cell, warm in zip(run, before, strict=False) if cell not in finished]:
            chains.append(Chain(todo))
    return sorted(chains, key=lambda chain: -len(chain.cell.data.examples.labels))


def reference_in(payload: dict[str, Any]) -> Reference | None:
    """Return the reference point of a payload that has passed the schema."""
    return payload["evidence"] and payload["evidence"]["geometry"]["reference"]
