"""Labelled examples and the digest of their canonical content."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from verified.arithmetic.rationals import Rationals
from verified.errors import InputError


@dataclass(frozen=True, eq=False)
class Examples:
    """One row of exact features, and one label of +1 or -1, for each example."""

    features: Rationals
    labels: NDArray[np.int8]

    def __post_init__(self) -> None:
        if len(self.features.shape) != 2 or len(self.features) == 0:
            raise InputError("the features must be a table with at least one row")
        if self.labels.shape != (len(self.features),) or not np.isin(self.labels, (-1, 1)).all():
            raise InputError(f"each of the {len(self.features)} examples needs one label, +1 or -1")

    @cached_property
    def compact(self) -> Examples:
        """The same examples without all-zero columns, on which no kernel depends."""
        used = self.features.nonzero().any(axis=0)
        return self if used.all() else Examples(self.features[:, used], self.labels)

    @cached_property
    def digest(self) -> str:
        """The SHA-256 of the canonical content (docs/format.md, "Digests").

        It is the same whichever class is called positive, as the dual problem is.
        """
        digest = hashlib.sha256()
        for label, row in zip(self.labels * self.labels[0], self.features.row_texts(), strict=True):
            digest.update(" ".join([str(label), *row]).encode() + b"\n")
        return digest.hexdigest()

    @cached_property
    def scaled(self) -> Examples:
        """The examples with each column mapped exactly onto [-1, 1]; a constant column becomes 0."""
        columns = self.features.exact().T.copy()
        for column in columns:
            low, high = min(column), max(column)
            column[:] = fmpq(0) if low == high else (column - low) * (2 / (high - low)) - 1
        return Examples(Rationals.of_fractions(columns.T.copy()), self.labels).compact
