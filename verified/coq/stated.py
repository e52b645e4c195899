"""A problem in the one form that proofs/checker/statement.v gives to all of them."""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from verified.arithmetic.rationals import Objects, Rationals
from verified.arithmetic.sparse import Table
from verified.coq.covered import MAX_ENTRIES, refusal
from verified.problem.box import BoxProblem
from verified.problem.lasso import LassoProblem
from verified.problem.svm import Kernel, Svm


@dataclass(frozen=True, eq=False)
class StatedProblem:
    """The Hessian is yᵢyⱼ(K(i, j) + bias²) + diag(ridges). With no kernel, `rows` is the matrix K."""

    kernel: Kernel | None
    rows: Objects
    signs: Objects
    bias: fmpq
    ridges: Objects
    linear: Objects
    lower: Objects
    upper: Objects
    order: tuple[int, ...]

    def __len__(self) -> int:
        return len(self.rows)


def stated_form(problem: Svm | BoxProblem) -> StatedProblem:
    order = tuple(range(len(problem))) if isinstance(problem.order, str) else problem.order
    assert not isinstance(problem, LassoProblem)  # its open sides have been refused
    return _of_svm(problem, order) if isinstance(problem, Svm) else _of_box(problem, order)


def dense_entries(table: Table) -> Objects:
    if table.shape[0] * table.shape[1] > MAX_ENTRIES:
        raise refusal(f"data of more than {MAX_ENTRIES:,} entries, zeros included")
    return table.dense().exact()


def _of_svm(problem: Svm, order: tuple[int, ...]) -> StatedProblem:
    matrix = problem.matrix
    examples = matrix.examples.scaled if matrix.scale else matrix.examples
    box = problem.quadratic.stated_box
    return StatedProblem(
        kernel=None if matrix.kernel.name == "precomputed" else matrix.kernel,
        rows=dense_entries(examples.features),
        signs=examples.labels.astype(object),
        bias=matrix.bias,
        ridges=Rationals.full(len(problem), matrix.kernel.ridge or fmpq(0)).exact(),
        linear=problem.quadratic.stated_linear.exact(),
        lower=box.lower.exact(),
        upper=box.upper.exact(),
        order=order,
    )


def _of_box(problem: BoxProblem, order: tuple[int, ...]) -> StatedProblem:
    return StatedProblem(
        kernel=Kernel("linear") if problem.factored else None,
        rows=dense_entries(problem.matrix),
        signs=np.ones(len(problem), dtype=object),
        bias=fmpq(0),
        ridges=problem.ridge.exact() + problem.shift,
        linear=problem.linear.exact(),
        lower=problem.box.lower.exact(),
        upper=problem.box.upper.exact(),
        order=order,
    )
