"""The predictions that a result of `certify_model` leaves undecided although they are at no tie."""

from verified.report.comparison import undecided_rows


def open_rows(result):
    """Return the rows, by their cause. A cause that has none is left out."""
    tied, short = undecided_rows(result._proof.found)
    rounded = sorted(set(result.nearest.undecided) - {*tied, *short})
    causes = {"the search fell short": short, "predict rounds to another answer": rounded}
    return {cause: rows for cause, rows in causes.items() if rows}
