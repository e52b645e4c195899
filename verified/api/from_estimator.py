"""The problem that a scikit-learn estimator solves by coordinate descent."""

from dataclasses import replace
from typing import Any, Literal, cast

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from verified.api.example_weights import sample_weights
from verified.api.problem import Problem
from verified.api.regressors import PRIMAL_NOTE, is_swept_regressor, state_regressor
from verified.api.statement import state_examples
from verified.api.svm_options import SvmOptions
from verified.arithmetic.rationals import Rationals
from verified.arithmetic.sparse import SparseRationals
from verified.data.arrays import check_alignment, examples_from_arrays
from verified.data.labels import class_key
from verified.data.loaded import LoadedExamples
from verified.data.messages import quoted
from verified.errors import InputError
from verified.libraries.scikit_learn.estimators import linear_svc
from verified.libraries.scikit_learn.inputs import as_floats
from verified.libraries.scikit_learn.storage import solves_the_primal
from verified.libraries.scikit_learn.wrappers import (
    feature_names,
    is_a,
    refusal,
    require_scikit_learn,
    unwrapped,
)
from verified.problem.fits.tasks import Classification
from verified.wording import Option

_REMEDY = "standardize the features before fitting"
_WANTED = (
    "from_estimator takes a LinearSVC, a LinearSVR, a Lasso or an ElasticNet, "
    "alone or in a Pipeline, a search or a OneVsRestClassifier"
)


def from_estimator(
    estimator: object,
    X: object,
    y: object,
    sample_weight: ArrayLike | None = None,
    *,
    classes: object = None,
    order: Literal["file", "any", "shuffled"] | ArrayLike | None = None,
) -> Problem:
    """Return the problem that `estimator.fit(X, y, sample_weight)` sweeps: a Lasso's own, or an SVM's dual.

    Args:
        estimator: a LinearSVC, LinearSVR, Lasso or ElasticNet, which need not be fitted, or a fitted
            Pipeline or search that ends in one, or a OneVsRestClassifier of LinearSVCs.
            A fitted LassoCV or ElasticNetCV stands for its last fit. It is not changed.
        X, y: the data, as given to `fit`.
        sample_weight (None): the weights that the estimator is fitted with.
        classes (None): with more than two classes, one label, for its problem against the rest in that
            fit, or a pair, for a fit to those rows alone.
        order (the estimator's own): "file" for a Lasso or an ElasticNet, and "shuffled" for a LinearSVR. For
            a LinearSVC it is "any", which covers every order that it may draw; "shuffled" is their average.

    >>> from sklearn.svm import LinearSVC
    >>> len(verified.from_estimator(LinearSVC(loss="hinge"), [[0], [1], [3]], [0, 0, 1], order="shuffled"))
    3
    """
    require_scikit_learn("from_estimator")
    check_alignment(X, y, "labels")
    check_alignment(X, sample_weight, "sample weights")
    inner, (X,) = unwrapped(estimator, [X], y)
    if is_swept_regressor(inner):
        if classes is not None:
            raise InputError(Option("classes"), " does not apply to a regressor")
        names = feature_names(estimator) if hasattr(inner, "n_features_in_") else ()
        return Problem(state_regressor(inner, X, y, sample_weight, order, names))
    wrapper = inner if is_a(inner, "OneVsRestClassifier") else None
    if wrapper is not None:
        inner, (X,) = unwrapped(_member(wrapper, classes), [X], y)
    _require_sweeps(inner)
    loaded = _examples(X, y, classes)
    _refuse_merged_classes(y)
    labels = np.asarray(y).ravel()[list(loaded.rows)]
    if wrapper is not None and len(np.unique(labels)) > 2:  # each member is fitted to 0 and 1
        labels = (loaded.examples.labels > 0).astype(int)
    elif wrapper is not None:
        labels = np.unique(labels, return_inverse=True)[1]
    options = _options(inner, loaded, labels, sample_weight)
    options["order"] = "any" if order is None else order
    statement = state_examples(loaded, options, _REMEDY)
    notes = []
    if solves_the_primal(inner, (len(loaded.rows), np.shape(X)[1])):
        notes.append(PRIMAL_NOTE)
    elif statement.exact.order == "any":
        notes.append("a LinearSVC reshuffles for each sweep; order='shuffled' bounds the average of that")
    return Problem(replace(statement, notes=(*statement.notes, *notes)))


