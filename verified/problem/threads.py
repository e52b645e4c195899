"""How many threads BLAS should use on a problem."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import scipy.linalg  # noqa: F401 (its BLAS must be loaded to be found)
from threadpoolctl import ThreadpoolController

from verified.arithmetic.ladder import exclusive
from verified.problem.quadratic import Quadratic

_LARGE_SEARCH, _LARGE_CHECK = 2000, 600  # coordinates, from which several threads pay


@contextmanager
def tuned_threads(problem: Quadratic, searching: bool = True) -> Iterator[None]:
    """Use one thread unless the matrices are large.

    NumPy and SciPy each bring a BLAS whose idle threads spin, so short calls that alternate between
    them are much slower with several threads than with one. Only the search alternates so.
    """
    large = len(problem) >= (_LARGE_SEARCH if searching else _LARGE_CHECK) and not problem.hessian.low_rank
    with exclusive() if large else one_thread():
        yield


@contextmanager
def one_thread() -> Iterator[None]:
    with exclusive(), _controller().limit(limits=1, user_api="blas"):
        yield


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()
