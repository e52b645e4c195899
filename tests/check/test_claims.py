"""Every claim of a whole proof, against the exact oracle."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from flint import fmpq

from tests.support.drawn import draw
from tests.support.rational import point
from tests.support.refutation import budget_holds, false_claims
from tests.support.starts import anywhere
from tests.support.strategies import for_seeds
from tools import soak
from verified.api.proof import prove
from verified.arithmetic.rationals import Rationals
from verified.check.claims import BudgetClaim, SublevelClaim
from verified.problem.box import BoxProblem
from verified.problem.examples import Examples
from verified.problem.gram import FactorGram
from verified.problem.hessian import Hessian
from verified.problem.losses import SQUARED_HINGE
from verified.problem.svm import KernelMatrix, Svm
from verified.propose.request import Request


@for_seeds(fixed=0, telling=0.7)
def test_no_claim_is_false_and_the_audit_agrees(random):
    outcome = soak.run_one(random.number)
    assert soak.problems_of(outcome) == []
    return not outcome.inconclusive


@pytest.mark.parametrize("kind", ["singular", "duplicates", "dependent", "touching", "open", "svm"])
def test_the_levels_and_their_budget_hold_on_the_factored_path(monkeypatch, kind):
    monkeypatch.setattr(Hessian, "low_rank", property(lambda hessian: isinstance(hessian.gram, FactorGram)))
    cases = (draw.__wrapped__(kind, seed) for seed in range(99))  # a cached case has its dense enclosure
    case, random = next(each for each in cases if each.quadratic.hessian.low_rank), Random(0)
    request = Request(
        compare=True, levels=True, tolerance=fmpq(1, 100), start=point(anywhere(case.stated, random))
    )
    proof = prove(case.problem, request)
    assert false_claims(case, proof.claims, proof.evidence, random) == []
    assert proof.claims.decrease_at_least and proof.claims.tail_decrease
    assert budget_holds(case, proof.claims.budget, random)


def test_the_oracle_refutes_each_claim_that_is_made_too_strong():
    case, random, one = draw("singular", 0), Random(0), fmpq(1)
    start = point(anywhere(case.stated, random))
    proof = prove(case.problem, Request(levels=True))
    true = proof.claims
    assert false_claims(case, true, proof.evidence, random) == []
    false = replace(
        true,
        decrease_at_least=true.decrease_at_most,
        decrease_at_most=true.decrease_at_least,
        optimum=true.optimum[::-1],
        bounds={"spectral": true.bounds["spectral"] * fmpq(102, 100)},
        at_lower=tuple(range(case.stated.size)),
        gauss_seidel_attained=True,
        sublevel=SublevelClaim(fmpq(10**9), one),
        tail_decrease=(true.tail_decrease[1], true.tail_decrease[0] / 2),
        budget=BudgetClaim(fmpq(1, 10**30), 1, start),
    )
    assert len(false_claims(case, false, proof.evidence, random)) == 11


def test_a_rough_point_on_dependent_coordinates_without_bounds():
    problem = BoxProblem.of(Q=[[1, 2], [2, 4]], a=[1, 2], lower=None, upper=None)
    for request in (Request(), Request(references=[point([1, 0])])):
        assert prove(problem, request).claims.optimum[1] >= fmpq(-1, 2)


def test_a_factor_without_columns():
    examples = Examples(Rationals(np.zeros((301, 1))), np.ones(301, dtype=np.int8))
    claims = prove(Svm(KernelMatrix(examples), loss=SQUARED_HINGE), Request(compare=True)).claims
    assert claims.optimum[0] <= -301 <= claims.optimum[1] and claims.decrease_at_least > fmpq(9, 10)


def test_the_soak_fails_on_a_false_claim_and_on_a_crash(monkeypatch, capsys):
    arguments = ["--first", "3", "--count", "1", "--jobs", "1"]
    assert soak.main(arguments) == 0

    def boastful(*arguments):
        proof = prove(*arguments)
        return replace(proof, claims=replace(proof.claims, optimum=(proof.claims.optimum[1] + 1, None)))

    for broken, word in ((boastful, "FALSE optimum[0]"), (lambda *arguments: 1 / 0, "CRASH")):
        monkeypatch.setattr(soak, "prove", broken)
        assert soak.main(arguments) == 1 and word in capsys.readouterr().out
