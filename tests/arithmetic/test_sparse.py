"""Sparse exact matrices against the same numbers in a full table of fractions."""

from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq

from tests.support.enclosures import assert_encloses, ball
from tests.support.strategies import ARITHMETICS, for_seeds
from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.rationals import Rationals
from verified.arithmetic.sparse import SparseRationals, stacked
from verified.errors import InputError

ORDINARY = [Fraction(1, 3), Fraction(-7, 10), Fraction(5), Fraction(2**53 + 1), Fraction(-1, 7 * 10**9)]
EXTREME = [
    Fraction(1, 10**330),
    Fraction(-3, 2**1075),
    Fraction(10**150, 3),
    Fraction(1, 3 * 10**160),
    10**320,
]


def drawn_table(random, rows, width, values=ORDINARY):
    share = random.choice((0.1, 0.5, 1))
    entries = [random.choice(values) if random.random() < share else 0 for _ in range(rows * width)]
    return np.array(list(map(Fraction, entries)), dtype=object).reshape(rows, width)


def sparse(table):
    return SparseRationals.of(Rationals.of(table))


def same(exact, table):
    exact = exact if isinstance(exact, np.ndarray) else exact.dense().exact()
    return exact.shape == table.shape and list(map(str, exact.flat)) == list(map(str, table.flat))


@for_seeds(fixed=15)
def test_selections_and_exact_products_match_the_full_table(random):
    rows, width = random.randint(1, 6), random.randint(1, 9)
    table, other = (drawn_table(random, count, width, ORDINARY + EXTREME) for count in (rows, 3))
    matrix, chosen = sparse(table), np.array(random.choices(range(rows), k=random.randint(0, 7)), dtype=int)
    columns = np.array(sorted(random.sample(range(width), random.randint(0, width))), dtype=int)
    assert same(matrix, table) and same(matrix.transposed, table.T) and same(matrix[1:], table[1:])
    assert same(matrix[chosen], table[chosen]) and same(matrix.on_columns(columns), table[:, columns])
    assert same(matrix.with_column(fmpq(1, 3)), np.column_stack([table, [Fraction(1, 3)] * rows]))
    assert same(stacked([matrix, Rationals.of(other)]), np.vstack([table, other]))
    assert list(matrix.used_rows()) == list((table != 0).any(axis=1))
    assert list(matrix.used_columns()) == list(np.flatnonzero((table != 0).any(axis=0)))
    assert same(matrix.exact_times(Rationals.of(other[0]).exact()), table @ other[0])
    assert same(matrix.exact_inner_products(sparse(other)), table @ other.T)
    return True


@for_seeds(fixed=25)
def test_enclosures_hold_the_exact_products(random):
    width, values = (
        random.randint(1, 20),
        random.choice((ORDINARY, ORDINARY[:3], EXTREME, ORDINARY + EXTREME)),
    )
    table, other = (drawn_table(random, random.randint(1, 5), width, values) for _ in range(2))
    centre = np.array([random.randint(-9, 9) for _ in range(width)])
    corners = [table @ (centre + Fraction(1, 4) * np.sign(row) * way) for row in table for way in (1, -1)]
    for arithmetic in ARITHMETICS:
        within = 1e-10 if arithmetic is FLOAT64 and len(values) == 3 else None
        assert_encloses(
            sparse(table).inner_products(arithmetic, sparse(other)), table @ other.T, within=within
        )
        assert_encloses(sparse(table).squares(arithmetic), (table * table).sum(axis=1), within=within)
        assert_encloses(sparse(table).times(ball(arithmetic, centre, 0.25)), *corners)
        product = sparse(table).times_matrix(ball(arithmetic, np.column_stack([centre, -centre]), 0.25))
        assert_encloses(product[:, 0], *corners)
        assert_encloses(-product[:, 1], *corners)
    return True


@pytest.mark.parametrize("length", [400, 10_000])
def test_a_long_row_times_a_matrix_whose_every_addition_rounds_down(length):
    row = np.array([[Fraction(1)] + [Fraction(1, 2**54)] * length], dtype=object)
    product = sparse(row).times_matrix(FLOAT64.enclose(np.ones((length + 1, 3))))
    assert_encloses(product, np.full((1, 3), row.sum()), within=1e-12)


def test_a_long_inner_product_whose_every_addition_rounds_down():
    row = np.array([[Fraction(1)] + [Fraction(1, 2**27)] * 400], dtype=object)
    assert_encloses(sparse(row).inner_products(FLOAT64, sparse(row)), row @ row.T, within=1e-12)


def test_entries_come_in_any_order_and_zeros_are_dropped():
    matrix = SparseRationals.of_entries([1, 0, 1, 0], [2, 1, 0, 0], Rationals.of([5, 0, 4, 3]), (3, 3))
    assert matrix.stored == 3 and same(matrix, np.array([[3, 0, 0], [4, 0, 5], [0, 0, 0]]))


@pytest.mark.parametrize(
    ("rows", "columns", "cause"),
    [
        ([0, 0], [1, 1], "two entries"),
        ([0, 2], [1, 1], "outside"),
        ([0, 1], [1, 2], "outside"),
        ([0, 1], [-1, 0], "outside"),
        ([0], [1, 0], "needs one row"),
    ],
)
def test_malformed_entries_are_refused(rows, columns, cause):
    with pytest.raises(InputError, match=cause):
        SparseRationals.of_entries(rows, columns, Rationals.of([1, 0]), (2, 2))
