"""Random changes to a roster that keep within its budgets, mostly between sites that are near."""

from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.solvers.pairs import Pairs
from planner.solvers.roster import Roster, affordable, fits, set_staff
from planner.solvers.siting.parameters import PARAMETERS as P
from planner.system.compiled import Random, below, inner, uniform

_MOST_CHANGES = 12


class Neighbourhood(NamedTuple):
    """Each thread has its own. A search that needs the open pairs keeps them up to date."""

    pairs: Pairs  # With each site's nearest points first.
    weights: Floats  # The points' running sum, for drawing one.
    open_pair: Ints  # Point i's pairs with open sites are open_pair[start[i]:open_end[i]].
    open_end: Ints
    move: Ints  # A row for each site that the last move changed: the site, and its staff before.


def new_neighbourhood(pairs: Pairs, weights: Floats) -> Neighbourhood:
    none_open = np.zeros(len(pairs.site), np.int64), pairs.start[:-1].copy()
    move = np.zeros((_MOST_CHANGES, 2), np.int64)
    return Neighbourhood(pairs, np.cumsum(weights, dtype=np.float64), *none_open, move)


@inner
def open_site(n: Neighbourhood, j: int) -> None:
    p = n.pairs
    for row in range(p.site_start[j], p.site_start[j + 1]):
        i, pair = p.point[row], p.pair[row]
        at = n.open_end[i]
        while at > p.start[i] and n.open_pair[at - 1] > pair:
            n.open_pair[at] = n.open_pair[at - 1]
            at -= 1
        n.open_pair[at] = pair
        n.open_end[i] += 1


@inner
def shut_site(n: Neighbourhood, j: int) -> None:
    p = n.pairs
    for row in range(p.site_start[j], p.site_start[j + 1]):
        i = p.point[row]
        n.open_end[i] -= 1
        for at in range(p.start[i], n.open_end[i]):
            if n.open_pair[at] >= p.pair[row]:
                n.open_pair[at] = n.open_pair[at + 1]


@inner
def propose(r: Roster, n: Neighbourhood, random: Random) -> int:
    """Change the roster, and say how many rows of `move` record it; 0 if nothing came of it."""
    tally, move = r.tally[0], n.move
    giver = r.movable[below(random, tally.movable)] if tally.movable else -1
    taker, kind, size = _target(r, n, random, giver), uniform(random), 0
    old, new = r.site[giver], r.site[taker]
    can_take = (taker != giver or kind > 0.5) and new.staff < new.most
    if can_take and giver >= 0 and not (new.staff or old.keep) and kind < 0.7:
        staff = min(max(old.staff, new.fewest), new.most)
        size = _change(r, move, size, giver, 0)
        size = _change(r, move, size, taker, staff)
    elif can_take:
        # Several at once, since a swamped centre gains little from the first.
        more = 1 + below(random, new.most - new.staff) * (uniform(random) < 0.3)
        size = _change(r, move, size, taker, max(new.staff + min(more, 6), new.fewest))
    elif giver >= 0 and kind < 0.1:
        size = _change(r, move, size, giver, _one_fewer(r, giver))
    for _ in range(2 * _MOST_CHANGES):
        if fits(r) or giver < 0:
            break
        old = r.site[giver]
        if giver != taker and old.staff > old.fewest * old.keep:
            shuts = not old.keep and (tally.centres > tally.max_centres or kind > 0.95)
            size = _change(r, move, size, giver, 0 if shuts else _one_fewer(r, giver))
        giver = r.movable[below(random, tally.movable)]
    if not fits(r):
        undo(r, move, size)
        return 0
    # Spend what a centre that shut has left over.
    for _ in range(_MOST_CHANGES * (size > 1 and tally.servers < tally.max_servers)):
        j = taker if uniform(random) < 0.5 else _target(r, n, random, taker)
        if 0 < r.site[j].staff < r.site[j].most:
            if affordable(r, j, -1, 0) == r.site[j].staff:
                break
            size = _change(r, move, size, j, r.site[j].staff + 1)
    return size


@inner
def undo(r: Roster, move: Ints, size: int) -> None:
    for row in range(size):
        set_staff(r, move[row, 0], move[row, 1])


@inner
def _one_fewer(r: Roster, j: int) -> int:
    return int(r.site[j].staff - 1) if r.site[j].staff > r.site[j].fewest else 0


@inner
def _change(r: Roster, move: Ints, size: int, j: int, staff: int) -> int:
    row = 0
    while row < size and move[row, 0] != j:
        row += 1
    if row == len(move):
        return size
    if row == size:
        move[row, 0], move[row, 1] = j, r.site[j].staff
    set_staff(r, j, staff)
    return max(size, row + 1)


@inner
def _target(r: Roster, n: Neighbourhood, random: Random, near: int) -> int:
    """A site near this one, near a point drawn by weight, or anywhere. Often it is an open one."""
    p = n.pairs
    count = p.site_start[near + 1] - p.site_start[near] if near >= 0 else 0
    if count and uniform(random) < P.near_moves:
        i = int(np.int64(p.point[p.site_start[near] + int(count * uniform(random) ** 4)]))
    else:
        i, high, drawn = 0, len(n.weights) - 1, uniform(random) * n.weights[-1]
        while i < high:
            middle = (i + high) // 2
            i, high = (middle + 1, high) if n.weights[middle] < drawn else (i, middle)
        if p.start[i] == p.start[i + 1] or uniform(random) < 0.2:
            return below(random, len(r.site))
    opened = n.open_end[i] - p.start[i]
    if opened and uniform(random) < 0.3:
        j = np.int64(p.site[n.open_pair[p.start[i] + int(opened * uniform(random) ** 2)]])
        if r.site[j].staff < r.site[j].most:
            return int(j)
    choices = min(p.start[i + 1] - p.start[i], P.near_sites)
    return int(np.int64(p.site[p.start[i] + int(choices * uniform(random) ** 2)]))
