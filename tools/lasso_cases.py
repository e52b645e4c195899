"""Certify default Lassos on public data at three alphas, and hold each result against a LARS path.

The exit status is 1 if a feature is undecided, an audit fails, or a unique optimizer is not the path's.
"""

import argparse
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn import datasets
from sklearn.linear_model import Lasso, lars_path
from sklearn.preprocessing import PolynomialFeatures, scale

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import verified
from tests.support.drawn_lassos import correlated, largest_alpha
from tools.soak_models import throwaway_key

SHARES = (0.1, 0.01, 0.001)
_AGREEMENT = 1e-6  # of the largest standardized coefficient
_HEADINGS = ("selected", "tied", "undecided", "spurious", "missed")


def data_sets(folder: Path) -> Iterator[tuple[str, Any, Any]]:
    X, y = datasets.load_diabetes(return_X_y=True)
    yield "diabetes", X, y
    products = PolynomialFeatures(2, include_bias=False).fit_transform(X)
    yield "diabetes, degree 2", products, y
    yield "the same, scaled", scale(products), y
    X, y = datasets.load_breast_cancer(return_X_y=True)
    yield "breast cancer", scale(X), y
    yield "breast cancer, raw", X, y
    yield "drawn, 100 × 2,000", *correlated(np.random.default_rng(0), 100, 2000)
    if not folder.is_dir():
        print(f"{folder} is missing, so sonar, a1a and abalone are left out")
        return
    for name in ("sonar_scale", "a1a"):
        X, y = datasets.load_svmlight_file(str(folder / name))
        yield name, sparse.csr_matrix(X.toarray()), y  # a Lasso refuses the reader's long indices
    table = pd.read_csv(folder / "abalone.csv", header=None)
    X = pd.get_dummies(table.iloc[:, :-1]).to_numpy(float)
    yield "abalone, dummies", X, table.iloc[:, -1].to_numpy(float)
    yield "the same, scaled", scale(X), table.iloc[:, -1].to_numpy(float)


def is_on_the_path(result: Any, X: Any, y: Any, alpha: float) -> bool:
    centred = (X.toarray() if sparse.issparse(X) else X) - np.asarray(X.mean(axis=0)).ravel()
    # LARS has absolute thresholds, which larger targets and a larger alpha keep away from.
    lars = lars_path(centred, 1e6 * (y - y.mean()), alpha_min=1e6 * alpha, method="lasso", max_iter=5000)
    coefficients = lars[2][:, -1] / 1e6
    sizes = centred.std(axis=0)
    room = _AGREEMENT * np.abs(coefficients * sizes).max()
    errors = np.abs(np.mean(result.exact_weights, axis=0) - coefficients) * sizes
    support = np.flatnonzero(np.abs(coefficients * sizes) > 1e-6 * room)
    return bool(support.tolist() == result.selected and errors.max() <= room)


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared" / "data")
    folder = parser.parse_args(argv).data
    warnings.filterwarnings("ignore", module="sklearn")
    print(f"{'data':<20}{'share':>6}" + "".join(f"{each:>10}" for each in (*_HEADINGS, "LARS", "seconds")))
    failures = 0
    with tempfile.TemporaryDirectory() as temporary:
        key = throwaway_key(Path(temporary))
        for name, X, y in data_sets(folder):
            for share in SHARES:
                alpha = share * largest_alpha(X, y)
                model = Lasso(alpha).fit(X, y)
                started = time.process_time()
                result: Any = verified.certify_model(model, X, y, key=key)
                seconds = time.process_time() - started
                lists = (
                    result.selected,
                    result.tied,
                    result.undecided_features,
                    result.spurious,
                    result.missed,
                )
                path = (
                    "tied" if result.tied else "agrees" if is_on_the_path(result, X, y, alpha) else "DIFFERS"
                )
                cells = (*map(len, lists), path, f"{seconds:.2f}")
                print(f"{name:<20}{share:>6}" + "".join(f"{each:>10}" for each in cells), flush=True)
                failures += bool(result.undecided_features or path == "DIFFERS" or not result.audit())
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
