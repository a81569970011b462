"""A population raster as demand points: one for each populated cell of a coarser grid."""

import math
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from planner.arrays import Floats, Shapes
from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.crs import PLANAR, WGS84, crs_name, in_degrees, reprojected, reprojected_shapes
from planner.inputs.globe import KM_PER_DEGREE, wrapped
from planner.inputs.numbers import Exact
from planner.inputs.table import Table
from planner.wording import number

DEFAULT_CELL_KM = 1.0
_STRIP_PIXELS = 4_000_000
_COLUMNS = 2**31


def read_raster(
    path: Path, cell_km: float | None, crs: str | int | None, boundary: Shapes | None
) -> Table:
    """Each cell's people, placed at their centre of gravity. Pixels are never divided."""
    import rasterio
    from rasterio.errors import RasterioError

    # Only the GeoTIFF driver may open it, and no file beside it is looked at.
    alone = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"}
    try:
        with (
            rasterio.Env(**alone),
            warnings.catch_warnings(action="ignore"),
            rasterio.open(path.resolve(), driver="GTiff") as raster,
        ):
            return _cells(raster, path.name, cell_km or DEFAULT_CELL_KM, crs, boundary)
    except RasterioError as error:
        raise InputError(
            f"{path.name} cannot be read as a GeoTIFF ({error}). Download it again."
        ) from None


def _cells(
    raster: Any, name: str, cell_km: float, crs: str | int | None, boundary: Shapes | None
) -> Table:
    if raster.transform.is_identity or not (min(raster.res) > 1e-12 and (crs or raster.crs)):
        raise InputError(f"{name} does not say where on Earth it is. Use a GeoTIFF, or set crs.")
    if raster.count != 1:
        raise InputError(
            f"{name} has {raster.count} bands. Export the one with the number of people per pixel."
        )
    system = crs_name(crs or raster.crs.to_wkt())
    width_km, height_km = _pixel_km(raster, system)
    across, down = max(cell_km / width_km, 1), max(cell_km / height_km, 1)
    keys, sums = [], []
    negative, on_edge = 0, 0.0
    for row, column, people, just_outside in _pixels(raster, name, system, boundary):
        on_edge += just_outside
        negative += int((people < 0).sum())
        row, column, people = row[people > 0] + 0.5, column[people > 0] + 0.5, people[people > 0]
        cell = (row / down).astype(np.int64) * _COLUMNS + (column / across).astype(np.int64)
        found, added = _add_up(cell, np.array([people, people * column, people * row]))
        keys.append(found)
        sums.append(added)
        if sum(map(len, keys)) > limits.ROWS:
            merged = _add_up(np.concatenate(keys), np.hstack(sums))
            keys, sums = [merged[0]], [merged[1]]
        if len(keys[0]) > limits.ROWS:
            raise InputError(
                f"{name} gives more than {limits.ROWS:,} cells of {cell_km:g} km, which is the "
                "limit. Choose larger cells, or a boundary."
            )
    if not sum(map(len, keys)):
        where = (
            " inside the boundary. Check that both cover the same place"
            if boundary is not None
            else ""
        )
        raise InputError(f"{name} holds no people{where}.")
    cells, (people, columns, rows) = _add_up(np.concatenate(keys), np.hstack(sums))
    grid = raster.transform
    x = grid.a * columns / people + grid.b * rows / people + grid.c
    y = grid.d * columns / people + grid.e * rows / people + grid.f
    x, y = reprojected(x, y, system)
    planar = system == PLANAR
    figures = {"x": x, "y": y} if planar else {"lon": wrapped(x).round(7), "lat": y.round(7)}
    labels: dict[str, Sequence[str]] = {
        "id": [f"r{cell // _COLUMNS}c{cell % _COLUMNS}" for cell in cells.tolist()]
    }
    if not planar:
        labels["name"] = list(map(_position, figures["lon"].tolist(), y.tolist()))
    figures["population"] = people
    table = Table(
        name,
        labels | {role: list(map(Exact, values.tolist())) for role, values in figures.items()},
        range(1, len(cells) + 1),
        crs=PLANAR if planar else WGS84,
    )
    table.notes.append(
        f"{name} was read as people per pixel: {number(people.sum())} people"
        f"{' inside the boundary' if boundary is not None else ''}, in {len(cells):,} cells of "
        f"{number(max(cell_km, width_km, height_km))} km."
    )
    if on_edge >= 0.5:
        table.notes.append(
            f"Not counted: {number(on_edge)} people in pixels that the boundary crosses but "
            "whose centres lie outside it."
        )
    if negative:
        table.notes.append(f"{negative:,} negative pixels of {name} were taken to mean no data.")
    return table


