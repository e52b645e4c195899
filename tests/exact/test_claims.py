from dataclasses import replace
from fractions import Fraction as F
from itertools import product

import pytest
from sympy import ImmutableMatrix, Rational, S

from exact import interior, singular
from exact.certificate import CLAIMS
from exact.oracle import ExactProblem
from exact.quadratic import X, point, x1, x2
from exact.region import NotProved, Range, Region
from exact.trajectory import singular_problem

TINY = Rational(1, 10**12)


@pytest.mark.parametrize("name", CLAIMS)
def test_the_claim_is_proved_and_no_formula_in_it_can_move(name):
    claim = CLAIMS[name]
    claim.prove()
    formulas = claim.formulas
    assert formulas
    for i, formula in enumerate(formulas):
        # The halving count is a strict lower bound with up to half a sweep to spare.
        shifts = [S.Half] if (name, i) == ("singular.trajectory", 4) else [TINY, -TINY]
        for shift in shifts:
            with pytest.raises(NotProved):
                claim.proof(*formulas[:i], formula + shift, *formulas[i + 1 :])


@pytest.mark.parametrize("witness", [point(1 - TINY, 0), point(1 - TINY, TINY), point(1 + TINY, -TINY)])
def test_a_start_that_is_not_the_worst_or_not_feasible_gives_no_constant(witness):
    with pytest.raises(NotProved):
        singular.PROBLEM.worst_ratio(singular.CASES, witness)
    with pytest.raises(NotProved):
        singular.PROBLEM.least_growth(witness, (1 - singular.delta / singular.r) * (x1 + x2 - 1) ** 2)


def test_an_optimizer_is_no_witness():
    with pytest.raises(NotProved):
        singular.PROBLEM.ratio_at(singular.PROBLEM.optimizer)


def test_a_sweep_has_no_single_formula_across_a_clip():
    with pytest.raises(NotProved, match="split"):
        singular.PROBLEM.sweep(singular.PROBLEM.box, X)


def test_the_singular_proof_fails_where_delta_is_too_large():
    problem = replace(singular.PROBLEM, parameters=Region().where(Range(singular.delta, 0, 1, open_low=True)))
    with pytest.raises(NotProved):
        problem.worst_ratio(problem.box.split(x2, singular.r - singular.delta), singular.START)


@pytest.mark.parametrize("rows", [[[1, 2], [2, 1]], [[2, 0], [0, 1]], [[1, 1], [0, 1]]])
def test_the_hessian_must_be_semidefinite_with_unit_diagonal(rows):
    with pytest.raises(NotProved):
        replace(singular.PROBLEM, H=ImmutableMatrix(rows))


def contains(region, values):
    for span in region.ranges:
        value, low = values[span.variable], S(span.low).xreplace(values)
        high = S.Infinity if span.high is None else S(span.high).xreplace(values)
        if not low <= value <= high or (span.open_low and value == low) or (span.open_high and value == high):
            return False
    return True


def compare_with_oracle(family, cases, parameters, oracle):
    sweeps = [(case, family.PROBLEM.sweep(case, X)) for case in cases]
    assert tuple(family.PROBLEM.optimizer.xreplace(parameters)) == oracle.optimizer
    for start in product(*([side * F(k, 4) for k in range(5)] for side in oracle.upper)):
        values = {**parameters, x1: S(start[0]), x2: S(start[1])}
        images = {tuple(image.xreplace(values)) for case, image in sweeps if contains(case, values)}
        assert images == {tuple(map(S, oracle.sweep(start)))}
        if gap := oracle.gap(start):
            assert 1 - oracle.decrease_fraction(start) <= family.worst_ratio().xreplace(values)
            assert 2 * gap / oracle.distance_squared(start) >= family.least_growth().xreplace(values)


@pytest.mark.parametrize("delta", [F(1, 4), F(3, 1000)])
def test_the_singular_cases_agree_with_the_oracle(delta):
    compare_with_oracle(singular, singular.CASES, {singular.delta: S(delta)}, singular_problem(delta))


@pytest.mark.parametrize(
    ("eta", "C"), [(0, 2), (F(9, 10), F(3, 5)), (F(1, 2), 1), (F(1, 2), 2), (F(1, 2), 4)]
)
def test_the_interior_cases_agree_with_the_oracle(eta, C):
    oracle = ExactProblem([[1, eta], [eta, 1]], [1, 1], [0, 0], [C, C])
    compare_with_oracle(interior, interior.cases(x2), {interior.eta: S(eta), interior.C: S(C)}, oracle)
