"""The calls that a given fleet reaches in time: by its Markov chain, or else by simulation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse, special
from scipy.spatial import KDTree

from planner.core.arrays import Bools, Floats, Ints
from planner.system.compiled import compiled

MOST_STATES = 4096
CALLS = 1_000_000
# A call looks at so many stations in order. If all are busy, which vehicle it takes matters little.
_DEPTH = 24
_POINTS_LOOKED_AT = 5_000_000


@dataclass(frozen=True, eq=False)
class Dispatch:
    """Pairs are ordered by point, nearest first. Other trips are ranked as the crow flies."""

    point: Ints
    site: Ints
    in_reach: Bools
    point_places: Floats
    site_places: Floats
    calls: Floats
    load: float  # The vehicles that all calls would keep busy.

    def preferences(self, sites: Bools, depth: int) -> tuple[Ints, Ints, Ints]:
        """Each point's `depth` or more nearest of these sites: starts, ends of reach, and sites."""
        size, stations = len(self.calls), np.flatnonzero(sites)
        known, depth = sites[self.site], min(depth, len(stations))
        nearest = np.zeros((size, 0), np.int64)
        if depth:
            apart, rows = KDTree(self.site_places[stations]).query(
                self.point_places, np.arange(depth) + 1, workers=2
            )
            rank = (
                np.rint(apart / (apart.max() or 1) * 1e11).astype(np.int64) * len(stations) + rows
            )
            nearest = stations[np.sort(rank, axis=1) % len(stations)]
        first = np.searchsorted(self.point[known], np.arange(size + 1))
        start, order = _merged(first, self.site[known].astype(np.int64), nearest, len(sites))
        return (
            start,
            start[:-1] + np.bincount(self.point[known & self.in_reach], minlength=size),
            order,
        )

    @cached_property
    def sample(self) -> tuple[Floats, Ints, Floats]:
        """When each call comes, from where and for how long. Every fleet meets the same calls."""
        random, evenly = np.random.default_rng(0), (np.arange(CALLS) + 0.5) / CALLS
        points = np.searchsorted(np.cumsum(self.calls), evenly * self.calls.sum())
        gaps, lengths = random.standard_exponential((2, CALLS))
        gaps /= gaps.mean() * self.load
        return np.cumsum(gaps), random.permutation(points), lengths / lengths.mean()


@dataclass(frozen=True, eq=False)
class Outcome:
    in_time: Floats  # By point: the share of its calls.
    busy: Floats  # By site: the mean number of its vehicles that are out.
    margin: float  # By how much one point's share may be off: 0 if it is exact.


def chances_busy(vehicles: int, load: float) -> Floats:
    """Erlang's loss law: the chance that 0, 1, ... vehicles are out, wherever they stand."""
    counts = np.arange(vehicles + 1)
    return np.asarray(special.softmax(special.xlogy(counts, load) - special.gammaln(counts + 1)))


def is_exact(vehicles: Ints) -> bool:
    return bool(np.log(vehicles + 1).sum() <= np.log(MOST_STATES) + 1e-9)


