"""study.json: what kind of study a folder holds, and which of its files the study may replace."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path

from verified.certificate import strict_json
from verified.errors import InputError
from verified.files import read_at_most, write_atomically

NAME = "study.json"
# A change to the folder's layout needs a new format here, and a reader for this one beside it.
FORMAT = "verified-study/1"

_OWN_FILE = re.compile(r"((certificates|figures|orders)/)?[A-Za-z0-9][A-Za-z0-9._-]*")


@dataclass
class Manifest:
    kind: str
    files: set[str] = field(default_factory=set)


def read_manifest(folder: Path) -> Manifest | None:
    """Return None if the folder has no manifest. Fields that this release does not know are passed over."""
    path = folder / NAME
    if not path.exists() and not path.is_symlink():
        return None
    try:
        stated = strict_json.loads(read_at_most(path, 2**26))
    except InputError:
        stated = None
    match stated:
        case {"format": str(version), "kind": str(kind), "files": list(files)} if version == FORMAT:
            if all(isinstance(name, str) and _OWN_FILE.fullmatch(name) for name in files):
                return Manifest(kind, set(files))
        case {"format": str(version)} if version.startswith("verified-study/") and version != FORMAT:
            raise InputError(f"{folder} is in the format {version[:40]!r}, which needs a later release")
    raise InputError(f"{path} is damaged or is not a study's manifest; move it away, or use another --out")


def write_manifest(folder: Path, manifest: Manifest) -> None:
    stated = {"format": FORMAT, "kind": manifest.kind, "files": sorted(manifest.files)}
    write_atomically(folder / NAME, f"{json.dumps(stated, indent=2)}\n".encode())
