"""How near two real predictions must be to count as the same."""

import numpy as np

from verified.arithmetic.numbers import to_rational
from verified.arithmetic.rationals import Rationals
from verified.data.arguments import number
from verified.errors import InputError
from verified.problem.fits.prediction_rules import Rule, Value
from verified.wording import Option

_SHARE = 1e-3  # of the targets' standard deviation


@np.errstate(all="ignore")
def with_tolerance(rule: Rule, targets: Rationals, atol: object) -> Rule:
    """Return the rule of a regression with the given tolerance, or the usual one. Others stay as they are."""
    if not isinstance(rule, Value):
        if atol is not None:
            raise InputError(Option("atol"), " applies only to a regression")
        return rule
    if atol is not None:
        if (given := number("atol", atol)) < 0:
            raise InputError("atol must not be negative")
        return Value((given,) * targets.shape[1])
    deviations = np.nan_to_num(targets.nearest.std(axis=0))
    return Value(tuple(to_rational(_SHARE * (deviation or 1.0)) for deviation in deviations))
