"""A first plan, and first prices for the bound."""

import math
from collections.abc import Callable

import numpy as np

from planner.arrays import Floats, Ints
from planner.solvers.curved.network import Network
from planner.solvers.curved.state import NONE

_USUAL_STAFF = 2
_GOLDEN = (math.sqrt(5) - 1) / 2


def _unit_costs(net: Network) -> Floats:
    """Each queue's least cost for a unit of load, over a few utilisations."""
    busy, options = np.array([0.1, 0.3, 0.5, 0.7, 0.85, 0.95])[:, None], net.options
    present = busy + options["shape"] * busy**2 / (1 - busy)
    each = (options["fixed"] + options["weight"] * present) * options["scale"] / busy
    return np.asarray(each.min(axis=0), dtype=np.float64)


def first_options(net: Network, seed: int, utilisation: float) -> Ints:
    """Enough sites for the budget or the load, drawn where most load is nearest."""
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
    return np.where(is_open, options, NONE)


def first_prices(net: Network, bound_at: Callable[[Floats], float]) -> Floats:
    """Each point's cheapest pair, plus the one price for load that gives the highest bound."""
    served = np.diff(net.start) > 0
    cost, load = np.zeros((2, len(served)))
    nearest = net.pairs[net.start[:-1][served]]
    cost[served], load[served] = nearest["cost"], nearest["load"]
    if net.budget >= 0:
        low, high = 0.0, float(net.sites["least_price"].min())
    else:
        low, high = 0.0, 3 * float(np.median(_unit_costs(net)))
    # Golden-section search, on a concave function.
    inner = low + _GOLDEN * (high - low)
    at_inner = bound_at(cost + inner * load)
    for _ in range(8):
        other = low + high - inner
        at_other = bound_at(cost + other * load)
        if at_other > at_inner:
            inner, other, at_inner = other, inner, at_other
        low, high = (other, high) if abs(other) < abs(inner) else (low, other)
    return np.asarray(cost + inner * load, dtype=np.float64)
