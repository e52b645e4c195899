"""certify_model against scikit-learn's own solvers."""

import pickle

import numpy as np
import pytest
from scipy import sparse

import verified

pytest.importorskip("sklearn")
from sklearn.base import clone
from sklearn.compose import make_column_transformer
from sklearn.datasets import load_breast_cancer, load_digits, make_blobs
from sklearn.decomposition import PCA
from sklearn.ensemble import BaggingClassifier
from sklearn.feature_extraction.text import CountVectorizer, TfidfVectorizer
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.model_selection import GridSearchCV
from sklearn.multiclass import OneVsRestClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler, TargetEncoder
from sklearn.svm import SVC, LinearSVC

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")

WEIGHTS = np.resize([1, 0.5, 2.25, 0.1, 3, 0, 1.7], 80)


def blobs(classes):
    X, y = make_blobs(200, 3, centers=classes, cluster_std=5, random_state=1)
    return X[:80] / 5, np.array(list("dcba"))[y[:80]], X[80:] / 5


def tight(model):
    limits = {"max_iter": 10**6, "random_state": 0} if isinstance(model, LinearSVC) else {"max_iter": -1}
    return clone(model).set_params(tol=1e-10, **limits)


def assert_is_exact(result, scores):
    """LIBSVM holds its kernel in float32, and the primal solver stops near the square root of rounding."""
    low, high = result.exact_scores
    assert np.all(low - 2e-4 < scores) and np.all(scores < high + 2e-4) and np.max(high - low) < 2e-3
    assert (result.different, result.undecided) == ([], []) and 0 <= result.excess[0] <= result.excess[
        1
    ] < 1e-3


MODELS = [
    LinearSVC(loss="hinge", C=3, class_weight={"c": 2}),
    LinearSVC(dual=True, intercept_scaling=2.5, class_weight="balanced"),
    LinearSVC(dual=False, fit_intercept=False),
    SVC(kernel="linear", class_weight="balanced", decision_function_shape="ovo"),
    SVC(C=5, class_weight={"c": 2}, decision_function_shape="ovo"),
    SVC(kernel="poly", degree=2, coef0=1, gamma=0.3, decision_function_shape="ovo"),
]


@pytest.mark.parametrize("model", MODELS, ids=str)
@pytest.mark.parametrize(
    ("classes", "form", "weights"), [(2, sparse.csr_matrix, None), (3, np.array, WEIGHTS)]
)
def test_a_tight_fit_is_exact_and_an_early_stop_is_found_out(model, classes, form, weights):
    X, y, X_test = blobs(classes)
    X, X_test = form(X), form(X_test)
    good = tight(model).fit(X, y, weights)
    result = verified.certify_model(good, X, y, X_test, weights)
    assert_is_exact(result, good.decision_function(X_test))
    assert repr(result).startswith("All 120 predictions are the exact SVM's.\n") and result.accuracy is None
    assert np.allclose(result.exact_intercept, good.intercept_, atol=1e-3)
    if hasattr(good, "coef_"):
        assert np.allclose(result.exact_weights, sparse.csr_array(good.coef_).toarray(), atol=1e-3)
    else:
        assert result.exact_weights is None and result.distance is None

    early = tight(model).set_params(max_iter=1).fit(X, y, weights)
    result = verified.certify_model(early, X, y, X_test, weights, y_test=good.predict(X_test))
    differing = np.flatnonzero(early.predict(X_test) != good.predict(X_test)).tolist()
    assert result.different == differing and result.undecided == [] and result.excess[0] > 1e-3
    assert differing or model.get_params().get("dual") is False
    assert len(result.same) / 120 == float(result.accuracy[0]) and result.exact_accuracy == (1, 1)
    assert result.certificates[-1].audit()


@pytest.mark.parametrize("break_ties", [False, True])
def test_tied_votes_go_by_the_estimators_own_rule(break_ties):
    X, y, _ = blobs(4)
    X_test = np.random.default_rng(0).normal(X.mean(axis=0), 3, (600, 3))
    early, good = (
        SVC(kernel="linear", break_ties=break_ties, tol=1e-10, max_iter=n).fit(X, y) for n in (4, -1)
    )
    assert np.any(
        good.predict(X_test) != clone(good).set_params(break_ties=not break_ties).fit(X, y).predict(X_test)
    )
    result = verified.certify_model(early, X, y, X_test)
    assert result.different == np.flatnonzero(early.predict(X_test) != good.predict(X_test)).tolist()
    assert result.undecided == [] and len(result.certificates) == 6


