"""Which country a place is in, by a small world map. It shows a file that is back to front."""

from collections import Counter
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from planner.core.arrays import Floats
from planner.language import doubt, some

_WORLD = Path(__file__).parents[1] / "assets" / "countries.npz"
# The coasts are coarse, and the smallest islands are missing.
_SHORE_DEGREES = 0.25
_SAMPLE = 200
# Boxes that hold nothing but one ocean and its shores: west, east, south and north.
_OCEANS = {"the Atlantic": (-60, 15, -55, 29), "the Indian Ocean": (39, 95, -55, 10)}


@cache
def _countries() -> tuple[Any, shapely.STRtree]:
    with np.load(_WORLD) as world:
        starts = world["rings"], world["polygons"]
        land = shapely.from_ragged_array(shapely.GeometryType.POLYGON, world["corners"], starts)
        return world["names"], shapely.STRtree(land)


def countries_at(lon: Floats, lat: Floats) -> Counter[str]:
    """How many of a sample of the places lie in each country, or in "" for none."""
    known = np.flatnonzero(np.isfinite(lon + lat))
    known = known[:: len(known) // _SAMPLE + 1]
    names, tree = _countries()
    places = shapely.points(lon[known], lat[known])
    found = tree.query_nearest(places, _SHORE_DEGREES, all_matches=False)[1]
    return +Counter({**Counter(names[found].tolist()), "": len(known) - len(found)})


def share_on_land(lon: Floats, lat: Floats) -> float:
    found = countries_at(lon, lat)
    return 1 - found[""] / found.total() if found else 0


def where(lon: Floats, lat: Floats) -> str:
    """Such as "Kenya and Uganda", or "the sea"."""
    found, x, y = countries_at(lon, lat), np.nanmedian(lon), np.nanmedian(lat)
    oceans = (name for name, (w, e, s, n) in _OCEANS.items() if w < x < e and s < y < n)
    sea = next(oceans, "the sea")
    return some([name or sea for name, n in found.most_common() if n >= 0.03 * found.total()], 3)


def whereabouts(lon: Floats, lat: Floats, file: str, in_degrees: bool) -> list[str]:
    """A note that names the country, or a doubt if a slip would explain the places better."""
    here = countries_at(lon, lat)
    if not here:
        return []
    said = f"The places in {file} lie in {where(lon, lat)}."
    at_sea, scattered = here[""] > 0.4 * here.total(), _largest_share(here) < 0.6
    slips = {
        "With the axes swapped": (lat, lon, "Swap them (swap_axes = true) if that is right."),
        "With the latitude's sign changed": (lon, -lat, "Correct the file if that is right."),
        "With the longitude's sign changed": (-lon, lat, "Correct the file if that is right."),
    }
    for slip, (x, y, cure) in slips.items() if in_degrees and (at_sea or scattered) else ():
        there = countries_at(x, y)
        in_one_country = here.total() >= 20 and _largest_share(there) >= 0.95 and x is lat
        if (at_sea and there[""] <= 0.1 * there.total()) or in_one_country:
            return [doubt(f"{said} {slip} they lie in {where(x, y)}. {cure}")]
    return [doubt(f"{said} Check their coordinates and coordinate system.") if at_sea else said]


def _largest_share(found: Counter[str]) -> float:
    return max((n for name, n in found.items() if name), default=0) / found.total()
