"""Which row of a fit each of its stored support vectors is. A file holds them rounded and unnumbered."""

import numpy as np

from verified.arithmetic.rationals import Floats, Indices
from verified.arithmetic.sparse import SparseRationals, Table
from verified.problem.fits.fitted_model import Fit
from verified.problem.fits.tables import on_columns, used_columns

_PRINTED = 1e-5  # relative; older versions of LIBSVM write few digits


@np.errstate(all="ignore")
def matching_rows(fit: Fit) -> Indices:
    """Return a row of positive cost with the point and the sign of each support vector, or -1."""
    rows = fit.rows
    solution = fit.solution
    if solution.vectors is None:
        places = rows.examples.astype(np.float64)
        own = solution.support.astype(np.float64)
        slack = np.zeros(len(own))
    else:
        by_example, own, slack = _along_one_direction(fit.examples, solution.vectors[solution.support])
        places = by_example[rows.examples]
    own_signs = np.sign(solution.coefficients.nearest) * (1 if fit.model_unit > 0 else -1)
    matches = np.full(len(own), -1)
    has_weight = rows.costs.nonzero()
    for sign in np.unique(rows.signs[has_weight]):
        candidates = np.flatnonzero(has_weight & (rows.signs == sign))
        order = candidates[np.argsort(places[candidates])]
        midpoints = (places[order][1:] + places[order][:-1]) / 2
        nearest = order[np.searchsorted(midpoints, own)]
        matches = np.where((own_signs == sign) & (np.abs(places[nearest] - own) <= slack), nearest, matches)
    return matches


def _along_one_direction(examples: Table, vectors: Table) -> tuple[Floats, Floats, Floats]:
    """Return where both lie along a random direction, and how far rounding may have moved each vector."""
    columns = used_columns([examples, vectors])
    points = _floats(on_columns(examples, columns))
    own = _floats(on_columns(vectors, columns))
    sizes = abs(points).T @ np.ones(len(examples)) / len(examples)
    direction = np.random.default_rng(0).normal(size=len(columns)) / np.where(sizes > 0, sizes, 1.0)
    return points @ direction, own @ direction, _PRINTED * (abs(own) @ np.abs(direction))


def _floats(table: Table) -> Floats:
    return table.approx() if isinstance(table, SparseRationals) else table.nearest
