"""Bringing a folder up to date: reuse the finished cells, solve the rest, and sign each as it ends."""

import sys
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from tqdm import tqdm

from verified.certificate.codec import decode
from verified.certificate.keys import Signer
from verified.check.claims import Claims
from verified.data.messages import counted
from verified.errors import InputError
from verified.report.printable import printable, tell
from verified.studies.cell import Attempt, Cell, Solved
from verified.studies.folder import CERTIFICATES, EARLIER, Folder
from verified.studies.results.row import CellResult
from verified.studies.solving import solve
from verified.studies.store import Store
from verified.wording import with_flags
from verified.workers import Failed, in_workers

# Takes batches of cells and yields each cell once, as it ends. This machine has checked every payload.
Solver = Callable[[list[list[Cell]]], Generator[tuple[Cell, Attempt], None, None]]

# In a log every redraw of the progress bar stays, so there it is redrawn seldom.
_REDRAW_SECONDS, _LOG_SECONDS = 0.1, 10


def solve_here(jobs: int, batches: list[list[Cell]]) -> Generator[tuple[Cell, Attempt], None, None]:
    return in_workers(batches, lambda cell: partial(solve, cell.job, cell.data.pickled), jobs)


def run_cells(cells: Sequence[Cell], folder: Folder, signer: Signer, solver: Solver) -> list[CellResult]:
    """Return a row for each cell, in the order given."""
    store = Store(folder.path, signer)
    _prepare(cells, folder, store)
    rows = {cell: _row(cell, solved, store, True) for cell in cells if (solved := store.load(cell))}
    interval = _REDRAW_SECONDS if sys.stderr.isatty() else _LOG_SECONDS
    with (
        tqdm(total=len(cells), initial=len(rows), unit="cell", mininterval=interval, file=sys.stderr) as bar,
        closing(solver(_batches([cell for cell in cells if cell not in rows]))) as ended,
    ):
        for cell, attempt in ended:
            rows[cell] = row = _row(cell, _saved(cell, attempt, store), store, False)
            if row.status == "failed":
                bar.write(printable(f"failed: {row.title}: {row.note}"), file=sys.stderr)
            bar.update()
    return [rows[cell] for cell in cells]


def _batches(cells: Sequence[Cell]) -> list[list[Cell]]:
    """Group the cells that share a kernel matrix. The largest go first, so that the workers end together."""
    batches: dict[object, list[Cell]] = {}
    for cell in cells:
        batches.setdefault((cell.data, cell.problem.matrix.kernel, cell.seed), []).append(cell)
    return sorted(batches.values(), key=lambda batch: -len(batch[0].problem))


def _prepare(cells: Sequence[Cell], folder: Folder, store: Store) -> None:
    copies = {cell.data.source.file: cell.data.content for cell in cells}
    folder.remove_reports()
    if moved := folder.arrange({*map(store.name, cells), *filter(None, copies)}):
        tell(f"note: moved {counted(moved, 'certificate')} of other settings to {folder.path / EARLIER}")
    for name, content in copies.items():
        if name is not None and content is not None:
            folder.keep_data_copy(name, content)


def _saved(cell: Cell, attempt: Attempt, store: Store) -> Attempt:
    try:
        if isinstance(attempt, Solved):
            store.save(cell, attempt)
    except InputError as error:
        return Failed(with_flags(error.message))
    return attempt


def _row(cell: Cell, attempt: Attempt, store: Store, reused: bool) -> CellResult:
    problem, (size, features) = cell.problem, cell.data.examples.features.shape
    kernel, order = problem.matrix.kernel, problem.order if isinstance(problem.order, str) else "drawn"
    row = CellResult(
        cell.data.label,
        size,
        features,
        kernel.name,
        kernel.gamma,
        cell.ratio,
        problem.C,
        cell.seed,
        order,
        cell.rule,
    )
    if isinstance(attempt, Failed):
        return replace(row, note=attempt.reason)
    return replace(
        row,
        claims=decode(Claims, attempt.payload["claims"]),
        note=attempt.note,
        certificate=f"{CERTIFICATES}/{store.name(cell)}",
        seconds=attempt.seconds,
        measured_sweeps=attempt.sweeps,
        reused=reused,
    )
