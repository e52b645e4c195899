"""The values of the flags that give weights, or another vector."""

from pathlib import Path

from verified.arithmetic.rationals import Rationals
from verified.data.messages import quoted
from verified.data.vectors import read_points
from verified.errors import InputError


def one_vector(path: Path | None, flag: str) -> Rationals | None:
    if path is None:
        return None
    first, *others = read_points(path)
    if others:
        raise InputError(f"{flag} takes one row or one column of numbers, but {path} holds a table")
    return first


def class_weights(words: list[str] | None) -> str | dict[str, str] | None:
    if words is None:
        return None
    if words == ["balanced"]:
        return "balanced"
    weights: dict[str, str] = {}
    for word in words:
        label, _, weight = word.rpartition("=")
        if not label:
            raise InputError(
                f"--class-weight takes LABEL=WEIGHT pairs or `balanced` alone, not {quoted(word)}"
            )
        if label in weights:
            raise InputError(f"the class {quoted(label)} has two weights")
        weights[label] = weight
    return weights
