"""Valid plans where the nearest centres are full: staff go by load, and people by a flow."""

import heapq
from dataclasses import replace

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.layout import Layout
from planner.solvers.allowance import MONEY, STAFF
from planner.solvers.median.interchange import Lists, interchanged
from planner.solvers.median.question import Median, packing_of
from planner.solvers.packing.transport import best_flow
from planner.solvers.run import Run
from planner.system.compiled import Random

# A flow cannot be cut short, so it is for regions of up to so many points.
MOST_POINTS = 10_000
# Each point may go to so many of its nearest centres, and then to more if that is not enough.
CENTRES_TRIED = (8, 24)
_REWEIGHINGS, _TEMPERATURES = 12, (0.03, 0.01, 0.0)


def staffed_by_load(q: Median, is_open: Ints) -> Ints:
    """All the staff that the budgets allow, each given to the centre that is then the fullest."""
    staff = np.where(is_open > 0, q.fewest, 0)
    load, left = q.to_the_nearest(staff).by_site(q.trips.load), q.limits - q.used_by(staff)

    def entry(j: int) -> tuple[float, int]:
        return -load[j] / max(q.capacity[j, staff[j]], 1e-300), j

    fullest = sorted(map(entry, np.flatnonzero((staff > 0) & (staff < q.most)).tolist()))
    while fullest and left[STAFF] >= 1:
        j = heapq.heappop(fullest)[1]
        pay = q.cost[j, staff[j] + 1] - q.cost[j, staff[j]] if len(q.cost) else 0
        if pay <= left[MONEY]:
            staff[j], left = staff[j] + 1, left - (0, 1, pay)
            if staff[j] < q.most[j]:
                heapq.heappush(fullest, entry(j))
    return staff


def drawn_to_overload(
    q: Median, lists: Lists, staff: Ints, penalties: tuple[float, float], random: Random, run: Run
) -> Ints:
    """The least travel if people near overloaded centres count for more, until few centres are.

    By travel alone a city gets too few centres, and many of its people would be sent far away.
    """
    t, weight, best = q.trips, np.ones(len(q.trips.people)), (np.inf, staff)
    for turn in range(_REWEIGHINGS):
        staff = staffed_by_load(q, staff)
        nearest, room = q.to_the_nearest(staff), q.capacity[np.arange(len(staff)), staff]
        load = nearest.by_site(t.load)
        best = min(best, (float(np.maximum(load - room, 0).sum()), staff), key=lambda each: each[0])
        if not best[0] or run.remaining <= 0:
            break
        fullness = np.clip(load / np.maximum(room, 1e-300), 0.5, 3)[nearest.site]
        weight[nearest.point] = np.maximum(
            weight[nearest.point] * fullness ** (1.5 / (1 + turn / 4)), 1
        )
        weighed = replace(q, trips=t._replace(people=t.people * weight))
        steps = ((q.site_count, each) for each in _TEMPERATURES)
        staff = interchanged(weighed, lists, staff, penalties, random, steps)
    return best[1]


def by_flow(q: Median, staff: Ints, count: int) -> Layout:
    """The least travel for as much of the load as fits. Whole points are rounded from that."""
    t = q.trips
    near = q.nearest_pairs(staff > 0, count)
    packing = replace(packing_of(q, near[near >= 0]), value=t.load)
    if q.split:
        return q.with_enough_staff(best_flow(packing, staff, by_travel=True))
    # Some of the room to spare is kept back at every centre, for the rounding.
    room = q.capacity[np.arange(len(staff)), staff]
    kept_back = max(1 - t.load.sum() / (room.sum() or 1), 0) / 3
    flow = best_flow(replace(packing, capacity=q.capacity * (1 - kept_back)), staff, by_travel=True)
    return q.with_enough_staff(_rounded(q, flow, count, room))


def _rounded(q: Median, flow: Layout, count: int, room: Floats) -> Layout:
    """Points that the flow keeps whole stay. The others go where they fit, the largest first."""
    t, owner = q.trips, np.full(len(q.trips.people), -1)
    whole = flow.share > 1 - 1e-9
    owner[flow.point[whole]] = flow.site[whole]
    room = room - np.bincount(flow.site[whole], t.load[flow.point[whole]], len(room))
    wanted = np.full(len(owner), -1)
    by_share = np.argsort(flow.share, kind="stable")
    wanted[flow.point[by_share]] = flow.site[by_share]
    waiting = sorted((-t.load[i], i) for i in np.flatnonzero(owner < 0).tolist())
    while waiting:
        i = heapq.heappop(waiting)[1]
        sites = t.site[t.start[i] : t.start[i + 1]]
        sites = np.r_[wanted[i : i + 1][wanted[i : i + 1] >= 0], sites[flow.servers[sites] > 0]]
        for tried in (sites[:count], sites):
            if len(fitting := tried[room[tried] >= t.load[i]]):
                owner[i] = fitting[0]
                break
            # It ousts the smallest point that leaves room, which is then easier to place.
            there = np.flatnonzero(np.isin(owner, tried) & (t.load < t.load[i]))
            if len(there := there[room[owner[there]] + t.load[there] >= t.load[i]]):
                k = int(there[t.load[there].argmin()])
                owner[i], owner[k] = owner[k], -1
                room[owner[i]] += t.load[k]
                heapq.heappush(waiting, (-t.load[k], k))
                break
        if owner[i] < 0:
            break
        room[owner[i]] -= t.load[i]
    point = np.flatnonzero(owner >= 0)
    return Layout(flow.servers, point, owner[point], np.ones(len(point)))
