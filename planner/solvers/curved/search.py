"""Annealing over sites: open, shut, move or resize a few, let the rest settle, keep or undo."""

import math

import numpy as np

from planner.core.arrays import Ints
from planner.solvers.curved.descent import best_pair, descend, pull, resize, shut
from planner.solvers.curved.network import Network
from planner.solvers.curved.parameters import PARAMETERS as P
from planner.solvers.curved.state import (
    NO,
    NONE,
    TOUCHED,
    YES,
    State,
    assign,
    close_log,
    enqueue,
    keep_if_best,
    set_option,
)
from planner.system.compiled import below, inner, lean, uniform

# The most work that one settling may take, so that the clock is never long out of sight.
_SETTLING_WORK = 20_000_000


@inner
def _settle(net: Network, state: State, threshold: float) -> None:
    """Alternate points and sizes. Only plans below `threshold` get chains and small gains."""
    tally = state.tally[0]
    until = tally.work + _SETTLING_WORK
    for chains in (NO, YES):
        each = abs(min(tally.cost, tally.best_cost)) / max(tally.open, 1)
        share = P.fine_gain if chains else P.rough_gain
        tally.least_gain = 0.0 if threshold == math.inf and chains else each * share
        if chains:
            if tally.cost > threshold and not tally.faults:
                break
            for place in range(tally.touched):
                enqueue(state, state.lists[TOUCHED, place])
        for _ in range(6):
            descend(net, state, chains, until)
            tally.locked = NONE
            if not resize(net, state):
                break


@lean
def adopt(net: Network, state: State, options: Ints, pairs: Ints) -> None:
    """Take these options and, where their sites are open, these pairs; then improve the plan."""
    for j in range(len(options)):
        set_option(net, state, j, options[j])
    for i in range(len(pairs)):
        pair = pairs[i]
        if pair == NONE or net.nearest or options[net.pairs[pair].site] == NONE:
            pair = best_pair(net, state, i, YES)
        assign(net, state, i, pair)
    if state.tally[0].staff != net.budget and net.budget >= 0:
        resize(net, state)
    _settle(net, state, math.inf)
    close_log(net, state, NO)
    keep_if_best(state)


@inner
def _site_near(net: Network, state: State, i: int, is_open: bool) -> int:
    """An open or a shut site, mostly one of the nearest to point i."""
    found, skip = NONE, int(-math.log(uniform(state.random) + 1e-12) * (1.2 if is_open else 2.5))
    for at in range(net.start[i], net.start[i + 1]):
        j = net.pairs[at].site
        if (state.sites[j].option != NONE) == is_open:
            found, skip = j, skip - 1
            if skip < 0:
                break
    return found


@inner
def _option_like(net: Network, state: State, j: int, model: int, factor: float) -> int:
    """Site j's option nearest in size to `factor` times the option `model`; any if it is NONE."""
    first, end = net.sites[j].first, net.sites[j].end
    if model == NONE:
        return int(first + below(state.random, min(end - first, 8)))
    wanted = factor * max(net.options[model].staff, 1) / net.options[model].scale
    best, least = first, math.inf
    for option in range(first, end):
        apart = abs(max(net.options[option].staff, 1) / net.options[option].scale - wanted)
        if apart < least:
            best, least = option, apart
    return int(best)


@inner
def _disturb(net: Network, state: State, i: int, blind: bool) -> None:
    """One change near point i."""
    random, tally = state.random, state.tally[0]
    kind = uniform(random)
    old = _site_near(net, state, i, YES)
    model = NONE if old == NONE else state.sites[old].option
    if kind < P.resize_share and old != NONE:
        reach = 1 + net.options[model].staff // 4
        option = model + (1 + below(random, reach)) * (1 if uniform(random) < 0.5 else -1)
        if net.sites[old].first <= option < net.sites[old].end:
            set_option(net, state, old, option)
            tally.locked = old
            return
        kind = P.resize_share + (1 - P.resize_share) * uniform(random)
    opens, shuts = kind < P.far_swap_share or old == NONE, kind >= P.open_share and old != NONE
    if opens:
        far = P.swap_share < kind < P.far_swap_share
        new = _site_near(net, state, below(random, len(state.points)) if far else i, NO)
        if new != NONE:
            same = shuts and uniform(random) < 0.7
            factor = 1.0 if same else 0.2 + 1.2 * uniform(random)
            set_option(net, state, new, _option_like(net, state, new, model, factor))
            tally.locked = new
            if shuts and not net.sites[old].keep:
                shut(net, state, old, blind)
            pull(net, state, new, len(state.sites), blind, NO)
            return
    if shuts and not net.sites[old].keep:
        shut(net, state, old, blind)


@lean
def anneal(net: Network, state: State, work: int, temperature: float) -> None:
    """Make moves until this much work is done. `temperature` is a share of a site's mean cost."""
    tally, random = state.tally[0], state.random
    until = tally.work + work
    while tally.work < until:
        tally.work += 50
        tally.moves += 1
        reference = tally.cost if tally.best_cost == math.inf else tally.best_cost
        each = abs(reference) / max(tally.open, 1)
        allowed = tally.cost - temperature * each * math.log(uniform(random) + 1e-300)
        i = below(random, len(state.points))
        if tally.faults:
            for _ in range(20):
                pair = state.points[i].pair
                if pair == NONE or state.sites[net.pairs[pair].site].overloaded:
                    break
                i = below(random, len(state.points))
        blind = net.nearest or uniform(random) < 0.5
        _disturb(net, state, i, blind)
        while uniform(random) < P.another_change:
            _disturb(net, state, i, blind)
        if uniform(random) < 0.3:
            tally.locked = NONE
        if blind or net.budget >= 0:
            resize(net, state)
        _settle(net, state, allowed + P.nearly_accepted * each)
        over_budget = 0 <= net.budget < tally.staff
        undo = over_budget or tally.cost > allowed or tally.cost == tally.old_cost
        close_log(net, state, undo)
        if not undo:
            keep_if_best(state)


def present_of(state: State) -> tuple[Ints, Ints]:
    return np.array(state.sites["option"]), np.array(state.points["pair"])


def best_of(state: State) -> tuple[Ints, Ints]:
    """The best plan's option at each site and pair for each point."""
    return np.array(state.sites["best_option"]), np.array(state.points["best_pair"])
