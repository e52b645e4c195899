"""A certificate's `problem` field in words. The field must have passed the schema."""

import hashlib
from typing import Any

from flint import fmpq

from verified.arithmetic.numbers import parse_rational
from verified.certificate.codec import decode, decode_array
from verified.data.messages import counted, shortened
from verified.problem.losses import Loss, loss_named
from verified.problem.svm import Kernel
from verified.report.numerals import equation, parameter
from verified.report.rows import Row
from verified.wording import Message, Option, Text, Together

_KERNELS = {"rbf": "RBF"}
_ORDERS = {
    "file": "as in the data",
    "any": "any, and it may change between sweeps",
    "shuffled": "shuffled afresh for each sweep, so rates and budgets are averages, not worst cases",
}
_DIGEST_LENGTH = 12  # hexadecimal digits: enough to tell two reports apart


def problem_rows(stated: dict[str, Any]) -> list[Row]:
    order = stated["order"]
    sweeps = _ORDERS[order] if isinstance(order, str) else f"a given permutation, {_digest(order)}"
    return [Row("Problem", problem_title(stated)), *weight_rows(stated), Row("Sweep order", sweeps)]


def weight_rows(stated: dict[str, Any]) -> list[Row]:
    if "weights" not in stated:
        return []
    weights = decode_array(stated["weights"]).exact().tolist()
    extent = f"from {parameter(min(weights, default=fmpq()))} to {parameter(max(weights, default=fmpq()))}"
    return [Row("Weights", f"{extent}, {counted(weights.count(fmpq()), 'zero')}, {_digest(weights)}")]


def _digest(numbers: list[Any]) -> str:
    """The SHA-256 of the numbers in lowest terms, one a line."""
    lines = "".join(f"{number}\n" for number in numbers)
    return f"digest {hashlib.sha256(lines.encode()).hexdigest()[:_DIGEST_LENGTH]}"


def without_embedded_data(stated: dict[str, Any]) -> dict[str, Any]:
    """A model and its test points count as data."""
    shown = _without(stated, "model", "test")
    if "data" in stated:
        shown["data"] = _without(stated["data"], "embedded")
    if "tables" in stated:
        shown["tables"] = [_without(table, "embedded") for table in stated["tables"]]
        shown["fits"] = [_without(fit, "solution") for fit in stated["fits"]]
    return shown


def _without(fields: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if name not in names}


def problem_title(stated: dict[str, Any]) -> str:
    if stated["kind"] == "box":
        ridge = parse_rational(stated["ridge"])
        title = "box quadratic with an ℓ₁ term" if "l1" in stated else "box quadratic"
        return f"{title}, {equation('ridge', ridge)}" if ridge else title
    if stated["kind"] == "lasso":
        return ", ".join(_lasso_words(stated))
    parts = ["SVM dual", *kernel_words(decode(Kernel, stated["kernel"]))]
    parts.append(equation("C", parse_rational(stated["C"])))
    parts += loss_words(loss_named(stated["loss"]), parse_rational(stated["bias"]))
    if "weights" in stated:
        parts.append("weighted examples")
    if stated["scale"]:
        parts.append("features scaled to [-1, 1]")
    return ", ".join(parts)


def _lasso_words(stated: dict[str, Any]) -> list[str]:
    alpha = parse_rational(stated["alpha"])
    l1_ratio = parse_rational(stated["l1_ratio"])
    if alpha == 0:
        words = ["least squares"]
    elif l1_ratio == 1:
        words = ["Lasso", equation("alpha", alpha)]
    else:
        words = ["elastic net", equation("alpha", alpha), equation("l1 ratio", l1_ratio)]
    words.append("with an intercept" if stated["fit_intercept"] else "no intercept")
    if stated["positive"]:
        words.append("no negative coefficient")
    if "weights" in stated:
        words.append("weighted examples")
    return words


def coordinate_name(stated: dict[str, Any]) -> str:
    """Return what `data.rows` counts."""
    return {"box": "coordinate", "lasso": "feature"}.get(stated["kind"], "example")


def kernel_words(kernel: Kernel) -> list[str]:
    words = [f"{_KERNELS.get(kernel.name, kernel.name)} kernel"]
    if kernel.degree is not None:
        words.append(f"degree {kernel.degree}")
    parameters = {"γ": kernel.gamma, "coef0": kernel.coef0, "ridge": kernel.ridge}
    return words + [equation(symbol, value) for symbol, value in parameters.items() if value]


def loss_words(loss: Loss, bias: fmpq, free_intercept: bool = False) -> list[str]:
    intercept = "free intercept" if free_intercept else "no bias"
    return [f"{loss.name.replace('-', ' ')} loss", equation("bias", bias) if bias else intercept]


def plot_title(name: str | None, stated: dict[str, Any]) -> str:
    return problem_title(stated) if name is None else f"{name}: {problem_title(stated)}"


def source_row(stated: dict[str, Any], supplied: bool = False) -> Row:
    """Where the auditor `supplied` the data, nothing has checked the certificate's file name."""
    data = stated["data"]
    if "tables" in stated:  # a whole model's examples are one of its tables
        data = data | stated["tables"][stated["fits"][0]["examples"]]
    if "embedded" in data:
        place = "embedded"
    elif "file" in data:
        place = f"the file {data['file']!r}"
    else:
        place = data.get("dataset", "not named")
    size = counted(data["rows"], coordinate_name(stated))
    reading = [_reading_option(name, value) for name, value in data.get("reading", {}).items()]
    read_with = Message("read with ", Together(*reading))
    details: list[Text] = []
    if supplied and "embedded" not in data and "dataset" not in data:
        if "file" in data:
            details.append(f"an audit compares their numbers, and not their stated source: {place}")
        if reading:
            details.append(
                Message("a supplied file is first read with the certificate's ", Together(*reading))
            )
        place = "as supplied"
    elif reading and "file" in data and "embedded" not in data:
        details.append(read_with)
    elif reading:
        details.append(Message("the signer says that they were ", read_with, "; no audit checks that"))
    return Row("Data", f"{place}, {size}", [*details, f"the numbers' SHA-256 {data['sha256']}"])


def numbering_rows(producer: dict[str, Any]) -> list[Row]:
    if "rows_left_out" not in producer:
        return []
    left_out = counted(len(producer["rows_left_out"]), "row")
    return [
        Row("Row numbers", f"they skip {left_out} that the signer says were left out; no audit checks that")
    ]


def _reading_option(name: str, value: bool | str | list[str]) -> Option:
    if isinstance(value, list):
        return Option(name, tuple(map(shortened, value)))
    return Option(name, shortened(value) if isinstance(value, str) else value)