@pytest.mark.parametrize(("kernel", "ridged"), [(rbf_kernel, False), (lambda A, B: A @ B.T, True)])
@pytest.mark.parametrize("classes", [2, 3])
def test_a_precomputed_kernel(kernel, ridged, classes, tmp_path):
    X, y, X_test = blobs(classes)
    K, K_test = kernel(X, X.copy()), kernel(X_test, X)
    model = SVC(kernel="precomputed", tol=1e-10, decision_function_shape="ovo").fit(K, y)
    result = verified.certify_model(model, K, y, K_test)
    assert_is_exact(result, model.decision_function(K_test))
    assert ("ridge" in repr(result)) == ridged
    assert verified.load(result.save(tmp_path / "saved")[0]).audit()
    assert_is_exact(verified.certify_model(model, K, y), model.decision_function(K))


@pytest.mark.parametrize(
    "model",
    [
        make_pipeline(StandardScaler(), "passthrough", make_pipeline(tight(LinearSVC(loss="hinge")))),
        GridSearchCV(make_pipeline(StandardScaler(), tight(LinearSVC())), {"linearsvc__C": [0.03, 7]}, cv=2),
        OneVsRestClassifier(make_pipeline(StandardScaler(), tight(LinearSVC(class_weight="balanced")))),
        make_pipeline(StandardScaler(), OneVsRestClassifier(tight(LinearSVC(class_weight={0: 3})))),
        OneVsRestClassifier(tight(SVC(class_weight="balanced"))),
    ],
    ids=["pipeline", "search", "rest of pipelines", "pipeline of the rest", "rest of SVCs"],
)
@pytest.mark.parametrize("classes", [2, 3])
def test_wrappers_are_looked_into(model, classes):
    X, y, X_test = blobs(classes)
    model = clone(model).fit(X, y)
    result = verified.certify_model(model, X, y, X_test)
    assert_is_exact(result, model.decision_function(X_test))
    if "LinearSVC" in repr(result):
        problem = verified.from_estimator(model, X, y, classes=None if classes == 2 else "d", order="file")
        assert float(problem.certify().optimum[0]) == pytest.approx(float(result.certificates[-1].optimum[0]))


@pytest.mark.parametrize(
    "wrapped", [lambda step: step, lambda step: make_column_transformer((step, list(range(60))))]
)
def test_a_step_must_transform_as_it_did_in_fit(wrapped):
    X, y = np.random.default_rng(0).normal(size=(120, 60)), np.arange(120) % 2
    rough, full = (
        make_pipeline(wrapped(PCA(5, svd_solver=name)), tight(SVC())).fit(X, y)
        for name in ("randomized", "full")
    )
    assert_is_exact(verified.certify_model(full, X, y), full.decision_function(X))
    with pytest.raises(verified.InputError, match="other data in fit than in transform"):
        verified.certify_model(rough, X, y)


@pytest.mark.parametrize("vectorizer", [CountVectorizer(), TfidfVectorizer()], ids=str)
def test_a_pipeline_may_begin_with_text(vectorizer):
    texts, y = ["good fine film", "bad dull film", "fine plot", "dull bad plot"], [1, 0, 1, 0]
    model = make_pipeline(vectorizer, LinearSVC()).fit(texts, y)
    assert verified.certify_model(model, texts, y, ["good", "so dull"]).same == [0, 1]


def test_a_ridge_that_changes_the_problem_is_warned_of_or_refused():
    X, y = np.array([[1, 2], [2, 1], [3, 3], [1, 1], [4, 2]]), [0, 1, 1, 0, 1]

    def certified(scale):
        K = scale * X @ X.T
        return verified.certify_model(SVC(kernel="precomputed", max_iter=1000).fit(K, y), K, y)

    assert "with a ridge" in repr(certified(1)).splitlines()[0] and "Warning" not in repr(certified(1))
    assert "Warning" in repr(certified(10**7)) and certified(10**7).ridge > 1e-6
    with pytest.raises(verified.InputError, match="would change the problem"):
        certified(10**12)


