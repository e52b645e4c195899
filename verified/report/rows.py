"""What a report is made of, before it is laid out for a terminal or a notebook."""

from collections.abc import Sequence
from dataclasses import dataclass

from verified.wording import Text


@dataclass(frozen=True)
class Row:
    """A labelled line with further lines under it. A `verbatim` row is for copying, and is never wrapped."""

    label: str
    text: Text
    details: Sequence[Text] = ()
    verbatim: bool = False


@dataclass(frozen=True)
class Section:
    heading: str
    rows: Sequence[Row]
