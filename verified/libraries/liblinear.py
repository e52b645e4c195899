"""What LIBLINEAR solves and stores, in its own programs and inside scikit-learn."""

from collections.abc import Sequence

import numpy as np
from flint import fmpq

from verified.arithmetic.rationals import Rationals
from verified.arithmetic.sparse import Table
from verified.problem.fits.fitted_model import StoredSolution
from verified.problem.fits.prediction_rules import Highest, Rule, Votes
from verified.problem.fits.tasks import Classification


def against_the_rest(C: fmpq, classes: Sequence[int], class_weights: Sequence[fmpq]) -> list[Classification]:
    """Return a task for each of these classes or, of two classes, one task that speaks for the first.

    LIBLINEAR weights both of two classes. Against a rest of several, it weights the one class only.
    """
    if len(classes) == 2:
        first, second = classes
        return [Classification(C, first, second, class_weights[first], class_weights[second])]
    return [Classification(C, each, None, class_weights[each]) for each in classes]


def rule_against_the_rest(scores: int) -> Rule:
    return Votes() if scores == 1 else Highest()


def weight_solutions(weights: Table, intercepts: Sequence[fmpq]) -> list[StoredSolution]:
    """Return a solution for each row of weights."""
    one = Rationals(np.ones(1))
    return [
        StoredSolution(np.array([row]), one, (intercept,), weights)
        for row, intercept in enumerate(intercepts)
    ]
