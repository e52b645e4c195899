"""Forgeries of the format `verified-exact/1`."""

import json
import random
from fractions import Fraction
from functools import cache

import pytest

from exact.certificate import SCHEMA, make_payload
from exact.oracle import ExactProblem
from tests.certificate.audit.mutations import replaced, variants, walk
from tests.certificate.audit.specimens import specimen
from verified.wording import with_flags


@cache
def honest():
    return make_payload(Fraction(1, 10))


def only(*names):
    """Deriving a statement again is slow, so a forgery keeps just the claims that it needs."""
    return replaced(honest(), "claims", {name: honest()["claims"][name] for name in names})


def run_claims(delta):
    problem = ExactProblem([[1, 1], [1, 1]], [1, 1 + delta], [0, 0], [1, 1 / (1 + delta)])
    point = (1, 0)
    gaps = [problem.gap(point)]
    while gaps[-1]:
        gaps.append(problem.gap(point := problem.sweep(point)))
    return {
        "run.first_decrease": 1 - gaps[1] / gaps[0],
        "run.sweeps_to_halve": next(count for count, gap in enumerate(gaps) if 2 * gap <= gaps[0]),
        "run.sweeps_to_optimizer": len(gaps) - 1,
    }


def test_the_honest_certificate_has_every_claim_of_the_schema_and_is_accepted(audit):
    schema = json.loads(SCHEMA.read_text(encoding="utf-8"))
    assert set(honest()["claims"]) == set(schema["properties"]["claims"]["properties"])
    assert audit(honest()).accepted


def test_a_changed_statement_is_neither_proved_nor_called_false(audit):
    rng = random.Random(0)
    statements = {name: text for name, text in honest()["claims"].items() if not name.startswith("run.")}
    for name, text in statements.items():
        place = rng.choice([i for i, mark in enumerate(text) if mark in "0123456789=<"])
        another = rng.choice([other for other in statements.values() if other != text])
        for forged in (f"{text[:place]}>{text[place + 1 :]}", text[:-1], f"{text} And chi* = 0.", another):
            assert audit(replaced(only(name), ("claims", name), forged)).mathematics == "undecided", forged


def test_every_changed_field_of_a_run_is_rejected_or_true(audit):
    payload, outcomes = only(*run_claims(Fraction(1, 10))), set()
    for path, value in walk(payload):
        more = [str(int(value) + step) for step in (-1, 1)] if str(value).isdigit() else []
        for other in variants(value) + more:
            forged = replaced(payload, path, other)
            verdict = audit(forged)
            outcomes.add(verdict.mathematics)
            if verdict.findings:
                assert forged["problem"] | {"delta": None} == payload["problem"] | {"delta": None}
                truth = run_claims(Fraction(forged["problem"]["delta"]))
                statuses = {finding.claim: finding.status for finding in verdict.findings}
                assert statuses == {
                    name: "proved" if Fraction(text) == truth[name] else "false"
                    for name, text in forged["claims"].items()
                }
            else:
                assert verdict.mathematics == "invalid", (path, other)
    assert outcomes == {"proved", "false", "invalid"}


@pytest.mark.parametrize("place", [(), ("claims",), ("problem",), ("producer",)])
def test_an_unknown_field_is_named(place, audit):
    verdict = audit(replaced(honest(), (*place, "run.is_fast"), "1"))
    assert verdict.mathematics == "invalid" and "run.is_fast" in with_flags(verdict.detail)


def test_the_two_formats_cannot_pass_for_each_other(audit):
    assert audit(replaced(honest(), "format", "verified-certificate/1")).mathematics == "invalid"
    assert audit(replaced(specimen("singular"), "format", "verified-exact/1")).mathematics == "invalid"
