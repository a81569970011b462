"""The roads that one way of travelling can use, and where each place joins them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from planner.core.arrays import Bools, Floats, Ints
from planner.core.errors import InputError
from planner.core.region import Places
from planner.inputs.globe import arc_km, chord_of, vectors
from planner.language import msg, together
from planner.scenario.sources import Mode, Travel
from planner.scenario.units import KM_PER_UNIT
from planner.travel.roads.network import Network, Roads
from planner.travel.roads.speeds import MODES, speeds_for

_PIECE_KM = 0.2
# A part of the network that is cut off from the rest is used if it is large, or is an island's:
# long enough to be a real network and well away from the large parts. Others are mapping gaps.
_LARGE_SHARE = 0.2
_ISLAND_ROAD_KM = 5
_ISLAND_GAP_KM = 3
_NO_STOPPING = ("motorway", "ferry")
_BATCH = 5000
_NONE_USABLE = {
    "driving": msg("None of the roads can be used for driving."),
    "motorbike": msg("None of the roads can be used for motorbike."),
    "walking": msg("None of the roads can be used for walking."),
}


@dataclass(frozen=True, eq=False)
class Stops:
    """For each place: the link that it joins, how far along it, and how far away that is."""

    link: Ints
    along_km: Floats
    off_road_km: Floats


def speeds_on(roads: Roads, mode: Mode, chosen: dict[str, float]) -> Floats:
    """Two rows: km/h along and against each road, 0 where it is barred."""
    speed = np.array(speeds_for(roads.classes, mode, chosen))[roads.kind]
    if mode != "walking":
        own = (roads.own_speed >= 0) & (speed > 0)
        speed = np.fmin(np.where(own, roads.own_speed, speed), roads.speed_limit)
    column = MODES.index(mode)
    return np.asarray(np.array([roads.forward[:, column], roads.backward[:, column]]) * speed)


class Usable:
    """`cost` has two rows: travel per km along and against each link, inf where it is barred."""

    def __init__(self, network: Network, travel: Travel) -> None:
        speed = speeds_on(network.roads, travel.mode, travel.speeds)[:, network.link_road]
        allowed = speed > 0
        if not allowed.any():
            advice = msg(
                "Choose another way of travelling, or give some kind of road a speed above 0."
            )
            raise InputError(together([_NONE_USABLE[travel.mode], advice]))
        in_minutes = travel.unit == "minutes"
        per_km = 60 / np.maximum(speed, 1e-9) if in_minutes else 1 / KM_PER_UNIT[travel.unit]
        self.network = network
        self.cost: Floats = np.where(allowed, per_km, np.inf)

    def _parts(self, connection: str) -> Ints:
        """The connected part that each link lies in, or -1."""
        network, allowed = self.network, np.isfinite(self.cost)
        tail, head = network.link_ends[:, allowed[0]], network.link_ends[::-1, allowed[1]]
        edges = np.hstack([tail, head])
        graph = coo_array((np.ones(edges.shape[1]), edges), shape=(network.junctions,) * 2)
        start, end = connected_components(graph, connection=connection)[1][network.link_ends]
        return np.where((start == end) & allowed.any(axis=0), start, -1)

    @cached_property
    def connected(self) -> Bools:
        """The links that places may join: those from which one can go and come back."""
        network = self.network
        part, loose = self._parts("strong"), self._parts("weak")
        if network.link_km[part >= 0].sum() < 0.5 * network.link_km[loose >= 0].sum():
            part = loose
        km = np.bincount(part + 1, network.link_km)
        km[0] = -1
        used = km >= _LARGE_SHARE * km.max()
        maybe = (km >= _ISLAND_ROAD_KM) & ~used
        if maybe.any():
            segment_part = part[network.segment_link] + 1
            spots = network.spots[network.segment_start]
            large = KDTree(spots[used[segment_part]], balanced_tree=False)
            others = maybe[segment_part]
            gap = large.query(spots[others], distance_upper_bound=chord_of(_ISLAND_GAP_KM))[0]
            maybe[segment_part[others][np.isfinite(gap)]] = False
        links = (used | maybe)[part + 1]
        barred = [k for k, kind in enumerate(network.roads.classes) if kind in _NO_STOPPING]
        stoppable = links & ~np.isin(network.roads.kind[network.link_road], barred)
        enough = network.link_km[stoppable].sum() >= _LARGE_SHARE * network.link_km[links].sum()
        return np.asarray(stoppable if enough else links)

    @cached_property
    def _pieces(self) -> tuple[KDTree, Ints]:
        """The middles of short pieces of road, and the segment of each."""
        network = self.network
        segments = np.flatnonzero(self.connected[network.segment_link])
        pieces = np.maximum(np.ceil(network.segment_km[segments] / _PIECE_KM), 1).astype(np.int64)
        segment = np.repeat(segments, pieces)
        rank = np.arange(len(segment)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
        middles = self._at(segment, (rank + 0.5) / np.repeat(pieces, pieces))
        return KDTree(middles, balanced_tree=False), segment

    def _at(self, segment: Ints, share: Floats) -> Floats:
        start = self.network.segment_start[segment]
        first, last = self.network.spots[start], self.network.spots[start + 1]
        spots = first + share[:, None] * (last - first)
        return np.asarray(spots / np.linalg.norm(spots, axis=1, keepdims=True))

    def stops(self, places: Places) -> Stops:
        """The nearest spot on a connected road to each place, which may be between vertices."""
        spots = vectors(places.x, places.y)
        batches = [self._nearest(spots[at : at + _BATCH]) for at in range(0, len(spots), _BATCH)]
        segment, share, chord = (np.concatenate(column) for column in zip(*batches, strict=True))
        network = self.network
        link = network.segment_link[segment]
        along = network.segment_offset_km[segment] + share * network.segment_km[segment]
        return Stops(link, np.clip(along, 0, network.link_km[link]), arc_km(chord))

    def _nearest(self, spots: Floats) -> tuple[Ints, Floats, Floats]:
        tree, piece_segment = self._pieces
        least, closest = tree.query(spots)
        # The nearest road has a piece within half a piece's length of the nearest middle. Far
        # from all roads that ring holds a great many, and the difference no longer matters.
        radius = np.where(least < chord_of(20), least + chord_of(_PIECE_KM / 2), 0)
        rings = [
            [k, *ring]
            for k, ring in zip(closest, tree.query_ball_point(spots, radius), strict=True)
        ]
        place = np.repeat(np.arange(len(spots)), list(map(len, rings)))
        segment = piece_segment[np.concatenate(rings)]
        start = self.network.segment_start[segment]
        first = self.network.spots[start]
        span = self.network.spots[start + 1] - first
        squared = np.maximum((span * span).sum(axis=1), 1e-30)
        share = np.clip(((spots[place] - first) * span).sum(axis=1) / squared, 0, 1)
        chord = np.linalg.norm(self._at(segment, share) - spots[place], axis=1)
        order = np.lexsort((segment, chord, place))
        best = order[np.diff(place[order], prepend=-1) > 0]
        return segment[best], share[best], chord[best]
