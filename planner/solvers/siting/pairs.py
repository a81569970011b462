"""Pairs by point and by site, and each point's open sites in order, kept up as sites change."""

from typing import NamedTuple

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.system.compiled import inner


class Pairs(NamedTuple):
    start: Ints  # Point i's pairs are start[i]:start[i + 1], nearest first.
    point: Ints
    site: Ints
    site_start: Ints  # Site j's pairs are by_site[site_start[j]:site_start[j + 1]], nearest first.
    by_site: Ints
    weights: Floats  # The points' running sum, for drawing one.
    open_pair: Ints  # Point i's open pairs are open_pair[start[i]:open_end[i]].
    open_end: Ints


def new_pairs(point: Ints, site: Ints, travel: Floats, weights: Floats, sites: int) -> Pairs:
    start = np.searchsorted(point, np.arange(len(weights) + 1))
    by_site = np.argsort(site + travel / (2 * travel.max(initial=0) or 1), kind="stable")
    site_start = np.searchsorted(site[by_site], np.arange(sites + 1))
    lists = np.zeros(len(point), np.int64), start[:-1].copy()
    point, site = point.astype(np.int64), site.astype(np.int64)
    return Pairs(start, point, site, site_start, by_site, np.cumsum(weights), *lists)


def all_shut(pairs: Pairs) -> Pairs:
    """The same pairs with lists of their own."""
    return pairs._replace(open_pair=np.zeros_like(pairs.site), open_end=pairs.start[:-1].copy())


@inner
def open_site(p: Pairs, j: int) -> None:
    for row in range(p.site_start[j], p.site_start[j + 1]):
        pair = p.by_site[row]
        i = p.point[pair]
        at = p.open_end[i]
        while at > p.start[i] and p.open_pair[at - 1] > pair:
            p.open_pair[at] = p.open_pair[at - 1]
            at -= 1
        p.open_pair[at] = pair
        p.open_end[i] += 1


@inner
def shut_site(p: Pairs, j: int) -> None:
    for row in range(p.site_start[j], p.site_start[j + 1]):
        pair = p.by_site[row]
        i = p.point[pair]
        p.open_end[i] -= 1
        for at in range(p.start[i], p.open_end[i]):
            if p.open_pair[at] >= pair:
                p.open_pair[at] = p.open_pair[at + 1]