def _member(wrapper: Any, classes: Any) -> Any:
    """Return the estimator of a OneVsRestClassifier that is fitted to the chosen class, if there is one."""
    if not hasattr(wrapper, "estimators_"):
        return wrapper.estimator
    if len(wrapper.estimators_) == 1:
        return wrapper.estimators_[0]
    keys, chosen = [class_key(str(label)) for label in wrapper.classes_], np.ravel(classes)
    if len(chosen) == 1 and (key := class_key(str(chosen[0]))) in keys:
        return wrapper.estimators_[keys.index(key)]
    if classes is None or len(chosen) != 1:
        raise InputError("a fitted OneVsRestClassifier has a problem for each class; name one with classes=")
    raise InputError(
        f"classes names {quoted(str(chosen[0]))}, which the OneVsRestClassifier was not fitted to"
    )


def _require_sweeps(estimator: Any) -> None:
    if is_a(estimator, "SVC") or is_a(estimator, "NuSVC"):
        kernel = estimator.kernel if estimator.kernel in ("linear", "rbf", "poly") else "precomputed"
        fitted = "; certify_model compares a fitted SVC with the exact one" if is_a(estimator, "SVC") else ""
        raise InputError(
            f"{type(estimator).__name__} has an unregularized intercept, whose equality constraint leaves "
            "no rate; the nearest problem with one regularizes it: "
            f"verified.svm(X, y, kernel={kernel!r}, bias=1, C=...){fitted}"
        )
    if not is_a(estimator, "LinearSVC"):
        raise refusal(estimator, _WANTED)


def _examples(X: object, y: object, classes: object) -> LoadedExamples:
    """Return the numbers that `fit` computes with, which are always floats."""
    if not sparse.issparse(X):
        loaded = examples_from_arrays(X, y, classes)  # first, since its refusals name the entry
        features = loaded.examples.features
        if (features.values if isinstance(features, SparseRationals) else features).fractions is None:
            return loaded
    return examples_from_arrays(as_floats(X, "X"), y, classes)


def _refuse_merged_classes(y: object) -> None:
    """The readers take "a" and "A", or "1" and "1.0", for one class. The estimator does not."""
    spellings: dict[object, str] = {}
    for label in map(str, dict.fromkeys(np.asarray(y).ravel().tolist())):
        if (first := spellings.setdefault(class_key(label), label)) != label:
            raise InputError(
                f"the labels {quoted(first)} and {quoted(label)} are two classes to scikit-learn and would "
                "be one here; spell them alike, or number the classes"
            )


def _options(estimator: Any, loaded: LoadedExamples, labels: Any, sample_weight: Any) -> SvmOptions:
    """State the objective that the estimator has for the class of +1."""
    weights = Rationals.of_fractions(sample_weights(loaded, sample_weight)).nearest
    classes = np.unique(labels, return_inverse=True)[1]
    chosen = classes[loaded.examples.labels > 0][0]
    for objective in linear_svc(estimator, labels, weights)[0]:
        task = objective.task
        assert isinstance(task, Classification)
        if chosen not in (task.positive, task.negative):
            continue
        class_weights = [task.negative_weight, task.positive_weight]
        if chosen == task.negative:
            class_weights.reverse()
        options: dict[str, Any] = {"C": task.C, "loss": objective.loss.name, "bias": objective.bias}
        if estimator.class_weight is not None:
            options["class_weight"] = dict(zip(loaded.class_names, class_weights, strict=True))
        return cast(SvmOptions, options | {"sample_weight": sample_weight})
    raise InputError(
        f"every sample weight of the class {quoted(loaded.class_names[1])} is 0, so fit drops it "
        "and solves no problem for it"
    )
