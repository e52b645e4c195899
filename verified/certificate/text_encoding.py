"""Undoing the encodings in which editors and shells save text."""

import codecs

from verified.errors import InputError


def to_utf8(data: bytes) -> bytes:
    """Return `data` without its byte-order mark, and as UTF-8 where the mark says UTF-16."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        try:
            data = data.decode("utf-16").encode()
        except UnicodeDecodeError:
            raise InputError("it starts as UTF-16 text but does not go on so") from None
    if b"\0" in data:
        raise InputError("it holds NUL bytes; save it as UTF-8 text")
    return data.removeprefix(codecs.BOM_UTF8)
