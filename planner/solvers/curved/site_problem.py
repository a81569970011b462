"""With a price on every point, each site chooses its own points: a curved knapsack."""

import math
from typing import Any

from planner.core.arrays import Ints
from planner.solvers.curved.curves import best_at_price, cost_at, price_at
from planner.solvers.records import Records, record_type
from planner.system.compiled import inner

MOST_FLIPS = 40


class Item:
    pair: int
    key: float  # The gain per unit of load.
    load: float
    before: float  # The load of the earlier items.
    spent: float  # And their cost.
    take: float  # The share taken.


class Value:
    """What an option is worth at the present prices."""

    relaxed: float  # With items taken in part.
    price: float  # The marginal cost of load there.
    count: int  # The items worth taking at that price.
    load: float  # The load at which the curve's slope is that price.
    least: float  # The curve's cost there, less the price of that load.
    tried: int  # 1 once it has been solved with whole items.
    value: float  # The best bound known.


class Flip:
    """An item that the search for a whole solution may take or drop, against the relaxed one."""

    item: int
    cost: float
    load: float
    chosen: int
    best: int  # `chosen` in the best solution.
    cost_so_far: float
    load_so_far: float


ITEM, VALUE, FLIP = map(record_type, (Item, Value, Flip))


@inner
def _shell_sort(items: Records, first: int, end: int) -> None:
    gap = 1
    while gap < (end - first) // 9:
        gap = 3 * gap + 1
    while gap:
        for k in range(first + gap, end):
            pair, key, at = items[k].pair, items[k].key, k
            while at >= first + gap and items[at - gap].key < key:
                items[at].pair, items[at].key = items[at - gap].pair, items[at - gap].key
                at -= gap
            items[at].pair, items[at].key = pair, key
        gap //= 3


@inner
def sort_items(items: Records, count: int, buckets: Ints) -> None:
    """By falling key. Long lists are dealt into buckets first, using the sums as spare room."""
    low, high = math.inf, -math.inf
    for k in range(count):
        low, high = min(low, items[k].key), max(high, items[k].key)
    if count < 40 or not 1e-200 < high - low < math.inf:
        _shell_sort(items, 0, count)
        return
    scale = (count - 1) / (high - low)
    for k in range(count + 1):
        buckets[k] = 0
    for k in range(count):
        items[k].before, items[k].spent = items[k].key, items[k].pair
        buckets[int((high - items[k].key) * scale) + 1] += 1
    for k in range(count):
        buckets[k + 1] += buckets[k]
    for k in range(count):
        bucket = int((high - items[k].before) * scale)
        item = items[buckets[bucket]]
        item.key, item.pair = items[k].before, int(items[k].spent)
        buckets[bucket] += 1
    for k in range(count):
        first = buckets[k - 1] if k else 0
        if buckets[k] - first > 1:
            _shell_sort(items, first, buckets[k])


@inner
def relax(option: Any, table: Records, items: Records, result: Any) -> None:
    """The least cost when points may be split. The last of `items` only carries the totals."""
    low, high = 0, len(items) - 1
    while low < high:
        middle = (low + high) // 2
        if price_at(option, table, items[middle + 1].before) <= items[middle].key:
            low = middle + 1
        else:
            high = middle
    price = price_at(option, table, items[low].before)
    if low < len(items) - 1:
        price = max(price, items[low].key)
    result.count, result.tried, result.price = low, 0, price
    if price == math.inf:
        result.value = result.relaxed = math.inf
        return
    result.load, result.least = best_at_price(option, table, price)
    result.value = result.relaxed = items[low].spent + price * items[low].before + result.least


@inner
def take_relaxed(items: Records, result: Any) -> None:
    for k in range(len(items) - 1):
        items[k].take = 1.0 if k < result.count else 0.0
    if result.count < len(items) - 1:
        item = items[result.count]
        item.take = min(max((result.load - item.before) / item.load, 0.0), 1.0)


@inner
def take_whole(
    option: Any, table: Records, items: Records, result: Any, flips: Records, effort: int
) -> int:
    """Raise the relaxed value to that of whole points, if `effort` steps suffice to prove it.

    Any choice costs the relaxed value, plus the reduced cost of each item that differs from the
    relaxed choice, plus the curve's height above its tangent. So only cheap flips can pay.
    Returns the steps taken.
    """
    take_relaxed(items, result)
    result.tried = 1
    price, load = result.price, items[result.count].before
    excess = cost_at(option, table, load) - price * load - result.least
    size, beyond = 0, math.inf
    for k in range(len(items) - 1):
        cost = abs(items[k].key - price) * items[k].load
        if cost >= min(excess, beyond):
            continue
        at = size
        while at and flips[at - 1].cost > cost:
            flips[at].item, flips[at].cost = flips[at - 1].item, flips[at - 1].cost
            at -= 1
        flips[at].item, flips[at].cost = k, cost
        if size == MOST_FLIPS:
            beyond = flips[size].cost
        else:
            size += 1
    for at in range(size):
        k = flips[at].item
        flips[at].load = -items[k].load if k < result.count else items[k].load

    depth, at, steps, best_depth = 0, 0, 0, 0
    flips[0].cost_so_far, flips[0].load_so_far = 0.0, load
    while at < size or depth:
        if at == size or flips[depth].cost_so_far + flips[at].cost >= excess:
            if not depth:
                break
            depth -= 1
            at = flips[depth].chosen + 1
            continue
        steps += 1
        if steps > effort:
            return steps
        flips[depth].chosen = at
        cost = flips[depth].cost_so_far + flips[at].cost
        load = flips[depth].load_so_far + flips[at].load
        depth, at = depth + 1, at + 1
        flips[depth].cost_so_far, flips[depth].load_so_far = cost, load
        cost += cost_at(option, table, load) - price * load - result.least
        if cost < excess:
            excess, best_depth = cost, depth
            for level in range(depth):
                flips[level].best = flips[level].chosen
    result.value = result.relaxed + max(min(excess, beyond), 0.0)
    if result.count < len(items) - 1:
        items[result.count].take = 0.0
    for level in range(best_depth):
        item = items[flips[flips[level].best].item]
        item.take = 1 - item.take
    return steps
