"""What a report adds to the claims. None of it is a claim, so each has a heading of its own."""

from collections.abc import Sequence
from typing import Any

from verified.check.claims import SignsClaim
from verified.data.messages import counted, listed, quoted
from verified.propose.rates.slowness import Slowness
from verified.propose.runs.descent import MeasuredRun
from verified.report.numerals import parameter, sweep_count
from verified.report.problem import coordinate_name
from verified.report.rate_claims import MOST_FEATURES_NAMED, is_shuffled, start_name
from verified.report.rows import Row, Section

_MOST_NAMED = 5


def measured_section(run: MeasuredRun, stated: dict[str, Any], start: object) -> Section:
    order = "in this order" if run.seed is None else f"in random orders (seed {run.seed})"
    lines, reached = [f"from {start_name(stated, start)}, {order}"], []
    if run.sweeps_to_halve is not None:
        reached.append(f"{sweep_count(run.sweeps_to_halve)} to halve the gap")
    if run.sweeps_to_tolerance is not None:
        reached.append(f"{sweep_count(run.sweeps_to_tolerance)} to {parameter(run.tolerance)} of the gap")
    if reached:
        lines[0] += ": " + ", ".join(reached)
    if run.cut_short is not None:
        cause = "to save time" if run.cut_short == "work" else "where rounding hides the gap"
        share = format(run.share_left, ".1%" if run.share_left > 0.01 else ".2g")
        left = f"with {share} of the gap left"
        lines.append(f"cut short after {sweep_count(run.sweeps)}, {cause}, {left}")
    return Section("Measured in floats, not proved", [Row("One run", lines[0], lines[1:])])


def names_section(signs: SignsClaim, names: Sequence[str]) -> list[Section]:
    """Return the selected features by the names in the data, which a certificate does not hold."""
    groups = {"Positive": signs.positive, "Negative": signs.negative}
    rows = [
        Row(label, listed([quoted(names[feature]) for feature in features], MOST_FEATURES_NAMED))
        for label, features in groups.items()
        if features
    ]
    return [Section("The selected features by name", rows)] if rows else []


def slowness_section(slowness: Slowness, stated: dict[str, Any]) -> Section:
    """`slowness` must be in the rows of the user's data."""
    unit = coordinate_name(stated)
    place = "column" if unit == "feature" else "row"
    lines = []
    if moved := list(map(str, slowness.moved)):
        which = counted(len(moved), unit)
        rows = f"{place}{'s' * (len(moved) > 1)} {listed(moved, _MOST_NAMED)}"
        if is_shuffled(stated):
            text = f"the slowest start found is off the optimum mainly in {which}: {rows}"
        else:
            text = f"the slowest sweep found mainly moves {which}: {rows}"
        lines.append(Row("Moving", text))
    if slowness.nearest is not None:
        row, size = slowness.nearest, f"{slowness.margin:.2g}"
        if unit == "example":
            text = (
                f"of the examples off the margin, row {row} is the nearest: its score is about {size} from it"
            )
        else:
            held = "at 0" if unit == "feature" else "on a bound or a kink" if "l1" in stated else "on a bound"
            text = f"of the {unit}s {held}, {place} {row} is held least firmly, by a gradient near {size}"
        lines.append(Row("Nearest", text))
    return Section(f"Why it can be slow ({place}s count from 0)", lines)
