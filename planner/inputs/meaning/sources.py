"""The table, boundary and areas that a scenario's [demand] or [sites] names."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import shapely

from planner.core.errors import InputError
from planner.inputs.crs import PLANAR, crs_name
from planner.inputs.formats.any_file import Merit, Purpose, chosen_layer, read_table, reading_key
from planner.inputs.formats.kinds import kind_of
from planner.inputs.formats.raster import read_raster
from planner.inputs.headings import roles_named
from planner.inputs.meaning.areas import Areas, areas_table, dimension_of, read_areas
from planner.inputs.meaning.columns import COORDINATE_ROLES, guess_columns, has_location
from planner.inputs.meaning.counts import ONE_EACH, PLUS, with_made_columns
from planner.inputs.meaning.locations import from_cells
from planner.inputs.memo import Memo, stamp
from planner.inputs.table import Table
from planner.language import msg, setting
from planner.scenario.sources import BY_TYPE, Demand, PlacesSource, Sites

_OF_SITES = re.compile(
    r"facilit|clinic|hospital|health|sante|salud|saude|\bsites?\b|\bcent(re|er)s?\b"
)
_OF_PEOPLE = re.compile(r"\b(pop|ppp|pob|people|villag|settle|places|census|demand|localit)")
_NOT_PEOPLE = re.compile(r"\b(dens|pd\b|mask|dem\b|elev|frict|[mf] \d)")
_RASTER = Table("", {"lon": ["1.5"], "lat": ["1.5"], "population": ["1"]}, [1])

_tables: Memo[Table] = Memo(5)


def _merit(for_demand: bool, table: Table, name: str) -> Merit:
    columns = guess_columns(table, PlacesSource.roles, {}, in_degrees=True)
    counts = bool(columns.keys() & {"population", "visits"})
    located = has_location(table, columns) and dimension_of(table) != 1
    clinical = bool(_OF_SITES.search(name)) + bool(columns.keys() & {"status", "servers"})
    if for_demand:
        named = bool(_OF_PEOPLE.search(name)) - bool(_NOT_PEOPLE.search(name)) - clinical
        fit = (located + counts, located, named, len(table) > 1 or table is _RASTER)
    else:
        fit = (located, dimension_of(table) < 1, clinical - counts, len(table) > 1)
    return fit, roles_named(table.columns) + (dimension_of(table) == 0)


_DEMAND = Purpose(
    "demand",
    partial(_merit, True),
    msg(
        "Save its places as CSV, .xlsx or a map layer such as a GeoPackage, or a raster as GeoTIFF."
    ),
    {"raster": _RASTER},
    together="demand.layers",
)
_SITES = Purpose(
    "sites",
    partial(_merit, False),
    msg("Save its places as CSV, .xlsx or a map layer such as a GeoPackage."),
    together="sites.layers",
)


def source_table(source: PlacesSource) -> Table:
    """The file's records, with the columns that the scenario makes; a raster's are its cells."""
    table = _as_it_stands(source)
    made = tuple(h for h in source.columns.values() if h == ONE_EACH or PLUS in h)
    coded = {heading: table.codes[heading] for heading in named_by_codes(source)}
    if not (made or coded):
        return table
    return _tables.get(
        (table, made, *coded),
        lambda: with_made_columns(replace(table, columns=table.columns | coded), made),
    )


def named_by_codes(source: PlacesSource) -> tuple[str, ...]:
    """The coded columns that a scenario filters or staffs by their codes, which are then kept."""
    by_type = [getattr(source, key) or () for key in BY_TYPE] if isinstance(source, Sites) else []
    if not (source.only or any(by_type)):
        return ()
    table = _as_it_stands(source)
    return tuple(
        heading
        for heading, codes in table.codes.items()
        if {*source.only.get(heading, ())}.union(*by_type) & {*codes} - {*table.columns[heading]}
    )


def _as_it_stands(source: PlacesSource) -> Table:
    if source.file is None:
        raise InputError(
            msg(
                "{setting} is missing: add it to the scenario.",
                setting=setting(f"{source.table}.file"),
            )
        )
    if not isinstance(source, Demand):
        return read_table(source.file, source, _SITES)
    edge = source.boundary and (
        stamp(source.boundary),
        source.boundary_layer,
        source.boundary_names,
    )
    key = reading_key(source.file, source), source.cell_km, source.crs, edge
    return _tables.get(key, partial(_demand_table, source, source.file))


def _demand_table(demand: Demand, path: Path) -> Table:
    with chosen_layer(path, demand, _DEMAND) as layer:
        kinds = {kind_of(each.member.fetch()) for each in layer.several.values() or [layer]}
        if kinds == {"raster"}:
            boundary = boundary_of(demand)
            return read_raster(layer, demand, boundary.shapes if boundary else None)
        if "raster" in kinds:
            raise InputError(
                msg("Rasters and tables of {file} cannot be read together.", file=path.name)
            )
        if demand.cell_km:
            raise InputError(
                msg(
                    "{setting} would be ignored: {file} is not a raster.",
                    setting=setting("demand.cell_km"),
                    file=path.name,
                )
            )
        return next(layer.tables())


def boundary_of(source: PlacesSource) -> Areas | None:
    if not isinstance(source, Demand) or source.boundary is None:
        return None
    table = areas_table(source.boundary, source.boundary_layer, source.boundary_names)
    return read_areas(table, crs_name(source.crs) == PLANAR, source.boundary_names)


def joined_table(source: PlacesSource, file: Path) -> Table:
    """The layer of a file of areas or points that has the most of the source's codes or names."""
    columns = source_table(source).columns.values()
    words = {cell for cells in columns for cell in cells[:5000] if cell}
    table = areas_table(file, source.areas_layer, words, least=0)
    found = guess_columns(table, COORDINATE_ROLES, {}, in_degrees=True)
    if dimension_of(table) >= 0 or not has_location(table, found):
        return table
    # A table of coordinates is a layer of points too.
    system = crs_name(source.crs)
    at = from_cells(table, found, system, swapped=False)
    points = np.asarray(shapely.points(at.x, at.y))
    points[np.isnan(at.x + at.y)] = None
    return replace(table, shapes=points, crs=system)
