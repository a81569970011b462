"""A set of files written into a folder all together, or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path

_SCRATCH = ".queuemap-unfinished-"


def write_together(
    files: Iterable[tuple[str, bytes]], folder: Path, outdated: Iterable[str] = ()
) -> list[Path]:
    """The folder changes only once every file is whole on its disk. The `outdated` go then too."""
    folder.mkdir(parents=True, exist_ok=True)
    for left_by_a_kill in folder.glob(f"{_SCRATCH}*"):
        shutil.rmtree(left_by_a_kill, ignore_errors=True)
    with tempfile.TemporaryDirectory(prefix=_SCRATCH, dir=folder) as scratch:
        new, old, names = Path(scratch, "new"), Path(scratch, "old"), []
        new.mkdir()
        old.mkdir()
        for name, content in files:
            with (new / name).open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            names.append(name)
        replaced = [
            name for name in dict.fromkeys([*names, *outdated]) if (folder / name).is_file()
        ]
        moves = [(folder / name, old / name) for name in replaced]
        _move_all([*moves, *((new / name, folder / name) for name in names)])
    return [folder / name for name in names]


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Windows refuses to move a file that is open, and Ctrl+C can come at any time."""
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            source.rename(target)
    except BaseException:
        for source, target in reversed(begun):
            if target.exists() and not source.exists():
                target.rename(source)
        raise
