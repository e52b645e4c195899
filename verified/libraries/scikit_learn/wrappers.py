"""What `fit` hands to the SVM inside scikit-learn's wrappers, and why other estimators are refused."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from verified.errors import InputError
from verified.libraries.scikit_learn.inputs import first_line

_OTHER_PROBLEMS = {
    "NuSVC": "NuSVC fixes ν instead of C, which is another problem; fit an SVC",
    "OneClassSVM": "OneClassSVM has one class, and only classifiers of two or more are covered",
    "LogisticRegression": "{name} has the logistic loss; only the hinge and the squared hinge are covered",
    "SGDClassifier": "SGDClassifier scales its penalty and treats its intercept otherwise; fit a LinearSVC",
    "CalibratedClassifierCV": "{name} predicts by fitted probabilities; give one of the SVMs inside it",
    "OneVsOneClassifier": "{name} is not covered; an SVC sets pairs of classes against each other itself",
    "BaseEnsemble": "{name} is an ensemble; give one of its SVMs, with the rows that it was fitted to",
    "RegressorMixin": "{name} is a regressor, and only SVM classifiers are covered",
}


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

    The first table holds the training data, with these labels. None stays None.
    """
    if is_a(estimator, "BaseSearchCV"):
        if not estimator.refit:
            raise InputError(f"a {type(estimator).__name__} with refit=False keeps no model; set refit=True")
        require_fitted(estimator)
        return unwrapped(estimator.best_estimator_, tables, labels)
    if is_a(estimator, "FrozenEstimator"):
        return unwrapped(estimator.estimator, tables, labels)
    if not is_a(estimator, "Pipeline"):
        return estimator, list(tables)
    for name, step in estimator.steps[:-1]:
        if step is not None and step != "passthrough":
            tables = _transformed(name, step, tables, labels)
    return unwrapped(estimator.steps[-1][1], tables, labels)


def _transformed(name: str, step: Any, tables: Sequence[Any], labels: Any) -> list[Any]:
    from sklearn.exceptions import NotFittedError

    try:
        if not hasattr(step, "fit_resample"):
            results = [None if table is None else step.transform(table) for table in tables]
            if _transforms_as_it_fits(step, tables[0], labels):
                return results
    except NotFittedError:
        raise InputError(f"the step {name!r} is not fitted; fit the pipeline first") from None
    except (TypeError, ValueError) as error:
        raise InputError(f"the step {name!r} refuses the data: {first_line(error)}") from None
    raise InputError(
        f"the step {name!r} gives other data in fit than in transform; give the last step alone, "
        "with the data that it was fitted to (or, for a PCA, fit with svd_solver='full')"
    )


def _transforms_as_it_fits(step: Any, table: Any, labels: Any) -> bool:
    """A pipeline hands on fit_transform(X), which is not kept. A step with its own is tried on a copy."""
    from sklearn.base import TransformerMixin, clone

    if not any("fit_transform" in vars(kind) for kind in type(step).__mro__ if kind is not TransformerMixin):
        return True
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the user has seen them in their own fit
        twin = clone(step, safe=False)
        pair = twin.fit_transform(table, labels), twin.transform(table)
    first, second = (sparse.csr_array(each) if sparse.issparse(each) else np.asarray(each) for each in pair)
    if first.shape != second.shape:
        return False
    if first.dtype.kind != "f":
        return not (
            (first != second).sum()
            if sparse.issparse(first)
            else np.any(first.astype(str) != second.astype(str))
        )
    if not sparse.issparse(first):
        first, second = np.nan_to_num(first), np.nan_to_num(second)  # a later step may fill them in
    return bool(abs(first - second).max() <= np.sqrt(np.finfo(first.dtype).eps) * abs(first).max())


def refusal(estimator: object, wanted: str) -> InputError:
    """`wanted` says what the caller takes."""
    name = type(estimator).__name__
    if isinstance(estimator, type):
        return InputError(f"{wanted}, not the class {estimator.__name__} itself")
    if isinstance(estimator, str | bytes) or hasattr(estimator, "__fspath__"):
        return InputError(f"{wanted}, not a path; `verified certify` reads the files of LIBLINEAR and LIBSVM")
    reason = next((text for kind, text in _OTHER_PROBLEMS.items() if is_a(estimator, kind)), "{name} is none")
    return InputError(f"{wanted}; {reason.format(name=name)}")
