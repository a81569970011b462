"""Where a region lies on the page, in one piece even across the antimeridian."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from planner.arrays import Floats
from planner.region import Region
from planner.scenario import Scenario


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

    def unwrap(self, x: Floats) -> Floats:
        """Each longitude on the turn of the globe that is nearest to the frame."""
        if not self.geographic:
            return x
        return np.asarray(x - 360 * np.round((x - (self.west + self.east) / 2) / 360))


@dataclass(frozen=True, eq=False)
class Outline:
    """A polygon's rings, or one line, as (x, y) rows."""

    rings: list[Floats]
    filled: bool


def outlines(region: Region, frame: Frame) -> list[Outline]:
    return [
        Outline([_placed(ring, frame) for ring in rings], filled)
        for geometry in region.outlines
        for rings, filled in _parts(geometry)
        if rings and len(rings[0])
    ]


def scale_unit(scenario: Scenario, geographic: bool) -> str:
    """The unit of the scale bar. Planar coordinates beside a travel matrix have no known unit."""
    unit = scenario.travel.unit
    if geographic:
        return "miles" if unit == "miles" else "km"
    if scenario.travel.by == "matrix":
        return "map units"
    return "km" if unit == "minutes" else unit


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
