"""Where the search for the exact model starts: at the model that the library stored."""

import numpy as np

from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.rationals import Floats, Indices
from verified.arithmetic.sparse import SparseRationals, Table
from verified.check.optimum.space import LinearSpace, Space
from verified.problem.fits.fitted_model import Fit
from verified.problem.fits.tables import on_columns


@np.errstate(all="ignore")
def dual_start(fit: Fit) -> Floats | None:
    """Give each coefficient to its example's row of that sign. A model of weights has none."""
    rows = fit.rows
    solution = fit.solution
    if solution.vectors is not None and not rows.groups:
        return None
    coefficients = solution.coefficients.nearest
    support = solution.support if solution.vectors is None else _nearest_examples(fit, solution.vectors)
    start = np.zeros(len(rows))
    for sign in (-1, 1):
        by_example = np.bincount(support, np.maximum(sign * coefficients, 0), len(fit.examples))
        start = np.where(rows.signs == sign, by_example[rows.examples], start)
    return np.nan_to_num(start)


@np.errstate(all="ignore")
def weight_start(fit: Fit, space: Space) -> Floats | None:
    """Return the model's weights on the space's columns, and then that of a bias if there is one."""
    if not isinstance(space, LinearSpace) or fit.rows.groups:
        return None
    solution = fit.solution
    weights = space.function(
        FLOAT64, solution.support, solution.coefficients, solution.vectors
    ).values.approx()
    bias = fit.objective.bias
    return np.append(weights, nearest_float(solution.intercept / bias)) if bias else weights


def _nearest_examples(fit: Fit, vectors: Table) -> Indices:
    """Match a model file's rounded support vectors to rows of their sign, along one random direction."""
    rows = fit.rows
    columns = fit.examples.used_columns()
    direction = np.random.default_rng(0).normal(size=len(columns))
    places = (_floats(on_columns(fit.examples, columns)) @ direction)[rows.examples]
    own = _floats(on_columns(vectors[fit.solution.support], columns)) @ direction
    apart = 4 * np.abs(places).max() + 1
    places += apart * rows.signs
    own += apart * np.sign(fit.solution.coefficients.nearest)
    order = np.argsort(places)
    midpoints = (places[order][1:] + places[order][:-1]) / 2
    return rows.examples[order[np.searchsorted(midpoints, own)]]


def _floats(table: Table) -> Floats:
    return table.approx() if isinstance(table, SparseRationals) else table.nearest
