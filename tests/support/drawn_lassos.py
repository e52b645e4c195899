"""Data for a Lasso, drawn at random."""

import numpy as np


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
