"""The payload of a rate certificate."""

from importlib.resources import files
from typing import Any

from verified.certificate.codec import decode, encode, encode_claims
from verified.certificate.schema import validate
from verified.check.claims import Claims
from verified.check.evidence import Evidence
from verified.errors import InputError

FORMAT = "verified-certificate/1"
EXACT_FORMAT = "verified-exact/1"
SCHEMA = files("verified.certificate") / "certificate-1.schema.json"


def make_payload(
    claims: Claims, problem: dict[str, Any], evidence: Evidence | None, producer: dict[str, str]
) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "claims": encode_claims(claims),
        "problem": problem,
        "evidence": encode(evidence),
        "producer": producer,
    }


def read_payload(payload: dict[str, Any]) -> tuple[Claims, Evidence | None]:
    """Return the claims and the evidence, or raise InputError naming the first field that is out of form."""
    if payload.get("format") != FORMAT:
        raise InputError(
            f"the format {str(payload.get('format'))[:60]!r} is unknown; this version reads {FORMAT!r}"
        )
    validate(payload, SCHEMA)
    return decode(Claims, payload["claims"]), decode(Evidence, payload["evidence"])
