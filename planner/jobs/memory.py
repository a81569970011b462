"""Keeps Arrow and glibc from holding on to hundreds of megabytes that are no longer in use."""

import ctypes
import gc
import os
import platform

_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
_M_ARENA_MAX = -8


def tune_memory() -> None:
    """Call before Arrow is loaded and threads are started."""
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # By default Python looks for garbage every 700 objects, and a country's plan has 100,000.
    gc.set_threshold(20_000)
    if _GLIBC:
        _GLIBC.mallopt(_M_ARENA_MAX, 1)


def give_memory_back() -> None:
    if _GLIBC:
        _GLIBC.malloc_trim(0)
