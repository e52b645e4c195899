"""Holding a fitted scikit-learn model against the exact one."""

import warnings
from typing import Literal

from numpy.typing import ArrayLike

from verified.api.issuing import signer_for
from verified.api.model_comparison import ModelComparison
from verified.api.proof import prove_model
from verified.api.showing import Progress, showing_progress
from verified.api.values import FilePath, Number, checked_mode
from verified.libraries.scikit_learn.reading import read_estimator
from verified.progress import announce


def certify_model(
    model: object,
    X: object,
    y: object = None,
    X_test: object = None,
    sample_weight: ArrayLike | None = None,
    *,
    y_test: object = None,
    atol: Number | None = None,
    arithmetic: Literal["auto", "arb"] = "auto",
    embed_data: bool | None = None,
    key: FilePath | None = None,
    passphrase: str | None = None,
    progress: Progress = False,
) -> ModelComparison:
    """Prove how far a fitted SVM or Lasso is from the exact one, and which of its predictions differ.

    The exact model minimizes the objective that `fit` was given (docs/models.md). For a Lasso, this also
    proves which features are selected (docs/lasso.md). The result is a `ModelComparison`.

    Args:
        model: any fitted estimator of sklearn.svm, or a Lasso or an ElasticNet of any kind, alone or in
            wrappers such as a Pipeline, a search or a CalibratedClassifierCV. It is not changed.
        X, y (None): the data that it was fitted to. Only a OneClassSVM needs no y.
        X_test (X): the points on which to compare the predictions. The certificates disclose them.
        sample_weight (None): the weights that the model was fitted with.
        y_test (None): the labels of `X_test`, for both models' accuracy, or their error in a regression.
            `certificate` discloses them.
        atol (a thousandth of y's standard deviation): in a regression, predictions this near are the same.
        arithmetic ("auto"): "arb" proves in Arb alone, without trying float64 first.
        embed_data (None): whether the certificates hold X and y. By default they hold up to 1,000,000
            numbers, and so disclose them.
        key (your default key): the path of an OpenSSH Ed25519 private key.
        passphrase (None): that key's passphrase.
        progress (False): True prints each step to standard error; a function is called with its name.

    >>> from sklearn.datasets import load_breast_cancer
    >>> from sklearn.svm import SVC
    >>> X, y = load_breast_cancer(return_X_y=True)
    >>> result = verified.certify_model(SVC().fit(X, y), X, y)
    >>> len(result.same), result.different, result.undecided
    (569, [], [])
    """
    mode = checked_mode(arithmetic)
    with showing_progress(progress):
        announce("reading the model")
        fitted = read_estimator(model, X, y, X_test, y_test, sample_weight, atol)
        signer = signer_for(key, passphrase)
        proof = prove_model(fitted.model, fitted.predicted, mode)
    result = ModelComparison(fitted, proof, signer, embed_data, mode)
    for text in result.warnings:
        warnings.warn(text, stacklevel=2)
    return result
