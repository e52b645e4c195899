"""The losses, by the names that users and certificates give them."""

from verified.errors import InputError
from verified.problem.losses.hinge import Hinge
from verified.problem.losses.loss import Loss
from verified.problem.losses.squared_hinge import SquaredHinge

__all__ = ["HINGE", "SQUARED_HINGE", "Loss", "loss_named"]

HINGE = Hinge()
SQUARED_HINGE = SquaredHinge()
_BY_NAME = {loss.name: loss for loss in (HINGE, SQUARED_HINGE)}


def loss_named(name: str) -> Loss:
    if name not in _BY_NAME:
        raise InputError(f"unknown loss {name!r}; the losses are {', '.join(_BY_NAME)}")
    return _BY_NAME[name]
