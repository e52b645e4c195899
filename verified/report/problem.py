"""A certificate's `problem` field in words. The field must have passed the schema."""

import hashlib
from typing import Any

from flint import fmpq

from verified.arithmetic.numbers import parse_rational
from verified.certificate.codec import decode_array
from verified.data.messages import counted, shortened
from verified.report.numerals import equation, parameter
from verified.report.rows import Row
from verified.wording import Message, Option, Text, Together

_KERNELS = {"rbf": "RBF"}
_SYMBOLS = {"gamma": "γ"}
_ORDERS = {
    "file": "as in the data",
    "any": "any, and it may change between sweeps",
    "shuffled": "shuffled afresh for each sweep, so rates and budgets are averages, not worst cases",
}
_DIGEST_LENGTH = 12  # hexadecimal digits: enough to tell two reports apart


def problem_rows(stated: dict[str, Any]) -> list[Row]:
    if stated["kind"] == "model":
        return [Row("Problem", problem_title(stated)), *weight_rows(stated)]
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
    data = {key: value for key, value in stated["data"].items() if key != "embedded"}
    return {key: value for key, value in stated.items() if key not in ("model", "test")} | {"data": data}


def problem_title(stated: dict[str, Any]) -> str:
    if stated["kind"] == "box":
        return ", ".join(["box quadratic", *_nonzero(stated, "ridge")])
    kernel = stated["kernel"]
    parts = [
        "SVM" if stated["kind"] == "model" else "SVM dual",
        f"{_KERNELS.get(kernel['name'], kernel['name'])} kernel",
        *([f"degree {kernel['degree']}"] if "degree" in kernel else []),
        *_nonzero(kernel, "gamma", "coef0", "ridge"),
        equation("C", parse_rational(stated["C"])),
        f"{stated['loss'].replace('-', ' ')} loss",
        *(_nonzero(stated, "bias") or ["free intercept" if stated.get("free_intercept") else "no bias"]),
        *(["weighted examples"] if "weights" in stated else []),
        *(["features scaled to [-1, 1]"] if stated["scale"] else []),
    ]
    return ", ".join(parts)


def plot_title(name: str | None, stated: dict[str, Any]) -> str:
    return problem_title(stated) if name is None else f"{name}: {problem_title(stated)}"


def source_row(stated: dict[str, Any], supplied: bool = False) -> Row:
    """Where the auditor `supplied` the data, nothing has checked the certificate's file name."""
    data = stated["data"]
    if "embedded" in data:
        place = "embedded"
    elif "file" in data:
        place = f"the file {data['file']!r}"
    else:
        place = data.get("dataset", "not named")
    size = counted(data["rows"], "coordinate" if stated["kind"] == "box" else "example")
    reading = [_reading_option(name, value) for name, value in data.get("reading", {}).items()]
    read_with = Message("read with ", Together(*reading))
    details: list[Text] = []
    if supplied and "embedded" not in data and "dataset" not in data:
        if "file" in data:
            details.append(f"their stated source is not checked: {place}")
        if reading:
            details.append(
                Message("a supplied file is first read with the certificate's ", Together(*reading))
            )
        place = "as supplied"
    elif reading and "file" in data:
        details.append(read_with)
    elif reading:
        details.append(Message("the signer says that they were ", read_with, "; no audit checks that"))
    return Row("Data", f"{place}, {size}", [*details, f"SHA-256 {data['sha256']}"])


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


def _nonzero(fields: dict[str, Any], *names: str) -> list[str]:
    values = {name: parse_rational(fields[name]) for name in names if name in fields}
    return [equation(_SYMBOLS.get(name, name), value) for name, value in values.items() if value != 0]
