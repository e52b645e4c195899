"""Sparse features state the same problem as the full table, and are enclosed without a p × p matrix."""

import hashlib
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from flint import fmpq, fmpq_mat
from scipy.sparse import csr_array

import verified
from tests.arithmetic.test_sparse import EXTREME, ORDINARY, drawn_table, same, sparse
from tests.support.enclosures import assert_encloses, ends
from tests.support.rational import fractions, root
from tests.support.strategies import ARITHMETICS, for_seeds
from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.rationals import Rationals
from verified.arithmetic.sparse import SparseRationals
from verified.errors import InputError
from verified.problem.examples import Examples
from verified.problem.gram import PolynomialGram, RbfGram, factor_gram
from verified.problem.hessian import Hessian
from verified.problem.normalized import EntrywiseHessian
from verified.problem.sparse import SparseHessian
from verified.progress import listening
from verified.propose.solver.median import median_gamma


def wide_data(size):
    random, rows = np.random.default_rng(0), np.repeat(np.arange(size), 5)
    entries = random.random(len(rows)), (rows, random.integers(0, 3000, len(rows)))
    return csr_array(entries), np.arange(size) % 2


def drawn_signs(random, size):
    return np.array(random.choices((-1, 1), k=size))


@for_seeds(fixed=10)
def test_rational_kernels_match_their_definitions(random):
    size = random.randint(2, 5)
    table, signs = drawn_table(random, size, random.randint(1, 6), ORDINARY[:3]), drawn_signs(random, size)
    inner, flips, vector = table @ table.T, np.outer(signs, signs), drawn_table(random, 1, size)[0]
    rows, everything = np.array(random.choices(range(size), k=3)), np.arange(size)
    linear = factor_gram(sparse(table), signs.astype(float))
    cubic = PolynomialGram(sparse(table), signs.astype(float), fmpq(1, 4), fmpq(1, 3), fmpq(2), 3)
    for gram, exact in ((linear, inner * flips), (cubic, ((inner / 3 + 2) ** 3 + Fraction(1, 4)) * flips)):
        assert gram.exact_block(rows, everything) == Rationals.of(exact[rows]).matrix()
        product = gram.exact_times(Rationals.of(vector[:, None]).matrix())
        assert product == fmpq_mat(size, 1, list(Rationals.of(exact @ vector).exact()))
        assert list(gram.zero_rows()) == list(exact.diagonal() == 0)
        for arithmetic in ARITHMETICS:
            assert_encloses(gram.take(rows).diagonal(arithmetic), exact.diagonal()[rows])
            assert_encloses(gram.block(arithmetic, rows, everything), exact[rows])
            assert_encloses(gram.times(arithmetic, rows, Rationals.of(vector)), exact[rows] @ vector)
            assert_encloses(linear.image(arithmetic, Rationals.of(vector)), table.T @ (vector * signs))
    return True


@for_seeds(fixed=5)
def test_the_rbf_kernel_holds_that_of_the_full_table(random):
    table, signs = drawn_table(random, 4, 5, ORDINARY[:3])[[0, 1, 2, 3, 0]], np.array([1.0, -1, 1, -1, 1])
    thin, full = (RbfGram(x, signs, fmpq(1), fmpq(1, 9)) for x in (sparse(table), Rationals.of(table)))
    everything = np.arange(5)
    precise = ends(full.block(ARITHMETICS[1], everything, everything))
    assert_encloses(thin.block(FLOAT64, everything, everything), *precise, within=1e-11)
    assert [thin.same_row(0, other) for other in range(5)] == [full.same_row(0, other) for other in range(5)]
    return True


