"""A two-coordinate box quadratic with symbolic data, and the definitions that the claims refer to."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from sympy import Expr, ImmutableMatrix, Symbol, cancel, diag, solve

from exact.region import NotProved, Range, Region

x1, x2 = Symbol("x1"), Symbol("x2")
X = ImmutableMatrix([x1, x2])


def point(first: Expr | int, second: Expr | int) -> ImmutableMatrix:
    return ImmutableMatrix([first, second])


def require_same(region: Region, left: Iterable[Expr], right: Iterable[Expr]) -> None:
    for u, v in zip(left, right, strict=True):
        region.require_equal(u, v)


def require_definite(region: Region, matrix: ImmutableMatrix) -> None:
    """Prove that a 2 × 2 matrix is symmetric positive definite on the region."""
    require_same(region, matrix, matrix.T)
    region.require_positive(matrix[0, 0])
    region.require_positive(matrix.det())


def largest_eigenvalue(region: Region, matrix: ImmutableMatrix) -> Expr:
    """Return λmax of a 2 × 2 matrix that is proved diagonal, as every T·S·Tᵀ is."""
    region.require_equal(matrix[0, 1], 0)
    region.require_equal(matrix[1, 0], 0)
    return region.maximum(matrix[0, 0], matrix[1, 1])


@dataclass(frozen=True)
class Quadratic:
    """½xᵀHx − aᵀx on 0 ≤ x ≤ upper, for all `parameters`. H is proved semidefinite with unit diagonal."""

    parameters: Region
    H: ImmutableMatrix
    a: ImmutableMatrix
    upper: ImmutableMatrix

    def __post_init__(self) -> None:
        require_same(self.parameters, self.H, (1, self.H[1, 0], self.H[1, 0], 1))
        self.parameters.require_nonnegative(self.H.det())
        for side in self.upper:
            self.parameters.require_positive(side)

    @property
    def T(self) -> ImmutableMatrix:
        """The part of H below the diagonal."""
        return ImmutableMatrix([[0, 0], [self.H[1, 0], 0]])

    @property
    def box(self) -> Region:
        """All parameters, and all feasible values of X."""
        return self.parameters.where(Range(x2, 0, self.upper[1]), Range(x1, 0, self.upper[0]))

    def objective(self, x: ImmutableMatrix) -> Expr:
        return x.dot(self.H * x) / 2 - self.a.dot(x)

    def gradient(self, x: ImmutableMatrix) -> ImmutableMatrix:
        return self.H * x - self.a

    def gap(self, x: ImmutableMatrix) -> Expr:
        return self.objective(x) - self.objective(self.optimizer)

    def require_feasible(self, region: Region, x: ImmutableMatrix) -> None:
        for value in (*x, *(self.upper - x)):
            region.require_nonnegative(value)

    def update(self, region: Region, x: ImmutableMatrix, i: int) -> Expr:
        """Return the minimizer along coordinate i. Whether it is clipped is proved, for the whole region."""
        return region.clip(cancel(x[i] - self.gradient(x)[i]), self.upper[i])

    def sweep(self, region: Region, x: ImmutableMatrix) -> ImmutableMatrix:
        first = self.update(region, x, 0)
        return point(first, self.update(region, point(first, x[1]), 1))

    def projected_step(self, region: Region, x: ImmutableMatrix) -> ImmutableMatrix:
        """Return the projection of x − g(x) on the box."""
        return point(self.update(region, x, 0), self.update(region, x, 1))

    def screening_matrix(self, margins: ImmutableMatrix) -> ImmutableMatrix:
        return self.H + 2 * diag(*(m / side for m, side in zip(margins, self.upper, strict=True)))

    @cached_property
    def optimizer(self) -> ImmutableMatrix:
        """A point that is optimal for all parameters: a projected gradient step is proved to fix it."""
        for face in product(*((X[i], X[i] - self.upper[i], self.gradient(X)[i]) for i in range(2))):
            for solution in solve(face, [x1, x2], dict=True, simplify=False, check=False):
                candidate = X.subs(solution).applyfunc(cancel)
                try:
                    require_same(self.parameters, self.projected_step(self.parameters, candidate), candidate)
                except NotProved:
                    continue
                return candidate
        raise NotProved("no face holds an optimizer for all parameters")

    def ratio_at(self, x: ImmutableMatrix) -> Expr:
        """Return the share of the gap that a sweep leaves, at a point proved feasible and not optimal."""
        self.require_feasible(self.parameters, x)
        self.parameters.require_positive(self.gap(x))
        return cancel(self.gap(self.sweep(self.parameters, x)) / self.gap(x))

    def worst_ratio(self, cases: Iterable[Region], witness: ImmutableMatrix) -> Expr:
        """Return χ*: the ratio at `witness`, proved to be exceeded nowhere. The cases must cover the box."""
        ratio = self.ratio_at(witness)
        for case in cases:
            # The sweep forgets x1, so the square that x1 adds to the gap is spare.
            spare = ratio * self.gradient(X)[0] ** 2 / 2
            case.require_nonnegative(ratio * self.gap(X) - self.gap(self.sweep(case, X)), spare)
        return ratio

    def least_growth(self, witness: ImmutableMatrix, spare: Expr | int = 0) -> Expr:
        """Return ν*: 2·gap/distance² at `witness`, proved least on the box, with `spare` as a hint.

        It is also proved positive, so the optimizer is unique.
        """
        self.require_feasible(self.parameters, witness)
        offset, error = witness - self.optimizer, X - self.optimizer
        self.parameters.require_positive(offset.dot(offset))
        growth = cancel(2 * self.gap(witness) / offset.dot(offset))
        self.parameters.require_positive(growth)
        self.box.require_nonnegative(2 * self.gap(X) - growth * error.dot(error), spare)
        return growth
