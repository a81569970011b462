"""The question as arrays, and plans in which everyone goes to the nearest open site."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.core.layout import Layout
from planner.solvers.allowance import Allowance
from planner.solvers.ascent import cheapest_to_serve
from planner.solvers.median.parameters import PARAMETERS as P
from planner.solvers.packing.packing import Packing
from planner.solvers.siting.bounds import Trips
from planner.system.compiled import compiled, lean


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

    @property
    def lacks_room(self) -> bool:
        """Whether even the largest centres could not take the load of the target."""
        t, room = self.trips, np.sort(self.capacity[np.arange(self.site_count), self.most])[::-1]
        least = t.load @ cheapest_to_serve(t.load, t.people, self.target, self.group, self.floors)
        return bool(room[: self.centres].sum() < least * (1 - 1e-8))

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
            longest = np.argsort(-travel, kind="stable")[: np.count_nonzero(travel)]
            _leave_out(longest, t.people, self.group, slack, spare, self.split, share)
        point = np.flatnonzero(share > 1e-12)
        site = t.site[pairs[point]].astype(np.int64)
        return self.with_enough_staff(Layout(staff, point, site, share[point]))

    def list_length(self, centres: int) -> int:
        """How many of its nearest sites a point must know, to have a few open ones among them."""
        return max(P.open_sites_listed * self.site_count // max(centres, 1), P.shortest_list)

    def shortlist(self, worth: Floats, centres: int, staff: Ints) -> Trips:
        """Each point's trips up to its `worth`, and a list's length more.

        If those are too many, only the open sites and a sample of the others are listed.
        """
        t, more = self.trips, self.list_length(centres)
        share = P.most_pairs / max(min(len(t.site), len(t.people) * more), 1)
        listed = (staff > 0) | (np.random.default_rng(0).random(len(staff)) < share)
        pairs = _shortlist(t, worth, more, listed & (self.most > 0))
        return t._replace(
            start=np.searchsorted(pairs, t.start), site=t.site[pairs], travel=t.travel[pairs]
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


@lean
def _leave_out(
    order: Ints, people: Floats, group: Ints, slack: Floats, spare: float, split: bool, kept: Floats
) -> None:
    for i in order:
        part = max(min(spare, slack[group[i]]), 0) / people[i]
        part = min(part, 1) if split else 1.0 * (part >= 1)
        kept[i], spare = 1 - part, spare - part * people[i]
        slack[group[i]] -= part * people[i]


@compiled
def _shortlist(t: Trips, worth: Floats, more: int, listed: Bools) -> Ints:
    pairs = []
    for i in range(len(worth)):
        left = more
        for pair in range(t.start[i], t.start[i + 1]):
            left -= t.travel[pair] > worth[i]
            if left < 0:
                break
            if listed[t.site[pair]]:
                pairs.append(pair)
    return np.array(pairs)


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
