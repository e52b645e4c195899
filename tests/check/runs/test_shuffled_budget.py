"""Budgets for shuffled sweeps, against random descents that do no more than the rates promise."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from flint import fmpq

import verified
from tests.support.rational import point
from tests.support.strategies import FAST_LADDER, for_seeds
from verified.check.checker import Checker
from verified.check.claims import BudgetClaim, Claims
from verified.check.conclusions import conclude
from verified.check.evidence import Evidence, EvidenceError, Geometry
from verified.check.judge import compare
from verified.check.rates.levels import LevelRate
from verified.check.runs.budget import shuffled_sweeps
from verified.problem.box import BoxProblem

ZERO, ONE, TOP = fmpq(0), fmpq(1), 40


def some_rates(random):
    cuts = [ZERO, *map(fmpq, sorted(random.sample(range(2, TOP), random.randint(0, 4)))), None]
    return [LevelRate(low, high, fmpq(1, random.choice((2, 5, 30)))) for low, high in pairwise(cuts)]


def decrease_at(rates, gap):
    return max(float(rate.decrease) for rate in rates if rate.low <= gap <= (rate.high or gap))


def slowest_descent(rates, sweeps):
    """Return the largest expected count from TOP to 1, and the largest chance of needing over `sweeps`.

    The gaps are whole numbers. Each sweep stays or jumps down, as rarely as its level's rate allows.
    """
    gaps = np.arange(TOP + 1)
    drops = gaps[:, None] - gaps
    owed = np.array([decrease_at(rates, gap) * gap for gap in gaps.tolist()])[:, None]
    allowed = (drops >= owed) & (drops > 0)
    chance = np.where(allowed, owed / np.maximum(drops, 1), 1.0)
    mean, late = np.zeros(TOP + 1), (gaps > 1).astype(float)
    for gap in gaps[2:]:
        mean[gap] = (1 / chance[gap] + mean)[allowed[gap]].max()
    for _ in range(sweeps):
        late = np.where(allowed, chance * late + (1 - chance) * late[:, None], 0.0).max(axis=1) * (gaps > 1)
    return mean[TOP], late[TOP]


@for_seeds(fixed=12)
def test_both_counts_cover_the_slowest_random_descent(random):
    rates = some_rates(random)
    mean, likely = shuffled_sweeps(rates, fmpq(TOP), ONE)
    slowest, late = slowest_descent(rates, likely)
    assert slowest <= mean and late <= 0.01

    # The potential by quadrature, and the 99% count from it.
    gaps = np.geomspace(1, TOP, 401)
    costs = np.array([1 / decrease_at(rates, fmpq(round(gap * 10**6), 10**6)) for gap in gaps])
    slope = np.maximum.accumulate((costs / gaps)[::-1])[::-1]
    potential = np.trapezoid(slope, gaps) + slope[0]
    assert mean == pytest.approx(potential + 1.5, rel=0.02, abs=0.7)
    assert likely == pytest.approx((potential**0.5 + (costs.max() * math.log(100)) ** 0.5) ** 2, 0.02, 1.1)
    return slowest > mean / 2


@pytest.mark.parametrize(
    "rates",
    [[LevelRate(fmpq(2), None, ONE / 2)], [LevelRate(ZERO, fmpq(2), ZERO), LevelRate(fmpq(2), None, ONE)]],
)
def test_a_gap_without_a_rate_leaves_no_budget(rates):
    assert shuffled_sweeps(rates, fmpq(9), ONE) is None and shuffled_sweeps(rates, fmpq(9), fmpq(2))


def conclusions(order):
    geometry = Geometry(point([1]), exact_basis=())
    checker = Checker(BoxProblem.of(Q=[[2]], a=2, upper=4, order=order).quadratic, geometry, FAST_LADDER)
    return replace(conclude(checker, Evidence(geometry)), bounds={"spectral": fmpq(1, 100)})


def statuses(found, sweeps, sweeps_99):
    claims = Claims(None, ONE, (None, None), budget=BudgetClaim(fmpq(1, 1000), sweeps, None, sweeps_99))
    return [each.status for each in compare(claims, found) if each.claim.startswith("budget")]


def test_each_count_passes_at_what_the_rate_gives_and_not_below():
    found = conclusions("shuffled")
    mean = math.ceil(100 * (1 + math.log(1000))) + 1
    likely = math.ceil(math.log(1e-5) / math.log(0.99))
    assert statuses(found, mean, likely) == ["proved", "proved"]
    assert statuses(found, mean - 1, likely - 1) == ["undecided", "undecided"]
    by_levels = replace(found, bounds={}, rates=[LevelRate(ZERO, None, fmpq(1, 100))])
    assert statuses(by_levels, mean, likely) == ["proved", "undecided"]
    assert statuses(by_levels, mean - 1, 4 * mean) == ["undecided", "proved"]
    with pytest.raises(EvidenceError, match="only shuffled"):
        statuses(conclusions("any"), mean, likely)


@pytest.mark.parametrize("loss", ["hinge", "squared_hinge"])
def test_a_real_linear_svc_stays_within_its_99_percent_count(loss):
    svm, datasets = pytest.importorskip("sklearn.svm"), pytest.importorskip("sklearn.datasets")
    X, y = datasets.load_iris(return_X_y=True)
    X, signs = (X[50:] - X.mean(axis=0)) / X.std(axis=0), np.where(y[50:] == 2, 1, -1)
    certificate = verified.svm(X, signs, loss=loss, order="shuffled").certify(tolerance="1e-12")
    allowed, optimum = certificate.budget.sweeps_99, -float(certificate.optimum[0])
    for seed in range(5):
        fit = svm.LinearSVC(loss=loss, dual=True, fit_intercept=False, tol=1e-9, max_iter=allowed)
        w = fit.set_params(random_state=seed).fit(X, signs).coef_[0]
        losses = np.maximum(1 - signs * (X @ w), 0) ** (1 if loss == "hinge" else 2)
        assert fit.n_iter_ < allowed < 1000 * fit.n_iter_
        assert w @ w / 2 + losses.sum() == pytest.approx(optimum, rel=1e-6)
