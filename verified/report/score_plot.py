"""The picture of a model's scores against the exact ones."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from verified.arithmetic.rationals import Floats
from verified.check.claims import ModelClaims
from verified.check.optimum.predictions import ModelConclusions
from verified.problem.fits.outline import Outline
from verified.problem.fits.prediction_rules import Value
from verified.report import drawing
from verified.report.model_claims import headline

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_POINTS = 20_000  # of one verdict; more would only darken the same places
_LONGEST_LINEAR = 10  # margins; on longer axes the rows near 0, which matter, would merge
_STYLES = {
    "same": (drawing.BLUE, ".", 10),
    "undecided": (drawing.ORANGE, "s", 14),
    "different": (drawing.VERMILION, "x", 22),
}


@dataclass(frozen=True, eq=False)
class ScorePicture:
    """For each verdict, how many rows have it, and some of their exact and own scores as two lines."""

    title: str
    noun: str
    counts: dict[str, int]
    scores: dict[str, Floats]

    @staticmethod
    @np.errstate(all="ignore")
    def of(claims: ModelClaims, found: ModelConclusions) -> ScorePicture:
        verdicts = claims.nearest or claims.predictions
        rows = {
            "same": np.delete(np.arange(found.model.test_count), [*verdicts.different, *verdicts.undecided]),
            "undecided": np.array(verdicts.undecided, dtype=np.intp),
            "different": np.array(verdicts.different, dtype=np.intp),
        }
        centres = np.mean([found.nearest_scores, found.model_scores], axis=1)
        scores = {}
        for verdict, own in rows.items():
            pairs = centres[:, own].reshape(2, -1)
            scores[verdict] = pairs[:, :: 1 + pairs.shape[1] // _MOST_POINTS]
        noun = "prediction" if isinstance(found.model.rule, Value) else "score"
        counts = {verdict: len(own) for verdict, own in rows.items()}
        return ScorePicture(headline(claims, Outline.of(found.model)), noun, counts, scores)

    def drawn(self, path: Path | None) -> Figure:
        with drawing.picture(7, 6, path) as figure:
            axes = figure.add_subplot()
            axes.set_title(drawing.literal(self.title, 100), wrap=True)
            axes.set_xlabel(f"the exact model's {self.noun}")
            axes.set_ylabel(f"the fitted model's {self.noun}")
            for verdict, (colour, marker, size) in _STYLES.items():
                if self.counts[verdict]:
                    label = f"{verdict} ({self.counts[verdict]:,})"
                    axes.scatter(
                        self.scores[verdict][0],
                        self.scores[verdict][1],
                        s=size,
                        c=colour,
                        marker=marker,
                        linewidths=0.9,
                        label=label,
                    )
            sizes = np.abs(np.hstack(list(self.scores.values())))
            if self.noun == "score" and sizes[np.isfinite(sizes)].max(initial=0) > _LONGEST_LINEAR:
                axes.set_xscale("symlog", linthresh=1)
                axes.set_yscale("symlog", linthresh=1)
            axes.autoscale_view()
            axes.set_autoscale_on(False)  # the guides below must not widen the view
            ends = axes.get_xlim()
            axes.plot(ends, ends, color=drawing.GREY, linewidth=0.8, linestyle="--", label="equal", zorder=0)
            if self.noun == "score":
                axes.axhline(0, color=drawing.GREY, linewidth=0.6, zorder=0)
                axes.axvline(0, color=drawing.GREY, linewidth=0.6, zorder=0)
            figure.legend(loc="outside lower center", ncols=4)
        return figure
