"""Plans where centres fill up or floors bind: sites from the bound's prices, then annealing."""

import heapq
import math
from collections.abc import Callable, Iterable
from itertools import takewhile

import numpy as np

from planner.core.arrays import Ints
from planner.core.layout import Layout
from planner.solvers.allowance import CENTRES, MONEY, STAFF
from planner.solvers.median import anneal, bins
from planner.solvers.median.parameters import PARAMETERS as P
from planner.solvers.median.question import Median
from planner.solvers.pairs import index_pairs
from planner.solvers.roster import new_roster
from planner.solvers.siting.bounds import AssignmentBound
from planner.solvers.siting.neighbourhood import new_neighbourhood
from planner.system.compiled import Random


class Crowded:
    """What the searches share, at the bound's best prices."""

    def __init__(self, q: Median, bound: AssignmentBound, centres: int, staff: Ints) -> None:
        t, self.question = q.trips, q
        self.multipliers, prices = bound.choose.multipliers.copy(), bound.ascent.best
        # The longest trip that each point's price pays for.
        self.worth = prices / np.maximum(t.people, 1e-300)
        served = q.target / t.people.sum()
        mean_trip = max(bound.ascent.bound / q.target, 0.2 * prices.sum() / t.people.sum(), 1e-9)
        self.scale = mean_trip * t.people.sum() / np.count_nonzero(t.people)  # A point's travel.
        self.centre_load = served * t.load.sum() / max(centres, 1) or 1.0
        self.trips = near = q.shortlist(self.worth, centres, staff)
        self.pairs = index_pairs(near.start, near.site, q.site_count, by=near.travel)

    def greedy_staff(self, should_stop: Callable[[], bool]) -> Ints:
        """Open the site that earns most from the points still unserved, and so on."""
        q, t, p = self.question, self.trips, self.pairs
        staff, unserved = q.kept_staff, np.ones(len(t.people))
        left, levels = q.limits - q.used_by(staff), np.arange(q.capacity.shape[1])
        load = np.maximum(t.load, 1e-12 * self.centre_load)
        rate = (self.worth[p.point] - t.travel[p.pair]) * (t.people / load)[p.point]
        site = np.repeat(np.arange(q.site_count), np.diff(p.site_start))[rate > 0]
        order = np.lexsort((-rate[rate > 0], site))
        point, rate = p.point[rate > 0][order], rate[rate > 0][order]
        start = np.searchsorted(site, np.arange(q.site_count + 1))
        cost = q.cost if len(q.cost) else np.zeros(q.capacity.shape)
        charge = self.multipliers[STAFF] * levels + self.multipliers[MONEY] * cost
        charge[(levels < q.fewest[:, None]) | (levels > q.most[:, None])] = np.inf
        waiting = sorted((-math.inf, not q.keep[j], j) for j in np.flatnonzero(q.most).tolist())
        while waiting:
            j = heapq.heappop(waiting)[2]
            own = point[start[j] : start[j + 1]]
            loads = load[own] * unserved[own]
            ends, earned = np.cumsum(loads), np.cumsum(loads * rate[start[j] : start[j + 1]])
            net = np.interp(q.capacity[j], np.append(0, ends), np.append(0, earned)) - charge[j]
            pay = cost[j] - cost[j, staff[j]]
            net[(levels - staff[j] > left[STAFF]) | (pay > left[MONEY])] = -np.inf
            size = int(net.argmax())
            if net[size] == -np.inf or not (staff[j] or left[CENTRES] >= 1):
                continue
            if not staff[j] and waiting and -net[size] > waiting[0][0] and not should_stop():
                heapq.heappush(waiting, (-net[size], True, j))
                continue
            left, staff[j] = left - (not staff[j], size - staff[j], pay[size]), size
            unserved[own] *= np.clip((ends - q.capacity[j, size]) / np.maximum(loads, 1e-300), 0, 1)
        return staff

    def annealed(
        self,
        start: Layout,
        random: Random,
        steps: Iterable[tuple[int, float]],
        should_stop: Callable[[], bool],
        *,
        stay_valid: bool = False,
    ) -> Layout:
        """The best plan that keeps every rule or, if there is none, the last one."""
        q, roster = self.question, new_roster(self.question, start.servers)
        s = self._bins(start, roster.staff, stay_valid=stay_valid)
        anneal.open_sites(s, roster)
        for moves, temperature in steps:
            done = min(math.log(P.rows_hot / (temperature + 1e-9), P.rows_hot / P.rows_cold), 1)
            s.tally["temperature"] = temperature * self.scale
            s.tally["credit"] = P.credit * np.clip(2 - 2.5 * done, 0, 1) * (not stay_valid)
            overflowing = P.overflowing * min(2 - 2 * done, 1) + P.last_overflowing
            anneal.anneal(s, roster, random, moves, overflowing * (not stay_valid))
        s.tally[["temperature", "credit"]] = 0, 0
        for step in range(P.repair_steps):
            if anneal.repair(s, roster, random, step) or should_stop():
                break
        s.bins["penalty"] *= 10
        step = int(P.site_moves * np.count_nonzero(roster.staff)) + 1
        for _ in takewhile(lambda _: not should_stop(), range(P.descents)):
            anneal.anneal(s, roster, random, step, 0.0)
        site, people, staff = s.rows["bin"], s.rows["people"], roster.staff
        if np.isfinite(s.tally["best"][0]):
            site, people, staff = s.best_rows[:, 0].astype(int), s.best_rows[:, 1], s.best_staff
        served = (site < q.site_count) & (people > 0)
        keys, row = np.unique((s.rows["point"] * q.site_count + site)[served], return_inverse=True)
        point, site = np.divmod(keys, q.site_count)
        share = np.bincount(row, people[served]).astype(np.float64) / q.trips.people[point]
        share[share > 1 - 1e-12] = 1
        return q.with_enough_staff(Layout(staff, point, site, share))

    def _bins(self, start: Layout, staff: Ints, *, stay_valid: bool) -> bins.Bins:
        q, t = self.question, self.trips
        out, every = q.site_count + q.group, np.arange(len(t.people))
        point = np.append(start.point, every)
        owner = np.append(np.where(staff[start.site] > 0, start.site, out[start.point]), out)
        share = np.append(start.share, 1 - start.served_share(len(every)))
        size = t.load[point] * share / self.centre_load
        pieces = np.maximum(np.ceil(size / P.piece), 1 + (size > P.tiny)) if q.split else 1
        pieces = (pieces * (share > 1e-12) * (t.people[point] > 0)).astype(np.int64)
        order = np.argsort(point, kind="stable")
        order = np.repeat(order, pieces[order])
        rows, point, each = np.zeros(len(order), bins.ROW), point[order], np.arange(len(order))
        first_row = np.searchsorted(point, np.arange(len(every) + 1))
        rows["point"], rows["bin"], rows["next"], rows["previous"] = point, out[point], each, each
        rows["people"] = t.people[point] * share[order] / pieces[order]
        rows["load_each"] = t.load[point] / t.people[point]
        worth = self.worth[point]
        rows["heat"] = np.clip(worth / (worth.mean() or 1), 0.1, 10) ** P.uneven
        rows["twin"] = np.where(each + 1 < first_row[point + 1], each + 1, first_row[point])

        table = np.zeros(q.site_count + len(q.floors) + 1, bins.BIN)
        sites, people = table[: q.site_count], table[q.site_count :]
        capacity = q.capacity * (np.arange(q.capacity.shape[1]) > 0)
        sites["excess"] = -capacity[np.arange(q.site_count), staff]
        people["excess"] = np.append(q.floors, q.target)
        points = np.count_nonzero(t.people)
        sites["least"] = P.least_penalty * self.scale * points / (t.load.sum() or 1)
        people["least"] = P.least_penalty * self.scale * points / t.people.sum()
        sites["softness"] = P.softness / self.centre_load
        people["softness"] = sites["softness"][0] * (t.load.sum() or 1) / t.people.sum() / 10
        table["member"], table["penalty"] = -1, 2 * table["least"]
        dear = np.percentile(worth, 99) * (1 if q.may_leave_out else 100)
        table["penalty"][-1] = max(dear, table["least"][-1])
        table["penalty"] *= 1e6 if stay_valid else 1
        tally = np.zeros(1, bins.TALLY)
        tally[["best", "out_chance"]] = np.inf, P.out_chance * q.may_leave_out
        near = new_neighbourhood(self.pairs, self.worth * t.people + 1e-300)
        scratch = np.zeros((2 * len(rows) + 99, 3)), np.zeros((len(rows), 2)), staff.copy()
        s = bins.Bins(t, near, capacity, out, first_row, rows, table, tally, *scratch)
        bins.fill(s, q.trips, owner[order])
        return s
