"""A study's tables, and their plain-text and Markdown forms."""

import math
import re
import statistics
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np
from flint import fmpq

from verified.arithmetic.numbers import format_rational, nearest_float, round_down, round_up
from verified.report.printable import printable
from verified.studies.results.order_ranking import PAIRS, Ranking, measured_sweeps
from verified.studies.results.row import CellResult, as_float, grouped, width_name

Columns = dict[str, Callable[[CellResult], str]]

MISSING = "–"
CAPTION_WIDTH = 100  # on a terminal
_BOUND_NAMES = {
    "spectral": "spectral",
    "gauss_seidel": "Gauss–Seidel",
    "error_bound": "error bound",
    "wang_lin": "Wang–Lin",
}
_BRACKET = "The share of the gap that the worst sweep removes is proved to lie from 'at least' to 'at most'."
_EXPECTED_BRACKET = (
    "The share of the gap that a sweep removes on average over its random order, from the worst start, "
    "is proved to lie from 'at least' to 'at most'. A single sweep may remove less."
)


@dataclass(frozen=True)
class ResultTable:
    """Cells are raw text, which each form escapes in its own way. The first `labels` columns are words."""

    title: str
    caption: str
    header: Sequence[str]
    body: Sequence[Sequence[str]]
    labels: int = 1
    on_terminal: bool = True


def grid_tables(rows: Sequence[CellResult], tolerance: float) -> list[ResultTable]:
    kernels = grouped(rows, lambda row: row.kernel)
    tables = [
        _data_table(rows),
        *map(_kernel_table, kernels.values()),
        _sweeps_table(rows, tolerance),
        _gain_table(rows),
        _trouble_table(rows),
    ]
    return [table for table in tables if table.body]


def order_tables(rankings: Mapping[str, Ranking], tolerance: float) -> list[ResultTable]:
    """`rankings` are keyed by the name of the file that holds the best order."""
    settings = list(rankings.values())
    rows = [row for ranking in settings for row in ranking.rows]
    tables = [_spread_table(settings, tolerance), _agreement_table(settings), _best_table(rankings)]
    return [table for table in (*tables, _trouble_table(rows)) if table.body]


def _data_table(rows: Sequence[CellResult]) -> ResultTable:
    body = []
    for name, members in grouped(rows, lambda row: row.data).items():
        unit = next((row.gamma / row.ratio for row in members if row.gamma and row.ratio), None)
        shown = MISSING if unit is None else f"{nearest_float(unit):.4g}"
        body.append([name, f"{members[0].size:,}", f"{members[0].features:,}", shown])
    caption = "1/γ₀ is the median squared distance of distinct examples. All-zero features are not counted."
    return ResultTable("Data", caption, ["data", "examples", "features", "γ₀"], body, on_terminal=False)


def _kernel_table(rows: Sequence[CellResult]) -> ResultTable:
    mean = "expected, " if rows[0].expected else ""
    columns: Columns = {
        "data": lambda row: row.data,
        width_name(rows): lambda row: row.width or MISSING,
        "C": lambda row: format_rational(row.C),
        f"{mean}at least": lambda row: _below(row.at_least) if row.at_least else row.status,
        f"{mean}at most": lambda row: _above(row.at_most),
    }
    for name, heading in _BOUND_NAMES.items():
        if name != "spectral" or any(row.bound(name) not in (None, row.at_least) for row in rows):
            columns[heading] = _bound_column(name)
    header, body = _filled(columns, rows)
    caption = _EXPECTED_BRACKET if rows[0].expected else _BRACKET
    if set(header) & set(_BOUND_NAMES.values()):
        caption += " The named bounds are lower bounds too; a dash means that one was not proved."
    return ResultTable(f"Kernel: {rows[0].kernel}", caption, header, body)


