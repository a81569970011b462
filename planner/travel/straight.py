"""Travel as the crow flies: great circles on the Earth, or straight lines on a plane."""

from typing import Any

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from planner.core.arrays import Floats, Ints
from planner.core.region import Places
from planner.inputs import limits
from planner.inputs.globe import arc_km, chord_of, vectors
from planner.scenario.sources import Travel
from planner.scenario.units import KM_PER_UNIT
from planner.travel.reach import Reach, longest_trip
from planner.travel.trips import Trips

_BLOCK_PAIRS = 500_000


def straight_reach(points: Places, sites: Places, travel: Travel, geographic: bool) -> Reach:
    """The pairs in reach by straight lines, for any two lists of places."""
    scale = travel_per_length(travel, geographic)
    return Reach.of(
        straight_trips(points, sites, geographic, scale, longest_trip(travel)), len(sites)
    )


def every_pair(points: Places, sites: Places, travel: Travel, geographic: bool) -> Reach:
    """With no limit, a block of points at a time, in 32-bit arrays."""
    size, count, scale = len(points), len(sites), travel_per_length(travel, geographic)
    limits.check_pairs(size * count, limits.EVERY_PAIR)
    here, there = (vectors(p.x, p.y, geographic) for p in (points, sites))
    site, trips = np.empty((size, count), np.int32), np.empty((size, count), np.float32)
    for first in range(0, size, block := _BLOCK_PAIRS // count + 1):
        chord = cdist(here[first : first + block], there)
        far = ((arc_km(chord) if geographic else chord) * scale).astype(np.float32)
        # The bits of positive floats sort as the floats do, and the site breaks ties.
        keys = np.sort(far.view(np.int32).astype(np.int64) << 32 | np.arange(count), axis=1)
        site[first : first + block] = keys & 0xFFFFFFFF
        trips[first : first + block] = (keys >> 32).astype(np.int32).view(np.float32)
    pairs: Any = np.repeat(np.arange(size, dtype=np.int32), count), site.ravel(), trips.ravel()
    return Reach(pairs[0], pairs[1], pairs[2], count, trips[:, 0].astype(np.float64))


def travel_per_length(travel: Travel, geographic: bool) -> float:
    """Travel per km of great circle, or per unit of x and y on a plane."""
    if travel.unit == "minutes":
        return travel.detour * 60 / (travel.speed or np.nan)
    return travel.detour / (KM_PER_UNIT[travel.unit] if geographic else 1.0)


def lengths(points: Places, sites: Places, point: Ints, site: Ints, geographic: bool) -> Floats:
    """The straight distance of each pair, in km or in planar units."""
    start = vectors(points.x[point], points.y[point], geographic)
    chord = np.linalg.norm(start - vectors(sites.x[site], sites.y[site], geographic), axis=1)
    return arc_km(chord) if geographic else np.asarray(chord)


def straight_trips(
    points: Places, sites: Places, geographic: bool, scale: float, longest: float
) -> Trips:
    """Trips whose travel is `scale` times their straight length."""

    def to_travel(chord: Floats) -> Floats:
        return (arc_km(chord) if geographic else chord) * scale

    here, there = (KDTree(vectors(p.x, p.y, geographic)) for p in (points, sites))
    radius = (chord_of(longest / scale) if geographic else longest / scale) * (1 + 1e-6) + 1e-15
    if (everything := len(points) * len(sites)) > limits.PAIRS:
        limits.check_pairs(everything if np.isinf(longest) else here.count_neighbors(there, radius))
    pairs = here.sparse_distance_matrix(there, radius, output_type="ndarray")
    travel = to_travel(pairs["v"])
    near = travel <= longest
    nearest = to_travel(there.query(here.data)[0])
    return Trips(pairs["i"][near], pairs["j"][near], travel[near], nearest, longest)
