"""The verdict on one certificate. Nothing here or below imports the front end."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from verified.arithmetic.environment import UnsoundMachine
from verified.arithmetic.ladder import Mode
from verified.certificate.document import SignatureVerdict, check_signature
from verified.certificate.kinds import kind_of
from verified.certificate.kinds.kind import Given, Locate, Whereabouts
from verified.certificate.locate import DataUnavailable, stated_problem
from verified.certificate.trust import AllowedSigners
from verified.check.judge import Finding
from verified.errors import InputError
from verified.memory import OutOfRoom
from verified.wording import Text

# "invalid": out of form, or about other data. "unchecked": the data, the memory or sound floats are lacking.
Mathematics = Literal["proved", "false", "undecided", "invalid", "unchecked"]
Trust = Literal["trusted", "untrusted", "not checked"]
Outcome = Literal["accepted", "rejected", "unchecked"]


@dataclass(frozen=True)
class Audit:
    """Three separate answers: are the claims true, is the signature good, and is its key trusted."""

    mathematics: Mathematics
    detail: Text
    findings: tuple[Finding, ...]
    signature: SignatureVerdict
    trust: Trust
    principals: tuple[str, ...] = ()
    claims: Any = None  # as they were read, if the audit came as far as findings

    @property
    def accepted(self) -> bool:
        return self.mathematics == "proved" and self.signature.status == "valid" and self.trust != "untrusted"

    @property
    def outcome(self) -> Outcome:
        """A bad signature or an unlisted signer rejects a certificate even where its data cannot be had."""
        if self.accepted:
            return "accepted"
        vouched_for = self.signature.status == "valid" and self.trust != "untrusted"
        return "unchecked" if self.mathematics == "unchecked" and vouched_for else "rejected"

    def __bool__(self) -> bool:
        return self.accepted


def audit_document(
    document: dict[str, Any],
    folder: Path | None = None,
    data: Given = None,
    signers: AllowedSigners | None = None,
    mode: Mode = "auto",
    locate: Locate = stated_problem,
) -> Audit:
    """Audit a document from `read_certificate`. Its data come from `data`, itself, their name or `folder`."""
    signature = check_signature(document)
    principals = tuple(signers.principals(signature.public_key)) if signers and signature.public_key else ()
    trust: Trust = "not checked" if signers is None else "trusted" if principals else "untrusted"
    claims = None
    findings: tuple[Finding, ...] = ()
    detail: Text
    mathematics: Mathematics
    try:
        payload = document["payload"]
        claims, findings = kind_of(payload).audit(payload, Whereabouts(folder, data, locate), mode)
        mathematics, detail = _summary(findings)
    except (DataUnavailable, OutOfRoom, UnsoundMachine, MemoryError) as error:
        mathematics, detail = "unchecked", _cause(error)
    except InputError as error:
        mathematics, detail = "invalid", error.message
    return Audit(mathematics, detail, findings, signature, trust, principals, claims)


def _cause(error: Exception) -> Text:
    return error.message if isinstance(error, InputError) else str(error) or "the memory ran out"


def _summary(findings: tuple[Finding, ...]) -> tuple[Mathematics, str]:
    if false := [each.claim for each in findings if each.status == "false"]:
        return "false", f"the opposite of {', '.join(false)} is proved"
    if unproved := [each for each in findings if each.status != "proved"]:
        return (
            "undecided",
            f"could not decide {', '.join(each.claim for each in unproved)}: {unproved[0].detail}",
        )
    return "proved", f"all {len(findings)} claims are proved"
