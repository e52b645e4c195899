"""What a certificate claims about a model, in a caller's numbers. None of it needs the front end."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from verified.api.values import fraction
from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Floats, Rationals
from verified.check.claims import ModelClaims, SelectionClaims, VerdictClaims
from verified.problem.fits.outline import Outline
from verified.report.model_claims import total_range

Pair = tuple[Fraction, Fraction]
Columns = list[int] | list[list[int]] | None


class Verdicts(NamedTuple):
    """The test points, from 0, by whether an exact model predicts as the fitted one does."""

    same: list[int]
    different: list[int]
    undecided: list[int]

    @staticmethod
    def of(claims: VerdictClaims, count: int) -> "Verdicts":
        same = np.flatnonzero(~np.isin(np.arange(count), claims.different + claims.undecided))
        return Verdicts(same.tolist(), list(claims.different), list(claims.undecided))


class SelectedFeatures:
    """What is claimed of a Lasso's columns, counted from 0.

    With several targets, each attribute is a list with an entry for each. For an SVM, each is None.
    """

    _selections: list[tuple[SelectionClaims, int]]  # each with its number of columns
    feature_names: list[str] | None

    def _hold_selections(self, claims: ModelClaims, outline: Outline) -> None:
        pairs = zip(claims.fits, outline.widths, strict=False)
        self._selections = [(fit.selection, width) for fit, width in pairs if fit.selection is not None]
        self.feature_names = list(outline.features) or None

    @property
    def selected(self) -> Columns:
        """The columns that every optimizer has, with a coefficient other than 0."""
        return self._columns(lambda claims, _: claims.selected)

    @property
    def signs(self) -> Columns:
        """The sign, 1 or -1, of each of `selected`."""
        return self._columns(lambda claims, _: np.where(np.isin(claims.selected, claims.positive), 1, -1))

    @property
    def excluded(self) -> Columns:
        """The columns that are 0 in every optimizer."""
        return self._columns(lambda claims, width: np.setdiff1d(np.arange(width), claims.listed))

    @property
    def tied(self) -> Columns:
        """The columns in a proved dependency. One of them may be selected too, but is never excluded."""
        return self._columns(lambda claims, _: claims.tied)

    @property
    def undecided_features(self) -> Columns:
        """The columns that are not proved to be selected, excluded or tied."""
        return self._columns(lambda claims, _: claims.undecided)

    @property
    def spurious(self) -> Columns:
        """The excluded columns that the model has."""
        return self._columns(lambda claims, _: claims.spurious)

    @property
    def missed(self) -> Columns:
        """The selected columns that the model lacks."""
        return self._columns(lambda claims, _: claims.missed)

    @property
    def flipped(self) -> Columns:
        """The selected columns that the model has with the wrong sign."""
        return self._columns(lambda claims, _: claims.flipped)

    @property
    def needed(self) -> list[list[int]] | list[list[list[int]]] | None:
        """Sets of tied columns. Every optimizer has at least one column of each."""
        return _for_each_target([[each.tolist() for each in claims.needed] for claims, _ in self._selections])

    def _columns(self, pick: Callable[[SelectionClaims, int], Any]) -> Columns:
        return _for_each_target([pick(*each).tolist() for each in self._selections])


class ClaimedModel(SelectedFeatures):
    """A certificate's claims about a fitted model, or about one binary problem. Each pair is (low, high).

    >>> from sklearn.svm import SVC
    >>> X, y = [[0], [1], [3], [4]], [0, 0, 1, 1]
    >>> verified.certify_model(SVC().fit(X, y), X, y).certificate.model.same
    [0, 1, 2, 3]
    """

    def __init__(self, claims: ModelClaims, outline: Outline, enclose_scores: Callable[[], Range]) -> None:
        self._hold_selections(claims, outline)
        self._claims = claims
        self._test_count = outline.tests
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
    low, high = total_range(ranges)
    return fraction(low), fraction(high)


def _for_each_target(values: list[Any]) -> Any:
    if not values:
        return None
    return values if len(values) > 1 else values[0]


def _one_or_each(ranges: list[Rationals | None]) -> Pair | list[Pair] | None:
    pairs = [as_pair(each) for each in ranges if each is not None]
    if len(pairs) < len(ranges):
        return None
    return pairs if len(pairs) > 1 else pairs[0]
