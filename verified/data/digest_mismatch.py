"""Why two copies of the same data can have different digests. This only explains a mismatch."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from verified.arithmetic.numbers import parse_rational
from verified.arithmetic.rationals import Rationals, map_objects
from verified.arithmetic.sparse import SparseRationals, Table
from verified.errors import InputError
from verified.problem.box import BoxProblem
from verified.problem.examples import Examples
from verified.problem.lasso import Observations

_Data = Examples | Observations | BoxProblem
_Conversion = Callable[[Rationals], Rationals]

_MOST_NUMBERS = 2_000_000  # beyond which the explanation is not worth its time
_FROM_FLOATS = (
    ": it was made from these decimals rounded to {}, and the float 0.1 is not exactly 1/10; "
    "audit it with the floats, or certify the file itself"
)
_FROM_DECIMALS = (
    ": it was made from the decimals that these floats round, and the float 0.1 is not exactly 1/10; "
    "audit it with the file of decimals"
)


def rounding_cause(data: _Data, digest: str) -> str:
    """Return the end of a message if the data have this digest as floats, or as their shortest decimals."""
    conversions: dict[str, _Conversion] = {
        _FROM_FLOATS.format("floats"): lambda x: Rationals.of(x.nearest),
        _FROM_FLOATS.format("float32"): lambda x: Rationals.of(x.nearest.astype(np.float32)),
        _FROM_DECIMALS: lambda x: Rationals.of_fractions(map_objects(_shortest_decimal, x.nearest)),
    }
    if (data.matrix if isinstance(data, BoxProblem) else data.features).stored <= _MOST_NUMBERS:
        for cause, convert in conversions.items():
            with suppress(InputError), np.errstate(all="ignore"):  # a number may be beyond the floats
                if _converted(data, convert).digest == digest:
                    return cause
    return ""


@np.errstate(all="ignore")
def largest_difference(own: Table | None, given: Table) -> str:
    """Return a clause that tells rounding from other data, where a certificate holds its `own` examples."""
    if own is None or own.shape != given.shape or own.shape[0] * own.shape[1] > _MOST_NUMBERS:
        return ""
    difference = np.abs(own.dense().nearest - given.dense().nearest).max(initial=0)
    return f"; the features differ from its own by up to about {difference:.1g}" if difference else ""


def _shortest_decimal(value: float) -> object:
    return parse_rational(repr(value))


def _converted(data: _Data, convert: _Conversion) -> _Data:
    if isinstance(data, Examples):
        return Examples(_converted_table(data.features, convert), data.labels)
    if isinstance(data, Observations):
        return Observations(_converted_table(data.features, convert), convert(data.targets))
    return replace(
        data,
        matrix=_converted_table(data.matrix, convert),
        ridge=convert(data.ridge),
        linear=convert(data.linear),
        box=replace(data.box, lower=convert(data.box.lower), upper=convert(data.box.upper)),
        l1=None if data.l1 is None else convert(data.l1),
    )


def _converted_table(table: Table, convert: _Conversion) -> Table:
    if isinstance(table, SparseRationals):
        return SparseRationals.of_entries(table.rows, table.columns, convert(table.values), table.shape)
    return convert(table)