def _sweeps_table(rows: Sequence[CellResult], tolerance: float) -> ResultTable:
    rows = [row for row in rows if row.claims and (row.claims.budget or row.claims.count)]
    expected = any(row.expected for row in rows)
    columns: Columns = {
        "data": lambda row: row.data,
        "kernel": lambda row: row.kernel,
        width_name(rows): lambda row: row.width or MISSING,
        "C": lambda row: format_rational(row.C),
        "budget on average" if expected else "budget": partial(_budget, "sweeps"),
        "budget at 99%": partial(_budget, "sweeps_99"),
        "proved count": _count,
        "measured": lambda row: _whole(row.measured_sweeps),
    }
    header, body = _filled(columns, rows)
    meanings = {
        "budget": "The budget is proved to be enough.",
        "budget on average": "The budget on average bounds the expected number; a single run may need more.",
        "budget at 99%": "The budget at 99% is enough with that probability.",
        "proved count": "The proved count is what the algorithm needs in exact arithmetic.",
        "measured": "The measured number is that of one run in floating point, and is not proved; "
        "a dash there means that the run was cut short or not made.",
    }
    caption = f"Sweeps from 0 to a relative gap of {_tidy(f'{tolerance:.3g}')}. "
    return ResultTable("Sweeps", caption + " ".join(filter(None, map(meanings.get, header))), header, body, 2)


def _filled(columns: Columns, rows: Sequence[CellResult]) -> tuple[list[str], list[tuple[str, ...]]]:
    """Return the header and the body, without the columns that would be empty."""
    filled = {heading: [column(row) for row in rows] for heading, column in columns.items()}
    kept = {heading: cells for heading, cells in filled.items() if set(cells) != {MISSING}}
    return list(kept), list(zip(*kept.values(), strict=True))


def _budget(field: str, row: CellResult) -> str:
    return _whole(getattr(row.claims.budget, field) if row.claims and row.claims.budget else None)


def _count(row: CellResult) -> str:
    if row.claims is None or (count := row.claims.count) is None:
        return MISSING
    if count.at_most is None:
        return f"at least {count.at_least:,}"
    return " to ".join(f"{end:,}" for end in sorted({count.at_least, count.at_most}))


def _whole(sweeps: int | None) -> str:
    return MISSING if sweeps is None else f"{sweeps:,}"


def _bound_column(name: str) -> Callable[[CellResult], str]:
    return lambda row: _below(row.bound(name))


def _gain_table(rows: Sequence[CellResult]) -> ResultTable:
    body = []
    for kernel, members in grouped(rows, lambda row: row.kernel).items():
        widths = [as_float(row.at_most / row.at_least) for row in members if row.at_most and row.at_least]
        gains = ([row.gain_over(name) for row in members] for name in ("wang_lin", "gauss_seidel"))
        body.append([kernel, f"{len(widths)} of {len(members)}", *map(_median, (widths, *gains))])
    header = ["kernel", "proved", "at most / at least", "spectral / Wang–Lin", "spectral / Gauss–Seidel"]
    caption = "Medians over the cells that have both figures, with the number of those cells in brackets."
    return ResultTable(
        "Ratios of the expected decrease" if rows[0].expected else "Ratios", caption, header, body
    )


def _median(values: Sequence[float]) -> str:
    known = [value for value in values if not math.isnan(value)]
    return f"{_tidy(f'{statistics.median(known):.3g}')} ({len(known)})" if known else MISSING


def _trouble_table(rows: Sequence[CellResult]) -> ResultTable:
    body = [[row.title, row.status, row.note] for row in rows if row.status != "proved"]
    caption = (
        "An inconclusive cell still has a certificate. A failed one has none; the next run tries it again."
    )
    return ResultTable("Cells without a rate", caption, ["cell", "status", "reason"], body, labels=3)


