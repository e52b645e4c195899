"""The points of `approach` are exactly feasible, and their duality gaps vanish."""

import csv
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import pytest
from flint import fmpq
from scipy import sparse

from tests.support.reference_data import shared_file
from verified.arithmetic.arb_ball import Arb
from verified.arithmetic.numbers import to_rational
from verified.arithmetic.rationals import Rationals
from verified.arithmetic.sparse import SparseRationals
from verified.problem.fits.rows import InterceptGroup, Rows
from verified.problem.gram import FactorGram, Gram, MatrixGram, PolynomialGram, RbfGram, factor_gram
from verified.problem.losses import HINGE, SQUARED_HINGE, Loss
from verified.propose.optimum.dual_point import approach
from verified.propose.solver import kernel, minimize

ARB = Arb(400)
LOSSES = pytest.mark.parametrize("loss", [HINGE, SQUARED_HINGE], ids=lambda loss: loss.name)
FORMS = ["bias", "no intercept", "intercept", "regression", "one class", "nu", "nu regression"]


@dataclass(frozen=True)
class Dual:
    gram: Gram
    bias: fmpq
    rows: Rows
    loss: Loss

    def points(self, *starts):
        return approach(self.gram, self.bias, self.rows, self.loss, *starts)

    def gap(self, found):
        """Return the duality gap, having checked in exact arithmetic that the point is feasible."""
        rows = self.rows
        point = found.point.exact()
        assert all(point >= 0)
        assert all((point <= rows.costs.exact()) | (rows.costs.nonzero() & (not self.loss.capped)))
        signed = np.where(rows.signs > 0, point, -point)
        assert [signed[group.members].sum() for group in rows.groups] == [each.total for each in rows.groups]
        kernel = self.gram.take(rows.examples)
        scores = kernel.times(ARB, np.arange(len(rows)), Rationals.of_fractions(signed))
        scores += self.bias**2 * signed.sum()
        if rows.groups:
            scores += Rationals.of(found.intercepts)[rows.group_numbers]
        return float(self.loss.gap(scores * rows.signs - rows.targets, found.point, rows.costs).sum().upper())

    def assert_solved(self, *starts):
        assert any(self.gap(found) < 1e-18 for found in self.points(*starts))


def gram_of(points, name="linear"):
    if sparse.issparse(points):
        entries = points.tocoo()
        table = SparseRationals.of_entries(entries.row, entries.col, Rationals(entries.data), points.shape)
    else:
        table = Rationals.of(points)
    ones = np.ones(len(table))
    if name == "linear":
        return factor_gram(table, ones)
    gamma = to_rational(float(1 / table.dense().nearest.var() / table.shape[1]))
    if name == "rbf":
        return RbfGram(table, ones, fmpq(0), gamma)
    if name == "polynomial":
        return PolynomialGram(table, ones, fmpq(0), gamma, fmpq(1), 3)
    return MatrixGram(Rationals.of(np.round(points * 8) @ np.round(points * 8).T / 64))


def dual(gram, values, form="intercept", loss=HINGE, costs=1.0):
    """State one of the SVMs. `values` are a regression's targets, and their signs are the labels."""
    examples = np.arange(len(values))
    signs = np.where(values > 0, 1.0, -1.0)
    targets = np.full(len(values), 0.0 if form in ("one class", "nu") else 1.0)
    costs = Rationals.of(costs if np.ndim(costs) else [costs] * len(values)).plain()
    if form == "one class":
        signs = np.ones(len(values))
    if "regression" in form:
        signs = np.repeat([1.0, -1.0], len(values))
        targets = np.append(values, -values) - (0.1 if form == "regression" else 0.0)
        examples = np.tile(examples, 2)
        costs = costs[examples]
    sides = [np.flatnonzero(signs > 0), np.flatnonzero(signs < 0)]
    groups = ()
    if form in ("intercept", "regression", "one class"):
        total = costs.exact().sum() / 3 if form == "one class" else fmpq(0)
        groups = (InterceptGroup(np.arange(len(signs)), total),)
    elif form.startswith("nu"):
        total = min(costs.exact()[side].sum() for side in sides) * fmpq(7, 10)
        groups = (InterceptGroup(sides[0], total), InterceptGroup(sides[1], -total))
    bias = fmpq(1 if form == "bias" else 0)
    return Dual(gram, bias, Rows(examples, signs, Rationals(targets), costs, groups), loss)


