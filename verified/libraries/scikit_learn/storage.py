"""The ways in which a fitted estimator holds its solutions: as weights, or by support vectors."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import fmpq
from scipy import sparse

from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.rationals import Floats, Indices, Rationals
from verified.arithmetic.sparse import SparseRationals, Table
from verified.data.arguments import number
from verified.data.indexed import float_table, without_duplicates
from verified.errors import InputError
from verified.libraries.liblinear import weight_solutions
from verified.libraries.libsvm import support_solutions, support_table
from verified.libraries.record import SolverFacts
from verified.libraries.scikit_learn.inputs import Training, are_equal, as_floats, numbered
from verified.problem.fits.fitted_model import StoredSolution

UNRECORDED = ("sample_weight",)
_ASYMMETRY = 1e-6  # of the largest entry, that rounding can leave in a kernel


class Storage(ABC):
    @abstractmethod
    def solutions(self, estimator: Any, training: Training) -> list[StoredSolution]:
        """Return one solution for each of the estimator's scores."""

    @abstractmethod
    def store(self, estimator: Any, training: Training, solutions: Sequence[StoredSolution]) -> list[str]:
        """Put these solutions in place of the estimator's own, and say what could not be kept."""

    @abstractmethod
    def facts(self, estimator: Any, training: Training) -> SolverFacts: ...

    def tables(self, estimator: Any, training: Training) -> tuple[Table, Table | None]:
        """Return the examples and the test points."""
        return training.examples.exact, None if training.test is None else training.test.exact


class Weights(Storage):
    def solutions(self, estimator: Any, training: Training) -> list[StoredSolution]:
        coefficients = estimator.coef_ if sparse.issparse(estimator.coef_) else np.atleast_2d(estimator.coef_)
        weights = float_table(as_floats(coefficients, "coef_"))
        return weight_solutions(weights, _intercepts(estimator, len(weights)))

    def store(self, estimator: Any, training: Training, solutions: Sequence[StoredSolution]) -> list[str]:
        rows = [SparseRationals.of(each.vectors).approx() for each in solutions if each.vectors is not None]
        weights = sparse.vstack(rows, format="csr")
        old = estimator.coef_
        estimator.coef_ = type(old)(weights) if sparse.issparse(old) else weights.toarray().reshape(old.shape)
        if estimator.fit_intercept:
            estimator.intercept_ = _float_intercepts(solutions).reshape(np.shape(estimator.intercept_))[()]
        return []

    def facts(self, estimator: Any, training: Training) -> SolverFacts:
        shape = len(training.rows), estimator.n_features_in_
        tolerance = float(estimator.tol) if estimator.n_iter_ < estimator.max_iter else None
        return SolverFacts(UNRECORDED, tolerance, descended=solves_the_primal(estimator, shape))


class Coefficients(Weights):
    """The weights of a Lasso, beside which its solver leaves notes on its run."""

    def store(self, estimator: Any, training: Training, solutions: Sequence[StoredSolution]) -> list[str]:
        losses = super().store(estimator, training, solutions)
        if hasattr(estimator, "dual_gap_"):
            estimator.dual_gap_ = np.zeros_like(estimator.dual_gap_)[()]
        if hasattr(estimator, "active_"):
            active = [np.flatnonzero(row).tolist() for row in np.atleast_2d(estimator.coef_)]
            estimator.active_ = active if len(active) > 1 else active[0]
        return losses

    def facts(self, estimator: Any, training: Training) -> SolverFacts:
        gaps = getattr(estimator, "dual_gap_", None)
        return SolverFacts(UNRECORDED, gap=None if gaps is None else float(np.sum(np.abs(gaps))))


