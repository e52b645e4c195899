"""Reports as plain text. All of it passes through `printable`."""

import re
import shutil
import textwrap
from collections.abc import Iterator, Sequence

from verified.report.printable import printable
from verified.report.rows import Row, Section
from verified.wording import Spelling, with_flags

_MARGIN = 15
_WIDEST = 110
_SHORT_NAME = re.compile(r"(?<!\S)'[^']{1,30}'(?!\w)")  # stays on one line
_GLUE = "\0"  # no printable text has it


def as_text(sections: Sequence[Section], spell: Spelling = with_flags) -> str:
    width = min(max(shutil.get_terminal_size((_WIDEST, 24)).columns, 60), _WIDEST)
    blocks = ("\n".join(_section_lines(section, width, spell)) for section in sections if section.rows)
    return "\n\n".join(blocks)


def as_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    cells = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def _section_lines(section: Section, width: int, spell: Spelling) -> Iterator[str]:
    if section.heading.endswith("."):  # a sentence. Any other heading may hold a path, for copying
        yield from _lines(printable(section.heading), _WIDEST)
    elif section.heading:
        yield printable(section.heading)
    for row in section.rows:
        label = printable(f"  {row.label} " if section.heading else f"{row.label} ")
        for line in _wrapped(row, width - _MARGIN, spell):
            yield label.ljust(_MARGIN) + line
            label = ""


def _wrapped(row: Row, width: int, spell: Spelling) -> Iterator[str]:
    for line in (row.text, *row.details):
        text = printable(spell(line))
        if row.verbatim:
            yield text
        else:
            yield from _lines(text, width)


def _lines(text: str, width: int) -> list[str]:
    glued = _SHORT_NAME.sub(lambda name: name[0].replace(" ", _GLUE), text)
    lines = textwrap.wrap(glued, width, break_long_words=False, break_on_hyphens=False)
    return [line.replace(_GLUE, " ") for line in lines]
