"""The sentence with which a study's report opens."""

from collections import Counter
from collections.abc import Iterable, Sequence

from verified.arithmetic.numbers import round_down
from verified.data.messages import counted, in_a_sentence
from verified.report.numerals import lower_bound
from verified.studies.results.order_ranking import Ranking
from verified.studies.results.row import CellResult

_DIGITS = 3  # as in the tables


def study_opening(rows: Sequence[CellResult], rankings: Iterable[Ranking]) -> str:
    """Say how many cells have a rate, and how much the order matters or else how slow a sweep can be."""
    finding = _gain_by_order(rankings) or _least_rate(rows)
    return f"{_tally(rows)}; {finding}." if finding else f"{_tally(rows)}."


def _tally(rows: Sequence[CellResult]) -> str:
    counts = Counter(row.status for row in rows)
    tally = f"A rate is proved in {counts['proved']:,} of {counted(len(rows), 'cell')}"
    others = [f"{counts[status]:,} {status}" for status in ("inconclusive", "failed") if counts[status]]
    return f"{tally} ({in_a_sentence(others)})" if others else tally


def _gain_by_order(rankings: Iterable[Ranking]) -> str | None:
    gains = []
    for ranking in rankings:
        bounds = [row.at_least for row in ranking.rows if row.at_least]
        if len(bounds) > 1:
            gains.append(max(bounds) / min(bounds))
    if not gains:
        return None
    gain = lower_bound(round_down(max(gains), _DIGITS))
    return f"the best order's bound is up to about {gain} times the worst order's"


def _least_rate(rows: Sequence[CellResult]) -> str | None:
    bounds = [row.at_least for row in rows if row.at_least]
    if not bounds:
        return None
    share = lower_bound(round_down(min(bounds), _DIGITS))
    sweep = "on average a sweep" if rows[0].expected else "every sweep"
    return f"there {sweep} removes at least {share} of the gap to the optimum"
