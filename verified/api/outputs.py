"""Keeping an output from landing on an input."""

import os
from collections.abc import Iterable
from pathlib import Path

from verified.certificate.keys import default_key_path
from verified.errors import InputError


def refuse_overwriting(output: Path, inputs: Iterable[Path]) -> None:
    """Raise InputError if `output` is, by any name, one of the inputs or the user's default key."""
    key = default_key_path()
    if same_file(output, key) or same_file(output, key.with_suffix(".pub")):
        raise InputError(f"cannot write {output}: it is your signing key")
    if any(same_file(output, each) for each in inputs):
        raise InputError(f"cannot write {output}: it is also an input")


def same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)
