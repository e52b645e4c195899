"""Run float trajectories against every certificate of a study, and report any that breaks a claim.

    python tools/check_envelopes.py FOLDER [--effort E] [--jobs N]

This tests the theorems against real sweeps. It takes each certificate's levels as stated, and is no audit.
One run cannot break a bound on an expectation, so for shuffled sweeps it tests means over many runs.
"""

import argparse
import math
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from verified.arithmetic.numbers import nearest_float
from verified.arithmetic.rationals import Floats
from verified.certificate.document import read_certificate
from verified.certificate.kinds.rate import read_payload
from verified.certificate.locate import stated_problem
from verified.check.claims import BudgetClaim, Claims, CountClaim
from verified.cli.exit_status import run
from verified.cli.parser import Parser
from verified.errors import InputError
from verified.memory import available_cores
from verified.propose.runs.descent import GAP_ACCURACY, Descent, FloatRun
from verified.propose.runs.envelope import Envelope
from verified.report.printable import printable

WORK = 3e6  # for each trajectory, at an effort of 1
SLACK = 2 * GAP_ACCURACY
DEPTH = 100  # runs go this many times below the tolerance, to test the tail too
# The runs from each start of a shuffled problem, and two things that chance alone all but never does: a mean
# this many standard errors on the wrong side, and this many runs past a count that 99% of them should meet.
SHUFFLED_RUNS, STANDARD_ERRORS, TOO_MANY_LATE = 20, 7, 5


@dataclass
class Outcome:
    """`closest` is the least ratio of a sweep's decrease to its bound. `budget` says what was seen of it."""

    breaches: list[str] = field(default_factory=list)
    sweeps: int = 0
    closest: float = np.inf
    budget: str = "absent"
    shuffled: bool = False


def check_certificate(path: Path, effort: float = 1.0) -> Outcome:
    payload = read_certificate(path)["payload"]
    claims, evidence = read_payload(payload)
    outcome = Outcome()
    if evidence is None:
        return outcome
    tolerance = 1e-9 if claims.budget is None else nearest_float(claims.budget.tolerance)
    with threadpool_limits(1):
        problem = stated_problem(payload["problem"], path.parent, None).quadratic
        descent, seeds = Descent(problem, evidence.geometry), range(SHUFFLED_RUNS if problem.shuffled else 1)
        work = effort * WORK / len(seeds)
        runs = {
            name: [descent.follow(start, tolerance / DEPTH, work, seed) for seed in seeds]
            for name, start in descent.usual_starts(claims, evidence).items()
        }
        if claims.count is not None:
            goal = nearest_float(claims.count.tolerance) * (1 - SLACK)
            _check_count(outcome, descent.follow_stated(claims.count.start, goal, work), claims.count)
    from_budgets_start = next(iter(runs.values()))
    if problem.shuffled:
        outcome.shuffled = True
        for name, each in runs.items():
            _check_mean_decrease(outcome, name, each, claims)
        if claims.budget is not None:
            _check_expected_budget(outcome, from_budgets_start, claims.budget)
        return outcome
    for name, (trajectory,) in runs.items():
        if len(trajectory.gaps):
            _check_envelope(outcome, name, trajectory, Envelope.of(claims.decrease_at_least, evidence.levels))
    if claims.budget is not None:
        _check_budget(outcome, from_budgets_start[0], claims.budget)
    return outcome


def _check_envelope(outcome: Outcome, name: str, trajectory: FloatRun, envelope: Envelope) -> None:
    gaps, fractions = trajectory.gaps, trajectory.fractions
    outcome.sweeps += len(gaps)
    allowed = envelope.after(gaps[0] * (1 + SLACK), np.arange(len(gaps))) * (1 + SLACK)
    if len(above := np.flatnonzero(gaps > allowed)):
        at = above[0]
        outcome.breaches.append(f"{name}, the gap {gaps[at]:.4g} after {at} sweeps is above its envelope")
    # Sweep by sweep is the sharper test: a trajectory soon falls far below its envelope.
    bounds = _decrease_ending_at(envelope, gaps[1:])
    ratios = np.divide(fractions[: len(bounds)], bounds, out=np.full(len(bounds), np.inf), where=bounds > 0)
    outcome.closest = min(outcome.closest, ratios.min(initial=np.inf))
    if len(short := np.flatnonzero(ratios < 1 - SLACK)):
        at = short[0]
        outcome.breaches.append(
            f"{name}, sweep {at + 1} removes {fractions[at]:.4g} of the gap, not {bounds[at]:.4g} or more"
        )


def _decrease_ending_at(envelope: Envelope, gaps: Floats) -> Floats:
    """Return the least decrease proved for sweeps that end within rounding of these gaps."""
    least = np.ones(len(gaps))
    for band in envelope.bands:
        within = (band.low <= gaps * (1 + SLACK)) & (gaps * (1 - SLACK) <= band.high)
        least[within] = np.minimum(least[within], band.decrease)
    return least


def _check_budget(outcome: Outcome, trajectory: FloatRun, budget: BudgetClaim) -> None:
    needed = trajectory.sweeps_to(nearest_float(budget.tolerance) * (1 + SLACK))
    if needed is not None and needed <= budget.sweeps:
        outcome.budget = "met"
    elif len(trajectory.gaps) > budget.sweeps:
        outcome.budget = "overrun"
        outcome.breaches.append(f"the budget of {budget.sweeps} sweeps is overrun")
    else:
        outcome.budget = "open"


