"""Travel as the crow flies: great circles on the Earth, or straight lines on a plane."""

import numpy as np
from scipy.spatial import KDTree

from planner.arrays import Floats
from planner.region import Places
from planner.scenario.sources import Travel
from planner.travel.reach import Reach, longest_trip

EARTH_RADIUS_KM = 6371.0088
KM_PER_UNIT = {"km": 1.0, "m": 0.001, "miles": 1.609344}


def straight_reach(points: Places, sites: Places, travel: Travel, geographic: bool) -> Reach:
    if travel.unit == "minutes":
        scale = 60 / (travel.speed or np.nan)
    else:
        scale = 1 / KM_PER_UNIT[travel.unit] if geographic else 1.0

    def to_travel(chord: Floats) -> Floats:
        if not geographic:
            return chord * scale
        return 2 * np.arcsin(np.minimum(chord / 2, 1)) * EARTH_RADIUS_KM * scale

    radius = longest_trip(travel) / scale
    if geographic:
        radius = 2 * np.sin(min(radius / EARTH_RADIUS_KM, np.pi) / 2)
    point_tree, site_tree = (
        KDTree(_vectors(points, geographic)),
        KDTree(_vectors(sites, geographic)),
    )
    pairs = point_tree.sparse_distance_matrix(site_tree, radius * (1 + 1e-6), output_type="ndarray")
    trips = to_travel(pairs["v"])
    within = trips <= longest_trip(travel)
    nearest = to_travel(site_tree.query(point_tree.data)[0])
    return Reach.from_pairs(
        pairs["i"][within], pairs["j"][within], trips[within], len(sites), nearest
    )


def _vectors(places: Places, geographic: bool) -> Floats:
    if not geographic:
        return np.column_stack([places.x, places.y])
    lon, lat = np.radians(places.x), np.radians(places.y)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
