"""What `fit` hands to the SVM inside scikit-learn's wrappers, and why other estimators are refused."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from verified.errors import InputError
from verified.libraries.scikit_learn.inputs import first_line

_OTHER_PROBLEMS = {
    "LogisticRegression": "{name} has the logistic loss; only the hinge and the squared hinge are covered",
    "SGDClassifier": "SGDClassifier scales its penalty and treats its intercept otherwise; fit a LinearSVC",
    "SGDRegressor": "SGDRegressor scales its penalty and treats its intercept otherwise; fit a LinearSVR",
    "SGDOneClassSVM": "SGDOneClassSVM scales its objective otherwise; fit OneClassSVM(kernel='linear')",
    "MultiTaskElasticNet": "{name} couples its targets by a penalty that is not ℓ₁; fit a Lasso to them",
    "CalibratedClassifierCV": "inside another wrapper, {name} ranks the classes by fitted probabilities; "
    "put it around that wrapper instead",
    "_ConstantPredictor": "one label is the same in every row, and so has no SVM; leave its column out of y",
    "TransformedTargetRegressor": "{name} changes the targets; give its regressor_, with the transformed y",
    "MultiOutputClassifier": "{name} has a classifier for each output; give each of its estimators_, "
    "with its own column of y",
    "BaseEnsemble": "{name} is an ensemble; give one of its SVMs, with the rows that it was fitted to",
}
# The attribute in which each of these holds the one estimator that it passes its predictions on to.
_HOLDERS = {"BaseSearchCV": "best_estimator_", "FrozenEstimator": "estimator", "RFE": "estimator_"}


def require_scikit_learn(caller: str) -> None:
    try:
        import sklearn  # noqa: F401
    except ImportError:
        raise InputError(f"{caller} needs scikit-learn: pip install scikit-learn") from None


def is_a(estimator: object, name: str) -> bool:
    """Go by the names of scikit-learn's classes, so that none has to be imported to be ruled out."""
    return any(
        kind.__name__ == name and kind.__module__.startswith("sklearn.") for kind in type(estimator).__mro__
    )


def require_fitted(estimator: object) -> None:
    from sklearn.exceptions import NotFittedError
    from sklearn.utils.validation import check_is_fitted

    try:
        check_is_fitted(estimator)
    except NotFittedError:
        raise InputError(f"the {type(estimator).__name__} is not fitted; call its fit method first") from None


def unwrapped(estimator: Any, tables: Sequence[Any], labels: Any) -> tuple[Any, list[Any]]:
    """Return what is inside any pipelines and searches, and the tables as it sees them.

    The first table holds the training data, with these labels.
    """
    if is_a(estimator, "Pipeline"):
        for name, step in estimator.steps[:-1]:
            if step is not None and step != "passthrough":
                tables = _transformed(name, step, tables, labels)
        return unwrapped(estimator.steps[-1][1], tables, labels)
    if (holder := _holder(estimator)) is None:
        return estimator, list(tables)
    if is_a(estimator, "BaseSearchCV") and not estimator.refit:
        raise InputError(f"a {type(estimator).__name__} with refit=False keeps no model; set refit=True")
    require_fitted(estimator)
    if is_a(estimator, "RFE"):
        tables = _transformed(type(estimator).__name__, estimator, tables, labels)
    return unwrapped(getattr(estimator, holder), tables, labels)


def feature_names(estimator: Any, given: Any = None) -> tuple[str, ...]:
    """Return the names of the columns that `unwrapped` ends with, or none. `given` are those that come in."""
    if is_a(estimator, "Pipeline"):
        for _, step in estimator.steps[:-1]:
            if step is not None and step != "passthrough":
                given = _names_out(step, given)
        return feature_names(estimator.steps[-1][1], given)
    if (holder := _holder(estimator)) is not None:
        given = _names_out(estimator, given) if is_a(estimator, "RFE") else given
        return feature_names(getattr(estimator, holder), given)
    if is_a(estimator, "MultiOutputRegressor"):
        each = {feature_names(member, given) for member in estimator.estimators_}
        return each.pop() if len(each) == 1 else ()
    names = tuple(map(str, getattr(estimator, "feature_names_in_", () if given is None else given)))
    are_made_up = all(name == f"x{column}" for column, name in enumerate(names))
    return () if are_made_up or len(names) != estimator.n_features_in_ else names


