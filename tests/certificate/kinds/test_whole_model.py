"""A whole model's certificate is accepted as it was made, and not once it is forged and signed again."""

import copy
import json
import warnings
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import cycle

import numpy as np
import pytest
from flint import fmpq
from hypothesis import settings
from sklearn.datasets import load_digits
from sklearn.svm import SVC, SVR, LinearSVC, LinearSVR, NuSVC, NuSVR, OneClassSVM

import verified
from tests.support.exact_fit import ExactFit
from tests.support.fit_refutation import false_of_model
from verified.api.proof import prove_model
from verified.arithmetic.rationals import Rationals
from verified.certificate.audit import audit_document
from verified.certificate.document import dumps, seal
from verified.certificate.kinds import WHOLE_MODEL
from verified.certificate.kinds.kind import Whereabouts
from verified.certificate.packing import pack, pack_table, table_digest, unpack, unpack_table
from verified.certificate.problem_json import Source
from verified.check.evidence import Digits
from verified.libraries.scikit_learn.reading import read_estimator
from verified.propose.optimum.sharpening import with_curvature, with_diagonal

WRONG_VALUES_A_FIELD = min(13, settings.default.max_examples // 15)
# Each is stopped early, so that some predictions differ.
SPECIMENS = {
    "votes": lambda: SVC(C=3, gamma=0.5, max_iter=1, class_weight={0: 2}),
    "weights": lambda: LinearSVC(dual=True, max_iter=1, random_state=0),
    "hinge": lambda: LinearSVC(loss="hinge", max_iter=1, random_state=0),
    "flat": lambda: SVC(C=1 / 64, kernel="linear", max_iter=1),
    "precomputed": lambda: SVC(C=3, kernel="precomputed", max_iter=1),
    "nu votes": lambda: NuSVC(nu=0.6, gamma=0.5, max_iter=1),
    "regression": lambda: SVR(C=2, max_iter=1),
    "linear regression": lambda: LinearSVR(loss="squared_epsilon_insensitive", max_iter=1, random_state=0),
    "nu regression": lambda: NuSVR(nu=0.7, kernel="linear", max_iter=1),
    "one class": lambda: OneClassSVM(nu=0.3, max_iter=1),
}


@cache
def specimen(name):
    """Return the text of a payload, with every kind of evidence that applies."""
    random = np.random.default_rng(1)
    y = np.arange(39) % 3
    X = np.round(16 * (random.normal(size=(39, 2)) + np.eye(3)[y, :2])) / 16
    if name == "one class":
        y = np.where(y, 1, -1)
    if name == "precomputed":
        X = (X @ X[:9].T + 1) ** 3
    weights = None if name == "flat" else 1 + np.arange(9) % 2
    with warnings.catch_warnings(action="ignore"):
        model = SPECIMENS[name]().fit(X[:9], y[:9], sample_weight=weights)
    proof = prove_model(read_estimator(model, X[:9], y[:9], X[9:], y[9:], weights).model)
    evidence = []
    for each, found in zip(proof.evidence, proof.found.fits, strict=True):
        shape = with_curvature if each.weights is None else with_diagonal
        evidence.append(shape(each, found.near) or each)
    evidence[0] = replace(evidence[0], digits=evidence[0].digits or Digits(128, np.arange(2), np.arange(1)))
    return dumps(replace(proof, evidence=tuple(evidence)).payload(Source(), embed=True))


def payload_of(name):
    return json.loads(specimen(name))


@pytest.fixture
def audited(signer):
    def signed_again(payload):
        verdict = audit_document(seal(payload, signer))
        assert verdict.signature.status == "valid"
        return verdict

    return signed_again


def changed(name, path, change):
    """Return the payload with one field changed, or set."""
    holder = payload = payload_of(name)
    *parents, last = [int(key) if key.isdigit() else key for key in path.split(".")]
    for key in parents:
        holder = holder[key]
    holder[last] = change(holder[last]) if callable(change) else change
    return payload


def shifted(amount):
    return lambda text: str(Fraction(text) + Fraction(amount))


def repacked(change):
    return lambda packed: pack(Rationals.of(change(unpack(packed).exact().tolist())))


def with_another(rows):
    return [*rows, min(set(range(99)) - set(map(int, rows)))]


def with_other_numbers(entry):
    """Change a table, and its digest to match."""
    table = unpack_table(entry["embedded"], tuple(entry["shape"])).dense()[::-1]
    table = table.mapped(lambda each: each + 1) if table.shape[1] > 1 or table.nearest.min() else table
    return entry | {"sha256": table_digest(table), "embedded": pack_table(table)}


def statuses(verdict):
    return {each.claim: each.status for each in verdict.findings}


def is_true(payload):
    model = WHOLE_MODEL.problem(payload["problem"], Whereabouts())
    truths = [ExactFit(fit) for fit in model.fits]
    return false_of_model(model, truths, WHOLE_MODEL.read(payload)[0]) == []


@pytest.mark.parametrize("name", SPECIMENS)
def test_each_specimen_is_true_and_accepted_in_both_arithmetics(name, signer):
    payload = payload_of(name)
    assert payload["claims"]["nearest"]["different"] and is_true(payload)
    for mode in ("auto", "arb"):
        assert audit_document(seal(payload, signer), mode=mode)


@pytest.mark.parametrize("name", SPECIMENS)
def test_a_row_moved_between_different_and_same_is_called_false(name, audited):
    """No score is claimed, so only an audit that counts the votes can tell."""
    claims = payload_of(name)["claims"]
    for kind in ("nearest", "predictions") if claims["nearest"] == claims["predictions"] else ("nearest",):
        different = claims[kind]["different"]
        same = sorted(set(range(30)) - {*different, *claims[kind]["undecided"]})
        for rows in (different[1:], *([*different, row] for row in same[:1])):
            verdict = audited(changed(name, f"claims.{kind}.different", rows))
            assert not verdict and statuses(verdict)[kind] == "false"
            assert list(statuses(verdict).values()).count("proved") == len(verdict.findings) - 1


def test_a_verdict_cannot_be_had_by_counting_the_votes_otherwise(audited):
    """Each class has one vote at some point, and the two rules break that tie differently."""
    y = np.arange(9) % 3
    X = np.random.default_rng(1).normal(size=(9, 2))
    grid = np.random.default_rng(1).normal(size=(400, 2))
    payloads = []
    for break_ties in (False, True):
        with warnings.catch_warnings(action="ignore"):
            model = SVC(kernel="linear", C=10, max_iter=2, break_ties=break_ties).fit(X, y)
        proof = prove_model(read_estimator(model, X, y, grid, None, None).model)
        payloads.append(proof.payload(Source(), embed=True))
    plain, by_totals = payloads
    assert audited(plain) and audited(by_totals)
    assert plain["claims"]["nearest"]["different"] != by_totals["claims"]["nearest"]["different"]
    plain["problem"]["rule"] = by_totals["problem"]["rule"]
    assert statuses(audited(plain))["nearest"] == "false"


def test_what_holds_for_the_nearest_optimum_cannot_be_claimed_for_every_one(audited):
    claims = payload_of("flat")["claims"]
    assert len(claims["predictions"]["undecided"]) > len(claims["nearest"]["undecided"])
    verdict = audited(changed("flat", "claims.predictions", claims["nearest"]))
    assert statuses(verdict)["predictions"] == statuses(verdict)["predictions.right"] == "undecided"


def test_saying_less_is_allowed(audited):
    def quiet(verdicts):
        return {"different": [], "undecided": verdicts["different"]}

    assert audited(changed("votes", "claims.nearest", quiet))
    assert audited(changed("votes", "claims.fits.1.at_upper", repacked(lambda rows: [])))


@pytest.mark.parametrize("end", [0, 1])
@pytest.mark.parametrize(
    "path",
    [
        "fits.0.primal_optimum",
        "fits.1.excess",
        "fits.2.intercept",
        "fits.1.distance",
        "predictions.right",
        "nearest.right",
        "model_right",
    ],
)
def test_a_range_may_be_widened_but_not_moved(path, end, audited):
    inward = -1 if end else 1
    assert audited(changed("weights", f"claims.{path}.{end}", shifted(-inward)))
    assert audited(changed("weights", f"claims.{path}.{end}", shifted(inward))).mathematics == "false"


@pytest.mark.parametrize("end", [0, 1])
@pytest.mark.parametrize(
    "path", ["nearest.error", "predictions.error", "nearest.largest_difference", "model_error"]
)
def test_a_range_of_a_regression_may_be_widened_but_not_moved(path, end, audited):
    inward = -1 if end else 1
    assert audited(changed("regression", f"claims.{path}.{end}", shifted(-inward)))
    assert audited(changed("regression", f"claims.{path}.{end}", shifted(inward))).mathematics == "false"


@pytest.mark.parametrize(
    ("name", "path", "change"),
    [
        ("regression", "problem.fits.0.task.epsilon", "0.11"),
        ("regression", "problem.fits.0.task.epsilon", "-0.1"),
        ("regression", "problem.fits.0.task.C", "2.1"),
        ("regression", "problem.fits.0.task.nu", "0.5"),
        ("regression", "problem.fits.0.task.name", "nu regression"),
        ("regression", "problem.fits.0.free_intercept", False),
        ("regression", "problem.rule.atol", ["100"]),
        ("regression", "problem.rule.atol", ["-1"]),
        ("regression", "problem.rule.atol", []),
        ("regression", "problem.rule", {"name": "most votes"}),
        ("regression", "problem.rule", {"name": "sign of each score"}),
        ("regression", "problem.tables.1", with_other_numbers),
        ("linear regression", "problem.fits.0.loss", "hinge"),
        ("linear regression", "problem.fits.0.task.epsilon", "0.01"),
        ("nu regression", "problem.fits.0.task.nu", "0.71"),
        ("nu regression", "problem.fits.0.solution.intercepts", lambda intercepts: intercepts[::-1]),
        ("nu regression", "evidence.0.intercepts", lambda intercepts: intercepts[:1]),
        ("nu votes", "problem.fits.1.task.nu", "0.61"),
        ("nu votes", "problem.fits.1.task.nu", "1"),
        ("nu votes", "problem.fits.1.solution.intercepts", lambda intercepts: intercepts[::-1]),
        ("nu votes", "problem.fits.1.solution.intercepts", lambda intercepts: intercepts[:1] * 2),
        ("nu votes", "problem.fits.1.free_intercept", False),
        ("nu votes", "problem.rule", {"name": "each member", "each": "most votes", "count": 3}),
        ("one class", "problem.fits.0.task.nu", "0.31"),
        ("one class", "problem.fits.0.task.nu", "0"),
        ("one class", "problem.fits.0.solution.intercepts.0", shifted("1/1000")),
        ("one class", "problem.fits.0", lambda fit: fit | {"free_intercept": False, "loss": "squared-hinge"}),
    ],
)
def test_a_forged_task_or_rule_is_rejected(name, path, change, audited):
    assert audited(changed(name, path, change)).mathematics in ("false", "undecided", "invalid")


@pytest.mark.parametrize("end", [0, 1])
def test_the_flat_interval_may_be_narrowed_but_not_widened(end, audited):
    inward = Fraction(-1 if end else 1, 1000)
    assert audited(changed("flat", f"claims.fits.1.flat.{end}", shifted(inward)))
    assert (
        statuses(audited(changed("flat", f"claims.fits.1.flat.{end}", shifted(-inward))))["flat"] != "proved"
    )


def test_a_single_intercept_cannot_be_called_flat(audited):
    low, high = map(Fraction, payload_of("hinge")["claims"]["fits"][1]["intercept"])
    middle = [str(low + (high - low) * share / 100) for share in (49, 51)]
    assert statuses(audited(changed("hinge", "claims.fits.1.flat", middle)))["flat"] == "undecided"
    assert audited(changed("flat", "claims.fits.0.flat", lambda ends: ends[::-1])).mathematics == "invalid"


@pytest.mark.parametrize("name", ["votes", "weights"])
@pytest.mark.parametrize(
    ("path", "change"),
    [
        ("claims.nearest.undecided", [999]),
        ("claims.predictions", lambda verdicts: verdicts | {"undecided": verdicts["different"]}),
        ("claims.fits", lambda fits: fits[:2]),
        ("claims.fits", lambda fits: fits[::-1]),
        ("claims.fits.2.at_lower", repacked(with_another)),
        ("claims.fits.2.at_upper", repacked(with_another)),
        ("claims.fits.0.exact_scores", [["0"], ["1"]]),
        ("problem.rule.name", lambda name: "most votes" if name == "highest score" else "highest score"),
        ("problem.data.rows", 3),
        ("problem.truth", 0),
        ("problem.fits", lambda fits: fits[::-1]),
        ("problem.fits.1.task.C", shifted(1)),
        ("problem.fits.1.task.positive", 1000),
        ("problem.fits.1.task.positive_weight", "1/100"),
        ("problem.fits.1.task.negative_weight", "1/100"),
        ("problem.fits.1.kernel", {"name": "rbf", "gamma": "0.51"}),
        ("problem.fits.1.kernel", {"name": "polynomial", "gamma": "1", "degree": 2, "coef0": "-1"}),
        ("problem.fits.1.loss", lambda loss: "squared-hinge" if loss == "hinge" else "hinge"),
        ("problem.fits.1.bias", shifted(1)),
        ("problem.fits.1.free_intercept", lambda free: not free),
        ("problem.fits.1.output", 1),
        ("problem.fits.1.examples", 99),
        ("problem.fits.1", lambda fit: fit | {"test": fit["examples"]}),
        ("problem.fits.1", lambda fit: fit | {"weights": fit["targets"]}),
        ("problem.fits.1", lambda fit: fit | {"targets": fit["weights"]}),
        ("problem.fits.1.solution.intercepts.0", shifted("1/1000")),
        ("problem.fits.1.solution.intercepts", lambda intercepts: intercepts * 2),
        ("problem.fits.1.solution.coefficients", repacked(lambda values: [2 * each for each in values])),
        ("problem.fits.1.solution.support", repacked(lambda rows: with_another(rows)[1:])),
        ("problem.tables.0.shape", lambda shape: shape[::-1]),
        ("problem.tables.0.sha256", "0" * 64),
        ("problem.tables.0.embedded.entries", repacked(lambda values: values[::-1])),
        *((f"problem.tables.{number}", with_other_numbers) for number in range(5)),
        ("problem.surprise", 1),
        ("evidence", lambda evidence: evidence[:2]),
        ("evidence", lambda evidence: evidence[::-1]),
        ("evidence.1", {}),
        ("evidence.1.test_bound", "1"),
        ("format", "verified-certificate/2"),
    ],
)
def test_a_forged_field_is_rejected(name, path, change, audited):
    assert audited(changed(name, path, change)).mathematics in ("false", "undecided", "invalid")


@pytest.mark.parametrize(
    ("name", "path", "change"),
    [
        ("hinge", "evidence.1.reference", repacked(lambda point: [0] * len(point))),
        ("hinge", "evidence.1.reference", repacked(lambda point: ["-1e-30", *point[1:]])),
        ("votes", "evidence.1.reference", repacked(lambda point: [point[0] - fmpq(1, 10**30), *point[1:]])),
        ("votes", "evidence.1.intercepts.0", shifted(1)),
        ("votes", "evidence.1.curvature", "-1"),
        ("votes", "evidence.0.digits.rows", repacked(lambda rows: [99])),
        ("weights", "evidence.1.weights", repacked(lambda weights: [0] * len(weights))),
        ("weights", "evidence.1.weights", repacked(lambda weights: ["1e400"] * len(weights))),
        ("weights", "evidence.1.diagonal", repacked(lambda diagonal: [-each for each in diagonal])),
        ("precomputed", "evidence.1.test_bound", "1e-3"),
        ("precomputed", "problem.fits.1.kernel.ridge", "1"),
    ],
)
def test_forged_evidence_is_rejected(name, path, change, audited):
    assert audited(changed(name, path, change)).mathematics in ("false", "undecided", "invalid")


def test_a_prediction_that_the_evidence_leaves_open_cannot_be_claimed(audited):
    payload = payload_of("hinge")
    for each in payload["evidence"]:
        each["reference"] = pack(Rationals.zeros(9))
    everything = list(range(30))
    for different, undecided in (([], everything[1:]), ([0], everything[1:])):
        payload["claims"]["nearest"] = {"different": different, "undecided": undecided}
        assert statuses(audited(payload))["nearest"] == "undecided"


def test_an_overflow_proves_no_range(audited):
    payload = changed("weights", "evidence.1.weights", repacked(lambda weights: ["1e400"] * len(weights)))
    payload["claims"]["fits"][1]["primal_optimum"] = ["-1e-9", "1e-9"]
    assert statuses(audited(payload))["primal_optimum"] == "undecided"


def paths(value, path=()):
    """Yield the path of each field, and of the first entry of each list."""
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value))[:1]:
            yield from paths(value[key], (*path, key))


@pytest.mark.parametrize("name", ["votes", "weights", "nu regression"])
def test_no_field_of_any_wrong_type_crashes_the_audit_the_loading_or_the_report(name, tmp_path):
    original = payload_of(name)
    wrong = cycle([None, [], {}, "1/0", 2**40, "", True, -1, 1.0, "1e999", 0, [[]], "NaN"])
    file = tmp_path / "model.json"
    for *parents, last in list(paths(original))[1:]:
        for _ in range(WRONG_VALUES_A_FIELD):
            holder = payload = copy.deepcopy(original)
            for key in parents:
                holder = holder[key]
            holder[last] = next(wrong)
            file.write_text(json.dumps({"payload": payload}))
            try:
                certificate = verified.load(file)
            except verified.InputError:
                continue
            assert repr(certificate) and not certificate.audit() and repr(certificate)


def test_a_model_of_ten_classes_on_digits_is_one_small_file(tmp_path):
    X, y = load_digits(return_X_y=True)
    file = tmp_path / "digits.json"
    verified.certify_model(SVC().fit(X[:300], y[:300]), X[:300], y[:300]).certificate.save(file)
    assert file.stat().st_size < 3e6 * 300 / len(y)
    assert verified.load(file).audit()
