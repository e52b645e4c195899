"""What any library fitted, in the one form that everything after the readers takes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from verified.arithmetic.rationals import Rationals
from verified.certificate.problem_json import Source
from verified.problem.fits.fitted_model import FittedModel, StoredSolution
from verified.wording import Text


@dataclass(frozen=True, eq=False)
class Rebuilt:
    """A model in its library's own form. `losses` say what could not be carried over into it.

    `predicted` is what it answers at the test points, if it can be asked.
    """

    model: Any
    predicted: Rationals | None = None
    losses: tuple[Text, ...] = ()


@dataclass(frozen=True)
class SolverFacts:
    """What is known of the run that made a model, which its data must agree with."""

    unrecorded: tuple[str, ...]  # the options of the training that the model does not remember
    tolerance: float | None = None  # to which it met the conditions of an optimum, if it did
    descended: bool = False  # whether it began with weights of 0, and only ever lowered the objective
    gap: float | None = None  # the duality gaps that it ended with, added up


@dataclass(frozen=True, eq=False)
class LibraryFit:
    """The exact statement in `model`, and what a report says around it.

    `predicted` is what the library itself answered at the test points, in the form of the targets.
    `rebuild` puts other solutions into a copy of the model. `warnings` are signs of the wrong input.
    """

    name: str
    model: FittedModel
    points: str  # what to call the test points
    rebuild: Callable[[Sequence[StoredSolution]], Rebuilt]
    facts: SolverFacts
    predicted: Rationals | None = None
    notes: tuple[Text, ...] = ()
    warnings: tuple[Text, ...] = ()
    source: Source = field(default_factory=Source)
    inputs: tuple[Path, ...] = ()  # files that no output may replace
