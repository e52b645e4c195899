"""What any library fitted, in the one form that everything after the readers takes."""

from dataclasses import dataclass, field
from pathlib import Path

from verified.arithmetic.rationals import Rationals
from verified.certificate.problem_json import Source
from verified.problem.fits.fitted_model import FittedModel
from verified.wording import Text


@dataclass(frozen=True, eq=False)
class LibraryFit:
    """The exact statement in `model`, and what a report says around it.

    `predicted` is what the library itself answered at the test points, in the form of the targets.
    """

    name: str
    model: FittedModel
    points: str  # what to call the test points
    predicted: Rationals | None = None
    notes: tuple[Text, ...] = ()
    warnings: tuple[Text, ...] = ()
    source: Source = field(default_factory=Source)
    inputs: tuple[Path, ...] = ()  # files that no output may replace
