"""How the API's objects show themselves, and how a long call shows its progress."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import TypeAlias, cast

from verified.errors import InputError
from verified.progress import Listener, listening
from verified.report.notebook import as_html
from verified.report.printable import tell
from verified.report.rows import Section
from verified.report.terminal import as_text
from verified.wording import with_keywords

Progress: TypeAlias = bool | Callable[[str], object] | None


class Shown(ABC):
    """An object whose repr is a report, in a terminal or a notebook, that names keywords and not flags."""

    @abstractmethod
    def _sections(self) -> list[Section]: ...

    def __repr__(self) -> str:
        return as_text(self._sections(), with_keywords)

    def _repr_html_(self) -> str:
        return as_html(self._sections())


def showing_progress(progress: Progress) -> AbstractContextManager[None]:
    """Pass each step of a block's work to a function or, for True, to standard error."""
    if callable(progress):
        return listening(cast(Listener, progress))
    if progress not in (None, False, True):
        raise InputError("progress must be True, False or a function that takes a step's name")
    began = time.monotonic()
    if progress:
        return listening(lambda step: tell(f"[{time.monotonic() - began:3.0f} s] {step}..."))
    return nullcontext()
