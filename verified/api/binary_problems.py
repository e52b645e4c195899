"""A classifier cut into its binary problems, each of which makes a certificate in the second format."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from flint import fmpq

from verified.api.contents import Contents
from verified.api.issuing import MOST_EMBEDDED, check_embedding, issue
from verified.api.proof import prove_binary_model
from verified.api.statement import SMALL_ARRAYS, count_numbers
from verified.arithmetic.ladder import Mode
from verified.arithmetic.rationals import Indices, Rationals
from verified.arithmetic.sparse import SparseRationals, Table
from verified.certificate.keys import Signer
from verified.certificate.kinds.binary_model import BinaryModel
from verified.certificate.problem_json import Source
from verified.errors import InputError
from verified.libraries.record import LibraryFit
from verified.problem.examples import Examples
from verified.problem.fits.fitted_model import Fit, FittedModel, StoredSolution
from verified.problem.fits.prediction_rules import ClassRule, Votes
from verified.problem.fits.tables import used_columns
from verified.problem.fits.tasks import Classification
from verified.progress import announce, listening

_THE_REST = "the rest"


@dataclass(frozen=True, eq=False)
class BinaryProblem:
    """`rows` places the examples in the user's data."""

    model: BinaryModel
    rows: tuple[int, ...]
    source: Source
    embed: bool


def has_binary_problems(model: FittedModel) -> bool:
    """Return whether the second format can state each of the model's fits."""
    return isinstance(model.rule, ClassRule) and all(isinstance(task, Classification) for task in model.tasks)


def binary_problems(fitted: LibraryFit, embed: bool | None) -> list[BinaryProblem]:
    """With `embed` left as None, small data are embedded. Refuse what no audit could read."""
    problems = []
    for fit in fitted.model.fits:
        model = _binary_model(fit, fitted.model)
        count = count_numbers(model.svm)
        embeds = count <= SMALL_ARRAYS if embed is None else embed
        if embeds:
            check_embedding(count)
        if (test := model.fits[0].test) is not None and 2 * test.stored > MOST_EMBEDDED:  # with their columns
            raise InputError(f"a certificate of one binary problem cannot hold {test.stored:,} test values")
        source = fitted.source
        if fitted.inputs:  # an audit picks the classes from a file
            source = replace(source, reading=replace(source.reading, classes=_chosen(fit, fitted.model)))
        problems.append(BinaryProblem(model, tuple(fit.rows.examples.tolist()), source, embeds))
    return problems


def issue_each(
    problems: list[BinaryProblem], signer: Signer, mode: Mode, inputs: tuple[Path, ...]
) -> list[Contents]:
    issued = []
    for number, problem in enumerate(problems, 1):
        announce(f"binary problem {number} of {len(problems)}")
        with listening(None):
            proof = prove_binary_model(problem.model, mode)
        issued.append(issue(proof, signer, problem.source, problem.embed, problem.rows, inputs))
    return issued


def file_names(model: FittedModel) -> list[str]:
    """Name each binary problem's certificate by its classes. The number keeps apart names that look alike."""
    width = len(str(len(model.fits)))
    return [
        f"{number:0{width}}-{'-vs-'.join(map(file_word, _class_names(fit, model)))}.certificate.json"
        for number, fit in enumerate(model.fits, 1)
    ]


def file_word(text: str) -> str:
    return re.sub(r"[^\w.+-]+", "_", text)[:32]


def certificate_paths(path: Path, names: list[str]) -> list[Path]:
    """Return `path` for one certificate. Make it a folder for several."""
    if len(names) == 1:
        return [path]
    try:
        path.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(
            f"the model has {len(names):,} certificates, and {path} cannot be their folder: {error.strerror}"
        ) from None
    return [path / name for name in names]


def _task(fit: Fit) -> Classification:
    assert isinstance(fit.objective.task, Classification)
    return fit.objective.task


def _class_names(fit: Fit, model: FittedModel) -> tuple[str, str]:
    """Return the names of +1 and of -1."""
    task = _task(fit)
    return model.classes[task.positive], _THE_REST if task.negative is None else model.classes[task.negative]


def _chosen(fit: Fit, model: FittedModel) -> tuple[str, ...]:
    names = _class_names(fit, model)
    return names[:1] if _task(fit).negative is None else names


def _binary_model(fit: Fit, whole: FittedModel) -> BinaryModel:
    """Keep the fit's own rows, and put the columns that they use first."""
    rows = fit.rows.examples
    examples = fit.examples[rows]
    test = fit.examples if fit.test is None and len(rows) < len(fit.examples) else fit.test
    solution = fit.solution
    vectors = None if solution.vectors is None else solution.vectors[solution.support]
    if fit.precomputed:
        columns = rows
        examples = examples.on_columns(rows).dense()
        test = None if test is None else SparseRationals.of(test.on_columns(rows))
    else:
        columns = examples.used_columns()
        everywhere = used_columns([table for table in (examples, test, vectors) if table is not None])
        order = np.concatenate([columns, np.setdiff1d(everywhere, columns)])
        examples = Examples(examples, fit.rows.signs.astype(np.int8)).compact.features
        test = None if test is None else _renumbered(test, order)
        vectors = None if vectors is None else _renumbered(vectors, order)
    support = np.searchsorted(rows, solution.support) if vectors is None else np.arange(len(vectors))
    C = _task(fit).C
    weights = fit.rows.costs.mapped(lambda cost: cost / C)
    binary = Fit(
        objective=replace(fit.objective, task=Classification(C, positive=1, negative=0), output=0),
        solution=StoredSolution(support, solution.coefficients, solution.intercepts, vectors),
        examples=examples,
        targets=Rationals.of(fit.rows.signs[:, None] > 0),
        weights=None
        if np.all(weights.compare(Rationals.full(len(rows), fmpq(1))) == 0)
        else weights[:, None],
        test=test,
    )
    classes = _class_names(fit, whole)[::-1]
    return BinaryModel((binary,), Votes(), classes, problems=len(whole.fits), columns=tuple(columns.tolist()))


def _renumbered(table: Table, order: Indices) -> SparseRationals:
    points = SparseRationals.of(table)
    sorter = np.argsort(order)
    columns = sorter[np.searchsorted(order, points.columns, sorter=sorter)]
    return SparseRationals.of_entries(points.rows, columns, points.values, (len(points), len(order)))
