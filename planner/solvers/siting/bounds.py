"""A Lagrangian bound for sending points to sites.

Each point offers a price for being taken. A site takes those whose price most exceeds their
travel, for each unit of load, for as long as that pays for the crowding that they cause.
"""

import heapq
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.core.arrays import Floats, Ints
from planner.solvers.allowance import Allowance
from planner.solvers.ascent import Ascent
from planner.solvers.site_choice import BestChoice
from planner.system.compiled import compiled


class Trips(NamedTuple):
    """Point i's pairs are start[i]:start[i + 1], nearest first. Narrow types halve the memory."""

    start: Ints
    site: NDArray[np.int32]
    travel: NDArray[np.float32]
    people: Floats
    load: Floats


def trips_of(
    start: Ints, site: NDArray[Any], travel: NDArray[Any], people: Floats, load: Floats
) -> Trips:
    narrow = site.astype(np.int32, copy=False), travel.astype(np.float32, copy=False)
    return Trips(start, *narrow, np.array(people, np.float64), np.array(load, np.float64))


class Crowding(NamedTuple):
    """A convex cost of load, in straight pieces, by kind of site, staff and piece."""

    kind: Ints
    scale: Floats  # By site: the multiple of its kind's cost.
    ends: Floats  # The last is the capacity.
    slopes: Floats


class AssignmentBound:
    """An upper bound on what sites earn plus `points_side(prices)`.

    That gives the most that the points can make at these prices, and each one's share taken.
    """

    def __init__(
        self,
        allowance: Allowance,
        trips: Trips,
        crowding: Crowding,
        prices: Floats,
        points_side: Callable[[Floats], tuple[float, Floats]],
    ) -> None:
        self.trips, self.crowding, self.points_side = trips, crowding, points_side
        self.choose = BestChoice(allowance)
        self.fewest, self.most = np.array([allowance.fewest, allowance.most], np.int64)
        self.ascent = Ascent(prices, trips.people)
        self.staff = allowance.kept_staff  # What the sites choose at the best prices.

    def improve(self, steps: int, known: float, should_stop: Callable[[], bool]) -> float:
        """`known` is the value of some plan, or a guess at one."""
        return -self.ascent.improve(self._relaxed, -known, steps, should_stop)

    def _relaxed(self, prices: Floats) -> tuple[float, Floats]:
        earned = np.zeros((len(self.most), self.crowding.ends.shape[1]))
        taken = np.zeros(len(prices))
        _earnings(self.trips, self.crowding, prices, self.fewest, self.most, earned, taken[:0])
        total, staff = self.choose(earned)
        _earnings(self.trips, self.crowding, prices, np.maximum(staff, 1), staff, earned, taken)
        made, wanted = self.points_side(prices)
        if total + made < -self.ascent.bound:
            self.staff = staff
        return -total - made, wanted - taken


@compiled
def _best_first(t: Trips, points: Ints, keys: Floats, span: tuple[int, int], room: float) -> Ints:
    """The rows with the least keys, in order, until they fill the room. Most are never sorted."""
    heap, rows = [(keys[row], row) for row in range(span[0], span[1])], []
    heapq.heapify(heap)
    while heap and room >= 0:
        rows.append(heapq.heappop(heap)[1])
        room -= t.load[points[rows[-1]]]
    return np.array(rows)


@compiled
def _earnings(
    t: Trips, c: Crowding, prices: Floats, fewest: Ints, most: Ints, earned: Floats, taken: Floats
) -> None:
    """For each site's staff in this range. If `taken` has room, it gets each point's shares."""
    sites = len(most)
    total, load, first = np.zeros(sites), np.zeros(sites), np.zeros(sites + 1, np.int64)
    for i in range(len(prices)):
        for pair in range(t.start[i], t.start[i + 1]):
            gain, j = prices[i] - t.people[i] * t.travel[pair], t.site[pair]
            if gain <= 0:
                break
            total[j] += gain
            load[j] += t.load[i]
            first[j + 1] += 1
    listed = False
    for j in range(sites):
        roomy = most[j] == 0 or (load[j] <= c.ends[c.kind[j], fewest[j], 0] and not len(taken))
        earned[j, fewest[j] : most[j] + 1] = total[j]
        first[j + 1] = first[j] + (0 if roomy else first[j + 1])
        listed |= not roomy
    points, gains, at = np.zeros(first[-1], np.int64), np.zeros(first[-1]), first.copy()
    for i in range(len(prices) * listed):
        for pair in range(t.start[i], t.start[i + 1]):
            gain, j = prices[i] - t.people[i] * t.travel[pair], t.site[pair]
            if gain <= 0:
                break
            if at[j] < first[j + 1]:
                points[at[j]], gains[at[j]] = i, -gain / max(t.load[i], 1e-30)
                at[j] += 1
    for j in range(sites):
        if first[j] == first[j + 1]:
            continue
        fits, room = load[j] <= c.ends[c.kind[j], fewest[j], 0], c.ends[c.kind[j], most[j], -1]
        rows = first[j], first[j + 1]
        order = np.arange(rows[0], rows[1]) if fits else _best_first(t, points, gains, rows, room)
        for staff in range(fewest[j], most[j] + 1):
            ends, slopes = c.ends[c.kind[j], staff], c.slopes[c.kind[j], staff]
            value, used, piece = 0.0, 0.0, 0
            for row in order:
                i, rate = points[row], -gains[row]
                left = size = max(t.load[i], 1e-30)
                while left > 0 and piece < len(ends) and rate > slopes[piece] * c.scale[j]:
                    part = min(left, max(ends[piece] - used, 0.0))
                    value += part * (rate - slopes[piece] * c.scale[j])
                    piece += part < left
                    used, left = used + part, left - part
                if len(taken):
                    taken[i] += 1 - left / size
                if left > 0:
                    break
            earned[j, staff] = value
