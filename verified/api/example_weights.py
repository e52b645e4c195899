"""Class and sample weights, as one exact weight for each example."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from flint import fmpq

from verified.arithmetic.rationals import Objects, Rationals
from verified.data.arguments import number, vector
from verified.data.cells import unquoted
from verified.data.labels import class_key
from verified.data.loaded import LoadedExamples
from verified.data.messages import counted, quoted
from verified.data.observations import LoadedObservations
from verified.errors import InputError

_SIGNS = (-1, 1)  # in the order of the class names


def example_weights(loaded: LoadedExamples, class_weight: object, sample_weight: object) -> Rationals | None:
    """Return the products of the two weights, or None if all are 1."""
    if class_weight is None and sample_weight is None:
        return None
    weights = sample_weights(loaded, sample_weight)
    if class_weight is not None:
        if isinstance(class_weight, Mapping):
            factors = _named(loaded, class_weight)
        elif isinstance(class_weight, str) and class_weight == "balanced":
            factors = _balanced(loaded, weights)
        else:
            raise InputError("the class weights must be 'balanced' or a mapping from labels to weights")
        for sign, factor in factors.items():
            weights = np.where(loaded.examples.labels == sign, weights * factor, weights)
    return None if all(weight == 1 for weight in weights) else Rationals.of_fractions(weights)


def sample_weights(loaded: LoadedExamples | LoadedObservations, given: object) -> Objects:
    """Return the weights of the examples kept, from one weight for each row of the data."""
    if given is None:
        return Rationals.full(len(loaded.rows), fmpq(1)).exact()
    weights, rows = vector("the sample weights", given).exact(), loaded.row_count
    if len(weights) != rows:
        raise InputError(f"there are {counted(rows, 'row')} but {counted(len(weights), 'sample weight')}")
    if any(weight < 0 for weight in weights):
        raise InputError("sample weights must not be negative")
    return weights[list(loaded.rows)]


def _balanced(loaded: LoadedExamples, weights: Objects) -> dict[int, fmpq]:
    """Give both classes the same total weight and keep the sum, as scikit-learn does."""
    totals = {sign: sum(weights[loaded.examples.labels == sign], fmpq(0)) for sign in _SIGNS}
    if not all(totals.values()):
        raise InputError("the classes cannot be balanced: all the weights of one are 0")
    return {sign: (totals[-1] + totals[1]) / (2 * total) for sign, total in totals.items()}


def _named(loaded: LoadedExamples, class_weight: Mapping[Any, object]) -> dict[int, fmpq]:
    sign_of = {class_key(name): sign for name, sign in zip(loaded.class_names, _SIGNS, strict=True)}
    if loaded.class_names[0] == "the rest":
        sign_of.setdefault(class_key("rest"), -1)
    factors: dict[int, fmpq] = {}
    for label, weight in class_weight.items():
        name = quoted(str(label))
        plain = sign_of.get(class_key(unquoted(str(label))))  # a file's labels lose their quotes
        if (sign := sign_of.get(class_key(str(label)), plain)) is None:
            classes = " and ".join(map(quoted, loaded.class_names))
            raise InputError(f"a class weight names {name}, but the classes are {classes}")
        if sign in factors:
            raise InputError(f"the class {name} has two weights")
        factors[sign] = number(f"the weight of class {name}", weight)
        if factors[sign] < 0:
            raise InputError(f"the weight of class {name} must not be negative")
    return factors
