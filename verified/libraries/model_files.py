"""What a model file of LIBLINEAR or LIBSVM was meant to solve, on the data that it was trained on."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
from flint import fmpq

from verified.arithmetic.rationals import Indices, Rationals
from verified.arithmetic.sparse import SparseRationals, Table
from verified.certificate.problem_json import Source
from verified.data.arguments import number
from verified.data.files import read_rows
from verified.data.indexed import by_index, class_numbers, indexed_features, target_table
from verified.data.labels import class_key
from verified.data.loaded import LabelledRows
from verified.data.messages import counted, listed, quoted
from verified.data.model_files import LiblinearModel, LibsvmModel, read_model
from verified.data.options import ReadOptions
from verified.errors import InputError
from verified.libraries.liblinear import against_the_rest, rule_against_the_rest, weight_solutions
from verified.libraries.libsvm import pairs_of_classes, support_solutions
from verified.libraries.precomputed import ridge_warnings, with_needed_ridge
from verified.libraries.record import LibraryFit
from verified.problem.fits.fitted_model import Fit, FittedModel, Objective, StoredSolution
from verified.problem.fits.rules import Rule, Votes
from verified.problem.fits.tables import held
from verified.problem.svm import Kernel
from verified.report.numerals import equation


def read_model_files(
    path: Path,
    data: Path,
    test: Path | None,
    reading: ReadOptions,
    cost: fmpq | None,
    class_weight: Mapping[str, str] | None,
    sample_weights: Rationals | None,
) -> LibraryFit:
    """`cost` is C, or None for the libraries' default."""
    stored = read_model(path)
    C = fmpq(1) if cost is None else cost
    precomputed = isinstance(stored, LibsvmModel) and stored.kernel.name == "precomputed"
    reading = replace(reading, kernel_matrix=precomputed)
    rows = read_rows(data, reading)
    notes = list(rows.notes)
    classes = _training_classes(rows, stored.labels)
    targets = target_table(classes)
    examples = indexed_features(rows, reading, notes)
    weights = _weight_table(sample_weights, rows)
    class_weights = _class_weights(class_weight, stored.labels)

    points = held(rows.features) if reading.symmetrize else None  # predictions are from the rows as given
    truth = targets
    if test is not None:
        tested = _read_test(test, reading, rows)
        points = held(_by_example(by_index(tested), rows) if precomputed else by_index(tested))
        truth = target_table(class_numbers(tested, stored.labels))

    rule: Rule
    if isinstance(stored, LiblinearModel):
        library = "LIBLINEAR"
        tasks = against_the_rest(C, range(len(stored.labels)), class_weights)
        objectives = [Objective(task, Kernel("linear"), stored.loss, stored.bias) for task in tasks]
        solutions = _liblinear_solutions(stored)
        rule = rule_against_the_rest(len(tasks))
    else:
        library = "LIBSVM"
        tasks = pairs_of_classes(C, range(len(stored.labels)), class_weights)
        objectives = [Objective(task, stored.kernel, free_intercept=True) for task in tasks]
        solutions = _libsvm_solutions(stored, rows, classes)
        rule = Votes()
    fits = tuple(
        with_needed_ridge(Fit(objective, solution, examples, targets, weights, points))
        for objective, solution in zip(objectives, solutions, strict=True)
    )
    model = FittedModel(fits, rule, tuple(stored.labels), truth)
    how = "assumed" if cost is None else "as given"
    return LibraryFit(
        name=f"{path.name}, from {library}",
        model=model,
        points=(test or data).name,
        notes=(f"{equation('C', C)} is {how}: a model file records neither C nor weights", *notes),
        warnings=tuple(ridge_warnings(model)),
        source=Source.of_file(data, reading),
        inputs=tuple(filter(None, (path, data, test))),
    )


def _training_classes(rows: LabelledRows, names: list[str]) -> Indices:
    classes = class_numbers(rows, names)
    if set(classes.tolist()) != set(range(len(names))):
        given = listed([quoted(each) for each in dict.fromkeys(rows.labels)])
        own = listed([quoted(each) for each in names])
        raise InputError(
            f"the model has the classes {own}, but the data have {given}; give its training data"
        )
    return classes


def _read_test(path: Path, reading: ReadOptions, training: LabelledRows) -> LabelledRows:
    rows = read_rows(path, replace(reading, kernel_matrix=False))
    if rows.headings.source == training.headings.source == "file":
        own = [rows.headings.names[column] for column in rows.origins]
        theirs = [training.headings.names[column] for column in training.origins]
        if len(own) != len(theirs) or (any(own) and any(theirs) and own != theirs):
            raise InputError(f"{path} does not have the feature columns of the training data, in their order")
    return rows


def _by_example(points: SparseRationals, rows: LabelledRows) -> Table:
    """Return the test points' kernel values by example. Their indices are the examples' serial numbers."""
    serials, places = np.unique(rows.indices, return_inverse=True)
    return points.on_columns(serials).dense()[:, places]


def _weight_table(given: Rationals | None, rows: LabelledRows) -> Rationals | None:
    if given is not None and len(given) != len(rows.labels):
        raise InputError(
            f"there are {counted(len(rows.labels), 'row')} but {counted(len(given), 'sample weight')}"
        )
    return None if given is None else given[:, None]


def _class_weights(given: Mapping[str, str] | None, names: list[str]) -> list[fmpq]:
    keys = [class_key(name) for name in names]
    weights: dict[int, fmpq] = {}
    for label, weight in (given or {}).items():
        if class_key(label) not in keys:
            raise InputError(f"a class weight names {quoted(label)}, but the classes are {listed(names)}")
        if (position := keys.index(class_key(label))) in weights:
            raise InputError(f"the class {quoted(label)} has two weights")
        weights[position] = number(f"the weight of class {quoted(label)}", weight)
    return [weights.get(position, fmpq(1)) for position in range(len(names))]


def _liblinear_solutions(stored: LiblinearModel) -> list[StoredSolution]:
    index_zero = Rationals.zeros(len(stored.weights))[:, None]  # the file's weights begin with index 1
    weights = Rationals.joined([index_zero, stored.weights], axis=1)
    return weight_solutions(held(weights), stored.intercepts)


def _libsvm_solutions(stored: LibsvmModel, rows: LabelledRows, classes: Indices) -> list[StoredSolution]:
    """A file's support vectors are rounded, so they are points of its own, unless it names them by number."""
    if stored.kernel.name != "precomputed":
        return support_solutions(stored.counts, stored.coefficients, stored.intercepts, held(stored.vectors))
    row_of = {fmpq(serial): row for row, serial in enumerate(rows.indices)}
    serials = stored.vectors.on_columns(np.zeros(1, dtype=np.intp)).dense().exact()[:, 0]
    named = np.array([row_of.get(serial, -1) for serial in serials], dtype=np.intp)
    their_classes = np.repeat(np.arange(len(stored.counts)), stored.counts)
    if np.any(named < 0) or np.any(classes[named] != their_classes):
        raise InputError("the model's support vectors are not examples of these data; give its training data")
    return support_solutions(stored.counts, stored.coefficients, stored.intercepts, named)
