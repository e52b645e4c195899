import gzip
import json
import re
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import verified
from verified.certify import main


def claims(certificate):
    names = ("decrease_at_least", "decrease_at_most", "optimum", "bounds", "at_zero", "at_C")
    return [getattr(certificate, name) for name in names]


@pytest.mark.parametrize("kernel", ["linear", "rbf"])
def test_every_form_of_the_same_numbers_is_the_same_problem(examples, tmp_path, kernel):
    X, y = examples
    names = np.where(y > 0, "ill", "well")  # which makes the other class +1
    frame = pd.DataFrame(X, columns=list("abc")).assign(label=names)
    libsvm = "".join(
        f"{label:+d} " + " ".join(f"{j}:{v}" for j, v in enumerate(row, 1) if v) + "\r\n"
        for row, label in zip(X, y, strict=True)
    )
    (tmp_path / "libsvm").write_bytes(gzip.compress(libsvm.encode()))
    frame.to_csv(tmp_path / "plain.csv", index=False)
    frame.to_csv(tmp_path / "excel.csv", sep=";", decimal=",", encoding="utf-16", index=False)
    forms = [
        (X, y),
        (np.asfortranarray(X, dtype=np.float32), y > 0),
        (X.tolist(), list(names)),
        (X.astype(str), (y + 1) / 2),
        ([[Fraction(v) for v in row] for row in X], y),
        (sparse.csr_matrix(np.column_stack([0 * y, X])), y),
        (frame[list("abc")], frame["label"]),
    ]
    problems = [verified.svm(*form, kernel=kernel) for form in forms]
    problems += [verified.from_file(path, kernel=kernel) for path in tmp_path.iterdir()]
    assert len({problem.digest for problem in problems}) == 1
    first, *others = (claims(problem.certify()) for problem in problems)
    assert first[0] > 0 and all(each == first for each in others)


def test_the_command_and_the_api_write_the_same_file(tmp_path):
    assert main(["--dataset", "sonar", "-C", "0.1", "--out", str(tmp_path / "command.json")]) == 0
    verified.dataset("sonar", C="0.1").certify().save(tmp_path / "api.json")
    assert (tmp_path / "command.json").read_bytes() == (tmp_path / "api.json").read_bytes()


@pytest.mark.parametrize("C", [0.1, "0.1", Decimal("0.1"), Fraction(1, 3), np.float32(0.5), 2])
def test_a_float_is_binary_and_a_string_decimal(tmp_path, C):
    verified.svm([[1], [-2]], [1, 0], C=C).certify().save(tmp_path / "c.json")
    stated = json.loads((tmp_path / "c.json").read_text())["payload"]["problem"]
    assert Fraction(stated["C"]) == Fraction(C.item() if isinstance(C, np.floating) else C)


def test_rows_are_the_users_own_under_a_pair_of_classes_and_an_order():
    X, y = [[9], [1], [9], [-1], [50], [9]], list("cacbac")
    problem = verified.svm(
        X, y, classes=["a", "b"], C="0.01", order=[2, 0, 1], sample_weight=[7, 1, 7, 2, 3, 7]
    )
    certificate = problem.certify()
    assert len(problem) == 3
    assert (certificate.at_zero, certificate.at_C) == ([4], [1, 3])
    low, high = certificate.optimum
    assert low <= Fraction("0.03") ** 2 / 2 - Fraction("0.03") <= high


def test_class_weights_are_sample_weights(examples):
    X, y = examples
    by_row = claims(verified.svm(X, y, sample_weight=np.where(y > 0, 1.5, 0.75)).certify())
    for weights in ("balanced", {1: "1.5", -1.0: 0.75}):
        assert claims(verified.svm(X, y, class_weight=weights).certify()) == by_row
    three = np.where(y > 0, 0, 1 + np.arange(30) % 2)
    assert claims(verified.svm(X, three, classes=0, class_weight={0: 1.5, "rest": 0.75}).certify()) == by_row


def test_a_precomputed_kernel_and_a_quadratic_agree_with_the_svm(examples):
    X, y = examples
    signed = X * y[:, None]
    low, high = verified.svm(X, y).certify().optimum
    for problem in (
        verified.svm(X @ X.T, y, kernel="precomputed"),
        verified.quadratic(sparse.csr_array(signed @ signed.T), a=1, upper=1),
        verified.quadratic(factor=signed, a=np.ones(30), upper=1),
    ):
        other_low, other_high = problem.certify().optimum
        assert max(low, other_low) <= min(high, other_high) and other_high - other_low < 1e-6


def test_non_negative_least_squares():
    A, b = np.array([[1, 2], [3, 1], [0, 1]]), np.array([1, 4, -2])
    certificate = verified.quadratic(factor=A.T, a=A.T @ b, upper=np.inf).certify()
    assert certificate.at_lower == [1] and certificate.decrease_at_least > 0
    assert certificate.optimum[0] <= Fraction(-169, 20) <= certificate.optimum[1]


