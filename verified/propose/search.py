"""The whole front end: from a problem to evidence that the checker has accepted."""

from dataclasses import replace

import numpy as np
from flint import fmpq

from verified.arithmetic.ladder import Ladder
from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.rationals import Rationals
from verified.check.checker import Checker, require_room
from verified.check.conclusions import conclude
from verified.check.evidence import Evidence, Geometry, Level
from verified.problem.quadratic import Quadratic
from verified.progress import announce
from verified.propose.optimum.geometry import solve_geometry
from verified.propose.optimum.screening import rough_geometry
from verified.propose.optimum.softened import softened_floats
from verified.propose.rates.levels import contiguous_levels
from verified.propose.rates.one_level import LevelSearch
from verified.propose.rates.ranges import LARGEST_INPUT, LEAST_GAP, SAFE_RANGE
from verified.propose.rates.scalar_bounds import propose_norms
from verified.propose.rates.spectral import gauss_seidel_mu, ratio
from verified.propose.rates.tail import checked_level, tail_level, tail_witness
from verified.propose.rates.witness import find_witness
from verified.propose.request import Request
from verified.propose.routes import global_rate, needs_levels
from verified.propose.solver.hessian import FloatHessian, float_hessian

_LARGEST_ONE_SWEEP = 5000  # the proof visits all p² entries, even where nothing else does
# A tail lies at gaps far below the square of the least margin, and f* must be known better still.
_TAIL_EXCESS = 1e-12
_LOOSEST_GOAL = fmpq(1, 10)  # the levels span at least a decade


@np.errstate(all="ignore")
def search(problem: Quadratic, request: Request, ladder: Ladder) -> tuple[Checker, Evidence]:
    """Return evidence, with the checker that has already seen it."""
    require_room(problem, ladder)
    announce("forming the kernel")
    floats = float_hessian(problem.hessian)
    if not _fits_floats(problem, floats):
        checker = Checker(problem, Geometry(problem.box.clip(Rationals(np.zeros(len(problem))))), ladder)
        return checker, Evidence(checker.setting.geometry)

    announce("locating the optimum")
    checker = _geometry(problem, floats, request, ladder)
    announce("proving the rate")
    floats = softened_floats(problem, floats)
    checker, spectral = global_rate(checker, floats, request)
    evidence = Evidence(checker.setting.geometry, checker.order_weights, spectral)
    if request.compare:
        announce("proving the other bounds")
        evidence = _with_comparisons(checker, floats, evidence)
    if not checker.setting.has_no_rate:
        announce("searching for a slow start")
        evidence = replace(evidence, witness=find_witness(checker, floats, request.seed))
    levels = LevelSearch(checker, floats, evidence.spectral)
    if request.sublevel is not None:
        evidence = replace(
            evidence, sublevel=checked_level(levels, levels.propose(fmpq(0), request.sublevel, 1.0))
        )
    affordable = request.levels or len(problem) <= _LARGEST_ONE_SWEEP
    if affordable and not problem.any_order and checker.one_sweep():
        return checker, replace(evidence, one_sweep=True)
    if request.levels or needs_levels(checker, evidence):
        announce("proving rates by gap level")
        evidence = _with_levels(levels, evidence, request)
    return checker, evidence


def _fits_floats(problem: Quadratic, floats: FloatHessian) -> bool:
    numbers = (problem.linear, problem.l1, problem.box.lower, problem.box.upper)
    return bool(np.isfinite(floats.times(np.ones(floats.size))).all()) and all(
        np.abs(each.nearest).max() < LARGEST_INPUT for each in numbers
    )


def _geometry(problem: Quadratic, floats: FloatHessian, request: Request, ladder: Ladder) -> Checker:
    if request.references:
        points = [point[problem.kept] for point in request.references]
        return rough_geometry(problem, floats, ladder, points, request.refinements)
    checker = solve_geometry(problem, floats, ladder, None)
    known = checker.setting.optimality
    if (
        request.levels
        and known.excess > _TAIL_EXCESS * known.margins[known.margins > 0].min(initial=1.0) ** 2
    ):
        return solve_geometry(problem, floats, ladder, checker.setting.reference.point, precise=True)
    return checker


def _with_comparisons(checker: Checker, floats: FloatHessian, evidence: Evidence) -> Evidence:
    mu, spectral = gauss_seidel_mu(checker, floats), evidence.spectral
    if mu is not None and (spectral is None or float(mu) < ratio(spectral)):
        at_zero = Level(fmpq(0), mu)  # the Gauss–Seidel bound is the spectral bound at θ = 0
        spectral = at_zero if checker.level(at_zero) else spectral
    return replace(evidence, spectral=spectral, gauss_seidel=mu, norms=propose_norms(checker, floats))


def _with_levels(levels: LevelSearch, evidence: Evidence, request: Request) -> Evidence:
    checker = levels.checker
    least, most = conclude(checker, evidence).start_gap(request.start)
    if most is None or least is None or not SAFE_RANGE[0] < nearest_float(most) < SAFE_RANGE[1]:
        most = least = fmpq(1)
    goal = max(float(min(request.tolerance, _LOOSEST_GOAL) * (least if least > 0 else most)), LEAST_GAP)
    bottom = checked_level(levels, tail_level(levels, goal))
    found = contiguous_levels(levels, bottom, goal, float(most))
    if not (found and bottom and bottom.high):
        return replace(evidence, levels=found)
    return replace(
        evidence, levels=found, tail_witness=tail_witness(checker, levels.floats, float(bottom.high))
    )
