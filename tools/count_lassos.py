"""Prove the counts of the Lassos in docs/counting.md, and print each with its budget."""

import argparse
import csv
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.datasets import load_breast_cancer, load_diabetes, load_svmlight_file
from sklearn.preprocessing import PolynomialFeatures, StandardScaler

import verified

SHARES = (0.1, 0.01, 0.001)  # of the least alpha that selects nothing


def drawn_wide() -> tuple[Any, Any]:
    """Neighbouring columns have a correlation of 0.8, and ten of them make the targets."""
    random = np.random.default_rng(0)
    X = random.normal(size=(100, 2000))
    for column in range(1, X.shape[1]):
        X[:, column] = 0.8 * X[:, column - 1] + 0.6 * X[:, column]
    sizes = random.normal(size=10) * 2
    coefficients = np.zeros(X.shape[1])
    coefficients[random.choice(X.shape[1], 10, replace=False)] = sizes
    return X, X @ coefficients + random.normal(size=len(X))


def abalone(path: Path) -> tuple[Any, Any]:
    with path.open(newline="") as file:
        cells = np.array(list(csv.reader(file)))
    dummies = cells[:, :1] == np.unique(cells[:, 0])
    return np.hstack([cells[:, 1:-1].astype(float), dummies]), cells[:, -1].astype(float)


def data_sets(folder: Path | None) -> Iterator[tuple[str, Any, Any]]:
    X, y = load_diabetes(return_X_y=True)
    yield "diabetes", X, y
    yield "diabetes, degree 2", PolynomialFeatures(2, include_bias=False).fit_transform(X), y
    X, y = load_breast_cancer(return_X_y=True)
    yield "breast cancer", StandardScaler().fit_transform(X), y
    yield "breast cancer, raw", X, y
    yield "drawn", *drawn_wide()
    if folder is not None:
        for name in ("sonar_scale", "a1a"):
            yield name, *load_svmlight_file(str(folder / name))
        yield "abalone", *abalone(folder / "abalone.csv")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="it holds sonar_scale, a1a and abalone.csv")
    lacking = 0
    for name, X, y in data_sets(parser.parse_args().folder):
        selects_nothing = np.abs(X.T @ (y - y.mean())).max() / len(y)
        for share in SHARES:
            certificate = verified.lasso(X, y, float(selects_nothing * share)).certify(count=True)
            print(name, share, certificate.count, certificate.final_after, certificate.budget, flush=True)
            lacking += certificate.budget is None
    return int(lacking > 0)


if __name__ == "__main__":
    sys.exit(main())
