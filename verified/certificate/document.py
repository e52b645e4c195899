"""The certificate file: a payload, and a signature over its canonical bytes."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import rfc8785

from verified.certificate import sshsig, strict_json
from verified.errors import InputError
from verified.files import read_at_most, write_atomically

if TYPE_CHECKING:
    from verified.certificate.keys import Signer

_COLUMNS = 110


class MalformedCertificate(InputError):
    """A file that could be read but is not a well-formed certificate."""


@dataclass(frozen=True)
class SignatureVerdict:
    """The key is given only with a valid signature: an invalid one can name anybody's."""

    status: Literal["valid", "invalid", "missing"]
    detail: str
    public_key: str | None = None
    fingerprint: str | None = None


def canonical_bytes(payload: Any) -> bytes:
    """Return the RFC 8785 bytes of `payload`, which are what is signed."""
    try:
        return rfc8785.dumps(payload)
    except ValueError as error:
        raise InputError(f"the payload has no canonical form: {str(error)[:100]}") from None


def seal(payload: dict[str, Any], signer: Signer) -> dict[str, Any]:
    """Return the document that holds `payload` and the signer's signature over it."""
    signature = sshsig.sign(canonical_bytes(payload), signer.private_key)
    return {"payload": payload, "signature": {"sshsig": signature}}


def check_signature(document: dict[str, Any]) -> SignatureVerdict:
    """Say "valid" only if the key in the verdict signed exactly this payload as a certificate."""
    signature = document.get("signature")
    if signature in (None, {}):
        return SignatureVerdict("missing", "the certificate is not signed")
    if not isinstance(signature, dict) or not isinstance(signature.get("sshsig"), str):
        return SignatureVerdict("invalid", "bad signature: signature.sshsig is not a string")
    try:
        key = sshsig.verify(canonical_bytes(document.get("payload")), signature["sshsig"])
    except InputError as error:
        return SignatureVerdict("invalid", f"bad signature: {error}")
    detail = "the signature matches the payload"
    return SignatureVerdict("valid", detail, sshsig.public_key_line(key), sshsig.fingerprint(key))


def read_certificate(path: Path) -> dict[str, Any]:
    """Return a document with an object as its payload, and with no other field but the signature."""
    try:
        data = read_at_most(path, strict_json.MAX_BYTES + 1)
        try:
            return _parse(data)
        except InputError as error:
            raise MalformedCertificate(f"{path} is not a well-formed certificate: ", error.message) from None
    except MemoryError:
        raise InputError(f"cannot read {path}: out of memory") from None


def write_certificate(
    path: Path, document: dict[str, Any], replaceable: Callable[[Path], bool] | None = None
) -> Path | None:
    """Write `document` as `write_atomically` does, unless `read_certificate` would refuse it."""
    data = dumps(document)
    try:
        _parse(data)
    except InputError as error:
        raise InputError(f"cannot write {path}, as no audit could read it: ", error.message) from None
    return write_atomically(path, data, replaceable=replaceable)


def dumps(document: dict[str, Any]) -> bytes:
    """Return `document` as indented ASCII, in its own key order, with arrays of scalars run together."""
    return "".join([*_layout(document, "", 0), "\n"]).encode()


def _parse(data: bytes) -> dict[str, Any]:
    document = strict_json.loads(data)
    if not isinstance(document, dict) or not isinstance(document.get("payload"), dict):
        raise InputError("it has no 'payload' object")
    _refuse_unknown(document, ("payload", "signature"), "it")
    if isinstance(document.get("signature"), dict):
        _refuse_unknown(document["signature"], ("sshsig",), "its signature")
    return document


def _refuse_unknown(fields: dict[str, Any], known: tuple[str, ...], owner: str) -> None:
    for name in fields:
        if name not in known:
            raise InputError(f"{owner} has the unknown field {name[:40]!a}")


def _layout(value: object, margin: str, key_width: int) -> Iterator[str]:
    """Yield the text in pieces, so that a long array is not copied again at each level."""
    if not isinstance(value, dict | list | tuple) or not value:
        yield json.dumps(value)
        return
    inner = margin + "  "
    lines: Iterable[Iterable[str]]
    if isinstance(value, dict):
        lines = (
            chain([f"{json.dumps(key)}: "], _layout(item, inner, len(key) + 4)) for key, item in value.items()
        )
    elif any(issubclass(kind, dict | list | tuple) for kind in set(map(type, value))):
        lines = (_layout(item, inner, 0) for item in value)
    else:
        items = json.dumps(value, separators=("\n", ":"))[1:-1].split("\n")  # no item holds a raw newline
        filled = list(_fill(items, _COLUMNS - len(inner)))
        if len(filled) == 1 and len(inner) + key_width + len(filled[0]) < _COLUMNS:
            yield f"[{filled[0]}]"
            return
        lines = [[f",\n{inner}".join(filled)]]
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    for number, line in enumerate(lines):
        yield f"{',' if number else opening}\n{inner}"
        yield from line
    yield f"\n{margin}{closing}"


def _fill(items: list[str], width: int) -> Iterator[str]:
    start = used = 0
    for end, item in enumerate(items):
        if used and used + len(item) >= width:
            yield ", ".join(items[start:end])
            start, used = end, 0
        used += len(item) + 2
    yield ", ".join(items[start:])
