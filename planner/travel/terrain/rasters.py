"""The part of a raster that is needed, and another raster's values on the same cells."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from planner.core.errors import InputError
from planner.inputs.crs import PLANAR
from planner.inputs.formats.archives import members_of
from planner.inputs.formats.kinds import kind_of
from planner.inputs.formats.raster_file import RasterFile, opened_raster
from planner.language import Message, msg, some
from planner.travel.terrain.grid import Grid

Values = NDArray[np.float32]

_GROUND = msg("the land-cover classes or the minutes per metre")
_CURE = msg("Cut it down to the region of the study, or use a coarser raster.")
# Larger figures, of either sign, only ever stand for no data.
_ABSURD = 1e9
# The lowest and the highest land.
_HEIGHTS = -500, 9000


@contextmanager
def _opened(path: Path, holding: Message, geographic: bool) -> Iterator[RasterFile]:
    with members_of(path, path.name) as members:
        found = [member for member in members if kind_of(member.fetch()) == "raster"]
        if not found:
            raise InputError(
                msg(
                    "{file} is not a raster. Choose a GeoTIFF that holds {content}.",
                    file=path.name,
                    content=holding,
                )
            )
        if len(found) > 1:
            names = some([member.name for member in found])
            raise InputError(
                msg(
                    "{file} holds {rasters}. Give only the raster with {content}.",
                    file=path.name,
                    rasters=names,
                    content=holding,
                )
            )
        with opened_raster(found[0].fetch(), path.name, holding) as file:
            if geographic and not file.system:
                raise InputError(
                    msg(
                        "{file} does not say what its coordinates are. Give its .prj file with it, "
                        "or export it again with its coordinate system.",
                        file=path.name,
                    )
                )
            yield replace(file, system=file.system or PLANAR)


def whole_grid(path: Path, geographic: bool, cell_km: float | None) -> Grid:
    with _opened(path, _GROUND, geographic) as file:
        grid = Grid(file.transform, file.system, geographic, *file.raster.shape)
    return grid.coarsened(1000 * cell_km) if cell_km else grid


def read_window(path: Path, whole: Grid, top: int, left: int, window: Grid) -> Values:
    """NaN where there is no data. A coarsened cell takes the commonest of its pixels' values."""
    from rasterio.enums import Resampling
    from rasterio.windows import Window

    values = np.empty((window.height, window.width), dtype=np.float32)
    with _opened(path, _GROUND, whole.geographic) as file:
        down, across = np.divide(file.raster.shape, (whole.height, whole.width)).tolist()
        file.check_size(int(window.height * down), int(window.width * across), _CURE)
        # Across the antimeridian, the window takes its columns from both ends of the raster.
        for turn in (-whole.width, 0, whole.width):
            start, end = max(left - turn, 0), min(left + window.width - turn, whole.width)
            if start < end:
                box = Window(start * across, top * down, (end - start) * across, len(values) * down)
                part = values[:, start + turn - left : end + turn - left]
                read = file.raster.read(
                    1, window=box, out_shape=part.shape, masked=True, resampling=Resampling.mode
                )
                part[:] = read.data
                part[np.ma.getmaskarray(read)] = np.nan
        return _meant(values, file)


def _meant(values: Values, file: RasterFile) -> Values:
    values[np.isin(values, np.array(file.no_data, np.float32)) | (np.abs(values) > _ABSURD)] = (
        np.nan
    )
    values *= file.scale
    values += file.offset
    return values


def heights_on(grid: Grid, path: Path) -> Values:
    """Metres at the centre of each cell, or NaN."""
    from rasterio.enums import Resampling
    from rasterio.vrt import WarpedVRT

    with _opened(path, msg("heights in metres"), grid.geographic) as file:
        file.check_size(1, 1, _CURE)
        # Warping needs a system on both sides, and on a plane any will do.
        known = PLANAR not in (file.system, grid.system)
        source, target = (file.system, grid.system) if known else ("EPSG:3857", "EPSG:3857")
        with WarpedVRT(
            file.raster, src_crs=source, src_transform=file.transform,
            src_nodata=next(iter(file.no_data), file.raster.nodata),
            crs=target, transform=grid.transform, height=grid.height, width=grid.width,
            dtype="float32", nodata=np.nan, resampling=Resampling.bilinear,
        ) as warped:  # fmt: skip
            heights = _meant(warped.read(1), file)
    heights[(heights < _HEIGHTS[0]) | (heights > _HEIGHTS[1])] = np.nan
    return heights
