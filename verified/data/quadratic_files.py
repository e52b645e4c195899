"""A box quadratic from a JSON or .npz file."""

from collections.abc import Collection
from pathlib import Path

from verified.data.content import read_content
from verified.data.exact_json import exact_numbers, parse_json
from verified.data.messages import naming_file, quoted
from verified.data.numpy_files import NPY_MAGIC, NPZ_MAGIC, parse_npz
from verified.data.text import decode
from verified.errors import InputError

_DIMENSIONS = {"Q": 2, "factor": 2, "a": 1, "ridge": 1, "lower": 1, "upper": 1}


def read_quadratic(path: str | Path) -> dict[str, object]:
    """Return the keyword arguments for `BoxProblem.of`, which checks shapes, bounds and the matrix.

    JSON gives nested lists of fmpq, with None, "inf" or "-inf" for a missing bound; .npz gives its arrays.
    """
    with naming_file(path):
        data = read_content(path, [])
        if data.startswith(NPZ_MAGIC):
            arrays = parse_npz(data)
            _check_keys(arrays)
            return dict(arrays)
        document = None if data.startswith(NPY_MAGIC) else parse_json(decode(data, None, []))
        if not isinstance(document, dict):
            raise InputError('expected a JSON object or an .npz archive, with "Q", "a" and "upper"')
        _check_keys(document)
        return {
            key: exact_numbers(value, key, _DIMENSIONS[key], infinite=key in ("lower", "upper"))
            for key, value in document.items()
        }


def _check_keys(keys: Collection[str]) -> None:
    for key in keys:
        if key not in _DIMENSIONS:
            raise InputError(f"unknown key {quoted(key)}; the keys are {', '.join(_DIMENSIONS)}")
    if ("Q" in keys) == ("factor" in keys):
        raise InputError('give exactly one of "Q" and "factor"')
    if "a" not in keys:
        raise InputError('the key "a" is missing')
    if "upper" not in keys:
        raise InputError('the key "upper" is missing; for no upper bound, give infinity')
