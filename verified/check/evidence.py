"""What the front end hands to the checker. None of it is believed.

For a rate, points and indices refer to the reduced problem: the kept coordinates, in sweep order, in the
user's own units. docs/format.md describes each field.
"""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from verified.arithmetic.rationals import Indices, Rationals
from verified.errors import InputError


class EvidenceError(InputError):
    """Evidence outside the range that its lemma allows: an infeasible point, θ >= 1, and the like."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise EvidenceError(message)


@dataclass(frozen=True, eq=False)
class Face:
    """The coordinates that may be off their bounds, and a lower bound on the curvature among them.

    `precise` asks for their gradient to more digits than the margins alone would need.
    """

    free: tuple[int, ...]
    curvature: fmpq
    precise: bool = False


@dataclass(frozen=True, eq=False)
class Direction:
    """A vector v. The checker moves the entries at the places `basis` until Qv is exactly zero there."""

    entries: Rationals
    basis: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class DependentGroup:
    """Dependent coordinates with zero optimal gradient.

    `push` has an entry for each one on a bound. `weights`, `ray` and `cap` have one for each of the others.
    """

    members: tuple[int, ...]
    basis: tuple[int, ...]
    push: tuple[fmpq, ...] = ()
    weights: Rationals | None = None
    ray: Direction | None = None
    cap: Direction | None = None


@dataclass(frozen=True, eq=False)
class Refinement:
    """A dual solution of: minimize sign·gᵢ over the face and all the gap regions."""

    coordinate: int
    sign: int
    multipliers: tuple[fmpq, ...]
    point: Rationals


@dataclass(frozen=True, eq=False)
class Screening:
    """Further feasible points, auxiliary vectors and convex refinements."""

    archive: tuple[Rationals, ...] = ()
    auxiliary: tuple[Rationals, ...] = ()
    refinements: tuple[Refinement, ...] = ()


@dataclass(frozen=True, eq=False)
class Geometry:
    """Evidence on where the optimizers lie. `ray` and `cap` say how f grows along the open sides."""

    reference: Rationals
    face: Face | None = None
    exact_basis: tuple[int, ...] | None = None
    screening: Screening | None = None
    duplicates: tuple[tuple[int, ...], ...] = ()
    dependent: tuple[DependentGroup, ...] = ()
    ray: Direction | None = None
    cap: Direction | None = None


@dataclass(frozen=True, eq=False)
class Level:
    """Multipliers for the sweeps that end with a gap from `low` to `high` (None: no limit).

    `eta` has an entry for each group, duplicates first. Each coordinate has the share `even_share`,
    and those in `share_at` have `shares` more. `growth_share` goes to the diagonal growth.
    """

    theta: fmpq
    mu: fmpq
    eta: tuple[fmpq, ...] = ()
    low: fmpq = fmpq(0)  # noqa: RUF009 (fmpq is immutable)
    high: fmpq | None = None
    even_share: fmpq = fmpq(0)  # noqa: RUF009
    share_at: tuple[int, ...] = ()
    shares: tuple[fmpq, ...] = ()
    growth_share: fmpq = fmpq(0)  # noqa: RUF009


@dataclass(frozen=True, eq=False)
class Norms:
    """Proposed bounds: growth <= λmin(M), smallest <= λmin(H), largest >= ‖H‖, coupling >= ‖T‖²."""

    growth: fmpq
    smallest: fmpq
    largest: fmpq
    coupling: fmpq
    eta: tuple[fmpq, ...] = ()


@dataclass(frozen=True, eq=False)
class Witness:
    """A start, and a feasible guess at where one sweep from it ends."""

    start: Rationals
    end: Rationals


@dataclass(frozen=True, eq=False)
class Evidence:
    geometry: Geometry
    order_weights: Rationals | None = None
    spectral: Level | None = None
    gauss_seidel: fmpq | None = None
    norms: Norms | None = None
    witness: Witness | None = None
    sublevel: Level | None = None
    levels: tuple[Level, ...] = ()
    tail_witness: Witness | None = None
    one_sweep: bool = False


@dataclass(frozen=True, eq=False)
class Digits:
    """The rows of a fit, and its test points, whose scores are to be computed in Arb with so many bits."""

    bits: int
    rows: Indices
    tests: Indices


@dataclass(frozen=True, eq=False)
class Dependency:
    """A column of a Lasso that is said to be, once centred, Σ factors·(the columns of `basis`), or nearly."""

    column: int
    basis: Indices
    factors: Rationals

    @property
    def members(self) -> Indices:
        return np.append(self.basis, self.column)


@dataclass(frozen=True, eq=False)
class FitEvidence:
    """Where the optimum of one fit is said to lie: near a dual point, or near linear `weights`.

    `reference` is a feasible dual point, with a guess in `intercepts` for each group. `curvature` bounds
    the kernel among its free rows from below. `diagonal` bounds the primal's curvature around the weights.
    `test_bound` stands for a precomputed kernel's K(v, v) at the test points.

    A Lasso's `weights` and `diagonal` are on the columns of `face`, and its other weights are 0.
    """

    reference: Rationals | None = None
    intercepts: tuple[fmpq, ...] = ()
    curvature: fmpq | None = None
    weights: Rationals | None = None
    diagonal: Rationals | None = None
    digits: Digits | None = None
    test_bound: fmpq | None = None
    face: Indices | None = None
    dependencies: tuple[Dependency, ...] = ()
