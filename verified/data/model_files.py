"""The model files of LIBLINEAR and LIBSVM. Each number is the decimal that the file spells."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from flint import fmpq

from verified.arithmetic.numbers import parse_rational
from verified.arithmetic.rationals import Rationals
from verified.arithmetic.sparse import SparseRationals
from verified.data import limits
from verified.data.content import read_content
from verified.data.messages import counted, naming_file, quoted
from verified.data.options import Targets
from verified.data.text import decode, split_lines
from verified.errors import InputError
from verified.memory import require_memory
from verified.problem.losses import HINGE, SQUARED_HINGE, Loss
from verified.problem.svm import Kernel

_LOSSES: dict[str, Loss] = {
    "L2R_L1LOSS_SVC_DUAL": HINGE,
    "L2R_L2LOSS_SVC_DUAL": SQUARED_HINGE,
    "L2R_L2LOSS_SVC": SQUARED_HINGE,
    "L2R_L1LOSS_SVR_DUAL": HINGE,
    "L2R_L2LOSS_SVR_DUAL": SQUARED_HINGE,
    "L2R_L2LOSS_SVR": SQUARED_HINGE,
}
_TYPES: dict[str, Targets] = {
    "c_svc": "classes",
    "nu_svc": "classes",
    "epsilon_svr": "numbers",
    "nu_svr": "numbers",
    "one_class": "none",
}
_LINEAR_FIELDS = {"solver_type", "nr_class", "label", "nr_feature", "bias", "rho"}
_KERNEL_FIELDS = {"svm_type", "kernel_type", "degree", "gamma", "coef0", "nr_class", "total_sv", "rho"}
_KERNEL_FIELDS |= {"label", "nr_sv", "probA", "probB", "prob_density_marks"}
_PICKLE = re.compile(rb"\x80[\x02-\x05]|\x78[\x01\x5e\x9c\xda]|ccopy_?reg\n")  # the second is joblib's zlib

Lines = list[tuple[int, list[str]]]


@dataclass(frozen=True, eq=False)
class ModelFile:
    """`fields` is the header as it is spelled, and `kind` its first word. Only a classifier has `labels`."""

    fields: dict[str, list[str]]
    kind: str
    targets: Targets
    labels: list[str]
    intercepts: list[fmpq]


@dataclass(frozen=True, eq=False)
class LiblinearModel(ModelFile):
    """A row of weights for each of more than two classes, or else one row. Column j is the index j + 1."""

    loss: Loss
    bias: fmpq  # 0 without one
    weights: Rationals


@dataclass(frozen=True, eq=False)
class LibsvmModel(ModelFile):
    """Support vectors by class, with their indices as columns, and a coefficient for each other class."""

    kernel: Kernel
    counts: list[int]
    vectors: SparseRationals
    coefficients: Rationals


def read_model(path: Path) -> LiblinearModel | LibsvmModel:
    with naming_file(path):
        content = read_content(path, [])
        if _PICKLE.match(content):
            raise InputError(
                "this is a pickle, which is never loaded since it can run code; "
                "load it yourself and call verified.certify_model"
            )
        text = decode(content, None, [])
        lines = [(number, line.split()) for number, line in enumerate(split_lines(text), 1) if line.strip()]
        if not lines or lines[0][1][0] not in ("solver_type", "svm_type"):
            raise InputError(
                "this is not a model of LIBLINEAR or LIBSVM, which begins with solver_type or svm_type"
            )
        require_memory(limits.BYTES_PER_NUMBER * sum(len(words) for _, words in lines), "reading the model")
        return _liblinear(lines) if lines[0][1][0] == "solver_type" else _libsvm(lines)


class _Header:
    """The fields before the line that holds only `last`. `body` is the lines after it."""

    def __init__(self, lines: Lines, known: set[str], last: str) -> None:
        self._fields: dict[str, tuple[int, list[str]]] = {}
        for position, (line, (name, *words)) in enumerate(lines):
            if name == last and not words:
                self.body = lines[position + 1 :]
                return
            if name not in known or name in self._fields:
                raise InputError(
                    f"line {line}: the field {quoted(name)} is {'repeated' if name in known else 'unknown'}"
                )
            self._fields[name] = line, words
        raise InputError(f"the line {last!r} is missing, so the file may be cut short")

    @property
    def spelled(self) -> dict[str, list[str]]:
        return {name: words for name, (_, words) in self._fields.items()}

    def words(self, name: str, count: int = 1) -> list[str]:
        if name not in self._fields:
            raise InputError(f"the field {name} is missing")
        line, words = self._fields[name]
        if len(words) != count:
            raise InputError(f"line {line}: {name} needs {counted(count, 'value')}, not {len(words):,}")
        return words

    def numbers(self, name: str, count: int = 1) -> list[fmpq]:
        return [_number(word, self._fields[name][0]) for word in self.words(name, count)]

    def wholes(self, name: str, count: int = 1) -> list[int]:
        return [_whole(word, self._fields[name][0]) for word in self.words(name, count)]

    def labels(self) -> list[str]:
        (classes,) = self.wholes("nr_class")
        if classes < 2:
            raise InputError("the model has fewer than two classes")
        if len(set(self.numbers("label", classes))) < classes:
            raise InputError("the model names a label twice")
        return self.words("label", classes)

    def rows(self, count: int) -> Lines:
        if len(self.body) != count:
            raise InputError(
                f"the header promises {counted(count, 'line')} of numbers, but {len(self.body):,} follow"
            )
        return self.body


def _liblinear(lines: Lines) -> LiblinearModel:
    header = _Header(lines, _LINEAR_FIELDS, "w")
    (solver,) = header.words("solver_type")
    if solver not in _LOSSES:
        raise InputError(
            f"the solver {quoted(solver)} {_other_solver(solver)}; train with -s 1, 2, 3, 11, 12 or 13"
        )
    targets: Targets = "numbers" if "SVR" in solver else "classes"
    labels = header.labels() if targets == "classes" else []
    (width,) = header.wholes("nr_feature")
    (bias,) = header.numbers("bias")
    scores = len(labels) if len(labels) > 2 else 1
    table = []
    for line, words in header.rows(width + (bias >= 0)):
        if len(words) != scores:
            raise InputError(f"line {line}: expected {counted(scores, 'weight')}, not {len(words):,}")
        table.append([_number(word, line) for word in words])
    intercepts = [weight * bias for weight in table.pop()] if bias >= 0 else [fmpq(0)] * scores
    weights = Rationals.of_fractions(np.array(table, dtype=object).reshape(width, scores).T)
    return LiblinearModel(
        header.spelled, solver, targets, labels, intercepts, _LOSSES[solver], max(bias, fmpq(0)), weights
    )


def _other_solver(solver: str) -> str:
    reasons = {
        "_LR": "is for logistic regression",
        "L1R_": "has an L1 penalty, whose optimum need not be unique",
        "MCSVM": "couples the classes in one problem",
        "ONECLASS": "has one class, which is read from LIBSVM's -s 2",
    }
    return next((reason for mark, reason in reasons.items() if mark in solver), "is unknown")


def _libsvm(lines: Lines) -> LibsvmModel:
    header = _Header(lines, _KERNEL_FIELDS, "SV")
    (kind,) = header.words("svm_type")
    if kind not in _TYPES:
        raise InputError(f"the type {quoted(kind)} is unknown")
    kernel = _kernel(header)
    labels = header.labels() if _TYPES[kind] == "classes" else []
    classes = len(labels) or 2  # as the other types are written
    (total,) = header.wholes("total_sv")
    counts = header.wholes("nr_sv", classes) if labels else [total]
    if sum(counts) != total:
        raise InputError(f"nr_sv adds up to {sum(counts):,}, but total_sv is {total:,}")
    coefficients, rows, columns, values = [], [], [], []
    for row, (line, words) in enumerate(header.rows(total)):
        if len(words) < classes - 1:
            raise InputError(f"line {line}: expected {counted(classes - 1, 'coefficient')}")
        coefficients.append([_number(word, line) for word in words[: classes - 1]])
        last = -1
        for pair in words[classes - 1 :]:
            index, colon, value = pair.partition(":")
            if not colon or (column := _whole(index, line)) <= last:
                raise InputError(f"line {line}: expected index:value with rising indices, not {quoted(pair)}")
            rows.append(row)
            columns.append(last := column)
            values.append(_number(value, line))
    entries = Rationals.of_fractions(np.array(values, dtype=object))
    vectors = SparseRationals.of_entries(rows, columns, entries, (total, max(columns, default=0) + 1))
    table = Rationals.of_fractions(np.array(coefficients, dtype=object).reshape(total, classes - 1).T)
    intercepts = [-rho for rho in header.numbers("rho", classes * (classes - 1) // 2)]
    return LibsvmModel(header.spelled, kind, _TYPES[kind], labels, intercepts, kernel, counts, vectors, table)


def _kernel(header: _Header) -> Kernel:
    match header.words("kernel_type")[0]:
        case "linear":
            return Kernel("linear")
        case "rbf":
            return Kernel("rbf", gamma=header.numbers("gamma")[0])
        case "polynomial":
            gamma, coef0 = header.numbers("gamma")[0], header.numbers("coef0")[0]
            return Kernel("polynomial", gamma, header.wholes("degree")[0], coef0)
        case "precomputed":
            return Kernel("precomputed", ridge=fmpq(0))
        case "sigmoid":
            raise InputError(
                "the sigmoid kernel need not be semidefinite, so there may be no one exact model"
            )
        case name:
            raise InputError(f"the kernel {quoted(name)} is unknown")


def _number(word: str, line: int) -> fmpq:
    try:
        return parse_rational(word)
    except InputError as error:
        raise InputError(f"line {line}: ", error.message) from None


def _whole(word: str, line: int) -> int:
    if not re.fullmatch("[0-9]{1,20}", word) or int(word) > limits.MAX_INDEX:
        raise InputError(f"line {line}: {quoted(word)} is not a whole number from 0 to {limits.MAX_INDEX:,}")
    return int(word)
