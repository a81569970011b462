"""Opening a raster so that it leads to no other file, and finding where it lies."""

import mmap
import shutil
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from affine import Affine

from planner.core.arrays import Floats
from planner.core.errors import InputError
from planner.inputs import limits
from planner.inputs.crs import crs_name, reprojected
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

    def place(self, column: Floats, row: Floats) -> tuple[Floats, Floats]:
        a, b, c, d, e, f = self.transform[:6]
        return reprojected(a * column + b * row + c, d * column + e * row + f, self.system)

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
def opened_raster(
    path: Path, name: str, holding: Message, crs: str | int | None = None
) -> Iterator[RasterFile]:
    """`holding` says what its one band should hold. `crs` overrules the file."""
    from rasterio.errors import RasterioError

    try:
        with ExitStack() as stack:
            raster = _alone(path.resolve(), name, stack)
            if raster.count != 1:
                raise InputError(
                    msg(
                        "{file} has {bands:d} bands. Export the one with {content}.",
                        file=name,
                        bands=raster.count,
                        content=holding,
                    )
                )
            yield _placed(raster, name, crs, read_sides(path, name))
    except RasterioError as error:
        raise InputError(
            msg(
                "{file} cannot be read as a raster ({cause}). Download it again.",
                file=name,
                cause=error,
            )
        ) from None


def _alone(path: Path, name: str, stack: ExitStack) -> Any:
    """Only one driver may open it, and GDAL looks at no other file and at no overview."""
    import rasterio

    stack.enter_context(warnings.catch_warnings(action="ignore"))
    stack.enter_context(
        rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", GDAL_PAM_ENABLED="NO")
    )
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
    # Averaged overviews would make up classes of land cover.
    return stack.enter_context(rasterio.open(path, driver=driver, OVERVIEW_LEVEL="NONE"))


def _in_another_file(name: str) -> Message:
    return msg("{file} keeps its pixels in another file. Export it as a GeoTIFF.", file=name)


def _driver(path: Path, name: str) -> str:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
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
