"""Whether each claim of a certificate follows from its evidence."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from flint import fmpq

from verified.arithmetic.ladder import Ladder
from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Indices, Mask, Rationals
from verified.check.checker import Checker
from verified.check.claims import Claims, CountClaim, FitClaims, ModelClaims, SelectionClaims, VerdictClaims
from verified.check.conclusions import Conclusions, conclude, conclude_separable
from verified.check.evidence import Evidence, FitEvidence, require
from verified.check.optimum.exact_model import FitConclusions
from verified.check.optimum.predictions import ModelConclusions, conclude_model, is_small
from verified.check.optimum.reference import checked_indices
from verified.check.optimum.selection import SelectionConclusions, departures, unmet_sets
from verified.check.optimum.signs import stated_signs
from verified.check.runs.count import sweep_count
from verified.problem.fits.fitted_model import FittedModel
from verified.problem.quadratic import Quadratic

Status = Literal["proved", "false", "undecided"]

FIT_RANGES = ("primal_optimum", "excess", "intercept", "distance", "weights", "exact_scores", "model_scores")
_TOO_LITTLE = "the evidence proves less"
# The whole check is run again with more bits while (coordinates)² × (bytes per entry) stays below this.
_MOST_BYTES = 1200**2 * 132


@dataclass(frozen=True)
class Finding:
    """ "false" means that the opposite is proved. "undecided" means that the evidence falls short."""

    claim: str
    status: Status
    detail: str = ""

    @staticmethod
    def of(
        claim: str, proved: bool | Mask, refuted: bool | Mask = False, why: str = _TOO_LITTLE
    ) -> "Finding":
        """A claim of several parts needs all of them proved, and is false if any one is refuted."""
        if np.all(proved):
            return Finding(claim, "proved")
        if np.any(refuted):
            return Finding(claim, "false", "the opposite is proved")
        return Finding(claim, "undecided", why)


def judge(problem: Quadratic | FittedModel, evidence: Any, claims: Any, ladder: Ladder) -> list[Finding]:
    """Return a finding for every claim. Raises EvidenceError on evidence or claims out of range.

    Each attempt has more digits than the one before, and the first that settles the matter is the last.
    """
    if isinstance(problem, FittedModel):
        attempts = _model_attempts(problem, evidence, claims, ladder)
    else:
        attempts = _rate_attempts(problem, evidence, claims, ladder)
    findings: list[Finding] = []
    for findings in attempts:
        statuses = {finding.status for finding in findings}
        if "false" in statuses or "undecided" not in statuses:
            break
    return findings


def _rate_attempts(
    problem: Quadratic, evidence: Evidence | None, claims: Claims, ladder: Ladder
) -> Iterator[list[Finding]]:
    require(
        (evidence is None) == (len(problem) == 0),
        "evidence must be given unless every coordinate is set aside",
    )
    if evidence is None:
        found = conclude_separable(problem)
        yield [*compare(claims, found), *compare_count(claims.count, found)]
        return
    counted: list[Finding] = []
    for first in range(min(len(ladder), 3)):
        if first and len(problem) ** 2 * ladder[first].bytes_per_entry * first**2 > _MOST_BYTES:
            return
        checker = Checker(problem, evidence.geometry, ladder[first:])
        found = conclude(checker.with_order_weights(evidence.order_weights), evidence)
        findings = list(compare(claims, found))
        if not first:  # the limit on following a run holds for the whole audit
            counted = list(compare_count(claims.count, found))
        yield findings + counted
        if all(finding.status == "proved" for finding in findings):
            return


def _model_attempts(
    model: FittedModel, evidence: Sequence[FitEvidence], claims: ModelClaims, ladder: Ladder
) -> Iterator[list[Finding]]:
    yield compare_model(claims, conclude_model(model, evidence, ladder[0]))
    if len(ladder) > 1 and is_small(model, evidence):
        yield compare_model(claims, conclude_model(model, evidence, ladder[1]))


def compare_count(claim: CountClaim | None, found: Conclusions) -> Iterator[Finding]:
    """Follow the run, and yield a finding for each end of the claim."""
    if claim is None:
        return
    proved = sweep_count(found, claim.tolerance, claim.start)
    least, most = proved.at_least, math.inf if proved.at_most is None else proved.at_most
    ends = [("count.at_least", claim.at_least <= least, claim.at_least > most)]
    if claim.at_most is not None:
        ends.append(("count.at_most", claim.at_most >= most, claim.at_most < least))
    for name, holds, refuted in ends:
        yield Finding.of(name, holds, refuted, "following the run proves less")
    if claim.final_after is not None:
        holds = proved.final_after is not None and claim.final_after >= proved.final_after
        yield Finding.of("count.final_after", holds, why="following the run proves less")


def compare(claims: Claims, found: Conclusions) -> Iterator[Finding]:
    """Yield "proved" only for a claim that is no stronger than what was found. The count is judged apart."""
    why = "; ".join(found.unproved[:3]) or _TOO_LITTLE

    def finding(name: str, proved: bool, refuted: bool = False) -> Finding:
        return Finding.of(name, proved, refuted, why)

    def at_least(name: str, claimed: fmpq, least: fmpq | None, most: fmpq | None) -> Finding:
        return finding(name, least is not None and claimed <= least, most is not None and claimed > most)

    def at_most(name: str, claimed: fmpq, least: fmpq | None, most: fmpq | None) -> Finding:
        return finding(name, most is not None and claimed >= most, least is not None and claimed < least)

    zero = fmpq(0)  # a sweep never raises the objective
    least, most = found.decrease_at_least or zero, found.decrease_at_most
    if claims.decrease_at_least is not None:
        yield at_least("decrease_at_least", claims.decrease_at_least, least, most)
    yield at_most("decrease_at_most", claims.decrease_at_most, least, most)
    if claims.optimum[0] is not None:
        yield at_least("optimum[0]", claims.optimum[0], *found.optimum)
    if claims.optimum[1] is not None:
        yield at_most("optimum[1]", claims.optimum[1], *found.optimum)
    for name, bound in claims.bounds.items():
        yield at_least(f"bounds.{name}", bound, found.bounds.get(name), most)

    box = found.problem.stated_box
    fixed = box.bounded & (box.lower.compare(box.upper) == 0)
    yield _on_bound("at_lower", claims.at_lower, found.at_lower, found.at_upper, why)
    yield _on_bound("at_upper", claims.at_upper, found.at_upper | fixed, found.at_lower, why)
    if claims.signs is not None:
        signs = stated_signs(found.problem, found.signs)
        for name, sign in (("positive", 1), ("negative", -1), ("zero", 0)):
            yield _on_bound(f"signs.{name}", getattr(claims.signs, name), signs.where(sign), signs.known, why)
    if claims.gauss_seidel_attained:
        yield finding("gauss_seidel_attained", found.gauss_seidel_attained)

    if (sublevel := claims.sublevel) is not None:
        require(sublevel.gap > 0, "the sublevel's gap must be positive")
        below = found.decrease_below(sublevel.gap) or zero
        yield at_least("sublevel", sublevel.decrease_at_least, below, found.tail_at_most(sublevel.gap))
    require((claims.tail_decrease is None) == (claims.tail_threshold is None), "a tail needs its threshold")
    if claims.tail_decrease is not None and claims.tail_threshold is not None:
        require(claims.tail_threshold > 0, "the tail's threshold must be positive")
        tail = found.decrease_below(claims.tail_threshold) or zero, found.tail_at_most(claims.tail_threshold)
        yield at_least("tail_decrease[0]", claims.tail_decrease[0], *tail)
        yield at_most("tail_decrease[1]", claims.tail_decrease[1], *tail)
    if (budget := claims.budget) is not None:
        sweeps = found.budget(budget.tolerance, budget.start)
        yield finding("budget", sweeps is not None and budget.sweeps >= sweeps)
        if budget.sweeps_99 is not None:
            likely = found.budget_99(budget.tolerance, budget.start)
            yield finding("budget.sweeps_99", likely is not None and budget.sweeps_99 >= likely)


def compare_model(claims: ModelClaims, found: ModelConclusions) -> list[Finding]:
    """Return one finding for each kind of claim, which is the worst over all the fits."""
    require(len(claims.fits) == len(found.fits), "each fit needs its claims")
    findings = [each for pair in zip(claims.fits, found.fits, strict=True) for each in _compare_fit(*pair)]
    findings += _compare_verdicts("predictions", claims.predictions, found.exact_scores, found)
    if claims.nearest is not None:
        findings += _compare_verdicts("nearest", claims.nearest, found.nearest_scores, found)
    if claims.model_right is not None:
        findings.append(_around("model_right", claims.model_right, found.right(found.model_scores)))
    if claims.model_error is not None:
        findings.append(_around("model_error", claims.model_error, found.error(found.model_scores)))
    worst: dict[str, Finding] = {}
    for each in findings:
        so_far = worst.setdefault(each.claim, each)
        if each.status == "false" or so_far.status == "proved":
            worst[each.claim] = each
    return list(worst.values())


def _compare_fit(claims: FitClaims, found: FitConclusions) -> Iterator[Finding]:
    for name in FIT_RANGES:
        if (claimed := getattr(claims, name)) is not None:
            yield _around(name, claimed, getattr(found, name))
    if claims.flat is not None:
        yield _inside("flat", claims.flat, found.flat)
    yield _on_bound("at_lower", claims.at_lower, found.at_lower, found.at_upper)
    yield _on_bound("at_upper", claims.at_upper, found.at_upper, np.zeros_like(found.at_upper))
    require(
        (claims.selection is None) == (found.selection is None), "a Lasso, and only that, has a selection"
    )
    if claims.selection is not None and found.selection is not None:
        yield from _compare_selection(claims.selection, found.selection)


def _compare_selection(claims: SelectionClaims, found: SelectionConclusions) -> Iterator[Finding]:
    count = len(found.model_signs)
    low, high = found.coefficients
    yield _on_bound("selection.positive", claims.positive, found.positive, high <= 0)
    yield _on_bound("selection.negative", claims.negative, found.negative, low >= 0)
    tied = checked_indices(claims.tied, count, "selection.tied")
    checked_indices(claims.undecided, count, "selection.undecided")
    excluded = np.ones(count, dtype=bool)
    excluded[claims.listed] = False
    selected = found.positive | found.negative
    yield Finding.of("selection.excluded", found.excluded[excluded], selected[excluded])
    yield Finding.of("selection.tied", found.tied_among(~excluded)[tied])
    needed = tuple(checked_indices(each, count, "selection.needed") for each in claims.needed)
    yield Finding.of("selection.needed", all(map(found.is_needed, needed)))

    signs = np.zeros(count)
    signs[claims.positive] = 1
    signs[claims.negative] = -1
    following: dict[str, Any] = {
        "chosen": np.count_nonzero(found.model_signs),
        "unmet": unmet_sets(found.model_signs, needed),
        **departures(found.model_signs, signs, excluded),
    }
    for name, value in following.items():
        follows = np.array_equal(getattr(claims, name), value)
        yield Finding.of(
            f"selection.{name}", follows, why="it does not follow from the selection and the model"
        )


def _compare_verdicts(
    name: str, claims: VerdictClaims, scores: Range, found: ModelConclusions
) -> Iterator[Finding]:
    same, different = found.agreement(scores)
    listed = checked_indices(claims.different + claims.undecided, len(same), "different and undecided")
    said_different = listed[: len(claims.different)]
    said_same = np.delete(np.arange(len(same)), listed)
    proved = np.concatenate([same[said_same], different[said_different]])
    refuted = np.concatenate([different[said_same], same[said_different]])
    yield Finding.of(name, proved, refuted)
    if claims.right is not None:
        yield _around(f"{name}.right", claims.right, found.right(scores))
    if claims.error is not None:
        yield _around(f"{name}.error", claims.error, found.error(scores))
    if claims.largest_difference is not None:
        yield _around(
            f"{name}.largest_difference", claims.largest_difference, found.largest_difference(scores)
        )


def _on_bound(
    name: str, claimed: tuple[int, ...] | Indices, proved: Mask, opposite: Mask, why: str = _TOO_LITTLE
) -> Finding:
    rows = checked_indices(claimed, len(proved), name)
    return Finding.of(name, proved[rows], (opposite & ~proved)[rows], why)


def _around(name: str, claimed: Rationals, found: Range | None) -> Finding:
    """The claimed ranges must hold those that were found."""
    require(found is not None, f"this problem has no {name}")
    assert found is not None
    require(claimed.shape == (2, *np.shape(found.low)), f"{name} has the wrong number of entries")
    ends = claimed[:, None] if len(claimed.shape) == 1 else claimed
    known = np.atleast_1d(np.isfinite(found.low) & np.isfinite(found.high))
    low = Rationals(np.where(known, found.low, 0.0))
    high = Rationals(np.where(known, found.high, 0.0))
    holds = (ends[0].compare(low) <= 0) & (ends[1].compare(high) >= 0)
    misses = (ends[0].compare(high) > 0) | (ends[1].compare(low) < 0)
    return Finding.of(name, known & holds, known & misses)


def _inside(name: str, claimed: Rationals, found: Range | None) -> Finding:
    """The claimed interval must be more than a point, and lie in the one that was found."""
    require(claimed.shape == (2,) and claimed[:1].compare(claimed[1:])[0] < 0, f"{name} must be an interval")
    if found is None or not np.isfinite(found).all():
        return Finding.of(name, False)
    low, high = claimed.compare(Rationals(np.array(found)))
    return Finding.of(name, bool(low >= 0 and high <= 0))
