"""Pieces of one-line messages."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from verified.errors import InputError


def quoted(text: str) -> str:
    """Return a user's text shortened and escaped, so that it cannot pass for part of the message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def listed(items: Sequence[str], most: int = 12) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


@contextmanager
def naming_file(path: str | Path) -> Iterator[None]:
    """Put the file's name in front of any InputError."""
    try:
        yield
    except InputError as error:
        name = "standard input" if str(path) == "-" else repr(str(path))
        raise InputError(f"{name}: {error}") from None
