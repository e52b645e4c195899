"""Weka's ARFF, with dense and sparse rows."""

import re
from collections.abc import Iterator

from verified.data.cells import is_missing, looks_like_number
from verified.data.messages import counted, quoted
from verified.data.table import CellTable, Headings, TableBuilder
from verified.errors import InputError
from verified.wording import Text

_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_CODE = re.compile(rf"""(?:{_QUOTED}|[^%'"]|(?<=\w)['"])*+""")  # a line up to its comment
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)
_VALUE = re.compile(rf"\s*+({_QUOTED}|[^,\t]*+)[ ]*+(,|\t\s*+,?|$)")
_SPARSE_VALUE = re.compile(rf"\s*+([0-9]{{1,9}})\s++({_QUOTED}|[^,]*+)\s*+(,|$)")
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}


def looks_like_arff(lines: list[str]) -> bool:
    first = next((line for line in map(str.strip, lines) if line and not line.startswith("%")), "")
    return first.lower().startswith("@relation") and any(x.strip()[:5].lower() == "@data" for x in lines)


def read_arff(lines: list[str], notes: list[Text]) -> tuple[CellTable, int | None]:
    """Return a row for every instance, and the last column if it is nominal, which Weka takes for the class.

    As in Weka, what a sparse row leaves out is 0, or a nominal attribute's first value.
    """
    statements = _statements(lines)
    names, declared, omitted = _attributes(statements)
    builder, every = TableBuilder(), list(range(len(names)))
    for number, text in statements:
        try:
            if text.endswith("}") and text.rpartition("{")[0].rstrip().endswith(","):
                raise InputError("the row has a weight; give weights in a file of their own")
            row = omitted | _sparse_row(text) if text.startswith("{") else dict(enumerate(_values(text)))
            if (len(row) != len(every) and not text.startswith("{")) or max(row, default=0) >= len(every):
                raise InputError(f"the row does not fit the {counted(len(every), 'attribute')}")
            for column, value in row.items():
                if value != "?" and column in declared:
                    _check_value(value, names[column], declared[column])
        except InputError as error:
            raise InputError(f"line {number}: ", error.message) from None
        builder.add(number, row.values(), list(row))
    notes.append("ARFF format")
    return builder.table(Headings.of(names)), every[-1] if declared.get(every[-1]) else None


def _check_value(value: str, name: str, nominal: set[str] | None) -> None:
    """Hold a value to its attribute's declaration: one of the nominal values, or else a number."""
    if nominal is None:
        if not (looks_like_number(value) or is_missing(value)):
            raise InputError(f"{quoted(value)} is not a number, but {quoted(name)} is declared numeric")
    elif value not in nominal:
        raise InputError(f"{quoted(value)} is not a declared value of {quoted(name)}")
    elif is_missing(value):
        raise InputError(f"the value {quoted(value)} of {quoted(name)} would be read as missing; rename it")


def _statements(lines: list[str]) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(lines, 1):
        if "%" in line and (code := _CODE.match(line)) and line[code.end() :].startswith("%"):
            line = code[0]
        if line.strip():
            yield number, line.strip()


def _attributes(
    statements: Iterator[tuple[int, str]],
) -> tuple[list[str], dict[int, set[str] | None], dict[int, str]]:
    """Return the names, the declared values (None for numbers), and what a sparse row's gaps stand for."""
    names: list[str] = []
    declared: dict[int, set[str] | None] = {}
    omitted: dict[int, str] = {}
    for number, text in statements:
        if text.lower() == "@data" and names:
            return names, declared, {column: value for column, value in omitted.items() if value != "0"}
        if text.lower().startswith("@relation"):
            continue
        if not (match := _ATTRIBUTE.fullmatch(text)):
            raise InputError(f"line {number}: expected @attribute or, after one, @data, not {quoted(text)}")
        kind = match[2]
        if kind.startswith("{") and kind.endswith("}"):
            values = _values(kind[1:-1])
            declared[len(names)], omitted[len(names)] = set(values), values[0]
        elif re.match(r"(string|date)\b", kind, re.IGNORECASE):
            omitted[len(names)] = "?"
        elif re.match(r"(numeric|real|integer)\b", kind, re.IGNORECASE):
            declared[len(names)] = None
        else:
            raise InputError(f"line {number}: an attribute of the type {quoted(kind)} cannot be read")
        names.append(_plain(match[1]))
    raise InputError("the line @data is missing")


def _values(text: str) -> list[str]:
    if not re.search("['\"\t]", text):
        return list(map(str.strip, text.split(","))) if "," in text else text.split() or [""]
    values = []
    for match in _VALUE.finditer(text):
        values.append(_plain(match[1]))
        if not match[2]:
            break
    return values


def _sparse_row(text: str) -> dict[int, str]:
    row: dict[int, str] = {}
    body, position = text[1:-1].strip(), 0
    while position < len(body) or not text.endswith("}"):
        if not text.endswith("}") or not (match := _SPARSE_VALUE.match(body, position)):
            raise InputError("expected {index value, index value, ...}")
        if int(match[1]) in row:
            raise InputError(f"the index {match[1]} is repeated")
        row[int(match[1])], position = _plain(match[2]), match.end()
    return row


def _plain(value: str) -> str:
    if re.fullmatch(_QUOTED, value := value.strip()):
        return re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[1]), value[1:-1]).strip()
    return value
