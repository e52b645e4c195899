"""From bytes to lines of text."""

import codecs
import re

from verified.errors import InputError
from verified.memory import require_memory
from verified.wording import Message, Option, Text

_BYTE_ORDER_MARKS = {  # UTF-32's marks come first, as one of them begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])")  # #N/A and #DIV/0! are failed cells, not comments
_SPREADSHEET_MAGIC = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def decode(data: bytes, encoding: str | None, notes: list[Text]) -> str:
    """Return the text, with every line ending as "\\n". A byte-order mark overrules `encoding`."""
    if data.startswith(_SPREADSHEET_MAGIC):
        raise InputError("this is a workbook or a zip archive, not text; save it as CSV, or unpack it")
    marked = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    stated = marked or encoding
    name = stated or _unmarked_encoding(data)
    try:
        text = data.decode(name)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(name, "replace").count("\n") + 1
        raise InputError(
            f"line {line} is not {name} text; name the character set with ", Option("encoding")
        ) from None
    if "\0" in text:
        raise InputError(f"this is not {name} text: it holds zero bytes (see ", Option("encoding"), ")")
    if name != "utf-8":
        note = f"text decoded as {name}"
        notes.append(note if stated else Message(note, " (assumed; ", Option("encoding"), " names another)"))
    # Files that were joined keep their marks inside, and DOS ends a file with Ctrl-Z.
    return text.replace("\ufeff", "").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def split_lines(text: str) -> list[str]:
    require_memory(len(text) + 64 * text.count("\n"), "splitting the text into lines")
    return text.split("\n")


def without_comment(line: str) -> str:
    return _COMMENT.split(line, maxsplit=1)[0] if "#" in line else line


def _unmarked_encoding(data: bytes) -> str:
    start = data[:200]
    if 4 * start[1::2].count(0) > len(start):
        return "utf-16-le"
    if 4 * start[0::2].count(0) > len(start):
        return "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # The code pages agree on digits and separators, so only names can come out wrong.
        # Text that is partly UTF-8 would spell one label in two ways, and is left to fail.
        if data.decode("utf-8", "ignore").isascii():
            return "cp1252"
    return "utf-8"
