import json
from copy import deepcopy
from dataclasses import replace
from fractions import Fraction as F

import pytest

from exact.certificate import CLAIMS, SCHEMA, audit_payload, make_payload
from exact.region import NotProved
from verified.certificate.audit import audit_document
from verified.wording import with_flags


@pytest.fixture(scope="module")
def genuine():
    return make_payload(F(1, 100))


@pytest.fixture
def payload(genuine):
    return deepcopy(genuine)


def verdicts(payload):
    return {name: verdict for name, verdict, _ in audit_payload(payload)}


def test_a_genuine_payload_is_proved(payload):
    assert verdicts(json.loads(json.dumps(payload))) == dict.fromkeys(payload["claims"], "proved")
    assert payload["claims"]["run.sweeps_to_optimizer"] == "101"
    assert list(json.loads(SCHEMA.read_text())["properties"]["claims"]["properties"]) == list(
        payload["claims"]
    )


def test_without_delta_there_is_no_run():
    assert verdicts(make_payload(None)) == dict.fromkeys(CLAIMS, "proved")


def test_no_claim_can_be_altered(payload):
    payload["claims"] = {name: text + "0" for name, text in payload["claims"].items()}
    assert verdicts(payload) == {
        name: "undecided" if name in CLAIMS else "false" for name in payload["claims"]
    }


def test_a_run_is_repeated_at_the_stored_delta(payload):
    payload["claims"] = {name: text for name, text in payload["claims"].items() if name not in CLAIMS}
    payload["problem"]["delta"] = "1/90"
    assert set(verdicts(payload).values()) == {"false"}


def test_matching_text_is_not_enough(payload, monkeypatch):
    wrong = replace(CLAIMS["singular.growth"], template="nu* = {2*delta/r}.")
    monkeypatch.setitem(CLAIMS, wrong.name, wrong)
    payload["claims"] = {wrong.name: wrong.statement}
    assert verdicts(payload) == {wrong.name: "undecided"}
    with pytest.raises(NotProved):
        make_payload(None)


def test_text_is_never_evaluated(payload, tmp_path):
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"
    payload["claims"] = {"singular.growth": code, "interior.growth": f"nu* = {{{code}}}."}
    assert set(verdicts(payload).values()) == {"undecided"}
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("section", "field", "value"),
    [
        (None, "format", "verified-exact/2"),
        (None, "evidence", {}),
        (None, "claims", {}),
        (None, "problem", []),
        ("claims", "singular.extra", "1"),
        ("claims", "singular.gap", "\x1b[2J"),
        ("claims", "singular.gap", None),
        ("claims", "run.sweeps_to_halve", 51),
        ("claims", "run.sweeps_to_halve", "51\n"),
        ("claims", "run.first_decrease", "1/0"),
        ("claims", "run.first_decrease", "1e999999999"),
        ("claims", "run.first_decrease", "9" * 5000),
        *(("problem", name, "H = 0") for name in ("notation", "singular", "interior", "screening", "extra")),
        *(("problem", "delta", value) for value in (None, 0.01, "1/3", "1/0", "1/100000", "1/" + "9" * 5000)),
        ("producer", "name", "two words"),
        ("producer", "extra", "1"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_an_unknown_or_malformed_field_is_named(payload, section, field, value):
    (payload[section] if section else payload)[field] = value
    verdict = audit_document({"payload": payload})
    assert verdict.mathematics == "invalid" and field in with_flags(verdict.detail)


@pytest.mark.parametrize("field", ["format", "claims", "problem", "producer"])
def test_a_missing_field_is_named(payload, field):
    del payload[field]
    verdict = audit_document({"payload": payload})
    assert verdict.mathematics == "invalid" and field in with_flags(verdict.detail)
