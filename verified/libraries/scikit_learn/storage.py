"""The two ways in which a fitted estimator holds its solutions: as weights, or by support vectors."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from flint import fmpq
from scipy import sparse

from verified.arithmetic.rationals import Indices, Rationals
from verified.arithmetic.sparse import Table
from verified.data.arguments import number
from verified.data.indexed import float_table, without_duplicates
from verified.errors import InputError
from verified.libraries.liblinear import weight_solutions
from verified.libraries.libsvm import support_solutions
from verified.libraries.scikit_learn.inputs import Training, as_floats
from verified.problem.fits.fitted_model import StoredSolution

_ASYMMETRY = 1e-6  # of the largest entry, that rounding can leave in a kernel


class Storage(ABC):
    @abstractmethod
    def solutions(self, estimator: Any, training: Training) -> list[StoredSolution]:
        """Return one solution for each of the estimator's scores."""

    def tables(self, estimator: Any, training: Training) -> tuple[Table, Table | None]:
        """Return the examples and the test points."""
        return training.examples.exact, None if training.test is None else training.test.exact


class Weights(Storage):
    def solutions(self, estimator: Any, training: Training) -> list[StoredSolution]:
        weights = float_table(as_floats(estimator.coef_, "coef_"))
        return weight_solutions(weights, _intercepts(estimator, len(weights)))


class SupportVectors(Storage):
    def solutions(self, estimator: Any, training: Training) -> list[StoredSolution]:
        rows = _support_rows(estimator, training)
        support = float_table(estimator.support_vectors_) if rows is None else rows
        table = Rationals.of(_in_full(estimator.dual_coef_))
        intercepts = _intercepts(estimator, len(estimator.intercept_))
        return support_solutions(estimator.n_support_.tolist(), table, intercepts, support)

    def tables(self, estimator: Any, training: Training) -> tuple[Table, Table | None]:
        examples, test = super().tables(estimator, training)
        features = training.examples.floats
        if sparse.issparse(features) and features.nnz > without_duplicates(features).nnz:
            name = type(estimator).__name__
            raise InputError(
                f"X has duplicate entries, which {name} does not add up; "
                "call X.sum_duplicates() and fit again"
            )
        if estimator.kernel != "precomputed" or np.array_equal(features, features.T):
            return examples, test
        if not np.allclose(features, features.T, rtol=0, atol=_ASYMMETRY * np.abs(features).max()):
            raise InputError("the precomputed kernel is not symmetric")
        training.notes.append("the kernel is averaged with its transpose, from which it differs by rounding")
        return float_table(features / 2 + features.T / 2), examples if test is None else test


WEIGHTS = Weights()
SUPPORT_VECTORS = SupportVectors()


def _intercepts(estimator: Any, count: int) -> list[fmpq]:
    return [number("intercept_", each) for each in np.broadcast_to(estimator.intercept_, count)]


def _in_full(table: Any) -> Any:
    return table.toarray() if sparse.issparse(table) else table


def _support_rows(estimator: Any, training: Training) -> Indices | None:
    """Return the rows of the data that are the support vectors, or None if they are not among them."""
    kept = np.flatnonzero(training.weights > 0)  # `support_` counts only these
    support = estimator.support_
    suits = estimator.shape_fit_[0] == len(training.weights) and support.max(initial=-1) < len(kept)
    if estimator.kernel == "precomputed":
        if not suits:
            raise InputError("X and sample_weight are not those that the model was fitted to")
        if not np.array_equal(kept[support], support):
            raise InputError(
                "with a precomputed kernel and sample weights of 0, predict reads the wrong columns; "
                "remove those rows and columns and fit again"
            )
        return kept[support]
    if suits and _are_equal(training.examples.floats[kept[support]], estimator.support_vectors_):
        return kept[support]
    training.notes.append(
        "the support vectors are not these rows of X: check that X and sample_weight are those of fit"
    )
    return None


def _are_equal(first: Any, second: Any) -> bool:
    if sparse.issparse(first) or sparse.issparse(second):
        return bool((sparse.csr_array(first) != sparse.csr_array(second)).nnz == 0)
    return np.array_equal(first, second)
