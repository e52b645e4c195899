"""A certificate of a rate, in the oldest format that can say it."""

from importlib.resources import files
from typing import Any

from verified.arithmetic.ladder import Ladder
from verified.certificate.codec import decode, encode, encode_claims
from verified.certificate.kinds.kind import DataKind, Whereabouts
from verified.certificate.kinds.whole_model import THIRD_FORMAT
from verified.certificate.problem_json import Data, RateProblem, Source, encode_problem
from verified.certificate.schema import validate
from verified.check.claims import Claims
from verified.check.evidence import Evidence, require
from verified.check.judge import Finding, judge
from verified.errors import InputError
from verified.problem.lasso import LassoProblem
from verified.problem.svm import Svm
from verified.problem.threads import tuned_threads

FORMAT = "verified-certificate/1"
SECOND_FORMAT = "verified-certificate/2"
SCHEMAS = {
    FORMAT: files(__package__) / "certificate-1.schema.json",
    SECOND_FORMAT: files(__package__) / "certificate-2.schema.json",
}
THIRD_PATCH = files(__package__) / "rate-3.schema.json"


class RateKind(DataKind):
    def owns(self, format_name: str, problem_kind: object) -> bool:
        return format_name in SCHEMAS or format_name == THIRD_FORMAT

    def read(self, payload: dict[str, Any]) -> tuple[Claims, Evidence | None]:
        return read_payload(payload)

    def problem(self, stated: dict[str, Any], whereabouts: Whereabouts) -> RateProblem:
        return whereabouts.rate_problem(stated)

    def data(self, problem: RateProblem) -> Data:
        if isinstance(problem, Svm):
            return problem.matrix.examples
        return problem.data if isinstance(problem, LassoProblem) else problem

    def judge(self, problem: RateProblem, evidence: Any, claims: Any, ladder: Ladder) -> list[Finding]:
        with tuned_threads(problem.quadratic, searching=False):
            return judge(problem.quadratic, evidence, claims, ladder)

    def stated(self, problem: RateProblem, source: Source, embed: bool) -> dict[str, Any]:
        return encode_problem(problem, source, embed)

    def payload(
        self, claims: Claims, stated: dict[str, Any], evidence: Evidence | None, producer: dict[str, Any]
    ) -> dict[str, Any]:
        return make_payload(claims, stated, evidence, producer)


def make_payload(
    claims: Claims, problem: dict[str, Any], evidence: Evidence | None, producer: dict[str, Any]
) -> dict[str, Any]:
    """Use the first format whenever it can say everything, so that every release can audit the file."""
    payload = {
        "format": FORMAT,
        "claims": encode_claims(claims),
        "problem": problem,
        "evidence": encode(evidence),
        "producer": producer,
    }
    if _needs_third_format(problem):
        return payload | {"format": THIRD_FORMAT}
    return payload if _fits_first_format(payload) else payload | {"format": SECOND_FORMAT}


def _needs_third_format(problem: dict[str, Any]) -> bool:
    """The claims that it adds are made only of these problems."""
    has_sparse_factor = isinstance(problem["data"].get("embedded", {}).get("factor"), dict)
    return problem["kind"] == "lasso" or "l1" in problem or has_sparse_factor


def _fits_first_format(payload: dict[str, Any]) -> bool:
    problem = payload["problem"]
    if "embedded" in (data := problem["data"]):  # one row shows their form, and all of them take long
        sample = {name: x[:1] if isinstance(x, list) else x for name, x in data["embedded"].items()}
        problem = problem | {"data": data | {"embedded": sample}}
    try:
        validate(payload | {"problem": problem}, SCHEMAS[FORMAT])
    except InputError:
        return False
    return True


def read_payload(payload: dict[str, Any]) -> tuple[Claims, Evidence | None]:
    """Return the claims and the evidence, or raise InputError naming the first field that is out of form."""
    name = str(payload.get("format"))
    if name == THIRD_FORMAT:
        validate(payload, SCHEMAS[SECOND_FORMAT], THIRD_PATCH)
    else:
        require(name in SCHEMAS, f"the format {name[:60]!r} is not that of a rate")
        validate(payload, SCHEMAS[name])
    return decode(Claims, payload["claims"]), decode(Evidence, payload["evidence"])
