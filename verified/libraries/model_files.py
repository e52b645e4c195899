"""What a model file of LIBLINEAR or LIBSVM was meant to solve, on the data that it was trained on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from flint import fmpq

from verified.arithmetic.rationals import Indices, Rationals
from verified.arithmetic.sparse import SparseRationals, Table
from verified.certificate.problem_json import Source
from verified.data.arguments import number
from verified.data.files import read_rows
from verified.data.held_out import read_like_training
from verified.data.indexed import by_index, class_numbers, file_targets, indexed_features
from verified.data.labels import class_key
from verified.data.loaded import LabelledRows
from verified.data.messages import counted, listed, quoted
from verified.data.model_files import LiblinearModel, LibsvmModel, ModelFile, read_model
from verified.data.options import ReadOptions
from verified.errors import InputError
from verified.libraries.file_writing import liblinear_file, libsvm_file
from verified.libraries.liblinear import against_the_rest, rule_against_the_rest, weight_solutions
from verified.libraries.libsvm import nu_pairs_of_classes, pairs_of_classes, stored_fit, support_solutions
from verified.libraries.precomputed import with_needed_ridge
from verified.libraries.record import LibraryFit, SolverFacts
from verified.libraries.tolerance import with_tolerance
from verified.problem.fits.fitted_model import FittedModel, Objective, StoredSolution
from verified.problem.fits.prediction_rules import Rule, Signs, Value, Votes
from verified.problem.fits.tables import held
from verified.problem.fits.tasks import Classification, NuRegression, OneClass, Regression, Task
from verified.problem.svm import Kernel
from verified.report.numerals import equation
from verified.wording import Message, Option, Text, joined

_DEFAULTS = {"C": "1", "epsilon": "0.1", "nu": "0.5"}  # of both libraries
_SYMBOLS = {"C": "C", "epsilon": "ε", "nu": "ν"}
_USUAL_TOLERANCE = 1e-3  # of LIBSVM


@dataclass(frozen=True, eq=False)
class Unrecorded:
    """The options of the training that no file records. A parameter that is not given has its default."""

    parameters: Mapping[str, object]
    class_weight: Mapping[str, str] | None = None
    sample_weights: Rationals | None = None

    def value(self, name: str) -> fmpq:
        return number(name, self.parameters.get(name, _DEFAULTS[name]))


def read_model_files(
    path: Path, data: Path, test: Path | None, reading: ReadOptions, options: Unrecorded, atol: object = None
) -> LibraryFit:
    stored = read_model(path)
    precomputed = isinstance(stored, LibsvmModel) and stored.kernel.name == "precomputed"
    reading = replace(reading, kernel_matrix=precomputed, targets=stored.targets)
    rows = read_rows(data, reading)
    notes: list[Text] = [Message("the data were read so: ", joined("; ", rows.notes))]
    classes = _training_classes(rows, stored.labels) if stored.labels else np.zeros(len(rows.labels), np.intp)
    targets = file_targets(rows, stored.targets, stored.labels)
    examples = indexed_features(rows, reading, notes)
    weights = _weight_table(options.sample_weights, rows)

    points = held(rows.features) if reading.symmetrize else None  # predictions are from the rows as given
    truth = None if stored.targets == "none" else targets
    if test is not None:
        tested, labelled, note = read_like_training(test, reading, rows, _width(stored, rows))
        notes.append(note)
        points = held(_by_example(by_index(tested), rows) if precomputed else by_index(tested))
        truth = file_targets(tested, stored.targets, stored.labels) if labelled else None

    tasks, rule = _tasks(stored, options)
    if isinstance(stored, LiblinearModel):
        objectives = [Objective(task, Kernel("linear"), stored.loss, stored.bias) for task in tasks]
        solutions = _liblinear_solutions(stored)
        rebuild = partial(liblinear_file, stored)
    else:
        objectives = [Objective(task, stored.kernel, free_intercept=True) for task in tasks]
        solutions = _libsvm_solutions(stored, rows, classes)
        rebuild = partial(libsvm_file, stored, examples, classes, rows.indices)
    fits = tuple(
        with_needed_ridge(stored_fit(objective, solution, examples, targets, weights, points))
        for objective, solution in zip(objectives, solutions, strict=True)
    )
    used = _used_options(tasks[0], options, stored.kind)
    if "probA" in stored.fields and stored.labels:
        notes.append("the claims are for svm-predict -b 0; with -b 1 it predicts by fitted probabilities")
    return LibraryFit(
        name=f"{path.name}, from {'LIBLINEAR' if isinstance(stored, LiblinearModel) else 'LIBSVM'}",
        model=FittedModel(fits, with_tolerance(rule, targets, atol), tuple(stored.labels), truth),
        points=(test or data).name,
        rebuild=rebuild,
        facts=_facts(stored, options, used),
        notes=(_assumptions(options, used), *notes),
        warnings=tuple(_other_width(stored, rows)),
        source=Source.of_file(data, reading),
        inputs=tuple(filter(None, (path, data, test))),
    )


def _tasks(stored: ModelFile, options: Unrecorded) -> tuple[Sequence[Task], Rule]:
    classes = range(len(stored.labels))
    C = options.value("C")
    match stored.kind:
        case "c_svc":
            return pairs_of_classes(C, classes, _class_weights(options.class_weight, stored.labels)), Votes()
        case "nu_svc":
            return nu_pairs_of_classes(options.value("nu"), classes), Votes()
        case "one_class":
            return [OneClass(options.value("nu"))], Signs()
        case "nu_svr":
            return [NuRegression(C, options.value("nu"))], Value()
    if stored.targets == "numbers":
        return [Regression(C, options.value("epsilon"))], Value()
    tasks = against_the_rest(C, classes, _class_weights(options.class_weight, stored.labels))
    return tasks, rule_against_the_rest(len(tasks))


def _used_options(task: Task, options: Unrecorded, kind: str) -> list[str]:
    """Return the options that this task has, and refuse any other that is given."""
    used = [name for name, symbol in _SYMBOLS.items() if symbol in task.parameters()]
    if isinstance(task, Classification):
        used.append("class_weight")
    given = [*options.parameters, *(["class_weight"] if options.class_weight else [])]
    for name in given:
        if name not in used:
            raise InputError(Option(name), f" does not apply to a model of the type {kind}")
    return used


def _assumptions(options: Unrecorded, used: list[str]) -> str:
    names = [name for name in used if name in _SYMBOLS]
    values = []
    for name in names:
        how = "as given" if name in options.parameters else "assumed"
        values.append(f"{equation(_SYMBOLS[name], options.value(name))} is {how}")
    symbols = ", ".join(_SYMBOLS[name] for name in names)
    return f"{' and '.join(values)}: a model file records neither {symbols} nor weights"


def _facts(stored: ModelFile, options: Unrecorded, used: list[str]) -> SolverFacts:
    """A file does not say how far its solver went. The usual is taken for granted only to test a guess."""
    guesses_a_tube = (
        isinstance(stored, LibsvmModel)
        and stored.targets == "numbers"
        and not options.parameters.keys() >= set(used) - {"C"}
    )
    is_primal = isinstance(stored, LiblinearModel) and not stored.kind.endswith("_DUAL")
    return SolverFacts((*used, "sample_weight"), _USUAL_TOLERANCE if guesses_a_tube else None, is_primal)


def _other_width(stored: ModelFile, rows: LabelledRows) -> list[Text]:
    width = max(rows.indices, default=0)
    if width == _width(stored, rows):
        return []
    own = counted(_width(stored, rows), "feature")
    return [f"the model was fitted to {own}, but the data have {width:,}; give its training data"]


def _training_classes(rows: LabelledRows, names: list[str]) -> Indices:
    classes = class_numbers(rows, names)
    if set(classes.tolist()) != set(range(len(names))):
        given = listed([quoted(each) for each in dict.fromkeys(rows.labels)])
        own = listed([quoted(each) for each in names])
        raise InputError(
            f"the model has the classes {own}, but the data have {given}; give its training data"
        )
    return classes


def _width(stored: ModelFile, rows: LabelledRows) -> int:
    """Return the model's number of features. A file of LIBSVM does not state it."""
    return stored.weights.shape[1] if isinstance(stored, LiblinearModel) else max(rows.indices, default=0)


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
