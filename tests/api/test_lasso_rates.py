"""Rates and counts for the sweeps that scikit-learn's regressors run, checked against the real ones."""

import json
import warnings
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

import verified
from verified.__main__ import main

linear_model = pytest.importorskip("sklearn.linear_model")
svm = pytest.importorskip("sklearn.svm")
datasets = pytest.importorskip("sklearn.datasets")


@pytest.fixture(scope="module")
def diabetes():
    return datasets.load_diabetes(return_X_y=True)


@pytest.fixture
def small():
    random = np.random.default_rng(3)
    X = np.round(8 * random.normal(size=(14, 4)) + 8 * random.normal(size=(14, 1))) / 8
    return X, np.round(8 * (X @ [2, 0, -1, 0] + 3 + random.normal(size=14))) / 8


def after(estimator, sweeps, *data):
    with warnings.catch_warnings(action="ignore"):  # with tol=0 it never says that it has converged
        return estimator.set_params(tol=0, max_iter=sweeps).fit(*data)


def objective(model, X, y, weights):
    w = model.coef_
    penalty = model.l1_ratio * np.abs(w).sum() + (1 - model.l1_ratio) * (w @ w) / 2
    return weights @ (y - model.predict(X)) ** 2 / 2 + weights.sum() * model.alpha * penalty


def assert_count_is_real(certificate, estimator, X, y, sample_weight=None):
    tolerance, sweeps, at_most = certificate.count
    assert sweeps == at_most
    weights = np.ones(len(y)) if sample_weight is None else sample_weight
    optimum = float(certificate.optimum[1])
    centred = y - estimator.fit_intercept * np.average(y, weights=weights)
    goal = float(tolerance) * (weights @ centred**2 / 2 - optimum)
    gaps = [
        objective(after(estimator, n, X, y, sample_weight), X, y, weights) - optimum
        for n in (sweeps - 1, sweeps)
    ]
    assert gaps[0] > goal >= gaps[1] > -goal


@pytest.mark.parametrize(("alpha", "sweeps"), [(1.5, 7), (0.1, 21), (0.01, 374)])
def test_the_real_lasso_meets_the_goal_at_the_proved_count_and_not_before(diabetes, alpha, sweeps):
    estimator = linear_model.Lasso(alpha)
    certificate = verified.from_estimator(estimator, *diabetes).certify(count=True)
    assert certificate.count == (Fraction(1, 10**9), sweeps, sweeps)
    assert_count_is_real(certificate, estimator, *diabetes)

    signs = list(certificate.signs.values())
    assert np.sign(after(estimator, certificate.final_after, *diabetes).coef_).tolist() == signs
    if certificate.final_after > 1:
        assert np.sign(after(estimator, certificate.final_after - 1, *diabetes).coef_).tolist() != signs


def test_without_bounds_both_ends_are_near_the_gauss_seidel_factor(diabetes):
    X, y = diabetes
    Q = np.cov(X.T)
    sweep = -np.linalg.solve(np.tril(Q), np.triu(Q, 1))
    decrease = 1 - np.linalg.eigvals(np.linalg.solve(Q, sweep.T @ Q @ sweep)).real.max()
    certificate = verified.lasso(X, y, alpha=1).certify(compare=True)
    low, high = certificate.bracket
    assert 0.95 * decrease < low <= decrease <= high < 1.05 * decrease
    assert certificate.gauss_seidel_attained and certificate.excluded


@pytest.mark.parametrize(
    ("options", "as_given"),
    [
        ({"l1_ratio": 0.3}, sparse.csc_matrix),
        ({"l1_ratio": 1, "positive": True}, np.asarray),
        ({"l1_ratio": 0.9, "fit_intercept": False}, np.asarray),
    ],
)
def test_weights_ridges_bounds_and_sparse_data_give_the_real_count(small, options, as_given):
    X, y = small
    y = y + 2 * X[:, 1]
    weights = np.arange(14.0) % 4
    estimator = linear_model.ElasticNet(0.05, **options)
    certificate = verified.from_estimator(estimator, as_given(X), y, weights).certify(count=True)
    assert_count_is_real(certificate, estimator, as_given(X), y, weights)
    assert certificate.audit()


