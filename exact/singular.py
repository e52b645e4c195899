"""The singular family: one Hessian of rank one, and a rate that tends to 1 with δ."""

from functools import cache

from sympy import Expr, ImmutableMatrix, Rational, Symbol, cancel, fraction

from exact.claim import Family
from exact.quadratic import Quadratic, X, largest_eigenvalue, point, require_definite, require_same, x1, x2
from exact.region import Range, Region

delta, theta, k, t = Symbol("delta"), Symbol("theta"), Symbol("k"), Symbol("t")
r = 1 / (1 + delta)

FAMILY = Family(
    "singular",
    "H = [[1, 1], [1, 1]], a = (1, 1 + delta), box [0, 1] x [0, r], r = 1/(1 + delta), 0 < delta <= 1/4",
    {"delta": delta, "theta": theta, "k": k, "t": t, "r": r, "x1": x1, "x2": x2},
)
DELTAS = Region().where(Range(delta, 0, Rational(1, 4), open_low=True))
THETAS = DELTAS.where(Range(theta, 0, 1, open_low=True, open_high=True))
PROBLEM = Quadratic(DELTAS, ImmutableMatrix([[1, 1], [1, 1]]), point(1, 1 + delta), point(1, r))
CASES = PROBLEM.box.split(x2, r - delta)  # the second update is free, or clipped
START = point(1, 0)
_SQUARE = (x1 + x2 - 1) ** 2


@cache
def worst_ratio() -> Expr:
    return PROBLEM.worst_ratio(CASES, START)


@cache
def least_growth() -> Expr:
    return PROBLEM.least_growth(START, spare=(1 - delta / r) * _SQUARE)


@cache
def worst_gap_per_step() -> Expr:
    """Return Γ: gap(sweep(x))/|sweep(x) − x|² at START, proved to be exceeded nowhere."""
    PROBLEM.require_feasible(DELTAS, START)
    step = PROBLEM.sweep(DELTAS, START) - START
    DELTAS.require_positive(step.dot(step))
    ratio = cancel(PROBLEM.gap(START + step) / step.dot(step))
    for case in CASES:
        y = PROBLEM.sweep(case, X)
        case.require_nonnegative(ratio * (y - X).dot(y - X) - PROBLEM.gap(y), ratio * _SQUARE)
    return ratio


@cache
def growth_matrix() -> ImmutableMatrix:
    """Return the screening matrix of the exact margins, proved to bound the gap from below."""
    margins = PROBLEM.gradient(PROBLEM.optimizer).applyfunc(lambda g: DELTAS.maximum(g, -g))
    matrix = PROBLEM.screening_matrix(margins)
    error = X - PROBLEM.optimizer
    PROBLEM.box.require_nonnegative(2 * PROBLEM.gap(X) - error.dot(matrix * error))
    return matrix


@cache
def spectral_coefficient() -> Expr:
    """Return A_θ = λmax(T(H + θM)⁻¹Tᵀ)/(1 − θ), valid for all 0 < θ < 1."""
    shifted = PROBLEM.H + theta * growth_matrix()
    require_definite(THETAS, shifted)
    inverse = shifted.adjugate() / shifted.det()
    return cancel(largest_eigenvalue(THETAS, PROBLEM.T * inverse * PROBLEM.T.T) / (1 - theta))


def _coefficient_at_half() -> Expr:
    return spectral_coefficient().subs(theta, Rational(1, 2))


@FAMILY.claim("optimizer", "The only optimizer is ({1 - r}, {r}), and its gradient is ({0}, {-delta}).")
def optimizer(z1: Expr, z2: Expr, g1: Expr, g2: Expr) -> None:
    DELTAS.require_positive(least_growth())
    require_same(DELTAS, PROBLEM.optimizer, (z1, z2))
    require_same(DELTAS, PROBLEM.gradient(PROBLEM.optimizer), (g1, g2))


@FAMILY.claim("gap", "gap(x) = {(x1 + x2 - 1)^2/2 + delta*(r - x2)}.")
def gap(value: Expr) -> None:
    PROBLEM.box.require_equal(PROBLEM.gap(X), value)


@FAMILY.claim("sweep", "sweep(x) = ({1 - x2}, min({x2 + delta}, {r})).")
def sweep(first: Expr, free: Expr, clipped: Expr) -> None:
    for case in CASES:
        require_same(case, PROBLEM.sweep(case, X), (first, case.minimum(free, clipped)))


@FAMILY.claim("contraction", "chi* = {1 - delta/(2*r)}, attained at ({1}, {0}).")
def contraction(ratio: Expr, w1: Expr, w2: Expr) -> None:
    DELTAS.require_equal(worst_ratio(), ratio)
    DELTAS.require_equal(PROBLEM.ratio_at(point(w1, w2)), ratio)


