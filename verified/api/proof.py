"""From a problem of any kind to claims that the checker has proved."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from verified.arithmetic.ladder import Ladder, Mode, proving
from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.rationals import Mask, Rationals
from verified.certificate.kinds import BINARY_MODEL, RATE, WHOLE_MODEL
from verified.certificate.kinds.binary_model import BinaryModel
from verified.certificate.kinds.kind import DataKind
from verified.certificate.problem_json import RateProblem, Source
from verified.check.claims import Claims, ModelClaims
from verified.check.conclusions import conclude, conclude_separable
from verified.check.evidence import Evidence, FitEvidence
from verified.check.judge import Finding, compare, compare_model
from verified.check.optimum.predictions import ModelConclusions
from verified.check.optimum.selection import stored_coefficients
from verified.problem.fits.fitted_model import FittedModel
from verified.problem.threads import one_thread, threads_for, tuned_threads
from verified.progress import announce
from verified.propose.diagnosis import why_inconclusive
from verified.propose.model_claims import binary_model_claims, unlike_its_library, whole_model_claims
from verified.propose.optimum.exact_model import search_dual_point, search_model
from verified.propose.rate_claims import rounded_claims
from verified.propose.rates.slowness import SLOW, Slowness, why_slow
from verified.propose.request import Request
from verified.propose.runs.count import claimed_count
from verified.propose.search import search
from verified.report.model_claims import no_rate
from verified.version import VERSION
from verified.wording import Text, with_flags


@dataclass(frozen=True, eq=False)
class Proof:
    """`inconclusive` says why no rate was proved and what to try. It is None when there is a rate."""

    kind: DataKind
    problem: Any
    claims: Any
    evidence: Any
    inconclusive: Text | None

    def payload(self, source: Source, embed: bool = False, **remarks: object) -> dict[str, Any]:
        """`remarks` go under `producer`, which no audit checks."""
        note = {} if self.inconclusive is None else {"note": with_flags(self.inconclusive)}
        producer: dict[str, Any] = {"name": "verified", "version": VERSION, **note, **remarks}
        stated = self.kind.stated(self.problem, source, embed)
        return self.kind.payload(self.claims, stated, self.evidence, producer)


@dataclass(frozen=True, eq=False)
class RateProof(Proof):
    problem: RateProblem
    claims: Claims
    evidence: Evidence | None
    slowness: Slowness | None = None


@dataclass(frozen=True, eq=False)
class ModelProof(Proof):
    """`withheld` marks the test points of which nothing is claimed because their library rounds otherwise."""

    problem: FittedModel
    claims: ModelClaims
    evidence: tuple[FitEvidence, ...]
    found: ModelConclusions
    withheld: Mask


def prove(problem: RateProblem, request: Request, mode: Mode = "auto") -> RateProof:
    """Search for evidence of a rate, and check it."""
    with proving(mode) as ladder:
        return _prove_rate(problem, request, ladder)


def prove_model(model: FittedModel, predicted: Rationals | None = None, mode: Mode = "auto") -> ModelProof:
    """`predicted` is what the model's library answered at the test points."""
    selected = [int(stored_coefficients(fit).nonzero().sum()) for fit in model.fits if model.selects]
    with proving(mode) as ladder, threads_for(max(selected, default=0)):
        evidence, found = search_model(model, ladder)
        announce("checking the claims")
        withheld = unlike_its_library(found, predicted)
        claims = whole_model_claims(found, withheld)
        _require_proved(compare_model(claims, found))
    return ModelProof(WHOLE_MODEL, model, claims, evidence, no_rate(model.fits[0].objective), found, withheld)


def prove_binary_model(model: BinaryModel, mode: Mode = "auto") -> Proof:
    with proving(mode) as ladder, one_thread():
        evidence, found = search_dual_point(model, ladder)
        claims = binary_model_claims(found)
        _require_proved(compare_model(claims, found))
    return Proof(BINARY_MODEL, model, claims, evidence, no_rate(model.fits[0].objective))


def _prove_rate(problem: RateProblem, request: Request, ladder: Ladder) -> RateProof:
    quadratic = problem.quadratic
    request.validate(quadratic)
    evidence = None
    reason = None
    slowness = None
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
    _require_proved(compare(claims, found))
    if request.count:
        with tuned_threads(quadratic, searching=False):
            claims = replace(claims, count=claimed_count(found, evidence, request, claims.budget))
    return RateProof(RATE, problem, claims, evidence, reason, slowness)


def _require_proved(findings: Iterable[Finding]) -> None:
    if unproved := [finding.claim for finding in findings if finding.status != "proved"]:
        raise AssertionError(f"claims were rounded past what is proved: {unproved}")
