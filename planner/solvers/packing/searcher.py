"""One thread's search: builds a plan, anneals it and reads the best one off its board."""

import heapq
import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planner.arrays import Floats, Ints
from planner.plan import Layout
from planner.solvers.compiled import random_state
from planner.solvers.packing.anneal import anneal, change_site, set_up, unserved_in_reach
from planner.solvers.packing.board import FLOW, NEAREST, WHOLE, Board, clear_board
from planner.solvers.packing.packing import Packing

_SECONDS_BETWEEN_CHECKS = 0.02
_NO_PAIRS = np.zeros(0, dtype=np.int64)


@dataclass(frozen=True)
class Schedule:
    """Temperatures are shares of what one centre serves, or of its travel when tidying."""

    moves: int
    hot: float
    cold: float
    site_share: float = 1.0
    pool: int = 6
    tidy: bool = False
    # What a person over capacity costs at first, in people served. It rises as the search cools.
    penalty: float = 1.0
    # How much the worth of those left out grows at each reweighing, as a share of their value.
    unrest: float = 0.0
    # The share of site moves that go to wherever people are unserved, not to a site nearby.
    far_share: float = 0.2


class Searcher:
    def __init__(self, packing: Packing, board: Board) -> None:
        self.packing, self.board, self.tally = packing, board, board.tally[0]
        self.moves_made = 0
        self.tally["reach"], self.tally["pool"] = 8, 6
        self.aim(packing.centres, packing.servers, math.inf)

    def aim(self, centres: int, servers: int, goal: float) -> None:
        """Set the budgets, and the value at which the search may end."""
        least = self.packing.fewest[self.packing.most > 0]
        self.tally["max_centres"] = min(centres, servers // least.min()) if len(least) else 0
        self.tally["max_servers"] = servers
        self.tally["goal"] = goal * (1 - 1e-11)
        everyone = self.packing.reachable_value * (1 - 1e-9)
        self.tally["must_serve_all"] = bool(self.packing.minimise) and goal >= everyone

    def seed(self, *seeds: int) -> None:
        self.board.random[:] = random_state(*seeds)
        self.moves_made = 0

    @property
    def staff(self) -> Ints:
        return np.array(self.board.site["staff"], dtype=np.int64)

    @property
    def best_staff(self) -> Ints:
        """The staff of the best valid plan seen; those of the present one if none was valid."""
        found = self.tally["best"] >= 0
        return np.array(self.board.site["best_staff" if found else "staff"], dtype=np.int64)

    @property
    def best_value(self) -> float:
        return float(self.tally["best"])

    @property
    def goal_met(self) -> bool:
        return bool(self.tally["best"] >= self.tally["goal"])

    def load(self, kind: int, staff: Ints, layout: Layout | None = None) -> None:
        """Start afresh from these sites; whole points begin where `layout` has them."""
        clear_board(self.board, kind)
        pairs = _NO_PAIRS
        if layout is not None and kind == WHOLE:
            by_share = np.argsort(layout.share, kind="stable")
            links = self.packing.pairs_of(layout)[by_share]
            links = links[(links >= 0) & (staff[layout.site[by_share]] > 0)]
            pairs = self.board.links[links].astype(np.int64)
        set_up(self.board, staff, pairs)

    def fit_budget(self) -> None:
        """Take staff from the least busy sites until the budgets hold."""
        site, tally = self.board.site, self.tally
        while tally["centres"] > tally["max_centres"] or tally["servers"] > tally["max_servers"]:
            shut = tally["centres"] > tally["max_centres"]
            staff = site["staff"]
            left = np.where(shut | (staff <= site["fewest"]), 0, staff - 1)
            lost = site["load"] - self.board.capacity[np.arange(len(site)), left]
            allowed = (staff > 0) & ((left > 0) | (site["keep"] == 0))
            j = int(np.argmin(np.where(allowed, lost, np.inf)))
            change_site(self.board, j, int(left[j]))
        tally["best"] = -1
        anneal(self.board, 0, True)

    def fill_budget(self) -> None:
        """Open the site that adds the most for what it uses, again and again."""
        site, tally = self.board.site, self.tally
        heap = [(-math.inf, j) for j in np.flatnonzero(site["staff"] < site["most"]).tolist()]
        while heap and (tally["served"] < tally["goal"] or tally["faults"]):
            _, j = heapq.heappop(heap)
            density, staff = self._best_staffing(j)
            if density > 0 and heap and density < -heap[0][0]:
                heapq.heappush(heap, (-density, j))
            elif density > 0:
                change_site(self.board, j, staff)
        anneal(self.board, 0, True)

    def _best_staffing(self, j: int) -> tuple[float, int]:
        site, tally = self.board.site[j], self.tally
        had, centres, servers = int(site["staff"]), tally["max_centres"], tally["max_servers"]
        least = max(int(site["fewest"]), had + 1)
        most = min(int(site["most"]), had + int(servers - tally["servers"]))
        if most < least or (had == 0 and tally["centres"] >= centres):
            return 0.0, 0
        # Whichever budget is the scarcer sets the price.
        per_centre = 0 if had or self.packing.minimise == "servers" else 1 / centres
        best = (0.0, 0)
        for staff in {least, (least + most) // 2, (least + 3 * most) // 4, most}:
            room = self.board.capacity[j, staff] - site["load"]
            price = max(per_centre, (staff - had) / servers)
            best = max(best, (unserved_in_reach(self.board, j, room) / price, -staff))
        return best[0], -best[1]

    def shut_overloaded(self) -> None:
        """The last resort under the nearest rule, when no plan met the standard everywhere."""
        site = self.board.site
        while (over := (site["load"] - site["cap"]) * (site["keep"] == 0)).max() > 0:
            change_site(self.board, int(over.argmax()), 0)
        anneal(self.board, 0, True)

    def run(
        self, schedule: Schedule, seconds: float, should_stop: Callable[[], bool] = lambda: False
    ) -> None:
        """Anneal. The result depends on the clock only if the moves would outlast `seconds`."""
        tally, began = self.tally, time.perf_counter()
        tally["site_share"], tally["pool"] = schedule.site_share, schedule.pool
        tally["unrest"], tally["far_share"] = schedule.unrest, schedule.far_share
        tally["penalty"] = tally["ratio"] * schedule.penalty
        scale = max(float(tally["served"]), 1e-300)
        if schedule.tidy:
            novelty = self.board.site["novelty"][self.board.site["staff"] > 0].sum()
            scale = max(float(tally["travel"] - novelty), 1e-300)
            tally["tidy"], tally["best"] = 1, -1
            anneal(self.board, 0, True)
        scale /= max(int(tally["centres"]), 1)
        cold, left, chunk = schedule.cold * scale, schedule.moves, 64
        tally["temperature"] = schedule.hot * scale
        tally["cooling"] = (schedule.cold / schedule.hot) ** (1 / max(left, 1))
        first = int(tally["moves"])
        while left > 0 and not should_stop() and (schedule.tidy or not self.goal_met):
            before = int(tally["moves"])
            anneal(self.board, min(chunk, left), False)
            self.moves_made += int(tally["moves"]) - before
            left -= chunk
            spent = time.perf_counter() - began
            pace = (int(tally["moves"]) - first) / spent
            chunk = max(1, min(4 * chunk, int(pace * _SECONDS_BETWEEN_CHECKS)))
            if spent > 0.05 * seconds and pace * (seconds - spent) < left:
                left = int(pace * (seconds - spent))
                tally["cooling"] = min(cold / tally["temperature"], 1) ** (1 / max(left, 1))
        anneal(self.board, 0, True)

    def layout(self) -> Layout:
        """The best plan seen. Reading it may replace what is on the board."""
        kind, staff, pair = self.tally["kind"], self.best_staff, self.board.pair
        if kind != WHOLE and not np.array_equal(staff, self.staff):
            self.load(kind, staff)
        if kind == FLOW:
            if self.tally["moves"] and not self.tally["tidy"] and not self.packing.floors.any():
                self.load(kind, staff)
            used = pair[pair["flow"] > 0]
            share = used["flow"] / used["weight"]
        else:
            at = self.board.point["best_at" if kind == WHOLE and self.best_value >= 0 else "at"]
            used = pair[at[at >= 0]]
            share = np.ones(len(used))
            if kind == NEAREST and self.packing.split:
                share = self._shares_that_fit(np.sort(at[at >= 0]), staff)
                used = pair[np.sort(at[at >= 0])][share > 0]
                share = share[share > 0]
        return Layout(staff, used["point"].astype(np.int64), used["site"].astype(np.int64), share)

    def _shares_that_fit(self, pairs: Ints, staff: Ints) -> Floats:
        """Each site takes its pairs in the board's order, the best first, until it is full."""
        used = self.board.pair[pairs]
        share = np.ones(len(used))
        for rows in np.split(np.arange(len(used)), np.flatnonzero(np.diff(used["site"])) + 1):
            if len(rows):
                j, weight = used["site"][rows[0]], used["weight"][rows]
                room = self.board.capacity[j, staff[j]] - (np.cumsum(weight) - weight)
                share[rows] = np.clip(room / weight, 0, 1)
        return share
