"""Features with real targets, from a file or from arrays. Every column keeps its place, zeros and all."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from verified.arithmetic.sparse import SparseRationals, Table
from verified.data import limits
from verified.data.arguments import array
from verified.data.arrays import check_alignment, sparse_table
from verified.data.cells import text_of
from verified.data.files import read_rows
from verified.data.indexed import real_targets
from verified.data.loaded import LabelledRows
from verified.data.messages import counted
from verified.data.options import ReadOptions
from verified.errors import InputError
from verified.problem.lasso import Observations
from verified.wording import Option, Text


@dataclass(frozen=True, eq=False)
class LoadedObservations:
    observations: Observations
    rows: tuple[int, ...]  # the positions, from 0, of the examples kept
    row_count: int  # of the data, with the rows left out
    names: tuple[str, ...] = ()  # of the features, if they have any
    notes: tuple[Text, ...] = ()


def read_observations(path: Path, options: ReadOptions) -> LoadedObservations:
    if options.classes is not None or options.symmetrize:
        raise InputError(Option("classes" if options.classes else "symmetrize"), " does not apply to a Lasso")
    rows = read_rows(path, replace(options, targets="numbers"))
    return LoadedObservations(
        Observations(_in_their_columns(rows), real_targets(rows)[:, 0]),
        tuple(np.flatnonzero(rows.complete).tolist()),
        len(rows.complete),
        () if rows.headings.source == "libsvm" else tuple(rows.feature_names),
        (*rows.notes, *rows.columns.identifier_note()),
    )


def _in_their_columns(rows: LabelledRows) -> Table:
    """LIBSVM's indices count from 1, or from 0 in a file that uses it. One never listed is all zeros."""
    if rows.headings.source != "libsvm" or not rows.indices:
        return rows.features
    table = SparseRationals.of(rows.features)
    places = np.array(rows.indices, dtype=np.intp) - min(1, *rows.indices)
    shape = (len(table), int(places.max()) + 1)
    return SparseRationals.of_entries(table.rows, places[table.columns], table.values, shape)


def observations_from_arrays(features: Any, targets: Any) -> LoadedObservations:
    check_alignment(features, targets, "targets")
    table = sparse_table(features) if hasattr(features, "tocoo") else array("X", features)
    values = array("y", targets)
    if values.shape[1:] == (1,):
        values = values[:, 0]
    if len(values.shape) != 1:
        raise InputError(
            "y must have one target for each row; each of several targets is a problem of its own"
        )
    if len(table.shape) == 2 and len(table) != len(values):
        raise InputError(f"there are {counted(len(table), 'row')} but {counted(len(values), 'target')}")
    limits.check_row_count(len(values))
    names = tuple(map(text_of, features.columns)) if hasattr(features, "columns") else ()
    return LoadedObservations(Observations(table, values), tuple(range(len(values))), len(values), names)
