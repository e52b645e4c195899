"""The report on a model that was compared here: its claims, and what only the search knows about them."""

import numpy as np

from verified.arithmetic.rationals import Mask
from verified.check.claims import ModelClaims
from verified.check.optimum.predictions import ModelConclusions
from verified.data.messages import counted
from verified.problem.fits.outline import Outline
from verified.propose.optimum.exact_model import open_widths, tie_widths
from verified.propose.optimum.flatness import nearly_flat
from verified.report.model_claims import claim_rows, headline, problem_row, row_list
from verified.report.rows import Row, Section
from verified.wording import Text

_HARMLESS_RIDGE = 1e-6  # of a margin, well below the solvers' tolerances


def comparison_sections(
    model_row: Row, points: str, claims: ModelClaims, found: ModelConclusions, withheld: Mask
) -> list[Section]:
    """`points` names the test points, of which those `withheld` are predicted otherwise by the library."""
    outline = Outline.of(found.model)
    opening = headline(claims, outline)
    notes = list(model_row.details)
    if ridge := max(objective.kernel.ridge or 0 for objective in outline.objectives):
        opening += f", with a ridge of {float(ridge):.0e} on the kernel"
        notes.append(
            "the kernel is singular to rounding, and the proof needs a definite one: hence the ridge"
        )
    about = [Row(model_row.label, model_row.text, notes), problem_row(outline)]
    if max(fit.approx_ridge_share for fit in found.model.fits) > _HARMLESS_RIDGE:
        remedy = "fit on the features with kernel='linear', scale the kernel or lower C"
        about.insert(0, Row("Warning", f"the ridge is large enough to move the exact scores; {remedy}"))
    return [
        Section(f"{opening}.", about),
        Section("Proved", claim_rows(claims, outline, points, _reasons(found, withheld))),
        Section("Measured in floats, not proved", _nearly_flat_rows(found)),
    ]


def undecided_rows(found: ModelConclusions) -> tuple[list[int], list[int]]:
    """Return the undecided test points that are at a tie, and those at which the search fell short."""
    same, different = found.nearest_agreement
    undecided = np.flatnonzero(~same & ~different)
    tied = (open_widths(found) <= tie_widths(found)).all(axis=1)
    return undecided[tied].tolist(), undecided[~tied].tolist()


def _reasons(found: ModelConclusions, withheld: Mask) -> list[Text]:
    tied, short = undecided_rows(found)
    reasons: list[Text] = []
    if tied:
        reasons.append(f"at a tie, to within {tie_widths(found).max():.0e} of a score: {row_list(tied)}")
    if tied and not found.model.tasks[0].supervised:
        reasons.append("with one class, each free support vector scores exactly 0, and so is a tie")
    widest = open_widths(found).max(initial=0)
    if short and any(fit.selection is not None and fit.selection.ties for fit in found.fits):
        reasons.append(f"the optimizers may differ where a point does not keep to a tie: {row_list(short)}")
    elif short and widest == np.inf and not found.model.selects:
        reasons.append("the exact scores have no bound: the margin may be 0, or the intercept infinite")
    elif short:
        reasons.append(
            f"the search fell short, and knows a score only to within {widest:.2g}: {row_list(short)}"
        )
    if withheld.any():
        rows = row_list(np.flatnonzero(withheld).tolist())
        reasons.append(f"predict disagrees with the model's own numbers, as it rounds: {rows}")
    return reasons


def _nearly_flat_rows(found: ModelConclusions) -> list[Row]:
    ranges = []
    for fit in found.fits:
        if (ends := nearly_flat(fit)) is not None:
            ranges.append(np.divide(ends, 1 if fit.nearest_unit is None else fit.nearest_unit.high))
    if not ranges:
        return []
    low, high = ranges[0]
    remarks = ["a change in the last digits of the weights could move the exact intercept across that range"]
    if len(found.fits) > 1:
        remarks.insert(0, f"that is the first of {counted(len(ranges), 'such binary problem')}")
    return [Row("Intercept", f"the objective is nearly flat in it, from {low:.4g} to {high:.4g}", remarks)]
