"""The exact quadratic that the theorems are about, with its trivial coordinates set aside."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from flint import fmpq

from verified.arithmetic.rationals import Indices, Mask, Rationals, Signs, entries_of
from verified.errors import InputError
from verified.problem.bounds import Box
from verified.problem.hessian import Hessian

Order = Literal["file", "any", "shuffled"] | tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Quadratic:
    """min ½αᵀQα - linearᵀα + Σl1ᵢ|αᵢ| + constant on a box, in sweep order.

    It has Q ⪰ 0, Qᵢᵢ > 0 and lower < upper. l1ᵢ is positive only where lower < 0 < upper, and 0 elsewhere.
    `kept` gives each coordinate's position in the stated problem. `aside_lower` and `aside_upper`
    mark, among the stated coordinates, those set aside that every optimizer has on that bound.
    `any_order` says that no order is fixed, and `shuffled` that each sweep draws its own, uniformly.
    `selects` says that it was stated with an ℓ₁ term or as a Lasso, so that its zeros are of interest.
    On the whole box, `confinement`·|αᵢ| <= f(α) for every i, unless that number is 0.
    """

    hessian: Hessian
    linear: Rationals
    l1: Rationals
    box: Box
    constant: fmpq
    any_order: bool
    shuffled: bool
    kept: Indices
    stated_box: Box
    stated_linear: Rationals
    stated_l1: Rationals
    aside_lower: Mask
    aside_upper: Mask
    selects: bool
    confinement: fmpq = fmpq(0)  # noqa: RUF009 (fmpq is immutable)

    def __len__(self) -> int:
        return len(self.kept)

    @cached_property
    def kinked(self) -> Mask:
        return self.l1.nonzero()

    @cached_property
    def selectable(self) -> Mask:
        """The coordinates that an update can hold at 0: on a kink, or on a bound."""
        zero = Rationals.zeros(len(self))
        return self.kinked | self.box.on_lower(zero) | self.box.on_upper(zero)

    def linear_on(self, pieces: Signs) -> Rationals:
        """Return the linear term that f has where the coordinates have these signs."""
        return _tilted(self.linear, self.l1, pieces)

    def on_pieces(self, pieces: Signs) -> Quadratic:
        """Return f on the part of the box where each kinked coordinate is 0 or has this sign.

        One that is given the sign 0 loses its ℓ₁ term instead, so that the result is no longer f.
        """
        zero = Rationals.zeros(len(self))
        above = self.kinked & (pieces > 0)
        below = self.kinked & (pieces < 0)
        box = self.box
        part = Box(
            box.lower.replaced(above, zero),
            box.upper.replaced(below, zero),
            box.has_lower | above,
            box.has_upper | below,
        )
        confinement = self.confinement if pieces[self.kinked].all() else fmpq(0)
        return replace(self, linear=self.linear_on(pieces), l1=zero, box=part, confinement=confinement)

    def exact_gradient(self, point: Rationals, linear: Rationals) -> Rationals:
        """Return Q·point - linear. Only for a rational kernel."""
        product = entries_of(self.hessian.exact_times(point[:, None].matrix()))[:, 0]
        return Rationals.of_fractions(product - linear.exact())

    def is_optimal(self, point: Rationals, gradient: Rationals) -> bool:
        """Decide whether a point is feasible and minimizes f, given the gradient Q·point - `self.linear`."""
        signs = point.signs()
        slope_up = _tilted(gradient, self.l1, np.where(signs < 0, 1, -1))
        slope_down = _tilted(gradient, self.l1, np.where(signs > 0, -1, 1))
        gains_up = (slope_up.signs() < 0) & ~self.box.on_upper(point)
        gains_down = (slope_down.signs() > 0) & ~self.box.on_lower(point)
        return self.box.contains(point) and not np.any(gains_up | gains_down)


def _tilted(vector: Rationals, l1: Rationals, signs: Signs) -> Rationals:
    """Return exactly vector - signs·l1."""
    changed = l1.nonzero() & (signs != 0)
    if not changed.any():
        return vector
    return vector - Rationals.zeros(len(l1)).replaced(changed, l1.signed(signs.astype(np.float64)))


def reduced(
    hessian: Hessian, linear: Rationals, box: Box, order: Order, l1: Rationals | None = None
) -> Quadratic:
    """Set aside the coordinates with lower = upper or Qᵢᵢ = 0, and put the rest in sweep order.

    The first never move. The second touch no other coordinate and are optimal after one update.
    So f* and χ* are those of the stated problem (docs/theory.md, "The problem"). The weights `l1` must not
    be negative. Where the box lies on one side of 0 the ℓ₁ term is linear, and joins the linear one.
    """
    size = len(linear)
    if not isinstance(order, str) and sorted(order) != list(range(size)):
        raise InputError(f"the order must name each of the {size} coordinates exactly once")
    sequence = np.arange(size) if isinstance(order, str) else np.array(order, dtype=np.intp)
    zero = Rationals.full(size, fmpq(0))
    selects = l1 is not None and bool(l1.nonzero().any())
    if l1 is None:
        l1 = Rationals.zeros(size)
    else:
        never_negative = box.has_lower & (box.lower.signs() >= 0)
        never_positive = box.has_upper & (box.upper.signs() <= 0)
        linear = _tilted(linear, l1, np.where(never_negative, 1, np.where(never_positive, -1, 0)))
        l1 = l1.replaced(never_negative | never_positive, Rationals.zeros(size))
    stated_linear = linear

    fixed = box.bounded & (box.lower.compare(box.upper) == 0)
    flat = hessian.zero_rows() & ~fixed
    to_lower = flat & (linear.compare(l1.signed(-np.ones(size))) < 0)
    to_upper = flat & (linear.compare(l1) > 0)
    if np.any(escaping := to_lower & ~box.has_lower | to_upper & ~box.has_upper):
        raise InputError(f"the objective falls without limit along coordinate {np.argmax(escaping) + 1}")

    settled = zero.replaced(fixed | to_lower, box.lower).replaced(to_upper, box.upper)
    moved = np.flatnonzero(settled.nonzero())
    constant = separate_terms(linear[moved], l1[moved], settled[moved])
    if np.any(settled.nonzero() & fixed):
        pull = entries_of(hessian.exact_times(settled[:, None].matrix()))[:, 0]
        constant += sum(pull * settled.exact(), fmpq(0)) / 2
        linear = Rationals.of_fractions(linear.exact() - pull)

    kept = sequence[~(fixed | flat)[sequence]]
    if not np.array_equal(kept, np.arange(size)):
        hessian = hessian.take(kept)
    return Quadratic(
        hessian=hessian,
        linear=linear[kept],
        l1=l1[kept],
        box=box.take(kept),
        constant=constant,
        any_order=order in ("any", "shuffled"),
        shuffled=order == "shuffled",
        kept=kept,
        stated_box=box,
        stated_linear=stated_linear,
        stated_l1=l1,
        aside_lower=fixed | to_lower,
        aside_upper=to_upper,
        selects=selects,
    )


def separate_terms(linear: Rationals, l1: Rationals, point: Rationals) -> fmpq:
    """Return exactly Σl1ᵢ|pointᵢ| - linearᵀpoint."""
    entries = point.exact()
    return sum(l1.exact() * np.abs(entries) - linear.exact() * entries, fmpq(0))
