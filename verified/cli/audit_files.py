"""Finding the certificates in files and folders, and auditing each one, whatever is wrong with it."""

import math
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from verified.arithmetic.ladder import Mode
from verified.certificate import strict_json
from verified.certificate.audit import Audit, Outcome, audit_document
from verified.certificate.document import MalformedCertificate, read_certificate
from verified.certificate.kinds import kind_of
from verified.certificate.sharing import LastKernel
from verified.certificate.text_encoding import to_utf8
from verified.certificate.trust import AllowedSigners
from verified.errors import InputError
from verified.files import read_at_most
from verified.memory import available_cores
from verified.report.description import Description, describe, source_rows
from verified.report.problem import without_embedded_data
from verified.report.rows import Row
from verified.wording import Text
from verified.workers import in_workers

_ESCAPED_ASCII = re.compile(rb"\\u00([4-7][0-9A-Fa-f])")
# Starting a worker takes about as long as auditing this many rows, summed over certificates.
_ROWS_WORTH_A_WORKER = 3000
# A kernel's certificates are split up if they are more than this share of one worker's, to even out the work.
_LARGEST_BATCH = 0.25

_last_kernel = LastKernel()  # used in a worker, whose audits come one call at a time


@dataclass(frozen=True)
class Audited:
    """A file that cannot be read has no verdict, and a payload that is out of form no description."""

    path: Path
    outcome: Outcome
    detail: Text
    verdict: Audit | None = None
    problem: dict[str, Any] | None = None
    claims: dict[str, Any] | None = None
    description: Description | None = None
    data_rows: list[Row] = field(default_factory=list)


def find_certificates(paths: Iterable[Path]) -> tuple[list[Path], list[Path]]:
    """Return the files to audit, and the JSON files in the folders that are something else."""
    certificates: dict[Path, None] = {}
    others: dict[Path, None] = {}
    for path in paths:
        found = [path]
        if os.path.isdir(path):
            files = sorted(_json_files(path))
            others |= dict.fromkeys(filter(_is_other_json, files))
            # A folder without certificates stays in the list, to be reported instead of passing unseen.
            found = [file for file in files if file not in others] or [path]
        certificates |= dict.fromkeys(found)
    return list(certificates), [path for path in others if path not in certificates]


def _json_files(top: Path) -> Iterator[Path]:
    unreadable: list[OSError] = []
    for folder, folders, names in os.walk(top, onerror=unreadable.append):
        folders[:] = [name for name in folders if not name.startswith(".")]
        for name in names:
            path = Path(folder, name)
            # A pipe would never end. A broken link is kept, to be reported.
            if name.lower().endswith(".json") and (os.path.isfile(path) or not os.path.exists(path)):
                yield path
    yield from (Path(error.filename) for error in unreadable)


def _is_other_json(path: Path) -> bool:
    """Return True only for what is plainly no certificate: a damaged one must be rejected, not skipped."""
    if path.name.endswith("certificate.json"):
        return False
    try:
        text = to_utf8(read_at_most(path, strict_json.MAX_BYTES)).strip()
    except (InputError, MemoryError):
        return False
    complete = text[:1] + text[-1:] in (b"{}", b"[]")
    text = _ESCAPED_ASCII.sub(lambda escape: bytes.fromhex(escape[1].decode()), text)
    return complete and not any(word in text for word in (b'"payload"', b'"sshsig"', b"SSH SIGNATURE"))


