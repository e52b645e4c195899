"""What a certificate says, of a rate or of a fitted model."""

from dataclasses import dataclass, field

import numpy as np
from flint import fmpq

from verified.arithmetic.rationals import Indices, Rationals

PAPER_BOUNDS = ("spectral", "gauss_seidel", "error_bound", "wang_lin", "scalar_growth")
BOUNDS = (*PAPER_BOUNDS, "levels", "one_sweep")


@dataclass(frozen=True)
class SublevelClaim:
    """Each sweep from a gap of at most `gap` removes at least this share of it."""

    gap: fmpq
    decrease_at_least: fmpq


@dataclass(frozen=True, eq=False)
class BudgetClaim:
    """After `sweeps` sweeps the gap is at most `tolerance` times that of `start`.

    The start has every stated coordinate. None is the point of the box nearest to 0. With shuffled sweeps,
    `sweeps` bounds the expected count instead, and `sweeps_99` are enough with probability 99%.
    """

    tolerance: fmpq
    sweeps: int
    start: Rationals | None = None
    sweeps_99: int | None = None


@dataclass(frozen=True, eq=False)
class CountClaim:
    """A bracket on the first n with Δₙ <= tolerance·Δ₀, in the run from `start` (as in a budget).

    No sweep after the first `final_after` changes the sign of a coordinate with an ℓ₁ weight or a bound at 0.
    """

    tolerance: fmpq
    at_least: int
    at_most: int | None
    start: Rationals | None = None
    final_after: int | None = None


@dataclass(frozen=True)
class SignsClaim:
    """The stated coordinates that are positive, negative and 0 in every optimizer."""

    positive: tuple[int, ...]
    negative: tuple[int, ...]
    zero: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Claims:
    """A decrease is 1 - χ: the share of the gap that one sweep removes.

    None claims nothing. `at_lower` and `at_upper` count stated coordinates from 0.
    """

    decrease_at_least: fmpq | None
    decrease_at_most: fmpq
    optimum: tuple[fmpq | None, fmpq | None]
    bounds: dict[str, fmpq] = field(default_factory=dict)
    at_lower: tuple[int, ...] = ()
    at_upper: tuple[int, ...] = ()
    gauss_seidel_attained: bool = False
    sublevel: SublevelClaim | None = None
    tail_threshold: fmpq | None = None
    tail_decrease: tuple[fmpq, fmpq] | None = None
    budget: BudgetClaim | None = None
    count: CountClaim | None = None
    signs: SignsClaim | None = None


@dataclass(frozen=True, eq=False)
class SelectionClaims:
    """Columns of a Lasso. Every optimizer has 0 at each one that the first four lists leave out.

    It has a weight above 0 at `positive`, and below 0 at `negative`. Each of `tied` is in a null vector of
    the listed columns, and nothing is said of `undecided`. Each set of `needed` holds a weight that is not 0.

    The rest follows for the model. It has `chosen` columns, of which the `spurious` are not listed and the
    `flipped` have the wrong sign. It lacks the `missed`, and all of each set whose number is in `unmet`.
    """

    positive: Indices
    negative: Indices
    tied: Indices
    undecided: Indices
    needed: tuple[Indices, ...]
    chosen: int
    spurious: Indices
    flipped: Indices
    missed: Indices
    unmet: Indices

    @property
    def selected(self) -> Indices:
        return np.union1d(self.positive, self.negative)

    @property
    def listed(self) -> Indices:
        """The columns that are not said to be excluded."""
        return np.unique(np.concatenate([self.positive, self.negative, self.tied, self.undecided]))

    @property
    def agrees(self) -> bool:
        """Whether no column is undecided, and the model departs at none."""
        return not any(map(len, (self.undecided, self.spurious, self.flipped, self.missed, self.unmet)))


@dataclass(frozen=True, eq=False)
class FitClaims:
    """Each range holds its lower ends and then its upper ends, and None claims nothing.

    `intercept` holds every optimal intercept, and each value in `flat` is one. `at_lower` and `at_upper`
    count the fit's rows. The last three ranges are long, and an audit can find them again.
    """

    primal_optimum: Rationals
    excess: Rationals
    at_lower: Indices
    at_upper: Indices
    intercept: Rationals | None = None
    flat: Rationals | None = None
    distance: Rationals | None = None
    weights: Rationals | None = None
    exact_scores: Rationals | None = None
    model_scores: Rationals | None = None
    selection: SelectionClaims | None = None


@dataclass(frozen=True, eq=False)
class VerdictClaims:
    """The model predicts as the exact one does, but on the test points in `different`, where it does not.

    Nothing is said of those in `undecided`. `right` is a range for the exact model's right predictions,
    `error` for its mean squared error, and `largest_difference` for how far its scores are from the model's.
    """

    different: tuple[int, ...]
    undecided: tuple[int, ...]
    right: Rationals | None = None
    error: Rationals | None = None
    largest_difference: Rationals | None = None


@dataclass(frozen=True, eq=False)
class ModelClaims:
    """`predictions` hold for every optimum, and `nearest` for the one whose intercepts are nearest.

    `model_right` and `model_error` are ranges for the stored model's right predictions and its error.
    """

    predictions: VerdictClaims
    fits: tuple[FitClaims, ...]
    nearest: VerdictClaims | None = None
    model_right: Rationals | None = None
    model_error: Rationals | None = None
