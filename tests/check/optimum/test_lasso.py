"""What the theorem concludes is true of every exact optimizer, from good evidence and from bad."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.drawn_lassos import small_lasso, stated_lasso
from tests.support.exact_lasso import ExactLasso, false_of_lasso, false_of_proof
from tests.support.fit_refutation import holds
from verified.api.proof import prove_model
from verified.arithmetic.float64 import FLOAT64
from verified.arithmetic.ladder import ARB_LADDER
from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Rationals
from verified.check.evidence import Dependency, Digits, EvidenceError, FitEvidence
from verified.check.optimum.centred_columns import CentredColumns
from verified.check.optimum.predictions import conclude_model
from verified.check.optimum.ties import narrowed
from verified.problem.losses import SQUARED

NOTHING = np.zeros(0, dtype=np.intp)
SEEDS = range(3 * settings.default.max_examples)


def evidence_of(face, weights, diagonal=None, dependencies=()):
    return FitEvidence(
        weights=Rationals.of(weights),
        diagonal=None if diagonal is None else Rationals.of(diagonal),
        face=np.array(face, dtype=np.intp),
        dependencies=tuple(
            Dependency(column, np.array(basis, dtype=np.intp), Rationals.of(factors))
            for column, basis, factors in dependencies
        ),
    )


def concluded(model, evidence, arithmetic=FLOAT64):
    """Return the conclusions, once the oracle has found nothing false in them."""
    (found,) = conclude_model(model, [evidence], arithmetic).fits
    assert false_of_lasso(ExactLasso(model.fits[0]), found) == []
    return found


def spoiled(evidence, model, random):
    """Move the point, and perhaps spoil the diagonal, the face or a dependency."""
    values = evidence.weights.nearest
    values = values + 10.0 ** random.uniform(-6, 0) * random.normal(size=len(values)) * (
        random.random(len(values)) < 0.7
    )
    values[random.random(len(values)) < 0.1] = 0
    if model.fits[0].objective.penalty.positive:
        values = np.abs(values)
    evidence = replace(evidence, weights=Rationals(values), digits=None)
    chance = random.random()
    if chance < 0.3 and evidence.diagonal is not None:
        return replace(evidence, diagonal=Rationals(evidence.diagonal.nearest * random.choice([3.9, 100])))
    if chance < 0.45 and len(values):
        diagonal = None if evidence.diagonal is None else evidence.diagonal[1:]
        return FitEvidence(weights=evidence.weights[1:], diagonal=diagonal, face=evidence.face[1:])
    if chance < 0.6:
        wrong = [
            replace(each, factors=Rationals(each.factors.nearest * 1.01)) for each in evidence.dependencies
        ]
        return replace(evidence, dependencies=tuple(wrong))
    return evidence


# One column of length 1, whose exact weight is 2.
ONE_COLUMN = ([[1], [-1]], [3, -3])


@pytest.mark.parametrize("weight", [-1, 0, 1, 2.5])
@pytest.mark.parametrize("diagonal", [None, [0.999], [1.5]])
def test_the_bounds_hold_where_they_are_attained(weight, diagonal):
    found = concluded(stated_lasso(*ONE_COLUMN, alpha=1), evidence_of([0], [weight], diagonal))
    if diagonal == [0.999] and weight >= 0:
        low, high = found.selection.coefficients
        assert min(2 - low[0], high[0] - 2) < 0.01


def test_a_ridge_counts_once_towards_the_diagonal():
    concluded(stated_lasso(*ONE_COLUMN, alpha=1, l1_ratio=0.5), evidence_of([0], [1.0], [3.0]))


def test_a_column_that_rests_at_the_point_may_be_pulled_at_the_best_one_on_its_face():
    model = stated_lasso([[1, 1.1], [-1, -0.9], [1, 0.9], [-1, -1.1]], [4, -2, 2, -4], alpha=1)
    concluded(model, evidence_of([0], [2.2], [0.999]))


@pytest.mark.parametrize("factor", [1, 2])
@pytest.mark.parametrize("said", [[], [(1, [0], [0.5])]])
def test_a_dependency_that_is_missing_or_wrong_leaves_its_columns_open(factor, said):
    model = stated_lasso([[1, factor], [-1, -factor]], [3, -3], alpha=1)
    assert not concluded(model, evidence_of([0], [2.0], [0.999], said)).selection.positive.any()


def test_a_multiple_of_a_column_at_0_may_be_selected():
    model = stated_lasso([[1, 2], [-1, -2]], [0.75, -0.75], alpha=1)
    concluded(model, evidence_of([0], [0.0], [0.999], [(1, [0], [2])]))


def test_copies_that_add_up_to_0_are_not_needed_and_have_no_bounds():
    model = stated_lasso([[1, 1], [-1, -1]], [0, 0], alpha=0)
    assert concluded(model, evidence_of([0], [0.0], [0.5], [(1, [0], [1])])).selection.needed == ()


def test_a_negative_coefficient_counts_as_0_where_it_is_not_allowed():
    concluded(stated_lasso(*ONE_COLUMN, alpha=1, positive=True, stored=[-1]), evidence_of([0], [2.0]))


@pytest.mark.parametrize("zero_rows", [0, 200])
@pytest.mark.parametrize("intercept", [False, True])
def test_the_columns_have_their_exact_inner_products(zero_rows, intercept):
    X = np.vstack([[[1, 2], [3, 0], [5, 7]], np.zeros((zero_rows, 2))])
    (fit,) = stated_lasso(X, X[:, 0], 1, intercept=intercept, weights=(1 + np.arange(len(X))) % 3).fits
    gram = ExactLasso(fit).gram
    columns = CentredColumns(fit, FLOAT64)
    assert holds(Range.of(columns.squares), gram.diagonal())
    assert holds(Range.of(columns.gram_less(np.arange(2), FLOAT64.enclose(np.ones(2))) + np.eye(2)), gram)


def test_the_squared_loss_has_the_gap_of_its_dual():
    costs = Rationals.of([0.5, 0.25, 0])
    point = Rationals.of([-3, 2, 0])
    surplus = FLOAT64.enclose(np.array([1.0, -8.0, 5.0]))
    dual_terms = surplus * point + FLOAT64.enclose(point) * point * SQUARED.ridge(costs) * 0.5
    assert SQUARED.box(costs).contains(point) and not SQUARED.box(costs).contains(Rationals.of([0, 0, 1]))
    for gap in (SQUARED.gap(surplus, point, costs), SQUARED.value(surplus, costs) + dual_terms):
        assert np.allclose(gap.approx(), [6.25, 0, 0])


def test_the_gap_alone_excludes_a_feature():
    model = stated_lasso([[1, 0.5], [-1, 0.5], [1, -0.5], [-1, -0.5]], [3.5, -2.5, 2.5, -3.5], alpha=1)
    assert concluded(model, evidence_of([0], [2.01])).selection.excluded.tolist() == [False, True]


def test_without_a_penalty_the_face_proves_the_selection():
    model = stated_lasso([[1, 1], [-1, 1], [1, -1], [-1, -1]], [1, -3, 3, -1], alpha=0, positive=True)
    found = concluded(model, evidence_of([0], [2.0], [0.5])).selection
    assert found.positive.tolist() == [True, False] and found.excluded.tolist() == [False, True]
    assert not concluded(model, evidence_of([0], [2.0])).selection.excluded.any()


@pytest.mark.parametrize("positive", [False, True])
@pytest.mark.parametrize("factor", [2, -2, 1, -1, 0.5])
@pytest.mark.parametrize("weight", [2.0, 0.0])
def test_a_multiple_of_a_column_may_be_the_better_one(factor, positive, weight):
    model = stated_lasso(
        [[1, factor], [-1, -factor]], [3, -3], alpha=1, positive=positive, test=[[1, 0], [1, factor]]
    )
    concluded(model, evidence_of([0], [weight], [0.999], [(1, [0], [factor])]))


def test_a_column_that_is_pushed_down_says_nothing_of_its_opposite():
    model = stated_lasso([[-1, 0.5], [1, -0.5]], [3, -3], alpha=1, positive=True)
    concluded(model, evidence_of([0], [0.0], [0.5], [(1, [0], [-0.5])]))


def test_two_copies_share_their_weight_and_one_of_them_is_needed():
    model = stated_lasso([[1, 6], [-1, 4]], [3, -3], alpha=1, test=[[2, 7], [2, 8], [0, 0]])
    found = concluded(model, evidence_of([0], [2.0], [0.5], [(1, [0], [1])]))
    assert np.allclose(found.selection.coefficients, [[0, 0], [2, 2]])
    assert [each.tolist() for each in (*found.selection.ties, *found.selection.needed)] == [[0, 1], [0, 1]]
    assert (found.exact_scores.approx_width() < 1e-9).tolist() == [True, False, False]


def test_without_an_intercept_a_shifted_copy_is_no_tie():
    model = stated_lasso([[1, 2], [-1, 0]], [3, -3], alpha=1, intercept=False)
    assert concluded(model, evidence_of([0], [2.0], [0.5], [(1, [0], [1])])).selection.ties == ()


def test_a_sparse_column_is_not_constant_for_having_equal_entries():
    X = np.zeros((60, 2))
    X[0] = 1, 2
    model = stated_lasso(X, 60 * X[:, 0], alpha=fmpq(1, 4), test=np.zeros((1, 2)))
    assert concluded(model, evidence_of([0], [1.0], [0.01], [(1, [0], [1])])).selection.ties == ()


def test_a_sparse_test_point_can_break_a_tie_by_its_zeros():
    model = stated_lasso([[1, 6], [-1, 4]], [3, -3], alpha=1, test=np.zeros((3, 2)))
    concluded(model, evidence_of([0], [2.0], [0.5], [(1, [0], [1])]))


def test_with_a_ridge_only_a_constant_column_is_known_to_be_0():
    model = stated_lasso([[1, 5, 1], [-1, 5, 0]], [3, -3], alpha=1, l1_ratio=0)
    found = concluded(model, evidence_of([0], [1.0], None, [(1, [], []), (2, [], [])]))
    assert found.selection.excluded.tolist() == [False, True, False]


@given(
    st.lists(
        st.tuples(
            st.integers(-3, 3).filter(bool),
            st.integers(-5, 5),
            st.sampled_from([0, 1, np.inf]),
            st.sampled_from([0, 2, np.inf]),
        ),
        min_size=1,
        max_size=4,
    )
)
def test_narrowing_keeps_each_point_that_meets_the_sum(terms):
    factors, point, below, above = np.array(terms, dtype=float).T
    total = np.array([factors @ point])
    sums = {0: {column: fmpq(int(each)) for column, each in enumerate(factors)}}
    low, high = narrowed(Range(point - below, point + above), sums, Range(total, total))
    assert np.all((low <= point) & (point <= high))


@pytest.mark.parametrize(
    ("evidence", "options", "message"),
    [
        (evidence_of([0], [-1.0]), {"positive": True}, "must not be negative"),
        (evidence_of([0, 0], [1.0, 1.0]), {}, "face"),
        (evidence_of([0], [1.0, 1.0]), {}, "a weight for each"),
        (evidence_of([0], [1.0], [0.0]), {}, "must be positive"),
        (evidence_of([0], [1.0], [1.0, 1.0]), {}, "an entry for each"),
        (evidence_of([0], [1.0], None, [(0, [0], [1])]), {}, "outside the face"),
        (evidence_of([0], [1.0], None, [(1, [2], [1])]), {}, "in the face"),
        (evidence_of([0], [1.0], None, [(1, [0], [1]), (1, [0], [1])]), {}, "dependencies"),
        (evidence_of([0], [1.0], None, [(1, [0], [0])]), {}, "must not be 0"),
        (evidence_of([0], [1.0], None, [(1, [0], [1, 1])]), {}, "a factor for each"),
        (evidence_of([0], [1.0], None, [(1, [0], [1])]), {"l1_ratio": 0.5}, "with a ridge"),
        (replace(evidence_of([0], [1.0]), curvature=fmpq(1)), {}, "no dual point"),
        (replace(evidence_of([0], [1.0]), digits=Digits(128, np.arange(1), NOTHING)), {}, "list no rows"),
        (FitEvidence(), {}, "weights on a face"),
    ],
)
def test_evidence_out_of_range_is_refused(evidence, options, message):
    model = stated_lasso([[1, 1, 1], [-1, -1, -1]], [3, -3], alpha=1, **options)
    with pytest.raises(EvidenceError, match=message):
        conclude_model(model, [evidence], FLOAT64)


@cache
def drawn(seed):
    model = small_lasso(np.random.default_rng(seed))
    return model, ExactLasso(model.fits[0]), prove_model(model)


def test_no_claim_is_false_and_only_a_feature_at_its_threshold_is_open():
    with_ties = 0
    for seed in SEEDS:
        _, truth, proof = drawn(seed)
        assert false_of_proof(proof, truth) == [], seed
        selection = proof.claims.fits[0].selection
        assert truth.at_threshold[selection.undecided].all(), seed
        with_ties += len(selection.tied) > 0
    assert with_ties > len(SEEDS) / 5


def test_bad_evidence_proves_nothing_false():
    for seed in SEEDS:
        random = np.random.default_rng(seed)
        model, truth, proof = drawn(seed)
        (evidence,) = proof.evidence
        for arithmetic in (FLOAT64, ARB_LADDER[0] if seed % 5 == 0 else FLOAT64):
            (found,) = conclude_model(model, [spoiled(evidence, model, random)], arithmetic).fits
            assert false_of_lasso(truth, found) == [], seed
