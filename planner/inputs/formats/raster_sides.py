"""What a raster's side files say. They are read here, since GDAL would follow links in them."""

import re
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from affine import Affine

from planner.core.errors import InputError
from planner.inputs import limits
from planner.language import msg
from planner.system.side_files import WORLD_FILES, side_files


@dataclass
class Sides:
    # From the .aux.xml file, which overrules the raster.
    transform: Affine | None = None
    crs: str | None = None
    no_data: float | None = None
    scale: float | None = None
    offset: float | None = None
    # From the world file and the .prj file, which only stand in for what it lacks.
    world: Affine | None = None
    projection: str | None = None


def read_sides(path: Path, name: str) -> Sides:
    sides = Sides()
    for ending, file in side_files(path).items():
        limits.check_file(file, 50 * limits.MEGABYTE)
        text = file.read_text("utf-8-sig", errors="replace").strip()
        try:
            if ending in WORLD_FILES:
                a, d, b, e, x, y = map(float, text.replace(",", ".").split())
                # A world file places the first pixel's centre, not its corner.
                sides.world = Affine(a, b, x, d, e, y) @ Affine.translation(-0.5, -0.5)
            elif ending == ".prj":
                sides.projection = text
            else:
                _read_auxiliary(text, sides)
        except (ValueError, TypeError, ElementTree.ParseError) as error:
            raise InputError(
                msg(
                    "The {ending} file of {file} cannot be read ({cause}). Download it again.",
                    ending=ending,
                    file=name,
                    cause=error,
                )
            ) from None
    return sides


def _read_auxiliary(text: str, sides: Sides) -> None:
    if "<!ENTITY" in text:
        raise ValueError(msg("it defines XML entities"))
    root = ElementTree.fromstring(text)
    sides.crs = root.findtext("SRS")
    if steps := root.findtext("GeoTransform"):
        sides.transform = Affine.from_gdal(*map(float, re.split(r"[,\s]+", steps.strip())))
    figures = (root.findtext(f"PAMRasterBand/{tag}") for tag in ("NoDataValue", "Scale", "Offset"))
    sides.no_data, sides.scale, sides.offset = (float(each) if each else None for each in figures)
