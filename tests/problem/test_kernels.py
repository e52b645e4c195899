"""Each kernel's enclosure holds the matrix that its definition gives."""

from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from flint import arb, ctx, fmpq

from exact.elimination import dot
from tests.support.drawn import rbf_entry
from tests.support.enclosures import assert_encloses
from tests.support.rational import fractions, rational
from tests.support.strategies import ARITHMETICS, for_seeds
from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.rationals import Rationals, entries_of
from verified.arithmetic.sparse import SparseRationals
from verified.errors import InputError
from verified.problem.examples import Examples
from verified.problem.gram import FactorGram, RbfGram
from verified.problem.svm import Kernel, KernelMatrix

HAIR = Fraction(1, 10**30)


def some_rows(random):
    """Return rows among which are a zero, a copy, and a copy but for a hair."""
    offset = random.choice((0, 0, 100))
    rows = [[Fraction(random.randint(-20, 20), 10) + offset for _ in range(3)] for _ in range(2)]
    return fractions([*rows, [0, 0, 0], rows[0], [rows[0][0] + HAIR, *rows[0][1:]]])


def check_kernel(random, features, kernel, values):
    labels, bias = np.array([random.choice((-1, 1)) for _ in values]), random.choice((0, Fraction(1, 3)))
    Q = (fractions(values) + bias**2) * np.outer(labels, labels).astype(object)
    hessian = KernelMatrix(
        Examples(Rationals.of(features), labels.astype(np.int8)), kernel, rational(bias)
    ).hessian
    rows, everything = np.array([4, 0, 2]), np.arange(len(Q))
    weights = fractions([Fraction(random.randint(-3, 3), 7) for _ in Q])
    for arithmetic in ARITHMETICS:
        within = 1e-8 * max(1, abs(Q).max()) if arithmetic is FLOAT64 else None
        assert_encloses(hessian.gram.block(arithmetic, rows, everything), Q[rows], within=within)
        assert_encloses(hessian.gram.diagonal(arithmetic), Q.diagonal(), within=within)
        assert_encloses(hessian.times(arithmetic, rows, Rationals.of(weights)), Q[rows] @ weights)
    assert hessian.zero_rows().tolist() == (Q.diagonal() == 0).tolist()
    for first, second in combinations(everything, 2):
        assert hessian.same_row(first, second) == np.array_equal(Q[first], Q[second])
    if hessian.gram.rational:
        assert np.array_equal(fractions(entries_of(hessian.exact_block(rows, everything))), Q[rows])
        product = hessian.exact_times(Rationals.of(weights)[:, None].matrix())
        assert np.array_equal(fractions(entries_of(product))[:, 0], Q @ weights)
    return True


@for_seeds(fixed=10)
def test_the_linear_kernel(random):
    rows = some_rows(random)
    return check_kernel(random, rows, Kernel(), rows @ rows.T)


@for_seeds(fixed=10)
def test_the_rbf_kernel_against_mpmath(random):
    rows, gamma = some_rows(random), Fraction(random.randint(1, 30), 10 ** random.randint(2, 5))
    values = [[rbf_entry(gamma, u, v) for v in rows] for u in rows]
    return check_kernel(random, rows, Kernel("rbf", rational(gamma)), values)


@for_seeds(fixed=10)
def test_the_polynomial_kernel(random):
    rows, gamma, degree = some_rows(random), Fraction(random.randint(1, 9), 7), random.randint(1, 5)
    constant = random.choice((0, Fraction(1, 10)))
    values = [[(gamma * dot(u, v) + constant) ** degree for v in rows] for u in rows]
    return check_kernel(
        random, rows, Kernel("polynomial", rational(gamma), degree, rational(constant)), values
    )


@for_seeds(fixed=10)
def test_a_precomputed_kernel(random):
    rows, ridge = some_rows(random), random.choice((0, Fraction(1, 10)))
    kernel = Kernel("precomputed", ridge=rational(ridge))
    return check_kernel(random, rows @ rows.T, kernel, rows @ rows.T + ridge * np.eye(5, dtype=int))


@pytest.mark.parametrize(
    "parameters",
    [
        ("rbf", fmpq(0)),
        ("rbf", fmpq(-1)),
        ("polynomial", fmpq(1), 2, fmpq(-1, 10**30)),
        ("polynomial", fmpq(1), 0, fmpq(1)),
        ("precomputed", None, None, None, fmpq(-1)),
    ],
)
def test_parameters_outside_the_semidefinite_range_are_refused(parameters):
    with pytest.raises(InputError):
        Kernel(*parameters)


@pytest.mark.parametrize("arithmetic", ARITHMETICS[:2], ids=lambda each: each.name)
def test_rows_are_summed_first_only_if_their_coefficients_are_equal(arithmetic):
    random = np.random.default_rng(0)
    features, signs = random.standard_normal((600, 2)), random.choice((-1, 1), 600)
    third = Fraction(1, 3)
    vector = random.choice(np.array([third, third, third, -third, third + Fraction(1, 10**20), 0, 2]), 600)
    image = FactorGram(Rationals(features), signs.astype(float)).image(arithmetic, Rationals.of(vector))
    assert_encloses(image, fractions(features).T @ (vector * signs), within=1e-11)


@pytest.mark.parametrize("store", [Rationals.dense, SparseRationals.of])
def test_the_rbf_kernel_is_narrow_far_from_the_origin(store):
    steps = [0, 0, Fraction(1, 3), 2, 20, 34, 10**3, 10**9]
    rows = fractions([*([10**10 + step, 0, 1] for step in steps), [0, 0, 0], [12, 0, 0]])
    gamma = Fraction(1, 3)
    gram = RbfGram(store(Rationals.of(rows)), np.ones(len(rows)), fmpq(0), rational(gamma))
    everything = np.arange(len(rows))
    block = gram.block(FLOAT64, everything[::-1], everything)
    with ctx.workprec(200):
        values = [[arb(rational(-gamma * dot(u - v, u - v))).exp() for v in rows] for u in rows[::-1]]
    for low, value, high in zip(block.lower().flat, np.ravel(values), block.upper().flat, strict=True):
        assert low < value < high and high - low < 1e-4
