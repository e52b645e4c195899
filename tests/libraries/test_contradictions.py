"""A true proof about the wrong data gets a warning, above its first sentence."""

import numpy as np
import pytest

import verified

pytest.importorskip("sklearn")
from sklearn.calibration import CalibratedClassifierCV
from sklearn.datasets import load_breast_cancer
from sklearn.preprocessing import scale
from sklearn.svm import SVC, SVR, LinearSVC, NuSVC, OneClassSVM

RAW, Y = (part[:200] for part in load_breast_cancer(return_X_y=True))
X = scale(RAW)
WEIGHTS = np.resize([1, 4, 0.5], 200)


def warned(sign, *arguments):
    with pytest.warns(UserWarning, match=sign):
        result = verified.certify_model(*arguments)
    assert repr(result).startswith("Warning ")
    assert result.warnings
    return result


@pytest.mark.parametrize("model", [LinearSVC(), SVC()], ids=str)
def test_test_labels_in_the_place_of_the_weights(model):
    y = Y + 1
    model.fit(X[::2], y[::2])
    assert warned(
        "fifth argument is sample_weight|contradicts", model, X[::2], y[::2], X[1::2], y[1::2]
    ).audit()
    with pytest.raises(verified.InputError, match="fifth argument is sample_weight"):
        verified.certify_model(model, X[::2], y[::2], X[1::4], y[1::4])


def test_true_weights_that_look_like_labels_draw_no_warning():
    y = Y[::2] + 1
    weights = np.resize([1, 2], 100)
    assert not verified.certify_model(SVC().fit(X[::2], y, weights), X[::2], y, X[1::2], weights).warnings


@pytest.mark.parametrize("model", [SVC(), NuSVC(), SVR(), OneClassSVM()], ids=str)
@pytest.mark.parametrize("weights", [WEIGHTS, WEIGHTS / 8])
def test_weights_that_are_left_out(model, weights):
    warned("sample_weight=... as in training", model.fit(X, Y, weights), X, Y)


@pytest.mark.parametrize(
    ("model", "data", "y", "sign"),
    [
        (SVC(), RAW, Y, "no support vector is a row of the data"),
        (LinearSVC(), RAW, Y, "worse than weights of 0"),
        (LinearSVC(), X[:, ::-1], 1 - Y, "worse than weights of 0"),
        (LinearSVC(loss="hinge", max_iter=10**5), X, 1 - Y, "worse than weights of 0"),
        (CalibratedClassifierCV(SVC()), X[::-1], Y[::-1], "labelled and ordered"),
        (SVC(), X, Y[::-1], "with the same label"),
        (SVR(), X, 2 * Y, "as if its targets or parameters changed"),
    ],
)
def test_other_data_than_those_of_the_fit(model, data, y, sign):
    warned(sign, model.fit(X, Y), data, y)


def test_more_rows_than_those_of_the_fit():
    warned("fitted to 150 rows, but is given 200|contradicts", SVC().fit(X[:150], Y[:150]), X, Y)


def test_the_same_rows_in_another_order_are_the_same_problem():
    assert not verified.certify_model(SVC().fit(X, Y), X[::-1], Y[::-1]).warnings


@pytest.mark.parametrize("labels", [Y.astype(str), Y + 1])
def test_test_labels_that_are_not_the_models(labels):
    with pytest.warns(UserWarning, match="test labels are none of the model's classes"):
        verified.certify_model(SVC().fit(X, Y), X, Y, X, y_test=labels)


def test_test_points_in_the_place_of_y_are_refused():
    with pytest.raises(verified.InputError, match="give other points as X_test="):
        verified.certify_model(OneClassSVM().fit(X), X, X[:50])


def test_other_column_names_are_refused():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(X[:, :3], columns=["a", "b", "c"])
    model = LinearSVC().fit(frame, Y)
    assert verified.certify_model(model, frame, Y, frame[:40]).exact_model.feature_names_in_[0] == "a"
    with pytest.raises(verified.InputError, match="X has the model's columns in another order"):
        verified.certify_model(model, frame[["c", "b", "a"]], Y, frame[:40])
    with pytest.raises(verified.InputError, match="X_test differs from the model in the columns 'c'"):
        verified.certify_model(model, frame, Y, frame.rename(columns={"c": "d"}))
