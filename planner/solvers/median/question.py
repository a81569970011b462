"""The question as arrays, and plans in which everyone goes to the nearest open site."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.core.layout import Layout
from planner.solvers.allowance import Allowance
from planner.solvers.packing.packing import Packing
from planner.solvers.siting.bounds import Trips
from planner.system.compiled import compiled

_CENTRES_TRIED = 6


@dataclass(frozen=True, eq=False)
class Median(Allowance):
    """Serve `target` people, and each group's floor, with the least people × travel."""

    trips: Trips
    capacity: Floats  # By site and number of staff.
    target: float
    group: Ints
    floors: Floats
    split: bool = False
    nearest: bool = False

    @cached_property
    def may_leave_out(self) -> bool:
        return bool(self.target < self.trips.people.sum() * (1 - 1e-12))

    @cached_property
    def room_for_all(self) -> bool:
        least = self.capacity[np.arange(self.site_count), np.minimum(self.fewest, self.most)]
        return bool((least[self.most > 0] >= self.trips.load.sum()).all())

    def nearest_pairs(self, is_open: Bools, count: int = 1) -> Ints:
        """Each point's pairs with its nearest open sites, by point and rank; -1 if it has none."""
        return _nearest_pairs(self.trips, is_open, count)

    def with_enough_staff(self, layout: Layout) -> Layout:
        """The fewest staff who can take each open site's load, or the most if none can."""
        enough = self.capacity * (1 + 2e-10) >= layout.by_site(self.trips.load)[:, None]
        needed = np.where(enough.any(axis=1), enough.argmax(axis=1), self.most)
        staff = np.clip(needed, self.fewest, self.most) * (layout.servers > 0)
        return Layout(staff, layout.point, layout.site, layout.share)

    def to_the_nearest(self, staff: Ints) -> Layout:
        """The longest trips are left out, as far as the target and the floors allow."""
        t, pairs = self.trips, self.nearest_pairs(staff > 0)[:, 0]
        share = (pairs >= 0).astype(np.float64)
        spare = float(t.people @ share) - self.target
        if spare > 0 and self.may_leave_out and (self.split or not self.nearest):
            slack = np.bincount(self.group, t.people * share, len(self.floors)) - self.floors
            travel = t.travel[pairs] * share * (t.people > 0)
            for i in np.argsort(-travel, kind="stable")[: np.count_nonzero(travel)].tolist():
                part = max(min(spare, slack[self.group[i]]), 0) / t.people[i]
                part = min(part, 1) if self.split else 1.0 * (part >= 1)
                share[i], spare = 1 - part, spare - part * t.people[i]
                slack[self.group[i]] -= part * t.people[i]
        point = np.flatnonzero(share > 1e-12)
        site = t.site[pairs[point]].astype(np.int64)
        return self.with_enough_staff(Layout(staff, point, site, share[point]))

    def as_room_allows(self, staff: Ints) -> Layout:
        """The shortest trips are taken first, until their centre is full or the target is met."""
        t, near = self.trips, self.nearest_pairs(staff > 0, _CENTRES_TRIED)
        point, rank = np.nonzero((near >= 0) & (t.people > 0)[:, None])
        order = np.argsort(t.travel[near[point, rank]], kind="stable")
        point, site = point[order], t.site[near[point, rank]][order].astype(np.int64)
        room = self.capacity[np.arange(len(staff)), staff]
        owed = np.append(self.floors, max(self.target - self.floors.sum(), 0))
        share = _shares(t, point, site, self.group, room, owed, self.split)
        return self.with_enough_staff(
            Layout(staff, point[share > 0], site[share > 0], share[share > 0])
        )


def packing_of(q: Median, pairs: Ints) -> Packing:
    """The same rules over these pairs alone, aimed at serving the most people."""
    t = q.trips
    point = np.searchsorted(t.start, pairs, side="right") - 1
    site = t.site[pairs].astype(np.int64)
    in_reach = np.bincount(site, t.load[point], q.site_count)
    return Packing(
        value=t.people,
        point=point,
        site=site,
        weight=t.load[point],
        travel=t.travel[pairs].astype(np.float64),
        capacity=np.minimum(q.capacity, in_reach[:, None]),
        fewest=q.fewest,
        most=q.most,
        keep=q.keep,
        centres=q.centres,
        servers=q.servers,
        money=q.money,
        cost=q.cost,
        group=q.group,
        floors=q.floors,
        split=q.split,
        nearest=q.nearest,
    )


@compiled
def _shares(
    t: Trips, point: Ints, site: Ints, group: Ints, room: Floats, owed: Floats, split: bool
) -> Floats:
    """`owed` holds the people whom each group's floor needs, and last the rest of the target."""
    share, left = np.zeros(len(point)), np.ones(len(t.people))
    for k, (i, j) in enumerate(zip(point, site)):  # noqa: B905
        wanted = (owed[group[i]] + max(owed[-1], 0)) / t.people[i]
        part = min(left[i], room[j] / max(t.load[i], 1e-300))
        part = min(part, wanted) if split else 1.0 * (part >= 1 and wanted > 1e-12)
        if part > 1e-12:
            share[k], left[i], room[j] = part, left[i] - part, room[j] - part * t.load[i]
            own = min(part * t.people[i], owed[group[i]])
            owed[group[i]] -= own
            owed[-1] -= part * t.people[i] - own
    return share


@compiled
def _nearest_pairs(t: Trips, is_open: Bools, count: int) -> Ints:
    pairs = np.zeros((len(t.people), count), np.int64)
    for i in range(len(pairs)):
        pairs[i, :], found = -1, 0
        for pair in range(t.start[i], t.start[i + 1]):
            if is_open[t.site[pair]]:
                pairs[i, found] = pair
                found += 1
                if found == count:
                    break
    return pairs
