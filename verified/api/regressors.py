"""The problems that scikit-learn's regressors sweep: a Lasso's own, and the dual of a LinearSVR."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from verified.api.example_weights import sample_weights
from verified.api.statement import Statement, state_lasso, state_quadratic
from verified.api.values import sweep_order
from verified.arithmetic.rationals import Rationals
from verified.data.arguments import array
from verified.data.observations import LoadedObservations, observations_from_arrays
from verified.errors import InputError
from verified.libraries.scikit_learn.estimators import elastic_net, elastic_net_cv, linear_svr
from verified.libraries.scikit_learn.inputs import as_floats
from verified.libraries.scikit_learn.storage import solves_the_primal
from verified.libraries.scikit_learn.wrappers import is_a
from verified.problem.bounds import Box
from verified.problem.box import BoxProblem
from verified.problem.examples import Examples
from verified.problem.fits.tasks import Regression
from verified.wording import Option

PRIMAL_NOTE = "this estimator runs a primal solver, which has the same optimum but no sweeps; see dual=True"
_SWEPT = ("ElasticNet", "LinearModelCV", "LinearSVR")  # a Lasso is an ElasticNet, and a LassoCV the second


def is_swept_regressor(estimator: object) -> bool:
    return any(is_a(estimator, name) for name in _SWEPT)


def state_regressor(
    estimator: Any, X: Any, y: Any, sample_weight: Any, order: object, names: tuple[str, ...]
) -> Statement:
    """An `order` of None is the estimator's own. `names` are those of the columns, if X has none."""
    if any(is_a(estimator, f"MultiTask{name}") for name in ("ElasticNet", "ElasticNetCV", "LassoCV")):
        name = type(estimator).__name__
        raise InputError(f"{name} updates a whole row of coefficients at once, which is not a sweep")
    names = tuple(map(str, X.columns)) if hasattr(X, "columns") else names
    if np.shape(X)[1:] != (len(names),):  # it was fitted to another table
        names = ()
    loaded = replace(observations_from_arrays(as_floats(X, "X"), array("y", y).nearest), names=names)
    weights = None if sample_weight is None else array("the sample weights", sample_weight).nearest
    if is_a(estimator, "LinearSVR"):
        return _state_svr(estimator, loaded, weights, "shuffled" if order is None else order)
    if order is None and estimator.selection != "cyclic":
        raise InputError(
            "selection='random' draws the features with replacement, which no rate here covers; "
            "set selection='cyclic', or give an ",
            Option("order"),
        )
    targets = loaded.observations.targets.nearest
    aim = elastic_net_cv if is_a(estimator, "LinearModelCV") else elastic_net
    (objective,), _ = aim(estimator, targets, np.ones(len(targets)))
    statement = state_lasso(
        loaded,
        objective.penalty.alpha,
        objective.penalty.l1_ratio,
        objective.free_intercept,
        objective.penalty.positive,
        None if np.ndim(sample_weight) == 0 else weights,  # one number for all changes nothing
        "file" if order is None else order,
    )
    return replace(statement, notes=(*statement.notes, *_lasso_notes(estimator, X)))


def _lasso_notes(estimator: Any, X: Any) -> list[str]:
    notes = []
    if estimator.selection != "cyclic":
        notes.append("with selection='random', this estimator does not run these sweeps")
    if is_a(estimator, "LinearModelCV"):
        notes.append("this is its last fit, at the alpha that it chose, and not those of its folds")
    elif estimator.warm_start and hasattr(estimator, "coef_"):
        notes.append("with warm_start, its next fit starts at coef_; give that as the start")
    if (X.dtype if sparse.issparse(X) else np.asarray(X).dtype) == np.float32:
        notes.append("scikit-learn fits these data in float32, whose rounding can change a count")
    return notes


def _state_svr(estimator: Any, loaded: LoadedObservations, weights: Any, order: object) -> Statement:
    """min ½βᵀ(XXᵀ + ridge)β - yᵀβ + ε‖β‖₁, where |βᵢ| has the bounds that the loss gives an SVM's αᵢ."""
    targets = loaded.observations.targets
    exact_weights = Rationals.of_fractions(sample_weights(loaded, weights))
    (objective,), _ = linear_svr(estimator, targets.nearest, exact_weights.nearest)
    task = objective.task
    assert isinstance(task, Regression)
    costs = exact_weights.mapped(lambda weight: task.C * weight)
    half = objective.loss.box(costs)
    box = Box(Rationals.zeros(len(costs)) - half.upper, half.upper, half.has_upper, half.has_upper)
    factor = Examples(loaded.observations.features, np.ones(len(costs), dtype=np.int8)).compact.features
    problem = BoxProblem(
        matrix=factor.with_column(objective.bias) if objective.bias else factor,
        factored=True,
        ridge=objective.loss.ridge(costs),
        linear=targets,
        box=box,
        order=sweep_order(order),
        l1=Rationals.full(len(costs), task.epsilon) if task.epsilon else None,
    )
    notes = ["this is the dual of a LinearSVR, with one coordinate for each example; f* is minus its optimum"]
    if solves_the_primal(estimator, loaded.observations.features.shape):
        notes.append(PRIMAL_NOTE)
    else:
        notes.append("a LinearSVR reshuffles for each sweep, and only its safe shrinking is covered")
    return replace(state_quadratic(problem, symmetrize=False), notes=tuple(notes))
