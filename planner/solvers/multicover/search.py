"""Annealing over the vehicles at each site, and the last pass that breaks ties."""

import math
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.solvers.multicover.cover import Cover
from planner.solvers.multicover.parameters import PARAMETERS as P
from planner.solvers.records import Records, record_type
from planner.system.compiled import Random, below, lean, uniform


class Point:
    near: int  # The vehicles in reach.
    top: int  # More than so many add nothing.
    row: int  # Its first row of `Fleet.scores`, which is for none in reach.


class Map(NamedTuple):
    """Who reaches whom, both ways, and what each site may hold."""

    point_start: Ints  # Where each point's sites start in `sites`.
    sites: Ints
    site_start: Ints  # Where each site's points start in `points`.
    points: Ints
    fewest: Ints  # The range of a site's vehicles, if it has any.
    most: Ints
    kept: Ints  # Those that it must have.
    budget: int


class Fleet(NamedTuple):
    """A point with c vehicles in reach scores `scores[row + min(c, top)]`, less below its floor."""

    placed: Ints
    points: Records
    scores: Floats


def map_of(cover: Cover) -> Map:
    by_site = np.argsort(cover.site, kind="stable")
    return Map(
        np.searchsorted(cover.point, np.arange(len(cover.need) + 1)),
        np.ascontiguousarray(cover.site),
        np.searchsorted(cover.site[by_site], np.arange(len(cover.most) + 1)),
        cover.point[by_site],
        cover.fewest.astype(np.int64),
        cover.most.astype(np.int64),
        cover.kept.astype(np.int64),
        int(cover.budget),
    )


def fleet_of(cover: Cover, placed: Ints, penalty: float) -> Fleet:
    """`penalty` is charged for each vehicle that a point lacks of its floor."""
    top = np.maximum(np.where(cover.worth > 0, cover.need, 0), cover.floor)
    points = np.zeros(len(top), record_type(Point))
    points["near"], points["top"] = cover.matrix @ placed, top
    points["row"] = np.cumsum(top + 1) - top - 1
    owner = np.repeat(np.arange(len(top)), top + 1)
    near = np.arange(len(owner)) - points["row"][owner]
    covered = cover.worth[owner] * (near >= cover.need[owner])
    lacking = np.maximum(cover.floor[owner] - near, 0)
    return Fleet(placed.astype(np.int64), points, covered - penalty * lacking)


@lean
def _change(area: Map, fleet: Fleet, site: int, vehicles: int) -> float:
    """Add or take vehicles, and return the change in the score."""
    gain = 0.0
    fleet.placed[site] += vehicles
    for at in range(area.site_start[site], area.site_start[site + (vehicles != 0)]):
        point = fleet.points[area.points[at]]
        before = fleet.scores[point.row + min(point.near, point.top)]
        point.near += vehicles
        gain += fleet.scores[point.row + min(point.near, point.top)] - before
    return gain


@lean
def _undo(area: Map, fleet: Fleet, site: int, vehicles: int) -> None:
    fleet.placed[site] -= vehicles
    for at in range(area.site_start[site], area.site_start[site + 1]):
        fleet.points[area.points[at]].near -= vehicles


@lean
def _amounts(
    area: Map, placed: Ints, source: int, target: int, wish: int, spare: int
) -> tuple[int, int]:
    """How many leave the source and reach the target, as near the wish as the sites allow.

    A site that is its own source draws on the spare vehicles.
    """
    taken = min(wish, placed[source] - area.kept[source])
    if placed[source] - taken < area.fewest[source] and not area.kept[source]:
        taken = placed[source]
    if source == target:
        taken = 0
    given = min(max(wish, taken, area.fewest[target] - placed[target]), taken + spare)
    given = min(given, area.most[target] - placed[target])
    return taken, given if placed[target] + given >= area.fewest[target] else 0


@lean
def _site_near(area: Map, site: int, random: Random) -> int:
    size = area.site_start[site + 1] - area.site_start[site]
    if size == 0:
        return below(random, len(area.most))
    point = area.points[area.site_start[site] + below(random, size)]
    first = area.point_start[point]
    return int(area.sites[first + below(random, area.point_start[point + 1] - first)])


@lean
def anneal(
    area: Map,
    fleet: Fleet,
    best: Ints,
    scores: Floats,
    random: Random,
    moves: int,
    heat: float,
) -> None:
    """Move vehicles at a steady heat. `scores` holds the current score and the best."""
    placed, site_count = fleet.placed, len(fleet.placed)
    spare = area.budget - placed.sum()
    for _ in range(moves):
        source = below(random, site_count)
        if spare == 0 or uniform(random) < 0.5:
            for _ in range(200):
                if placed[source] > area.kept[source]:
                    break
                source = below(random, site_count)
        far = uniform(random) < P.far_share
        target = below(random, site_count) if far else _site_near(area, source, random)
        wish = 1
        if uniform(random) >= P.single_share:
            wish += below(random, max(placed[source], spare))
        taken, given = _amounts(area, placed, source, target, wish, spare)
        if given == 0 and (taken == 0 or area.fewest[target] == 1):
            continue
        gain = _change(area, fleet, source, -taken) + _change(area, fleet, target, given)
        if gain < 0 and gain < heat * math.log(uniform(random) + 1e-300):
            _undo(area, fleet, source, -taken)
            _undo(area, fleet, target, given)
            continue
        spare += taken - given
        scores[0] += gain
        if scores[0] > scores[1] + 1e-11 * abs(scores[1]):
            scores[1] = scores[0]
            for site in range(site_count):
                best[site] = placed[site]


@lean
def _travel_around(area: Map, placed: Ints, trips: Floats, one: int, other: int) -> float:
    """The travel to the nearest station from points in reach of either site, as a saving."""
    total = 0.0
    for site in (one, other):
        for at in range(area.site_start[site], area.site_start[site + 1]):
            point, saved, counted = area.points[at], 0.0, False
            for pair in range(area.point_start[point], area.point_start[point + 1]):
                counted |= site != one and area.sites[pair] == one
                if placed[area.sites[pair]] > 0:
                    saved = min(saved, trips[pair])
                    if site == one:
                        break
            total += 0.0 if counted else saved
    return total


@lean
def break_ties(
    area: Map, fleet: Fleet, trips: Floats, former: Ints, source: int, targets: Ints, noise: float
) -> bool:
    """Move vehicles from a site, or from the reserve, if no call is lost and the plan is preferred.

    Preferred is closer to the `former` plan, or else less travel. `trips` is each pair's travel
    times calls, less that of a trip beyond the limit.
    """
    placed, moved = fleet.placed, False
    spare = area.budget - placed.sum()
    for target in targets:
        for wish in (max(placed[source], 1), 1):
            taken, given = _amounts(area, placed, source, target, wish, spare)
            if given == 0:
                continue
            true = _change(area, fleet, source, -taken) + _change(area, fleet, target, given)
            closer = (
                min(placed[source], former[source]) - min(placed[source] + taken, former[source])
            ) + (min(placed[target], former[target]) - min(placed[target] - given, former[target]))
            better = true > noise or (true > -noise and closer > 0)
            if not better and true > -noise and closer == 0:
                after = _travel_around(area, placed, trips, source, target)
                placed[source] += taken
                placed[target] -= given
                before = _travel_around(area, placed, trips, source, target)
                placed[source] -= taken
                placed[target] += given
                better = after < before * (1 + 1e-9) or (given > taken and after <= before)
            if better:
                spare, moved = spare + taken - given, True
            else:
                _undo(area, fleet, source, -taken)
                _undo(area, fleet, target, given)
    return moved
