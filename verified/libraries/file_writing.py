"""Solutions as a model file that the programs of LIBLINEAR and LIBSVM read, under another file's header."""

from collections.abc import Sequence

import numpy as np

from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.rationals import Indices
from verified.arithmetic.sparse import SparseRationals, Table
from verified.data.model_files import LiblinearModel, LibsvmModel
from verified.errors import InputError
from verified.libraries.libsvm import support_table
from verified.libraries.record import Rebuilt
from verified.problem.fits.fitted_model import StoredSolution

_PROBABILITIES = ("probA", "probB", "prob_density_marks")
_NO_PROBABILITIES = "the probabilities were fitted to the old scores, so the exact model has none for -b 1"


def liblinear_file(stored: LiblinearModel, solutions: Sequence[StoredSolution]) -> Rebuilt:
    tables = [SparseRationals.of(each.vectors) for each in solutions if each.vectors is not None]
    if any(np.any(table.columns == 0) for table in tables):
        raise InputError("the data have a feature with the index 0, which a file of LIBLINEAR cannot hold")
    width = max(stored.weights.shape[1], tables[0].width - 1)
    has_bias = not stored.fields["bias"][0].startswith("-")
    weights = np.zeros((width + has_bias, len(solutions)))
    for score, (table, solution) in enumerate(zip(tables, solutions, strict=True)):
        weights[table.columns - 1, score] = table.values.nearest
        if stored.bias:
            weights[-1, score] = nearest_float(solution.intercept / stored.bias)
    fields = stored.fields | {"nr_feature": [str(width)]}
    return Rebuilt(_text(fields, "w", [list(map(repr, line)) for line in weights.tolist()]))


def libsvm_file(
    stored: LibsvmModel,
    examples: Table,
    classes: Indices,
    serials: list[int],
    solutions: Sequence[StoredSolution],
) -> Rebuilt:
    """`serials` number the examples of a precomputed kernel."""
    table = support_table(solutions, classes, len(stored.counts))
    fields = {name: words for name, words in stored.fields.items() if name not in _PROBABILITIES}
    fields["total_sv"] = [str(len(table.rows))]
    fields["rho"] = [repr(-nearest_float(each.intercept)) for each in solutions]
    if stored.labels:
        fields["nr_sv"] = list(map(str, table.counts))
    if stored.kernel.name == "precomputed":
        points = [[f"0:{serials[row]}"] for row in table.rows]
    else:
        points = _pairs(SparseRationals.of(examples[table.rows]))
    lines = [
        [*map(repr, own), *point] for own, point in zip(table.coefficients.T.tolist(), points, strict=True)
    ]
    losses = (_NO_PROBABILITIES,) if stored.fields.keys() & set(_PROBABILITIES) else ()
    return Rebuilt(_text(fields, "SV", lines), losses=losses)


def _pairs(points: SparseRationals) -> list[list[str]]:
    entries = zip(points.columns.tolist(), points.values.nearest.tolist(), strict=True)
    words = [f"{index}:{value!r}" for index, value in entries]
    return [words[start:end] for start, end in zip(points.starts[:-1], points.starts[1:], strict=True)]


def _text(fields: dict[str, list[str]], last: str, body: list[list[str]]) -> str:
    header = [[name, *words] for name, words in fields.items()]
    return "".join(" ".join(words) + "\n" for words in [*header, [last], *body])
