"""The words by which users name options, in Python and on the command line. Nothing here imports NumPy."""

from collections.abc import Iterable
from difflib import get_close_matches

_OUR_SPELLINGS = {"poly": "polynomial", "squared_hinge": "squared-hinge"}  # of scikit-learn's names


def our_spelling(name: str) -> str:
    return _OUR_SPELLINGS.get(name, name)


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return "; did you mean …?" with the known name nearest to `word`, or nothing if none is near."""
    names = {name.lstrip("-").lower(): name for name in known}
    plain = word.lstrip("-").lower()
    near = get_close_matches(plain, names, n=1, cutoff=0.7)
    near = near or [name for name in names if len(plain) > 2 and name.startswith(plain)]
    return f"; did you mean {names[near[0]]}?" if near else ""
