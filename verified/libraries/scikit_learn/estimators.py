"""What each estimator's `fit` minimizes. A new estimator is one function and one line of ESTIMATORS."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from flint import fmpq

from verified.arithmetic.rationals import Floats
from verified.data.arguments import number
from verified.errors import InputError
from verified.libraries.liblinear import against_the_rest, rule_against_the_rest
from verified.libraries.libsvm import nu_pairs_of_classes, pairs_of_classes
from verified.libraries.scikit_learn.inputs import double
from verified.libraries.scikit_learn.storage import COEFFICIENTS, SUPPORT_VECTORS, WEIGHTS, Storage
from verified.libraries.scikit_learn.wrappers import is_a, require_fitted
from verified.problem.fits.fitted_model import Objective
from verified.problem.fits.penalty import Penalty
from verified.problem.fits.prediction_rules import Rule, Signs, Value, Votes, VotesThenTotal
from verified.problem.fits.tasks import LeastSquares, NuRegression, OneClass, Regression, Task
from verified.problem.losses import HINGE, SQUARED, SQUARED_HINGE, loss_named
from verified.problem.svm import Kernel

Aim = tuple[list[Objective], Rule]


@dataclass(frozen=True)
class EstimatorKind:
    """`aim` takes the estimator, its labels and its sample weights. `storage` reads what `fit` left."""

    aim: Callable[[Any, Any, Floats], Aim]
    storage: Storage
    several_outputs: bool = False


def linear_svc(estimator: Any, labels: Any, weights: Floats) -> Aim:
    """The estimator need not be fitted."""
    if estimator.penalty != "l2":
        raise InputError(
            f"penalty={estimator.penalty!r} has no box-constrained quadratic dual; "
            "the nearest supported problem has penalty='l2'"
        )
    if estimator.multi_class != "ovr":
        raise InputError(
            f"multi_class={estimator.multi_class!r} couples the classes by equality constraints; "
            "the nearest supported problem has multi_class='ovr'"
        )
    if estimator.loss == "hinge" and not estimator.dual:
        raise InputError("a LinearSVC with loss='hinge' cannot be fitted with dual=False; set dual=True")
    class_weights = _exact_weights(_linear_class_weights(estimator.class_weight, labels, weights))
    tasks = against_the_rest(double("C", estimator.C), _solved_classes(labels, weights), class_weights)
    loss = loss_named(str(estimator.loss).replace("_", "-"))
    objectives = [Objective(task, Kernel("linear"), loss, _bias(estimator)) for task in tasks]
    return objectives, rule_against_the_rest(len(tasks))


def svc(estimator: Any, labels: Any, weights: Floats) -> Aim:
    classes = _paired_classes(estimator, labels, weights)
    tasks = pairs_of_classes(double("C", estimator.C), classes, _exact_weights(estimator.class_weight_))
    return _with_a_kernel(estimator, tasks), _voting(estimator, classes)


def nu_svc(estimator: Any, labels: Any, weights: Floats) -> Aim:
    classes = _paired_classes(estimator, labels, weights)
    tasks = nu_pairs_of_classes(_nu(estimator), classes)
    return _with_a_kernel(estimator, tasks), _voting(estimator, classes)


def svr(estimator: Any, labels: Any, weights: Floats) -> Aim:
    task = Regression(double("C", estimator.C), double("epsilon", estimator.epsilon))
    return _with_a_kernel(estimator, [task]), Value()


def linear_svr(estimator: Any, labels: Any, weights: Floats) -> Aim:
    task = Regression(double("C", estimator.C), double("epsilon", estimator.epsilon))
    loss = HINGE if estimator.loss == "epsilon_insensitive" else SQUARED_HINGE
    return [Objective(task, Kernel("linear"), loss, _bias(estimator))], Value()


def nu_svr(estimator: Any, labels: Any, weights: Floats) -> Aim:
    task = NuRegression(double("C", estimator.C), _nu(estimator))
    return _with_a_kernel(estimator, [task]), Value()


def one_class_svm(estimator: Any, labels: Any, weights: Floats) -> Aim:
    return _with_a_kernel(estimator, [OneClass(_nu(estimator))]), Signs()


def elastic_net(estimator: Any, labels: Any, weights: Floats) -> Aim:
    """The estimator need not be fitted. A Lasso is one, with the l1 ratio 1."""
    return _least_squares(estimator, labels, estimator.alpha, estimator.l1_ratio)


def elastic_net_cv(estimator: Any, labels: Any, weights: Floats) -> Aim:
    require_fitted(estimator)
    return _least_squares(estimator, labels, estimator.alpha_, getattr(estimator, "l1_ratio_", 1))


def lasso_lars(estimator: Any, labels: Any, weights: Floats) -> Aim:
    name = type(estimator).__name__
    if getattr(estimator, "jitter", None) is not None:
        raise InputError(f"with jitter, a {name} is fitted to targets with noise added; set jitter=None")
    if len(np.unique(weights)) > 1:
        raise InputError(f"a {name} is fitted without sample weights; leave sample_weight out")
    chooses_alpha = is_a(estimator, "LassoLarsCV") or is_a(estimator, "LassoLarsIC")
    if chooses_alpha:
        require_fitted(estimator)
    return _least_squares(estimator, labels, estimator.alpha_ if chooses_alpha else estimator.alpha, 1)


def linear_regression(estimator: Any, labels: Any, weights: Floats) -> Aim:
    if not estimator.positive:
        raise InputError("a LinearRegression selects no features, and is covered only with positive=True")
    return _least_squares(estimator, labels, 0, 1)


ESTIMATORS = {
    "LinearSVC": EstimatorKind(linear_svc, WEIGHTS),
    "SVC": EstimatorKind(svc, SUPPORT_VECTORS),
    "NuSVC": EstimatorKind(nu_svc, SUPPORT_VECTORS),
    "SVR": EstimatorKind(svr, SUPPORT_VECTORS),
    "LinearSVR": EstimatorKind(linear_svr, WEIGHTS),
    "NuSVR": EstimatorKind(nu_svr, SUPPORT_VECTORS),
    "OneClassSVM": EstimatorKind(one_class_svm, SUPPORT_VECTORS),
    "Lasso": EstimatorKind(elastic_net, COEFFICIENTS, several_outputs=True),
    "ElasticNet": EstimatorKind(elastic_net, COEFFICIENTS, several_outputs=True),
    "LassoCV": EstimatorKind(elastic_net_cv, COEFFICIENTS),
    "ElasticNetCV": EstimatorKind(elastic_net_cv, COEFFICIENTS),
    "LassoLars": EstimatorKind(lasso_lars, COEFFICIENTS, several_outputs=True),
    "LassoLarsCV": EstimatorKind(lasso_lars, COEFFICIENTS),
    "LinearRegression": EstimatorKind(linear_regression, COEFFICIENTS, several_outputs=True),
}


def estimator_kind(estimator: object) -> EstimatorKind | None:
    if is_a(estimator, "MultiTaskElasticNet"):  # it inherits from ElasticNet, but has another penalty
        return None
    return next((kind for name, kind in ESTIMATORS.items() if is_a(estimator, name)), None)


def _least_squares(estimator: Any, labels: Any, alpha: Any, l1_ratio: Any) -> Aim:
    """Each column of the labels has a problem of its own."""
    penalty = Penalty(double("alpha", alpha), double("l1_ratio", l1_ratio), bool(estimator.positive))
    first = Objective(
        LeastSquares(),
        Kernel("linear"),
        SQUARED,
        free_intercept=bool(estimator.fit_intercept),
        penalty=penalty,
    )
    outputs = 1 if np.ndim(labels) == 1 else np.shape(labels)[1]
    return [replace(first, output=output) for output in range(outputs)], Value()


def _solved_classes(labels: Any, weights: Floats) -> list[int]:
    """The solvers drop rows of weight 0 before they count classes. Of two, the score speaks for the last."""
    names, classes = np.unique(labels, return_inverse=True)
    kept = np.unique(classes if len(names) == 2 else classes[weights > 0]).tolist()
    return kept[::-1] if len(kept) == 2 else kept


def _paired_classes(estimator: Any, labels: Any, weights: Floats) -> list[int]:
    """Only a model of two classes has its score turned round."""
    classes = _solved_classes(labels, weights)
    return sorted(classes) if len(estimator.classes_) > 2 else classes


def _voting(estimator: Any, classes: list[int]) -> Rule:
    return VotesThenTotal() if estimator.break_ties and len(classes) > 2 else Votes()


def _with_a_kernel(estimator: Any, tasks: Sequence[Task]) -> list[Objective]:
    return [Objective(task, _kernel(estimator), free_intercept=True) for task in tasks]


def _nu(estimator: Any) -> fmpq:
    """Return the decimal that was typed, which is nearer to the float than the solver's rounding is.

    If ν times the number of rows is whole, the optimum may be an interval, and a last bit would pick an end.
    """
    return number("nu", repr(float(estimator.nu)))


def _bias(estimator: Any) -> fmpq:
    if not estimator.fit_intercept:
        return fmpq(0)
    bias = double("intercept_scaling", estimator.intercept_scaling)
    if not bias > 0:
        raise InputError("intercept_scaling must be positive; for no intercept, set fit_intercept=False")
    return bias


def _kernel(estimator: Any) -> Kernel:
    if callable(estimator.kernel):
        raise InputError("a kernel function cannot be audited; fit with kernel='precomputed' on its values")
    match estimator.kernel:
        case "linear":
            return Kernel("linear")
        case "precomputed":
            return Kernel("precomputed", ridge=fmpq(0))
        case "rbf":
            return Kernel("rbf", double("gamma", estimator._gamma))  # where fit keeps the value of "scale"
        case "poly":
            gamma = double("gamma", estimator._gamma)
            return Kernel("polynomial", gamma, int(estimator.degree), double("coef0", estimator.coef0))
    raise InputError(
        f"the {estimator.kernel} kernel need not be semidefinite, so there may be no one exact model"
    )


def _exact_weights(class_weights: Floats) -> list[fmpq]:
    """A class that "balanced" finds empty has an infinite weight, and is dropped anyway."""
    return [number("class_weight", each) for each in np.where(np.isinf(class_weights), 0.0, class_weights)]


def _linear_class_weights(class_weight: object, labels: Any, sample_weights: Floats) -> Floats:
    """Ask scikit-learn for each class's weight, since its rule for "balanced" depends on its version."""
    from sklearn.utils.class_weight import compute_class_weight

    classes = np.unique(labels)
    if class_weight is None:
        return np.ones(len(classes))
    takes_weights = "sample_weight" in inspect.signature(compute_class_weight).parameters
    weighted = {"sample_weight": sample_weights} if takes_weights else {}
    try:
        with np.errstate(divide="ignore", invalid="ignore"):
            return compute_class_weight(class_weight, classes=classes, y=labels, **weighted)
    except ValueError as error:
        raise InputError(f"class_weight: {error}") from None
