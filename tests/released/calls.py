"""The Python calls whose results 228b9c3 froze. freeze.py and the tests both make them, so never edit one."""

import inspect
import warnings
from typing import NamedTuple

import numpy as np
from scipy import sparse
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import GridSearchCV
from sklearn.multiclass import OneVsRestClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MaxAbsScaler
from sklearn.svm import SVC, LinearSVC

import verified

# Quarters, so that sums and products are the same floats on every machine. Only X_TEST uses column 1.
X = np.array(
    [
        [2, 0, -2.5],
        [1.5, 0, 0.75],
        [-0.5, 0, -0.25],
        [-0.75, 0, 1],
        [-0.75, 0, 3.25],
        [1.25, 0, 2],
        [-0.25, 0, -0.75],
        [0.25, 0, 0.75],
        [0.5, 0, -0.25],
        [2.25, 0, 1],
        [0, 0, 1.5],
        [4, 0, 0.5],
    ]
)
# The last point gets one vote for each of THREE classes from a linear SVC, so that break_ties matters.
X_TEST = np.array([[-0.25, 0, 0.5], [3.25, 1, 1], [-2.75, 0, 1], [0.25, 0, -1.5], [1, 0, 0.25], [2.5, 0, -2]])
TWO = np.array([0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1])
THREE = np.array(list("abaccbabcbcb"))
WEIGHTS = np.array([1, 2, 0.25, 0, 1, 3, 1, 1, 0.5, 1, 1, 2])
GRAM = X @ X.T
DEFINITE = GRAM + np.eye(len(X))
SKEWED = DEFINITE + np.eye(len(X), k=1) / 2**30

TESTED = {"X_test": X_TEST, "y_test": [0, 1, 0, 0, 1, 1]}
TESTED_THREE = {"X_test": X_TEST, "y_test": list("cbcabb")}


class Call(NamedTuple):
    estimator: object
    X: object
    y: object
    keywords: dict


def linear(**parameters):
    return LinearSVC(**{"dual": True, "random_state": 0} | parameters)


def scaled(estimator):
    """One division an entry, which every machine rounds alike."""
    return make_pipeline(MaxAbsScaler(), estimator)


def searched(estimator, **chosen):
    """One candidate, so that every version of scikit-learn picks it."""
    return GridSearchCV(estimator, {name: [value] for name, value in chosen.items()}, cv=2)


