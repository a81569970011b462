"""Where a region lies on the page, in one piece even across the antimeridian."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely

from planner.core.arrays import Floats, Shapes
from planner.core.region import Places, Region
from planner.language import Message, length, msg, plural, unit_of
from planner.scenario import Scenario

MAP_UNITS = "map units"


@dataclass(frozen=True)
class Frame:
    """The box round the demand points. Its longitudes may run past 180."""

    geographic: bool
    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, *regions: Region) -> Self:
        x = np.sort(np.concatenate([region.points.x for region in regions]))
        y = np.concatenate([region.points.y for region in regions])
        geographic = regions[0].geographic
        west, east = x[0], x[-1]
        gaps = np.diff(x)
        if geographic and gaps.max(initial=0) > 360 - (east - west):
            west, east = x[gaps.argmax() + 1], x[gaps.argmax()] + 360
        # A single place still needs a box of some size.
        pad = 0 if east > west or np.ptp(y) > 0 else 0.01 if geographic else 1
        box = (west - pad, y.min() - pad, east + pad, y.max() + pad)
        return cls(geographic, *map(float, box))

    def including(self, x: Floats, y: Floats) -> Self:
        x, y = (
            np.append(self.unwrap(x), [self.west, self.east]),
            np.append(y, [self.south, self.north]),
        )
        west, east, south, north = map(float, (x.min(), x.max(), y.min(), y.max()))
        return replace(self, west=west, south=south, east=east, north=north)

    @property
    def span(self) -> float:
        return max(self.east - self.west, self.north - self.south)

    @property
    def decimals(self) -> int:
        """Enough to place a point to a hundred-thousandth of the map."""
        return max(5 - int(np.floor(np.log10(self.span))), 5 if self.geographic else 0)

    @property
    def squeeze(self) -> float:
        """The length of a unit of x, where one of y is 1."""
        return float(np.cos(np.radians((self.south + self.north) / 2))) if self.geographic else 1.0

    def box(self, margin: float) -> tuple[float, float, float, float]:
        """West, south, east and north, with so many spans around."""
        room = margin * self.span
        return self.west - room, self.south - room, self.east + room, self.north + room

    def places(self, places: Places) -> Floats:
        return np.column_stack([self.unwrap(places.x), places.y])

    def unwrap(self, x: Floats) -> Floats:
        """Each longitude on the turn of the globe that is nearest to the frame."""
        if not self.geographic:
            return x
        return np.asarray(x - 360 * np.round((x - (self.west + self.east) / 2) / 360))


@dataclass(frozen=True, eq=False)
class Drawing:
    """Shapes that share one look. `width` is in pixels on screen."""

    name: str
    shapes: Shapes
    fill: str | None = None
    line: str | None = None
    width: float = 0.8
    opacity: float = 1
    dashed: bool = False
    # Whether it lies over the people.
    on_top: bool = False

    @cached_property
    def rings(self) -> list[Floats]:
        """Rows of x and y. A hole turns the other way from its polygon."""
        parts = shapely.get_parts(shapely.get_parts(self.shapes))
        kinds = shapely.get_dimensions(parts)
        areas = shapely.get_rings(shapely.orient_polygons(parts[kinds == 2]))
        lines = areas if self.fill else np.concatenate([areas, parts[kinds == 1]])
        corners, owner = shapely.get_coordinates(lines, return_index=True)
        return np.split(corners, np.flatnonzero(np.diff(owner)) + 1) if len(corners) else []


def outlines(region: Region, frame: Frame) -> Shapes:
    """The planner's own areas and lines, on the frame's turn of the globe."""
    shapes = [
        shapely.Polygon(placed[0], placed[1:]) if filled else shapely.LineString(placed[0])
        for geometry in region.outlines
        for rings, filled in _parts(geometry)
        if rings and len(rings[0])
        for placed in [[_placed(ring, frame) for ring in rings]]
    ]
    return np.asarray(shapely.make_valid(np.array(shapes, dtype=object), method="structure"))


def scale_unit(scenario: Scenario, geographic: bool) -> str:
    """The scale bar's unit. Planar coordinates beside a matrix or a raster have no known one."""
    unit = scenario.travel.unit
    if geographic:
        return "miles" if unit == "miles" else "km"
    if scenario.travel.by in ("matrix", "terrain"):
        return MAP_UNITS
    return "km" if unit == "minutes" else unit


def scale_label(value: float, unit: str) -> Message:
    """For a scale bar, in a `scale_unit`. Metres stay metres."""
    if unit == MAP_UNITS:
        return plural("{n} map unit", "{n} map units", value)
    if unit == "miles":
        return length(value, unit)
    return msg("{value} {unit}", value=value, unit=unit_of(unit))


def _parts(geometry: dict[str, Any]) -> Iterator[tuple[list[Any], bool]]:
    kind, coordinates = geometry["type"], geometry.get("coordinates", [])
    for member in geometry.get("geometries", ()):
        yield from _parts(member)
    for part in coordinates if kind.startswith("Multi") else [coordinates]:
        if kind.endswith("Polygon"):
            yield part, True
        elif kind.endswith("LineString"):
            yield [part], False


def _placed(ring: list[Any], frame: Frame) -> Floats:
    xy = np.array(ring, dtype=np.float64)[:, :2]
    if frame.geographic:
        xy[:, 0] = np.unwrap(xy[:, 0], period=360)
        middle = xy[:, 0].mean(keepdims=True)
        xy[:, 0] += frame.unwrap(middle) - middle
    return xy
