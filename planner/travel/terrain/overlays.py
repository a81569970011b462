"""The roads and the barriers that are laid over a raster."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from affine import Affine

from planner.core.arrays import Bools, Floats, Shapes
from planner.core.errors import InputError
from planner.inputs.crs import PLANAR
from planner.inputs.formats.any_file import Merit, Purpose, read_table
from planner.inputs.headings import fit
from planner.inputs.meaning.areas import LAYER_ADVICE, dimension_of, layer_shapes
from planner.inputs.table import Table
from planner.inputs.text import fold, quoted
from planner.language import Message, cure, doubt, msg, offering, plural, some
from planner.scenario.sources import TableOptions, Travel, class_number
from planner.travel.roads.access import speeds_on
from planner.travel.roads.remembered import network_of
from planner.travel.terrain.grid import Grid
from planner.travel.terrain.speed_table import with_speed_table
from planner.travel.trips import Progress, quiet

_OF_BARRIERS = re.compile(
    r"water|river|stream|lake|hydro|barrier|fleuve|rivi[eè]re|\b(rios?|lacs?|lagos?|eaux?)\b"
)
_MINOR_WATER = re.compile(
    r"((intermittent|seasonal|ephemeral) )?(stream|brook|creek)|ditch|drain|canal ditch|wadi|gully"
    r"|ruisseau|fosse|arroyo|quebrada|acequia|zanja|riacho|ribeiro|corrego|vala"
)


def _merit(table: Table, name: str) -> Merit:
    return (dimension_of(table) > 0, bool(_OF_BARRIERS.search(name))), 0


_BARRIERS = Purpose("barriers", _merit, LAYER_ADVICE)


def along_roads(travel: Travel, progress: Progress = quiet) -> Travel | None:
    """The settings for the road file alone, if there is one."""
    if travel.roads is None:
        return travel if travel.by == "roads" else None
    travel = with_speed_table(travel)
    named = {kind: kmh for kind, kmh in travel.speeds.items() if class_number(kind) is None}
    own = travel.model_dump(include={"unit", "sheet", "columns", "mode"})
    alone = Travel(by="roads", file=travel.roads, speeds=named, **own)
    # Some files number their kinds of road, as land cover does its classes.
    kinds = network_of(alone, progress).roads.classes
    numbered = {kind: travel.speeds[kind] for kind in kinds if kind in travel.speeds}
    return alone.model_copy(update={"speeds": named | numbered})


def road_speeds_on(grid: Grid, travel: Travel) -> tuple[Floats, Bools]:
    """Each cell's fastest road in km/h, or 0, and whether it is ridden. None is one-way here."""
    assert travel.file is not None
    if grid.system == PLANAR:
        raise InputError(
            msg(
                "The roads in {file} cannot be laid on a raster with no coordinate system. Export "
                "the raster with one, or remove the roads.",
                file=travel.file.name,
            )
        )
    roads = network_of(travel).roads
    own = speeds_on(roads, travel.mode, travel.speeds).max(axis=0)
    # Where no vehicle may go, such as over a footbridge, people still walk.
    speed = np.where(own > 0, own, speeds_on(roads, "walking", travel.speeds).max(axis=0))
    drawn = np.flatnonzero((speed > 0) & (np.bincount(roads.road, minlength=len(speed)) > 1))
    rows = np.isin(roads.road, drawn)
    corners = np.column_stack(grid.cells(roads.lon[rows], roads.lat[rows], geographic=True)[::-1])
    lines = np.asarray(
        shapely.linestrings(corners, indices=np.searchsorted(drawn, roads.road[rows]))
    )
    kinds, kind = np.unique([speed[drawn], own[drawn] > 0], axis=1, return_inverse=True)
    burnt = np.zeros((grid.height, grid.width), dtype=np.uint16)
    # The fastest come last. A file's own speeds may all differ, so the slowest may have to share.
    spare = max(kinds.shape[1] - 65_000, 0)
    kind = np.maximum(kind - spare, 0) + 1
    for number in np.unique(kind).tolist():
        _burn(burnt, grid, lines[kind == number], number)
    speeds, is_own = np.column_stack([[0, 0], kinds[:, spare:]])
    return speeds[burnt], ((is_own > 0) & (travel.mode != "walking"))[burnt]


