"""Who can reach what, by whichever way of travelling. A what-if reuses all that it can."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from planner.core.errors import InputError
from planner.core.region import CandidateSites, Places, Region
from planner.inputs import limits
from planner.inputs.memo import Memo, settings_key
from planner.language import Message, doubt, msg
from planner.scenario import Scenario
from planner.travel.matrix import estimated_trips, matrix_trips
from planner.travel.matrix_checks import checked_against_the_map
from planner.travel.reach import MANY_PAIRS, Reach, longest_trip
from planner.travel.straight import every_pair, straight_trips, travel_per_length
from planner.travel.trips import Progress, Trips, fingerprint, places_note, quiet

_CUT_OFF = {
    "roads": msg("No road leads to any site"),
    "terrain": msg("No way was found to any site"),
}

_trips: Memo[Trips] = Memo(5)
_reaches: Memo[Reach] = Memo(4)
_every_pair: Memo[Reach] = Memo(1)


def reach_of(scenario: Scenario, region: Region, progress: Progress | None = None) -> Reach:
    """The point and site pairs within the travel limit."""
    key = (
        _key(scenario, region, region.sites),
        len(scenario.sites.added),
        longest_trip(scenario.travel),
    )
    travel, many = scenario.travel, len(region.points) * len(region.sites) > MANY_PAIRS
    if (
        many
        and scenario.model.takes_every_pair
        and travel.by == "straight-line"
        and travel.limit is None
    ):
        places = region.points, region.sites
        return _every_pair.get(key, lambda: every_pair(*places, travel, region.geographic))
    return _reaches.get(key, lambda: _reach(scenario, region, progress or quiet))


def neighbourhoods(scenario: Scenario, region: Region, reach: Reach) -> Reach:
    """For each point, the demand points within the limit of it, itself included."""
    points, longest = region.points, longest_trip(scenario.travel)
    if scenario.travel.by == "matrix":
        return _matrix_neighbourhoods(region, reach)

    def find() -> Reach:
        trips = _trips_to(points, scenario, region, quiet).within(longest)
        return Reach.of(replace(trips, notes=()), len(points))

    return _reaches.get(("neighbours", _key(scenario, region, points), longest), find)


def _key(scenario: Scenario, region: Region, sites: Places) -> tuple[object, ...]:
    """All that the trips from the points to these sites depend on, but for the limit."""
    travel, points = scenario.travel, region.points
    key = settings_key(travel, "limit", "cv", "confidence"), fingerprint(points), fingerprint(sites)
    if travel.by == "straight-line":
        return (*key, region.geographic)
    people = None if points.population is None else hash(points.population.tobytes())
    labels = points.ids, points.names, sites.ids, sites.names, people
    return (*key, region.geographic, region.why_no_map, scenario.model.team_travels, *labels)


def _some_of(sites: CandidateSites, which: slice) -> Places:
    return Places(sites.ids[which], sites.given_names[which], sites.x[which], sites.y[which])


def _reach(scenario: Scenario, region: Region, progress: Progress) -> Reach:
    travel, sites, longest = scenario.travel, region.sites, longest_trip(scenario.travel)
    # Added sites come last and are worked out on their own, so the others' trips are reused.
    first_added = len(sites) - len(scenario.sites.added) or len(sites)
    listed = _some_of(sites, slice(first_added))
    known = _trips_to(listed, scenario, region, progress)
    trips = known.within(longest)
    # A search over terrain is slow enough for each added site to keep its own.
    step = 1 if travel.by == "terrain" else len(sites)
    for first in range(first_added, len(sites), step):
        added = _some_of(sites, slice(first, first + step))
        if travel.by == "matrix":
            more = estimated_trips(region.points, listed, added, known, region.geographic, travel)
        else:
            more = _find_trips(added, scenario, region, quiet)
        trips = trips.and_to(more.within(longest), first)
        limits.check_pairs(len(trips.point))
    if travel.by in _CUT_OFF:
        cut_off = np.isinf(trips.nearest)
        note = places_note(region.points, cut_off, _CUT_OFF[travel.by])
        trips = replace(trips, notes=(*trips.notes, *map(doubt, note)))
    return Reach.of(trips, len(sites))


def _trips_to(sites: Places, scenario: Scenario, region: Region, progress: Progress) -> Trips:
    """At least the trips within the limit."""
    return _trips.get(
        _key(scenario, region, sites),
        lambda: _find_trips(sites, scenario, region, progress),
        lambda kept: kept.longest >= longest_trip(scenario.travel),
    )


def _find_trips(sites: Places, scenario: Scenario, region: Region, progress: Progress) -> Trips:
    travel, points, longest = scenario.travel, region.points, longest_trip(scenario.travel)
    team_travels = scenario.model.team_travels
    if travel.by == "straight-line":
        scale = travel_per_length(travel, region.geographic)
        return straight_trips(points, sites, region.geographic, scale, longest)
    if travel.by == "matrix":
        progress(0, msg("Reading the travel matrix"))
        trips = matrix_trips(points, sites, travel, team_travels)
        return checked_against_the_map(trips, region, sites, travel)
    if travel.by == "terrain":
        from planner.travel.terrain.remembered import terrain_trips

        return terrain_trips(region, sites, travel, team_travels, longest, progress)
    if not region.geographic:
        raise InputError(
            msg(
                "Travel by road needs places on the Earth, but the demand is planar. Give its "
                "coordinate system (crs), or use straight lines or a matrix."
            )
        )
    from planner.travel.roads.remembered import road_trips

    return road_trips(points, sites, travel, team_travels, longest, progress)


def _matrix_neighbourhoods(region: Region, reach: Reach) -> Reach:
    """From the matrix itself if every point is also a site; else by way of the nearest site."""
    points, sites = region.points, region.sites
    size = len(points)
    place = {own: j for j, own in enumerate(zip(sites.ids, sites.x, sites.y, strict=True))}
    stand_in = np.array(
        [place.get(own, -1) for own in zip(points.ids, points.x, points.y, strict=True)]
    )
    notes: tuple[Message, ...] = ()
    if (stand_in >= 0).all():
        as_point = np.full(len(sites), -1)
        as_point[stand_in] = np.arange(size)
        is_point = as_point[reach.site] >= 0
        point, other, travel = (
            reach.point[is_point],
            as_point[reach.site[is_point]],
            reach.travel[is_point],
        )
    else:
        covered = np.flatnonzero(np.diff(reach.start))
        nearest_site = reach.site[reach.start[covered]]
        limits.check_pairs(int(np.bincount(reach.site, minlength=len(sites))[nearest_site].sum()))
        numbered = np.arange(1, len(reach) + 1)
        by_site = csr_array((numbered, (reach.site, reach.point)), shape=(len(sites), size))
        rows = by_site[nearest_site].tocoo()
        point, other, travel = covered[rows.row], rows.col, reach.travel[rows.data - 1]
        notes = (
            msg(
                "The matrix has no trips between demand points, so each point's neighbourhood is "
                "taken to be the points that its nearest site reaches."
            ),
        )
    itself, apart = np.arange(size), point != other
    point, other = np.append(itself, point[apart]), np.append(itself, other[apart])
    travel = np.append(np.zeros(size), travel[apart])
    return Reach.of(Trips(point, other, travel, np.zeros(size), np.inf, notes), size)
