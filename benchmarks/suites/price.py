"""What a saved certificate about a default estimator costs, in multiples of its fit and predict."""

import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import verified
from benchmarks.case import Case, Clock
from benchmarks.problems import data_file, noisy, text

_PEER = "fit and predict"
_LARGEST_FILE = 40e6  # bytes


def digits() -> tuple[Any, Any]:
    from sklearn.datasets import load_digits

    return load_digits(return_X_y=True)


def letters() -> tuple[Any, Any]:
    table = np.loadtxt(data_file("LetterRecognition.csv"), delimiter=",", dtype=str, skiprows=1)
    return table[:, 1:].astype(float), table[:, 0]


def _price(estimator: str, data: Callable[[], tuple[Any, Any]], clock: Clock) -> str:
    from sklearn import svm
    from sklearn.exceptions import ConvergenceWarning

    warnings.simplefilter("ignore", ConvergenceWarning)
    points, labels = data()
    path = Path("model.certificate.json")
    first = verified.certify_model(svm.SVC().fit([[0], [1]], [0, 1]), [[0], [1]], [0, 1])
    first.certificate.save(path)
    assert verified.load(path).audit()  # these make a key, and load what every call needs
    with clock.timing(_PEER, counted=False):
        model = getattr(svm, estimator)().fit(points, labels)
        model.predict(points)
    with clock.timing("proof"):
        result = verified.certify_model(model, points, labels)
    with clock.timing("saving"):
        result.certificate.save(path)
    undecided = len(result.undecided)
    widest = np.ptp(result.exact_scores, axis=0).max()
    del result
    with clock.timing("audit", counted=False):
        assert verified.load(path).audit((points, labels))
    size = path.stat().st_size
    assert size <= _LARGEST_FILE, f"the file has {size / 1e6:.0f} MB"
    assert clock.beside["audit"] <= clock.seconds, f"the audit was slower: {clock.counted | clock.beside}"
    return f"{undecided} undecided, scores within {widest:.0e}, {size / 1e6:.1f} MB"


def _case(
    name: str,
    estimator: str,
    data: Callable[[], tuple[Any, Any]],
    multiple: float,
    takes: float,
    gib: float | None = None,
) -> Case:
    repeats = 3 if takes < 10 else 1
    return Case(
        name, partial(_price, estimator, data), takes * repeats, repeats, gib=gib, of_stage=(multiple, _PEER)
    )


CASES = [
    _case("svc-5000", "SVC", partial(noisy, 5_000, 20), multiple=2, takes=6),
    _case("svc-20000", "SVC", partial(noisy, 20_000, 20), multiple=2, takes=45),
    _case("svc-50000", "SVC", partial(noisy, 50_000, 20), multiple=2, takes=300, gib=2),
    _case("svc-digits", "SVC", digits, multiple=8, takes=4),
    _case("svc-letters", "SVC", letters, multiple=3, takes=80),
    _case("linear-100000", "LinearSVC", partial(noisy, 100_000), multiple=3, takes=5),
    _case("linear-1000000", "LinearSVC", partial(noisy, 1_000_000), multiple=3, takes=30, gib=3),
    _case("text-2-classes", "LinearSVC", partial(text, 20_000), multiple=6, takes=6),
    _case("text-20-classes", "LinearSVC", partial(text, 5_000, classes=20), multiple=6, takes=8),
]
