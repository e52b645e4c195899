"""Change the evidence on open sides: whatever the checker then concludes must be true."""

import random
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest

import verified
from tests.certificate.audit.mutations import DROP, LONG, replaced, variants, walk
from tests.support.drawn import draw
from tests.support.refutation import false_claims
from tests.support.strategies import FAST_LADDER
from verified.api.proof import prove
from verified.certificate.kinds.rate import read_payload
from verified.certificate.problem_json import Source
from verified.check.checker import Checker
from verified.check.conclusions import conclude
from verified.errors import InputError
from verified.problem.box import BoxProblem
from verified.propose.rate_claims import rounded_claims
from verified.propose.request import Request

FROZEN = Path(__file__).resolve().parents[2] / "frozen" / "open-sides"
FORGERIES = 50 if LONG else 4  # of each field, drawn from all its changes


@cache
def certified(seed):
    case = draw("open dependent", seed)
    return case, prove(case.problem, Request()).payload(Source(), embed=True)


def honest(*field):
    """Return the first drawn problem whose certificate has this field of the evidence, and its payload."""
    for case, payload in map(certified, range(100)):
        if any(path == field for path, _ in walk(payload["evidence"])):
            return case, payload
    raise AssertionError(f"no certificate has {field}")


@pytest.mark.parametrize(
    "field",
    [
        ("geometry", "ray"),
        ("geometry", "cap"),
        ("geometry", "dependent", 0, "ray"),
        ("geometry", "dependent", 0, "cap"),
        ("geometry", "dependent", 0, "weights"),
        ("spectral", "growth_share"),
    ],
    ids=str,
)
def test_changed_evidence_proves_nothing_false(field, audit):
    (case, payload), draws = honest(*field), random.Random(0)
    assert payload["format"] == "verified-certificate/2" and audit(payload).accepted
    places = [(path, value) for path, value in walk(payload) if path[1 : 1 + len(field)] == field]
    changes = [(path, other) for path, value in places for other in variants(value)]
    for path, other in draws.sample(changes, min(FORGERIES, len(changes))):
        forged = replaced(payload, path, other)
        verdict = audit(forged)
        try:
            claims, evidence = read_payload(forged)
            found = conclude(Checker(case.quadratic, evidence.geometry, FAST_LADDER), evidence)
        except InputError:
            assert not verdict.accepted
            continue
        assert (
            false_claims(
                case, claims if verdict.accepted else rounded_claims(found, Request()), evidence, draws
            )
            == []
        )


def payload_of(a):
    problem = BoxProblem.of(factor=[[1], [-1]], a=a, upper=None)
    return prove(problem, Request()).payload(Source(), embed=True)


def test_no_rate_needs_a_ray_that_rises(audit):
    rising, level = payload_of([1, -2]), payload_of([1, -1])
    assert rising["claims"]["decrease_at_most"] == "0" and audit(rising).accepted
    assert audit(replaced(rising, "evidence.geometry.ray", DROP)).mathematics == "undecided"
    assert audit(replaced(rising, "claims.decrease_at_least", "1e-300")).mathematics == "false"
    borrowed = replaced(level, "evidence.geometry.ray", rising["evidence"]["geometry"]["ray"])
    assert audit(borrowed).accepted
    assert audit(replaced(borrowed, "claims.decrease_at_most", "0")).mathematics == "false"


def test_without_a_global_rate_the_claims_stop_where_the_proved_levels_do(audit):
    payload = payload_of([1, -2])
    beyond = str(2 * Fraction(payload["evidence"]["levels"][-1]["low"]))
    assert audit(replaced(payload, "claims.sublevel.gap", beyond)).mathematics == "undecided"
    assert audit(replaced(payload, "claims.budget.start", ["1000", "1000"])).mathematics == "undecided"


@pytest.mark.parametrize("name", ["rate.json", "no-rate.json"])
def test_a_frozen_certificate_with_open_sides_is_still_accepted(name):
    assert verified.load(FROZEN / name).audit().accepted
