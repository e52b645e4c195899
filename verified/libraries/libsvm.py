"""What LIBSVM solves and stores, in its own programs and inside scikit-learn."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
from flint import fmpq

from verified.arithmetic.rationals import Indices, Rationals
from verified.arithmetic.sparse import Table
from verified.problem.fits.fitted_model import StoredSolution
from verified.problem.fits.tasks import Classification


def pairs_of_classes(C: fmpq, classes: Sequence[int], class_weights: Sequence[fmpq]) -> list[Classification]:
    """Return a task for each pair of these classes. It speaks for the one that comes first."""
    return [
        Classification(C, first, second, class_weights[first], class_weights[second])
        for first, second in combinations(classes, 2)
    ]


def support_solutions(
    counts: Sequence[int], table: Rationals, intercepts: Sequence[fmpq], support: Indices | Table
) -> list[StoredSolution]:
    """Unpack the table of coefficients, where each class has so many support vectors.

    `support` gives them as rows of the examples, or as points of their own.
    """
    solutions = []
    for (vectors, coefficients), intercept in zip(_pair_coefficients(counts, table), intercepts, strict=True):
        if isinstance(support, np.ndarray):
            solutions.append(StoredSolution(support[vectors], coefficients, (intercept,)))
        else:
            solutions.append(StoredSolution(vectors, coefficients, (intercept,), support))
    return solutions


def _pair_coefficients(counts: Sequence[int], table: Rationals) -> Iterator[tuple[Indices, Rationals]]:
    starts = np.cumsum([0, *counts])
    for first, second in combinations(range(len(counts)), 2):
        vectors = np.r_[starts[first] : starts[first + 1], starts[second] : starts[second + 1]]
        lines = np.repeat([second - 1, first], [counts[first], counts[second]])
        coefficients = table[lines, vectors]
        used = coefficients.nonzero()
        yield vectors[used], coefficients[used]
