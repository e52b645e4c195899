"""Finding the data that a certificate is about. Only data with the stated digest are ever used."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from verified.certificate.problem_json import (
    Data,
    RateProblem,
    decode_embedded,
    decode_problem,
    decode_source,
)
from verified.check.evidence import require
from verified.data.digest_mismatch import rounding_cause
from verified.data.files import examples_by_sheet
from verified.data.messages import Fixable
from verified.data.named import DIGESTS, load_dataset
from verified.data.observations import read_observations
from verified.data.options import SWITCHES, ReadOptions
from verified.data.quadratic_files import read_quadratic, with_symmetric_matrix
from verified.errors import InputError
from verified.problem.box import BoxProblem
from verified.problem.examples import Examples
from verified.problem.lasso import Observations
from verified.wording import Option

_DATA_OF_KIND = {"svm": Examples, "box": BoxProblem, "lasso": Observations}


class DataUnavailable(InputError):
    """The data could not be had, which says nothing about the certificate."""


def stated_problem(stated: dict[str, Any], folder: Path | None, given: Path | Data | None) -> RateProblem:
    """Return the problem that the certificate states, on data whose digest and size it states.

    Data that the auditor gives come first. Otherwise no path outside `folder` is opened.
    """
    described = stated["data"]
    require(
        sum(key in described for key in ("embedded", "dataset", "file")) <= 1, "the data have two sources"
    )
    require(
        "file" in described or "reading" not in described or decode_source(stated).reading.alters_data,
        "reading options belong to a data file",
    )
    if (name := described.get("dataset")) is not None:
        require(described["sha256"] == DIGESTS[name], f"the stated digest is not that of the data set {name}")
    candidates = _from_auditor(stated, given) if given is not None else _from_certificate(stated, folder)
    if given is not None and "embedded" in described:
        stated_problem(stated, folder, None)  # what a reader sees must be the same data
    mismatched = []
    for data in candidates:
        require(isinstance(data, _DATA_OF_KIND[stated["kind"]]), "the data are of another kind of problem")
        problem = decode_problem(stated, data)
        if problem.digest == described["sha256"]:
            require(
                len(problem) == described["rows"],
                f"the data have {len(problem)} rows, not {described['rows']}",
            )
            has_l1 = isinstance(problem, BoxProblem) and problem.l1 is not None
            require(
                has_l1 == ("l1" in stated), "the problem must state l1 exactly if its data have an l1 term"
            )
            return problem
        mismatched.append(data)
    cause = next(filter(None, (rounding_cause(data, described["sha256"]) for data in mismatched)), "")
    raise InputError(f"the data do not have the digest that the certificate states{cause}")


def _from_certificate(stated: dict[str, Any], folder: Path | None) -> Iterator[Data]:
    source = decode_source(stated)
    if "embedded" in stated["data"]:
        yield decode_embedded(stated)
        return
    try:
        if source.dataset is not None:
            yield load_dataset(source.dataset).examples
        else:
            yield from _read(stated, beside(folder, source.file), source.reading)
    except InputError as error:
        raise DataUnavailable(error.message) from None


def beside(folder: Path | None, name: str | None) -> Path:
    if folder is None or name is None:
        raise InputError("the certificate does not hold its data; give them with ", Option("data"))
    with suppress(OSError, ValueError, RuntimeError):
        path = (folder / name).resolve()
        if path.parent == folder.resolve() and path.is_file():
            return path
    raise InputError(
        f"the data file {name!r} is not in the certificate's folder; give it with ", Option("data")
    )


def _from_auditor(stated: dict[str, Any], given: Path | Data) -> Iterator[Data]:
    if not isinstance(given, Path):
        yield given
        return
    # The auditor's copy may be another form of the same numbers, to which the recorded choices do not apply.
    recorded = decode_source(stated).reading
    plain = ReadOptions(kernel_matrix=recorded.kernel_matrix)
    switches = {name: getattr(recorded, name) for name in SWITCHES}
    chosen = replace(plain, classes=recorded.classes, **switches)
    errors, readings = [], dict.fromkeys([recorded, chosen, replace(plain, **switches)])
    for reading in readings:
        try:
            yield from _read(stated, given, reading)
        except InputError as error:
            errors.append(error)
    if len(errors) == len(readings):
        raise DataUnavailable(errors[0].message)


def _read(stated: dict[str, Any], path: Path, reading: ReadOptions) -> Iterator[Data]:
    if stated["kind"] == "box":
        arguments: dict[str, Any] = read_quadratic(path)
        problem = BoxProblem.of(**arguments)
        yield with_symmetric_matrix(problem, []) if reading.symmetrize else problem
        return
    try:
        if stated["kind"] == "lasso":
            yield read_observations(path, reading).observations
        else:
            yield from (loaded.examples for loaded in examples_by_sheet(path, reading))
    except Fixable as error:  # an audit takes no reading flags
        raise error.without_advice() from None
