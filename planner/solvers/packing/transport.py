"""The best allocation of divisible points to given sites, exactly.

It is a transportation problem, solved by successive shortest paths from each site that has room.
Capacity can be added to a solved allocation, which then costs only the paths that it opens.
"""

import heapq
import time
from copy import copy, deepcopy
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from planner.core.arrays import Bools, Floats, Ints
from planner.core.layout import Layout
from planner.solvers.packing.packing import Packing
from planner.solvers.pairs import Indices, Pairs, index_pairs
from planner.system.compiled import compiled

# Serving a person is worth this many of the longest trip, so that travel only breaks ties.
_SERVICE_OVER_TRAVEL = 1e7
_EQUAL = 1 - 1e-14  # Prices that differ less than this do so by rounding.
_PATHS_AT_ONCE = 50  # Between two looks at the clock.


class _Graph(NamedTuple):
    """The flow and the profits are by row of `pairs`."""

    pairs: Pairs
    site: Indices  # By row.
    row: Indices  # By pair.
    profit: Floats  # What a unit of weight earns.


class _Flow(NamedTuple):
    amount: Floats
    unserved: Floats
    in_use: Ints  # By point: how many of its rows have flow, and their sum.
    room: Floats
    # The duals. No pair's profit exceeds its two prices, and a pair in use meets them exactly.
    site_price: Floats
    point_price: Floats


class Transport:
    """The most value that these sites can serve and, `by_travel`, the least travel for it."""

    def __init__(self, packing: Packing, usable: Bools, *, by_travel: bool = False) -> None:
        self.packing = p = packing.only_pairs(usable[packing.site])
        self.staff = np.zeros(p.site_count, dtype=np.int64)
        pairs = index_pairs(p.start, p.site, p.site_count)
        self._order = order = pairs.pair
        self._worth = profit = np.divide(
            p.value, p.size, out=np.zeros(p.point_count), where=p.size > 0
        )
        if p.value_follows_weight:
            profit = (profit > 0).astype(np.float64)
        profit = profit[p.point]
        if by_travel:
            profit *= _SERVICE_OVER_TRAVEL - p.travel / max(float(p.travel.max(initial=0)), 1e-300)
        self._graph = _Graph(pairs, pairs.site[order], pairs.rows, profit[order])
        sites, points = p.site_count, p.point_count
        amount, unused, room = np.zeros(len(order)), np.zeros((points, 2), int), np.zeros(sites)
        self._flow = _Flow(amount, p.size.copy(), unused, room, room.copy(), np.zeros(points))
        self._capacity, self.is_best = np.zeros(sites), True
        # Points that bring no load are served by any open site in reach.
        self._weightless = p.only_pairs(p.weight == 0)

    def with_staff(self, staff: Ints) -> Self:
        """The allocation once sites have grown to these staff. None may have fewer than now.

        It is not `is_best` if the packing's patience ran out.
        """
        grown, p = copy(self), self.packing
        grown.staff, grown._flow = staff, deepcopy(self._flow)
        grown._capacity = np.minimum(p.capacity_with(staff), 2 * p.size.sum()) * (staff > 0)
        added, began, j = self._capacity.copy(), time.perf_counter(), 0
        while grown.is_best and j < p.site_count:
            j = _add_capacity(self._graph, grown._flow, added, grown._capacity, j)
            grown.is_best = j == p.site_count or p.may_go_on(time.perf_counter() - began)
        return grown

    def with_room(self, room: Floats) -> Self:
        """The same for a capacity at each site, whatever its staff. None may have less than now."""
        grown = copy(self)
        grown.packing = replace(self.packing, capacity=np.column_stack([0 * room, room]))
        return grown.with_staff(np.ones(len(room), dtype=np.int64))

    @property
    def value(self) -> float:
        p, free = self.packing, self._weightless
        reached = np.unique(free.point[self.staff[free.site] > 0])
        served = np.einsum("i,i", self._worth, p.size - self._flow.unserved)
        return float(served + p.value[reached].sum())

    def layout(self) -> Layout:
        p, sent = self.packing, np.zeros(len(self._order))
        sent[self._order] = self._flow.amount
        sent = np.divide(sent, p.weight, out=sent, where=p.weight > 0)
        nearest = p.nearest_pairs(self.staff)
        sent[nearest[p.weight[nearest] == 0]] = 1
        return p.layout_of_shares(self.staff, sent)

    def contested(self) -> Bools:
        """The points for which more capacity could matter: the far side of the minimum cut.

        They are the unserved, and those whose place at a site the contested ones could take.
        """
        p, graph = self.packing, self._graph
        source, in_use = p.point_count + p.site_count, self._flow.amount > 0
        unserved = np.flatnonzero((self._flow.unserved > 0) | (p.size == 0))
        site_node = graph.site + p.point_count
        tails = np.concatenate(
            [np.full(len(unserved), source), graph.pairs.point, site_node[in_use]]
        )
        heads = np.concatenate([unserved, site_node, graph.pairs.point[in_use]])
        arcs = sparse.csr_array((np.ones(len(tails)), (tails, heads)), (source + 1, source + 1))
        reached = np.zeros(source + 1, dtype=bool)
        reached[breadth_first_order(arcs, source, return_predecessors=False)] = True
        return reached[: p.point_count]


