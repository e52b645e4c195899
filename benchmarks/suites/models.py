"""Holding a fitted model against the exact one."""

import warnings
from collections.abc import Iterator
from typing import Any

import verified
from benchmarks.case import PRODUCT, Case, Clock
from benchmarks.problems import data_file

_NAMED = ("sonar", "heart", "australian", "diabetes", "fourclass", "german.numer")
_MOST_UNDECIDED = 0.005


def _data_sets() -> Iterator[tuple[Any, Any]]:
    from sklearn.datasets import load_breast_cancer, load_digits, load_svmlight_file
    from sklearn.preprocessing import scale

    for name in _NAMED:
        points, labels = load_svmlight_file(data_file(f"{name}_scale"))
        yield points.toarray(), labels
    points, labels = load_breast_cancer(return_X_y=True)
    yield from ((points, labels), (scale(points), labels), load_digits(return_X_y=True))


def _undecided(clock: Clock) -> str:
    """Fit five kinds of model to the even rows of nine data sets, and compare on all rows."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.svm import SVC, LinearSVC

    warnings.simplefilter("ignore", ConvergenceWarning)
    models = [LinearSVC(loss=loss, random_state=0) for loss in ("hinge", "squared_hinge")]
    models += [SVC(kernel=kernel) for kernel in ("linear", "rbf", "poly")]
    counts = []
    for points, labels in _data_sets():
        for model in models:
            model.fit(points[::2], labels[::2])
            with clock.timing("model"):
                result = verified.certify_model(model, points[::2], labels[::2], points)
            counts.append((len(result.undecided), len(labels)))
    worst = max(undecided / total for undecided, total in counts)
    assert worst <= _MOST_UNDECIDED, f"{worst:.2%} of one model's predictions are undecided"
    undecided, total = map(sum, zip(*counts, strict=True))
    return (
        f"{undecided} of {total:,} predictions of {len(counts)} models undecided, at most {worst:.2%} of one"
    )


CASES = [Case("models-undecided", _undecided, 20, of_stage=(300, PRODUCT))]
