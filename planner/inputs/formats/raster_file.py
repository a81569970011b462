"""Opening a raster so that it leads to no other file, and finding where it lies."""

import math
import mmap
import re
import shutil
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from affine import Affine

from planner.core.errors import InputError
from planner.inputs import limits
from planner.inputs.crs import WGS84, crs_name
from planner.inputs.formats.archives import Member
from planner.inputs.formats.kinds import is_ascii_grid, is_srtm_tile
from planner.inputs.formats.raster_sides import Sides, read_sides
from planner.language import Message, msg

_NO_FILE = "/vsimem/no-overviews"


@dataclass(frozen=True, eq=False)
class RasterFile:
    """An open raster, with what its side files and the scenario say of it."""

    name: str
    raster: Any
    transform: Affine
    # "" if nothing says.
    system: str
    no_data: tuple[float, ...]
    scale: float
    offset: float
    band: int = 1

    @property
    def bands(self) -> dict[str, "RasterFile"]:
        """Each by its description or, if those do not tell them apart, by its number."""
        raster = self.raster
        if raster.count == 1:
            return {"": self}
        described = len(set(raster.descriptions) - {None}) == raster.count
        return {
            said if described else msg("Band {number:d}", number=band): replace(
                self, band=band, scale=raster.scales[band - 1], offset=raster.offsets[band - 1]
            )
            for band, said in enumerate(raster.descriptions, 1)
        }

    def check_size(self, rows: int, columns: int, advice: Message) -> None:
        """Before so many pixels are read piece by piece."""
        block_height, block_width = self.raster.block_shapes[0]
        if (
            rows * columns > limits.RASTER_PIXELS
            or block_height * max(block_width, columns) > limits.RASTER_BLOCK_PIXELS
        ):
            raise InputError(
                msg(
                    "{file} is too large: the limit is {most} pixels, stored in rows of blocks of "
                    "at most {block}. {advice}",
                    file=self.name,
                    most=limits.RASTER_PIXELS,
                    block=limits.RASTER_BLOCK_PIXELS,
                    advice=advice,
                )
            )


@contextmanager
def gdal_on_its_own() -> Iterator[None]:
    """It looks at no file beside a raster, nor at another program's PROJ_LIB."""
    from rasterio.env import Env, PROJDataFinder, set_proj_data_search_path

    with Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", GDAL_PAM_ENABLED="NO"):
        if own := PROJDataFinder().search_wheel():
            set_proj_data_search_path(own)
        yield


@contextmanager
def opened_raster(member: Member, name: str, crs: str | int | None = None) -> Iterator[RasterFile]:
    """`crs` overrules the file."""
    from rasterio.errors import RasterioError

    path = member.fetch()
    try:
        with ExitStack() as stack:
            stack.enter_context(warnings.catch_warnings(action="ignore"))
            stack.enter_context(gdal_on_its_own())
            if is_srtm_tile(path):
                raster = pixels = _srtm_tile(member, name, stack)
            else:
                opening = _alone(path.resolve(), name, stack)
                raster = pixels = stack.enter_context(opening())
                # Averaged overviews would make up classes. Several bands are never coarsened.
                if raster.count == 1:
                    pixels = stack.enter_context(opening(OVERVIEW_LEVEL="NONE"))
            yield replace(_placed(raster, name, crs, read_sides(path, name)), raster=pixels)
    except RasterioError as error:
        raise InputError(
            msg(
                "{file} cannot be read as a raster ({cause}). Download it again.",
                file=name,
                cause=error,
            )
        ) from None


def _srtm_tile(member: Member, name: str, stack: ExitStack) -> Any:
    """It holds nothing but heights, and its name gives its south-west corner."""
    from rasterio.io import MemoryFile

    corner = re.search(r"([NS])(\d\d)([EW])(\d\d\d)", PurePosixPath(member.name).name.upper())
    heights = np.fromfile(member.fetch(), ">i2").astype(np.int16)
    side = math.isqrt(len(heights))
    if not corner or side < 2 or side * side != len(heights):
        raise InputError(
            msg(
                "{file} is not a whole SRTM tile with its own name, such as S14E033.hgt. Download "
                "it again.",
                file=name,
            )
        )
    south, west = (int(corner[n + 1]) * (-1 if corner[n] in "SW" else 1) for n in (1, 3))
    step = 1 / (side - 1)
    place = Affine(step, 0, west - step / 2, 0, -step, south + 1 + step / 2)
    copy = stack.enter_context(MemoryFile())
    with copy.open("GTiff", side, side, 1, WGS84, place, "int16", nodata=-32768) as raster:
        raster.write(heights.reshape(side, side), 1)
    return stack.enter_context(copy.open())


def _alone(path: Path, name: str, stack: ExitStack) -> Callable[..., Any]:
    """What opens it, with one driver only and no link to another file."""
    import rasterio

    driver = _driver(path, name)

    def has_link() -> bool:
        with rasterio.open(path, driver=driver) as raster:
            return raster.get_tag_item("OVERVIEW_FILE", "OVERVIEWS") not in (None, _NO_FILE)

    # GDAL follows this tag, to a file or an address, even when it is told to use no overviews.
    if has_link():
        scratch = stack.enter_context(TemporaryDirectory())
        path = shutil.copyfile(path, Path(scratch, "layer"))
        with rasterio.open(path, "r+", driver=driver, IGNORE_COG_LAYOUT_BREAK="YES") as copy:
            copy.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=_NO_FILE)
        if has_link():
            raise InputError(_in_another_file(name))
    return partial(rasterio.open, path, driver=driver)


def _in_another_file(name: str) -> Message:
    return msg("{file} keeps its pixels in another file. Export it as a GeoTIFF.", file=name)


def _driver(path: Path, name: str) -> str:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        if is_ascii_grid(content[:100]):
            return "AAIGrid"
        if content[:4] != b"EHFA":
            return "GTiff"
        if content.find(b"ExternalRasterDMS") >= 0:
            raise InputError(_in_another_file(name))
    return "HFA"


def _placed(raster: Any, name: str, crs: str | int | None, sides: Sides) -> RasterFile:
    transform = sides.transform or (
        sides.world if raster.transform.is_identity else raster.transform
    )
    crs = crs or sides.crs or (raster.crs and raster.crs.to_wkt()) or sides.projection
    if transform is None or abs(transform.determinant) < 1e-24:
        raise InputError(
            msg("{file} does not say where on Earth it is. Give its .tfw file with it.", file=name)
        )
    declared = tuple(value for value in (sides.no_data,) if value is not None)
    scale, offset = sides.scale or raster.scales[0], sides.offset or raster.offsets[0]
    return RasterFile(
        name, raster, transform, crs_name(crs) if crs else "", declared, scale, offset
    )
