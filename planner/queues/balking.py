"""A centre with limited room, where people who see a line may turn away.

Loads are in erlangs: visits per hour over one server's rate. `joining[q]` is the share who join
when q are waiting, from 0 up to a full waiting room. All functions work on arrays of centres.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from planner.core.arrays import Floats, Ints

_SERIES_TERMS = 80


class Balance(NamedTuple):
    """The long run: the erlangs served and the mean number waiting."""

    served: Floats
    waiting: Floats


def true_balance(load: Floats, servers: Ints, joining: Floats) -> Balance:
    """The exact birth-death chain, in which nobody joins a full centre."""
    admitted = np.append(joining[:-1], 0.0)
    all_busy = _erlang_b(load * joining[0], servers)
    share, waiting = _along_the_line(all_busy, load / servers, admitted, admitted, joining[0])
    return Balance(load * share, waiting)


def published_served(load: Floats, servers: Ints, joining: Floats) -> Floats:
    """The paper's equilibrium, which counts those who find the centre full as served."""
    from scipy.optimize.elementwise import find_root

    everyone = np.ones(len(joining))

    def surplus(share: Floats, load: Floats, servers: Ints) -> Floats:
        served = share * load
        all_busy = _erlang_b(served, servers)
        stay, _ = _along_the_line(all_busy, served / servers, everyone, joining, joining[0])
        return stay - share

    if not load.size:
        return load
    tolerances = {"xatol": 1e-15, "xrtol": 1e-13}
    root = find_root(surplus, (0.0, 1 + 1e-9), args=(load, servers), tolerances=tolerances)
    share: Floats = np.minimum(root.x, joining[0])
    return load * share


def served_load(load: Floats, servers: Ints, joining: Floats, as_published: bool) -> Floats:
    if as_published:
        return published_served(load, servers, joining)
    return true_balance(load, servers, joining).served


def _along_the_line(
    all_busy: Floats, pressure: Floats, flow: Floats, counted: Floats, when_free: float
) -> tuple[Floats, Floats]:
    """The means of `counted` and of the line, adding one place at a time so nothing overflows."""
    last = all_busy
    mean = when_free * (1 - last) + counted[0] * last
    waiting = np.zeros_like(mean)
    for place in range(1, len(flow)):
        odds = last * pressure * flow[place - 1]
        rest = 1 / (1 + odds)
        last = odds * rest
        mean = mean * rest + counted[place] * last
        waiting = waiting * rest + place * last
    return mean, waiting


def _erlang_b(load: Floats, servers: Ints) -> Floats:
    load, staff = np.broadcast_arrays(load, servers)
    within = special.pdtr(staff, load)
    exactly = np.exp(special.xlogy(staff, load) - load - special.gammaln(staff + 1))
    swamped = within < 1e-200
    blocked: Floats = np.minimum(exactly / np.where(swamped, 1.0, within), 1.0)
    if swamped.any():
        # The Poisson terms underflow, but then their ratios shrink fast.
        load, staff = load[swamped], staff[swamped]
        total = np.ones(len(load))
        for term in range(min(_SERIES_TERMS, int(staff.max())) - 1, -1, -1):
            total = 1 + total * np.maximum(staff - term, 0) / load
        blocked[swamped] = 1 / total
    return blocked
