"""Roads from OpenStreetMap data, as extracts, editors and Overpass write it."""

import sys
from array import array
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.parsers import expat

import numpy as np

from planner.core.errors import InputError
from planner.inputs import limits
from planner.inputs.formats.archives import first_bytes
from planner.language import doubt, msg, percentage
from planner.travel.roads import tags
from planner.travel.roads.network import Roads
from planner.travel.roads.speeds import road_class, usual_speeds
from planner.travel.trips import Progress

_CLASSES = tuple(usual_speeds("driving"))
# Coordinates are in ten-millionths of a degree. This one is none.
_UNKNOWN = 2**31 - 1
_SETTLEMENTS = ("city", "town", "village", "suburb", "hamlet")
Vertex = tuple[int, int, int]


class _Ways:
    """Gathers roads, and nodes for the vertices that come without their place."""

    def __init__(self, name: str, progress: Progress) -> None:
        self.name, self.progress = name, progress
        # Rows of x, y and node; for a vertex its road too.
        self.vertices, self.nodes = array("q"), array("q")
        self.about: list[tuple[float, ...]] = []
        self.villages: list[tuple[int, str, float, float]] = []

    def see_node(self, tag: tags.Tags, x: int, y: int) -> None:
        if (kind := tag("place") or "") in _SETTLEMENTS and (name := tag("name")):
            self.villages.append((_SETTLEMENTS.index(kind), name[:60], x / 1e7, y / 1e7))

    def wants(self, tag: tags.Tags) -> bool:
        """If this is a road it is counted, and its vertices must follow."""
        kind = "ferry" if tag("route") == "ferry" else road_class(tag("highway") or "")
        if kind is None or (tag("area") == "yes" and kind != "footway"):
            return False
        limit = tags.speed_limit(tag("maxspeed"))
        self.about.append((_CLASSES.index(kind), limit, np.nan, *tags.directions(tag)))
        if (size := len(self.about)) % 5000 == 0:
            limits.check_roads(self.name, len(self.vertices) // 4)
            self.progress(0.3 * size / (size + 50_000), msg("Reading roads: {roads}", roads=size))
        return True

    def unplaced(self) -> list[int]:
        x, _, node, _ = np.frombuffer(self.vertices, dtype=np.int64).reshape(-1, 4).T
        return list(np.unique(node[x == _UNKNOWN]).tolist())

    def roads(self) -> Roads:
        vertices = np.frombuffer(self.vertices, dtype=np.int64).reshape(-1, 4)
        nodes = np.frombuffer(self.nodes, dtype=np.int64).reshape(-1, 3)
        if len(nodes):
            nodes = nodes[np.argsort(nodes[:, 2], kind="stable")]
            found = nodes[np.searchsorted(nodes[:, 2], vertices[:, 2], side="right") - 1]
            known = found[:, 2] == vertices[:, 2]
            vertices[known, :3] = found[known]
        x, y, node, way = vertices.T
        # Where the file lacks a node, what follows is a separate piece of road.
        placed = x != _UNKNOWN
        piece = (way + np.cumsum(~placed))[placed]
        _, first, road = np.unique(piece, return_index=True, return_inverse=True)
        about = np.array(self.about).reshape(-1, 9)[way[placed][first]]
        roads = Roads.of((x[placed] / 1e7, y[placed] / 1e7, node[placed], road), about, _CLASSES)
        if len(placed) and not placed.any():
            raise InputError(
                msg(
                    '{file} has roads but not their nodes. In Overpass, end the query with "out '
                    'geom;".',
                    file=self.name,
                )
            )
        lacking = 1 - placed.sum() / max(len(placed), 1)
        note = msg(
            "{file} lacks {share} of its roads' nodes, and roads are cut there.",
            file=self.name,
            share=percentage(100 * lacking, 0),
        )
        villages = sorted(self.villages)
        return replace(
            roads,
            notes=(doubt(note),) * bool(lacking > 0.05 and len(placed)),
            villages=tuple(village[1] for village in villages),
            village_places=np.array([village[2:] for village in villages]).reshape(-1, 2),
        )


def from_osm(path: Path, name: str, progress: Progress) -> Roads:
    ways = _Ways(name, progress)
    try:
        (_read_pbf if b"OSMHeader" in first_bytes(path)[:32] else _read_xml)(path, ways)
    except InputError:
        raise
    except (RuntimeError, ValueError, KeyError, OverflowError, expat.ExpatError) as error:
        raise InputError(
            msg(
                "{file} cannot be read as OpenStreetMap data ({cause}). Download it again.",
                file=name,
                cause=error,
            )
        ) from None
    return ways.roads()


def _read_pbf(path: Path, ways: _Ways) -> None:
    import osmium

    file: Any = osmium.io.File(str(path.resolve()), "pbf")
    # On Windows the library opens a path in the system's old code page, so an accent loses it.
    if sys.platform == "win32" and not str(path.resolve()).isascii():
        file = osmium.io.FileBuffer(path.read_bytes(), "pbf")
    found = osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY).with_locations()
    for kind, keys in ((osmium.osm.WAY, ("highway", "route")), (osmium.osm.NODE, ("place",))):
        wanted = osmium.filter.KeyFilter(*keys)
        wanted.enable_for(kind)
        found.with_filter(wanted)
    for way in found:
        if isinstance(way, osmium.osm.Node):
            ways.see_node(dict(way.tags).get, way.location.x, way.location.y)
        elif isinstance(way, osmium.osm.Way) and way.visible and ways.wants(dict(way.tags).get):
            for node in way.nodes:
                ways.vertices.extend((node.x, node.y, node.ref, len(ways.about) - 1))
    # The library places no node that has a negative id or comes after its way.
    if unplaced := ways.unplaced():
        nodes = osmium.FileProcessor(file, osmium.osm.NODE)
        for late in (
            nodes if unplaced[0] < 0 else nodes.with_filter(osmium.filter.IdFilter(unplaced))
        ):
            assert isinstance(late, osmium.osm.Node)
            ways.nodes.extend((late.location.x, late.location.y, late.id))


def _read_xml(path: Path, ways: _Ways) -> None:
    """By hand, since osmium does not show an editor's `action="delete"`."""
    way: list[Vertex] | None = None
    node: Vertex | None = None
    way_tags: dict[str, str] = {}

    def vertex(said: dict[str, str], key: str) -> Vertex:
        x, y = (round(float(said[a]) * 1e7) if a in said else _UNKNOWN for a in ("lon", "lat"))
        # Overpass may leave out the ids of nodes, which then meet by their place.
        return x, y, int(said[key]) if key in said else -(2**62) + x * 2**31 + y

    def start(element: str, said: dict[str, str]) -> None:
        nonlocal way, node
        gone = said.get("action") == "delete" or said.get("visible") == "false"
        if element == "node" and not gone and "lon" in said:
            ways.nodes.extend(node := vertex(said, "id"))
            way_tags.clear()
        elif element == "way":
            way = None if gone else []
            way_tags.clear()
        elif way is not None and element == "nd":
            way.append(vertex(said, "ref"))
        elif element == "tag":
            way_tags[said["k"]] = said["v"]

    def end(element: str) -> None:
        nonlocal way, node
        if element == "node" and node:
            ways.see_node(way_tags.get, *node[:2])
            node = None
        elif element == "way":
            for each in way if way and ways.wants(way_tags.get) else ():
                ways.vertices.extend((*each, len(ways.about) - 1))
            way = None

    def refuse(*_: object) -> None:
        raise ValueError(msg("it defines XML entities"))

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.EntityDeclHandler = refuse
    with path.open("rb") as file:
        parser.ParseFile(file)
