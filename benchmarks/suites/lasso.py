"""Proving a Lasso's selection, beside the default fit, at a hundredth of the alpha that selects nothing."""

import warnings
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

import verified
from benchmarks.case import Case, Clock
from tests.support.drawn_lassos import correlated, largest_alpha

_TARGET: dict[str, Any] = {"of_stage": (5, "fit"), "or_products": 70}


def _dense(clock: Clock) -> str:
    return _fit_and_prove(clock, *correlated(np.random.default_rng(0), 200, 20_000))


def _sparse(noise: float, clock: Clock) -> str:
    """Each row has 50 entries, and 500 features make the target. The noise is a share of their spread."""
    random = np.random.default_rng(0)
    places = random.integers(0, [[10_000], [50_000]], (2, 500_000), dtype=np.int32)
    X = sparse.csc_array((random.standard_normal(500_000), tuple(places)), shape=(10_000, 50_000))
    signal = X[:, :500] @ random.standard_normal(500)
    return _fit_and_prove(clock, X, signal + noise * signal.std() * random.standard_normal(10_000))


def _fit_and_prove(clock: Clock, X: Any, y: Any) -> str:
    from sklearn.linear_model import Lasso

    warnings.filterwarnings("ignore", module="sklearn")
    model = Lasso(0.01 * largest_alpha(X, y))
    with clock.timing("fit", counted=False):
        model.fit(X, y)
    with clock.timing("proof"):
        result = verified.certify_model(model, X, y)
    assert not result.undecided_features and not result.undecided, "not everything is decided"
    return str(result).partition("\n")[0]


CASES = [
    Case("lasso-dense", _dense, 4, **_TARGET),
    Case("lasso-sparse", partial(_sparse, 0.1), 4, **_TARGET),
    # Thousands of features are selected here, and the proof is cubic in their number.
    Case("lasso-sparse-noisy", partial(_sparse, 0.3), 15, **_TARGET),
]
