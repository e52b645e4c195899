"""A certificate's `problem` field in words. The field must have passed the schema."""

from typing import Any

from verified.arithmetic.numbers import parse_rational
from verified.data.messages import counted, quoted
from verified.report.numerals import equation
from verified.report.rows import Row

_KERNELS = {"rbf": "RBF"}
_SYMBOLS = {"gamma": "γ"}
_ORDERS = {"file": "as in the data", "any": "any, and it may change between sweeps"}


def problem_rows(stated: dict[str, Any]) -> list[Row]:
    order = stated["order"]
    sweeps = _ORDERS[order] if isinstance(order, str) else "a given permutation"
    return [Row("Problem", problem_title(stated)), Row("Sweep order", sweeps)]


def without_embedded_data(stated: dict[str, Any]) -> dict[str, Any]:
    return stated | {"data": {key: value for key, value in stated["data"].items() if key != "embedded"}}


def problem_title(stated: dict[str, Any]) -> str:
    if stated["kind"] == "box":
        return ", ".join(["box quadratic", *_nonzero(stated, "ridge")])
    kernel = stated["kernel"]
    parts = [
        "SVM dual",
        f"{_KERNELS.get(kernel['name'], kernel['name'])} kernel",
        *([f"degree {kernel['degree']}"] if "degree" in kernel else []),
        *_nonzero(kernel, "gamma", "coef0", "ridge"),
        equation("C", parse_rational(stated["C"])),
        f"{stated['loss'].replace('-', ' ')} loss",
        *(_nonzero(stated, "bias") or ["no bias"]),
        *(["weighted examples"] if "weights" in stated else []),
        *(["features scaled to [-1, 1]"] if stated["scale"] else []),
    ]
    return ", ".join(parts)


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
    details = [f"read with {_flags(data['reading'])}"] if "file" in data and data.get("reading") else []
    if supplied and "embedded" not in data and "dataset" not in data:
        details = [f"their stated source is not checked: {place}"] if "file" in data else []
        if data.get("reading"):
            details.append(f"a supplied file is first read with the certificate's {_flags(data['reading'])}")
        place = "as supplied"
    return Row("Data", f"{place}, {size}", [*details, f"SHA-256 {data['sha256']}"])


def _flags(reading: dict[str, Any]) -> str:
    words = []
    for name, value in reading.items():
        words.append(("--no-" if value is False else "--") + name.replace("_", "-"))
        if not isinstance(value, bool):
            words += map(quoted, value if isinstance(value, list) else [value])
    return " ".join(words)


def _nonzero(fields: dict[str, Any], *names: str) -> list[str]:
    values = {name: parse_rational(fields[name]) for name in names if name in fields}
    return [equation(_SYMBOLS.get(name, name), value) for name, value in values.items() if value != 0]
