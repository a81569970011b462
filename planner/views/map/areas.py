"""Catchments and districts as polygons: the land that is nearest to their places."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from planner.core.arrays import Floats, Ints, Shapes
from planner.core.layout import Layout
from planner.core.region import Region
from planner.inputs.globe import KM_PER_DEGREE, arc_km, vectors, wrapped
from planner.inputs.meaning.land import foreign_land
from planner.inputs.memo import Memo
from planner.models.problem import Problem
from planner.models.tables import trips
from planner.travel.reach import longest_trip
from planner.travel.straight import travel_per_length
from planner.views.map.backdrop import world_shapes
from planner.views.map.frame import Frame, outlines

# Districts are drawn from one place in each square of a grid with so many along its longer side.
_SQUARES_ACROSS = 130
_districts: Memo[dict[str, shapely.Geometry]] = Memo(4)


def spacing_of(places: Floats) -> float:
    """The usual distance from a place to the next."""
    sample = places[:: len(places) // 500 + 1]
    apart = KDTree(places, balanced_tree=False).query(sample, [2])[0]
    apart = apart[np.isfinite(apart) & (apart > 0)]
    return float(np.median(apart)) if len(apart) else 0.0


def _nearest_land(places: Floats, owner: Ints, owners: Ints, frame: Frame) -> Shapes:
    """For each of `owners`, all that is nearer to one of its places than to any other."""
    flat = np.array([frame.squeeze, 1])
    _, first = np.unique((places / frame.span).round(7), axis=0, return_index=True)
    everywhere = shapely.box(*(np.array(frame.box(1)) * np.tile(flat, 2)))
    cells = np.array([everywhere])
    if len(first) > 1:
        spots = shapely.multipoints(places[first] * flat)
        cells = shapely.get_parts(
            shapely.voronoi_polygons(spots, extend_to=everywhere, ordered=True)
        )
    order = np.argsort(owner[first], kind="stable")
    start, end = (np.searchsorted(owner[first][order], owners, side) for side in ("left", "right"))
    merged = [_merged(cells[order[a:b]]) for a, b in zip(start, end, strict=True)]
    return np.asarray(shapely.transform(np.array(merged, dtype=object), lambda xy: xy / flat))


def _merged(cells: Shapes) -> shapely.Geometry:
    try:
        whole = shapely.coverage_union_all(cells)
        if whole.is_valid:
            return whole
    except shapely.GEOSException:
        pass  # On a regular grid, rounding can leave the cells' edges unmatched.
    return shapely.union_all(shapely.make_valid(cells))


def _land(
    region: Region, frame: Frame, places: Floats, *, within_borders: bool = False
) -> shapely.Geometry:
    """The planner's areas or else the world's land, widened to places that lie just off it."""
    own = outlines(region, frame)
    areas = own[shapely.area(own) > 0] if shapely.area(own).any() else world_shapes(frame, "land")
    if not len(areas):
        return shapely.box(*frame.box(0.05))
    land = shapely.clip_by_rect(shapely.union_all(areas), *frame.box(0.5))
    land = shapely.make_valid(land)
    if within_borders and frame.geographic:
        foreign = foreign_land(wrapped(places[:, 0]), places[:, 1])
        turned = shapely.transform(foreign, lambda xy: np.c_[frame.unwrap(xy[:, 0]), xy[:, 1]])
        land = shapely.difference(land, shapely.union_all(shapely.make_valid(turned))) or land
    shapely.prepare(land)
    off = shapely.points(places[~shapely.contains_xy(land, *places.T)])
    if not len(off):
        return land
    radius = min(max(spacing_of(places), frame.span / 400), frame.span / 40)
    return shapely.union_all([land, *shapely.buffer(off, radius, quad_segs=2)])


def _on(land: shapely.Geometry, shapes: Shapes) -> Shapes:
    shapely.prepare(land)
    for k in np.flatnonzero(~shapely.contains(land, shapes) & ~shapely.is_empty(shapes)):
        near = shapely.make_valid(shapely.clip_by_rect(land, *shapes[k].bounds))
        shapes[k] = shapely.intersection(shapes[k], near)
    parts = (shapely.get_parts(shapely.get_parts(shape)) for shape in shapes)
    return np.array([shapely.MultiPolygon(list(p[shapely.area(p) > 0])) for p in parts], object)


def catchments(problem: Problem, layout: Layout, frame: Frame, sites: Ints) -> Shapes:
    """A place belongs to the centre that takes most of it, so no two catchments overlap."""
    region, reach, travel = problem.region, problem.reach, problem.scenario.travel
    if not len(sites):
        return np.zeros(0, dtype=object)
    points, centres = frame.places(region.points), frame.places(region.sites)[sites]
    owner, by_share = np.full(len(points), -1), np.argsort(layout.share, kind="stable")
    owner[layout.point[by_share]] = layout.site[by_share]
    # No farther than the limit or, where that is no straight line, the farthest place in reach.
    # With no limit, that is the longest trip in the plan.
    longest = np.inf if travel.limit else np.nanmax(trips(problem, layout), initial=0)
    pairs = np.flatnonzero(np.isin(reach.site, sites) & (reach.travel <= longest))
    spots = [vectors(p.x, p.y, frame.geographic) for p in (region.points, region.sites)]
    apart = np.linalg.norm(spots[0][reach.point[pairs]] - spots[1][reach.site[pairs]], axis=1)
    radius, unit = np.zeros(len(region.sites)), KM_PER_DEGREE if frame.geographic else 1
    np.maximum.at(radius, reach.site[pairs], (arc_km(apart) if frame.geographic else apart) / unit)
    radius = radius[sites] + max(spacing_of(points) / 2, frame.span / 400)
    if travel.by == "straight-line" and travel.limit:
        limit = longest_trip(travel) / travel_per_length(travel, frame.geographic) / unit
        radius[:] = min(limit, frame.span * 1.5)
    # The polygon holds the circle.
    angles, radius = np.linspace(0, 2 * np.pi, 48, endpoint=False), radius * 1.004
    across = radius / np.cos(np.radians(centres[:, 1])) if frame.geographic else radius
    rim = [np.outer(across, np.cos(angles)), np.outer(radius, np.sin(angles))]
    discs = shapely.polygons(centres[:, None] + np.stack(rim, axis=2))
    near = KDTree(centres).query(points)[0] <= 2 * across.max()
    near = np.flatnonzero(near)[np.argsort(-problem.people[near], kind="stable")]
    if not len(near):
        return np.array([shapely.MultiPolygon()] * len(sites), dtype=object)
    shapes = shapely.intersection(_nearest_land(points[near], owner[near], sites, frame), discs)
    return _on(_land(region, frame, points[near]), shapes)


def district_shapes(region: Region, frame: Frame) -> dict[str, shapely.Geometry]:
    return _districts.get((region.points, frame), lambda: _district_shapes(region, frame))


def _district_shapes(region: Region, frame: Frame) -> dict[str, shapely.Geometry]:
    """The planner's own outlines if those are the districts; else drawn round their places."""
    names, district = np.unique(np.array(region.points.districts), return_inverse=True)
    points, own = frame.places(region.points), outlines(region, frame)
    if len(own := own[shapely.area(own) > 0]):
        area, point = shapely.STRtree(shapely.points(points)).query(own, predicate="intersects")
        pairs, votes = np.unique([area, district[point]], axis=1, return_counts=True)
        winner = np.full(len(own), -1)
        winner[pairs[0][np.argsort(votes)]] = pairs[1][np.argsort(votes)]
        agree = (winner[area] == district[point]).sum() >= 0.95 * len(points)
        if agree and len(set(winner.tolist()) - {-1}) == len(names):
            whole = np.array([shapely.union_all(own[winner == k]) for k in range(len(names))])
            return dict(zip(names.tolist(), _on(shapely.box(*frame.box(0.08)), whole), strict=True))
    squares = (points / frame.span * _SQUARES_ACROSS).astype(np.int64)
    first = np.unique(np.column_stack([squares, district]), axis=0, return_index=True)[1]
    shapes = _nearest_land(points[first], district[first], np.arange(len(names)), frame)
    hull = shapely.concave_hull(shapely.multipoints(points[first]), 0.3).buffer(frame.span / 50)
    land = shapely.intersection(_land(region, frame, points[first], within_borders=True), hull)
    return dict(zip(names.tolist(), _on(land, shapes), strict=True))
