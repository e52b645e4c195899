"""Refusals that list every fault of a table, and end with options that were tried on it.

Nothing here decides what is read.
"""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any, NoReturn, Protocol, TypeVar

import numpy as np

from verified.arithmetic.rationals import Indices, Mask
from verified.data import limits
from verified.data.cells import NUMBER, cell_value, is_missing, looks_like_number, text_of
from verified.data.column_notes import ColumnNotes
from verified.data.messages import Cause, Fixable, counted, listed, quoted
from verified.data.options import MOST_IGNORED, ReadOptions
from verified.data.table import CellTable
from verified.errors import InputError
from verified.wording import Message, Option, Text, joined

_MOST_ATTEMPTS = 12  # each kind of remedy is needed about once
_FEW_CATEGORIES = 3  # which a column may have however short the table is
_DROP_ROWS = Option("drop_incomplete", True)
_IGNORE_COLUMNS = Option("ignore_columns")


class _HasColumns(Protocol):
    @property
    def columns(self) -> ColumnNotes: ...


Loaded = TypeVar("Loaded", bound=_HasColumns)


def advised(read: Callable[[ReadOptions], Loaded], options: ReadOptions) -> Loaded:
    """Return read(options), or refuse with all the faults met while following each remedy in turn.

    The refusal is Fixable only if its remedy has been seen to work.
    """
    causes: list[Cause] = []
    remedy: dict[str, Any] = {}

    def extended(addition: dict[str, Any]) -> dict[str, Any]:
        if spare := addition.get("ignore_columns"):
            earlier = remedy.get("ignore_columns", options.ignore_columns or ())
            addition = addition | {"ignore_columns": (*earlier, *spare)}
        return remedy | addition

    for _ in range(_MOST_ATTEMPTS):
        try:
            loaded = read(replace(options, **remedy))
        except Fixable as fault:
            causes = list(dict.fromkeys(causes + fault.causes))
            if remedy == (remedy := extended(fault.remedy)):
                break
        except InputError as error:
            if not causes:
                raise
            causes.append(Cause(Message("even with these mended, ", error.message)))
            break
        else:
            if not causes:
                return loaded
            if (identifiers := loaded.columns.identifiers) and identifiers.choices:
                with suppress(InputError):  # there may be no other feature
                    without = extended({"ignore_columns": identifiers.choices})
                    read(replace(options, **without))
                    remedy = without
                    causes += map(Cause, loaded.columns.identifier_note())
            raise Fixable(causes, remedy)
    raise InputError(joined("; ", [cause.message for cause in causes]))


def refuse_holes(
    table: CellTable,
    holes: dict[int, Indices],
    labels: list[str],
    label_column: int | None,
    unlabelled: Mask,
    footer: int,
) -> NoReturn:
    """Suggest dropping rows, but ignoring the emptiest columns where that would cost most rows or a class."""
    causes = []
    is_example = np.arange(len(labels)) < footer
    if footer < len(labels):
        causes.append(Cause(f"line {table.lines[footer]} looks like a footer", see=(_DROP_ROWS,)))
    if (rows := np.flatnonzero(table.short & is_example)).size:
        fault = f"line {table.lines[rows[0]]}: the row is too short{_more(rows)}"
        causes.append(Cause(fault, see=(_DROP_ROWS,)))
    is_example &= ~table.short
    if (rows := np.flatnonzero(unlabelled & is_example)).size:
        place, mark = table.place(rows[0], label_column), _mark(labels[rows[0]])
        causes.append(Cause(f"{place}: the label is missing{mark}{_more(rows)}", see=(_DROP_ROWS,)))

    holes = {column: rows[is_example[rows]] for column, rows in holes.items() if is_example[rows].any()}
    kept, spare = is_example & ~unlabelled, set()
    names, classes = np.unique(np.array(labels, dtype=object), return_inverse=True)
    sizes, least = np.bincount(classes[kept], minlength=len(names)), is_example.sum() / 2
    for column, rows in sorted(holes.items(), key=lambda item: len(item[1])):
        left = sizes - np.bincount(classes[rows[kept[rows]]], minlength=len(names))
        if table.headings.can_ignore and (left.sum() < least or np.count_nonzero(left) < 2):
            spare.add(column)
        else:
            kept[rows], sizes = False, left
    for column, rows in islice(holes.items(), MOST_IGNORED):
        mark = _mark(text_of(table.cells[table.codes[rows[0], column]]))
        options = []
        if column not in spare:
            options.append(_DROP_ROWS)
        if table.headings.can_ignore:
            options.append(_IGNORE_COLUMNS)
        fault = f"{table.place(rows[0], column)}: the value is missing{mark}{_more(rows)}"
        causes.append(Cause(fault, see=tuple(options)))
    if len(holes) > MOST_IGNORED:
        causes.append(Cause(f"{counted(len(holes) - MOST_IGNORED, 'more column')} with missing values"))
    raise Fixable(causes, _ignoring(table, spare) | ({} if kept.all() else {"drop_incomplete": True}))


