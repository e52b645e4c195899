"""Workers on a Dask cluster. They need this package, but no data files and no key."""

import logging
import pickle
import time
import uuid
import warnings
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from importlib import import_module
from typing import Any

from verified.errors import InputError
from verified.problem.examples import Examples
from verified.studies.cell import Cell, Failed, Outcome
from verified.studies.chains import Chain
from verified.studies.data import StudyData
from verified.studies.solving import describe, solve
from verified.studies.vetting import vetted

CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 120
_POLL_SECONDS = 0.05


class ClusterWorkers:
    """Dask itself hands a dead worker's cell to another; a cell that kills several in turn fails."""

    def __init__(self, address: str, jobs: int | None) -> None:
        try:
            distributed = import_module("distributed")
        except ImportError:
            raise InputError("--scheduler needs Dask; pip install 'verified[cluster]' adds it") from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # failures are reported by cell
        try:
            self._client: Any = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {str(error)[:200]}") from None
        self._jobs = jobs
        self._sent: dict[StudyData, Any] = {}

    def run(self, chains: Sequence[Chain]) -> Iterator[tuple[Cell, Outcome]]:
        try:
            yield from self._run(chains)
        except Exception as error:  # Dask has many ways to say that the scheduler is gone
            failure = Failed(f"the cluster was lost: {describe(error)}")
            for chain in chains:
                while chain.todo:
                    yield chain.advance(failure)

    def _run(self, chains: Sequence[Chain]) -> Iterator[tuple[Cell, Outcome]]:
        waiting, last_seen = deque(chains), time.monotonic()
        running: dict[Any, Chain] = {}
        while waiting or running:
            if self._client.status != "running":
                raise InputError("the scheduler closed the connection")
            if workers := len(self._client.nthreads()):
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > NO_WORKER_SECONDS:
                raise InputError(f"it had no worker for {NO_WORKER_SECONDS} seconds")
            while waiting and len(running) < (self._jobs or workers):
                chain = waiting.popleft()
                running[self._submit(chain, None)] = chain
            done = [future for future in running if future.done()]
            for future in done:
                chain = running.pop(future)
                worker, answer = _answer(future)
                yield chain.advance(vetted(chain.cell, answer))
                if chain.todo:
                    running[self._submit(chain, worker)] = chain
            if not done:
                time.sleep(_POLL_SECONDS)

    def _submit(self, chain: Chain, worker: str | None) -> Any:
        cell = chain.cell
        if cell.data not in self._sent:
            # A task, not scattered data: Dask can make it again when the worker that holds it dies.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._sent[cell.data] = self._client.submit(
                    bytes, pickle.dumps(cell.data.examples), pure=False
                )
        place = {"workers": [worker], "allow_other_workers": True} if worker else {}
        task, key = pickle.dumps((cell.job, chain.warm)), f"cell-{uuid.uuid4().hex}"
        return self._client.submit(solve_remotely, task, self._sent[cell.data], key=key, **place)

    def close(self) -> None:
        with suppress(Exception):
            self._client.close()


def _answer(future: Any) -> tuple[str | None, object]:
    try:
        worker, answer = future.result(timeout=NO_WORKER_SECONDS)
    except Exception as error:
        return None, Failed(f"the cluster gave no result: {describe(error)}")
    return worker, answer


def solve_remotely(task: bytes, examples: bytes) -> tuple[str, Outcome]:
    """Return the outcome with this worker's address, so that the next C can follow the kernel here."""
    address = import_module("distributed").get_worker().address
    try:
        job, warm = pickle.loads(task)
        return address, solve(job, _unpickled(examples), warm)
    except Exception as error:  # as text: an exception that Dask cannot pickle never reaches the client
        return address, Failed(f"the worker cannot take the cell; is its release the same? {describe(error)}")


@lru_cache(maxsize=1)
def _unpickled(examples: bytes) -> Examples:
    return pickle.loads(examples)
