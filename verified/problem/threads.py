"""How many threads work on a problem: those of BLAS, or our own."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from typing import TypeVar

import scipy.linalg  # noqa: F401 (its BLAS must be loaded to be found)
from threadpoolctl import ThreadpoolController

from verified.arithmetic.environment import require_sound_scalars
from verified.arithmetic.ladder import exclusive
from verified.memory import available_cores
from verified.problem.quadratic import Quadratic

Part = TypeVar("Part")
Result = TypeVar("Result")

_LARGE_SEARCH, _LARGE_CHECK = 2000, 600  # coordinates, from which several threads pay
_MOST_THREADS = 4  # more only wait for the interpreter


def tuned_threads(problem: Quadratic, searching: bool = True) -> AbstractContextManager[None]:
    return threads_for(0 if problem.hessian.low_rank else len(problem), searching)


def threads_for(side: int, searching: bool = True) -> AbstractContextManager[None]:
    """Use one thread unless the dense matrices, which have this side, are large.

    NumPy and SciPy each bring a BLAS whose idle threads spin, so short calls that alternate between
    them are much slower with several threads than with one. Only the search alternates so.
    """
    return exclusive() if side >= (_LARGE_SEARCH if searching else _LARGE_CHECK) else one_thread()


@contextmanager
def one_thread() -> Iterator[None]:
    with exclusive(), _controller().limit(limits=1, user_api="blas"):
        yield


def side_by_side(work: Callable[[Part], Result], parts: Sequence[Part], pays: bool) -> list[Result]:
    """Return the work's result on each part, using every core if that `pays`.

    It can for long loops of NumPy or SciPy, which let other threads run. Only the first part may use Arb.
    """
    if not pays:
        return list(map(work, parts))

    def in_a_thread(part: Part) -> Result:
        require_sound_scalars()  # each thread has its own floating-point state
        return work(part)

    with one_thread():
        first = work(parts[0])  # it fills the caches, some of which need Arb
        pool = ThreadPoolExecutor(min(available_cores(), _MOST_THREADS))
        try:
            return [first, *pool.map(in_a_thread, parts[1:])]
        finally:
            pool.shutdown(cancel_futures=True)  # an interrupt must not wait for the rest


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()
