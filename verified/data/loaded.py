"""From cells to examples: the one path that every format takes."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress, groupby
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from verified.arithmetic.rationals import Mask, Rationals
from verified.arithmetic.sparse import SparseRationals, Table
from verified.data import limits
from verified.data.cells import MISSING, TEXT, looks_like_number, unquoted
from verified.data.column_notes import ColumnNotes, column_notes
from verified.data.faults import refuse_holes, refuse_text
from verified.data.labels import (
    assign_signs,
    class_key,
    key_among,
    label_values,
    missing_labels,
    without_quotes,
)
from verified.data.messages import counted, listed, quoted
from verified.data.options import ReadOptions
from verified.data.symmetric import symmetrized
from verified.data.table import BYTES_PER_CELL, ONE, CellTable, Headings
from verified.errors import InputError
from verified.memory import require_memory
from verified.problem.examples import Examples
from verified.wording import Message, Option, Text

_INFINITY = re.compile("[+-]?inf(inity)?", re.IGNORECASE)
_DENSE_SHARE = 0.25  # of cells stored, from which a full table is built faster; `compact` settles the form
_MOST_GRADES = 12  # whole numbers that may be categories beside a word, as in 2, 3, 4, "5more"


class Selection(NamedTuple):
    """A table's feature columns, its labels with their column if any, and how its numbers are spelled."""

    columns: list[int]
    labels: list[str]
    label_column: int | None = None
    decimal: str = "."
    grouping: bool = False
    categories: Mapping[int, list[str]] | None = None  # by column, where other data have settled them


@dataclass(frozen=True, eq=False)
class LabelledRows:
    """The complete rows of the data, of any number of classes, and with their all-zero columns.

    Data that have no labels have an empty one for each row.
    """

    features: Table
    labels: list[str]
    complete: Mask  # which rows of the data these are
    headings: Headings
    origins: Sequence[int]  # each feature's column among the headings
    notes: tuple[Text, ...]
    decimal: str = "."
    grouping: bool = False
    label_column: int | None = None  # among the headings
    categories: Mapping[int, list[str]] = field(default_factory=dict)  # the spellings of each encoded column

    @property
    def indices(self) -> list[int]:
        """The index that LIBSVM's format gives each feature."""
        if self.headings.source == "libsvm":
            return list(self.headings.numbers)
        return list(range(1, len(self.origins) + 1))

    @property
    def feature_names(self) -> list[str]:
        """What to call each feature: its heading or its column's number, and a dummy's category."""
        names = []
        for origin in dict.fromkeys(self.origins):
            name = self.headings.names[origin] or self.headings.describe(origin)
            values = [group[0] for group in _alike(self.categories.get(origin, []))]
            names += [f"{name}={value}" for value in values] or [name]
        return names

    @cached_property
    def columns(self) -> ColumnNotes:
        return column_notes(self.features, self.headings, self.origins)


@dataclass(frozen=True, eq=False)
class LoadedExamples:
    examples: Examples
    class_names: tuple[str, str]  # of -1, then of +1
    rows: tuple[int, ...]  # the positions, from 0, of the examples kept
    row_count: int  # of the data, with the rows left out
    notes: tuple[Text, ...]  # how the data were read
    feature_count: int  # with the all-zero columns, as scikit-learn counts
    columns: ColumnNotes


def rows_of(table: CellTable, selection: Selection, options: ReadOptions, notes: list[Text]) -> LabelledRows:
    """Return the exact rows. No row is dropped and no text is encoded unless an option says so."""
    values, kinds = table.values(selection.decimal, selection.grouping)
    complete, is_text = _complete_rows(table, selection, kinds == MISSING, options, notes), kinds == TEXT
    held = table.holding(is_text, selection.columns)
    texts = {column: rows[complete[rows]] for column, rows in held.items() if complete[rows].any()}
    may_encode = not options.kernel_matrix and table.headings.source != "libsvm"
    if selection.categories is None:
        categories = {column: _categories(table, column, complete) for column in texts if may_encode}
    else:
        categories = dict(selection.categories)
    if faulty := {c: rows for c, rows in texts.items() if not (options.one_hot and categories.get(c))}:
        refuse_text(table, faulty, categories, selection.decimal, selection.grouping)

    codes, origins = table.codes[:, selection.columns], selection.columns
    if categories:
        codes, origins = _one_hot(table, selection.columns, categories, complete, notes)
    if options.kernel_matrix:
        _require_square(codes.shape)
        codes = codes[:, complete]
    features = _features(values, codes if complete.all() else codes[complete], options.kernel_matrix)
    labels = list(compress(selection.labels, complete))
    if options.targets == "numbers":
        _require_numbers(table, selection, complete)
    return LabelledRows(
        features,
        labels,
        complete,
        table.headings,
        origins,
        tuple(notes),
        selection.decimal,
        selection.grouping,
        selection.label_column,
        categories,
    )


def assemble(labelled: LabelledRows, options: ReadOptions) -> LoadedExamples:
    """Return the examples of the chosen classes, in their given order.

    A kernel matrix keeps the columns of the rows kept; other features lose their all-zero columns.
    """
    features, notes, columns = labelled.features, list(labelled.notes), ColumnNotes()
    if options.kernel_matrix:
        _require_square(features.shape)
    elif options.symmetrize:
        raise InputError(Option("symmetrize", True), " applies only to Q and to a precomputed kernel")
    labels, classes = labelled.labels, options.classes
    if labelled.headings.source == "file":
        labels, classes = without_quotes(labels, classes, labelled.decimal)
    remark: Text = ""
    if (column := labelled.label_column) is not None:
        remark = Message(
            f" (they are in {labelled.headings.describe(column)}; see ", Option("label_column"), ")"
        )
    signs, class_names = assign_signs(labels, classes, labelled.decimal, notes, remark)
    if len(chosen := np.flatnonzero(signs)) < len(signs):
        features = features.dense()[np.ix_(chosen, chosen)] if options.kernel_matrix else features[chosen]
    examples = Examples(
        symmetrized(features.dense(), notes) if options.symmetrize else features, signs[chosen]
    )
    if not options.kernel_matrix:
        examples, columns = examples.compact, labelled.columns
    return LoadedExamples(
        examples,
        class_names,
        rows=tuple(np.flatnonzero(labelled.complete)[chosen].tolist()),
        row_count=len(labelled.complete),
        notes=(*notes, *columns.identifier_note()),
        feature_count=features.shape[1] + labelled.headings.unlisted,
        columns=columns,
    )


