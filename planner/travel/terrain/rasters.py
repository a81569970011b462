"""The part of a raster that is needed, and another raster's values on the same cells."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from planner.inputs.crs import PLANAR
from planner.inputs.formats.raster_file import RasterFile
from planner.inputs.formats.tiles import GROUND, opened_tiles
from planner.language import msg
from planner.travel.terrain.grid import Grid

Values = NDArray[np.float32]

_CURE = msg("Cut it down to the region of the study, or use a coarser raster.")
# Larger figures, of either sign, only ever stand for no data.
_ABSURD = 1e9


def whole_grid(path: Path, geographic: bool, cell_km: float | None) -> Grid:
    with opened_tiles(path, GROUND, geographic) as files:
        grid = Grid.covering(files, geographic)
    return grid.coarsened(1000 * cell_km) if cell_km else grid


def read_window(path: Path, whole: Grid, top: int, left: int, window: Grid) -> Values:
    """NaN where there is no data. A coarsened cell takes the commonest of its pixels' values."""
    from rasterio.enums import Resampling
    from rasterio.windows import Window

    values = np.empty((window.height, window.width), dtype=np.float32)
    with opened_tiles(path, GROUND, whole.geographic) as (file, *others):
        if others:
            return warped([file, *others], window, "mode")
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


def warped(files: list[RasterFile], grid: Grid, way: str, marker: float | None = None) -> Values:
    """The tiles' values on the grid's cells, or NaN. `marker` takes the place of their no data."""
    from rasterio.enums import Resampling
    from rasterio.vrt import WarpedVRT

    values = np.full((grid.height, grid.width), np.nan, dtype=np.float32)
    for file in files:
        file.check_size(1, 1, _CURE)
        # Warping needs a system on both sides, and on a plane any will do.
        known = PLANAR not in (file.system, grid.system)
        source, target = (file.system, grid.system) if known else ("EPSG:3857", "EPSG:3857")
        with WarpedVRT(
            file.raster, src_crs=source, src_transform=file.transform,
            src_nodata=next(iter(file.no_data), file.raster.nodata) if marker is None else marker,
            crs=target, transform=grid.transform, height=grid.height, width=grid.width,
            dtype="float32", nodata=np.nan, resampling=Resampling[way],
        ) as view:  # fmt: skip
            np.copyto(values, _meant(view.read(1), file), where=np.isnan(values))
    return values
