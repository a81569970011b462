"""Small caches that notice when a file changes."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Generic, TypeVar

from planner.scenario.section import Section
from planner.system.side_files import side_files

Value = TypeVar("Value")


class Memo(Generic[Value]):
    """The most recently used few results. Safe to share between threads."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._kept: OrderedDict[Hashable, Value] = OrderedDict()
        self._lock = threading.Lock()

    def get(
        self,
        key: Hashable,
        make: Callable[[], Value],
        usable: Callable[[Value], bool] = lambda _: True,
    ) -> Value:
        with self._lock:
            if key in self._kept and usable(self._kept[key]):
                self._kept.move_to_end(key)
                return self._kept[key]
        value = make()
        with self._lock:
            self._kept[key] = value
            self._kept.move_to_end(key)
            while len(self._kept) > self._size:
                self._kept.popitem(last=False)
        return value

    def clear(self) -> None:
        with self._lock:
            self._kept.clear()


def stamp(path: Path) -> str:
    """Differs whenever the file or one of its side files does."""
    try:
        states = [file.stat() for file in (path, *side_files(path).values())]
    except (OSError, ValueError):
        return str(path)
    return repr((path.resolve(), [(s.st_size, s.st_mtime_ns, s.st_ctime_ns) for s in states]))


def settings_key(section: Section, *without: str) -> str:
    """The settings that matter to a result, and the state of the files that they name."""
    return repr(
        [
            (key, stamp(value) if isinstance(value, Path) else value)
            for key, value in section
            if key not in without
        ]
    )
