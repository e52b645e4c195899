"""A Lasso's selection in words. The claims may be a stranger's, and need not make sense."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from verified.check.claims import SelectionClaims
from verified.data.messages import counted, listed, quoted
from verified.problem.fits.outline import Outline
from verified.report.rows import Row

_MOST_TARGETS = 3  # that are described one by one
_MOST_SETS = 4


def selection_headline(selections: Sequence[SelectionClaims], outline: Outline) -> str:
    """Return the sentence that a report opens with, without its full stop. Targets are added up."""
    exact = f"the exact {outline.objectives[0].title}"
    chosen = sum(each.chosen for each in selections)
    spurious = sum(len(each.spurious) for each in selections)
    missing = sum(map(_least_missing, selections))
    flipped = sum(len(each.flipped) for each in selections)
    undecided = sum(len(each.undecided) for each in selections)
    tied = sum(len(np.setdiff1d(each.tied, each.selected)) for each in selections)
    whole = f"the {counted(chosen, 'selected feature')}" if chosen != 1 else "the 1 selected feature"
    if chosen == 0:
        is_right = not (missing or undecided or tied)
        clauses = [
            f"The model selects no feature, as {exact} does" if is_right else "The model selects no feature"
        ]
    elif spurious:
        clauses = [f"{spurious:,} of {whole} {_are(spurious)} not in {exact}"]
    elif missing or flipped or undecided or tied:
        clauses = [f"None of {whole} is proved spurious"]
    else:
        clauses = [
            f"{exact[0].upper()}{exact[1:]} selects the same {counted(chosen, 'feature')} as the model"
        ]
    if missing:
        bound = "at least " if any(len(each.unmet) > 1 for each in selections) else ""
        clauses.append(f"{bound}{missing:,} {_are(missing)} missing")
    if flipped:
        clauses.append(f"{flipped:,} {'has' if flipped == 1 else 'have'} the wrong sign")
    if tied:
        clauses.append(f"{tied:,} {_are(tied)} tied")
    if undecided:
        clauses.append(f"{undecided:,} {_are(undecided)} undecided")
    if len(clauses) > 1:
        clauses[-1] = f"and {clauses[-1]}"
    sentence = ", ".join(clauses)
    return sentence if len(selections) == 1 else f"{sentence}, over {len(selections):,} targets"


def selection_rows(selections: Sequence[SelectionClaims], outline: Outline) -> Iterator[Row]:
    """Of many targets, those at which the model departs are described first."""
    shown = sorted(range(len(selections)), key=lambda number: selections[number].agrees)[:_MOST_TARGETS]
    for number in sorted(shown):
        target = f"target {number}: " if len(selections) > 1 else ""
        for label, text, remarks in _lines(selections[number], outline.features, outline.widths[number]):
            yield Row(label, target + text, remarks)
    if len(selections) > len(shown):
        yield Row("Targets", f"{len(selections) - len(shown):,} more are in the certificate")


def feature_name(column: int, names: Sequence[str]) -> str:
    return quoted(names[column]) if column < len(names) else str(column)


def _lines(claims: SelectionClaims, names: Sequence[str], width: int) -> Iterator[tuple[str, str, list[str]]]:
    def named(columns: Iterable[int]) -> str:
        items = [feature_name(column, names) for column in columns]
        return listed(items) if names else f"{'column' if len(items) == 1 else 'columns'} {listed(items)}"

    if len(claims.spurious):
        yield "Spurious", f"{named(claims.spurious)}: in the model, but 0 in every optimizer", []
    if len(claims.missed):
        yield "Missing", f"{named(claims.missed)}: 0 in the model, but in every optimizer", []
    for number in claims.unmet[claims.unmet < len(claims.needed)][:_MOST_SETS]:
        yield "Missing", f"{named(claims.needed[number])}: all 0 in the model, but never in an optimizer", []
    if len(claims.flipped):
        yield "Wrong sign", f"{named(claims.flipped)}: of the other sign in every optimizer", []
    sides = (("positive", claims.positive), ("negative", claims.negative))
    remarks = [f"{sign}: {named(columns)}" for sign, columns in sides if len(columns)]
    excluded = max(width - len(claims.listed), 0)
    share = f"{len(claims.selected):,} of {counted(width, 'feature')}"
    counts = f"{share} in every optimizer, and {excluded:,} in none"
    yield "Selected", counts + ("" if names else " (columns count from 0)"), remarks
    if len(claims.tied):
        remarks = [
            f"every optimizer has at least one of {named(each)}" for each in claims.needed[:_MOST_SETS]
        ]
        if len(claims.needed) > _MOST_SETS:
            remarks.append(f"and likewise for {len(claims.needed) - _MOST_SETS:,} more sets")
        yield (
            "Tied",
            f"{named(claims.tied)}: exactly dependent, so the optimizers may differ in them",
            remarks,
        )
    if len(claims.undecided):
        reason = "nothing is claimed of these; a search can leave open a feature that is at its threshold"
        yield "Undecided", named(claims.undecided), [reason]


def _least_missing(claims: SelectionClaims) -> int:
    """One feature may meet several sets, so only those count that share no column."""
    taken = set(claims.missed.tolist())
    count = len(taken)
    for number in claims.unmet[claims.unmet < len(claims.needed)]:
        if taken.isdisjoint(members := claims.needed[number].tolist()):
            taken.update(members)
            count += 1
    return count


def _are(count: int) -> str:
    return "is" if count == 1 else "are"
