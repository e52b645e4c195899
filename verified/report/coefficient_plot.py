"""The picture of a Lasso's coefficients beside the exact ones."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Floats
from verified.check.claims import ModelClaims
from verified.check.optimum.predictions import ModelConclusions
from verified.check.optimum.selection import stored_coefficients
from verified.problem.fits.outline import Outline
from verified.report import drawing
from verified.report.model_claims import headline

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_FEATURES = 50
_STYLES = {  # in the order in which features are given room
    "spurious": (drawing.VERMILION, "x"),
    "missed": (drawing.VERMILION, "s"),
    "wrong sign": (drawing.VERMILION, "D"),
    "undecided": (drawing.ORANGE, "s"),
    "tied": (drawing.GREEN, "^"),
    "selected": (drawing.BLUE, "o"),
}


@dataclass(frozen=True)
class _Line:
    """One feature: the model's coefficient, and the ends of the exact one."""

    label: str
    verdict: str
    own: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class CoefficientPicture:
    """The features at which the model departs come first, and then the largest. `counts` are of all."""

    title: str
    counts: dict[str, int]
    lines: list[_Line]

    @staticmethod
    def of(claims: ModelClaims, found: ModelConclusions) -> CoefficientPicture:
        model = found.model
        lines = []
        for number, (fit, said, proved) in enumerate(zip(model.fits, claims.fits, found.fits, strict=True)):
            selection = said.selection
            assert selection is not None and proved.selection is not None
            lists = (selection.spurious, selection.missed, selection.flipped, selection.undecided)
            verdicts: dict[int, str] = {}
            for verdict, columns in zip(_STYLES, (*lists, selection.tied, selection.selected), strict=True):
                verdicts = dict.fromkeys(columns.tolist(), verdict) | verdicts
            own = stored_coefficients(fit).nearest
            low, high = proved.selection.coefficients
            target = f", target {number}" if len(model.fits) > 1 else ""
            for column, verdict in verdicts.items():
                name = model.features[column] if model.features else f"column {column}"
                lines.append(_Line(name + target, verdict, own[column], low[column], high[column]))
        lines.sort(key=lambda line: (list(_STYLES).index(line.verdict), -abs(line.own)))
        counts = {verdict: sum(line.verdict == verdict for line in lines) for verdict in _STYLES}
        return CoefficientPicture(headline(claims, Outline.of(model)), counts, lines[:_MOST_FEATURES])

    def drawn(self, path: Path | None) -> Figure:
        lines = self.lines
        with drawing.picture(7, 2.2 + 0.19 * len(lines), path) as figure:
            figure.suptitle(drawing.literal(self.title, 140), wrap=True)
            axes = figure.add_subplot()
            left_out = sum(self.counts.values()) - len(lines)
            axes.set_xlabel(
                "coefficient" + (f" ({left_out:,} more features are not shown)" if left_out else "")
            )
            axes.set_yticks(range(len(lines)), [drawing.literal(line.label, 40) for line in lines])
            axes.set_ylim(max(len(lines), 1) - 0.5, -0.5)
            axes.axvline(0, color=drawing.GREY, linewidth=0.6, zorder=0)
            low, high = _clipped(lines)
            places = np.arange(len(lines))
            axes.hlines(places, low, high, color="black", linewidth=1.2)
            axes.scatter(
                [*low, *high], [*places, *places], s=90, c="black", marker="|", label="every optimizer"
            )
            for verdict, (colour, marker) in _STYLES.items():
                if own := [place for place, line in enumerate(lines) if line.verdict == verdict]:
                    label = f"model: {verdict} ({self.counts[verdict]:,})"
                    values = [lines[place].own for place in own]
                    axes.scatter(values, own, s=22, c=colour, marker=marker, label=label, zorder=3)
            figure.legend(loc="outside lower center", ncols=3)
        return figure


def _clipped(lines: list[_Line]) -> Range:
    """An interval that is far wider than any coefficient must not set the scale."""
    ends: Floats = np.array([[line.low, line.high] for line in lines]).reshape(-1, 2)
    sizes = [abs(line.own) for line in lines] + [max(line.low, -line.high) for line in lines]
    edge = 2 * max(sizes, default=0.0) or 1.0
    return Range(*np.clip(ends, -edge, edge).T)