@for_seeds(fixed=20)
def test_the_hessian_is_enclosed_without_its_matrix(random):
    size, signed = random.randint(1, 6), random.random() < 0.5
    table = drawn_table(random, size, random.randint(1, 5), [1, 2, 5, -3 if signed else 3])
    signs, ridge = drawn_signs(random, size), np.array(random.choices((1, 4), k=size))
    Q = table @ table.T * np.outer(signs, signs) + np.diag(ridge)
    off, scale = Q - np.diag(Q.diagonal()), fractions([root(own) for own in Q.diagonal()])
    weights = np.array([random.randint(-9, 9) for _ in range(size)])
    for arithmetic in ARITHMETICS:
        within = 1e-9 if arithmetic is FLOAT64 else None
        gram = factor_gram(sparse(table), signs.astype(float))
        hessian = Hessian(gram, Rationals.of(ridge)).normalized(arithmetic)
        assert isinstance(hessian, SparseHessian)
        for each in (weights, abs(weights)):
            operand = hessian.scale * each.astype(float)
            assert_encloses(hessian.times(operand), Q @ each / scale, within=within)
            coupled = hessian.coupling_times(operand)
            assert_encloses(coupled, abs(off) @ each / scale, within=None if signed else within)
        squares = (off * off) @ (1 / Q.diagonal()) / Q.diagonal()
        assert np.all(squares <= hessian.row_squares) and np.all(hessian.row_squares <= size)
        assert hessian._matrix is None
    return True


@for_seeds(fixed=15)
def test_both_forms_have_the_specified_digest_and_scaling(random):
    size = random.randint(1, 5)
    table, signs = (
        drawn_table(random, size, random.randint(1, 6), ORDINARY + EXTREME),
        drawn_signs(random, size),
    )
    lines = "".join(
        " ".join(map(str, [y * signs[0], *row])) + "\n" for y, row in zip(signs, table, strict=True)
    )
    low, high = table.min(axis=0), table.max(axis=0)
    varied = low != high
    scaled = 2 * (table - low)[:, varied] / (high - low)[varied] - 1
    for features in (sparse(table), Rationals.of(table)):
        examples = Examples(features, signs.astype(np.int8))
        assert examples.digest == hashlib.sha256(lines.encode()).hexdigest()
        assert same(examples.scaled.features, scaled)
        stretched = examples.stretched.features.dense().exact()
        assert same(stretched - stretched[0], scaled - scaled[0])
    return True


@pytest.mark.parametrize(
    ("shape", "step", "form"),
    [((1001, 1000), 10, SparseRationals), ((1001, 1000), 9, Rationals), ((1000, 1000), 10, Rationals)],
)
def test_the_content_alone_decides_the_form(shape, step, form):
    table = Rationals((np.add.outer(*map(np.arange, shape)) % step == 0).astype(float))
    for features in (table, SparseRationals.of(table)):
        assert type(Examples(features, np.ones(shape[0], dtype=np.int8)).compact.features) is form


def test_the_median_distance_is_that_of_the_full_table_despite_duplicates():
    random = np.random.default_rng(0)
    points = random.random((30, 40)) * (random.random((30, 40)) < 0.3)
    table = Rationals(points[random.integers(0, 12, 30)])
    assert median_gamma(SparseRationals.of(table)) == median_gamma(table)


@pytest.mark.parametrize(
    "options",
    [{"kernel": "rbf"}, {}, {"loss": "squared-hinge"}, {"scale": True, "order": "shuffled"}],
    ids=str,
)
def test_what_cannot_fit_is_refused_with_its_estimate_before_any_long_step(monkeypatch, options):
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=2**27))
    steps = []
    with listening(steps.append), pytest.raises(InputError, match=r"needs about \d.\d GiB"):
        verified.svm(*wide_data(3000), **options).certify(progress=steps.append)
    assert not [step for step in steps if "median" in step or "kernel" in step or "optimum" in step]


def test_a_shuffled_rate_fits_where_the_matrix_would_not(monkeypatch):
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=2**27))
    monkeypatch.delattr(EntrywiseHessian, "matrix")
    certificate = verified.svm(*wide_data(1700), loss="squared-hinge", order="shuffled").certify()
    assert certificate.decrease_at_least > 1e-3 and certificate.audit()