# A small max_iter leaves a model whose predictions differ from the exact one's.
MODELS = {
    "hinge": Call(linear(loss="hinge", C=4, max_iter=1), X, TWO, TESTED),
    "primal": Call(linear(dual=False, C=0.1, intercept_scaling=2), X, TWO, {}),
    "no-intercept": Call(linear(fit_intercept=False, class_weight="balanced"), X[1:], TWO[1:], {}),
    "linear-weights": Call(linear(class_weight={1: 3}), X, TWO, {"sample_weight": WEIGHTS, "X_test": X_TEST}),
    "linear-sparse": Call(linear(), sparse.csr_matrix(X), TWO, {"X_test": sparse.csr_matrix(X_TEST)}),
    "linear-three": Call(
        linear(loss="hinge", C=16, class_weight={"b": 2}, max_iter=1), X, THREE, TESTED_THREE
    ),
    "svc-linear": Call(SVC(kernel="linear", C=4, max_iter=1), X, TWO, TESTED),
    "svc-rbf": Call(SVC(), X, TWO, {"arithmetic": "arb"}),
    "svc-poly": Call(SVC(kernel="poly", degree=2, gamma="auto", coef0=1), X, TWO, TESTED),
    "svc-weights": Call(SVC(gamma=0.5, class_weight={0: 2}), X, TWO, {"sample_weight": WEIGHTS}),
    "svc-sparse": Call(SVC(gamma=0.5), sparse.csr_matrix(X), TWO, {}),
    "svc-three": Call(SVC(kernel="linear", C=2), X, THREE, TESTED_THREE),
    "break-ties": Call(SVC(kernel="linear", C=2, break_ties=True), X, THREE, TESTED_THREE),
    "precomputed": Call(SVC(kernel="precomputed"), DEFINITE, TWO, {"X_test": X_TEST[:2] @ X.T}),
    "singular": Call(SVC(kernel="precomputed"), GRAM[:6, :6], TWO[:6], {}),
    "skewed": Call(SVC(kernel="precomputed"), SKEWED[:6, :6], TWO[:6], {}),
    "pipeline": Call(scaled(SVC(gamma=2, C=4)), X, TWO, TESTED),
    "search": Call(searched(scaled(linear()), linearsvc__C=8), X, TWO, TESTED),
    "one-vs-rest": Call(OneVsRestClassifier(SVC(gamma=0.5, class_weight={0: 2})), X, THREE, TESTED_THREE),
    "without-data": Call(linear(), X, TWO, {"embed_data": False}),
}
ESTIMATORS = {
    "default": Call(linear(), X, TWO, {}),
    "shuffled": Call(linear(loss="hinge", C=0.1, intercept_scaling=2), X, TWO, {"order": "shuffled"}),
    "primal": Call(linear(dual=False, fit_intercept=False), X, TWO, {"order": "file"}),
    "permutation": Call(linear(), sparse.csr_matrix(X), TWO, {"order": list(range(11, -1, -1))}),
    "weights": Call(linear(class_weight={1: 3}), X, TWO, {"sample_weight": WEIGHTS}),
    "balanced": Call(linear(class_weight="balanced"), X, THREE, {"classes": "a"}),
    "pair": Call(linear(class_weight={"c": 2}), X, THREE, {"classes": ["c", "a"]}),
    "pipeline": Call(scaled(linear()), X, TWO, {}),
    "search": Call(searched(scaled(linear()), linearsvc__C=8), X, TWO, {}),
    "one-vs-rest": Call(OneVsRestClassifier(linear(class_weight={0: 2})), X, THREE, {"classes": "b"}),
}

# What a solver leaves behind. The predict method of an SVC reads the private ones.
SOLVED = ("coef_", "intercept_", "support_", "support_vectors_", "dual_coef_")
SOLVED += ("_intercept_", "_n_support", "_dual_coef_", "_gamma")


def fitted(call):
    weights = {name: value for name, value in call.keywords.items() if name == "sample_weight"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        return clone(call.estimator).fit(call.X, call.y, **weights)


def svms(model):
    """The fitted SVMs inside any wrappers."""
    if hasattr(model, "best_estimator_"):
        return svms(model.best_estimator_)
    if hasattr(model, "steps"):
        return svms(model[-1])
    if hasattr(model, "estimators_"):
        return [svm for member in model.estimators_ for svm in svms(member)]
    return [model]


def numbers(model):
    def listed(value):
        return (value.toarray() if sparse.issparse(value) else np.asarray(value)).tolist()

    return [{name: listed(vars(svm)[name]) for name in SOLVED if name in vars(svm)} for svm in svms(model)]


def restore(model, frozen):
    """Give the model the frozen numbers, since another machine or version may solve to other last digits."""
    for svm, solved in zip(svms(model), frozen, strict=True):
        for name, value in solved.items():
            own = getattr(svm, name)
            if sparse.issparse(own):
                value = type(own)(np.array(value))
            elif value == []:  # a precomputed kernel has no support vectors
                continue
            elif isinstance(own, np.ndarray):
                value = np.array(value, dtype=own.dtype)
            setattr(svm, name, value)


def compare(name, frozen=None):
    """Return the model of this name, with any frozen numbers, and its comparison with the exact one."""
    call = MODELS[name]
    model = fitted(call)
    if frozen is not None:
        restore(model, frozen)
    return model, verified.certify_model(model, call.X, call.y, **call.keywords)


def parameters(function):
    """Each named parameter's kind and default. No caller can tell whether options pass through `**`."""
    return {
        each.name: f"{each.kind.name} {'required' if each.default is each.empty else repr(each.default)}"
        for each in inspect.signature(function).parameters.values()
        if each.kind is not each.VAR_KEYWORD
    }


def state(name):
    call = ESTIMATORS[name]
    estimator = call.estimator if isinstance(call.estimator, LinearSVC) else fitted(call)
    return verified.from_estimator(estimator, call.X, call.y, **call.keywords)
