"""The count to claim, with room for an auditor whose machine rounds differently."""

from verified.arithmetic.ladder import ladder_for
from verified.check.checker import Checker
from verified.check.claims import BudgetClaim, CountClaim
from verified.check.conclusions import Conclusions, conclude
from verified.check.evidence import Evidence
from verified.check.runs.count import Bracket, sweep_count
from verified.check.runs.work_limit import MOST_WORK
from verified.propose.request import Request

# The bounds on rounding differ by a few percent between machines. A claim holds with each this much larger,
_ROOM = 3.0
# and with this much work, since an auditor's steps need not be the same.
_WORK = MOST_WORK / 2
_BUDGET_ROOM = 100  # an upper end that rests on rates gains one part in this many


def claimed_count(
    found: Conclusions, evidence: Evidence | None, request: Request, budget: BudgetClaim | None
) -> CountClaim:
    """Return a claim that is no stronger than the checker's bracket, and no weaker than the budget."""
    brackets, usual = [sweep_count(found, request.tolerance, request.start, _ROOM, _WORK)], ladder_for("auto")
    if evidence is not None and found.reference is not None and found.reference.ladder != usual:
        # A claim that only Arb can follow would be undecided in an audit with the default arithmetic.
        again = conclude(Checker(found.problem, evidence.geometry, usual), evidence)
        brackets.append(sweep_count(again, request.tolerance, request.start, _ROOM, _WORK))
    ends = [_with_room(bracket, len(found.rates)) for bracket in brackets]
    at_most = None if None in ends else max(end for end in ends if end is not None)
    if budget is not None:
        at_most = min(budget.sweeps, at_most) if at_most is not None else budget.sweeps
    at_least = min(bracket.at_least for bracket in brackets)
    finals = [bracket.final_after for bracket in brackets]
    final_after = None if None in finals else max(final for final in finals if final is not None)
    return CountClaim(request.tolerance, at_least, at_most, request.start, final_after)


def _with_room(bracket: Bracket, levels: int) -> int | None:
    """A count from the levels rounds up once in each of them."""
    if bracket.followed or bracket.at_most is None:
        return bracket.at_most
    return bracket.at_most + bracket.at_most // _BUDGET_ROOM + levels + 1
