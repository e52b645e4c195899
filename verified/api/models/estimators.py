"""The binary problems that a fitted scikit-learn estimator was meant to solve."""

from dataclasses import replace
from typing import Any

import numpy as np
from flint import fmpq
from scipy import sparse

from verified.api.keywords import our_spelling
from verified.api.models.fitted import (
    BinaryProblem,
    Fitted,
    Training,
    against_the_rest,
    binary_problem,
    contest_names,
    contest_signs,
    linear_model,
    pair_coefficients,
)
from verified.api.models.wrappers import (
    as_floats,
    first_line,
    is_a,
    linear_class_weights,
    linear_parameters,
    refusal,
    require_fitted,
    require_scikit_learn,
    unwrapped,
)
from verified.api.values import number, vector
from verified.arithmetic.rationals import Floats, Indices, Rationals
from verified.arithmetic.sparse import SparseRationals
from verified.check.optimum.voting import Rule, Voting
from verified.data import limits
from verified.data.arrays import check_alignment
from verified.data.messages import counted, listed, quoted
from verified.errors import InputError
from verified.memory import require_memory
from verified.problem.losses import loss_named
from verified.problem.model import Model
from verified.problem.svm import Kernel

_WANTED = (
    "certify_model takes a fitted LinearSVC or SVC, alone or in a Pipeline, a search or a OneVsRestClassifier"
)
_BYTES_PER_ENTRY = 150  # of the data, with their places and the copies that stack them with the test points


def read_estimator(model: Any, X: Any, y: Any, X_test: Any, y_test: Any, sample_weight: Any) -> Fitted:
    require_scikit_learn("certify_model")
    if X_test is None and y_test is not None:
        raise InputError("y_test holds the labels of X_test, which is not given")
    check_alignment(X, y, "labels")
    check_alignment(X, sample_weight, "sample weights")
    check_alignment(X_test, y_test, "test labels")
    inner, tables = unwrapped(model, [X, X_test], y)
    labels, notes = _labels(y, "y"), list[str]()
    weights = (
        np.ones(len(labels)) if sample_weight is None else vector("sample_weight", sample_weight).nearest
    )
    if len(weights) != len(labels):
        raise InputError(
            f"there are {counted(len(labels), 'label')} but {counted(len(weights), 'sample weight')}"
        )
    if np.any(weights < 0):
        raise InputError("sample weights must not be negative")
    read = _one_against_the_rest if is_a(inner, "OneVsRestClassifier") else _svm
    problems, voting = read(inner, tables, labels, weights, notes)

    truth = _numbered(labels if y_test is None else _labels(y_test, "y_test"), inner.classes_)
    count = problems[0].exact.test_count
    if y_test is not None and len(truth) != count:
        raise InputError(f"X_test has {counted(count, 'row')} but y_test has {counted(len(truth), 'label')}")
    try:
        predicted = inner.predict(tables[0 if X_test is None else 1])
    except (IndexError, ValueError) as error:
        raise InputError(f"the model cannot predict: {first_line(error)}") from None
    name = type(inner).__name__ + ("" if inner is model else f" in a {type(model).__name__}")
    return Fitted(
        name,
        problems,
        voting,
        truth=truth if X_test is None or y_test is not None else None,
        points="X" if X_test is None else "X_test",
        predicted=_numbered(predicted, inner.classes_),
        notes=tuple(dict.fromkeys(notes)),
    )


def _labels(given: Any, name: str) -> Any:
    labels = np.asarray(given)
    if labels.ndim != 1 and labels.shape[1:] != (1,):
        raise InputError(f"{name} must have one label for each row")
    return labels.ravel()


def _numbered(labels: Any, classes: Any) -> Indices:
    numbers = {label: position for position, label in enumerate(classes.tolist())}
    return np.array([numbers.get(label, -1) for label in labels.tolist()], dtype=np.intp)


def _classes(estimator: Any, labels: Any) -> Indices:
    classes = _numbered(labels, estimator.classes_)
    if set(classes.tolist()) != set(range(len(estimator.classes_))):
        given, own = (
            listed([quoted(str(each)) for each in dict.fromkeys(x)]) for x in (labels, estimator.classes_)
        )
        raise InputError(
            f"the model was fitted to the classes {own}, but y has {given}; give its training data"
        )
    return classes


