"""Which country a place is in, by a small world map. It shows a file that is back to front."""

from collections import Counter
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from planner.core.arrays import Floats
from planner.language import (
    Message,
    cure,
    doubt,
    msg,
    setting,
    some,
    together,
)
from planner.scenario.sources import PlacesSource

_WORLD = Path(__file__).parents[1] / "assets" / "countries.npz"
# The coasts are coarse, and the smallest islands are missing.
_SHORE_DEGREES = 0.25
_SAMPLE = 200
# Boxes that hold nothing but one ocean and its shores: west, east, south and north.
_OCEANS = {(-60, 15, -55, 29): msg("the Atlantic"), (39, 95, -55, 10): msg("the Indian Ocean")}


CHECK_COORDINATES = msg("Check their coordinates and coordinate system.")


@cache
def _countries() -> tuple[Any, Any, shapely.STRtree]:
    with np.load(_WORLD) as world:
        starts = world["rings"], world["polygons"]
        land = shapely.from_ragged_array(shapely.GeometryType.POLYGON, world["corners"], starts)
        return world["names"], world["people"], shapely.STRtree(land)


def countries_at(lon: Floats, lat: Floats) -> Counter[str]:
    """How many of a sample of the places lie in each country, or in "" for none."""
    known = np.flatnonzero(np.isfinite(lon + lat))
    known = known[:: len(known) // _SAMPLE + 1]
    names, _, tree = _countries()
    places = shapely.points(lon[known], lat[known])
    found = tree.query_nearest(places, _SHORE_DEGREES, all_matches=False)[1]
    return +Counter({**Counter(names[found].tolist()), "": len(known) - len(found)})


def size_of(country: str) -> tuple[int, float]:
    """Its people, or 0 if they are not known, and its area in square degrees."""
    names, people, tree = _countries()
    own = names == country
    return int(people[own][0]), float(shapely.area(tree.geometries[own]).sum())


def foreign_land(lon: Floats, lat: Floats) -> Any:
    """The countries among these places that hold no more than a stray few of them."""
    names, _, tree = _countries()
    found = countries_at(lon, lat)
    own = [name for name, n in found.items() if n > 0.02 * found.total()]
    near = np.unique(tree.query(shapely.box(lon - 1, lat - 1, lon + 1, lat + 1))[1])
    return tree.geometries[near[~np.isin(names[near], own)]]


def share_on_land(lon: Floats, lat: Floats) -> float:
    found = countries_at(lon, lat)
    return 1 - found[""] / found.total() if found else 0


def where(lon: Floats, lat: Floats) -> Message:
    """Such as "Kenya and Uganda", or "the sea"."""
    found, x, y = countries_at(lon, lat), np.nanmedian(lon), np.nanmedian(lat)
    oceans = (name for (w, e, s, n), name in _OCEANS.items() if w < x < e and s < y < n)
    sea = next(oceans, msg("the sea"))
    names = [name for name, n in found.most_common() if n >= 0.03 * found.total()]
    return some([Message(name) if name else sea for name in names], 3)


def whereabouts(
    lon: Floats, lat: Floats, source: PlacesSource, file: str, in_degrees: bool
) -> list[Message]:
    """A note that names the country, or a doubt if a slip would explain the places better."""
    here = countries_at(lon, lat)
    if not here:
        return []
    said = msg("The places in {file} lie in {countries}.", file=file, countries=where(lon, lat))
    at_sea, scattered = here[""] > 0.4 * here.total(), _largest_share(here) < 0.6
    slips: list[tuple[Floats, Floats, Callable[[Message], Message]]] = [
        (
            lat,
            lon,
            lambda there: msg(
                "With the axes swapped they lie in {countries}. Swap them ({swap}) if that is "
                "right.",
                countries=there,
                swap=swap_cure(source),
            ),
        ),
        (
            lon,
            -lat,
            lambda there: msg(
                "With the latitude's sign changed they lie in {countries}. Correct the file if "
                "that is right.",
                countries=there,
            ),
        ),
        (
            -lon,
            lat,
            lambda there: msg(
                "With the longitude's sign changed they lie in {countries}. Correct the file if "
                "that is right.",
                countries=there,
            ),
        ),
    ]
    for x, y, slip in slips if in_degrees and (at_sea or scattered) else ():
        there = countries_at(x, y)
        in_one_country = here.total() >= 20 and _largest_share(there) >= 0.95 and x is lat
        if (at_sea and there[""] <= 0.1 * there.total()) or in_one_country:
            return [doubt(together([said, slip(where(x, y))]))]
    return [doubt(together([said, CHECK_COORDINATES])) if at_sea else said]


def swap_cure(source: PlacesSource, key: str = "swap_axes") -> Message:
    """The setting, called by this `key`, with the change that turns the axes the other way."""
    return cure(setting(f"{key} = true"), {f"{source.table}.swap_axes": not source.swap_axes})


def _largest_share(found: Counter[str]) -> float:
    return max((n for name, n in found.items() if name), default=0) / found.total()
