"""From a certificate to the claims of its theorem, and the hints with which Coq proves them."""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from verified.arithmetic.numbers import format_rational, round_down, round_up
from verified.arithmetic.rationals import Objects, Rationals
from verified.certificate.problem_json import RateProblem
from verified.check.claims import Claims
from verified.check.evidence import Evidence, require
from verified.coq.covered import covered_problem, left_out
from verified.coq.dominance import Dominance, Squares, convexity
from verified.coq.ends import LowerEndSearch, OneSweepHint, SpectralHint, WitnessHint, witness_hint
from verified.coq.points import WholePoint, refined, solved_exactly
from verified.coq.stated import StatedProblem, stated_form
from verified.coq.whole_hessian import whole_hessian

_OPTIMUM_DIGITS = 17


@dataclass(frozen=True, eq=False)
class Export:
    """What a folder holds. `remarks` say where the theorem differs from the certificate, or will fail."""

    problem: RateProblem
    optimum: tuple[fmpq, fmpq]
    decrease_at_least: fmpq
    decrease_at_most: fmpq
    left_out: list[str]
    remarks: list[str]
    reference: WholePoint
    convexity: Dominance | Squares | None
    lower_end: OneSweepHint | SpectralHint | None
    upper_end: WitnessHint | None


def export(problem: RateProblem, claims: Claims, evidence: Evidence | None) -> Export:
    """Nothing is audited. Every claim goes to Coq as it stands, but for a lower end out of Coq's reach."""
    stated = stated_form(covered_problem(problem))
    hessian = whole_hessian(stated)
    remarks: list[str] = []

    def placed(reduced: Rationals) -> Objects:
        """With no zero on the diagonal, the coordinates that were set aside cannot move."""
        kept = problem.quadratic.kept
        require(reduced.shape == kept.shape, "the certificate's evidence is not about a problem of this size")
        point = stated.lower.copy()
        point[kept] = reduced.exact()
        return point

    given = stated.lower if evidence is None else placed(evidence.geometry.reference)
    reference = refined(WholePoint.near(stated, hessian, given))
    optimum = _optimum(claims, reference)
    if not reference.encloses(*optimum) and hessian.tolerance == 0:
        reference = _sharpest(reference, optimum)
    if not reference.encloses(*optimum):
        remarks.append("No proof of the optimum's enclosure was found, so expect the build to fail.")

    witness = None
    if claims.decrease_at_most < 1 and evidence is not None and evidence.witness is not None:
        witness = witness_hint(reference.moved_to(placed(evidence.witness.start)))
    least, lower_end = _lower_end(claims, evidence, LowerEndSearch(reference), remarks)
    return Export(
        problem=problem,
        optimum=optimum,
        decrease_at_least=least,
        decrease_at_most=claims.decrease_at_most,
        left_out=left_out(claims),
        remarks=remarks,
        reference=reference,
        convexity=convexity(hessian) if stated.kernel is None else None,
        lower_end=lower_end,
        upper_end=witness,
    )


def _optimum(claims: Claims, reference: WholePoint) -> tuple[fmpq, fmpq]:
    """Where the certificate leaves an end open, the reference supplies one."""
    low, high = claims.optimum
    blur = reference.noise * abs(reference.point).sum()
    if low is None:
        low = round_down(reference.objective - blur - reference.gap, _OPTIMUM_DIGITS)
    if high is None:
        high = round_up(reference.objective + blur, _OPTIMUM_DIGITS)
    return low, high


def _sharpest(reference: WholePoint, optimum: tuple[fmpq, fmpq]) -> WholePoint:
    """Solve for an exact optimizer. Coordinates that rounding keeps just off a bound are put on it first."""
    problem = reference.problem
    reach = (problem.upper - problem.lower) / 2**80
    point = np.where(reference.point - problem.lower <= reach, problem.lower, reference.point)
    point = np.where(problem.upper - point <= reach, problem.upper, point)
    inside = np.flatnonzero((problem.lower < point) & (point < problem.upper))
    exact = solved_exactly(reference.moved_to(point), inside)
    return exact if exact.encloses(*optimum) else reference


def _lower_end(
    claims: Claims, evidence: Evidence | None, search: LowerEndSearch, remarks: list[str]
) -> tuple[fmpq, OneSweepHint | SpectralHint | None]:
    claim = claims.decrease_at_least
    if not claim:
        remarks.append("The certificate has no lower end, so the theorem's is 0.")
        return fmpq(0), None
    spectral = None if evidence is None else evidence.spectral
    if hint := search.hint_for(claim, None if spectral is None else spectral.theta):
        return claim, hint
    if claim > claims.decrease_at_most or not _accounts_for(evidence, claim):
        remarks.append("No proof of the lower end was found, so expect the build to fail.")
        return claim, None
    cause = _why_out_of_reach(evidence, search.reference.problem)
    weaker, weaker_hint = search.strongest() or (fmpq(0), None)
    remarks.append(
        f"The certificate's lower end, {format_rational(claim)}, {cause}. "
        f"The theorem has the weaker lower end {format_rational(weaker)}."
    )
    return weaker, weaker_hint


def _accounts_for(evidence: Evidence | None, claim: fmpq) -> bool:
    """Whether the certificate's own evidence could give this lower end. If not, the claim is not weakened."""
    if evidence is None or evidence.levels or evidence.one_sweep:
        return True
    odds = (1 - claim) / claim
    spectral = evidence.spectral
    if spectral is not None and spectral.mu <= odds * (1 - spectral.theta):
        return True
    return evidence.gauss_seidel is not None and evidence.gauss_seidel <= odds


def _why_out_of_reach(evidence: Evidence | None, problem: StatedProblem) -> str:
    if evidence is not None and evidence.levels:
        return "rests on levels, which are bounds for each range of gaps, and are left out"
    if evidence is not None and (evidence.geometry.duplicates or evidence.geometry.dependent):
        return "rests on groups, which are left out"
    if (problem.lower == problem.upper).any():
        return "rests on setting aside the coordinates that cannot move, which is left out"
    return "needs sharper margins or more digits than the checker in Coq has"
