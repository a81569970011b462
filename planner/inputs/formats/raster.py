"""A population raster as demand points: one for each populated cell of a coarser grid."""

import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from affine import Affine
from pyproj import CRS

from planner.core.arrays import Floats, Shapes
from planner.core.errors import InputError
from planner.inputs import limits
from planner.inputs.crs import PLANAR, WGS84, in_degrees, reprojected_shapes
from planner.inputs.formats.any_file import Layer, reading_together
from planner.inputs.formats.lattice import Lattice
from planner.inputs.formats.raster_checks import Seen, doubts_about
from planner.inputs.formats.raster_file import RasterFile, opened_raster
from planner.inputs.globe import KM_PER_DEGREE, wrapped
from planner.inputs.numbers import Exact
from planner.inputs.parts import worth_adding
from planner.inputs.table import Table, pick
from planner.inputs.text import quoted
from planner.language import Message, cure, doubt, msg, offering, plural, setting, some
from planner.scenario.sources import Demand

DEFAULT_CELL_KM = 1.0
_STRIP_PIXELS = 4_000_000
# Reading more would take seconds, only to say who is not planned for.
_PIXELS_WORTH_COUNTING = 200_000_000
_COLUMNS = 2**31


def read_raster(layer: Layer, demand: Demand, boundary: Shapes | None) -> Table:
    """Each cell's people, placed at their centre of gravity. Pixels are never divided."""
    assert demand.file is not None
    name = demand.file.name
    with ExitStack() as stack:
        files = [
            stack.enter_context(opened_raster(each.member, name, demand.crs))
            for each in layer.several.values() or [layer]
        ]
        if not all(file.system for file in files):
            fault = msg(
                "{file} does not say what its coordinates are. Give its .prj file with it, or set "
                "its coordinate system (crs): 4326 for longitude and latitude.",
                file=name,
            )
            degrees = cure(msg("read it as longitude and latitude"), {"demand.crs": WGS84})
            raise InputError(offering(fault, degrees))
        if layer.several:
            files = [band for file in files for band in _bands(file, ())]
        elif files[0].raster.count > 1 or demand.layers:
            layer.names, files = tuple(files[0].bands), _bands(files[0], demand.layers)
        return layer.labelled(_cells(files, name, demand.cell_km or DEFAULT_CELL_KM, boundary))


def _bands(file: RasterFile, wanted: tuple[str, ...]) -> list[RasterFile]:
    bands = file.bands
    if wanted or len(bands) == 1:
        names = [pick(each, tuple(bands), file.name, is_layer=True) for each in wanted]
        return [bands[each] for each in dict.fromkeys(names or bands)]
    fault = msg(
        "{file} has {bands:d} bands: {names}. Which hold the people ({layers})?",
        file=file.name,
        bands=len(bands),
        names=some(list(map(quoted, bands)), 12),
        layers=setting("demand.layers"),
    )
    parts = worth_adding(list(bands))
    cures = [reading_together("demand.layers", parts)] if parts else []
    for each in list(bands)[:3]:
        words = msg("read {layer} alone", layer=quoted(each))
        cures.append(cure(words, {"demand.layers": [str(each)]}))
    raise InputError(offering(fault, *cures))


