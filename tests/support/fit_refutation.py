"""Which conclusions or claims about a model the exact oracle contradicts."""

import math
from itertools import product

import numpy as np
from flint import fmpq

from tests.support.exact_fit import ZERO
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


def false_of_fit(truth, said):
    """Return the names of the false parts of one fit's FitConclusions or FitClaims."""
    extremes = [truth.least, truth.greatest]
    values = {
        "primal_optimum": [truth.optimum],
        "excess": [truth.stored_value - truth.optimum],
        "intercept": [truth.intercept(each) for each in extremes],
        "nearest_intercept": [truth.intercept(truth.nearest)],
        "exact_scores": [truth.scores(each) for each in extremes],
        "nearest_scores": [truth.scores(truth.nearest)],
        "model_scores": [truth.stored_scores],
    }
    if said.weights is not None:
        values["weights"] = [truth.weights[truth.fit.examples.used_columns()]]
    true = {
        name: all(holds(getattr(said, name), each, truth.slack) for each in cases)
        for name, cases in values.items()
        if getattr(said, name, None) is not None
    }
    if said.distance is not None:
        true["distance"] = _holds_root(said.distance, truth.squared_distance)
    if said.flat is not None:
        low, high = (
            said.flat.exact() if isinstance(said.flat, Rationals) else Rationals(np.array(said.flat)).exact()
        )
        least, greatest = values["intercept"]
        true["flat"] = least - truth.slack <= low < high <= greatest + truth.slack

    # A row has one z in every dual optimizer if its surplus has a sign at some optimum.
    surpluses = np.array([truth.surplus(truth.row_scores, each) for each in extremes])
    at_zero = (surpluses > 0).any(axis=0) | (truth.costs == 0)
    at_cost = (surpluses < 0).any(axis=0) & (truth.power == 1)
    true["at_lower"] = at_zero[said.at_lower].all() and not any(truth.point[said.at_lower])
    true["at_upper"] = at_cost[said.at_upper].all() and all((truth.point == truth.costs)[said.at_upper])
    return [name for name, is_true in true.items() if not is_true]


def predictions(model, scores):
    """Return the predictions that a point's exact scores allow: several only if a score of 0 has a vote."""
    if model.rule.name == "highest score":
        return {scores.index(max(scores))}
    count = 1 + max(max(task.positive, task.negative) for task in model.tasks)
    totals = [ZERO] * count
    for task, score in zip(model.tasks, scores, strict=True):
        totals[task.positive] += score
        totals[task.negative] -= score
    if "total" not in model.rule.name:
        totals = [ZERO] * count
    choices = [
        [task.positive] * (score >= 0) + [task.negative] * (score <= 0)
        for task, score in zip(model.tasks, scores, strict=True)
    ]
    return {
        max(range(count), key=lambda each: (votes.count(each), totals[each])) for votes in product(*choices)
    }


def _predicted(model, columns):
    return [predictions(model, list(scores)) for scores in zip(*columns, strict=True)]


def _holds_count(model, ends, predicted):
    if ends is None:
        return True
    labels = [int(each) for each in model.truth.exact()[:, 0]]
    surely = sum(each == {label} for each, label in zip(predicted, labels, strict=True))
    possibly = sum(label in each for each, label in zip(predicted, labels, strict=True))
    return holds(ends, fmpq(surely)) and holds(ends, fmpq(possibly))


def _holds_verdicts(model, claims, exact, stored):
    for row, (ours, theirs) in enumerate(zip(exact, stored, strict=True)):
        if row in claims.different and ours & theirs:
            return False
        if row not in claims.different + claims.undecided and len(ours | theirs) > 1:
            return False
    return _holds_count(model, claims.right, exact)


def false_of_model(model, truths, claims):
    """Return the names of the false claims about a whole model, given the ExactFit of each of its fits."""
    false = [name for pair in zip(truths, claims.fits, strict=True) for name in false_of_fit(*pair)]
    stored = _predicted(model, [truth.stored_scores for truth in truths])
    nearest = [truth.scores(truth.nearest) for truth in truths]
    optima = [nearest]
    for first, second in product(("least", "greatest"), repeat=2):
        ends = [getattr(truth, second if number % 2 else first) for number, truth in enumerate(truths)]
        optima.append([truth.scores(each) for truth, each in zip(truths, ends, strict=True)])
    if not all(
        _holds_verdicts(model, claims.predictions, _predicted(model, each), stored) for each in optima
    ):
        false.append("predictions")
    if claims.nearest and not _holds_verdicts(model, claims.nearest, _predicted(model, nearest), stored):
        false.append("nearest")
    if not _holds_count(model, claims.model_right, stored):
        false.append("model_right")
    return false
