"""Reports as HTML for a notebook. All of their text is escaped."""

import html
from collections.abc import Iterator, Sequence

from verified.report.printable import printable
from verified.report.rows import Section
from verified.wording import Text, with_keywords

_STYLE = 'style="text-align:left;vertical-align:top;white-space:pre-wrap"'


def as_html(sections: Sequence[Section]) -> str:
    return "<table>" + "".join(f"<tr>{cells}</tr>" for cells in _table_rows(sections)) + "</table>"


def _table_rows(sections: Sequence[Section]) -> Iterator[str]:
    for section in sections:
        if section.heading and section.rows:
            yield f'<th colspan="2" {_STYLE}>{_escaped(section.heading)}</th>'
        for row in section.rows:
            lines = "<br>".join(map(_escaped, (row.text, *row.details)))
            yield f"<td {_STYLE}>{_escaped(row.label)}</td><td {_STYLE}>{lines}</td>"


def _escaped(text: Text) -> str:
    return html.escape(printable(with_keywords(text)))
