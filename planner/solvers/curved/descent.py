"""Local improvement: move points between open sites, and fit each site's size to its load."""

import math

from planner.solvers.curved.curves import soft_cost_at
from planner.solvers.curved.network import Network
from planner.solvers.curved.state import NONE, TOUCHED, State, assign, dequeue, set_option
from planner.system.compiled import inlined, inner

# A point considers this many of its nearest open sites.
_CHOICES = 4
_NOISE = 1e-13
# Chains pay only when a point is at least this share of a site's load.
_COARSE = 0.02


@inlined
def _extra(net: Network, state: State, j: int, load: float) -> float:
    """What site j's cost rises by with this much more load."""
    site = state.sites[j]
    cost = soft_cost_at(net.options[site.option], net.table, max(site.load + load, 0.0))
    return float(cost + net.sites[j].preference - site.cost)


@inner
def best_pair(net: Network, state: State, i: int, blind: bool) -> int:
    """The open site that takes point i most cheaply, or with `blind` the nearest."""
    best, least, seen = NONE, math.inf, 0
    for at in range(net.start[i], net.start[i + 1]):
        pair = net.pairs[at]
        state.tally[0].work += 1
        if state.sites[pair.site].option == NONE:
            continue
        if blind:
            return at
        cost = pair.perturbed + _extra(net, state, pair.site, pair.load)
        if cost < least:
            best, least = at, cost
        seen += 1
        if seen == _CHOICES:
            break
    return best


@inner
def shut(net: Network, state: State, j: int, blind: bool) -> None:
    set_option(net, state, j, NONE)
    while state.sites[j].head != NONE:
        i = state.sites[j].head
        assign(net, state, i, best_pair(net, state, i, blind or net.nearest))


@inner
def _shift(net: Network, state: State, at: int, chains: bool) -> bool:
    """Send a point along pair `at` if that pays, alone or by pushing another point on."""
    new = net.pairs[at]
    old = net.pairs[state.points[new.point].pair]
    source, target = state.sites[old.site], state.sites[new.site]
    noise = _NOISE * (abs(source.cost) + abs(target.cost) + old.perturbed + new.perturbed)
    leaving = new.perturbed - old.perturbed + _extra(net, state, old.site, -old.load)
    change = leaving + _extra(net, state, new.site, new.load)
    state.tally[0].work += 6
    noise = max(noise, state.tally[0].least_gain)
    if change < -noise:
        assign(net, state, new.point, at)
        return True
    if not chains or new.load < _COARSE * target.load:
        return False
    # By convexity a chain pays only if it does at today's prices.
    hope = old.perturbed + source.price * old.load - new.perturbed - target.price * new.load
    best, least, other = NONE, -noise, target.head
    while other != NONE:
        own, seen = net.pairs[state.points[other].pair], 0
        for onward in range(net.start[other], net.start[other + 1]):
            pair = net.pairs[onward]
            third = state.sites[pair.site]
            state.tally[0].work += 1
            if third.option == NONE or pair.site == new.site:
                continue
            moving = pair.perturbed - own.perturbed
            if moving + third.price * pair.load - target.price * own.load < hope:
                change = moving + _extra(net, state, new.site, new.load - own.load)
                if pair.site == old.site:
                    change += new.perturbed - old.perturbed
                    change += _extra(net, state, old.site, pair.load - old.load)
                else:
                    change += leaving + _extra(net, state, pair.site, pair.load)
                state.tally[0].work += 6
                if change < least - _NOISE * abs(third.cost):
                    best, least = onward, change
            seen += 1
            if seen == 2:
                break
        other = state.points[other].next
    if best != NONE:
        assign(net, state, new.point, at)
        assign(net, state, net.pairs[best].point, best)
    return best != NONE


@inlined
def _tempting(net: Network, state: State, at: int) -> bool:
    """Whether pair `at` beats its point's present one at today's prices."""
    new = net.pairs[at]
    old = net.pairs[state.points[new.point].pair]
    now = old.perturbed + state.sites[old.site].price * old.load
    return bool(new.perturbed + state.sites[new.site].price * new.load < now)


