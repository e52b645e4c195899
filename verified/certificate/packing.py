"""Arrays and tables as packed bytes, and the digest of a table (docs/format-3.md)."""

import base64
import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from verified.arithmetic.numbers import format_rational, parse_rational
from verified.arithmetic.rationals import Floats, Indices, Rationals
from verified.arithmetic.sparse import SparseRationals, Table
from verified.errors import InputError
from verified.problem.fits.tables import held

# Narrowest first. Each value of each is exactly a float64.
_TYPES = {"uint8": "<u1", "int16": "<i2", "int32": "<i4", "float32": "<f4", "float64": "<f8"}
_SAMPLE = 1000  # entries that show at once, as a rule, that a type is too narrow


@dataclass(frozen=True, eq=False)
class _Packed:
    """The entries in row order, or their positions among `values` if they are not all floats."""

    type: str
    entries: NDArray[Any]
    values: list[str] | None = None

    def as_json(self) -> dict[str, Any]:
        packed = {"type": self.type, "bytes": base64.b64encode(self.entries.data).decode()}
        return packed if self.values is None else packed | {"values": self.values}


def pack(numbers: Rationals | Indices) -> dict[str, Any]:
    return _packed(numbers).as_json()


def unpack(packed: dict[str, Any]) -> Rationals:
    """Return the vector that has passed the schema in this form."""
    floats = _floats(packed)
    if "values" not in packed:
        return Rationals.of(floats)
    values = Rationals.of_fractions(np.fromiter(map(parse_rational, packed["values"]), object))
    positions = _whole(floats)
    if np.any(positions >= len(values)):
        raise InputError("a packed array points past its values")
    return values[positions]


def unpack_indices(packed: dict[str, Any]) -> Indices:
    if "values" in packed:
        raise InputError("packed indices have no values")
    return _whole(_floats(packed))


def pack_table(table: Table) -> dict[str, Any]:
    return {name: part.as_json() for name, part in _parts(table).items()}


def unpack_table(packed: dict[str, Any], shape: tuple[int, int]) -> Table:
    values = unpack(packed["entries"])
    if "lengths" not in packed:
        if len(values) != shape[0] * shape[1]:
            raise InputError("a packed table needs one entry for each of its cells")
        return held(values.reshaped(shape))
    lengths = unpack_indices(packed["lengths"])
    if len(lengths) != shape[0] or lengths.sum() != len(values):
        raise InputError("the lengths of the sparse rows must add up to the number of entries")
    rows = np.repeat(np.arange(shape[0]), lengths)
    return held(SparseRationals.of_entries(rows, unpack_indices(packed["columns"]), values, shape))


def table_digest(table: Table) -> str:
    """Return a SHA-256 of the table's shape and numbers alone, which follows its stored entries."""
    digest = hashlib.sha256(b"%d %d\n" % table.shape)
    for name, part in _parts(table).items():
        values = part.values or []
        digest.update(" ".join([name, part.type, str(len(part.entries)), *values]).encode() + b"\n")
        digest.update(part.entries.data)
    return digest.hexdigest()


def _parts(table: Table) -> dict[str, _Packed]:
    table = held(table)
    if not isinstance(table, SparseRationals):
        return {"entries": _packed(table)}
    return {
        "lengths": _packed(table.lengths),
        "columns": _packed(table.columns),
        "entries": _packed(table.values),
    }


def _packed(numbers: Rationals | Indices) -> _Packed:
    if not isinstance(numbers, Rationals):
        return _narrowest(numbers.astype(np.float64))
    if numbers.fractions is None:
        return _narrowest(numbers.nearest)
    distinct, positions = numbers.distinct()
    if distinct.plain().fractions is None:
        return _narrowest(numbers.nearest)
    texts = [format_rational(value) for value in distinct.exact()]
    values = sorted(set(texts))
    position_of = {text: position for position, text in enumerate(values)}
    packed = _narrowest(np.array([position_of[text] for text in texts], dtype=np.float64)[positions])
    return _Packed(packed.type, packed.entries, values)


@np.errstate(all="ignore")
def _narrowest(floats: Floats) -> _Packed:
    entries = floats.ravel() + 0.0  # this makes -0 into 0

    def holds(code: str, part: Floats) -> bool:
        return np.array_equal(part.astype(code), part)

    *narrower, widest = _TYPES
    suiting = (
        name for name in narrower if holds(_TYPES[name], entries[:_SAMPLE]) and holds(_TYPES[name], entries)
    )
    name = next(suiting, widest)
    return _Packed(name, entries.astype(_TYPES[name], copy=False))


def _floats(packed: dict[str, Any]) -> Floats:
    try:
        content = base64.b64decode(packed["bytes"], validate=True)
        return np.frombuffer(content, dtype=_TYPES[packed["type"]]).astype(np.float64, copy=False)
    except ValueError:
        raise InputError("the bytes of a packed array are not whole entries in base64") from None


def _whole(floats: Floats) -> Indices:
    if not np.all((floats >= 0) & (floats < 2**31) & (floats == np.floor(floats))):
        raise InputError("packed positions must be whole numbers from 0 to 2^31 - 1")
    return floats.astype(np.intp)
