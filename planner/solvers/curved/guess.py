"""A first plan, and first prices for the bound."""

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.solvers.curved.network import Network
from planner.solvers.curved.state import NONE

_USUAL_STAFF = 2


def _unit_costs(net: Network) -> Floats:
    """Each queue's least cost for a unit of load, over a few utilisations."""
    busy, options = np.array([0.1, 0.3, 0.5, 0.7, 0.85, 0.95])[:, None], net.options
    present = busy + options["shape"] * busy**2 / (1 - busy)
    each = (options["fixed"] + options["weight"] * present) * options["scale"] / busy
    return np.asarray(each.min(axis=0), dtype=np.float64)


def first_options(net: Network, seed: int, utilisation: float, relieved: bool) -> Ints:
    """Enough sites for the budget or the load, drawn where most load is nearest.

    Enough in all may be too few on one island. If `relieved`, each neighbourhood gets enough too.
    """
    sites, size = net.sites, len(net.sites)
    nearest = net.pairs[net.start[:-1][np.diff(net.start) > 0]]
    pull = np.bincount(nearest["site"], nearest["load"], size) + 1e-12
    order = np.argsort(
        np.random.default_rng(seed).exponential(size=size) / pull - 1e30 * sites["keep"]
    )
    order = order[(sites["end"] > sites["first"])[order]]
    options = np.full(size, NONE)
    if net.budget >= 0:
        misfit = np.abs(net.options["staff"] - _USUAL_STAFF)
        amount, wanted = net.options["staff"], net.budget
    else:
        misfit = _unit_costs(net)
        amount, wanted = utilisation / net.options["scale"], nearest["load"].sum()
    worst_first = np.argsort(-misfit, kind="stable")
    options[net.options["site"][worst_first]] = worst_first
    each = amount[options[order]]
    is_open = sites["keep"] > 0
    is_open[order[np.cumsum(each) - each < wanted]] = True
    if net.budget < 0:
        reached = np.bincount(net.pairs["point"], is_open[net.pairs["site"]]) > 0
        for i in np.flatnonzero(~reached):
            if not reached[i]:
                j = net.pairs["site"][net.start[i]]
                is_open[j] = True
                pairs = net.by_site[sites["first_pair"][j] : sites["end_pair"][j]]
                reached[net.pairs["point"][pairs]] = True
        if relieved:
            _relieve(net, is_open, amount[options], order)
    return np.where(is_open, options, NONE)


def _relieve(net: Network, is_open: Bools, room: Floats, order: Ints) -> None:
    """Open a site among the places of each overloaded centre, until none is or none can open."""
    turn = np.full(len(is_open), len(order))
    turn[order] = np.arange(len(order))
    point, site, load = (np.ascontiguousarray(net.pairs[key]) for key in ("point", "site", "load"))
    while True:
        pairs = np.flatnonzero(is_open[site])
        pairs = pairs[np.diff(point[pairs], prepend=-1) > 0]
        overloaded = np.bincount(site[pairs], load[pairs], len(room)) > room
        own = site[net.start[point[pairs]]]
        helps = overloaded[site[pairs]] & ~is_open[own] & (turn[own] < len(order))
        if not helps.any():
            return
        first = np.full(len(room), len(order))
        np.minimum.at(first, site[pairs[helps]], turn[own[helps]])
        is_open[order[first[first < len(order)]]] = True


def packed(net: Network) -> tuple[Ints, Ints]:
    """Each site's option and each point's pair, for a region that is nearly full.

    Every site opens at its largest. The largest points go first, each to the nearest site that
    it leaves well short of overload or, failing that, to the one that it leaves emptiest.
    """
    options, pairs = np.full(len(net.sites), NONE), np.full(len(net.start) - 1, NONE)
    largest_last = np.argsort(-net.options["scale"], kind="stable")
    options[net.options["site"][largest_last]] = largest_last
    scale, busy = net.options["scale"][options], np.zeros(len(options))
    site, load = (np.ascontiguousarray(net.pairs[key]) for key in ("site", "load"))
    points = np.flatnonzero(np.diff(net.start))
    most = (1 + load[net.start[points]].sum() / (1 / scale[options != NONE]).sum()) / 2
    for i in points[np.argsort(-load[net.start[points]], kind="stable")].tolist():
        own = slice(net.start[i], net.start[i + 1])
        after = busy[site[own]] + load[own] * scale[site[own]]
        k = int((after <= most).argmax() if after.min() <= most else after.argmin())
        pairs[i], busy[site[own][k]] = own.start + k, after[k]
    in_use = np.isin(np.arange(len(options)), site[pairs[points]]) | (net.sites["keep"] > 0)
    return np.where(in_use, options, NONE), pairs


def first_prices(net: Network) -> Floats:
    """Each point's nearest pair, plus a usual price for its load."""
    served, prices = np.diff(net.start) > 0, np.zeros(len(net.start) - 1)
    nearest = net.pairs[net.start[:-1][served]]
    each = net.sites["least_price"].min() / 2 if net.budget >= 0 else np.median(_unit_costs(net))
    prices[served] = nearest["cost"] + each * nearest["load"]
    return prices
