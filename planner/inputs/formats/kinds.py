"""A file's sheets or layers. Its kind is told from its content, not its name."""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Literal

from planner.core.errors import InputError, UnknownFormatError
from planner.inputs import limits
from planner.inputs.formats import archives, gdal_layers
from planner.inputs.formats.delimited import split_rows
from planner.inputs.formats.geopackage import geopackage_layers
from planner.inputs.formats.header_rows import tables_in
from planner.inputs.formats.json_layers import json_layers
from planner.inputs.formats.markup import markup_layers
from planner.inputs.formats.parquet import read_parquet
from planner.inputs.formats.workbooks import Rows, sheets_of
from planner.inputs.table import Reader, Table
from planner.inputs.text import decode
from planner.language import Message, msg
from planner.scenario.sources import TableOptions

Kind = Literal["table", "raster", "osm"]

_RASTERS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+", b"EHFA_HEADER_TAG")
_SHAPEFILE = b"\0\0\x27\x0a"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_ARCHIVES = (b"Rar!", b"7z\xbc\xaf", b"\xfd7zXZ", b"\x1f\x8b", b"BZh9")


def is_ascii_grid(head: bytes) -> bool:
    return bool(re.match(rb"(?i)n(cols|rows)[ \t]+\d+\s+n(rows|cols)", head))


def is_srtm_tile(path: Path) -> bool:
    """By its name, since it has no header."""
    return path.suffix.lower() == ".hgt"


def kind_of(path: Path) -> Kind:
    head = archives.first_bytes(path)
    if head.startswith(_RASTERS) or is_ascii_grid(head) or is_srtm_tile(path):
        return "raster"
    return "osm" if b"OSMHeader" in head[:32] or b"<osm " in head or b"<osm>" in head else "table"


def check_size(path: Path) -> None:
    """By the limit for its kind. An archive's is that of what it unpacks to."""
    if kind_of(path) == "table":
        has_more_room = archives.first_bytes(path).startswith(
            (_SHAPEFILE, b"PK", b"\x1f\x8b", b"BZh")
        )
        limits.check_file(path, limits.UNPACKED_BYTES if has_more_room else limits.FILE_BYTES)


def layers_in(
    path: Path, name: str, options: TableOptions, grid: bool, stack: ExitStack
) -> dict[str, Reader]:
    """By their names, which is "" where the format has none. `stack` holds what they need open."""

    def as_sheet(rows: Callable[[int | None], Rows]) -> Reader:
        return lambda most: tables_in(iter(rows(most)), name, options.header_row, grid=grid)

    head = archives.first_bytes(path)
    if head.startswith(_SHAPEFILE):
        return {"": partial(gdal_layers.read_shapefile, path, name, options.encoding)}
    limits.check_file(path)
    zipped = head.startswith(b"PK\3\4")
    if head.startswith(_OLD_EXCEL) or (zipped and archives.is_workbook(path)):
        return {sheet: as_sheet(rows) for sheet, rows in sheets_of(path, name, zipped).items()}
    if head.startswith(b"SQLite format 3"):
        return geopackage_layers(path, name, stack)
    # With a zero this early, GDAL's other drivers see no text of theirs in the file.
    if head.startswith(b"fgb\3fgb") and 0 in head[:12]:
        return {"": partial(gdal_layers.read_flatgeobuf, path, name)}
    if head.startswith(b"PAR1") and 0 in head:
        return {"": partial(read_parquet, path, name, grid)}
    _refuse_others(head, name, zipped)
    text, notes = decode(path.read_bytes(), name, options.encoding)
    start = "".join(text[:2000].lstrip("\x1e").split())
    if start.startswith(('{"', "[{", "[[", "{}")):
        layers = json_layers(text, name)
    elif start[:1] == "<" and (start[1:2].isalpha() or start[1:2] in "?!") and "</" in text:
        layers = markup_layers(text, name, lambda rows: as_sheet(lambda most: rows[:most]))
    else:
        layers = {"": partial(_delimited, text, name, options, grid)}
    return {key: partial(_noted, read, notes) for key, read in layers.items()}


def _refuse_others(head: bytes, name: str, zipped: bool) -> None:
    if zipped or head.startswith(_ARCHIVES) or head[257:262] == b"ustar":
        raise InputError(
            msg("{file} is or holds an archive that must be unpacked first. Unpack it.", file=name)
        )
    if head[:1] == b"\3" and head[2:3] <= b"\x0c" and 0 in head[:32]:
        raise InputError(
            msg("{file} is the .dbf part of a shapefile. Give its .shp with the others.", file=name)
        )
    others = {
        (b"%PDF",): msg("{file} is a PDF document.", file=name),
        (b"\x89PNG", b"\xff\xd8\xff", b"GIF8"): msg("{file} is a picture.", file=name),
        (b"\x89HDF", b"CDF\1", b"CDF\2"): msg("{file} is a NetCDF or HDF file.", file=name),
        (b"<stata_dta", b"$FL2", b"RDX", b"X\n\0\0"): msg(
            "{file} is a statistics program's own file.", file=name
        ),
    }
    for marks, what in others.items():
        if head.startswith(marks):
            raise UnknownFormatError(what)


def _delimited(
    text: str, name: str, options: TableOptions, grid: bool, most: int | None
) -> Iterator[Table]:
    rows, separator = split_rows(text, name)
    for table in tables_in(islice(rows, most), name, options.header_row, grid=grid):
        table.separator = separator
        yield table


def _noted(read: Reader, notes: list[Message], most: int | None) -> Iterator[Table]:
    for table in read(most):
        table.notes += notes
        yield table