def refuse_text(
    table: CellTable,
    faulty: dict[int, Indices],
    categories: dict[int, list[str]],
    decimal: str,
    grouping: bool,
) -> NoReturn:
    """Suggest encoding categories, and ignoring the other columns. `faulty` gives the rows that hold text."""
    causes = []
    spare = []
    remedy: dict[str, Any] = {}
    headings, is_number = table.headings, table.values(decimal, grouping)[1] == NUMBER
    for column, rows in faulty.items():
        codes, place = table.column(column), table.place(rows[0], column)
        cell, values = table.cells[codes[rows[0]]], categories.get(column)
        why_not = Message(f"{place}: ", _why_not(cell, decimal, grouping))
        is_numeral = looks_like_number(text_of(cell))
        is_stray = 2 * is_number[codes].sum() >= len(codes)
        distinct = sum(not is_missing(text) for text in set(table.texts(column)))
        if headings.source == "libsvm":
            raise InputError(why_not)
        if is_stray and rows.tolist() == [0] and headings.source == "file" and not any(headings.names):
            raise InputError(why_not, " (is this line a header? see ", Option("header", True), ")")
        if values and distinct <= max(_FEW_CATEGORIES, len(codes) // 2):
            shown = listed([quoted(value) for value in values], most=_FEW_CATEGORIES)
            causes.append(
                Cause(f"{place}: text, such as {shown}", see=(Option("one_hot", True), _IGNORE_COLUMNS))
            )
            remedy["one_hot"] = True
        elif is_numeral and not grouping and _has_only_thousands(table, codes[rows], decimal):
            causes.append(Cause(why_not))
            remedy["decimal"] = decimal
        elif is_stray or is_numeral:
            mend = Message("; correct it, or empty it for ", _DROP_ROWS) if is_stray else ""
            causes.append(Cause(Message(why_not, _more(rows), mend), see=(_IGNORE_COLUMNS,)))
            spare.append(column)
        else:
            fault = f"{quoted(text_of(cell))} is text, one of {distinct:,} values in {len(codes):,} rows"
            if limits.MAX_CATEGORIES < distinct < len(codes):
                fault += f", past the limit of {limits.MAX_CATEGORIES} categories"
            causes.append(Cause(f"{place}: {fault}", see=(_IGNORE_COLUMNS,)))
            spare.append(column)
    raise Fixable(causes, _ignoring(table, spare) | remedy)


def _has_only_thousands(table: CellTable, codes: Any, decimal: str) -> bool:
    return bool((table.values(decimal, True)[1][codes] == NUMBER).all())


def _why_not(cell: object, decimal: str, grouping: bool) -> Text:
    try:
        cell_value(cell, decimal, grouping)
    except InputError as error:
        return error.message
    raise AssertionError("the cell is a number")


def _ignoring(table: CellTable, columns: Collection[int]) -> dict[str, Any]:
    chosen = sorted(columns)[: MOST_IGNORED + 1]  # with one more, the options refuse them
    return {"ignore_columns": tuple(map(table.headings.choice, chosen))} if columns else {}


def _mark(text: str) -> str:
    return f" ({quoted(text)})" if text else ""


def _more(rows: Indices) -> str:
    return f", as in {counted(len(rows) - 1, 'more row')}" if len(rows) > 1 else ""
