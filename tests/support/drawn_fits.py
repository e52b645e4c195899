"""Small fits in the general form, each drawn from a seed, and evidence of any quality for them."""

from dataclasses import dataclass, replace
from random import Random

import numpy as np
from flint import fmpq
from hypothesis import settings

from tests.support.exact_fit import ZERO, ExactFit, inner
from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.ladder import ARB_LADDER, proving
from verified.arithmetic.rationals import Rationals
from verified.arithmetic.sparse import SparseRationals
from verified.check.evidence import Digits, FitEvidence
from verified.check.optimum.exact_model import conclude_fit
from verified.check.optimum.scores import score_fits, space_of, unchanged
from verified.problem.fits.fitted_model import Fit, FittedModel, Objective, StoredSolution
from verified.problem.fits.prediction_rules import EachMember, Highest, Signs, Value, Votes, VotesThenTotal
from verified.problem.fits.rows import InterceptGroup, Rows
from verified.problem.fits.tasks import (
    Classification,
    NuClassification,
    NuRegression,
    OneClass,
    Regression,
    Task,
)
from verified.problem.losses import HINGE, SQUARED_HINGE
from verified.problem.svm import Kernel

KERNELS = {
    "linear": Kernel("linear"),
    "polynomial": Kernel("polynomial", fmpq(1, 2), 2, fmpq(1)),
    "rbf": Kernel("rbf", fmpq(1, 3)),
    "precomputed": Kernel("precomputed", ridge=fmpq(1, 4)),
}
FORMS = ("hinge", "squared hinge", "one group", "two groups")
_COSTS = (fmpq(1, 8), fmpq(1, 3), fmpq(1), fmpq(1), fmpq(4))
_ERRORS = (ZERO, fmpq(1, 10**9), fmpq(1, 1000), fmpq(1, 10), fmpq(1))


