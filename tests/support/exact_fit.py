"""The optimum of a small fit in the general form, in fractions, from the definitions alone.

A dual point is found by descent. It is believed only because the primal objective has the very same value.
"""

from functools import cache
from itertools import product

import mpmath
import numpy as np
from flint import fmpq, fmpq_mat

ZERO = fmpq(0)
_RBF_BITS = 300
# An RBF kernel is irrational. Rounding it to that many bits moves no result by nearly this much.
RBF_SLACK = fmpq(1, 10**30)


def exact_array(values):
    return np.array([fmpq(*float(each).as_integer_ratio()) for each in values], dtype=object)


def filled(shape, value=ZERO):
    array = np.empty(shape, dtype=object)
    array.fill(value)
    return array


def inner(left, right):
    return sum(left * right, ZERO)


def times(matrix, vector):
    return np.array([inner(row, vector) for row in matrix], dtype=object)


class ExactFit:
    """`point` is a dual optimizer. Each group's optimal intercepts run from `least` to `greatest`.

    Scores here have a regularized intercept in them, but no free one.
    """

    def __init__(self, fit):
        self.fit = fit
        rows = fit.rows
        objective = fit.objective
        self.slack = RBF_SLACK if objective.kernel.name == "rbf" else ZERO
        self.bias = objective.bias
        self.power = {"hinge": 1, "squared-hinge": 2}[objective.loss.name]
        self.signs = exact_array(rows.signs)
        self.targets = rows.targets.exact()
        self.costs = rows.costs.exact()
        self.groups = [group.members.tolist() for group in rows.groups]
        self.totals = [group.total for group in rows.groups]

        tables = (fit.examples, fit.test, fit.solution.vectors)
        self.width = max(table.shape[1] for table in tables if table is not None)
        self.examples = self._padded(fit.examples)
        self.tests = self.examples if fit.test is None else self._padded(fit.test)
        among_examples = self._kernel_with_examples(self.examples)
        if fit.precomputed:
            among_examples[np.diag_indices(len(among_examples))] += objective.kernel.ridge
        self.among_examples = among_examples
        self.test_kernel = self._kernel_with_examples(self.tests)
        self.row_kernel = among_examples[np.ix_(rows.examples, rows.examples)] + self.bias**2

        self.point = self._descend()
        self.row_scores = self.scores_of(self.point)
        self.test_scores = times(self.test_kernel[:, rows.examples] + self.bias**2, self.point * self.signs)
        self.bias_weight = self.bias * inner(self.point, self.signs)
        self.optimum = self.dual(self.point)
        ends = [self._optimal_intercepts(number) for number in range(len(self.groups))]
        self.least = [low for low, _ in ends]
        self.greatest = [high for _, high in ends]
        assert self.is_feasible(self.point)
        assert self.primal(self.square_of(self.point), self.row_scores, self.least) == self.optimum

    def scores_of(self, point):
        return times(self.row_kernel, point * self.signs)

    def square_of(self, point):
        return inner(self.scores_of(point), point * self.signs)

    def surplus(self, scores, intercepts):
        scores = scores.copy()
        for members, intercept in zip(self.groups, intercepts, strict=True):
            scores[members] += intercept
        return scores * self.signs - self.targets

    def primal(self, square, scores, intercepts):
        losses = [max(-each, ZERO) ** self.power for each in self.surplus(scores, intercepts)]
        linear = sum((total * each for total, each in zip(self.totals, intercepts, strict=True)), ZERO)
        return square / 2 + inner(self.costs, losses) + linear

    def dual(self, point):
        return inner(point, self.targets) - (self.square_of(point) + inner(point * point, self._ridge())) / 2

    def is_feasible(self, point):
        in_box = all(
            each >= 0 and (cap is None or each <= cap) for each, cap in zip(point, self._caps(), strict=True)
        )
        return in_box and [inner(point[each], self.signs[each]) for each in self.groups] == self.totals

    @property
    def nearest(self):
        """Each group's optimal intercept that is nearest to the stored one."""
        ends = zip(self.least, self.fit.solution.intercepts, self.greatest, strict=False)
        return [sorted(three)[1] for three in ends]

    def unit(self, by_group):
        """A ν-classifier's scores are divided by its margin, half the way from one intercept to the other."""
        return (by_group[1] - by_group[0]) / 2 if self.fit.objective.task.name == "nu classification" else 1

    def intercept(self, by_group):
        """Return the intercept, free or regularized, before any division by the unit."""
        return sum(by_group, ZERO) / len(by_group) if by_group else self.bias * self.bias_weight

    def scores(self, by_group):
        """Return the whole scores at the test points, for the optimum with these free intercepts.

        Return None where the unit is 0, and there is no exact classifier.
        """
        if not by_group:
            return self.test_scores
        unit = self.unit(by_group)
        return (self.test_scores + self.intercept(by_group)) / unit if unit else None

    @property
    def corners(self):
        """The optima whose intercepts are each at an end of their interval."""
        return [list(each) for each in product(*zip(self.least, self.greatest, strict=True))]

    @property
    def weights(self):
        """The linear kernel's w*, without the bias."""
        return times(self.examples[self.fit.rows.examples].T, self.point * self.signs)

    @property
    def stored_weights(self):
        return times(self._support().T, self.fit.solution.coefficients.exact())

    def squared_distance(self, by_group):
        errors = self.stored_weights - self.weights / self.unit(by_group)
        return inner(errors, errors) + (self._stored_bias_weight() - self.bias_weight) ** 2

    @property
    def stored_scores(self):
        intercept = self._stored_intercept() / self.unit(self.fit.solution.intercepts)
        return self._stored_at(self.tests, self.test_kernel) + intercept

    @property
    def stored_value(self):
        """The primal objective at the stored solution."""
        solution = self.fit.solution
        at_examples = self._stored_at(self.examples, self.among_examples)
        if solution.vectors is None:
            at_support = at_examples[solution.support]
        else:
            at_support = self._stored_at(self._support(), None)
        square = inner(at_support, solution.coefficients.exact()) + self._stored_bias_weight() ** 2
        scores = at_examples[self.fit.rows.examples]
        if self.groups:
            unit = self.unit(solution.intercepts)  # the stored coefficients are divided by it
            return self.primal(square * unit**2, scores * unit, solution.intercepts)
        return self.primal(square, scores + self._stored_intercept(), [])

    def _stored_intercept(self):
        return self.intercept(list(self.fit.solution.intercepts))

    def _stored_bias_weight(self):
        return self._stored_intercept() / self.bias if self.bias else ZERO

    def _support(self):
        solution = self.fit.solution
        return (self.examples if solution.vectors is None else self._padded(solution.vectors))[
            solution.support
        ]

    def _stored_at(self, points, kernel_with_examples):
        solution = self.fit.solution
        if solution.vectors is None:
            kernel = kernel_with_examples[:, solution.support]
        else:
            kernel = self._kernel(points, self._support())
        return times(kernel, solution.coefficients.exact())

    def _padded(self, table):
        points = filled((len(table), self.width))
        points[:, : table.shape[1]] = table.dense().exact()
        return points

    def _kernel_with_examples(self, points):
        return points.copy() if self.fit.precomputed else self._kernel(points, self.examples)

    def _kernel(self, lefts, rights):
        kernel = self.fit.objective.kernel
        values = filled((len(lefts), len(rights)))
        for i, j in np.ndindex(values.shape):
            if kernel.name == "rbf":
                difference = lefts[i] - rights[j]
                values[i, j] = _decay(kernel.gamma * inner(difference, difference))
            elif kernel.name == "polynomial":
                values[i, j] = (kernel.gamma * inner(lefts[i], rights[j]) + kernel.coef0) ** kernel.degree
            else:
                values[i, j] = inner(lefts[i], rights[j])
        return values

    def _ridge(self):
        return np.array([1 / (2 * cost) if cost and self.power == 2 else ZERO for cost in self.costs])

    def _caps(self):
        return [None if cost and self.power == 2 else cost for cost in self.costs]

    def _optimal_intercepts(self, number):
        """The objective is a sum of one piecewise linear function for each group, so try each kink."""

        def value(intercept):
            intercepts = [intercept if each == number else ZERO for each in range(len(self.groups))]
            return self.primal(ZERO, self.row_scores, intercepts)

        kinks = sorted((self.signs * self.targets - self.row_scores)[self.groups[number]])
        values = [value(kink) for kink in kinks]
        lowest = min(values)
        assert value(kinks[0] - 1) > lowest < value(kinks[-1] + 1), "the optimal intercepts are unbounded"
        best = [kink for kink, each in zip(kinks, values, strict=True) if each == lowest]
        return best[0], best[-1]

    def feasible_point(self, order):
        """Meet each equality by filling the rows of one sign, in this order."""
        point = filled(len(self.costs))
        for members, total in zip(self.groups, self.totals, strict=True):
            lacking = abs(total)
            for row in order:
                if row in members and self.signs[row] * total > 0:
                    point[row] = min(self.costs[row], lacking)
                    lacking -= point[row]
        return point

    def _descend(self):
        """Reach the minimum of a face, leave it downhill, and repeat. No face's minimum comes up twice."""
        hessian = self.row_kernel * np.outer(self.signs, self.signs)
        hessian[np.diag_indices(len(hessian))] += self._ridge()
        caps = self._caps()
        point = self.feasible_point(range(len(caps)))
        while True:
            gradient = times(hessian, point) - self.targets
            may_rise = [cap is None or each < cap for each, cap in zip(point, caps, strict=True)]
            free = [row for row, each in enumerate(point) if each > 0 and may_rise[row]]
            direction = self._along_face(hessian, gradient, free)
            if inner(gradient, direction) == 0:
                direction = self._off_face(gradient, point > 0, may_rise)
            if direction is None:
                return point
            steps = [-each / move for each, move in zip(point, direction, strict=True) if move < 0]
            for each, move, cap in zip(point, direction, caps, strict=True):
                if move > 0 and cap is not None:
                    steps.append((cap - each) / move)
            if curvature := inner(times(hessian, direction), direction):
                steps.append(-inner(gradient, direction) / curvature)
            point = point + direction * min(steps)

    def _along_face(self, hessian, gradient, free):
        """Return the step to the face's minimum or, if its plane has none, a line that falls for ever."""
        direction = filled(len(gradient))
        if not free:
            return direction
        size = len(free) + len(self.groups)
        system = filled((size, size + 1))
        system[: len(free), : len(free)] = hessian[np.ix_(free, free)]
        system[: len(free), size] = -gradient[free]
        for place, members in enumerate(self.groups, len(free)):
            border = [self.signs[row] if row in members else ZERO for row in free]
            system[place, : len(free)] = system[: len(free), place] = border
        echelon, rank = fmpq_mat(system.tolist()).rref()
        reduced = np.array(echelon.tolist(), dtype=object)[:rank]
        pivots = [int(np.flatnonzero(row != 0)[0]) for row in reduced]
        solution = filled(size + 1)
        if size not in pivots:
            solution[pivots] = reduced[:, size]
            direction[free] = solution[: len(free)]
            return direction
        for column in sorted(set(range(size)) - set(pivots)):
            solution = filled(size + 1)
            solution[pivots] = -reduced[:, column]
            solution[column] = fmpq(1)
            direction[free] = solution[: len(free)]
            if slope := inner(gradient, direction):
                return -direction if slope > 0 else direction
        raise AssertionError("a symmetric system without a solution has such a null vector")

    def _off_face(self, gradient, may_fall, may_rise):
        """Return the steepest feasible move of one row, or of two in a group. None if no move is downhill."""
        singles = [(row, 1) for row in range(len(gradient)) if may_rise[row]]
        singles += [(row, -1) for row in range(len(gradient)) if may_fall[row]]

        def slope(move):
            return sum((gradient[row] * way for row, way in move), ZERO)

        moves = [] if self.groups else [[single] for single in singles]
        for members in self.groups:
            own = [(row, way) for row, way in singles if row in members]
            ups = [[(row, way)] for row, way in own if self.signs[row] * way > 0]
            downs = [[(row, way)] for row, way in own if self.signs[row] * way < 0]
            if ups and downs:
                moves.append(min(ups, key=slope) + min(downs, key=slope))
        steepest = min(moves, key=slope, default=[])
        if slope(steepest) >= 0:
            return None
        direction = filled(len(gradient))
        for row, way in steepest:
            direction[row] += way
        return direction


@cache
def _decay(exponent):
    """Round exp(-exponent) down. A point with itself gets a little more, to keep the kernel semidefinite."""
    if exponent == 0:
        return 1 + fmpq(2**10, 2**_RBF_BITS)
    if exponent > _RBF_BITS:
        return ZERO
    with mpmath.workprec(_RBF_BITS + 64):
        value = mpmath.exp(-mpmath.mpf(int(exponent.p)) / int(exponent.q))
        return fmpq(int(mpmath.ldexp(value, _RBF_BITS)), 2**_RBF_BITS)
