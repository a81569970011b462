"""Zip and gzip files, opened without trusting the names or sizes inside them."""

import bz2
import errno
import gzip
import shutil
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

from planner.core.errors import InputError, UnknownFormatError, out_of_room
from planner.inputs import limits
from planner.language import msg, plural, together
from planner.system.side_files import RASTERS, side_names

# The files of an archive that hold data, the likeliest first; and those that may only describe it.
_DATA = (
    *(".shp", ".gpkg", ".geojson", ".kml", ".csv", ".tsv", ".xlsx", ".xls", ".ods", ".xlsm"),
    *(".fgb", ".parquet", ".geoparquet", ".topojson", ".gpx", ".pbf", ".osm"),
    *RASTERS,
)
_PERHAPS_DATA = (".json", ".txt", ".xyz", ".dat", ".html", ".htm", ".xml", ".kmz", ".gz", ".zip")
_UNPACKERS: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b\x08": gzip.open, b"BZh91AY&SY": bz2.open}


@dataclass(frozen=True)
class Member:
    """A file, perhaps within an archive. `fetch` gives a path, with its side files beside it."""

    name: str
    fetch: Callable[[], Path]


def first_bytes(path: Path) -> bytes:
    limits.check_file(path, limits.STREAMED_FILE_BYTES)
    with path.open("rb") as file:
        return file.read(1024)


@contextmanager
def opened(path: Path) -> Iterator[zipfile.ZipFile]:
    """The archive, if it unpacks within the limits. zipfile reads no more than a member states."""
    try:
        with zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
            size = sum(entry.file_size for entry in entries)
            if size > limits.UNPACKED_BYTES or len(entries) > limits.ARCHIVE_MEMBERS:
                raise InputError(
                    plural(
                        "{file} unpacks to {size:,.0f} MB in {n} file; the limit is {most:,.0f} MB "
                        "in {most_files}. Keep only the layer that is needed.",
                        "{file} unpacks to {size:,.0f} MB in {n} files; the limit is {most:,.0f} "
                        "MB in {most_files}. Keep only the layer that is needed.",
                        len(entries),
                        file=path.name,
                        size=size / limits.MEGABYTE,
                        most=limits.UNPACKED_BYTES / limits.MEGABYTE,
                        most_files=limits.ARCHIVE_MEMBERS,
                    )
                )
            if any(entry.flag_bits & 1 for entry in entries):
                raise InputError(msg("{file} has a password. Save it without one.", file=path.name))
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise InputError(
            msg(
                "{file} cannot be unpacked ({cause}). Download or save it again.",
                file=path.name,
                cause=error,
            )
        ) from None


def members(archive: zipfile.ZipFile, *suffixes: str) -> list[str]:
    """The files with these endings, without the shadow copies that macOS adds."""
    return [
        name
        for name in archive.namelist()
        if name.lower().endswith(suffixes) and not PurePosixPath(name).name.startswith(".")
    ]


def is_workbook(path: Path) -> bool:
    with opened(path) as archive:
        return any(n.startswith("xl/") or n == "content.xml" for n in archive.namelist())


@contextmanager
def members_of(path: Path, name: str, nested: bool = False) -> Iterator[list[Member]]:
    """The file itself or, if it is an archive, the data in it. Each is unpacked when fetched."""
    head = first_bytes(path)
    unpacker = next((how for mark, how in _UNPACKERS.items() if head.startswith(mark)), None)
    if not unpacker and (not head.startswith((b"PK\3\4", b"PK\5\6")) or is_workbook(path)):
        yield [Member(name, lambda: path)]
        return
    with TemporaryDirectory() as scratch, ExitStack() as stack:
        if unpacker:
            inner = Path(scratch, "layer" + _ending(PurePosixPath(name).stem))
            found = [Member(name, cache(partial(_decompressed, unpacker, path, name, inner)))]
        else:
            found = _zipped(stack.enter_context(opened(path)), name, Path(scratch))
        if len(found) == 1 and not nested:
            found = stack.enter_context(members_of(found[0].fetch(), found[0].name, nested=True))
        yield found


def _ending(name: str) -> str:
    """Names from an archive never reach the disk, but for an ending that we know."""
    return next((end for end in (*_DATA, *_PERHAPS_DATA) if name.lower().endswith(end)), "")


def _zipped(archive: zipfile.ZipFile, name: str, scratch: Path) -> list[Member]:
    spelling = {member.lower(): member for member in archive.namelist()}

    def fetch(member: str, folder: Path) -> Path:
        folder.mkdir(exist_ok=True)
        main = "layer" + _ending(member)
        sides = zip(side_names(member).values(), side_names(main).values(), strict=True)
        for inside, target in ((member, main), *sides):
            if inside.lower() in spelling:
                packed = archive.open(spelling[inside.lower()])
                with packed, (folder / target).open("wb") as copy:
                    shutil.copyfileobj(packed, copy)
        return folder / main

    if any(member.startswith("word/") for member in spelling):
        raise UnknownFormatError(msg("{file} is a Word document.", file=name))
    if members(archive, ".gdbtable") and not members(archive, *_DATA):
        raise InputError(
            msg("{file} is a file geodatabase. Export the layer as a GeoPackage.", file=name)
        )
    for endings in (_DATA, _PERHAPS_DATA):
        if found := [member for ending in endings for member in members(archive, ending)]:
            return [
                Member(member, cache(partial(fetch, member, scratch / str(number))))
                for number, member in enumerate(found)
            ]
    raise UnknownFormatError(msg("{file} holds no table, map layer or raster.", file=name))


def _decompressed(unpacker: Callable[..., Any], path: Path, name: str, target: Path) -> Path:
    try:
        with unpacker(path) as source, target.open("wb") as copy:
            while block := source.read(1 << 20):
                if copy.write(block) and copy.tell() > limits.UNPACKED_BYTES:
                    most = limits.UNPACKED_BYTES / limits.MEGABYTE
                    raise InputError(
                        msg(
                            "{file} unpacks to more than {most:,.0f} MB, which is the limit. Cut "
                            "it down to the region of the study.",
                            file=name,
                            most=most,
                        )
                    )
    except (OSError, EOFError, zlib.error) as error:
        if isinstance(error, OSError) and error.errno == errno.ENOSPC:
            raise InputError(
                together([msg("{file} cannot be unpacked.", file=name), out_of_room(error)])
            ) from None
        raise InputError(
            msg("{file} cannot be unpacked ({cause}). Download it again.", file=name, cause=error)
        ) from None
    if not target.stat().st_size:
        raise InputError(msg("{file} is empty. Save it again, with its rows.", file=name))
    return target
