"""numba's cache, made to notice any change to a kernel's source, and to survive damage."""

import hashlib
import pickle
import re
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from getpass import getuser
from pathlib import Path
from typing import Any, ClassVar

from numba.core import caching

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from planner([\w.]*) import (\([^)]*|.*)", re.MULTILINE)
_this_thread = threading.local()


class NotCompiledError(Exception):
    """A kernel was wanted from the cache alone, and is not there."""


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


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Storage

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = source_stamp(Path(function.__code__.co_filename))
        self._cache_file = _SealedFile(self._cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        found = super().load_overload(signature, context)
        if found is None and getattr(_this_thread, "cached_only", False):
            raise NotCompiledError
        return found

    def save_overload(self, signature: Any, compiled: Any) -> None:
        # With a full disk the kernel still runs.
        with suppress(OSError):
            super().save_overload(signature, compiled)