def _cells(files: list[RasterFile], name: str, cell_km: float, boundary: Shapes | None) -> Table:
    grid, kind = Lattice.covering(files), files[0].raster.dtypes[0]
    system, (width_km, height_km), seen = grid.system, _pixel_km(grid), Seen()
    across, down = max(cell_km / width_km, 1), max(cell_km / height_km, 1)
    keys, sums = [], []
    negative, on_edge = 0, 0.0
    strips = ((file, *strip) for file in files for strip in _pixels(file, boundary, seen))
    for file, row, column, people, just_outside in strips:
        on_edge += just_outside
        negative += int((people < 0).sum())
        row, column, people = row[people > 0] + 0.5, column[people > 0] + 0.5, people[people > 0]
        if file.transform != grid.transform:
            column, row = ~grid.transform @ file.transform @ (column, row)
        cell = (row / down).astype(np.int64) * _COLUMNS + (column / across).astype(np.int64)
        found, added = _add_up(cell, np.array([people, people * column, people * row]))
        keys.append(found)
        sums.append(added)
        if sum(map(len, keys)) > limits.ROWS:
            merged = _add_up(np.concatenate(keys), np.hstack(sums))
            keys, sums = [merged[0]], [merged[1]]
        if len(keys[0]) > limits.ROWS:
            raise InputError(
                msg(
                    "{file} gives more than {most} cells of {km:g} km, which is the limit. Choose "
                    "larger cells, or a boundary.",
                    file=name,
                    most=limits.ROWS,
                    km=cell_km,
                )
            )
    if (marker := seen.marker(kind)) is not None:
        marked = [replace(file, no_data=(*file.no_data, marker)) for file in files]
        table = _cells(marked, name, cell_km, boundary)
        note = plural(
            "{n} pixel of {file} with the value {value:,.10g} was taken to mean no data, though "
            "the file does not say so. Check the total.",
            "{n} pixels of {file} with the value {value:,.10g} were taken to mean no data, though "
            "the file does not say so. Check the total.",
            seen.pixels,
            file=name,
            value=marker,
        )
        return replace(table, notes=[*table.notes, doubt(note)])
    if not sum(map(len, keys)):
        raise InputError(
            msg("{file} holds no people.", file=name)
            if boundary is None
            else msg(
                "{file} holds no people inside the boundary. Check that both cover the same place.",
                file=name,
            )
        )
    cells, (people, columns, rows) = _add_up(np.concatenate(keys), np.hstack(sums))
    x, y = grid.place(columns / people, rows / people)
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
        is_raster=True,
    )
    read = {
        "file": name,
        "people": plural("{n} person", "{n} people", people.sum()),
        "cells": plural("{n} cell", "{n} cells", len(cells)),
        "km": max(cell_km, width_km, height_km),
    }
    if boundary is None:
        table.notes.append(
            msg("{file} was read as people per pixel: {people}, in {cells} of {km} km.", **read)
        )
    else:
        table.boundary_notes = (
            msg(
                "{file} was read as people per pixel: {people} inside the boundary, in {cells} of "
                "{km} km.",
                **read,
            ),
            _outside(files, name, people.sum(), on_edge),
        )
        table.notes += table.boundary_notes
    if negative:
        table.notes.append(
            plural(
                "{n} negative pixel of {file} was taken to mean no data.",
                "{n} negative pixels of {file} were taken to mean no data.",
                negative,
                file=name,
            )
        )
    return replace(table, notes=table.notes + doubts_about(name, seen, kind, people.sum()))


def _outside(files: list[RasterFile], name: str, inside: float, on_edge: float) -> Message:
    """The people whom a boundary leaves out. With those inside, they make the raster's total."""
    if sum(file.raster.width * file.raster.height for file in files) > _PIXELS_WORTH_COUNTING:
        return msg(
            "Left out by the boundary: {people} in pixels that it crosses but whose centres lie "
            "outside, and all who live further out. {file} is too large to count those.",
            people=plural("{n} person", "{n} people", on_edge),
            file=name,
        )
    strips = (strip for file in files for strip in _pixels(file, None, Seen()))
    total = round(sum(float(people[people > 0].sum()) for _, _, people, _ in strips))
    outside = total - round(inside)
    crossed = min(round(on_edge), outside)
    if not outside:
        return msg("The boundary leaves out nobody in {file}.", file=name)
    return msg(
        "Left out by the boundary: {outside} of the {total} people in {file}. Of them, {crossed} "
        "are in pixels that it crosses but whose centres lie outside, and {further} are further "
        "out.",
        outside=outside,
        total=total,
        file=name,
        crossed=crossed,
        further=outside - crossed,
    )


