"""Names and districts for sites that have none, from the places around them."""

import re
from dataclasses import replace
from functools import cache, lru_cache, partial

import numpy as np
from scipy.spatial import KDTree

from planner.core.arrays import Bools, Floats, Ints
from planner.core.place_names import by_landmark
from planner.core.region import NO_DISTRICT, CandidateSites, DemandPoints, Places, Region
from planner.inputs.globe import arc_km, vectors, wrapped
from planner.language import Message

_WORDS = re.compile(r"(?!at-|grid-)\D{4}")


def with_names(
    sites: CandidateSites, points: DemandPoints, geographic: bool, *, points_have_names: bool
) -> CandidateSites:
    """Candidates without a name become "4 km NE of Tambo, Hill District".

    These are the English of `CandidateSites.name_of`, put together without a message for each.
    """
    districts, named = sites.districts, _is_named(sites)
    named_points = np.flatnonzero(_is_named(points) & points_have_names)
    if not points_have_names:
        # A raster's cells are called by their coordinates, and so are the sites made from them.
        cell_names = set(points.names)
        named &= np.array([name not in cell_names for name in sites.names], dtype=bool)
    nameless, named_sites = np.flatnonzero(~named & ~sites.keep), np.flatnonzero(named)
    landmarks = [points.names[i] for i in named_points] + [sites.names[j] for j in named_sites]
    names, named_after, bearings = list(sites.names), list(sites.landmarks), sites.bearings.copy()
    if landmarks and len(nameless):
        x = np.concatenate([points.x[named_points], sites.x[named_sites]])
        y = np.concatenate([points.y[named_points], sites.y[named_sites]])
        here = sites.x[nameless], sites.y[nameless]
        near, apart = _nearest(*here, x, y, geographic)
        bearings[nameless, 0] = np.rint(apart) * (geographic & (apart >= 1))
        bearings[nameless, 1] = _directions(
            here[0] - x[near], here[1] - y[near], here[1], geographic
        )
        lead = cache(partial(by_landmark, ""))
        for j, k, (km, way) in zip(
            nameless.tolist(), near.tolist(), bearings[nameless].tolist(), strict=True
        ):
            named_after[j] = landmarks[k]
            names[j] = _with_district(lead(km, way) + landmarks[k], districts[j])
    elif not points_have_names:
        for j in nameless.tolist():
            names[j] = _with_district(names[j], districts[j])
    return replace(sites, names=tuple(names), landmarks=tuple(named_after), bearings=bearings)


def _with_district(name: str, district: str) -> str:
    return name if name.endswith(district) else f"{name}, {district}"


def _is_named(places: Places) -> Bools:
    """In a file with no ids the names serve as those, and are told from codes by their letters."""
    pairs = zip(places.names, places.ids, strict=True)
    return np.array([name != code or bool(_WORDS.match(name)) for name, code in pairs], dtype=bool)


@lru_cache(maxsize=2)
def named_places(region: Region) -> tuple[Bools, Bools]:
    """The points and the sites that have names of their own, and not codes or names we made up."""
    points, sites = (
        _is_named(places) & ["°" not in name for name in places.names]
        for places in (region.points, region.sites)
    )
    return points, sites & [not landmark for landmark in region.sites.landmarks]


def point_names(region: Region, rows: Ints) -> list[Message]:
    """For a reader. A point that has only a code is called after the nearest named site."""
    points, sites, (has_name, landmarks) = region.points, region.sites, named_places(region)
    names, nameless = {i: points.name_of(i) for i in rows.tolist()}, rows[~has_name[rows]]
    if region.geographic and landmarks.any() and len(nameless):
        x, y, known = points.x[nameless], points.y[nameless], np.flatnonzero(landmarks)
        near, km = _nearest(x, y, sites.x[known], sites.y[known], True)
        ways = _directions(x - sites.x[known[near]], y - sites.y[known[near]], y, True)
        for i, j, apart, way in zip(nameless.tolist(), known[near], km, ways, strict=True):
            names[i] = by_landmark(sites.names[j], round(apart), way)
    return list(names.values())


def with_districts(sites: CandidateSites, points: DemandPoints, geographic: bool) -> CandidateSites:
    """A site's own; else that of the nearest demand point, or of the nearest site that has one."""
    source: Places = points if points.districts else sites
    given = np.array(points.districts or sites.districts, dtype=object)
    found = np.array(sites.districts, dtype=object)
    known, lacking = np.flatnonzero(given != ""), np.flatnonzero(found == "")
    if len(known) and len(lacking):
        here = sites.x[lacking], sites.y[lacking]
        found[lacking] = given[
            known[_nearest(*here, source.x[known], source.y[known], geographic)[0]]
        ]
    return replace(sites, districts=tuple(np.where(found == NO_DISTRICT, "", found).tolist()))


def _nearest(
    x: Floats, y: Floats, to_x: Floats, to_y: Floats, geographic: bool
) -> tuple[Ints, Floats]:
    """Which of the others is nearest to each place, and how far: in km, on the Earth."""
    apart, near = KDTree(vectors(to_x, to_y, geographic)).query(vectors(x, y, geographic))
    return near, arc_km(apart) if geographic else apart


def _directions(east: Floats, north: Floats, latitude: Floats, geographic: bool) -> Ints:
    if geographic:
        east = wrapped(east) * np.cos(np.radians(latitude))
    return np.rint(np.arctan2(east, north) / (np.pi / 4)).astype(np.int64) % 8
