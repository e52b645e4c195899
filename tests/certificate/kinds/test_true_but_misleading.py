"""Claims that follow from their evidence are not accepted about other data, or worded to say more."""

from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq

import verified
from verified.api.proof import prove_model
from verified.arithmetic.rationals import Rationals
from verified.certificate.document import seal, write_certificate
from verified.certificate.packing import pack_table, table_digest
from verified.certificate.problem_json import Source
from verified.problem.fits.fitted_model import Fit, FittedModel, Objective, StoredSolution
from verified.problem.fits.prediction_rules import Signs, Value, Votes
from verified.problem.fits.tasks import Classification, OneClass, Regression
from verified.problem.svm import Kernel

X = np.array([[1.0], [-1.0], [2.0]])
LABELS = np.array(["a", "b", "a"])
EXAMPLES = Rationals(X)
REAL = Rationals.of([[0], [1], [0]])
FLIPPED = Rationals.of([[1], [0], [1]])


def fit_on(targets, C=1, weight=1, intercept=0, free=False, examples=EXAMPLES):
    objective = Objective(Classification(fmpq(C), 1, 0), Kernel("linear"), free_intercept=free)
    solution = StoredSolution(np.array([0]), Rationals.of([weight]), (fmpq(intercept),))
    return Fit(objective, solution, examples, targets)


def payload_of(*fits, rule=None, truth=None, embed=True):
    return prove_model(FittedModel(fits, rule or Votes(), ("a", "b"), truth)).payload(Source(), embed)


def entry(table):
    return {"sha256": table_digest(table), "shape": list(table.shape), "embedded": pack_table(table)}


@pytest.fixture
def loaded(signer, tmp_path):
    def signed(payload):
        write_certificate(tmp_path / "c.json", seal(payload, signer))
        return verified.load(tmp_path / "c.json")

    return signed


def test_the_auditors_data_must_be_those_that_the_fits_learn_from(loaded):
    assert loaded(payload_of(fit_on(REAL))).audit((X, LABELS))
    decoyed = payload_of(fit_on(FLIPPED))
    decoyed["problem"]["tables"].append(entry(REAL))
    assert loaded(decoyed).audit()
    assert loaded(decoyed).audit((X, LABELS)).mathematics == "invalid"
    for second in (fit_on(FLIPPED), fit_on(REAL, examples=Rationals(2 * X))):
        assert (
            loaded(payload_of(fit_on(REAL), second, rule=Signs())).audit((X, LABELS)).mathematics == "invalid"
        )


def test_a_table_that_is_not_embedded_must_be_found_outside(loaded):
    payload = payload_of(fit_on(REAL), embed=False)
    payload["problem"]["tables"] += [entry(EXAMPLES), entry(REAL)]
    payload["problem"]["data"]["file"] = "nothing.csv"
    assert loaded(payload).audit().mathematics == "unchecked"


def test_the_truth_at_the_examples_is_their_targets():
    with pytest.raises(verified.InputError, match="must be their targets"):
        payload_of(fit_on(REAL), truth=FLIPPED)


def test_no_example_is_left_out_by_a_class_that_no_problem_has():
    with pytest.raises(verified.InputError, match="in none of the model's problems"):
        payload_of(fit_on(Rationals.of([[0], [1], [-1]])))


def test_a_rule_suits_only_its_own_tasks():
    fit = fit_on(REAL)
    regression = replace(fit, objective=replace(fit.objective, task=Regression(fmpq(1), fmpq(0))))
    for own, rule in ((regression, Signs()), (fit, Value((fmpq(1),)))):
        with pytest.raises(verified.InputError, match="not defined on these problems"):
            payload_of(own, rule=rule)


def test_the_nearest_optimum_is_called_so_without_the_claim_that_there_are_others(loaded):
    payload = payload_of(fit_on(FLIPPED[:2], fmpq(1, 8), "1/4", fmpq(1, 2), True, EXAMPLES[:2]))
    del payload["claims"]["fits"][0]["flat"]
    certificate = loaded(payload)
    assert certificate.audit()
    assert repr(certificate).startswith("All 2 predictions are the nearest exact SVM's.")


def test_the_largest_distance_needs_every_distance(loaded):
    payload = payload_of(fit_on(FLIPPED), fit_on(FLIPPED, weight=50), rule=Signs())
    assert "Distance" in repr(loaded(payload))
    del payload["claims"]["fits"][1]["distance"]
    assert "Distance" not in repr(loaded(payload))


def regression_on(targets, output=0):
    fit = fit_on(REAL)
    objective = replace(fit.objective, task=Regression(fmpq(1), fmpq(0)), output=output)
    return replace(fit, objective=objective, targets=targets)


