"""Kernels on disk: compiled again after any change to their source, and never unasked."""

import hashlib
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import event

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from planner([\w.]*) import (\([^)]*|.*)", re.MULTILINE)
_this_thread = threading.local()


class NotCompiledError(Exception):
    """A kernel was wanted from the cache alone, and is not there."""


class _Refusal(event.Listener):  # type: ignore[misc]
    def on_start(self, _: Any) -> None:
        if getattr(_this_thread, "cached_only", False):
            raise NotCompiledError

    def on_end(self, _: Any) -> None:
        pass


event.register("numba:compile", _Refusal())


@contextmanager
def cached_only() -> Iterator[None]:
    _this_thread.cached_only = True
    try:
        yield
    finally:
        _this_thread.cached_only = False


@cache
def _source(file: Path) -> tuple[bytes, list[Path]]:
    """A module's text, and the package's modules that it imports."""
    text = file.read_bytes()
    named = [
        _PACKAGE.joinpath(*module.split("."), name)
        for module, names in _IMPORT.findall(text.decode())
        for name in ("", *re.findall(r"\w+", names))
    ]
    return text, [path for each in named if (path := each.with_suffix(".py")).is_file()]


def source_stamp(file: Path) -> bytes:
    """numba looks at a kernel's own file only, but copies in code and constants from others."""
    files = [file]
    for each in files:
        files += [other for other in dict.fromkeys(_source(each)[1]) if other not in files]
    return hashlib.sha256(b"\0".join(_source(each)[0] for each in files)).digest()


def cache_kernel(kernel: Any, function: Callable[..., Any]) -> None:
    stamp = source_stamp(Path(function.__code__.co_filename))
    try:
        from planner.system.sealed_cache import seal

        seal(kernel, function, stamp)
    except (AttributeError, ImportError, TypeError):
        _cache_plainly(kernel, stamp)


def _cache_plainly(kernel: Any, stamp: bytes) -> None:
    """numba's own cache, in a folder for each state of the source, so that none is stale."""
    chosen = numba.config.CACHE_DIR
    folder = Path(chosen or platformdirs.user_cache_dir("QueueMap", False))
    numba.config.CACHE_DIR = str(folder / stamp.hex()[:16])
    try:
        # With nowhere to write, the kernel is compiled in each process.
        with suppress(RuntimeError):
            kernel.enable_caching()
    finally:
        numba.config.CACHE_DIR = chosen
