"""Examples in a MATLAB file: a matrix of features and a vector of labels."""

from decimal import Decimal
from typing import Any

from numpy.typing import NDArray
from scipy import sparse

from verified.data import limits
from verified.data.arrays import array_table
from verified.data.matlab import parse_mat
from verified.data.messages import Cause, Fixable, listed, quoted, shortened
from verified.data.options import ReadOptions
from verified.data.table import BYTES_PER_CELL, CellTable, Headings
from verified.errors import InputError
from verified.memory import require_memory
from verified.wording import Message, Option, Text

_Matrices = dict[str, NDArray[Any]]


def read_mat_examples(
    data: bytes, options: ReadOptions, notes: list[Text], labels_optional: bool
) -> tuple[CellTable, list[str]]:
    """Return a row and a label for every example. `label_column` names the variable of labels."""
    variables = parse_mat(data)
    matrices = {name: each for name, each in variables.items() if each is not None and each.size}
    name = _features_name(matrices)
    features = matrices.pop(name)
    label_name = _labels_name(matrices, features, options.label_column)
    if label_name is None and not labels_optional:
        raise InputError(
            f"no vector of real numbers has a label for each row of {quoted(name)}; "
            f"the variables are {listed(list(map(quoted, variables)))}"
        )
    values = [] if label_name is None else matrices[label_name].ravel().tolist()
    is_transposed = len(values) not in (0, len(features))
    if is_transposed:
        features = features.T
    limits.check_row_count(len(features))
    require_memory(2 * BYTES_PER_CELL * int((features != 0).sum()), f"the matrix {quoted(name)}")
    notes.append(
        f"MATLAB file; an example in each {'column' if is_transposed else 'row'} of {quoted(name)}"
        + ("" if label_name is None else f", and its label in {quoted(label_name)}")
    )
    entries = sparse.coo_array(features.astype(features.dtype.newbyteorder("=")))
    labels = [_label_text(value, options) for value in values] or [""] * len(features)
    return array_table(entries, Headings.of([""] * features.shape[1], "arrays")), labels


def _features_name(matrices: _Matrices) -> str:
    named: list[str] = [name for name in ("X", "x") if name in matrices]
    if not named and matrices.keys() & {"Q", "factor"}:
        raise InputError("this MATLAB file states a quadratic, which goes with ", Option("problem"))
    candidates = named[:1] or [name for name, matrix in matrices.items() if min(matrix.shape) > 1]
    if len(candidates) != 1:
        found = f"could be {listed(list(map(quoted, candidates)))}" if candidates else "are in no real matrix"
        raise InputError(f"the features {found}; save them as X and the labels as y")
    return candidates[0]


def _labels_name(matrices: _Matrices, features: NDArray[Any], choice: str | None) -> str | None:
    fitting = [name for name, each in matrices.items() if 1 in each.shape and each.size in features.shape]
    if choice is not None:
        if choice not in fitting:
            raise InputError(
                Option("label_column", shortened(choice)), " is no vector with a label for each example"
            )
        return choice
    for name in ("y", "Y"):
        if name in fitting:
            return name
        if name in matrices:
            sizes = [" × ".join(map(str, each.shape)) for each in (matrices[name], features)]
            raise InputError(f"{name} is {sizes[0]}, so it is no vector of labels for {sizes[1]} features")
    # Under another name, a vector as long as a row is more likely the features' means or weights.
    fitting = [name for name in fitting if matrices[name].size == len(features)]
    if len(fitting) > 1:
        doubt = f"the labels could be {listed(list(map(quoted, fitting)))} (choose with "
        raise Fixable([Cause(Message(doubt, Option("label_column"), ")"))], {"label_column": fitting[0]})
    return fitting[0] if fitting else None


def _label_text(value: float, options: ReadOptions) -> str:
    """A target is spelled with all the digits of its float, and a class as it would be typed."""
    if options.targets == "numbers":
        return str(Decimal(value))
    return repr(value).removesuffix(".0")
