"""Roads from a map layer of lines."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import shapely

from planner.core.arrays import Floats, Ints
from planner.core.errors import InputError
from planner.inputs import limits
from planner.inputs.globe import KM_PER_DEGREE, unwrapped, wrapped
from planner.inputs.meaning.areas import layer_shapes
from planner.inputs.meaning.columns import named_columns
from planner.inputs.table import Table
from planner.inputs.text import fold, quoted
from planner.language import msg, some
from planner.scenario.sources import ROAD_ROLES, Travel
from planner.scenario.units import KM_PER_UNIT
from planner.travel.roads import tags
from planner.travel.roads.network import Roads
from planner.travel.roads.speeds import NO_ROAD, OTHER, is_not_a_road, road_class, speeds_for

# A line that ends this close to another is taken to join it.
_JOIN_DEGREES = 0.002 / KM_PER_DEGREE
_OTHER_THINGS = ("waterway", "railway", "aerialway", "barrier", "power", "man_made", "boundary")


def _listed(cell: str) -> list[str]:
    """The values of a list as OSMnx, GDAL or OpenStreetMap write one; else the one value."""
    inside = re.fullmatch(r"\[(.*)\]|\{(.*)\}|\(\d+:(.*)\)", cell)
    parts = "".join(inside.groups("")).split(",") if inside else cell.split(";")
    return [part.strip(" '\"") for part in parts]


@cache
def _kind(cell: str) -> str:
    """A line with several classes is as slow as its slowest part."""
    kinds = [road_class(label) or label.lower() or OTHER for label in _listed(cell)]
    speeds = speeds_for(kinds, "driving", {})
    return kinds[speeds.index(min(speeds))]


def likeness_to_roads(cells: Sequence[str]) -> float:
    """The share of a column that names a usual kind of road or, below 0, a river or a railway."""
    sample = Counter(cells[:: len(cells) // 2000 + 1])
    roads, others = (
        sum(n for cell, n in sample.items() if test(_kind(cell)) and _kind(cell) != OTHER)
        for test in (road_class, is_not_a_road)
    )
    return (roads or -others) / max(sample.total(), 1)


def road_columns(table: Table, travel: Travel) -> dict[str, str]:
    """The class column goes by its cells, unless the scenario's speeds go by a headed one."""
    columns = named_columns(table, ROAD_ROLES, travel.columns)
    headed = set(map(_kind, set(table.columns[columns["class"]]))) if "class" in columns else set()
    if "class" in travel.columns or any(k in headed and not road_class(k) for k in travel.speeds):
        return columns
    likeness = {heading: likeness_to_roads(cells) for heading, cells in table.columns.items()}
    own = likeness.get(columns.get("class", ""), 0)
    best = max(likeness, key=lambda heading: abs(likeness[heading]), default="")
    return columns | {"class": best} if not own and abs(likeness.get(best, 0)) >= 0.5 else columns


def from_lines(table: Table, travel: Travel) -> Roads:
    lines, feature = shapely.get_parts(layer_shapes(table, False, msg("roads")), return_index=True)
    is_line = (shapely.get_type_id(lines) == 1) & ~shapely.is_empty(lines)
    lines, feature = lines[is_line], feature[is_line]
    limits.check_roads(table.file, int(shapely.get_num_coordinates(lines).sum()))
    columns = road_columns(table, travel)
    cells = {heading.lower(): column for heading, column in table.columns.items()}
    cells |= {role: table.columns[heading] for role, heading in columns.items()}
    cells.pop("oneway" if travel.columns.get("oneway") == "" else "", None)
    kinds = list(map(_kind, cells["class"])) if "class" in columns else [OTHER] * len(table)
    for i in range(len(table)) if "highway" in cells else ():
        # In a layer of all OpenStreetMap's lines, the others are of no class of road.
        if not cells["highway"][i] and cells.keys() & set(_OTHER_THINGS):
            kinds[i] = NO_ROAD
    classes = tuple(dict.fromkeys(kinds[i] for i in feature.tolist()))
    if classes and all(map(is_not_a_road, classes)) and not travel.speeds:
        raise InputError(
            msg(
                "The lines in {file} are not roads but {kinds}. Choose the file or layer of roads.",
                file=table.file,
                kinds=some(list(map(quoted, classes))),
            )
        )
    position = {kind: k for k, kind in enumerate(classes)}
    own_speeds, about = _own_speeds(table, columns.get("speed")), []
    for i in feature.tolist():
        tag = {key: column[i] for key, column in cells.items()}.get
        limit = _slowest(tag("maxspeed") or "", zero=math.nan)
        about.append((position[kinds[i]], limit, own_speeds[i], *tags.directions(tag)))
    xy, road = _joined(lines)
    node = np.unique(np.round(xy * 1e7) @ np.array([1, 1j]), return_inverse=True)[1]
    roads = Roads.of((wrapped(xy[:, 0]), xy[:, 1], node, road), about, classes)
    by = (
        [
            msg(
                "Speeds in {file} come from {heading}.",
                file=table.file,
                heading=quoted(columns["speed"]),
            )
        ]
        if "speed" in columns
        else []
    )
    return replace(roads, notes=(*table.notes, *by), class_column=columns.get("class", ""))


@cache
def _slowest(cell: str, zero: float) -> float:
    parts = [part.replace(",", ".") for part in _listed(cell)]
    speeds = [zero if re.fullmatch(r"0+(\.0*)?", p) else tags.speed_limit(p) for p in parts]
    return min((speed for speed in speeds if not math.isnan(speed)), default=math.nan)


def _own_speeds(table: Table, heading: str | None) -> Floats:
    """In km/h, with NaN for none. A column of nothing but zeros was never filled in."""
    if heading is None:
        return np.full(len(table), np.nan)
    speeds: Floats = np.array([_slowest(cell, 0.0) for cell in table.columns[heading]])
    if not (speeds > 0).any():
        return speeds * np.nan
    return speeds * (KM_PER_UNIT["miles"] if "mph" in fold(heading) else 1)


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
