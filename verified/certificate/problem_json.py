"""The `problem` field of a certificate: every parameter, the data's digest, and where the data are."""

import dataclasses
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from verified.arithmetic.numbers import parse_rational
from verified.arithmetic.sparse import SparseRationals, Table
from verified.certificate.codec import decode, decode_array, encode
from verified.data.options import ReadOptions
from verified.errors import InputError
from verified.problem.box import BoxProblem
from verified.problem.examples import Examples
from verified.problem.fits.penalty import Penalty
from verified.problem.lasso import LassoProblem, Observations
from verified.problem.losses import loss_named
from verified.problem.quadratic import Order
from verified.problem.svm import Kernel, KernelMatrix, Svm

RateProblem = Svm | BoxProblem | LassoProblem
Data = Examples | BoxProblem | Observations


@dataclass(frozen=True)
class Source:
    """Where an auditor finds the data: a named data set, or a file of this name beside the certificate."""

    dataset: str | None = None
    file: str | None = None
    reading: ReadOptions = field(default_factory=ReadOptions)

    @staticmethod
    def of_file(path: Path, reading: ReadOptions) -> "Source":
        """A stream has no name to record, and neither has a file whose name a certificate could not hold."""
        recordable = not is_stream(path) and path.name.isprintable() and "\\" not in path.name
        return Source(file=path.name if recordable else None, reading=reading)


def is_stream(path: Path) -> bool:
    """Return whether what is read from this path cannot be read again."""
    return str(path) == "-" or not path.is_file()


def encode_problem(problem: RateProblem, source: Source, embed: bool) -> dict[str, Any]:
    """With `embed`, the data take the place of their source."""
    data: dict[str, Any] = {"sha256": problem.digest, "rows": len(problem)}
    if embed:
        data["embedded"] = _encode_data(problem)
    # The released formats have no field for a sheet, so an audit finds it by the digest.
    reading = (
        source.reading
        if isinstance(problem, LassoProblem)
        else dataclasses.replace(source.reading, sheet=None)
    )
    data |= encode_source(dataclasses.replace(source, reading=reading), embed)
    if isinstance(problem, BoxProblem):
        kinks = {} if problem.l1 is None else {"l1": True}
        return {
            "kind": "box",
            "ridge": encode(problem.shift),
            **kinks,
            "order": encode(problem.order),
            "data": data,
        }
    weights = {} if problem.weights is None else {"weights": encode(problem.weights)}
    if isinstance(problem, LassoProblem):
        return {
            "kind": "lasso",
            "alpha": encode(problem.penalty.alpha),
            "l1_ratio": encode(problem.penalty.l1_ratio),
            "fit_intercept": problem.fit_intercept,
            "positive": problem.penalty.positive,
            "order": encode(problem.order),
            **weights,
            "data": data,
        }
    matrix = problem.matrix
    return {
        "kind": "svm",
        "kernel": encode_kernel(matrix.kernel),
        "C": encode(problem.C),
        "loss": problem.loss.name,
        "bias": encode(matrix.bias),
        "scale": matrix.scale,
        "order": encode(problem.order),
        **weights,
        "data": data,
    }


def encode_source(source: Source, embed: bool) -> dict[str, Any]:
    """Say where data that are not embedded come from, and how they were read."""
    data: dict[str, Any] = {}
    if not embed and source.dataset is not None:
        data["dataset"] = source.dataset
    elif not embed and source.file is not None:
        data["file"] = source.file
    reading = encode(dataclasses.replace(source.reading, kernel_matrix=False, targets="classes"))
    if reading and ("file" in data or source.reading.alters_data):
        data["reading"] = reading
    return data


def encode_kernel(kernel: Kernel) -> dict[str, Any]:
    return {"name": kernel.name, **encode(kernel)}


def _encode_data(problem: RateProblem) -> dict[str, Any]:
    if isinstance(problem, Svm):
        return {
            "labels": problem.matrix.data.labels.tolist(),
            "features": encode_features(problem.matrix.data.features),
        }
    if isinstance(problem, LassoProblem):
        return {"targets": encode(problem.data.targets), "features": encode_features(problem.data.features)}
    box = problem.box
    sides = {"lower": (box.lower, box.has_lower), "upper": (box.upper, box.has_upper)}
    return {
        "factor" if problem.factored else "Q": encode_features(problem.matrix),
        "a": encode(problem.linear),
        **{
            name: [entry if finite else None for entry, finite in zip(encode(side), present, strict=True)]
            for name, (side, present) in sides.items()
        },
        **({"ridge": encode(problem.ridge)} if problem.ridge.nonzero().any() else {}),
        **({} if problem.l1 is None else {"l1": encode(problem.l1)}),
    }


def encode_features(features: Table) -> Any:
    if not isinstance(features, SparseRationals):
        return encode(features)
    lengths, columns = features.lengths.tolist(), features.columns.tolist()
    return {
        "width": features.width,
        "lengths": lengths,
        "columns": columns,
        "values": encode(features.values),
    }


def decode_features(data: Any) -> Table:
    if isinstance(data, list):
        return decode_array(data)
    lengths = data["lengths"]
    if not sum(lengths) == len(data["columns"]) == len(data["values"]):
        raise InputError("the lengths of the sparse rows must add up to the number of columns and of values")
    rows, shape = np.repeat(np.arange(len(lengths)), lengths), (len(lengths), data["width"])
    return SparseRationals.of_entries(rows, data["columns"], decode_array(data["values"]), shape)


def decode_source(stated: dict[str, Any]) -> Source:
    data = stated["data"]
    precomputed = stated["kind"] not in ("box", "lasso") and stated["kernel"]["name"] == "precomputed"
    return Source(
        data.get("dataset"),
        data.get("file"),
        ReadOptions(**data.get("reading", {}), kernel_matrix=precomputed),
    )


def decode_embedded(stated: dict[str, Any]) -> Data:
    embedded = stated["data"]["embedded"]
    if stated["kind"] == "svm":
        return Examples(decode_features(embedded["features"]), np.array(embedded["labels"], dtype=np.int8))
    if stated["kind"] == "lasso":
        return Observations(decode_features(embedded["features"]), decode_array(embedded["targets"]))
    arguments: dict[str, Any] = {
        name: x if name in ("lower", "upper") else decode_features(x) for name, x in embedded.items()
    }
    return BoxProblem.of(**arguments)


def decode_problem(stated: dict[str, Any], data: Data) -> RateProblem:
    """Return the stated problem on these data. The caller compares the digest."""
    order: Order = tuple(stated["order"]) if isinstance(stated["order"], list) else stated["order"]
    if isinstance(data, BoxProblem):
        return dataclasses.replace(data, order=order, shift=parse_rational(stated["ridge"]))
    weights = decode_array(stated["weights"]) if "weights" in stated else None
    if isinstance(data, Observations):
        alpha = parse_rational(stated["alpha"])
        l1_ratio = parse_rational(stated["l1_ratio"])
        return LassoProblem(
            data, Penalty(alpha, l1_ratio, stated["positive"]), stated["fit_intercept"], weights, order
        )
    matrix = KernelMatrix(
        data, decode(Kernel, stated["kernel"]), parse_rational(stated["bias"]), stated["scale"]
    )
    return Svm(matrix, parse_rational(stated["C"]), loss_named(stated["loss"]), weights, order)
