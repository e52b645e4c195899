"""A rate with an ℓ₁ term that is altered and signed again is accepted only if it is still true."""

import json
from functools import cache
from pathlib import Path
from random import Random

import pytest

from tests.certificate.audit.mutations import DROP, at, forgeries, replaced
from tests.support.drawn import Case, exact_lasso
from tests.support.rational import fractions
from tests.support.refutation import false_claims
from verified.api.proof import prove
from verified.certificate.document import read_certificate
from verified.certificate.kinds.rate import read_payload
from verified.certificate.locate import stated_problem
from verified.certificate.problem_json import Source
from verified.problem.box import BoxProblem
from verified.propose.request import Request

FROZEN = Path(__file__).resolve().parents[2] / "frozen" / "verified-certificate-3-lasso-rate.json"
KINKED = {"Q": [[2, 1], [1, 2]], "a": [3, 1], "lower": [-1, -1], "upper": [2, 2], "l1": [1, 1]}


@cache
def lasso_payload():
    return read_certificate(FROZEN)["payload"]


@cache
def box_payload(embed=True):
    return prove(BoxProblem.of(**KINKED), Request()).payload(Source(file="kinked.json"), embed)


def refuted(payload):
    """Return the claims that the oracle contradicts, on the Lasso that the payload states."""
    problem = stated_problem(payload["problem"], None, None)
    y = fractions(problem.data.targets)
    weights = fractions([1] * len(y) if problem.weights is None else problem.weights)
    exact = exact_lasso(fractions(problem.data.features), y, weights, problem)
    return false_claims(Case("", 0, problem, exact), *read_payload(payload), Random(0))


def test_the_frozen_certificate_is_true_and_makes_every_new_claim(audit):
    payload = lasso_payload()
    assert audit(payload).accepted and refuted(payload) == []
    assert all(payload["claims"]["signs"].values()) and int(payload["claims"]["count"]["final_after"]) > 1


@pytest.mark.parametrize("section", ["claims", "problem", "evidence"])
def test_no_altered_field_gives_a_false_certificate(section, audit):
    for label, forged in forgeries(lasso_payload(), section, Random(section), most=6):
        if audit(forged).accepted:
            assert refuted(forged) == [], label


@pytest.mark.parametrize(
    ("taken", "given"), [("positive", "negative"), ("negative", "zero"), ("zero", "positive")]
)
def test_a_feature_with_another_sign_is_false(taken, given, audit):
    signs = lasso_payload()["claims"]["signs"]
    forged = replaced(lasso_payload(), ("claims", "signs", given), signs[given] + signs[taken][:1])
    assert audit(forged).mathematics == "false"


@pytest.mark.parametrize(("end", "change"), [("final_after", -1), ("at_most", -1), ("at_least", 1)])
def test_a_count_cannot_be_tightened_by_one_sweep(end, change, audit):
    path = ("claims", "count", end)
    assert not audit(replaced(lasso_payload(), path, str(int(at(lasso_payload(), path)) + change))).accepted


@pytest.mark.parametrize(
    ("field", "value"),
    [("alpha", "0.3"), ("l1_ratio", "0.9"), ("fit_intercept", False), ("positive", True), ("weights", DROP)],
)
def test_the_claims_do_not_carry_over_to_another_lasso(field, value, audit):
    assert not audit(replaced(lasso_payload(), ("problem", field), value)).accepted


@pytest.mark.parametrize("number", ["1", "2"])
def test_an_older_format_cannot_hold_a_kink(number, audit, tmp_path):
    (tmp_path / "kinked.json").write_text(json.dumps(KINKED))
    assert audit(box_payload(embed=False), tmp_path).accepted
    for payload in (lasso_payload(), box_payload(), box_payload(embed=False)):
        forged = replaced(payload, "format", f"verified-certificate/{number}")
        assert audit(forged, tmp_path).mathematics == "invalid"

    # Not even where only the data file shows it.
    forged = replaced(replaced(forged, "problem.l1", DROP), "claims.signs", DROP)
    assert "l1" in str(audit(forged, tmp_path).detail)


def test_the_digest_covers_the_l1_weights_and_the_targets(audit):
    for payload, field in ((box_payload(), "l1"), (lasso_payload(), "targets")):
        verdict = audit(replaced(payload, f"problem.data.embedded.{field}.0", "1.25"))
        assert verdict.mathematics == "invalid" and "digest" in str(verdict.detail)
