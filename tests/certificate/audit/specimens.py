"""Honest certificates of small rational problems, which between them use every field of the schema."""

import json
from fractions import Fraction
from functools import cache

import numpy as np
from flint import fmpq

from verified.api.proof import prove
from verified.arithmetic.rationals import Rationals
from verified.certificate.problem_json import Source
from verified.data.named import load_dataset
from verified.data.options import ReadOptions
from verified.problem.box import BoxProblem
from verified.problem.examples import Examples
from verified.problem.losses import SQUARED_HINGE
from verified.problem.svm import Kernel, KernelMatrix, Svm
from verified.propose.request import Request

DELTA = Fraction(1, 4)
FEATURES, LABELS = [["1", "2"], ["3/2", "-1"], ["-1/2", "1"]], [1, -1, -1]
SMALL_BOX = {"Q": [[2, 1], [1, 2]], "a": [1, 5], "upper": [1, 3]}
FILES = {
    "table.csv": "x;clé;y;note\n1;a;2;\n1,5;b;-1;odd\n-0,5;b;1;\n".encode("cp1252"),
    "box.json": json.dumps(SMALL_BOX).encode(),
}
_READING = ReadOptions(
    "csv",
    "clé",
    ("a", "b"),
    header=True,
    delimiter=";",
    decimal=",",
    encoding="cp1252",
    ignore_columns=("note",),
)
_EVERYTHING = {"compare": True, "levels": True, "tolerance": fmpq(1, 1000)}
_DATA_BY_DIGEST = {}


def examples(features=FEATURES, labels=LABELS):
    return Examples(Rationals.of(features), np.array(labels, dtype=np.int8))


def certify(problem, source=None, **request):
    proof = prove(problem, Request(**request))
    embedded = proof.payload(Source(), embed=True)
    _DATA_BY_DIGEST[problem.digest] = embedded["problem"]["data"]["embedded"]
    return embedded if source is None else proof.payload(source)


def data_of(problem):
    """The data that a `problem` field is about, in embedded form."""
    return problem["data"].get("embedded") or _DATA_BY_DIGEST[problem["data"]["sha256"]]


def singular():
    problem = BoxProblem.of(Q=[[1, 1], [1, 1]], a=[1, 1 + DELTA], upper=[1, 1 / (1 + DELTA)])
    return certify(problem, **_EVERYTHING, start=Rationals.of([1, 0]), sublevel=fmpq(1, 100))


def interior():
    payload = certify(BoxProblem.of(Q=[[1, "0.9"], ["0.9", 1]], a=1, upper=5), **_EVERYTHING)
    payload["evidence"]["geometry"]["face"]["precise"] = True
    return payload


def any_order():
    Q = [[4, 3, 0], [3, 4, -1], [0, -1, 4]]
    payload = certify(BoxProblem.of(Q=Q, a=[3, 1, 2], upper=1, order="any"), **_EVERYTHING)
    # The search needs no weights at this size. These give the same matrix as the Frobenius bound.
    payload["evidence"]["order_weights"] = ["1/3", "1", "1"]
    return payload


def shuffled():
    Q = [[4, 3, 0], [3, 4, -1], [0, -1, 4]]
    return certify(BoxProblem.of(Q=Q, a=[3, 1, 2], upper=1, order="shuffled"), **_EVERYTHING)


def set_aside():
    factor = [[1, 2], [0, 0], [2, 1], [1, 1]]
    box = {"lower": [None, -1, 0, "1/2"], "upper": [None, 2, None, "1/2"], "ridge": ["1/4", 0, 0, 0]}
    problem = BoxProblem.of(factor=factor, a=[3, 1, -1, 2], **box, order=(2, 3, 1, 0))
    return certify(problem, **_EVERYTHING, start=Rationals.of([-2, 0, 3, "1/2"]))


def duplicates():
    Q = [[2, 1, 2], [1, 2, 1], [2, 1, 2]]
    return certify(BoxProblem.of(Q=Q, a=[2, 2, 2], upper=[1, 1, 2]), compare=True)


def dependent():
    factor = [[1, 0], [2, 0], [1, 1], [1, 2]]
    return certify(BoxProblem.of(factor=factor, a=[1, 2, 1, 1], upper=1), compare=True)


def degenerate():
    problem = BoxProblem.of(factor=[[1], [2], [-1]], a=[1, 2, -1], upper=[1, 1, 1])
    return certify(problem, levels=True, tolerance=fmpq(1, 10))


def screened():
    problem = BoxProblem.of(Q=[[1, 1], [1, 1]], a=[1, 2], upper=[2, 1])
    rough = [Rationals.of(["1/4", 1]), Rationals.of(["1/2", "9/10"])]
    return certify(problem, references=rough, refinements=2)


def corner():
    return certify(Svm(KernelMatrix(examples()), fmpq(1, 100)), levels=True)


def slow_corner():
    """The optimizer is a corner, yet one sweep does not reach it."""
    return certify(BoxProblem.of(Q=[[2, -1], [-1, 2]], a="-1/10", upper=1))


def weighted():
    matrix = KernelMatrix(examples(), bias=fmpq(1, 2), scale=True)
    return certify(Svm(matrix, fmpq(1, 2), weights=Rationals.of([1, 2, "1/4"]), order=(2, 0, 1)))


def polynomial():
    matrix = KernelMatrix(examples(), Kernel("polynomial", fmpq(1, 2), 2, fmpq(1)))
    return certify(Svm(matrix, fmpq(2), SQUARED_HINGE), compare=True)


def precomputed():
    table = examples([[2, 1, 1], [1, 1, 0], [1, 0, 1]])
    return certify(Svm(KernelMatrix(table, Kernel("precomputed", ridge=fmpq(1, 10)), fmpq(1))))


def separable():
    return certify(BoxProblem.of(Q=[[0, 0], [0, 3]], a=[-1, 1], lower=[-1, 2], upper=2), levels=True)


def unbounded_below():
    return certify(BoxProblem.of(Q=[[1, -1], [-1, 1]], a=1, upper=None))


def table_file():
    return certify(Svm(KernelMatrix(examples())), Source(file="table.csv", reading=_READING))


def box_file():
    return certify(BoxProblem.of(**SMALL_BOX), Source(file="box.json"))


def named():
    # Zero weights leave three coordinates, which the oracle can solve.
    weights = Rationals.of([int(i in (0, 100, 207)) for i in range(208)])
    return certify(Svm(KernelMatrix(load_dataset("sonar").examples), weights=weights), Source("sonar"))


_MAKERS = {
    maker.__name__: maker
    for maker in (
        *(singular, interior, any_order, set_aside, duplicates, dependent, degenerate, screened, corner),
        *(weighted, polynomial, precomputed, separable, unbounded_below, table_file, box_file, named),
        *(slow_corner, shuffled),
    )
}
NAMES = tuple(_MAKERS)


@cache
def _text(name):
    return json.dumps(_MAKERS[name]())


def specimen(name):
    """A fresh copy of the payload of this name."""
    return json.loads(_text(name))
