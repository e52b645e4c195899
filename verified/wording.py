"""Messages that mention options, which a command spells as flags and Python as keywords."""

import shlex
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NoReturn, TypeAlias

# An option's name is its keyword, and its flag is that name with hyphens, but for these.
_FLAGS = {"C": "-C", "sample_weight": "--sample-weights", "X_test": "--test"}
_FUNCTIONS = {"problem": "verified.quadratic()", "dataset": "verified.dataset()"}


class _Unspelled:
    def __format__(self, specification: str) -> NoReturn:
        raise TypeError("an f-string would lose the options; make this a part of a Message")


@dataclass(frozen=True)
class Option(_Unspelled):
    """An option, by its keyword, and perhaps a value for it. A switch always has one: True or False."""

    name: str
    value: bool | int | str | tuple[str, ...] | None = None

    def words(self) -> list[str]:
        """Return the arguments that give this option to a command."""
        flag = _FLAGS.get(self.name, "--" + self.name.replace("_", "-"))
        if self.value is None or self.value is True:
            return [flag]
        if self.value is False:
            return ["--no-" + flag.removeprefix("--")]
        values = self.value if isinstance(self.value, tuple) else (str(self.value),)
        if len(values) == 1 and values[0].startswith("-"):  # alone, it would pass for a flag
            return [f"{flag}={values[0]}"]
        return [flag, *values]

    def as_flag(self) -> str:
        flag, *values = self.words()
        # A value may be a stranger's, and must not pass for another flag.
        shown = [repr(value) if value.startswith("-") else _typed(value) for value in values]
        return " ".join([_typed(flag), *shown])

    def as_keyword(self) -> str:
        if self.name in _FUNCTIONS:
            return _FUNCTIONS[self.name]
        if self.value is None:
            return f"{self.name}=..."
        value = list(self.value) if isinstance(self.value, tuple) else self.value
        return f"{self.name}={value!r}"


@dataclass(frozen=True, init=False)
class Message(_Unspelled):
    """Plain text, options and other messages, one after another. Plain text is never respelled.

    >>> advice = Message("try ", Option("order", "shuffled"))
    >>> with_flags(advice), with_keywords(advice)
    ('try --order shuffled', "try order='shuffled'")
    """

    parts: tuple["Text", ...]

    def __init__(self, *parts: "Text") -> None:
        object.__setattr__(self, "parts", parts)


class Together(Message):
    """Options to be given at once, as they are typed: `--scale -C 1`, or `scale=True, C=1`."""


Text: TypeAlias = str | Option | Message
Spelling: TypeAlias = Callable[[Text], str]


def with_flags(text: Text) -> str:
    """Spell the text for a command's output, for JSON, or for a certificate."""
    if isinstance(text, Message):
        separator = " " if isinstance(text, Together) else ""
        return separator.join(map(with_flags, text.parts))
    return text.as_flag() if isinstance(text, Option) else text


def with_keywords(text: Text) -> str:
    """Spell the text for a caller in Python."""
    if isinstance(text, Message):
        separator = ", " if isinstance(text, Together) else ""
        return separator.join(map(with_keywords, text.parts))
    return text.as_keyword() if isinstance(text, Option) else text


def joined(separator: str, texts: Iterable[Text]) -> Message:
    parts: list[Text] = []
    for text in texts:
        parts += [separator, text]
    return Message(*parts[1:])


def _typed(word: str) -> str:
    return shlex.quote(word) if word.isprintable() else repr(word)
