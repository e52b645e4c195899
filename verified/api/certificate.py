"""A certificate in memory: its claims, saving, loading and auditing. None of it needs the front end."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from flint import fmpq

from verified.api.claimed_model import ClaimedModel, summed
from verified.api.contents import Contents
from verified.api.showing import Progress, Shown, showing_progress
from verified.api.supplied import Supplied, supplied_data
from verified.api.values import FilePath, Number, checked_mode, fraction, optional_fraction, stated_point
from verified.api.verdict import Verdict
from verified.arithmetic.ladder import proving
from verified.arithmetic.numbers import float_above, float_below
from verified.arithmetic.ranges import Range
from verified.arithmetic.rationals import Floats
from verified.certificate.audit import audit_document
from verified.certificate.document import read_certificate
from verified.certificate.kinds import BINARY_MODEL, RATE, WHOLE_MODEL
from verified.certificate.kinds.exact import EXACT_FORMAT
from verified.certificate.kinds.kind import Whereabouts
from verified.certificate.locate import DataUnavailable
from verified.certificate.numbering import file_rows
from verified.certificate.saving import check_output, kept_notice, save_certificate
from verified.certificate.trust import AllowedSigners
from verified.check.claims import Claims
from verified.check.optimum.predictions import conclude_model
from verified.check.runs.any_start import has_rate, sweeps_99_from_any_start, sweeps_from_any_start
from verified.data.arguments import number
from verified.errors import InputError
from verified.report.description import source_rows
from verified.report.printable import tell
from verified.report.problem import plot_title
from verified.report.rate_claims import is_shuffled
from verified.report.rows import Section
from verified.wording import with_keywords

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


class Certificate(Shown):
    """Signed claims, from `Problem.certify` or `load`. Printing it gives the report.

    The gap is f − f*, and a decrease is the share of it that one sweep removes. With shuffled sweeps, each
    decrease is an expectation over the sweep's order. Proved numbers are Fractions, and None is no claim.

    >>> certificate = verified.dataset("sonar").certify()
    >>> len(certificate.at_zero), len(certificate.at_C)
    (104, 69)
    """

    def __init__(self, contents: Contents) -> None:
        self._contents = contents
        self._rate: Claims | None = contents.claims if contents.kind == RATE else None
        self._proved = contents.made_here
        self._heading = (
            "Proved" if self._proved else "Claimed, NOT AUDITED: call .audit() before relying on this"
        )

    @property
    def model(self) -> ClaimedModel | None:
        """What a certificate from `certify_model` claims about the model. None for any other."""
        contents = self._contents
        if self._rate is not None:
            return None
        kind = WHOLE_MODEL if contents.kind == WHOLE_MODEL else BINARY_MODEL
        return ClaimedModel(contents.claims, kind.outline(contents.stated()), self._exact_scores)

    @property
    def in_expectation(self) -> bool:
        """Whether the sweeps are shuffled, so that decreases and budgets are averages, not worst cases."""
        return self._rate is not None and is_shuffled(self._contents.stated())

    @property
    def decrease_at_least(self) -> Fraction | None:
        """The least decrease over all starts, 1 − χ*, is at least this. None if no rate was proved."""
        return optional_fraction(self._of_rate("decrease_at_least"))

    @property
    def decrease_at_most(self) -> Fraction:
        """The least decrease over all starts is at most this, as `slow_start` shows."""
        return Fraction(1) if self._rate is None else fraction(self._rate.decrease_at_most)

    @property
    def bracket(self) -> tuple[float, float]:
        """Both ends of the decrease as floats, rounded outward. Without a rate, the lower is 0."""
        if self._rate is None:
            return 0.0, 1.0
        low = float_below(self._rate.decrease_at_least or fmpq(0))
        return low, float_above(self._rate.decrease_at_most) + 0.0  # never -0.0

    @property
    def inconclusive(self) -> str | None:
        """Why no rate was proved and what to try. None if there is a rate.

        If `decrease_at_most` is 0, it is proved that none exists. A `budget` may be there all the same.
        """
        if self._rate is not None and has_rate(self._rate):
            return None
        return with_keywords(self._contents.note or "no rate is claimed")

    @property
    def optimum(self) -> tuple[Fraction | None, Fraction | None]:
        """The ends of an interval that holds f*. None is no bound on that side.

        A model's f* is the least value of its dual, which is minus the optimum in its report.
        """
        if self._rate is None:
            least, most = summed(each.primal_optimum for each in self._contents.claims.fits)
            return -most, -least
        low, high = self._rate.optimum
        return optional_fraction(low), optional_fraction(high)

    @property
    def solution(self) -> Floats | None:
        """The floats of a feasible α whose objective lies in `optimum`, one for each of `rows`.

        None if no optimum was enclosed, and for a whole model. A loaded rate needs its data for this.
        """
        evidence = self._contents.evidence
        if self._contents.kind == BINARY_MODEL:
            return np.array(evidence[0].reference.nearest)
        if self._rate is None or self._rate.optimum[0] is None:
            return None
        return stated_point(
            self._problem().quadratic, None if evidence is None else evidence.geometry.reference
        )

    @property
    def slow_start(self) -> Floats | None:
        """The floats of the start behind `decrease_at_most`, like `solution`. None if none was found."""
        evidence = self._contents.evidence
        if self.decrease_at_most >= 1 or evidence is None or evidence.witness is None:
            return None
        return stated_point(self._problem().quadratic, evidence.witness.start)

    @property
    def rows(self) -> list[int]:
        """Each coordinate's row in your data, from 0. A pair of classes, for one, leaves rows out."""
        return self._own_rows(range(self._contents.stated()["data"]["rows"]))

    @property
    def bounds(self) -> dict[str, Fraction]:
        """Each proved lower bound on 1 − χ*, by name."""
        return {name: fraction(bound) for name, bound in (self._of_rate("bounds") or {}).items()}

    @property
    def gauss_seidel_attained(self) -> bool:
        """Whether χ* is proved to be the exact Gauss–Seidel factor, which `bounds` only bounds.

        It is so if the optimizer is interior, or if a problem with an ℓ₁ term has no bounds.
        """
        return bool(self._of_rate("gauss_seidel_attained"))

    @property
    def at_lower(self) -> list[int]:
        """The rows, from 0, that are proved to be on the lower bound at every optimizer. More may be."""
        return self._on_bound("at_lower")

    @property
    def at_upper(self) -> list[int]:
        """The rows, from 0, that are proved to be on the upper bound at every optimizer. More may be."""
        return self._on_bound("at_upper")

    at_zero, at_C = at_lower, at_upper  # an SVM's names for them

    @property
    def signs(self) -> dict[int, int]:
        """With an ℓ₁ term, the sign (1, -1 or 0) of each coordinate that has the same at every optimizer."""
        claim = self._of_rate("signs")
        groups = [] if claim is None else [(claim.positive, 1), (claim.negative, -1), (claim.zero, 0)]
        return dict(sorted((coordinate, sign) for coordinates, sign in groups for coordinate in coordinates))

    @property
    def selected(self) -> list[int]:
        """The coordinates, from 0, that `signs` shows to be nonzero at every optimizer."""
        return [coordinate for coordinate, sign in self.signs.items() if sign]

    @property
    def excluded(self) -> list[int]:
        """The coordinates, from 0, that `signs` shows to be 0 at every optimizer."""
        return [coordinate for coordinate, sign in self.signs.items() if not sign]

    @property
    def final_after(self) -> int | None:
        """After so many sweeps, the run of `count` has the selected features, and their signs, for good.

        In a box problem, that is about the coordinates that have an ℓ₁ weight or a bound at 0.
        """
        claim = self._of_rate("count")
        return None if claim is None else claim.final_after

    @property
    def sublevel(self) -> Sublevel | None:
        """A `decrease_at_least` that holds for every start with at most that `gap`."""
        claim = self._of_rate("sublevel")
        return None if claim is None else Sublevel(fraction(claim.gap), fraction(claim.decrease_at_least))

    @property
    def tail_threshold(self) -> Fraction | None:
        """The gap below which `tail_decrease` holds."""
        return optional_fraction(self._of_rate("tail_threshold"))

    @property
    def tail_decrease(self) -> tuple[Fraction, Fraction] | None:
        """A bracket on the least decrease among starts with a gap of at most `tail_threshold`."""
        claim = self._of_rate("tail_decrease")
        return None if claim is None else (fraction(claim[0]), fraction(claim[1]))

    @property
    def budget(self) -> Budget | None:
        """Enough `sweeps` to take the chosen start to `tolerance` times its gap.

        If they are shuffled, that bounds the expected count, and `sweeps_99` are enough with probability 99%.
        """
        if (claim := self._of_rate("budget")) is None:
            return None
        budget = Budget(fraction(claim.tolerance), claim.sweeps)
        budget.sweeps_99 = claim.sweeps_99
        return budget

    @property
    def count(self) -> Count | None:
        """The chosen start needs from `at_least` to `at_most` sweeps to reach `tolerance`."""
        claim = self._of_rate("count")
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
        return None if self._rate is None else enough(self._rate, factor)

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

    def audit(
        self,
        data: Supplied | None = None,
        trust: FilePath | None = None,
        *,
        arithmetic: Literal["auto", "arb"] = "auto",
        progress: Progress = False,
    ) -> Verdict:
        """Prove every claim again, check the signature, and return a verdict that is true if all is well.

        Args:
            data (None): a file or a `Problem` with the same data, for a certificate that cannot find its own.
                For a whole model it is a file or (X, y), with X as the SVM saw it, after any pipeline.
            trust (None): an OpenSSH allowed_signers file. A signer that it does not list is rejected.
            arithmetic ("auto"): "arb" proves in Arb alone.
            progress (False): True prints each step to standard error; a function is called with its name.

        >>> verified.dataset("sonar").certify().audit().mathematics
        'proved'
        """
        contents = self._contents
        mode = checked_mode(arithmetic)
        signers = None if trust is None else AllowedSigners.read(Path(trust))
        document = contents.document()
        payload = document["payload"]
        given = contents.data if data is None else supplied_data(data, payload["problem"].get("classes", []))
        with showing_progress(progress):
            audit = audit_document(document, contents.folder, given, signers, mode)
        verdict = Verdict(audit)
        if audit.mathematics == "proved":
            self._proved = True
            self._heading = "Proved" if audit else "Proved, but REJECTED for its signature or its signer"
            if not contents.made_here and data is not None:
                data_rows = source_rows(contents.kind, payload["problem"], payload["producer"], supplied=True)
                self._contents = replace(contents, data=given, data_rows=data_rows)
        elif not contents.made_here:
            self._proved = False
            self._heading = f"Claimed, NOT PROVED: {verdict.detail}"
        return verdict

    def plot(self, path: FilePath | None = None) -> "Figure":
        """Draw measured runs under what the claims allow, and return the matplotlib figure.

        A loaded certificate is audited first, since the picture calls its lines proved.

        Args:
            path (None): a file to write too, ending in .png, .pdf or .svg.

        >>> figure = verified.quadratic([[2, 1], [1, 2]], a=1, upper=1).certify().plot("gap.png")
        """
        from verified.propose.runs.envelope import Curves  # loading and auditing need no front end
        from verified.report.drawing import check_plot_path
        from verified.report.plot import plot_curves

        if self._rate is None:
            raise InputError("a certificate about a fitted model has no rate to draw")
        file = None if path is None else Path(path)
        check_plot_path(file)
        if file is not None:
            check_output(file, self._contents.inputs)
        if not self._proved and (verdict := self.audit()).mathematics != "proved":
            raise InputError(f"claims that are not proved are not drawn: {verdict.detail}")
        contents = self._contents
        with proving():  # matplotlib's style, too, belongs to the whole process
            curves = Curves.of(self._problem().quadratic, self._rate, contents.evidence, 0)
            return plot_curves(curves, self._rate, plot_title(contents.name, contents.stated()), file)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_contents": self._contents.settled()}

    def _sections(self) -> list[Section]:
        return self._contents.sections(self._proved, self._heading)

    def _of_rate(self, claim: str) -> Any:
        return None if self._rate is None else getattr(self._rate, claim)

    def _problem(self) -> Any:
        contents = self._contents
        if contents.problem is not None:
            return contents.problem
        stated = contents.document()["payload"]["problem"]
        try:
            with proving():
                problem = contents.kind.problem(stated, Whereabouts(contents.folder, contents.data))
        except DataUnavailable as error:
            raise InputError(
                "this needs the data, which .audit() keeps once it has them: ", error.message
            ) from None
        self._contents = replace(contents, problem=problem)
        return problem

    def _exact_scores(self) -> Range:
        model = self._problem()
        with proving() as ladder:
            return conclude_model(model, self._contents.evidence, ladder[0]).exact_scores

    def _on_bound(self, side: str) -> list[int]:
        """In a whole model, an example is at 0 if all its rows are, and at its cost if any of them is."""
        claims = self._contents.claims
        if self._rate is not None:
            return self._own_rows(getattr(claims, side))
        if self._contents.kind == BINARY_MODEL:
            return self._own_rows(getattr(claims.fits[0], side).tolist())
        fits = self._problem().fits
        examples = np.concatenate([fit.rows.examples for fit in fits])
        pairs = zip(fits, claims.fits, strict=True)
        listed = np.concatenate([np.isin(np.arange(len(fit.rows)), getattr(own, side)) for fit, own in pairs])
        if side == "at_upper":
            return np.unique(examples[listed]).tolist()
        return np.setdiff1d(examples[listed], examples[~listed]).tolist()

    def _own_rows(self, coordinates: Iterable[int]) -> list[int]:
        contents = self._contents
        if (rows := contents.rows) is None:
            if (rows := file_rows(contents.stated(), contents.folder, contents.data)) is None:
                warnings.warn(
                    "rows count only the examples kept, until .audit(data=FILE) has been given the data file",
                    stacklevel=4,
                )
                return list(coordinates)
            self._contents = replace(contents, rows=rows)
        # A false claim may be past them.
        return [rows[each] if each < len(rows) else each for each in coordinates]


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
    if document["payload"].get("format") == EXACT_FORMAT:
        raise InputError(f"{file} holds symbolic results, not a rate; check it with `verified audit`")
    try:
        return Certificate(Contents.read(document, file.absolute().parent))
    except InputError as error:
        raise InputError(f"{file} is not a well-formed certificate: ", error.message) from None
