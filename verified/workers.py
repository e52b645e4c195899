"""Work spread over this machine's cores.

Each worker is a process of its own, so that its death costs only the task in hand. It reads pickled tasks
from its parent, and ends when the parent does.
"""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from queue import SimpleQueue
from typing import TypeVar

from verified.memory import available_cores

Item = TypeVar("Item")
Answer = TypeVar("Answer")

WORKER_ARGUMENTS = ("-P", "-c", "from verified.workers import serve; serve()")
_BLAS_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_SECONDS_TO_EXIT = 5  # for a worker that has closed its pipe, so that its own status is the one reported


@dataclass(frozen=True)
class Failed:
    """Stands in for the answer to a task that gave none."""

    reason: str


def in_workers(
    batches: Sequence[Sequence[Item]], task: Callable[[Item], Callable[[], Answer]], jobs: int
) -> Generator[tuple[Item, Answer | Failed], None, None]:
    """Yield each item, as it ends, with what its `task` returned when a worker called it.

    One worker takes a whole batch in order, so its items can share what that worker keeps. Closing the
    iterator ends the workers.
    """
    waiting, count = deque(map(deque, batches)), min(jobs, len(batches))
    running: dict[Future[Answer | Failed], tuple[_Worker, deque[Item]]] = {}
    workers: list[_Worker] = []
    waiters = ThreadPoolExecutor(jobs)

    def hand_out(worker: _Worker | None, batch: deque[Item]) -> None:
        if worker is None or not worker.alive:
            workers.append(worker := _Worker(worker_environment(count)))
        running[waiters.submit(worker.call, task(batch[0]))] = worker, batch

    try:
        for _ in range(count):
            hand_out(None, waiting.popleft())
        while running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                worker, batch = running.pop(future)
                item = batch.popleft()
                if batch or waiting:
                    hand_out(worker, batch or waiting.popleft())
                yield item, future.result()
    finally:
        for worker in workers:
            worker.kill()
        waiters.shutdown()
        for worker in workers:
            worker.close()


def worker_environment(workers: int) -> dict[str, str]:
    """Share the cores among the workers' BLAS threads, and have them import what this process does."""
    environment = {name: value for name, value in os.environ.items() if name != "VERIFIED_PASSPHRASE"}
    asked = [int(value) for name in _BLAS_THREADS if (value := environment.get(name, "")).isdecimal()]
    threads = max(1, min([available_cores() // workers, *asked]))
    path = os.pathsep.join(map(os.path.abspath, sys.path))
    return environment | dict.fromkeys(_BLAS_THREADS, str(threads)) | {"PYTHONPATH": path}


class _Worker:
    def __init__(self, environment: dict[str, str]) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the process)
        # In a group of its own it is spared Ctrl-C, which would be reported as a failed task.
        self._child = subprocess.Popen(
            [sys.executable, *WORKER_ARGUMENTS],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=environment,
            process_group=0 if os.name == "posix" else None,
        )

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def call(self, task: Callable[[], Answer]) -> Answer | Failed:
        tasks, answers = self._child.stdin, self._child.stdout
        assert tasks is not None and answers is not None
        try:
            pickle.dump(task, tasks)
            tasks.flush()
            answer: Answer = pickle.load(answers)
        except (OSError, EOFError, pickle.UnpicklingError):
            return Failed(self._cause_of_death())
        return answer

    def _cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(_SECONDS_TO_EXIT)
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


def serve() -> None:
    """Be a worker: answer each task that arrives on standard input."""
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a library's own output must not mix with an answer
    tasks: SimpleQueue[Callable[[], object]] = SimpleQueue()
    threading.Thread(target=_listen, args=[tasks], daemon=True).start()
    while True:
        pickle.dump(tasks.get()(), answers)
        answers.flush()


def _listen(tasks: SimpleQueue[Callable[[], object]]) -> None:
    """Pass tasks on. When the pipe closes, leave at once: nobody waits for the task in hand."""
    with os.fdopen(os.dup(sys.stdin.fileno()), "rb") as pipe:
        try:
            while True:
                tasks.put(pickle.load(pipe))
        except Exception as error:
            print(f"no task could be read: {error!r}", file=sys.stderr, flush=True)
            os._exit(1)
