"""From a problem to an unsigned payload whose claims the checker has proved."""

from dataclasses import dataclass, replace
from typing import Any

from verified.arithmetic.ladder import Ladder, Mode, proving
from verified.arithmetic.numbers import nearest_float
from verified.certificate.payload import make_payload
from verified.certificate.problem_json import RateProblem, Source, encode_problem
from verified.check.claims import Claims
from verified.check.conclusions import conclude, conclude_separable
from verified.check.evidence import Evidence
from verified.check.judge import compare
from verified.problem.threads import tuned_threads
from verified.progress import announce
from verified.propose.claims import rounded_claims
from verified.propose.diagnosis import why_inconclusive
from verified.propose.rates.slowness import SLOW, Slowness, why_slow
from verified.propose.request import Request
from verified.propose.runs.count import claimed_count
from verified.propose.search import search
from verified.version import VERSION


@dataclass(frozen=True, eq=False)
class Proof:
    """`inconclusive` says why no rate was proved and what to try; it is None when there is a rate."""

    problem: RateProblem
    claims: Claims
    evidence: Evidence | None
    inconclusive: str | None
    slowness: Slowness | None = None

    def payload(self, source: Source, embed: bool = False, **remarks: object) -> dict[str, Any]:
        """`remarks` go under `producer`, which no audit checks."""
        note = {} if self.inconclusive is None else {"note": self.inconclusive}
        producer: dict[str, Any] = {"name": "verified", "version": VERSION, **note, **remarks}
        return make_payload(self.claims, encode_problem(self.problem, source, embed), self.evidence, producer)


def prove(problem: RateProblem, request: Request, mode: Mode = "auto") -> Proof:
    """Search for evidence and check it."""
    with proving(mode) as ladder:
        return _prove(problem, request, ladder)


def _prove(problem: RateProblem, request: Request, ladder: Ladder) -> Proof:
    quadratic = problem.quadratic
    request.validate(quadratic)
    evidence, reason, slowness = None, None, None
    if len(quadratic) == 0:
        found = conclude_separable(quadratic)
    else:
        with tuned_threads(quadratic):
            checker, evidence = search(quadratic, request, ladder)
            announce("checking the claims")
            found = conclude(checker, evidence)
            if found.decrease_at_least is None:
                reason = why_inconclusive(checker, request, problem)
            if evidence.witness is not None and nearest_float(found.decrease_at_most) <= SLOW:
                slowness = why_slow(checker, evidence.witness)
    claims = rounded_claims(found, request)
    if unproved := [finding.claim for finding in compare(claims, found) if finding.status != "proved"]:
        raise AssertionError(f"claims were rounded past what is proved: {unproved}")
    if request.count:
        with tuned_threads(quadratic, searching=False):
            claims = replace(claims, count=claimed_count(found, evidence, request, claims.budget))
    return Proof(problem, claims, evidence, reason, slowness)
