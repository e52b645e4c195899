"""How a command ends: an exit status, and for a failure its cause on standard error."""

import io
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress

from verified.cli.invocation import command_line
from verified.data.messages import Fixable
from verified.errors import InputError
from verified.report.printable import tell
from verified.report.spelling import ASCII_SPELLING
from verified.wording import Message, Text

SUCCESS, REJECTED, BAD_INPUT, INCONCLUSIVE = 0, 1, 2, 3
# What a shell reports for a process that SIGINT or SIGPIPE ended.
INTERRUPTED, BROKEN_PIPE = 130, 141


def run(body: Callable[[], int], typed: Sequence[str] = (), interrupted: str = "interrupted") -> int:
    """Return the exit status of `body`, or of the failure that ends it. Arguments may be parsed inside it.

    `typed` is the command's name and its arguments, so that a refusal can end with a command that works.
    `interrupted` is what to say after Ctrl-C.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=ASCII_SPELLING)
    try:
        try:
            return body()
        finally:
            if sys.stdout is not None:
                sys.stdout.flush()
    except SystemExit as stop:  # argparse, after --help or bad usage
        return stop.code if isinstance(stop.code, int) else BAD_INPUT
    except InputError as error:
        if isinstance(error, Fixable) and typed:
            return _fail(BAD_INPUT, *_with_working_command(error, typed))
        return _fail(BAD_INPUT, Message("error: ", error.message))
    except MemoryError:
        return _fail(BAD_INPUT, "error: the memory ran out")
    except KeyboardInterrupt:
        return _fail(INTERRUPTED, interrupted)
    except BrokenPipeError:
        _discard_output()
        return BROKEN_PIPE
    except OSError as error:  # a full disk behind standard output, say
        _discard_output()
        return _fail(BAD_INPUT, f"error: {error}")


def _with_working_command(error: Fixable, typed: Sequence[str]) -> list[Text]:
    remedy = [word for option in error.options for word in option.words()]
    return [
        f"error: {error.subject or 'the data'} cannot be read with these flags:",
        *(Message("  ", cause.message) for cause in error.causes),
        "This command reads the data:",
        command_line(*typed, *remedy),
    ]


def _fail(status: int, *lines: Text) -> int:
    with suppress(OSError):
        for line in lines:
            tell(line)
    return status


def _discard_output() -> None:
    """Keep the interpreter's last flush from failing again, with a traceback."""
    try:
        sys.stdout.flush()
    except OSError:
        with open(os.devnull, "wb") as sink:
            os.dup2(sink.fileno(), sys.stdout.fileno())
