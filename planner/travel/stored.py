"""Arrays kept on disk between runs. Losing them costs only time."""

import hashlib
import json
import os
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

import numpy as np

from planner.language import (
    Message,
)
from planner.language.stored import restored, stored
from planner.system.folders import user_folder

# Raise this whenever the same inputs would give different arrays.
_VERSION = 5
_MOST_BYTES = 2_000_000_000


def _path(key: object) -> Path:
    digest = hashlib.sha256(repr((_VERSION, key)).encode()).hexdigest()[:32]
    return user_folder() / "road-cache" / f"{digest}.npz"


def as_text(notes: Sequence[Message]) -> str:
    """For an array, which can hold no messages."""
    return json.dumps([(stored(note), note) for note in notes])


def notes_in(text: object) -> tuple[Message, ...]:
    return tuple(restored(parts, english) for parts, english in json.loads(str(text)))


def load(key: object) -> dict[str, Any] | None:
    try:
        with _path(key).open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            found = dict(arrays)
        os.utime(_path(key))
    except (OSError, ValueError, EOFError, zipfile.BadZipFile):
        return None
    return found


def save(key: object, arrays: dict[str, Any]) -> None:
    """Write whole or not at all, and drop what was used longest ago."""
    with suppress(OSError):
        path = _path(key)
        path.parent.mkdir(exist_ok=True)
        with NamedTemporaryFile(dir=path.parent, suffix=".part", delete=False) as file:
            np.savez(file, **arrays)
        Path(file.name).replace(path)
        total = 0
        for kept in sorted(path.parent.iterdir(), key=lambda entry: -entry.stat().st_mtime):
            total += kept.stat().st_size
            if total > _MOST_BYTES and kept != path:
                kept.unlink()
