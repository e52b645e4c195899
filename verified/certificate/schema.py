"""Checking a payload against a JSON Schema, with errors that name the field."""

from __future__ import annotations

import json
import reprlib
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any, NoReturn

import fastjsonschema

from verified.errors import InputError

if TYPE_CHECKING:
    from importlib.resources.abc import Traversable


def validate(payload: object, schema_file: Traversable, patch_file: Traversable | None = None) -> None:
    """Raise InputError unless `payload` fits the schema. Nothing is changed and nothing is fetched.

    A $ref in the schema must point into its own "definitions" or "$defs". A JSON Merge Patch may extend it.
    """
    schema = schema_file.read_text(encoding="utf-8")
    if patch_file is not None:
        schema = json.dumps(_patched(json.loads(schema), json.loads(patch_file.read_text(encoding="utf-8"))))
    if cause := _first_fault(payload, schema, "payload"):
        raise InputError(_shorten(cause, 400))


def _patched(target: object, patch: object) -> object:
    if not isinstance(patch, dict):
        return patch
    fields = target if isinstance(target, dict) else {}
    merged = fields | {name: _patched(fields.get(name), change) for name, change in patch.items()}
    return {name: value for name, value in merged.items() if patch.get(name, True) is not None}


def _first_fault(value: object, schema: str, name: str) -> str | None:
    try:
        _compile(schema)(value, name_prefix=name)
    except fastjsonschema.JsonSchemaValueException as error:
        return _explain(error, schema)
    return None


def _explain(error: Any, schema: str) -> str:
    name = _shorten(ascii(error.name[:200])[1:-1], 100)
    if error.rule == "additionalProperties" and "patternProperties" not in error.definition:
        unknown = next(key for key in error.value if key not in error.definition.get("properties", ()))
        return f"{name} has the unknown field {unknown[:40]!a}"
    if error.rule == "required":
        missing = next(key for key in error.rule_definition if key not in error.value)
        return f"{name} lacks the field {missing!a}"
    if error.rule in ("anyOf", "oneOf"):  # the library does not say why each alternative failed
        root = json.loads(schema)
        shared = {key: root[key] for key in ("$schema", "$id", "definitions", "$defs") if key in root}
        forms = [json.dumps({**shared, "allOf": [form]}) for form in error.rule_definition]
        if all(causes := [_first_fault(error.value, form, name) for form in forms]):
            return "; or ".join(dict.fromkeys(map(str, causes)))
    cause = error.message.removeprefix(error.name).replace("be same as const definition:", "be")
    shown = reprlib.Repr()
    shown.maxlevel, shown.maxstring = 1, 40
    return f"{name}{_shorten(cause, 150)} (found {_shorten(shown.repr(error.value), 60)})"


def _shorten(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 3] + "..."


@cache
def _compile(schema: str) -> Callable[..., object]:
    compiled: Callable[..., object]
    compiled = fastjsonschema.compile(json.loads(schema), handlers=_RefuseEveryScheme(), use_default=False)
    return compiled


class _RefuseEveryScheme(dict[str, Any]):
    """The library fetches any URL whose scheme has no handler, so this claims them all."""

    def __contains__(self, scheme: object) -> bool:
        return True

    def __missing__(self, scheme: str) -> NoReturn:
        raise InputError("the schema has a $ref to another file, and none is ever fetched")