def noisy(size, width, seed=0):
    random = np.random.default_rng(seed)
    points = random.standard_normal((size, width))
    return points, points[:, 0] + 0.7 * random.standard_normal(size)


@LOSSES
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", ["linear", "rbf", "polynomial", "matrix"])
def test_every_svm_is_solved_in_floats_and_then_refined(name, form, loss):
    points, values = noisy(40, 5)
    costs = np.random.default_rng(1).choice([0, 0.3, 1, 2], 40)
    problem = dual(gram_of(points, name), values, form, loss, costs)
    gaps = [problem.gap(found) for found in islice(problem.points(), 2)]
    assert gaps[0] < 1e-9
    assert gaps[-1] <= max(1e-10 * gaps[0], 1e-26)


@LOSSES
@pytest.mark.parametrize("form", ["bias", "intercept"])
@pytest.mark.parametrize("cost", [1e-4, 1.0, 1e6])
@pytest.mark.parametrize("size", [60, 1700])
def test_columns_of_any_size_and_offset(size, cost, form, loss):
    points, values = noisy(size, 5)
    points = points * [1e5, 1e-6, 1e10, 1, 1] + [0, 0, 3e10, 1e6, 0]
    dual(gram_of(points), values, form, loss, cost).assert_solved()


def test_the_first_weights_are_accurate_in_every_column():
    points, values = noisy(500, 4)
    problem = dual(gram_of(points * [1e10, 1, 1e-6, 1e3]), values, "bias", SQUARED_HINGE)
    first, second, third = islice(problem.points(), 3)
    assert first.point.fractions is None
    assert first.weights.fractions is None
    assert np.allclose(first.weights.nearest, third.weights.nearest, rtol=1e-11, atol=0)
    assert np.all(np.abs((second.weights - third.weights).nearest) < 1e-22 * np.abs(third.weights.nearest))


@pytest.mark.parametrize("name", ["rbf", "polynomial"])
def test_a_kernel_that_is_singular_to_floats(name):
    points, values = noisy(80, 3)
    dual(gram_of(points * [1, 1e6, 1e2], name), values, costs=100.0).assert_solved()


def test_hundreds_of_examples_exactly_on_the_margin():
    random = np.random.default_rng(3)
    flag = random.integers(0, 2, 900)
    points = np.column_stack([random.standard_normal((900, 3)), np.eye(2)[flag]])
    values = np.where(flag, 0.75, 0.2) - random.random(900)
    dual(gram_of(points), values).assert_solved()


@pytest.mark.parametrize("cost", [1.0, 0.1, fmpq(1, 3)])
def test_copies_are_merged_and_leave_few_rows_free(monkeypatch, cost):
    points, values = noisy(50, 3)
    points = np.vstack([points, np.zeros((2000, 3))])
    values = np.append(values, np.where(np.arange(2000) % 200, -1.0, 1.0))
    problem = dual(gram_of(points), values, costs=cost)
    sizes = []
    path = minimize.interior_path
    monkeypatch.setattr(minimize, "interior_path", lambda *given: sizes.append(len(given[0])) or path(*given))
    found = next(problem.points())
    assert problem.gap(found) < 1e-9
    assert max(sizes, default=0) <= 52
    assert np.count_nonzero(found.point.nonzero() & (found.point.compare(problem.rows.costs) < 0)) <= 5
    problem.assert_solved()


@pytest.mark.parametrize("cost", [0.01, fmpq(1, 100)])
def test_an_intercept_that_is_not_unique(cost):
    points, _ = noisy(30, 2)
    problem = dual(gram_of(points, "rbf"), np.tile([1.0, -1.0], 15), costs=cost)
    assert problem.gap(next(problem.points())) == 0


