"""What a certificate claims about a model, in a caller's numbers. None of it needs the front end."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from verified.api.values import fraction
from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Floats, Rationals
from verified.check.claims import ModelClaims, VerdictClaims

Pair = tuple[Fraction, Fraction]


class Verdicts(NamedTuple):
    """The test points, from 0, by whether an exact model predicts as the fitted one does."""

    same: list[int]
    different: list[int]
    undecided: list[int]

    @staticmethod
    def of(claims: VerdictClaims, count: int) -> "Verdicts":
        same = np.flatnonzero(~np.isin(np.arange(count), claims.different + claims.undecided))
        return Verdicts(same.tolist(), list(claims.different), list(claims.undecided))


class ClaimedModel:
    """A certificate's claims about a fitted model, or about one binary problem. Each pair is (low, high).

    >>> from sklearn.svm import SVC
    >>> X, y = [[0], [1], [3], [4]], [0, 0, 1, 1]
    >>> verified.certify_model(SVC().fit(X, y), X, y).certificate.model.same
    [0, 1, 2, 3]
    """

    def __init__(self, claims: ModelClaims, test_count: int, enclose_scores: Callable[[], Range]) -> None:
        self._claims = claims
        self._test_count = test_count
        self._enclose_scores = enclose_scores

    @property
    def excess(self) -> Pair:
        """The model's primal objective less the optimum, summed over its problems."""
        return summed(each.excess for each in self._claims.fits)

    @property
    def exact_intercept(self) -> Pair | list[Pair] | None:
        """Holds every optimal intercept. With several binary problems, it is a list."""
        return _one_or_each([each.intercept for each in self._claims.fits])

    @property
    def distance(self) -> Pair | list[Pair] | None:
        """From the model's weights to the exact ones, for the linear kernel. It too may be a list."""
        return _one_or_each([each.distance for each in self._claims.fits])

    @property
    def exact_scores(self) -> tuple[Floats, Floats]:
        """The exact model's decision values. A whole model's are enclosed again, which needs its data."""
        listed = self._claims.fits[0].exact_scores
        return as_decision_values(self._enclose_scores()) if listed is None else Range.around(listed)

    @property
    def same(self) -> list[int]:
        """The test points, from 0, where every exact model predicts as this one does."""
        return Verdicts.of(self._claims.predictions, self._test_count).same

    @property
    def different(self) -> list[int]:
        """The test points where none does."""
        return list(self._claims.predictions.different)

    @property
    def undecided(self) -> list[int]:
        """The test points of which neither is claimed."""
        return list(self._claims.predictions.undecided)

    @property
    def nearest(self) -> Verdicts:
        """The same three lists, against the optimum whose intercepts are nearest to the model's."""
        return Verdicts.of(self._claims.nearest or self._claims.predictions, self._test_count)

    @property
    def largest_difference(self) -> Pair | None:
        """In a regression, the greatest distance between a prediction and the nearest exact model's."""
        ends = (self._claims.nearest or self._claims.predictions).largest_difference
        return None if ends is None else as_pair(ends)


def as_decision_values(scores: Range) -> Range:
    """One score for each point is a vector, as in scikit-learn."""
    return scores if scores.low.shape[1] > 1 else Range(scores.low[:, 0], scores.high[:, 0])


def as_pair(ends: Rationals) -> Pair:
    low, high = ends.exact()
    return fraction(low), fraction(high)


def summed(ranges: Iterable[Rationals]) -> Pair:
    lows, highs = zip(*map(as_pair, ranges), strict=True)
    return sum(lows, Fraction()), sum(highs, Fraction())


def _one_or_each(ranges: list[Rationals | None]) -> Pair | list[Pair] | None:
    pairs = [as_pair(each) for each in ranges if each is not None]
    if len(pairs) < len(ranges):
        return None
    return pairs if len(pairs) > 1 else pairs[0]
