"""Data files kept by their content, so that a saved scenario's inputs never change under it."""

import hashlib
import io
import os
import re
import tempfile
import time
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import IO

from planner.core.errors import InputError, cannot_open
from planner.language import msg
from planner.scenario import Scenario
from planner.scenario.files import with_paths
from planner.system.side_files import side_files

_SECONDS_TO_BE_USED = 5


def safe_name(name: str) -> str:
    """A file name that is harmless on every system and keeps its ending."""
    name = re.sub(r"[^\w.\- ]", "_", re.split(r"[\\/]", name)[-1]).strip(". ")[-100:] or "file"
    reserved = re.match(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", name, re.IGNORECASE)
    return f"_{name}" if reserved else name


def digest(file: Path) -> str:
    """Of the file's content, and of its side files'."""
    try:
        parts = [(part, part.stat()) for part in (file, *side_files(file).values())]
        return "".join(_digest(part, stat.st_size, stat.st_mtime_ns) for part, stat in parts)
    except OSError as error:
        raise InputError(cannot_open(file, error)) from None


@lru_cache(maxsize=256)
def _digest(file: Path, _size: int, _changed: int) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


class Files:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def keep(self, name: str, content: bytes | IO[bytes]) -> Path:
        """Store a file. It appears whole or not at all, whenever the program is killed."""
        try:
            return self._keep(name, io.BytesIO(content) if isinstance(content, bytes) else content)
        except OSError as error:
            raise InputError(
                msg(
                    "{file} cannot be kept in {folder}: {cause}. Make room on that disk, and try "
                    "again.",
                    file=safe_name(name),
                    folder=self.folder,
                    cause=error.strerror or error,
                )
            ) from None

    def _keep(self, name: str, stream: IO[bytes]) -> Path:
        self.folder.mkdir(parents=True, exist_ok=True)
        summed = hashlib.sha256()
        with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
            partial = Path(scratch, "partial")
            with partial.open("wb") as out:
                while block := stream.read(1 << 20):
                    summed.update(block)
                    out.write(block)
                out.flush()
                os.fsync(out.fileno())
            target = self.folder / summed.hexdigest()[:24] / safe_name(name)
            if not target.exists():
                target.parent.mkdir(exist_ok=True)
                partial.replace(target)
        return target

    def discard_all_but(self, wanted: set[Path], however_new: set[Path]) -> None:
        """A file that has only just been stored may be on its way into a scenario."""
        for file in set(self.folder.glob("*/*")) - wanted:
            with suppress(OSError):
                if file in however_new or time.time() - file.stat().st_mtime > _SECONDS_TO_BE_USED:
                    self.discard([file])

    def discard(self, files: Iterable[Path]) -> None:
        for file in files:
            with suppress(OSError):
                file.unlink()
                file.parent.rmdir()

    def adopt(self, scenario: Scenario) -> Scenario:
        """The scenario with each of its files copied here."""
        return with_paths(scenario, self.copy)

    def copy(self, file: Path) -> Path:
        """A file that has side files is kept with them in one zip."""
        if file.is_relative_to(self.folder):
            return file
        digest(file)  # Raises InputError if the file cannot be read.
        if sides := side_files(file):
            with tempfile.TemporaryFile() as packed:
                with zipfile.ZipFile(
                    packed, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False
                ) as archive:
                    for part in (file, *sides.values()):
                        archive.write(part, part.name)
                packed.seek(0)
                return self.keep(f"{file.stem}.zip", packed)
        with file.open("rb") as stream:
            return self.keep(file.name, stream)
