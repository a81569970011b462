"""Annealing over the vehicles at each site, and the last pass that breaks ties."""

import math
from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.solvers.multicover.cover import Cover
from planner.solvers.pairs import Pairs
from planner.solvers.records import Records, record_type
from planner.solvers.roster import Roster, copy_staff
from planner.solvers.siting.neighbourhood import Neighbourhood, propose, undo
from planner.system.compiled import Random, inner, lean, uniform


class Point:
    near: int  # The vehicles in reach.
    top: int  # More than so many add nothing.
    row: int  # Its first row of `Fleet.scores`, which is for none in reach.


class Fleet(NamedTuple):
    """A point with c vehicles in reach scores `scores[row + min(c, top)]`, less below its floor."""

    points: Records
    scores: Floats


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
    return Fleet(points, covered - penalty * lacking)


@inner
def _gain_of(fleet: Fleet, r: Roster, p: Pairs, move: Ints, size: int) -> float:
    """Count the vehicles that a move has placed or taken, and give the change in the score."""
    gain = 0.0
    for row in range(size):
        j = move[row, 0]
        more = r.site[j].staff - move[row, 1]
        for at in range(p.site_start[j], p.site_start[j + 1]):
            point = fleet.points[p.point[at]]
            before = fleet.scores[point.row + min(point.near, point.top)]
            point.near += more
            gain += fleet.scores[point.row + min(point.near, point.top)] - before
    return gain


@inner
def _take_back(fleet: Fleet, r: Roster, p: Pairs, move: Ints, size: int) -> None:
    for row in range(size):
        j = move[row, 0]
        more = r.site[j].staff - move[row, 1]
        for at in range(p.site_start[j], p.site_start[j + 1]):
            fleet.points[p.point[at]].near -= more
    undo(r, move, size)


@lean
def anneal(
    fleet: Fleet,
    n: Neighbourhood,
    r: Roster,
    random: Random,
    moves: int,
    temperature: float,
    best: Ints,
    scores: Floats,
) -> None:
    """`scores` holds the present score and the best."""
    for _ in range(moves):
        size = propose(r, n, random)
        gain = _gain_of(fleet, r, n.pairs, n.move, size)
        if gain < 0 and gain < temperature * math.log(uniform(random) + 1e-300):
            _take_back(fleet, r, n.pairs, n.move, size)
            continue
        scores[0] += gain
        if scores[0] > scores[1] + 1e-11 * abs(scores[1]):
            scores[1] = scores[0]
            copy_staff(r, best)


@inner
def _more_travel(r: Roster, p: Pairs, move: Ints, size: int, trips: Floats, now: Floats) -> float:
    """Bring the trips to the nearest station up to date around a move, and give their change."""
    change = 0.0
    for row in range(size):
        for at in range(p.site_start[move[row, 0]], p.site_start[move[row, 0] + 1]):
            i, trip = p.point[at], 0.0
            for pair in range(p.start[i], p.start[i + 1]):
                if r.site[p.site[pair]].staff:
                    trip = trips[pair]
                    break
            change, now[i] = change + trip - now[i], trip
    return change


@lean
def break_ties(
    fleet: Fleet,
    n: Neighbourhood,
    r: Roster,
    random: Random,
    moves: int,
    former: Ints,
    trips: Floats,
    now: Floats,
    noise: float,
) -> None:
    """Take the moves that lose no call and come closer to the `former` plan, or else travel less.

    `trips` is each pair's travel times calls, less that of a trip beyond the limit. `now` holds
    that of each point's nearest station.
    """
    p, move = n.pairs, n.move
    for _ in range(moves):
        size, closer, placed = propose(r, n, random), 0, 0
        gain = _gain_of(fleet, r, p, move, size)
        for row in range(size):
            j, before = move[row, 0], move[row, 1]
            closer += min(r.site[j].staff, former[j]) - min(before, former[j])
            placed += r.site[j].staff - before
        if gain < -noise or (gain <= noise and (closer < 0 or placed < 0)):
            _take_back(fleet, r, p, move, size)
            continue
        travel = _more_travel(r, p, move, size, trips, now)
        if gain <= noise and not (closer or placed) and travel > -noise:
            _take_back(fleet, r, p, move, size)
            _more_travel(r, p, move, size, trips, now)
