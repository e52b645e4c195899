"""Finished cells on disk: a signed certificate, and beside it a record of what no certificate holds."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path

from verified.certificate import strict_json
from verified.certificate.document import (
    canonical_bytes,
    check_signature,
    read_certificate,
    seal,
    write_certificate,
)
from verified.certificate.keys import Signer
from verified.certificate.kinds.rate import read_payload
from verified.errors import InputError
from verified.files import read_at_most, write_atomically
from verified.studies.cell import Cell, Solved
from verified.studies.folder import CERTIFICATES, RECORDS


@dataclass(frozen=True)
class Store:
    folder: Path
    signer: Signer

    def name(self, cell: Cell) -> str:
        return cell.file_name(self.signer.public_key)

    def save(self, cell: Cell, solved: Solved) -> None:
        """Sign and write. The record comes first: it marks the certificate as the study's."""
        certificate, record = self._paths(cell)
        for path in (certificate, record):
            if path.is_symlink():
                raise InputError(f"{path} is a link, which the study did not make; move it away")
        stated = {
            "payload_sha256": _digest(solved.payload),
            "seconds": f"{solved.seconds:.3f}",
            "measured_sweeps": solved.sweeps,
            "note": solved.note,
        }
        write_atomically(record, f"{json.dumps(stated, indent=2)}\n".encode())
        write_certificate(certificate, seal(solved.payload, self.signer))

    def load(self, cell: Cell) -> Solved | None:
        """Return the cell only if it is whole, states exactly this problem and bears this key's signature."""
        certificate, record = self._paths(cell)
        if not (certificate.is_file() and record.is_file()):
            return None
        try:
            document = read_certificate(certificate)
            payload = document["payload"]
            read_payload(payload)
            if (
                check_signature(document).public_key != self.signer.public_key
                or payload["problem"] != cell.job.stated
            ):
                return None
            match strict_json.loads(read_at_most(record, 2**20)):
                case {
                    "payload_sha256": digest,
                    "seconds": str(seconds),
                    "measured_sweeps": int() | None as sweeps,
                    "note": str(note),
                } if digest == _digest(payload):
                    return Solved(payload, note, float(seconds), sweeps)
        except ValueError:
            pass
        return None

    def _paths(self, cell: Cell) -> tuple[Path, Path]:
        name = self.name(cell)
        return self.folder / CERTIFICATES / name, self.folder / RECORDS / name


def _digest(payload: object) -> str:
    return hashlib.sha256(canonical_bytes(payload)).hexdigest()
