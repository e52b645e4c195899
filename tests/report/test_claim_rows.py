import pytest
from flint import fmpq

from verified.check.claims import BudgetClaim, Claims, CountClaim
from verified.report.rate_claims import claim_rows, opening
from verified.wording import Message, Option, with_flags

BOX = {"kind": "box", "order": "file", "data": {"rows": 2}}


def rows(claims, note=None):
    return {row.label: with_flags(row.text) for row in claim_rows(claims, BOX, note)}


def test_a_rate_proved_to_be_zero_is_not_called_inconclusive():
    claims = Claims(None, fmpq(0), (None, None))
    assert (rows(claims)["Rate"], rows(claims)["No rate"]) == ("1 − χ* = 0", "no rate holds from every start")
    diagnosis = Message("the cause", "; ", Message("add ", Option("ridge", 1)))
    assert rows(claims, diagnosis)["Remedy"] == "add --ridge 1"
    assert rows(claims, "a stranger's; note")["No rate"] == "a stranger's; note"
    assert rows(Claims(None, fmpq(1, 10**9), (None, None)))["No rate"].startswith("inconclusive")


@pytest.mark.parametrize(
    ("least", "most", "words"),
    [
        (1079, 1079, "exactly 1,079 sweeps"),
        (1079, 1080, "between 1,079 and 1,080 sweeps"),
        (1, None, "at least 1 sweep "),
        (10**16 + 1, 10**16 + 1, "between 1e16 and 1.001e16 sweeps"),
    ],
)
def test_a_count_is_exact_only_where_its_ends_meet_as_shown(least, most, words):
    claims = Claims(None, fmpq(1), (None, None), count=CountClaim(fmpq(1, 2), least, most))
    assert rows(claims)["Count"].startswith(words)


BUDGET = BudgetClaim(fmpq(1, 1000), 50)
COUNT = CountClaim(fmpq(1, 1000), 7, 7)


@pytest.mark.parametrize(
    ("order", "least", "most", "runs", "words"),
    [
        ("file", fmpq(1, 4), 1, {"budget": BUDGET, "count": COUNT}, "takes exactly 7 sweeps to cut"),
        ("file", None, 1, {"count": COUNT}, "takes exactly 7 sweeps to cut"),
        ("file", fmpq(1, 4), 1, {"budget": BUDGET}, "takes at most 50 sweeps to cut"),
        ("shuffled", fmpq(1, 4), 1, {"budget": BUDGET}, "takes at most 50 sweeps on average to cut"),
        ("any", fmpq(1, 4), 1, {}, "Every sweep of coordinate descent removes at least 0.25 of the gap"),
        ("file", fmpq(1, 4), 1, {}, "the gap halves within 3 sweeps"),
        ("shuffled", fmpq(1, 4), 1, {}, "the average gap halves within 3 sweeps"),
        ("file", fmpq(1), 1, {}, "One sweep"),
        ("file", None, 0, {}, "There is no rate"),
        ("file", None, 1, {}, "inconclusive"),
        ("file", fmpq(-1), 1, {}, "inconclusive"),
    ],
)
def test_the_opening_answers_the_most_specific_question(order, least, most, runs, words):
    sentence = opening(Claims(least, fmpq(most), (None, None), **runs), BOX | {"order": order})
    assert words in sentence
    assert sentence.endswith(".") and ". " not in sentence