def outcome_of(d: Dispatch, vehicles: Ints, calls: int = CALLS) -> Outcome:
    stations, size = np.flatnonzero(vehicles), len(d.calls)
    start, reach_end, order = d.preferences(vehicles > 0, _DEPTH)
    order, fleet = np.searchsorted(stations, order), vehicles[stations].astype(np.int64)
    busy, levels = np.zeros(len(vehicles)), chances_busy(int(fleet.sum()), d.load)
    if not (d.load and len(stations)):
        return Outcome(np.where(reach_end > start[:-1], 1.0, 0.0), busy, 0.0)
    if is_exact(fleet):
        lists = np.column_stack([order.reshape(size, -1), reach_end - start[:-1]])
        in_time, busy[stations] = _by_chain(lists, d.calls / d.calls.sum() * d.load, fleet, levels)
        return Outcome(in_time, busy, 0.0)
    looks = int(np.clip(_POINTS_LOOKED_AT / size, 200, 20_000)) * calls // CALLS
    sample = d.sample[0][:calls], d.sample[1][:calls], d.sample[2][:calls]
    hits, tries, worked = _simulate(*sample, start, reach_end, order, fleet, calls // looks)
    busy[stations] = worked / worked.sum() * d.load * (1 - levels[-1])
    # Only calls that find some vehicle free are counted, since their share is known exactly.
    return Outcome((1 - levels[-1]) * hits / np.maximum(tries, 1), busy, 1.5 / np.sqrt(looks))


def _by_chain(lists: Ints, loads: Floats, fleet: Ints, levels: Floats) -> tuple[Floats, Floats]:
    """A row of `lists` has a point's stations in order, and then how many are in reach."""
    lists, kind = np.unique(lists, axis=0, return_inverse=True)
    out = np.indices((fleet + 1).tolist()).reshape(len(fleet), -1).T
    # Where calls go depends only on which stations are full.
    full, pattern = np.unique((out == fleet) @ (1 << np.arange(len(fleet))), return_inverse=True)
    rates = _call_rates(full, lists, np.bincount(kind.ravel(), loads).astype(np.float64))[pattern]
    strides = np.append(np.cumprod(fleet[:0:-1] + 1)[::-1], 1)
    chances = _stationary(np.ascontiguousarray(out), strides, rates, levels)
    masks = ((1 << lists[:, :-1]) * (np.arange(len(fleet)) < lists[:, -1:])).sum(axis=1)
    masks, of_list = np.unique(masks, return_inverse=True)
    free = sparse.csr_array((masks[:, None] & ~full) > 0) @ np.bincount(pattern, chances)
    return free[of_list][kind.ravel()], chances @ out


@compiled
def _call_rates(full: Ints, lists: Ints, loads: Floats) -> Floats:
    rates = np.zeros((len(full), lists.shape[1] - 1))
    for pattern in range(len(full)):
        for row in range(len(lists)):
            for station in lists[row, :-1]:
                if not full[pattern] >> station & 1:
                    rates[pattern, station] += loads[row]
                    break
    return rates


@compiled
def _stationary(out: Ints, strides: Ints, rates: Floats, levels: Floats) -> Floats:
    """Gauss-Seidel, with the states of each level scaled to Erlang's law after every sweep."""
    chances, level = np.ones(len(out)), np.zeros(len(out), np.int64)
    leaving = np.zeros(len(out))
    for state in range(len(out)):
        for j in range(len(strides)):
            level[state] += out[state, j]
            leaving[state] += out[state, j] + rates[state, j]
    for sweep in range(20_000):
        sums, moved = np.zeros(len(levels)), 0.0
        for state in range(len(out)):
            sums[level[state]] += chances[state]
        for state in range(len(out)):
            chances[state] *= levels[level[state]] / max(sums[level[state]], 1e-300)
        for turn in range(len(out)):
            state, entering = len(out) - 1 - turn if sweep % 3 == 2 else turn, 0.0
            for j in range(len(strides)):
                below, above = state - strides[j], state + strides[j]
                if out[state, j]:
                    entering += chances[below] * rates[below, j]
                if out[state, j] < out[-1, j]:
                    entering += chances[above] * out[above, j]
            moved += abs(entering / leaving[state] - chances[state])
            chances[state] = entering / leaving[state]
        if moved < 1e-12:
            break
    return chances


@compiled
def _simulate(
    times: Floats,
    points: Ints,
    lengths: Floats,
    start: Ints,
    reach_end: Ints,
    order: Ints,
    fleet: Ints,
    stride: int,
) -> tuple[Floats, Floats, Floats]:
    """Every `stride`th call also looks at all points, so that small ones get a figure too."""
    first = np.zeros(len(fleet) + 1, np.int64)
    for j in range(len(fleet)):
        first[j + 1] = first[j] + fleet[j]
    back, soonest = np.zeros(first[-1]), np.zeros(len(fleet))
    hits, tries, worked = np.zeros(len(reach_end)), np.zeros(len(reach_end)), np.zeros(len(fleet))
    for call in range(len(times)):
        now, i = times[call], points[call]
        at = start[i]
        while at < start[i + 1] and soonest[order[at]] > now:
            at += 1
        j = order[at] if at < start[i + 1] else 0
        if at == start[i + 1] and at - start[i] < len(fleet):
            for other in range(len(fleet)):
                j = other if soonest[other] < soonest[j] else j
        if soonest[j] > now:
            continue
        if call > len(times) // 100:
            tries[i] += 1
            hits[i] += at < reach_end[i]
            for other in range(len(reach_end) * (call % stride == 0)):
                at = start[other]
                while at < reach_end[other] and soonest[order[at]] > now:
                    at += 1
                tries[other] += 1
                hits[other] += at < reach_end[other]
        worked[j] += lengths[call]
        sent, soonest[j] = False, np.inf
        for vehicle in range(first[j], first[j + 1]):
            if not sent and back[vehicle] <= now:
                sent, back[vehicle] = True, now + lengths[call]
            soonest[j] = min(soonest[j], back[vehicle])
    return hits, tries, worked


@compiled
def _merged(first: Ints, known: Ints, nearest: Ints, sites: int) -> tuple[Ints, Ints]:
    start, order = np.zeros(len(first), np.int64), np.zeros(len(known) + nearest.size, np.int64)
    listed_for, at = np.zeros(sites, np.int64), 0
    for i in range(len(nearest)):
        for j in known[first[i] : first[i + 1]]:
            order[at], listed_for[j] = j, i + 1
            at += 1
        for j in nearest[i]:
            if listed_for[j] != i + 1:
                order[at] = j
                at += 1
        start[i + 1] = at
    return start, order[:at]
