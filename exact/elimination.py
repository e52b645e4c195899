"""Gaussian elimination on fractions."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

Number = Fraction | int | str
Vector = tuple[Fraction, ...]


def as_fraction(value: Number) -> Fraction:
    """Return the same number on Python integers; Fraction alone would keep a fixed-width integer type."""
    number = Fraction(value)
    return Fraction(int(number.numerator), int(number.denominator))


def dot(left: Iterable[Fraction], right: Iterable[Fraction]) -> Fraction:
    return sum((u * v for u, v in zip(left, right, strict=True) if u and v), Fraction(0))


def is_semidefinite(matrix: Iterable[Iterable[Number]]) -> bool:
    """Return whether the matrix is square, symmetric and positive semidefinite."""
    rows = [[as_fraction(entry) for entry in row] for row in matrix]
    if [list(column) for column in zip(*rows, strict=False)] != rows:
        return False
    while rows:
        (pivot, *edge), *rest = rows
        if pivot < 0 or (pivot == 0 and any(edge)):
            return False
        rows = [
            [entry - row[0] * top / pivot for entry, top in zip(row[1:], edge, strict=True)]
            if pivot
            else row[1:]
            for row in rest
        ]
    return True


def inverse(matrix: Sequence[Sequence[Fraction]]) -> list[list[Fraction]] | None:
    """Return the inverse of a square matrix, or None if it is singular."""
    size = len(matrix)
    rows = [[*row, *(Fraction(i == j) for j in range(size))] for i, row in enumerate(matrix)]
    if len(_reduce(rows, size)) < size:
        return None
    return [row[size:] for row in rows]


def solve(matrix: Sequence[Sequence[Fraction]], target: Sequence[Fraction]) -> Vector | None:
    """Return one solution of a square system, singular or not, or None if it has none."""
    size = len(matrix)
    rows = [[*row, value] for row, value in zip(matrix, target, strict=True)]
    pivots = _reduce(rows, size)
    if any(row[size] for row in rows[len(pivots) :]):
        return None
    values = {column: rows[i][size] for i, column in enumerate(pivots)}
    return tuple(values.get(column, Fraction(0)) for column in range(size))


def _reduce(rows: list[list[Fraction]], width: int) -> list[int]:
    """Bring the first `width` columns to reduced echelon form in place; return the pivot columns."""
    pivots: list[int] = []
    for column in range(width):
        top = len(pivots)
        found = next((i for i in range(top, len(rows)) if rows[i][column]), None)
        if found is None:
            continue
        rows[top], rows[found] = rows[found], rows[top]
        rows[top] = [entry / rows[top][column] for entry in rows[top]]
        for i, row in enumerate(rows):
            if i != top and row[column]:
                rows[i] = [u - row[column] * v if v else u for u, v in zip(row, rows[top], strict=True)]
        pivots.append(column)
    return pivots
