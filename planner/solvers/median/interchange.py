"""Annealing by fast interchange (Whitaker 1983): open a site, and shut the one least missed.

Everyone goes to the nearest open site. A point with none in its list is charged its `ceiling`.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.core.arrays import Floats, Ints
from planner.solvers.median.question import Median
from planner.solvers.pairs import Pairs, index_pairs
from planner.solvers.roster import Roster, copy_staff, cost_of, fits, new_roster, set_staff
from planner.solvers.siting.bounds import Trips
from planner.system.compiled import Random, below, inner, lean, uniform

COST, BEST, CROWDING = range(3)


class Lists(NamedTuple):
    end: Ints  # Of each point's pairs that are looked at.
    pairs: Pairs  # Only those have rows.
    travel: NDArray[np.float32]  # By row.


class State(NamedTuple):
    ceiling: Floats
    sites: Ints  # By point: the nearest and the next open site, or -1.
    travel: Floats  # To each, and at most the ceiling.
    loss: Floats  # By site: what shutting it would cost.
    load: Floats
    regained: Floats  # Of that loss, by the site that is about to open.
    touched: Ints
    capacity: Floats  # Empty unless crowding counts.
    overload_penalty: float
    figures: Floats  # By COST, BEST and CROWDING.


def lists_of(q: Median, centres: int) -> Lists:
    t = q.trips
    end = np.minimum(t.start[1:], t.start[:-1] + q.list_length(centres))
    pairs = index_pairs(t.start, t.site, q.site_count, end=end)
    # Each row's travel takes the place of its pair's number, which saves 200 MB on a large region.
    for part in np.array_split(pairs.pair, 64):
        part.view(np.float32)[:] = t.travel[part]
    return Lists(end, pairs._replace(pair=pairs.pair[:0]), pairs.pair.view(np.float32))


def interchanged(
    q: Median,
    lists: Lists,
    staff: Ints,
    prices: tuple[float, float],
    random: Random,
    steps: Iterable[tuple[int, float]],
) -> Ints:
    """`prices` are the travel that a person left out, and one too many at a centre, are worth.

    Temperatures are shares of a centre's travel.
    """
    price, overload = prices
    t, size, sites = q.trips, len(q.trips.people), q.site_count
    roster = new_roster(q, np.minimum(staff, 1))
    cut = np.flatnonzero(lists.end < t.start[1:])
    ceiling = np.full(size, float(price))
    ceiling[cut] = np.minimum(2 * t.travel[lists.end[cut]] + 1e-9 * price, price)
    crowds = q.nearest and not q.room_for_all
    s = State(
        ceiling,
        np.full((size, 2), -1),
        np.zeros((size, 2)),
        np.zeros(sites),
        np.zeros(sites),
        np.zeros(sites),
        np.zeros(sites, np.int64),
        np.ascontiguousarray(q.capacity[: sites * crowds]),
        float(overload * t.people.sum() / (t.load.sum() or 1)),
        np.zeros(3),
    )
    _begin(t, lists, s, roster)
    best = roster.staff
    for moves, temperature in steps:
        served = (s.travel[:, 0] * (s.sites[:, 0] >= 0)) @ t.people
        scale = float(served / max(roster.tally["centres"][0], 1))
        _anneal(t, lists, s, roster, random, moves, temperature * scale, best)
    return best


@inner
def _count(t: Trips, s: State, i: int, sign: float) -> None:
    s.figures[COST] += sign * t.people[i] * s.travel[i, 0]
    if s.sites[i, 0] >= 0:
        s.loss[s.sites[i, 0]] += sign * t.people[i] * (s.travel[i, 1] - s.travel[i, 0])
        s.load[s.sites[i, 0]] += sign * t.load[i]


@inner
def _look_again(t: Trips, lists: Lists, s: State, r: Roster, i: int) -> None:
    _count(t, s, i, -1.0)
    s.sites[i, 0] = s.sites[i, 1] = -1
    s.travel[i, 0] = s.travel[i, 1] = s.ceiling[i]
    found = 0
    for pair in range(t.start[i], lists.end[i]):
        if found == 2 or t.travel[pair] >= s.ceiling[i]:
            break
        if r.site[t.site[pair]].staff:
            s.sites[i, found], s.travel[i, found] = t.site[pair], t.travel[pair]
            found += 1
    _count(t, s, i, 1.0)


@inner
def _swap(t: Trips, lists: Lists, s: State, r: Roster, opening: int, shutting: int) -> None:
    """Either may be -1."""
    if opening >= 0:
        set_staff(r, opening, r.site[opening].fewest)
    if shutting >= 0:
        set_staff(r, shutting, 0)
    for row in range(lists.pairs.site_start[max(opening, 0)], lists.pairs.site_start[opening + 1]):
        i, travel = lists.pairs.point[row], np.float64(lists.travel[row])
        if travel < s.travel[i, 1]:
            _count(t, s, i, -1.0)
            rank = int(travel >= s.travel[i, 0])
            s.sites[i, 1], s.travel[i, 1] = s.sites[i, 0], s.travel[i, 0]
            s.sites[i, rank], s.travel[i, rank] = opening, travel
            _count(t, s, i, 1.0)
    for row in range(
        lists.pairs.site_start[max(shutting, 0)], lists.pairs.site_start[shutting + 1]
    ):
        i = lists.pairs.point[row]
        if s.sites[i, 0] == shutting or s.sites[i, 1] == shutting:
            _look_again(t, lists, s, r, i)


@inner
def _crowding(s: State, r: Roster) -> float:
    """The price of the load beyond the sites' capacity, and of staff beyond the budgets."""
    tally, excess, hired, pay, each = r.tally[0], 0.0, 0, 0.0, 0.0
    for j in range(len(s.capacity)):
        site, staff = r.site[j], r.site[j].staff
        if staff:
            while staff < site.most and s.capacity[j, staff] < s.load[j]:
                staff += 1
            excess += max(s.load[j] - s.capacity[j, staff] * (1 + 1e-10), 0)
            hired, each = hired + staff - site.staff, max(each, s.capacity[j, 1])
            pay += cost_of(r, j, staff) - cost_of(r, j, site.staff)
    unpaid = hired * (tally.spent + pay - tally.money) / pay if pay else 0.0
    excess += max(tally.servers + hired - tally.max_servers, unpaid, 0) * each
    return s.overload_penalty * (excess + 0.1 * each * (excess > 0))


