"""The SVMs inside a CalibratedClassifierCV, each with the rows that it was fitted to."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from verified.arithmetic.rationals import Indices
from verified.errors import InputError
from verified.libraries.scikit_learn.inputs import Training, first_line, rows_of_any
from verified.libraries.scikit_learn.wrappers import is_a

NOTE = "the claims are about the SVMs inside it and their own predictions, not about the calibration"
_WAY_ON = "give its cv as a list of splits or with a whole number as random_state, or set ensemble=False"


@dataclass(frozen=True, eq=False)
class Fold:
    """One SVM. `held_out` has the rows that it was calibrated on, unless it was fitted to them all."""

    estimator: Any
    training: Training
    held_out: Indices | None = None


def folds_of(wrapper: Any, training: Training) -> list[Fold]:
    estimators = [each.estimator for each in wrapper.calibrated_classifiers_]
    if not wrapper.ensemble or is_a(estimators[0], "FrozenEstimator") or _is_prefit(wrapper):
        return [Fold(estimators[0], training)]
    splits = _splits(wrapper, training)
    if len(splits) != len(estimators):
        raise InputError(f"the splits of this CalibratedClassifierCV cannot be had again; {_WAY_ON}")
    folds = []
    for estimator, (rows, held_out) in zip(estimators, splits, strict=True):
        if not np.array_equal(estimator.classes_, wrapper.classes_):
            raise InputError("a fold of this CalibratedClassifierCV lacks a class; use stratified folds")
        folds.append(Fold(estimator, training.on_fold(np.arange(len(training.rows))[rows]), held_out))
    return folds


def calibrate_again(wrapper: Any, folds: list[Fold], training: Training) -> None:
    """Fit each fold's calibration to the scores that its SVM has now, on the same held-out rows."""
    for place, fold in enumerate(folds):
        assert fold.held_out is not None
        labels = training.labels[fold.held_out]
        weights = None if training.weight_table is None else training.weights[fold.held_out]
        fresh = _of_a_fitted(wrapper, fold.estimator, len(labels))
        fresh.fit(rows_of_any(training.X, fold.held_out), labels, sample_weight=weights)
        wrapper.calibrated_classifiers_[place].calibrators = fresh.calibrated_classifiers_[0].calibrators


def _of_a_fitted(wrapper: Any, estimator: Any, size: int) -> Any:
    from sklearn import calibration

    if not hasattr(calibration, "FrozenEstimator"):  # before scikit-learn 1.6
        return calibration.CalibratedClassifierCV(estimator, method=wrapper.method, cv="prefit")
    everything = np.arange(size)
    frozen = calibration.FrozenEstimator(estimator)
    return calibration.CalibratedClassifierCV(
        frozen, method=wrapper.method, cv=[(everything, everything)], ensemble=True
    )


def _is_prefit(wrapper: Any) -> bool:
    return isinstance(wrapper.cv, str) and wrapper.cv == "prefit"


def _splits(wrapper: Any, training: Training) -> list[tuple[Indices, Indices]]:
    from sklearn.model_selection import check_cv

    splitter = check_cv(wrapper.cv, training.labels, classifier=True)
    draws = hasattr(splitter, "random_state") and getattr(splitter, "shuffle", True)
    if draws and not isinstance(splitter.random_state, Integral):
        raise InputError(f"this CalibratedClassifierCV drew its folds without a seed; {_WAY_ON}")
    try:
        return list(splitter.split(training.X, training.labels))
    except ValueError as error:
        raise InputError(f"the folds cannot be drawn again ({first_line(error)}); {_WAY_ON}") from None
