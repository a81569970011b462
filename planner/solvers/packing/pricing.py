"""What each site could earn alone at given profits per point: the heart of the bounds."""

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.solvers.packing.packing import Packing
from planner.solvers.pairs import Indices
from planner.system.compiled import compiled

# Exact knapsacks are solved when all sites' tables together have at most this many cells.
_LARGEST_TABLES = 1_500_000


class Pricing:
    """`earnings` solves one knapsack per site and staff; `usage` says whom the chosen ones took."""

    def __init__(self, packing: Packing) -> None:
        self.packing = packing
        self._pairs = pairs = packing.pairs
        self._first, self._point = pairs.site_start, pairs.point
        self._weight = packing.weight[pairs.pair]
        cells = float(np.diff(self._first) @ (packing.top_capacity + 1))
        self.exact = not packing.split and cells <= _LARGEST_TABLES
        shape = packing.capacity.shape
        self._earned = np.zeros(shape)
        self._cut, self._part = np.zeros(shape, dtype=np.int64), np.zeros(shape)
        self._profit = self._rank = np.zeros(0)

    def earnings(self, profit: Floats) -> Floats:
        """By site and staff; only the entries from a site's fewest to its most staff count."""
        p, self._profit = self.packing, profit
        levels = (p.capacity, p.fewest, p.most, self._earned)
        if self.exact:
            _whole_earnings(profit, self._first, self._point, self._weight, *levels)
            return self._earned
        # One sort serves every site: items are points, or pairs if weights differ between sites.
        by_point = p.same_weight_everywhere
        ratio = profit / np.maximum(p.size, 1e-9) if by_point else profit[p.point] / p.weight
        order = np.argsort(-ratio)
        self._rank = np.full(len(order), len(order), dtype=np.float64)
        order = order[: np.count_nonzero(ratio > 0)]
        self._rank[order] = np.arange(len(order))
        start = p.start if by_point else np.arange(len(ratio) + 1)
        _divisible_earnings(order, ratio, start, p.site, p.weight, *levels, self._cut, self._part)
        return self._earned

    def usage(self, chosen: Floats) -> Floats:
        """How many times each point was taken, with each site and staff `chosen` by a weight."""
        p, used = self.packing, np.zeros(self.packing.point_count)
        pairs = (self._first, self._point)
        if self.exact:
            _whole_usage(self._profit, *pairs, self._weight, p.capacity, chosen, used)
        else:
            item = self._point if p.same_weight_everywhere else self._pairs.pair
            _divisible_usage(*pairs, item, self._rank, self._cut, self._part, chosen, used)
        return used


@compiled
def _divisible_earnings(
    order: Ints,
    ratio: Floats,
    start: Ints,
    site: Ints,
    weight: Floats,
    capacity: Floats,
    fewest: Ints,
    most: Ints,
    earned: Floats,
    cut: Ints,
    part: Floats,
) -> None:
    load, total = np.zeros(len(most)), np.zeros(len(most))
    level, room = fewest.copy(), np.full(len(most), -1.0)
    for j in range(len(most)):
        if fewest[j] <= most[j]:
            room[j] = capacity[j, fewest[j]]
    for rank in range(len(order)):
        item = order[rank]
        for k in range(start[item], start[item + 1]):
            j = site[k]
            while room[j] >= 0 and load[j] + weight[k] > room[j]:
                s = level[j]
                earned[j, s] = total[j] + ratio[item] * (room[j] - load[j])
                cut[j, s], part[j, s] = rank, (room[j] - load[j]) / weight[k]
                level[j] = s + 1
                room[j] = capacity[j, s + 1] if s < most[j] else -1.0
            load[j] += weight[k]
            total[j] += ratio[item] * weight[k]
    for j in range(len(most)):
        for s in range(level[j], most[j] + 1):
            earned[j, s], cut[j, s], part[j, s] = total[j], len(order), 0.0


@compiled
def _divisible_usage(
    first: Ints,
    point: Indices,
    item: Indices,
    rank: Floats,
    cut: Ints,
    part: Floats,
    chosen: Floats,
    used: Floats,
) -> None:
    for j in range(len(chosen)):
        for s in range(chosen.shape[1]):
            for k in range(first[j], first[j + 1] if chosen[j, s] else 0):
                place, last = rank[item[k]], cut[j, s]
                if place <= last:
                    used[point[k]] += chosen[j, s] * (1.0 if place < last else part[j, s])


@compiled
def _knapsack_table(profit: Floats, point: Indices, weight: Floats, room: int) -> Floats:
    """Row n, column c: the most that the first n items earn within a weight of c."""
    table = np.empty((len(point) + 1, room + 1))
    for c in range(room + 1):
        table[0, c] = 0.0
    for n in range(len(point)):
        before, after = table[n], table[n + 1]
        size, gain = min(int(weight[n]), room + 1), profit[point[n]]
        for c in range(size):
            after[c] = before[c]
        with_item, without = after[size:], before[size:]
        for c in range(room + 1 - size):
            with_item[c] = max(without[c], before[c] + gain)
    return table


@compiled
def _whole_earnings(
    profit: Floats,
    first: Ints,
    point: Indices,
    weight: Floats,
    capacity: Floats,
    fewest: Ints,
    most: Ints,
    earned: Floats,
) -> None:
    for j in range(len(most)):
        own = slice(first[j], first[j + 1])
        table = _knapsack_table(profit, point[own], weight[own], int(capacity[j, most[j]]))
        for s in range(fewest[j], most[j] + 1):
            earned[j, s] = table[-1, int(capacity[j, s])]


@compiled
def _whole_usage(
    profit: Floats,
    first: Ints,
    point: Indices,
    weight: Floats,
    capacity: Floats,
    chosen: Floats,
    used: Floats,
) -> None:
    for j in range(len(chosen)):
        for s in range(chosen.shape[1]):
            if chosen[j, s]:
                own, room = slice(first[j], first[j + 1]), int(capacity[j, s])
                table = _knapsack_table(profit, point[own], weight[own], room)
                for n in range(first[j + 1] - first[j] - 1, -1, -1):
                    if table[n + 1, room] > table[n, room]:
                        used[point[first[j] + n]] += chosen[j, s]
                        room -= int(weight[first[j] + n])
