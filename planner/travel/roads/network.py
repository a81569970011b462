"""A road network as links between junctions, whoever travels on it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.inputs.globe import arc_km, vectors
from planner.language import (
    Message,
)
from planner.travel.trips import OSM_CREDIT


@dataclass(frozen=True, eq=False)
class Roads:
    """Roads as drawn: vertices in order, road after road. Vertices with the same `node` meet."""

    lon: Floats
    lat: Floats
    node: Ints
    road: Ints
    # For each road: its class, the speed that caps or replaces the class's (NaN for none),
    # and whether each of the three modes may go along it and against it.
    kind: Ints
    speed_limit: Floats
    own_speed: Floats
    forward: Bools
    backward: Bools
    classes: tuple[str, ...]
    # What reading the file had to say, and the column that gave the classes.
    notes: tuple[Message, ...] = ()
    class_column: str = ""
    # The settlements that the file names, the largest kinds first, and their lon and lat.
    villages: tuple[str, ...] = ()
    village_places: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    from_osm: bool = False

    @property
    def credit(self) -> Message | None:
        return OSM_CREDIT if self.from_osm else None

    @classmethod
    def of(
        cls,
        vertices: tuple[Floats, Floats, Ints, Ints],
        about: Sequence[tuple[float, ...]] | Floats,
        classes: tuple[str, ...],
    ) -> "Roads":
        """`about` has a row for each road: its class, its two speeds and its six directions."""
        table = np.array(about, dtype=np.float64).reshape(-1, 9)
        kind, allowed = table[:, 0].astype(np.int64), table[:, 3:] > 0
        return cls(
            *vertices, kind, table[:, 1], table[:, 2], allowed[:, :3], allowed[:, 3:], classes
        )


@dataclass(frozen=True, eq=False)
class Network:
    """A segment joins two vertices. A link is a run of segments with no junction inside it."""

    roads: Roads

    @cached_property
    def spots(self) -> Floats:
        return vectors(self.roads.lon, self.roads.lat)

    @cached_property
    def segment_start(self) -> Ints:
        """Each segment's first vertex; its last is the next one."""
        return np.flatnonzero(np.diff(self.roads.road) == 0)

    @cached_property
    def segment_km(self) -> Floats:
        start = self.segment_start
        return arc_km(np.linalg.norm(self.spots[start + 1] - self.spots[start], axis=1))

    @cached_property
    def _node(self) -> Ints:
        return np.unique(self.roads.node, return_inverse=True)[1]

    @cached_property
    def _opens_link(self) -> Bools:
        start = self.segment_start
        shared = np.bincount(self._node)[self._node[start]] > 1
        return np.asarray(shared | (np.diff(start, prepend=-2) > 1))

    @cached_property
    def segment_link(self) -> Ints:
        return np.cumsum(self._opens_link) - 1

    @cached_property
    def _first_segment(self) -> Ints:
        return np.flatnonzero(self._opens_link)

    @cached_property
    def segment_offset_km(self) -> Floats:
        """How far along its link each segment begins."""
        before = np.cumsum(self.segment_km) - self.segment_km
        return np.asarray(before - before[self._first_segment][self.segment_link])

    @cached_property
    def link_km(self) -> Floats:
        return np.add.reduceat(self.segment_km, self._first_segment)

    @cached_property
    def link_road(self) -> Ints:
        return self.roads.road[self.segment_start[self._first_segment]]

    @cached_property
    def link_ends(self) -> Ints:
        """Two rows: the junctions at which the links begin and end, numbered from 0."""
        first = self._first_segment
        last = np.append(first[1:], len(self.segment_start)) - 1
        nodes = self._node[np.array([self.segment_start[first], self.segment_start[last] + 1])]
        return np.unique(nodes, return_inverse=True)[1].reshape(2, -1)

    @property
    def junctions(self) -> int:
        return int(self.link_ends.max()) + 1
