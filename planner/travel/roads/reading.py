"""Roads from an OpenStreetMap extract or a layer of lines."""

from array import array
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from planner.arrays import Floats, Ints
from planner.errors import InputError
from planner.inputs import limits
from planner.inputs.formats.any_file import first_bytes, read_table
from planner.inputs.globe import KM_PER_DEGREE, unwrapped, wrapped
from planner.inputs.meaning.areas import layer_shapes
from planner.inputs.meaning.columns import named_columns
from planner.scenario.sources import ROAD_ROLES
from planner.travel.roads import tags
from planner.travel.roads.network import Roads
from planner.travel.roads.speeds import OTHER, road_class, usual_speeds
from planner.travel.trips import Progress

# A line that ends this close to another is taken to join it.
_JOIN_DEGREES = 0.002 / KM_PER_DEGREE
_NOT_ROADS = {"proposed", "construction", "abandoned", "razed", "platform", "raceway"}


def read_roads(path: Path, columns: dict[str, str], progress: Progress) -> Roads:
    head = first_bytes(path)
    if b"OSMHeader" in head[:32] or b"<osm" in head:
        if columns:
            raise InputError("travel.columns would be ignored with OpenStreetMap data: remove it.")
        roads = _from_osm(path, "pbf" if b"OSMHeader" in head[:32] else "osm", progress)
    else:
        roads = _from_lines(path, columns)
    if not (np.diff(roads.road) == 0).any():
        raise InputError(
            f"{path.name} holds no roads. Choose an .osm.pbf file or a layer of lines."
        )
    return roads


def _check_size(path: Path, vertices: int) -> None:
    if vertices > limits.ROAD_NODES:
        raise InputError(
            f"The roads in {path.name} have more than {limits.ROAD_NODES:,} vertices, which is the "
            "limit. Use an extract of the study's region."
        )


def _from_osm(path: Path, file_format: str, progress: Progress) -> Roads:
    import osmium

    classes = tuple(usual_speeds("driving"))
    # For each vertex: x and y in ten-millionths of a degree, its node and its road.
    vertices, about = array("q"), []
    ways = (
        osmium.FileProcessor(osmium.io.File(str(path.resolve()), file_format))
        .with_locations()
        .with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
        .with_filter(osmium.filter.KeyFilter("highway", "route"))
    )
    try:
        for way in ways:
            assert isinstance(way, osmium.osm.Way)
            tag = dict(way.tags).get
            kind = "ferry" if tag("route") == "ferry" else road_class(tag("highway") or "")
            if kind is None or (tag("area") == "yes" and kind != "footway"):
                continue
            row = (classes.index(kind), tags.speed_limit(tag("maxspeed")), *tags.directions(tag))
            about.append(row)
            for node in way.nodes:
                place = node.location
                if place.valid():
                    vertices.extend((place.x, place.y, node.ref, len(about) - 1))
                else:
                    # The extract lacks this node, so what follows is a separate piece of road.
                    about.append(row)
            if len(about) % 5000 == 0:
                _check_size(path, len(vertices) // 4)
                progress(0.3 * len(about) / (len(about) + 50_000), f"Reading roads: {len(about):,}")
    except (RuntimeError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path.name} cannot be read as OpenStreetMap data ({error}). Download it again."
        ) from None
    x, y, node_ids, road = np.frombuffer(vertices, dtype=np.int64).reshape(-1, 4).T
    return _roads(x / 1e7, y / 1e7, node_ids.copy(), road.copy(), about, None, classes)


def _roads(
    lon: Floats,
    lat: Floats,
    node: Ints,
    road: Ints,
    about: Sequence[tuple[float, ...]],
    own_speed: Floats | None,
    classes: tuple[str, ...],
) -> Roads:
    """`about` has a row for each road: its class, its speed limit and its six directions."""
    table = np.array(about, dtype=np.float64).reshape(-1, 8)
    own = np.full(len(table), np.nan) if own_speed is None else own_speed
    kind, allowed = table[:, 0].astype(np.int64), table[:, 2:] > 0
    return Roads(
        lon, lat, node, road, kind, table[:, 1], own, allowed[:, :3], allowed[:, 3:], classes
    )


def _from_lines(path: Path, stated: dict[str, str]) -> Roads:

    table = read_table(path, prefer="LINE")
    shapes = layer_shapes(table, planar=False, what="roads")
    lines, feature = shapely.get_parts(shapes, return_index=True)
    is_line = (shapely.get_type_id(lines) == 1) & ~shapely.is_empty(lines)
    lines, feature = lines[is_line], feature[is_line]
    _check_size(path, int(shapely.get_num_coordinates(lines).sum()))
    columns = named_columns(table, ROAD_ROLES, stated)
    cells = {heading.lower(): column for heading, column in table.columns.items()}
    cells |= {role: table.columns[heading] for role, heading in columns.items()}
    cells.pop("oneway" if stated.get("oneway") == "" else "", None)
    labels = cells["class"] if "class" in columns else [""] * len(table)
    kinds = [road_class(label) or label.lower() or OTHER for label in labels]
    classes = tuple(dict.fromkeys(kinds))
    position = {kind: k for k, kind in enumerate(classes)}
    about = []
    for i in feature.tolist():
        tag = {key: column[i] for key, column in cells.items()}.get
        allowed = [way and kinds[i] not in _NOT_ROADS for way in tags.directions(tag)]
        about.append((position[kinds[i]], tags.speed_limit(tag("maxspeed")), *allowed))
    own_speed = None
    if "speed" in columns:
        own_speed = np.array([tags.speed_limit(c.replace(",", ".")) for c in cells["speed"]])[
            feature
        ]
    xy, road = _joined(lines)
    node = np.unique(np.round(xy * 1e7) @ np.array([1, 1j]), return_inverse=True)[1]
    return _roads(wrapped(xy[:, 0]), xy[:, 1], node, road, about, own_speed, classes)


def _joined(lines: Any) -> tuple[Floats, Ints]:
    """The lines' vertices, with one added wherever a line ends on another.

    Lines that merely cross are not joined, since one may be a bridge.
    """

    xy, road = shapely.get_coordinates(lines, return_index=True)
    if not len(xy):
        return xy, road
    xy[:, 0] = unwrapped(xy[:, 0])
    lines = shapely.linestrings(xy, indices=road)
    steps = np.linalg.norm(np.diff(xy, axis=0, prepend=xy[:1]), axis=1)
    first = np.flatnonzero(np.diff(road, prepend=-1))
    along = np.cumsum(steps) - np.cumsum(steps)[first][road]
    ends = np.concatenate([first, np.append(first[1:], len(road)) - 1])
    tips = shapely.points(xy[ends])
    tip, line = shapely.STRtree(lines).query(tips, predicate="dwithin", distance=_JOIN_DEGREES)
    tip, line = tip[road[ends[tip]] != line], line[road[ends[tip]] != line]
    along = np.concatenate([along, shapely.line_locate_point(lines[line], tips[tip])])
    xy, road = np.vstack([xy, xy[ends[tip]]]), np.concatenate([road, line])
    order = np.lexsort((along, road))
    return xy[order], road[order]
