import subprocess
import sys
from fractions import Fraction as F
from itertools import combinations, product
from pathlib import Path

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from exact.oracle import ExactProblem, is_semidefinite

SMALL = st.integers(-2, 2)


def vectors(entries, size):
    return st.lists(entries, min_size=size, max_size=size)


@st.composite
def problems(draw):
    """Low rank and small integers, so that ties and whole faces of optimizers are common."""
    size = draw(st.integers(1, 4))
    factor = draw(st.lists(vectors(SMALL, size), max_size=size))
    Q = [[sum(row[i] * row[j] for row in factor) for j in range(size)] for i in range(size)]
    centre = draw(vectors(st.sampled_from([0, F(1, 2), 1]), size))
    tilt = draw(vectors(st.sampled_from([0, 0, 0, 1, -1]), size))
    a = [sum(q * c for q, c in zip(row, centre, strict=True)) + t for row, t in zip(Q, tilt, strict=True)]
    lower = draw(vectors(st.integers(-1, 0), size))
    return ExactProblem(Q, a, lower, [low + draw(st.integers(0, 3)) for low in lower])


@given(problems())
def test_no_corner_of_the_box_is_downhill_from_an_optimizer(problem):
    assert problem.optimizer in problem.optimizers
    for z in problem.optimizers:
        assert problem.feasible(z)
        assert problem.sweep(z) == z
        assert problem.decrease_fraction(z) is None
        slopes = problem.gradient(z)
        for corner in product(*zip(problem.lower, problem.upper, strict=True)):
            assert sum(g * (c - v) for g, c, v in zip(slopes, corner, z, strict=True)) >= 0


@given(problems(), st.data())
def test_distance_agrees_with_a_projection_on_the_hull_of_the_vertices(problem, data):
    x = data.draw(vectors(SMALL, problem.size))
    weights = data.draw(vectors(st.integers(0, 3), problem.size))
    offsets = [[u - v for u, v in zip(z, x, strict=True)] for z in problem.optimizers]
    if len(offsets) > 6:
        return
    # With G the Gram matrix of the offsets and d the squared distance, the least
    # ½uᵀ(G + 11ᵀ)u − 1ᵀu over u ≥ 0 is −1/(2 + 2d).
    gram = [
        [1 + sum(w * s * t for w, s, t in zip(weights, u, v, strict=True)) for u in offsets] for v in offsets
    ]
    hull = ExactProblem(gram, [1] * len(gram), [0] * len(gram), [None] * len(gram))
    assert hull.optimum == -1 / (2 + 2 * problem.distance_squared(x, weights))


@given(vectors(st.integers(-1, 3), 6))
def test_semidefinite_means_no_negative_principal_minor(entries):
    a, b, c, d, e, f = entries
    rows = [[a, b, c], [b, d, e], [c, e, f]]
    subsets = [list(s) for size in (1, 2, 3) for s in combinations(range(3), size)]
    assert is_semidefinite(rows) == all(sympy.Matrix(rows).extract(s, s).det() >= 0 for s in subsets)


@pytest.mark.parametrize("rows", [[[0, 1], [1, 5]], [[1, 1], [0, 1]], [[1, 0]], [[1, 0], [0]], [[]]])
def test_indefinite_asymmetric_and_ragged_matrices_are_not_semidefinite(rows):
    assert not is_semidefinite(rows)


def test_a_segment_of_optimizers():
    problem = ExactProblem([[1, 1], [1, 1]], [1, 1], [0, 0], [1, 1])
    assert problem.optimizers == ((0, 1), (1, 0))
    assert problem.distance_squared([0, 0]) == F(1, 2)
    assert problem.distance_squared([0, 0], [1, 3]) == F(3, 4)
    assert problem.distance_squared([3, 0]) == 4


def test_a_line_of_optimizers():
    problem = ExactProblem([[1, 1], [1, 1]], [1, 1], [None, None], [None, None])
    assert problem.optimum == F(-1, 2)
    assert problem.distance_squared([3, 0]) == 2
    with pytest.raises(ValueError, match="bounded box"):
        _ = problem.optimizers


def test_a_sweep_follows_the_order_and_the_diagonal():
    problem = ExactProblem([[2, 1], [1, 4]], [2, 3], [0, 0], [5, "3/5"])
    assert problem.sweep([0, 0]) == (1, F(1, 2))
    assert problem.sweep([0, 0], [1, 0]) == (F(7, 10), F(3, 5))
    assert problem.optimizer == (F(5, 7), F(4, 7))
    assert problem.decrease_fraction([0, 0]) == F(21, 22)


def test_linear_coordinates_go_downhill_or_stay():
    problem = ExactProblem([[0] * 3] * 3, [1, -1, 0], [-1] * 3, [2] * 3)
    assert problem.sweep([0, 0, 1]) == (2, -1, 1)


def test_an_unbounded_problem_has_no_optimum():
    with pytest.raises(ValueError, match="unbounded"):
        _ = ExactProblem([[1, -1], [-1, 1]], [1, 1], [0, 0], [None, None]).optimum
    with pytest.raises(ValueError, match="unbounded"):
        ExactProblem([[0]], [1], [0], [None]).sweep([0])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda _: ExactProblem([[-1]], [0], [0], [1]), "semidefinite"),
        (lambda _: ExactProblem([[1]], [0], [2], [1]), "empty"),
        (lambda _: ExactProblem([[1]], [0, 0], [0], [1]), "length"),
        (lambda problem: problem.sweep([2]), "outside"),
        (lambda problem: problem.sweep([0], [1]), "permutation"),
        (lambda problem: problem.gap([0, 0]), "coordinates"),
        (lambda problem: problem.distance_squared([0], [-1]), "negative"),
    ],
)
def test_bad_input_is_refused(call, cause):
    with pytest.raises(ValueError, match=cause):
        call(ExactProblem([[1]], [0], [0], [1]))


def test_the_oracle_needs_only_the_standard_library():
    command = [sys.executable, "-S", "-c", "import exact.oracle"]
    assert subprocess.run(command, cwd=Path(__file__).parents[2], check=False).returncode == 0


def test_the_example_in_the_manual_runs():
    page = (Path(__file__).parents[2] / "docs" / "exact.md").read_text(encoding="utf-8")
    exec(page.split("```python\n")[1].split("```")[0], {})
