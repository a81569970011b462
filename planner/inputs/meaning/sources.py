"""The table, boundary and areas that a scenario's [demand] or [sites] names."""

import re
from functools import partial
from pathlib import Path

from planner.core.errors import InputError
from planner.inputs.crs import PLANAR, crs_name
from planner.inputs.formats.any_file import Merit, Purpose, chosen_layer, read_table, reading_key
from planner.inputs.formats.kinds import kind_of
from planner.inputs.formats.raster import read_raster
from planner.inputs.headings import roles_named
from planner.inputs.meaning.areas import Areas, areas_table, dimension_of, read_areas
from planner.inputs.meaning.columns import guess_columns, has_location
from planner.inputs.memo import Memo, stamp
from planner.inputs.table import Table
from planner.language import msg, setting
from planner.scenario.sources import Demand, PlacesSource

_OF_SITES = re.compile(
    r"facilit|clinic|hospital|health|sante|salud|saude|\bsites?\b|\bcent(re|er)s?\b"
)
_OF_PEOPLE = re.compile(r"\b(pop|ppp|pob|people|villag|settle|places|census|demand|localit)")
_NOT_PEOPLE = re.compile(r"\b(dens|pd\b|mask|dem\b|elev|frict|[mf] \d)")
_RASTER = Table("", {"lon": ["1.5"], "lat": ["1.5"], "population": ["1"]}, [1])

_tables: Memo[Table] = Memo(3)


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
)
_SITES = Purpose(
    "sites",
    partial(_merit, False),
    msg("Save its places as CSV, .xlsx or a map layer such as a GeoPackage."),
)


def source_table(source: PlacesSource) -> Table:
    """The file's records as they stand; a raster's are its cells."""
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
        if kind_of(file := layer.member.fetch()) == "raster":
            boundary = boundary_of(demand)
            edge = boundary.shapes if boundary else None
            return layer.labelled(read_raster(file, path.name, demand.cell_km, demand.crs, edge))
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
    """The layer of a file of areas that has the most of the source's codes or names."""
    columns = source_table(source).columns.values()
    words = {cell for cells in columns for cell in cells[:5000] if cell}
    return areas_table(file, source.areas_layer, words)
