"""Change a field and sign again: whatever the audit then calls proved or false must be so."""

import json
import random
from collections import Counter
from contextlib import suppress
from fractions import Fraction

import pytest

from tests.certificate.audit.mutations import DROP, LONG, forgeries, replaced
from tests.certificate.audit.specimens import DELTA, NAMES, specimen
from tests.certificate.audit.truth import digest_of, holds, require_sound, stated_claims, truth_of
from verified.certificate.kinds.rate import FORMAT, SCHEMAS

HAIR = Fraction(1, 10**25)
THEOREMS = ("spectral", "gauss_seidel", "error_bound", "wang_lin", "scalar_growth", "levels", "one_sweep")
SEPARABLE_OR_UNSOLVABLE = ("separable", "unbounded_below")
WITH_RATES = [name for name in NAMES if name not in SEPARABLE_OR_UNSOLVABLE]


@pytest.fixture
def attempt(audit, record_property):
    """Audit a forgery and hold the findings against the oracle. The tally goes to the JUnit report."""
    tally = Counter()

    def run(payload, label=""):
        verdict = audit(payload, mode="arb" if tally.total() % 5 == 4 else "auto")
        require_sound(payload, verdict, label)
        tally[verdict.mathematics] += 1
        return verdict

    yield run
    record_property("verdicts", json.dumps(tally))


def few(name):
    return 2 if name == "named" else 10  # each audit of the named data set reads and hashes it


def schema_fields(node, definitions, path=()):
    if "$ref" in node:
        name = node["$ref"].rpartition("/")[2]
        # A level's fields count wherever they occur. The two kinds of problem are told apart.
        yield from schema_fields(
            definitions[name], definitions, (name,) if name in ("level", "svm", "box") else path
        )
    elif "then" in node:
        for branch in ("then", "else"):
            yield from schema_fields(node[branch], definitions, path)
    elif "items" in node:
        yield from schema_fields(node["items"], definitions, path)
    else:
        for name, child in node.get("properties", {}).items():
            yield (*path, name)
            yield from schema_fields(child, definitions, (*path, name))


def used_fields(value, path=()):
    if isinstance(value, list):
        for item in value:
            yield from used_fields(item, path)
    elif isinstance(value, dict):
        path = ("level",) if "mu" in value else (value["kind"],) if "kind" in value else path
        for name, child in value.items():
            if child not in (None, False, []):
                yield (*path, name)
                yield from used_fields(child, (*path, name))


def test_the_specimens_use_every_field_of_the_first_format():
    schema = json.loads(SCHEMAS[FORMAT].read_text(encoding="utf-8"))
    used = {field for name in NAMES for field in used_fields(specimen(name))}
    assert set(schema_fields(schema, schema["definitions"])) - used == set()


@pytest.mark.parametrize("name", NAMES)
def test_an_honest_certificate_is_accepted_and_true(name, audit):
    for mode in ("auto", "arb"):
        verdict = audit(specimen(name), mode=mode)
        assert verdict.accepted, verdict.detail
        require_sound(specimen(name), verdict)


@pytest.mark.parametrize(
    ("name", "decrease"), [("singular", DELTA * (1 + DELTA) / 2), ("interior", 1 - Fraction(9, 10) ** 2)]
)
def test_the_oracles_starts_attain_the_known_contraction(name, decrease):
    assert truth_of(specimen(name)).least_decrease(evidence=None) == decrease


@pytest.mark.parametrize("name", NAMES)
def test_changed_claims(name, attempt):
    for label, forged in forgeries(specimen(name), "claims", random.Random(name), most=few(name)):
        attempt(forged, label)


@pytest.mark.parametrize("name", NAMES)
def test_changed_problem_with_its_digest_recomputed(name, attempt):
    for label, forged in forgeries(specimen(name), "problem", random.Random(name), most=few(name)):
        if "embedded" in label:
            with suppress(LookupError, TypeError, ValueError, AttributeError):  # out of form: no digest
                forged["problem"]["data"]["sha256"] = digest_of(forged["problem"])
        attempt(forged, label)


