"""Trips by road: off the road to the nearest one, along the best route, and off it again."""

import numpy as np
from scipy.spatial import KDTree

from planner.core.arrays import Floats, Ints
from planner.core.region import Places
from planner.inputs import limits
from planner.inputs.globe import EARTH_RADIUS_KM, arc_km, vectors
from planner.language import msg
from planner.scenario.sources import Travel
from planner.scenario.units import KM_PER_UNIT
from planner.travel.roads.access import Stops, Usable
from planner.travel.roads.search import Graph
from planner.travel.trips import Progress, Trips

# Stops this close are one spot, even on a one-way street.
_SAME_SPOT_KM = 1e-4


def off_road_cost(travel: Travel) -> float:
    return 60 / travel.off_road_speed if travel.unit == "minutes" else 1 / KM_PER_UNIT[travel.unit]


def route(
    usable: Usable,
    places: tuple[Places, Places],
    stops: tuple[Stops, Stops],
    per_off_road_km: float,
    from_sites: bool,
    longest: float,
    progress: Progress,
) -> Trips:
    """`places` and `stops` are the points' and then the sites'."""
    points, sites = places
    if np.isinf(longest):
        limits.check_pairs(len(points) * len(sites))
    graph = _graph(usable, stops, reverse=not from_sites)
    point_leg, site_leg = (own.off_road_km * per_off_road_km for own in stops)
    site_node = len(points) + np.arange(len(sites))

    def arrivals(which: slice, most: float) -> tuple[Ints, Floats]:
        nodes, travel = graph.search(site_node[which], site_leg[which], most)
        point = nodes[nodes < len(points)]
        return point, travel[nodes < len(points)] + point_leg[point]

    nearest, direct = _direct_walks(places, stops[0].off_road_km, per_off_road_km, longest)
    point, travel = arrivals(slice(None), np.inf)
    nearest[point] = np.minimum(nearest[point], travel)
    found_points, found_travel, pairs = [], [], 0
    row = np.full(len(points), np.inf)
    for j, (walkers, walks) in enumerate(direct):
        point, travel = arrivals(slice(j, j + 1), longest)
        if len(walkers):
            row[point] = travel
            row[walkers] = np.minimum(row[walkers], walks)
            point = np.union1d(point, walkers)
            travel, row[point] = row[point], np.inf
        found_points.append(point[travel <= longest])
        found_travel.append(travel[travel <= longest])
        pairs += len(found_points[-1])
        limits.check_pairs(pairs)
        if j % (len(sites) // 50 + 1) == 0:
            doing = msg("Finding routes: site {site} of {sites}", site=j + 1, sites=len(sites))
            progress(0.4 + 0.6 * j / len(sites), doing)
    site = np.repeat(np.arange(len(sites)), list(map(len, found_points)))
    return Trips(np.concatenate(found_points), site, np.concatenate(found_travel), nearest, longest)


def _graph(usable: Usable, stops: tuple[Stops, Stops], reverse: bool) -> Graph:
    """The links, cut at every stop. The points are the first nodes, then sites, then junctions."""
    network = usable.network
    links = np.flatnonzero(np.isfinite(usable.cost).any(axis=0))
    stop_link = np.concatenate([own.link for own in stops])
    start, end = network.link_ends[:, links] + len(stop_link)
    link = np.concatenate([links, stop_link, links])
    along = np.concatenate(
        [np.zeros(len(links)), *(s.along_km for s in stops), network.link_km[links]]
    )
    node = np.concatenate([start, np.arange(len(stop_link)), end])
    order = np.lexsort((along, link))
    link, along, node = link[order], along[order], node[order]
    step = np.flatnonzero(np.diff(link) == 0)
    km, per_km = along[step + 1] - along[step], usable.cost[:, link[step]]
    per_km = np.where(km < _SAME_SPOT_KM, per_km.min(axis=0), per_km).ravel()
    tail = np.concatenate([node[step], node[step + 1]])
    head = np.concatenate([node[step + 1], node[step]])
    allowed = np.isfinite(per_km)
    tail, head = (head[allowed], tail[allowed]) if reverse else (tail[allowed], head[allowed])
    cost = np.tile(km, 2)[allowed] * per_km[allowed]
    return Graph(tail, head, cost, len(stop_link) + network.junctions)


def _direct_walks(
    places: tuple[Places, Places], off_road_km: Floats, per_km: float, longest: float
) -> tuple[Floats, list[tuple[Ints, Floats]]]:
    """Each point's shortest walk straight to a site, and each site's walkers with their walks.

    Nobody goes to the road and back for a site that is closer than that.
    """
    here, there = (vectors(own.x, own.y) for own in places)
    tree = KDTree(there)
    farthest = 2 * off_road_km + 1e-9
    least = arc_km(tree.query(here)[0])
    nearest = np.where(least <= farthest, least * per_km, np.inf)
    # Over such distances a chord is all but as long as its arc.
    radius = np.minimum(farthest, longest / per_km + 1e-9) / EARTH_RADIUS_KM
    limits.check_pairs(int(tree.query_ball_point(here, radius, return_length=True).sum()))
    rings = tree.query_ball_point(here, radius)
    point = np.repeat(np.arange(len(here)), list(map(len, rings)))
    site = np.concatenate(rings).astype(np.int64)
    walk = arc_km(np.linalg.norm(here[point] - there[site], axis=1)) * per_km
    order = np.argsort(site, kind="stable")
    cuts = np.searchsorted(site[order], np.arange(1, len(there)))
    return nearest, list(
        zip(np.split(point[order], cuts), np.split(walk[order], cuts), strict=True)
    )
