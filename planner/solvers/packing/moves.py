"""The smallest changes to a state. Each keeps the totals right and can be undone."""

from planner.solvers.packing.state import FLOW, NEAREST, State
from planner.solvers.roster import set_staff
from planner.system.compiled import inlined, inner


@inlined
def _credit(b: State, k: int, share: float) -> None:
    tally, pair = b.tally[0], b.pair[k]
    point = b.point[pair.point]
    gained = point.value * share
    tally.served += gained
    tally.score += point.worth * share
    tally.travel += pair.travel * share
    group = b.group[point.group]
    was_short = max(group.floor - group.served, 0.0)
    group.served += gained
    short = max(group.floor - group.served, 0.0)
    if short + was_short > 0:
        tally.score -= group.penalty * (short - was_short)
        tally.faults += (short > 0) - (was_short > 0)
        tally.short += (short > 0) - (was_short > 0)


@inlined
def _resize(b: State, j: int, load: float, cap: float) -> None:
    """Only the nearest rule can overload a site. That is a fault, unless points may split."""
    tally, site = b.tally[0], b.site[j]
    if tally.kind == NEAREST:
        was_over, over = max(site.load - site.cap, 0.0), max(load - cap, 0.0)
        if not tally.forgiving:
            tally.score -= tally.penalty * site.penalty_weight * (over - was_over)
            tally.faults += (over > 0) - (was_over > 0)
        elif over + was_over > 0 and not site.unsettled:
            site.unsettled, b.spare[tally.unsettled] = 1, j
            tally.unsettled += 1
    site.load, site.cap = load, cap


@inner
def settle_overflow(b: State) -> None:
    """Each changed site turns away what it has no room for, the least valuable first."""
    tally = b.tally[0]
    for n in range(tally.unsettled):
        site = b.site[b.spare[n]]
        over, earlier, k = site.load - site.cap, site.lost, site.last - 1
        site.lost, site.unsettled = 0, 0
        while (over > 0 or earlier > 0) and k >= site.first:
            pair = b.pair[k]
            away = min(max(over, 0.0), pair.weight) if b.point[pair.point].at == k else 0.0
            if away != pair.flow:
                _credit(b, k, (pair.flow - away) / pair.weight)
            over, earlier = over - away, earlier - (pair.flow > 0)
            pair.flow, k = away, k - 1
            site.lost += away > 0
    tally.unsettled = 0


@inlined
def _remember(b: State, index: int, old: float) -> None:
    tally = b.tally[0]
    b.undo[tally.logged].index, b.undo[tally.logged].old = index, old
    tally.logged += 1


@inlined
def shift(b: State, k: int, amount: float) -> None:
    """Change the flow on pair k."""
    pair, stamp = b.pair[k], b.tally[0].stamp
    if pair.stamp != stamp:
        pair.stamp = stamp
        _remember(b, k, pair.flow)
    pair.flow += amount
    b.point[pair.point].rest -= amount
    b.site[pair.site].load += amount
    _credit(b, k, amount / pair.weight)


@inner
def place(b: State, i: int, k: int) -> None:
    """Send point i whole along pair k, or nowhere if k is -1."""
    point, stamp = b.point[i], b.tally[0].stamp
    if point.stamp != stamp:
        point.stamp = stamp
        _remember(b, i, float(point.at))
    if point.at >= 0:
        pair = b.pair[point.at]
        site = b.site[pair.site]
        _resize(b, pair.site, site.load - pair.weight, site.cap)
        _credit(b, point.at, -1.0)
    point.at = k
    if k >= 0:
        pair = b.pair[k]
        site = b.site[pair.site]
        _resize(b, pair.site, site.load + pair.weight, site.cap)
        _credit(b, k, 1.0)


@inner
def restaff(b: State, j: int, staff: int) -> None:
    """Set a site's staff, opening or shutting it. The caller mends the allocation."""
    tally, site = b.tally[0], b.site[j]
    was = site.staff
    set_staff(b, j, staff)
    tally.travel += site.staff_preference * (staff - was)
    _resize(b, j, site.load, b.capacity[j, staff])
    if was == 0 and staff > 0:
        site.slot = tally.centres - 1
        b.opened[site.slot] = j
        tally.travel += site.preference
        for k in range(site.first, site.last):
            point = b.point[b.pair[k].point]
            b.open_links[point.first + point.open] = k
            point.open += 1
    elif was > 0 and staff == 0:
        tally.travel -= site.preference
        moved = b.opened[tally.centres]
        b.opened[site.slot] = moved
        b.site[moved].slot = site.slot
        for k in range(site.first, site.last):
            point = b.point[b.pair[k].point]
            point.open -= 1
            at = point.first
            while b.open_links[at] != k:
                at += 1
            b.open_links[at] = b.open_links[point.first + point.open]


@inlined
def commit(b: State) -> None:
    """Make the changes so far final."""
    b.tally[0].logged = 0
    b.tally[0].stamp += 1


@inner
def roll_back(b: State) -> None:
    """Put the allocation back as it was at the last commit."""
    tally = b.tally[0]
    for entry in range(tally.logged):
        index, old = int(b.undo[entry].index), b.undo[entry].old
        if tally.kind == FLOW:
            shift(b, index, old - b.pair[index].flow)
        else:
            place(b, index, int(old))
    settle_overflow(b)


@inlined
def slack(b: State, j: int) -> float:
    room: float = b.site[j].cap - b.site[j].load
    return room


@inlined
def nearest_open(b: State, i: int, with_room: bool) -> int:
    """Point i's pair with the nearest open site, or the nearest that it fits into; else -1."""
    point, best = b.point[i], -1
    for at in range(point.first, point.first + point.open):
        k = int(b.open_links[at])
        pair = b.pair[k]
        needed = 1.0 if b.tally[0].kind == FLOW else pair.weight
        if (not with_room or slack(b, pair.site) >= needed) and (
            best < 0 or pair.link < b.pair[best].link
        ):
            best = k
    return best


@inlined
def is_pressing(b: State, i: int) -> bool:
    """Whether a point should get room first: it has no other site, or its group is short."""
    point = b.point[i]
    group = b.group[point.group]
    return bool(group.served < group.floor or (point.open == 1 and b.tally[0].faults == 0))
