"""The floating-point state of this thread, which another library may have changed."""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from verified.arithmetic.rounding import scalars_are_sound
from verified.errors import InputError


class UnsoundMachine(InputError):
    """Floats that do not round to nearest, or that flush to zero."""


def require_sound_scalars() -> None:
    """Refuse to go on. Arb is no way out, since bounds pass between the steps of a proof as floats."""
    if not scalars_are_sound():
        raise UnsoundMachine(
            "a library in this process has changed how floats round or underflow, so nothing can be proved"
        )


@contextmanager
def standard_floats() -> Iterator[None]:
    """Run a block with rounding to nearest and gradual underflow, and then restore the caller's state."""
    if scalars_are_sound() or sys.platform != "linux":
        require_sound_scalars()
        yield
        return
    library, saved = ctypes.CDLL(None), ctypes.create_string_buffer(256)
    if not hasattr(library, "fesetenv") or library.fegetenv(saved) != 0:
        require_sound_scalars()
    try:
        library.fesetenv(ctypes.c_void_p(-1))  # FE_DFL_ENV; only the probe below is believed
        require_sound_scalars()
        yield
    finally:
        library.fesetenv(saved)
