"""The one sparse structure that every way of travelling produces."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.language import Message
from planner.scenario.sources import Travel
from planner.travel.trips import Trips

LIMIT_TOLERANCE = 1e-9
# Beyond so many, no work is done on all the pairs that can be done without.
MANY_PAIRS = 2_000_000


def caution(travel: Travel) -> float:
    """The factor by which random travel times stretch a mean trip before it meets the limit."""
    return max(1 + NormalDist().inv_cdf(travel.confidence) * travel.cv, 1e-12)


def longest_trip(travel: Travel) -> float:
    """The largest mean travel that is in reach."""
    if travel.limit is None:
        return np.inf
    return travel.limit * (1 + LIMIT_TOLERANCE) / caution(travel)


@dataclass(frozen=True, eq=False)
class Reach:
    """Pairs within the travel limit, ordered by point, then travel, then site.

    Closed sites are included. `travel` is the mean trip in `travel.unit`, in the direction that
    the model's traveller goes.
    """

    point: Ints
    site: Ints
    travel: Floats
    site_count: int
    # For each point, the trip to its nearest site whether in reach or not; inf if there is none.
    nearest_travel: Floats
    notes: tuple[Message, ...] = ()
    # Whose data the trips were worked out from, if a map has to say so. It is among the notes too.
    credit: Message | None = None

    @classmethod
    def of(cls, trips: Trips, site_count: int) -> "Reach":
        """Put trips that are in reach into order."""
        point, site, travel = (
            trips.point.astype(np.int64),
            trips.site.astype(np.int64),
            trips.travel,
        )
        # Rounding makes trips that differ by floating-point noise a tie, won by the earlier site.
        scale = float(travel.max(initial=0)) or 1.0
        key = point * 2**37 + np.rint(travel / scale * 1e11).astype(np.int64)
        order = np.argsort(key)
        # One quick sort, then only the ties again: a sort on three keys is several times slower.
        same = np.diff(key[order]) == 0
        ties = np.flatnonzero(
            np.append(same, False)[: len(key)] | np.append(False, same)[: len(key)]
        )
        order[ties] = order[ties][np.lexsort((site[order[ties]], key[order[ties]]))]
        pairs = point[order], site[order], travel[order].astype(np.float64)
        return cls(
            *pairs, site_count, trips.nearest, tuple(dict.fromkeys(trips.notes)), trips.credit
        )

    def __len__(self) -> int:
        return len(self.point)

    @cached_property
    def start(self) -> Ints:
        """Point i's pairs are `start[i]:start[i + 1]`, nearest first."""
        return np.searchsorted(
            self.point, np.arange(len(self.nearest_travel) + 1, dtype=self.point.dtype)
        )

    @cached_property
    def _sorted_keys(self) -> tuple[Ints, Ints]:
        keys = self.point.astype(np.int64) * self.site_count + self.site
        order = np.argsort(keys, kind="stable")
        return keys[order], order

    def find(self, point: Ints, site: Ints) -> Ints:
        """The index of each pair, or -1 where it is out of reach."""
        if not len(self):
            return np.full(len(point), -1)
        if len(self) > MANY_PAIRS and len(point) < 4 * len(self.nearest_travel):
            return self._first(point, lambda rows, sites: sites == site[rows, None])
        keys, order = self._sorted_keys
        wanted = point * self.site_count + site
        at = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return np.where(keys[at] == wanted, order[at], -1)

    def _first(self, point: Ints, wanted: Callable[[Ints, Ints], Bools]) -> Ints:
        """Each point's first pair whose site is wanted, or -1, looking at the nearest first."""
        found, at, end = np.full(len(point), -1), self.start[point], self.start[point + 1]
        rows = np.flatnonzero(at < end)
        while len(rows):
            pairs = np.minimum(at[rows, None] + np.arange(32), end[rows, None] - 1)
            hits = wanted(rows, self.site[pairs])
            done = hits.any(axis=1)
            found[rows[done]] = pairs[done, hits[done].argmax(axis=1)]
            at[rows] += 32
            rows = rows[~done & (at[rows] < end[rows])]
        return found

    def to_sites(self, wanted: Bools) -> "Reach":
        """Only the pairs with these sites."""
        pairs = np.flatnonzero(wanted[self.site])
        return replace(
            self, point=self.point[pairs], site=self.site[pairs], travel=self.travel[pairs]
        )

    def nearest_open(self, servers: Ints) -> Ints:
        """For each point with an open site in reach, the index of its pair with the nearest."""
        if len(self) > MANY_PAIRS:
            pairs = self._first(np.arange(len(self.start) - 1), lambda _, sites: servers[sites] > 0)
            return pairs[pairs >= 0]
        pairs = np.flatnonzero(servers[self.site] > 0)
        return pairs[np.diff(self.point[pairs], prepend=-1) > 0]
