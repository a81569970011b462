"""The height of each cell, from a raster that may be in feet or have zeros for no data."""

import re
from pathlib import Path

import numpy as np
from scipy.ndimage import binary_dilation

from planner.core.arrays import Bools
from planner.core.errors import InputError
from planner.inputs.formats.raster_file import RasterFile
from planner.inputs.formats.tiles import opened_tiles
from planner.inputs.text import fold
from planner.language import Message, cure, doubt, msg, offering, percentage, plural
from planner.scenario.sources import Travel
from planner.travel.terrain.grid import Grid
from planner.travel.terrain.rasters import Values, warped

_FOOT = 0.3048
_OF_FEET = re.compile(r"\b(ft|feet|foot|ftus|pieds|pies)\b")
# The lowest and the highest land.
_LOWEST, _HIGHEST = -500, 9000
# Nobody lives above this, in metres.
_HIGHEST_SETTLED = 5500
# No coast is mostly cliffs of this height.
_CLIFF = 100


def heights_on(
    grid: Grid, path: Path, travel: Travel, passable: Bools
) -> tuple[Values, list[Message]]:
    """Metres at the centre of each cell, or NaN."""
    with opened_tiles(path, msg("heights in metres"), grid.geographic) as files:
        heights = warped(files, grid, "bilinear")
        notes = _without_false_zeros(heights, files, grid, passable)
        stated = fold(files[0].raster.units[0] or "")
        hinted = _OF_FEET.search(fold(f"{path.name} {files[0].raster.crs or ''}"))
    unit = travel.elevation_unit or ("feet" if _OF_FEET.search(stated) else "metres")
    if unit == "feet":
        heights *= _FOOT
        notes.append(msg("Walking is slowed by the slopes in {file}, in feet.", file=path.name))
    elif not (travel.elevation_unit or stated) and (hinted or _are_too_high(heights)):
        note = msg("The heights in {file} are taken as metres, but may be feet.", file=path.name)
        feet = cure(msg("read them as feet"), {"travel.elevation_unit": "feet"})
        metres = cure(msg("keep them as metres"), {"travel.elevation_unit": "metres"})
        notes.append(doubt(offering(note, feet, metres)))
    else:
        notes.append(
            msg(
                "Walking is slowed by the slopes in {file}, whose heights are taken as metres.",
                file=path.name,
            )
        )
    heights[(heights < _LOWEST) | (heights > _HIGHEST)] = np.nan
    return heights, notes + _on_gaps(heights, passable, path.name)


def _are_too_high(heights: Values) -> bool:
    known = heights[(heights > _LOWEST) & (heights < _HIGHEST / _FOOT)]
    return bool(len(known)) and bool(
        np.median(known) > _HIGHEST_SETTLED or np.mean(known > _HIGHEST) > 0.001
    )


def _without_false_zeros(
    heights: Values, files: list[RasterFile], grid: Grid, passable: Bools
) -> list[Message]:
    """Zeros that high ground borders are no sea. They become unknown, with the cells they blur."""
    zeros = (heights == 0) & passable
    if not zeros.any():
        return []
    blurred = ~(np.abs(warped(files, grid, "bilinear", 0) - heights) < 0.5) & ~np.isnan(heights)
    rim = heights[binary_dilation(blurred & passable) & ~blurred & ~np.isnan(heights)]
    if not len(rim) or np.median(rim) < _CLIFF:
        return []
    heights[blurred] = np.nan
    note = plural(
        "{n} cell of {file} has a height of 0 beside ground at about {height} m. It is taken to "
        "have no data, and so to be flat. Check the raster.",
        "{n} cells of {file} have a height of 0 beside ground at about {height} m. They are taken "
        "to have no data, and so to be flat. Check the raster.",
        zeros.sum(),
        file=files[0].name,
        height=np.median(rim),
    )
    return [doubt(note)]


def _on_gaps(heights: Values, passable: Bools, name: str) -> list[Message]:
    if np.isnan(heights).all():
        raise InputError(
            msg(
                "{file} has no heights round the demand. Choose a raster of this region.", file=name
            )
        )
    unknown = int((np.isnan(heights) & passable).sum())
    note = plural(
        "Taken as flat: {n} cell ({share}) with no height in {file}.",
        "Taken as flat: {n} cells ({share}) with no height in {file}.",
        unknown,
        share=percentage(100 * unknown / max(int(passable.sum()), 1), 1),
        file=name,
    )
    return [note] if unknown else []
