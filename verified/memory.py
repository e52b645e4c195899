"""This machine's memory and cores. Work that cannot fit is refused before it is allocated."""

import os

import psutil

from verified.errors import InputError


class OutOfRoom(InputError):
    """Work that this machine cannot hold."""


def require_memory(needed: float, purpose: str) -> None:
    """Raise OutOfRoom, with the estimate, if `needed` bytes are more than the machine has free."""
    if not fits_in_memory(needed):
        free = psutil.virtual_memory().available
        raise OutOfRoom(f"{purpose} needs about {needed / 2**30:,.1f} GiB; {free / 2**30:,.1f} GiB are free")


def fits_in_memory(needed: float) -> bool:
    return needed < 2**24 or bool(needed <= psutil.virtual_memory().available)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
