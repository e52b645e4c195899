"""Which conclusions or claims about a model the exact oracle contradicts."""

import math
from functools import partial
from itertools import product

import numpy as np
from flint import fmpq

from tests.support.exact_fit import RBF_SLACK, ZERO
from verified.arithmetic.rationals import Rationals


def holds(ends, values, slack=ZERO):
    """Return whether each value lies between its ends, which are a Range or claimed Rationals."""
    lows, highs = (
        np.ravel(each).tolist() for each in (ends.exact() if isinstance(ends, Rationals) else ends)
    )
    triples = zip(lows, np.ravel(np.array(values, dtype=object)), highs, strict=True)
    return all(
        _at_most(low, value + slack) and _at_most(-high, slack - value) for low, value, high in triples
    )


def _at_most(end, value):
    if isinstance(end, fmpq):
        return end <= value
    return fmpq(*end.as_integer_ratio()) <= value if math.isfinite(end) else end == -math.inf


def _holds_root(ends, square):
    low, high = ends.exact() if isinstance(ends, Rationals) else map(float, ends)
    if not isinstance(low, fmpq):
        low = fmpq(*low.as_integer_ratio())
        high = fmpq(*high.as_integer_ratio()) if math.isfinite(high) else square + 1
    return low >= 0 and high >= 0 and low**2 <= square <= high**2


def _is_unbounded(ends):
    return ends is None or (not isinstance(ends, Rationals) and np.isinf(ends).all())


def false_of_fit(truth, said):
    """Return the names of the false parts of one fit's FitConclusions or FitClaims."""
    true = {}

    def check(name, test):
        if (ends := getattr(said, name, None)) is not None:
            true[name] = true.get(name, True) and test(ends)

    def check_value(name, value):
        check(name, lambda ends: _is_unbounded(ends) if value is None else holds(ends, value, truth.slack))

    def in_unit(value, optimum):
        return value / truth.unit(optimum) if truth.unit(optimum) else None

    check_value("primal_optimum", truth.optimum)
    check_value("excess", truth.stored_value - truth.optimum)
    check_value("model_scores", truth.stored_scores)
    check_value("nearest_unit", fmpq(truth.unit(truth.nearest)))
    check_value("nearest_intercept", in_unit(truth.intercept(truth.nearest), truth.nearest))
    check_value("nearest_scores", truth.scores(truth.nearest))
    for optimum in truth.corners:
        check_value("intercept", in_unit(truth.intercept(optimum), optimum))
        check_value("exact_scores", truth.scores(optimum))
        if said.weights is not None:
            check_value("weights", in_unit(truth.weights[truth.fit.examples.used_columns()], optimum))
        if said.distance is not None and truth.unit(optimum):
            check("distance", partial(_holds_root, square=truth.squared_distance(optimum)))
    extremes = [truth.least, truth.greatest]
    if said.flat is not None:
        low, high = (
            said.flat.exact() if isinstance(said.flat, Rationals) else Rationals(np.array(said.flat)).exact()
        )
        least, greatest = map(truth.intercept, extremes)
        true["flat"] = least - truth.slack <= low < high <= greatest + truth.slack

    # A row has one z in every dual optimizer if its surplus has a sign at some optimum.
    surpluses = np.array([truth.surplus(truth.row_scores, each) for each in extremes])
    at_zero = (surpluses > 0).any(axis=0) | (truth.costs == 0)
    at_cost = (surpluses < 0).any(axis=0) & (truth.power == 1)
    true["at_lower"] = at_zero[said.at_lower].all() and not any(truth.point[said.at_lower])
    true["at_upper"] = at_cost[said.at_upper].all() and all((truth.point == truth.costs)[said.at_upper])
    return [name for name, is_true in true.items() if not is_true]


def _classes(rule_name, tasks, scores):
    """Return the classes that a point's exact scores allow: several only if a score of 0 has a vote."""
    if rule_name == "highest score":
        return {scores.index(max(scores))}
    count = 1 + max(max(task.positive, task.negative) for task in tasks)
    totals = [ZERO] * count
    choices = []
    for task, score in zip(tasks, scores, strict=True):
        if "total" in rule_name:
            totals[task.positive] += score
            totals[task.negative] -= score
        choices.append(
            {task.positive if score >= 0 else task.negative, task.positive if score > 0 else task.negative}
        )
    return {
        max(range(count), key=lambda each: (votes.count(each), totals[each])) for votes in product(*choices)
    }


def _answers(model, scores):
    """Return the predictions that a point's exact scores allow, each in the form of a row of targets."""
    rule = model.rule
    if rule.name == "value":
        return [scores]
    if rule.name == "sign of each score":
        return list(product(*({int(score >= 0), int(score > 0)} for score in scores)))
    name, count = (rule.each, rule.count) if rule.name == "each member" else (rule.name, 1)
    size = len(scores) // count
    parts = [slice(start, start + size) for start in range(0, len(scores), size)]
    return list(product(*(_classes(name, model.tasks[part], scores[part]) for part in parts)))


def _alike(model, firsts, seconds):
    """Return whether two predictions are the same, for each choice that a tie leaves."""
    tolerances = model.rule.atol if model.rule.name == "value" else [0] * len(firsts[0])
    return [
        all(abs(a - b) <= atol for a, b, atol in zip(first, second, tolerances, strict=True))
        for first, second in product(firsts, seconds)
    ]


def _holds_accuracy(model, right, error, scores):
    if right is not None:
        alike = [
            _alike(model, _answers(model, list(own)), [row])
            for own, row in zip(scores, model.truth.exact(), strict=True)
        ]
        if not all(holds(right, fmpq(sum(map(each, alike)))) for each in (all, any)):
            return False
    return error is None or holds(error, ((scores - model.truth.exact()) ** 2).sum() / scores.size, RBF_SLACK)


def _holds_verdicts(model, claims, columns, stored):
    """`columns` has each fit's exact scores at one optimum."""
    if any(column is None for column in columns):
        return True  # without an exact classifier, `false_of_fit` wants the scores to have no bounds
    exact = np.column_stack(columns)
    for row, (ours, theirs) in enumerate(zip(exact, stored, strict=True)):
        alike = _alike(model, _answers(model, list(ours)), _answers(model, list(theirs)))
        if any(alike) if row in claims.different else row not in claims.undecided and not all(alike):
            return False
    largest = claims.largest_difference
    if largest is not None and not holds(largest, abs(exact - stored).max(), RBF_SLACK):
        return False
    return _holds_accuracy(model, claims.right, claims.error, exact)


def false_of_model(model, truths, claims):
    """Return the names of the false claims about a whole model, given the ExactFit of each of its fits."""
    false = [name for pair in zip(truths, claims.fits, strict=True) for name in false_of_fit(*pair)]
    stored = np.column_stack([truth.stored_scores for truth in truths])
    nearest = [truth.scores(truth.nearest) for truth in truths]
    optima = [nearest]
    for choices in product(range(len(truths[0].corners)), repeat=2):
        optima.append(
            [truth.scores(truth.corners[choices[number % 2]]) for number, truth in enumerate(truths)]
        )
    if not all(_holds_verdicts(model, claims.predictions, each, stored) for each in optima):
        false.append("predictions")
    if claims.nearest and not _holds_verdicts(model, claims.nearest, nearest, stored):
        false.append("nearest")
    if not _holds_accuracy(model, claims.model_right, claims.model_error, stored):
        false.append("the model's accuracy")
    return false
