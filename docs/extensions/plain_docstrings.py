"""Read the docstrings as the plain text that `help` shows, in which f* and |x| are no markup."""

import re
import textwrap
from typing import Any

from sphinx.application import Sphinx

_CODE = re.compile(r"`([^`]+)`")
_MARKUP = re.compile(r"([*|_\\])")
_ENTRY_START = re.compile(r"\n(?=\S)")
_NAME_AND_DEFAULT = re.compile(r"(\w+)(?: \((.*?)\))?(?:, |$)")
_PAGE = re.compile(r"\((docs/[\w/-]+)\.md\)")


def _inline(text: str) -> str:
    parts = _CODE.split(" ".join(text.split()))
    parts[::2] = [_PAGE.sub(r"(:doc:`/\1`)", _MARKUP.sub(r"\\\1", prose)) for prose in parts[::2]]
    parts[1::2] = [f"``{code}``" for code in parts[1::2]]
    return "".join(parts)


def _entry(text: str) -> str:
    """Turn `name (default), name: meaning` into an item of a list."""
    names, meaning = text.split(": ", 1)
    terms = [
        f"``{name}`` (default: {_inline(default)})" if default else f"``{name}``"
        for name, default in _NAME_AND_DEFAULT.findall(names)
    ]
    return f"- {', '.join(terms)}: {_inline(meaning)}"


def _paragraph(text: str) -> str:
    heading, _, body = text.partition("\n")
    if heading.startswith(">>>"):
        return text
    if not (heading.endswith(":") and body.startswith(" ")):
        return _inline(text)
    entries = _ENTRY_START.split(textwrap.dedent(body))
    return "\n".join([_inline(heading.replace("Args:", "Arguments:")), "", *map(_entry, entries)])


def _convert(app: Sphinx, what: str, name: str, documented: Any, options: Any, lines: list[str]) -> None:
    paragraphs = "\n".join(lines).strip().split("\n\n")
    lines[:] = [*"\n\n".join(map(_paragraph, paragraphs)).split("\n"), ""]


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-docstring", _convert)
