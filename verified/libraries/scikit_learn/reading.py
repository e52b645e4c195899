"""From a fitted estimator, in any wrappers, and its data to the record of what it was meant to solve."""

import copy
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from scipy import sparse

from verified.arithmetic.rationals import Rationals
from verified.data.arrays import check_alignment
from verified.data.messages import counted
from verified.errors import InputError
from verified.libraries.precomputed import with_needed_ridge
from verified.libraries.record import LibraryFit, Rebuilt, SolverFacts
from verified.libraries.scikit_learn import calibration
from verified.libraries.scikit_learn.calibration import Fold
from verified.libraries.scikit_learn.inputs import (
    Training,
    check_column_names,
    first_line,
    row_count,
    rows_of_any,
)
from verified.libraries.scikit_learn.members import Member, members_of, require_covered
from verified.libraries.scikit_learn.storage import UNRECORDED
from verified.libraries.scikit_learn.targets import as_targets, class_names, has_one_class, label_array
from verified.libraries.scikit_learn.wrappers import (
    feature_names,
    is_a,
    require_fitted,
    require_scikit_learn,
    unwrapped,
    with_innermost,
)
from verified.libraries.tolerance import with_tolerance
from verified.problem.fits.fitted_model import FittedModel, StoredSolution
from verified.problem.fits.prediction_rules import EachMember
from verified.problem.fits.tables import first_copies

_NOT_CALIBRATED = (
    "the calibration was fitted to scores that are not kept, so the exact model has the bare SVM "
    "in its place; calibrate that again"
)


def read_estimator(
    given: Any, X: Any, y: Any, X_test: Any, y_test: Any, sample_weight: Any, atol: object = None
) -> LibraryFit:
    require_scikit_learn("certify_model")
    if X_test is None and y_test is not None:
        raise InputError("y_test holds the labels of X_test, which is not given")
    check_alignment(X, y, "labels")
    check_alignment(X, sample_weight, "sample weights")
    check_alignment(X_test, y_test, "test labels")
    model = _own_copy(given)
    inner, (seen, points) = unwrapped(model, [X, X if X_test is None else X_test], y)
    is_calibrated = is_a(inner, "CalibratedClassifierCV")
    (require_fitted if is_calibrated else require_covered)(inner)
    if has_one_class(inner):
        if y is not None and (sparse.issparse(y) or np.shape(y)[1:] not in ((), (1,))):
            raise InputError("y is a table, but a OneClassSVM has no y; give other points as X_test=")
        y = np.ones(row_count(seen))
    labels = label_array(inner, y, "y")
    test = None if X_test is None and points is seen else points
    training = Training.of(seen, test, labels, as_targets(inner, y, "y"), sample_weight)

    check_column_names(inner, training)
    folds = calibration.folds_of(inner, training) if is_calibrated else [Fold(inner, training)]
    found = [members_of(fold.estimator, fold.training) for fold in folds]
    members = [member for own, _ in found for member in own]
    fits = tuple(with_needed_ridge(fit) for member in members for fit in member.fits)
    rule = found[0][1] if len(folds) == 1 else EachMember(found[0][1].name, len(folds))
    truth = None
    if y_test is not None:
        truth = _test_targets(inner, y_test, fits[0].test_count)
    elif X_test is None and not has_one_class(inner):
        truth = training.targets
    rule = with_tolerance(rule, training.targets, atol)
    features = feature_names(model) if fits[0].objective.selects else ()
    fitted = FittedModel(fits, rule, class_names(inner), truth if len(folds) == 1 else None, features)

    whole = _WholeEstimator(model, model is not given, inner, folds, members, training)
    predicted = whole.predicted()
    if X_test is not None and y_test is None and _weights_are_test_labels(inner, training, predicted):
        training.warnings.append(
            "the fifth argument is sample_weight, but it looks like the labels of X_test; give y_test="
        )
    if is_calibrated:
        training.notes.append(calibration.NOTE)
    return LibraryFit(
        name=type(inner).__name__ + ("" if inner is model else f" in a {type(model).__name__}"),
        model=fitted,
        points="X" if X_test is None else "X_test",
        rebuild=whole.rebuild,
        facts=_shared_facts(members),
        predicted=predicted,
        notes=tuple(dict.fromkeys(training.notes)),
        warnings=tuple(dict.fromkeys(training.warnings)),
    )


