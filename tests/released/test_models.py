"""The fitted models of docs/models.md in Python, and the problems of `from_estimator`."""

import json
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import verified

pytest.importorskip("sklearn")

from sklearn.svm import SVC

from tests.released import calls
from tests.released.calls import THREE, TWO, X
from tests.released.enclosures import assert_agree, assert_as_decided, assert_same_certificate, payload

VERDICTS = ("same", "different", "undecided")
ACCURACIES = ("accuracy", "exact_accuracy")


@pytest.fixture
def release():
    return "228b9c3"


def assert_fractions(pair, released):
    assert isinstance(pair, tuple)
    assert [type(end) for end in pair] == [Fraction, Fraction]
    assert_agree(pair, released)


def assert_floats(pair, released):
    assert isinstance(pair, tuple)
    assert all(isinstance(end, np.ndarray) and end.dtype == np.float64 for end in pair)
    assert_agree(pair, released)


def verdicts(holder):
    return {name: getattr(holder, name) for name in VERDICTS}


def assert_result(result, released):
    assert isinstance(result, verified.ModelComparison)
    assert_as_decided(verdicts(result) | {name: getattr(result, name) for name in ACCURACIES}, released)
    for name in ACCURACIES:
        assert all(type(end) is Fraction for end in getattr(result, name) or ())
    assert_fractions(result.excess, released["excess"])
    assert_floats(result.exact_scores, released["exact_scores"])
    assert_floats(result.exact_intercept, released["exact_intercept"])
    assert type(result.ridge) is Fraction
    assert result.ridge == Fraction(released["ridge"])
    if released["distance"] is None:
        assert result.distance is None
        assert result.exact_weights is None
    else:
        assert_floats(result.exact_weights, released["exact_weights"])
        assert isinstance(result.distance, list)
        for pair, old in zip(result.distance, released["distance"], strict=True):
            assert_fractions(pair, old)


def assert_certificate(certificate, released):
    """Hold the attributes of a certificate about a model against a released payload."""
    assert isinstance(certificate, verified.Certificate)
    claims = released["claims"]
    model = certificate.model
    assert_fractions(model.excess, claims["excess"])
    assert_fractions(model.exact_intercept, claims["intercept"])
    assert_floats(model.exact_scores, claims["exact_scores"])
    if "distance" in claims:
        assert_fractions(model.distance, claims["distance"])
    else:
        assert model.distance is None
    points = range(len(claims["exact_scores"][0]))
    same = [row for row in points if row not in claims["different"] + claims["undecided"]]
    assert_as_decided(verdicts(model), claims | {"same": same})

    assert_fractions(certificate.optimum, [-Fraction(end) for end in reversed(claims["primal_optimum"])])
    rows = certificate.rows
    assert len(rows) == released["problem"]["data"]["rows"]
    assert certificate.solution.shape == (len(rows),)
    assert set(certificate.at_zero) >= {rows[each] for each in claims["at_lower"]}
    assert set(certificate.at_C) >= {rows[each] for each in claims["at_upper"]}
    assert certificate.in_expectation is False
    for name in ("decrease_at_least", "budget", "count", "slow_start"):
        assert getattr(certificate, name) is None


def test_the_same_model_gets_the_same_answers_and_certificates(frozen_certify_model):
    case = frozen_certify_model
    _, result = calls.compare(case["name"], case["numbers"])
    assert_result(result, case["result"])
    assert isinstance(result.certificates, list)
    for certificate, file in zip(result.certificates, case["files"], strict=True):
        released = payload(f"../{file}")
        assert_certificate(certificate, released)
        assert certificate.rows == verified.load(f"../{file}").rows
        assert certificate.save("fresh.json") is None
        assert_same_certificate(payload("fresh.json"), released)
        assert certificate.audit()

    paths = result.save("saved")
    if len(case["files"]) == 1:
        assert paths == [Path("saved")]
    else:
        assert paths == [Path("saved", Path(file).name) for file in case["files"]]
    for path, file in zip(paths, case["files"], strict=True):
        assert payload(path)["problem"] == payload(f"../{file}")["problem"]


