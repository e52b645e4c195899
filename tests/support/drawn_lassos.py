"""Lassos as exact statements, and data for them that are drawn at random."""

import numpy as np
from flint import fmpq

from verified.arithmetic.numbers import to_rational
from verified.arithmetic.rationals import Rationals
from verified.libraries.liblinear import weight_solutions
from verified.problem.fits.fitted_model import Fit, FittedModel, Objective
from verified.problem.fits.penalty import Penalty
from verified.problem.fits.prediction_rules import Value
from verified.problem.fits.tables import held
from verified.problem.fits.tasks import LeastSquares
from verified.problem.losses import SQUARED
from verified.problem.svm import Kernel


def largest_alpha(X, y):
    """Return the least alpha at which a Lasso with an intercept selects nothing."""
    return float(np.abs(X.T @ (y - y.mean())).max() / len(y))


def correlated(rng, rows, columns, neighbours=0.9):
    """Each column is mostly the one before it. Twenty of them make the target, with noise."""
    X = rng.standard_normal((columns, rows))
    for column in range(1, columns):
        X[column] = neighbours * X[column - 1] + np.sqrt(1 - neighbours**2) * X[column]
    true = rng.choice(columns, min(20, columns), replace=False)
    return np.ascontiguousarray(X.T), rng.standard_normal(len(true)) @ X[true] + rng.standard_normal(rows)


def stated_lasso(
    X, y, alpha, l1_ratio=1, positive=False, intercept=True, weights=None, test=None, stored=None
):
    def table(values):
        return None if values is None else held(Rationals.of(np.array(values, dtype=float)))

    def column(values):
        return None if values is None else Rationals.of(np.array(values, dtype=float)[:, None])

    penalty = Penalty(to_rational(alpha), to_rational(l1_ratio), positive)
    objective = Objective(
        LeastSquares(), Kernel("linear"), SQUARED, free_intercept=intercept, penalty=penalty
    )
    stored = np.zeros(np.shape(X)[1]) if stored is None else stored
    (solution,) = weight_solutions(table([stored]), [fmpq(int(intercept), 4)])
    fit = Fit(objective, solution, table(X), column(y), column(weights), table(test))
    return FittedModel((fit,), Value((fmpq(1, 2),)))


def small_lasso(random):
    """Small whole numbers, with copies, dummies and constant columns. Rows of zeros may make them sparse."""
    rows = random.integers(3, 9)
    columns = list(random.integers(-3, 4, (random.integers(1, 4), rows + 3)))
    for kind in random.choice(["copy", "mean", "dummies", "constant", "none"], 2):
        if kind == "copy":
            columns.append(columns[0] * random.choice([1, 1, -1, 2]) + random.choice([0, 0, 5]))
        elif kind == "mean":
            columns.append((columns[0] + columns[-1]) / 2)
        elif kind == "dummies":
            levels = random.choice([2, 4])
            columns.extend(3 * np.eye(levels)[:, random.integers(0, levels, rows + 3)])
        elif kind == "constant":
            columns.append(np.full(rows + 3, random.integers(0, 2)))
    points = np.array(columns, dtype=float).T
    X = points[:rows]
    y = X @ random.integers(-1, 3, len(columns)) + random.integers(-8, 9, rows) / 4
    test = points[rows:]
    test[0] += random.integers(0, 2, len(columns))
    weights = np.append(1, random.integers(0, 4, rows - 1))
    alpha = random.choice([0, 0.125, 0.3, 1, 2])
    if random.random() < 0.1:
        X = np.vstack([X, np.zeros((50 * rows, len(columns)))])
        y = np.pad(y, (0, 50 * rows))
        weights = np.pad(weights, (0, 50 * rows), constant_values=1)
        alpha /= 64
    return stated_lasso(
        X,
        y,
        alpha,
        l1_ratio=random.choice([1, 1, 1, 1, 0.5, 0]),
        positive=bool(random.random() < 0.3),
        intercept=bool(random.random() < 0.8),
        weights=weights if random.random() < 0.4 else None,
        test=test if random.random() < 0.6 else None,
        stored=random.integers(-1, 3, len(columns)) * (random.random(len(columns)) < 0.6),
    )