@pytest.mark.parametrize("loss", ["hinge", "squared-hinge"])
def test_reshuffled_sweeps_never_break_the_bound_for_any_order(examples, loss):
    X, y = examples
    certificate = verified.svm(
        X, y, kernel="poly", gamma=1, degree=2, coef0=1, loss=loss, order="any"
    ).certify()
    Q, upper = np.outer(y, y) * (X @ X.T + 1) ** 2, 1.0
    if loss == "squared-hinge":
        Q, upper = Q + np.eye(30) / 2, np.inf
    random, optimum, checked = np.random.default_rng(0), float(certificate.optimum[0]), 0
    for _ in range(5):
        alpha = random.random(30)
        for _ in range(100):
            before = alpha @ Q @ alpha / 2 - alpha.sum() - optimum
            for i in random.permutation(30):
                alpha[i] = min(max(alpha[i] - (Q[i] @ alpha - 1) / Q[i, i], 0), upper)
            after = alpha @ Q @ alpha / 2 - alpha.sum() - optimum
            if before > 1e-5:
                assert 1 - after / before >= certificate.decrease_at_least > 0
                checked += 1
    assert checked > 50


@pytest.mark.parametrize(
    ("stating", "certifying", "cause"),
    [
        ({"C": -1}, {}, "C must be positive"),
        ({"C": float("nan")}, {}, "C: nan"),
        ({"kernel": "sigmoid"}, {}, "unknown kernel"),
        ({"kernel": "poly", "degree": 2.5}, {}, "whole number"),
        ({"loss": "log"}, {}, "unknown loss"),
        ({"order": "random"}, {}, "unknown order"),
        ({"order": [0.5, 1]}, {}, "whole numbers"),
        ({"order": [1, 2]}, {}, "exactly once"),
        ({"class_weight": "auto"}, {}, "'balanced'"),
        ({"class_weight": "balanced", "sample_weight": [0, 1]}, {}, "cannot be balanced"),
        ({"class_weight": {1: 0}, "sample_weight": [-1, 1]}, {}, "negative"),
        ({"sample_weight": [[1], [1, 2]]}, {}, "the sample weights"),
        ({}, {"arithmetic": "float"}, "unknown arithmetic"),
        ({}, {"start": [2, 2]}, "not a point of the box"),
        ({}, {"reference": 1}, "a point or a list of points"),
        ({}, {"seed": 0.5}, "whole number"),
    ],
)
def test_bad_input_names_its_cause(stating, certifying, cause):
    with pytest.raises(verified.InputError, match=cause):
        verified.svm([[1], [-2]], [1, 0], **stating).certify(**certifying)


def test_a_misspelled_option_is_not_ignored():
    with pytest.raises(TypeError, match="'c'"):
        verified.svm([[1], [-2]], [1, 0], c=2)


def test_the_manuals_examples_run(tmp_path, monkeypatch, examples):
    pytest.importorskip("sklearn")
    page = (Path(__file__).parents[2] / "docs" / "api.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    names = dict(zip("Xy", examples, strict=True))
    for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(block, names)
    assert isinstance(names["certificate"], verified.Certificate)


def test_a_mask_is_never_dropped():
    masked, X = np.ma.array([1.0, 999.0], mask=[False, True]), [[1], [2]]
    for state in (
        lambda: verified.svm(X, [0, 1], sample_weight=masked),
        lambda: verified.svm([masked, masked], [0, 1]),
        lambda: verified.svm(X, [0, 1]).certify(reference=[masked]),
        lambda: verified.quadratic(np.eye(2), a=masked, upper=1),
    ):
        with pytest.raises(verified.InputError, match="masked entries"):
            state()


def test_a_quadratic_from_a_data_frame_keeps_its_large_integers():
    rows = [[2**53 + 1, 0.0], [0, 0.5]]
    forms = (rows, pd.DataFrame(rows))
    assert len({verified.quadratic(Q, a=1, upper=1).digest for Q in forms}) == 1


def test_weights_in_another_order_than_their_frame_are_refused():
    frame, weights = pd.DataFrame([[1], [2]]), pd.Series([1, 5])
    assert "weighted" in repr(verified.svm(frame, [0, 1], sample_weight=weights))
    with pytest.raises(verified.InputError, match="sample weights have their index in different orders"):
        verified.svm(frame, [0, 1], sample_weight=weights[::-1])


def test_text_does_not_switch_scaling_on():
    with pytest.raises(verified.InputError, match="True or False"):
        verified.svm([[1], [2]], [0, 1], scale="false")


@pytest.mark.parametrize("spare", ["id", 1, ["id"]])
def test_a_column_is_ignored_by_name_or_number(tmp_path, spare):
    (tmp_path / "data.csv").write_text("id,u,label\n7,1,a\n8,2,b\n")
    problem = verified.from_file(tmp_path / "data.csv", ignore_columns=spare)
    assert problem.digest == verified.svm([[1], [2]], [0, 1]).digest


@pytest.mark.parametrize("gamma", ["scale", "auto"])
@pytest.mark.parametrize("form", ["dense", "sparse", "constant"])
def test_a_named_gamma_is_scikit_learns(examples, gamma, form):
    X, y = np.column_stack([examples[0] + 3, np.zeros(30)]), examples[1]
    if form == "sparse":  # large enough to be held sparsely
        X, y = sparse.random(200, 9000, 0.005, "csr", random_state=0), np.arange(200) % 2
    elif form == "constant":
        X = np.ones_like(X)
    expected = pytest.importorskip("sklearn.svm").SVC(gamma=gamma).fit(X, y)._gamma
    kernel = verified.svm(X, y, kernel="rbf", gamma=gamma)._statement.exact.matrix.kernel
    assert float(kernel.gamma) == pytest.approx(expected, rel=1e-12)


def test_reports_tell_weights_apart():
    def header(weights):
        return repr(verified.svm([[1], [2], [-1]], [0, 0, 1], sample_weight=weights))

    assert "from 0 to 2.5, 1 zero, digest" in header([0, 1, 2.5]) != header([1, 0, 2.5])
