"""The SVMs inside wrappers are judged on what each was fitted to, and the exact copy keeps the wrappers."""

import numpy as np
import pytest

import verified

pytest.importorskip("sklearn")
from sklearn.base import clone
from sklearn.calibration import CalibratedClassifierCV
from sklearn.compose import TransformedTargetRegressor
from sklearn.datasets import make_blobs
from sklearn.decomposition import PCA
from sklearn.feature_selection import RFE
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.model_selection import GridSearchCV, StratifiedKFold
from sklearn.multiclass import OneVsOneClassifier, OneVsRestClassifier
from sklearn.multioutput import MultiOutputRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC, SVR, LinearSVC, LinearSVR, NuSVC

X_ALL, CLASSES = make_blobs(200, 4, centers=3, cluster_std=6, random_state=1)
X = X_ALL[:90] / 5
X_TEST = X_ALL[90:] / 5
NAMES = np.array(["c", "a", "b"])[CLASSES[:90]]
LABELS = np.column_stack([CLASSES[:90] == 0, X[:, 0] * X[:, 1] > 0]).astype(int)
VALUES = np.column_stack([X[:, 0] * X[:, 1], 100 * np.sin(X[:, 2])])


def scaled(svm):
    return make_pipeline(StandardScaler(), svm)


WRAPPED = {
    "pairs": (OneVsOneClassifier, LinearSVC(loss="hinge", class_weight="balanced", random_state=0), NAMES),
    "pairs of pipelines": (lambda svm: OneVsOneClassifier(scaled(svm)), NuSVC(), NAMES),
    "pair": (OneVsOneClassifier, SVC(), LABELS[:, 0]),
    "several labels": (OneVsRestClassifier, SVC(class_weight="balanced"), LABELS),
    "several outputs": (lambda svm: MultiOutputRegressor(scaled(svm)), SVR(C=4), VALUES),
    "linear outputs": (MultiOutputRegressor, LinearSVR(random_state=0), VALUES),
    "search": (lambda svm: GridSearchCV(scaled(svm), {"svr__C": [3]}, cv=2), SVR(), VALUES[:, 0]),
    "elimination": (lambda svm: RFE(svm, n_features_to_select=4), SVC(kernel="linear"), NAMES),
}


def fitted(wrap, svm, y, max_iter, data=X):
    return wrap(clone(svm).set_params(tol=1e-9, max_iter=max_iter)).fit(data, y)


@pytest.mark.parametrize(("wrap", "svm", "y"), WRAPPED.values(), ids=WRAPPED)
def test_a_wrapper_is_looked_into_and_copied(wrap, svm, y):
    good = fitted(wrap, svm, y, 10**6)
    assert verified.certify_model(good, X, y, X_TEST).agrees
    early = fitted(wrap, svm, y, 2)
    result = verified.certify_model(early, X, y, X_TEST)
    assert result.different
    assert result.audit()
    answers = good.predict(X_TEST)
    if result.largest_difference is None:
        differs = (early.predict(X_TEST) != answers).reshape(len(X_TEST), -1).any(axis=1)
        assert result.different == np.flatnonzero(differs).tolist()
        assert np.array_equal(result.exact_model.predict(X_TEST), answers)
    else:
        assert np.allclose(result.exact_model.predict(X_TEST), answers, atol=1e-3)
    assert verified.certify_model(result.exact_model, X, y).agrees


def test_rfe_is_judged_on_the_features_that_it_kept():
    model = RFE(LinearSVC(tol=1e-10), n_features_to_select=2).fit(X, NAMES)
    result = verified.certify_model(model, X, NAMES)
    assert result.agrees
    assert np.allclose(result.exact_weights[0], model.estimator_.coef_, atol=1e-4)


def test_pairs_of_a_precomputed_kernel():
    K = rbf_kernel(X)
    early = fitted(OneVsOneClassifier, SVC(kernel="precomputed"), NAMES, 2, K)
    good = fitted(OneVsOneClassifier, SVC(kernel="precomputed"), NAMES, -1, K)
    assert np.array_equal(verified.certify_model(early, K, NAMES).exact_model.predict(K), good.predict(K))


@pytest.mark.parametrize(
    ("wrap", "svm"),
    [
        (CalibratedClassifierCV, LinearSVC(class_weight="balanced", dual=True, random_state=0)),
        (
            lambda svm: CalibratedClassifierCV(
                scaled(svm), cv=StratifiedKFold(3, shuffle=True, random_state=1)
            ),
            SVC(),
        ),
        (lambda svm: scaled(CalibratedClassifierCV(OneVsRestClassifier(svm), cv=2)), SVC()),
    ],
)
def test_each_calibrated_svm_is_judged_on_its_own_fold(wrap, svm):
    good = fitted(wrap, svm, NAMES, 10**6)
    result = verified.certify_model(good, X, NAMES, X_TEST)
    assert result.agrees
    assert result.excess[1] < 1e-3
    assert "not about the calibration" in " ".join(repr(result).split())
    result = verified.certify_model(fitted(wrap, svm, NAMES, 2), X, NAMES, X_TEST)
    assert result.different
    assert result.audit()
    assert np.allclose(result.exact_model.predict_proba(X_TEST), good.predict_proba(X_TEST), atol=1e-3)


def test_a_calibration_that_cannot_be_repeated_is_left_out_of_the_exact_model():
    model = scaled(CalibratedClassifierCV(SVC(max_iter=2), ensemble=False)).fit(X, NAMES)
    result = verified.certify_model(model, X, NAMES)
    with pytest.warns(UserWarning, match="calibrate that again"):
        exact = result.exact_model
    assert np.array_equal(exact.predict(X_TEST), scaled(SVC(tol=1e-9)).fit(X, NAMES).predict(X_TEST))


def test_a_seeded_step_is_fitted_again():
    wide = np.random.default_rng(0).normal(size=(90, 60))
    model = make_pipeline(PCA(5, svd_solver="randomized", random_state=0), SVC(tol=1e-9)).fit(wide, NAMES)
    result = verified.certify_model(model, wide, NAMES)
    assert result.agrees
    assert result.excess[1] < 1e-3
    assert float(result.accuracy[0]) == model.score(wide, NAMES)


@pytest.mark.parametrize(
    ("model", "y", "cause"),
    [
        (CalibratedClassifierCV(SVC(), cv=StratifiedKFold(shuffle=True)), NAMES, "without a seed"),
        (OneVsRestClassifier(CalibratedClassifierCV(SVC())), NAMES, "put it around that wrapper"),
        (OneVsRestClassifier(SVR()), NAMES, "must be a classifier"),
        (TransformedTargetRegressor(SVR()), VALUES[:, 0], "give its regressor_"),
    ],
)
def test_a_refusal_names_a_way_on(model, y, cause):
    with pytest.raises(verified.InputError, match=cause):
        verified.certify_model(model.fit(X, y), X, y)