def test_class_weights_that_balance_only_to_rounding():
    points, _ = noisy(40, 2)
    values = np.where(np.arange(40) < 11, 1.0, -1.0)
    dual(gram_of(points, "rbf"), values, costs=np.where(values > 0, 0.02 / 11, 0.02 / 29)).assert_solved()


def test_features_that_are_not_floats():
    points, values = noisy(60, 3)
    decimals = [[fmpq(int(10 * entry), 10) for entry in row] for row in points]
    dual(gram_of(decimals), values).assert_solved()


@LOSSES
@pytest.mark.parametrize("form", ["bias", "intercept"])
@pytest.mark.parametrize("shape", ["dense", "sparse"])
def test_wide_tables_with_a_dominant_column(shape, form, loss):
    random = np.random.default_rng(0)
    if shape == "dense":
        points = random.standard_normal((30, 1100))
        points[:, 0] *= 1e9
    else:
        words = sparse.csr_array(random.random((1100, 1500)) * (random.random((1100, 1500)) < 0.005))
        points = sparse.hstack([words, 1e9 * random.random((1100, 1))])
    dual(gram_of(points), random.standard_normal(points.shape[0]), form, loss).assert_solved()


@pytest.mark.parametrize("name", ["linear", "rbf"])
@pytest.mark.parametrize("guess", [0.0, 0.5, -3.0, 1e300, np.nan])
@LOSSES
def test_a_useless_start_costs_only_time(name, guess, loss):
    points, values = noisy(50, 3)
    problem = dual(gram_of(points, name), values, loss=loss)
    assert problem.gap(next(problem.points(np.full(50, guess), np.full(3, guess)))) < 1e-9
    assert problem.gap(next(problem.points(np.full(7, guess), np.full(7, guess)))) < 1e-9


@pytest.mark.parametrize("form", ["bias", "intercept", "nu"])
def test_a_large_kernel_is_never_held_whole(monkeypatch, form):
    points, values = noisy(450, 6)
    problem = dual(gram_of(points, "rbf"), values, form)
    whole = next(problem.points())
    sizes = []
    block = kernel.KernelFloats.block
    monkeypatch.setattr(minimize, "_LARGEST_KERNEL", 200)
    monkeypatch.setattr(
        kernel.KernelFloats, "block", lambda self, rows: sizes.append(len(rows)) or block(self, rows)
    )
    assert np.allclose(next(problem.points()).point.nearest, whole.point.nearest, atol=1e-8)
    assert max(sizes) <= 200


def test_a_near_start_needs_no_interior_path(monkeypatch):
    points, values = noisy(600, 6)
    problem = dual(gram_of(points, "rbf"), values)
    best = next(problem.points()).point.nearest
    start = next(dual(gram_of(points + 1e-3 * noisy(600, 6, seed=1)[0], "rbf"), values).points())
    monkeypatch.delattr(minimize, "interior_path")
    assert np.allclose(next(problem.points(start.point.nearest)).point.nearest, best, atol=1e-9)


@LOSSES
@pytest.mark.parametrize("form", ["bias", "no intercept", "intercept", "nu"])
@pytest.mark.parametrize("name", ["linear", "rbf", "polynomial"])
@pytest.mark.parametrize(
    ("size", "cost"), [(0.0, 1.0), (1.0, 0.0), (1e200, 1.0), (1e-200, 1.0), (1.0, 1e300), (1.0, 1e-320)]
)
def test_extreme_input_still_gets_feasible_points(size, cost, name, form, loss):
    points, values = noisy(8, 2)
    gram = replace(gram_of(points, name), features=Rationals(points * size))
    problem = dual(gram, values, form, loss, cost)
    for found in problem.points():
        problem.gap(found)
        assert (found.weights is not None) == isinstance(gram, FactorGram)


@LOSSES
@pytest.mark.parametrize("name", ["raisin.csv", "oil-spill.csv"])
def test_raw_tables(name, loss):
    with shared_file(f"data/{name}").open(newline="") as file:
        cells = np.array([row for row in csv.reader(file) if row][1:])
    values = np.where(cells[:, -1] == cells[0, -1], 1.0, -1.0)
    dual(gram_of(cells[:, :-1].astype(float)), values, "bias", loss).assert_solved()