def _one_against_the_rest(
    wrapper: Any, tables: list[Any], labels: Any, weights: Floats, notes: list[str]
) -> tuple[list[BinaryProblem], Voting]:
    require_fitted(wrapper)
    if wrapper.multilabel_ or len(wrapper.classes_) < 2:
        raise InputError(
            "a OneVsRestClassifier is covered with one label for each row, of two classes or more"
        )
    classes, names = _classes(wrapper, labels), list(map(str, wrapper.classes_))
    voting, problems = against_the_rest(len(names), first_is_positive=False), []
    for estimator, contest in zip(wrapper.estimators_, voting.contests, strict=True):
        sides = (classes == contest[0]).astype(int)
        (problem,), _ = _svm(*unwrapped(estimator, tables, sides), sides, weights, notes)
        problems.append(replace(problem, class_names=contest_names(names, contest)))
    return problems, voting


def _svm(
    estimator: Any, tables: list[Any], labels: Any, weights: Floats, notes: list[str]
) -> tuple[list[BinaryProblem], Voting]:
    if not (is_a(estimator, "LinearSVC") or is_a(estimator, "SVC")):
        raise refusal(estimator, _WANTED)
    require_fitted(estimator)
    if callable(getattr(estimator, "kernel", None)):
        raise InputError("a kernel function cannot be audited; fit with kernel='precomputed' on its values")
    features = as_floats(tables[0], "X")
    test = None if tables[1] is None else as_floats(tables[1], "X_test")
    if features.shape[0] != len(labels):
        raise InputError(f"there are {counted(features.shape[0], 'row')} but {counted(len(labels), 'label')}")
    for name, table in (("X", features), ("X_test", test)):
        if table is not None and table.shape[1] != estimator.n_features_in_:
            raise InputError(
                f"{name} has {table.shape[1]:,} columns, but the model has {estimator.n_features_in_:,}"
            )
    classes = _classes(estimator, labels)
    names = _remaining_classes(estimator, classes, weights, notes)
    read = _linear_svc if is_a(estimator, "LinearSVC") else _svc
    return read(estimator, features, None if test is None else _exact(test), classes, weights, names, notes)


def _remaining_classes(estimator: Any, classes: Indices, weights: Floats, notes: list[str]) -> list[str]:
    """The solvers drop rows of weight 0 before they count classes, while `classes_` keeps them all."""
    names, kept = list(map(str, estimator.classes_)), np.unique(classes[weights > 0])
    if len(kept) < len(names):
        dropped = listed([quoted(name) for position, name in enumerate(names) if position not in kept])
        if len(kept) < 2 or kept[-1] >= len(kept):
            raise InputError(
                f"every sample weight of the class {dropped} is 0, so fit dropped it and predict "
                "names the wrong classes; remove its rows and fit again"
            )
        notes.append(f"fit dropped the class {dropped}, as all its sample weights are 0")
    return names[: len(kept)]


def _linear_svc(
    estimator: Any,
    features: Any,
    test: SparseRationals | None,
    classes: Indices,
    weights: Floats,
    names: list[str],
    notes: list[str],
) -> tuple[list[BinaryProblem], Voting]:
    parameters = linear_parameters(estimator)
    bias = _double("intercept_scaling", parameters["intercept_scaling"] if parameters["fit_intercept"] else 0)
    loss = loss_named(our_spelling(parameters["loss"]))
    training = Training(_exact(features), test, Kernel("linear"), _double("C", parameters["C"]), loss, bias)
    factors = linear_class_weights(parameters["class_weight"], estimator.classes_[classes], weights)[classes]
    voting, fitted = (
        against_the_rest(len(names), first_is_positive=False),
        _exact(as_floats(estimator.coef_, "coef_")),
    )
    _require_scores(len(fitted), voting)
    intercepts, problems = np.broadcast_to(estimator.intercept_, len(fitted)), []
    for score, contest in enumerate(voting.contests):
        signs = np.where(classes == contest[0], 1, -1)
        # Against the rest, LIBLINEAR weights the one class only.
        costs = _product(weights, np.where((signs > 0) | (len(names) == 2), factors, 1.0))
        model = linear_model(fitted[score : score + 1], number("intercept_", intercepts[score]))
        problems.append(binary_problem(training, signs, costs, model, contest_names(names, contest)))
    return problems, voting


