"""The part that each column of a file's table plays: labels, a feature, row names, or none."""

import re

import numpy as np

from verified.data.cells import is_missing, looks_like_number, unquoted
from verified.data.header import ASK_ABOUT_HEADER
from verified.data.labels import ClassKey, class_key, missing_labels, regression_cause
from verified.data.loaded import LabelledRows, Selection, rows_of
from verified.data.messages import Cause, Fixable, counted, listed, quoted
from verified.data.options import ReadOptions, Targets
from verified.data.table import ZERO, CellTable
from verified.errors import InputError
from verified.wording import Message, Option, Text, joined

_LABEL_NAMES = {"label", "labels", "class", "target"}
_TARGET_NAMES = {"target", "response", "outcome"}
_PARTS = {"classes": "labels in {}", "numbers": "targets in {}", "none": "labels in {}, which are not used"}
_SIGNS = {class_key(label) for label in ("-1", "0", "1")}
_MAY_BE_THOUSANDS = re.compile(r"[+\-−]?[1-9][0-9]{0,2}([.,][0-9]{3})+")
_MOST_CLASSES = 10  # of a column of numbers that may be the labels, unless --classes is given
_MOST_SPELLINGS = 100  # of any column that may be the labels
_SAMPLE_ROWS = 50  # which show whether a column is text


def labelled_rows(
    table: CellTable,
    options: ReadOptions,
    notes: list[Text],
    delimiter: str | None,
    usual_label: int | None = None,
) -> LabelledRows:
    """Return the rows of a table that holds its labels.

    They are in `usual_label` unless a name or an option says otherwise.
    Only a file with a delimiter has a decimal mark to find.
    """
    headings, names = table.headings, table.headings.names
    ignored = headings.ignored(options, notes)
    columns = [column for column in filled_columns(table) if column not in ignored]
    if not columns:
        raise InputError(Option("ignore_columns"), " leaves no column")
    decimal = options.decimal or (find_decimal_mark(table, columns, delimiter) if delimiter else ".")
    if decimal == ",":
        notes.append("decimal commas")

    label = None if options.label_column is None else headings.find("label_column", options.label_column)
    if label in ignored:
        raise InputError(Option("ignore_columns"), f" names the labels, {headings.describe(label)}")
    first = columns[0]
    if any(names) and not names[first] and first != label and min(ignored, default=first) >= first:
        _check_row_names(table, first, table.footer(columns))
        notes.append(f"column {first + 1} has no name and no repeats: left out as row names")
        columns.remove(first)
    reason = ""
    if label is None and columns and options.targets == "numbers":
        label, reason = _find_target_column(table, columns, decimal)
    elif label is None and columns:
        named = [column for column in columns if names[column].casefold() in _LABEL_NAMES]
        if len(named) == 1 or usual_label in columns:
            label = named[0] if len(named) == 1 else usual_label
        elif options.targets == "classes":
            label = _find_label_column(table, columns, named, options, decimal)
    columns = [column for column in columns if column != label]
    if not columns:
        raise InputError("there is no feature column beside the labels (see ", Option("delimiter"), ")")
    part = "no labels" if label is None else _PARTS[options.targets].format(headings.describe(label))
    notes.append(f"{part}{reason}; {counted(len(columns), 'feature')}")

    labels = [""] * len(table.lines) if label is None else table.texts(label)
    if label is not None and options.header is None and options.targets != "numbers":
        _check_first_row(table, names[label], labels, options.classes, decimal)
    selection = Selection(columns, labels, label, decimal, grouping=options.decimal is not None)
    return rows_of(table, selection, options, notes)


def filled_columns(table: CellTable) -> list[int]:
    """Return the columns that have a name or a cell that is not empty."""
    return [
        column for column, name in enumerate(table.headings.names) if name or not _is_blank(table, column)
    ]


def names_labels(name: str, targets: Targets) -> bool:
    """Say whether a column's name is one that the labels usually have, and features do not."""
    return name.casefold() in (_TARGET_NAMES if targets == "numbers" else _LABEL_NAMES)


def _is_blank(table: CellTable, column: int) -> bool:
    return not table.cells[table.column(column, 1)[0]] and not any(table.cells[table.column(column)])