@pytest.mark.parametrize("order", ["file", "shuffled", "any"])
def test_a_wide_lasso_has_no_rate_from_every_start_and_gets_one_from_its_own(small, order):
    X, y = small
    certificate = verified.lasso(X.T, y[:4], alpha="0.1", order=order).certify()
    assert certificate.decrease_at_most == 0 and "no rate holds" in certificate.inconclusive
    assert certificate.sublevel.decrease_at_least > 0 and certificate.budget.sweeps > 0
    fitted = linear_model.LassoLars(0.1).fit(X.T, y[:4])
    assert certificate.selected == np.flatnonzero(fitted.coef_).tolist()
    assert len(certificate.signs) == 14 and certificate.audit()


def test_two_dummies_are_left_undecided_and_still_get_a_rate_and_a_count(small):
    X, y = small
    dummy = (y > np.median(y)).astype(float)
    X = np.column_stack([X, dummy, 1 - dummy])
    certificate = verified.lasso(X, y + 9 * dummy, alpha=0.1).certify(count=True)
    assert list(certificate.signs) == [0, 1, 2, 3] and "2 undecided" in str(certificate)
    assert certificate.sublevel.decrease_at_least > 0 and certificate.final_after is None
    assert_count_is_real(certificate, linear_model.Lasso(0.1), X, y + 9 * dummy)


def test_wide_nonnegative_least_squares_gets_a_rate_since_nothing_is_rounded():
    random = np.random.default_rng(1)
    problem = verified.lasso(
        random.normal(size=(3, 9)), random.normal(size=3), 0, fit_intercept=False, positive=True
    )
    assert problem.certify().decrease_at_least > 0


@pytest.mark.parametrize("loss", ["epsilon_insensitive", "squared_epsilon_insensitive"])
def test_the_dual_of_a_linear_svr_has_its_optimum(small, loss):
    X, y = small
    weights = np.arange(14.0) % 3
    model = svm.LinearSVR(
        C=0.5, epsilon=0.3, loss=loss, intercept_scaling=2, dual=True, tol=1e-10, max_iter=10**6
    )
    certificate = verified.from_estimator(model, X, y, weights).certify()
    model.fit(X, y, weights)
    misses = np.maximum(np.abs(y - model.predict(X)) - 0.3, 0) ** (1 if loss == "epsilon_insensitive" else 2)
    primal = (model.coef_ @ model.coef_ + (model.intercept_[0] / 2) ** 2) / 2 + 0.5 * weights @ misses
    assert -float(certificate.optimum[0]) == pytest.approx(primal, rel=1e-7)
    assert certificate.in_expectation and certificate.decrease_at_least > 0 and certificate.audit()


def test_a_sparse_linear_svr_stays_sparse_in_its_certificate(tmp_path):
    places = np.arange(1100)
    X = sparse.csr_array((np.ones(1100), (places % 1000, 2 * places)))
    path = tmp_path / "c.json"
    verified.from_estimator(svm.LinearSVR(fit_intercept=False), X, np.arange(1000) % 3).certify().save(path)
    payload = json.loads(path.read_text())["payload"]
    assert payload["format"] == "verified-certificate/3"
    assert payload["problem"]["data"]["embedded"]["factor"]["width"] == 1100
    assert verified.load(path).audit()


@pytest.mark.parametrize(
    ("estimator", "cause"),
    [
        (linear_model.Lasso(selection="random"), "with replacement"),
        (linear_model.MultiTaskLasso(), "whole row"),
        (linear_model.MultiTaskLassoCV(), "whole row"),
        (linear_model.LassoCV(), "not fitted"),
        (linear_model.Lasso(-1), "alpha must not be negative"),
    ],
)
def test_what_does_not_run_these_sweeps_is_refused(small, estimator, cause):
    with pytest.raises(verified.InputError, match=cause):
        verified.from_estimator(estimator, *small)


@pytest.mark.parametrize(
    ("X", "y", "options", "cause"),
    [
        ([[1], [2]], [1], {}, "2 rows but 1 target"),
        ([[1], [2]], [[1, 2], [3, 4]], {}, "several targets"),
        ([[1], [2]], ["a", "b"], {}, "y: 'a' is not"),
        ([1, 2], [1, 2], {}, "a table"),
        (np.array([[np.nan], [2]]), [1, 2], {}, "X: .* not a finite"),
        ([[1], [2]], [1, 2], {"l1_ratio": 2}, "l1 ratio"),
        ([[1], [2]], [1, 2], {"positive": "no"}, "True or False"),
        ([[1], [2]], [1, 2], {"sample_weight": [1]}, "2 rows but 1 sample weight"),
        ([[1], [2]], [1, 2], {"order": [1]}, "each of the 1 coordinates"),
    ],
)
def test_bad_input_names_its_cause(X, y, options, cause):
    with pytest.raises(verified.InputError, match=cause):
        verified.lasso(X, y, **options).certify()