def _check_count(outcome: Outcome, trajectory: FloatRun, count: CountClaim) -> None:
    tolerance = nearest_float(count.tolerance)
    surely_by, not_before = trajectory.sweeps_to(tolerance * (1 - SLACK)), _at_least(trajectory, tolerance)
    if surely_by is not None and surely_by < count.at_least:
        outcome.breaches.append(
            f"the run ends after {surely_by} sweeps, before its count of {count.at_least}"
        )
    if count.at_most is not None and not_before > count.at_most:
        outcome.breaches.append(f"the run goes on past its count of {count.at_most}")


def _at_least(trajectory: FloatRun, tolerance: float) -> int:
    """Return the sweeps that a run needed, or that it was seen to need before it was cut short."""
    needed = trajectory.sweeps_to(tolerance * (1 + SLACK))
    return len(trajectory.gaps) if needed is None else needed


def _check_mean_decrease(outcome: Outcome, name: str, runs: list[FloatRun], claims: Claims) -> None:
    """The bound holds from every point, and so for the mean of the runs' first, second and later sweeps."""
    outcome.sweeps += sum(len(run.gaps) for run in runs)
    common = min(len(run.fractions) for run in runs)
    if claims.decrease_at_least is None or common == 0:
        return
    bound, fractions = nearest_float(claims.decrease_at_least), np.array([x.fractions[:common] for x in runs])
    outcome.closest = min(outcome.closest, fractions.mean(axis=0).min() / bound)
    for which, shares in (("first", fractions[:, 0]), ("average", fractions.mean(axis=1))):
        if shares.mean() + _doubt(shares) < bound * (1 - SLACK):
            found = f"the {which} sweep removes {shares.mean():.4g} of the gap in the mean"
            outcome.breaches.append(f"{name}, {found}, not {bound:.4g} or more")


def _check_expected_budget(outcome: Outcome, runs: list[FloatRun], budget: BudgetClaim) -> None:
    tolerance, before = nearest_float(budget.tolerance), len(outcome.breaches)
    needed = np.array([_at_least(run, tolerance) for run in runs], dtype=np.float64)
    if float(needed.mean() - _doubt(needed)) > budget.sweeps:
        outcome.breaches.append(f"the runs need {needed.mean():.0f} sweeps in the mean, not {budget.sweeps}")
    if (
        budget.sweeps_99 is not None
        and (late := sum(int(x) > budget.sweeps_99 for x in needed)) >= TOO_MANY_LATE
    ):
        outcome.breaches.append(f"{late} of {len(runs)} runs overrun the 99% count of {budget.sweeps_99}")
    finished = all(run.sweeps_to(tolerance * (1 + SLACK)) is not None for run in runs)
    outcome.budget = "overrun" if len(outcome.breaches) > before else "met" if finished else "open"


def _doubt(sample: Floats) -> float:
    return STANDARD_ERRORS * float(sample.std(ddof=1)) / math.sqrt(len(sample))


def check_folder(args: argparse.Namespace) -> int:
    folder = args.folder / "certificates" if (args.folder / "certificates").is_dir() else args.folder
    paths = sorted(folder.glob("*.json"))
    if not paths:
        raise InputError(f"there are no certificates in {folder}")
    if not (args.effort > 0 and args.jobs > 0):
        raise InputError("--effort and --jobs must be positive")
    check, outcomes = partial(check_certificate, effort=args.effort), []
    with ProcessPoolExecutor(args.jobs) as pool:
        for path, outcome in zip(paths, (pool.map if args.jobs > 1 else map)(check, paths), strict=True):
            outcomes.append(outcome)
            for breach in outcome.breaches:
                print(printable(f"{path.name}: {breach}"), flush=True)
    broken, budgets = sum(bool(each.breaches) for each in outcomes), [each.budget for each in outcomes]
    print(
        f"{len(paths)} certificates, {sum(each.sweeps for each in outcomes):,} sweeps: {broken} with a breach"
    )
    mean = " (for shuffled sweeps, in the mean over the runs)" if any(x.shuffled for x in outcomes) else ""
    print(f"the closest sweep removed {min(each.closest for each in outcomes):.4g} times its bound{mean}")
    print(
        f"budgets: {budgets.count('met')} met, {budgets.count('overrun')} overrun, "
        f"{budgets.count('open')} left open by the effort or by rounding, {budgets.count('absent')} absent"
    )
    return 1 if broken else 0


def main(argv: list[str] | None = None) -> int:
    parser = Parser(
        "python tools/check_envelopes.py",
        "Run float trajectories against a study's envelopes and budgets.",
        "exit status: 0 no breach, 1 a breach, 2 bad input",
    )
    parser.add_argument("folder", type=Path, help="a study's folder, or a folder of certificates")
    parser.add_argument("--effort", type=float, default=1.0, help="multiplies the work on each certificate")
    parser.add_argument("--jobs", type=int, default=available_cores(), help="default: one a core")
    return run(lambda: check_folder(parser.parse_args(argv)))


if __name__ == "__main__":
    sys.exit(main())
