"""The files that a study derives from its certificates, and what it prints."""

import json
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from verified.arithmetic.numbers import format_rational, nearest_float
from verified.data.messages import counted
from verified.report import drawing
from verified.report.printable import printable
from verified.studies.cell import Cell
from verified.studies.file_names import distinct, slug
from verified.studies.folder import Folder
from verified.studies.results.figures import Picture, draw_picture, grid_pictures, order_pictures
from verified.studies.results.opening import study_opening
from verified.studies.results.order_ranking import Ranking, rank_orders
from verified.studies.results.page import html_report
from verified.studies.results.row import CellResult, csv_bytes, fields
from verified.studies.results.tables import (
    CAPTION_WIDTH,
    ResultTable,
    as_markdown,
    as_text,
    grid_tables,
    order_tables,
)
from verified.studies.solving import describe

RESULTS, TABLES, REPORT = "results.csv", "tables.md", "report.html"


@dataclass(frozen=True)
class Summary:
    rows: Sequence[CellResult]
    tables: Sequence[ResultTable]
    rankings: dict[str, Ranking]  # by the name of the file for the best order
    files: Sequence[str]
    skipped: Sequence[str]

    def count(self, status: str) -> int:
        return sum(row.status == status for row in self.rows)

    @property
    def headline(self) -> str:
        counts = ", ".join(
            f"{self.count(status)} {status}" for status in ("proved", "inconclusive", "failed")
        )
        return f"{counted(len(self.rows), 'cell')}: {counts}"


def report_names(kind: str, cells: Sequence[Cell]) -> list[str]:
    """Return every name that `write_reports` may use, so that a clash is found before the work."""
    if kind == "grid":
        stems, others = [*_bracket_stems(cells).values(), "wang-lin"], []
    else:
        stems, others = ["orders"], list(_settings(cells))
    figures = [f"figures/{stem}.{suffix}" for stem in stems for suffix in ("png", "pdf")]
    return [RESULTS, TABLES, REPORT, *figures, *others]


def write_reports(
    kind: str, cells: Sequence[Cell], rows: Sequence[CellResult], folder: Folder, signer: str
) -> Summary:
    files: list[str] = []

    def write(name: str, content: bytes) -> None:
        folder.write(name, content)
        files.append(name)

    write(RESULTS, csv_bytes(rows))
    tolerance, rankings = nearest_float(cells[0].request.tolerance), {}
    if kind == "grid":
        tables, pictures = grid_tables(rows, tolerance), grid_pictures(rows, _bracket_stems(cells))
    else:
        for name, members in _settings(cells).items():
            rankings[name] = ranking = rank_orders([rows[index] for index in members])
            if ranking.best is not None:
                write(name, _order_file(cells[rows.index(ranking.best)]))
        tables = order_tables(rankings, tolerance)
        pictures = order_pictures(list(rankings.values()), tolerance)
    write(TABLES, as_markdown(tables).encode())

    skipped: list[str] = []
    shown: list[tuple[Picture, bytes]] = []
    if not drawing.can_draw():
        pictures, skipped = [], [f"the figures were skipped: {drawing.NEEDS_MATPLOTLIB}"]
    for picture in pictures:
        try:
            png, pdf = draw_picture(picture)
        except (ImportError, ValueError, OverflowError, MemoryError) as error:
            skipped.append(f"the figure {picture.stem} was skipped: {describe(error)}")
            continue
        write(f"figures/{picture.stem}.png", png)
        write(f"figures/{picture.stem}.pdf", pdf)
        shown.append((picture, png))
    summary = Summary(rows, tables, rankings, files, skipped)
    lead = [
        study_opening(rows, rankings.values()),
        f"{_options_sentence(cells[0])} The last section explains the terms.",
        f"{summary.headline}. The certificates are signed by {signer}.",
        *skipped,
    ]
    page = html_report(f"Rates of coordinate descent: {kind} study", lead, shown, tables, rows[0].expected)
    write(REPORT, page.encode())
    return summary


def summary_text(summary: Summary, folder: Folder) -> str:
    reused = sum(row.reused for row in summary.rows)
    lines = [
        summary.headline + (f" ({reused} reused from an earlier run)" if reused else ""),
        f"report:       {folder.path / REPORT}",
        f"results:      {folder.path / RESULTS}",
        f"certificates: {folder.path / 'certificates'}",
        *(f"best order:   {folder.path / name}" for name in summary.rankings if name in summary.files),
    ]
    opening = textwrap.fill(study_opening(summary.rows, summary.rankings.values()), CAPTION_WIDTH)
    tables = [as_text(table) for table in summary.tables if table.on_terminal]
    return "\n\n".join([opening, *tables, "\n".join(map(printable, lines))])


def summary_json(summary: Summary, kind: str) -> str:
    stated: dict[str, Any] = {
        "kind": kind,
        **{status: summary.count(status) for status in ("proved", "inconclusive", "failed")},
        "reused": sum(row.reused for row in summary.rows),
        "files": summary.files,
        "skipped": summary.skipped,
    }
    if kind == "orders":
        stated["settings"] = [
            {
                "setting": ranking.title,
                "best_seed": ranking.best and ranking.best.seed,
                "best_order": name if ranking.best else None,
                **{pair: vars(agreement) for pair, agreement in ranking.agreements.items()},
            }
            for name, ranking in summary.rankings.items()
        ]
    return json.dumps(stated | {"cells": [fields(row) for row in summary.rows]}, indent=2)


def _bracket_stems(cells: Sequence[Cell]) -> dict[str, str]:
    names = {cell.data.label: cell.data.name for cell in cells}
    return dict(zip(names, distinct([f"brackets-{slug(name)}" for name in names.values()]), strict=True))


def _settings(cells: Sequence[Cell]) -> dict[str, list[int]]:
    """Return the positions of each setting's cells, by the name of the file for its best order."""
    members: dict[object, list[int]] = {}
    for index, cell in enumerate(cells):
        members.setdefault(
            (cell.data, cell.setting_name, cell.problem.matrix.kernel, cell.problem.C), []
        ).append(index)
    names = distinct([cells[indices[0]].setting_name for indices in members.values()])
    return {f"orders/{name}.txt": indices for name, indices in zip(names, members.values(), strict=True)}


def _order_file(cell: Cell) -> bytes:
    heading = f"# The order with the best proved bound (seed {cell.seed}). Coordinates count from 0."
    return "\n".join([heading, *map(str, cell.problem.order), ""]).encode()


def _options_sentence(cell: Cell) -> str:
    problem, matrix = cell.problem, cell.problem.matrix
    order = {
        "file": "in the order of the data",
        "shuffled": "in a fresh random order, so the bounds are on what to expect and not on every run",
        "any": "in any order, and the bounds hold for the worst one",
    }.get(str(problem.order), "in one fixed order, which the cell's seed draws")
    bias = f"a bias feature of {format_rational(matrix.bias)}" if matrix.bias else "no bias"
    scaled = ", on features scaled to [−1, 1]" if matrix.scale else ""
    return (
        f"Each cell is the dual problem of an SVM with the {problem.loss.name} loss and {bias}{scaled}. "
        f"A sweep visits the examples {order}."
    )