class SupportVectors(Storage):
    def solutions(self, estimator: Any, training: Training) -> list[StoredSolution]:
        rows = _support_rows(estimator, training)
        support = float_table(estimator.support_vectors_) if rows is None else rows
        table = estimator.dual_coef_
        table = Rationals.of(table.toarray() if sparse.issparse(table) else table)
        counts = estimator.n_support_.tolist() if hasattr(estimator, "classes_") else [table.shape[1]]
        return support_solutions(counts, table, _intercepts(estimator, len(estimator.intercept_)), support)

    def store(self, estimator: Any, training: Training, solutions: Sequence[StoredSolution]) -> list[str]:
        examples = training.examples.exact
        classes = np.zeros(len(examples), dtype=np.intp)
        is_classifier = hasattr(estimator, "classes_")
        if is_classifier:
            classes[training.rows] = numbered(training.labels, estimator.classes_)
        table = support_table(solutions, classes, len(estimator.n_support_))
        estimator.support_ = _places(table.rows, training.weighted_rows)
        estimator._n_support = np.resize(table.counts, len(estimator._n_support)).astype(np.int32)
        coefficients: Any = table.coefficients
        if estimator._sparse:
            form = type(estimator.support_vectors_)
            estimator.support_vectors_ = _with_short_indices(
                form(SparseRationals.of(examples[table.rows]).approx())
            )
            coefficients = form(np.ones(coefficients.shape))  # its solver reads every entry, zeros too
            coefficients.data = table.coefficients.ravel()
        elif estimator.kernel != "precomputed":
            estimator.support_vectors_ = np.ascontiguousarray(examples[table.rows].dense().nearest)
        estimator.dual_coef_ = coefficients
        estimator.intercept_ = _float_intercepts(solutions)
        # The solver's own copies speak for the first of two classes.
        sign = -1 if is_classifier and len(estimator.classes_) == 2 else 1
        estimator._dual_coef_ = sign * estimator.dual_coef_
        estimator._intercept_ = sign * estimator.intercept_
        estimator.fit_status_ = 0
        if hasattr(estimator, "offset_"):
            estimator.offset_ = -estimator.intercept_
        return _without_probabilities(estimator)

    def facts(self, estimator: Any, training: Training) -> SolverFacts:
        return SolverFacts(UNRECORDED, tolerance=float(estimator.tol) if estimator.fit_status_ == 0 else None)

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
        return training.examples.symmetrized, examples if test is None else test


WEIGHTS = Weights()
COEFFICIENTS = Coefficients()
SUPPORT_VECTORS = SupportVectors()


def solves_the_primal(estimator: Any, shape: tuple[int, ...]) -> bool:
    """Return whether LIBLINEAR's Newton method is chosen for data of this shape, and not its sweeps."""
    if estimator.dual == "auto":
        return bool(estimator.loss.startswith("squared") and shape[0] >= shape[1])
    return not estimator.dual


def _intercepts(estimator: Any, count: int) -> list[fmpq]:
    return [number("intercept_", each) for each in np.broadcast_to(estimator.intercept_, count)]


def _float_intercepts(solutions: Sequence[StoredSolution]) -> Floats:
    return np.array([nearest_float(each.intercept) for each in solutions])


def _places(rows: Indices, among: Indices) -> Any:
    sorter = np.argsort(among)
    return sorter[np.searchsorted(among, rows, sorter=sorter)].astype(np.int32)


def _with_short_indices(matrix: Any) -> Any:
    matrix.indices = matrix.indices.astype(np.int32)
    matrix.indptr = matrix.indptr.astype(np.int32)
    return matrix


def _without_probabilities(estimator: Any) -> list[str]:
    if len(estimator._probA) == 0:
        return []
    estimator.probability = estimator._effective_probability = False
    estimator._probA = np.zeros(0)
    estimator._probB = np.zeros(0)
    return ["Platt's probabilities were fitted to the old scores, so the exact model has no predict_proba"]


def _support_rows(estimator: Any, training: Training) -> Indices | None:
    """Return the rows of the data that are the support vectors, or None if they are not among them."""
    kept = training.weighted_rows  # `support_` counts only these
    support = estimator.support_
    remembered = estimator.shape_fit_[0]
    suits = remembered == len(training.rows) and support.max(initial=-1) < len(kept)
    if estimator.kernel == "precomputed":
        if not suits:
            raise InputError("X and sample_weight are not those that the model was fitted to")
        if not np.array_equal(kept[support], training.rows[support]):
            raise InputError(
                "with a precomputed kernel and sample weights of 0, predict reads the wrong columns; "
                "remove those rows and columns and fit again"
            )
        return kept[support]
    if suits and (
        not len(support) or are_equal(training.examples.floats[kept[support]], estimator.support_vectors_)
    ):
        return kept[support]
    if remembered != len(training.rows):
        training.warnings.append(
            f"the model was fitted to {remembered:,} rows, but is given {len(training.rows):,}; "
            "give the data that it was fitted to, and any other points as X_test"
        )
    training.notes.append(
        "the support vectors are not these rows of X: check that X and sample_weight are those of fit"
    )
    return None
