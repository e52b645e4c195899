"""Exact semidefiniteness of a rational matrix, singular or not."""

import numpy as np
from flint import fmpq_mat

from verified.arithmetic.ball import Definiteness
from verified.arithmetic.ladder import Ladder, proving
from verified.arithmetic.rationals import Indices, Rationals


def is_semidefinite(matrix: Rationals) -> bool:
    """Decide whether a symmetric rational matrix is positive semidefinite. Both answers are exact.

    A symmetric matrix is congruent to its block on a basis of its columns, padded with zeros.
    """
    with proving() as ladder:
        if _proved_definite(matrix, ladder):
            return True
        basis = column_basis(matrix.matrix())
        block = matrix[np.ix_(basis, basis)]
        if _proved_definite(block, ladder):
            return True
        return not _proved_indefinite(block) and _has_positive_spectrum(block.matrix())


def column_basis(matrix: fmpq_mat) -> Indices:
    """Return the first columns that span all the others."""
    echelon, rank = matrix.rref()
    basis, column = [], 0
    for row in range(rank):
        while echelon[row, column] == 0:
            column += 1
        basis.append(column)
    return np.array(basis, dtype=np.intp)


def _proved_definite(matrix: Rationals, ladder: Ladder) -> bool:
    for arithmetic in ladder[:3]:
        outcome = arithmetic.prove_definite(arithmetic.enclose(matrix))
        if outcome is not Definiteness.UNDECIDED:
            return outcome is Definiteness.PROVED
    return False


def _proved_indefinite(matrix: Rationals) -> bool:
    if not np.isfinite(matrix.nearest).all():
        return False
    direction = Rationals(np.linalg.eigh(matrix.nearest)[1][:, :1]).matrix()
    return bool((direction.transpose() * (matrix.matrix() * direction))[0, 0] < 0)


def _has_positive_spectrum(matrix: fmpq_mat) -> bool:
    """Decide S ≻ 0: det(t + S) has real roots, all negative exactly if its coefficients are positive."""
    return all(coefficient > 0 for coefficient in (-matrix).charpoly().coeffs())
