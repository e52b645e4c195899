"""From a proof of any kind to a signed certificate, for the commands and for Python alike."""

from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from verified.api.contents import Contents
from verified.api.proof import Proof
from verified.api.values import FilePath
from verified.certificate.document import seal
from verified.certificate.keys import Signer, load_signer
from verified.certificate.problem_json import Source
from verified.errors import InputError
from verified.report.printable import tell
from verified.wording import with_keywords

MOST_EMBEDDED = 10_000_000  # numbers that are spelled out; with many more, no audit would read the file


def issue(
    proof: Proof,
    signer: Signer,
    source: Source,
    embed: bool,
    rows: tuple[int, ...] | None = None,
    inputs: Iterable[Path | None] = (),
) -> Contents:
    """`rows` places the examples in the user's data. No output may replace one of the `inputs`."""
    remarks = {}
    can_be_read_again = source.file is not None and not embed
    if rows is not None and not can_be_read_again and (left_out := _gaps(rows)):
        remarks["rows_left_out"] = left_out

    # Both are made on first use, since writing out the data can take longer than the proof.
    @cache
    def document() -> dict[str, Any]:
        return seal(proof.payload(source, embed, **remarks), signer)

    @cache
    def stated() -> dict[str, Any]:
        return proof.kind.stated(proof.problem, source, embed=False)

    return Contents(
        kind=proof.kind,
        claims=proof.claims,
        evidence=proof.evidence,
        note=proof.inconclusive,
        document=document,
        stated=stated,
        problem=proof.problem,
        rows=rows,
        data=proof.kind.data(proof.problem),
        inputs=tuple(filter(None, (signer.path, *inputs))),
    )


def check_embedding(numbers: int) -> None:
    """Refuse, before the long work, to spell out more than an audit reads."""
    if numbers > MOST_EMBEDDED:
        raise InputError(
            f"{numbers:,} numbers are too many to embed in a certificate (the limit is {MOST_EMBEDDED:,}); "
            "keep the data in a file of their own"
        )


def signer_for(key: FilePath | None, passphrase: str | None) -> Signer:
    """Return the key at this path, or the default one. A key that is made now is announced."""
    signer = load_signer(None if key is None else Path(key), passphrase)
    if signer.notice:
        tell(f"verified: {with_keywords(signer.notice)}")
    return signer


def _gaps(rows: Sequence[int]) -> list[int]:
    """Rows after the last one kept change no number, so they are not listed."""
    return [] if rows[-1] < len(rows) else sorted(set(range(rows[-1])) - set(rows))
