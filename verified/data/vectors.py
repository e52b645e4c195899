"""Points, weights and coordinate orders from .npy, JSON or text files."""

import re
from pathlib import Path

import numpy as np
from flint import fmpq

from verified.arithmetic.rationals import Rationals
from verified.data import limits
from verified.data.cells import parse_cell
from verified.data.content import read_content
from verified.data.exact_json import exact_numbers, parse_json
from verified.data.messages import counted, naming_file, quoted
from verified.data.numpy_files import NPY_MAGIC, parse_npy
from verified.data.text import decode, split_lines, without_comment
from verified.errors import InputError
from verified.memory import require_memory

_COMMA_NUMBER = re.compile(r"[+-]?[0-9]+,[0-9]+([eE][+-]?[0-9]+)?")


def read_points(path: str | Path) -> list[Rationals]:
    """Return one or more exact vectors of one length: the rows of a table, or its only column."""
    with naming_file(path):
        return _read_vectors(path)


def read_order(path: str | Path) -> tuple[int, ...]:
    """Return a permutation of 0, ..., p - 1, from one of these numbers or of 1, ..., p."""
    with naming_file(path):
        vectors = _read_vectors(path)
        if len(vectors) != 1:
            raise InputError(f"expected one order, not {len(vectors):,} rows of {len(vectors[0]):,} numbers")
        entries = vectors[0].exact().tolist()
        first = 0 if 0 in entries else 1
        last = first + len(entries) - 1
        order: dict[int, None] = {}
        for position, entry in enumerate(entries, 1):
            if entry.q != 1 or not first <= entry <= last:
                raise InputError(f"entry {position} is not a whole number from {first} to {last}")
            if int(entry.p) - first in order:
                raise InputError(f"entry {position} repeats {entry}; an order has each coordinate once")
            order[int(entry.p) - first] = None
        return tuple(order)


def _read_vectors(path: str | Path) -> list[Rationals]:
    data = read_content(path, [])
    if data.startswith(NPY_MAGIC):
        table = Rationals.of(np.atleast_1d(parse_npy(data)))
    elif (text := decode(data, None, [])).lstrip().startswith(("[", "{")):
        table = Rationals.of(exact_numbers(parse_json(text), "list", depth=2))
    else:
        table = Rationals.of(_parse_text(text))
    if 0 in table.shape:
        raise InputError("there are no numbers")
    if len(table.shape) == 1:
        return [table]
    return [table[:, 0]] if table.shape[1] == 1 else [table[row] for row in range(len(table))]


def _parse_text(text: str) -> list[list[fmpq]]:
    require_memory(limits.BYTES_PER_NUMBER * sum(map(text.count, "\n\t ,;")), "reading the numbers")
    stripped = (without_comment(line).strip() for line in split_lines(text))
    lines = [(number, line) for number, line in enumerate(stripped, 1) if line.strip(",; \t")]
    with_comma = [(number, line) for number, line in lines if "," in line]
    if with_comma and all(any(map(_COMMA_NUMBER.fullmatch, _cells(line, ";"))) for _, line in with_comma):
        number, line = with_comma[0]
        raise InputError(
            f"line {number}: a comma in {quoted(line)} may be a decimal mark; "
            "write decimal points, and spaces between numbers"
        )
    rows: list[list[fmpq]] = []
    for number, line in lines:
        row = []
        for column, cell in enumerate(_cells(line.rstrip(",; \t"), "," if with_comma else ";"), 1):
            try:
                row.append(parse_cell(cell))
            except InputError as error:
                raise InputError(f"line {number}, column {column}: ", error.message) from None
        if rows and len(row) != len(rows[0]):
            raise InputError(f"line {number} has {counted(len(row), 'number')}, not {len(rows[0]):,}")
        rows.append(row)
    return rows


def _cells(line: str, delimiter: str) -> list[str]:
    """Split at the delimiter or, in a line without it, at white space, and take off quotes."""
    cells = line.split(delimiter) if delimiter in line else line.split()
    return [re.sub(r'^"(.*)"$', r"\1", cell.strip()) for cell in cells]
