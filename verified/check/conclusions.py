"""Everything that a body of evidence proves about the stated problem, before any rounding."""

import math
from dataclasses import dataclass, field

import numpy as np
from flint import fmpq

from verified.arithmetic.numbers import to_rational
from verified.arithmetic.rationals import Mask, Rationals
from verified.check.checker import Checker
from verified.check.evidence import Evidence, require
from verified.check.optimum.reference import Reference
from verified.check.optimum.signs import OptimalSigns, optimal_signs
from verified.check.rates.levels import LevelRate, decrease_below, require_contiguous
from verified.check.rates.spectral import asked_decrease
from verified.check.runs.budget import shuffled_sweeps, sweeps_between, sweeps_to_shrink
from verified.problem.quadratic import Quadratic


@dataclass(eq=False)
class Conclusions:
    """Proved facts. `unproved` names the evidence that did not go through."""

    problem: Quadratic
    optimum: tuple[fmpq | None, fmpq | None]
    at_lower: Mask
    at_upper: Mask
    bounds: dict[str, fmpq] = field(default_factory=dict)
    decrease_at_most: fmpq = field(default_factory=lambda: fmpq(1))
    gauss_seidel_attained: bool = False
    rates: list[LevelRate] = field(default_factory=list)
    sublevel: LevelRate | None = None
    tail_witness: tuple[fmpq, fmpq] | None = None  # a start's gap and its decrease, both from above
    unproved: list[str] = field(default_factory=list)
    reference: Reference | None = None
    excess: float = 0.0
    signs: OptimalSigns | None = None  # of the reduced problem, if it selects

    @property
    def decrease_at_least(self) -> fmpq | None:
        return max(self.bounds.values(), default=None)

    def decrease_below(self, gap: fmpq) -> fmpq | None:
        """Return a decrease that holds for every start with 0 < Δ <= gap."""
        options = [self.decrease_at_least, decrease_below(self.rates, gap)]
        if self.sublevel is not None and (self.sublevel.high is None or gap <= self.sublevel.high):
            options.append(self.sublevel.decrease)
        return max((option for option in options if option is not None), default=None)

    def tail_at_most(self, gap: fmpq) -> fmpq:
        """Bound from above the least decrease among the starts with 0 < Δ <= gap."""
        if self.tail_witness is not None and self.tail_witness[0] <= gap:
            return self.tail_witness[1]
        return fmpq(1)

    def start_gap(self, start: Rationals | None) -> tuple[fmpq | None, fmpq | None]:
        """Enclose the reduced gap of a stated start. None is the point of the box nearest to 0."""
        box = self.problem.stated_box
        start = box.clip(Rationals(np.zeros(len(box)))) if start is None else start
        require(box.contains(start), "the budget's start is not a point of the box")
        if self.reference is None:
            return fmpq(0), fmpq(0)
        rise = self.reference.probe(start[self.problem.kept]).rise
        return _finite(rise.lower()), _finite((rise + self.excess).upper())

    def budget(self, tolerance: fmpq, start: Rationals | None) -> int | None:
        """Return n >= 1 such that n sweeps leave at most `tolerance` times the start's gap, or None.

        For shuffled sweeps, the expected number that this takes is at most n.
        """
        require(tolerance > 0, "the tolerance must be positive")
        if self.problem.shuffled:
            return min((mean for mean, _ in self._shuffled_budgets(tolerance, start)), default=None)
        least, most = self.start_gap(start)
        options: list[int | None] = []
        if (decrease := self._decrease_from(most)) is not None:
            options.append(sweeps_to_shrink(decrease, tolerance))
        if least is not None and most is not None and least > 0:
            options.append(sweeps_between(self.rates, most, tolerance * least))
        return min((option for option in options if option is not None), default=None)

    def budget_99(self, tolerance: fmpq, start: Rationals | None) -> int | None:
        """Return a number of shuffled sweeps that meets the budget's goal with probability 99%, or None."""
        require(self.problem.shuffled and tolerance > 0, "only shuffled sweeps have a 99% count")
        options = [likely for _, likely in self._shuffled_budgets(tolerance, start)]
        if self.decrease_at_least is not None:  # Markov's inequality on the expected gap
            options.append(sweeps_to_shrink(self.decrease_at_least, tolerance / 100))
        return min(options, default=None)

    def _decrease_from(self, gap: fmpq | None) -> fmpq | None:
        """The gap never rises, so the rate below a start's gap holds for its whole run."""
        return self.decrease_at_least if gap is None else self.decrease_below(gap)

    def _shuffled_budgets(self, tolerance: fmpq, start: Rationals | None) -> list[tuple[int, int]]:
        least, most = self.start_gap(start)
        if self.decrease_at_least == 1:
            return [(1, 1)]
        everywhere = LevelRate(fmpq(0), None, self._decrease_from(most) or fmpq(0))
        options = [shuffled_sweeps([everywhere], fmpq(1), tolerance)]
        if least is not None and most is not None and least > 0:
            options.append(shuffled_sweeps(self.rates, most, tolerance * least))
        return [option for option in options if option is not None]


