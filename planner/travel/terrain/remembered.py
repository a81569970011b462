"""Trips over the terrain for a scenario, with every slow step remembered."""

from dataclasses import dataclass, replace

import numpy as np

from planner.core.arrays import Bools
from planner.core.errors import InputError
from planner.core.region import Places, Region
from planner.inputs.memo import Memo, settings_key
from planner.language import Message, doubt, msg, together
from planner.scenario.sources import Travel
from planner.travel import stored
from planner.travel.terrain.cover import cover_of
from planner.travel.terrain.grid import Grid
from planner.travel.terrain.ground import JOIN_CELLS, Footing, Ground, ground_on
from planner.travel.terrain.rasters import Values
from planner.travel.terrain.routing import route
from planner.travel.terrain.search import Searcher
from planner.travel.terrain.speed_table import with_speed_table
from planner.travel.trips import Progress, Trips, fingerprint, has_own_place, places_note, quiet

_ARRAYS = ("point", "site", "travel", "nearest", "longest")
_MOVED = msg("On impassable ground, and joined to the nearest passable cell")
_STRANDED = msg(
    "On impassable ground, with no passable cell within {cells}, so cut off", cells=JOIN_CELLS
)

_grounds: Memo[Ground] = Memo(2)
_to_one_site: Memo[Trips] = Memo(50)


@dataclass(frozen=True, eq=False)
class Surface:
    """Minutes for each cell: inf where there is no way in the time, NaN where it is impassable."""

    grid: Grid
    minutes: Values
    at_points: Values


def _key(travel: Travel) -> tuple[str, bool]:
    return settings_key(travel, "limit", "cv", "confidence"), travel.limit is None


def _ground(travel: Travel, region: Region, progress: Progress = quiet) -> Ground:
    travel = with_speed_table(travel)
    cover = cover_of(travel, region.points, region.geographic)
    return _grounds.get((_key(travel), cover.grid), lambda: ground_on(cover, travel, progress))


def terrain_trips(
    region: Region,
    sites: Places,
    travel: Travel,
    from_sites: bool,
    longest: float,
    progress: Progress,
) -> Trips:
    assert travel.file is not None
    progress(0, msg("Reading the terrain"))
    points, ground = region.points, _ground(travel, region, progress)
    here, there = ground.footing(points), ground.footing(sites)
    outside = ~ground.whole.holds(*ground.whole.cells(sites.x, sites.y))
    fault = msg("Outside {file}, so out of reach", file=travel.file.name)
    left_out = places_note(sites, outside, fault)
    if outside.all():
        advice = msg("Use a raster that covers them, or check the coordinates.")
        raise InputError(together([*left_out, advice]))
    key = _key(travel), ground.grid, from_sites, fingerprint(points), fingerprint(sites)

    def search() -> Trips:
        return route(ground.going, here.cell, there.cell, from_sites, longest, progress)

    if len(sites) == 1:
        trips = _to_one_site.get(key, search, lambda kept: kept.longest >= longest)
    elif (found := stored.load(key)) and found["longest"] >= longest:
        trips = replace(Trips(**found), longest=float(found["longest"]))
    else:
        trips = search()
        stored.save(key, {name: getattr(trips, name) for name in _ARRAYS})
    own_place = has_own_place(sites, points)
    there = replace(there, moved=there.moved & own_place, stranded=there.stranded & own_place)
    notes = (*_footing_notes(points, here), *_footing_notes(sites, there))
    if travel.elevation:
        flat = np.isnan(ground.going.height[here.cell])
        fault = msg("With no height in {file}, so on flat ground", file=travel.elevation.name)
        notes += tuple(map(doubt, places_note(points, flat, fault))) * _are_many(flat, 0.05)
    return replace(
        trips, notes=(*ground.notes, *notes, *map(doubt, left_out)), credit=ground.credit
    )


def _footing_notes(places: Places, footing: Footing) -> list[Message]:
    stranded = places_note(places, footing.stranded, _STRANDED)
    moved = places_note(places, footing.moved, _MOVED)
    # So many do not live on a lake's shore: a class has the wrong speed.
    wrong = _are_many(footing.moved, 0.25) and footing.moved.sum() > 2
    return [*(map(doubt, moved) if wrong else moved), *map(doubt, stranded)]


def _are_many(marked: Bools, share: float) -> bool:
    return bool(marked.mean() > share)


def time_to_care(
    region: Region, centres: Places, travel: Travel, from_centres: bool, longest: float
) -> Surface:
    """From every cell to the nearest of the centres, or the other way."""
    ground = _ground(travel, region)
    grid, sources = ground.grid, ground.footing(centres).cell
    everywhere = np.ones(grid.height * grid.width, dtype=bool)
    searcher = Searcher(ground.going, everywhere, np.zeros(1, dtype=bool))
    cells, found = searcher.search(sources[sources >= 0], from_centres, longest)
    minutes = np.where(np.isfinite(ground.going.pace), np.float32(np.inf), np.float32(np.nan))
    minutes[cells] = found
    at_points = minutes[ground.footing(region.points).cell]
    return Surface(grid, minutes.reshape(grid.height, grid.width), at_points)