def _require_square(shape: tuple[int, ...]) -> None:
    if shape[0] != shape[1]:
        raise InputError(f"a precomputed kernel must be square, but this one is {shape[0]:,} × {shape[1]:,}")


def _require_numbers(table: CellTable, selection: Selection, complete: Mask) -> None:
    rows = np.flatnonzero(complete)
    labels = list(compress(selection.labels, complete))
    try:
        label_values(
            labels,
            selection.decimal,
            selection.grouping,
            lambda at: table.place(rows[at], selection.label_column),
        )
    except InputError as error:
        if selection.label_column is None:
            raise
        raise InputError(error.message, " (see ", Option("label_column"), ")") from None


def _complete_rows(
    table: CellTable, selection: Selection, is_missing: Mask, options: ReadOptions, notes: list[Text]
) -> Mask:
    unlabelled = missing_labels(selection.labels, options.classes) & (options.targets != "none")
    holes, complete = table.holding(is_missing, selection.columns), ~(unlabelled | table.short)
    for rows in holes.values():
        complete[rows] = False
    if complete.all():
        return complete
    used = selection.columns + ([] if selection.label_column is None else [selection.label_column])
    footer = table.footer(used)
    if not options.drop_incomplete or not complete.any():
        refuse_holes(table, holes, selection.labels, selection.label_column, unlabelled, footer)
    places = [str(table.lines[row]) for row in np.flatnonzero(~complete).tolist()]
    unit = "position" if table.headings.source == "arrays" else "line"
    notes.append(
        f"left out {counted(len(places), 'incomplete row')} of {len(complete):,}: "
        f"{unit}{'s' * (len(places) > 1)} {listed(places, most=30)}"
        + (f" (line {table.lines[footer]} looks like a footer)" if footer < len(complete) else "")
    )
    return complete


def _categories(table: CellTable, column: int, complete: Mask) -> list[str]:
    """Return a column's spellings in a fixed order, or none if they are not categories.

    Too many values are not, nor are measurements with a stray word among them.
    """
    uses = Counter(map(unquoted, compress(table.texts(column), complete)))
    numerals = {value for value in uses if looks_like_number(value) or _INFINITY.fullmatch(value)}
    words = uses.keys() - numerals
    are_grades = (
        len(uses) <= _MOST_GRADES
        and all(value.lstrip("-").isdigit() for value in numerals)
        and any(uses[word] > 1 for word in words)
    )
    is_text = len(words) > len(numerals) or are_grades
    is_few = is_text and len(set(map(class_key, uses))) <= limits.MAX_CATEGORIES
    return sorted(uses, key=lambda value: (class_key(value), value)) if is_few else []


def _alike(spellings: list[str]) -> list[list[str]]:
    """As with labels, spellings that differ only in case and spacing are one value."""
    return [list(group) for _, group in groupby(spellings, class_key)]


def _one_hot(
    table: CellTable, columns: list[int], categories: dict[int, list[str]], complete: Mask, notes: list[Text]
) -> tuple[Any, list[int]]:
    """Put a column of 0 and 1 for each category in its column's place. Return the codes and their origins."""
    blocks = [table.codes]
    places = {column: [column] for column in columns}
    width = table.codes.shape[1]
    for column, spellings in categories.items():
        groups = _alike(spellings)
        names = [" or ".join(map(quoted, group)) for group in groups]
        of_key = {class_key(group[0]): position for position, group in enumerate(groups)}
        texts = table.texts(column)
        position_of = {text: of_key.get(key_among(unquoted(text), of_key), -1) for text in set(texts)}
        positions = np.array([position_of[text] for text in texts])
        if len(unknown := np.flatnonzero(complete & (positions < 0))):
            raise InputError(
                f"{table.place(unknown[0], column)}: {quoted(texts[unknown[0]])} "
                f"is none of the training data's values, which are {listed(names)}"
            )
        rows = np.flatnonzero(complete)
        ones = np.full(len(rows), ONE, dtype=np.intc)
        blocks.append(sparse.csc_array((ones, (rows, positions[rows])), shape=(len(positions), len(names))))
        places[column], width = list(range(width, width + len(names))), width + len(names)
        notes.append(
            f"{table.headings.describe(column)} is encoded as {counted(len(names), 'feature')}: "
            + listed(names)
        )
    order = [place for column in columns for place in places[column]]
    return sparse.hstack(blocks, format="csc")[:, order], [c for c in columns for _ in places[c]]


def _features(values: Rationals, codes: Any, is_kernel: bool) -> Table:
    rows, width = codes.shape
    if not is_kernel and codes.nnz < _DENSE_SHARE * rows * width:
        entries = codes.tocoo()
        return SparseRationals.of_entries(entries.row, entries.col, values[entries.data], codes.shape)
    require_memory(BYTES_PER_CELL * rows * width, f"a table of {rows:,} × {width:,} features")
    return values[np.ascontiguousarray(codes.toarray())]
