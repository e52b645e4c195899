"""What is proved of the features that a Lasso selects."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Floats, Indices, Mask, Rationals, Signs
from verified.problem.fits.fitted_model import Fit


@dataclass(frozen=True, eq=False)
class SelectionConclusions:
    """`coefficients` hold every optimizer. Each of `ties` is the support of a null vector of the columns.

    In each set of `needed`, every optimizer has a coefficient that is not 0. `model_signs` are exact.
    """

    coefficients: Range
    ties: tuple[Indices, ...]
    needed: tuple[Indices, ...]
    model_signs: Signs

    @property
    def positive(self) -> Mask:
        return self.coefficients.low > 0

    @property
    def negative(self) -> Mask:
        return self.coefficients.high < 0

    @property
    def excluded(self) -> Mask:
        return (self.coefficients.low >= 0) & (self.coefficients.high <= 0)

    def is_needed(self, columns: Indices) -> bool:
        """Return whether these hold a selected column or a needed set. More digits may make a set smaller."""
        low, high = self.coefficients.at(columns)
        given = set(columns.tolist())
        within = (each <= given for column in given for each in self._needed_by_first.get(column, ()))
        return bool(np.any((low > 0) | (high < 0))) or any(within)

    @cached_property
    def _needed_by_first(self) -> dict[int, list[set[int]]]:
        by_first: dict[int, list[set[int]]] = {}
        for each in self.needed:
            by_first.setdefault(int(each[0]), []).append(set(each.tolist()))
        return by_first

    def tied_among(self, candidates: Mask) -> Mask:
        """Return the columns in a null vector that has no other columns than these."""
        tied = np.zeros(len(candidates), dtype=bool)
        for members in self.ties:
            tied[members] |= candidates[members].all()
        return tied


def stored_coefficients(fit: Fit) -> Rationals:
    assert fit.solution.vectors is not None
    return fit.solution.vectors[fit.solution.support].dense()[0]


def departures(model_signs: Signs, signs: Floats, excluded: Mask) -> dict[str, Indices]:
    """Return the columns at which a model departs from a selection. `signs` is 0 where none is known."""
    return {
        "spurious": np.flatnonzero(excluded & (model_signs != 0)),
        "missed": np.flatnonzero((signs != 0) & (model_signs == 0)),
        "flipped": np.flatnonzero(signs * model_signs < 0),
    }


def unmet_sets(model_signs: Signs, needed: tuple[Indices, ...]) -> Indices:
    """Return the numbers of the sets of which the model has no column."""
    return np.flatnonzero([not model_signs[members].any() for members in needed])
