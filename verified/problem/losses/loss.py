"""What every loss knows about itself."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from verified.arithmetic.ball import Ball
from verified.arithmetic.rationals import Rationals
from verified.problem.bounds import Box


@dataclass(frozen=True)
class Loss(ABC):
    """The price C·ℓ(h) of a row with the cost C and the surplus h, by which it clears its target.

    In the dual, that price is the greatest value of -z·h - ½·ridge·z² for z in `box`.
    """

    name: ClassVar[str]
    capped: ClassVar[bool]  # whether z is at most C

    @abstractmethod
    def box(self, costs: Rationals) -> Box:
        """Return exactly the values that each row's z may take. A cost of 0 fixes z at 0."""

    @abstractmethod
    def ridge(self, costs: Rationals) -> Rationals:
        """Return exactly what each row adds to the diagonal of the dual's Hessian."""

    @abstractmethod
    def value(self, surplus: Ball, costs: Rationals) -> Ball:
        """Enclose each row's C·ℓ(h)."""

    @abstractmethod
    def gap(self, surplus: Ball, point: Rationals, costs: Rationals) -> Ball:
        """Enclose each row's term C·ℓ(h) + z·h + ½·ridge·z² of the duality gap, for z in the box."""
