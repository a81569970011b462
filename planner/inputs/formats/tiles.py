"""A raster of one band, whole or as an archive of its tiles."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

import shapely

from planner.core.errors import InputError
from planner.inputs.crs import PLANAR
from planner.inputs.formats.archives import members_of
from planner.inputs.formats.kinds import kind_of
from planner.inputs.formats.raster_file import RasterFile, opened_raster
from planner.language import Message, msg, some

GROUND = msg("the land-cover classes or the minutes per metre")


@contextmanager
def opened_tiles(path: Path, holding: Message, geographic: bool) -> Iterator[list[RasterFile]]:
    """`holding` says what the band should hold."""
    with ExitStack() as stack:
        members = stack.enter_context(members_of(path, path.name))
        # SRTM's tiles come in a zip each.
        members = [
            inner
            for each in members
            for inner in stack.enter_context(members_of(each.fetch(), each.name, nested=True))
            if kind_of(inner.fetch()) == "raster"
        ]
        files = [stack.enter_context(opened_raster(each, path.name)) for each in members]
        about = {"file": path.name, "content": holding}
        if not files:
            fault = msg("{file} is not a raster. Choose a GeoTIFF that holds {content}.", **about)
        elif (bands := max(file.raster.count for file in files)) > 1:
            fault = msg(
                "{file} has {bands:d} bands. Export the one with {content}.", bands=bands, **about
            )
        elif _overlap(files):
            fault = msg(
                "{file} holds {rasters}. Give only the raster with {content}, or its tiles.",
                rasters=some([member.name for member in members]),
                **about,
            )
        elif geographic and not all(file.system for file in files):
            fault = msg(
                "{file} does not say what its coordinates are. Give its .prj file with it, or "
                "export it again with its coordinate system.",
                file=path.name,
            )
        else:
            yield [replace(file, system=file.system or PLANAR) for file in files]
            return
        raise InputError(fault)


def _overlap(files: list[RasterFile]) -> bool:
    """Tiles may share their edges, and no more."""
    boxes = [
        shapely.box(*file.transform @ (0, 0), *file.transform @ file.raster.shape[::-1])
        for file in files
    ]
    shared = shapely.area(boxes).sum() - shapely.union_all(boxes).area
    return bool(shared > 0.1 * (len(boxes) - 1) * shapely.area(boxes).min() > 0)
