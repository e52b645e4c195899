"""The general form that every SVM takes (docs/theory/optimum.md, "Fitted SVMs")."""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from verified.arithmetic.rationals import Floats, Indices, Rationals


@dataclass(frozen=True, eq=False)
class InterceptGroup:
    """Rows that share a free intercept b. It adds total·b to the objective, so that Σyₖzₖ = total."""

    members: Indices
    total: fmpq


@dataclass(frozen=True, eq=False)
class Rows:
    """The terms Cₖ·ℓ(hₖ) of an objective, where hₖ = signs[k]·(score at examples[k]) - targets[k].

    An example may have several rows. The groups, if there are any, hold each row exactly once.
    """

    examples: Indices
    signs: Floats
    targets: Rationals
    costs: Rationals
    groups: tuple[InterceptGroup, ...] = ()

    def __len__(self) -> int:
        return len(self.examples)

    @property
    def group_numbers(self) -> Indices:
        """Each row's group."""
        numbers = np.zeros(len(self), dtype=np.intp)
        for number, group in enumerate(self.groups):
            numbers[group.members] = number
        return numbers
