"""The optimizers of a small Lasso in fractions, from the definitions alone, and what they contradict.

One is found by an active-set method, and believed only because it meets the conditions of an optimum.
"""

from itertools import combinations

import numpy as np
from flint import fmpq, fmpq_mat

from tests.support.exact_fit import ZERO, filled, inner, times
from tests.support.fit_refutation import holds
from verified.arithmetic.rationals import Rationals

_FAR = fmpq(10) ** 40  # along a ray of optimizers


def signs_of(values):
    return np.array([(each > 0) - (each < 0) for each in values], dtype=int)


def null_vectors(matrix):
    """Return a basis of the null space, with one vector for each column that depends on earlier ones."""
    rows, width = matrix.shape
    reduced, rank = fmpq_mat(rows, width, matrix.ravel().tolist()).rref()
    pivots = [next(column for column in range(width) if reduced[row, column]) for row in range(rank)]
    vectors = []
    for free in sorted(set(range(width)) - set(pivots)):
        vector = filled(width)
        vector[free] = fmpq(1)
        for row, pivot in enumerate(pivots):
            vector[pivot] = -reduced[row, free]
        vectors.append(vector)
    return vectors


class ExactLasso:
    """`optimizers` holds every vertex of the optimal set, and a far point on each of its extreme rays."""

    def __init__(self, fit):
        self.fit = fit
        penalty = fit.objective.penalty
        self.l1 = penalty.alpha * penalty.l1_ratio
        self.ridge = penalty.alpha * (1 - penalty.l1_ratio)
        self.positive = penalty.positive
        self.examples = fit.examples.dense().exact()
        self.tests = self.examples if fit.test is None else fit.test.dense().exact()
        self.targets = fit.targets.exact()[:, fit.objective.output]
        size, self.width = self.examples.shape
        weights = filled(size, fmpq(1)) if fit.weights is None else fit.weights.exact()[:, 0]
        self.costs = weights / sum(weights, ZERO)
        shares = self.costs if fit.objective.free_intercept else filled(size)
        self.means = times(self.examples.T, shares)
        self.level = inner(self.targets, shares)
        columns = (self.examples - self.means).T
        self.gram = np.array([times(columns, column * self.costs) for column in columns])
        self.gram[np.diag_indices(self.width)] += np.array(self.ridge)
        self.pulls = times(columns, (self.targets - self.level) * self.costs)

        best = self._descended()
        self.gradient = times(self.gram, best) - self.pulls
        assert self._is_optimal(best)
        self.optimum = self.value(best, self.intercept(best))
        self.optimizers = [best, *filter(self._is_optimal, self._others(best))]
        self.stored = fit.solution.vectors.dense().exact()[fit.solution.support[0]]

    def intercept(self, weights):
        return self.level - inner(self.means, weights)

    def scores(self, weights):
        return times(self.tests, weights) + np.array(self.intercept(weights))

    def value(self, weights, intercept):
        errors = times(self.examples, weights) + np.array(intercept) - self.targets
        penalty = self.l1 * sum(map(abs, weights), ZERO) + self.ridge * inner(weights, weights) / 2
        return inner(errors * errors, self.costs) / 2 + penalty

    def is_tied(self, column, among):
        """Whether a null vector of these columns involves that one."""
        place = list(among).index(column)
        return any(vector[place] for vector in null_vectors(self.gram[np.ix_(among, among)]))

    @property
    def at_threshold(self):
        return np.array([self._overshoot(each) == 0 for each in self.gradient])

    def _overshoot(self, slope):
        return (-slope if self.positive else abs(slope)) - self.l1

    def _is_optimal(self, weights):
        gradient = times(self.gram, weights) - self.pulls
        return all(
            slope + self.l1 * int(sign) == 0 and not (self.positive and sign < 0)
            if sign
            else self._overshoot(slope) <= 0
            for slope, sign in zip(gradient, signs_of(weights), strict=True)
        )

    def _solved(self, support, right):
        weights = filled(self.width)
        if len(support):
            block = fmpq_mat(self.gram[np.ix_(support, support)].tolist())
            weights[support] = block.solve(fmpq_mat(len(support), 1, list(right[support]))).entries()
        return weights

    def _descended(self):
        weights = filled(self.width)
        while True:
            gradient = times(self.gram, weights) - self.pulls
            entering = max(range(self.width), key=lambda column: self._overshoot(gradient[column]))
            if self._overshoot(gradient[entering]) <= 0:
                return weights
            signs = signs_of(weights)
            signs[entering] = 1 if gradient[entering] < 0 else -1
            is_whole = False
            while not is_whole:
                weights, is_whole = self._step(weights, signs, entering)
                signs = signs_of(weights)

    def _step(self, weights, signs, entering):
        """Move towards the best point with these signs, or down a flat direction, until a weight is 0."""
        support = np.flatnonzero(signs)
        flat = null_vectors(self.gram[np.ix_(support, support)])
        if flat:
            move = filled(self.width)
            move[support] = flat[0]
            move = move * np.array(int(signs[entering]) / move[entering])
        else:
            move = self._solved(support, self.pulls - signs.astype(object) * np.array(self.l1)) - weights
        stops = [-weights[each] / move[each] for each in support if move[each] * int(signs[each]) < 0]
        length = min(stops if flat else [fmpq(1), *stops])
        return weights + move * np.array(length), not flat and length == 1

    def _others(self, best):
        active = np.flatnonzero(self.at_threshold)
        rank = len(active) - len(null_vectors(self.gram[np.ix_(active, active)]))
        fitted = times(self.gram, best)
        for basis in map(list, combinations(active, rank) if rank < len(active) else ()):
            if null_vectors(self.gram[np.ix_(basis, basis)]):
                continue
            yield self._solved(basis, fitted)
            for other in set(active) - set(basis) if self.l1 == 0 else ():
                ray = -self._solved(basis, self.gram[other])
                ray[other] = fmpq(1)
                yield best + ray * np.array(_FAR)
                yield best - ray * np.array(_FAR)


