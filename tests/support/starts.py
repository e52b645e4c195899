"""Exact feasible points at every distance from an optimizer."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from random import Random

from exact.elimination import Vector
from exact.oracle import ExactProblem


def clipped(problem: ExactProblem, values: Iterable[Fraction]) -> Vector:
    raised = (x if low is None else max(x, low) for x, low in zip(values, problem.lower, strict=True))
    return tuple(x if high is None else min(x, high) for x, high in zip(raised, problem.upper, strict=True))


def anywhere(problem: ExactProblem, random: Random) -> Vector:
    """Return a point of the box, often on its sides and kinks. An open side is cut off at random."""
    values = []
    for best, low, high, l1 in zip(problem.optimizer, problem.lower, problem.upper, problem.l1, strict=True):
        reach = 10 ** random.randint(0, 3)
        low, high = best - reach if low is None else low, best + reach if high is None else high
        value = low + (high - low) * random.choice((0, 1, Fraction(random.randint(0, 64), 64)))
        values.append(Fraction(0) if l1 and low < 0 < high and random.random() < 0.25 else value)
    return tuple(values)


def near(problem: ExactProblem, random: Random, share: Fraction) -> Vector:
    """Move an optimizer this share of the way to a random point. Half of the time it keeps to its face."""
    stays, best = random.random() < 0.5, problem.optimizer
    moves = zip(best, anywhere(problem, random), problem.margins, strict=True)
    return tuple(x if stays and slope else x + share * (far - x) for x, far, slope in moves)


def some_point(problem: ExactProblem, random: Random) -> Vector:
    return near(problem, random, Fraction(1, random.choice((1, 1, 1, 4, 10, 100, 10**4, 10**8))))


def sweeps(
    problem: ExactProblem, random: Random, starts: int, shuffled: bool = False
) -> Iterator[tuple[Vector, Vector]]:
    """Yield the start and the end of sweeps, three in a row since the later ones tend to be slower."""
    for _ in range(starts):
        start = some_point(problem, random)
        for _ in range(3):
            end = problem.sweep(start, random.sample(range(problem.size), problem.size) if shuffled else None)
            if end == start:
                break
            yield start, end
            start = end