@dataclass(frozen=True, eq=False)
class _WholeEstimator:
    """A model, what is `inner` to its pipelines and searches, and the estimators that hold its solutions."""

    model: Any
    is_own_copy: bool
    inner: Any
    folds: list[Fold]
    members: list[Member]
    training: Training

    def predicted(self) -> Rationals:
        try:
            answers = [self._answers(fold.estimator) for fold in self.folds]
        except (IndexError, ValueError) as error:
            raise InputError(f"the model cannot predict: {first_line(error)}") from None
        return Rationals.joined([as_targets(self.inner, each, "its predictions") for each in answers], axis=1)

    def _answers(self, estimator: Any) -> Any:
        """A kernel takes long for each point, and answers copies alike."""
        training = self.training
        if estimator is not self.members[0].estimator or not hasattr(estimator, "support_vectors_"):
            return estimator.predict(training.points)
        points = training.test or training.examples
        distinct, places = np.unique(first_copies(points.exact), return_inverse=True)
        return estimator.predict(rows_of_any(training.points, distinct))[places]

    def rebuild(self, solutions: Sequence[StoredSolution]) -> Rebuilt:
        if not self.is_own_copy:
            raise InputError("the model cannot be copied, so there is no exact copy of it")
        remaining = iter(solutions)
        losses = []
        for member in self.members:
            own = list(islice(remaining, len(member.fits)))
            losses += member.storage.store(member.estimator, member.training, own)
        model = self.model
        first = self.folds[0]
        if first.held_out is not None:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # the user has seen them in their own fit
                calibration.calibrate_again(self.inner, self.folds, self.training)
        elif first.estimator is not self.inner:
            model = with_innermost(model, first.estimator)
            losses.append(_NOT_CALIBRATED)
        return Rebuilt(model, self.predicted(), tuple(dict.fromkeys(losses)))


def _own_copy(model: Any) -> Any:
    """The exact model is made later, from the model as it is now. If copying fails, it is still judged."""
    try:
        return copy.deepcopy(model)
    except Exception:  # a user's own step may hold anything
        return model


def _test_targets(estimator: Any, y_test: Any, count: int) -> Rationals:
    targets = as_targets(estimator, y_test, "y_test")
    if len(targets) != count:
        raise InputError(
            f"X_test has {counted(count, 'row')} but y_test has {counted(len(targets), 'label')}"
        )
    return targets


def _shared_facts(members: list[Member]) -> SolverFacts:
    each = [member.storage.facts(member.estimator, member.training) for member in members]
    tolerances = [facts.tolerance for facts in each if facts.tolerance is not None]
    tolerance = max(tolerances) if len(tolerances) == len(each) else None
    gaps = [facts.gap for facts in each if facts.gap is not None]
    gap = sum(gaps) if len(gaps) == len(each) else None
    return SolverFacts(UNRECORDED, tolerance, all(facts.descended for facts in each), gap)


@np.errstate(all="ignore")
def _weights_are_test_labels(estimator: Any, training: Training, predicted: Rationals) -> bool:
    """True weights have nothing to do with the predictions at other points."""
    weights = training.weights
    answers = predicted[:, 0].nearest
    if training.weight_table is None or len(weights) != len(answers):
        return False
    if class_names(estimator):
        numbers = as_targets(estimator, weights, "sample_weight")[:, 0].nearest
        if np.any(numbers < 0) or np.array_equal(numbers, training.targets[:, 0].nearest):
            return False
        weights = numbers
    elif training.X_test is None:
        return False
    return bool(np.corrcoef(weights, answers)[0, 1] > max(0.5, min(0.9, 4 / np.sqrt(len(weights)))))