def test_a_released_certificate_loads_and_is_accepted(frozen_certify_model):
    for file in frozen_certify_model["files"]:
        path = Path("..", file)
        certificate = verified.load(path)
        data = None
        if frozen_certify_model["name"] == "without-data":
            assert certificate.audit().mathematics == "unchecked"
            data = verified.svm(X, TWO)
        for arithmetic in ("auto", "arb"):
            assert certificate.audit(data, "../allowed_signers", arithmetic=arithmetic)
        assert_certificate(certificate, payload(path))
        assert certificate.model.excess == tuple(map(Fraction, payload(path)["claims"]["excess"]))
        certificate.save("again.json")
        assert json.loads(Path("again.json").read_bytes()) == json.loads(path.read_bytes())


@pytest.mark.parametrize("name", ["hinge", "svc-three"])
def test_a_result_is_shown_and_pickled(commands, name):
    case = commands["certify_model"][name]
    _, result = calls.compare(name, case["numbers"])
    copy = pickle.loads(pickle.dumps(result))
    assert_result(copy, case["result"])
    assert str(copy) == str(result)
    assert "\n" in repr(copy)
    assert "</" in copy._repr_html_()
    for path, file in zip(copy.save(Path("copy")), case["files"], strict=True):
        assert_same_certificate(payload(path), payload(f"../{file}"))
    certificate = pickle.loads(pickle.dumps(result.certificates[-1]))
    assert_certificate(certificate, payload(f"../{case['files'][-1]}"))
    assert certificate.audit()


def test_the_positions_the_key_and_progress():
    model = SVC().fit(X, TWO, sample_weight=calls.WEIGHTS)
    before = calls.numbers(model)
    steps = []
    result = verified.certify_model(
        model, X, TWO, X[:2], calls.WEIGHTS, key="../throwaway_key", progress=steps.append
    )
    assert result.exact_scores[0].shape == (2,)
    assert result.certificates[0].audit(trust="../allowed_signers")
    assert {type(step) for step in steps} == {str}
    assert calls.numbers(model) == before


def test_a_pair_of_classes_keeps_the_rows_of_all_the_data():
    rows = verified.load("../models/svc-three/2-a-vs-c.certificate.json").rows
    assert rows == np.flatnonzero(THREE != "b").tolist()


def test_the_files_of_a_folder_sort_in_order_and_have_safe_names():
    labels = np.repeat(["a b", "c/d", "e", "f", "é"], 2)
    result = verified.certify_model(SVC().fit(X[:10], labels), X[:10], labels)
    Path("folder").mkdir()
    names = [path.name for path in result.save(path="folder")]
    assert names[0] == "01-a_b-vs-c_d.certificate.json"
    assert names[-1] == "10-f-vs-é.certificate.json"
    assert sorted(path.name for path in Path("folder").iterdir()) == names


@pytest.mark.parametrize(
    "call",
    [
        lambda: verified.certify_model(SVC(), X, TWO),
        lambda: verified.certify_model(SVC(kernel="sigmoid").fit(X, TWO), X, TWO),
        lambda: verified.certify_model(SVC().fit(X, TWO), X, THREE),
        lambda: verified.certify_model(SVC().fit(X, TWO), X, TWO[1:]),
        lambda: verified.certify_model(SVC().fit(X, TWO), X, TWO, X[:, 1:]),
        lambda: verified.certify_model(SVC().fit(X, TWO), X, TWO, y_test=TWO),
        lambda: verified.certify_model(SVC().fit(X, THREE), X, THREE).save("six.svm"),
    ],
)
def test_bad_input_is_an_input_error(call):
    with pytest.raises(verified.InputError):
        call()


def test_an_estimator_states_the_same_problem(cut_to, frozen_from_estimator):
    released = frozen_from_estimator["problem"]
    problem = calls.state(frozen_from_estimator["name"])
    assert problem.digest == released["data"]["sha256"]
    certificate = problem.certify(embed_data=False)
    assert certificate.rows == frozen_from_estimator["rows"]
    certificate.save("fresh.json")
    fresh = payload("fresh.json")["problem"]
    assert cut_to(released, fresh) == released
    assert fresh.get("weights") == released.get("weights")