@pytest.mark.parametrize("name", ["singular", "set_aside", "weighted", "precomputed"])
def test_changed_data_under_the_old_digest(name, attempt):
    honest = specimen(name)
    data = honest["problem"]["data"]["embedded"]
    for label, forged in forgeries({"embedded": data}, "embedded", random.Random(name), most=30):
        forged = replaced(honest, "problem.data.embedded", forged.get("embedded", {}))
        if attempt(forged, label).mathematics != "invalid":
            assert digest_of(forged["problem"]) == digest_of(honest["problem"]), label


@pytest.mark.parametrize("section", ["format", "producer"])
def test_changed_format_or_producer(section, attempt):
    for label, forged in forgeries(specimen("unbounded_below"), section, random.Random(0), most=4):
        assert attempt(forged, label).mathematics in (
            ("invalid",) if section == "format" else ("invalid", "proved")
        )


def lies_about(payload):
    """Every kind of claim, each a hair past what the oracle allows."""
    truth, evidence, honest = truth_of(payload), payload["evidence"], payload["claims"]
    least = truth.least_decrease(evidence)
    threshold = honest.get("tail_threshold", "1/1000")
    gap = honest.get("sublevel", {}).get("gap", threshold)
    tail = truth.least_decrease(evidence, Fraction(threshold))
    budget = honest.get("budget", {"tolerance": "1/1000"})
    lies = {
        "decrease_at_least": str(least + HAIR),
        "decrease_at_most": str(least - HAIR),
        "optimum": [str(truth.optimum + HAIR), str(truth.optimum - HAIR)],
        "bounds": dict.fromkeys(THEOREMS, str(least + HAIR)),
        "sublevel": {
            "gap": gap,
            "decrease_at_least": str(truth.least_decrease(evidence, Fraction(gap)) + HAIR),
        },
        "tail_threshold": threshold,
        "tail_decrease": [str(tail + HAIR), str(tail - HAIR)],
        "gauss_seidel_attained": not truth.is_gauss_seidel(),
    }
    if needed := truth.sweeps_needed(budget, 200):
        lies["budget"] = budget | {
            name: str(needed - 1) for name in {"sweeps", *budget.keys() & {"sweeps_99"}}
        }
    for side in ("lower", "upper"):
        lies[f"at_{side}"] = [i for i in truth.held if not truth.always_on(side, i)][:1]
    return payload | {"claims": lies}


@pytest.mark.parametrize("name", WITH_RATES)
def test_no_lie_is_proved_by_honest_evidence(name, attempt):
    forged = lies_about(specimen(name))
    claims = stated_claims(forged["claims"])
    assert not any(holds(forged, claim) for claim in claims if claims[claim])
    assert attempt(forged).mathematics in ("false", "undecided")


@pytest.mark.parametrize("name", NAMES)
def test_changed_evidence(name, attempt):
    for label, forged in forgeries(specimen(name), "evidence", random.Random(name), most=few(name)):
        verdict = attempt(forged, label)
        if verdict.findings and name != "unbounded_below":
            assert not attempt(lies_about(forged), label).accepted


def with_matching_mu(payload, decrease, theta):
    """Make each μ ask for exactly this decrease, and claim it wherever a rate can be claimed."""
    forged, ratio = json.loads(json.dumps(payload)), 1 / decrease
    ratio -= payload["problem"]["order"] != "shuffled"
    evidence, claims = forged["evidence"], forged["claims"]
    evidence["gauss_seidel"] = str(ratio)
    for level in filter(None, (evidence["spectral"], evidence.get("sublevel"), *evidence.get("levels", ()))):
        level["theta"] = level["theta"] if theta is None else theta
        level["mu"] = str(ratio * (1 - Fraction(level["theta"])))
    claims["decrease_at_least"] = str(decrease)
    claims["bounds"] = dict.fromkeys(("spectral", "gauss_seidel", "levels"), str(decrease))
    if "sublevel" in claims:
        claims["sublevel"]["decrease_at_least"] = str(decrease)
    if "tail_decrease" in claims:
        claims["tail_decrease"][0] = str(decrease)
    return forged


