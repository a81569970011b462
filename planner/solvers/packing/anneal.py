"""Simulated annealing over sites and staff, for each way of allocating."""

import math

from planner.core.arrays import Floats, Ints
from planner.solvers.packing import whole
from planner.solvers.packing.cover import count_gains, draw_swap, update_gains
from planner.solvers.packing.flow import mend_flow, pull
from planner.solvers.packing.moves import (
    commit,
    nearest_open,
    place,
    restaff,
    roll_back,
    settle_overflow,
    shift,
    slack,
)
from planner.solvers.packing.parameters import PARAMETERS as P
from planner.solvers.packing.proposals import propose
from planner.solvers.packing.state import FLOW, NEAREST, WHOLE, State
from planner.solvers.roster import affordable, cost_of
from planner.system.compiled import below, inlined, inner, lean, uniform

_MOVES_BETWEEN_REWEIGHING = 6  # for each open centre
# Enough for an exact maximum flow with up to about 220 centres.
_VISITS_WHEN_SETTING_UP = 50_000
_STAFFINGS_TRIED = 8


@inner
def _mend_nearest(b: State, shrunk: int, grown: int) -> None:
    if grown >= 0:
        for k in range(b.site[grown].first, b.site[grown].last):
            i = int(b.pair[k].point)
            if b.point[i].at < 0 or b.pair[b.point[i].at].link > b.pair[k].link:
                place(b, i, k)
    if shrunk >= 0 and b.site[shrunk].staff == 0:
        for k in range(b.site[shrunk].first, b.site[shrunk].last):
            i = int(b.pair[k].point)
            if b.point[i].at == k:
                place(b, i, nearest_open(b, i, False))
    settle_overflow(b)


@inner
def _mend(b: State, shrunk: int, grown: int) -> None:
    kind = b.tally[0].kind
    if kind == FLOW:
        mend_flow(b, shrunk, grown)
    elif kind == WHOLE:
        whole.mend_whole(b, shrunk, grown)
    else:
        _mend_nearest(b, shrunk, grown)


@inner
def _raise_floors(b: State) -> float:
    """Put the floors a step beyond the least share that a group has, and give that share."""
    tally, least = b.tally[0], 1.0
    for group in b.group:
        if group.rise > 0:
            least = min(least, (group.served - group.base) / group.rise)
    for group in b.group:
        if group.rise > 0:
            group.floor = group.base + (least + P.floor_step) * group.rise
            tally.short += group.served < group.floor
    tally.faults = tally.short
    return max(least, 0.0)


@inner
def _save_if_best(b: State, patient: bool) -> None:
    """Saving a whole allocation takes a pass over the points, so it is not done at every step."""
    tally = b.tally[0]
    noise = 1e-11 * abs(tally.best)
    if tally.faults:
        return
    served = _raise_floors(b) if tally.rising else tally.served
    better = served > tally.best + noise or (
        tally.breaking_ties and served >= tally.best - noise and tally.travel < tally.best_travel
    )
    pause = (len(b.point) if tally.kind == WHOLE else len(b.site)) // 200
    too_soon = tally.moves - tally.saved_at < pause and (tally.breaking_ties or served < tally.goal)
    if not better or (patient and too_soon and not tally.rising):
        return
    tally.best, tally.best_travel, tally.saved_at = served, tally.travel, tally.moves
    for j in range(len(b.site)):
        b.site[j].best_staff = b.site[j].staff
    if tally.kind == WHOLE:
        for i in range(len(b.point)):
            b.point[i].best_at = b.point[i].at


@inner
def _reweigh_floors(b: State) -> None:
    for group in b.group:
        short = group.served < group.floor
        factor = P.floor_penalty_growth if short else P.floor_penalty_decay
        group.penalty = min(max(group.penalty * factor, 0.5), 1e6)


