"""What LIBSVM solves and stores, in its own programs and inside scikit-learn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from flint import fmpq

from verified.arithmetic.numbers import nearest_float, to_rational
from verified.arithmetic.rationals import Floats, Indices, Rationals
from verified.arithmetic.sparse import Table
from verified.errors import InputError
from verified.libraries.float_scores import float_scores
from verified.problem.fits.fitted_model import Fit, Objective, StoredSolution
from verified.problem.fits.tasks import Classification, NuClassification, NuRegression


@dataclass(frozen=True, eq=False)
class SupportTable:
    """The rows that are support vectors, of which each class has so many, and a line for each other class.

    Without classes, there is one count and one line.
    """

    rows: Indices
    counts: list[int]
    coefficients: Floats


def pairs_of_classes(C: fmpq, classes: Sequence[int], class_weights: Sequence[fmpq]) -> list[Classification]:
    """Return a task for each pair of these classes. It speaks for the one that comes first."""
    return [
        Classification(C, first, second, class_weights[first], class_weights[second])
        for first, second in combinations(classes, 2)
    ]


def nu_pairs_of_classes(nu: fmpq, classes: Sequence[int]) -> list[NuClassification]:
    """With ν, the solver ignores class weights."""
    return [NuClassification(nu, first, second) for first, second in combinations(classes, 2)]


def support_solutions(
    counts: Sequence[int], table: Rationals, intercepts: Sequence[fmpq], support: Indices | Table
) -> list[StoredSolution]:
    """Unpack a table like that of `SupportTable`. `support` has rows of the examples, or its own points."""
    solutions = []
    for (lines, vectors), intercept in zip(_cells(counts), intercepts, strict=True):
        coefficients = table[lines, vectors]
        used = coefficients.nonzero()
        if isinstance(support, np.ndarray):
            solutions.append(StoredSolution(support[vectors[used]], coefficients[used], (intercept,)))
        else:
            solutions.append(StoredSolution(vectors[used], coefficients[used], (intercept,), support))
    return solutions


def support_table(solutions: Sequence[StoredSolution], classes: Indices, count: int) -> SupportTable:
    """Pack solutions on rows of the examples, which have `classes` below `count`."""
    rows = np.unique(np.concatenate([solution.support for solution in solutions]))
    rows = rows[np.argsort(classes[rows], kind="stable")]
    counts = np.bincount(classes[rows], minlength=count).tolist()
    table = np.zeros((max(count - 1, 1), len(rows)))
    for (lines, vectors), solution in zip(_cells(counts), solutions, strict=True):
        by_example = np.bincount(solution.support, solution.coefficients.nearest, len(classes))
        table[lines, vectors] = by_example[rows[vectors]]
    return SupportTable(rows, counts, table)


def stored_fit(
    objective: Objective,
    solution: StoredSolution,
    examples: Table,
    targets: Rationals,
    weights: Rationals | None,
    test: Table | None,
) -> Fit:
    """Return the fit. With ν it has two intercepts, of which the library keeps only the mean."""
    if not isinstance(objective.task, NuClassification | NuRegression):
        return Fit(objective, solution, examples, targets, weights, test)
    (mean,) = solution.intercepts
    fit = Fit(objective, replace(solution, intercepts=(mean - 1, mean + 1)), examples, targets, weights, test)
    if isinstance(objective.task, NuClassification):
        margin = _margin(fit)
        intercepts = margin * (mean - 1), margin * (mean + 1)
    else:
        tube = _best_tube(replace(fit, test=None))
        intercepts = mean + tube, mean - tube
    return replace(fit, solution=replace(solution, intercepts=intercepts))


def _cells(counts: Sequence[int]) -> list[tuple[Indices, Indices]]:
    """Return, for each score, the lines and the columns of its coefficients."""
    starts = np.cumsum([0, *counts])
    if len(counts) == 1:
        return [(np.zeros(counts[0], dtype=np.intp), np.arange(counts[0]))]
    cells = []
    for first, second in combinations(range(len(counts)), 2):
        vectors = np.r_[starts[first] : starts[first + 1], starts[second] : starts[second + 1]]
        cells.append((np.repeat([second - 1, first], [counts[first], counts[second]]), vectors))
    return cells


def _margin(fit: Fit) -> fmpq:
    """Return the ρ by which the solver divided its z. A rough fit's can be negative."""
    solution = fit.solution
    coefficients = solution.coefficients.nearest
    if solution.vectors is None:
        signs = np.bincount(fit.rows.examples, fit.rows.signs, len(fit.examples))[solution.support]
        total = np.abs(coefficients).sum() * (-1 if coefficients @ signs < 0 else 1)
    else:  # a file lists the vectors of the first class, for which its score speaks, first
        total = np.abs(coefficients).sum() * (-1 if len(coefficients) and coefficients[0] < 0 else 1)
    if not 0 < abs(total) < np.inf:
        raise InputError("the model has no support vectors, or their coefficients overflow")
    return to_rational(nearest_float(2 * fit.rows.groups[0].total) / total)


def _best_tube(fit: Fit) -> fmpq:
    """Return the ε that suits the model best: the residual that a share ν of the cost lies beyond."""
    residuals = np.abs(fit.targets[:, fit.objective.output].nearest - float_scores(fit))
    order = np.argsort(-residuals)
    beyond = np.cumsum(fit.rows.costs.nearest[order])
    place = int(np.searchsorted(beyond, nearest_float(2 * fit.rows.groups[0].total)))
    return to_rational(np.nan_to_num(residuals[order[min(place, len(order) - 1)]]))
