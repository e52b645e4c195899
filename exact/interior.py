"""The interior family H_η: the Gauss–Seidel bound is attained, and the error-bound factor is not."""

from functools import cache

from sympy import Expr, ImmutableMatrix, Symbol, cancel

from exact.claim import Family
from exact.quadratic import Quadratic, X, largest_eigenvalue, point, require_definite, require_same, x1, x2
from exact.region import Range, Region

eta, C = Symbol("eta"), Symbol("C")

FAMILY = Family(
    "interior",
    "H = [[1, eta], [eta, 1]], a = (1, 1), box [0, C] x [0, C], 0 <= eta < 1, C > 1/(1 + eta)",
    {"eta": eta, "C": C},
)
_CENTRE = 1 / (1 + eta)
PARAMETERS = Region().where(Range(eta, 0, 1, open_high=True), Range(C, _CENTRE, None, open_low=True))
PROBLEM = Quadratic(PARAMETERS, ImmutableMatrix([[1, eta], [eta, 1]]), point(1, 1), point(C, C))

# Less than the distance from the optimizer to either wall, for every C.
_REACH = _CENTRE * (C - _CENTRE) / C
_SLOWEST = point(_CENTRE - eta * _REACH, _CENTRE + _REACH)
_FLATTEST = point(_CENTRE - _REACH, _CENTRE + _REACH)


def cases(*variables: Symbol) -> list[Region]:
    """Cover the box by regions on which 1 − η·v, for each given v, is below, in or above [0, C]."""
    uncoupled, coupled = PROBLEM.box.split(eta, 0)
    narrow, rest = coupled.split(C, 1)
    middling, wide = rest.split(C, 1 / eta)
    regions = [uncoupled, middling]
    for region, threshold in ((narrow, (1 - C) / eta), (wide, 1 / eta)):
        pieces = [region]
        for variable in variables:
            pieces = [half for piece in pieces for half in piece.split(variable, threshold)]
        regions += pieces
    return regions


@cache
def worst_ratio() -> Expr:
    return PROBLEM.worst_ratio(cases(x2), _SLOWEST)


@cache
def least_growth() -> Expr:
    return PROBLEM.least_growth(_FLATTEST)


@cache
def error_bound_constant() -> Expr:
    """Return κ*: distance/|residual| at one point, proved to be exceeded nowhere."""
    PARAMETERS.require_positive(least_growth())  # so distances are to the one optimizer
    PROBLEM.require_feasible(PARAMETERS, _FLATTEST)
    offset = _FLATTEST - PROBLEM.optimizer
    residual = _FLATTEST - PROBLEM.projected_step(PARAMETERS, _FLATTEST)
    PARAMETERS.require_positive(residual.dot(residual))
    kappa = cancel(offset[0] / residual[0])
    PARAMETERS.require_positive(kappa)
    require_same(PARAMETERS, offset, kappa * residual)

    error = X - PROBLEM.optimizer
    for case in cases(x1, x2):
        moved = PROBLEM.projected_step(case, X) - PROBLEM.optimizer
        parts = []
        if case.proves_positive(eta):
            parts += [(eta * error[i] - moved[i]) ** 2 / eta for i in range(2)]
            parts += [(1 - eta) * ((eta * error[1 - i]) ** 2 - moved[i] ** 2) / eta for i in range(2)]
        case.require_nonnegative((error - moved).dot(error - moved) - error.dot(error) / kappa**2, *parts)
    return kappa


@FAMILY.claim("optimizer", "The only optimizer is ({1/(1 + eta)}, {1/(1 + eta)}), in the interior.")
def optimizer(z1: Expr, z2: Expr) -> None:
    PARAMETERS.require_positive(least_growth())
    require_same(PARAMETERS, PROBLEM.optimizer, (z1, z2))
    for room in (z1, z2, C - z1, C - z2):
        PARAMETERS.require_positive(room)


@FAMILY.claim("contraction", "chi* = {eta^2}, and it is attained.")
def contraction(ratio: Expr) -> None:
    PARAMETERS.require_equal(worst_ratio(), ratio)


@FAMILY.claim("gauss_seidel", "A0 = {eta^2/(1 - eta^2)} and A0/(1 + A0) = chi*.")
def gauss_seidel(value: Expr) -> None:
    H, T = PROBLEM.H, PROBLEM.T
    require_definite(PARAMETERS, H)
    PARAMETERS.require_equal(largest_eigenvalue(PARAMETERS, T * H.adjugate() * T.T / H.det()), value)
    PARAMETERS.require_equal(value / (1 + value), worst_ratio())


@FAMILY.claim("growth", "nu* = {1 - eta}.")
def growth(value: Expr) -> None:
    PARAMETERS.require_equal(least_growth(), value)


@FAMILY.claim(
    "error_bound",
    "kappa* = {1/(1 - eta)}. With b = 2*kappa* * |T|^2, the factor b/(1 + b) is "
    "{2*eta^2/(1 - eta + 2*eta^2)}, which exceeds chi* when eta > 0.",
)
def error_bound(kappa: Expr, factor: Expr) -> None:
    PARAMETERS.require_equal(error_bound_constant(), kappa)
    b = 2 * kappa * largest_eigenvalue(PARAMETERS, PROBLEM.T * PROBLEM.T.T)
    PARAMETERS.require_equal(b / (1 + b), factor)
    _, coupled = PARAMETERS.split(eta, 0)
    coupled.require_positive(factor - worst_ratio())
