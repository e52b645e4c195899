"""Columns that tie the coordinates together: equalities, and the features of a linear model.

Each has a multiplier as an unknown of its own. A weight is then never summed from the coordinates, which
would cancel all its digits in a large column.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import issparse

from verified.arithmetic.rationals import Floats, Indices
from verified.propose.solver.matrix import EPSILON


@dataclass(frozen=True, eq=False)
class Coupling:
    """The term Σⱼ (image + Uᵀd)ⱼ² / (2·penalties[j]). A penalty of 0 makes that entry an equality.

    `columns` is U, dense or sparse. An equality's column holds ones, on rows that no other equality has.
    `noise` estimates the error of `image`.
    """

    columns: Any
    penalties: Floats
    image: Floats
    noise: Floats

    @property
    def width(self) -> int:
        return len(self.penalties)

    @cached_property
    def sizes(self) -> Floats:
        """The largest size of an entry in each column."""
        return largest_entries(self.columns)

    @cached_property
    def equalities(self) -> list[tuple[int, Indices]]:
        """The number of each equality's column, and its rows."""
        numbers = np.flatnonzero(self.penalties == 0).tolist()
        return [(number, np.flatnonzero(dense(self.columns[:, [number]]))) for number in numbers]

    def imbalance(self, offset: Floats, multipliers: Floats) -> Floats:
        """Return what is 0 once the equalities hold and the multipliers are right."""
        if not self.width:
            return self.image
        return np.asarray(self.image + self.columns.T @ offset - self.penalties * multipliers)

    def imbalance_noise(self, offset: Floats) -> Floats:
        """Estimate the rounding error of an equality's imbalance, for each column."""
        return np.asarray(self.noise + EPSILON * (np.abs(self.image) + np.abs(offset).sum()))

    def part(self, rows: Indices, offset: Floats) -> Coupling:
        """Return the coupling among these rows, with the others held at the offset."""
        if not self.width:
            return self
        held = offset.copy()
        held[rows] = 0.0
        image = self.image + self.columns.T @ held
        return Coupling(self.columns[rows], self.penalties, image, self.imbalance_noise(held))


UNCOUPLED = Coupling(np.zeros((0, 0)), np.zeros(0), np.zeros(0), np.zeros(0))


def dense(matrix: Any) -> Floats:
    return np.asarray(matrix.toarray() if issparse(matrix) else matrix)


def largest_entries(columns: Any) -> Floats:
    if issparse(columns):
        largest = np.zeros(columns.shape[1])
        np.maximum.at(largest, columns.indices, np.abs(columns.data))
        return largest
    return np.asarray(np.maximum(columns.max(axis=0, initial=0.0), -columns.min(axis=0, initial=0.0)))
