"""Which column of a table holds the labels. Columns count from 0 here, and from 1 in messages."""

import re
from collections.abc import Iterable
from itertools import islice

from verified.data.cells import is_missing, looks_like_number
from verified.data.csv_rows import Row
from verified.data.labels import ClassKey, class_key
from verified.data.messages import listed, quoted
from verified.errors import InputError

_LABEL_NAMES = {"label", "labels", "class", "target"}
_SIGNS = {class_key(label) for label in ("-1", "0", "1")}
_MOST_CLASSES = 10
_MOST_SPELLINGS = 100


def describe(column: int, names: list[str]) -> str:
    return f"column {column + 1}" + (f" ({quoted(names[column])})" if names[column] else "")


def chosen_column(flag: str, choice: str, names: list[str]) -> int:
    """Return the one column that a name, or a number counted from 1, stands for."""
    choice = choice.strip()
    matches = {column for column, name in enumerate(names) if name == choice}
    matches = matches or {column for column, name in enumerate(names) if class_key(name) == class_key(choice)}
    if re.fullmatch("[0-9]{1,9}", choice) and 1 <= int(choice) <= len(names):
        matches.add(int(choice) - 1)
    if len(matches) == 1:
        return matches.pop()
    if matches:
        columns = listed([describe(column, names) for column in sorted(matches)])
        raise InputError(f"{flag} {quoted(choice)} fits more than one: {columns}")
    known = f" or one of {listed([quoted(name) for name in names])}" if any(names) else ""
    raise InputError(f"{flag} {quoted(choice)} is not a number from 1 to {len(names)}{known}")


def find_label_column(
    rows: Iterable[Row], names: list[str], columns: list[int], decimal: str, many_classes: bool
) -> int:
    """Return the only one of `columns` that is named like labels, or holds text, or has few values."""
    named = [column for column in columns if names[column].casefold() in _LABEL_NAMES]
    if len(named) == 1:
        return named[0]
    texts, values, count = _survey(rows, columns, decimal)
    ends = {columns[0], columns[-1]}
    if texts:
        column = max(texts)
        rivals = [end for end in ends - {column} if _may_be_two_classes(values[end], count)]
        if len(texts) == 1 and not named and (not rivals or (column == columns[-1] and not any(names))):
            return column
        column = min(texts, key=lambda column: len(values[column]) == 2)
        line, cell = texts[column]
        raise InputError(
            f"line {line}, {describe(column, names)}: {quoted(cell)} is text, which a feature "
            "cannot be; choose the labels with --label-column, or leave it out with --ignore-columns"
        )

    most = min(_MOST_SPELLINGS if many_classes else _MOST_CLASSES, count // 2)
    few_integers = {
        end for end in ends if 0 < len(values[end]) <= most and all(map(_is_integer, values[end]))
    }
    candidates = named or sorted({column for column in columns if len(values[column]) == 2} | few_integers)
    if not named:
        candidates = [
            column for column in candidates if column in ends and names[column] == "y"
        ] or candidates
    if len(candidates) == 1:
        return candidates[0]
    choices = listed([describe(column, names) for column in candidates])
    cause = f"the labels could be in {choices}" if candidates else "no column has just two values"
    raise InputError(f"{cause}; name the column of labels with --label-column")


def _may_be_two_classes(values: set[ClassKey], count: int) -> bool:
    """Any column of a very short table may have just two values, so there they must be signs."""
    return len(values) == 2 and (values <= _SIGNS or (count > 3 and all(map(_is_integer, values))))


def _is_integer(key: ClassKey) -> bool:
    return not isinstance(key[1], str) and key[1].q == 1


def _survey(
    rows: Iterable[Row], columns: list[int], decimal: str
) -> tuple[dict[int, tuple[int, str]], dict[int, set[ClassKey]], int]:
    """Return a line and cell of each text column, each column's values (none if many), and the row count."""
    rows = iter(rows)
    sample = list(islice(rows, 50))
    texts = {}
    for column in columns:
        filled = [(line, cells[column]) for line, cells in sample if not is_missing(cells[column])]
        words = [(line, cell) for line, cell in filled if not looks_like_number(cell)]
        if 2 * len(words) > len(filled):
            texts[column] = words[0]

    spellings = {column: {row.cells[column] for row in sample} for column in columns}
    count = len(sample)
    for row in rows:
        count += 1
        for column, seen in spellings.items():
            seen.add(row.cells[column])
        spellings = {column: seen for column, seen in spellings.items() if len(seen) <= _MOST_SPELLINGS}
    values = {
        column: {class_key(cell, decimal) for cell in spellings.get(column, ()) if not is_missing(cell)}
        for column in columns
    }
    return texts, values, count
