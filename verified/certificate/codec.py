"""Evidence and claims to JSON and back. A field has the same name in both, and the schema checks the JSON."""

import base64
import dataclasses
import types
from functools import cache
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

import numpy as np
from flint import fmpq

from verified.arithmetic.numbers import format_rational, parse_rational
from verified.arithmetic.rationals import Indices, Mask, Rationals, map_objects
from verified.certificate.packing import pack, unpack, unpack_indices
from verified.check.claims import BOUNDS, Claims
from verified.check.evidence import Geometry, Witness
from verified.errors import InputError

Decoded = TypeVar("Decoded")

LONGEST_LISTED = 100_000  # entries; a longer reference or witness is packed, which takes the second format
_MOST_COMMON = 50  # a value in more than one entry of so many is shorter as bits than as positions


def encode(value: Any, packing: bool = False) -> Any:
    """Return JSON data, with every real number as a string and without fields at their defaults.

    With `packing`, as in the third format, each array but a range is packed.
    """
    if isinstance(value, np.ndarray):
        return pack(value) if packing else value.tolist()
    if packing and isinstance(value, Rationals) and value.shape != (2,):
        return pack(value)
    if isinstance(value, fmpq):
        return format_rational(value)
    if isinstance(value, Rationals):
        entries = value.exact()
        # Most entries of a point are the very same few objects: its bounds.
        texts = {
            key: format_rational(entry) for key, entry in {id(x): x for x in entries.ravel().tolist()}.items()
        }
        return map_objects(lambda entry: texts[id(entry)], entries).tolist()
    if isinstance(value, tuple):
        return [encode(item, packing) for item in value]
    if isinstance(value, dict):
        return {name: encode(item, packing) for name, item in value.items()}
    if dataclasses.is_dataclass(value):
        pairs = ((field, getattr(value, field.name)) for field in dataclasses.fields(value))
        return {
            field.name: _with_bits(item) if _is_long_point(value, item) else encode(item, packing)
            for field, item in pairs
            if not _is_default(item, field.default)
        }
    return value


def _is_default(value: object, default: object) -> bool:
    return type(value) is type(default) and value == default


def _is_long_point(owner: object, item: object) -> bool:
    return (
        isinstance(owner, Geometry | Witness) and isinstance(item, Rationals) and len(item) > LONGEST_LISTED
    )


def _with_bits(point: Rationals) -> dict[str, Any]:
    """Give each common value, which is a bound, one bit for each entry. List the other nonzero entries."""
    rest, common = point.nonzero(), []
    values, counts = np.unique(point.nearest[rest], return_counts=True)
    for value in values[counts * _MOST_COMMON > len(point)]:
        first = np.flatnonzero(rest & (point.nearest == value))[:1]
        equal = point.compare(point[np.repeat(first, len(point))]) == 0
        common.append(
            {
                "value": encode(point[first])[0],
                "bits": base64.b64encode(np.packbits(equal).tobytes()).decode(),
            }
        )
        rest &= ~equal
    return {
        "size": len(point),
        "common": common,
        "at": np.flatnonzero(rest).tolist(),
        "values": encode(point[rest]),
    }


def _from_bits(data: dict[str, Any]) -> Rationals:
    size, common, at = data["size"], data["common"], np.array(data["at"], dtype=np.intp)
    if len(at) != len(data["values"]) or np.any(at >= size) or np.any(np.diff(at) <= 0):
        raise InputError(
            "a packed point needs one value for each position, and rising positions within its size"
        )
    source = np.zeros(size, dtype=np.intp)
    source[at] = 1 + len(common) + np.arange(len(at))
    for number, each in enumerate(common, 1):
        marked = _marked(each["bits"], size)
        if source[marked].any():
            raise InputError("a packed point gives two values for one entry")
        source[marked] = number
    return decode_array(["0", *(each["value"] for each in common), *data["values"]])[source]


def _marked(text: str, size: int) -> Mask:
    try:
        bits = np.unpackbits(np.frombuffer(base64.b64decode(text, validate=True), dtype=np.uint8))
    except ValueError:
        raise InputError("the bits of a packed point are not base64") from None
    if not 0 <= len(bits) - size < 8 or bits[size:].any():
        raise InputError(f"a packed point of {size:,} entries needs that many bits, padded with zeros")
    return bits[:size].astype(bool)


def decode(kind: type[Decoded], data: Any) -> Decoded:
    """Build a dataclass from JSON data that has passed the schema."""
    return _decode(kind, data)


def _decode(kind: Any, data: Any) -> Any:
    if data is None:
        return None
    arguments = get_args(kind)
    if get_origin(kind) is types.UnionType:
        return _decode(arguments[0], data)
    if get_origin(kind) is tuple:
        return tuple(_decode(arguments[0], item) for item in data)
    if get_origin(kind) is dict:
        return {name: _decode(arguments[1], item) for name, item in data.items() if item is not None}
    if kind is fmpq:
        return parse_rational(data)
    if kind == Indices:
        return unpack_indices(data) if isinstance(data, dict) else np.array(data, dtype=np.intp)
    if kind is Rationals and isinstance(data, dict):
        return unpack(data) if "bytes" in data else _from_bits(data)
    if kind is Rationals:
        return decode_array(data)
    if dataclasses.is_dataclass(kind) and isinstance(kind, type):
        return kind(**{name: _decode(_field_types(kind)[name], item) for name, item in data.items()})
    return int(data) if kind is int else data


@cache
def _field_types(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)


def decode_array(data: list[Any]) -> Rationals:
    """Read a list, or a list of equally long lists, of number strings."""
    if len({len(row) for row in data if isinstance(row, list)}) > 1:
        raise InputError("the rows of a matrix differ in length")
    texts = np.array(data, dtype=object)
    distinct = {text: number for number, text in enumerate(dict.fromkeys(texts.flat))}
    values = Rationals.of_fractions(np.fromiter(map(parse_rational, distinct), object, len(distinct)))
    return values[np.fromiter(map(distinct.get, texts.flat), np.intp, texts.size).reshape(texts.shape)]


def encode_claims(claims: Claims) -> dict[str, Any]:
    """Name every bound, with null for those not claimed, and put the long lists last."""
    data: dict[str, Any] = encode(claims)
    data["bounds"] = {name: data["bounds"].get(name) for name in BOUNDS}
    for name in data.keys() & {"budget", "count"}:  # a number of sweeps may not fit a JSON integer
        data[name] = {key: str(item) if isinstance(item, int) else item for key, item in data[name].items()}
    for name in ("at_lower", "at_upper"):
        data[name] = data.pop(name, [])
    return data
