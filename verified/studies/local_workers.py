"""Workers on this machine. Each is a process of its own, so that one's death costs only the cell in hand."""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress

from verified.problem.examples import Examples
from verified.studies.cell import Cell, Failed, Outcome
from verified.studies.chains import Chain, Reference

WORKER_ARGUMENTS = ("-P", "-m", "verified.studies.worker")
_BLAS_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def worker_environment(workers: int) -> dict[str, str]:
    """Share the cores among the workers' BLAS threads, and have them import what this process does."""
    environment = {name: value for name, value in os.environ.items() if name != "VERIFIED_PASSPHRASE"}
    asked = [int(value) for name in _BLAS_THREADS if (value := environment.get(name, "")).isdecimal()]
    threads = max(1, min([available_cores() // workers, *asked]))
    path = os.pathsep.join(map(os.path.abspath, sys.path))
    return environment | dict.fromkeys(_BLAS_THREADS, str(threads)) | {"PYTHONPATH": path}


class LocalWorkers:
    def __init__(self, jobs: int) -> None:
        self._jobs, self._waiters = jobs, ThreadPoolExecutor(jobs)
        self._processes: list[_Process] = []

    def run(self, chains: Sequence[Chain]) -> Iterator[tuple[Cell, Outcome]]:
        waiting, count = deque(chains), min(self._jobs, len(chains))
        running: dict[Future[Outcome], tuple[_Process, Chain]] = {}

        def hand_out(process: _Process | None, chain: Chain) -> None:
            if process is None or not process.alive:
                self._processes.append(process := _Process(worker_environment(count)))
            running[self._waiters.submit(process.solve, chain.cell, chain.warm)] = process, chain

        for _ in range(count):
            hand_out(None, waiting.popleft())
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                process, chain = running.pop(future)
                ended = chain.advance(future.result())
                if chain.todo or waiting:
                    hand_out(process, chain if chain.todo else waiting.popleft())
                yield ended

    def close(self) -> None:
        for process in self._processes:
            process.kill()
        self._waiters.shutdown()
        for process in self._processes:
            process.close()


class _Process:
    def __init__(self, environment: dict[str, str]) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the process)
        # In a group of its own it is spared Ctrl-C, which would be reported as a failed cell.
        self._child = subprocess.Popen(
            [sys.executable, *WORKER_ARGUMENTS],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=environment,
            process_group=0 if os.name == "posix" else None,
        )
        self._held: Examples | None = None

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def solve(self, cell: Cell, warm: Reference | None) -> Outcome:
        jobs, answers, examples = self._child.stdin, self._child.stdout, cell.data.examples
        assert jobs is not None and answers is not None
        try:
            pickle.dump((cell.job, None if examples is self._held else examples, warm), jobs)
            jobs.flush()
            self._held = examples
            outcome: Outcome = pickle.load(answers)
        except (OSError, EOFError, pickle.UnpicklingError):
            return Failed(self._cause_of_death())
        return outcome

    def _cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(5)
        self.kill()
        status = self._child.wait()
        if status < 0:
            hint = "; if the memory ran out, try fewer --jobs" if status == -signal.SIGKILL else ""
            return f"the worker process died of signal {-status}{hint}"
        self._errors.seek(0)
        last_words = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2][:300]
        return f"the worker process died with status {status}" + (f": {last_words}" if last_words else "")

    def kill(self) -> None:
        self._child.kill()

    def close(self) -> None:
        self._child.wait()
        for stream in (self._child.stdin, self._child.stdout, self._errors):
            with suppress(OSError):
                if stream is not None:
                    stream.close()
