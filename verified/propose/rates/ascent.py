"""Local improvement of many starts in step: a projected L-BFGS with one trial a column each round.

SciPy's optimizers take one start at a time, and here a batch costs little more than a single start.
"""

from collections import deque

import numpy as np

from verified.arithmetic.rationals import Floats
from verified.propose.rates.ranges import TINY
from verified.propose.rates.reverse import LogFraction

_MEMORY = 6  # past steps in the fit; the objective has kinks, so older ones mislead
_FIRST_GAIN = 0.3  # what the first step would take off the log fraction, were it linear
_SHORTEST = 0.01  # a step cut to this share means that the fit has failed
_SCALE_UP, _LENGTHEN, _SHORTEN = 3.0, 4.0, 0.4  # successes soon undo a few failures
_LEAST_GAIN, _PATIENCE = 3e-4, 8  # stop after so many rounds that gain less than a claim's last digit


def ascend(
    objective: LogFraction, starts: Floats, rounds: int, patience: int = _PATIENCE
) -> tuple[Floats, Floats]:
    """Return starts that sweep at least as slowly as those given, with their log fractions."""
    low, high = objective.confine(starts)
    values, gradients = objective(starts)
    scale = _FIRST_GAIN / np.maximum(_dots(gradients, gradients), TINY)
    length, idle = np.ones(len(values)), np.zeros(len(values))
    history: deque[tuple[Floats, Floats, Floats]] = deque(maxlen=_MEMORY)
    for _ in range(rounds):
        loose = ~((starts <= low) & (gradients > 0) | (starts >= high) & (gradients < 0))
        direction = _quasi_newton(gradients * loose, history, scale) * loose
        # Where the quadratic fit keeps failing, as it does at a kink, fall back on the plain gradient.
        direction = np.where(
            (_dots(direction, gradients) > 0) & (length > _SHORTEST), direction, scale * gradients
        )
        trials = np.clip(starts - length * direction, low, high)
        trial_values, trial_gradients = objective(trials)
        better = trial_values < values
        step, change = trials - starts, (trial_gradients - gradients) * loose
        curvature = _dots(step, change)
        usable = np.isfinite(trial_values) & (curvature > 0)
        history.append((step, change, np.where(usable, 1 / curvature, 0.0)))
        scale = np.where(usable, curvature / _dots(change, change), scale * np.where(better, _SCALE_UP, 1.0))
        length = np.where(better, np.minimum(1.0, _LENGTHEN * length), _SHORTEN * length)
        idle = np.where(trial_values < values - _LEAST_GAIN, 0, idle + 1)
        starts, gradients = np.where(better, trials, starts), np.where(better, trial_gradients, gradients)
        values = np.minimum(values, trial_values)
        if idle.min() >= patience:
            break
    return starts, values


def _quasi_newton(gradients: Floats, history: deque[tuple[Floats, Floats, Floats]], scale: Floats) -> Floats:
    direction, weights = gradients.copy(), []
    for step, change, inverse in reversed(history):
        weights.append(inverse * _dots(step, direction))
        direction -= weights[-1] * change
    direction *= scale
    for (step, change, inverse), weight in zip(history, reversed(weights), strict=True):
        direction += (weight - inverse * _dots(change, direction)) * step
    return direction


def _dots(left: Floats, right: Floats) -> Floats:
    return np.einsum("ij,ij->j", left, right)
