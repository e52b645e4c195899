"""The enclosures of the exact model hold it, from any feasible point, and the search makes them narrow."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from flint import fmpq
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from verified.check.model_claims import judge_model
from verified.check.optimum.model import ModelEvidence, compare_model, products, proved_kernel
from verified.problem.model import Model, ModelProblem
from verified.propose.optimum.model import search_model

from exact.elimination import dot, solve
from exact.oracle import ExactProblem
from verified.api.values import fraction
from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.ladder import ARB_LADDER, ladder_for
from verified.arithmetic.numbers import to_rational
from verified.arithmetic.rationals import Rationals
from verified.arithmetic.sparse import SparseRationals
from verified.check.evidence import EvidenceError
from verified.errors import InputError
from verified.problem.examples import Examples
from verified.problem.losses import loss_named
from verified.problem.svm import Kernel, KernelMatrix, Svm

halves = st.integers(-4, 4).map(lambda n: Fraction(n, 2))
points = st.tuples(halves, halves)
KERNELS = {
    "linear": Kernel("linear"),
    "polynomial": Kernel("polynomial", fmpq(1, 2), 2, fmpq(1)),
    "precomputed": Kernel("precomputed", ridge=fmpq(1, 4)),
}
# Solving each draw exactly makes shrinking take minutes.
MANY = settings(max_examples=max(60, settings.default.max_examples), phases=[Phase.generate])


class Drawn:
    """A small problem, solved in fractions without the lemmas under test."""

    def __init__(self, draw):
        size = draw(st.integers(2, 4))
        self.name = draw(st.sampled_from(list(KERNELS)))
        self.kind = draw(st.sampled_from(["free", "hinge", "squared-hinge"]))
        self.bias = 0 if self.kind == "free" else draw(st.sampled_from([0, Fraction(1, 2), 3]))
        self.X = draw(st.lists(points, min_size=size, max_size=size))
        self.tests = draw(st.lists(points, min_size=1, max_size=2))
        self.y = [1, -1, *(draw(st.sampled_from([1, -1])) for _ in range(size - 2))]
        costs = [Fraction(1, 8), Fraction(1, 3), 1, 4]
        self.costs = [Fraction(draw(st.sampled_from(costs + [0] * (i > 1)))) for i in range(size)]
        self.K = [[self.kernel(u, v) for v in self.X] for u in self.X]
        for i in range(size * (self.name == "precomputed")):
            self.K[i][i] += Fraction(1, 4)
        self.own = (
            None if self.name == "precomputed" else draw(st.none() | st.lists(points, min_size=1, max_size=2))
        )
        self.coefficients = [draw(halves) for _ in self.own or self.X]
        self.intercept = draw(halves) if self.bias or self.kind == "free" else Fraction(0)
        self.optimizer = self._with_equality() if self.kind == "free" else self._on_a_box()

    def kernel(self, u, v):
        return (dot(u, v) / 2 + 1) ** 2 if self.name == "polynomial" else dot(u, v)

    def _on_a_box(self):
        Q = [
            [a * b * (k + self.bias**2) for b, k in zip(self.y, row, strict=True)]
            for a, row in zip(self.y, self.K, strict=True)
        ]
        upper = self.costs
        if self.kind == "squared-hinge":
            upper = [None if cost else 0 for cost in self.costs]
            for i, cost in enumerate(self.costs):
                Q[i][i] += 1 / (2 * cost) if cost else 0
        return ExactProblem(Q, [1] * len(Q), [0] * len(Q), upper).optimizer

    def _with_equality(self):
        """Some optimizer is the only stationary point of its face, so the best of those is one."""
        feasible = []
        for places in product((0, 1, None), repeat=len(self.y)):
            point = [(place or 0) * cost for place, cost in zip(places, self.costs, strict=True)]
            if free := [i for i, place in enumerate(places) if place is None]:
                system = [[self.K[i][j] for j in free] + [Fraction(1)] for i in free]
                system.append([Fraction(1)] * len(free) + [Fraction(0)])
                scores = self.scores(point)
                signed = solve(system, [self.y[i] - scores[i] for i in free] + [-dot(point, self.y)])
                for i, value in zip(free, signed or (), strict=False):
                    point[i] = value * self.y[i]
            if dot(point, self.y) == 0 and all(0 <= a <= c for a, c in zip(point, self.costs, strict=True)):
                feasible.append(point)
        return max(feasible, key=self.dual)

    def signed(self, point):
        return [a * y for a, y in zip(point, self.y, strict=True)]

    def scores(self, point):
        return [dot(row, self.signed(point)) for row in self.K]

    def square(self, point):
        return dot(self.scores(point), self.signed(point)) + (self.bias * dot(point, self.y)) ** 2

    def dual(self, point):
        extra = sum(a * a / (4 * c) for a, c in zip(point, self.costs, strict=True) if c)
        return sum(point) - self.square(point) / 2 - extra * (self.kind == "squared-hinge")

    def loss(self, scores, intercept):
        power = 2 if self.kind == "squared-hinge" else 1
        return dot(
            self.costs,
            [max(0, 1 - y * (s + intercept)) ** power for y, s in zip(self.y, scores, strict=True)],
        )

    def exact_intercepts(self):
        if self.kind != "free":
            return [self.bias**2 * dot(self.optimizer, self.y)]
        scores = self.scores(self.optimizer)
        kinks = [y - s for y, s in zip(self.y, scores, strict=True)]
        least = min(self.loss(scores, b) for b in kinks)
        assert least + self.square(self.optimizer) / 2 == self.dual(self.optimizer)
        return [b for b in kinks if self.loss(scores, b) == least]

    def model_score(self, v):
        return dot(self.coefficients, [self.kernel(s, v) for s in self.own or self.X])

    def model_value(self):
        if self.own:
            scores, square = (
                map(self.model_score, self.X),
                dot(self.coefficients, map(self.model_score, self.own)),
            )
        else:
            scores = [dot(row, self.coefficients) for row in self.K]
            square = dot(scores, self.coefficients)
        return (square + (self.intercept / self.bias if self.bias else 0) ** 2) / 2 + self.loss(
            scores, self.intercept
        )

    def problem(self):
        used = [j for j in (0, 1) if any(x[j] for x in self.X)]

        def table(rows):
            if self.name == "precomputed":
                return Rationals.of([[dot(row, x) for x in self.X] for row in rows])
            return Rationals.of(
                [[row[j] for j in sorted((0, 1), key=lambda j: j not in used)] for row in rows]
            )

        matrix = KernelMatrix(
            Examples(table(self.X), np.array(self.y, dtype=np.int8)),
            KERNELS[self.name],
            to_rational(self.bias),
        )
        weights, loss = Rationals.of([cost / 2 for cost in self.costs]), self.kind.replace("free", "hinge")
        support = SparseRationals.of(table(self.own)) if self.own else tuple(range(len(self.X)))
        model = Model(support, Rationals.of(self.coefficients), to_rational(self.intercept))
        return ModelProblem(
            Svm(matrix, fmpq(2), loss_named(loss), weights),
            self.kind == "free",
            model,
            SparseRationals.of(table(self.tests)),
        )

    def feasible_point(self, draw):
        point = [cost * draw(st.sampled_from([0, Fraction(1, 2), 1])) for cost in self.costs]
        if self.kind == "squared-hinge":
            point = [a * 3 for a in point]
        if self.kind == "free":
            totals = {
                sign: sum(a for a, y in zip(point, self.y, strict=True) if y == sign) for sign in (1, -1)
            }
            point = [a and a * min(totals.values()) / totals[y] for a, y in zip(point, self.y, strict=True)]
        share = draw(st.sampled_from([0, Fraction(1, 1000), Fraction(1, 10), 1]))
        return [share * a + (1 - share) * best for a, best in zip(point, self.optimizer, strict=True)]

    def assert_enclosed(self, ends_of, at_lower, at_upper):
        """`ends_of` gives the (low, high) arrays of a named range."""

        def holds(name, *values):
            low, high = map(np.atleast_1d, ends_of(name))
            assert all(
                a <= value <= b for a, value, b in zip(low.tolist(), values, high.tolist(), strict=True)
            ), name

        best = self.optimizer
        holds("primal_optimum", self.dual(best))
        holds("excess", self.model_value() - self.dual(best))
        holds("model_scores", *(self.model_score(v) + self.intercept for v in self.tests))
        for b in self.exact_intercepts():
            holds("intercept", b)
            holds(
                "exact_scores",
                *(dot(self.signed(best), [self.kernel(x, v) for x in self.X]) + b for v in self.tests),
            )
            margins = [y * (s + b) for y, s in zip(self.y, self.scores(best), strict=True)]
            assert all(best[i] == 0 and (margins[i] > 1 or not self.costs[i]) for i in at_lower)
            assert all(
                best[i] == self.costs[i] and margins[i] < 1 and self.kind != "squared-hinge" for i in at_upper
            )
        if self.name == "linear":
            weights = [dot(self.signed(best), column) for column in zip(*self.X, strict=True)]
            holds(
                "weights",
                *(w for w, column in zip(weights, zip(*self.X, strict=True), strict=True) if any(column)),
            )
            errors = [self.model_score(unit) - w for unit, w in zip([(1, 0), (0, 1)], weights, strict=True)]
            errors += [(self.intercept - b) / self.bias] if self.bias else []
            low, high = (Fraction(np.atleast_1d(end).tolist()[0]) for end in ends_of("distance"))
            assert low >= 0 and low**2 <= dot(errors, errors) <= high**2


def compared(problem, evidence, arithmetic=FLOAT64):
    kernel = proved_kernel(problem, evidence, arithmetic)
    return compare_model(problem, evidence, products(problem, kernel, evidence, arithmetic))


@MANY
@given(st.data())
def test_any_feasible_point_encloses_the_exact_model(data):
    drawn = Drawn(data.draw)
    point, guess = (
        drawn.feasible_point(data.draw),
        data.draw(st.sampled_from(drawn.exact_intercepts()) | halves),
    )
    bound = to_rational(1 + sum(dot(v, v) for v in drawn.tests)) if drawn.name == "precomputed" else None
    evidence = ModelEvidence(Rationals.of(point), to_rational(guess) if drawn.kind == "free" else None, bound)
    found = compared(drawn.problem(), evidence, data.draw(st.sampled_from([FLOAT64, ARB_LADDER[0]])))
    drawn.assert_enclosed(
        lambda name: getattr(found, name), *map(np.flatnonzero, (found.at_lower, found.at_upper))
    )

    intercept = guess if drawn.kind == "free" else drawn.bias**2 * dot(point, drawn.y)
    gap = drawn.square(point) / 2 + drawn.loss(drawn.scores(point), intercept) - drawn.dual(point)
    error = [a - best for a, best in zip(point, drawn.optimizer, strict=True)]
    assert drawn.square(error) <= gap <= found.gap <= gap + 1e-9 * (1 + gap)


@MANY
@given(st.data())
def test_the_search_gives_true_and_narrow_claims(data):
    drawn, ladder = Drawn(data.draw), ladder_for("auto")
    problem = drawn.problem()
    evidence, claims = search_model(problem, ladder)
    ends = np.vectorize(fraction, otypes=[object])
    drawn.assert_enclosed(lambda name: ends(getattr(claims, name).exact()), claims.at_lower, claims.at_upper)
    spread = max(drawn.exact_intercepts()) - min(drawn.exact_intercepts())
    assert np.ptp(claims.exact_scores.nearest, axis=0).max() < 1.1 * spread + 1e-3
    assert {each.status for each in judge_model(problem, evidence, claims, ladder)} == {"proved"}


def pair(kernel="linear", features=((1,), (-1,)), free=False, test=None, bias=0, weights=None, **model):
    matrix = KernelMatrix(
        Examples(Rationals.of(features), np.array([1, -1], dtype=np.int8)), KERNELS[kernel], fmpq(bias)
    )
    parts = {"support": (0,), "coefficients": Rationals.of([1]), "intercept": fmpq(0)} | model
    svm = Svm(matrix, fmpq(100), weights=weights and Rationals.of(weights))
    return ModelProblem(svm, free, Model(**parts), test and SparseRationals.of(Rationals.of(test)))


def test_the_radius_counts_the_bias_and_the_whole_gap():
    """Here w* = (1, 0) and z gives w = (1, 1/2), so at v = 0 the whole error comes from the bias."""
    problem = pair(bias=8, test=[[0], [3]])
    found = compared(problem, ModelEvidence(Rationals.of(["17/32", "15/32"])))
    radii = np.sqrt(found.gap * np.array([64, 73]))
    assert np.allclose(found.exact_scores, np.array([4, 7]) + np.outer([-1, 1], radii))
    assert np.allclose(found.intercept, [4 - radii[0], 4 + radii[0]])
    assert np.allclose(np.ravel(found.weights), [1 - found.gap**0.5, 1 + found.gap**0.5])


@pytest.mark.parametrize(
    ("free", "point", "guess", "cause"),
    [
        (False, [-1, 0], None, "outside the box"),
        (False, [101, 0], None, "outside the box"),
        (False, [1], None, "one entry for each"),
        (False, [1, 1], fmpq(0), "only a free intercept"),
        (True, [1, 1], None, "only a free intercept"),
        (True, [1, "1.0000000000000000000001"], fmpq(0), "yᵀα = 0"),
    ],
)
def test_a_point_that_is_not_feasible_is_refused(free, point, guess, cause):
    with pytest.raises(EvidenceError, match=cause):
        compared(pair(free=free), ModelEvidence(Rationals.of(point), guess))


@pytest.mark.parametrize(
    ("features", "bound", "cause"),
    [
        ([[1, 2], [2, 1]], fmpq(100), "not proved semidefinite"),
        ([[2, 1], [0, 2]], fmpq(100), "not symmetric"),
        ([[1, 0], [0, 1]], fmpq(7), "not proved semidefinite"),  # the least bound is 9/1.25
        ([[1, 0], [0, 1]], fmpq(-1), "must be positive"),
        ([[1, 0], [0, 1]], None, "test_bound"),
    ],
)
def test_a_precomputed_kernel_must_extend_to_the_test_points(features, bound, cause):
    point = Rationals.of([1, 1])
    with pytest.raises(EvidenceError, match=cause):
        compared(pair("precomputed", features, test=[[3, 0]]), ModelEvidence(point, None, bound))
    found = compared(
        pair("precomputed", [[1, 0], [0, 1]], test=[[3, 0]]), ModelEvidence(point, None, fmpq(8))
    )
    assert np.allclose(found.exact_scores.high, 3 + np.sqrt(8 * found.gap))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"intercept": fmpq(1)}, "the problem has none"),
        ({"free": True, "bias": 1}, "no bias"),
        ({"free": True, "weights": [1, 0]}, "positive weight in each class"),
        ({"support": (2,)}, "distinct rows"),
        ({"support": (0, 0), "coefficients": Rationals.of([1, 1])}, "distinct rows"),
        ({"support": (0, 1)}, "one coefficient"),
    ],
)
def test_a_model_must_fit_its_problem(change, cause):
    with pytest.raises(InputError, match=cause):
        pair(**change)
