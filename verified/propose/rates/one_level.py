"""Evidence for one range of gaps."""

from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq

from verified.arithmetic.rationals import Floats
from verified.check.checker import Checker
from verified.check.evidence import Level
from verified.check.rates.shuffled import SparseShuffledOrder
from verified.propose.rates.pencil import MARGIN_SHARE, NOISE, SLACK, Pencil
from verified.propose.rates.shares import Mixture, tuned_mixture
from verified.propose.rates.spectral import (
    LARGEST_MU,
    MOST_THETA,
    best_multipliers,
    group_multipliers,
    least_mu,
    ratio,
)
from verified.propose.solver.hessian import FloatHessian
from verified.propose.solver.local import decimal
from verified.propose.solver.matrix import GroupTerms

# A smaller A would only widen the step bound σ, for a decrease that is already all but 1.
LEAST_RATIO = 1e-3
# Identification is planned for slightly larger gaps, so that rounding μ cannot lose a coordinate.
_GAP_ROOM = fmpq(1003, 1000)
_CRUDE_ROOM = 1.01  # on a crude μ, for its rounding to four digits
# Identification depends on A, and A on identification. The guess settles in this many rounds.
_GUESSES = 3
_SETTLED = (0.5, 1.1)  # A over the guess: a better guess would change the kept coordinates little
_ABOVE_GUESS = 1.02  # a level's A is never below the guess, so one this near it was held back by the guess
_LOW_GUESS = 0.95  # the next guess is a little low, since identification holds only for a larger A


@dataclass(frozen=True, eq=False)
class LevelSearch:
    """`plain` is the accepted spectral bound on all gaps, if there is one. No level comes out worse."""

    checker: Checker
    floats: FloatHessian
    plain: Level | None

    @property
    def margins(self) -> Floats:
        return MARGIN_SHARE * self.checker.setting.optimality.margins

    @property
    def reaches_every_gap(self) -> bool:
        """Whether a level with no upper limit can be proved."""
        return self.plain is not None or bool(self.checker.problem.box.bounded.all())

    def propose(self, low: fmpq, high: fmpq | None, guess: float) -> Level | None:
        """Return the best multipliers found for the level, unchecked. `guess` is a rough value of its A."""
        if isinstance(self.checker.order, SparseShuffledOrder):  # no level can use more than the plain bound
            return self.plain and replace(self.plain, low=low, high=high)
        reach = self.checker.setting.reach(high)
        if high is not None:
            reach = np.minimum(reach, float(high) / self.margins)
        from_margins, from_gap = 2 * self.margins / reach, 2 * float(low) / reach**2
        options = [self.plain and replace(self.plain, low=low, high=high)]
        if low == 0:
            options.append(self._from_zero(high, from_margins, guess))
        else:
            options += [
                self._mixed(low, high, from_margins, from_gap, groups, guess) for groups in self._groupings()
            ]
            if self.plain is None:
                options.append(self.crude(low, high))
            problem = self.checker.problem
            if self.plain is None and (problem.kinked.any() or not problem.box.bounded.all()):
                # Shares do little for an open side or a kink, so their groups need multipliers.
                below = self._from_zero(high, from_margins, guess)
                options.append(below and replace(below, low=low))
        return min(filter(None, options), key=ratio, default=None)

    def crude(self, low: fmpq, high: fmpq | None) -> Level | None:
        """Return a level that needs only H ⪰ 0 and a finite reach, and so holds on any degenerate problem."""
        size, widest = self.floats.size, float(self.checker.setting.reach(high).max())
        coupling = size * size / 2
        if self.checker.problem.shuffled:
            coupling = (size + 1) ** 2 / 2
        elif self.checker.problem.any_order:
            coupling = max(
                coupling, float((Pencil.of(self.checker, self.floats).couple(np.ones(size)) ** 2).max())
            )
        mu = 2 * size * widest**2 * coupling / float(low) * _CRUDE_ROOM if low > 0 else np.inf
        eta, mu = group_multipliers(self.checker, ()), max(mu, float(least_mu(self.checker)))
        return Level(fmpq(1, 2), decimal(mu), eta, low, high, fmpq(1, size)) if 0 < mu < LARGEST_MU else None

    def pencil(self, high: fmpq | None, guess: float) -> Pencil:
        """Return the pencil left by identification, for any A of at least `guess`."""
        if high is None:
            return Pencil.of(self.checker, self.floats)
        mu = max(decimal(min(guess, LARGEST_MU) * (1 - MOST_THETA)), least_mu(self.checker))
        known = self.checker.order.identified(self.margins, high * _GAP_ROOM, decimal(MOST_THETA), mu)
        return replace(Pencil.of(self.checker, self.floats, *known), high=high)

    def _groupings(self) -> list[GroupTerms]:
        if self.plain is None or not any(self.plain.eta):
            return [()]
        pairs = zip(self.plain.eta, self.checker.setting.groups, strict=True)
        return [(), [(float(eta), group) for eta, group in pairs if group and eta > 0]]

    def _from_zero(self, high: fmpq | None, from_margins: Floats, guess: float) -> Level | None:
        best = None
        for _ in range(_GUESSES):
            guess = max(guess, LEAST_RATIO)
            found = best_multipliers(self.pencil(high, guess), from_margins)
            if found is None:
                break
            theta, groups, worst = found
            level = self._level(fmpq(0), high, Mixture(theta), groups, worst.mu, guess)
            best = min(filter(None, (best, level)), key=ratio)
            needed = worst.mu / (1 - theta)
            if _SETTLED[0] < needed / guess < _SETTLED[1] and ratio(level) > _ABOVE_GUESS * guess:
                break
            guess = _LOW_GUESS * (np.sqrt(guess * needed) if guess < 1 else needed)
        return best

    def _mixed(
        self,
        low: fmpq,
        high: fmpq | None,
        from_margins: Floats,
        from_gap: Floats,
        groups: GroupTerms,
        guess: float,
    ) -> Level | None:
        guess = max(guess, LEAST_RATIO)
        pencil = self.pencil(high, guess)
        mixture = tuned_mixture(pencil, from_margins, from_gap, groups) if len(pencil.keep) else Mixture()
        if mixture is None:
            return None
        curvature, diagonal = mixture.form(from_margins, from_gap)
        singular = self.plain is None or self.plain.eta
        if singular and not groups and diagonal[pencil.keep].min(initial=1.0) < NOISE:
            return None
        worst = pencil.worst(curvature, diagonal, groups)
        if worst is not None and (found := worst.mu / (1 - mixture.theta)) < guess:
            guess = max(found, LEAST_RATIO)
            worst = self.pencil(high, guess).worst(curvature, diagonal, groups, worst)
        return self._level(low, high, mixture, groups, worst.mu, guess) if worst else None

    def _level(
        self, low: fmpq, high: fmpq | None, mixture: Mixture, groups: GroupTerms, mu: float, least: float
    ) -> Level:
        order = np.argsort(mixture.named)
        return Level(
            decimal(mixture.theta),
            max(
                decimal(min(SLACK * max(mu, least * (1 - mixture.theta)), LARGEST_MU)), least_mu(self.checker)
            ),
            group_multipliers(self.checker, groups),
            low,
            high,
            decimal(mixture.even / mixture.margins / self.floats.size),
            tuple(mixture.named[order].tolist()),
            tuple(decimal(weight / mixture.margins) for weight in mixture.weights[order]),
        )