def find_decimal_mark(table: CellTable, columns: list[int], delimiter: str, usual: str | None = None) -> str:
    """Return the mark of the first number that shows which it is: 0,5 and 1.25 do, 1,234 does not.

    Where none does, it is the `usual` one. Without that a comma is refused, and so is a point in a file
    with semicolons or tabs.
    """
    clear, date, doubtful, silent = range(4)

    def rank(cell: str) -> int:
        if not (("," in cell or "." in cell) and looks_like_number(cell)):
            return silent
        if _MAY_BE_THOUSANDS.fullmatch(cell):
            return doubtful if "," in cell or delimiter in ";\t" else silent
        return date if cell.count(".") > 1 and "," not in cell else clear

    ranks = np.fromiter(map(rank, table.cells), np.int8, len(table.cells))
    by_column = ((ranks[table.column(column)], column) for column in columns)
    best, row, column = min((int(each.min()), int(each.argmin()), column) for each, column in by_column)
    cell = table.cells[table.column(column)[row]]
    if best != clear and usual not in (None, delimiter):
        return str(usual)
    if best == doubtful:
        raise InputError(
            f"{table.place(row, column)}: {quoted(cell)} may have a decimal mark or a thousands separator; "
            "settle it with ",
            Option("decimal"),
        )
    return "," if best == clear and cell.rfind(",") > cell.rfind(".") else "."


def _check_row_names(table: CellTable, column: int, count: int) -> None:
    """Refuse a first column without a name, unless it is the row names that pandas and R write."""
    cells = table.texts(column)[:count]
    if len(set(cells)) < len(cells) or any(looks_like_number(cell) and not cell.isdigit() for cell in cells):
        options = joined(" and ", [Option("ignore_columns"), Option("label_column")])
        doubt = f"column {column + 1} has no name, so it may hold row names or data"
        cause = Cause(Message(doubt, " (name it, or see ", options, ")"))
        raise Fixable([cause], {"ignore_columns": (table.headings.choice(column),)})


def _find_target_column(table: CellTable, columns: list[int], decimal: str) -> tuple[int, str]:
    """Return the column of numbers that has a usual name, or else the last, and the words that say which."""
    names = [name.casefold() for name in table.headings.names]
    texts, _ = _survey(table, columns, table.footer(columns), decimal)
    # Between others, as in x, y, z, the name y is a coordinate's.
    is_y = [column for column in sorted({columns[0], columns[-1]}) if names[column] == "y"]
    for named in (
        [column for column in columns if names[column] in _TARGET_NAMES],
        is_y,
        [column for column in columns if names[column] in _LABEL_NAMES and column not in texts],
    ):
        if len(named) == 1:
            return named[0], ", chosen by its name"
        if named:
            raise _undecided(table, "targets", named, named[-1])
    return columns[-1], ", chosen as the last"


def _undecided(table: CellTable, what: str, candidates: list[int], likeliest: int) -> Fixable:
    choices = listed([table.headings.describe(column) for column in candidates])
    cause = Cause(Message(f"the {what} could be in {choices} (choose with ", Option("label_column"), ")"))
    return Fixable([cause], {"label_column": table.headings.choice(likeliest)})


