"""How many threads BLAS should use on a problem."""

from contextlib import AbstractContextManager, nullcontext
from functools import cache

import scipy.linalg  # noqa: F401 (its BLAS must be loaded to be found)
from threadpoolctl import ThreadpoolController

from verified.problem.quadratic import Quadratic

_WORTH_THREADS = 2000


def tuned_threads(problem: Quadratic) -> AbstractContextManager[object]:
    """Use one thread unless the matrices are large.

    NumPy and SciPy each bring a BLAS whose idle threads spin, so short calls that alternate between
    them are much slower with several threads than with one.
    """
    if len(problem) >= _WORTH_THREADS and not problem.hessian.low_rank:
        return nullcontext()
    return _controller().limit(limits=1, user_api="blas")


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()
