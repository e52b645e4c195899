"""LIBSVM's sparse text format: a label, then index:value pairs."""

import functools
import re
from array import array
from collections.abc import Iterator
from itertools import islice

import numpy as np

from verified.arithmetic.rationals import Rationals
from verified.data import limits
from verified.data.cells import NumberPool, parse_cell
from verified.data.messages import counted, quoted
from verified.data.options import ReadOptions
from verified.data.text import without_comment
from verified.errors import InputError
from verified.memory import require_memory

_PAIR = re.compile(r"(qid|-?[0-9]+):")
_QUERY = re.compile(r"qid:[0-9]+")
_BYTES_PER_CELL = 40  # a code, a float and a reference, and the copy that drops rows or columns


def looks_like_libsvm(lines: list[str]) -> bool:
    """Say whether most of the first lines that have two fields have a pair as one of them."""
    sample = list(islice((fields[:2] for _, fields in _records(lines) if len(fields) > 1), 50))
    return 2 * sum(any(map(_PAIR.match, fields)) for fields in sample) > len(sample)


def read_libsvm(lines: list[str], options: ReadOptions, notes: list[str]) -> tuple[Rationals, list[str]]:
    """Return a row and a label for every line that is not blank or a comment.

    The columns are the indices that occur, in rising order, or those of the precomputed kernel.
    """
    require_memory(limits.BYTES_PER_NUMBER * sum(line.count(":") for line in lines), "reading the numbers")
    pool = NumberPool(options.decimal or ".")
    labels: list[str] = []
    lengths, indices, codes = array("i"), array("i"), array("i")
    has_queries = False
    for number, (label, *pairs) in _records(lines):
        if pairs and _QUERY.fullmatch(pairs[0]):
            has_queries, pairs = True, pairs[1:]
        try:
            _check_label(label)
            row = _parse_pairs(pairs, pool)
        except InputError as error:
            raise InputError(f"line {number}, {error}") from None
        labels.append(label)
        lengths.append(len(row))
        indices.extend(row)
        codes.extend(row.values())
        limits.check_row_count(len(labels))
    if not labels:
        raise InputError("there are no examples")
    notes.append("LIBSVM format" + ("; qid fields ignored" if has_queries else ""))
    if comments := sum(line.lstrip().startswith("#") for line in lines):
        notes.append(f"passed over {counted(comments, 'comment line')}")

    # One more column, of zeros, stands for the indices that a kernel matrix leaves out.
    used = np.unique(indices)
    shape = len(labels), len(used) + options.kernel_matrix
    require_memory(_BYTES_PER_CELL * shape[0] * shape[1], f"a table of {shape[0]:,} × {shape[1]:,} features")
    table = np.zeros(shape, dtype=np.intc)
    table[np.repeat(np.arange(len(labels)), lengths), np.searchsorted(used, indices)] = codes
    features = pool.decode(table)
    return _kernel_matrix(features, used.tolist(), notes) if options.kernel_matrix else features, labels


def _records(lines: list[str]) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(lines, 1):
        if fields := without_comment(line).split():
            yield number, fields


@functools.lru_cache(maxsize=256)
def _check_label(label: str) -> None:
    # Were text allowed, a stray word on a line of its own would become an example.
    try:
        parse_cell(label)
    except InputError:
        raise InputError(f"label: {quoted(label)} is not a number, as LIBSVM needs (see --format)") from None


def _parse_pairs(pairs: list[str], pool: NumberPool) -> dict[int, int]:
    row: dict[int, int] = {}
    for pair in pairs:
        index_text, colon, value = pair.partition(":")
        index = _parse_index(index_text) if colon else None
        if index is None:
            raise InputError(f"{quoted(pair)}: expected index:value, with 0 <= index <= {limits.MAX_INDEX:,}")
        if index in row:
            raise InputError(f"index {index}: the index is repeated")
        try:
            row[index] = pool[value]
        except InputError as error:
            raise InputError(f"index {index}: {error}") from None
    return row


@functools.lru_cache(maxsize=4096)
def _parse_index(text: str) -> int | None:
    return int(text) if re.fullmatch(r"[0-9]{1,20}", text) and int(text) <= limits.MAX_INDEX else None


def _kernel_matrix(table: Rationals, used: list[int], notes: list[str]) -> Rationals:
    """Return the p×p kernel from a table with a column for each index used, and then one of zeros."""
    count = len(table)
    first, last = (used[0], used[-1]) if used else (1, 0)
    if first == 0 and last >= count:
        serials = table[:, 0].exact()
        for position, serial in enumerate(serials, 1):
            if serial.q != 1 or not 1 <= serial <= last:
                raise InputError(f"example {position}, index 0: expected a serial number from 1 to {last}")
        wanted = [int(serial.p) for serial in serials]
        notes.append("index 0 is each example's serial number in the kernel")
    elif last == count or (first, last) == (0, count - 1):
        wanted = list(range(last + 1 - count, last + 1))
    else:
        raise InputError(
            f"a kernel of {count:,} examples needs the indices 1 to {count}, but the last is {last}"
        )
    require_memory(_BYTES_PER_CELL * count**2, f"a kernel of {count:,} examples")
    column_of = {index: column for column, index in enumerate(used)}
    return table[:, [column_of.get(index, len(used)) for index in wanted]]