def conclude_separable(problem: Quadratic) -> Conclusions:
    """With every coordinate set aside, one sweep solves the problem."""
    assert len(problem) == 0
    optimum = (problem.constant, problem.constant)
    return Conclusions(problem, optimum, problem.aside_lower, problem.aside_upper, {"one_sweep": fmpq(1)})


def conclude(checker: Checker, evidence: Evidence) -> Conclusions:
    """Apply every theorem for which there is evidence. Raises EvidenceError on evidence out of range."""
    problem, setting = checker.problem, checker.setting
    assert evidence.geometry is setting.geometry and evidence.order_weights is checker.order_weights
    known, objective = setting.optimality, setting.objective
    at_lower, at_upper = problem.aside_lower.copy(), problem.aside_upper.copy()
    at_lower[problem.kept], at_upper[problem.kept] = known.at_lower, known.at_upper
    optimum = _finite((objective - known.excess).lower()), _finite(objective.upper())
    found = Conclusions(
        problem, optimum, at_lower, at_upper, reference=setting.reference, excess=known.excess
    )
    found.unproved += setting.notes
    _add_global_bounds(found, checker, evidence)
    _add_levels(found, checker, evidence)
    _add_witnesses(found, checker, evidence)
    if setting.has_no_rate:
        found.decrease_at_most = fmpq(0)
    if problem.selects:
        found.signs = optimal_signs(setting)
    unbounded = not np.any(problem.box.has_lower | problem.box.has_upper)
    unclipped = known.interior or (unbounded and bool(problem.kinked.any()))  # near the optimizer, or far off
    found.gauss_seidel_attained = "gauss_seidel" in found.bounds and unclipped and not problem.any_order
    return found


def _add_global_bounds(found: Conclusions, checker: Checker, evidence: Evidence) -> None:
    def record(name: str, decrease: fmpq | None) -> None:
        if decrease is None:
            found.unproved.append(f"the {name} bound was not proved")
        else:
            found.bounds[name] = decrease

    if (spectral := evidence.spectral) is not None:
        require(spectral.low == 0 and spectral.high is None, "the spectral bound must cover all gaps")
        record("spectral", checker.level(spectral))
    if evidence.gauss_seidel is not None:
        record("gauss_seidel", checker.gauss_seidel(evidence.gauss_seidel))
    if evidence.norms is not None:
        for name in ("error_bound", "wang_lin", "scalar_growth"):
            record(name, checker.norms(evidence.norms).get(name))
    if evidence.one_sweep:
        require(not checker.problem.any_order, "the one-sweep proof is for a fixed order")
        record("one_sweep", fmpq(1) if checker.one_sweep() else None)


def _add_levels(found: Conclusions, checker: Checker, evidence: Evidence) -> None:
    require_contiguous(evidence.levels)
    everywhere = found.decrease_at_least or fmpq(0)
    for number, level in enumerate(evidence.levels, 1):
        # A level that asks for no more than a bound on all gaps needs no proof of its own.
        decrease = (
            everywhere
            if asked_decrease(checker.setting, checker.order, level) <= everywhere
            else checker.level(level)
        )
        if decrease is None:
            found.unproved.append(f"level {number} was not proved")
        found.rates.append(LevelRate(level.low, level.high, decrease or everywhere))
    if (overall := decrease_below(found.rates, None)) is not None:
        found.bounds["levels"] = overall
    if (sublevel := evidence.sublevel) is not None:
        require(sublevel.low == 0, "a sublevel set starts at gap 0")
        if (decrease := checker.level(sublevel)) is None:
            found.unproved.append("the sublevel bound was not proved")
        else:
            found.sublevel = LevelRate(sublevel.low, sublevel.high, decrease)


def _add_witnesses(found: Conclusions, checker: Checker, evidence: Evidence) -> None:
    for witness in (evidence.witness, evidence.tail_witness):
        if witness is None:
            continue
        sweep = checker.witness(witness)
        if not (found.excess < math.inf or found.bounds):  # without an optimizer there are no gaps
            found.unproved.append("no optimizer was proved to exist")
            continue
        if sweep is None:
            found.unproved.append("a witness was not proved to start above the optimum")
            continue
        found.decrease_at_most = min(found.decrease_at_most, sweep.decrease)
        if witness is evidence.tail_witness and max(sweep.rise, found.excess) < math.inf:
            found.tail_witness = to_rational(sweep.rise) + to_rational(found.excess), sweep.decrease


def _finite(bound: object) -> fmpq | None:
    value = float(np.asarray(bound))
    return to_rational(value) if math.isfinite(value) else None