def randoms(count):
    """Return this many seeded generators, or as many times more as the hypothesis profile asks for."""
    return map(Random, range(count * settings.default.max_examples // 30))


@dataclass(frozen=True)
class GivenRows(Task):
    name = title = "given rows"
    given: Rows

    def parameters(self):
        return {}

    def rows(self, targets, weights, free_intercept):
        return self.given


def half(random):
    return fmpq(random.randint(-4, 4), 2)


def _points(random, count, scales, others=()):
    """Some are copies of an earlier one."""
    points = []
    for _ in range(count):
        earlier = [*others, *points]
        if earlier and random.random() < 0.25:
            points.append(random.choice(earlier))
        else:
            points.append([half(random) * scale for scale in scales])
    return points


def _table(random, points):
    """Return the points as floats or as fractions, in full or sparse."""
    table = Rationals.of(points)
    if random.random() < 0.5:
        table = table.plain()
    return SparseRationals.of(table) if random.random() < 0.3 else table


def _tables(random, kernel, size, scales):
    """Return the examples, the test points and a model's own vectors. The last two may be wider."""
    scales = [*scales, ZERO]
    random.shuffle(scales)
    examples = _points(random, size, scales)
    tests = _points(random, random.randint(1, 3), [scale or fmpq(1) for scale in scales], examples)
    has_tests = random.random() < 0.7
    if kernel == "precomputed":
        among, border = (
            [[inner(np.array(u), v) for v in examples] for u in each] for each in (examples, tests)
        )
        return _table(random, among), _table(random, border) if has_tests else None, None
    if random.random() < 0.3:
        tests = [[*point, half(random)] for point in tests]
    vectors = None
    if random.random() < 0.4:
        vectors = _table(random, _points(random, 2, [fmpq(1)] * random.randint(1, len(scales) + 2)))
    return _table(random, examples), _table(random, tests) if has_tests else None, vectors


def _solution(random, available, vectors, objective, groups):
    candidates = list(range(len(vectors))) if vectors is not None else available
    support = random.sample(candidates, random.randint(0, len(candidates)))
    coefficients = Rationals.of([half(random) for _ in support])
    intercepts = [half(random) for _ in range(groups)] or [half(random) if objective.bias else ZERO]
    if groups == 2 and objective.task.unit(intercepts) == 0:
        intercepts[0] -= 1
    return StoredSolution(np.array(support, dtype=np.intp), coefficients, tuple(intercepts), vectors)


def _rows(random, size, groups):
    count = random.randint(max(2, 2 * groups), 7)
    examples = np.array([random.randrange(size) for _ in range(count)])
    signs = np.array([random.choice((-1.0, 1.0)) for _ in range(count)])
    targets = [random.choice((fmpq(1), fmpq(1), half(random))) for _ in range(count)]
    costs = [random.choice(_COSTS) if row < 2 or random.random() < 0.9 else ZERO for row in range(count)]
    found = []
    for number in range(groups):
        members = np.arange(number, count, groups)
        positive = sum((costs[row] for row in members if signs[row] > 0), ZERO)
        # The level lies inside the group's whole cost. At a sum of costs, the intercept may not be unique.
        whole = sum((costs[row] for row in members), ZERO)
        sums = np.cumsum([costs[row] for row in members])
        levels = [
            whole * fmpq(random.randint(1, 6), 7),
            *(each for each in [*sums, positive] if 0 < each < whole),
        ]
        found.append(InterceptGroup(members, positive - random.choice(levels)))
    return Rows(examples, signs, Rationals.of(targets), Rationals.of(costs), tuple(found))


def _objective(random, task, kernel, form):
    if "group" in form:
        return Objective(task, KERNELS[kernel], free_intercept=True)
    bias = random.choice((ZERO, fmpq(1, 2), fmpq(3)))
    return Objective(task, KERNELS[kernel], HINGE if form == "hinge" else SQUARED_HINGE, bias)


def draw_fit(random, kernels=tuple(KERNELS), forms=FORMS, scales=(1, 1)):
    """Return the oracle of a fit whose rows have any signs, targets and costs, and may share an example."""
    kernel = random.choice(kernels)
    form = random.choice(forms)
    size = random.randint(2, 5)
    groups = {"one group": 1, "two groups": 2}.get(form, 0)
    rows = _rows(random, size, groups)
    objective = _objective(random, GivenRows(rows), kernel, form)
    examples, tests, vectors = _tables(random, kernel, size, list(map(fmpq, scales)))
    available = np.unique(rows.examples).tolist() if kernel == "precomputed" else list(range(size))
    solution = _solution(random, available, vectors, objective, groups)
    return ExactFit(Fit(objective, solution, examples, Rationals(np.zeros((size, 1))), test=tests))


def alone(fit):
    """Return the model of one fit from `draw_fit`. An example that has no row gets no weight."""
    weights = Rationals.of(np.isin(np.arange(len(fit.examples)), fit.rows.examples)[:, None])
    return FittedModel((replace(fit, weights=weights),), Value((fmpq(1, 100),)))


def draw_classifier(random):
    """Return a model of two to four classes whose fits share their tables, and the oracle of each fit."""
    count = random.randint(2, 4)
    rule = random.choice([Votes(), VotesThenTotal(), Highest()])
    kernel = random.choice(list(KERNELS))
    form = random.choice(FORMS[:3])
    labels = [*range(count), *(random.randrange(count) for _ in range(2))]
    targets = Rationals.of([[label] for label in labels])
    weights = random.choice([None, Rationals.of([[random.choice(_COSTS)] for _ in labels])])
    examples, tests, vectors = _tables(random, kernel, len(labels), [fmpq(1), fmpq(1)])
    contests = [(first, second) for first in range(count) for second in range(first + 1, count)]
    if isinstance(rule, Highest):
        contests = [(each, None) for each in range(count)]
    fits = []
    for first, second in contests:
        task = Classification(random.choice(_COSTS), first, second, random.choice(_COSTS))
        objective = _objective(random, task, kernel, form)
        own = [row for row, label in enumerate(labels) if second is None or label in (first, second)]
        solution = _solution(random, own, vectors, objective, int(objective.free_intercept))
        fits.append(Fit(objective, solution, examples, targets, weights, tests))
    truth = Rationals.of([[random.randrange(count)] for _ in range(fits[0].test_count)])
    model = FittedModel(tuple(fits), rule, tuple("abcd"[:count]), targets if tests is None else truth)
    return model, [ExactFit(fit) for fit in fits]


def draw_other_model(random):
    """Return a regression, a model of one class or a ν-classifier, on two outputs, and each fit's oracle."""
    kernel = random.choice(list(KERNELS))
    size = random.randint(3, 4)
    examples, tests, vectors = _tables(random, kernel, size, [fmpq(1), fmpq(1)])
    weights = random.choice([None, Rationals.of([[random.choice((1, 2))] for _ in range(size)])])
    cost = random.choice(_COSTS)
    nu = random.choice((fmpq(1, 4), fmpq(1, 5), fmpq(1, 2)))
    by_value = Value((abs(half(random)), abs(half(random))))
    task, form, rule = random.choice(
        [
            (Regression(cost, abs(half(random)) / 4), random.choice(FORMS[:3]), by_value),
            (NuRegression(cost, nu), "two groups", by_value),
            (OneClass(nu), "one group", Signs()),
            (
                NuClassification(nu / 2, 1, 0),
                "two groups",
                random.choice([Signs(), EachMember(Votes.name, 2)]),
            ),
        ]
    )

    def target():
        return half(random) if rule is by_value else random.randint(0, 1)

    targets = Rationals.of([[0, 1], [1, 0], *([target(), target()] for _ in range(size - 2))])
    fits = []
    for output in (0, 1):
        objective = replace(_objective(random, task, kernel, form), output=output)
        groups = {"one group": 1, "two groups": 2}.get(form, 0)
        solution = _solution(random, list(range(size)), vectors, objective, groups)
        fits.append(Fit(objective, solution, examples, targets, weights, tests))
    truth = Rationals.of([[target(), target()] for _ in range(fits[0].test_count)])
    if tests is None:
        truth = targets if task.supervised else None
    model = FittedModel(tuple(fits), rule, truth=truth)
    return model, [ExactFit(fit) for fit in fits]


def bound_on_tests(truth):
    """Return a `test_bound` that holds, since the kernel's least eigenvalue is at least its ridge."""
    if not truth.fit.precomputed:
        return None
    entries = truth.test_kernel.ravel()
    return 1 + inner(entries, entries) / truth.fit.objective.kernel.ridge


def dual_evidence(random, truth, errors=_ERRORS):
    """Return a feasible point, at an optimizer or far from one, and good or poor guesses at intercepts."""
    count = len(truth.costs)
    if truth.groups:
        far = truth.feasible_point(random.sample(range(count), count))
    else:
        far = truth.costs * [fmpq(random.randint(0, 2) * truth.power**2, 2) for _ in range(count)]
    error = random.choice(errors)
    moves = (far - truth.point) * error
    if not truth.groups and random.random() < 0.5:  # rows on a bound stay there, as a solver leaves them
        moves[(truth.point == 0) | (truth.point == truth.costs)] = ZERO
    guesses = [each + half(random) * random.choice((error, random.choice(errors))) for each in truth.least]
    point = Rationals.of(list(truth.point + moves))
    return FitEvidence(point, tuple(guesses), test_bound=bound_on_tests(truth))


def weight_evidence(random, truth, errors=_ERRORS):
    """Return linear weights near the exact ones, each off by an amount that suits its column."""
    columns = truth.fit.examples.used_columns()
    sizes = [max(map(abs, truth.examples[:, column])) for column in columns]
    error = random.choice(errors)
    moves = np.array([half(random) * error / size for size in [*sizes, fmpq(1)]], dtype=object)
    return FitEvidence(
        weights=Rationals.of(list(np.append(truth.weights[columns], truth.bias_weight) + moves))
    )


def with_some_digits(random, evidence, fit):
    def some(count):
        return np.array(random.sample(range(count), random.randint(0, count)), dtype=np.intp)

    return replace(
        evidence, digits=Digits(random.choice((128, 256)), some(len(fit.rows)), some(fit.test_count))
    )


def some_arithmetic(random):
    return random.choice((FLOAT64, FLOAT64, ARB_LADDER[0]))


def concluded(fit, evidence, arithmetic=FLOAT64):
    with proving("auto"):
        space = space_of([fit], evidence.test_bound, arithmetic)
        (scores,) = score_fits(space, [fit], [evidence], arithmetic, unchanged)
        return conclude_fit(fit, evidence, scores, unchanged)


def two_points(kernel="linear", features=((1,), (-1,)), test=None, weights=None, solution=None, **objective):
    """Return a fit with one example in each class, and C = 100."""
    stored = {"support": np.array([0]), "coefficients": Rationals.of([1]), "intercepts": (ZERO,)}
    return Fit(
        objective=Objective(Classification(fmpq(100), 1, 0), KERNELS[kernel], **objective),
        solution=StoredSolution(**stored | (solution or {})),
        examples=Rationals.of(features),
        targets=Rationals.of([[1], [0]]),
        weights=weights and Rationals.of(weights)[:, None],
        test=test and Rationals.of(test),
    )


def given_rows(fit, examples, signs, targets, costs, groups=()):
    """Return the fit with these rows. Each group is a list of rows, with the total 0."""
    groups = tuple(InterceptGroup(np.array(members), ZERO) for members in groups)
    rows = Rows(
        np.array(examples), np.array(signs, float), Rationals.of(targets).plain(), Rationals.of(costs), groups
    )
    solution = replace(fit.solution, intercepts=(ZERO,) * max(1, len(groups)))
    objective = replace(fit.objective, task=GivenRows(rows), free_intercept=bool(groups))
    return replace(fit, objective=objective, solution=solution)
