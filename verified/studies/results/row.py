"""One cell of a study as the tables and figures see it, and as a line of results.csv."""

import csv
import io
import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar

from flint import fmpq

from verified.arithmetic.numbers import format_rational, nearest_float
from verified.check.claims import BOUNDS, Claims
from verified.report.printable import printable

Key = TypeVar("Key", bound=Hashable)

_TEXT_COLUMNS = ("dataset", "note")


@dataclass(frozen=True, eq=False)
class CellResult:
    """`claims` are those of the cell's certificate, or None if the cell failed.

    `ratio` is γ/γ₀, and `rule` the name by which γ was given. `order` is "drawn" for that of a `seed`.
    """

    data: str
    size: int
    features: int
    kernel: str
    gamma: fmpq | None
    ratio: fmpq | None
    C: fmpq
    seed: int | None = None
    order: str = "file"
    rule: str | None = None
    claims: Claims | None = None
    note: str = ""
    certificate: str | None = None
    seconds: float | None = None
    measured_sweeps: int | None = None
    reused: bool = False

    @property
    def status(self) -> Literal["proved", "inconclusive", "failed"]:
        if self.claims is None:
            return "failed"
        return "inconclusive" if self.claims.decrease_at_least is None else "proved"

    @property
    def at_least(self) -> fmpq | None:
        return None if self.claims is None else self.claims.decrease_at_least

    @property
    def at_most(self) -> fmpq | None:
        return None if self.claims is None else self.claims.decrease_at_most

    @property
    def witnessed(self) -> fmpq | None:
        """The upper end if a witness gives it. An upper end of 1 holds for every problem."""
        return self.at_most if self.at_most is not None and self.at_most < 1 else None

    @property
    def expected(self) -> bool:
        """Whether the bracket and the budget are about a mean over random orders, not about every run."""
        return self.order == "shuffled"

    def bound(self, name: str) -> fmpq | None:
        return None if self.claims is None else self.claims.bounds.get(name)

    def gain_over(self, name: str) -> float:
        """Return the spectral bound over another bound, or NaN if either is missing."""
        spectral, other = self.bound("spectral"), self.bound(name)
        return nearest_float(spectral / other) if spectral and other else math.nan

    @property
    def width(self) -> str:
        """γ as the user gave it: a ratio, a rule or the value. It is empty for the linear kernel."""
        given = self.gamma if self.ratio is None else self.ratio
        return "" if given is None else self.rule or format_rational(given)

    @property
    def width_name(self) -> str:
        return "γ" if self.ratio is None else "γ/γ₀"

    @property
    def setting(self) -> str:
        width = f", {self.width_name} = {self.width}" if self.width else ""
        return f"{self.kernel}{width}, C = {format_rational(self.C)}"

    @property
    def title(self) -> str:
        return f"{self.data}, {self.setting}" + ("" if self.seed is None else f", seed {self.seed}")


def grouped(rows: Iterable[CellResult], key: Callable[[CellResult], Key]) -> dict[Key, list[CellResult]]:
    groups: dict[Key, list[CellResult]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def as_float(value: fmpq | None) -> float:
    """Return NaN for what is missing, which a figure then leaves out."""
    return math.nan if value is None else nearest_float(value)


def width_name(rows: Iterable[CellResult]) -> str:
    return next((row.width_name for row in rows if row.width), "γ/γ₀")


def fields(row: CellResult) -> dict[str, str | int | None]:
    """Return a row's columns. Real numbers are spelled exactly as in the certificates."""
    claims = row.claims
    optimum = claims.optimum if claims else (None, None)
    tail = (claims.tail_decrease if claims else None) or (None, None)
    budget, count = (claims.budget, claims.count) if claims else (None, None)
    values: dict[str, fmpq | str | int | None] = {
        "dataset": row.data,
        "examples": row.size,
        "features": row.features,
        "kernel": row.kernel,
        "gamma_ratio": row.ratio,
        "gamma": row.gamma,
        "C": row.C,
        "seed": row.seed,
        "status": row.status,
        "decrease_at_least": row.at_least,
        "decrease_at_most": row.at_most,
        **{name: row.bound(name) for name in BOUNDS},
        "optimum_low": optimum[0],
        "optimum_high": optimum[1],
        "at_lower": len(claims.at_lower) if claims else None,
        "at_upper": len(claims.at_upper) if claims else None,
        "tail_threshold": claims.tail_threshold if claims else None,
        "tail_at_least": tail[0],
        "tail_at_most": tail[1],
        "budget_tolerance": budget.tolerance if budget else None,
        "budget_sweeps": _digits(budget.sweeps) if budget else None,
        "measured_sweeps": row.measured_sweeps,
        "seconds": None if row.seconds is None else f"{row.seconds:.3f}",
        "certificate": row.certificate,
        "note": row.note or None,
        "order": row.order,
        "guarantee": "expected" if row.expected else "worst case",
        "budget_sweeps_99": _digits(budget.sweeps_99) if budget else None,
        "count_tolerance": count.tolerance if count else None,
        "count_at_least": _digits(count.at_least) if count else None,
        "count_at_most": _digits(count.at_most) if count else None,
    }
    return {name: format_rational(x) if isinstance(x, fmpq) else x for name, x in values.items()}


def _digits(sweeps: int | None) -> str | None:
    """A proved number of sweeps may not fit a JSON integer."""
    return None if sweeps is None else str(sweeps)


def csv_bytes(rows: Sequence[CellResult]) -> bytes:
    buffer = io.StringIO()
    writer = csv.DictWriter(buffer, list(fields(rows[0])), lineterminator="\n")
    writer.writeheader()
    for values in map(fields, rows):
        writer.writerow(values | {name: inert(str(values[name] or "")) for name in _TEXT_COLUMNS})
    return buffer.getvalue().encode()


def inert(text: str) -> str:
    """Return text that no spreadsheet takes for a formula, even one that splits lines at semicolons."""
    parts = printable(text).split(";")
    return ";".join(
        "'" + part if part.lstrip(' "').startswith(tuple("=+-@＝＋－＠")) else part for part in parts
    )


def decrease_label(rows: Sequence[CellResult]) -> str:
    """Return the name of an axis that bears these rows' brackets."""
    if rows[0].expected:
        return "expected share of the gap that a reshuffled\nsweep removes, from the worst start"
    return "share of the gap that the worst\nsweep removes, 1 − χ*"