def _names_out(step: Any, given: Any) -> Any:
    try:
        return step.get_feature_names_out(given)
    except (AttributeError, TypeError, ValueError):  # a step need not name what it makes
        return None


def with_innermost(estimator: Any, other: Any) -> Any:
    """Return the estimator, changed to hold `other` in the place of what `unwrapped` finds."""
    if is_a(estimator, "Pipeline"):
        name, last = estimator.steps[-1]
        estimator.steps[-1] = name, with_innermost(last, other)
    elif (holder := _holder(estimator)) is not None:
        setattr(estimator, holder, with_innermost(getattr(estimator, holder), other))
    else:
        return other
    return estimator


def _holder(estimator: Any) -> str | None:
    return next((attribute for name, attribute in _HOLDERS.items() if is_a(estimator, name)), None)


def _transformed(name: str, step: Any, tables: Sequence[Any], labels: Any) -> list[Any]:
    from sklearn.exceptions import NotFittedError

    if hasattr(step, "fit_resample"):
        raise InputError(
            f"the step {name!r} gives other data in fit than in transform; give the last step alone, "
            "with the data that it was fitted to"
        )
    try:
        distinct = {id(table): table for table in tables}
        results = {key: step.transform(table) for key, table in distinct.items()}
        seen = _as_fitted(name, step, tables[0], labels, results[id(tables[0])])
    except NotFittedError:
        raise InputError(f"the step {name!r} is not fitted; fit the pipeline first") from None
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(f"the step {name!r} refuses X or X_test: {first_line(error)}") from None
    return [seen, *(results[id(table)] for table in tables[1:])]


def _as_fitted(name: str, step: Any, table: Any, labels: Any, transformed: Any) -> Any:
    """Return what a pipeline handed on in `fit`: fit_transform(X), which it does not keep.

    A step that has its own is fitted again, as a copy. That is believed if it reproduces the step.
    """
    from sklearn.base import TransformerMixin, clone

    if not any("fit_transform" in vars(kind) for kind in type(step).__mro__ if kind is not TransformerMixin):
        return transformed
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the user has seen them in their own fit
        twin = clone(step, safe=False)
        in_fit = twin.fit_transform(table, labels)
        afterwards = twin.transform(table)
        if _are_alike(in_fit, afterwards):
            return transformed
        once_more = clone(step, safe=False).fit_transform(table, labels)
    if _are_alike(afterwards, transformed) and _are_alike(in_fit, once_more):
        return in_fit
    raise InputError(
        f"the step {name!r} gives other data in fit than in transform, and fitting it again does not "
        "reproduce them; give it a whole number as random_state, and the data that it was fitted to"
    )


def _are_alike(one: Any, other: Any) -> bool:
    """Return whether two tables differ by no more than rounding."""
    is_sparse = sparse.issparse(one)
    first, second = (sparse.csr_array(each) if is_sparse else np.asarray(each) for each in (one, other))
    if first.shape != second.shape:
        return False
    if first.dtype.kind != "f":
        return not ((first != second).sum() if is_sparse else np.any(first.astype(str) != second.astype(str)))
    if not is_sparse:  # a later step may fill in what is missing
        first = np.nan_to_num(first)
        second = np.nan_to_num(second)
    return bool(abs(first - second).max() <= np.sqrt(np.finfo(first.dtype).eps) * abs(first).max())


def refusal(estimator: object, wanted: str) -> InputError:
    """`wanted` says what the caller takes."""
    name = type(estimator).__name__
    if isinstance(estimator, type):
        return InputError(f"{wanted}, not the class {estimator.__name__} itself")
    if isinstance(estimator, str | bytes) or hasattr(estimator, "__fspath__"):
        return InputError(f"{wanted}, not a path; `verified certify` reads the files of LIBLINEAR and LIBSVM")
    reason = next(
        (text for kind, text in _OTHER_PROBLEMS.items() if is_a(estimator, kind)),
        "{name} minimizes another objective",
    )
    return InputError(f"{wanted}; {reason.format(name=name)}")
