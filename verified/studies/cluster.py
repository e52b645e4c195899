"""Cells solved on a Dask cluster, and the check that stands between its answers and this machine's key.

The workers need this package, but no data files and no key.
"""

import logging
import pickle
import time
import uuid
import warnings
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import suppress
from importlib import import_module
from typing import Any

from verified.arithmetic.ladder import proving
from verified.certificate.kinds.rate import make_payload, read_payload
from verified.certificate.sharing import LastKernel
from verified.check.judge import judge
from verified.errors import InputError
from verified.problem.threads import tuned_threads
from verified.studies.cell import Attempt, Cell, Solved
from verified.studies.data import StudyData
from verified.studies.solving import describe, solve
from verified.version import VERSION
from verified.workers import Failed

CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 120
_POLL_SECONDS = 0.05


class Cluster:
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

    def solve(self, batches: list[list[Cell]]) -> Generator[tuple[Cell, Attempt], None, None]:
        unfinished = [deque(batch) for batch in batches]
        try:
            yield from self._solve(unfinished)
        except Exception as error:  # Dask has many ways to say that the scheduler is gone
            failure = Failed(f"the cluster was lost: {describe(error)}")
            yield from ((cell, failure) for batch in unfinished for cell in batch)

    def _solve(self, batches: list[deque[Cell]]) -> Iterator[tuple[Cell, Attempt]]:
        """Take each cell off its batch as it is yielded."""
        waiting, last_seen, last_kernel = deque(batches), time.monotonic(), LastKernel()
        running: dict[Any, deque[Cell]] = {}
        while waiting or running:
            if self._client.status != "running":
                raise InputError("the scheduler closed the connection")
            if workers := len(self._client.nthreads()):
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > NO_WORKER_SECONDS:
                raise InputError(f"it had no worker for {NO_WORKER_SECONDS} seconds")
            while waiting and len(running) < (self._jobs or workers):
                batch = waiting.popleft()
                running[self._submit(batch[0], None)] = batch
            done = [future for future in running if future.done()]
            for future in done:
                batch = running.pop(future)
                worker, answer = _answer(future)
                cell = batch.popleft()
                yield cell, vetted(cell, answer, last_kernel)
                if batch:
                    running[self._submit(batch[0], worker)] = batch
            if not done:
                time.sleep(_POLL_SECONDS)

    def _submit(self, cell: Cell, worker: str | None) -> Any:
        if cell.data not in self._sent:
            # A task, not scattered data: Dask can make it again when the worker that holds it dies.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._sent[cell.data] = self._client.submit(bytes, cell.data.pickled, pure=False)
        place = {"workers": [worker], "allow_other_workers": True} if worker else {}
        job, key = pickle.dumps(cell.job), f"cell-{uuid.uuid4().hex}"
        return self._client.submit(solve_remotely, job, self._sent[cell.data], key=key, **place)

    def close(self) -> None:
        with suppress(Exception):
            self._client.close()


def _answer(future: Any) -> tuple[str | None, object]:
    try:
        worker, answer = future.result(timeout=NO_WORKER_SECONDS)
    except Exception as error:
        return None, Failed(f"the cluster gave no result: {describe(error)}")
    return worker, answer


def solve_remotely(job: bytes, examples: bytes) -> tuple[str, Attempt]:
    """Return the attempt with this worker's address, so that the next C can follow the kernel here."""
    address = import_module("distributed").get_worker().address
    try:
        return address, solve(pickle.loads(job), examples)
    except Exception as error:  # as text: an exception that Dask cannot pickle never reaches the client
        return address, Failed(f"the worker cannot take the cell; is its release the same? {describe(error)}")


def vetted(cell: Cell, answer: object, last_kernel: LastKernel) -> Attempt:
    """Return a payload only if it is about this cell and each of its claims is proved again here."""
    if isinstance(answer, Failed):
        return Failed(str(answer.reason))
    try:
        return _checked(cell, answer, last_kernel)
    except Exception as error:
        return Failed(f"the cluster's answer was not signed: {describe(error)}")


def _checked(cell: Cell, answer: object, last_kernel: LastKernel) -> Solved:
    if not isinstance(answer, Solved):
        raise InputError("it is not a payload")
    claims, evidence = read_payload(answer.payload)
    stated = cell.job.stated
    if answer.payload["problem"] != stated:
        raise InputError("it is about another problem")
    with proving("auto") as ladder:
        problem = last_kernel.stated_problem(stated, None, cell.data.examples).quadratic
        with tuned_threads(problem):
            findings = judge(problem, evidence, claims, ladder)
    if unproved := [finding.claim for finding in findings if finding.status != "proved"]:
        raise InputError(f"the audit does not prove {', '.join(unproved)}")
    # Built anew from what was checked. A worker's note is mere text, so it stays outside the signature.
    payload = make_payload(claims, stated, evidence, {"name": "verified", "version": VERSION})
    sweeps = None if answer.sweeps is None else int(answer.sweeps)
    return Solved(payload, str(answer.note), float(answer.seconds), sweeps)
