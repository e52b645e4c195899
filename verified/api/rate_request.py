"""Asking for a rate: the steps that the command and `Problem.certify` share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from verified.api.contents import Contents
from verified.api.issuing import check_embedding, issue
from verified.api.proof import RateProof, prove
from verified.api.statement import Statement, count_numbers
from verified.arithmetic.ladder import Mode, proving
from verified.arithmetic.rationals import Rationals
from verified.certificate.keys import Signer
from verified.check.claims import PAPER_BOUNDS
from verified.data.arguments import array, number, optional_number, vector, whole_number
from verified.errors import InputError
from verified.progress import announce
from verified.propose.request import Request
from verified.propose.runs.descent import MeasuredRun, measured_run
from verified.report.rate_claims import BOUND_NAMES
from verified.report.rate_remarks import measured_section, names_section, slowness_section
from verified.report.rows import Row, Section


def make_request(
    *,
    compare: bool = False,
    levels: bool = False,
    count: bool = False,
    tolerance: object = None,
    start: object = None,
    sublevel: object = None,
    references: Sequence[Rationals] = (),
    refine: object = 0,
    seed: object = 0,
) -> Request:
    """A tolerance or a start asks for a budget, and so for levels. So does a count, for its upper end."""
    request = Request(
        compare=bool(compare),
        levels=bool(levels or count) or tolerance is not None or start is not None,
        count=bool(count),
        start=None if start is None else vector("the start", start),
        sublevel=optional_number("the sublevel's gap", sublevel),
        references=references,
        refinements=whole_number("refine", refine),
        seed=whole_number("the seed", seed),
    )
    return request if tolerance is None else replace(request, tolerance=number("the tolerance", tolerance))


def reference_points(given: object) -> list[Rationals]:
    """Return no point, one point, or the rows of a table."""
    if given is None:
        return []
    points = array("the reference", given)
    if len(points.shape) not in (1, 2):
        raise InputError("the reference must be a point or a list of points")
    return [points] if len(points.shape) == 1 else [points[row] for row in range(len(points))]


def check_request(statement: Statement, request: Request, embed: bool, mode: Mode) -> None:
    """Refuse now what would otherwise fail after a key is made, or after the long work."""
    if embed:
        check_embedding(count_numbers(statement.exact))
    with proving(mode):  # the proof that Q ⪰ 0 is part of forming the quadratic
        request.validate(statement.exact.quadratic)


@dataclass(frozen=True, eq=False)
class IssuedRate:
    """The proof of a rate, who vouches for it, and what a report adds to its claims."""

    statement: Statement
    request: Request
    proof: RateProof
    signer: Signer
    embed: bool

    @staticmethod
    def of(statement: Statement, request: Request, mode: Mode, signer: Signer, embed: bool) -> "IssuedRate":
        return IssuedRate(statement, request, prove(statement.exact, request, mode), signer, embed)

    @cached_property
    def contents(self) -> Contents:
        statement = self.statement
        issued = issue(
            self.proof, self.signer, statement.source, self.embed, statement.rows, [statement.path]
        )
        return replace(issued, data_rows=[statement.data_row()], remarks=self._remarks, name=statement.name)

    @cached_property
    def measured(self) -> MeasuredRun | None:
        """Made on first use, so that a caller who reads no report does not wait for it."""
        request = self.request
        quadratic = self.statement.exact.quadratic
        announce("measuring a run")
        with proving():
            return measured_run(
                quadratic, self.proof.evidence, request.tolerance, request.start, request.seed
            )

    def _remarks(self) -> list[Section]:
        statement = self.statement
        slowness = self.proof.slowness
        sections = []
        if statement.names and self.proof.claims.signs is not None:
            sections += names_section(self.proof.claims.signs, statement.names)
        if missing := list(self._asked_in_vain()):
            sections.append(Section("", [Row("Not proved", "; ".join(missing))]))
        if self.measured is not None:
            sections.append(measured_section(self.measured, statement.encoded, self.request.start))
        if slowness is not None:
            sections.append(slowness_section(slowness.in_rows(statement.rows), statement.encoded))
        return sections

    def _asked_in_vain(self) -> Iterator[str]:
        claims = self.proof.claims
        request = self.request
        if request.compare:
            for name in PAPER_BOUNDS:
                if name not in claims.bounds:
                    needs = " (it needs a definite matrix)" if name == "gauss_seidel" else ""
                    yield BOUND_NAMES.get(name, name) + needs
        if request.sublevel is not None and claims.sublevel is None:
            yield "a rate on the sublevel set"
        if request.levels and claims.budget is None:
            yield "a sweep budget"
        if request.count and claims.count is None:
            yield "a count of the run's sweeps"
        elif claims.count is not None and claims.signs is not None and claims.count.final_after is None:
            yield "a sweep after which the selection is final"
