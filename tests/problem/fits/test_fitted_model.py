"""A model that does not fit its problem is refused when it is stated."""

from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq

from tests.support.drawn_fits import two_points
from verified.arithmetic.rationals import Rationals
from verified.errors import InputError
from verified.problem.fits.fitted_model import FittedModel
from verified.problem.fits.prediction_rules import Highest, Votes
from verified.problem.fits.tasks import OneClass
from verified.problem.losses import SQUARED_HINGE

ONES = Rationals.of([1, 1])
PRECOMPUTED = {"kernel": "precomputed", "features": [[1, 0], [0, 1]]}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"solution": {"intercepts": (fmpq(1),)}}, "the problem has none"),
        ({"solution": {"intercepts": (fmpq(0), fmpq(0))}}, "one intercept for each"),
        ({"free_intercept": True, "bias": fmpq(1)}, "no bias"),
        ({"free_intercept": True, "loss": SQUARED_HINGE}, "hinge loss"),
        ({"free_intercept": True, "weights": [1, 0]}, "positive weight in each class"),
        ({"bias": fmpq(-1)}, "must not be negative"),
        ({"weights": [1, -1]}, "must not be negative"),
        ({"weights": [1]}, "2 examples but 1 weights"),
        ({"output": 1}, "needs a target"),
        ({"solution": {"support": np.array([2])}}, "distinct rows"),
        ({"solution": {"support": np.array([0, 0]), "coefficients": ONES}}, "distinct rows"),
        ({"solution": {"support": np.array([0, 1])}}, "one coefficient"),
        (PRECOMPUTED | {"solution": {"vectors": Rationals.of([[1, 1]])}}, "rows of the data"),
        (PRECOMPUTED | {"test": [[1, 2, 3]]}, "a kernel value for each"),
    ],
)
def test_a_solution_must_fit_its_problem(change, cause):
    with pytest.raises(InputError, match=cause):
        two_points(**change)


def test_a_precomputed_kernel_has_support_vectors_only_among_the_rows_of_its_own_classes():
    fit = two_points(**PRECOMPUTED)
    with pytest.raises(InputError, match="rows of the data"):
        replace(fit, examples=Rationals(np.eye(3)), targets=Rationals.of([[2], [1], [0]]))


def test_the_fits_must_suit_the_rule_and_the_truth():
    fit = two_points()
    with pytest.raises(InputError, match="not defined on these"):
        FittedModel((fit,), Highest())
    with pytest.raises(InputError, match="not defined on these"):
        FittedModel((fit, fit, fit), Votes())
    with pytest.raises(InputError, match="its true target"):
        FittedModel((fit,), Votes(), truth=Rationals.of([[1]]))


def test_a_task_with_an_equality_needs_a_free_intercept_and_so_the_hinge():
    fit = two_points(loss=SQUARED_HINGE)
    with pytest.raises(InputError, match="has a free intercept"):
        replace(fit, objective=replace(fit.objective, task=OneClass(fmpq(1, 2))))