def test_the_command_reads_a_table_names_its_features_and_is_audited(small, tmp_path, monkeypatch, capsys):
    X, y = small
    monkeypatch.chdir(tmp_path)
    rows = [
        "age,mass,dose,noise,price",
        *(",".join(map(str, row)) for row in np.column_stack([X, y])),
        "1,,1,1,1",
    ]
    (tmp_path / "t.csv").write_text("\n".join(rows) + "\n")
    command = "certify --data t.csv --drop-incomplete --lasso 1/4 --l1-ratio 0.5 --count --out c.json"
    assert main(command.split()) == 0
    assert "'age'" in capsys.readouterr().out
    assert main(["audit", "c.json"]) == 0
    loaded = verified.load("c.json")
    problem = verified.lasso(X, y, "1/4", "0.5")
    assert loaded.audit(problem) and loaded.rows == [0, 1, 2, 3]
    assert loaded.count == problem.certify(count=True).count


def test_libsvm_features_keep_their_places(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.svm").write_text("1.5 1:1 3:2\n-2 3:1\n4 1:3\n")
    assert main(["certify", "--data", "t.svm", "--lasso", "0.1", "--positive", "--out", "c.json"]) == 0
    assert verified.load("c.json").audit(verified.lasso([[1, 0, 2], [0, 0, 1], [3, 0, 0]], [1.5, -2, 4]))


@pytest.mark.parametrize(
    "flags",
    [
        "--dataset sonar --lasso 1",
        "--data t --lasso 1 -C 2",
        "--data t --positive",
        "--data t --lasso 1 --model m",
    ],
)
def test_flags_that_do_not_go_together_are_refused(flags, capsys):
    assert main(["certify", *flags.split()]) == 2
    assert "does not apply" in capsys.readouterr().err


@pytest.mark.parametrize(("l1", "number"), [([1, 0.5], "3"), (0, "1")])
def test_only_a_problem_with_an_l1_term_takes_the_third_format(l1, number, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stated = {"Q": [[2, 1], [1, 2]], "a": [3, 1], "lower": -1, "upper": 2, "l1": l1}
    (tmp_path / "q.json").write_text(json.dumps(stated))
    assert main(["certify", "--problem", "q.json", "--out", "c.json"]) == 0
    assert (
        json.loads((tmp_path / "c.json").read_text())["payload"]["format"] == f"verified-certificate/{number}"
    )
    assert verified.load("c.json").audit(verified.quadratic(**stated))


def test_a_search_for_alpha_stands_for_its_last_fit_and_a_pipeline_keeps_its_names(small):
    pandas = pytest.importorskip("pandas")
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    X, y = small
    frame = pandas.DataFrame(X, columns=["age", "mass", "dose", "noise"])
    model = make_pipeline(StandardScaler(), linear_model.LassoCV(cv=2)).fit(frame, y)
    certificate = verified.from_estimator(model, frame, y).certify(count=True)
    last = linear_model.Lasso(model[-1].alpha_)
    assert certificate.audit(verified.from_estimator(last, model[0].transform(frame), y))
    assert "'age'" in repr(certificate) and "its last fit" in repr(certificate)


@pytest.mark.parametrize(
    ("header", "names"),
    [("sex,mass,y\n", ["'sex=F'", "'mass'"]), ("", ["'column 1=F'", "'column 2'"])],
)
def test_a_dummy_is_named_with_its_category(header, names, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    rows = ["F,1,9", "F,2,11", "I,1,2", "I,3,6", "M,2,0", "M,4,4"]
    (tmp_path / "t.csv").write_text(header + "\n".join(rows))
    assert main(["certify", "--data", "t.csv", "--one-hot", "--lasso", "0.01", "--out", "c.json"]) == 3
    report = " ".join(capsys.readouterr().out.split())
    assert all(name in report for name in names) and "usual with dummies" in report
