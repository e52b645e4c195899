"""scikit-learn's Lasso and its kin, through `certify_model`."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn import linear_model
from sklearn.base import clone
from sklearn.compose import make_column_transformer
from sklearn.datasets import load_diabetes
from sklearn.linear_model import ElasticNet, Lasso, LassoLars, LinearRegression
from sklearn.model_selection import GridSearchCV
from sklearn.multioutput import MultiOutputRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

import verified
from tests.support.drawn_lassos import correlated, largest_alpha

X, y = load_diabetes(return_X_y=True)
X = X[:120]
y = y[:120]
WEIGHTS = np.arange(120) % 4 / 2
TIGHT = {"tol": 1e-13, "max_iter": 100_000}
SOLVED = {
    "Lasso": Lasso(0.3, **TIGHT),
    "no intercept": Lasso(0.3, fit_intercept=False, **TIGHT),
    "positive": Lasso(0.1, positive=True, **TIGHT),
    "ElasticNet": ElasticNet(0.2, l1_ratio=0.9, **TIGHT),
    "LassoCV": linear_model.LassoCV(cv=2, alphas=[0.1, 0.5], **TIGHT),
    "ElasticNetCV": linear_model.ElasticNetCV(cv=2, alphas=[0.1, 0.5], l1_ratio=[0.5, 0.99], **TIGHT),
    "LinearRegression": LinearRegression(positive=True),
    "search": GridSearchCV(Lasso(**TIGHT), {"alpha": [0.1, 0.5]}, cv=2),
}


def opening(result):
    return str(result).partition("\n")[0]


@pytest.mark.parametrize("weights", [None, WEIGHTS], ids=["plain", "weighted"])
@pytest.mark.parametrize("name", SOLVED)
def test_a_solved_model_is_the_exact_one(name, weights):
    model = clone(SOLVED[name]).fit(X, y, **({} if weights is None else {"sample_weight": weights}))
    result = verified.certify_model(model, X, y, sample_weight=weights)
    coefficients = getattr(model, "best_estimator_", model).coef_
    assert result.agrees and result.audit()
    assert result.selected == np.flatnonzero(coefficients).tolist()
    assert result.excluded == np.flatnonzero(coefficients == 0).tolist()
    assert result.signs == np.sign(coefficients[result.selected]).tolist()
    assert np.allclose(result.exact_weights, [coefficients] * 2, atol=1e-5)


@pytest.mark.parametrize(
    "model", [LassoLars(0.3), linear_model.LassoLarsCV(cv=2), linear_model.LassoLarsIC()]
)
def test_lars_is_judged_at_its_alpha_even_on_a_kink_of_the_path(model):
    result = verified.certify_model(model.fit(X, y), X, y)
    assert not result.undecided_features and result.excess[1] < 1e-6 and result.audit()
    assert getattr(result.exact_model, "active_", result.selected) == result.selected


def test_the_optimum_is_in_the_units_of_scikit_learn():
    model = ElasticNet(0.2, l1_ratio=0.9, **TIGHT).fit(X, y, sample_weight=WEIGHTS)
    rough = clone(model).set_params(max_iter=1).fit(X, y, sample_weight=WEIGHTS)

    def objective(each):
        errors = np.average((each.predict(X) - y) ** 2, weights=WEIGHTS)
        return errors / 2 + 0.18 * np.abs(each.coef_).sum() + 0.01 * each.coef_ @ each.coef_

    excess = verified.certify_model(rough, X, y, sample_weight=WEIGHTS).excess
    assert float(excess[0]) == pytest.approx(objective(rough) - objective(model), rel=1e-6)


def test_a_default_fit_on_wide_data_has_the_wrong_features(tmp_path):
    points, targets = correlated(np.random.default_rng(0), 100, 2000)
    alpha = 0.01 * largest_alpha(points, targets)
    model = Lasso(alpha).fit(points, targets)
    result = verified.certify_model(model, points, targets, points[:5] + 1)
    own = set(np.flatnonzero(model.coef_))
    exact = set(np.flatnonzero(np.abs(LassoLars(alpha).fit(points, targets).coef_) > 1e-12))
    assert (result.selected, result.spurious, result.missed) == tuple(
        map(sorted, (exact, own - exact, exact - own))
    )
    assert opening(result).startswith(
        f"{len(own - exact)} of the {len(own)} selected features are not in the exact"
    )
    assert not result.agrees and not result.undecided
    assert verified.certify_model(result.exact_model, points, targets).agrees

    result.certificate.save(tmp_path / "lasso.json")
    loaded = verified.load(tmp_path / "lasso.json")
    assert loaded.audit() and loaded.model.spurious == result.spurious and opening(result) in str(loaded)
    assert pickle.loads(pickle.dumps(result)).missed == result.missed


def test_right_predictions_do_not_make_a_wrong_selection_agree():
    model = Lasso(0.3, **TIGHT).fit(X, y)
    spurious = int(np.flatnonzero(model.coef_ == 0)[0])
    model.coef_[spurious] = 1e-9
    result = verified.certify_model(model, X, y)
    assert len(result.same) == len(X) and result.spurious == [spurious] and not result.agrees


def test_scaled_dummies_are_tied_by_name_and_never_spurious(tmp_path):
    name = "$a$ <b>\x1b[0m"
    frame = pd.DataFrame({name: X[:, 2], "smokes": np.where(X[:, 8] > 0.01, "yes", "no")})
    encoder = make_column_transformer(
        (OneHotEncoder(), ["smokes"]), remainder="passthrough", verbose_feature_names_out=False
    )
    model = make_pipeline(encoder, StandardScaler(), Lasso(1.0, **TIGHT)).fit(frame, y)
    for mode in ("auto", "arb"):
        result = verified.certify_model(model, frame, y, frame[:9], arithmetic=mode)
        assert (result.tied, result.needed, result.selected, result.spurious) == ([0, 1], [[0, 1]], [2], [])
        assert result.agrees and result.audit()
    assert result.feature_names == ["smokes_no", "smokes_yes", name]
    assert "at least one of 'smokes_no', 'smokes_yes'" in str(result)
    assert "\x1b" not in str(result) and "<b>" not in result._repr_html_()
    labels = [each.get_text() for each in result.plot(tmp_path / "a.svg").axes[0].get_yticklabels()]
    assert "smokes_no" in labels and any(each.startswith(r"\$a\$") for each in labels)


def test_a_copy_that_rounding_has_changed_leaves_the_others_decided():
    points = np.column_stack([X, X[:, 2] * 0.1 * 10])
    assert not np.array_equal(points[:, 2], points[:, 10])
    result = verified.certify_model(Lasso(0.3).fit(points, y), points, y, points[:9])
    assert not result.tied and set(result.undecided_features) <= {2, 10} and not result.undecided


@pytest.mark.parametrize("model", [Lasso(0.3, **TIGHT), MultiOutputRegressor(Lasso(0.3, **TIGHT))])
def test_each_target_has_its_own_selection(model):
    targets = np.column_stack([y, 300 * X[:, 0]])
    result = verified.certify_model(model.fit(X, targets), X, targets)
    assert result.selected == [np.flatnonzero(Lasso(0.3, **TIGHT).fit(X, y).coef_).tolist(), [0]]
    assert result.agrees and result.audit() and result.exact_weights[0].shape == (2, 10)
    assert np.allclose(result.exact_model.predict(X), model.predict(X))
    assert "target 1" in str(result) and result.plot()


@pytest.mark.parametrize("l1_ratio", [1, 0.5])
def test_sparse_data_stay_sparse(l1_ratio):
    random = np.random.default_rng(0)
    places = random.integers(0, [[3000], [20_000]], (2, 100_000), dtype=np.int32)
    points = sparse.csc_array((random.random(100_000), tuple(places)), shape=(3000, 20_000))
    points.sum_duplicates()  # the oldest SciPy leaves them, and the fit then diverges
    targets = random.normal(size=3000)
    weights = 1 + np.arange(3000) % 2
    alpha = 0.2 * largest_alpha(points, targets) / l1_ratio
    model = ElasticNet(alpha, l1_ratio=l1_ratio).fit(points, targets, sample_weight=weights)
    tracemalloc.start()
    result = verified.certify_model(model, points, targets, sample_weight=weights)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(result.selected) > 1000 and not result.undecided_features
    assert peak < 8 * 3000 * 20_000 / 3


def test_a_model_that_selects_nothing():
    result = verified.certify_model(Lasso(100).fit(X, y), X, y)
    assert opening(result) == "The model selects no feature, as the exact Lasso does."
    assert result.agrees and result.plot() and not result.exact_model.coef_.any()


@pytest.mark.parametrize(
    ("points", "targets", "weights", "sign"),
    [
        (X, y + 9, None, "do not average 0"),
        (X, y, WEIGHTS, "sample_weight"),
        (X, 2 * y - y.mean(), None, "dual_gap_"),
    ],
)
def test_other_data_draw_a_warning(points, targets, weights, sign):
    with pytest.warns(UserWarning, match=sign):
        verified.certify_model(Lasso(0.3).fit(X, y), points, targets, sample_weight=weights)


@pytest.mark.parametrize(
    ("model", "fitted_to", "options", "message"),
    [
        (LassoLars(jitter=0.1), y, {}, "jitter"),
        (LassoLars(), y, {"sample_weight": WEIGHTS}, "without sample weights"),
        (LinearRegression(), y, {}, "positive=True"),
        (linear_model.MultiTaskLasso(), np.column_stack([y, y]), {}, "couples its targets"),
        (linear_model.Lars(), y, {}, "another objective"),
        (Lasso(), np.column_stack([y, y]), {}, "y has 1 column, but the model has 2"),
    ],
)
def test_a_refusal_names_its_cause(model, fitted_to, options, message):
    with pytest.raises(verified.InputError, match=message):
        verified.certify_model(model.fit(X, fitted_to), X, y, **options)
