"""Each estimator of sklearn.svm against its own solver, and the exact copy of each."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse

import verified
from tests.support.reference_data import shared_file

pytest.importorskip("sklearn")
from sklearn.base import clone, is_classifier
from sklearn.datasets import load_breast_cancer, make_blobs
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.svm import SVC, SVR, LinearSVC, LinearSVR, NuSVC, NuSVR, OneClassSVM

WEIGHTS = np.resize([1, 0.5, 2.25, 0.1, 3, 0, 1.7], 90)
MODELS = [
    LinearSVC(loss="hinge", class_weight={1: 2}, random_state=0),
    LinearSVC(dual=True, intercept_scaling=2.5, random_state=0),
    SVC(C=5, decision_function_shape="ovo"),
    SVC(kernel="linear", class_weight="balanced", decision_function_shape="ovo"),
    NuSVC(nu=0.45, class_weight={1: 9}, decision_function_shape="ovo"),
    NuSVC(nu=0.57, kernel="linear", decision_function_shape="ovo"),
    SVR(C=3, epsilon=0.2),
    SVR(kernel="poly", degree=2, coef0=1, epsilon=0),
    NuSVR(nu=0.35, C=2),
    NuSVR(kernel="linear"),
    LinearSVR(epsilon=0.3, intercept_scaling=2, random_state=0),
    LinearSVR(
        loss="squared_epsilon_insensitive", epsilon=0.1, dual=True, fit_intercept=False, random_state=0
    ),
    OneClassSVM(nu=0.3),
]


def data_for(model, classes=3):
    X, y = make_blobs(240, 3, centers=classes, cluster_std=5, random_state=1)
    X = X / 5
    if isinstance(model, OneClassSVM):
        return X[:90], None, X[90:]
    if not is_classifier(model):
        y = X[:, 0] * X[:, 1] + X[:, 2] + np.random.default_rng(0).normal(size=240)
    return X[:90], y[:90], X[90:]


def tight(model):
    return clone(model).set_params(tol=1e-10, max_iter=10**6)


def scores(model, X):
    return model.decision_function(X) if hasattr(model, "decision_function") else model.predict(X)


def assert_encloses(result, values, slack):
    low, high = result.exact_scores
    assert np.all(low - slack <= values)
    assert np.all(values <= high + slack)
    assert np.max(high - low) < 1e-3


@pytest.mark.parametrize("model", MODELS, ids=str)
@pytest.mark.parametrize(
    ("classes", "form", "weights"), [(2, sparse.csr_matrix, None), (3, np.array, WEIGHTS)]
)
def test_a_tight_fit_agrees_and_an_early_stop_gets_the_exact_model(model, classes, form, weights):
    X, y, X_test = data_for(model, classes)
    X = form(X)
    X_test = form(X_test)
    good = tight(model).fit(X, y, weights)
    result = verified.certify_model(good, X, y, X_test, weights)
    assert_encloses(result, scores(good, X_test), 1e-3)  # LIBSVM holds its kernel in float32
    assert result.agrees
    assert result.excess[1] < 1e-3

    early = tight(model).set_params(max_iter=2).fit(X, y, weights)
    before = pickle.dumps(early)
    result = verified.certify_model(early, X, y, X_test, weights)
    distances = np.abs(early.predict(X_test) - good.predict(X_test))
    if result.largest_difference is None:
        assert result.different == np.flatnonzero(distances).tolist()
    else:
        assert float(result.largest_difference[0]) == pytest.approx(distances.max(), abs=1e-3)
        assert set(np.flatnonzero(distances > 2e-3 * y.std())) <= set(result.different)
    assert result.different
    assert not result.undecided
    assert not result.agrees
    assert result.audit()

    exact = pickle.loads(pickle.dumps(result.exact_model))
    assert type(exact) is type(early)
    assert pickle.dumps(early) == before
    assert_encloses(result, scores(exact, X_test), 1e-9)
    again = verified.certify_model(exact, X, y, X_test, weights)
    assert again.agrees
    assert again.excess[1] < 1e-5


@pytest.mark.parametrize("model", [SVC(), NuSVC(), SVR(), NuSVR(), OneClassSVM()], ids=str)
def test_a_precomputed_kernel(model):
    X, y, X_test = data_for(model, 2)
    K = rbf_kernel(X)
    K_test = rbf_kernel(X_test, X)
    model = tight(model).set_params(kernel="precomputed")
    result = verified.certify_model(clone(model).set_params(max_iter=3).fit(K, y), K, y, K_test)
    assert_encloses(result, scores(model.fit(K, y), K_test), 1e-3)
    assert_encloses(result, scores(result.exact_model, K_test), 1e-9)
    assert result.audit()


def test_a_regression_reports_its_distance_and_both_errors(tmp_path):
    X, y, _ = data_for(SVR())
    model = SVR(max_iter=5).fit(X[:60], y[:60])
    result = verified.certify_model(model, X[:60], y[:60], X[60:], y_test=y[60:], embed_data=False)
    for ends, fitted in ((result.error, model), (result.exact_error, result.exact_model)):
        assert float(ends[0]) == pytest.approx(np.mean((fitted.predict(X[60:]) - y[60:]) ** 2), rel=1e-4)
    assert repr(result).startswith("The predictions are up to ")
    assert "mean squared error" in repr(result)
    assert result.accuracy is None
    assert result.save(tmp_path / "one") == [tmp_path / "one"]
    loaded = verified.load(tmp_path / "one")
    assert loaded.audit().mathematics == "unchecked"
    assert loaded.audit((X[:60], y[:60] + 1)).mathematics == "invalid"
    assert loaded.audit((X[:60], y[:60]))
    assert loaded.model.largest_difference == result.largest_difference

    lenient = verified.certify_model(model, X[:60], y[:60], X[60:], atol=result.largest_difference[1] * 2)
    assert lenient.agrees
    assert repr(lenient).startswith("Every prediction is within ")
    with pytest.raises(verified.InputError, match="only to a regression"):
        verified.certify_model(SVC().fit(X, y > 0), X, y > 0, atol=1)


def test_the_free_support_vectors_of_one_class_are_ties():
    X, _, _ = data_for(OneClassSVM())
    result = verified.certify_model(OneClassSVM(nu=0.3).fit(X), X)
    exact = result.exact_model
    assert result.undecided == exact.support_[exact.dual_coef_[0] < 1].tolist()
    assert "verdicts" in repr(result).splitlines()[0]
    assert "free support vector scores exactly 0" in repr(result)
    assert np.allclose(exact.score_samples(X), exact.decision_function(X) - exact.intercept_)


def test_a_nu_that_is_too_small_leaves_no_exact_classifier():
    X, y, _ = data_for(NuSVC(), 2)
    result = verified.certify_model(NuSVC(nu=0.02, kernel="linear").fit(X, y), X, y)
    assert repr(result).startswith("The exact weights are proved tiny")
    assert "ν looks too small" in repr(result)
    assert len(result.undecided) == len(X)
    assert result.audit()
    with pytest.raises(verified.InputError, match="no exact model"):
        _ = result.exact_model


@pytest.mark.parametrize(
    "model",
    [SVR(), NuSVR(), LinearSVR(random_state=0), LinearSVR(loss="squared_epsilon_insensitive")],
    ids=str,
)
def test_raw_abalone(model):
    table = np.loadtxt(shared_file("data/abalone.csv"), delimiter=",", dtype=str)[::3]
    X = np.column_stack([table[:, :1] == ["M", "F", "I"], table[:, 1:-1].astype(float)])
    y = table[:, -1].astype(float)
    result = verified.certify_model(clone(model).set_params(max_iter=3).fit(X, y), X, y)
    assert result.different
    assert not result.nearest.undecided
    good = clone(model).set_params(tol=1e-7, max_iter=10**6).fit(X, y)
    assert verified.certify_model(good, X, y).agrees
    assert verified.certify_model(result.exact_model, X, y).agrees


@pytest.mark.parametrize("name", ["raisin.csv", "oil-spill.csv", None])
@pytest.mark.parametrize("loss", ["hinge", "squared_hinge"])
def test_the_exact_linear_svc_of_a_raw_table(name, loss):
    if name is None:
        X, y = load_breast_cancer(return_X_y=True)
    else:
        table = np.loadtxt(shared_file(f"data/{name}"), delimiter=",", dtype=str)[1:]
        X = table[:, :-1].astype(float)
        y = table[:, -1]
    result = verified.certify_model(LinearSVC(loss=loss, random_state=0).fit(X, y), X, y)
    assert_encloses(result, result.exact_model.decision_function(X), 1e-7)
    assert verified.certify_model(result.exact_model, X, y).agrees


def test_where_floats_cannot_carry_the_model_it_says_so():
    X, y, _ = data_for(SVC(), 2)
    X[:, 2] = X[:, 2] * 1e7 + 9e8
    result = verified.certify_model(SVC(kernel="linear", max_iter=1000).fit(X, y), X, y)
    with pytest.warns(UserWarning, match="floats cannot carry the exact model.*scale the features"):
        _ = result.exact_model


def test_probabilities_are_not_left_stale():
    X, y, _ = data_for(SVC())
    model = SVC(probability=True, max_iter=3).fit(X, y)
    with pytest.warns(UserWarning, match="no predict_proba"):
        exact = verified.certify_model(model, X, y).exact_model
    assert not hasattr(exact, "predict_proba")
    assert hasattr(model, "predict_proba")
    assert exact.score(X, y) > 0.5


def test_the_exact_model_is_of_the_model_as_it_was_and_needs_nothing_of_ours():
    X, y, _ = data_for(SVC())
    model = SVC(max_iter=3).fit(X, y)
    result = verified.certify_model(model, X, y)
    model.set_params(kernel="linear").fit(X, y)
    exact = pickle.loads(pickle.dumps(result)).exact_model
    assert exact.kernel == "rbf"
    script = "import pickle, sys; sys.modules['verified'] = None; pickle.load(sys.stdin.buffer)"
    subprocess.run([sys.executable, "-c", script], input=pickle.dumps(exact), check=True)


def test_the_plot_marks_the_rows_that_differ(tmp_path):
    pytest.importorskip("matplotlib")
    X, y, _ = data_for(SVC(), 2)
    model = SVC(max_iter=2).fit(X, y)
    result = verified.certify_model(model, X, y)
    marked = result.plot(tmp_path / "scores.png").axes[0].collections[-1].get_offsets()
    assert np.allclose(marked[:, 0], result.exact_scores[0][result.different], atol=1e-3)
    assert np.allclose(marked[:, 1], model.decision_function(X)[result.different])
    assert (tmp_path / "scores.png").read_bytes().startswith(b"\x89PNG")
