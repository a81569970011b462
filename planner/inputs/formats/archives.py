"""Zip files, opened without trusting the names or sizes inside them."""

import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from planner.errors import InputError
from planner.inputs import limits


@contextmanager
def opened(path: Path) -> Iterator[zipfile.ZipFile]:
    """The archive, if it unpacks within the limits. zipfile reads no more than a member states."""
    try:
        with zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
            size = sum(entry.file_size for entry in entries)
            if size > limits.UNPACKED_BYTES or len(entries) > limits.ARCHIVE_MEMBERS:
                raise InputError(
                    f"{path.name} unpacks to {size / limits.MEGABYTE:,.0f} MB in {len(entries):,} "
                    f"files; the limit is {limits.UNPACKED_BYTES / limits.MEGABYTE:,.0f} MB in "
                    f"{limits.ARCHIVE_MEMBERS:,}. Keep only the layer that is needed."
                )
            if any(entry.flag_bits & 1 for entry in entries):
                raise InputError(f"{path.name} has a password. Save it without one.")
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise InputError(
            f"{path.name} cannot be unpacked ({error}). Download or save it again."
        ) from None


def members(archive: zipfile.ZipFile, *suffixes: str) -> list[str]:
    """The files with these endings, without the shadow copies that macOS adds."""
    return [
        name
        for name in archive.namelist()
        if name.lower().endswith(suffixes) and not PurePosixPath(name).name.startswith(".")
    ]


def unpack(archive: zipfile.ZipFile, member: str, target: Path) -> Path:
    """Write a member's bytes to a path of the caller's choice, never to its own."""
    with archive.open(member) as source, target.open("wb") as copy:
        shutil.copyfileobj(source, copy)
    return target