def contested_points(packing: Packing) -> Bools:
    """The points that the kept sites may be unable to serve without leaving someone else out."""
    flow = Transport(packing, packing.keep).with_staff(packing.kept_staff)
    return flow.contested() | (not flow.is_best)


def without_settled_points(packing: Packing, contested: Bools) -> Packing:
    """The same choice of sites, less the points that the kept sites serve whatever is added."""
    p = packing.only_pairs(contested[packing.point])
    settled = np.bincount(p.group, p.value * ~contested, len(p.floors))
    return replace(p, settled=float(settled.sum()), floors=p.floors - settled)


@compiled
def _add_capacity(graph: _Graph, flow: _Flow, added: Floats, after: Floats, first: int) -> int:
    """Go through the sites from `first` for a while, and say at which one to go on."""
    sites, points, p, paths = len(flow.room), len(flow.unserved), graph.pairs, 0
    # Scratch for Dijkstra's search, on sites and then points: distance, and the pair arrived by.
    distance, via = np.full(sites + points, np.inf), np.empty(sites + points, np.int64)
    for j in range(first, sites):
        for pair in range(p.site_start[j], p.site_start[j + 1] * (added[j] == 0 < after[j])):
            surplus = graph.profit[pair] - flow.point_price[p.point[pair]]
            flow.site_price[j] = max(flow.site_price[j], surplus)
        flow.room[j], added[j] = flow.room[j] + (after[j] - added[j]), after[j]
        while flow.room[j] > 0 and flow.site_price[j] > 0:
            if paths > _PATHS_AT_ONCE + points // 100:
                return j
            _push(graph, flow, j, _shortest_path(graph, flow, j, distance, via), via)
            paths += 1
            # At the new prices, many unserved points are often as good as that one.
            for pair in range(p.site_start[j], p.site_start[j + 1]):
                i = p.point[pair]
                is_tight = graph.profit[pair] - flow.point_price[i] >= flow.site_price[j] * _EQUAL
                if (
                    is_tight
                    and flow.room[j] > 0
                    and flow.unserved[i] > 0
                    and flow.site_price[j] > 0
                ):
                    via[sites + i] = pair
                    _push(graph, flow, j, sites + i, via)
    return sites


@compiled
def _shortest_path(graph: _Graph, flow: _Flow, root: int, distance: Floats, via: Ints) -> int:
    """Find the best use for the root's room, and bring the prices up to date.

    The path ends at an unserved point, or at a site that is then left with the room.
    """
    sites = len(flow.room)
    heap, reached = [(0.0, root)], [root]
    distance[root], shortest, end = 0.0, np.inf, root
    while heap and heap[0][0] < shortest - (1 - _EQUAL) * flow.site_price[root]:
        here, j = heapq.heappop(heap)
        if here > distance[j]:
            continue
        if here + flow.site_price[j] < shortest:
            shortest, end = here + flow.site_price[j], j
        for pair in range(graph.pairs.site_start[j], graph.pairs.site_start[j + 1]):
            i = int(np.int64(graph.pairs.point[pair]))
            there = here + max(flow.site_price[j] + flow.point_price[i] - graph.profit[pair], 0.0)
            if there >= shortest or there >= distance[sites + i]:
                continue
            if distance[sites + i] == np.inf:
                reached.append(sites + i)
            distance[sites + i], via[sites + i] = there, pair
            if flow.unserved[i] > 0:
                shortest, end = there, sites + i
                continue
            # Most points go to one site, and the sum of their rows in use then names it.
            whole, first = flow.in_use[i, 0] == 1, graph.pairs.start[i]
            for link in range(first, first + 1 if whole else graph.pairs.start[i + 1]):
                other = flow.in_use[i, 1] if whole else graph.row[link]
                k = int(np.int64(graph.site[other]))
                if flow.amount[other] > 0 and there < distance[k]:
                    if distance[k] == np.inf:
                        reached.append(k)
                    distance[k], via[k] = there, other
                    heapq.heappush(heap, (there, k))
    for node in reached:
        change = max(shortest - distance[node], 0.0)
        if node >= sites:
            flow.point_price[node - sites] += change
        else:
            flow.site_price[node] = 0.0 if node == end else max(flow.site_price[node] - change, 0.0)
        distance[node] = np.inf
    return end


@compiled
def _push(graph: _Graph, flow: _Flow, root: int, end: int, via: Ints) -> None:
    """Along the path, each site takes from a point what the next site gives up."""
    sites = len(flow.room)
    amount = flow.room[root] if end < sites else min(flow.room[root], flow.unserved[end - sites])
    for moving in (False, True):
        node = end
        while node != root:
            pair = via[node]
            if moving:
                before, i = flow.amount[pair], graph.pairs.point[pair]
                flow.amount[pair] += amount if node >= sites else -amount
                more = int(flow.amount[pair] > 0) - int(before > 0)
                flow.in_use[i, 0] += more
                flow.in_use[i, 1] += more * pair
            elif node < sites:
                amount = min(amount, flow.amount[pair])
            node = graph.site[pair] if node >= sites else sites + graph.pairs.point[pair]
    flow.room[root] -= amount
    if end < sites:
        flow.room[end] += amount
    else:
        flow.unserved[end - sites] -= amount
