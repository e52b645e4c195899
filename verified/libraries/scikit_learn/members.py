"""The fits inside an estimator. A new wrapper of several is one function and one line of _SPLITS."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from verified.data.messages import counted, in_a_sentence, listed, quoted
from verified.errors import InputError
from verified.libraries.liblinear import rule_against_the_rest
from verified.libraries.libsvm import stored_fit
from verified.libraries.scikit_learn.estimators import ESTIMATORS, estimator_kind
from verified.libraries.scikit_learn.inputs import Training, check_column_names
from verified.libraries.scikit_learn.storage import Storage
from verified.libraries.scikit_learn.targets import class_names, has_several_labels, training_classes
from verified.libraries.scikit_learn.wrappers import is_a, refusal, require_fitted, unwrapped
from verified.problem.fits.fitted_model import Fit
from verified.problem.fits.prediction_rules import Rule, Signs, Value, VotesThenTotal


@dataclass(frozen=True, eq=False)
class Member:
    """An estimator that holds solutions itself, what it was given, and its fits."""

    estimator: Any
    storage: Storage
    training: Training
    fits: list[Fit]


Members = tuple[list[Member], Rule]


def members_of(estimator: Any, training: Training) -> Members:
    """Return the estimators inside this one, and the rule that makes a prediction of all their scores."""
    inner, training = entered(estimator, training)
    require_covered(inner)
    check_column_names(inner, training)
    split = next((split for name, split in _SPLITS.items() if is_a(inner, name)), _one_estimator)
    return split(inner, training)


def entered(estimator: Any, training: Training) -> tuple[Any, Training]:
    """Return what is inside any pipelines and searches, and the data as it sees them."""
    seen = training.seen()
    inner, tables = unwrapped(estimator, [seen, training.points], training.labels)
    if tables[0] is seen:
        return inner, training
    return inner, training.transformed(tables[0], None if tables[1] is tables[0] else tables[1])


def require_covered(estimator: Any) -> None:
    if estimator_kind(estimator) is None and not any(is_a(estimator, name) for name in _SPLITS):
        covered = in_a_sentence(list(ESTIMATORS)).replace(" and ", " or ")
        raise refusal(estimator, f"certify_model takes a fitted {covered}, alone or in the usual wrappers")
    require_fitted(estimator)


def _one_against_the_rest(wrapper: Any, training: Training) -> Members:
    count = len(wrapper.estimators_)
    if has_several_labels(wrapper):
        return _one_for_each_output(wrapper, replace(training, sides=(1, 0))), Signs()
    if len(wrapper.classes_) < 2:
        raise InputError("a OneVsRestClassifier of one class has no SVM inside")
    classes = training_classes(wrapper, training.labels)
    contests = [(1, 0)] if count == 1 else [(each, None) for each in range(count)]
    members = []
    for sides, estimator in zip(contests, wrapper.estimators_, strict=True):
        labels = (classes == sides[0]).astype(int)
        members.append(_one_score(estimator, replace(training, labels=labels, sides=sides)))
    return members, rule_against_the_rest(count)


def _one_against_one(wrapper: Any, training: Training) -> Members:
    classes = training_classes(wrapper, training.labels)
    training = training.without_frames()  # as its `fit` passes them on
    members = []
    pairs = combinations(range(len(wrapper.classes_)), 2)
    for (negative, positive), estimator in zip(pairs, wrapper.estimators_, strict=True):
        chosen = np.flatnonzero(np.isin(classes, (negative, positive)))
        labels = (classes[chosen] == positive).astype(int)
        pair = replace(training, rows=training.rows[chosen], labels=labels, sides=(positive, negative))
        members.append(_one_score(estimator, pair))
    return members, VotesThenTotal()


def _several_outputs(wrapper: Any, training: Training) -> Members:
    return _one_for_each_output(wrapper, training), Value()


def _one_for_each_output(wrapper: Any, training: Training) -> list[Member]:
    columns = training.labels.reshape(len(training.labels), -1).T
    if len(columns) != len(wrapper.estimators_):
        raise InputError(
            f"y has {counted(len(columns), 'column')}, but the model has {len(wrapper.estimators_):,}"
        )
    return [
        _one_score(estimator, replace(training, labels=column, output=output))
        for output, (estimator, column) in enumerate(zip(wrapper.estimators_, columns, strict=True))
    ]


def _one_score(estimator: Any, training: Training) -> Member:
    inner, training = entered(estimator, training)
    require_covered(inner)
    if estimator_kind(inner) is None:
        raise InputError(
            f"a {type(inner).__name__} inside another wrapper of several estimators is not covered"
        )
    check_column_names(inner, training)
    return _one_estimator(inner, training)[0][0]


def _one_estimator(estimator: Any, training: Training) -> Members:
    kind = estimator_kind(estimator)
    assert kind is not None
    if class_names(estimator):
        _check_dropped_classes(estimator, training)
    elif training.labels.ndim > 1 and not kind.several_outputs:
        raise InputError(f"y has several columns, but a {type(estimator).__name__} has one output")
    objectives, rule = kind.aim(estimator, training.labels, training.weights)
    _check_shapes(estimator, training)
    solutions = kind.storage.solutions(estimator, training)
    if len(solutions) != len(objectives) and kind.several_outputs:
        raise InputError(f"y has {counted(len(objectives), 'column')}, but the model has {len(solutions):,}")
    if len(solutions) != len(objectives):
        raise InputError(
            "the model has another number of classes than y and sample_weight leave; give those of fit"
        )
    examples, test = kind.storage.tables(estimator, training)
    fits = []
    for objective, solution in zip(objectives, solutions, strict=True):
        objective = training.in_its_wrapper(objective)
        fits.append(stored_fit(objective, solution, examples, training.targets, training.weight_table, test))
    for fit in fits:
        if fit.solution.vectors is None and not np.isin(fit.solution.support, fit.rows.examples).all():
            raise InputError("the model's support vectors have other labels in y; give its training data")
    return [Member(estimator, kind.storage, training, fits)], rule


_SPLITS: dict[str, Callable[[Any, Training], Members]] = {
    "OneVsRestClassifier": _one_against_the_rest,
    "OneVsOneClassifier": _one_against_one,
    "MultiOutputRegressor": _several_outputs,
}


def _check_shapes(estimator: Any, training: Training) -> None:
    rows = len(training.targets)
    wanted = estimator.n_features_in_
    if getattr(estimator, "kernel", None) == "precomputed" and len(training.rows) < rows:
        wanted = rows  # its wrapper picks the columns of its own rows
    for name, points in (("X", training.examples), ("X_test", training.test)):
        if points is not None and (width := points.floats.shape[1]) != wanted:
            raise InputError(f"{name} has {width:,} columns, but the model has {wanted:,}")


def _check_dropped_classes(estimator: Any, training: Training) -> None:
    """The solvers drop rows of weight 0 before they count classes, while `classes_` keeps them all."""
    kept = np.unique(training_classes(estimator, training.labels)[training.weights > 0])
    if len(kept) == len(estimator.classes_):
        return
    dropped = listed([quoted(str(name)) for name in np.delete(estimator.classes_, kept)])
    if len(kept) < 2 or kept[-1] >= len(kept):
        raise InputError(
            f"every sample weight of the class {dropped} is 0, so fit dropped it and predict "
            "names the wrong classes; remove its rows and fit again"
        )
    training.notes.append(f"fit dropped the class {dropped}, as all its sample weights are 0")
