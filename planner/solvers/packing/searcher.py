"""One thread's search: builds a plan, anneals it and reads the best one off its state."""

import heapq
import math
import time

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.layout import Layout
from planner.solvers.loop import Lane
from planner.solvers.packing.anneal import anneal, best_staffing, change_site, rate_sites, set_up
from planner.solvers.packing.nearest import rationed
from planner.solvers.packing.packing import Packing
from planner.solvers.packing.parameters import PARAMETERS as P
from planner.solvers.packing.parameters import Schedule
from planner.solvers.packing.shares import best_flow
from planner.solvers.packing.state import FLOW, NEAREST, WHOLE, State, clear_state
from planner.system.compiled import random_state

_SECONDS_BETWEEN_CHECKS = 0.02
_NO_PAIRS = np.zeros(0, dtype=np.int64)


class Searcher:
    def __init__(self, packing: Packing, state: State) -> None:
        self.packing, self.state, self.tally = packing, state, state.tally[0]
        self.aim(packing.centres, packing.servers, math.inf)
        # Where the floors rise, the share at which they stand when a plan is loaded.
        self.floor = 0.0
        # Where staff and money both run short, the money's part in the price of an option.
        self.weight_of_money = 0.5

    def aim(self, centres: int, servers: int, goal: float) -> None:
        """Set the budgets, and the value at which the search may end."""
        least = self.packing.fewest[self.packing.most > 0]
        self.tally["max_centres"] = min(centres, servers // least.min()) if len(least) else 0
        self.tally["max_servers"] = servers
        self.tally["goal"] = goal * (1 - 1e-11)
        everyone = self.packing.reachable_value * (1 - 1e-9)
        self.tally["must_serve_all"] = bool(self.packing.minimise) and goal >= everyone

    def seed(self, *seeds: int) -> None:
        self.state.random[:] = random_state(*seeds)

    @property
    def staff(self) -> Ints:
        return np.array(self.state.site["staff"], dtype=np.int64)

    @property
    def best_staff(self) -> Ints:
        """The staff of the best valid plan seen; those of the present one if none was valid."""
        found = self.tally["best"] >= 0
        return np.array(self.state.site["best_staff" if found else "staff"], dtype=np.int64)

    @property
    def best_value(self) -> float:
        return float(self.tally["best"])

    @property
    def goal_met(self) -> bool:
        return bool(self.tally["best"] >= self.tally["goal"])

    def load(self, kind: int, staff: Ints, layout: Layout | None = None) -> None:
        """Start afresh from these sites; points begin where `layout` has them."""
        clear_state(self.state, kind, self.floor)
        pairs, shares = _NO_PAIRS, np.zeros(0)
        if layout is not None and (kind == WHOLE or (kind == FLOW and self.packing.split)):
            rows = np.argsort(layout.share, kind="stable")
            links = self.packing.pairs_of(layout)[rows]
            usable = (links >= 0) & (staff[layout.site[rows]] > 0)
            pairs, shares = (
                self.state.links[links[usable]].astype(np.int64),
                layout.share[rows][usable],
            )
        set_up(self.state, staff, pairs, shares)

    def build(self, kind: int, start: Layout | None) -> None:
        """The start's sites made to fit the rules, then the greediest others: floors first."""
        p = self.packing
        staff = np.zeros(p.site_count, dtype=np.int64) if start is None else start.servers
        staff = np.where(((staff > 0) | p.keep) & (p.most > 0), np.clip(staff, p.fewest, p.most), 0)
        self.tally["floors_first"] = 1
        self.load(kind, staff, start)
        self._cut_to_budget()
        self._fill_budget()
        self.tally["floors_first"], self.tally["best"] = 0, -1
        if p.rises is None:
            anneal(self.state, 0, True)
            self._fill_budget()
        anneal(self.state, 0, True)

    def keeps_rules_with(self, j: int, staff: int) -> bool:
        """Whether an allocation is soon found that keeps every rule once site j has these staff."""
        change_site(self.state, j, staff)
        self.state.site[["fewest", "most", "keep"]][j] = max(staff, 1), staff, staff > 0
        self.tally["best"], self.tally["goal"] = -1, 0
        anneal(self.state, 0, True)
        self.run(P.mending.scaled(P.moves_to_mend_a_floor), math.inf)
        return not self.tally["faults"]

    def fit_budget(self) -> None:
        if self._cut_to_budget():
            self.tally["best"] = -1
        anneal(self.state, 0, True)

    def _cut_to_budget(self) -> bool:
        """Take staff from the least busy sites until the budgets hold. True if any were taken."""
        site, tally, before = self.state.site, self.tally, int(self.tally["servers"])
        while (shut := tally["centres"] > tally["max_centres"]) or self._overspent():
            staff = site["staff"]
            left = np.where(shut | (staff <= site["fewest"]), 0, staff - 1)
            lost = site["load"] - self.state.capacity[np.arange(len(site)), left]
            allowed = (staff > 0) & ((left > 0) | (site["keep"] == 0))
            j = int(np.argmin(np.where(allowed, lost, np.inf)))
            change_site(self.state, j, int(left[j]))
        return bool(tally["servers"] < before)

    def _overspent(self) -> bool:
        tally = self.tally
        over = tally["servers"] > tally["max_servers"] or tally["spent"] > tally["money"]
        return bool(over and tally["movable"])

    def _fill_budget(self) -> None:
        """Staff the site that adds the most for what it uses, again and again."""
        p, tally = self.packing, self.tally
        # Whichever budget is the scarcer sets the price.
        spare = [tally["max_centres"], tally["max_servers"], p.money] - p.used_by(p.kept_staff)
        prices = 1 / np.where(spare > 0, spare, 1)
        prices *= p.minimise != "servers", 2 - 2 * self.weight_of_money, 2 * self.weight_of_money
        if tally["floors_first"] and not tally["short"]:
            return
        # Under the nearest rule, a site that gains nothing now may gain once others have opened.
        while self._filled_once(prices) and tally["kind"] == NEAREST and not p.uncapacitated:
            pass

    def _filled_once(self, prices: Floats) -> bool:
        tally, densities = self.tally, np.zeros(self.packing.site_count)
        rate_sites(self.state, prices, densities)
        heap = [(-densities[j], j) for j in np.flatnonzero(densities).tolist()]
        heapq.heapify(heap)
        may_open, before, p = True, int(tally["servers"]), self.packing
        new = np.flatnonzero((p.most > 0) & ~p.keep)
        last_to_open = p.money - p.cost_of(new, np.ones_like(new)).min(initial=1e300)
        while heap and (tally["served"] < tally["goal"] or tally["faults"]):
            if tally["servers"] == tally["max_servers"] or tally["floors_first"] > tally["short"]:
                break
            if may_open and (
                tally["centres"] >= tally["max_centres"] or tally["spent"] > last_to_open
            ):
                is_open, may_open = (self.staff > 0).tolist(), False
                heap = sorted(entry for entry in heap if is_open[entry[1]])
                continue
            _, j = heapq.heappop(heap)
            density, staff = best_staffing(self.state, j, prices)
            if density > 0 and heap and density < -heap[0][0]:
                heapq.heappush(heap, (-density, j))
            elif density > 0:
                change_site(self.state, j, staff)
                if staff < p.most[j]:
                    heapq.heappush(heap, (-density, j))
        return bool(tally["servers"] > before)

    def shut_overloaded(self) -> None:
        """The last resort under the nearest rule, when no plan met the standard everywhere."""
        site = self.state.site
        while (over := (site["load"] - site["cap"]) * (site["keep"] == 0)).max() > 0:
            change_site(self.state, int(over.argmax()), 0)
        anneal(self.state, 0, True)

    def run(self, schedule: Schedule, seconds: float, lane: Lane | None = None) -> None:
        """Anneal. The result depends on the clock only if the moves would outlast `seconds`."""
        tally, site, began = self.tally, self.state.site, time.perf_counter()
        tally["site_share"], tally["pool"] = schedule.site_share, schedule.pool
        tally["weight_growth"] = schedule.weight_growth
        tally["penalty"] = tally["ratio"] * schedule.penalty
        scale = max(float(tally["served"]), 1e-300)
        if schedule.breaking_ties:
            preference = site["preference"][site["staff"] > 0].sum()
            scale = max(float(tally["travel"] - preference), 1e-300)
            tally["breaking_ties"], tally["best"] = 1, -1
            anneal(self.state, 0, True)
        scale /= max(int(np.count_nonzero(site["load"])), 1)
        cold, left, chunk = schedule.cold * scale, int(schedule.length), 64
        tally["temperature"] = schedule.hot * scale
        tally["cooling"] = (schedule.cold / schedule.hot) ** (1 / max(left, 1))
        first, enough = int(tally["moves"]), None
        descends = lane and self.packing.nearest and self.packing.minimise
        while left > 0:
            if lane and descends and self.goal_met:
                enough = self._aim_lower(lane.bound)
            if self.goal_met and not schedule.breaking_ties:
                break
            if lane and lane.should_stop():
                break
            before = int(tally["moves"])
            anneal(self.state, min(chunk, left), False)
            if lane:
                lane.moves += int(tally["moves"]) - before
            left -= int(tally["moves"]) - before
            spent = time.perf_counter() - began
            pace = (int(tally["moves"]) - first) / spent
            chunk = max(1, min(4 * chunk, int(pace * _SECONDS_BETWEEN_CHECKS)))
            if spent > 0.05 * seconds and pace * (seconds - spent) < left:
                left = int(pace * (seconds - spent))
                tally["cooling"] = min(cold / tally["temperature"], 1) ** (1 / max(left, 1))
        anneal(self.state, 0, True)
        if enough is not None and not self.goal_met:
            self.load(NEAREST, enough)

    def _aim_lower(self, least: float) -> Ints:
        """Go on at the same temperature with one centre or member of staff fewer than these.

        Under the nearest rule, a plan that keeps the rules takes a whole cooling to find afresh.
        """
        staff, counted = self.best_staff, str(self.packing.minimise)
        while self.goal_met and self.tally[counted] > least:
            staff, self.tally[f"max_{counted}"] = self.best_staff, self.tally[counted] - 1
            self.fit_budget()
        return staff

    def layout(self) -> Layout:
        """The best plan seen. Reading it may replace what is on the state."""
        kind, staff, pair = self.tally["kind"], self.best_staff, self.state.pair
        if kind == FLOW and self.packing.is_flow and (flow := best_flow(self.packing, staff)):
            return flow
        if kind == NEAREST and self.packing.split:
            fair = self.packing.has_floors and best_flow(self.packing, staff)
            return fair or rationed(self.packing, staff, split=True)
        if kind != WHOLE and not np.array_equal(staff, self.staff):
            self.load(kind, staff)
        if kind == FLOW:
            if (
                self.tally["moves"]
                and not self.tally["breaking_ties"]
                and not self.packing.has_floors
            ):
                self.load(kind, staff)
            used = pair[pair["flow"] > 0]
            share = used["flow"] / used["weight"]
        else:
            at = self.state.point["best_at" if kind == WHOLE and self.best_value >= 0 else "at"]
            used = pair[at[at >= 0]]
            share = np.ones(len(used))
        return Layout(staff, used["point"].astype(np.int64), used["site"].astype(np.int64), share)
