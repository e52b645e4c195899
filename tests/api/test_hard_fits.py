"""Fits on data as people have them get their answer, which a solver that shares no code confirms."""

import warnings

import numpy as np
import pytest
from sklearn.datasets import load_iris
from sklearn.svm import SVC, SVR, LinearSVC, OneClassSVM

import verified
from tests.support.drawn_estimators import draw_estimator
from tests.support.exact_fit import ExactFit
from tests.support.fit_refutation import false_of_model
from tests.support.reference_data import shared_file


def certified(model, X, y, X_test=None, sample_weight=None):
    with warnings.catch_warnings(action="ignore"):
        model.fit(X, y, sample_weight=sample_weight)
    return verified.certify_model(model, X, y, X_test, sample_weight)


def report(result):
    return " ".join(repr(result).split())


def optimum(result):
    high, low = (-float(end) for end in result.certificate.optimum)  # that is the dual's minimum
    assert high - low < 1e-6 * high
    return low


def assert_decided_as(result, model, X, scores, within):
    """The rival's `scores` are accurate to `within`, and settle the rows that are farther from 0."""
    assert not result.nearest.undecided and "Warning" not in report(result)
    low, high = result.exact_scores
    assert np.all((low - within < scores) & (scores < high + within))
    is_clear = np.abs(scores) > within
    assert is_clear.mean() > 0.99
    differs = (scores > 0) != (model.predict(X) == model.classes_[1])
    assert np.array_equal(np.isin(np.arange(len(X)), result.nearest.different)[is_clear], differs[is_clear])


def squared_hinge_solution(X, y):
    """Return a default LinearSVC's scores and optimum, by least squares on the rows in the margin."""
    signs = np.where(y == np.unique(y)[1], 1.0, -1.0)
    points = np.c_[X, np.ones(len(X))]
    sizes = np.maximum(np.linalg.norm(points, axis=0), 1)

    def value(weights):
        return weights @ weights / 2 + (np.maximum(1 - signs * (points @ weights), 0) ** 2).sum()

    weights = np.zeros(len(sizes))
    for _ in range(60):
        inside = signs * (points @ weights) < 1
        system = np.r_[points[inside], np.eye(len(sizes)) / np.sqrt(2)] / sizes
        goal = np.linalg.lstsq(system, np.r_[signs[inside], 0 * sizes], rcond=None)[0] / sizes
        weights = min((weights + (goal - weights) / 2**halvings for halvings in range(12)), key=value)
    return points @ weights, value(weights)


def table(name):
    cells = np.loadtxt(
        shared_file(f"data/{name}"), delimiter=",", dtype=str, skiprows=int(name == "raisin.csv")
    )
    return cells[:, :-1].astype(float), cells[:, -1]


def salaries():
    random = np.random.default_rng(0)
    years = random.integers(18, 70, 1000)
    money = random.integers(15_000, 200_000, 1000)
    X = np.column_stack([years, money, random.integers(0, 2, 1000)]).astype(float)
    return X, years / 10 + money / 50_000 + random.normal(size=1000) > 6.5


@pytest.mark.parametrize(
    ("name", "expected"), [("salaries", 444.058), ("raisin.csv", 396.6605), ("oil-spill.csv", 63.41796)]
)
def test_a_default_linear_svc_on_raw_columns(name, expected):
    X, y = salaries() if name == "salaries" else table(name)
    model = LinearSVC()
    result = certified(model, X, y)
    scores, value = squared_hinge_solution(X, y)
    assert optimum(result) == pytest.approx(expected, rel=2e-6) == value
    assert_decided_as(result, model, X, scores, 1e-6)
    assert result.different


def test_a_column_of_noise_with_a_large_offset():
    """A free intercept takes up the offset. Once that column is large, its weight's price is as good as 0."""
    random = np.random.default_rng(0)
    tame = random.normal(size=(1000, 6))
    y = tame[:, 0] + tame[:, 1] + 0.5 * random.normal(size=1000) > 0
    X = tame * [1, 1, 1, 1, 1, 1e6] + [0, 0, 0, 0, 0, 9e7]
    model = SVC(kernel="linear", max_iter=100_000)
    result = certified(model, X, y)
    tame[:, 5] *= 10
    rival = SVC(kernel="linear", tol=1e-5).fit(tame, y)
    assert_decided_as(result, model, X, rival.decision_function(tame), 0.005)
    assert len(result.different) > 300


def test_hundreds_of_examples_exactly_on_the_margin():
    """A yes/no pair decides, with the weights ±1. Each example on the wrong side then costs 2."""
    random = np.random.default_rng(3)
    flag = random.integers(0, 2, 900)
    tier = random.integers(1, 4, 900)
    others = np.column_stack(
        [
            tier,
            random.normal(size=900),
            random.poisson(0.5, 900),
            random.poisson(0.4, 900),
            random.lognormal(size=900),
        ]
    )
    others = (others - others.mean(axis=0)) / others.std(axis=0)
    X = np.column_stack([others, np.eye(2)[flag], np.eye(3)[random.integers(0, 3, 900)]])
    y = random.random(900) < np.where(flag, 0.75, 0.19) - 0.05 * (tier - 2)
    model = SVC(kernel="linear")
    result = certified(model, X, y)
    assert optimum(result) == pytest.approx(1 + 2 * np.sum(y != flag)) == 399
    assert_decided_as(result, model, X, 2.0 * flag - 1, 1e-9)
    assert not result.different


