import inspect

import numpy as np
import pytest
from sklearn.utils.class_weight import compute_class_weight

import verified

svm = pytest.importorskip("sklearn.svm")

WEIGHTS = np.resize([1, 0.5, 2.25, 0.1, 3, 0, 1.7], 30)
BALANCES_WEIGHTS = pytest.mark.skipif(
    "sample_weight" not in inspect.signature(compute_class_weight).parameters,
    reason='this scikit-learn leaves the sample weights out of "balanced"',
)


def linear_svc(**parameters):
    return svm.LinearSVC(dual=True, tol=1e-11, max_iter=10**6, random_state=0, **parameters)


def assert_agreement(certificate, model, X, signs, costs):
    """The peer's primal objective is minus the proved optimum, and its margins fit the screening."""
    w, b = model.coef_[0], np.atleast_1d(model.intercept_)[0]
    slack = 1 - signs * (X @ w + b)
    losses = np.maximum(slack, 0) ** (1 if model.loss == "hinge" else 2)
    primal = (w @ w + (b / model.intercept_scaling) ** 2) / 2 + model.C * costs @ losses
    low, high = certificate.optimum
    assert low - 1e-7 <= -primal <= high + 1e-12 and high - low < 1e-7
    assert all(slack[i] < 1e-7 for i in certificate.at_zero if costs[i])
    assert all(slack[i] > -1e-7 for i in certificate.at_C)
    assert len(certificate.at_zero) > 3 and certificate.decrease_at_least > 0


@pytest.mark.parametrize("loss", ["hinge", "squared_hinge"])
@pytest.mark.parametrize(
    ("parameters", "weights"),
    [
        ({"fit_intercept": False}, None),
        ({"C": 0.3, "intercept_scaling": 2.5}, None),
        ({"class_weight": {1: 3}}, WEIGHTS),
        ({"class_weight": "balanced"}, None),
        pytest.param({"class_weight": "balanced"}, WEIGHTS, marks=BALANCES_WEIGHTS),
    ],
)
def test_linear_svc_agrees_with_the_proof(examples, loss, parameters, weights):
    X, y = examples
    model = linear_svc(loss=loss, **parameters)
    problem = verified.from_estimator(model, X, y, weights)
    costs = np.ones(30) if weights is None else weights
    if model.class_weight == "balanced":
        costs = costs * costs.sum() / (2 * np.where(y > 0, costs[y > 0].sum(), costs[y < 0].sum()))
    elif model.class_weight:
        costs = costs * np.where(y > 0, 3, 1)
    assert_agreement(problem.certify(), model.fit(X, y, weights), X, y, costs)
    assert "Sweep order    any" in repr(problem)


@BALANCES_WEIGHTS
def test_balanced_is_the_same_without_scikit_learn(examples):
    X, y = examples
    theirs = verified.from_estimator(linear_svc(class_weight="balanced", loss="hinge"), X, y, WEIGHTS)
    ours = verified.svm(X, y, bias=1, class_weight="balanced", sample_weight=WEIGHTS)
    assert float(ours.certify().optimum[0]) == pytest.approx(float(theirs.certify().optimum[0]), abs=1e-7)


def test_three_classes_need_a_choice_and_are_weighted_as_liblinear_does(examples):
    X, y = examples
    labels = np.where(y > 0, "a", np.where(np.arange(30) % 2, "b", "c"))
    model = linear_svc(class_weight={"a": 2, "b": 5, "c": 0.5})
    with pytest.raises(verified.InputError, match="'a', 'b', 'c'"):
        verified.from_estimator(model, X, labels)
    certificate = verified.from_estimator(model, X, labels, classes="a").certify()
    assert_agreement(certificate, model.fit(X, labels), X, y, np.where(y > 0, 2, 1))
    pair, costs = labels != "c", np.select([labels == "a", labels == "b"], [2, 5], 0)
    certificate = verified.from_estimator(model, X, labels, classes=["a", "b"]).certify()
    assert_agreement(certificate, model.fit(X[pair], labels[pair]), X, -y, costs)  # its +1 is "b"


def test_a_primal_solver_is_pointed_out(examples):
    assert "primal solver" in repr(verified.from_estimator(svm.LinearSVC(), *examples))
    assert "primal solver" not in repr(verified.from_estimator(svm.LinearSVC(loss="hinge"), *examples))


@pytest.mark.parametrize(
    ("estimator", "cause"),
    [
        (svm.SVC(), r"unregularized intercept.*verified\.svm\(X, y, kernel='rbf', bias=1"),
        (svm.NuSVC(kernel="linear"), "unregularized intercept.*'linear'"),
        (svm.LinearSVC(penalty="l1"), "penalty='l2'"),
        (svm.LinearSVC(multi_class="crammer_singer"), "multi_class='ovr'"),
        (svm.LinearSVC(loss="hinge", dual=False), "set dual=True"),
        (svm.LinearSVC(intercept_scaling=0), "must be positive"),
        (svm.LinearSVC(class_weight={7: 2}), "class_weight"),
        (svm.SVR(), "takes a LinearSVC"),
    ],
)
def test_what_is_outside_the_theory_is_refused(examples, estimator, cause):
    with pytest.raises(verified.InputError, match=cause):
        verified.from_estimator(estimator, *examples)


@pytest.mark.parametrize("labels", [["a", "A", "b"], ["1", "1.0", "2"]])
def test_classes_that_the_estimator_keeps_apart_are_not_merged(labels):
    with pytest.raises(verified.InputError, match="two classes to scikit-learn"):
        verified.from_estimator(svm.LinearSVC(), [[1], [2], [3]], labels)


@pytest.mark.parametrize(
    "class_weight", [{"a": 2, "b": 5, "c": 0.5}, pytest.param("balanced", marks=BALANCES_WEIGHTS)]
)
def test_a_class_of_weight_zero_leaves_a_binary_fit_with_both_class_weights(examples, class_weight):
    X, y = examples
    labels = np.where(y > 0, "b", np.where(np.arange(30) % 2, "a", "c"))
    model, weights = linear_svc(class_weight=class_weight), np.where(labels == "c", 0.0, 1.0)
    factors = (2, 5) if class_weight != "balanced" else (2 / 3, 2 / 3)  # 20 rows, 3 classes, 10 rows each
    certificate = verified.from_estimator(model, X, labels, weights, classes="b").certify()
    with np.errstate(divide="ignore"):
        model.fit(X, labels, weights)
    assert_agreement(certificate, model, X, y, weights * np.where(y > 0, factors[1], factors[0]))
    with pytest.raises(verified.InputError, match="fit drops it"):
        verified.from_estimator(model, X, labels, weights, classes="c")


def test_the_order_is_any_unless_it_is_given(examples):
    model = svm.LinearSVC(loss="hinge")
    assert "order='shuffled'" in repr(verified.from_estimator(model, *examples))
    assert verified.from_estimator(model, *examples, order="shuffled").certify().in_expectation


def test_long_integers_are_rounded_as_fit_rounds_them():
    X = np.array([[2**53 + 1], [1]])
    assert verified.from_estimator(svm.LinearSVC(), X, [0, 1]).digest == verified.svm(X * 1.0, [0, 1]).digest
