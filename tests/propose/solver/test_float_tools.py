"""The untrusted float routines against plain dense formulas."""

import numpy as np
import pytest
from flint import fmpq

from tests.propose.problems import examples
from verified.arithmetic.rationals import Rationals
from verified.errors import InputError
from verified.propose.rates.reverse import LogFraction, PatternLogFraction
from verified.propose.solver.hessian import DenseFloats, FactoredFloats
from verified.propose.solver.local import Local
from verified.propose.solver.median import median_gamma
from verified.propose.solver.minimize import minimize
from verified.propose.solver.sweeps import sweep

SIZE = 300


@pytest.fixture(params=["dense", "factored"])
def local(request):
    random = np.random.default_rng(1)
    factor = random.standard_normal((SIZE, 6))
    factor /= np.linalg.norm(factor, axis=1, keepdims=True)
    floats = (
        DenseFloats(factor @ factor.T) if request.param == "dense" else FactoredFloats(factor, np.zeros(SIZE))
    )
    return Local(floats, -random.random(SIZE), np.zeros(SIZE), np.full(SIZE, 0.7))


def dense(local):
    return local.floats.block(np.arange(SIZE))


def test_a_batch_of_sweeps_is_the_plain_update_rule(local):
    starts, matrix = 0.7 * np.random.default_rng(2).integers(0, 3, (SIZE, 3)) / 2, dense(local)
    done = sweep(local, starts)
    for start, end, decrease in zip(starts.T, done.ends.T, done.decrease, strict=True):
        point = start.copy()
        for i in range(SIZE):
            point[i] = np.clip(point[i] - local.slope[i] - matrix[i] @ point, 0, 0.7)
        assert np.allclose(end, point)
        assert decrease == pytest.approx((local.slope + matrix @ (start + point) / 2) @ (start - point))


@pytest.mark.parametrize("kind", [LogFraction, PatternLogFraction])
def test_the_reverse_sweep_gives_the_derivative(local, kind):
    optimum = minimize(local).offset
    centred = Local(local.floats, local.gradient(optimum), local.low - optimum, local.high - optimum)
    start, direction = np.random.default_rng(3).uniform(0.1, 0.6, (2, SIZE, 1)) - optimum[:, None]
    objective = kind(centred, 0.0)
    slope = (objective(start + 1e-7 * direction)[0] - objective(start - 1e-7 * direction)[0]) / 2e-7
    assert (objective(start)[1] * direction).sum() == pytest.approx(slope[0], rel=1e-4)


def test_the_solver_takes_zeros_on_the_diagonal_and_refuses_a_singular_matrix(local):
    diagonal, everything, right = np.full(SIZE, 1e-3), np.arange(SIZE), np.linspace(-1, 1, SIZE)
    diagonal[::75] = 0
    solution = local.floats.solver(1.5, diagonal, everything)(right)
    assert np.allclose((1.5 * dense(local) + np.diag(diagonal)) @ solution, right)
    assert local.floats.solver(1.5, diagonal - 1e-2, everything) is None


def test_a_warm_start_ends_at_the_same_optimizer(local):
    cold = minimize(local).offset
    gradient = local.gradient(cold)
    assert np.allclose(np.clip(cold - gradient, 0, 0.7), cold, atol=1e-11)
    assert np.allclose(minimize(local, cold / 10).offset, cold, atol=1e-9)


def test_the_median_rule_skips_zero_distances_and_averages_the_middle_pair():
    assert median_gamma(Rationals.of([[0], [0], [1], [3]])) == fmpq(1, 4)  # 1 1 4 9 9
    assert median_gamma(Rationals.of([[0], [1], [3], [7]])) == fmpq(8, 100)  # 1 4 9 16 36 49
    assert median_gamma(Rationals.of([[10**18 + step] for step in (0, 1, 3, 7)])) == fmpq(8, 100)
    assert float(median_gamma(examples("sonar").features)) == pytest.approx(0.0526, abs=5e-5)
    with pytest.raises(InputError, match="median"):
        median_gamma(Rationals.of([[1], [1]]))
