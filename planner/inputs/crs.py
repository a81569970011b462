"""Coordinate systems. Everything geographic becomes WGS84 longitude and latitude."""

from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from planner.core.arrays import Floats
from planner.core.errors import InputError
from planner.language import msg

WGS84 = "EPSG:4326"
PLANAR = "planar"


def crs_name(given: str | int | None) -> str:
    """The system's checked name: "planar", "EPSG:32737", or its definition if it has no code."""
    text = str(given or WGS84).strip()
    if text.lower() == PLANAR:
        return PLANAR
    if text.upper() in (WGS84, "4326", "WGS84", "WGS 84", "OGC:CRS84"):
        return WGS84
    code = _system(f"EPSG:{text}" if text.isdigit() else text).to_epsg()
    return f"EPSG:{code}" if code else text


@lru_cache(maxsize=32)
def _system(name: str) -> CRS:

    said = name.lower().replace("nadgrids=@null", "")
    try:
        # A definition may name grid files, and those could be anywhere.
        if any(word in said for word in ("grids", "init=", "file")):
            raise CRSError(name)
        system = CRS.from_user_input(name)
        if not (system.is_geographic or system.is_projected):
            raise CRSError(name)
    except CRSError:
        raise InputError(
            msg(
                "The coordinate system {name} is not known. Give an EPSG code, such as 32737 for "
                'UTM zone 37 south, or "planar" for plain x and y.',
                name=repr(name[:60]),
            )
        ) from None
    return system


def in_degrees(name: str) -> bool:
    return name == WGS84 or (name != PLANAR and _system(name).is_geographic)


def _transformer(source: str, target: str) -> Transformer:

    try:
        return Transformer.from_crs(_system(source), _system(target), always_xy=True)
    except ProjError:
        raise InputError(
            msg("{name} is not a system of the Earth. Give another.", name=source[:60])
        ) from None


def reprojected(x: Floats, y: Floats, source: str, target: str = WGS84) -> tuple[Floats, Floats]:
    if source in (target, PLANAR):
        return x, y
    new_x, new_y = _transformer(source, target).transform(x.tolist(), y.tolist())
    return np.asarray(new_x, dtype=np.float64), np.asarray(new_y, dtype=np.float64)


def reprojected_shapes(shapes: NDArray[Any], source: str, target: str = WGS84) -> NDArray[Any]:

    def move(xy: Floats) -> Floats:
        return np.column_stack(reprojected(xy[:, 0], xy[:, 1], source, target))

    return np.asarray(shapely.transform(shapes, move))


def outside_area_of_use(name: str, lon: float, lat: float) -> str | None:
    """The system's own name, if this place is well outside the area that it is meant for."""
    area = None if name in (WGS84, PLANAR) else _system(name).area_of_use
    if area is None:
        return None
    margin = 4
    width = (area.east - area.west) % 360 or 360
    inside = (lon - area.west + margin) % 360 <= width + 2 * margin
    # A UTM zone's grid runs on across the equator.
    inside &= bool(_system(name).utm_zone) or area.south - margin <= lat <= area.north + margin
    return None if inside else _system(name).name
