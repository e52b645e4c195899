"""A certificate in memory: its claims, saving, loading and auditing. None of it needs the front end."""

import os
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from flint import fmpq

from verified.api.keywords import in_keywords, naming_keywords
from verified.api.models.figures import ModelFigures, dual_claims
from verified.api.showing import Progress, Shown, showing_progress
from verified.api.values import (
    FilePath,
    Number,
    checked_mode,
    fraction,
    number,
    optional_fraction,
    stated_point,
)
from verified.api.verdict import Verdict
from verified.arithmetic.ladder import proving
from verified.arithmetic.numbers import float_above, float_below
from verified.arithmetic.rationals import Floats
from verified.certificate.audit import audit_document
from verified.certificate.codec import decode_array
from verified.certificate.document import read_certificate
from verified.certificate.locate import DataUnavailable, stated_problem
from verified.certificate.model_payload import is_about_a_model, read_model_claims
from verified.certificate.numbering import file_rows, recorded_rows
from verified.certificate.payload import EXACT_FORMAT, read_payload
from verified.certificate.problem_json import Data, RateProblem
from verified.certificate.saving import check_output, kept_notice, save_certificate
from verified.certificate.trust import AllowedSigners
from verified.check.claims import Claims
from verified.check.evidence import Evidence
from verified.check.runs.any_start import has_rate, sweeps_99_from_any_start, sweeps_from_any_start
from verified.errors import InputError
from verified.report.claims import claim_rows, is_shuffled, solver_row
from verified.report.model import model_claim_rows
from verified.report.problem import numbering_rows, plot_title, problem_rows, source_row
from verified.report.rows import Row, Section
from verified.report.text import tell

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Sublevel(NamedTuple):
    gap: Fraction
    decrease_at_least: Fraction


class _BudgetPair(NamedTuple):
    tolerance: Fraction
    sweeps: int


class Budget(_BudgetPair):
    """It unpacks as a pair. With shuffled sweeps, `sweeps` bounds the expected count."""

    sweeps_99: int | None = None  # enough shuffled sweeps with probability 99%

    def __repr__(self) -> str:
        likely = "" if self.sweeps_99 is None else f", sweeps_99={self.sweeps_99}"
        return f"{super().__repr__()[:-1]}{likely})"


class Count(NamedTuple):
    tolerance: Fraction
    at_least: int
    at_most: int | None


class StatedData(ABC):
    """What an audit needs of a `Problem`."""

    @abstractmethod
    def _data(self) -> Data: ...


@dataclass(frozen=True, eq=False)
class Contents:
    """A certificate made here has its `data` and their `rows`; a loaded one has its `folder` instead.

    `stated` is the payload's `problem`. The document and the remarks are made on first use.
    """

    claims: Claims
    note: str | None
    document: Callable[[], dict[str, Any]]
    stated: dict[str, Any]
    problem_rows: list[Row]
    claim_rows: list[Row]
    remarks: Callable[[], list[Section]] = list
    evidence: Evidence | None = None
    problem: RateProblem | None = None
    name: str | None = None
    rows: tuple[int, ...] | None = None
    data: Path | Data | None = None
    folder: Path | None = None
    inputs: tuple[Path, ...] = ()
    model: ModelFigures | None = None


