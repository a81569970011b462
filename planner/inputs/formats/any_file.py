"""Any supported file as a table. Its kind is told from its content, not its name."""

import shutil
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory

from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.formats import archives, map_layers
from planner.inputs.formats.delimited import split_rows
from planner.inputs.formats.header_rows import tables_in
from planner.inputs.formats.kml import read_kml
from planner.inputs.formats.map_layers import read_geojson, read_geopackage
from planner.inputs.formats.workbooks import read_sheet
from planner.inputs.memo import Memo, stamp
from planner.inputs.table import Table, pick
from planner.inputs.text import decode, quoted
from planner.scenario.sources import TableOptions
from planner.wording import some

_ZIPPED = (".shp", ".gpkg", ".geojson", ".kml", ".csv", ".tsv", ".xlsx", ".xls", ".ods")
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"

_tables: Memo[Table] = Memo(6)


def first_bytes(path: Path) -> bytes:
    limits.check_file(path, limits.STREAMED_FILE_BYTES)
    with path.open("rb") as file:
        return file.read(512)


def is_raster(path: Path) -> bool:
    return first_bytes(path).startswith(_TIFF_MARKS)


def read_table(path: Path, options: TableOptions | None = None, prefer: str = "POINT") -> Table:
    """The file's records. Among several layers, one whose shapes are of type `prefer` wins."""
    how = options or TableOptions()
    key = (stamp(path), how.sheet, how.encoding, how.decimal, how.header_row, prefer)

    def read() -> Table:
        (table,) = _read(path, path.name, how, prefer)
        return _with_notes(table, how)

    return _tables.get(key, read)


def read_grid(path: Path, options: TableOptions) -> Iterator[Table]:
    """A matrix in parts, so that millions of rows are never held as text."""
    for part in _read(path, path.name, options, "", grid=True):
        yield _with_notes(part, options)


def _with_notes(table: Table, options: TableOptions) -> Table:
    table.decimal = options.decimal
    if options.sheet and not table.sheets:
        raise InputError(f"{table.file} has no sheets or layers: remove the sheet setting.")
    if len(table.sheets) > 1 and not options.sheet:
        others = some([quoted(sheet) for sheet in table.sheets if sheet != table.sheet], 3)
        table.notes.append(f"{quoted(table.sheet or '')} was read from {table.file}, not {others}.")
    if table.skipped:
        rows = some([f"row {row} ({what})" for row, what in sorted(table.skipped.items())])
        table.notes.append(f"Not counted as records in {table.file}: {rows}.")
    return table


def _read(
    path: Path, name: str, options: TableOptions, prefer: str, grid: bool = False
) -> Iterator[Table]:
    head = first_bytes(path)
    if head.startswith(_TIFF_MARKS) or b"OSMHeader" in head[:32]:
        raise InputError(
            f"{name} is a raster or a road extract, which cannot be used here. "
            "Choose a table or a map layer."
        )
    limits.check_file(path)
    if head.startswith(_OLD_EXCEL) or (head.startswith(b"PK\3\4") and _is_workbook(path)):
        rows, sheet, sheets = read_sheet(path, options.sheet, zipped=head.startswith(b"PK"))
        for table in tables_in(iter(rows), name, options.header_row, grid=grid):
            table.sheet, table.sheets = sheet, sheets
            yield table
    elif head.startswith((b"PK\3\4", b"PK\5\6")):
        yield from _read_zip(path, name, options, prefer, grid)
    elif head.startswith(b"SQLite format 3"):
        yield read_geopackage(path, name, options.sheet, prefer)
    elif head.startswith(b"\0\0\x27\x0a"):
        yield _read_loose_shapefile(path, options)
    else:
        text, notes = decode(path.read_bytes(), name, options.encoding)
        for table in _read_text(text, name, options, grid):
            table.notes += notes
            yield table


def _read_text(text: str, name: str, options: TableOptions, grid: bool) -> Iterator[Table]:
    start = "".join(text[:2000].split())
    if start.startswith(('{"', "[{", "{}")):
        yield read_geojson(text, name)
    elif start.lower().startswith(("<?xml", "<kml", "<!", "<html", "<ogr", "<vrt", "<table")):
        yield read_kml(text, name)
    else:
        rows, separator = split_rows(text, name)
        for table in tables_in(rows, name, options.header_row, grid=grid):
            table.separator = separator
            yield table


def _is_workbook(path: Path) -> bool:
    with archives.opened(path) as archive:
        return any(n.startswith("xl/") or n == "content.xml" for n in archive.namelist())


def _read_zip(
    path: Path, name: str, options: TableOptions, prefer: str, grid: bool
) -> Iterator[Table]:

    with archives.opened(path) as archive, TemporaryDirectory() as scratch:
        found = tuple(member for suffix in _ZIPPED for member in archives.members(archive, suffix))
        if not found:
            raise InputError(
                f"{name} holds no shapefile, table or map layer. Unpack it and choose the file."
            )
        several = len(found) > 1
        member = max(found, key=lambda member: _shape_type(archive, member) == prefer)
        if several and options.sheet:
            member = pick(options.sheet, found, name, "layer")
        suffix = PurePosixPath(member).suffix.lower()
        if suffix == ".shp":
            for part in archives.members(archive, *map_layers.SHAPEFILE_PARTS):
                if part[:-4].lower() == member[:-4].lower():
                    archives.unpack(archive, part, Path(scratch, "layer" + part[-4:].lower()))
            tables = iter([map_layers.read_shapefile(Path(scratch), name, options.encoding)])
        else:
            inner = archives.unpack(archive, member, Path(scratch, "unpacked" + suffix))
            if zipfile.is_zipfile(inner) and not _is_workbook(inner):
                raise InputError(f"{name} holds another zip file. Unpack it first.")
            inside = options.model_copy(update={"sheet": None}) if several else options
            tables = _read(inner, name, inside, prefer, grid)
        for table in tables:
            if several:
                table.sheet, table.sheets = member, found
            yield table


def _shape_type(archive: zipfile.ZipFile, member: str) -> str | None:
    if not member.lower().endswith(".shp"):
        return None
    with archive.open(member) as file:
        code = int.from_bytes(file.read(36)[32:], "little")
    return {1: "POINT", 3: "LINE", 5: "POLYGON"}.get(code % 10)


def _read_loose_shapefile(path: Path, options: TableOptions) -> Table:

    with TemporaryDirectory() as scratch:
        for suffix in map_layers.SHAPEFILE_PARTS:
            for part in (path.with_suffix(suffix), path.with_suffix(suffix.upper())):
                if part.is_file() and part.stat().st_size:
                    limits.check_file(part, limits.UNPACKED_BYTES)
                    shutil.copyfile(part, Path(scratch, "layer" + suffix))
        return map_layers.read_shapefile(Path(scratch), path.name, options.encoding)
