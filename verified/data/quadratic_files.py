"""A box quadratic from a JSON, .npz or .mat file."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from verified.data.content import read_content
from verified.data.exact_json import exact_numbers, parse_json
from verified.data.matlab import looks_like_mat, parse_mat
from verified.data.messages import listed, naming_file, quoted
from verified.data.numpy_files import NPZ_MAGIC, parse_npz
from verified.data.symmetric import symmetrized
from verified.data.text import decode
from verified.data.unsupported import naming_format
from verified.errors import InputError
from verified.problem.box import BoxProblem
from verified.wording import Option, Text

_DIMENSIONS = {"Q": 2, "factor": 2, "a": 1, "ridge": 1, "lower": 1, "upper": 1, "l1": 1}
_CONSTRAINT_KEYS = {"A", "Aeq", "Aineq", "A_eq", "A_ub", "G", "beq", "bineq", "b_eq", "b_ub", "constraints"}
_OTHER_SPELLINGS = {"H", "P", "f", "q", "c", "lb", "ub"}  # of quadprog, OSQP and CVXOPT


def read_quadratic(path: str | Path) -> dict[str, object]:
    """Return the keyword arguments for `BoxProblem.of`, which checks shapes, bounds and the matrix.

    JSON gives nested lists of fmpq, with None, "inf" or "-inf" for a missing bound; the others give arrays.
    """
    with naming_file(path):
        data = read_content(path, [])
        if looks_like_mat(data):
            variables = parse_mat(data)
            _check_keys(variables)
            return {key: _shaped(key, matrix) for key, matrix in variables.items()}
        with naming_format(data, is_quadratic=True):
            is_archive = data.startswith(NPZ_MAGIC)
            document = parse_npz(data) if is_archive else parse_json(decode(data, None, []))
        if not isinstance(document, dict):
            raise InputError(
                'expected a JSON object, an .npz archive or a .mat file, with "Q", "a" and "upper"'
            )
        _check_keys(document)
        if is_archive:
            return document
        return {
            key: exact_numbers(value, key, _DIMENSIONS[key], infinite=key in ("lower", "upper"))
            for key, value in document.items()
        }


def with_symmetric_matrix(problem: BoxProblem, notes: list[Text]) -> BoxProblem:
    """Return the problem with exactly (Q + Qᵀ)/2 for Q, which has the same objective."""
    if problem.factored:
        raise InputError(
            Option("symmetrize", True), " does not apply to a factor, whose Q is symmetric already"
        )
    return replace(problem, matrix=symmetrized(problem.matrix.dense(), notes))


def _shaped(key: str, matrix: NDArray[Any] | None) -> NDArray[Any]:
    """MATLAB holds numbers and vectors as matrices."""
    if matrix is None or not matrix.size:
        raise InputError(f"{quoted(key)} must be a matrix of real numbers, and not empty")
    if np.isnan(matrix).any():
        raise InputError(f"{quoted(key)} has an entry that is NaN")
    return matrix if _DIMENSIONS[key] == 2 else matrix.squeeze()


def _check_keys(keys: Collection[str]) -> None:
    # Beside no other matrix, A or G is more likely to be the matrix of the objective.
    if (general := sorted(_CONSTRAINT_KEYS.intersection(keys))) and {"Q", "factor", "H", "P"}.intersection(
        keys
    ):
        raise InputError(
            f"this states general constraints ({listed([quoted(key) for key in general])}), "
            'and only a box can be certified: "lower" ≤ x ≤ "upper"'
        )
    for key in keys:
        if key not in _DIMENSIONS:
            hint = "; for min ½xᵀHx + fᵀx, Q is H and a is −f" if key in _OTHER_SPELLINGS else ""
            raise InputError(f"unknown key {quoted(key)}; the keys are {', '.join(_DIMENSIONS)}{hint}")
    if ("Q" in keys) == ("factor" in keys):
        raise InputError('give exactly one of "Q" and "factor"')
    if "a" not in keys:
        raise InputError('the key "a" is missing')
    if "upper" not in keys:
        raise InputError('the key "upper" is missing; for no upper bound, give infinity')
