"""A certificate of the symbolic results in two coordinates. Their sympy is imported only when needed."""

from typing import Any, cast

from verified.arithmetic.ladder import Mode
from verified.certificate.kinds.kind import Kind, Whereabouts
from verified.certificate.schema import validate
from verified.check.judge import Finding, Status

EXACT_FORMAT = "verified-exact/1"


class ExactKind(Kind):
    def owns(self, format_name: str, problem_kind: object) -> bool:
        return format_name == EXACT_FORMAT

    def read(self, payload: dict[str, Any]) -> tuple[dict[str, str], None]:
        from exact.certificate import SCHEMA

        validate(payload, SCHEMA)
        return payload["claims"], None

    def audit(
        self, payload: dict[str, Any], whereabouts: Whereabouts, mode: Mode
    ) -> tuple[dict[str, str], tuple[Finding, ...]]:
        from exact.certificate import audit_payload

        claims, _ = self.read(payload)
        verdicts = audit_payload(payload)
        return claims, tuple(
            Finding(claim, cast(Status, status), detail) for claim, status, detail in verdicts
        )