@inner
def pull(net: Network, state: State, j: int, ranks: int, blind: bool, chains: bool) -> None:
    """Draw to site j the points that gain by it, among those that rank it within `ranks`."""
    for place in range(net.sites[j].first_pair, net.sites[j].end_pair):
        at = net.by_site[place]
        i = net.pairs[at].point
        state.tally[0].work += 2
        if at - net.start[i] >= ranks:
            break
        own = state.points[i].pair
        if own == NONE or (blind and at < own):
            assign(net, state, i, at)
        elif not blind and own != at and _tempting(net, state, at):
            _shift(net, state, at, chains)


@inner
def descend(net: Network, state: State, chains: bool, until: int) -> None:
    """Look again at every site that changed, until none does or the work reaches `until`."""
    tally = state.tally[0]
    while tally.queue_size and tally.work < until and not net.nearest:
        j = dequeue(state)
        site = state.sites[j]
        if site.option == NONE:
            continue
        # A site that got dearer can only lose points, and one that got cheaper only win them.
        rise, site.seen_price = math.nan if chains else site.price - site.seen_price, site.price
        i = NONE if rise <= 0 else site.head
        while i != NONE and net.pairs[state.points[i].pair].site == j:
            following, seen = state.points[i].next, 0
            for at in range(net.start[i], net.start[i + 1]):
                other = net.pairs[at].site
                tally.work += 1
                if state.sites[other].option == NONE or other == j:
                    continue
                seen += 1
                if (
                    _tempting(net, state, at) and _shift(net, state, at, chains)
                ) or seen == 2 + chains:
                    break
            i = following
        if not rise >= 0:
            pull(net, state, j, 3 + 3 * len(state.sites) // tally.open, net.nearest, chains)


@inner
def resize(net: Network, state: State) -> bool:
    """Shut empty sites and fit the others, but for the locked one, to their loads."""
    tally, changed = state.tally[0], False
    for place in range(tally.touched):
        j = state.lists[TOUCHED, place]
        site, best = state.sites[j], state.sites[j].option
        if site.option == NONE or j == tally.locked:
            continue
        if site.head == NONE and not net.sites[j].keep:
            best = NONE
        elif net.budget < 0:
            least = soft_cost_at(net.options[best], net.table, site.load)
            for option in range(net.sites[j].first, net.sites[j].end):
                cost = soft_cost_at(net.options[option], net.table, site.load)
                if cost < least:
                    best, least = option, cost
        if best != site.option:
            set_option(net, state, j, best)
            changed = True
    while net.budget >= 0 and _move_one_of_the_staff(net, state):
        changed = True
    return changed


@inner
def _move_one_of_the_staff(net: Network, state: State) -> bool:
    """Take one if over the budget, give one if under it, or else move one where that pays."""
    tally = state.tally[0]
    taker, giver, gain, loss = NONE, NONE, 0.0, math.inf
    for j in range(len(state.sites)):
        site = state.sites[j]
        if site.option == NONE or j == tally.locked:
            continue
        if site.stale:
            limits, site.stale = net.sites[j], 0
            site.if_more, site.if_fewer = 0.0, math.inf if limits.keep else -site.cost
            now = site.cost - limits.preference
            if site.option + 1 < limits.end:
                site.if_more = (
                    soft_cost_at(net.options[site.option + 1], net.table, site.load) - now
                )
            if site.option > limits.first:
                fewer = soft_cost_at(net.options[site.option - 1], net.table, site.load)
                site.if_fewer = fewer - now
        if site.if_more < gain:
            taker, gain = j, site.if_more
        if site.if_fewer < loss:
            giver, loss = j, site.if_fewer
    tally.work += len(state.sites) // 2
    if tally.staff < net.budget and taker != NONE:
        set_option(net, state, taker, state.sites[taker].option + 1)
        return True
    pays = taker != NONE and taker != giver and gain + loss < -_NOISE * abs(tally.cost)
    if giver == NONE or not (tally.staff > net.budget or pays):
        return False
    if tally.staff <= net.budget:
        set_option(net, state, taker, state.sites[taker].option + 1)
    if state.sites[giver].option > net.sites[giver].first:
        set_option(net, state, giver, state.sites[giver].option - 1)
    else:
        shut(net, state, giver, net.nearest)
    return True
