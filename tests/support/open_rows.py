"""The predictions that `certify_model` leaves undecided, and does not show within 1e-9 of a tie."""

import numpy as np

from verified.propose.optimum.exact_model import TIE, open_widths
from verified.report.comparison import undecided_rows

BLURRED = "a large intercept blurs the score"
ROUNDED = "predict rounds to another answer than the model's own numbers give"


def open_rows(result):
    """Return the rows, by their cause. A cause that has none is left out."""
    found = result._proof.found
    tied, short = undecided_rows(found)
    wide = np.sort(tied + short)[open_widths(found).max(axis=1) > TIE].tolist()
    causes = {
        "the search fell short": short,
        BLURRED: sorted(set(wide) - set(short)),
        ROUNDED: sorted(set(result.nearest.undecided) - {*tied, *short}),
    }
    return {cause: rows for cause, rows in causes.items() if rows}
