"""What the user asks the front end to prove."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from flint import fmpq

from verified.arithmetic.rationals import Rationals
from verified.data.limits import MAX_ROWS
from verified.errors import InputError
from verified.problem.quadratic import Quadratic
from verified.wording import Option

MOST_REFERENCES, MOST_REFINEMENTS = 64, 256


@dataclass(frozen=True, eq=False)
class Request:
    """What to prove beyond the bracket. Points have every stated coordinate, in the user's units.

    `tolerance` and `start` belong to the budget that `levels` gives, and to the `count`. `sublevel` asks for
    a rate below that gap. `references` replace the built-in solver, and `refinements` coordinates get the
    convex refinement from them.
    """

    compare: bool = False
    levels: bool = False
    count: bool = False
    tolerance: fmpq = field(default_factory=lambda: fmpq(1, 10**9))
    start: Rationals | None = None
    sublevel: fmpq | None = None
    references: Sequence[Rationals] = ()
    refinements: int = 0
    seed: int = 0

    def validate(self, problem: Quadratic) -> None:
        size = len(problem.stated_box)
        if size > MAX_ROWS:
            raise InputError(f"a certificate holds at most {MAX_ROWS:,} coordinates")
        if not 0 < self.tolerance < 1:
            raise InputError("the tolerance must lie between 0 and 1: it is a share of the starting gap")
        if self.sublevel is not None and not fmpq(1, 10**200) <= self.sublevel <= 10**200:
            raise InputError("the sublevel's gap must be positive, from 1e-200 to 1e200")
        for name, point in [("the start", self.start), *(("a reference", each) for each in self.references)]:
            if point is not None and point.shape != (size,):
                raise InputError(f"{name} has {point.nearest.size} entries, but the problem has {size}")
        if self.start is not None and not problem.stated_box.contains(self.start):
            raise InputError("the start is not a point of the box")
        if len(self.references) > MOST_REFERENCES:
            raise InputError(f"at most {MOST_REFERENCES} reference points can be used")
        if not 0 <= self.refinements <= MOST_REFINEMENTS or (self.refinements and not self.references):
            raise InputError(
                f"refinement needs a reference point, and takes up to {MOST_REFINEMENTS} coordinates"
            )
        if self.count and problem.any_order:
            raise InputError(Option("count", True), " follows one run, so it needs a fixed order")
        if self.seed < 0:
            raise InputError("the seed must not be negative")
