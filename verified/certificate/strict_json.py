"""JSON that every reader understands alike, within stated limits (docs/signatures.md, "Reading limits")."""

import json
import re
from itertools import accumulate
from typing import NoReturn

from verified.certificate.text_encoding import to_utf8
from verified.data.json_keys import unique_keys
from verified.errors import InputError

MAX_BYTES = 256 * 2**20
MAX_DEPTH = 32
MAX_VALUES = 12_000_000
MAX_STRUCTURES = 1_000_000  # arrays, objects and fields, which cost more memory than other values
MAX_INTEGER = 2**53 - 1  # the largest that RFC 8785 can write

_NOT_PUNCTUATION = bytes(set(range(256)) - set(b'"[]{},:'))


def loads(data: bytes) -> object:
    """Return the value that `data` spells, which has RFC 8785 bytes and no float, or raise InputError."""
    if len(data) > MAX_BYTES:
        raise InputError(f"its size is past the limit of {MAX_BYTES // 2**20} MiB")
    try:
        data = to_utf8(data)
        _check_shape(data)
        value = json.loads(
            data.decode(),
            object_pairs_hook=unique_keys,
            parse_int=_safe_integer,
            parse_float=_refuse_float,
            parse_constant=_refuse_constant,
        )
        if b"\\ud" in data or b"\\uD" in data:  # only an escape can spell a surrogate
            json.dumps(value, ensure_ascii=False).encode()
    except UnicodeDecodeError as error:
        raise InputError(f"it is not UTF-8 text (byte {error.start}); save it as UTF-8") from None
    except UnicodeEncodeError as error:
        raise InputError(f"a string holds the lone surrogate {error.object[error.start]!a}") from None
    except json.JSONDecodeError as error:
        found = ascii(error.doc[error.pos : error.pos + 16]) if error.pos < len(error.doc) else "no more text"
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"it is not JSON at {place} ({error.msg}; found {found})") from None
    return value


def _check_shape(data: bytes) -> None:
    """Enforce the limits from the punctuation alone, before the parser builds anything."""
    marks = data.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_PUNCTUATION)
    too_many_values = InputError(f"the number of values is past the limit of {MAX_VALUES:,}")
    if marks.count(b'"') > 2 * MAX_VALUES:
        raise too_many_values
    # Dropping adjacent quotes moves no mark into or out of a string, and leaves the pattern little to do.
    marks = re.sub(rb'"[^"]*"?', b"", marks.replace(b'""', b""))
    opened = max(marks.count(b"[") + marks.count(b"{"), marks.count(b"]") + marks.count(b"}"))
    if opened + marks.count(b",") >= MAX_VALUES:
        raise too_many_values
    if opened + marks.count(b":") > MAX_STRUCTURES:
        raise InputError(f"the number of arrays, objects and fields is past the limit of {MAX_STRUCTURES:,}")
    depths = accumulate(1 if mark in b"[{" else -1 for mark in marks.translate(None, b",:"))
    if max(depths, default=0) > MAX_DEPTH:
        raise InputError(f"its nesting is past the limit of {MAX_DEPTH} levels")


def _safe_integer(text: str) -> int:
    if len(text) > 17 or abs(value := int(text)) > MAX_INTEGER:
        raise InputError(f"the integer {text[:40]} is past the limit of 2^53 - 1")
    return value


def _refuse_float(text: str) -> NoReturn:
    raise InputError(f"the number {text[:40]} has a fraction or an exponent; real numbers must be strings")


def _refuse_constant(text: str) -> NoReturn:
    raise InputError(f"{text} is not a finite number")
