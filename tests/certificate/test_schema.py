import json
import urllib.request

import fastjsonschema
import pytest

from verified.certificate import schema
from verified.errors import InputError

REAL = {"$ref": "#/definitions/real"}
SCHEMA = {
    "$schema": "http://json-schema.org/draft-07/schema#",
    "$id": "https://example.invalid/test.schema.json",
    "definitions": {
        "real": {"type": "string", "pattern": "^[0-9]+$"},
        "claims": {"type": "object", "properties": {"x": {"items": REAL}}, "additionalProperties": False},
    },
    "type": "object",
    "required": ["format"],
    "additionalProperties": False,
    "properties": {
        "format": {"const": "v/1"},
        "order": {"default": "file"},
        "claims": {"$ref": "#/definitions/claims"},
        "levels": {"oneOf": [{"type": "null"}, {"$ref": "#/definitions/claims"}]},
        "notes": {"additionalProperties": REAL},
    },
}


@pytest.fixture
def schema_file(tmp_path):
    (tmp_path / "schema.json").write_text(json.dumps(SCHEMA))
    return tmp_path / "schema.json"


def test_a_good_payload_gets_no_defaults_and_the_schema_is_compiled_once(schema_file, monkeypatch):
    payload = {"format": "v/1", "levels": None}
    schema.validate(payload, schema_file)
    monkeypatch.delattr(fastjsonschema, "compile")
    schema.validate(payload, schema_file)
    assert payload == {"format": "v/1", "levels": None}


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"format": "v/2"}, "payload.format must be v/1 (found 'v/2')"),
        ({"extra": 1}, "payload has the unknown field 'extra'"),
        ({"claims": {"x": [], "y": 1}}, "payload.claims has the unknown field 'y'"),
        ({"claims": {"x": ["1", 2]}}, "payload.claims.x[1] must be string"),
        ({"claims": {"x": ["1\n"]}}, "payload.claims.x[0] must match"),
        ({"levels": {"y": 1}}, "payload.levels has the unknown field 'y'"),
        ({"levels": {"x": ["a"]}}, "payload.levels.x[0] must match"),
        ({"claims": [["a" * 10**4] * 100] * 100}, "payload.claims must be object"),
        ({"claims": {"x": ["\x1b" * 10**6]}}, "payload.claims.x[0] must match"),
        ({"\x1b" * 10**6: 1}, "unknown field '\\x1b"),
        ({"notes": {"{a}\n" * 10**5: 1}}, "must be string"),
    ],
)
def test_errors_are_short_and_name_the_field(schema_file, fields, words):
    with pytest.raises(InputError) as caught:
        schema.validate({"format": "v/1", **fields}, schema_file)
    message = str(caught.value)
    assert words in message
    assert len(message) < 250 and message.isprintable()


def test_a_missing_field_is_named(schema_file):
    with pytest.raises(InputError, match="payload lacks the field 'format'"):
        schema.validate({}, schema_file)


@pytest.mark.parametrize("scheme", ["https", "file", "other"])
def test_a_reference_to_another_file_is_not_fetched(schema_file, monkeypatch, scheme):
    monkeypatch.setattr(urllib.request, "urlopen", pytest.fail)
    schema_file.write_text(json.dumps({"$ref": f"{scheme}://example.invalid/schema.json"}))
    with pytest.raises(InputError, match="ever fetched"):
        schema.validate({}, schema_file)
