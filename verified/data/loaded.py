"""What every reader of examples returns, and the last step that they share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from verified.arithmetic.rationals import Rationals
from verified.data.labels import assign_signs
from verified.data.options import ReadOptions
from verified.errors import InputError
from verified.problem.examples import Examples


@dataclass(frozen=True, eq=False)
class LoadedExamples:
    examples: Examples
    class_names: tuple[str, str]  # of -1, then of +1
    rows: tuple[int, ...]  # the positions, from 0, of the examples kept
    row_count: int  # of the data, with the examples that a pair of classes leaves out
    notes: tuple[str, ...]  # how the data were read


def assemble(
    features: Rationals, labels: Sequence[str], options: ReadOptions, notes: list[str]
) -> LoadedExamples:
    """Return the examples of the chosen classes in their given order.

    A kernel matrix keeps the columns of the rows kept; other features lose their all-zero columns.
    """
    count, width = features.shape
    if options.kernel_matrix and count != width:
        raise InputError(f"a precomputed kernel must be square, but this one is {count:,} × {width:,}")
    signs, class_names = assign_signs(labels, options.classes, options.decimal or ".", notes)
    rows = np.flatnonzero(signs)
    if len(rows) < count:
        features = features[np.ix_(rows, rows) if options.kernel_matrix else rows]
    examples = Examples(features, signs[rows])
    kept = examples if options.kernel_matrix else examples.compact
    return LoadedExamples(kept, class_names, tuple(rows.tolist()), count, tuple(notes))