def test_unscaled_features_need_more_digits_and_get_them():
    X, y = load_breast_cancer(return_X_y=True)
    steps, model = [], LinearSVC(loss="hinge", random_state=0).fit(X, y)
    result = verified.certify_model(model, X, y, progress=steps.append)
    assert "refining the exact model" in steps and len(result.different) > 3 and result.undecided == []
    assert repr(result).startswith(f"{len(result.different)} of 569 predictions differ from the exact SVM's.")
    assert float(result.accuracy[0]) == model.score(X, y) and result.certificates[0].audit()
    errors = np.append(model.coef_ - result.exact_weights[0], model.intercept_ - result.exact_intercept[0])
    assert float(result.distance[0][0]) == pytest.approx(np.linalg.norm(errors))


def test_digits_are_decided():
    X, y = load_digits(return_X_y=True)
    model = LinearSVC(loss="hinge", random_state=0).fit(X[:300], y[:300])
    assert len(verified.certify_model(model, X[:300], y[:300], X[300:700]).undecided) <= 2


def test_a_prediction_that_depends_on_the_intercept_is_undecided():
    """Every intercept from -0.8 to 0.8 is optimal."""
    X, y = [[-1], [1]], [0, 1]
    result = verified.certify_model(SVC(kernel="linear", C=0.1).fit(X, y), X, y, [[-5], [-3], [3], [5]])
    assert (result.same, result.undecided) == ([0, 3], [1, 2])
    assert result.exact_intercept[0] <= -0.8 and 0.8 <= result.exact_intercept[1] < 0.85
    assert "intercept is not unique" in " ".join(repr(result).split())
    assert "equality constraint" in result.certificates[0].inconclusive


def test_a_prediction_that_rounding_turns_is_undecided():
    """The model's score is exactly 2⁻⁶⁰ at the first test point, and its floats give 0."""
    X, y = [[-1.0], [1.0]], [0, 1]
    model = LinearSVC().fit(X, y)
    model.coef_[:], model.intercept_[:] = 1 + 2.0**-30, -1 - 2.0**-29
    X_test = [[1 + 2.0**-30], [2]]
    assert model.predict(X_test).tolist() == [0, 1]
    result = verified.certify_model(model, X, y, X_test, arithmetic="arb")
    assert result.certificates[0].model.same == [0, 1] and (result.same, result.undecided) == ([1], [0])
    assert "predict disagrees" in repr(result)