def _spread_table(rankings: Sequence[Ranking], tolerance: float) -> ResultTable:
    body = []
    for ranking in rankings:
        rows = ranking.rows
        counts = [row.claims.count for row in rows if row.claims and row.claims.count]
        figures: dict[str, tuple[list[Any], Callable[[Any], str]]] = {
            "at least (bound)": ([row.at_least for row in rows], _below),
            "at most (witness)": ([row.witnessed for row in rows], _above),
            "proved sweeps, at least": ([count.at_least for count in counts], _sweeps),
            "proved sweeps, at most": ([count.at_most for count in counts], _sweeps),
            "Wang–Lin": ([row.bound("wang_lin") for row in rows], _below),
            "measured sweeps": ([x for x in measured_sweeps(rows) if not math.isnan(x)], _sweeps),
        }
        for name, (values, spell) in figures.items():
            if known := sorted(value for value in values if value is not None):
                spread = known[0], statistics.median(known), known[-1]
                body.append([ranking.title, name, str(len(known)), *map(spell, spread)])
    caption = (
        f"{_BRACKET} Sweeps are counted from 0 to a relative gap of {_tidy(f'{tolerance:.3g}')}. "
        "The measured ones come from a run in floating point, and are not proved."
    )
    return ResultTable(
        "Spread over orders", caption, ["setting", "figure", "orders", "least", "median", "most"], body, 2
    )


def _agreement_table(rankings: Sequence[Ranking]) -> ResultTable:
    body = [
        [
            ranking.title,
            PAIRS[pair],
            each.verdict,
            MISSING if each.correlation is None else f"{each.correlation:+.2f}",
            MISSING if each.interval is None else "{:+.2f} to {:+.2f}".format(*each.interval),
        ]
        for ranking in rankings
        for pair, each in ranking.agreements.items()
    ]
    caption = (
        "Spearman's ρ is +1 when two figures put the orders in the same sequence from fast to slow, "
        "and near 0 when one says nothing of the other. A relation is clear when its approximate 95% "
        "interval leaves out 0."
    )
    return ResultTable(
        "Do the rankings agree?", caption, ["setting", "rankings", "verdict", "ρ", "interval"], body, 3
    )


def _best_table(rankings: Mapping[str, Ranking]) -> ResultTable:
    body = []
    for ranking in rankings.values():
        if (best := ranking.best) is not None:
            sweeps, own = measured_sweeps(ranking.rows), best.measured_sweeps or math.inf
            place = (
                f"{1 + np.sum(sweeps < own)} of {np.sum(~np.isnan(sweeps))}" if own < math.inf else MISSING
            )
            body.append([ranking.title, str(best.seed), _below(best.at_least), _sweeps(own), place])
    header = ["setting", "seed", "at least", "measured sweeps", "place by measured speed"]
    caption = (
        "Each is saved in the folder 'orders', for certify's --order. It is the best of the drawn orders; "
        "the data's own order is not among them, and may be better."
    )
    return ResultTable("The order with the best proved bound", caption, header, body)


def _sweeps(count: float) -> str:
    if isinstance(count, int):  # a proved end, which a float might round the wrong way
        return _whole(count)
    return f"{count:,.0f}" if count < math.inf else "not reached"


def _below(value: fmpq | None) -> str:
    return MISSING if value is None else _scientific(round_down(value, 3))


def _above(value: fmpq | None) -> str:
    return MISSING if value is None else _scientific(round_up(value, 3))


def _scientific(value: fmpq) -> str:
    return _tidy(f"{Decimal(int(value.p)) / Decimal(int(value.q)):.2e}") if value.q > 1 else str(value)


def _tidy(number: str) -> str:
    return re.sub(r"e\+?(-?)0*(?=\d)", r"e\1", number)


def as_text(table: ResultTable) -> str:
    lines = [[printable(cell) for cell in line] for line in (table.header, *table.body)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    aligned = [
        "  ".join(
            cell.ljust(width) if index < table.labels else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(line, widths, strict=True))
        ).rstrip()
        for line in lines
    ]
    return "\n".join(
        [table.title, *textwrap.wrap(table.caption, CAPTION_WIDTH), "", *(f"  {line}" for line in aligned)]
    )


def as_markdown(tables: Sequence[ResultTable]) -> str:
    parts = []
    for table in tables:
        rule = ["---" if index < table.labels else "--:" for index in range(len(table.header))]
        lines = [table.header, rule, *([_markdown_text(cell) for cell in line] for line in table.body)]
        parts += [f"## {table.title}", table.caption, "\n".join(f"| {' | '.join(line)} |" for line in lines)]
    return "\n\n".join(parts) + "\n"


def _markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&$~]", r"\\\g<0>", printable(text))
