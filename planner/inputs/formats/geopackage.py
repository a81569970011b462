"""GeoPackage layers, read with SQLite. GDAL would run a file's views, which can lead anywhere."""

import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from planner.core.errors import InputError
from planner.inputs import limits
from planner.inputs.formats.features import decode, from_wkb, table_of
from planner.inputs.table import Reader, Table
from planner.language import Message, msg
from planner.system.side_files import side_files

_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)
_WRITE_AHEAD = b"\2\2"


def geopackage_layers(path: Path, name: str, stack: ExitStack) -> dict[str, Reader]:
    """From a copy: SQLite writes to a file to take in its edits, and may not lock a share."""
    copy, sides = Path(stack.enter_context(TemporaryDirectory()), "layer.gpkg"), side_files(path)
    for ending, part in ({"": path} | sides).items():
        limits.check_file(part)
        shutil.copyfile(part, f"{copy}{ending}")
    # A closed file looks the same as one whose -wal was left behind, so this is no doubt.
    with copy.open("rb") as file:
        may_lack_edits = file.read(20)[18:] == _WRITE_AHEAD and not sides
    note = msg(
        "If {file} was still open in another program when it was copied, its latest edits are "
        "missing. Close it there first, or give its -wal file with it.",
        file=name,
    )
    notes = [note] * may_lack_edits
    with _explained(name):
        database = stack.enter_context(closing(sqlite3.connect(copy)))
        _query(database, "PRAGMA trusted_schema = OFF")
        layers = _listed(database)
    if not layers:
        raise InputError(
            msg("{file} has no layer of points, lines or areas. Export one to it.", file=name)
        )
    return {key: partial(_read, database, name, key, layers[key], notes) for key in layers}


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (sqlite3.Error, TypeError, IndexError, ValueError) as error:
        raise InputError(
            msg(
                "{file} is not a usable GeoPackage ({cause}). Export it again.",
                file=name,
                cause=error,
            )
        ) from None


def _query(database: sqlite3.Connection, statement: str, *values: object) -> list[Any]:
    """Windows cannot delete the copy while a cursor is open, and that error would hide ours."""
    with closing(database.cursor()) as cursor:
        return cursor.execute(statement, values).fetchall()


def _stored(database: sqlite3.Connection) -> set[str]:
    """Views and virtual tables run code of the file's choosing, so only stored tables are read."""
    found = _query(database, "SELECT name FROM sqlite_master WHERE type='table' AND rootpage")
    return {name for (name,) in found}


def _listed(database: sqlite3.Connection) -> dict[str, Any]:
    """Each layer's geometry column and coordinate system; None for a plain table."""
    query, stored, layers = partial(_query, database), _stored(database), {}
    if {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"} <= stored:
        listed = query(
            "SELECT table_name, column_name, organization, organization_coordsys_id, definition "
            "FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)"
        )
        layers = {row[0]: row[1:] for row in listed}
    if "gpkg_contents" in stored:
        plain = query("SELECT table_name FROM gpkg_contents WHERE data_type = 'attributes'")
        layers |= {table: None for (table,) in plain if table != "layer_styles"}
    return {table: about for table, about in layers.items() if table in stored}


def _read(
    database: sqlite3.Connection,
    name: str,
    layer: str,
    about: Any,
    notes: list[Message],
    most: int | None,
) -> list[Table]:
    source, shapes, crs = '"' + layer.replace('"', '""') + '"', None, None
    with _explained(name):
        size = _query(database, f"SELECT count(*) FROM {source}")[0][0]
        size = min(size, most or size)
        with closing(database.execute(f"SELECT * FROM {source} LIMIT ?", (size,))) as cursor:
            keys = [column[0] for column in cursor.description]
            limits.check_table(name, size, len(keys))
            columns = list(zip(*cursor, strict=True)) or [()] * len(keys)
        coded = _coded_values(database, layer)
        if about:
            geometry, authority, code, definition = about
            at = [key.lower() for key in keys].index(str(geometry).lower())
            del keys[at]
            blobs = [
                b[8 + _ENVELOPE_BYTES[b[3] >> 1 & 7] :] if b else None for b in columns.pop(at)
            ]
            shapes, crs = from_wkb(blobs), _system(str(authority), code, str(definition))
    table = table_of(name, keys, columns, shapes, size, crs)
    for heading in coded.keys() & table.columns.keys():
        decode(table, heading, coded[heading])
    table.lacks_crs, table.notes = bool(about) and crs is None, list(notes)
    return [table]


def _coded_values(database: sqlite3.Connection, layer: str) -> dict[str, dict[Any, Any]]:
    """What each column's codes mean, as ArcGIS exports its domains."""
    found: dict[str, dict[Any, Any]] = {}
    if {"gpkg_data_columns", "gpkg_data_column_constraints"} <= _stored(database):
        for heading, code, meaning in _query(
            database,
            "SELECT column_name, value, rule.description FROM gpkg_data_columns "
            "JOIN gpkg_data_column_constraints AS rule USING (constraint_name) "
            "WHERE table_name = ? AND constraint_type = 'enum'",
            layer,
        ):
            found.setdefault(heading, {})[code] = meaning
    return found


def _system(authority: str, code: int, definition: str) -> str | None:
    if authority.upper() == "EPSG":
        return f"EPSG:{code}"
    undefined = "[" not in definition or definition.startswith(("LOCAL_CS", "ENGCRS"))
    return None if undefined or "Undefined" in definition[:40] else definition