def test_a_regression_has_no_classes_by_which_to_renumber_its_targets():
    with pytest.raises(verified.InputError, match="only a classifier has classes"):
        FittedModel((regression_on(REAL),), Value((fmpq(1),)), ("7", "3"))


@pytest.mark.parametrize("outputs", [(0, 0), (1, 0), (1,)])
def test_each_column_of_the_targets_has_its_own_problem(outputs):
    targets = Rationals.joined([REAL, FLIPPED], axis=1)
    fits = tuple(regression_on(targets, output) for output in outputs)
    with pytest.raises(verified.InputError, match="each column of the targets"):
        FittedModel(fits, Value((fmpq(1),) * len(fits)))


def test_sets_that_one_feature_could_meet_count_as_one_missing_feature():
    linear_model = pytest.importorskip("sklearn.linear_model")
    pair = np.random.default_rng(0).integers(-9, 9, (20, 2)).astype(float)
    pair = np.vstack([pair, pair[:, ::-1]])  # so that the third column alone is an optimizer
    columns = np.column_stack([pair, pair.mean(axis=1)])
    model = linear_model.Lasso(alpha=0.5).fit(columns, 3 * columns[:, 2])
    model.coef_[:] = 0
    with pytest.warns(UserWarning, match="contradicts"):
        assert "at least 1 is missing" in repr(verified.certify_model(model, columns, 3 * columns[:, 2]))


def test_the_problems_of_one_classifier_read_one_column_of_labels():
    targets = Rationals.joined([REAL, FLIPPED], axis=1)
    with pytest.raises(verified.InputError, match="one column of labels"):
        payload_of(fit_on(targets))


def test_a_positive_score_says_yes_only_if_it_speaks_for_the_class_1():
    fit = fit_on(REAL)
    turned = replace(fit, objective=replace(fit.objective, task=Classification(fmpq(1), 0, 1)))
    with pytest.raises(verified.InputError, match="not defined on these problems"):
        payload_of(turned, rule=Signs())


def test_yes_and_no_are_the_only_labels_of_a_rule_of_signs():
    fit = fit_on(Rationals.of([[1], [-1], [1]]))
    against_the_rest = replace(fit, objective=replace(fit.objective, task=Classification(fmpq(1), 1, None)))
    with pytest.raises(verified.InputError, match="labels that are 0 or 1"):
        payload_of(against_the_rest, rule=Signs())


def test_a_test_label_that_is_neither_yes_nor_no_is_never_predicted():
    fit = replace(fit_on(FLIPPED), test=Rationals(X.copy()))
    for truth, right in (([[1], [0], [1]], 3), ([[-1], [2], [1]], 1)):
        claims = prove_model(FittedModel((fit,), Signs(), (), Rationals.of(truth))).claims
        assert list(claims.model_right.exact()) == [right, right]


def test_a_whole_model_states_no_choice_of_classes_that_its_audit_would_ignore(loaded):
    payload = payload_of(fit_on(REAL))
    payload["problem"]["data"]["reading"] = {"classes": ["7", "8"]}
    with pytest.raises(verified.InputError, match="classes"):
        loaded(payload)


def test_other_data_than_the_estimator_saw_are_refused_with_the_remedy(loaded, tmp_path):
    certificate = loaded(payload_of(fit_on(REAL)))
    (tmp_path / "raw.csv").write_text("1,a\n-1,b\n2,a\n")
    (tmp_path / "text.csv").write_text("x,1,a\ny,-1,b\nz,2,a\n")
    for given in ((2 * X, LABELS), tmp_path / "raw.csv", tmp_path / "text.csv"):
        verdict = certificate.audit(given)
        assert not verdict and "after any pipeline" in verdict.detail
    assert "differ from its own by up to about 1e-12" in certificate.audit((X + 1e-12, LABELS)).detail
    with pytest.raises(verified.InputError, match="after any pipeline"):
        certificate.audit((X * np.nan, LABELS))


def test_the_examples_of_one_class_have_no_truth_that_an_auditor_could_check():
    fit = fit_on(REAL, free=True)
    alone = replace(fit, objective=replace(fit.objective, task=OneClass(fmpq(1, 2))))
    with pytest.raises(verified.InputError, match="a truth needs test points"):
        FittedModel((alone,), Signs(), (), REAL)


def test_a_reading_beside_embedded_data_is_shown_as_unchecked_even_with_a_file(loaded):
    payload = payload_of(fit_on(REAL))
    payload["problem"]["data"] |= {"file": "nothing.csv", "reading": {"drop_incomplete": True}}
    assert "no audit checks that" in " ".join(repr(loaded(payload)).split())
