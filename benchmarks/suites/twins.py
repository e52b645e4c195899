"""A model on data as they come, beside its twin on the same data standardized, or with copies merged."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import verified
from benchmarks.case import Case, Clock
from benchmarks.problems import data_file, noisy

_MOST_TIMES_THE_TWIN = 3
_MOST_ITERATIONS = 100_000  # LIBSVM may never end on raw columns

Data = tuple[Any, Any, Any]  # the points, their labels and their weights


def _table(name: str, header_lines: int = 0) -> Data:
    cells = np.loadtxt(data_file(name), delimiter=",", dtype=str, skiprows=header_lines)
    return cells[:, :-1].astype(float), cells[:, -1], None


def _drawn_raw() -> Data:
    points, labels = noisy(20_000, 12)
    return (points + 1) * np.logspace(-2, 9, 12), labels, None


def _drawn_copies() -> Data:
    points, labels = noisy(1000, 4)
    return (
        np.vstack([points, np.zeros((3000, 4))]),
        np.append(labels, np.where(np.arange(3000) % 200, -1, 1)),
        None,
    )


def _standardized(data: Callable[[], Data]) -> Data:
    from sklearn.preprocessing import scale

    points, labels, weights = data()
    return scale(points), labels, weights


def _merged(data: Callable[[], Data]) -> Data:
    points, labels, _ = data()
    rows = np.column_stack([points, labels == labels[0]])
    _, firsts, counts = np.unique(rows, axis=0, return_index=True, return_counts=True)
    return points[firsts], labels[firsts], counts


def _timed(estimator: str, parameters: dict[str, Any], data: Callable[[], Data], clock: Clock) -> str:
    from sklearn import svm
    from sklearn.exceptions import ConvergenceWarning

    warnings.simplefilter("ignore", ConvergenceWarning)
    points, labels, weights = data()
    model = getattr(svm, estimator)(**parameters).fit(points, labels, sample_weight=weights)
    verified.certify_model(svm.SVC().fit([[0], [1]], [0, 1]), [[0], [1]], [0, 1])  # the imports, and a key
    with clock.timing("proof"):
        result = verified.certify_model(model, points, labels, sample_weight=weights)
    assert not result.nearest.undecided, f"{len(result.nearest.undecided)} predictions are undecided"
    return f"{len(result.nearest.different)} of {len(labels):,} differ"


def _pair(
    name: str, data: Callable[[], Data], twin: Callable[..., Data], estimator: str, **parameters: Any
) -> list[Case]:
    work = partial(_timed, estimator, parameters)
    twin_name = f"{name}, {twin.__name__.strip('_')}"
    return [
        Case(twin_name, partial(work, partial(twin, data)), takes=9, repeats=3),
        Case(name, partial(work, data), takes=9, repeats=3, of_case=(_MOST_TIMES_THE_TWIN, twin_name)),
    ]


_raisin = partial(_table, "raisin.csv", header_lines=1)
_oil_spill = partial(_table, "oil-spill.csv")
_mammography = partial(_table, "mammography.csv")

CASES = [
    *_pair("raw 20000, LinearSVC", _drawn_raw, _standardized, "LinearSVC"),
    *_pair("oil-spill.csv, LinearSVC", _oil_spill, _standardized, "LinearSVC"),
    *_pair("oil-spill.csv, hinge", _oil_spill, _standardized, "LinearSVC", loss="hinge", random_state=0),
    *_pair(
        "raisin.csv, linear SVC", _raisin, _standardized, "SVC", kernel="linear", max_iter=_MOST_ITERATIONS
    ),
    *_pair("3000 copies, SVC", _drawn_copies, _merged, "SVC", gamma=0.25, class_weight={-1: 0.5, 1: 8}),
    *_pair(
        "mammography.csv, SVC",
        _mammography,
        _merged,
        "SVC",
        gamma=1 / 6,
        class_weight={"'-1'": 0.5, "'1'": 21.5},
    ),
]