@lean
def _begin(t: Trips, lists: Lists, s: State, r: Roster) -> None:
    for i in range(len(s.ceiling)):
        _look_again(t, lists, s, r, i)
    s.figures[CROWDING] = _crowding(s, r)
    s.figures[BEST] = s.figures[COST] + s.figures[CROWDING]


@inner
def _gain_of(t: Trips, lists: Lists, s: State, opening: int) -> tuple[float, int]:
    """What opening a site saves, and how many open sites have something `regained` by it."""
    gain, touched = 0.0, 0
    for row in range(lists.pairs.site_start[opening], lists.pairs.site_start[opening + 1]):
        i, travel = lists.pairs.point[row], np.float64(lists.travel[row])
        if travel < s.travel[i, 1]:
            gain += t.people[i] * max(s.travel[i, 0] - travel, 0.0)
            j = s.sites[i, 0]
            if j >= 0:
                if s.regained[j] == 0:
                    s.touched[touched] = j
                    touched += 1
                s.regained[j] += (
                    t.people[i] * (s.travel[i, 1] - max(s.travel[i, 0], travel)) + 1e-300
                )
    return float(gain), touched


@inner
def _least_missed(
    s: State, r: Roster, random: Random, opening: int, touched: int
) -> tuple[int, float]:
    """The site to shut for this one, among its neighbours and a few others, and the loss."""
    movable = r.tally[0].movable
    set_staff(r, opening, r.site[opening].fewest)
    shutting, least = -1, np.inf
    if fits(r):
        least = 0.0
    first, last = 0, touched + min(movable, 6)
    # Crowding is not in the loss, so where it counts, any site may be the one.
    if len(s.capacity) and uniform(random) < 0.5:
        first, last = touched, touched + min(movable, 1)
    for row in range(first, last):
        j = s.touched[row] if row < touched else r.movable[below(random, movable)]
        if s.loss[j] - s.regained[j] < least and not r.site[j].keep and j != opening:
            set_staff(r, j, 0)
            if fits(r):
                shutting, least = j, s.loss[j] - s.regained[j]
            set_staff(r, j, r.site[j].fewest)
    set_staff(r, opening, 0)
    for row in range(touched):
        s.regained[s.touched[row]] = 0
    return shutting, least


@lean
def _anneal(
    t: Trips,
    lists: Lists,
    s: State,
    r: Roster,
    random: Random,
    moves: int,
    temperature: float,
    best: Ints,
) -> None:
    for _ in range(moves):
        opening = below(random, len(r.site))
        if r.site[opening].staff and len(s.capacity) and not r.site[opening].keep:
            # Shutting a centre frees its staff for the others.
            opening, shutting, gain, loss = -1, opening, 0.0, s.loss[opening]
        elif r.site[opening].staff or not r.site[opening].most:
            continue
        else:
            gain, touched = _gain_of(t, lists, s, opening)
            shutting, loss = _least_missed(s, r, random, opening, touched)
        slack = gain - loss + s.figures[CROWDING] - temperature * math.log(uniform(random) + 1e-300)
        if slack <= 0 or (shutting < 0 and gain <= 0):
            continue
        _swap(t, lists, s, r, opening, shutting)
        crowding = _crowding(s, r)
        if crowding >= slack:
            _swap(t, lists, s, r, shutting, opening)
            continue
        s.figures[CROWDING] = crowding
        if s.figures[COST] + crowding < s.figures[BEST] * (1 - 1e-12):
            s.figures[BEST] = s.figures[COST] + crowding
            copy_staff(r, best)