def _find_label_column(
    table: CellTable, columns: list[int], named: list[int], options: ReadOptions, decimal: str
) -> int:
    """Return the only one of `columns` that holds text, or has few values."""
    names, count = table.headings.names, table.footer(columns)
    texts, values = _survey(table, columns, count, decimal)
    ends, pairs = {columns[0], columns[-1]}, [column for column in columns if len(values[column]) == 2]
    if texts:
        column = texts[0]
        rivals = [
            x
            for x in (pairs if options.one_hot else ends)
            if x != column and _may_be_two_classes(values[x], count)
        ]
        alone = not rivals or (column == columns[-1] and not any(names) and not options.one_hot)
        alone = alone or (options.kernel_matrix and len(columns) == count + 1)
        # Names are not classes, unless the user says so.
        usable = options.classes is not None or len(values[column]) in (1, 2) or not pairs
        if len(texts) == 1 and not named and alone and usable:
            return column
        candidates = sorted(
            {*named, *pairs, *(x for x in texts if 1 < len(values[x]) <= min(_MOST_CLASSES, count // 2))}
        )
    else:
        most = min(_MOST_CLASSES if options.classes is None else _MOST_SPELLINGS, count // 2)
        few = {end for end in ends if 0 < len(values[end]) <= most and all(map(_is_integer, values[end]))}
        candidates = named or sorted({*pairs, *few})
        if not named:
            candidates = [
                column for column in candidates if column in ends and names[column] == "y"
            ] or candidates
        if len(candidates) == 1:
            return candidates[0]
    if options.classes is not None:
        wanted = {class_key(name, decimal) for name in options.classes}
        candidates = [column for column in columns if wanted <= values[column]] or candidates
    if not candidates:
        last = {class_key(text, decimal) for text in set(table.texts(columns[-1])) if not is_missing(text)}
        regression = regression_cause(last, count)
        raise InputError(
            "no column has just two values; name the column of labels with ",
            Option("label_column"),
            Message(" (the last column has ", regression, ")") if regression else "",
        )

    opening = next((column for column in columns if 0 < len(values[column]) < count), None)

    def promise(column: int) -> tuple[int, ...]:
        """Labels tend to have two values, such as 0 and 1, and to stand last, or first after identifiers."""
        is_pair, is_last, are_signs = column in pairs, column == columns[-1], values[column] <= _SIGNS
        at_end = is_last or column == opening
        return column in named, is_pair and at_end, at_end and are_signs, is_last, is_pair, are_signs, column

    raise _undecided(table, "labels", candidates, max(candidates, key=promise))  # only a suggestion


def _may_be_two_classes(values: set[ClassKey], count: int) -> bool:
    """Any column of a very short table may have just two values, so there they must be signs."""
    return len(values) == 2 and (values <= _SIGNS or (count > 3 and all(map(_is_integer, values))))


def _is_integer(key: ClassKey) -> bool:
    return not isinstance(key[1], str) and key[1].q == 1


def _survey(
    table: CellTable, columns: list[int], count: int, decimal: str
) -> tuple[list[int], dict[int, set[ClassKey]]]:
    """Return the columns that begin mostly with text, and each column's values (none if many)."""
    texts, values = [], {}
    for column in columns:
        start = table.cells[table.column(column, min(count, _SAMPLE_ROWS))]
        filled = [cell for cell in start if not is_missing(cell)]
        if 2 * sum(map(looks_like_number, filled)) < len(filled):
            texts.append(column)
        rows, codes = table.stored(column)
        codes = codes[rows < count]
        spellings = np.unique(np.append(codes[: 10 * _MOST_SPELLINGS], [ZERO] * (len(codes) < count)))
        if len(spellings) <= _MOST_SPELLINGS:  # most columns of numbers show by then that they have more
            spellings = np.union1d(spellings, codes)
        few = table.cells[spellings.astype(int)] if len(spellings) <= _MOST_SPELLINGS else ()
        values[column] = {class_key(cell, decimal) for cell in few if not is_missing(cell)}
    return texts, values


def _check_first_row(
    table: CellTable, name: str, labels: list[str], classes: tuple[str, ...] | None, decimal: str
) -> None:
    """Refuse a header whose `name` for the labels is a class, and an example whose label may be a name."""
    present = [
        label for label, lacking in zip(labels, missing_labels(labels, classes), strict=True) if not lacking
    ]
    if name and class_key(name, decimal) in {class_key(label, decimal) for label in set(present)}:
        raise InputError(f"{quoted(name)} is also a class, so the row that it heads ", ASK_ABOUT_HEADER)
    if any(table.headings.names) or present[:1] != labels[:1]:
        return
    first, others = class_key(present[0], decimal), {class_key(label, decimal) for label in set(present[1:])}
    if first in others or class_key(unquoted(present[0]), decimal) in [
        class_key(unquoted(x), decimal) for x in classes or ()
    ]:
        return
    # The first label is the only one of its class. Without --classes, a third class is refused anyway.
    unlike = looks_like_number(present[0]) != looks_like_number(present[-1])
    if classes is not None if len(others) > 1 else unlike:
        raise InputError(f"line {table.lines[0]}, with {quoted(labels[0])}, ", ASK_ABOUT_HEADER)
