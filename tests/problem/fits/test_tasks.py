"""Each task gives the rows of its model's objective, as docs/theory/optimum.md states them."""

import pytest
from flint import fmpq

from verified.arithmetic.rationals import Rationals
from verified.problem.fits.tasks import Classification, NuClassification, NuRegression, OneClass, Regression

TARGETS = Rationals.of([1, 2, 0])
WEIGHTS = Rationals.of([2, 11, 3])
TEN = fmpq(10)
HALF = fmpq(1, 2)
TWICE = [0, 1, 2, 0, 1, 2]
BOTH_SIDES = [1, 1, 1, -1, -1, -1]


@pytest.mark.parametrize(
    ("task", "examples", "signs", "targets", "costs", "groups"),
    [
        (Classification(TEN, 1, 0, fmpq(5), fmpq(7)), [0, 2], [1, -1], [1, 1], [100, 210], [([0, 1], 0)]),
        (Classification(TEN, 1, None), [0, 1, 2], [1, -1, -1], [1, 1, 1], [20, 110, 30], []),
        (NuClassification(HALF, 0, 1), [0, 2], [-1, 1], [0, 0], [2, 3], [([1], 1.25), ([0], -1.25)]),
        (Regression(TEN, HALF), TWICE, BOTH_SIDES, [0.5, 1.5, -0.5, -1.5, -2.5, -0.5], [20, 110, 30] * 2, []),
        (
            Regression(TEN, fmpq(0)),
            TWICE,
            BOTH_SIDES,
            [1, 2, 0, -1, -2, 0],
            [20, 110, 30] * 2,
            [([*range(6)], 0)],
        ),
        (
            NuRegression(TEN, HALF),
            TWICE,
            BOTH_SIDES,
            [1, 2, 0, -1, -2, 0],
            [20, 110, 30] * 2,
            [([0, 1, 2], 40), ([3, 4, 5], -40)],
        ),
        (OneClass(HALF), [0, 1, 2], [1, 1, 1], [0, 0, 0], [2, 11, 3], [([0, 1, 2], 8)]),
    ],
)
def test_the_rows(task, examples, signs, targets, costs, groups):
    rows = task.rows(TARGETS, WEIGHTS, free_intercept=bool(groups))
    assert rows.examples.tolist() == examples
    assert rows.signs.tolist() == signs
    assert rows.targets.nearest.tolist() == targets
    assert rows.costs.nearest.tolist() == costs
    assert [(group.members.tolist(), float(group.total)) for group in rows.groups] == groups
