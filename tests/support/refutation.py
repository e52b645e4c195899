"""Attempts to refute each claim of a proof with the exact oracle, on the problem as it was stated."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import permutations, product
from random import Random

from flint import fmpq

from exact.elimination import Vector, is_semidefinite
from exact.oracle import ExactProblem
from tests.support.drawn import Case
from tests.support.lemmas import is_definite, level_matrix
from tests.support.rational import fraction, fractions, vector
from tests.support.starts import clipped, some_point
from verified.check.claims import BudgetClaim, Claims, CountClaim, SignsClaim
from verified.check.evidence import Evidence, Witness

MOST_SWEEPS = 150  # exact iterates grow by some digits with each sweep
MOST_BITS = 10_000  # of an iterate; with longer ones a single budget can take minutes
MOST_SHUFFLED = 5  # coordinates, whose 120 orders can all be swept


def false_claims(case: Case, claims: Claims, evidence: Evidence | None, random: Random) -> list[str]:
    """Return the names of the claims that the oracle contradicts.

    A claim about all starts is tried on random ones and on the witnesses' trajectories.
    """
    witnesses = (
        [] if evidence is None else [each for each in (evidence.witness, evidence.tail_witness) if each]
    )
    verdicts = [*_optimum(case, claims), *_ceilings(case, claims, witnesses)]
    if case.problem.order == "shuffled":
        verdicts += _mean_guarantees(case, claims, witnesses, random)
    else:
        verdicts += [*_guarantees(case, claims, witnesses, random), *_spectral_matrix(case, claims, evidence)]
    if claims.budget is not None:
        verdicts.append(("budget", budget_holds(case, claims.budget, random) is not False))
    if claims.signs is not None:
        verdicts += _signs(case.stated, claims.signs)
    if claims.count is not None:
        verdicts += _count(case, claims.count)
    return sorted({name for name, holds in verdicts if not holds})


def budget_holds(case: Case, budget: BudgetClaim, random: Random) -> bool | None:
    """Sweep exactly. None means that the budget is longer than the oracle can follow, or is a mean."""
    if case.problem.order == "shuffled":
        return None
    stated = case.stated
    x = clipped(stated, [Fraction(0)] * stated.size) if budget.start is None else vector(budget.start)
    goal = stated.gap(x) * fraction(budget.tolerance)
    for _ in range(min(budget.sweeps, MOST_SWEEPS)):
        x = _swept(case, x, random)
        if stated.gap(x) <= goal:
            return True
        if max(each.denominator.bit_length() for each in x) > MOST_BITS:
            return None
    return False if budget.sweeps <= MOST_SWEEPS else None


def _swept(case: Case, start: Vector, random: Random) -> Vector:
    order = random.sample(case.order, len(case.order)) if case.problem.order == "any" else case.order
    return case.stated.sweep(start, order)


def _optimum(case: Case, claims: Claims) -> Iterator[tuple[str, bool]]:
    stated, (low, high) = case.stated, claims.optimum
    yield "optimum[0]", low is None or fraction(low) <= stated.optimum
    yield "optimum[1]", high is None or fraction(high) >= stated.optimum
    for name, claimed, bounds in (
        ("at_lower", claims.at_lower, stated.lower),
        ("at_upper", claims.at_upper, stated.upper),
    ):
        for i in claimed:
            fixed = stated.lower[i] is not None and stated.lower[i] == stated.upper[i]
            yield name, fixed or (stated.margins[i] > 0 and stated.optimizer[i] == bounds[i])
    if claims.gauss_seidel_attained:
        reduced = case.reduced
        inside = all(
            x not in ends for x, *ends in zip(reduced.optimizer, reduced.lower, reduced.upper, strict=True)
        )
        on_kink = any(l1 and not x for l1, x in zip(reduced.l1, reduced.optimizer, strict=True))
        unclipped = (inside and not on_kink) or set(reduced.lower + reduced.upper) == {None}
        yield "gauss_seidel_attained", unclipped and is_definite(fractions(reduced.Q))


def optimal_vertices(problem: ExactProblem) -> tuple[Vector, ...]:
    """Return the vertices of the optimal set, with each open side closed well beyond one optimizer."""
    far = 1000 * (1 + max(map(abs, problem.optimizer)))
    lower = [-far if end is None else end for end in problem.lower]
    upper = [far if end is None else end for end in problem.upper]
    return ExactProblem(problem.Q, problem.a, lower, upper, problem.l1).optimizers


def sign(value: Fraction) -> int:
    return (value > 0) - (value < 0)


def _signs(problem: ExactProblem, claim: SignsClaim) -> Iterator[tuple[str, bool]]:
    for vertex in optimal_vertices(problem):
        for name, wanted in (("positive", 1), ("negative", -1), ("zero", 0)):
            yield f"signs.{name}", all(sign(vertex[i]) == wanted for i in getattr(claim, name))


def _count(case: Case, claim: CountClaim) -> Iterator[tuple[str, bool]]:
    """Sweep exactly, for as long as the oracle can."""
    stated = case.stated
    x = clipped(stated, [Fraction(0)] * stated.size) if claim.start is None else vector(claim.start)
    goal = stated.gap(x) * fraction(claim.tolerance)
    watched = [i for i in range(stated.size) if stated.l1[i] or 0 in (stated.lower[i], stated.upper[i])]
    for sweeps in range(MOST_SWEEPS):
        reached = stated.gap(x) <= goal
        yield "count.at_least", not reached or sweeps >= claim.at_least
        yield "count.at_most", reached or claim.at_most is None or sweeps < claim.at_most
        later = stated.sweep(x, case.order)
        if claim.final_after is not None and sweeps >= claim.final_after:
            yield "count.final_after", all(sign(x[i]) == sign(later[i]) for i in watched)
        if later == x or max(each.denominator.bit_length() for each in later) > MOST_BITS:
            return
        x = later


def _limited(claims: Claims) -> list[tuple[str, fmpq | None, fmpq | None]]:
    """Return the name of each guarantee, the largest gap that it covers, and its decrease."""
    limited: list[tuple[str, fmpq | None, fmpq | None]] = [
        ("decrease_at_least", None, claims.decrease_at_least)
    ]
    limited += [(f"bounds.{name}", None, bound) for name, bound in claims.bounds.items()]
    if claims.sublevel is not None:
        limited.append(("sublevel", claims.sublevel.gap, claims.sublevel.decrease_at_least))
    if claims.tail_decrease is not None:
        limited.append(("tail_decrease[0]", claims.tail_threshold, claims.tail_decrease[0]))
    return limited


def _mean_guarantees(
    case: Case, claims: Claims, witnesses: list[Witness], random: Random
) -> Iterator[tuple[str, bool]]:
    stated = case.stated
    starts = [case.lifted(vector(witness.start)) for witness in witnesses] + [some_point(stated, random)]
    for start in starts if stated.size <= MOST_SHUFFLED else ():
        ends = [stated.gap(stated.sweep(start, order)) for order in permutations(range(stated.size))]
        before, after = stated.gap(start), sum(ends) / len(ends)
        for name, limit, decrease in _limited(claims):
            if decrease is not None and (limit is None or before <= fraction(limit)):
                yield name, before - after >= fraction(decrease) * before


def _guarantees(
    case: Case, claims: Claims, witnesses: list[Witness], random: Random
) -> Iterator[tuple[str, bool]]:
    limited = _limited(claims)
    starts = [case.lifted(vector(witness.start)) for witness in witnesses]
    for start in starts + [some_point(case.stated, random) for _ in range(12)]:
        gap = case.stated.gap(start)
        for _ in range(4):
            start = _swept(case, start, random)
            before, gap = gap, case.stated.gap(start)
            for name, limit, decrease in limited:
                if decrease is not None and (limit is None or before <= fraction(limit)):
                    yield name, before - gap >= fraction(decrease) * before


def _ceilings(case: Case, claims: Claims, witnesses: list[Witness]) -> Iterator[tuple[str, bool]]:
    starts = [case.lifted(vector(witness.start)) for witness in witnesses]
    seen = [(case.stated.gap(x), case.stated.decrease_fraction(x, case.order)) for x in starts]

    def least(limit: Fraction | None) -> Fraction:
        shares = [share for gap, share in seen if share is not None and (limit is None or gap <= limit)]
        return min(shares, default=Fraction(1))

    # A shuffled witness bounds the decrease of every order, so the file's order tests it too.
    ceiling = fraction(claims.decrease_at_most)
    yield "decrease_at_most", least(None) <= ceiling if ceiling else has_rising_ray(case.reduced)
    if claims.tail_decrease is not None:
        yield "tail_decrease[1]", least(fraction(claims.tail_threshold)) <= fraction(claims.tail_decrease[1])


def has_rising_ray(problem: ExactProblem) -> bool:
    """Decide whether f rises along some ray of the box on which Q vanishes: whether no rate holds everywhere.

    Among the directions d of the open sides, ½dᵀQd + aᵀd falls without limit exactly if there is one.
    Each choice of a side for the kinks is a box quadratic.
    """
    if any(problem.l1):
        return any(map(has_rising_ray, _pieces(problem)))
    lower, upper = ([None if end is None else 0 for end in ends] for ends in (problem.lower, problem.upper))
    try:
        return not ExactProblem(problem.Q, [-each for each in problem.a], lower, upper).optimizer
    except ValueError:
        return True


def _pieces(problem: ExactProblem) -> Iterator[ExactProblem]:
    """Yield problems whose open sides and slopes far out are together those of one with kinks."""
    for signs in product(*((-1, 1) if l1 else (0,) for l1 in problem.l1)):
        lower = [
            0 if side > 0 or end is not None else None for side, end in zip(signs, problem.lower, strict=True)
        ]
        upper = [
            0 if side < 0 or end is not None else None for side, end in zip(signs, problem.upper, strict=True)
        ]
        a = [each - side * l1 for each, side, l1 in zip(problem.a, signs, problem.l1, strict=True)]
        yield ExactProblem(problem.Q, a, lower, upper)


def _spectral_matrix(case: Case, claims: Claims, evidence: Evidence | None) -> Iterator[tuple[str, bool]]:
    """Sampled starts miss a slightly optimistic bound; the lemma's own matrix does not."""
    level = None if evidence is None else evidence.spectral
    if level is not None and "spectral" in claims.bounds and not (level.eta or level.growth_share):
        within = claims.bounds["spectral"] <= (1 - level.theta) / (1 - level.theta + level.mu)
        yield "bounds.spectral", within and is_semidefinite(level_matrix(case.reduced, level))
