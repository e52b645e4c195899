"""Progress on standard error, shown only once the work has turned out to be long."""

import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from verified.report.printable import printable

QUIET_SECONDS, TICK_SECONDS = 2.0, 0.5


@contextmanager
def progress(stage: str) -> Iterator[Callable[[str], None]]:
    """Yield a function that names the current stage. A terminal gets one live line, a log a line a stage."""
    stages, finished = [stage], threading.Event()
    watcher = threading.Thread(target=_watch, args=(stages, finished), daemon=True)
    watcher.start()
    try:
        yield stages.append
    finally:
        finished.set()
        watcher.join()


def _watch(stages: list[str], finished: threading.Event) -> None:
    began, logged = time.monotonic(), None
    if finished.wait(QUIET_SECONDS) or sys.stderr is None:
        return
    live, width = sys.stderr.isatty(), shutil.get_terminal_size().columns - 1
    while not finished.is_set():
        stage = stages[-1]
        line = f"[{time.monotonic() - began:3.0f} s] {printable(stage)}..."
        if live:
            _write("\r" + line[:width].ljust(width))
        elif stage != logged:
            _write(line + "\n")
        logged = stage
        finished.wait(TICK_SECONDS)
    if live:
        _write("\r" + " " * width + "\r")


def _write(text: str) -> None:
    with suppress(OSError):  # lost progress is no reason to lose the work
        print(text, end="", file=sys.stderr, flush=True)
