"""The errors of an exact dual point and its multipliers, with more digits than floats have."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from flint import fmpq

from verified.arithmetic.arb_ball import Arb
from verified.arithmetic.exact_sums import exact_image
from verified.arithmetic.rationals import Floats, Indices, Objects, Rationals
from verified.arithmetic.sparse import SparseRationals
from verified.problem.gram import FactorGram
from verified.propose.optimum.exact_points import shortfalls
from verified.propose.optimum.float_fit import FloatFit
from verified.propose.solver.program import Program

PRECISE = Arb(320)  # enough for the last refinement

_DOUBTFUL = 1e6  # times its noise: a gradient whose sign a refinement may change
_GAIN = 1e-14  # the share of the worst violation that a refinement may leave


@dataclass(frozen=True, eq=False)
class Residuals:
    """`point` holds z, and `multipliers` are in the order of the fit's coupling."""

    fit: FloatFit
    point: Rationals
    multipliers: Rationals

    @property
    def intercepts(self) -> Objects:
        return self.multipliers[len(self.fit.coupled) :].exact()

    @cached_property
    def weights(self) -> Rationals:
        """For the linear kernel: the multipliers where there are any, and else the point's image."""
        coupled = self.fit.coupled
        if len(coupled) == self.fit.features.shape[1]:
            return self.multipliers[: len(coupled)]
        weights = self._image.copy()
        weights[coupled] = self.multipliers[: len(coupled)].exact()
        return Rationals.of_fractions(weights)

    @cached_property
    def doubtful(self) -> Indices:
        """The rows that may move: all but those that floats show to be pressed against a bound."""
        rounded = self._rounded_program
        pressure = rounded.pressure(np.zeros(len(rounded)), rounded.slope)
        is_doubtful = pressure <= _DOUBTFUL * rounded.noise
        if self.fit.loss.capped:
            is_doubtful |= self.point.nonzero() & (self.point.compare(self.fit.rows.costs) < 0)
        return np.flatnonzero(is_doubtful)

    @cached_property
    def program(self) -> Program:
        """The program for the moves from the point, with full relative accuracy on the doubtful rows."""
        rounded = self._rounded_program
        doubtful = self.doubtful
        slope = rounded.slope.copy()
        low = rounded.low.copy()
        high = rounded.high.copy()
        noise = np.array(rounded.noise)
        slope[doubtful] = self._gradient()
        low[doubtful], high[doubtful] = self._moves_to_bounds()
        violations = np.maximum(slope * (low < 0), -slope * (high > 0))
        noise[doubtful] = _GAIN * violations.max(initial=0.0)
        imbalances = self._imbalances()
        coupling = replace(rounded.coupling, image=imbalances, noise=np.zeros(len(imbalances)))
        return Program(rounded.floats, slope, low, high, coupling, noise)

    @cached_property
    def _rounded_program(self) -> Program:
        return self.fit.around(self.fit.rows.signs * self.point.nearest, self.multipliers.nearest)

    def _moves_to_bounds(self) -> tuple[Floats, Floats]:
        rows = self.fit.rows
        point = self.point[self.doubtful]
        below = point.nearest
        above = (rows.costs[self.doubtful] - point).nearest if self.fit.loss.capped else np.inf
        is_positive = rows.signs[self.doubtful] > 0
        return -np.where(is_positive, below, above), np.where(is_positive, above, below)

    def _imbalances(self) -> Floats:
        coupled = self.fit.coupled
        imbalances = [-missing for missing in shortfalls(self.fit.rows, self.point)]
        if len(coupled):
            imbalances[:0] = self._image[coupled] - self.multipliers[: len(coupled)].exact()
        return Rationals.of_fractions(np.array(imbalances, dtype=object)).nearest

    def _gradient(self) -> Floats:
        rows = self.fit.rows
        doubtful = self.doubtful
        if len(doubtful) == 0:
            return np.zeros(0)
        ridge = self.fit.loss.ridge(rows.costs[doubtful]).exact()
        unsigned = ridge * self.point[doubtful].exact() - rows.targets[doubtful].exact()
        terms = np.where(rows.signs[doubtful] > 0, unsigned, -unsigned)
        if rows.groups:
            terms = terms + self.intercepts[rows.group_numbers[doubtful]]
        if isinstance(self.fit.gram, FactorGram):
            return Rationals.of_fractions(terms + self._linear_scores(self.fit.gram)).nearest
        used = np.union1d(doubtful, np.flatnonzero(self.point.nonzero()))
        coefficients = self.point[used].signed(rows.signs[used])
        kernel = self.fit.gram.take(rows.examples[used])
        scores = kernel.times(PRECISE, np.searchsorted(used, doubtful), coefficients)
        return (scores + Rationals.of_fractions(terms + self.fit.bias * self._bias_weight)).approx()

    def _linear_scores(self, gram: FactorGram) -> Objects:
        points = gram.features[self.fit.rows.examples[self.doubtful]]
        columns = points.transposed if isinstance(points, SparseRationals) else points.transposed()
        scores = exact_image(columns, self.weights[: gram.width]).exact()
        return scores + self.fit.bias * self.weights[-1:].exact() if self.fit.bias else scores

    @cached_property
    def _bias_weight(self) -> fmpq:
        total: fmpq = exact_image(Rationals(self.fit.rows.signs[:, None]), self.point).exact()[0]
        return self.fit.bias * total

    @cached_property
    def _image(self) -> Objects:
        """Exactly the weights that the point stands for."""
        assert isinstance(self.fit.gram, FactorGram)
        rows = self.fit.rows
        support = np.flatnonzero(self.point.nonzero())
        coefficients = self.point[support].signed(rows.signs[support])
        image = exact_image(self.fit.gram.features[rows.examples[support]], coefficients).exact()
        return np.append(image, np.array(self._bias_weight, dtype=object)) if self.fit.bias else image
