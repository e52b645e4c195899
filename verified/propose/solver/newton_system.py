"""Newton's equations on some coordinates.

    (H + D)·step + U·change = -gradient,    Uᵀ·step - P·change = -imbalance

U holds the coupling's columns and P its penalties. `change` is the move of the multipliers.
"""

from collections.abc import Callable

import numpy as np
from scipy import linalg

from verified.arithmetic.rationals import Floats, Indices
from verified.propose.solver.coupling import Coupling, dense
from verified.propose.solver.matrix import DiagonalFloats
from verified.propose.solver.normal_equations import factored_solver
from verified.propose.solver.program import Program

# From the gradient on the coordinates and the imbalance, to the step and the change.
NewtonSolve = Callable[[Floats, Floats], tuple[Floats, Floats]]

# Large columns should be pivots before small ones, but what rounding leaves of them should not.
_GRADING = 0.25
_LEAST_GRADE = 1e-6
_EQUALITY_GRADE = 10.0
_DEPENDENT = 4e-15  # of a column's length, for each root of a row: what rounding leaves of a dependent one


def newton_solver(program: Program, diagonal: Floats, keep: Indices) -> NewtonSolve | None:
    """Factor the equations with D = diag(diagonal). Return None if H + D looks indefinite."""
    coupling = program.coupling
    if isinstance(program.floats, DiagonalFloats):
        return _diagonal_solver(coupling, (program.floats.extra + diagonal)[keep], keep)
    solve = program.floats.solver(1.0, diagonal, keep)
    if solve is None:
        return None
    if not coupling.width:
        return lambda gradient, imbalance: (-solve(gradient), imbalance)
    columns = dense(coupling.columns[keep])
    solved = solve(columns)
    complement = np.diag(coupling.penalties) + columns.T @ solved
    if not np.isfinite(complement).all():
        return None
    sizes = np.sqrt(np.abs(complement.diagonal()))
    sizes[sizes == 0] = 1.0
    scaling = 1 / np.outer(sizes, sizes)
    inverse = np.linalg.pinv(complement * scaling, hermitian=True) * scaling

    def both(gradient: Floats, imbalance: Floats) -> tuple[Floats, Floats]:
        plain = solve(gradient)
        change = inverse @ (imbalance - columns.T @ plain)
        return -plain - solved @ change, change

    return both


def _diagonal_solver(coupling: Coupling, diagonal: Floats, keep: Indices) -> NewtonSolve | None:
    if not np.all(diagonal > 0):
        return None
    columns = coupling.columns if len(keep) == coupling.columns.shape[0] else coupling.columns[keep]
    solve = factored_solver(coupling.columns, keep, 1 / diagonal, coupling.penalties)

    def both(gradient: Floats, imbalance: Floats) -> tuple[Floats, Floats]:
        change = solve(imbalance - columns.T @ (gradient / diagonal))
        return -(gradient + columns @ change) / diagonal, change

    return both


class FlatFace:
    """The equations where H + D is 0, so that the rows are equations for the multipliers, maybe dependent.

    Those fix the multipliers of some basic columns, and the penalties fix the rest.
    """

    def __init__(self, coupling: Coupling, keep: Indices) -> None:
        columns = dense(coupling.columns[keep])
        lengths = np.linalg.norm(columns, axis=0)
        lengths[lengths == 0] = lengths.max(initial=0.0) or 1.0
        grades = np.maximum((lengths / lengths.max(initial=0.0)) ** _GRADING, _LEAST_GRADE)
        grades[coupling.penalties == 0] = _EQUALITY_GRADE
        scales = lengths / grades
        basis, upper, order = _pivoted_qr(columns / scales)
        upper[np.abs(upper) < _DEPENDENT * np.sqrt(len(keep)) * grades[order]] = 0.0
        rank = int(np.argmin(np.append(upper.diagonal() != 0, False)))
        upper = upper[:rank] * scales[order]
        self._penalties = coupling.penalties
        self._basis = basis[:, :rank]
        self._basic = order[:rank]
        self._others = order[rank:]
        self._upper = upper[:, :rank]
        self._mixtures = self._triangular(upper[:, rank:])  # each other column, in terms of the basic ones
        self._solve_others = factored_solver(
            self._mixtures, np.arange(rank), self._penalties[self._basic], self._penalties[self._others]
        )

    def __call__(self, gradient: Floats, imbalance: Floats) -> tuple[Floats, Floats]:
        """Return the shortest step, for the part of the gradient that the multipliers can cancel."""
        basic = self._basic
        penalties = self._penalties[basic]
        needed = -self._triangular(self._basis.T @ gradient)
        pull = imbalance[self._others] + self._mixtures.T @ (penalties * needed - imbalance[basic])
        change = np.empty(len(imbalance))
        change[self._others] = self._solve_others(pull)
        change[basic] = needed - self._mixtures @ change[self._others]
        step = self._basis @ self._triangular(penalties * change[basic] - imbalance[basic], "T")
        return step, change

    def unexplained(self, gradient: Floats) -> Floats:
        """Return the other part of the gradient. Against it, the objective falls along a straight line."""
        for _ in range(2):  # the second pass removes the rounding of the first
            gradient = gradient - self._basis @ (self._basis.T @ gradient)
        return gradient

    def _triangular(self, right: Floats, transposed: str = "N") -> Floats:
        if right.size == 0:
            return right
        return np.asarray(linalg.solve_triangular(self._upper, right, transposed, check_finite=False))


def _pivoted_qr(matrix: Floats) -> tuple[Floats, Floats, Indices]:
    rows, width = matrix.shape
    if matrix.size == 0:
        return np.zeros((rows, 0)), np.zeros((0, width)), np.arange(width)
    basis, upper, order = linalg.qr(matrix, mode="economic", pivoting=True, check_finite=False)
    return basis, upper, order