@inner
def _reweigh(b: State) -> None:
    """Make each rule that stays broken count for more, until the search mends it."""
    tally = b.tally[0]
    if tally.kind == NEAREST and not (tally.forgiving or tally.classic):
        for j in range(len(b.site)):
            site = b.site[j]
            if site.load > site.cap:
                site.penalty_weight = min(site.penalty_weight * P.penalty_growth, 1e6)
            else:
                site.penalty_weight = max(site.penalty_weight * P.penalty_decay, 1.0)
    if tally.must_serve_all:
        for i in range(len(b.point)):
            point = b.point[i]
            if point.rest > 0 if tally.kind == FLOW else point.at < 0:
                point.worth += 0.15 * tally.temperature
    elif tally.weight_growth:
        # Those left out count for more for a while, which leads out of deep local optima.
        for i in range(len(b.point)):
            point = b.point[i]
            bonus = 0.95 * (point.worth - point.value) + tally.weight_growth * point.value * (
                point.at < 0
            )
            point.worth = point.value + bonus
    if tally.classic:
        count_gains(b)


@inner
def _swap_cover(b: State) -> None:
    shut, opened = draw_swap(b)
    if shut >= 0:
        restaff(b, shut, 0)
        update_gains(b, shut)
    if opened >= 0:
        restaff(b, opened, int(b.site[opened].fewest))
        update_gains(b, opened)
        _mend_nearest(b, shut, opened)
        _save_if_best(b, True)
        commit(b)


@inlined
def _centre_to_repack(b: State) -> int:
    """Most often one that has room left."""
    j = 0
    for _ in range(1 if b.tally[0].breaking_ties else 8):
        j = int(b.opened[below(b.random, b.tally[0].centres)])
        if slack(b, j) > 0:
            break
    return j


@inner
def _try_move(b: State) -> None:
    tally = b.tally[0]
    served, score, travel = tally.served, tally.score, tally.travel
    shrunk = grown = -1
    shrunk_was = grown_was = 0
    if tally.kind == WHOLE and tally.centres > 0 and uniform(b.random) >= tally.site_share:
        if tally.breaking_ties:
            whole.shorten_trips(b, _centre_to_repack(b))
        else:
            whole.repack_chain(b, _centre_to_repack(b))
    else:
        shrunk, shrunk_staff, grown, grown_staff = propose(b)
        if shrunk < 0 and grown < 0:
            return
        shrunk_was, grown_was = b.site[shrunk].staff, b.site[grown].staff
        if shrunk >= 0:
            restaff(b, shrunk, shrunk_staff)
        if grown >= 0:
            restaff(b, grown, grown_staff)
        _mend(b, shrunk, grown)
    allowed = -tally.temperature * math.log(uniform(b.random) + 1e-300)
    if tally.breaking_ties:
        kept = tally.served >= served * (1 - 1e-13) and tally.faults == 0
        accepted = kept and tally.travel - travel <= allowed
    else:
        accepted = score - tally.score <= allowed + 1e-13 * abs(score)
    if accepted:
        _save_if_best(b, True)
    else:
        if grown >= 0:
            restaff(b, grown, int(grown_was))
        if shrunk >= 0:
            restaff(b, shrunk, int(shrunk_was))
        roll_back(b)
        tally.served, tally.score, tally.travel = served, score, travel
    commit(b)


@lean
def anneal(b: State, moves: int, last: bool) -> None:
    """Make moves, cooling as it goes, until the goal is met. `last` marks a run's final call."""
    tally = b.tally[0]
    for _ in range(moves):
        if tally.best >= tally.goal and not tally.breaking_ties:
            return
        if tally.classic and not tally.breaking_ties:
            if tally.moves == 0:
                count_gains(b)
            _swap_cover(b)
        else:
            _try_move(b)
        tally.moves += 1
        tally.temperature *= tally.cooling
        tally.penalty /= tally.cooling
        if (
            not tally.breaking_ties
            and tally.moves % (_MOVES_BETWEEN_REWEIGHING * (tally.centres + 1)) == 0
        ):
            _reweigh(b)
        if len(b.members) and tally.moves % (tally.movable + P.extra_centres) == 0:
            _reweigh_floors(b)
    if last:
        _save_if_best(b, False)


