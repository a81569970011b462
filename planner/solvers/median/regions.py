"""Improves a valid plan a few neighbouring centres at a time, so that it stays valid."""

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.core.layout import Layout
from planner.solvers.allowance import Allowance
from planner.solvers.median import district
from planner.solvers.median.parameters import PARAMETERS as P
from planner.solvers.median.question import Median
from planner.solvers.median.recombining import Catchments
from planner.solvers.roster import new_roster
from planner.system.compiled import random_state


class Regions:
    """A row is a point or a piece of one. Its `owner` is its site, or -1 if it is left out."""

    def __init__(
        self, q: Median, layout: Layout, seeds: tuple[int, ...], seen: Catchments | None = None
    ) -> None:
        self.question, self.seen, t = q, seen, q.trips
        self.random, self.bits = np.random.default_rng(seeds), random_state(*seeds)
        self.staff = layout.servers.copy()
        left = 1 - layout.served_share(len(t.people))
        out = np.flatnonzero((left > 1e-9) & (np.diff(t.start) > 0) & (t.people > 0))
        point, share = np.append(layout.point, out), np.append(layout.share, left[out])
        piece = P.piece * t.load.sum() / max(len(layout.open_sites), 1) or 1
        pieces = np.ceil(np.maximum(t.load[point] * share / piece * q.split, 1)).astype(np.int64)
        self.point, self.share = np.repeat(point, pieces), np.repeat(share / pieces, pieces)
        self.owner = np.repeat(np.append(layout.site, np.full(len(out), -1)), pieces)
        self.people, self.weight = (each[self.point] * self.share for each in (t.people, t.load))
        # The travel is counted from where it began.
        self.cost, self.best = 0.0, (0.0, self.staff.copy(), self.owner.copy())
        # The least since the last restart, and the regions tried since that was found.
        self.lowest, self.quiet = 0.0, 0
        self._find_neighbours()

    def _find_neighbours(self) -> None:
        pairs = self.question.nearest_pairs(self.staff > 0, P.neighbours)
        self.neighbours = np.where(pairs >= 0, self.question.trips.site[pairs], -1)
        self.changes = 0

    @property
    def layout(self) -> Layout:
        _, staff, owner = self.best
        served, sites = owner >= 0, len(staff)
        keys, row = np.unique((self.point * sites + owner)[served], return_inverse=True)
        share = np.bincount(row, self.share[served]).astype(np.float64)
        layout = Layout(staff, keys // sites, keys % sites, np.where(share > 1 - 1e-12, 1.0, share))
        return self.question.with_enough_staff(layout)

    def _around(self, row: int, size: int) -> set[int]:
        """About so many open centres, found from a row's neighbours outwards."""
        found, rows = dict[int, None](), np.array([row])
        for _ in range(3):
            sites = np.append(self.owner[rows], self.neighbours[self.point[rows]].T)
            found |= dict.fromkeys(sites[(sites >= 0) & (self.staff[sites] > 0)].tolist())
            if len(found) >= size:
                break
            rows = self.random.permutation(np.flatnonzero(self._among(list(found))[self.owner]))
        return set(list(found)[:size])

    def _among(self, sites: Ints | list[int]) -> Bools:
        marks = np.zeros(len(self.staff) + 1, np.bool_)
        marks[sites] = True
        return marks

    def improve(self, moves_per_row: int, threshold: float) -> int:
        """Anneal one region, and say how many moves that took.

        It may become worse by about `threshold` times a row's mean cost.
        """
        q, random, opened = self.question, self.random, np.count_nonzero(self.staff)
        size = int(
            np.clip(random.uniform(0.6, 1.8) * P.rows * opened / len(self.point), *P.centres)
        )
        size += int(random.integers(3))
        seed, other = random.integers(len(self.point), size=2).tolist()
        # Every other time a centre moves to the seed, and often from another part of the map.
        moves_one, apart = random.random() < 0.5, random.random() < 0.4
        near = self._around(seed, size // 2 + 1 if apart else size)
        giving = self._around(other, size // 2 + 1) if apart else near
        centres = np.array(sorted(near | giving), np.int64)
        home = np.where(self.owner >= 0, self.owner, self.neighbours[self.point, 0])
        inside = self._among(centres)[home]
        inside[seed] |= self.owner[seed] < 0
        rows = np.flatnonzero(inside)
        if not (len(rows) and len(centres)):
            return 100
        sites = np.append(centres, self._candidates(self.point[rows]))
        staff = self.staff[sites]
        if moves_one and inside[seed]:
            t, i = q.trips, self.point[seed]
            nearby = t.site[t.start[i] : t.start[i + 1]][: P.near_sites, None] == sites
            new = np.nonzero(nearby & (staff == 0))[1][:1].tolist()
            old = np.searchsorted(centres, [j for j in sorted(giving) if not q.keep[j]]).tolist()
            staff = self._moved(self.question.left_for(sites, self.staff), staff, old, new)
        self.quiet += 1
        return self._anneal(
            rows, sites, staff, moves_per_row, threshold * random.standard_exponential()
        )

    @property
    def is_stuck(self) -> bool:
        """Whether it is time to begin again, on a plan that is small enough for that."""
        opened = int(np.count_nonzero(self.staff))
        return (
            self.quiet > P.patience * opened and len(self.point) * opened <= P.pairs_for_a_restart
        )

    def restart(self, staff: Ints, moves_per_row: int) -> int:
        """Anneal everything from other sites, and go on from there however good that is."""
        others = self.random.permutation(len(staff))[: 3 * P.sites]
        sites = np.union1d(
            np.flatnonzero(self.staff + staff), others[self.question.most[others] > 0]
        )
        moves = self._anneal(np.arange(len(self.point)), sites, staff[sites], moves_per_row, np.inf)
        self.quiet, self.lowest = 0, self.cost
        return moves

    def _anneal(
        self, rows: Ints, sites: Ints, staff: Ints, moves_per_row: int, threshold: float
    ) -> int:
        column = np.full(len(self.staff) + 1, -1)
        column[sites], column[-1] = np.arange(len(sites)), len(sites)
        travel = np.full((len(rows), len(sites) + 1), np.inf)
        district.fill_travel(self.question.trips, self.point[rows], column, travel)
        travel[:, -1] = 0
        cost = travel * np.maximum(self.people[rows, None], 1e-300)
        owner, roster = (
            column[self.owner[rows]],
            new_roster(self.question.left_for(sites, self.staff), staff),
        )
        before = float(cost[np.arange(len(rows)), owner].sum())
        if not roster.staff.any() or before <= 0:
            return 100
        if (roster.staff != self.staff[sites]).any():
            # Being left out ranks after every open site in reach.
            to_open = np.where(np.append(roster.staff > 0, False), travel, np.inf)
            to_open[:, -1] = 1e300
            owner = to_open.argmin(axis=1)
        near = np.argsort(travel[:, :-1], axis=1)[:, : P.near_sites]
        d = self._district(rows, sites, cost, near, owner, roster.staff)
        scale, moves = before / len(rows) * self.random.uniform(0.6, 1.4), moves_per_row * len(rows)
        temperatures, penalty = (
            (P.region_hot * scale, P.region_cold * scale),
            P.first_penalty * scale * self.random.uniform(0.5, 2),
        )
        if not district.anneal(d, roster, self.bits, moves, *temperatures, np.inf, penalty):
            return moves
        costs = cost[np.arange(len(rows)), d.best_owner]
        if self.seen is not None:
            for j in np.flatnonzero(d.best_staff).tolist():
                own = d.best_owner == j
                key = int(sites[j]), int(d.best_staff[j]), np.sort(self.point[rows[own]]).tobytes()
                self.seen[key] = float(costs[own].sum())
        if costs.sum() < before + scale * threshold:
            self.cost += float(costs.sum()) - before
            self.changes += int(np.count_nonzero((self.staff[sites] > 0) != (d.best_staff > 0)))
            self.owner[rows], self.staff[sites] = np.append(sites, -1)[d.best_owner], d.best_staff
            if self.changes > np.count_nonzero(self.staff) / 10:
                self._find_neighbours()
            if self.cost < self.lowest - 1e-9 * before:
                self.quiet, self.lowest = 0, self.cost
            if self.cost < self.best[0] - 1e-9 * before:
                self.best = self.cost, self.staff.copy(), self.owner.copy()
        return moves

    def _candidates(self, points: Ints) -> Ints:
        t, q = self.question.trips, self.question
        pairs = t.start[points, None] + np.arange(max(2 * P.near_sites * 30 // len(points), 3))
        sites = np.unique(t.site[pairs[pairs < t.start[points + 1, None]]]).astype(np.int64)
        sites = sites[(self.staff[sites] == 0) & (q.most[sites] > 0)]
        return self.random.permutation(sites)[: P.sites]

    def _moved(self, allowance: Allowance, staff: Ints, old: list[int], new: list[int]) -> Ints:
        """Open a site, and shut one if the budgets ask for that."""
        more = staff.copy()
        more[new] = allowance.fewest[new]
        if old and (not new or (new_roster(allowance, more).staff != more).any()):
            shut = old[self.random.integers(len(old))]
            more[new], more[shut] = staff[shut], 0
        return more

    def _district(
        self, rows: Ints, sites: Ints, cost: Floats, near: Ints, owner: Ints, staff: Ints
    ) -> district.District:
        q, served = self.question, self.owner >= 0
        served[rows] = owner < len(sites)
        by_group = np.bincount(q.group[self.point], self.people * served, len(q.floors))
        groups, group = np.unique(q.group[self.point[rows]], return_inverse=True)
        spare = np.append((by_group - q.floors)[groups], by_group.sum() - q.target)
        return district.District(
            cost,
            np.ascontiguousarray(near),
            self.weight[rows],
            self.people[rows],
            group,
            np.where(np.abs(spare) < 1e-10 * q.target, 0, spare),
            q.capacity[sites] * (1 + 1e-10),
            owner,
            np.bincount(owner, self.weight[rows], len(sites) + 1).astype(np.float64),
            np.flatnonzero(staff),
            owner.copy(),
            staff.copy(),
        )
