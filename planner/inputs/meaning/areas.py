"""Boundary files: outlines to draw, an edge to clip to, and areas to join a table to."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from planner.core.arrays import Bools, Floats, Ints, Shapes
from planner.core.errors import InputError
from planner.inputs.crs import PLANAR, crs_name, reprojected_shapes
from planner.inputs.formats.any_file import Merit, Purpose, read_table
from planner.inputs.globe import wrapped
from planner.inputs.headings import ROW_NUMBERS
from planner.inputs.meaning.columns import guess_columns
from planner.inputs.meaning.namesakes import distinct_names
from planner.inputs.meaning.shape_cells import is_shape, shapes_in, system_in
from planner.inputs.table import Table
from planner.inputs.text import fold, loose_id, quoted
from planner.language import Message, doubt, msg, some
from planner.scenario.sources import TableOptions

LAYER_ADVICE = msg("Choose a map layer, such as GeoJSON, a GeoPackage or a zipped shapefile.")
_OUTLINE_VERTICES = 20_000
_OF_BOUNDARIES = re.compile(
    r"\b(adm|admin|boundar|district|ward|limite|commune|municip|pcode|gid )"
)
_OF_OTHER_AREAS = re.compile(r"\b(water|lake|building|landuse|natural|pois|pofw|traffic|transport)")


@dataclass(frozen=True, eq=False)
class Areas:
    """Shapes in the region's coordinates, with the table that they came from."""

    table: Table
    shapes: Shapes
    names: tuple[str, ...]
    # The heading that the names come from.
    column: str | None
    notes: tuple[Message, ...]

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


def with_shapes(table: Table) -> Table:
    """A plain table is a map layer too if one of its columns holds shapes."""
    for cells in table.columns.values() if table.shapes is None else ():
        if any(map(is_shape, cells[:20])):
            return replace(table, shapes=shapes_in(cells), crs=system_in(cells))
    return table


def dimension_of(table: Table) -> int:
    """That of most of a layer's shapes: 0 for points, 1 for lines, 2 for areas; -1 with none."""
    shapes = with_shapes(table).shapes
    return (
        -1 if shapes is None or not len(shapes) else int(np.median(shapely.get_dimensions(shapes)))
    )


def layer_shapes(table: Table, planar: bool, what: Message) -> Shapes:
    """A map layer's shapes in WGS84, or as they are if the region is planar."""
    table = with_shapes(table)
    if table.shapes is None:
        raise InputError(
            msg(
                "{file} is a table with no shapes, so it holds no {things}. {advice}",
                file=table.file,
                things=what,
                advice=LAYER_ADVICE,
            )
        )
    shapes = reprojected_shapes(table.shapes, PLANAR if planar else crs_name(table.crs))
    west, south, east, north = shapely.total_bounds(shapes)
    if not planar and not (max(-south, north) <= 90.001 and max(-west, east) <= 360):
        raise InputError(
            msg(
                "{file} is not in longitude and latitude, and does not say what it is in. Export "
                "it with its coordinate system (a shapefile's .prj file).",
                file=table.file,
            )
        )
    return shapes


def areas_table(path: Path, layer: str | None, wanted: Iterable[str] = (), least: int = 2) -> Table:
    """Of several layers, the one whose areas go by the most of the `wanted` names or codes."""
    keys = frozenset(map(loose_id, wanted))

    def merit(table: Table, name: str) -> Merit:
        # Of two levels that have the names, the one with nothing else is their own.
        found = max(
            (
                (len(common), -len(cells) * bool(common))
                for heading, cells in table.columns.items()
                if fold(heading) not in ROW_NUMBERS
                for common in [keys.intersection(map(loose_id, set(cells))) if keys else ()]
            ),
            default=(0, 0),
        )
        words = " ".join([name, *map(fold, table.columns)])
        kind = bool(_OF_BOUNDARIES.search(words)) - bool(_OF_OTHER_AREAS.search(name))
        dimension = dimension_of(table)
        return (min(dimension, least), *found, dimension, kind), 0

    purpose = Purpose(("areas", keys, least), merit, LAYER_ADVICE, sample=None if keys else 300)
    return read_table(path, TableOptions(sheet=layer), purpose)


def read_areas(table: Table, planar: bool, chosen: Sequence[str] = (), least: int = 2) -> Areas:
    """Those with the `chosen` names, or all. A `least` of 1 lets lines count, and 0 points."""
    shapes = layer_shapes(table, planar, msg("boundaries")).copy()
    columns = guess_columns(table, ("name", "district", "id"), {}, in_degrees=True)
    label = next((columns[role] for role in ("name", "district", "id") if role in columns), None)
    cells = distinct_names(table, label) if label else [""] * len(table)
    names = tuple(
        cell or msg("Area {number:d}", number=row)
        for cell, row in zip(cells, table.rows, strict=True)
    )
    usable = shapely.get_dimensions(shapes) >= least
    if not usable.any():
        raise InputError(msg("{file} holds no areas. Choose a file of polygons.", file=table.file))
    notes = list(table.notes)
    if chosen:
        usable &= np.any([_called(name, table, names, notes) for name in chosen], axis=0)
    shapes[~usable] = None
    return Areas(table, shapely.make_valid(shapes), names, label, tuple(notes))


def _called(wanted: str, table: Table, names: Sequence[str], notes: list[Message]) -> Bools:
    """The areas with this name, or else those in a larger area that has it."""
    with_parents = [("", distinct_names(table, h)) for h in table.columns if "," in wanted]
    for same in (str, fold):
        for heading, cells in (("", names), *table.columns.items(), *with_parents):
            spelt = {cell for cell in set(cells) if same(cell) == same(wanted) != ""}
            if spelt:
                found = np.array([cell in spelt for cell in cells])
                own = np.array(distinct_names(table, heading) if heading else names)[found]
                if heading and len(twins := sorted(set(own.tolist()))) > 1:
                    note = msg(
                        "{areas:d} areas of {file} are called {name}, and all are planned for: "
                        "{names}.",
                        areas=len(twins),
                        file=table.file,
                        name=quoted(wanted),
                        names="; ".join(twins[:5]),
                    )
                    notes.append(doubt(note))
                return found
    known = some([quoted(str(name)) for name in dict.fromkeys(names)], 30)
    raise InputError(
        msg(
            "{file} has no area {name} at any level. Its areas are {known}.",
            file=table.file,
            name=quoted(wanted),
            known=known,
        )
    )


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
