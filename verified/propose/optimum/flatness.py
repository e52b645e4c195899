"""Whether an objective hardly changes over a range of intercepts. It is measured, for a remark."""

import numpy as np

from verified.check.optimum.exact_model import FitConclusions

_HARDLY = 1e-9  # a slope, as a share of the rows' whole cost
_NOTICEABLE = 1e-3  # a range of intercepts, beside a margin of 1


@np.errstate(all="ignore")
def nearly_flat(found: FitConclusions) -> tuple[float, float] | None:
    """Return the range of the score's intercept over which the slope is that small, unless it is just 0."""
    near = found.region
    if near is None or not near.fit.rows.groups or found.flat is not None:
        return None
    rows = near.fit.rows
    kinks = rows.signs * rows.targets.nearest - near.scores[near.space.examples[rows.examples]].approx()
    ends = []
    for group in rows.groups:
        members = group.members[np.argsort(kinks[group.members])]
        costs = rows.costs.nearest[members]
        slopes = np.cumsum(costs) - costs[rows.signs[members] > 0].sum() + float(group.total)
        slack = _HARDLY * costs.sum()
        passing = np.minimum(np.searchsorted(slopes, [-slack, slack]), len(members) - 1)
        ends.append(kinks[members[passing]])
    low, high = np.mean(ends, axis=0)
    return (float(low), float(high)) if high - low > _NOTICEABLE else None
