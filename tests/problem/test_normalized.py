"""The dense and the factored enclosure of H, and of the products with its triangles."""

from fractions import Fraction

import numpy as np
import pytest

from tests.support.enclosures import assert_encloses
from tests.support.rational import fractions, root
from tests.support.strategies import ARITHMETICS, for_seeds
from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.rationals import Rationals
from verified.problem.factored import FactoredHessian
from verified.problem.gram import FactorGram
from verified.problem.hessian import Hessian
from verified.problem.normalized import EntrywiseHessian


def check_structures(seed, size, width, arithmetics):
    random = np.random.default_rng(seed)
    features, signs = random.integers(-4, 5, (size, width)), random.choice((-1, 1), size)
    ridge = np.where(features.any(axis=1), random.choice((0, 0, 3), size), 1)
    Q = (features @ features.T * np.outer(signs, signs) + np.diag(ridge)).astype(object)
    scale, weights = fractions([root(Fraction(own)) for own in Q.diagonal()]), random.integers(-9, 10, size)
    below, inverse = np.tril(Q, -1), 1 / fractions(Q.diagonal())
    common = np.lcm.reduce(Q.diagonal())
    products = {
        "times": Q,
        "lower_times": below,
        "upper_times": below.T,
        "coupling_times": abs(below + below.T),
    }
    squares = {"squares_below": (below * below).T, "squares_above": below * below}
    rows, columns = random.integers(0, size, 3), random.integers(0, size, 4)
    block = Q[np.ix_(rows, columns)] / np.outer(scale[rows], scale[columns])
    block[rows[:, None] == columns] = 1

    for arithmetic in arithmetics:
        within = 1e-9 if arithmetic is FLOAT64 else None
        for structure in (EntrywiseHessian, FactoredHessian):
            gram = FactorGram(Rationals.of(features), signs.astype(float))
            hessian = structure(gram, Rationals.of(ridge), arithmetic)
            assert_encloses(hessian.block(rows, columns), block, within=within)
            assert_encloses(hessian.scale, scale, within=within)
            operand = hessian.scale * weights.astype(float)
            for name, matrix in products.items():
                assert_encloses(getattr(hessian, name)(operand), matrix @ weights / scale, within=within)
            for name, matrix in squares.items():
                exact = matrix @ (common // Q.diagonal()) * inverse / common
                assert_encloses(getattr(hessian, name), exact, within=within)
            assert_encloses(hessian.block(rows, columns), block, within=within)  # now from the stored matrix
    return True


@for_seeds(fixed=5)
def test_both_structures_enclose_the_exact_products(random):
    return check_structures(random.number, random.randint(1, 6), random.randint(1, 3), ARITHMETICS)


def test_several_blocks_and_slices(monkeypatch):
    monkeypatch.setattr("verified.problem.factored.TILE", 16)
    check_structures(0, 290, 3, [FLOAT64])


@pytest.mark.parametrize(
    ("size", "width", "structure"),
    [(300, 2, EntrywiseHessian), (301, 2, FactoredHessian), (301, 80, EntrywiseHessian)],
)
def test_the_factor_is_used_where_it_is_cheaper(size, width, structure):
    hessian = Hessian(FactorGram(Rationals(np.ones((size, width))), np.ones(size)), Rationals(np.zeros(size)))
    assert type(hessian.normalized(FLOAT64)) is structure
