"""A local worker process. It reads pickled jobs from its parent, and ends when the parent does."""

import os
import pickle
import sys
import threading
from queue import SimpleQueue
from typing import Any

from verified.studies.solving import solve


def serve() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a library's own output must not mix with an answer
    jobs: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=[jobs], daemon=True).start()
    while True:
        job, sent, warm = jobs.get()
        if sent is not None:
            examples = sent
        pickle.dump(solve(job, examples, warm), answers)
        answers.flush()


def _listen(jobs: SimpleQueue[Any]) -> None:
    """Pass jobs on. When the pipe closes, leave at once: nobody waits for the cell in hand."""
    with os.fdopen(os.dup(sys.stdin.fileno()), "rb") as pipe:
        try:
            while True:
                jobs.put(pickle.load(pipe))
        except Exception as error:
            print(f"no job could be read: {error!r}", file=sys.stderr, flush=True)
            os._exit(1)


if __name__ == "__main__":
    serve()