@pytest.mark.parametrize("name", WITH_RATES)
def test_a_forged_mu_with_the_claims_to_match(name, attempt):
    honest = specimen(name)
    truth, claims = truth_of(honest), honest["claims"]
    gaps = {
        None,
        *(
            Fraction(gap)
            for gap in (claims.get("tail_threshold"), claims.get("sublevel", {}).get("gap"))
            if gap
        ),
    }
    for least in sorted({truth.least_decrease(honest["evidence"], gap) for gap in gaps}):
        too_much = min(Fraction(int(least * 10**15) + 1, 10**15), 1 - HAIR)
        for theta in (None, "0", "1/2", "1/10", "9/10", "999/1000") if LONG else (None, "0"):
            verdict = attempt(with_matching_mu(honest, too_much, theta), f"θ = {theta}")
            assert least == 1 or not verdict.accepted
    # The same forgery proves a modest rate, so it is not its form that gets it rejected.
    modest = attempt(with_matching_mu(honest, Fraction(claims["bounds"]["spectral"]) / 2, None))
    assert ("bounds.spectral", "proved") in [(each.claim, each.status) for each in modest.findings]


@pytest.mark.parametrize("name", WITH_RATES)
def test_false_geometry_that_would_prove_more(name, attempt):
    honest = specimen(name)
    everything = list(range(len(honest["evidence"]["geometry"]["reference"])))
    tricks = [
        {"duplicates": [everything], "dependent": []},
        {
            "duplicates": [],
            "exact_basis": everything[:1],
            "dependent": [{"members": everything, "basis": [0]}],
        },
        {"face": {"free": everything, "curvature": "1000"}},
        {"face": {"free": [], "curvature": "1/2"}},
        {"exact_basis": []},
    ]
    for trick in tricks:
        forged = replaced(honest, "evidence.geometry", honest["evidence"]["geometry"] | trick)
        evidence = forged["evidence"]
        evidence["one_sweep"] = honest["problem"]["order"] not in ("any", "shuffled")
        if "duplicates" in trick:
            for level in (
                evidence["spectral"],
                evidence.get("sublevel"),
                evidence.get("norms"),
                *evidence.get("levels", ()),
            ):
                if level:
                    level["eta"] = ["1"]
        forged = lies_about(forged)
        too_much = Fraction(int(Fraction(forged["claims"]["decrease_at_least"]) * 10**15) + 1, 10**15)
        if too_much < 1:
            forged = with_matching_mu(forged, too_much, None)
        assert attempt(forged, str(trick)).mathematics in ("false", "undecided")


@pytest.mark.parametrize("name", WITH_RATES)
def test_a_weaker_true_claim_passes(name, attempt):
    weaker = specimen(name)
    claims = weaker["claims"]

    def halved(text):
        return text and str(Fraction(text) / 2)

    claims["decrease_at_least"] = halved(claims["decrease_at_least"])
    claims["decrease_at_most"] = str(2 * Fraction(claims["decrease_at_most"]))
    claims["bounds"] = {theorem: halved(bound) for theorem, bound in claims["bounds"].items()}
    claims["optimum"] = [None, str(Fraction(claims["optimum"][1]) + 1)]
    claims |= {"at_lower": claims["at_lower"][1:], "at_upper": [], "gauss_seidel_attained": False}
    if "sublevel" in claims:
        claims["sublevel"] = {field: halved(value) for field, value in claims["sublevel"].items()}
    if "budget" in claims:
        claims["budget"]["sweeps"] += "0"
        claims["tail_decrease"] = [halved(claims["tail_decrease"][0]), "1"]
    assert attempt(weaker).accepted


def test_a_true_claim_that_the_evidence_does_not_reach_is_undecided_and_not_false(attempt):
    forged = replaced(specimen("singular"), "claims.decrease_at_least", str(DELTA * (1 + DELTA) / 2))
    assert holds(forged, "decrease_at_least")
    verdict = attempt(forged)
    assert verdict.mathematics == "undecided" and "could not decide decrease_at_least" in verdict.detail


def test_an_expectation_cannot_be_passed_off_as_a_worst_case(attempt):
    honest = specimen("shuffled")
    assert attempt(replaced(honest, "format", FORMAT)).mathematics == "invalid"
    for order in ("file", "any"):
        forged = replaced(honest, "problem.order", order)
        assert attempt(forged).mathematics == "invalid"
        attempt(replaced(forged, "claims.budget.sweeps_99", DROP))
    for count in ("sweeps", "sweeps_99"):
        fewer = str(int(honest["claims"]["budget"][count]) - 2)
        assert attempt(replaced(honest, f"claims.budget.{count}", fewer)).mathematics == "undecided"
