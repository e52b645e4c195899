"""An exact problem together with where it came from."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from verified.api.example_weights import sample_weights
from verified.api.svm_options import SvmOptions, exact_svm
from verified.api.values import sweep_order
from verified.arithmetic.rationals import Rationals
from verified.arithmetic.sparse import SparseRationals, Table
from verified.certificate.kinds import RATE
from verified.certificate.problem_json import Data, RateProblem, Source, encode_problem, is_stream
from verified.data.arguments import number
from verified.data.arrays import check_alignment, examples_from_arrays
from verified.data.files import read_examples
from verified.data.loaded import LoadedExamples
from verified.data.messages import counted
from verified.data.named import canonical_name, load_dataset
from verified.data.observations import LoadedObservations
from verified.data.options import ReadOptions
from verified.data.quadratic_files import read_quadratic, with_symmetric_matrix
from verified.errors import InputError
from verified.problem.box import BoxProblem
from verified.problem.fits.penalty import Penalty
from verified.problem.lasso import LassoProblem
from verified.problem.svm import Svm
from verified.report.problem import problem_rows
from verified.report.rows import Row
from verified.wording import Text

SMALL_PROBLEM, SMALL_ARRAYS = 10_000, 1_000_000  # numbers, up to which the data are embedded unasked


@dataclass(frozen=True, eq=False)
class Statement:
    """`rows` gives each coordinate's row in the user's data. `embed` is what happens unless the user says.

    A Lasso's coordinates are its features, which may have `names`.
    """

    exact: RateProblem
    name: str
    rows: tuple[int, ...]
    embed: bool
    source: Source = field(default_factory=Source)
    notes: tuple[Text, ...] = ()
    path: Path | None = None
    names: tuple[str, ...] = ()

    @property
    def data(self) -> Data:
        return RATE.data(self.exact)

    @cached_property
    def encoded(self) -> dict[str, Any]:
        """The certificate's `problem` field, without embedded data."""
        return encode_problem(self.exact, self.source, embed=False)

    def afresh(self) -> "Statement":
        """Return the same statement without what has been computed, or proved, about its matrix."""
        if isinstance(self.exact, Svm):
            return replace(self, exact=replace(self.exact, matrix=replace(self.exact.matrix)))
        return replace(self, exact=replace(self.exact))

    def report(self) -> list[Row]:
        return [*problem_rows(self.encoded), self.data_row()]

    def data_row(self) -> Row:
        size = counted(len(self.exact), "coordinate")
        if not isinstance(self.exact, BoxProblem):
            examples, features = _table(self.exact).shape
            size = f"{counted(examples, 'example')} × {counted(features, 'feature')}"
        return Row("Data", f"{self.name}, {size}", self.notes)


def _table(problem: RateProblem) -> Table:
    if isinstance(problem, Svm):
        return problem.matrix.data.features
    return problem.data.features if isinstance(problem, LassoProblem) else problem.matrix


def count_numbers(problem: RateProblem) -> int:
    """Count what embedding would write. A sparse entry comes with its column's number."""
    table = _table(problem)
    return table.stored * (2 if isinstance(table, SparseRationals) else 1)


def state_dataset(name: str, options: SvmOptions) -> Statement:
    name = canonical_name(name)
    if options.get("kernel") == "precomputed":
        raise InputError(f"{name} holds features, not a precomputed kernel")
    loaded = load_dataset(name)
    return Statement(exact_svm(loaded, options), name, loaded.rows, False, Source(name), loaded.notes)


def state_file(path: Path, reading: ReadOptions, options: SvmOptions) -> Statement:
    reading = replace(reading, kernel_matrix=options.get("kernel") == "precomputed")
    loaded = read_examples(path, reading)
    return in_file(state_examples(loaded, options), path, reading, embed=False)


def state_arrays(
    features: object, labels: object, classes: object, reading: ReadOptions, options: SvmOptions
) -> Statement:
    loaded = examples_from_arrays(features, labels, classes, options.get("kernel") == "precomputed", reading)
    check_alignment(features, options.get("sample_weight"), "sample weights")
    return replace(state_examples(loaded, options), source=Source(reading=reading))


def state_examples(loaded: LoadedExamples, options: SvmOptions, scale_remedy: str | None = None) -> Statement:
    """`scale_remedy` is the advice on features of unequal scale, for a caller without the usual options."""
    problem = exact_svm(loaded, options)
    notes = (*loaded.notes, *([] if options.get("scale") else loaded.columns.scale_note(scale_remedy)))
    return Statement(problem, "arrays", loaded.rows, count_numbers(problem) <= SMALL_ARRAYS, notes=notes)


def state_quadratic(problem: BoxProblem, symmetrize: bool) -> Statement:
    notes: list[Text] = []
    source = Source(reading=ReadOptions(symmetrize=symmetrize))
    if symmetrize:
        problem = with_symmetric_matrix(problem, notes)
    rows, embed = tuple(range(len(problem))), count_numbers(problem) <= SMALL_ARRAYS
    return Statement(problem, "arrays", rows, embed, source, tuple(notes))


def state_quadratic_file(path: Path, ridge: object, order: object, symmetrize: bool) -> Statement:
    arguments: dict[str, Any] = read_quadratic(path)
    problem = replace(BoxProblem.of(**arguments), shift=number("ridge", ridge), order=sweep_order(order))
    statement = state_quadratic(problem, symmetrize)
    return in_file(statement, path, statement.source.reading, count_numbers(problem) <= SMALL_PROBLEM)


def state_lasso(
    loaded: LoadedObservations,
    alpha: object,
    l1_ratio: object = 1,
    fit_intercept: object = True,
    positive: object = False,
    sample_weight: object = None,
    order: object = "file",
) -> Statement:
    problem = LassoProblem(
        loaded.observations,
        Penalty(number("alpha", alpha), number("the l1 ratio", l1_ratio), _switch("positive", positive)),
        _switch("fit_intercept", fit_intercept),
        None if sample_weight is None else Rationals.of_fractions(sample_weights(loaded, sample_weight)),
        sweep_order(order),
    )
    embed = count_numbers(problem) <= SMALL_ARRAYS
    return Statement(
        problem, "arrays", tuple(range(len(problem))), embed, notes=loaded.notes, names=loaded.names
    )


def _switch(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False")
    return bool(value)


def in_file(statement: Statement, path: Path, reading: ReadOptions, embed: bool) -> Statement:
    source = Source.of_file(path, reading)
    if is_stream(path):
        name = "standard input" if str(path) == "-" else str(path)
        return replace(statement, name=name, embed=True, source=source)
    return replace(statement, name=path.name, embed=embed, source=source, path=path.absolute())
