"""The proof that a matrix from a user is symmetric and semidefinite."""

import numpy as np

from verified.arithmetic.rationals import Rationals
from verified.arithmetic.semidefinite import is_semidefinite
from verified.errors import InputError
from verified.memory import require_memory
from verified.problem.gram import MatrixGram
from verified.problem.hessian import Hessian
from verified.wording import Message, Option, Text


def proved_hessian(matrix: Rationals, ridge: Rationals, name: str, remedy: str) -> Hessian:
    """Return matrix + diag(ridge) if it is symmetric and semidefinite. Otherwise say why it is not."""
    size = len(matrix)
    require_memory(300 * size**2, f"proving that a {size} × {size} matrix is semidefinite")
    differing = np.argwhere(matrix.compare(matrix.transposed()) != 0)
    if len(differing):
        row, column = differing[0] + 1
        hint = Message(Option("symmetrize", True), " averages it with its transpose exactly")
        fault = f"{name} is not symmetric: entries ({row}, {column}) and ({column}, {row}) differ"
        raise InputError(fault, "; if that is only rounding, ", hint)
    if ridge.nonzero().any():
        entries = matrix.exact().copy()
        entries[np.diag_indices(size)] += ridge.exact()
        matrix = Rationals.of_fractions(entries)
    if not is_semidefinite(matrix):
        raise InputError(f"{name} is not positive semidefinite", _approx_cause(matrix, remedy))
    return Hessian(MatrixGram(matrix), Rationals(np.zeros(size)))


def _approx_cause(matrix: Rationals, remedy: str) -> Text:
    if not np.isfinite(matrix.nearest).all():
        return ""
    spectrum = np.linalg.eigvalsh(matrix.nearest)
    if spectrum[0] < -1e-6 * spectrum[-1]:
        return f": it has an eigenvalue near {spectrum[0]:.3g}"
    enough = 10 * max(-spectrum[0], 1e-15 * spectrum[-1])
    return Message(
        f", but only by rounding; {remedy}, or a ridge (", Option("ridge"), f") such as {enough:.0e}"
    )
