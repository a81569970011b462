"""numba's cache, made to survive damage and to find a folder. It builds on private classes."""

import hashlib
import inspect
import pickle
import re
import tempfile
from collections.abc import Callable
from contextlib import suppress
from getpass import getuser
from pathlib import Path
from typing import Any, ClassVar

from numba.core import caching


class _SealedFile(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Damaged machine code would crash the process, so each entry carries a checksum."""

    def _seal(self, key: Any, content: bytes) -> bytes:
        return hashlib.sha256(self._source_stamp + str(key[0]).encode() + content).digest()

    def save(self, key: Any, data: Any) -> None:
        content = self._dump(data)
        super().save(key, (self._seal(key, content), content))

    def load(self, key: Any) -> Any:
        with suppress(Exception):
            seal, content = super().load(key)
            return pickle.loads(content) if seal == self._seal(key, content) else None
        return None

    def _load_index(self) -> Any:
        with suppress(Exception):
            return dict(super()._load_index())
        return {}


class _LastResort(caching.InTreeCacheLocator):  # type: ignore[misc]
    """For a computer on which neither the package's folder nor the user's can be written to."""

    def get_cache_path(self) -> str:
        folder = Path(tempfile.gettempdir(), f"queuemap-kernels-{getuser()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        # Only its owner may do this, so nobody else can have left code in it.
        folder.chmod(0o700)
        return str(folder / self.get_suitable_cache_subpath(self._py_file))


class _Storage(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes: ClassVar[list[Any]] = [*caching.CacheImpl._locator_classes, _LastResort]

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        """Without the line number, so that a new version takes the place of the old."""
        return re.sub(r"-\d+\.py", ".py", super().get_filename_base(fullname, abiflags))


class _SealedCache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Storage

    def __init__(self, function: Callable[..., Any], stamp: bytes) -> None:
        super().__init__(function)
        _expect(self, "_cache_file")
        self._cache_file = _SealedFile(self._cache_path, self._impl.filename_base, stamp)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # With a full disk the kernel still runs.
        with suppress(OSError):
            super().save_overload(signature, compiled)


def _expect(holder: object, *names: str) -> None:
    """An attribute that numba no longer has could be set with no effect, and no error."""
    for name in names:
        getattr(holder, name)


def _check_overrides() -> None:
    overrides = {
        _SealedFile: ("save", "load", "_load_index"),
        _LastResort: ("get_cache_path",),
        _Storage: ("get_filename_base",),
        _SealedCache: ("save_overload",),
    }
    for own, names in overrides.items():
        for name in names:
            ours, theirs = (inspect.signature(getattr(c, name)) for c in (own, own.__base__))
            if len(ours.parameters) != len(theirs.parameters):
                raise TypeError(f"numba's {name} takes other arguments now")
    _expect(caching.FunctionCache, "_impl_class")


def seal(kernel: Any, function: Callable[..., Any], stamp: bytes) -> None:
    """Raises, as importing this file may, if numba's private classes have changed."""
    cache = _SealedCache(function, stamp)
    _expect(cache._cache_file, "_source_stamp", "_dump")
    _expect(kernel, "_cache")
    kernel._cache = cache


_check_overrides()
