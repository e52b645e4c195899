"""The search gives true and narrow claims."""

import numpy as np

from tests.support.drawn_fits import alone, draw_classifier, draw_fit, draw_other_model, randoms
from tests.support.fit_refutation import false_of_fit, false_of_model
from verified.api.proof import prove_model
from verified.arithmetic.ladder import proving
from verified.check.judge import judge
from verified.propose.model_claims import binary_model_claims
from verified.propose.optimum.exact_model import search_dual_point


def is_proved(model, evidence, claims):
    with proving("auto") as ladder:
        return {each.status for each in judge(model, evidence, claims, ladder)} == {"proved"}


def test_the_search_gives_true_and_narrow_claims_in_the_general_form():
    for random in randoms(40):
        truth = draw_fit(random)
        model = alone(truth.fit)
        proof = prove_model(model)
        assert false_of_fit(truth, proof.claims.fits[0]) == false_of_fit(truth, proof.found.fits[0]) == []
        assert proof.found.nearest_scores.approx_width().max() < 1e-4
        assert is_proved(model, proof.evidence, proof.claims)


def test_the_search_gives_true_verdicts_on_a_whole_model():
    for random in randoms(20):
        model, truths = random.choice((draw_classifier, draw_other_model))(random)
        proof = prove_model(model, mode=random.choice(("auto", "auto", "arb")))
        assert false_of_model(model, truths, proof.claims) == []
        assert is_proved(model, proof.evidence, proof.claims)


def test_the_second_format_gets_true_and_narrow_claims_from_a_bare_dual_point():
    for random in randoms(25):
        truth = draw_fit(random, forms=("hinge", "squared hinge", "one group"))
        model = alone(truth.fit)
        with proving("auto") as ladder:
            evidence, found = search_dual_point(model, ladder)
            claims = binary_model_claims(found)
        assert false_of_fit(truth, claims.fits[0]) == []
        spread = float(truth.intercept(truth.greatest) - truth.intercept(truth.least))
        assert np.ptp(claims.fits[0].exact_scores.nearest, axis=0).max() < 1.1 * spread + 1e-3
        assert is_proved(model, evidence, claims)
