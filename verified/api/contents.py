"""What a certificate of any kind holds in memory, whether it was made here or read from a file."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from verified.certificate.kinds import kind_of
from verified.certificate.kinds.kind import DataKind, Given
from verified.certificate.numbering import recorded_rows
from verified.report.description import Description, describe, source_rows
from verified.report.rows import Row, Section
from verified.wording import Text


@dataclass(frozen=True, eq=False)
class Contents:
    """A certificate made here has its `problem` and its `data`. A loaded one has its `folder` instead.

    `stated` gives the payload's `problem`. `data_rows` says where the data are, if more is known than that.
    """

    kind: DataKind
    claims: Any
    evidence: Any
    note: Text | None
    document: Callable[[], dict[str, Any]]
    stated: Callable[[], dict[str, Any]]
    data_rows: list[Row] | None = None
    remarks: Callable[[], list[Section]] = list
    problem: Any = None
    name: str | None = None
    rows: tuple[int, ...] | None = None
    data: Given = None
    folder: Path | None = None
    inputs: tuple[Path, ...] = ()

    @staticmethod
    def read(document: dict[str, Any], folder: Path) -> "Contents":
        """Read a certificate about data. Raises InputError on a payload that is out of form."""
        payload = document["payload"]
        kind = kind_of(payload)
        assert isinstance(kind, DataKind)
        claims, evidence = kind.read(payload)
        stated = payload["problem"]
        describe(kind, claims, stated)  # what cannot be put in words is refused now
        file = stated["data"].get("file")
        return Contents(
            kind=kind,
            claims=claims,
            evidence=evidence,
            note=payload["producer"].get("note"),
            document=lambda: document,
            stated=lambda: stated,
            data_rows=source_rows(kind, stated, payload["producer"], supplied=False),
            name=stated["data"].get("dataset") or file,
            rows=recorded_rows(payload),
            folder=folder,
            inputs=() if file is None else (folder / file,),
        )

    @property
    def made_here(self) -> bool:
        return self.folder is None

    def description(self) -> Description:
        """A stranger's note is not shown."""
        return describe(self.kind, self.claims, self.stated(), self.note if self.made_here else None)

    def sections(self, proved: bool = True, heading: str = "Proved") -> list[Section]:
        """Return the report, with this heading over the claims."""
        data_rows = self.data_rows or source_rows(self.kind, self.stated(), {}, supplied=True)
        return [*self.description().sections(data_rows, proved, heading), *self.remarks()]

    def settled(self) -> "Contents":
        """Sign now, so that no private key is pickled, and leave the matrices behind."""
        return replace(
            self,
            document=partial(dict, self.document()),
            stated=partial(dict, self.stated()),
            remarks=partial(list, self.remarks()),
            problem=None,
            data=self.data if isinstance(self.data, Path | None) else replace(self.data),
        )
