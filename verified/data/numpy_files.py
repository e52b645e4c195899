"""NumPy's .npy and .npz files: real numbers only, never pickles, with sizes checked before loading."""

import io
import math
import tokenize
import warnings
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from verified.data.content import checked_archive
from verified.data.messages import quoted
from verified.errors import InputError
from verified.memory import require_memory

NPY_MAGIC = b"\x93NUMPY"
NPZ_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")

_HEADER_READERS = {(1, 0): npy.read_array_header_1_0, (2, 0): npy.read_array_header_2_0}
_HEADER_ERRORS = (
    ValueError,
    KeyError,
    TypeError,
    SyntaxError,
    IndexError,
    RecursionError,
    tokenize.TokenError,
)


def parse_npy(data: bytes) -> NDArray[Any]:
    """Return the array of at most two dimensions, free of NaN, that takes up exactly these bytes."""
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):  # about headers that Python 2 wrote
            shape, _, dtype = _HEADER_READERS[npy.read_magic(stream)](stream)
    except _HEADER_ERRORS:
        raise InputError("the header of the NumPy array is damaged") from None
    if dtype.kind not in "fiub":
        raise InputError(f"the array must hold real numbers, not {dtype.name}")
    if len(shape) > 2 or not all(type(length) is int and length > 0 for length in shape):
        raise InputError("the array must have at most two dimensions, and not be empty")
    if math.prod(shape) * dtype.itemsize != len(data) - stream.tell():
        raise InputError("the array does not have the size that its header declares")
    require_memory(24 * math.prod(shape), "the array")
    with warnings.catch_warnings(action="ignore"):
        array: NDArray[Any] = np.load(io.BytesIO(data), allow_pickle=False)
    if np.isnan(array).any():
        raise InputError(f"the entry at index {np.argwhere(np.isnan(array))[0].tolist()} is NaN")
    return array


def parse_npz(data: bytes) -> dict[str, NDArray[Any]]:
    """Return every array of the archive by its name."""
    arrays = {}
    for name, content in _unpack(data):
        if name in arrays:
            raise InputError(f"the key {quoted(name)} is repeated")
        try:
            arrays[name] = parse_npy(content)
        except InputError as error:
            raise InputError(f"{quoted(name)}: ", error.message) from None
    return arrays


def _unpack(data: bytes) -> list[tuple[str, bytes]]:
    with checked_archive(data, ".npz archive") as archive:
        return [
            (member.filename.removesuffix(".npy"), archive.open(member).read(member.file_size))
            for member in archive.infolist()
        ]
