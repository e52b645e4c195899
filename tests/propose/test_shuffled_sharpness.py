"""The proved brackets for shuffled sweeps against unproved reference figures."""

import os
from statistics import median

import pytest

from tests.propose.problems import proved, svm
from tests.support.reference_data import expected_rows
from verified.problem.losses import loss_named

LONG = os.environ.get("HYPOTHESIS_PROFILE") == "long"


def claims_of(row, **request):
    name = row["dataset"] if row["dataset"] == "sonar" else row["dataset"] + "_scale"
    ratio = "1" if row["kernel"] == "rbf" else ""
    return proved(svm(name, ratio, row["C"], loss=loss_named(row["loss"]), order="shuffled"), **request)


def test_the_bound_and_the_witness_reach_the_reference():
    rows = expected_rows("shuffled.csv")
    for row in rows if LONG else rows[::5]:
        claims = claims_of(row)
        assert float(claims.decrease_at_least) >= 0.9 * float(row["shuffled"]), row
        assert float(claims.decrease_at_most) <= 1.25 * float(row["witness"] or 1), row


@pytest.mark.skipif(not LONG, reason="levels on every row take a minute; `make long` runs them")
def test_the_median_budget_is_near_the_measured_run():
    rows = [row for row in expected_rows("shuffled.csv") if row["measured_sweeps"]]
    ratios = [claims_of(row, levels=True).budget.sweeps / int(row["measured_sweeps"]) for row in rows]
    assert min(ratios) >= 1 and median(ratios) <= 300
