"""The shipped examples, and one frozen file for each format that was ever released."""

from pathlib import Path

import pytest

from tests.support.reference_data import shared_file
from verified.certificate.audit import audit_document
from verified.certificate.document import read_certificate
from verified.certificate.kinds.exact import EXACT_FORMAT
from verified.certificate.kinds.rate import SCHEMAS
from verified.certificate.kinds.whole_model import THIRD_FORMAT
from verified.certificate.trust import AllowedSigners

ROOT = Path(__file__).resolve().parents[1]
FROZEN = ROOT / "tests" / "frozen"
FROZEN_FILES = [*FROZEN.glob("*.json"), *FROZEN.glob("models/whole-*.json")]
FILES = sorted([*(ROOT / "certificates").glob("*.json"), *FROZEN_FILES])


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_the_certificate_is_true_signed_and_trusted(path, monkeypatch):
    document = read_certificate(path)
    if document["payload"]["problem"].get("data", {}).get("dataset", "sonar") != "sonar":
        monkeypatch.setenv("VERIFIED_DATA", str(shared_file("data")))
    verdict = audit_document(
        document, path.parent, signers=AllowedSigners.read(path.parent / "allowed_signers")
    )
    assert (verdict.mathematics, verdict.trust) == ("proved", "trusted"), verdict.detail


def test_each_format_has_a_frozen_certificate():
    formats = {read_certificate(path)["payload"]["format"] for path in FROZEN_FILES}
    assert formats >= {*SCHEMAS, THIRD_FORMAT, EXACT_FORMAT}
