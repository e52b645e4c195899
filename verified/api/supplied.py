"""The data that an auditor gives in Python, in the form in which a certificate finds them by their digest."""

import os
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from verified.api.values import FilePath
from verified.arithmetic.sparse import Table
from verified.certificate.kinds.kind import Given
from verified.certificate.problem_json import Data
from verified.certificate.stated_tables import AS_IT_SAW_THEM, SuppliedTables
from verified.data.indexed import float_table, target_table
from verified.errors import InputError


class StatedData(ABC):
    """What an audit needs of a `Problem`."""

    @abstractmethod
    def _data(self) -> Data: ...


Supplied: TypeAlias = FilePath | StatedData | tuple[Any, ...]


def supplied_data(data: Supplied, classes: list[str]) -> Given:
    """`classes` names a whole model's class numbers."""
    if isinstance(data, str | os.PathLike):
        return Path(data)
    if isinstance(data, StatedData):
        return data._data()
    if not isinstance(data, tuple):
        raise InputError(
            "the data must be a file's path or a Problem, such as verified.svm(X, y), "
            "or (X, y) for a whole model"
        )
    try:
        return SuppliedTables(tuple(_table(part, classes) for part in data))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"the data are not tables of numbers and their labels: {error}{AS_IT_SAW_THEM}"
        ) from None


def _table(part: Any, classes: list[str]) -> Table:
    if sparse.issparse(part):
        return float_table(part.tocsr().astype(np.float64))
    entries = np.asarray(part)
    if entries.ndim == 2:
        return float_table(entries.astype(np.float64, copy=False))
    if entries.ndim != 1:
        raise ValueError("each must have one or two axes")
    if not classes:
        return float_table(entries.astype(np.float64)[:, None])
    numbers = {name: position for position, name in enumerate(classes)}
    labels, places = np.unique(entries, return_inverse=True)
    return target_table(np.array([numbers.get(str(label), -1) for label in labels])[places])
