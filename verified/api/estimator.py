"""The dual problem that a scikit-learn LinearSVC solves."""

import inspect
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from verified.api.problem import Problem
from verified.api.statement import state_examples
from verified.api.svm_options import SvmOptions
from verified.api.values import number
from verified.api.weights import sample_weights
from verified.arithmetic.rationals import Rationals
from verified.data.arrays import check_alignment, examples_from_arrays
from verified.data.labels import class_key
from verified.data.loaded import LoadedExamples
from verified.data.messages import quoted
from verified.errors import InputError


def from_estimator(
    estimator: object, X: object, y: object, sample_weight: ArrayLike | None = None, *, classes: object = None
) -> Problem:
    """The dual that `estimator.fit(X, y, sample_weight)` solves, in any order, since a LinearSVC reshuffles.

    With more than two classes, `classes` is one label, for its problem against the rest in that fit, or a
    pair, for a fit to those rows alone. The estimator need not be fitted, and is not changed.
    """
    parameters = _supported_parameters(estimator)
    loaded = examples_from_arrays(X, y, classes)
    check_alignment(X, sample_weight, "sample weights")
    _refuse_merged_classes(y)
    options: SvmOptions = {
        "C": parameters["C"],
        "loss": parameters["loss"],
        "bias": parameters["intercept_scaling"] if parameters["fit_intercept"] else 0,
        "class_weight": _class_weights(parameters["class_weight"], loaded, y, sample_weight),
        "sample_weight": sample_weight,
        "order": "any",
    }
    statement = state_examples(loaded, options)
    if _solves_the_primal(parameters, len(loaded.rows), X):
        note = "this estimator runs a primal solver, which has the same optimum but no sweeps; see dual=True"
        statement = replace(statement, notes=(*statement.notes, note))
    return Problem(statement)


def _supported_parameters(estimator: Any) -> dict[str, Any]:
    try:
        from sklearn.svm import SVC, LinearSVC, NuSVC
    except ImportError:
        raise InputError("from_estimator needs scikit-learn: pip install scikit-learn") from None
    name = type(estimator).__name__
    if isinstance(estimator, SVC | NuSVC):
        kernel = estimator.kernel if estimator.kernel in ("linear", "rbf", "poly") else "precomputed"
        raise InputError(
            f"{name} has an unregularized intercept, whose equality constraint is outside the theory; the "
            f"nearest supported problem regularizes it: verified.svm(X, y, kernel={kernel!r}, bias=1, C=...)"
        )
    if not isinstance(estimator, LinearSVC):
        raise InputError(
            f"from_estimator takes a LinearSVC instance, not a {name}; "
            "from a pipeline, give the last step and the transformed X"
        )
    parameters: dict[str, Any] = estimator.get_params()
    if parameters["penalty"] != "l2":
        raise InputError(
            f"penalty={parameters['penalty']!r} has no box-constrained quadratic dual; "
            "the nearest supported problem has penalty='l2'"
        )
    if parameters["multi_class"] != "ovr":
        raise InputError(
            f"multi_class={parameters['multi_class']!r} couples the classes by equality constraints; "
            "the nearest supported problem has multi_class='ovr'"
        )
    if parameters["loss"] == "hinge" and not parameters["dual"]:
        raise InputError("a LinearSVC with loss='hinge' cannot be fitted with dual=False; set dual=True")
    if parameters["fit_intercept"] and not number("intercept_scaling", parameters["intercept_scaling"]) > 0:
        raise InputError("intercept_scaling must be positive; for no intercept, set fit_intercept=False")
    return parameters


def _refuse_merged_classes(y: object) -> None:
    """The readers take "a" and "A", or "1" and "1.0", for one class. The estimator does not."""
    spellings: dict[object, str] = {}
    for label in map(str, dict.fromkeys(np.asarray(y).ravel().tolist())):
        if (first := spellings.setdefault(class_key(label), label)) != label:
            raise InputError(
                f"the labels {quoted(first)} and {quoted(label)} are two classes to scikit-learn and would "
                "be one here; spell them alike, or number the classes"
            )


def _class_weights(
    class_weight: object, loaded: LoadedExamples, y: object, sample_weight: object
) -> dict[str, float] | None:
    """Ask scikit-learn itself, whose rule for "balanced" depends on its version."""
    if class_weight is None:
        return None
    from sklearn.utils.class_weight import compute_class_weight

    labels = np.asarray(y).ravel()[list(loaded.rows)]
    present, weighted = np.unique(labels), {}
    if "sample_weight" in inspect.signature(compute_class_weight).parameters:
        weighted["sample_weight"] = Rationals.of_fractions(sample_weights(loaded, sample_weight)).nearest
    try:
        with np.errstate(divide="ignore", invalid="ignore"):
            weights = compute_class_weight(class_weight, classes=present, y=labels, **weighted)
    except ValueError as error:
        raise InputError(f"class_weight: {error}") from None
    negative, positive = (
        float(weights[np.searchsorted(present, labels[loaded.examples.labels == sign][0])])
        for sign in (-1, 1)
    )
    # Against the rest, LIBLINEAR weights the one class only.
    return dict(zip(loaded.class_names, (negative if len(present) == 2 else 1.0, positive), strict=True))


def _solves_the_primal(parameters: dict[str, Any], examples: int, X: Any) -> bool:
    if parameters["dual"] == "auto":
        return parameters["loss"] != "hinge" and examples >= np.shape(X)[1]
    return not parameters["dual"]
