"""The losses, by the names that users and certificates give them."""

from verified.errors import InputError
from verified.problem.losses.hinge import Hinge
from verified.problem.losses.loss import Loss
from verified.problem.losses.squared import Squared
from verified.problem.losses.squared_hinge import SquaredHinge

__all__ = ["HINGE", "LOSSES", "SQUARED", "SQUARED_HINGE", "Loss", "loss_named"]

HINGE = Hinge()
SQUARED_HINGE = SquaredHinge()
SQUARED = Squared()
_BY_NAME = {loss.name: loss for loss in (HINGE, SQUARED_HINGE)}
LOSSES = _BY_NAME | {SQUARED.name: SQUARED}


def loss_named(name: str) -> Loss:
    """Return one of the losses that an SVM may have."""
    if name not in _BY_NAME:
        raise InputError(f"unknown loss {name!r}; the losses are {', '.join(_BY_NAME)}")
    return _BY_NAME[name]
