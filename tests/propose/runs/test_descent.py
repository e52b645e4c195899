from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq
from scipy.sparse import csr_array

from tests.propose import problems
from verified.api.proof import prove
from verified.arithmetic.rationals import Rationals
from verified.problem.examples import Examples
from verified.problem.losses import SQUARED_HINGE, loss_named
from verified.problem.svm import KernelMatrix, Svm
from verified.propose.request import Request
from verified.propose.runs import descent
from verified.propose.runs.descent import Descent, measured_run
from verified.propose.solver.hessian import SparseFloats

TOLERANCE = fmpq(1, 10**9)


def examples(size):
    return np.random.default_rng(3).normal(size=(size, 3)), np.resize(np.array([1, -1], dtype=np.int8), size)


def svm(size=14, **options):
    features, labels = examples(size)
    return Svm(KernelMatrix(Examples(Rationals(features), labels)), fmpq(5), **options)


def plain_descent(size, loss, orders):
    """Return the objective before each sweep, by the textbook's loop."""
    features, labels = examples(size)
    signed = features * labels[:, None]
    matrix = signed @ signed.T + (0 if loss == "hinge" else np.eye(size) / 10)
    point, values, upper = np.zeros(size), [0.0], 5 if loss == "hinge" else np.inf
    for order in orders:
        for i in order:
            point[i] = min(max(point[i] + (1 - matrix[i] @ point) / matrix[i, i], 0), upper)
        values.append(point @ matrix @ point / 2 - point.sum())
    return np.array(values)


def measured(problem, tolerance=TOLERANCE, start=None, seed=0):
    return measured_run(problem.quadratic, prove(problem, Request()).evidence, tolerance, start, seed)


@pytest.mark.parametrize(
    ("loss", "references"), [("hinge", []), ("squared-hinge", []), ("hinge", [Rationals(np.ones(14))])]
)
def test_gaps_are_those_of_plain_coordinate_descent(loss, references):
    values = plain_descent(14, loss, [range(14)] * 3000)
    expected = values - values[-1]
    proof = prove(svm(loss=loss_named(loss)), Request(references=references))
    runs = Descent(proof.problem.quadratic, proof.evidence.geometry)
    starts = list(runs.usual_starts(proof.claims, proof.evidence).values())
    found, *others = (runs.follow(start, 0.0, most_sweeps=3000) for start in starts)
    assert len(found.gaps) > 50 and found.gaps == pytest.approx(expected[: len(found.gaps)], abs=1e-11)
    assert found.sweeps_to(1e-8) == np.argmax(expected <= 1e-8 * expected[0])
    for each in (found, *others):
        assert each.noise < 1e-15  # it went deep, and then stopped by itself
        assert each.gaps[1:] / each.gaps[:-1] == pytest.approx(1 - each.fractions[:-1], abs=2e-3)
    cut = runs.follow(starts[0], 1e-9, most_sweeps=20)
    assert len(cut.gaps) == 21 and cut.noise is None and cut.sweeps_to(1e-9) is None


@pytest.mark.parametrize("loss", ["hinge", "squared-hinge"])
def test_reshuffled_sweeps_through_the_factor_are_those_of_plain_descent(loss, monkeypatch):
    monkeypatch.setattr(descent, "_WORTH_DROPPING", 1)  # so that both draw orders of all the coordinates
    problem, random = svm(320, loss=loss_named(loss), order="any"), np.random.default_rng(7)
    assert problem.quadratic.hessian.low_rank
    values = plain_descent(320, loss, [random.permutation(320) for _ in range(20)])
    runs = Descent(problem.quadratic, prove(problem, Request()).evidence.geometry)
    gaps = runs.follow(runs.start_at(None), 0.0, seed=7, most_sweeps=20).gaps
    assert gaps - gaps[0] == pytest.approx(values, abs=1e-8)


def test_sparse_rows_give_the_run_of_the_same_matrix_held_dense(monkeypatch):
    monkeypatch.setattr(descent, "_WORTH_DROPPING", 1)  # dropping would make the rest dense
    random = np.random.default_rng(0)
    features = random.normal(size=(40, 60)) * (random.random((40, 60)) < 0.1)
    features[0] = 0
    matrix = KernelMatrix(Examples(Rationals(features), examples(40)[1]))
    problem = Svm(matrix, loss=SQUARED_HINGE, order="shuffled")
    runs = Descent(problem.quadratic, prove(problem, Request()).evidence.geometry)
    dense = runs.follow(runs.start_at(None), 1e-9)
    diagonal = (features**2).sum(axis=1) + 0.5
    factor = csr_array(features * (matrix.examples.labels / np.sqrt(diagonal))[:, None])
    runs.local = replace(runs.local, floats=SparseFloats(factor, 0.5 / diagonal))
    sparse = runs.follow(runs.start_at(None), 1e-9)
    assert len(sparse.gaps) > 5 and sparse.gaps == pytest.approx(dense.gaps, rel=1e-6)
    assert sparse.fractions == pytest.approx(dense.fractions, rel=1e-6)


def test_dropping_coordinates_from_the_factor_changes_nothing(monkeypatch):
    problem = svm(320)
    runs = Descent(problem.quadratic, prove(problem, Request()).evidence.geometry)
    start = runs.start_at(None) * (np.abs(runs.local.slope) < 0.3) / 100
    monkeypatch.setattr(descent, "_SMALL_ENOUGH_TO_FORM", 0)
    dropped = runs.follow(start, 0.0, most_work=20_000).gaps
    monkeypatch.setattr(descent, "_WORTH_DROPPING", 1)
    whole = runs.follow(start, 0.0, most_work=20_000).gaps
    assert 10 < len(whole) < len(dropped) and dropped[: len(whole)] == pytest.approx(whole, rel=1e-9)


@pytest.mark.parametrize(("name", "counts"), [("sonar", (55, 1450)), ("heart_scale", (3, 1079))])
def test_the_usual_effort_reaches_the_tolerance(name, counts):
    run = measured(problems.svm(name))
    assert (run.sweeps_to_halve, run.sweeps_to_tolerance) == counts
    assert run.seed is None and run.cut_short is None and run.share_left <= 1e-9


def test_a_run_says_where_and_why_it_was_cut_short(monkeypatch):
    lost = measured(svm(), fmpq(1, 10**100))
    assert (lost.cut_short, lost.sweeps_to_tolerance) == ("rounding", None) and lost.share_left < 1e-15
    monkeypatch.setattr(descent, "_REPORT_WORK", 0)
    capped = measured(svm())
    assert (capped.cut_short, capped.sweeps_to_tolerance) == ("work", None)
    assert 0 < capped.sweeps < lost.sweeps and 1e-9 < capped.share_left < 1


def test_the_gap_of_examples_set_aside_counts_as_it_does_in_a_proved_count():
    features, labels = examples(60)
    features[8:] = 0
    problem, tolerance = Svm(KernelMatrix(Examples(Rationals(features), labels)), fmpq(5)), fmpq(1, 100)
    count = prove(problem, Request(levels=True, count=True, tolerance=tolerance)).claims.count
    run = measured(problem, tolerance)
    assert run.sweeps_to_halve == 1 and count.at_least == run.sweeps_to_tolerance == count.at_most > 1


def test_the_seed_decides_a_reshuffled_run():
    first, again, other = (measured(svm(order="any"), seed=seed) for seed in (1, 1, 2))
    assert first == again and first.seed == 1 and first.share_left != other.share_left
