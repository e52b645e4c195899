"""The picture of measured runs under what was proved about them."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.rationals import Indices
from verified.check.claims import Claims
from verified.data.messages import counted
from verified.propose.runs.descent import FROM_GIVEN, FROM_ZERO, FloatRun
from verified.propose.runs.envelope import Curves, Envelope
from verified.report import drawing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLOURS = (drawing.BLUE, drawing.VERMILION, drawing.GREEN)
_MOST_MARKERS = 150  # of one run; more would merge into a line
_ENVELOPE_POINTS = 2000
# The axes reach down to the tolerance and out to the budget, but not so far that the runs become specks.
_USUAL_DEPTH, _GREATEST_DEPTH, _FURTHEST_SWEEP = 1e-9, 1e-30, 1e100


def plot_curves(curves: Curves, claims: Claims, title: str, path: Path | None = None) -> Figure:
    """Return the picture. With a path, also write it in the format that the suffix names."""
    by_levels = curves.by_levels if curves.runs else None
    with drawing.picture(11.5 if by_levels else 8.5, 5.6, path) as figure:
        figure.suptitle(drawing.literal(title, 110 if by_levels else 80))
        if curves.runs:
            axes = figure.add_subplot(1, 2 if by_levels else 1, 1)
            _draw_gaps(axes, curves, claims)
            if by_levels:
                _draw_fractions(figure.add_subplot(1, 2, 2), curves, by_levels)
            figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
        else:
            solved = claims.decrease_at_least == 1
            reason = "one sweep solves this problem" if solved else "floats cannot resolve its gaps"
            figure.text(0.5, 0.5, f"There is no run to draw: {reason}.", ha="center")
    return figure


def _draw_gaps(axes: Axes, curves: Curves, claims: Claims) -> None:
    runs, asked = curves.runs.values(), claims.budget or claims.count
    starts = [float(run.gaps[0]) for run in runs]
    depth = _USUAL_DEPTH if asked is None else max(nearest_float(asked.tolerance), _GREATEST_DEPTH)
    goal = starts[0] * depth
    bottom = min(goal / 30, *(run.gaps.min() for run in runs)) / 2
    envelopes = _named_envelopes(curves)
    marks = _proved_counts(claims, curves.expected) if curves.runs.keys() & {FROM_ZERO, FROM_GIVEN} else []
    reaches = [envelope.sweeps_to(max(starts), goal) for envelope, _, _ in envelopes]
    reaches += [max(sweeps) for sweeps, _, _ in marks] + [len(run.gaps) for run in runs]
    last = 3 * float(max(3, *(reach for reach in reaches if reach < _FURTHEST_SWEEP)))
    counts = np.unique(np.append(0, np.round(np.geomspace(1, last, _ENVELOPE_POINTS))))

    for (name, run), start, colour in zip(curves.runs.items(), starts, _COLOURS, strict=False):
        shown = _thinned(len(run.gaps))
        axes.plot(shown, run.gaps[shown], "o", color=colour, ms=3, mew=0, label=f"measured {name}")
        for envelope, style, _ in envelopes:
            allowed = np.maximum(envelope.after(start, counts), bottom / 1e3)
            axes.plot(counts, allowed, style, color=colour, lw=1.3)
    _mark_ends(axes, [run for run in runs if run.gaps[-1] > run.gaps[0] * depth])
    for _, style, name in envelopes:
        axes.plot([], [], style, color="black", lw=1.3, label=name)
    if marks:
        label = f"goal of the run {next(iter(curves.runs))}: {depth:.3g} of its first gap"
        axes.axhline(goal, color=drawing.GREY, lw=0.7, label=label)
    for sweeps, style, words in marks:
        if shown_sweeps := [float(each) for each in sweeps if each <= last]:
            axes.plot(shown_sweeps, [goal] * len(shown_sweeps), style, color="black", mfc="none", label=words)

    axes.set_xscale("symlog", linthresh=1, linscale=0.4)
    axes.set(yscale="log", xlim=(-0.15, last), ylim=(bottom, max(starts) * 5))
    axes.set(xlabel="sweeps, each in a fresh random order" if curves.drawn_orders else "sweeps")
    axes.set(ylabel="gap  f − f*")
    if not envelopes:
        axes.set_title("No rate was proved")
    elif curves.expected:
        axes.set_title("The lines bound the average over all orders. A single run may lie above them")
    else:
        axes.set_title("Each run and its proved envelope share a colour")
    axes.grid()


def _named_envelopes(curves: Curves) -> list[tuple[Envelope, str, str]]:
    """Return each envelope that says something, with its line style and its name."""
    one_rate = "proved bound on the expected gap" if curves.expected else "proved by one rate"
    named = [(curves.by_levels, "--", "proved by levels"), (curves.one_rate, ":", one_rate)]
    return [(each, style, name) for each, style, name in named if each and each.proves_decrease]


def _proved_counts(claims: Claims, expected: bool) -> list[tuple[list[int], str, str]]:
    """Return the proved numbers of sweeps, each with its marker and its words."""
    marks = []
    if (count := claims.count) is not None:
        ends = sorted({count.at_least, count.at_least if count.at_most is None else count.at_most})
        side = "at least" if count.at_most is None else "exactly" if len(ends) == 1 else f"{ends[0]:,} to"
        marks.append((ends, "s-", f"proved count: {side} {counted(ends[-1], 'sweep')}"))
    if (budget := claims.budget) is not None:
        sweeps = counted(budget.sweeps, "sweep") + (" on average" if expected else "")
        marks.append(([budget.sweeps], "D", f"proved budget: at most {sweeps}"))
        if budget.sweeps_99 is not None:
            sweeps = counted(budget.sweeps_99, "sweep")
            marks.append(([budget.sweeps_99], "^", f"with probability 99%: at most {sweeps}"))
    return marks


def _mark_ends(axes: Axes, unfinished: list[FloatRun]) -> None:
    for lost, marker, label in (
        (False, "x", "followed no further, to save time"),
        (True, "v", "the next gap is too small to measure"),
    ):
        if ended := [run.gaps for run in unfinished if (run.noise is not None) == lost]:
            ends = [len(gaps) - 1 for gaps in ended], [gaps[-1] for gaps in ended]
            axes.plot(*ends, marker, color="black", mfc="none", ms=7, label=label)


def _draw_fractions(axes: Axes, curves: Curves, by_levels: Envelope) -> None:
    gaps = np.concatenate([run.gaps for run in curves.runs.values()])
    left, right = min(gaps.min(), gaps[0] * _USUAL_DEPTH) / 3, gaps.max() * 3
    for run, colour in zip(curves.runs.values(), _COLOURS, strict=False):
        shown = _thinned(len(run.gaps) - 1)
        axes.plot(run.gaps[shown + 1], run.fractions[shown], "o", color=colour, ms=3, mew=0)
    bands = [band for band in by_levels.bands if band.high > left and band.low < right]
    edges = np.clip([(band.low, band.high) for band in bands], left, right).ravel()
    heights = np.repeat([band.decrease or math.nan for band in bands], 2)
    axes.plot(edges, heights, "--", color="black", lw=1.3)
    if curves.one_rate.proves_decrease:
        axes.plot([left, right], [curves.one_rate.bands[0].decrease] * 2, ":", color="black", lw=1.3)
    axes.set(xscale="log", yscale="log", xlim=(right, left))
    axes.set(xlabel="gap at the end of the sweep (falling to the right)", ylabel="share of the gap removed")
    axes.set_ylim(top=1.5)
    axes.set_title("Each sweep's decrease, and the bound for its level")
    axes.grid()


def _thinned(count: int) -> Indices:
    """Return enough of `count` positions to show a run on either a linear or a logarithmic axis."""
    if count <= _MOST_MARKERS:
        return np.arange(count)
    half = _MOST_MARKERS // 2
    spread = np.concatenate([np.geomspace(1, count, half) - 1, np.linspace(0, count - 1, half)])
    return np.unique(np.round(spread).astype(np.intp))
