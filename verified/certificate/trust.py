"""Who is trusted to sign: OpenSSH's allowed_signers file (ssh-keygen(1), "ALLOWED SIGNERS")."""

import math
import re
import time
from dataclasses import dataclass
from datetime import UTC, datetime
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Self

from verified.certificate import sshsig
from verified.certificate.text_encoding import to_utf8
from verified.errors import InputError
from verified.files import read_at_most

MAX_BYTES = 16 * 2**20

_LINE = re.compile(
    r"""(?P<principals> [^ \t"]* "[^"]*" | [^ \t"]+ ) [ \t]+
        (?: (?P<options> (?: [^ \t"] | "[^"]*" )+ ) [ \t]+ )??
        (?P<type> (?:ssh|ecdsa|sk)-[^ \t]+ ) [ \t]+ (?P<key> [^ \t]+ ) (?: [ \t].* )?""",
    re.VERBOSE,
)
_OPTION = re.compile(
    r'(?:(cert-authority)|(namespaces|valid-after|valid-before)="([^"\\]*)")(?:,(?!$)|$)',
    re.IGNORECASE | re.ASCII,
)
_TIMESTAMP = re.compile(r"(\d{4})(\d\d)(\d\d)(?:(\d\d)(\d\d)(\d\d)?)?(Z|UTC)?", re.IGNORECASE | re.ASCII)


@dataclass(frozen=True)
class _Entry:
    principals: list[str]
    key: list[str]  # type and base64
    valid_after: float
    valid_before: float


@dataclass(frozen=True)
class AllowedSigners:
    entries: tuple[_Entry, ...]

    @classmethod
    def read(cls, path: Path) -> Self:
        """Return the lines of the file that allow an Ed25519 key to sign certificates."""
        data = read_at_most(path, MAX_BYTES + 1)
        place = str(path)
        entries = []
        try:
            if len(data) > MAX_BYTES:
                raise InputError(f"its size is past the limit of {MAX_BYTES // 2**20} MiB")
            for number, line in enumerate(to_utf8(data).decode(errors="backslashreplace").split("\n"), 1):
                place = f"{path}, line {number}"
                if entry := _parse_line(line.strip(" \t\r")):
                    entries.append(entry)
        except InputError as error:
            raise InputError(f"{place}: ", error.message) from None
        return cls(tuple(entries))

    def principals(self, public_key: str) -> list[str]:
        """Return the names under which `public_key` may sign certificates now; none if it is not trusted."""
        key, now = public_key.split()[:2], int(time.time())
        valid = [e for e in self.entries if e.key == key and e.valid_after <= now <= e.valid_before]
        return list(dict.fromkeys(name for entry in valid for name in entry.principals))


def _parse_line(line: str) -> _Entry | None:
    if "\r" in line:
        raise InputError("a carriage return is inside the line; end lines with LF or CRLF")
    if not line or line.startswith("#"):
        return None
    if not (match := _LINE.fullmatch(line)) and line.startswith(sshsig.KEY_TYPE):
        raise InputError(
            'this is a bare key; put its owner before it, as in: echo "ada $(cat KEY.pub)" > allowed_signers'
        )
    if not match:
        raise InputError("expected a signer's name, any options, a key type and a key")
    options = _parse_options(match["options"] or "")
    after = _parse_time(options["valid-after"]) if "valid-after" in options else -math.inf
    before = _parse_time(options["valid-before"]) if "valid-before" in options else math.inf
    if before <= after:
        raise InputError("valid-before is not later than valid-after")
    _check_key(match["type"], match["key"])
    if match["type"] != sshsig.KEY_TYPE or "cert-authority" in options:
        return None
    if not _matches(sshsig.NAMESPACE, options.get("namespaces", "*")):
        return None
    patterns = match["principals"].replace('"', "")
    names = [name for name in patterns.split(",") if name[:1] not in ("", "!") and _matches(name, patterns)]
    return _Entry(names, [match["type"], match["key"]], after, before)


def _check_key(key_type: str, text: str) -> None:
    try:
        blob = sshsig.decode_base64(text)
        if sshsig.take_string(blob)[0] != key_type.encode():
            raise InputError(f"it is not of type {key_type[:40]!a}")
        if key_type == sshsig.KEY_TYPE:
            sshsig.ed25519_bytes(blob, 32)
    except InputError as error:
        raise InputError("bad key: ", error.message) from None


def _parse_options(text: str) -> dict[str, str]:
    options: dict[str, str] = {}
    while text:
        if not (match := _OPTION.match(text)):
            raise InputError(f"unknown or malformed option {text[:40]!a}")
        name = (match[1] or match[2]).lower()
        if name in options:
            raise InputError(f"the option {name} is given twice")
        options[name], text = match[3] or "", text[match.end() :]
    return options


def _parse_time(text: str) -> float:
    try:
        if match := _TIMESTAMP.fullmatch(text):
            year, month, day, hour, minute, second = map(int, match.groups("0")[:6])
            moment = datetime(year, month, day, hour, minute, second, tzinfo=UTC if match[7] else None)
            # OpenSSH reads a local time as standard time, even in summer: it leaves tm_isdst at 0.
            seconds = moment.timestamp() if match[7] else time.mktime((*moment.timetuple()[:8], 0))
            if seconds > 0:
                return seconds
    except (ValueError, OverflowError, OSError):
        pass
    raise InputError(f"{text[:40]!a} is not a time after 1970 of the form YYYYMMDD[HHMM[SS]][Z]")


def _matches(name: str, patterns: str) -> bool:
    """Return whether some pattern in the list matches and no negated one does. Only * and ? are special."""
    escaped = patterns.replace("[", "[[]").split(",")
    hits = [pattern for pattern in escaped if fnmatchcase(name, pattern.removeprefix("!"))]
    return bool(hits) and not any(pattern.startswith("!") for pattern in hits)