@FAMILY.claim(
    "trajectory",
    "From (1, 0), sweep k gives ({1 - (k - 1)*delta}, {k*delta}) with gap {delta*r - (k - 1/2)*delta^2} "
    "for 1 <= k < n = {r/delta}. Sweep ceil(n) + 1 is the first to reach the optimizer. "
    "Halving the gap takes more than floor({r/(2*delta)}) sweeps.",
)
def trajectory(y1: Expr, y2: Expr, value: Expr, n: Expr, slow: Expr) -> None:
    """Induction on k. Each step is proved for all real k in its range, and so for the integers there."""
    iterate = point(y1, y2)
    DELTAS.require_nonnegative(n - 2)
    require_same(DELTAS, PROBLEM.sweep(DELTAS, START), iterate.subs(k, 1))
    under_way = DELTAS.where(Range(k, 1, n - 1))
    require_same(under_way, PROBLEM.sweep(under_way, iterate), iterate.subs(k, k + 1))

    covered = DELTAS.where(Range(k, 1, n, open_high=True))
    covered.require_equal(PROBLEM.gap(iterate), value)
    covered.require_positive(value)
    DELTAS.require_positive(PROBLEM.gap(START))

    last = DELTAS.where(Range(k, n - 1, n, open_high=True))  # holds k = ceil(n) − 1
    arrival = PROBLEM.sweep(last, iterate)
    last.require_positive(PROBLEM.gap(arrival))
    require_same(last, PROBLEM.sweep(last, arrival), PROBLEM.optimizer)

    DELTAS.require_positive(n - slow)
    DELTAS.where(Range(k, 1, slow)).require_positive(value - PROBLEM.gap(START) / 2)


@FAMILY.claim(
    "spectral_coefficient",
    "The exact margins give the growth matrix M = [[{1}, {1}], [{1}, {1 + 2*delta/r}]], and "
    "A(theta) = {1/(1 - theta^2) + r/(2*delta*theta*(1 - theta))} for 0 < theta < 1.",
)
def coefficient(m11: Expr, m12: Expr, m21: Expr, m22: Expr, value: Expr) -> None:
    require_same(DELTAS, growth_matrix(), (m11, m12, m21, m22))
    THETAS.require_equal(spectral_coefficient(), value)


@FAMILY.claim(
    "spectral_bound",
    "1/(1 + A(1/2)) = {3*delta/(6*r + 7*delta)} < 1 - chi*. "
    "The quotient of the two sides is {6*r/(6*r + 7*delta)} and tends to {1} as delta tends to 0.",
)
def spectral_bound(bound: Expr, quotient: Expr, limit: Expr) -> None:
    DELTAS.require_equal(1 / (1 + _coefficient_at_half()), bound)
    DELTAS.require_positive(1 - worst_ratio() - bound)
    DELTAS.require_equal(bound / (1 - worst_ratio()), quotient)
    # A rational function is continuous where its denominator does not vanish.
    top, bottom = (part.subs(delta, 0) for part in fraction(cancel(quotient)))
    Region().require_positive(bottom**2)
    Region().require_equal(top / bottom, limit)


@FAMILY.claim("growth", "nu* = {delta/r}.")
def growth(value: Expr) -> None:
    DELTAS.require_equal(least_growth(), value)


@FAMILY.claim(
    "gap_per_step",
    "Gamma = {r/delta - 1/2} and chi* = 2*Gamma/(1 + 2*Gamma). "
    "Gamma <= A(theta)/2 for 0 < theta < 1, and A(1/2)/2 = Gamma + {7/6}.",
)
def gap_per_step(gamma: Expr, excess: Expr) -> None:
    DELTAS.require_equal(worst_gap_per_step(), gamma)
    DELTAS.require_equal(worst_ratio(), 2 * gamma / (1 + 2 * gamma))
    off_centre = r * (1 - 2 * theta) ** 2 / (4 * delta * theta * (1 - theta))
    THETAS.require_nonnegative(spectral_coefficient() / 2 - gamma, off_centre)
    DELTAS.require_equal(_coefficient_at_half() / 2, gamma + excess)


@FAMILY.claim(
    "pseudoinverse",
    "The pseudoinverse of H is {1/4}*H. In place of an inverse it gives A0 = {1/4} and A0/(1 + A0) = {1/5}, "
    "which is below chi* and so is no bound. For the step s from (1, 0) and e = (t, -t), t >= 0, "
    "s'Te - e'He/2 = {delta*t} has no maximum.",
)
def pseudoinverse(scale: Expr, value: Expr, prediction: Expr, drift: Expr) -> None:
    H, T = PROBLEM.H, PROBLEM.T
    inverse = scale * H
    # Penrose's four conditions determine the pseudoinverse.
    require_same(DELTAS, H * inverse * H, H)
    require_same(DELTAS, inverse * H * inverse, inverse)
    require_same(DELTAS, H * inverse, (H * inverse).T)
    require_same(DELTAS, inverse * H, (inverse * H).T)
    DELTAS.require_equal(largest_eigenvalue(DELTAS, T * inverse * T.T), value)
    DELTAS.require_equal(value / (1 + value), prediction)
    DELTAS.require_positive(worst_ratio() - prediction)

    step, error = PROBLEM.sweep(DELTAS, START) - START, point(t, -t)
    DELTAS.where(Range(t, 0, None)).require_equal(step.dot(T * error) - error.dot(H * error) / 2, drift)
    DELTAS.require_positive(cancel(drift / t))  # DELTAS has no t, so this also proves the drift linear
