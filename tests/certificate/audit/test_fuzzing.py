"""No payload makes the audit raise, or leak a warning: the `audit` fixture fails on either."""

import json
from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exact.certificate import make_payload
from tests.certificate.audit.mutations import DROP, replaced, walk
from tests.certificate.audit.specimens import NAMES, specimen
from tests.certificate.audit.truth import digest_of, require_sound
from verified.certificate.audit import audit_document
from verified.certificate.document import MalformedCertificate, dumps, read_certificate, seal
from verified.wording import with_flags

SMALL = [name for name in NAMES if name != "named"]
MORE = settings(max_examples=3 * settings().max_examples)

_MAGNITUDES = ["0", "1e400", "1e-400", "1.7e308", "1e308", "1e200", "1e154", "1e-160", "1e-308", "5e-324"]
_MAGNITUDES += ["1e30", "1e-30", "9" * 90, "1/" + "9" * 90, "0." + "9" * 90, "9" * 1995 + "e400"]
extreme_numbers = st.builds(str.__add__, st.sampled_from(["", "", "", "-"]), st.sampled_from(_MAGNITUDES))
bad_strings = st.sampled_from(
    [
        "",
        " ",
        "1/0",
        "0/0",
        "1/-1",
        "1e401",
        "1e" + "9" * 90,
        "nan",
        "inf",
        "1\n",
        "١",
        "1_0",
        "\0",
        "\x1b[2J",
    ]
)
integers = st.sampled_from([0, 1, -1, 2, 20, 21, 127, 128, 999_999, 10**6, 2**31, 2**53 - 1, 1 - 2**53])
scalars = st.none() | st.booleans() | integers | extreme_numbers | bad_strings | st.text(max_size=5)
values = st.recursive(
    scalars,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(bad_strings, inner, max_size=2),
    max_leaves=4,
)


def is_number(value):
    return isinstance(value, str) and len(value) != 64 and value.lstrip("-")[:1].isdigit()


def changed(data, payload, wanted, replacements):
    for _ in range(data.draw(st.integers(1, 3))):
        if paths := [path for path, value in walk(payload) if wanted(value)]:
            payload = replaced(payload, data.draw(st.sampled_from(paths)), data.draw(replacements))
    return payload


def with_fresh_digest(payload):
    with suppress(LookupError, TypeError, ValueError, AttributeError, ArithmeticError):
        payload["problem"]["data"]["sha256"] = digest_of(payload["problem"])
    return payload


@MORE
@given(st.sampled_from(SMALL), st.data())
def test_any_value_in_any_field(audit, name, data):
    verdict = audit(changed(data, specimen(name), lambda value: True, values | st.just(DROP)))
    assert with_flags(verdict.detail).isprintable()


@MORE
@given(st.sampled_from(SMALL), st.data())
def test_extreme_numbers_that_fit_the_schema(audit, name, data):
    payload = with_fresh_digest(changed(data, specimen(name), is_number, extreme_numbers))
    require_sound(payload, audit(payload))


def test_a_witness_past_the_range_of_floats(audit):
    payload = specimen("unbounded_below")
    evidence = payload["evidence"]
    evidence["witness"] = {"start": ["0", "1"], "end": ["2", "3"]}
    evidence["geometry"]["reference"][0] = evidence["witness"]["start"][0] = "1e400"
    require_sound(payload, audit(payload))


@MORE
@given(st.sampled_from(SMALL), st.data())
def test_empty_lists_and_far_indices(audit, name, data):
    def is_index_or_list(value):
        return type(value) in (int, list)

    replacements = st.sampled_from([[], [[]]]) | integers | st.lists(st.integers(0, 4) | integers, max_size=4)
    payload = with_fresh_digest(changed(data, specimen(name), is_index_or_list, replacements))
    require_sound(payload, audit(payload))


@pytest.mark.parametrize("power", [-390, -320, -160, 150, 310, 390])
@pytest.mark.parametrize("name", ["singular", "duplicates", "dependent", "screened"])
def test_an_objective_scaled_past_the_range_of_floats(name, power, audit):
    payload, factor = specimen(name), Fraction(10) ** power
    data = payload["problem"]["data"]["embedded"]
    data["a"] = [str(Fraction(entry) * factor) for entry in data["a"]]
    matrix, by = ("Q", factor) if "Q" in data else ("factor", Fraction(10) ** (power // 2))
    data[matrix] = [[str(Fraction(entry) * by) for entry in row] for row in data[matrix]]
    verdict = audit(with_fresh_digest(payload))
    assert verdict.findings and not verdict.accepted  # the optimum has moved
    require_sound(payload, verdict)


@pytest.fixture(scope="module")
def exact_run():
    payload = make_payload(Fraction(1, 10))
    return payload | {"claims": {name: text for name, text in payload["claims"].items() if "run." in name}}


@given(st.data())
def test_any_value_in_an_exact_certificate(audit, exact_run, data):
    verdict = audit(changed(data, exact_run, lambda value: True, values | st.just(DROP)))
    assert with_flags(verdict.detail).isprintable()


@given(values)
def test_any_signature(signature):
    assert not audit_document({"payload": {"format": "none"}, "signature": signature}).signature.public_key


@MORE
@given(st.data())
def test_damaged_bytes_are_refused_or_leave_the_payload_as_signed(signer, tmp_path_factory, data):
    payload, path = specimen("weighted"), tmp_path_factory.getbasetemp() / "damaged.json"
    text = dumps(seal(payload, signer))
    start = data.draw(st.integers(0, len(text)))
    tokens = st.sampled_from(
        [b"\\ud800", b"NaN", b"1e999", b"-0", b"[", b'"', b'"a":1,"a":1,', b"\xff", b" "]
    )
    path.write_bytes(
        text[:start]
        + data.draw(tokens | st.binary(max_size=3))
        + text[start + data.draw(st.integers(0, 3)) :]
    )
    with suppress(MalformedCertificate):
        document = read_certificate(path)
        assert not audit_document(document).accepted or json.dumps(document["payload"]) == json.dumps(payload)
