"""Small problems of each form that the checker in Coq covers, and ways to export them."""

import json

import numpy as np

import verified
from verified.__main__ import main

POINTS = [["1", "2"], ["2", "0.5"], ["0.3", "1"], ["-1", "0.25"], ["0.5", "-2"], ["1.5", "1"]]
LABELS = [1, 1, 1, -1, -1, -1]
FLOATS = np.array(POINTS, dtype=float)

CASES = {
    "linear": lambda: verified.svm(POINTS, LABELS),
    "rbf": lambda: verified.svm(POINTS, LABELS, kernel="rbf", gamma="0.3", C=10, bias="0.5"),
    "rbf_in_one_sweep": lambda: verified.svm(POINTS, LABELS, kernel="rbf", gamma=60, C="0.01"),
    "polynomial": lambda: verified.svm(
        POINTS, LABELS, kernel="polynomial", gamma="1/3", degree=3, coef0=1, order=[4, 0, 5, 2, 1, 3]
    ),
    "scaled_floats": lambda: verified.svm(
        FLOATS * [1e9, 1e-7], LABELS, scale=True, bias=1, sample_weight=[1, "0.1", "1/3", "0.2", 1, 1]
    ),
    "precomputed": lambda: verified.svm(
        [[2, 1, 0], [1, 2, 1], [0, 1, 2]], [1, -1, 1], kernel="precomputed", ridge="0.1", C=5
    ),
    "definite_matrix": lambda: verified.quadratic([[2, 1], [1, 2]], a=1, upper=1),
    "singular_matrix": lambda: verified.quadratic([[1, 1], [1, 1]], a=[1, "1.01"], upper=[1, "100/101"]),
    "uneven_factor": lambda: verified.quadratic(
        factor=[["1e8", "2e8"], ["3e-6", "-1e-6"], [1, 1]],
        ridge=[0, 0, "1/7"],
        a=["1e8", "2e-6", -1],
        lower=["-1e-8", 0, -2],
        upper=["1e-8", "1e6", 3],
    ),
}


def twins():
    """Two equal coordinates share their sum, so the certificate's lower end rests on a group."""
    return verified.quadratic(factor=[[1, 0], [1, 0], [1, 2]], a=[1, 1, 2], upper=1)


def with_a_fixed_coordinate():
    return verified.svm(POINTS, LABELS, sample_weight=[1, 0, 1, 1, 1, 1])


def saved(problem, folder, **options):
    path = folder / "certificate.json"
    problem.certify(embed_data=True, **options).save(path)
    return path


def forged(path, **claims):
    """Change some claims. The signature no longer holds, which is nothing to Coq."""
    document = json.loads(path.read_text("utf-8"))
    document["payload"]["claims"].update(claims)
    path.write_text(json.dumps(document), "utf-8")
    return path


def exported(path, *flags):
    folder = path.parent / "theorem"
    assert main(["coq", str(path), "--out", str(folder), *map(str, flags)]) == 0
    return folder
