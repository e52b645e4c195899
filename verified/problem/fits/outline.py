"""What can be said about a model without its data."""

from dataclasses import dataclass

from verified.problem.fits.fitted_model import FittedModel, Objective
from verified.problem.fits.prediction_rules import Rule


@dataclass(frozen=True, eq=False)
class Outline:
    """`problems` counts the fits of the whole model, of which these objectives may be a part."""

    objectives: tuple[Objective, ...]
    rule: Rule
    classes: tuple[str, ...]
    problems: int
    examples: int
    tests: int
    has_own_tests: bool
    weighted: bool
    tables: int = 1  # how many different sets of examples, targets and test points the fits have
    features: tuple[str, ...] = ()
    widths: tuple[int, ...] = ()  # each fit's number of columns

    @staticmethod
    def of(model: FittedModel) -> "Outline":
        first = model.fits[0]
        return Outline(
            objectives=tuple(fit.objective for fit in model.fits),
            rule=model.rule,
            classes=model.classes,
            problems=len(model.fits),
            examples=len(first.examples),
            tests=model.test_count,
            has_own_tests=any(fit.test is not None for fit in model.fits),
            weighted=any(fit.weights is not None for fit in model.fits),
            tables=len({(fit.examples, fit.targets, fit.test) for fit in model.fits}),
            features=model.features,
            widths=tuple(fit.examples.shape[1] for fit in model.fits),
        )
