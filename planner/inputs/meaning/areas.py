"""Boundary files: outlines to draw, an edge to clip to, and areas to join a table to."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from planner.arrays import Floats, Ints, Shapes
from planner.errors import InputError
from planner.inputs.crs import PLANAR, crs_name, reprojected_shapes
from planner.inputs.formats.any_file import read_table
from planner.inputs.globe import wrapped
from planner.inputs.meaning.columns import guess_columns
from planner.inputs.table import Table, pick

_OUTLINE_VERTICES = 20_000


@dataclass(frozen=True, eq=False)
class Areas:
    """Shapes in the region's coordinates, with the table that they came from."""

    table: Table
    shapes: Shapes
    names: tuple[str, ...]

    def containing(self, x: Floats, y: Floats) -> Ints:
        """For each place, the first area that it lies in, or -1."""
        found = np.full(len(x), -1)
        known = np.flatnonzero(np.isfinite(x + y))
        tree = shapely.STRtree(shapely.points(x[known], y[known]))
        area, place = tree.query(self.shapes, predicate="intersects")
        found[known[place[::-1]]] = area[::-1]
        return found

    def nearest(self, x: Floats, y: Floats) -> Ints:
        return np.asarray(shapely.STRtree(self.shapes).nearest(shapely.points(x, y)))


def layer_shapes(table: Table, planar: bool, what: str) -> Shapes:
    """A map layer's shapes in WGS84, or as they are if the region is planar."""
    if table.shapes is None:
        raise InputError(
            f"{table.file} holds no {what}. Choose a GeoJSON, GeoPackage, KML or zipped shapefile."
        )
    system = PLANAR if planar else crs_name(table.crs)
    shapes = reprojected_shapes(table.shapes, system)
    west, south, east, north = shapely.total_bounds(shapes)
    if not planar and not (max(-south, north) <= 90.001 and max(-west, east) <= 360):
        raise InputError(
            f"{table.file} is not in longitude and latitude, and does not say what it is in. "
            "Export it with its coordinate system (a shapefile's .prj file)."
        )
    return shapes


def read_areas(path: Path, planar: bool, chosen: Sequence[str] = (), lines: bool = False) -> Areas:
    """The file's areas, or those with the `chosen` names. `lines` lets lines count too."""
    table = read_table(path, prefer="POLYGON")
    shapes = layer_shapes(table, planar, "boundaries")
    columns = guess_columns(table, ("name", "district", "id"), {}, in_degrees=True)
    label = next((columns[role] for role in ("name", "district", "id") if role in columns), None)
    cells = table.columns[label] if label else [""] * len(table)
    names = [cell or f"Area {row}" for cell, row in zip(cells, table.rows, strict=True)]
    usable = shapely.get_dimensions(shapes) >= (1 if lines else 2)
    if not usable.any():
        raise InputError(f"{table.file} holds no areas. Choose a file of polygons.")
    if chosen:
        wanted = {pick(name, tuple(dict.fromkeys(names)), table.file, "area") for name in chosen}
        usable &= np.array([name in wanted for name in names])
    shapes = shapes.copy()
    shapes[~usable] = None
    return Areas(table, shapely.make_valid(shapes), tuple(names))


def outlines_of(shapes: Shapes) -> tuple[dict[str, Any], ...]:
    """GeoJSON geometries, thinned until they are light enough to draw at every rerun."""
    shapes = shapely.get_parts(shapes[~shapely.is_missing(shapes)])
    shapes = thinned = shapes[shapely.get_dimensions(shapes) > 0]
    if not len(shapes):
        return ()
    west, south, east, north = shapely.total_bounds(shapes)
    size = max(east - west, north - south, 1e-9)
    for tolerance in size / 20_000 * 2.0 ** np.arange(7):
        if shapely.get_num_coordinates(thinned).sum() <= _OUTLINE_VERTICES:
            break
        thinned = shapely.simplify(shapes, tolerance, preserve_topology=False)
    digits = max(5, int(5 - np.log10(size)))
    thinned = shapely.transform(thinned, lambda xy: xy.round(digits))
    return tuple(shape.__geo_interface__ for shape in thinned if not shape.is_empty)


def points_inside(shapes: Shapes, in_degrees: bool = True) -> tuple[Floats, Floats]:
    """Each shape's centre, or a point within it if the centre is not; NaN where there is none."""
    shapes = shapes.copy()
    shapes[~np.isfinite(shapely.bounds(shapes)).all(axis=1)] = None
    bounds = shapely.bounds(shapes)
    across = in_degrees & (bounds[:, 0] < -90) & (bounds[:, 2] > 90) & (bounds[:, 2] <= 180.001)
    shapes[across] = shapely.transform(shapes[across], lambda xy: xy + (xy < 0) * [360, 0])
    extended = shapely.get_type_id(shapes) > 0
    areas = shapely.make_valid(shapes[extended])
    centres = shapely.centroid(areas)
    inside = shapely.intersects(areas, centres)
    shapes[extended] = np.where(inside, centres, shapely.point_on_surface(areas))
    shapes[shapely.is_empty(shapes)] = None
    x, y = shapely.get_x(shapes), shapely.get_y(shapes)
    return np.where(across, wrapped(x), x), y
