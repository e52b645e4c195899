"""Exact runs, and positions of the follower whose errors are as large as they claim to be."""

from fractions import Fraction

import numpy as np

from exact.elimination import is_semidefinite
from exact.oracle import ExactProblem
from tests.support.drawn import Case
from tests.support.enclosures import ends
from tests.support.rational import fractions, point, vector
from verified.arithmetic.rationals import Rationals
from verified.check.optimum.kinks import ABOVE_KINK, BELOW_KINK, ON_KINK, ON_LOWER, ON_UPPER, is_free
from verified.check.optimum.reference import Reference
from verified.check.runs.ellipsoid import Ellipsoid
from verified.check.runs.trajectory import Pattern, Position, Trajectory
from verified.check.runs.work_limit import MOST_WORK, Work
from verified.problem.box import BoxProblem


def box_case(Q, a, lower, upper, l1=None):
    problem = BoxProblem.of(Q=Q, a=a, lower=lower, upper=upper, l1=l1 or 0)
    return Case("", 0, problem, ExactProblem(Q, a, lower, upper, l1))


def exact_count(problem: ExactProblem, start, tolerance, order=None, most=100):
    """Return the first n with Δₙ <= tolerance·Δ₀, or None if it is above `most`."""
    goal = tolerance * problem.gap(start)
    for sweeps in range(most + 1):
        if problem.gap(start) <= goal:
            return sweeps
        start = problem.sweep(start, order)
    return None


def trajectory_of(case: Case, ladder) -> Trajectory:
    return Trajectory(Reference(case.quadratic, point(case.reduced.optimizer), ladder), Work(MOST_WORK))


def offset(case, trajectory, x):
    return (fractions(x) - fractions(vector(trajectory.reference.point))) * case.scale


def position_near(case, trajectory, x, miss) -> Position:
    """Return a true position of x, whose centre is off by about `miss` on the coordinates inside the box.

    Its ellipsoid is hardly more than the segment from the centre to x, so no later bound has room to spare.
    """
    reference, enclose = trajectory.reference, trajectory.arithmetic.enclose
    sides = trajectory.start(point(x)).sides
    free, exact = np.flatnonzero(is_free(sides)), offset(case, trajectory, x)
    values = exact.astype(float) + miss
    error = enclose(Rationals.of(list(exact[free] - fractions(values[free]))))
    centre = trajectory.placed(sides, values)
    gradient = reference.gradient + reference.hessian.times(centre)
    shape = Ellipsoid(error[:, None] * error)
    return Position(0, sides, centre, gradient, shape, Pattern(reference, free, free))


def holds(ellipsoid: Ellipsoid, d) -> bool:
    """Decide exactly whether d lies in the ellipsoid, with the radii of its shape counted in its favour."""
    low, high = (fractions(each) for each in ends(ellipsoid.shape))
    middle, radii = (low + high) / 2, (high - low) / 2
    spare = (middle + middle.T) / 2 + np.diag((radii + radii.T).sum(axis=1) / 2) - np.outer(d, d)
    return is_semidefinite(spare.tolist())


def assert_position_of(case, trajectory, at: Position, x):
    """The exact point is where the position says, and so is its objective."""
    problem = case.reduced
    for side, value, low, high in zip(at.sides.tolist(), x, problem.lower, problem.upper, strict=True):
        assert value == {ON_LOWER: low, ON_UPPER: high, ON_KINK: 0}.get(side, value)
        assert side not in (BELOW_KINK, ABOVE_KINK) or side * value >= 0
    if len(at.free) and np.isfinite(at.error.radius.upper()):
        assert holds(at.error, offset(case, trajectory, x)[at.free] - fractions(at.centre.approx()[at.free]))
    low, high = trajectory.rise(at)
    assert low <= Fraction(problem.gap(x)) <= high