class Certificate(Shown):
    """Signed claims, from `Problem.certify` or `load`. Printing it gives the report.

    The gap is f − f*, and a decrease is the share of it that one sweep removes. With shuffled sweeps, each
    decrease is an expectation over the sweep's order. Proved numbers are Fractions, and None is no claim.

    >>> certificate = verified.dataset("sonar").certify()
    >>> len(certificate.at_zero), len(certificate.at_C)
    (104, 69)
    """

    def __init__(self, contents: Contents) -> None:
        self._contents, self._claims = contents, contents.claims
        self._proved = self._made_here = contents.folder is None
        self._heading = (
            "Proved" if self._made_here else "Claimed, NOT AUDITED: call .audit() before relying on this"
        )

    @property
    def model(self) -> ModelFigures | None:
        """What a certificate from `certify_model` claims about the model. None for any other."""
        return self._contents.model

    @property
    def in_expectation(self) -> bool:
        """Whether the sweeps are shuffled, so that decreases and budgets are averages, not worst cases."""
        return self.model is None and is_shuffled(self._contents.stated)

    @property
    def decrease_at_least(self) -> Fraction | None:
        """The least decrease over all starts, 1 − χ*, is at least this. None if no rate was proved."""
        return optional_fraction(self._claims.decrease_at_least)

    @property
    def decrease_at_most(self) -> Fraction:
        """The least decrease over all starts is at most this, as `slow_start` shows."""
        return fraction(self._claims.decrease_at_most)

    @property
    def bracket(self) -> tuple[float, float]:
        """The two ends above as floats, rounded outward. Without a rate, the lower is 0."""
        return float_below(self._claims.decrease_at_least or fmpq(0)), float_above(
            self._claims.decrease_at_most
        )

    @property
    def inconclusive(self) -> str | None:
        """Why no rate was proved and what to try. None if there is a rate."""
        if has_rate(self._claims):
            return None
        return in_keywords(self._contents.note or "no rate is claimed")

    @property
    def optimum(self) -> tuple[Fraction | None, Fraction | None]:
        """The ends of an interval that holds f*. None is no bound on that side."""
        low, high = self._claims.optimum
        return optional_fraction(low), optional_fraction(high)

    @property
    def solution(self) -> Floats | None:
        """The floats of a feasible α whose objective lies in `optimum`, one for each of `rows`.

        None if no optimum was enclosed. A loaded certificate needs its data for this, as for an audit.
        """
        evidence = self._contents.evidence
        if self.model is not None:
            return decode_array(self._contents.document()["payload"]["evidence"]["reference"]).nearest
        if self._claims.optimum[0] is None:
            return None
        return stated_point(
            self._problem().quadratic, None if evidence is None else evidence.geometry.reference
        )

    @property
    def slow_start(self) -> Floats | None:
        """The floats of the start behind `decrease_at_most`, like `solution`. None if none was found."""
        evidence = self._contents.evidence
        if evidence is None or evidence.witness is None or self._claims.decrease_at_most >= 1:
            return None
        return stated_point(self._problem().quadratic, evidence.witness.start)

    @property
    def rows(self) -> list[int]:
        """Each coordinate's row in your data, from 0. A pair of classes, for one, leaves rows out."""
        return self._own_rows(range(self._contents.stated["data"]["rows"]))

    @property
    def bounds(self) -> dict[str, Fraction]:
        """Each proved lower bound on 1 − χ*, by name."""
        return {name: fraction(bound) for name, bound in self._claims.bounds.items()}

    @property
    def gauss_seidel_attained(self) -> bool:
        """The optimizer is interior, so χ* is the exact Gauss–Seidel factor, which `bounds` only bounds."""
        return self._claims.gauss_seidel_attained

    @property
    def at_lower(self) -> list[int]:
        """The rows, from 0, whose coordinate is on its lower bound at every optimizer."""
        return self._own_rows(self._claims.at_lower)

    @property
    def at_upper(self) -> list[int]:
        """The rows, from 0, whose coordinate is on its upper bound at every optimizer."""
        return self._own_rows(self._claims.at_upper)

    at_zero, at_C = at_lower, at_upper  # an SVM's names for them

    @property
    def sublevel(self) -> Sublevel | None:
        """A decrease that holds for every start with at most that gap."""
        claim = self._claims.sublevel
        return None if claim is None else Sublevel(fraction(claim.gap), fraction(claim.decrease_at_least))

    @property
    def tail_threshold(self) -> Fraction | None:
        """The gap below which `tail_decrease` holds."""
        return optional_fraction(self._claims.tail_threshold)

    @property
    def tail_decrease(self) -> tuple[Fraction, Fraction] | None:
        """A bracket on the least decrease among starts with a gap of at most `tail_threshold`."""
        claim = self._claims.tail_decrease
        return None if claim is None else (fraction(claim[0]), fraction(claim[1]))

    @property
    def budget(self) -> Budget | None:
        """Enough `sweeps` to take the chosen start to `tolerance` times its gap.

        If they are shuffled, that bounds the expected count, and `sweeps_99` are enough with probability 99%.
        """
        if (claim := self._claims.budget) is None:
            return None
        budget = Budget(fraction(claim.tolerance), claim.sweeps)
        budget.sweeps_99 = claim.sweeps_99
        return budget

    @property
    def count(self) -> Count | None:
        """The chosen start needs from `at_least` to `at_most` sweeps to reach `tolerance`."""
        claim = self._claims.count
        return None if claim is None else Count(fraction(claim.tolerance), claim.at_least, claim.at_most)

    def sweeps(self, tolerance: Number) -> int | None:
        """Return enough sweeps to take any start to `tolerance` times its gap, or None without a rate.

        With shuffled sweeps, they are enough with probability 99%.

        Args:
            tolerance: a share of the starting gap, between 0 and 1.

        >>> verified.quadratic([[2, 1], [1, 2]], a=1, upper=1).certify().sweeps("1e-6")
        11
        """
        factor = number("the tolerance", tolerance)
        if not 0 < factor < 1:
            raise InputError("the tolerance must lie between 0 and 1: it is a share of the starting gap")
        enough = sweeps_99_from_any_start if self.in_expectation else sweeps_from_any_start
        return enough(self._claims, factor)

    @naming_keywords
    def save(self, path: FilePath) -> None:
        """Write the certificate atomically. A loaded one keeps the signature that it came with.

        Args:
            path: where to. A file there that is neither empty nor a certificate is kept as NAME.old.

        >>> verified.dataset("sonar").certify().save("sonar.json")
        """
        file = Path(path)
        check_output(file, self._contents.inputs)
        if kept := save_certificate(file, self._contents.document()):
            tell(f"verified: {kept_notice(file, kept)}")

    @naming_keywords
    def audit(
        self,
        data: FilePath | StatedData | None = None,
        trust: FilePath | None = None,
        *,
        arithmetic: Literal["auto", "arb"] = "auto",
        progress: Progress = False,
    ) -> Verdict:
        """Prove every claim again, check the signature, and return a verdict that is true if all is well.

        Args:
            data (None): a file or a `Problem` with the same data, for a certificate that cannot find its own.
            trust (None): an OpenSSH allowed_signers file. A signer that it does not list is rejected.
            arithmetic ("auto"): "arb" proves in Arb alone.
            progress (False): True prints each step to standard error; a function is called with its name.

        >>> verified.dataset("sonar").certify().audit().mathematics
        'proved'
        """
        contents, mode = self._contents, checked_mode(arithmetic)
        signers = None if trust is None else AllowedSigners.read(Path(trust))
        given = contents.data if data is None else _audit_data(data)
        with showing_progress(progress):
            audit = audit_document(contents.document(), contents.folder, given, signers, mode)
        verdict = Verdict(audit, [data, contents.folder])
        if audit.mathematics == "proved":
            self._proved = True
            self._heading = "Proved" if audit else "Proved, but REJECTED for its signature or its signer"
            if not self._made_here and data is not None:
                described = _described(contents.document()["payload"], supplied=True)
                self._contents = replace(contents, data=given, problem_rows=described)
        elif not self._made_here:
            self._proved = False
            self._heading = f"Claimed, NOT PROVED: {verdict.detail}"
        return verdict

    @naming_keywords
    def plot(self, path: FilePath | None = None) -> "Figure":
        """Draw measured runs under what the claims allow, and return the matplotlib figure.

        A loaded certificate is audited first, since the picture calls its lines proved.

        Args:
            path (None): a file to write too, ending in .png, .pdf or .svg.

        >>> figure = verified.quadratic([[2, 1], [1, 2]], a=1, upper=1).certify().plot("gap.png")
        """
        from verified.propose.runs.envelope import Curves  # loading and auditing need no front end
        from verified.report.plot import check_plot_path, plot_curves

        if self.model is not None:
            raise InputError("a certificate about a fitted model has no rate to draw")
        file = None if path is None else Path(path)
        check_plot_path(file)
        if file is not None:
            check_output(file, self._contents.inputs)
        if not self._proved and (verdict := self.audit()).mathematics != "proved":
            raise InputError(f"claims that are not proved are not drawn: {verdict.detail}")
        contents = self._contents
        with proving():  # matplotlib's style, too, belongs to the whole process
            curves = Curves.of(self._problem().quadratic, self._claims, contents.evidence, 0)
            return plot_curves(curves, self._claims, plot_title(contents.name, contents.stated), file)

    def __getstate__(self) -> dict[str, Any]:
        """Sign now, so that no private key is pickled, and leave the matrices behind."""
        contents = self._contents
        settled = replace(
            contents,
            document=partial(dict, contents.document()),
            remarks=partial(list, contents.remarks()),
            problem=None,
            data=contents.data if isinstance(contents.data, Path | None) else replace(contents.data),
        )
        return vars(self) | {"_contents": settled}

    def _sections(self) -> list[Section]:
        contents = self._contents
        claims = Section(self._heading, contents.claim_rows)
        return [Section("", contents.problem_rows), claims, *contents.remarks()]

    def _own_texts(self) -> list[object]:
        return [self._contents.name, self._contents.folder, self._contents.data]

    @naming_keywords
    def _problem(self) -> RateProblem:
        contents = self._contents
        if (problem := contents.problem) is None:
            try:
                with proving():
                    problem = stated_problem(contents.stated, contents.folder, contents.data)
            except DataUnavailable as error:
                raise InputError(
                    f"this needs the data, which .audit() keeps once it has them: {error}"
                ) from None
            self._contents = replace(contents, problem=problem)
        return problem

    def _own_rows(self, coordinates: Iterable[int]) -> list[int]:
        contents = self._contents
        if (rows := contents.rows) is None:
            if (rows := file_rows(contents.stated, contents.folder, contents.data)) is None:
                warnings.warn(
                    "rows count only the examples kept, until .audit(data=FILE) has been given the data file",
                    stacklevel=3,
                )
                return list(coordinates)
            self._contents = replace(contents, rows=rows)
        return [
            rows[each] if each < len(rows) else each for each in coordinates
        ]  # a false claim may be past them


