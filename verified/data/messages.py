"""Pieces of one-line messages, and the refusal that knows its remedy."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from verified.errors import InputError
from verified.wording import Message, Option, Text, Together, joined


class Cause(NamedTuple):
    """One reason why data cannot be read, and the reading options that bear on it."""

    text: Text
    see: tuple[Option, ...] = ()

    @property
    def message(self) -> Text:
        return Message(self.text, " (see ", joined(" or ", self.see), ")") if self.see else self.text


class Fixable(InputError):
    """Data that other reading options would make readable: `remedy` holds them, by keyword."""

    def __init__(self, causes: Sequence[Cause], remedy: Mapping[str, Any], subject: str = "") -> None:
        self.causes = list(causes)
        self.remedy = dict(remedy)
        self.subject = subject
        self.options = [Option(name, value) for name, value in remedy.items()]
        faults = self._about_subject([cause.message for cause in causes])
        super().__init__(faults, ". These options work: ", Together(*self.options))

    def __reduce__(self) -> tuple[Any, ...]:
        return Fixable, (self.causes, self.remedy, self.subject)

    def without_advice(self) -> InputError:
        """Return the refusal for a caller that takes no reading options."""
        return InputError(self._about_subject([cause.text for cause in self.causes]))

    def _about_subject(self, faults: list[Text]) -> Message:
        return Message(f"{self.subject}: " if self.subject else "", joined("; ", faults))


def with_causes(before: Sequence[Cause], error: InputError, after: Sequence[Cause] = ()) -> InputError:
    """Return the refusal with more causes, and with its remedy if it has one."""
    if isinstance(error, Fixable):
        return Fixable([*before, *error.causes, *after], error.remedy)
    return InputError(joined("; ", [cause.message for cause in [*before, Cause(error.message), *after]]))


def quoted(text: str) -> str:
    """Return a user's text shortened and escaped, so that it cannot pass for part of the message."""
    return repr(shortened(text))


def shortened(text: str) -> str:
    return text if len(text) <= 40 else text[:37] + "..."


def listed(items: Sequence[str], most: int = 12) -> str:
    if len(items) <= most + 1:  # "and 1 more" would take the room of that one
        return ", ".join(items)
    return f"{', '.join(items[:most])} and {len(items) - most:,} more"


def in_a_sentence(items: Sequence[str]) -> str:
    """Return "a", "a and b" or "a, b and c"."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


@contextmanager
def naming_file(path: str | Path) -> Iterator[None]:
    """Put the file's name in front of any InputError."""
    try:
        yield
    except InputError as error:
        name = "standard input" if str(path) == "-" else repr(str(path))
        if isinstance(error, Fixable):
            raise Fixable(error.causes, error.remedy, name) from None
        raise InputError(f"{name}: ", error.message) from None
