"""Hints for the two ends of the bracket."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.linalg
from flint import fmpq

from verified.arithmetic.numbers import round_down, to_rational
from verified.arithmetic.rationals import Floats, Mask, Objects, map_objects
from verified.coq.dominance import Dominance, dominance
from verified.coq.points import WholePoint, root_above, swept
from verified.coq.whole_hessian import floors, nearest_floats

SPARE = fmpq(1, 10**6)  # the share of μ that pays for rounding the triangle
_THETAS = (0, 10, 20, 30, 40, 45, 50)  # in hundredths; a larger θ gains less than it costs
_ROOMS = (fmpq(1005, 1000), fmpq(11, 10), fmpq(2), fmpq(16))
_FIXED_WEIGHT = 10**12  # stands for m/0, in units of the diagonal
_MARGIN_DIGITS = 30
_WEIGHT_DIGITS = 8
_CLAIM_DIGITS = 4


@dataclass(frozen=True, eq=False)
class OneSweepHint:
    margins: Objects
    widths: Objects


@dataclass(frozen=True, eq=False)
class SpectralHint:
    theta: fmpq
    mu: fmpq
    margins: Objects
    weights: Objects
    damping: Objects
    dominance: Dominance


@dataclass(frozen=True, eq=False)
class WitnessHint:
    """`error` bounds the norm of the guess's residual, and `distance` that of its step."""

    start: Objects
    guess: Objects
    error: fmpq
    distance: fmpq


def witness_hint(start: WholePoint) -> WitnessHint:
    guess = swept(start)
    hessian = start.hessian
    size = len(start.wholes)
    step = guess.point - start.point
    noise = start.noise + 3 * hessian.tolerance * abs(step).sum()
    residuals = hessian.diagonal / start.denominator + noise
    error = root_above(2 * size * max(residuals**2 / hessian.diagonal))
    distance = root_above(2 * size * max(step**2 * hessian.diagonal))
    return WitnessHint(start.wholes, guess.wholes, error, distance)


@dataclass(frozen=True, eq=False)
class LowerEndSearch:
    reference: WholePoint

    def hint_for(self, claim: fmpq, theta: fmpq | None) -> OneSweepHint | SpectralHint | None:
        """Return a hint that proves this decrease, if one is found. `theta` is tried first."""
        if solved := self._one_sweep():
            return solved
        if not 0 < claim < 1:
            return None
        if theta is not None and 0 <= theta < 1 and (found := self._spectral(claim, theta)):
            return found
        return None if self._best is None else self._spectral(claim, self._best[1])

    def strongest(self) -> tuple[fmpq, SpectralHint] | None:
        """Return about the greatest decrease that the spectral bound proves, with its hint."""
        if self._best is not None:
            decrease, theta = self._best
            for room in _ROOMS:
                claim = round_down(decrease / room, _CLAIM_DIGITS)
                if found := self._spectral(claim, theta):
                    return claim, found
        return None

    @cached_property
    def _margins(self) -> Objects:
        reference = self.reference
        diagonal = reference.hessian.diagonal + 2 * reference.hessian.tolerance
        radii = map_objects(root_above, diagonal * reference.gap)
        margins = abs(reference.gradient) - reference.noise - radii
        return map_objects(lambda margin: round_down(max(margin, fmpq(0)), _MARGIN_DIGITS), margins)

    @cached_property
    def _sides(self) -> Objects:
        return self.reference.problem.upper - self.reference.problem.lower

    @cached_property
    def _weights(self) -> Objects:
        def weight(margin: fmpq, side: fmpq, diagonal: fmpq) -> fmpq:
            if margin == 0:
                return margin
            return round_down(margin / side if side else diagonal * _FIXED_WEIGHT, _WEIGHT_DIGITS)

        return map_objects(weight, self._margins, self._sides, self.reference.hessian.diagonal)

    @cached_property
    def _earlier(self) -> Mask:
        """Where the column's coordinate is updated before the row's."""
        ranks = np.argsort(self.reference.problem.order)
        return ranks < ranks[:, None]

    def _one_sweep(self) -> OneSweepHint | None:
        reference = self.reference
        hessian = reference.hessian
        if not (self._margins > 0).all():
            return None
        inward = np.where(reference.gradient >= 0, 1, -1).astype(object)
        pulls = np.maximum(hessian.entries * -np.outer(inward, inward), 0) * self._earlier.T.astype(object)
        widths = floors(self._sides * reference.denominator)
        pulled = (pulls @ widths) * fmpq(1, hessian.resolution * reference.denominator)
        outweighed = pulled + 3 * hessian.tolerance * self._sides.sum() <= self._margins
        return OneSweepHint(self._margins, widths) if outweighed.all() else None

    def _growth(self, theta: fmpq) -> Floats:
        diagonal = np.diag(nearest_floats(2 * theta * self._weights))
        return float(1 + theta) * self.reference.hessian.floats + diagonal

    def _spectral(self, claim: fmpq, theta: fmpq) -> SpectralHint | None:
        hessian = self.reference.hessian
        mu = (1 - theta) * (1 / claim - 1)
        damping = map_objects(root_above, (1 + SPARE) / mu / (hessian.diagonal - 3 * hessian.tolerance))
        pulls = nearest_floats(damping)[:, None] * hessian.floats * self._earlier
        with np.errstate(over="ignore", invalid="ignore"):
            found = dominance(self._growth(theta), pulls)
        if found is None:
            return None
        return SpectralHint(theta, mu, self._margins, self._weights, damping, found)

    @cached_property
    def _best(self) -> tuple[fmpq, fmpq] | None:
        """An estimate of the spectral bound, and its θ."""
        floats = self.reference.hessian.floats
        triangle = floats * self._earlier / np.sqrt(floats.diagonal())[:, None]
        found = []
        for theta in (fmpq(hundredths, 100) for hundredths in _THETAS):
            growth = self._growth(theta)
            if dominance(growth, triangle[:0]):
                whitened = scipy.linalg.solve_triangular(np.linalg.cholesky(growth), triangle.T, lower=True)
                mu = to_rational(np.linalg.norm(whitened, 2) ** 2)
                found.append(((1 - theta) / (1 - theta + mu), theta))
        return max(found, default=None)