def assert_as_the_merged_fit(model, X, y):
    result = certified(model, X, y)
    classes = np.unique(y, return_inverse=True)[1]
    _, firsts, counts = np.unique(np.c_[X, classes], axis=0, return_index=True, return_counts=True)
    weights = counts * model.class_weight_[classes[firsts]]
    rival = SVC(gamma=model._gamma, tol=1e-6).fit(X[firsts], y[firsts], sample_weight=weights)
    assert_decided_as(result, model, X, rival.decision_function(X), 1e-4)


def test_thousands_of_copies_of_one_row_with_both_labels():
    random = np.random.default_rng(0)
    X = random.normal(size=(1000, 4))
    y = np.append(X[:, 0] + random.normal(size=1000) > 1, np.arange(3000) % 200 == 0)
    model = SVC(gamma=0.25, class_weight={False: 0.5, True: 8})
    assert_as_the_merged_fit(model, np.vstack([X, np.zeros((3000, 4))]), y)


def test_a_real_table_with_thousands_of_copies():
    assert_as_the_merged_fit(SVC(class_weight="balanced"), *table("mammography.csv"))


def test_equal_classes_at_their_cost_leave_an_interval_of_intercepts():
    X, y = load_iris(return_X_y=True)
    model = SVC(C=0.01, decision_function_shape="ovo")
    result = certified(model, X, y)
    assert np.all(model.n_support_ == 50) and np.all(np.abs(model.dual_coef_) == 0.01)
    assert len(result.nearest.same) == 150 and result.undecided
    assert np.allclose(np.mean(result.exact_intercept, axis=0), model.intercept_, atol=1e-6)
    text = report(result)
    assert text.startswith("All 150 predictions are the nearest exact SVM's.")
    assert "the intercept is not unique" in text and "lower C" not in text and "nearly flat" not in text


def test_balanced_weights_can_leave_the_objective_nearly_flat_in_the_intercept():
    """The classes' whole costs are equal but for the rounding of their weights, which picks one end."""
    X = np.linspace(0, 1, 10)[:, None]
    result = certified(SVC(C=0.01, kernel="linear", class_weight="balanced"), X, np.arange(10) < 3)
    truth = ExactFit(result._proof.problem.fits[0])
    assert truth.least == truth.greatest and abs(float(truth.least[0])) > 0.9
    assert false_of_model(result._proof.problem, [truth], result._proof.claims) == []
    assert not result.undecided and result.different
    proved, measured = report(result).split("Measured in floats, not proved")
    assert "nearly flat" in measured and "nearly flat" not in proved and "not unique" not in proved


def test_a_tie_is_called_a_tie():
    result = certified(SVC(), [[-1], [1]], [0, 1], [[-2], [0], [1e-7]])
    assert result.nearest == ([0, 2], [], [1])
    assert "at a tie, to within 1e-09 of a score: row 1" in report(result)
    assert "fell short" not in report(result)


def test_a_search_that_fell_short_says_so_and_prints_no_empty_bounds(monkeypatch):
    monkeypatch.setattr("verified.propose.optimum.dual_point._minimized", lambda program: None)
    monkeypatch.setattr("verified.propose.optimum.exact_model.precise_point", lambda *_: None)
    X, y = salaries()
    result = certified(LinearSVC(), X[:50], y[:50])
    assert len(result.nearest.undecided) == 50
    text = report(result)
    assert text.startswith("No prediction could be decided.") and "the search fell short" in text
    assert not any(
        words in text for words in ("at a tie", "the optimum is", "Distance", "Accuracy", "lower C")
    )


def test_a_polynomial_kernel_on_raw_columns_is_decided():
    random = np.random.default_rng(0)
    X = random.normal(size=(14, 3)) * [1, 1e3, 1e9]
    result = certified(SVC(kernel="poly", degree=2, gamma=1, coef0=1, max_iter=10), X, np.arange(14) % 2)
    model = result._proof.problem
    assert false_of_model(model, [ExactFit(model.fits[0])], result._proof.claims) == []
    assert not result.nearest.undecided and result.certificate.audit()


def test_an_rbf_kernel_far_from_the_origin_is_decided_and_draws_no_warning():
    random = np.random.default_rng(0)
    X = random.normal(size=(12, 3)) + np.array([1e8, 0, 0])
    result = certified(SVC(gamma=0.1), X, np.arange(12) % 2)
    model = result._proof.problem
    assert false_of_model(model, [ExactFit(model.fits[0])], result._proof.claims) == []
    assert not result.nearest.undecided and not result.warnings


def test_a_tie_beside_a_huge_intercept_is_a_tie_to_the_accuracy_of_floats():
    result = certified(OneClassSVM(kernel="linear"), 1e6 + np.arange(5.0)[:, None], None)
    assert result.nearest.undecided == [2]
    assert "at a tie, to within 8e-02 of a score: row 2" in report(result)


def test_a_value_that_is_far_off_differs_however_its_library_rounds_it():
    random = np.random.default_rng(0)
    X = 1e8 + 1e6 * random.normal(size=(12, 2))
    result = certified(SVR(kernel="linear", max_iter=3), X, random.normal(size=12))
    model = result._proof.problem
    assert false_of_model(model, [ExactFit(model.fits[0])], result._proof.claims) == []
    assert len(result.nearest.different) == 12


def test_the_digits_of_each_fit_still_suffice_when_all_are_scored_together():
    drawn = draw_estimator(1467, ["SVC poly"])
    assert len(drawn.model.classes_) == 4
    assert not verified.certify_model(drawn.model, drawn.X, drawn.y, drawn.X_test).nearest.undecided
