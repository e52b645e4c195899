"""A study's report as one HTML file that needs no other file and runs no script."""

import base64
import html
import re
from collections.abc import Sequence

from verified.report.printable import printable
from verified.studies.results.figures import Picture
from verified.studies.results.tables import ResultTable, as_text

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 68rem;
  margin: 2rem auto; padding: 0 1rem; }
h2 { margin: 2.5rem 0 0.3rem; font-size: 1.25rem; }
p { margin: 0.3rem 0; overflow-wrap: anywhere; }
p.caption { color: #555; max-width: 50rem; margin-bottom: 0.8rem; }
img { max-width: 100%; height: auto; }
div.table { overflow-x: auto; }
table { border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums; }
th, td { padding: 0.2rem 0.8rem; text-align: right; white-space: nowrap; vertical-align: top; }
th { border-bottom: 2px solid #1a1a1a; }
.label { text-align: left; white-space: normal; }
tbody tr:nth-child(even) { background: #f4f4f4; }
dl { display: grid; grid-template-columns: minmax(5rem, 9rem) 1fr; gap: 0.3rem 1rem; max-width: 50rem; }
dt { font-weight: 600; }
dd { margin: 0; }
"""

# Each term, a pattern that finds it on the page, and its meaning.
_TERMS = (
    ("cell", "", "One problem: a data set with a kernel and a cost C. Each has its own signed certificate."),
    (
        "sweep",
        "",
        "One pass of the solver. It minimizes the dual objective f in each example's coordinate in turn.",
    ),
    ("gap", "", "How far f is above its least value f*. A relative gap is a share of the gap at the start."),
    (
        "bracket",
        "",
        "Two proved numbers, 'at least' and 'at most'. Between them lies the share of the gap that a sweep "
        "removes {decrease}. With a share of 1e-3, about 700 such sweeps halve the gap. "
        "Real runs are often much faster.",
    ),
    (
        "witness",
        "",
        "A start from which a sweep is proved to be slow. It gives the upper end of the bracket. "
        "Without one the upper end is 1, which is true of every problem.",
    ),
    (
        "γ₀",
        "γ",
        "The unit for the kernel's parameter γ: one over the median squared distance between examples.",
    ),
    (
        "spectral",
        "spectral",
        "The main lower bound. It comes from one matrix inequality about a whole sweep.",
    ),
    (
        "Gauss–Seidel",
        "Gauss–Seidel",
        "A simpler case of the spectral bound, which exists only if the kernel matrix is positive definite.",
    ),
    (
        "error bound",
        "error bound",
        "A lower bound that goes through the distance to the optimal set, for comparison.",
    ),
    (
        "Wang–Lin",
        "Wang–Lin",
        "The rate from Wang and Lin's analysis of feasible descent methods, for comparison.",
    ),
    (
        "budget",
        "budget",
        "A number of sweeps that is proved to be enough{budget}. It is a guarantee, and no forecast.",
    ),
    ("proved count", "proved (count|sweeps)", "The sweeps that one run needs, proved by following that run."),
    (
        "measured",
        "measured",
        "Seen in a run in floating point. A measured figure is never part of a certificate.",
    ),
    (
        "inconclusive",
        "inconclusive",
        "No positive lower bound was proved. It does not say that the solver is slow.",
    ),
)
_WORST_CASE = {"decrease": "in the worst case, written 1 − χ*", "budget": ""}
_EXPECTED = {
    "decrease": "on average over its random order, from the worst start",
    "budget": ", either on average or with probability 99%",
}


def html_report(
    title: str,
    lead: Sequence[str],
    pictures: Sequence[tuple[Picture, bytes]],
    tables: Sequence[ResultTable],
    expected: bool,
) -> str:
    """`lead` holds the opening paragraphs, and each picture comes with its PNG. `expected` is as in a row."""
    words = [*lead, *(f"{each.title} {each.caption}" for each, _ in pictures), *map(as_text, tables)]
    lines = [
        "<!DOCTYPE html>",
        '<html lang="en">',
        "<head>",
        '<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{_text(title)}</title>",
        f"<style>{_STYLE}</style>",
        "</head>",
        "<body>",
        f"<h1>{_text(title)}</h1>",
        *(f"<p>{_text(paragraph)}</p>" for paragraph in lead),
        *(_picture(picture, png) for picture, png in pictures),
        *map(_table, tables),
        _terms(" ".join(" ".join(words).split()), expected),
        "</body>",
        "</html>",
    ]
    return "\n".join(lines) + "\n"


def _text(text: str) -> str:
    return html.escape(printable(text))


def _heading(title: str, caption: str) -> str:
    return f'<h2>{_text(title)}</h2>\n<p class="caption">{_text(caption)}</p>'


def _terms(page: str, expected: bool) -> str:
    """Explain the terms that this page uses."""
    wording = _EXPECTED if expected else _WORST_CASE
    entries = "".join(
        f"<dt>{_text(term)}</dt><dd>{_text(meaning.format_map(wording))}</dd>\n"
        for term, pattern, meaning in _TERMS
        if re.search(pattern, page)
    )
    return f"<h2>The terms on this page</h2>\n<dl>\n{entries}</dl>"


def _picture(picture: Picture, png: bytes) -> str:
    source, width = f"data:image/png;base64,{base64.b64encode(png).decode()}", round(96 * picture.size[0])
    image = f'<img alt="{_text(picture.title)}" width="{width}" src="{source}">'
    return f"{_heading(picture.title, picture.caption)}\n{image}"


def _table(table: ResultTable) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        openings = [f'{tag} class="label"'] * table.labels + [tag] * (len(cells) - table.labels)
        inner = "".join(
            f"<{opening}>{_text(cell)}</{tag}>" for opening, cell in zip(openings, cells, strict=True)
        )
        return f"<tr>{inner}</tr>"

    body = "\n".join(line("td", cells) for cells in table.body)
    return (
        f'{_heading(table.title, table.caption)}\n<div class="table"><table>\n'
        f"<thead>{line('th', table.header)}</thead>\n<tbody>\n{body}\n</tbody>\n</table></div>"
    )
