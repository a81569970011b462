"""Layers for a GIS. They carry the input's ids, so that they join back to it."""

import io
import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.affinity import translate

from planner.core.plan import Column
from planner.inputs.crs import PLANAR
from planner.inputs.formats.raster_file import gdal_on_its_own
from planner.scenario.units import KM_PER_UNIT
from planner.views.actions import full_actions
from planner.views.bundle import Bundle
from planner.views.exports.sheets import allocation
from planner.views.map.surface import surface_of

_NO_WAY = -9999

# Each layer's kind of geometry.
LAYERS = {
    "centres": "Point",
    "demand": "Point",
    "allocation": "MultiLineString",
    "catchments": "MultiPolygon",
    "actions": "Point",
}


def layers(bundle: Bundle) -> list[str]:
    """Those that this bundle has the content for."""
    changes = bundle.plan.changes
    return [name for name in LAYERS if name != "actions" or (changes and changes.actions)]


def geopackage(bundle: Bundle) -> bytes:
    from pyogrio.errors import DataLayerError, DataSourceError

    # GDAL adds a second layer only to a file on a disk.
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "plan.gpkg"
        try:
            for name in layers(bundle):
                _write(path, "GPKG", name, bundle)
        except (DataLayerError, DataSourceError) as error:
            raise OSError(None, "the map layers were cut short", str(path)) from error
        return path.read_bytes()


def geojson(name: str, bundle: Bundle) -> bytes:
    _write(file := io.BytesIO(), "GeoJSON", name, bundle)
    return file.getvalue()


def geotiff(bundle: Bundle) -> bytes:
    """The minutes to the nearest open centre, on the terrain's own cells."""
    from rasterio.io import MemoryFile

    surface = surface_of(bundle.case, np.inf)
    grid = surface.grid
    with gdal_on_its_own(), MemoryFile() as file:
        with file.open(
            driver="GTiff", height=grid.height, width=grid.width, count=1, dtype="float32",
            crs=None if grid.system == PLANAR else grid.system, transform=grid.transform,
            nodata=_NO_WAY, compress="deflate", predictor=3, tiled=True,
        ) as raster:  # fmt: skip
            raster.write(np.nan_to_num(surface.minutes, nan=_NO_WAY, posinf=_NO_WAY), 1)
            raster.units, raster.descriptions = ("minutes",), ("Travel time to the nearest centre",)
        return bytes(file.read())


def _write(file: Path | io.BytesIO, driver: str, name: str, bundle: Bundle) -> None:
    import geopandas

    table, shapes = _layer(name, bundle)
    layer, options = geopandas.GeoDataFrame(table, geometry=list(shapes), crs=_crs(bundle)), {}
    if driver == "GeoJSON":
        options = {"RFC7946": "YES"}
        # Many of its readers cannot take a trip that has no line.
        layer = layer[layer.geometry.notna()] if name == "allocation" else layer
    layer.to_file(
        file, driver, layer=name, index=False, geometry_type=LAYERS[name], layer_options=options,
        promote_to_multi=LAYERS[name].startswith("Multi"),
    )  # fmt: skip


def _crs(bundle: Bundle) -> str:
    """Planar data gets a local grid that is tied to no place on Earth."""
    if bundle.problem.region.geographic:
        return "EPSG:4326"
    unit = bundle.scene.length_unit
    length = f'UNIT["{unit}",{1000 * KM_PER_UNIT.get(unit, 0.001):.10g}]'
    return f'LOCAL_CS["Planar x and y",{length},AXIS["x",EAST],AXIS["y",NORTH]]'


def _layer(name: str, bundle: Bundle) -> tuple[pd.DataFrame, Any]:
    details, frame = bundle.case.details, bundle.scene.scale.frame
    points, sites, rows = (
        bundle.problem.points,
        bundle.problem.sites,
        details.centres.index.to_numpy(),
    )
    if name == "centres":
        return _fields(details.centres, details.columns), shapely.points(
            sites.x[rows], sites.y[rows]
        )
    if name == "actions":
        table, columns = full_actions(bundle.problem, bundle.plan)
        return _fields(table, columns), shapely.points(sites.x[table.index], sites.y[table.index])
    if name == "demand":
        return _fields(details.points, details.columns), shapely.points(points.x, points.y)
    if name == "allocation":
        table, columns = allocation(bundle)
        table = table[table.index.get_level_values(1) >= 0]
        ends = [
            frame.places(p)[table.index.get_level_values(k)] for k, p in enumerate((points, sites))
        ]
        # A place that is its own centre has no line. GeoJSON is written to seven decimals.
        apart = np.abs(ends[0] - ends[1]).max(axis=1, initial=0) > 1e-7 * frame.geographic
        lines = np.stack(ends[::-1] if bundle.scene.team_travels else ends, 1)
        shapes: Any = np.where(apart, shapely.linestrings(lines), None)
    else:
        table, columns = details.centres, details.columns
        shapes = bundle.catchments.copy()
    return _fields(table, columns), _cut_at_antimeridian(shapes) if frame.geographic else shapes


def _cut_at_antimeridian(shapes: Any) -> Any:
    for k, (west, _, east, _) in enumerate(shapely.bounds(shapes).reshape(-1, 4)):
        if not (west < -180 or east > 180):
            continue
        shape, world = shapes[k], shapely.box(-180, -90, 180, 90)
        turns = [translate(shape, turn) for turn in (-360, 0, 360)]
        cut = [turn & world for turn in turns]
        parts = [
            p for p in shapely.get_parts(cut) if p.geom_type in shape.geom_type and not p.is_empty
        ]
        shapes[k] = (shapely.multipolygons if shape.area else shapely.multilinestrings)(parts)
    return shapes


def _fields(table: pd.DataFrame, columns: dict[str, Column]) -> pd.DataFrame:
    """Names that any GIS takes, with their units: `mean_travel_km`."""

    def name(key: str) -> str:
        header = columns[key].export_name.lower().replace("%", "percent")
        return "centre_id" if key == "site" else re.sub(r"[^a-z0-9]+", "_", header).strip("_")

    return table.replace([np.inf, -np.inf], np.nan).rename(columns=name).reset_index(drop=True)
