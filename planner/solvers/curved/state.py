"""A plan under search: who goes where, with a log that can undo a failed move."""

import math
from typing import NamedTuple, cast

import numpy as np

from planner.core.arrays import Ints
from planner.queues.single_server import FULL_UTILISATION
from planner.solvers.curved.curves import soft_cost_at, soft_price_at
from planner.solvers.curved.network import Network
from planner.solvers.records import Records, record_type
from planner.system.compiled import Random, inlined, inner

# Typed constants: for a plain literal, numba compiles the function that receives it once more.
NONE, YES, NO = cast(int, np.int64(-1)), cast(bool, np.True_), cast(bool, np.False_)
# Rows of `State.lists`.
MOVED, TOUCHED, QUEUE = 0, 1, 2


class Point:
    pair: int  # Or NONE.
    old_pair: int  # When the log was last closed.
    best_pair: int
    next: int  # Each site's points form a linked list.
    previous: int
    logged: int


class Site:
    option: int  # NONE if it is shut.
    old_option: int  # When the log was last closed.
    best_option: int
    head: int  # The first of its points.
    logged: int
    queued: int  # 1 while it waits for a second look.
    overloaded: int
    load: float
    cost: float
    price: float  # The marginal cost of load.
    seen_price: float  # The same at the last look.
    if_more: float  # The change in cost with one more member of staff.
    if_fewer: float  # And with one fewer.
    stale: int  # 1 if those two are out of date.


class Tally:
    moved: int  # Points in the log.
    touched: int  # Sites in the log.
    queue_front: int
    queue_size: int
    staff: int
    open: int
    faults: int  # Overloaded sites, and points that must be served and are not.
    locked: int  # The site that the move changed, which the descent may not resize.
    work: int  # Roughly, the pairs looked at: the measure of a round.
    moves: int
    cost: float
    old_cost: float  # When the log was last closed.
    best_cost: float
    least_gain: float  # Smaller gains are not worth a shift.


_POINT, _SITE, _TALLY = map(record_type, (Point, Site, Tally))


class State(NamedTuple):
    points: Records
    sites: Records
    lists: Ints
    tally: Records
    random: Random


def empty_state(net: Network, random: Random) -> State:
    points, sites = np.zeros(len(net.start) - 1, _POINT), np.zeros(len(net.sites), _SITE)
    points["pair"] = points["best_pair"] = NONE
    sites["option"] = sites["old_option"] = sites["best_option"] = sites["head"] = NONE
    tally = np.zeros(1, _TALLY)
    tally["faults"] = len(points) if net.budget < 0 else 0
    tally["locked"], tally["best_cost"] = NONE, np.inf
    lists = np.zeros((3, max(len(points), len(sites))), dtype=np.int64)
    return State(points, sites, lists, tally, random)


@inlined
def enqueue(state: State, j: int) -> None:
    tally = state.tally[0]
    if not state.sites[j].queued:
        state.sites[j].queued = 1
        state.lists[QUEUE, (tally.queue_front + tally.queue_size) % len(state.sites)] = j
        tally.queue_size += 1


@inlined
def dequeue(state: State) -> int:
    tally = state.tally[0]
    j = int(state.lists[QUEUE, tally.queue_front])
    tally.queue_front = (tally.queue_front + 1) % len(state.sites)
    tally.queue_size -= 1
    state.sites[j].queued = 0
    return j


@inner
def _refresh(net: Network, state: State, j: int) -> None:
    """After a change at site j: log it, price it again and queue it for a second look."""
    site, tally = state.sites[j], state.tally[0]
    if not site.logged:
        site.logged = 1
        state.lists[TOUCHED, tally.touched] = j
        tally.touched += 1
    if site.head == NONE:
        site.load = 0.0
    cost, overloaded = 0.0, 0
    if site.option != NONE:
        option = net.options[site.option]
        cost = soft_cost_at(option, net.table, site.load) + net.sites[j].preference
        site.price = soft_price_at(option, net.table, site.load)
        overloaded = int(not option.staff and site.load * option.scale >= FULL_UTILISATION)
    tally.cost += cost - site.cost
    tally.faults += overloaded - site.overloaded
    site.cost, site.overloaded, site.stale = cost, overloaded, 1
    tally.work += 8
    enqueue(state, j)


@inner
def set_option(net: Network, state: State, j: int, option: int) -> None:
    """Shutting a site leaves its points there: the caller moves them."""
    site, tally = state.sites[j], state.tally[0]
    for which, sign in ((site.option, -1), (option, 1)):
        if which != NONE:
            tally.staff += sign * net.options[which].staff
            tally.open += sign
    site.option, site.seen_price = option, math.nan
    _refresh(net, state, j)


@inner
def assign(net: Network, state: State, i: int, pair: int) -> None:
    point, tally = state.points[i], state.tally[0]
    if not point.logged:
        point.logged, point.old_pair = 1, point.pair
        state.lists[MOVED, tally.moved] = i
        tally.moved += 1
    unserved = int(pair == NONE) - int(point.pair == NONE)
    tally.cost += unserved * net.lost
    tally.faults += unserved if net.budget < 0 else 0
    if point.pair != NONE:
        old = net.pairs[point.pair]
        if point.previous == NONE:
            state.sites[old.site].head = point.next
        else:
            state.points[point.previous].next = point.next
        if point.next != NONE:
            state.points[point.next].previous = point.previous
        state.sites[old.site].load -= old.load
        tally.cost -= old.perturbed
        _refresh(net, state, old.site)
    point.pair = pair
    if pair != NONE:
        new = net.pairs[pair]
        site = state.sites[new.site]
        point.previous, point.next = NONE, site.head
        if site.head != NONE:
            state.points[site.head].previous = i
        site.head = i
        site.load += new.load
        tally.cost += new.perturbed
        _refresh(net, state, new.site)


@inner
def close_log(net: Network, state: State, undo: bool) -> None:
    """Keep or undo everything since the log was last closed."""
    tally = state.tally[0]
    for at in range(tally.moved):
        i = state.lists[MOVED, at]
        if undo and state.points[i].pair != state.points[i].old_pair:
            assign(net, state, i, state.points[i].old_pair)
        state.points[i].logged = 0
    for at in range(tally.touched):
        j = state.lists[TOUCHED, at]
        site = state.sites[j]
        if undo and site.option != site.old_option:
            set_option(net, state, j, site.old_option)
        site.logged, site.old_option, site.seen_price = 0, site.option, site.price
    while tally.queue_size:
        dequeue(state)
    tally.moved = tally.touched = 0
    # Penalties are huge, so sums that held one have lost their last digits: add up afresh.
    tally.cost = tally.old_cost if undo else _total(net, state)
    tally.old_cost = tally.cost


@inner
def _total(net: Network, state: State) -> float:
    total = 0.0
    for site in state.sites:
        total += site.cost
    for point in state.points:
        total += net.lost if point.pair == NONE else net.pairs[point.pair].perturbed
    state.tally[0].work += len(state.points) // 4
    return total


@inner
def keep_if_best(state: State) -> None:
    tally = state.tally[0]
    if not tally.faults and tally.cost + 1e-13 * abs(tally.cost) < tally.best_cost:
        tally.best_cost = tally.cost
        for site in state.sites:
            site.best_option = site.option
        for point in state.points:
            point.best_pair = point.pair