def false_of_lasso(truth, said):
    """Return the names of the false parts of one fit's FitConclusions or FitClaims."""
    stored = truth.stored
    allowed = np.array([max(each, ZERO) for each in stored]) if truth.positive else stored
    own_intercept = truth.fit.solution.intercepts[0]
    values = {
        "primal_optimum": [truth.optimum],
        "excess": [truth.value(allowed, own_intercept) - truth.optimum],
        "intercept": list(map(truth.intercept, truth.optimizers)),
        "exact_scores": list(map(truth.scores, truth.optimizers)),
        "model_scores": [times(truth.tests, stored) + np.array(own_intercept)],
    }
    true = {
        name: all(holds(getattr(said, name), each) for each in cases)
        for name, cases in values.items()
        if getattr(said, name) is not None
    }
    if said.distance is not None and np.isfinite(getattr(said.distance, "high", 0)):
        ends = said.distance if isinstance(said.distance, Rationals) else Rationals(np.array(said.distance))
        low, high = ends.exact()
        true["distance"] = all(
            low**2 <= inner(each - stored, each - stored) <= high**2 for each in truth.optimizers
        )

    selection = said.selection
    signs = np.array([signs_of(each) for each in truth.optimizers])
    true["positive"] = np.all(signs[:, selection.positive] > 0)
    true["negative"] = np.all(signs[:, selection.negative] < 0)
    true["needed"] = all(signs[:, each].any(axis=1).all() for each in selection.needed)
    if hasattr(selection, "coefficients"):
        true["coefficients"] = all(holds(selection.coefficients, each) for each in truth.optimizers)
        true["ties"] = all(truth.is_tied(column, each) for each in selection.ties for column in each)
    else:
        own = signs_of(stored)
        true["excluded"] = not np.delete(signs, selection.listed, axis=1).any()
        true["tied"] = all(truth.is_tied(column, selection.listed) for column in selection.tied)
        true["chosen"] = selection.chosen == np.count_nonzero(own)
        true["spurious"] = own[selection.spurious].all() and not signs[:, selection.spurious].any()
        true["missed"] = not own[selection.missed].any() and signs[:, selection.missed].all()
        true["flipped"] = np.all((own * signs)[:, selection.flipped] < 0)
        true["unmet"] = not any(own[selection.needed[each]].any() for each in selection.unmet)
    return [name for name, is_true in true.items() if not is_true]


def false_of_proof(proof, truth):
    """Return the names of all that is false in the conclusions and the claims about a model of one target."""
    (atol,) = proof.problem.rule.atol
    false = false_of_lasso(truth, proof.found.fits[0]) + false_of_lasso(truth, proof.claims.fits[0])
    own = times(truth.tests, truth.stored) + np.array(truth.fit.solution.intercepts[0])
    far = np.array([[abs(each) > atol for each in truth.scores(best) - own] for best in truth.optimizers])
    verdicts = proof.claims.predictions
    listed = np.array(verdicts.different + verdicts.undecided, dtype=int)
    if not far[:, list(verdicts.different)].all() or np.delete(far, listed, axis=1).any():
        false.append("predictions")
    return false


def left_open_by(result, truth):
    """Return what is undecided, but for features just at their threshold and rows where optimizers differ."""
    scores = np.array([truth.scores(each) for each in truth.optimizers])
    causes = {
        "a feature is open": [
            each
            for each in result.undecided_features
            if not truth.at_threshold[each] or any(best[each] for best in truth.optimizers)
        ],
        "a prediction is open": [row for row in result.undecided if len(set(scores[:, row])) == 1],
    }
    return {cause: places for cause, places in causes.items() if places}
