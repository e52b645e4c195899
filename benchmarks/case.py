"""What a benchmark case is, and the clock that it is given."""

import resource
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

# The stage that every run has: one product of two 1000 × 1000 matrices, on one thread.
PRODUCT = "a product"


class Skipped(Exception):
    """The case cannot run here, as when its data are missing."""


@dataclass
class Clock:
    """The seconds of a case's stages, and the peak memory when the last counted stage ended."""

    counted: dict[str, float] = field(default_factory=dict)
    beside: dict[str, float] = field(default_factory=dict)
    gib: float = 0.0
    note: str = ""

    @contextmanager
    def timing(self, stage: str, counted: bool = True) -> Iterator[None]:
        """Time a block. Only counted stages make up the case's time; the others are shown beside it."""
        started = time.perf_counter()
        yield
        stages = self.counted if counted else self.beside
        stages[stage] = stages.get(stage, 0.0) + time.perf_counter() - started
        if counted:
            usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
            self.gib = max(usage.ru_maxrss for usage in usages) / (
                2**30 if sys.platform == "darwin" else 2**20
            )

    @property
    def seconds(self) -> float:
        return sum(self.counted.values())


@dataclass(frozen=True)
class Case:
    """`work` runs in a new process and an empty folder. It returns a note, and raises if its result is wrong.

    `takes` is about how many seconds the case needs in all, and `repeats` the runs whose median is shown.
    The other fields are targets. The peak is at most `gib`. The time is at most `of_stage` = (factor, name)
    times one of its own uncounted stages or PRODUCT, or `or_products` products if that is more, and at most
    `of_case` = (factor, name) times another case of the suite. `after` names an earlier case that leaves
    files for this one in the folder $VERIFIED_PREPARED.
    """

    name: str
    work: Callable[[Clock], str]
    takes: float
    repeats: int = 1
    gib: float | None = None
    of_case: tuple[float, str] | None = None
    of_stage: tuple[float, str] | None = None
    or_products: float = 0.0
    after: str | None = None
