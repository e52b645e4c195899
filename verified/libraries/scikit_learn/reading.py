"""From a fitted estimator, in any wrappers, and its data to the record of what it was meant to solve."""

from dataclasses import replace
from typing import Any

import numpy as np

from verified.arithmetic.rationals import Indices, Rationals
from verified.data.arrays import check_alignment
from verified.data.indexed import target_table
from verified.data.messages import counted, listed, quoted
from verified.errors import InputError
from verified.libraries.liblinear import rule_against_the_rest
from verified.libraries.precomputed import ridge_warnings, with_needed_ridge
from verified.libraries.record import LibraryFit
from verified.libraries.scikit_learn.estimators import estimator_kind
from verified.libraries.scikit_learn.inputs import Training, first_line, label_vector, numbered
from verified.libraries.scikit_learn.wrappers import (
    is_a,
    refusal,
    require_fitted,
    require_scikit_learn,
    unwrapped,
)
from verified.problem.fits.fitted_model import Fit, FittedModel
from verified.problem.fits.rules import Rule
from verified.problem.fits.tasks import Classification

_WANTED = (
    "certify_model takes a fitted LinearSVC or SVC, alone or in a Pipeline, a search or a OneVsRestClassifier"
)


def read_estimator(model: Any, X: Any, y: Any, X_test: Any, y_test: Any, sample_weight: Any) -> LibraryFit:
    require_scikit_learn("certify_model")
    if X_test is None and y_test is not None:
        raise InputError("y_test holds the labels of X_test, which is not given")
    check_alignment(X, y, "labels")
    check_alignment(X, sample_weight, "sample weights")
    check_alignment(X_test, y_test, "test labels")
    inner, tables = unwrapped(model, [X, X_test], y)
    training = Training.of(tables[0], tables[1], y, sample_weight)
    read = _one_against_the_rest if is_a(inner, "OneVsRestClassifier") else _one_estimator
    fits, rule = read(inner, training)
    truth = fits[0].targets if X_test is None else _truth(y_test, inner, fits[0].test_count)
    classes = tuple(map(str, inner.classes_))
    fitted = FittedModel(tuple(map(with_needed_ridge, fits)), rule, classes, truth)
    return LibraryFit(
        name=type(inner).__name__ + ("" if inner is model else f" in a {type(model).__name__}"),
        model=fitted,
        points="X" if X_test is None else "X_test",
        predicted=_predicted(inner, training),
        notes=tuple(dict.fromkeys(training.notes)),
        warnings=tuple(ridge_warnings(fitted)),
    )


def _truth(y_test: Any, estimator: Any, count: int) -> Rationals | None:
    if y_test is None:
        return None
    labels = label_vector(y_test, "y_test")
    if len(labels) != count:
        raise InputError(f"X_test has {counted(count, 'row')} but y_test has {counted(len(labels), 'label')}")
    return target_table(numbered(labels, estimator.classes_))


def _predicted(estimator: Any, training: Training) -> Rationals:
    try:
        labels = estimator.predict(training.X if training.X_test is None else training.X_test)
    except (IndexError, ValueError) as error:
        raise InputError(f"the model cannot predict: {first_line(error)}") from None
    return target_table(numbered(labels, estimator.classes_))


def _one_against_the_rest(wrapper: Any, training: Training) -> tuple[list[Fit], Rule]:
    require_fitted(wrapper)
    if wrapper.multilabel_ or len(wrapper.classes_) < 2:
        raise InputError(
            "a OneVsRestClassifier is covered with one label for each row, of two classes or more"
        )
    classes = _training_classes(wrapper, training)
    targets = target_table(classes)
    count = len(wrapper.classes_)
    contests = [(1, 0)] if count == 2 else [(each, None) for each in range(count)]
    fits = []
    for member, (positive, negative) in zip(wrapper.estimators_, contests, strict=True):
        sides = (classes == positive).astype(int)
        inner, tables = unwrapped(member, [training.X, training.X_test], sides)
        (fit,), _ = _one_estimator(inner, replace(training, X=tables[0], X_test=tables[1], labels=sides))
        assert isinstance(fit.objective.task, Classification)
        task = replace(fit.objective.task, positive=positive, negative=negative)
        fits.append(replace(fit, objective=replace(fit.objective, task=task), targets=targets))
    return fits, rule_against_the_rest(len(fits))


def _one_estimator(estimator: Any, training: Training) -> tuple[list[Fit], Rule]:
    kind = estimator_kind(estimator)
    if kind is None:
        raise refusal(estimator, _WANTED)
    require_fitted(estimator)
    classes = _training_classes(estimator, training)
    _check_dropped_classes(estimator, classes, training)
    objectives, rule = kind.aim(estimator, training.labels, training.weights)
    _check_shapes(estimator, training)
    solutions = kind.storage.solutions(estimator, training)
    if len(solutions) != len(objectives):
        raise InputError(
            "the model has another number of classes than y and sample_weight leave; give those of fit"
        )
    examples, test = kind.storage.tables(estimator, training)
    targets = target_table(classes)
    fits = [
        Fit(objective, solution, examples, targets, training.weight_table, test)
        for objective, solution in zip(objectives, solutions, strict=True)
    ]
    for fit in fits:
        if fit.solution.vectors is None and not np.isin(fit.solution.support, fit.rows.examples).all():
            raise InputError("the model's support vectors have other labels in y; give its training data")
    return fits, rule


def _check_shapes(estimator: Any, training: Training) -> None:
    rows = training.examples.floats.shape[0]
    if rows != len(training.labels):
        raise InputError(f"there are {counted(rows, 'row')} but {counted(len(training.labels), 'label')}")
    for name, points in (("X", training.examples), ("X_test", training.test)):
        if points is not None and (width := points.floats.shape[1]) != estimator.n_features_in_:
            raise InputError(f"{name} has {width:,} columns, but the model has {estimator.n_features_in_:,}")


def _training_classes(estimator: Any, training: Training) -> Indices:
    classes = numbered(training.labels, estimator.classes_)
    if not np.array_equal(np.unique(classes), np.arange(len(estimator.classes_))):
        given = listed([quoted(str(each)) for each in dict.fromkeys(training.labels)])
        own = listed([quoted(str(each)) for each in estimator.classes_])
        raise InputError(
            f"the model was fitted to the classes {own}, but y has {given}; give its training data"
        )
    return classes


def _check_dropped_classes(estimator: Any, classes: Indices, training: Training) -> None:
    """The solvers drop rows of weight 0 before they count classes, while `classes_` keeps them all."""
    kept = np.unique(classes[training.weights > 0])
    if len(kept) == len(estimator.classes_):
        return
    dropped = listed([quoted(str(name)) for name in np.delete(estimator.classes_, kept)])
    if len(kept) < 2 or kept[-1] >= len(kept):
        raise InputError(
            f"every sample weight of the class {dropped} is 0, so fit dropped it and predict "
            "names the wrong classes; remove its rows and fit again"
        )
    training.notes.append(f"fit dropped the class {dropped}, as all its sample weights are 0")
