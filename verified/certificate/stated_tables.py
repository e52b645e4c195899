"""The tables of a model's certificate: each is embedded, or is found by its digest."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from verified.arithmetic.sparse import Table
from verified.certificate.locate import DataUnavailable, beside
from verified.certificate.packing import pack_table, table_digest, unpack_table
from verified.check.evidence import EvidenceError, require
from verified.data.digest_mismatch import largest_difference
from verified.data.files import read_rows
from verified.data.indexed import file_targets, indexed_features
from verified.data.messages import Fixable
from verified.data.options import ReadOptions, Targets
from verified.errors import InputError
from verified.problem.fits.tables import held
from verified.problem.fits.tasks import TASKS

_MOST_PACKED = 12_000_000  # numbers, which take up to 16 characters each with their columns
AS_IT_SAW_THEM = (
    ". A model from Python is audited in Python, on the floats that its estimator saw, after any pipeline: "
    "verified.load(path).audit((pipeline[:-1].transform(X), y))"
)


@dataclass(frozen=True, eq=False)
class SuppliedTables:
    """Tables that an auditor holds: the examples, their targets if they have any, and then any others."""

    tables: tuple[Table, ...]


def encode_tables(tables: Sequence[Table], left_out: Collection[Table]) -> list[dict[str, Any]]:
    """Embed the tables that are not left out, the smallest first, while an audit can read the file."""
    entries: dict[Table, dict[str, Any]] = {
        table: {"sha256": table_digest(table), "shape": list(table.shape)} for table in tables
    }
    room = _MOST_PACKED
    for table in sorted(tables, key=lambda each: each.stored):
        if table not in left_out and table.stored <= room:
            entries[table]["embedded"] = pack_table(table)
            room -= table.stored
    return list(entries.values())


def stated_tables(stated: dict[str, Any], folder: Path | None, given: object) -> list[Table]:
    """Return tables that have the stated digests and shapes. No path outside `folder` is opened unasked."""
    entries = stated["tables"]
    known: dict[str, Table] = {}
    for entry in entries:
        if "embedded" in entry:
            table = unpack_table(entry["embedded"], tuple(entry["shape"]))
            require(table_digest(table) == entry["sha256"], "an embedded table does not have its digest")
            known[entry["sha256"]] = table
    if given is not None or any("embedded" not in entry for entry in entries):
        hint = "" if "file" in stated["data"] else AS_IT_SAW_THEM
        try:
            outside = [held(table) for table in _outside_tables(stated, folder, given)]
        except Fixable as error:  # an audit takes no reading flags
            raise DataUnavailable(error.without_advice().message, hint) from None
        except InputError as error:
            raise DataUnavailable(error.message, hint) from None
        digests = [table_digest(table) for table in outside]
        known = dict(zip(digests, outside, strict=True)) | known
        is_whole = all(entry["sha256"] in known for entry in entries)
        is_ours = is_whole and _play_their_parts(stated, digests)
        if not is_ours:
            own = known.get(numbered_entry(entries, stated["fits"][0]["examples"])["sha256"])
            cause = largest_difference(own, outside[0]) if outside else ""
            raise EvidenceError(f"the data do not have the digest that the certificate states{cause}{hint}")
    tables = [known[entry["sha256"]] for entry in entries]
    for table, entry in zip(tables, entries, strict=True):
        require(list(table.shape) == entry["shape"], "a table does not have its stated shape")
    return tables


def _play_their_parts(stated: dict[str, Any], digests: list[str]) -> bool:
    """Return whether the fits learn from these tables and no others, and each of them has a use.

    The first is the first fit's examples. If it reads targets, they are the second.
    """
    fits = stated["fits"]

    def in_use(part: str, users: list[dict[str, Any]]) -> list[str]:
        return [numbered_entry(stated["tables"], fit[part])["sha256"] for fit in users if part in fit]

    examples = in_use("examples", fits)
    targets = in_use("targets", [fit for fit in fits if TASKS[fit["task"]["name"]].supervised])
    leading = examples[:1] + targets[:1]
    further = set(digests[len(leading) :])
    others = in_use("test", fits) + in_use("weights", fits) + in_use("truth", [stated])
    others += in_use("vectors", [fit["solution"] for fit in fits])
    return (
        digests[: len(leading)] == leading
        and all(set(part[1:]) <= further | set(part[:1]) for part in (examples, targets))
        and further <= {*examples, *targets, *others}
    )


def numbered_entry(tables: list[Any], number: int) -> Any:
    require(number < len(tables), f"there is no table {number}")
    return tables[number]


def _outside_tables(stated: dict[str, Any], folder: Path | None, given: object) -> Iterator[Table]:
    if isinstance(given, SuppliedTables):
        yield from given.tables
        return
    if not isinstance(given, Path | None):
        raise DataUnavailable("give a whole model's data as a file, or in Python as (X, y)")
    if given is None and "file" not in stated["data"]:
        raise DataUnavailable("the certificate does not hold its data")
    first = stated["fits"][0]
    precomputed = first["kernel"]["name"] == "precomputed"
    targets: Targets = "classes" if stated["classes"] else "numbers"
    if not TASKS[first["task"]["name"]].supervised:
        targets = "none"
    reading = ReadOptions(**stated["data"].get("reading", {}), kernel_matrix=precomputed, targets=targets)
    rows = read_rows(given or beside(folder, stated["data"].get("file")), reading)
    yield indexed_features(rows, reading, [])
    if targets != "none":
        yield file_targets(rows, targets, stated["classes"])