def audit_files(
    paths: list[Path],
    data: Path | None,
    signers: AllowedSigners | None,
    mode: Mode,
    jobs: int | None,
    announce: Callable[[str], None],
) -> list[Audited]:
    """Return the audits in the order of `paths`, with the verdicts that each file would get alone."""
    batches, jobs = _batches(paths, data, jobs or available_cores())
    done: dict[Path, Audited] = {}
    if jobs > 1:
        announce(f"auditing {len(paths)} certificates")
        ended = in_workers(batches, lambda path: partial(_audit_in_worker, path, data, signers, mode), jobs)
        with closing(ended):
            for path, audited in ended:
                # A worker may have lacked the memory that the others held, so only a verdict is final.
                if (
                    isinstance(audited, Audited)
                    and audited.verdict is not None
                    and audited.verdict.mathematics != "unchecked"
                ):
                    done[path] = audited
                    announce(f"audited {len(done)} of {len(paths)}: {path}")
    last_kernel = LastKernel()
    for path in [*(path for batch in batches for path in batch), *paths]:
        if path not in done:
            announce(
                f"auditing {path}" if len(paths) == 1 else f"auditing {len(done) + 1} of {len(paths)}: {path}"
            )
            done[path] = _audit_file(path, data, signers, mode, last_kernel)
    return [done[path] for path in paths]


def _batches(paths: list[Path], data: Path | None, jobs: int) -> tuple[list[list[Path]], int]:
    """Group the files that seem to share a kernel, largest first, and say how many workers they are worth.

    This decides only the sequence of the work. Streams are left out: they can be read once, and only here.
    """
    if len(paths) == 1 or (data is not None and not _is_plain_file(data)):
        return [], 1
    kernels: dict[tuple[int, str], list[Path]] = {}
    for path in filter(_is_plain_file, paths):
        with suppress(InputError, MemoryError, LookupError, TypeError, ValueError):
            stated = read_certificate(path)["payload"]["problem"]
            kernel = [stated["data"]["sha256"], *(stated.get(name) for name in ("kernel", "bias", "scale"))]
            kernels.setdefault((int(stated["data"]["rows"]), repr(kernel)), []).append(path)
    size = math.ceil(_LARGEST_BATCH * len(paths) / jobs)
    batches = [
        group[first : first + size]
        for _, group in sorted(kernels.items(), reverse=True)
        for first in range(0, len(group), size)
    ]
    rows = sum(rows * len(group) for (rows, _), group in kernels.items())
    return batches, min(jobs, len(batches), rows // _ROWS_WORTH_A_WORKER)


def _is_plain_file(path: Path) -> bool:
    """Whether another process that opens this name gets the same content. /dev/stdin would be its own."""
    own = str(path) == "-" or os.path.abspath(path).startswith(("/dev/std", "/dev/fd/", "/proc/"))
    return os.path.isfile(path) and not own


def _audit_in_worker(path: Path, data: Path | None, signers: AllowedSigners | None, mode: Mode) -> Audited:
    return _audit_file(path, data, signers, mode, _last_kernel)


def _audit_file(
    path: Path, data: Path | None, signers: AllowedSigners | None, mode: Mode, last_kernel: LastKernel
) -> Audited:
    if os.path.isdir(path):
        fault = "holds no certificate" if os.access(path, os.R_OK) else "cannot be read"
        return Audited(path, "unchecked", f"the folder {path} {fault}")
    try:
        document = read_certificate(path)
    except MalformedCertificate as error:
        return Audited(path, "rejected", error.message)
    except InputError as error:
        return Audited(path, "unchecked", error.message)
    try:
        verdict = audit_document(document, path.parent, data, signers, mode, last_kernel.stated_problem)
    except Exception as error:  # a fault that one file sets off must not cost the verdicts on the others
        return Audited(path, "unchecked", f"the audit of {path} failed, which is a bug: {error!r:.200}")
    audited = Audited(path, verdict.outcome, verdict.detail, verdict)
    with suppress(InputError, MemoryError):
        return _described(audited, verdict, document["payload"], data is not None)
    return audited


def _described(audited: Audited, verdict: Audit, payload: dict[str, Any], supplied: bool) -> Audited:
    kind = kind_of(payload)
    # Findings show that the payload is in form; checking embedded data against the schema again is slow.
    claims = verdict.claims if verdict.findings else kind.read(payload)[0]
    stated = payload["problem"]
    return replace(
        audited,
        problem=without_embedded_data(stated),
        claims=payload["claims"],
        description=describe(kind, claims, stated),
        data_rows=source_rows(kind, stated, payload["producer"], supplied),
    )
