"""The matrices of the lemmas, in exact arithmetic and with the true margins.

Each is congruent to the normalized one by D^½, D = diag Q, which leaves the entries rational.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from exact.elimination import inverse, is_semidefinite
from exact.oracle import ExactProblem
from tests.support.rational import Array, fraction, fractions, rational, root
from verified.check.definiteness.form import Group
from verified.check.evidence import Direction, Level


def is_definite(matrix: Array) -> bool:
    return is_semidefinite(matrix) and inverse(matrix.tolist()) is not None


def exact_direction(Q: Array, direction: Direction) -> Array:
    """Return the direction's vector, with its basis moved until Qv is zero there."""
    entries, basis = fractions(direction.entries), list(direction.basis)
    if basis:
        entries[basis] -= fractions(inverse(Q[np.ix_(basis, basis)].tolist())) @ (Q @ entries)[basis]
    return entries


def interaction(Q: Array, row_weights: Array | int = 1) -> Array:
    """Return Tᵀ diag(row_weights) T."""
    lower = np.tril(Q, -1)
    return lower.T * (row_weights / Q.diagonal()) @ lower


def reach(problem: ExactProblem, high: Fraction | None) -> list[Fraction | None]:
    """Return how far each coordinate can be from an optimizer, at a gap of at most `high`."""
    found = []
    for slope, lower, upper in zip(problem.margins, problem.lower, problem.upper, strict=True):
        limits = [] if lower is None or upper is None else [upper - lower]
        found.append(min([*limits, high / abs(slope)] if slope and high else limits, default=None))
    return found


def growth_matrix(problem: ExactProblem, level: Level | None = None) -> Array:
    """Return M on a level, or M_scr."""
    shares, low, high = fractions([0] * problem.size), Fraction(0), None
    if level is not None:
        shares += fraction(level.even_share)
        shares[list(level.share_at)] += fractions(level.shares)
        low, high = fraction(level.low), None if level.high is None else fraction(level.high)
    terms = zip(problem.margins, reach(problem, high), shares, strict=True)
    weights = [0 if far is None else abs(slope) / far + low * share / far**2 for slope, far, share in terms]
    matrix: Array = (fractions(problem.Q) + 2 * np.diag(fractions(weights))) / (1 + shares.sum())
    return matrix


def identified(problem: ExactProblem, level: Level, any_order: bool = False) -> tuple[Array, Fraction]:
    """Return the normalized k and σ of the identification lemma."""
    if level.high is None:
        return fractions([0] * problem.size), Fraction(1)
    Q, high = fractions(problem.Q), fraction(level.high)
    step = root(2 * high * fraction((1 - level.theta) / level.mu))
    squares = Q * Q / np.outer(Q.diagonal(), Q.diagonal())
    columns = squares.sum(axis=0) - 1 if any_order else np.tril(squares, -1).sum(axis=0)
    terms = zip(problem.margins, Q.diagonal(), fractions(columns), strict=True)
    slack = [abs(slope) / root(own) - root(2 * high) - step * root(column) for slope, own, column in terms]
    return fractions([max(each, 0) for each in slack]), step


def group_penalty(Q: Array, eta: Iterable[object], groups: Sequence[Group | None]) -> Array:
    """Return Σ η(H_GG - I/K)."""
    penalty: Array = Q * 0
    for weight, group in zip(eta, groups, strict=True):
        if group is not None:
            place = np.ix_(group.members, group.members)
            inner = Q[place] - np.diag(Q[place].diagonal()) / Fraction(group.constant)
            penalty[place] += inner * fraction(weight)
    return penalty


def level_matrix(problem: ExactProblem, level: Level, groups: Sequence[Group | None] = ()) -> Array:
    """Return the matrix whose semidefiniteness proves a level, for the problem's own order."""
    Q = fractions(problem.Q)
    slack, step = identified(problem, level)
    matrix = Q + growth_matrix(problem, level) * fraction(level.theta) - group_penalty(Q, level.eta, groups)
    matrix = matrix - interaction(Q, 1 / (1 + 2 * slack / step)) / fraction(level.mu)
    return matrix[np.ix_(slack == 0, slack == 0)]


def threshold(holds: Callable[[Fraction], bool], bits: int = 16) -> tuple[Fraction, Fraction] | None:
    """Bracket the t at which a monotone test starts to hold, if that lies between 2⁻⁶⁴ and 2⁶⁴."""
    low, high = -64, 64
    if holds(Fraction(2) ** low) or not holds(Fraction(2) ** high):
        return None
    while high - low > 1:
        power = (low + high) // 2
        low, high = (low, power) if holds(Fraction(2) ** power) else (power, high)
    failing, passing = Fraction(2) ** low, Fraction(2) ** high
    for _ in range(bits):
        middle = (failing + passing) / 2
        failing, passing = (failing, middle) if holds(middle) else (middle, passing)
    return failing, passing


def least_mu(
    problem: ExactProblem, level: Level, groups: Sequence[Group | None] = ()
) -> tuple[Fraction, Fraction] | None:
    """Return a μ at which the level's lemma fails, and a slightly larger one at which it holds."""
    if level.high is not None:
        return threshold(
            lambda mu: is_semidefinite(level_matrix(problem, replace(level, mu=rational(mu)), groups))
        )
    coupled = interaction(fractions(problem.Q))
    rest = level_matrix(problem, level, groups) + coupled / fraction(level.mu)
    return threshold(lambda mu: is_semidefinite(rest * mu - coupled))
