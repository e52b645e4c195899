"""Weka's ARFF, with dense and sparse rows."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from verified.data.cells import Verbatim, is_missing, looks_like_number, unquoted
from verified.data.labels import class_key
from verified.data.messages import counted, quoted
from verified.data.table import CellTable, Headings, TableBuilder
from verified.errors import InputError
from verified.wording import Text

_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_CODE = re.compile(rf"""(?:{_QUOTED}|[^%'"]|(?<=\w)['"])*+""")  # a line up to its comment
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)
_VALUE = re.compile(rf"\s*+({_QUOTED}|[^,\t]*+)[ ]*+(,|\t\s*+,?|$)")
_SPARSE_VALUE = re.compile(rf"\s*+([0-9]{{1,9}})\s++({_QUOTED}|[^,]*+)\s*+(,|$)")
_WORD = re.compile(rf"{_QUOTED}|[^\s,]++")
_SPARSE_WORD = re.compile(rf"([0-9]{{1,9}})\s++({_WORD.pattern})[\s,]*+")
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}


def looks_like_arff(lines: list[str]) -> bool:
    first = next((line for line in map(str.strip, lines) if line and not line.startswith("%")), "")
    return first.lower().startswith("@relation") and any(x.strip()[:5].lower() == "@data" for x in lines)


class _Syntax(NamedTuple):
    """How a list of values and a sparse row's entry are split."""

    values: Callable[[str], list[str]]
    sparse_value: re.Pattern[str]


class _LineError(InputError):
    def __init__(self, line: int, *fault: Text) -> None:
        super().__init__(f"line {line}: ", *fault)
        self.line = line


class _Attribute(NamedTuple):
    name: str
    is_numeric: bool
    omitted: str  # what a sparse row's gap stands for
    nominal: dict[str, str] | None = None  # the cell for each declared value

    def cell(self, word: str) -> str:
        """Return the cell for a value as it is written, if the declaration allows it."""
        if word == "?":
            return word
        value = _plain(word)
        if self.nominal is not None:
            if (cell := self.nominal.get(value, self.nominal.get(value.strip()))) is not None:
                return cell
            if value != "?":
                raise InputError(f"{quoted(value)} is not a declared value of {quoted(self.name)}")
        elif not self.is_numeric:
            return Verbatim(value) if value == "?" else value.strip()
        elif not (looks_like_number(value.strip()) or is_missing(value)):
            raise InputError(f"{quoted(value)} is not a number, but {quoted(self.name)} is declared numeric")
        return value.strip()


def read_arff(lines: list[str], notes: list[Text]) -> tuple[CellTable, int | None]:
    """Return a row for every instance, and the last column if it is nominal, which Weka takes for the class.

    As in Weka, what a sparse row leaves out is 0, or a nominal attribute's first value, and both spaces
    and commas end a value. A file that cannot be read so may have empty values, or spaces without quotes.
    """
    notes.append("ARFF format")
    errors = []
    for syntax in (_Syntax(_words, _SPARSE_WORD), _Syntax(_between_commas, _SPARSE_VALUE)):
        try:
            return _read(lines, syntax)
        except _LineError as error:
            errors.append(error)
    raise InputError(max(reversed(errors), key=lambda error: error.line).message)


def _read(lines: list[str], syntax: _Syntax) -> tuple[CellTable, int | None]:
    statements = _statements(lines)
    attributes = _attributes(statements, syntax)
    omitted = {column: each.omitted for column, each in enumerate(attributes) if each.omitted != "0"}
    builder = TableBuilder()
    for number, text in statements:
        try:
            if text.endswith("}") and text.rpartition("{")[0].rstrip().endswith(","):
                raise InputError("the row has a weight; give weights in a file of their own")
            is_sparse = text.startswith("{")
            words = _sparse_row(text, syntax) if is_sparse else dict(enumerate(syntax.values(text)))
            if (len(words) != len(attributes) and not is_sparse) or max(words, default=0) >= len(attributes):
                raise InputError(f"the row does not fit the {counted(len(attributes), 'attribute')}")
            row = omitted | {column: attributes[column].cell(word) for column, word in words.items()}
        except InputError as error:
            raise _LineError(number, error.message) from None
        builder.add(number, row.values(), list(row))
    table = builder.table(Headings.of([each.name for each in attributes]))
    return table, len(attributes) - 1 if attributes[-1].nominal else None


def _statements(lines: list[str]) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(lines, 1):
        if "%" in line and (code := _CODE.match(line)) and line[code.end() :].startswith("%"):
            line = code[0]
        if line.strip():
            yield number, line.strip()


def _attributes(statements: Iterator[tuple[int, str]], syntax: _Syntax) -> list[_Attribute]:
    attributes: list[_Attribute] = []
    for number, text in statements:
        if text.lower() == "@data" and attributes:
            return attributes
        if text.lower().startswith("@relation"):
            continue
        if not (match := _ATTRIBUTE.fullmatch(text)):
            raise _LineError(number, f"expected @attribute or, after one, @data, not {quoted(text)}")
        name = _plain(match[1]).strip()
        kind = match[2]
        if kind.startswith("{") and kind.endswith("}"):
            values = list(map(_plain, syntax.values(kind[1:-1]) or [""]))
            nominal = _declared_cells(values)
            attributes.append(_Attribute(name, False, nominal[values[0]], nominal))
        elif re.match(r"(string|date)\b", kind, re.IGNORECASE):
            attributes.append(_Attribute(name, False, "?"))
        elif re.match(r"(numeric|real|integer)\b", kind, re.IGNORECASE):
            attributes.append(_Attribute(name, True, "0"))
        else:
            raise _LineError(number, f"an attribute of the type {quoted(kind)} cannot be read")
    raise InputError("the line @data is missing")


def _declared_cells(values: list[str]) -> dict[str, str]:
    """Keep as it stands each value that a table's reader would take for missing, or for another value."""
    keys = {value: class_key(unquoted(value.strip())) for value in values}
    uses = Counter(keys.values())
    cells = {
        value: Verbatim(value) if uses[key] > 1 or is_missing(value) else value.strip()
        for value, key in keys.items()
    }
    return {value.strip(): cell for value, cell in cells.items()} | cells


def _words(text: str) -> list[str]:
    return _WORD.findall(text)


def _between_commas(text: str) -> list[str]:
    if not re.search("['\"\t]", text):
        return list(map(str.strip, text.split(","))) if "," in text else text.split() or [""]
    values = []
    for match in _VALUE.finditer(text):
        values.append(match[1].strip())
        if not match[2]:
            break
    return values


def _sparse_row(text: str, syntax: _Syntax) -> dict[int, str]:
    row: dict[int, str] = {}
    body = text[1:-1].strip()
    position = 0
    while position < len(body) or not text.endswith("}"):
        if not text.endswith("}") or not (match := syntax.sparse_value.match(body, position)):
            raise InputError("expected {index value, index value, ...}")
        if int(match[1]) in row:
            raise InputError(f"the index {match[1]} is repeated")
        row[int(match[1])] = match[2].strip()
        position = match.end()
    return row


def _plain(word: str) -> str:
    if word.startswith(("'", '"')) and re.fullmatch(_QUOTED, word):
        return re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[1]), word[1:-1])
    return word
