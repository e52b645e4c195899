"""Ed25519 signatures in the format of OpenSSH's PROTOCOL.sshsig."""

import base64
import hashlib
import re

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from verified.errors import InputError

NAMESPACE = "verified-certificate"
KEY_TYPE = "ssh-ed25519"

_MAGIC = b"SSHSIG"
_PREAMBLE = _MAGIC + (1).to_bytes(4)
_BEGIN, _END = "-----BEGIN SSH SIGNATURE-----", "-----END SSH SIGNATURE-----"
_ARMOR = re.compile(rf"{_BEGIN}\r?\n([A-Za-z0-9+/=\r\n]{{1,8000}})\n{_END}(?:\r?\n)?")


def sign(message: bytes, key: Ed25519PrivateKey) -> str:
    """Return the armored signature of `message`, byte for byte as `ssh-keygen -Y sign` writes it."""
    signature = _pack(KEY_TYPE.encode(), key.sign(_signed_data(message, b"sha512")))
    blob = _PREAMBLE + _pack(key_blob(key.public_key()), NAMESPACE.encode(), b"", b"sha512", signature)
    text = base64.b64encode(blob).decode()
    return "\n".join([_BEGIN, *(text[i : i + 70] for i in range(0, len(text), 70)), _END, ""])


def verify(message: bytes, armored: str) -> bytes:
    """Return the blob of the key that signed `message` in our namespace, or raise InputError."""
    if not (match := _ARMOR.fullmatch(armored)):
        raise InputError("it is not an armored SSH signature")
    blob = decode_base64("".join(match[1].split()))
    if not blob.startswith(_PREAMBLE):
        raise InputError("it is not an SSH signature of version 1")
    key, namespace, reserved, hash_name, signature = _unpack(blob.removeprefix(_PREAMBLE), 5)
    point = ed25519_bytes(key, 32)
    if _has_small_order(point):
        raise InputError("its key has small order, so anybody could have made it")
    if namespace != NAMESPACE.encode():
        raise InputError(f"its namespace is {_quoted(namespace)}, not {NAMESPACE!r}")
    if reserved:
        raise InputError("its reserved field is not empty")
    if hash_name not in (b"sha256", b"sha512"):
        raise InputError(f"its hash is {_quoted(hash_name)}, not sha256 or sha512")
    try:
        Ed25519PublicKey.from_public_bytes(point).verify(
            ed25519_bytes(signature, 64), _signed_data(message, hash_name)
        )
    except InvalidSignature:
        raise InputError("it does not match the payload") from None
    return key


def key_blob(key: Ed25519PublicKey) -> bytes:
    return _pack(KEY_TYPE.encode(), key.public_bytes_raw())


def public_key_line(blob: bytes) -> str:
    return f"{KEY_TYPE} {base64.b64encode(blob).decode()}"


def fingerprint(blob: bytes) -> str:
    return "SHA256:" + base64.b64encode(hashlib.sha256(blob).digest()).decode().rstrip("=")


def ed25519_bytes(blob: bytes, length: int) -> bytes:
    """Return the `length` raw bytes of an Ed25519 key or signature blob, and refuse any other blob."""
    kind, _ = take_string(blob)
    if kind != KEY_TYPE.encode():
        raise InputError(f"its type is {_quoted(kind)}, and only {KEY_TYPE} is supported")
    _, raw = _unpack(blob, 2)
    if len(raw) != length:
        raise InputError(f"it has {len(raw)} bytes where Ed25519 has {length}")
    return raw


def decode_base64(text: str) -> bytes:
    """Return the bytes of which `text` is the one standard spelling."""
    try:
        data = base64.b64decode(text)
        if base64.b64encode(data).decode() == text:
            return data
    except ValueError:
        pass
    raise InputError("its base64 is damaged")


def take_string(data: bytes) -> tuple[bytes, bytes]:
    """Split `data` into its first length-prefixed string and the rest."""
    end = 4 + int.from_bytes(data[:4])
    if end > len(data):
        raise InputError("it is cut short")
    return data[4:end], data[end:]


def _has_small_order(point: bytes) -> bool:
    """The library accepts such a key, the all-zero one among them, though it needs no secret to sign.

    The factors vanish at the y of the points of order 4, of order 1 or 2, and of order 8.
    """
    y = int.from_bytes(point, "little") % 2**255
    return y * (y**2 - 1) * (121666 * (2 * y**2 - 1) - 121665 * y**4) % (2**255 - 19) == 0


def _unpack(data: bytes, count: int) -> list[bytes]:
    strings = []
    for _ in range(count):
        string, data = take_string(data)
        strings.append(string)
    if data:
        raise InputError("it has trailing bytes")
    return strings


def _pack(*strings: bytes) -> bytes:
    return b"".join(len(string).to_bytes(4) + string for string in strings)


def _signed_data(message: bytes, hash_name: bytes) -> bytes:
    digest = hashlib.new(hash_name.decode(), message).digest()
    return _MAGIC + _pack(NAMESPACE.encode(), b"", hash_name, digest)


def _quoted(name: bytes) -> str:
    return repr(name[:40])[1:]
