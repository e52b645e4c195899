"""Which row of the user's data each coordinate of a certificate is. No claim depends on it."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from verified.certificate.locate import beside
from verified.certificate.problem_json import decode_source
from verified.data.files import examples_by_sheet
from verified.data.limits import MAX_ROWS
from verified.errors import InputError


def recorded_rows(payload: dict[str, Any]) -> tuple[int, ...] | None:
    """Return the rows by the signer's unchecked list of those left out, if there is one."""
    if not (left_out := set(payload["producer"].get("rows_left_out", ()))):
        return None
    count = payload["problem"]["data"]["rows"]
    return tuple(row for row in range(min(count, MAX_ROWS) + len(left_out)) if row not in left_out)[:count]


def file_rows(stated: dict[str, Any], folder: Path | None, given: object) -> tuple[int, ...] | None:
    """Return the rows, from the data file if its reading can leave some out. None if it cannot be had.

    Only a file that has the stated digest, when read as the certificate says, is believed.
    """
    described, recorded = stated["data"], stated["data"].get("reading", {})
    leaves_out = len(recorded.get("classes", ())) == 2 or recorded.get("drop_incomplete")
    if "file" not in described or not leaves_out or stated["kind"] == "lasso":  # its coordinates are columns
        return tuple(range(min(described["rows"], MAX_ROWS)))
    for path in [given, None] if isinstance(given, Path) else [None]:
        with suppress(InputError):
            file = path or beside(folder, described["file"])
            for loaded in examples_by_sheet(file, decode_source(stated).reading):
                if loaded.examples.digest == described["sha256"]:
                    return loaded.rows
    return None
