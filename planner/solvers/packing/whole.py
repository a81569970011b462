"""Allocation of whole points: small knapsacks solved exactly, passed on from site to site."""

from planner.solvers.packing.moves import is_pressing, nearest_open, place, slack
from planner.solvers.packing.parameters import PARAMETERS as P
from planner.solvers.packing.state import State
from planner.solvers.packing.subset_sum import fill_exactly
from planner.system.compiled import below, inlined, inner, uniform

# What it costs to give up a point that another site has room for, as a share of its worth.
_REHOMING_COST = 0.02


@inlined
def _pair_with(b: State, i: int, j: int) -> int:
    """Point i's pair with open site j, or -1."""
    point = b.point[i]
    for at in range(point.first, point.first + point.open):
        if b.pair[b.open_links[at]].site == j:
            return int(b.open_links[at])
    return -1


@inlined
def _worth(b: State, i: int, served: bool) -> float:
    """The point's worth, with its group's penalty if the group's floor hangs on it."""
    point = b.point[i]
    group = b.group[point.group]
    at_stake = group.floor - group.served + (point.value if served else 0.0)
    return float(point.worth + group.penalty * min(max(at_stake, 0.0), point.value))


@inlined
def _neighbour(b: State, j: int) -> int:
    """An open site that shares a point with site j, or -1."""
    site = b.site[j]
    if site.last > site.first:
        for _ in range(6):
            point = b.point[b.pair[site.first + below(b.random, site.last - site.first)].point]
            other = b.pair[b.open_links[point.first + below(b.random, point.open)]].site
            if other != j:
                return int(other)
    return -1


@inlined
def _empty_pool(b: State) -> None:
    for n in range(b.tally[0].pool):
        b.item[n].point, b.item[n].key = -1, 1e300


@inlined
def _pool_slot(b: State, incoming: bool, key: float) -> int:
    """Each half of the pool keeps its lowest keys. Returns the slot to fill, or -1."""
    half = b.tally[0].pool // 2
    first = half if incoming else 0
    worst = first
    for n in range(first + 1, first + half):
        if b.item[n].key > b.item[worst].key:
            worst = n
    if key >= b.item[worst].key:
        return -1
    b.item[worst].key = key
    return int(worst)


@inner
def _apply_best_subset(b: State, first_room: float, second_room: float) -> int:
    """Make the most gainful set of the pool's moves that fits both rooms; return it as bits."""
    first, second, gain = b.sums[0], b.sums[1], b.sums[2]
    first[0] = second[0] = gain[0] = 0.0
    size, items = 1, 0
    for n in range(b.tally[0].pool):
        item = b.item[n]
        if item.point >= 0:
            b.item[items].point, b.item[items].pair = item.point, item.pair
            more_first, more_second, more_gain = item.first, item.second, item.gain
            for subset in range(size):
                first[size + subset] = first[subset] + more_first
                second[size + subset] = second[subset] + more_second
                gain[size + subset] = gain[subset] + more_gain
            size, items = 2 * size, items + 1
    best, most = 0, 0.0
    for subset in range(1, size):
        fitting = (first[subset] <= first_room) & (second[subset] <= second_room)
        if fitting * gain[subset] > most:
            best, most = subset, gain[subset]
    for n in range(items):
        if best >> n & 1:
            place(b, int(b.item[n].point), int(b.item[n].pair))
    return best


@inner
def take_what_fits(b: State, j: int, pressing_only: bool) -> None:
    for k in range(b.site[j].first, b.site[j].last):
        i = int(b.pair[k].point)
        fits = b.point[i].at < 0 and b.pair[k].weight <= slack(b, j)
        if fits and (not pressing_only or is_pressing(b, i)):
            place(b, i, k)


@inlined
def _rehome(b: State, i: int) -> None:
    if b.point[i].at < 0:
        home = nearest_open(b, i, True)
        if home >= 0:
            place(b, i, home)


@inner
def _repack(b: State, j: int, donor: int) -> bool:
    """Refill site j from its own points, the unserved and the donor's; True if it changed."""
    rate = 1.0 if uniform(b.random) < 0.6 else 0.4 + 0.6 * uniform(b.random)
    _empty_pool(b)
    for k in range(b.site[j].first, b.site[j].last):
        pair = b.pair[k]
        i, at = int(pair.point), b.point[pair.point].at
        own = at == k
        if not (own or at < 0 or b.pair[at].site == donor):
            continue
        shared = donor >= 0 and (_pair_with(b, i, donor) >= 0 if own else at >= 0)
        # Own points that the donor cannot take are seldom worth giving up.
        key = uniform(b.random) * (4.0 if own and donor >= 0 and not shared else 1.0)
        slot = _pool_slot(b, not own, key)
        if slot >= 0:
            item, sign = b.item[slot], -1.0 if own else 1.0
            worth = _worth(b, i, at >= 0) * (rate if shared else 1.0)
            if own and rate < 1 and _has_other_home(b, i):
                worth *= _REHOMING_COST
            item.point, item.pair = i, -1 if own else k
            item.first, item.second = sign * pair.weight, 0.0
            # A whisker of noise lets equally good packings replace each other.
            item.gain = sign * worth * (1 + 1e-9 * uniform(b.random))
    moved = _apply_best_subset(b, slack(b, j), 0.0)
    for n in range(b.tally[0].pool):
        if moved >> n & 1:
            _rehome(b, int(b.item[n].point))
    return moved != 0