@lean
def set_up(b: State, staff: Ints, pairs: Ints, shares: Floats) -> None:
    """Open these sites on a clear state, allocate along these pairs, and fill what room is left."""
    tally = b.tally[0]
    for j in range(len(staff)):
        if staff[j] > 0:
            restaff(b, j, staff[j])
    for n, k in enumerate(pairs):
        pair = b.pair[k]
        if tally.kind == FLOW:
            room = min(b.point[pair.point].rest, slack(b, pair.site))
            shift(b, k, min(math.ceil(shares[n] * pair.weight), room))
        else:
            place(b, int(pair.point), k)
    for n in range(tally.centres if tally.kind == WHOLE else 0):
        whole.evict(b, int(b.opened[n]), False)
    for n in range(tally.centres):
        j = int(b.opened[n])
        if tally.kind == WHOLE:
            whole.take_what_fits(b, j, True)
        else:
            _mend(b, -1, j)
        commit(b)
    for n in range(tally.centres):
        if tally.kind == WHOLE:
            whole.take_what_fits(b, int(b.opened[n]), False)
        elif tally.kind == FLOW:
            pull(b, int(b.opened[n]), _VISITS_WHEN_SETTING_UP // tally.centres + P.reach, False)
    commit(b)
    if not (tally.rising and tally.floors_first):
        _save_if_best(b, False)


@lean
def change_site(b: State, j: int, staff: int) -> None:
    """Open, shut or restaff one site and mend the allocation."""
    grows = staff > b.site[j].staff
    restaff(b, j, staff)
    _mend(b, -1 if grows else j, j if grows else -1)
    commit(b)


@inner
def _unserved_in_reach(b: State, j: int, room: float) -> float:
    """The worth of the unserved demand that would fill this much room at site j."""
    worth = wanted = 0.0
    for k in range(b.site[j].first, b.site[j].last):
        pair = b.pair[k]
        point = b.point[pair.point]
        weight = point.rest if b.tally[0].kind == FLOW else pair.weight * (point.at < 0)
        if b.tally[0].kind == NEAREST and point.at >= 0 and b.pair[point.at].link >= pair.link:
            # Its part of what its centre has no room for, or more, since it takes neighbours along.
            there = b.site[b.pair[point.at].site]
            weight = pair.weight * min(
                2 * max(there.load - there.cap, 0) / (there.load + 1e-300), 1
            )
        amount = min(weight, room)
        group = b.group[point.group]
        short = group.floor - group.served if b.tally[0].floors_first else math.inf
        if amount > 0 and short > 0 and (amount == weight or b.tally[0].kind != WHOLE):
            worth, wanted = worth + point.worth * amount / pair.weight, max(wanted, short)
            room -= amount
    # What is beyond a floor only breaks ties.
    return worth if worth <= wanted else wanted + 1e-3 * (worth - wanted)


@lean
def best_staffing(b: State, j: int, prices: Floats) -> tuple[float, int]:
    """The most that more staff at site j add for what they use, and how many it then has.

    `prices` are those of a centre, a member of staff and a unit of money. The dearer of the
    centre and the other two counts.
    """
    tally, site = b.tally[0], b.site[j]
    opens = site.staff == 0
    least = max(site.fewest, site.staff + 1)
    most = affordable(b, j, -1, 0)
    best, best_staff = 0.0, 0
    if opens and tally.centres >= tally.max_centres:
        return best, best_staff
    for staff in range(most, least - 1, -1 - abs(most - least) // _STAFFINGS_TRIED):
        more = staff - site.staff
        money = cost_of(b, j, staff) - cost_of(b, j, site.staff)
        price = max(prices[0] * opens, prices[1] * more + prices[2] * money)
        density = _unserved_in_reach(b, j, b.capacity[j, staff] - min(site.load, site.cap)) / price
        if density >= best:
            best, best_staff = density, staff
    return best, best_staff


@lean
def rate_sites(b: State, prices: Floats, densities: Floats) -> None:
    for j in range(len(densities)):
        densities[j] = best_staffing(b, j, prices)[0]
