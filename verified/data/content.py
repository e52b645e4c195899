"""The bytes of a file or of standard input, decompressed, within the size limit."""

import bz2
import io
import lzma
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from verified.data import limits
from verified.errors import InputError
from verified.memory import fits_in_memory, require_memory
from verified.wording import Text

_CHUNK = 2**16
_COPIES = 4  # of the content, alive while it is decoded and split
_DECOMPRESSORS: dict[str, tuple[bytes, Callable[[], Any]]] = {
    "gzip": (rb"\x1f\x8b", lambda: zlib.decompressobj(wbits=31)),
    "bzip2": (rb"BZh[1-9]", bz2.BZ2Decompressor),
    "xz": (rb"\xfd7zXZ\x00", lambda: lzma.LZMADecompressor(memlimit=2**28)),
}
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError, OverflowError)


def read_content(path: str | Path, notes: list[Text]) -> bytes:
    """Return all that the file ("-" is standard input) holds, or raise: never only a part of it."""
    limit = _affordable_size()
    try:
        if str(path) != "-":
            with open(path, "rb") as file:
                data = _read_up_to(file, limit)
        elif sys.stdin is None:
            raise InputError("it is closed")
        else:
            data = _read_up_to(sys.stdin.buffer, limit)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    for name, (magic, new_decompressor) in _DECOMPRESSORS.items():
        if re.match(magic, data):
            notes.append(f"compressed with {name}")
            try:
                return _decompress(data, new_decompressor, limit)
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(f"the {name} data are damaged: {error}") from None
    return data


@contextmanager
def checked_archive(data: bytes, name: str) -> Iterator[zipfile.ZipFile]:
    """Open a zip archive whose members together unpack within the size limit."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            _check_size(size, limits.MAX_BYTES)
            # NumPy and Excel write no other methods, and zipfile does not bound what they expand to.
            if {member.compress_type for member in archive.infolist()} - {
                zipfile.ZIP_STORED,
                zipfile.ZIP_DEFLATED,
            }:
                raise InputError(f"the {name} is compressed by a method other than deflate")
            require_memory(3 * size, f"unpacking the {name}")
            yield archive
    except InputError:
        raise
    except _ZIP_ERRORS:
        raise InputError(f"the {name} is damaged") from None


def _read_up_to(file: IO[bytes], limit: int) -> bytes:
    chunks, size = [], 0
    while chunk := file.read(_CHUNK):
        chunks.append(chunk)
        size += len(chunk)
        _check_size(size, limit)
    return b"".join(chunks)


def _decompress(data: bytes, new_decompressor: Callable[[], Any], limit: int) -> bytes:
    # bz2.open and lzma.open pass over a damaged later stream in silence, which would lose rows.
    chunks, size, position = [], 0, 0
    while position < len(data):
        stream = new_decompressor()
        while not stream.eof:
            piece = data[position : position + _CHUNK]
            if not piece:
                raise EOFError("the file is cut short")
            chunks.append(stream.decompress(piece, limit + 1 - size))
            size += len(chunks[-1])
            _check_size(size, limit)
            position += len(piece) - len(stream.unused_data)
    return b"".join(chunks)


def _affordable_size() -> int:
    size = limits.MAX_BYTES
    while size > _CHUNK and not fits_in_memory(_COPIES * size):
        size //= 2
    return size


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        if limit < limits.MAX_BYTES:
            require_memory(2 * _COPIES * limit, f"reading more than {limit:,} bytes")
        raise InputError(f"the content is larger than the limit of {limit:,} bytes")