@inlined
def _has_other_home(b: State, i: int) -> bool:
    point = b.point[i]
    for at in range(point.first, point.first + point.open):
        pair = b.pair[b.open_links[at]]
        if b.open_links[at] != point.at and pair.weight <= slack(b, pair.site):
            return True
    return False


@inner
def repack_chain(b: State, j: int) -> None:
    """Repack site j at a neighbour's expense, then that neighbour, and so on."""
    exact = uniform(b.random) < b.tally[0].exact_share
    for left in range(below(b.random, P.longest_chain + 1), -1, -1):
        take_what_fits(b, j, False)
        donor = _neighbour(b, j) if left else -1
        if not (fill_exactly(b, j, donor) if exact else _repack(b, j, donor)) or donor < 0:
            return
        j = donor


@inner
def shorten_trips(b: State, j: int) -> None:
    """Trade points with a neighbour, or with the unserved, for less travel and no less value."""
    other = _neighbour(b, j) if uniform(b.random) < 0.75 else -1
    _empty_pool(b)
    for k in range(b.site[j].first, b.site[j].last):
        pair = b.pair[k]
        i, at = int(pair.point), int(b.point[pair.point].at)
        own = at == k
        there = _pair_with(b, i, other) if own else at
        if (b.pair[there].site if there >= 0 else -1) != other:
            continue
        sign = -1.0 if own else 1.0
        saving = sign * ((b.pair[there].travel if there >= 0 else 0.0) - pair.travel)
        key = -saving / b.point[i].value
        slot = _pool_slot(b, not own, key + abs(key) * uniform(b.random))
        if slot >= 0:
            item = b.item[slot]
            item.point, item.pair, item.gain = i, there if own else k, saving
            item.first = sign * pair.weight
            item.second = -sign * (b.pair[there].weight if there >= 0 else b.point[i].value)
    _apply_best_subset(b, slack(b, j), slack(b, other) if other >= 0 else 0.0)


@inner
def _attract(b: State, j: int) -> None:
    """Take over the points for which site j is the nearer, and let their sites refill."""
    tally, donors = b.tally[0], 0
    tally.search += 1
    for k in range(b.site[j].first, b.site[j].last):
        pair = b.pair[k]
        at = b.point[pair.point].at
        if at >= 0 and b.pair[at].link > pair.link and pair.weight <= slack(b, j):
            loser = b.pair[at].site
            if b.site[loser].seen != tally.search:
                b.site[loser].seen, b.node[donors].site = tally.search, loser
                donors += 1
            place(b, int(pair.point), k)
    for n in range(donors):
        take_what_fits(b, int(b.node[n].site), False)


@inner
def evict(b: State, j: int, everyone: bool) -> int:
    """Turn points away from site j until the rest fit. They are listed in `spare`."""
    site, freed = b.site[j], 0
    for k in range(site.last - 1, site.first - 1, -1):
        i = int(b.pair[k].point)
        if b.point[i].at == k and (everyone or site.load > site.cap):
            place(b, i, -1)
            b.spare[freed] = i
            freed += 1
    return freed


@inner
def mend_whole(b: State, shrunk: int, grown: int) -> None:
    """Mend the allocation after one site lost staff and another gained some. Either may be -1."""
    freed = 0
    if shrunk >= 0:
        freed = evict(b, shrunk, shrunk == grown or b.site[shrunk].staff == 0)
    if grown >= 0:
        if uniform(b.random) < 0.7:
            take_what_fits(b, grown, True)
        if b.tally[0].breaking_ties or uniform(b.random) < 0.4:
            _attract(b, grown)
        if not b.tally[0].breaking_ties:
            take_what_fits(b, grown, False)
    for n in range(freed):
        _rehome(b, int(b.spare[n]))
    if grown >= 0:
        repack_chain(b, grown)
    for _ in range(min(freed, 2)):
        point = b.point[b.spare[below(b.random, freed)]]
        if point.at < 0 and point.open > 0:
            link = b.open_links[point.first + below(b.random, point.open)]
            repack_chain(b, int(b.pair[link].site))
