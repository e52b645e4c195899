"""The working sets and the sparse solver end where the optimality conditions hold."""

import numpy as np
import pytest
from scipy.sparse import csr_array

from verified.progress import listening
from verified.propose.solver import hessian, minimize
from verified.propose.solver.hessian import DenseFloats, FactoredFloats, SparseFloats
from verified.propose.solver.local import Local

SIZE = 600


def noisy_dual(kind):
    """Return an SVM dual in which the examples 0 to 39 come twice."""
    random = np.random.default_rng(0)
    points = random.standard_normal((SIZE, 5))
    labels = np.sign(points[:, 0] + 0.5 * random.standard_normal(SIZE))
    factor = points * labels[:, None] / np.linalg.norm(points, axis=1, keepdims=True)
    factor[40:80] = factor[:40]
    floats = DenseFloats(factor @ factor.T) if kind == "dense" else FactoredFloats(factor, np.zeros(SIZE))
    return Local(floats, -np.ones(SIZE), np.zeros(SIZE), np.ones(SIZE))


def assert_optimal(local, offset):
    assert np.abs(np.clip(offset - local.gradient(offset), local.low, local.high) - offset).max() < 1e-10


@pytest.mark.parametrize("kind", ["dense", "factored"])
def test_a_working_set_finds_the_face_of_the_whole_path(monkeypatch, kind):
    local, solved, path = noisy_dual(kind), [], minimize._along_the_path
    whole = path(local, None).offset
    monkeypatch.setattr(
        minimize, "_along_the_path", lambda part, warm: solved.append(part) or path(part, warm)
    )
    steps = []
    with listening(steps.append):
        offset = minimize.minimize(local).offset
    assert_optimal(local, offset)
    assert np.array_equal(offset == 0, whole == 0) and np.array_equal(offset == 1, whole == 1)
    assert steps and max(part.floats.size for part in solved) < SIZE


@pytest.mark.parametrize("guess", [0.0, 0.5, 1.0, np.nan])
def test_a_useless_guess_costs_only_time(monkeypatch, guess):
    local = noisy_dual("factored")
    monkeypatch.setattr(minimize, "rough_minimizer", lambda *_: local.at(np.full(SIZE, guess)))
    assert_optimal(local, minimize.minimize(local).offset)


@pytest.mark.parametrize("ridge", [0.3, 1e-4])
def test_sparse_features_with_a_ridge_need_no_block(monkeypatch, ridge):
    random = np.random.default_rng(0)
    points = random.standard_normal((SIZE, 900)) * (random.random((SIZE, 900)) < 0.02)
    factor = csr_array(points * np.sqrt((1 - ridge) / (points**2).sum(axis=1, keepdims=True)))
    floats = SparseFloats(factor, np.full(SIZE, ridge))
    monkeypatch.setattr(hessian, "_LARGEST_FACTORIZED", 10)
    monkeypatch.delattr(FactoredFloats, "_inner_products")
    monkeypatch.delattr(SparseFloats, "_inner_products")
    local = Local(floats, -np.ones(SIZE), np.zeros(SIZE), np.full(SIZE, np.inf))
    assert_optimal(local, minimize.minimize(local).offset)
