"""What lies under a plan with no internet: the world, and the planner's outlines and roads."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely

from planner.core.arrays import Bools, Floats, Shapes
from planner.core.region import Region
from planner.inputs.memo import Memo, settings_key
from planner.language import NO_UNIT, Message, msg, together
from planner.scenario.sources import Travel
from planner.travel.roads.network import Roads
from planner.travel.roads.speeds import speeds_for
from planner.travel.terrain.overlays import along_roads
from planner.views import theme
from planner.views.map.frame import Drawing, Frame, outlines

WORLD_CREDIT = msg("Natural Earth; towns from GeoNames (CC BY 4.0).")
# How far the backdrop reaches beyond the frame, in spans.
MARGIN = 1.5
_WORLD = theme.ASSETS / "vendor" / "world" / "world.parquet"
_STEPS_IN_A_DEGREE = 1000
# Natural Earth's coasts may be this far out, which shows on a map of less than a few degrees.
_COARSE_DEGREES, _CLOSE_UP_DEGREES = 0.02, 2.5
_MOST_TOWNS, _MOST_ROAD_VERTICES, _MAIN_ROAD_KMH = 4000, 250_000, 40
_backdrops: Memo["Backdrop"] = Memo(4)


@dataclass(frozen=True, eq=False)
class Backdrop:
    sea: str
    # What a street map replaces, and what stays on top of one.
    ground: tuple[Drawing, ...]
    lines: tuple[Drawing, ...]
    # The most notable first.
    towns: tuple[str, ...]
    town_places: Floats
    credit: Message


@lru_cache(maxsize=4)
def _world(frame: Frame) -> tuple[dict[str, Shapes], list[str], Floats]:
    """Each kind of shape around the frame, and the towns with their places."""
    from pyarrow import compute, parquet

    west, south, east, north = box = frame.box(MARGIN)
    shapes: dict[str, list[shapely.Geometry]] = {}
    names, towns = [], [np.zeros((0, 3))]
    for turn in (-360, 0, 360):
        if west - turn > 180 or east - turn < -180:
            continue
        near = [("east", ">", west - turn - 1), ("west", "<=", east - turn)]
        near += [("north", ">", south - 1), ("south", "<=", north)]
        table = parquet.read_table(_WORLD, filters=near)
        x, y = (compute.list_flatten(table[axis]).to_numpy() / _STEPS_IN_A_DEGREE for axis in "xy")
        sizes = compute.list_value_length(table["x"]).to_numpy()
        corners, kinds = np.column_stack([x + turn, y]), table["kind"].to_numpy()
        for kind in set(kinds.tolist()):
            own, rows = corners[np.repeat(kinds == kind, sizes)], np.flatnonzero(kinds == kind)
            owner = np.repeat(np.arange(len(rows)), sizes[rows])
            if kind == "town":
                names += table["name"].take(rows).to_pylist()
                towns.append(np.column_stack([own, table["people"].to_numpy()[rows]]))
            elif kind in ("land", "lake"):
                rings = shapely.linearrings(own, indices=owner)
                shapes.setdefault(kind, []).extend(shapely.polygons(rings))
            else:
                shapes.setdefault(kind, []).extend(shapely.linestrings(own, indices=owner))
    places = np.vstack(towns)
    inside = shapely.contains_xy(shapely.box(*frame.box(0.1)), *places[:, :2].T)
    order = np.argsort(-(places[:, 2] + 1) * np.where(inside, 1, 0.1), kind="stable")[:_MOST_TOWNS]
    clipped = {
        kind: shapely.make_valid(
            shapely.clip_by_rect(shapely.make_valid(_thinned(np.array(own), frame)), *box)
        )
        for kind, own in shapes.items()
    }
    return clipped, [names[k] for k in order], places[order, :2]


def _thinned(shapes: Shapes, frame: Frame) -> Shapes:
    """Without the bends, and the whole shapes, that are too small to be seen."""
    smallest, (west, south, east, north) = frame.span / 3000, shapely.bounds(shapes).T
    seen = np.maximum(east - west, north - south) > smallest
    return np.asarray(shapely.simplify(shapes[seen], smallest, preserve_topology=False))


def world_shapes(frame: Frame, kind: str) -> Shapes:
    none = np.zeros(0, dtype=object)
    return _world(frame)[0].get(kind, none) if frame.geographic else none


def largest_town(frame: Frame) -> str | None:
    _, names, places = _world(frame)
    inside = np.flatnonzero(shapely.contains_xy(shapely.box(*frame.box(0.1)), *places.T))
    return names[inside[0]] if len(inside) else None


def backdrop_of(region: Region, frame: Frame, travel: Travel | None = None) -> Backdrop:
    roads = travel and along_roads(travel)
    key = frame, region.points, roads and settings_key(roads, "limit")
    return _backdrops.get(key, lambda: _backdrop(region, frame, roads))


def _backdrop(region: Region, frame: Frame, roads: Travel | None) -> Backdrop:
    own = outlines(region, frame)
    areas, land = own[shapely.area(own) > 0], world_shapes(frame, "land")
    towns, places = _world(frame)[1:] if frame.geographic else ([], np.zeros((0, 2)))
    close_up = frame.span < _CLOSE_UP_DEGREES
    if len(areas) and close_up:
        # Where the planner's coast differs from the world's, slivers of false land are left.
        rest = shapely.difference(land, shapely.union_all(areas))
        core = shapely.buffer(rest, -_COARSE_DEGREES)
        land = shapely.intersection(rest, shapely.buffer(core, 2 * _COARSE_DEGREES))
    # At a town's scale the world's lines would be off by several streets.
    far = slice(None if frame.span > 0.4 else 0)
    ground = [
        Drawing("land", land, theme.PANEL if len(areas) else theme.PAPER),
        Drawing("areas", areas, theme.PAPER),
        Drawing("lakes", world_shapes(frame, "lake"), theme.SEA),
        Drawing("coasts", land[: 0 if len(areas) and close_up else None], line=theme.SHORE),
        Drawing("rivers", world_shapes(frame, "river")[far], line=theme.SHORE, width=0.9),
    ]
    lines = [
        Drawing("provinces", world_shapes(frame, "province")[far], line=theme.RULE, width=0.9),
        Drawing("borders", world_shapes(frame, "border"), None, theme.MUTED, 1.1, 0.7, dashed=True),
        Drawing("outlines", own, line=theme.MUTED, opacity=0.45),
    ]
    credit = WORLD_CREDIT if frame.geographic else NO_UNIT
    if roads:
        from planner.travel.roads.remembered import network_of

        found = network_of(roads).roads
        lines += _roads(found, frame)
        villages = np.column_stack(
            [frame.unwrap(found.village_places[:, 0]), found.village_places[:, 1]]
        )
        near = shapely.contains_xy(shapely.box(*frame.box(0.2)), *villages.T)
        known = set(towns)
        rows = [k for k in np.flatnonzero(near) if found.villages[k] not in known][:_MOST_TOWNS]
        towns, places = (
            towns + [found.villages[k] for k in rows],
            np.vstack([places, villages[rows]]),
        )
        credit = together([found.credit, credit])
    sea = theme.SEA if frame.geographic else theme.PANEL
    return Backdrop(sea, tuple(ground), tuple(lines), tuple(towns), places, credit)


def _roads(roads: Roads, frame: Frame) -> list[Drawing]:
    """The fastest kinds, as many as are light enough to draw."""
    lon = frame.unwrap(roads.lon)
    west, south, east, north = frame.box(0.3)
    inside = (lon >= west) & (lon <= east) & (roads.lat >= south) & (roads.lat <= north)
    sizes = np.bincount(roads.road)
    speed = np.array(speeds_for(roads.classes, "driving", {}))[roads.kind]
    speed *= (np.bincount(roads.road, inside) > 0) & (sizes > 1)
    kinds = np.unique(speed[speed > 0])[::-1]
    fits = [kmh for kmh in kinds if sizes[speed >= kmh].sum() <= _MOST_ROAD_VERTICES]
    drawn = speed >= (fits[-1] if fits else kinds[0] if len(kinds) else np.inf)

    def lines(chosen: Bools) -> Shapes:
        rows = chosen[roads.road]
        owner = np.unique(roads.road[rows], return_inverse=True)[1]
        found = shapely.linestrings(lon[rows], roads.lat[rows], indices=owner)
        return np.asarray(shapely.simplify(found, frame.span / 4000, preserve_topology=False))

    main = speed >= _MAIN_ROAD_KMH
    return [
        Drawing(name, lines(chosen), line=theme.ROAD, width=width, opacity=opacity)
        for name, chosen, width, opacity in (
            ("minor-roads", drawn & ~main, 0.6, 0.5),
            ("main-roads", drawn & main, 1.3, 0.9),
        )
        if chosen.any()
    ]
