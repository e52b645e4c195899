"""A certificate of any kind in words. Its claims and its `problem` field must have passed the schema."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from verified.certificate.kinds import BINARY_MODEL, EXACT, RATE, WHOLE_MODEL
from verified.certificate.kinds.kind import Kind
from verified.check.claims import Claims, ModelClaims
from verified.check.runs.any_start import has_rate
from verified.report import model_claims
from verified.report.problem import numbering_rows, problem_rows, source_row, weight_rows
from verified.report.rate_claims import bracket, claim_rows, opening, solver_row
from verified.report.rows import Row, Section
from verified.wording import Text


@dataclass(frozen=True)
class Description:
    """`opening` is one sentence, which speaks as if the claims were proved. `headline` suits a table."""

    opening: str
    headline: str
    problem_rows: list[Row]
    claim_rows: list[Row]

    def sections(self, data_rows: Sequence[Row], proved: bool, heading: str) -> list[Section]:
        opening = self.opening if proved else f"Claimed, but not proved here: {self.opening}"
        return [Section(opening, [*self.problem_rows, *data_rows]), Section(heading, self.claim_rows)]


def describe(kind: Kind, claims: Any, stated: dict[str, Any], note: Text | None = None) -> Description:
    """`note` says why no rate was proved."""
    return _DESCRIBERS[kind](claims, stated, note)


def source_rows(kind: Kind, stated: dict[str, Any], producer: dict[str, Any], supplied: bool) -> list[Row]:
    return [] if kind == EXACT else [source_row(stated, supplied), *numbering_rows(producer)]


def _rate(claims: Claims, stated: dict[str, Any], note: Text | None) -> Description:
    headline = bracket(claims, stated) + ("" if has_rate(claims) else ", no rate")
    rows = [*claim_rows(claims, stated, note), solver_row(stated)]
    return Description(opening(claims, stated), headline, problem_rows(stated), rows)


def _whole_model(claims: ModelClaims, stated: dict[str, Any], note: Text | None) -> Description:
    outline = WHOLE_MODEL.outline(stated)
    headline = model_claims.headline(claims, outline)
    rows = model_claims.claim_rows(claims, outline)
    return Description(f"{headline}.", headline, [model_claims.problem_row(outline)], rows)


def _binary_model(claims: ModelClaims, stated: dict[str, Any], note: Text | None) -> Description:
    outline = BINARY_MODEL.outline(stated)
    headline = model_claims.headline(claims, outline)
    about = [model_claims.problem_row(outline), *weight_rows(stated), model_claims.sides_row(outline)]
    return Description(f"{headline}.", headline, about, model_claims.claim_rows(claims, outline))


def _exact(claims: dict[str, str], stated: dict[str, Any], note: Text | None) -> Description:
    statements = [f"{name}: {text}" for name, text in claims.items()]
    delta = stated["delta"]
    run = [] if delta is None else [f"run: the singular family at delta = {delta}, swept from (1, 0)"]
    return Description(
        opening=f"All {len(claims)} claims about coordinate descent in two coordinates hold exactly.",
        headline=f"{len(claims)} exact statements",
        problem_rows=[Row("Problem", "the two-coordinate families, in exact arithmetic", run)],
        claim_rows=[Row("Statements", statements[0], statements[1:])] if statements else [],
    )


_DESCRIBERS: dict[Kind, Callable[[Any, dict[str, Any], Text | None], Description]] = {
    RATE: _rate,
    WHOLE_MODEL: _whole_model,
    BINARY_MODEL: _binary_model,
    EXACT: _exact,
}
