"""Everyone goes to the nearest open site, which takes as many of them as it has room for."""

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.layout import Layout
from planner.solvers.packing.packing import Packing


def rationed(packing: Packing, staff: Ints, *, split: bool) -> Layout:
    """Those worth most for their load come first: then the nearest or, if whole, the largest."""
    p, room = packing, packing.capacity_with(staff)
    pairs = p.nearest_pairs(staff)
    over = np.bincount(p.site[pairs], p.weight[pairs], p.site_count) > room
    fitting, pairs = pairs[~over[p.site[pairs]]], pairs[over[p.site[pairs]]]
    worth = p.value[p.point[pairs]] / np.maximum(p.weight[pairs], 1e-300)
    rank = -worth if not p.value_follows_weight else np.zeros(len(pairs))
    pairs = pairs[np.lexsort(((p.travel if split else -p.weight)[pairs], rank, p.site[pairs]))]
    share = (_split_shares if split else _whole_shares)(p.weight[pairs], p.site[pairs], room)
    pairs, share = np.append(fitting, pairs[share > 0]), share[share > 0]
    return Layout(staff, p.point[pairs], p.site[pairs], np.append(np.ones(len(fitting)), share))


def _split_shares(weight: Floats, site: Ints, room: Floats) -> Floats:
    before = np.cumsum(weight) - weight
    left = room[site] - (before - before[np.searchsorted(site, site)])
    return np.clip(np.divide(left, weight, out=np.ones(len(site)), where=weight > 0), 0, 1)


def _whole_shares(weight: Floats, site: Ints, room: Floats) -> Floats:
    left, share = room.tolist(), np.zeros(len(site))
    for n, (load, j) in enumerate(zip(weight.tolist(), site.tolist(), strict=True)):
        if load <= left[j]:
            left[j], share[n] = left[j] - load, 1
    return share
