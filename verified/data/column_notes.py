"""Notes on features that are probably not meant as they stand: identifiers, and columns out of scale.

They rest on floats, and change nothing that is read.
"""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from verified.arithmetic.sparse import SparseRationals, Table
from verified.data.messages import listed
from verified.data.table import Headings
from verified.wording import Message, Option, Text

_IDENTIFIER_NAME = re.compile(
    r"(?i:id|idx|index|key|row|no\.?|nr\.?|#|unnamed: 0|.*[ _.-]id|id[ _.-].*"
    r"|(row|serial|s|sr|sl|case|record|sample|obs)[ _.]*(names?|no\.?|nr\.?|num|number|code number))"
    r"|.*[a-z]I[Dd]"
)
_SHORTEST_COUNT = 4  # rows, from which 1, 2, 3, ... is no accident
_SHORTEST_PATTERN = 20  # rows, from which rising or closely packed whole numbers are none
_SHORTEST_CODE = 1000  # the least value of a sample code
_SHARE_DISTINCT = 0.9  # a patient may come twice
_WIDE_RATIO = 100  # of two columns' sizes; a kernel feels its square
_MOST_DWARFING = 3


class Named(NamedTuple):
    """Some columns in words, and as --ignore-columns takes them where it applies."""

    words: str
    choices: tuple[str, ...]

    @property
    def option(self) -> Option:
        return Option("ignore_columns", self.choices)


class ColumnNotes(NamedTuple):
    identifiers: Named | None = None
    dwarfing: Named | None = None
    spread: str = ""  # the largest and the smallest column, where they are far apart

    def identifier_note(self) -> list[Text]:
        if self.identifiers is None:
            return []
        note = f"read as a feature, though it looks like an identifier: {self.identifiers.words}"
        if self.identifiers.choices:
            return [Message(note, " (if it is one, leave out with ", self.identifiers.option, ")")]
        return [note]

    def scale_note(self, remedy: Text | None = None) -> list[Text]:
        """Return the note for a problem whose features are not scaled. `remedy` replaces the options."""
        if not self.spread:
            return []
        cause = "the features differ widely in scale"
        options = Message(Option("scale", True), " maps every feature onto [-1, 1]")
        if self.dwarfing is not None:
            cause = f"the other features are dwarfed by {self.dwarfing.words}"
            if self.dwarfing.choices:
                options = Message(options, ", or leave out with ", self.dwarfing.option)
        return [Message(f"{cause} ({self.spread}), which tends to slow the sweeps; ", remedy or options)]


def column_notes(features: Table, headings: Headings, origins: Sequence[int]) -> ColumnNotes:
    """`origins` gives each feature's column among the headings."""

    def named(some: Any) -> Named | None:
        columns = sorted({origins[feature] for feature in some})
        words = listed([headings.describe(column) for column in columns])
        spare = columns if headings.can_ignore and len(some) < len(origins) else []
        return Named(words, tuple(map(headings.choice, spare))) if columns else None

    count, is_sparse = len(features), isinstance(features, SparseRationals)
    if not len(origins):
        return ColumnNotes()
    if isinstance(features, SparseRationals):
        nearest = features.approx().tocsc()
        sizes = abs(nearest).max(axis=0).toarray().ravel()
        full = np.flatnonzero(np.diff(nearest.indptr) >= count - 1)
        block = nearest[:, full].toarray()
    else:
        nearest = features.nearest
        sizes = np.maximum(nearest.max(axis=0), -nearest.min(axis=0))
        full, block = np.arange(len(sizes)), nearest
    start = block[:_SHORTEST_PATTERN]
    whole = np.flatnonzero(((start == np.floor(start)) & (start >= 0)).all(axis=0))
    suspects = [full[at] for at in whole if _identifies(block[:, at], is_first=full[at] == 0)]
    encoded = np.bincount(origins) > 1
    suspects += [
        feature
        for feature, column in enumerate(origins)
        if not encoded[column] and _IDENTIFIER_NAME.fullmatch(headings.names[column])
    ]
    identifiers = named(set(suspects))

    order = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
    ranked = sizes[order] / _WIDE_RATIO > np.append(sizes[order][1:], np.inf)
    gaps = np.flatnonzero(ranked[: min(_MOST_DWARFING, len(order) // 2)])
    # Counts of rare and of common words differ widely too, and scaling would fill the matrix.
    if not len(gaps) and (is_sparse or not len(order) or sizes[order[0]] / _WIDE_RATIO <= sizes[order[-1]]):
        return ColumnNotes(identifiers)
    largest, other = order[0], order[gaps[0] + 1] if len(gaps) else order[-1]
    spread = ", ".join(f"{headings.describe(origins[x])} reaches {sizes[x]:.3g}" for x in (largest, other))
    return ColumnNotes(identifiers, named(order[: gaps[0] + 1]) if len(gaps) else None, spread)


def _identifies(values: Any, is_first: bool) -> bool:
    """Say whether a column counts the rows, in any order and with gaps, or holds codes that hardly repeat."""
    count = len(values)
    if count < _SHORTEST_COUNT or not np.isfinite(values).all() or (values != np.floor(values)).any():
        return False
    steps, distinct = np.diff(values), len(np.unique(values))
    if (steps == 1).all() or (
        is_first and distinct >= _SHARE_DISTINCT * count and values.min() >= _SHORTEST_CODE
    ):
        return True
    packed = values.max() - values.min() < 2 * count
    return count >= _SHORTEST_PATTERN and distinct == count and bool(packed or (steps > 0).all())