def test_wide_sparse_features_stay_sparse():
    random = np.random.default_rng(0)
    columns = random.integers(0, 3000, 1800 * 6) * 300
    X = sparse.csr_matrix(
        (random.random(len(columns)), (np.arange(len(columns)) // 6, columns)), (1800, 10**6)
    )
    y = random.integers(0, 2, 1800)
    model = tight(LinearSVC()).fit(X, y)
    result = verified.certify_model(model, X, y, embed_data=False)
    assert_is_exact(result, model.decision_function(X))
    assert result.exact_weights[0].shape == (1, 10**6)


@pytest.mark.parametrize(
    "model", [LinearSVC(class_weight={"b": 5, "c": 2}), SVC(class_weight={"b": 5, "c": 2})], ids=str
)
def test_a_class_of_weight_zero_is_dropped_before_classes_are_counted(model):
    X, y, X_test = blobs(3)
    last, first = (np.where(y == name, 0.0, 1.0) for name in "db")
    result = verified.certify_model(tight(model).fit(X, y, last), X, y, X_test, last)
    assert len(result.certificates) == 1 and result.excess[1] < 1e-3 and len(result.same) == 120
    with pytest.raises(verified.InputError, match=r"class 'b' is 0.*wrong classes"):
        verified.certify_model(tight(model).fit(X, y, first), X, y, sample_weight=first)


def test_duplicate_entries_are_added_as_fit_adds_them():
    values = np.array([100, 100, -50, 30], dtype=np.int8)
    in_rows = sparse.csr_matrix((values, [0, 0, 0, 0], [0, 2, 3, 4]), (3, 1))
    in_any_order = sparse.coo_matrix((values, ([0, 0, 1, 2], [0, 0, 0, 0])), (3, 1))
    for X in (in_rows, in_any_order):
        model = tight(LinearSVC(dual=False)).fit(X, [1, 0, 1])
        result = verified.certify_model(model, X, [1, 0, 1])
        assert result.excess[1] < 1e-9
        optimum = verified.from_estimator(model, X, [1, 0, 1]).certify().optimum[0]
        assert float(optimum) == pytest.approx(float(result.certificates[0].optimum[0]))


def test_other_training_data_are_pointed_out():
    X, y, _ = blobs(2)
    with pytest.warns(UserWarning, match="no support vector is a row"):
        result = verified.certify_model(SVC().fit(X, y), X + 1, y)
    assert "support vectors are not these rows" in repr(result) and result.certificates[0].audit()


def test_results_pickle_save_and_load(tmp_path):
    X, y, _ = blobs(3)
    made = verified.certify_model(SVC(max_iter=3).fit(X, y), X, y)
    result = pickle.loads(pickle.dumps(made))
    assert repr(result) == repr(made) and "<table>" in result._repr_html_()
    paths = result.save(tmp_path / "model")
    assert [path.name for path in paths][1] == "2-b-vs-d.certificate.json"
    loaded, own = verified.load(paths[1]), made.certificates[1]
    assert "NOT AUDITED" in repr(loaded) and loaded.audit() and "signs" in repr(loaded)
    assert loaded.at_zero == own.at_zero and set(y[loaded.at_zero]) == {"b", "d"}
    assert loaded.model.excess == own.model.excess and loaded.model.different == own.model.different
    assert loaded.decrease_at_least is None and len(loaded.solution) == len(loaded.rows)
    with pytest.raises(verified.InputError, match="no rate to draw"):
        loaded.plot()


def test_data_that_are_not_embedded_can_be_given_to_the_audit(tmp_path):
    X, y, _ = blobs(2)
    (path,) = verified.certify_model(SVC().fit(X, y), X, y, embed_data=False).save(tmp_path / "c.json")
    assert verified.load(path).audit().mathematics == "unchecked"
    assert verified.load(path).audit(verified.svm(X, y, classes="c"))  # whichever class is called +1
    assert verified.load(path).audit(verified.svm(X + 1, y)).mathematics == "invalid"


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (Ridge(), "Ridge minimizes another objective"),
        (make_pipeline(StandardScaler(), LogisticRegression()), "logistic loss"),
        (BaggingClassifier(SVC(), 2), "ensemble"),
        (SVC(kernel="sigmoid"), "need not be semidefinite"),
        (SVC(kernel="poly", coef0=-1), "coef0 must not be negative"),
        (SVC(kernel=rbf_kernel), "kernel function"),
        (LinearSVC(penalty="l1"), "penalty='l2'"),
        (LinearSVC(multi_class="crammer_singer"), "multi_class='ovr'"),
        (make_pipeline(TargetEncoder(), SVC()), "other data in fit than in transform"),
        (GridSearchCV(SVC(), {"C": [1]}, refit=False, cv=2), "refit=True"),
    ],
)
def test_each_other_model_is_refused_for_its_own_reason(examples, model, cause):
    with pytest.raises(verified.InputError, match=cause) as refusal:
        verified.certify_model(model.fit(*examples), *examples)
    assert "from a pipeline" not in str(refusal.value)


def test_bad_arguments_are_named(examples):
    X, y = examples
    model, K, holed = SVC().fit(X, y), X @ X.T, np.arange(30.0)
    for arguments, keywords, cause in [
        ((SVC(), X, y), {}, "not fitted"),
        ((make_pipeline(StandardScaler(), SVC()), X, y), {}, "fit the pipeline first"),
        (("model.pkl", X, y), {}, "not a path"),
        ((model, X[:, :2], y), {}, "X has 2 columns"),
        ((model, X, y, X[:, :2]), {}, "X_test has 2 columns"),
        ((model, X, y, X * np.nan), {}, "X_test: .*NaN"),
        ((model, X[1:], y), {}, "29 rows but 30 labels"),
        ((model, X, y + 1), {}, "fitted to the classes"),
        ((model, X, y), {"y_test": y}, "X_test, which is not given"),
        ((model, X, y, X), {"y_test": y[1:]}, "29 labels"),
        ((model, X, y), {"sample_weight": -holed}, "must not be negative"),
        ((SVC(kernel="precomputed").fit(-K, y), -K, y), {}, "not convex"),
        ((SVC(kernel="precomputed").fit(K, y, holed), K, y), {"sample_weight": holed}, "wrong columns"),
    ]:
        with pytest.raises(verified.InputError, match=cause):
            verified.certify_model(*arguments, **keywords)
