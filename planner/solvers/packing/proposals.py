"""Which sites and staff a search tries to change next."""

import numpy as np

from planner.solvers.packing.parameters import PARAMETERS as P
from planner.solvers.packing.state import FLOW, NEAREST, State
from planner.solvers.roster import affordable
from planner.system.compiled import below, inlined, inner, uniform

NO_MOVE = (-1, 0, -1, 0)


@inlined
def _site_of(b: State, i: int) -> int:
    """One of point i's sites, most likely a near one; -1 if it has none."""
    point = b.point[i]
    if point.degree == 0:
        return -1
    return int(b.pair[b.links[point.first + int(point.degree * uniform(b.random) ** 2)]].site)


@inlined
def _site_near(b: State, j: int) -> int:
    site = b.site[j]
    if site.last == site.first:
        return -1
    rank = int((site.last - site.first) * uniform(b.random) ** 2)
    return _site_of(b, b.pair[site.first + rank].point)


@inlined
def _site_near_the_unserved(b: State) -> int:
    """While some groups are short of their floors, most often near the unserved of one."""
    i = first = last = 0
    if b.tally[0].short and uniform(b.random) < 0.8:
        left = below(b.random, b.tally[0].short)
        for group in b.group:
            if group.served < group.floor and left >= 0:
                first, last, left = int(group.first), int(group.last), left - 1
    for _ in range(40):
        i = below(b.random, last - first or len(b.point))
        i = int(np.int64(b.members[first + i])) if last > first else i
        point = b.point[i]
        if point.degree and (point.rest > 0 if b.tally[0].kind == FLOW else point.at < 0):
            break
    return _site_of(b, i)


@inlined
def _centre(b: State, draws: int) -> int:
    """The least busy of a few sites that have staff to give; -1 if none has."""
    best = -1
    for _ in range(draws if b.tally[0].movable else 0):
        j = int(b.movable[below(b.random, b.tally[0].movable)])
        site = b.site[j]
        if best < 0 or site.load * b.site[best].staff < b.site[best].load * site.staff:
            best = j
    return best


@inlined
def _open_site(b: State, j: int, k: int) -> tuple[int, int, int, int]:
    """Open site k from what is left of the budget, from some of j's staff, or in j's place."""
    tally, new = b.tally[0], b.site[k]
    chance = uniform(b.random)
    may_add = tally.centres < tally.max_centres
    left = 0
    if j < 0 or (may_add and chance < 0.5 and affordable(b, k, -1, 0) >= new.fewest):
        if not may_add:
            return NO_MOVE
        j = -1
    else:
        old = b.site[j]
        if may_add and old.staff > old.fewest and (old.keep or chance > 0.75):
            left = old.fewest + below(b.random, old.staff - old.fewest)
        elif old.keep:
            return NO_MOVE
    staff = affordable(b, k, j, left)
    if staff < new.fewest:
        return NO_MOVE
    if staff > new.fewest and uniform(b.random) < 0.2:
        staff -= 1 + below(b.random, staff - new.fewest)
    return j, left, k, staff


@inlined
def _add_staff(b: State, j: int, k: int) -> tuple[int, int, int, int]:
    """Give open site k staff from what is left of the budget, or from site j."""
    old, new = b.site[j], b.site[k]
    free = affordable(b, k, -1, 0) - new.staff
    wanted = 1 if uniform(b.random) < 0.6 else 1 + below(b.random, new.most - new.staff)
    if free > 0 and (j < 0 or j == k or uniform(b.random) < 0.7):
        return -1, 0, k, new.staff + min(wanted, free)
    if j < 0 or j == k:
        return NO_MOVE
    left = old.staff - wanted
    if left < old.fewest:
        left = old.fewest * old.keep
    if left == 0 and len(b.cost):
        # Shutting the site frees the money of its building too.
        wanted = new.most - new.staff
    return j, int(left), k, min(new.staff + wanted, affordable(b, k, j, left))


@inner
def propose(b: State) -> tuple[int, int, int, int]:
    """A site that loses staff and how many it keeps; a site that gains and how many it then has.

    -1 stands for no site. The same site twice means that it is emptied and filled afresh.
    """
    tally = b.tally[0]
    far = tally.movable == 0 or uniform(b.random) < P.far_share * (1 + (tally.short > 0))
    j, k = _centre(b, 1 + below(b.random, 6) if far else 1), -1
    for _ in range(8):
        k = _site_near_the_unserved(b) if far else _site_near(b, j)
        if k >= 0 and (b.site[k].staff > 0 or uniform(b.random) < b.site[k].proposal_chance):
            break
    if k < 0:
        return NO_MOVE
    site = b.site[k]
    if site.staff == 0:
        return _open_site(b, j, k)
    if site.staff < site.most and uniform(b.random) < 0.9:
        return _add_staff(b, j, k)
    if tally.kind != NEAREST:
        return k, int(site.staff), k, int(site.staff)
    return NO_MOVE if site.keep else (k, 0, -1, 0)
