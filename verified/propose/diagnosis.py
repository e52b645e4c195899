"""Why no rate was proved, and the changes that apply to this problem and would give one."""

import numpy as np

from verified.arithmetic.numbers import nearest_float
from verified.check.checker import Checker
from verified.problem.box import BoxProblem
from verified.problem.svm import Svm
from verified.propose.optimum.softened import column_sizes
from verified.propose.rates.ranges import LARGEST_INPUT
from verified.propose.request import Request

# A ridge of this share of Q's largest diagonal entry makes H definite with ten digits to spare.
_RIDGE_SHARE = 1e-6
# Features this far from 1 in size are worth scaling: their squares use up half of a float's digits.
_FAR_FROM_ONE = 1e4


@np.errstate(all="ignore")
def why_inconclusive(checker: Checker, request: Request, problem: BoxProblem | Svm) -> str:
    """Return one line for the user. What it says of the open sides is proved; the rest is a guess."""
    setting, quadratic = checker.setting, checker.problem
    diagonal = setting.reference.scale.approx() ** 2
    numbers = (
        diagonal,
        1 / diagonal,
        quadratic.linear.nearest,
        quadratic.box.lower.nearest,
        quadratic.box.upper.nearest,
    )
    if setting.ray_slope < 0:
        cause = "the objective falls without limit along the open sides of the box, so there is no optimum"
    elif setting.has_no_rate:
        cause = (
            "no rate holds from every start: along the open sides of the box the gap grows without limit, "
            "and a sweep's decrease does not"
        )
    elif not all(np.abs(each).max() < LARGEST_INPUT for each in numbers):
        return "the numbers are beyond the range of the floating-point search; " + _rescaling(problem)
    elif request.references and setting.geometry.screening is not None and quadratic.box.bounded.all():
        return "the reference points are too rough to prove a rate; leave out --reference"
    elif not setting.optimality.solvable:
        cause = "the optimum was not located: the problem is too nearly flat along the open sides of the box"
    else:
        loose = np.count_nonzero(setting.optimality.margins == 0)
        cause = (
            f"the {loose:,} coordinates without a margin are too many, or too nearly degenerate, for a bound"
        )
    return f"{cause}; for a rate from every start, {', or '.join(_remedies(problem, diagonal.max()))}"


def _remedies(problem: BoxProblem | Svm, largest_diagonal: float) -> list[str]:
    """Each one changes the problem, and makes its matrix definite or brings it within reach of floats."""
    ridge = 10 ** np.ceil(np.log10(_RIDGE_SHARE * largest_diagonal))
    if not isinstance(problem, Svm) or problem.matrix.kernel.name == "precomputed":
        return [f"add --ridge {ridge:g}"]
    weights = np.ones(1) if problem.weights is None else problem.weights.nearest
    cost = 10 ** np.floor(np.log10(1 / (2 * ridge * weights.max())))  # the squared hinge adds 1/(2C)
    flags = ["--loss squared-hinge"] * problem.loss.capped + [f"-C {cost:g}"] * bool(
        cost < nearest_float(problem.C)
    )
    return ["add --scale"] * _unscaled(problem) + ["use " + " ".join(flags)] * bool(flags) or [
        "use a smaller C"
    ]


def _rescaling(problem: BoxProblem | Svm) -> str:
    if not isinstance(problem, Svm) or problem.matrix.kernel.name == "precomputed":
        return "state the problem in units that bring its numbers nearer to 1"
    flags = ["--scale"] * _unscaled(problem) + ["-C 1"] * (
        not 1 / _FAR_FROM_ONE < nearest_float(problem.C) < _FAR_FROM_ONE
    )
    return "use " + " ".join(flags) if flags else "bring the kernel's parameters and the weights nearer to 1"


def _unscaled(problem: Svm) -> bool:
    sizes = column_sizes(problem.matrix.examples.features)
    return not problem.matrix.scale and not 1 / _FAR_FROM_ONE < sizes.max(initial=0.0) < _FAR_FROM_ONE
