"""Why no rate was proved, and the changes that apply to this problem and would give one."""

import numpy as np

from verified.arithmetic.numbers import nearest_float
from verified.check.checker import Checker
from verified.problem.box import BoxProblem
from verified.problem.lasso import LassoProblem
from verified.problem.svm import Svm
from verified.propose.optimum.softened import column_sizes
from verified.propose.rates.ranges import LARGEST_INPUT
from verified.propose.request import Request
from verified.wording import Message, Option, Text, Together, joined

_Stated = BoxProblem | LassoProblem | Svm

# A ridge of this share of Q's largest diagonal entry makes H definite with ten digits to spare.
_RIDGE_SHARE = 1e-6
# Features this far from 1 in size are worth scaling: their squares use up half of a float's digits.
_FAR_FROM_ONE = 1e4


@np.errstate(all="ignore")
def why_inconclusive(checker: Checker, request: Request, problem: _Stated) -> Message:
    """Return a cause, "; " and a remedy. What it says of the open sides is proved; the rest is a guess."""
    setting, quadratic = checker.setting, checker.problem
    diagonal = setting.reference.scale.approx() ** 2
    numbers = (
        diagonal,
        1 / diagonal,
        quadratic.linear.nearest,
        quadratic.l1.nearest,
        quadratic.box.lower.nearest,
        quadratic.box.upper.nearest,
    )
    if setting.ray_slope < 0:
        cause = "the objective falls without limit along the open sides of the box, so there is no optimum"
    elif setting.has_no_rate and isinstance(problem, LassoProblem):
        cause = (
            "no rate holds from every start, since dependent columns let a start be arbitrarily far off. "
            "That is usual with dummies, and says nothing against the model or the other claims"
        )
    elif setting.has_no_rate:
        cause = (
            "no rate holds from every start: along the open sides of the box the gap grows without limit, "
            "and a sweep's decrease does not"
        )
    elif not all(np.abs(each).max() < LARGEST_INPUT for each in numbers):
        return Message(
            "the numbers are beyond the range of the floating-point search", "; ", _rescaling(problem)
        )
    elif request.references and setting.geometry.screening is not None and quadratic.box.bounded.all():
        cause = "the reference points are too rough to prove a rate"
        return Message(cause, "; ", Message("leave out ", Option("reference")))
    elif not setting.optimality.solvable:
        cause = "the optimum was not located: the problem is too nearly flat along the open sides of the box"
    else:
        loose = np.count_nonzero(setting.optimality.margins == 0)
        cause = (
            f"the {loose:,} coordinates without a margin are too many, or too nearly degenerate, for a bound"
        )
    remedies = joined(", or ", _remedies(problem, diagonal.max()))
    return Message(cause, "; ", Message("for a rate from every start, ", remedies))


def _remedies(problem: _Stated, largest_diagonal: float) -> list[Text]:
    """Each one changes the problem, and makes its matrix definite or brings it within reach of floats."""
    if isinstance(problem, LassoProblem):
        return [Message("make it an elastic net, with a positive alpha and ", Option("l1_ratio", "0.9"))]
    ridge = 10 ** np.ceil(np.log10(_RIDGE_SHARE * largest_diagonal))
    if not isinstance(problem, Svm) or problem.matrix.kernel.name == "precomputed":
        return [Message("add ", Option("ridge", f"{ridge:g}"))]
    weights = np.ones(1) if problem.weights is None else problem.weights.nearest
    cost = 10 ** np.floor(np.log10(1 / (2 * ridge * weights.max())))  # the squared hinge adds 1/(2C)
    softer = []
    if problem.loss.capped:
        softer.append(Option("loss", "squared-hinge"))
    if cost < nearest_float(problem.C):
        softer.append(Option("C", f"{cost:g}"))
    remedies: list[Text] = []
    if _unscaled(problem):
        remedies.append(Message("add ", Option("scale", True)))
    if softer:
        remedies.append(Message("use ", Together(*softer)))
    return remedies or ["use a smaller C"]


def _rescaling(problem: _Stated) -> Text:
    if not isinstance(problem, Svm) or problem.matrix.kernel.name == "precomputed":
        return "state the problem in units that bring its numbers nearer to 1"
    options = []
    if _unscaled(problem):
        options.append(Option("scale", True))
    if not 1 / _FAR_FROM_ONE < nearest_float(problem.C) < _FAR_FROM_ONE:
        options.append(Option("C", 1))
    if options:
        return Message("use ", Together(*options))
    return "bring the kernel's parameters and the weights nearer to 1"


def _unscaled(problem: Svm) -> bool:
    sizes = column_sizes(problem.matrix.examples.features)
    return not problem.matrix.scale and not 1 / _FAR_FROM_ONE < sizes.max(initial=0.0) < _FAR_FROM_ONE
