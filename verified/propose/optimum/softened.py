"""A factor with a column that dwarfs the rest, such as an identifier among the features.

Such a column makes H so stiff along one direction that rounding hides all the others. Shrunk to a size
that is still stiff, it leaves nearly the same optimal face and the same slow directions, within reach
of floats. And the smaller H lies below the true one, so a form that is definite with it is definite.
"""

from dataclasses import replace

import numpy as np

from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.rationals import Floats, Indices, Rationals
from verified.arithmetic.sparse import SparseRationals, Table
from verified.problem.gram import FactorGram
from verified.problem.hessian import Hessian
from verified.problem.quadratic import Quadratic
from verified.propose.solver.hessian import FactoredFloats, FloatHessian
from verified.propose.solver.matrix import GroupTerms, Solve

# A column this many times the others acts as a constraint, to six digits, and leaves floats ten more.
_STIFF = 1e3
# The float solver needs more room. The first multiple leaves its face a few steps off; the second is safer.
SOLVER_STIFFNESSES = (30.0, 3.0)
# Shrinking pays only for a column that is this many times larger still.
_WORTHWHILE = 10


def column_sizes(features: Table) -> Floats:
    """Return the root mean square of each column."""
    if isinstance(features, SparseRationals):
        squares = np.bincount(features.columns, features.values.nearest**2, features.width)
    else:
        squares = np.einsum("ij,ij->j", features.nearest, features.nearest)
    return np.sqrt(squares / len(features))


def column_shares(problem: Quadratic, stiffness: float) -> Floats | None:
    """Return what each column of the factor is to be multiplied by, or None if none dwarfs the rest."""
    gram, box = problem.hessian.gram, problem.box
    if not isinstance(gram, FactorGram) or gram.width < 2 or problem.hessian.matrix_free:
        return None
    sizes = column_sizes(gram.features)
    if not (sizes.any() and np.isfinite(sizes).all()):
        return None
    # The curvature that the linear term or the ridge amounts to; for an SVM it is about 1/C.
    sides = np.where(box.bounded, box.upper.nearest - box.lower.nearest, np.inf)
    curvature = np.median(np.abs(problem.linear.nearest) / sides + problem.hessian.ridge.nearest)
    limit = stiffness * max(np.sqrt(curvature), np.quantile(sizes[sizes > 0], 0.25, method="lower"))
    return limit / np.maximum(sizes, limit) if sizes.max() > _WORTHWHILE * limit else None


def softened_problem(problem: Quadratic, shares: Floats) -> Quadratic:
    gram = problem.hessian.gram
    assert isinstance(gram, FactorGram)
    softer = FactorGram(Rationals(gram.features.dense().nearest * shares), gram.signs)
    return replace(problem, hessian=Hessian(softer, problem.hessian.ridge))


class SoftenedFloats(FactoredFloats):
    """Multiplies by the true H, and solves with the softened one."""

    def __init__(self, factor: Floats, extra: Floats, shares: Floats | float = 1.0) -> None:
        super().__init__(factor, extra)
        self.softer = FactoredFloats(factor * shares, extra)

    def solver(
        self, curvature: float, diagonal: Floats, keep: Indices, groups: GroupTerms = ()
    ) -> Solve | None:
        return self.softer.solver(curvature, diagonal, keep, groups)


def softened_floats(problem: Quadratic, floats: FloatHessian) -> FloatHessian:
    """Return the floats with which to search for rates."""
    gram, shares = problem.hessian.gram, column_shares(problem, _STIFF)
    if shares is None or not isinstance(gram, FactorGram):
        return floats
    scale = problem.hessian.normalized(FLOAT64).scale.approx()
    factor = gram.features.dense().nearest * (gram.signs / scale)[:, None]
    return SoftenedFloats(factor, problem.hessian.ridge.nearest / scale**2, shares)
