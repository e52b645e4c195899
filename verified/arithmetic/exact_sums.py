"""Exact weighted sums of a table's rows, at the speed of a few float products.

Both factors are cut into limbs: whole numbers so short that each sum of their products stays below 2⁵³.
Floats multiply and add such numbers without rounding, in any order.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from flint import fmpq
from scipy.sparse import csr_array

from verified.arithmetic.ball import row_slices
from verified.arithmetic.rationals import Floats, Objects, Rationals, entries_of, map_objects
from verified.arithmetic.sparse import SparseRationals, Table

_FLOAT_BITS = 53
_VECTOR_BITS = 16  # of a limb of the vector: two bytes, which Python's integers are quick to give
_MOST_ROWS = 2**32  # with more, a limb of the table would have next to no bits
_LONGEST_DENOMINATOR = 4096  # bits; unrelated denominators multiply, and are better left apart


def exact_image(features: Table, vector: Rationals) -> Rationals:
    """Return featuresᵀ·vector with no error at all: one exact sum for each column.

    That holds for any finite entries, subnormal or not floats, provided that subnormals are not flushed
    to zero, as `proving()` makes sure. A term that is not finite raises ValueError.
    """
    if vector.shape != (len(features),):
        raise ValueError("the vector needs one entry for each row")
    support = np.flatnonzero(vector.nonzero())
    width = features.shape[1]
    if len(support) == 0 or width == 0:
        return Rationals.zeros(width)
    entries = features.values if isinstance(features, SparseRationals) else features
    coefficients = vector[support]
    has_limbs = entries.fractions is None and len(support) < _MOST_ROWS
    split = _vector_limbs(coefficients) if has_limbs else None
    if split is None:
        return _plain_image(features[support], coefficients)
    limbs, unit = split

    # A sum has fewer than 2^bit_length terms, each below 2^(bits + _VECTOR_BITS).
    bits = _FLOAT_BITS - _VECTOR_BITS - len(support).bit_length()
    if isinstance(features, SparseRationals):
        sums, tops = _sparse_sums(features[support], limbs, bits)
    else:
        sums, tops = _dense_sums(features.nearest, support, limbs, bits)
    shifts = (_VECTOR_BITS * np.arange(len(limbs))[::-1, None]).astype(object)
    numerators = np.zeros(width, dtype=object)
    for level in sums:
        numerators = (numerators << bits) + (level.astype(np.int64).astype(object) << shifts).sum(axis=0)
    exponents, positions = np.unique(tops - bits * len(sums), return_inverse=True)
    units = np.array([unit * fmpq(2) ** exponent for exponent in exponents.tolist()], dtype=object)
    return Rationals.of_fractions(units[positions] * numerators)


def _plain_image(features: Table, vector: Rationals) -> Rationals:
    if isinstance(features, SparseRationals):
        return Rationals.of_fractions(features.transposed.exact_times(vector.exact()))
    sums: Objects = np.full(features.shape[1], fmpq(0), dtype=object)
    for rows in row_slices(len(features), features.shape[1]):
        sums = sums + entries_of(vector[None, rows].matrix() * features[rows].matrix())[0]
    return Rationals.of_fractions(sums)


def _tops(largest: Any) -> Any:
    """Return exponents e with largest < 2^e."""
    if not np.isfinite(largest).all():
        raise ValueError("an entry is not a finite number")
    return np.frexp(largest)[1]


def _float_limbs(values: Floats, tops: Any, bits: int) -> Iterator[Floats]:
    """Yield whole numbers below 2^bits in size, so that values = Σₖ limbₖ·2^(tops - k·bits), from k = 1.

    Each step takes leading bits off a float, which is exact. A scaling underflows only where the limb is 0.
    """
    rest = values
    exponents = tops
    while rest.any():
        exponents = exponents - bits
        with np.errstate(under="ignore"):
            limb = np.trunc(np.ldexp(rest, -exponents))
            rest = rest - np.ldexp(limb, exponents)
        yield limb


def _vector_limbs(vector: Rationals) -> tuple[Floats, fmpq] | None:
    """Return rows of limbs, the highest first, and the unit of the last. None if they would be too many."""
    if vector.fractions is None:
        top = _tops(np.abs(vector.nearest).max())
        limbs = np.array(list(_float_limbs(vector.nearest, top, _VECTOR_BITS)))
        return limbs, fmpq(2) ** (int(top) - _VECTOR_BITS * len(limbs))
    values, positions = vector.distinct()
    denominator = 1
    for each in {int(value.q) for value in values.exact()}:
        denominator = math.lcm(denominator, each)
        if denominator.bit_length() > _LONGEST_DENOMINATOR:
            return None
    numerators = map_objects(lambda value: int((value * denominator).p), values.exact())
    count = max(numerator.bit_length() for numerator in numerators) // _VECTOR_BITS + 1
    digits = b"".join(abs(numerator).to_bytes(2 * count, "big") for numerator in numerators)
    sizes = np.frombuffer(digits, dtype=">u2").reshape(len(numerators), count).T
    signed = sizes * np.where(numerators < 0, -1.0, 1.0)
    return signed[:, positions], fmpq(1, denominator)


def _dense_sums(table: Floats, support: Any, limbs: Floats, bits: int) -> tuple[list[Floats], Any]:
    """Return the vector's limbs times each limb of the table, and the exponent above each column."""
    parts = list(row_slices(len(support), table.shape[1]))
    largest = np.zeros(table.shape[1])
    for part in parts:
        largest = np.maximum(largest, np.abs(table[support[part]]).max(axis=0))
    tops = _tops(largest)
    sums: list[Floats] = []
    for part in parts:
        for level, limb in enumerate(_float_limbs(table[support[part]], tops, bits)):
            if level == len(sums):
                sums.append(np.zeros((len(limbs), table.shape[1])))
            sums[level] += limbs[:, part] @ limb
    return sums, tops


def _sparse_sums(table: SparseRationals, limbs: Floats, bits: int) -> tuple[list[Floats], Any]:
    values = table.values.nearest
    tops = np.full(table.width, _tops(np.abs(values).max(initial=0.0)))
    sums = [
        limbs @ csr_array((limb, table.columns, table.starts), table.shape)
        for limb in _float_limbs(values, tops[0], bits)
    ]
    return sums, tops
