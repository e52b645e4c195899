"""What a certificate says, of a rate or of a fitted model."""

from dataclasses import dataclass, field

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
    """A bracket on the first n with Δₙ <= tolerance·Δ₀, in the run from `start` (as in a budget)."""

    tolerance: fmpq
    at_least: int
    at_most: int | None
    start: Rationals | None = None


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