def _position(lon: float, lat: float) -> str:
    """The English of `place_names.by_position`, which is too slow for a million cells."""
    return f"{abs(lat):.3f}°{'S' if lat < 0 else 'N'} {abs(lon):.3f}°{'W' if lon < 0 else 'E'}"


def _add_up(keys: Any, values: Floats) -> tuple[Any, Floats]:
    distinct, which = np.unique(keys, return_inverse=True)
    return distinct, np.array([np.bincount(which, row, len(distinct)) for row in values])


def _pixel_km(grid: Lattice) -> tuple[float, float]:
    steps, system = grid.transform, grid.system
    width, height = math.hypot(steps.a, steps.d), math.hypot(steps.b, steps.e)
    if system == PLANAR:
        return width, height
    middle = (np.array([size // 2 + 0.5]) for size in (grid.width, grid.height))
    latitude = np.nan_to_num(grid.place(*middle)[1][0], posinf=0)
    shrink = max(math.cos(math.radians(latitude)), 0.05)
    if in_degrees(system):
        return width * KM_PER_DEGREE * shrink, height * KM_PER_DEGREE
    known = CRS.from_user_input(system)
    km = known.axis_info[0].unit_conversion_factor / 1000
    # A metre of Web Mercator is a true one only on the equator.
    km *= shrink if "Pseudo" in str(getattr(known.coordinate_operation, "method_name", "")) else 1
    return width * km, height * km


def _pixels(
    grid: RasterFile, boundary: Shapes | None, seen: Seen
) -> Iterator[tuple[Any, Any, Floats, float]]:
    """Row, column and value of the pixels that hold something, a strip at a time.

    With them come the people whom the boundary only just leaves out.
    """
    from rasterio.features import geometry_mask
    from rasterio.windows import Window

    raster, system = grid.raster, grid.system
    top, bottom, left, right, shapes = 0, raster.height, 0, raster.width, None
    if boundary is not None:
        shapes = boundary[~shapely.is_missing(boundary)]
        shapes = shapes if system == PLANAR else reprojected_shapes(shapes, WGS84, system)
        if in_degrees(system) and (grid.transform @ (right, 0))[0] > 180.5:
            shapes = np.concatenate(
                [shapes, shapely.transform(shapes, lambda xy: xy + np.array([360, 0]))]
            )
        west, south, east, north = np.nan_to_num(shapely.total_bounds(shapes), posinf=0, neginf=0)
        corners = [
            np.floor(~grid.transform @ (x, y))[::-1] for x in (west, east) for y in (south, north)
        ]
        rows, columns = ([int(at) for at in axis] for axis in zip(*corners, strict=True))
        top, bottom = max(min(rows), 0), min(max(rows) + 1, bottom)
        left, right = max(min(columns), 0), min(max(columns) + 1, right)
    if top >= bottom or left >= right:
        return
    grid.check_size(
        int(bottom - top), int(right - left), msg("Give a boundary, or use a coarser raster.")
    )
    block_height = raster.block_shapes[0][0]
    step = max(_STRIP_PIXELS // (right - left) // block_height, 1) * block_height
    for first in range(top, bottom, step):
        window = Window(left, first, right - left, min(step, bottom - first))
        values = raster.read(grid.band, window=window, masked=True).filled(0)
        holds = np.isfinite(values) & (values != 0)
        for marker in grid.no_data:
            holds &= values != (values.dtype.type(marker) if values.dtype.kind == "f" else marker)
        edge = 0.0
        if shapes is not None:
            strip = grid.transform @ Affine.translation(left, first)
            inside = geometry_mask(shapes, holds.shape, strip, invert=True)
            touched = geometry_mask(shapes, holds.shape, strip, all_touched=True, invert=True)
            edge = float(values[holds & touched & ~inside & (values > 0)].sum(dtype=np.float64))
            holds &= inside
        row, column = np.nonzero(holds)
        seen.see(values[holds])
        people = values[holds].astype(np.float64) * grid.scale + grid.offset
        yield row + first, column + left, people, edge * grid.scale
