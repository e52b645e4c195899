"""The signing key: the user's own OpenSSH Ed25519 key, or a default one made on first use."""

import getpass
import os
import re
import sys
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import platformdirs
from cryptography.exceptions import InvalidTag, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from verified.certificate import sshsig
from verified.certificate.text_encoding import to_utf8
from verified.errors import InputError
from verified.files import create_atomically, read_at_most, write_atomically
from verified.wording import Message, Option, Text

_MAX_BYTES = 2**16
_ARMOR = re.compile(rb"-----BEGIN OPENSSH PRIVATE KEY-----([^-]*)-----END OPENSSH PRIVATE KEY-----")
_MAGIC = b"openssh-key-v1\0"


@dataclass(frozen=True)
class Signer:
    private_key: Ed25519PrivateKey = field(repr=False)
    path: Path | None  # None for a key that could not be stored
    created: bool = False

    @property
    def notice(self) -> Text | None:
        """What the user should be told about a key that was made just now."""
        if self.path is None:
            return Message(
                f"signed with a temporary key, since none can be stored in {default_key_path().parent}; "
                "for one that others can trust, name a file with ",
                Option("key"),
            )
        return f"made a new signing key at {self.path}" if self.created else None

    @property
    def public_key(self) -> str:
        return sshsig.public_key_line(sshsig.key_blob(self.private_key.public_key()))

    @property
    def fingerprint(self) -> str:
        return sshsig.fingerprint(sshsig.key_blob(self.private_key.public_key()))


def default_key_path() -> Path:
    return platformdirs.user_config_path("verified", appauthor=False) / "id_ed25519"


def load_signer(path: Path | None, passphrase: str | None = None) -> Signer:
    """Return the key at `path`, or the default key. No existing private key file is ever written to.

    Where no default key can be stored, as in a read-only home, the key lasts as long as this process.
    """
    if path is not None:
        return Signer(_read_key(path, passphrase), path)
    path = default_key_path()
    try:
        created = not os.path.lexists(path) and _create_key(path)
    except (OSError, InputError):
        return _temporary_signer()
    signer = Signer(_read_key(path, passphrase), path, created)
    public_path = path.with_suffix(".pub")
    if created or not os.path.lexists(public_path):
        with suppress(InputError):  # a convenience: a key in a read-only folder still signs
            write_atomically(public_path, f"{signer.public_key}\n".encode())
    return signer


@cache
def _temporary_signer() -> Signer:
    return Signer(Ed25519PrivateKey.generate(), None, created=True)


def _create_key(path: Path) -> bool:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    data = Ed25519PrivateKey.generate().private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.OpenSSH, serialization.NoEncryption()
    )
    return create_atomically(path, data, 0o600)


def _read_key(path: Path, passphrase: str | None) -> Ed25519PrivateKey:
    data = read_at_most(path, _MAX_BYTES)
    try:
        return _parse_key(to_utf8(data), path, passphrase)
    except InputError as error:
        raise InputError(f"cannot sign with {path}: ", error.message) from None


def _parse_key(data: bytes, path: Path, passphrase: str | None) -> Ed25519PrivateKey:
    encrypted, public_blob = _read_header(data)
    sshsig.ed25519_bytes(public_blob, 32)  # refuse other types before asking for a passphrase
    password = os.fsencode(passphrase or _ask_passphrase(path)) if encrypted else None
    try:
        key = serialization.load_ssh_private_key(data, password)
    except UnsupportedAlgorithm:
        raise InputError("its cipher is not supported; change it with ssh-keygen -p -Z aes256-ctr") from None
    except (ValueError, TypeError, InvalidTag):
        raise InputError("the passphrase is wrong" if encrypted else "the key is damaged") from None
    # The library does not notice a damaged seed, which would sign as somebody else.
    if not isinstance(key, Ed25519PrivateKey) or sshsig.key_blob(key.public_key()) != public_blob:
        raise InputError("the key is damaged")
    return key


def _read_header(data: bytes) -> tuple[bool, bytes]:
    """Return whether the key is encrypted, and its public half, which never is."""
    if data.lstrip().startswith((b"ssh-", b"ecdsa-", b"sk-")):
        raise InputError("it is a public key; give the private key, the file without .pub")
    match = _ARMOR.search(data)
    blob = sshsig.decode_base64(b"".join(match[1].split()).decode("latin-1")) if match else b""
    if not blob.startswith(_MAGIC):
        raise InputError("it is not an OpenSSH private key; ssh-keygen -t ed25519 makes one")
    cipher, rest = sshsig.take_string(blob.removeprefix(_MAGIC))
    _kdf, rest = sshsig.take_string(rest)
    _kdf_options, rest = sshsig.take_string(rest)
    public_blob, _ = sshsig.take_string(rest[4:])  # after the count of keys
    return cipher != b"none", public_blob


def _ask_passphrase(path: Path) -> str:
    if passphrase := os.environ.get("VERIFIED_PASSPHRASE"):
        return passphrase
    if sys.stdin is not None and sys.stdin.isatty():
        with suppress(EOFError):
            return getpass.getpass(f"Passphrase for {path}: ")
    raise InputError("it needs a passphrase; set VERIFIED_PASSPHRASE or type it at a terminal")