def barriers_on(grid: Grid, file: Path, streams: bool | None) -> tuple[Bools, list[Message]]:
    """The cells that a barrier touches. A pond smaller than a cell counts only at its centre."""
    tables = _barrier_layers(file)
    shapes = np.concatenate(
        [layer_shapes(t, not grid.geographic, msg("rivers or lakes")) for t in tables]
    )
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise InputError(
            msg(
                "A shape in {file} has a corner that is no number. Mend or delete it.",
                file=file.name,
            )
        )
    notes = [note for table in tables for note in table.notes]
    minor = np.concatenate([_minor_waters(table) for table in tables])
    if minor.any() and not streams:
        shapes, more = _without_streams(shapes, minor, file.name, asked=streams is not None)
        notes.append(more)
        if not len(shapes):
            return np.zeros((grid.height, grid.width), dtype=bool), notes
    if unused := int((shapely.get_dimensions(shapes) < 1).sum()):
        notes.append(
            doubt(
                plural(
                    "No barrier: {n} record of {file} with no line or area.",
                    "No barrier: {n} records of {file} with no line or area.",
                    unused,
                    file=file.name,
                )
            )
        )
    shapes = shapely.get_parts(shapely.get_parts(shapes[~shapely.is_missing(shapes)]))
    shapes = shapes[(shapely.get_dimensions(shapes) > 0) & ~shapely.is_empty(shapes)]
    if not len(shapes):
        raise InputError(
            msg(
                "{file} holds no lines or areas. Choose a layer of rivers or lakes.", file=file.name
            )
        )
    shapes = shapely.transform(shapes, lambda xy: np.column_stack(grid.cells(*xy.T)[::-1]))
    west, north, east, south = shapely.bounds(shapes).T
    is_area = shapely.get_dimensions(shapes) == 2
    is_pond = is_area & (np.maximum(east - west, south - north) < 1)
    barred = np.zeros((grid.height, grid.width), dtype=np.uint8)
    _burn(barred, grid, shapes[~is_pond], 1)
    _burn(barred, grid, shapes[is_pond], 1, all_touched=False)
    layers = some(
        [quoted(table.sheet) for table in tables if table.sheet and len(table.sheets) > 1]
    )
    source = msg("{file} ({layers})", file=file.name, layers=layers) if layers else file.name
    if barred.any():
        note = plural(
            "The barriers in {file} close {n} cell.",
            "The barriers in {file} close {n} cells.",
            barred.sum(),
            file=source,
        )
    else:
        note = doubt(msg("No barrier in {file} lies in the region. Check it.", file=source))
    return barred > 0, [*notes, note]


def _minor_waters(table: Table) -> Bools:
    """The records that a column of kinds, such as OpenStreetMap's `waterway`, marks as such."""
    minor = np.zeros(len(table), dtype=bool)
    for heading, cells in table.columns.items():
        if not fit(heading, "name"):
            found = {cell for cell in set(cells) if _MINOR_WATER.fullmatch(fold(cell))}
            minor |= [cell in found for cell in cells]
    return minor


def _without_streams(
    shapes: Shapes, minor: Bools, name: str, *, asked: bool
) -> tuple[Shapes, Message]:
    note = plural(
        "No barrier, since people cross it: {n} stream, ditch or drain in {file}.",
        "No barriers, since people cross them: {n} streams, ditches and drains in {file}.",
        minor.sum(),
        file=name,
    )
    if minor.all() and not asked:
        count = cure(msg("take them as barriers"), {"travel.streams_are_barriers": True})
        note = doubt(offering(note, count))
    return shapes[~minor], note


def _barrier_layers(file: Path) -> list[Table]:
    """Rivers and lakes often come as two layers of one file, so all that are of water count."""
    best = read_table(file, None, _BARRIERS)
    names = [name for name in best.sheets if _OF_BARRIERS.search(fold(name))]
    if len(names) < 2:
        return [best]
    return [
        replace(read_table(file, TableOptions(sheet=name), _BARRIERS), notes=[]) for name in names
    ]


def _burn(cells: Any, grid: Grid, shapes: Shapes, value: int, all_touched: bool = True) -> None:
    """`shapes` are in columns and rows."""
    from rasterio.features import rasterize

    west, north, east, south = shapely.bounds(shapes).reshape(-1, 4).T
    near = (east >= 0) & (west <= grid.width) & (south >= 0) & (north <= grid.height)
    # A shape on the far side of the globe has its ends on either side of the window.
    near &= east - west < (350 / abs(grid.transform.a) if grid.in_degrees else 1e8)
    lines = shapes[near & (shapely.get_dimensions(shapes) == 1)]
    found = [*shapes[near & (shapely.get_dimensions(shapes) == 2)]]
    found += [shapely.multilinestrings(lines)] if len(lines) else []
    if found:
        rasterize(
            found,
            out=cells,
            transform=Affine.identity(),
            all_touched=all_touched,
            default_value=value,
        )