@naming_keywords
def load(path: FilePath) -> Certificate:
    """Read a certificate. Its claims are only what the file says until `audit` has accepted them.

    Args:
        path: a file from `Certificate.save` or from `verified certify`.

    >>> verified.dataset("sonar").certify().save("sonar.json")
    >>> bool(verified.load("sonar.json").audit())
    True
    """
    file = Path(path)
    document = read_certificate(file)
    payload = document["payload"]
    if payload.get("format") == EXACT_FORMAT:
        raise InputError(f"{file} holds symbolic results, not a rate; check it with python -m verified.audit")
    try:
        model = read_model_claims(payload) if is_about_a_model(payload) else None
        claims, evidence = read_payload(payload) if model is None else (dual_claims(model), None)
        stated, described, rows = payload["problem"], _described(payload), recorded_rows(payload)
    except InputError as error:
        raise InputError(f"{file} is not a well-formed certificate: {error}") from None
    folder = file.absolute().parent
    return Certificate(
        Contents(
            claims=claims,
            note=payload["producer"].get("note"),
            document=lambda: document,
            stated=stated,
            problem_rows=described,
            claim_rows=[*claim_rows(claims, stated, None), solver_row(stated)]
            if model is None
            else model_claim_rows(model, stated, "test" in stated),
            model=None if model is None else ModelFigures(model),
            evidence=evidence,
            name=stated["data"].get("dataset") or stated["data"].get("file"),
            rows=rows,
            folder=folder,
            inputs=(folder / stated["data"]["file"],) if "file" in stated["data"] else (),
        )
    )


def _described(payload: dict[str, Any], supplied: bool = False) -> list[Row]:
    stated = payload["problem"]
    return [*problem_rows(stated), source_row(stated, supplied), *numbering_rows(payload["producer"])]


def _audit_data(data: FilePath | StatedData) -> Path | Data:
    if isinstance(data, str | os.PathLike):
        return Path(data)
    if not isinstance(data, StatedData):
        raise InputError("the data must be a file's path or a Problem, such as verified.svm(X, y)")
    return data._data()