def _position(lon: float, lat: float) -> str:
    return f"{abs(lat):.3f}°{'S' if lat < 0 else 'N'} {abs(lon):.3f}°{'W' if lon < 0 else 'E'}"


def _add_up(keys: Any, values: Floats) -> tuple[Any, Floats]:
    distinct, which = np.unique(keys, return_inverse=True)
    return distinct, np.array([np.bincount(which, row, len(distinct)) for row in values])


def _pixel_km(raster: Any, system: str) -> tuple[float, float]:
    width, height = raster.res
    if system == PLANAR:
        return width, height
    _, middle_y = raster.xy(raster.height // 2, raster.width // 2)
    if in_degrees(system):
        shrink = max(math.cos(math.radians(middle_y)), 0.05)
        return width * KM_PER_DEGREE * shrink, height * KM_PER_DEGREE

    km = CRS.from_user_input(system).axis_info[0].unit_conversion_factor / 1000
    return width * km, height * km


def _pixels(
    raster: Any, name: str, system: str, boundary: Shapes | None
) -> Iterator[tuple[Any, Any, Floats, float]]:
    """Row, column and value of the pixels that hold something, a strip at a time.

    With them come the people whom the boundary only just leaves out.
    """
    from rasterio.features import geometry_mask
    from rasterio.windows import Window

    top, bottom, left, right, shapes = 0, raster.height, 0, raster.width, None
    if boundary is not None:
        shapes = boundary[~shapely.is_missing(boundary)]
        shapes = shapes if system == PLANAR else reprojected_shapes(shapes, WGS84, system)
        if in_degrees(system) and raster.bounds.right > 180.5:
            shapes = np.concatenate(
                [shapes, shapely.transform(shapes, lambda xy: xy + np.array([360, 0]))]
            )
        west, south, east, north = np.nan_to_num(shapely.total_bounds(shapes), posinf=0, neginf=0)
        corners = [raster.index(x, y) for x in (west, east) for y in (south, north)]
        rows, columns = ([int(at) for at in axis] for axis in zip(*corners, strict=True))
        top, bottom = max(min(rows), 0), min(max(rows) + 1, bottom)
        left, right = max(min(columns), 0), min(max(columns) + 1, right)
    if top >= bottom or left >= right:
        return
    block_height, block_width = raster.block_shapes[0]
    if (
        int(bottom - top) * int(right - left) > limits.RASTER_PIXELS
        or block_height * max(block_width, right - left) > limits.RASTER_BLOCK_PIXELS
    ):
        raise InputError(
            f"{name} is too large: the limit is {limits.RASTER_PIXELS:,} pixels, stored in rows of "
            f"blocks of at most {limits.RASTER_BLOCK_PIXELS:,}. Give a boundary, or use a "
            "coarser raster."
        )
    step = max(_STRIP_PIXELS // (right - left) // block_height, 1) * block_height
    for first in range(top, bottom, step):
        window = Window(left, first, right - left, min(step, bottom - first))
        values = raster.read(1, window=window, masked=True).filled(0)
        holds = np.isfinite(values) & (values != 0)
        edge = 0.0
        if shapes is not None:
            grid = raster.window_transform(window)
            inside = geometry_mask(shapes, holds.shape, grid, invert=True)
            touched = geometry_mask(shapes, holds.shape, grid, all_touched=True, invert=True)
            edge = float(values[holds & touched & ~inside & (values > 0)].sum(dtype=np.float64))
            holds &= inside
        row, column = np.nonzero(holds)
        people = values[holds].astype(np.float64) * raster.scales[0] + raster.offsets[0]
        yield row + first, column + left, people, edge * raster.scales[0]
