"""Random changes to a roster that keep within its budgets."""

import numpy as np

from planner.core.arrays import Ints
from planner.solvers.siting.pairs import Pairs
from planner.solvers.siting.parameters import PARAMETERS
from planner.solvers.siting.roster import CENTRES, MOVABLE, Roster, fits, set_staff
from planner.system.compiled import Random, below, inner, uniform

MOST_CHANGES = 12
_NEAR_MOVES, _NEAR_SITES = PARAMETERS.near_moves, PARAMETERS.near_sites


def new_move() -> Ints:
    """A row for each changed site: the site, and its staff before."""
    return np.zeros((MOST_CHANGES, 2), np.int64)


@inner
def propose(r: Roster, p: Pairs, random: Random, move: Ints) -> int:
    """Change the roster, and say how many rows of `move` record it; 0 if nothing came of it."""
    movable = int(r.used[MOVABLE])
    giver = r.movable[below(random, movable)] if movable else -1
    taker, kind, size = _target(r, p, random, giver), uniform(random), 0
    can_take = taker != giver and r.staff[taker] < r.most[taker]
    if can_take and giver >= 0 and not (r.staff[taker] or r.keep[giver]) and kind < 0.7:
        staff = min(max(r.staff[giver], r.fewest[taker]), r.most[taker])
        size = _change(r, move, size, giver, 0)
        size = _change(r, move, size, taker, staff)
    elif can_take:
        # Several at once, since a swamped centre gains little from the first.
        more = 1 + below(random, r.most[taker] - r.staff[taker]) * (uniform(random) < 0.3)
        size = _change(r, move, size, taker, max(r.staff[taker] + min(more, 6), r.fewest[taker]))
    elif giver >= 0 and kind < 0.1:
        size = _change(r, move, size, giver, _one_fewer(r, giver))
    for _ in range(2 * MOST_CHANGES):
        if fits(r) or giver < 0:
            break
        if giver != taker and r.staff[giver] > r.fewest[giver] * r.keep[giver]:
            shuts = not r.keep[giver] and (r.used[CENTRES] > r.ceilings[CENTRES] or kind > 0.95)
            size = _change(r, move, size, giver, 0 if shuts else _one_fewer(r, giver))
        giver = r.movable[below(random, int(r.used[MOVABLE]))]
    if not fits(r):
        undo(r, move, size)
        return 0
    # Spend what a centre that shut has left over.
    for _ in range(MOST_CHANGES * (size > 1)):
        j = taker if uniform(random) < 0.5 else _target(r, p, random, taker)
        if 0 < r.staff[j] < r.most[j]:
            before, rows = r.staff[j], size
            size = _change(r, move, size, j, before + 1)
            if not fits(r):
                set_staff(r, j, before)
                return rows
    return size


@inner
def undo(r: Roster, move: Ints, size: int) -> None:
    for row in range(size):
        set_staff(r, move[row, 0], move[row, 1])


@inner
def _one_fewer(r: Roster, j: int) -> int:
    return int(r.staff[j] - 1) if r.staff[j] > r.fewest[j] else 0


@inner
def _change(r: Roster, move: Ints, size: int, j: int, staff: int) -> int:
    row = 0
    while row < size and move[row, 0] != j:
        row += 1
    if row == len(move):
        return size
    if row == size:
        move[row, 0], move[row, 1] = j, r.staff[j]
    set_staff(r, j, staff)
    return max(size, row + 1)


@inner
def _target(r: Roster, p: Pairs, random: Random, near: int) -> int:
    """A site near this one, near a point drawn by weight, or anywhere. Often it is an open one."""
    count = p.site_start[near + 1] - p.site_start[near] if near >= 0 else 0
    if count and uniform(random) < _NEAR_MOVES:
        i = p.point[p.by_site[p.site_start[near] + int(count * uniform(random) ** 4)]]
    else:
        i, high, drawn = 0, len(p.weights) - 1, uniform(random) * p.weights[-1]
        while i < high:
            middle = (i + high) // 2
            i, high = (middle + 1, high) if p.weights[middle] < drawn else (i, middle)
        if p.start[i] == p.start[i + 1] or uniform(random) < 0.2:
            return below(random, len(r.staff))
    opened = p.open_end[i] - p.start[i]
    if opened and uniform(random) < 0.3:
        j = p.site[p.open_pair[p.start[i] + int(opened * uniform(random) ** 2)]]
        if r.staff[j] < r.most[j]:
            return int(j)
    choices = min(p.start[i + 1] - p.start[i], _NEAR_SITES)
    return int(p.site[p.start[i] + int(choices * uniform(random) ** 2)])