def _svc(
    estimator: Any,
    features: Any,
    test: SparseRationals | None,
    classes: Indices,
    weights: Floats,
    names: list[str],
    notes: list[str],
) -> tuple[list[BinaryProblem], Voting]:
    kernel, rows = _kernel(estimator), _support_rows(estimator, features, weights, notes)
    if sparse.issparse(features) and (ordered := features.sorted_indices()).nnz > _summed(ordered).nnz:
        raise InputError(
            "X has duplicate entries, which SVC does not add up; call X.sum_duplicates() and fit again"
        )
    if kernel.name == "precomputed" and not np.array_equal(features, features.T):
        if not np.allclose(features, features.T, rtol=0, atol=1e-6 * np.abs(features).max()):
            raise InputError("the precomputed kernel is not symmetric")
        features, test = features / 2 + features.T / 2, _exact(features) if test is None else test
        notes.append("the kernel is averaged with its transpose, from which it differs by rounding")
    training = Training(_exact(features), test, kernel, _double("C", estimator.C), free_intercept=True)
    costs, table = _product(weights, estimator.class_weight_[classes]), estimator.dual_coef_
    table = Rationals.of(table.toarray() if sparse.issparse(table) else table)
    pairs = list(pair_coefficients(estimator.n_support_.tolist(), table))
    # With two classes, scikit-learn turns the score round.
    contests = ((1, 0),) if len(estimator.classes_) == 2 else tuple(pair for pair, _, _ in pairs)
    rule: Rule = "most votes, then highest total" if estimator.break_ties and len(names) > 2 else "most votes"
    voting, problems = Voting(rule, contests, len(names)), []
    _require_scores(len(names) * (len(names) - 1) // 2, voting)
    own = _exact(estimator.support_vectors_) if rows is None else None
    for contest, (_, vectors, coefficients), intercept in zip(
        contests, pairs, estimator.intercept_, strict=True
    ):
        signs = contest_signs(classes, contest)
        if rows is not None and signs[rows[vectors]].all():
            support: Any = tuple(rows[vectors].tolist())
        elif own is not None:
            support = own[vectors]
        else:
            raise InputError("the model's support vectors have other labels in y; give its training data")
        model = Model(support, coefficients, number("intercept_", intercept))
        problems.append(binary_problem(training, signs, costs, model, contest_names(names, contest)))
    return problems, voting


def _kernel(estimator: Any) -> Kernel:
    match estimator.kernel:
        case "linear":
            return Kernel("linear")
        case "precomputed":
            return Kernel("precomputed", ridge=fmpq(0))
        case "rbf":
            return Kernel("rbf", _double("gamma", estimator._gamma))  # where fit keeps the value of "scale"
        case "poly":
            gamma, coef0 = _double("gamma", estimator._gamma), _double("coef0", estimator.coef0)
            return Kernel("polynomial", gamma, int(estimator.degree), coef0)
    raise InputError(
        f"the {estimator.kernel} kernel need not be semidefinite, so there may be no one exact model"
    )


def _support_rows(estimator: Any, features: Any, weights: Floats, notes: list[str]) -> Indices | None:
    """Return the rows of the data that are the support vectors, or None if they are not among them."""
    kept, support = np.flatnonzero(weights > 0), estimator.support_
    fits = estimator.shape_fit_[0] == len(weights) and support.max(initial=-1) < len(kept)
    if estimator.kernel == "precomputed":
        if not fits:
            raise InputError("X and sample_weight are not those that the model was fitted to")
        if not np.array_equal(kept[support], support):
            raise InputError(
                "with a precomputed kernel and sample weights of 0, predict reads the wrong columns; "
                "remove those rows and columns and fit again"
            )
        return kept[support]
    # `support_` counts only the rows of positive weight.
    if (
        fits
        and (sparse.csr_array(features[kept[support]]) != sparse.csr_array(estimator.support_vectors_)).nnz
        == 0
    ):
        return kept[support]
    notes.append(
        "the support vectors are not these rows of X: check that X and sample_weight are those of fit"
    )
    return None


def _require_scores(count: int, voting: Voting) -> None:
    if count != len(voting.contests):
        raise InputError(
            "the model has another number of classes than y and sample_weight leave; give those of fit"
        )


def _double(name: str, value: Any) -> fmpq:
    return number(name, float(value))


def _product(first: Floats, second: Floats) -> Rationals:
    return Rationals.of_fractions(Rationals.of(first).exact() * Rationals.of(second).exact())


def _summed(matrix: Any) -> Any:
    matrix = sparse.csr_array(matrix, copy=True)
    matrix.sum_duplicates()
    return matrix


def _exact(table: Any) -> SparseRationals:
    limits.check_row_count(table.shape[0])
    require_memory(_BYTES_PER_ENTRY * table.size, "holding the data exactly")
    entries = _summed(table).tocoo()
    return SparseRationals.of_entries(entries.row, entries.col, Rationals.of(entries.data), entries.shape)
