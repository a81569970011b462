"""Map layers as tables with shapes.

GeoJSON, KML and GeoPackage can all point at other files or addresses. They are parsed here, and
GDAL sees only shapefiles, so no link is ever followed.
"""

import json
import re
import sqlite3
import warnings
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.numbers import cell_text
from planner.inputs.table import Table, distinct_headings, pick

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)


def layer(
    name: str, records: Sequence[dict[str, Any]], shapes: Sequence[Any] | None, crs: str | None
) -> Table:
    """A table from features' properties. A feature's row is its place in the file, from 1."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    limits.check_table(name, len(records), len(keys))
    columns = [[record.get(key) for record in records] for key in keys]
    return _table(name, keys, columns, shapes, len(records), crs)


def _table(
    name: str,
    keys: Sequence[str],
    columns: Sequence[Sequence[Any]],
    shapes: Sequence[Any] | None,
    size: int,
    crs: str | None,
) -> Table:
    cells = [[cell_text(value) for value in column] for column in columns]
    geometry = np.fromiter(shapes, dtype=object, count=size) if shapes is not None else None
    if geometry is not None and shapely.is_missing(geometry).all():
        geometry = None
    headed: dict[str, Sequence[str]] = dict(zip(distinct_headings(keys), cells, strict=True))
    return Table(name, headed, range(1, size + 1), shapes=geometry, crs=crs)


def read_geojson(text: str, name: str) -> Table:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid GeoJSON: {error}. Export it again.") from None
    features = document if isinstance(document, list) else document.get("features", [document])
    if not isinstance(features, list) or not all(isinstance(f, dict) for f in features):
        raise InputError(f"{name} holds no GeoJSON features. Export it as GeoJSON.")
    if isinstance(document, dict) and document.get("type") in (None, "Topology"):
        raise InputError(f"{name} is JSON, but not GeoJSON. Export it as GeoJSON.")
    limits.check_table(name, len(features))
    records, shapes = [], []
    for feature in features:
        properties = feature.get("properties", {} if "type" in feature else feature)
        record = dict(properties) if isinstance(properties, dict) else {}
        if "id" in feature:
            record.setdefault("id", feature["id"])
        records.append(record)
        shapes.append(_geojson_shape(feature.get("geometry", feature)))
    stated = json.dumps(document.get("crs")) if isinstance(document, dict) else ""
    code = re.search(r"EPSG\W+(?:[\d.]+:)?(\d{4,6})", stated, flags=re.IGNORECASE)
    return layer(name, records, shapes, f"EPSG:{code[1]}" if code else None)


def _geojson_shape(geometry: Any) -> Any:
    try:
        if geometry["type"] == "Point":
            return shapely.Point(*map(float, geometry["coordinates"][:2]))
        return shape(geometry)
    except (ShapelyError, LookupError, TypeError, ValueError, AttributeError, OverflowError):
        return None


def read_geopackage(path: Path, name: str, wanted: str | None, prefer: str) -> Table:
    """`prefer` is the start of the geometry type to look for among several layers."""
    try:
        address = f"{path.resolve().as_uri()}?mode=ro&immutable=1"
        with closing(sqlite3.connect(address, uri=True)) as database:
            return _geopackage_layer(database, name, wanted, prefer)
    except (sqlite3.Error, TypeError, IndexError, ValueError) as error:
        raise InputError(f"{name} is not a usable GeoPackage ({error}). Export it again.") from None


def _geopackage_layer(
    database: sqlite3.Connection, name: str, wanted: str | None, prefer: str
) -> Table:
    query = database.execute
    query("PRAGMA trusted_schema = OFF")
    # Views and virtual tables run code of the file's choosing, so only stored tables are read.
    stored = {n for (n,) in query("SELECT name FROM sqlite_master WHERE type='table' AND rootpage")}
    layers = {}
    if {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"} <= stored:
        listed = query(
            "SELECT table_name, column_name, geometry_type_name, organization, "
            "organization_coordsys_id, definition "
            "FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)"
        )
        layers = {row[0]: row[1:] for row in listed if row[0] in stored}
    if not layers:
        raise InputError(f"{name} has no layer of points, lines or areas. Export one to it.")
    likeliest = max(layers, key=lambda key: prefer in str(layers[key][1]).upper())
    chosen = pick(wanted, tuple(layers), name, "layer") if wanted else likeliest
    geometry_column, _, authority, code, definition = layers[chosen]
    source = '"' + chosen.replace('"', '""') + '"'
    size = query(f"SELECT count(*) FROM {source}").fetchone()[0]
    cursor = query(f"SELECT * FROM {source}")
    keys = [column[0] for column in cursor.description]
    limits.check_table(name, size, len(keys))
    columns = list(zip(*cursor, strict=True)) or [()] * len(keys)
    at = [key.lower() for key in keys].index(str(geometry_column).lower())
    del keys[at]
    blobs = [b[8 + _ENVELOPE_BYTES[b[3] >> 1 & 7] :] if b else None for b in columns.pop(at)]
    crs = f"EPSG:{code}" if str(authority).upper() == "EPSG" else str(definition or "")
    table = _table(name, keys, columns, _from_wkb(blobs), size, crs)
    if "[" not in crs and ":" not in crs:
        table.crs = None
    table.sheet, table.sheets = chosen, tuple(layers)
    return table


def _from_wkb(blobs: Any) -> Any:
    try:
        return shapely.from_wkb(np.array(blobs, dtype=object), on_invalid="fix")
    except (NotImplementedError, ShapelyError):
        raise ValueError("it holds curved shapes; convert them to straight lines") from None


def read_shapefile(folder: Path, name: str, encoding: str | None) -> Table:
    """The shapefile whose parts were copied into an empty folder as layer.shp, layer.dbf, ..."""
    import pyogrio
    from pyogrio.errors import CRSError, DataLayerError, DataSourceError

    path = folder / "layer.shp"
    if missing := [part for part in (".shx", ".dbf") if not path.with_suffix(part).exists()]:
        raise InputError(
            f"{name} lacks the shapefile's {' and '.join(missing)}. Put the .shp, .shx, .dbf and "
            ".prj files into one zip file."
        )
    try:
        with path.open("rb") as file:
            if file.read(4) != b"\0\0\x27\x0a":
                raise ValueError("its .shp file is something else")
        limits.check_table(name, (path.with_suffix(".shx").stat().st_size - 100) // 8)
        with warnings.catch_warnings(action="ignore"):
            stated = encoding or _unstated_encoding(path)
            about, _, blobs, fields = pyogrio.raw.read(path, encoding=stated, force_2d=True)
        columns = [field.tolist() for field in fields]
        return _table(name, about["fields"], columns, _from_wkb(blobs), len(blobs), about["crs"])
    except InputError:
        raise
    # pyogrio fails with UnboundLocalError on a .prj file that is not text.
    except (DataSourceError, DataLayerError, CRSError, ValueError, UnboundLocalError) as error:
        cause = str(error).replace(str(folder), "")
        raise InputError(f"{name} is not a usable shapefile ({cause}). Export it again.") from None


def _unstated_encoding(path: Path) -> str | None:
    """UTF-8 if no .cpg file says otherwise and the records are valid as such."""
    if path.with_suffix(".cpg").exists():
        return None
    raw = path.with_suffix(".dbf").read_bytes()
    records = raw[int.from_bytes(raw[8:10], "little") :]
    return "UTF-8" if "\ufffd" not in records.decode("utf-8", errors="replace") else None
