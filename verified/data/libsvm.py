"""LIBSVM's sparse text format: a label, then index:value pairs."""

import functools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
from scipy import sparse

from verified.data import limits
from verified.data.cells import cell_value, parse_cell
from verified.data.messages import counted, quoted
from verified.data.options import ReadOptions
from verified.data.table import CellTable, Headings, TableBuilder
from verified.data.text import without_comment
from verified.errors import InputError
from verified.wording import Option, Text

_PAIR = re.compile(r"(qid|-?[0-9]+):")
_QUERY = re.compile(r"qid:[0-9]+(\s+|$)")
_PLAIN_PAIRS = re.compile(r"(?:[0-9]++:[!-9;-~]++\s*+)*+")
_BEFORE_A_TIME = re.compile(r".*[,;]|[0-9]+[-/.][0-9]+[-/.][0-9]+$")  # a table's "2024-05-01 10:30"
_SAMPLE_LINES = 50


def looks_like_libsvm(lines: list[str]) -> bool:
    """Say whether most of the first lines that have two fields have a pair as one of them."""
    sample = list(islice((fields[:2] for _, fields in _records(lines, 2) if len(fields) > 1), _SAMPLE_LINES))
    paired = [any(map(_PAIR.match, fields)) and not _BEFORE_A_TIME.match(fields[0]) for fields in sample]
    return 2 * sum(paired) > len(sample)


def read_libsvm(lines: list[str], options: ReadOptions, notes: list[Text]) -> tuple[CellTable, list[str]]:
    """Return a row and a label for every line that is not blank or a comment.

    The columns are the indices that occur, in rising order, or those of the precomputed kernel.
    """
    builder, labels, has_queries = TableBuilder(), [], False
    column_of, indices, columns = _Columns(), list[str](), list[int]()
    for number, (label, *rest) in _records(lines, 1):
        pairs = "".join(rest)
        if options.targets == "none" and _PAIR.match(label):
            pairs = f"{label} {pairs}"
            label = ""
        if query := _QUERY.match(pairs):
            has_queries, pairs = True, pairs[query.end() :]
        try:
            if label or options.targets != "none":
                _check_label(label, options.decimal if options.decimal and "," in label else ".")
            earlier, (indices, values) = indices, _split_pairs(pairs)
            if indices != earlier:
                columns = list(map(column_of.__getitem__, indices))
            if indices != earlier and len(set(columns)) < len(columns):
                repeated = Counter(map(int, indices)).most_common(1)[0][0]
                raise InputError(f"index {repeated}: the index is repeated")
        except InputError as error:
            raise InputError(f"line {number}, ", error.message) from None
        builder.add(number, values, columns)
        labels.append(label)
    notes.append("LIBSVM format" + ("; qid fields ignored" if has_queries else ""))
    if comments := sum(line.lstrip().startswith("#") for line in lines):
        notes.append(f"passed over {counted(comments, 'comment line')}")
    table = builder.table(_headings(list(column_of.of_index)))
    wanted = sorted(column_of.of_index)
    if options.kernel_matrix:
        wanted = _kernel_indices(table, column_of.of_index, options.decimal or ".", notes)
    # One more column, of zeros, stands for the indices that a kernel matrix leaves out.
    codes = sparse.hstack([table.codes, sparse.csc_array((len(labels), 1), dtype=np.intc)], format="csc")
    codes = codes[:, [column_of.of_index.get(index, len(column_of.of_index)) for index in wanted]]
    return replace(table, headings=_headings(wanted), codes=codes), labels


class _Columns(dict[str, int]):
    """Maps the text of an index to a column, numbered in the order of first appearance."""

    def __init__(self) -> None:
        self.of_index: dict[int, int] = {}

    def __missing__(self, text: str) -> int:
        if not re.fullmatch("[0-9]{1,20}", text) or int(text) > limits.MAX_INDEX:
            raise _not_a_pair(text + ":")
        self[text] = self.of_index.setdefault(int(text), len(self.of_index))
        return self[text]


def _headings(indices: list[int]) -> Headings:
    unlisted = max(indices, default=0) + (0 in indices) - len(indices)
    return Headings([""] * len(indices), indices, "libsvm", can_ignore=False, unlisted=unlisted)


def _records(lines: list[str], splits: int) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(lines, 1):
        if fields := without_comment(line).split(maxsplit=splits):
            yield number, fields


@functools.lru_cache(maxsize=256)
def _check_label(label: str, decimal: str) -> None:
    # Were text allowed, a stray word on a line of its own would become an example.
    try:
        parse_cell(label, decimal)
    except InputError:
        fault = f"label: {quoted(label)} is not a number, as LIBSVM needs"
        raise InputError(fault, " (see ", Option("format"), ")") from None


def _split_pairs(text: str) -> tuple[list[str], list[str]]:
    if _PLAIN_PAIRS.fullmatch(text):  # the same as below, in a third of the time
        parts = text.replace(":", " ").split()
        return parts[0::2], parts[1::2]
    pairs = text.split()
    if lone := [pair for pair in pairs if ":" not in pair]:
        raise _not_a_pair(lone[0])
    return [pair.partition(":")[0] for pair in pairs], [pair.partition(":")[2] for pair in pairs]


def _not_a_pair(text: str) -> InputError:
    return InputError(f"{quoted(text)}: expected index:value, with 0 <= index <= {limits.MAX_INDEX:,}")


def _kernel_indices(
    table: CellTable, column_of: dict[int, int], decimal: str, notes: list[Text]
) -> list[int]:
    """Return the index that holds each example's column of the kernel."""
    count = len(table.lines)
    first, last = min(column_of, default=1), max(column_of, default=0)
    if first == 0 and last >= count:
        serials = [cell_value(cell, decimal) for cell in table.cells[table.column(column_of[0])]]
        for position, serial in enumerate(serials, 1):
            if serial.q != 1 or not 1 <= serial <= last:
                raise InputError(f"example {position}, index 0: expected a serial number from 1 to {last}")
        notes.append("index 0 is each example's serial number in the kernel")
        return [int(serial.p) for serial in serials]
    if last == count or (first, last) == (0, count - 1):
        return list(range(last + 1 - count, last + 1))
    raise InputError(f"a kernel of {count:,} examples needs the indices 1 to {count}, but the last is {last}")
