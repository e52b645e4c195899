"""The choices that say how a data file is read. A certificate records them for the audit."""

import codecs
import re
from dataclasses import dataclass
from typing import Literal, get_args

from verified.data.messages import shortened
from verified.errors import InputError
from verified.wording import Option, Text

DELIMITER_NAMES = {"\t": "tab", ";": "semicolon", "|": "pipe", ",": "comma", " ": "space"}

_DELIMITER_OF_NAME = {name: mark for mark, name in DELIMITER_NAMES.items()} | {"\\t": "\t"}
# Python's codecs include decompressors and escape languages; only character sets may be named.
_CHARACTER_SET = re.compile(r"utf-(8|16|32)|ascii|cp\d|iso8859|mac-|koi8|tis-|shift_jis|euc_|gb|big5")
_LONGEST_TEXT = MOST_IGNORED = 1000  # as in a certificate's schema
SWITCHES = ("one_hot", "drop_incomplete", "symmetrize")

Targets = Literal["classes", "numbers", "none"]


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a choice to the reader, which refuses a file that does not settle it.

    Every field is validated, since the values may come from an untrusted certificate.
    """

    format: str | None = None  # "libsvm" or "csv"
    label_column: str | None = None  # a name, or a number counted from 1
    classes: tuple[str, ...] | None = None  # one class against the rest, or a pair; the first is +1
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None  # "." or ","
    encoding: str | None = None
    ignore_columns: tuple[str, ...] | None = None  # each as `label_column`
    kernel_matrix: bool = False
    one_hot: bool = False
    drop_incomplete: bool = False
    symmetrize: bool = False  # Q, or a precomputed kernel
    sheet: str | None = None  # of a workbook, as `label_column`
    targets: Targets = "classes"  # what the labels are. Like `kernel_matrix`, it follows from the problem

    def __post_init__(self) -> None:
        _require(self.format in (None, "libsvm", "csv"), Option("format"), " must be libsvm or csv")
        _require(self.decimal in (None, ".", ","), Option("decimal"), " must be '.' or ','")
        _require(isinstance(self.header, bool | None), Option("header"), " must be true or false")
        _require(isinstance(self.kernel_matrix, bool), "kernel_matrix must be true or false")
        _require(self.targets in get_args(Targets), "targets must be classes, numbers or none")
        for name in SWITCHES:
            _require(isinstance(getattr(self, name), bool), f"{name} must be true or false")
        if self.label_column is not None:
            _require(
                _is_text(self.label_column), Option("label_column"), " takes a name or a number, as text"
            )
        if self.sheet is not None:
            _require(_is_text(self.sheet), Option("sheet"), " takes a name or a number, as text")
        if self.classes is not None:
            valid = isinstance(self.classes, tuple | list) and len(self.classes) in (1, 2)
            _require(
                valid and all(map(_is_text, self.classes)),
                Option("classes"),
                " takes one label or two, as text",
            )
            object.__setattr__(self, "classes", tuple(self.classes))
        if self.ignore_columns is not None:
            ignored = self.ignore_columns
            valid = isinstance(ignored, tuple | list) and 1 <= len(ignored) <= MOST_IGNORED
            _require(
                valid and all(map(_is_text, ignored)),
                Option("ignore_columns"),
                f" takes from 1 to {MOST_IGNORED:,} names or numbers, as text",
            )
            object.__setattr__(self, "ignore_columns", tuple(ignored))
        if self.delimiter is not None:
            object.__setattr__(self, "delimiter", _delimiter_of(self.delimiter))
        if self.encoding is not None:
            valid = _is_character_set(self.encoding)
            _require(
                valid, Option("encoding", shortened(str(self.encoding))), " is not a known character set"
            )

    @property
    def alters_data(self) -> bool:
        """Whether the data may differ from those given, which a certificate says even if it embeds them."""
        return any(getattr(self, name) for name in SWITCHES)


def _require(condition: bool, *message: Text) -> None:
    if not condition:
        raise InputError(*message)


def _is_text(value: object) -> bool:
    return isinstance(value, str) and bool(value.strip()) and len(value) <= _LONGEST_TEXT


def _delimiter_of(value: object) -> str:
    mark = _DELIMITER_OF_NAME.get(value, value) if isinstance(value, str) else ""
    valid = len(mark) == 1 and mark in "\t ,;|:~^!@&"
    _require(valid, Option("delimiter"), " must be tab, space or one of the characters , ; | : ~ ^ ! @ &")
    return mark


def _is_character_set(name: str) -> bool:
    try:
        return bool(_CHARACTER_SET.match(codecs.lookup(name).name))
    except (LookupError, TypeError, ValueError):
        return False
