"""A precomputed kernel is used only once it is proved to extend to the test points."""

import numpy as np
import pytest
from flint import fmpq

from tests.support.drawn_fits import concluded, two_points
from verified.arithmetic.rationals import Rationals
from verified.check.evidence import EvidenceError, FitEvidence

POINT = Rationals.of([1, 1])
IDENTITY = [[1, 0], [0, 1]]


@pytest.mark.parametrize(
    ("features", "bound", "cause"),
    [
        ([[1, 2], [2, 1]], fmpq(100), "not proved semidefinite"),
        ([[2, 1], [0, 2]], fmpq(100), "not symmetric"),
        (IDENTITY, fmpq(7), "not proved semidefinite"),  # the least bound is 9/1.25
        (IDENTITY, fmpq(-1), "must be positive"),
        (IDENTITY, None, "test_bound"),
    ],
)
def test_a_kernel_that_does_not_extend_is_refused(features, bound, cause):
    with pytest.raises(EvidenceError, match=cause):
        concluded(two_points("precomputed", features, test=[[3, 0]]), FitEvidence(POINT, test_bound=bound))


def test_the_bound_stands_for_the_test_points_own_kernel_value():
    found = concluded(
        two_points("precomputed", IDENTITY, test=[[3, 0]]), FitEvidence(POINT, test_bound=fmpq(8))
    )
    assert np.allclose(found.exact_scores.high, 3 + np.sqrt(8 * found.near.spread))
    assert np.allclose(found.near.squares.approx(), [1.25, 1.25, 8])


def test_no_other_kernel_takes_a_bound():
    with pytest.raises(EvidenceError, match="only a precomputed"):
        concluded(two_points(), FitEvidence(POINT, test_bound=fmpq(8)))
