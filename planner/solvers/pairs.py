"""The one index of who reaches whom: each point's sites, and each site's points."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.core.arrays import Ints
from planner.system.compiled import lean

Indices = NDArray[np.int32]


class Pairs(NamedTuple):
    """Pairs are numbered by point, nearest site first. Rows list the same pairs by site."""

    start: Ints  # Point i's pairs are start[i]:start[i + 1].
    site: Indices  # By pair.
    site_start: Ints  # Site j's rows are site_start[j]:site_start[j + 1].
    point: Indices  # By row.
    pair: Indices  # By row.

    @property
    def rows(self) -> Indices:
        """Each pair's row."""
        rows = np.empty_like(self.pair)
        rows[self.pair] = np.arange(len(rows))
        return rows


def starts_of(point: Ints, points: int) -> Ints:
    return np.searchsorted(point, np.arange(points + 1))


def index_pairs(
    start: Ints,
    site: NDArray[Any],
    sites: int,
    *,
    by: NDArray[Any] | None = None,
    end: Ints | None = None,
) -> Pairs:
    """A site's rows are ordered `by` a figure for each pair, or else by point.

    With `end`, only the pairs before each point's end get a row.
    """
    start, site = np.array(start, np.int64), np.require(site, np.int32, ["C", "W"])
    end = np.array(start[1:] if end is None else end, np.int64)
    point, pair = np.empty((2, int((end - start[:-1]).sum())), np.int32)
    pairs = Pairs(start, site, np.zeros(sites + 2, np.int64), point, pair)
    _deal_out(pairs, end)
    if by is not None and len(pair):
        # One key sorts several times faster than two.
        key = site[pair] + (by[pair] - by.min()) / (2 * float(np.ptp(by)) or 1.0)
        order = np.argsort(key, kind="stable")
        point, pair = point[order], pair[order]
    return Pairs(start, site, pairs.site_start[:-1], point, pair)


@lean
def _deal_out(p: Pairs, end: Ints) -> None:
    """A counting sort. Each site's count stands two places on, and ends as its start."""
    for i in range(len(end)):
        for pair in range(p.start[i], end[i]):
            p.site_start[p.site[pair] + 2] += 1
    for j in range(2, len(p.site_start)):
        p.site_start[j] += p.site_start[j - 1]
    for i in range(len(end)):
        for pair in range(p.start[i], end[i]):
            row = p.site_start[p.site[pair] + 1]
            p.point[row], p.pair[row] = i, pair
            p.site_start[p.site[pair] + 1] += 1
