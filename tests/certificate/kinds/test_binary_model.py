"""A binary problem's certificate is accepted as it was made, and not once it is forged and signed again."""

import copy
import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import verified
from verified.arithmetic.rationals import Rationals
from verified.certificate.audit import audit_document
from verified.certificate.document import read_certificate, seal
from verified.certificate.keys import load_signer
from verified.check.judge import FIT_RANGES
from verified.problem.examples import Examples

FROZEN = Path(__file__).parents[2] / "frozen" / "models"
KINDS = ["hinge", "squared-hinge", "free-intercept", "precomputed"]


def payload_of(kind):
    return read_certificate(FROZEN / f"{kind}.certificate.json")["payload"]


def forged(kind, path, change):
    """Return the verdict on the certificate with one field changed, or set, under a good signature."""
    holder = payload = payload_of(kind)
    *parents, last = [int(key) if key.isdigit() else key for key in path.split(".")]
    for key in parents:
        holder = holder[key]
    holder[last] = change(holder[last]) if callable(change) else change
    verdict = audit_document(seal(payload, load_signer(None)))
    assert verdict.signature.status == "valid"
    return verdict


def shifted(amount):
    return lambda text: str(Fraction(text) + Fraction(amount))


@pytest.mark.parametrize("arithmetic", ["auto", "arb"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_frozen_certificates_are_accepted(kind, arithmetic):
    certificate = verified.load(FROZEN / f"{kind}.certificate.json")
    assert certificate.audit(trust=FROZEN / "allowed_signers", arithmetic=arithmetic)
    assert certificate.model.different and certificate.model.same and certificate.at_zero


def test_the_audit_needs_neither_the_front_end_nor_scikit_learn():
    script = (
        "import sys; sys.modules['sklearn'] = sys.modules['verified.propose'] = None\n"
        "import verified; from verified.__main__ import main\n"
        f"assert verified.load({str(FROZEN / 'hinge.certificate.json')!r}).audit()\n"
        f"sys.exit(main(['audit', '--json', {str(FROZEN)!r}]))"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=FROZEN.parents[2], capture_output=True)
    assert done.returncode == 0, done.stderr
    kinds = [each["problem"]["kind"] for each in json.loads(done.stdout)["certificates"]]
    assert kinds.count("model") == len(KINDS)


@pytest.mark.parametrize("name", FIT_RANGES)
@pytest.mark.parametrize("end", [0, 1])
def test_a_range_may_be_widened_but_not_narrowed_or_moved(name, end):
    ends = payload_of("hinge")["claims"][name]
    path = f"claims.{name}.{end}" + ".1" * isinstance(ends[0], list)
    low, high = (Fraction(x[1] if isinstance(x, list) else x) for x in ends)
    inward = -1 if end else 1
    assert forged("hinge", path, shifted(-inward)).mathematics == "proved"
    assert forged("hinge", path, shifted(inward)).mathematics == "false"
    narrowed = forged("hinge", path, str((low + high) / 2 + inward * (high - low) * Fraction(2, 5)))
    assert narrowed.mathematics in ("undecided", "false") and name in narrowed.detail


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("path", "change"),
    [
        ("claims.different", lambda rows: rows[1:]),
        ("claims.different", lambda rows: [*rows, min(set(range(9)) - set(rows))]),
        ("claims.undecided", [999]),
        ("claims.at_lower", lambda rows: [*rows, min(set(range(99)) - set(rows))]),
        ("claims.at_upper", lambda rows: [*rows, min(set(range(99)) - set(rows))]),
        ("claims.exact_scores", lambda ends: [end[:1] for end in ends]),
        ("problem.C", shifted(1)),
        ("problem.bias", shifted(1)),
        ("problem.scale", True),
        ("problem.order", "file"),
        ("problem.first_label", lambda label: -label),
        ("problem.free_intercept", lambda free: not free),
        ("problem.model.intercept", shifted("1/1000")),
        ("problem.model.coefficients.0", shifted("1/1000")),
        ("problem.test.values.0", shifted("1/1000")),
        ("problem.data.embedded.features.0.0", shifted(1)),
        ("problem.data.rows", 3),
        ("problem.surprise", 1),
        ("evidence.reference", lambda point: ["0"] * len(point)),
        ("evidence.reference.0", "-1e-30"),
        ("format", "verified-certificate/1"),
    ],
)
def test_a_forged_field_is_rejected(kind, path, change):
    assert forged(kind, path, change).mathematics in ("false", "undecided", "invalid")


def test_wrong_predictions_are_called_false_and_saying_less_is_allowed():
    claims = payload_of("hinge")["claims"]
    assert forged("hinge", "claims.different", []).mathematics == "false"
    assert forged("hinge", "claims.undecided", claims["different"]).mathematics == "invalid"
    quiet = claims | {"different": [], "undecided": claims["different"], "at_lower": []}
    assert forged("hinge", "claims", quiet).mathematics == "proved"
    assert forged("free-intercept", "claims.distance", ["0", "9"]).mathematics == "invalid"


@pytest.mark.parametrize("scale", ["1e200", "1e400"])
def test_an_overflow_proves_nothing(scale):
    payload = payload_of("squared-hinge")
    payload["evidence"]["reference"] = [scale] * len(payload["evidence"]["reference"])
    verdict = audit_document(seal(payload, load_signer(None)))
    assert {each.claim for each in verdict.findings if each.status == "proved"} <= {
        "model_scores",
        "at_upper",
    }


def test_supplied_data_are_turned_to_the_stated_sign():
    payload = payload_of("hinge")
    embedded = payload["problem"]["data"].pop("embedded")
    for sign in (1, -1):
        data = Examples(
            Rationals.of(embedded["features"]), sign * np.array(embedded["labels"], dtype=np.int8)
        )
        assert audit_document(seal(payload, load_signer(None)), data=data)


def test_no_field_of_any_wrong_type_crashes_the_audit_or_the_report(tmp_path):
    def paths(value, path=()):
        yield path
        if isinstance(value, dict | list):
            for key in value if isinstance(value, dict) else range(len(value))[:1]:
                yield from paths(value[key], (*path, key))

    original = payload_of("hinge")
    for number, (*parents, last) in enumerate(list(paths(original))[1:]):
        holder = payload = copy.deepcopy(original)
        for key in parents:
            holder = holder[key]
        holder[last] = [None, [], {}, "1/0", 2**40][number % 5] if not isinstance(holder[last], list) else []
        (file := tmp_path / "c.json").write_text(json.dumps({"payload": payload}))
        try:
            certificate = verified.load(file)
        except verified.InputError:
            continue
        assert not certificate.audit() and repr(certificate)


def test_a_prediction_that_the_evidence_leaves_open_cannot_be_claimed():
    payload = payload_of("hinge")
    payload["evidence"]["reference"] = ["0"] * len(payload["evidence"]["reference"])
    for different in (payload["claims"]["different"], []):
        payload["claims"]["different"] = different
        findings = audit_document(seal(payload, load_signer(None))).findings
        assert [each.status for each in findings if each.claim == "predictions"] == ["undecided"]
