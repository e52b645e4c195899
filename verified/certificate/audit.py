"""The verdict on one certificate. Nothing here or below imports the front end."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, cast

from verified.arithmetic.environment import UnsoundMachine
from verified.arithmetic.ladder import Mode, proving
from verified.certificate.document import SignatureVerdict, check_signature
from verified.certificate.locate import DataUnavailable, stated_problem
from verified.certificate.model_payload import audit_model, is_about_a_model
from verified.certificate.payload import EXACT_FORMAT, read_payload
from verified.certificate.problem_json import Data, RateProblem
from verified.certificate.schema import validate
from verified.certificate.trust import AllowedSigners
from verified.check.judge import Finding, Status, judge
from verified.errors import InputError
from verified.memory import OutOfRoom
from verified.problem.threads import tuned_threads

# "invalid": out of form, or about other data. "unchecked": the data, the memory or sound floats are lacking.
Mathematics = Literal["proved", "false", "undecided", "invalid", "unchecked"]
Trust = Literal["trusted", "untrusted", "not checked"]
Outcome = Literal["accepted", "rejected", "unchecked"]
Locate = Callable[[dict[str, Any], Path | None, Path | Data | None], RateProblem]


@dataclass(frozen=True)
class Audit:
    """Three separate answers: are the claims true, is the signature good, and is its key trusted."""

    mathematics: Mathematics
    detail: str
    findings: tuple[Finding, ...]
    signature: SignatureVerdict
    trust: Trust
    principals: tuple[str, ...] = ()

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
    data: Path | Data | None = None,
    signers: AllowedSigners | None = None,
    mode: Mode = "auto",
    locate: Locate = stated_problem,
) -> Audit:
    """Audit a document from `read_certificate`. Its data come from `data`, itself, their name or `folder`."""
    signature = check_signature(document)
    principals = tuple(signers.principals(signature.public_key)) if signers and signature.public_key else ()
    trust: Trust = "not checked" if signers is None else "trusted" if principals else "untrusted"
    findings: tuple[Finding, ...] = ()
    mathematics: Mathematics
    try:
        findings = tuple(_findings(document["payload"], folder, data, mode, locate))
        mathematics, detail = _summary(findings)
    except (DataUnavailable, OutOfRoom, UnsoundMachine, MemoryError) as error:
        mathematics, detail = "unchecked", str(error) or "the memory ran out"
    except InputError as error:
        mathematics, detail = "invalid", str(error)
    return Audit(mathematics, detail, findings, signature, trust, principals)


def _findings(
    payload: dict[str, Any], folder: Path | None, data: Path | Data | None, mode: Mode, locate: Locate
) -> list[Finding]:
    if payload.get("format") == EXACT_FORMAT:
        from exact.certificate import SCHEMA, audit_payload  # sympy is slow to import

        validate(payload, SCHEMA)
        return [
            Finding(claim, cast(Status, status), detail) for claim, status, detail in audit_payload(payload)
        ]
    with proving(mode) as ladder:
        if is_about_a_model(payload):
            return audit_model(payload, folder, data, ladder)
        claims, evidence = read_payload(payload)
        quadratic = locate(payload["problem"], folder, data).quadratic
        with tuned_threads(quadratic, searching=False):
            return judge(quadratic, evidence, claims, ladder)


def _summary(findings: tuple[Finding, ...]) -> tuple[Mathematics, str]:
    if false := [each.claim for each in findings if each.status == "false"]:
        return "false", f"the opposite of {', '.join(false)} is proved"
    if unproved := [each for each in findings if each.status != "proved"]:
        return (
            "undecided",
            f"could not decide {', '.join(each.claim for each in unproved)}: {unproved[0].detail}",
        )
    return "proved", f"all {len(findings)} claims are proved"
