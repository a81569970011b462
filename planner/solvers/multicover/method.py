"""Multiple cover on the solve loop: annealing in ever longer rounds, a price bound, and HiGHS."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planner.core.arrays import Ints
from planner.core.layout import Layout
from planner.solvers import loop
from planner.solvers.loop import Lane, Program, Structure
from planner.solvers.multicover import exact
from planner.solvers.multicover.cover import Cover, lagrangian_bound
from planner.solvers.multicover.parameters import PARAMETERS as P
from planner.solvers.multicover.search import anneal, break_ties, fleet_of, map_of
from planner.solvers.run import Run
from planner.system.compiled import random_state

_CALLS_PER_ROUND = 40
# Points looked at in one call of the kernel, and in a second on a slow computer.
_WORK_PER_CALL, _WORK_PER_SECOND = 5e6, 6e7
_MOVES_PER_SECOND = 1e6


@dataclass(frozen=True)
class FleetNeeded:
    """The floors cannot be met within the budget: `enough` do it, and it takes at least `least`."""

    least: int
    enough: int


def solve(cover: Cover, run: Run, layout_of: Callable[[Ints], Layout]) -> FleetNeeded | None:
    """Offer plans and bounds to the run. Returns the fleet needed if there is no plan."""
    structure = _Multicover(cover, run, layout_of)
    loop.solve(structure)
    return structure.fleet_needed


class _Multicover(Structure[Ints]):
    def __init__(self, cover: Cover, run: Run, layout_of: Callable[[Ints], Layout]) -> None:
        super().__init__(run)
        self.given, self.cover, self.layout_of = cover, cover.merged(), layout_of
        self.area, self.penalty = map_of(self.cover), 2 * float(cover.worth.sum()) + 1
        self.former = run.start.servers if run.start else np.zeros_like(cover.most)
        self.best, self.score = _within_the_rules(cover, self.former), -math.inf
        self.work_per_move = 20 + 2 * len(self.cover.point) / max(int((cover.most > 0).sum()), 1)
        self.moves = P.moves_per_vehicle * min(cover.budget, 20 * len(cover.most)) + P.least_moves
        self.bounded = False
        self.fleet_needed: FleetNeeded | None = None

    def first_plan(self) -> None:
        self.take(self.best)

    def score_of(self, placed: Ints) -> float:
        cover, near = self.cover, self.cover.matrix @ placed
        lacking = np.maximum(cover.floor - near, 0).sum()
        return float(cover.worth[near >= cover.need].sum() - self.penalty * lacking)

    def take(self, found: Ints) -> bool:
        score = self.score_of(found)
        if score - self.score <= 1e-11 * abs(score):
            return False
        self.best, self.score = found, score
        self.run.offer(self.layout_of(found))
        return True

    def begin_round(self, cores: int) -> int:
        return self.rounds >= 2 and not self.bounded

    def search(self, lane: Lane) -> list[Ints]:
        cover, turn, random = self.cover, self.rounds + lane.index, random_state(*lane.seeds)
        each = max(self.score, cover.worth.sum() / 10, 1e-9) / max(min(cover.budget, 1e4), 1)
        hottest = each * P.heats[turn % len(P.heats)]
        # A mild penalty lets the search cross broken floors; a stiff one finds a way to meet them.
        penalty = self.penalty if self.score < 0 else each * P.penalties[lane.index]
        fleet, best = fleet_of(cover, self.best, penalty), self.best.copy()
        lacking = np.maximum(cover.floor - fleet.points["near"], 0).sum()
        scores = np.full(2, self.score + (self.penalty - penalty) * lacking)
        found, found_score = self.best, self.score
        batch = max(int(min(self.moves / _CALLS_PER_ROUND, _WORK_PER_CALL / self.work_per_move)), 1)
        began, allowed, progress = time.perf_counter(), max(0.97 * lane.seconds, 1e-9), 0.0
        while progress < 1 and not lane.met_goal and not lane.should_stop():
            heat = hottest * P.cooling**progress
            anneal(self.area, fleet, best, scores, random, batch, heat)
            if scores[1] > found_score:
                if (score := self.score_of(best)) > found_score:
                    found, found_score = best.copy(), score
                scores[1] = found_score
            lane.moves += batch
            lane.met_goal = found_score >= lane.bound
            progress = max(lane.moves / self.moves, (time.perf_counter() - began) / allowed)
        return [found]

    def bound(self, lane: Lane) -> list[Ints]:
        """If the search has not met the floors, HiGHS first does so or proves that none can."""
        cover, run, placed, self.bounded = self.cover, self.run, self.best, True
        if run.best is None:
            outcome = exact.fewest_vehicles(cover, run)
            if outcome.values is None:
                return []
            placed = exact.vehicles_in(cover, outcome.values)
            if outcome.bound > cover.budget + 1e-6:
                self.fleet_needed = FleetNeeded(math.ceil(outcome.bound - 1e-6), int(placed.sum()))
                self.impossible = True
            if placed.sum() > cover.budget:
                return []
        steps = int(
            np.clip(_WORK_PER_SECOND / 5 * run.seconds / (len(cover.point) + 3e4), 50, 1000)
        )
        steps = 300 if run.iterations else min(steps, 50 + len(cover.need))
        known = max(self.score_of(placed), run.objective or 0)
        run.tighten(lagrangian_bound(cover, known, steps, lane.should_stop))
        return [placed]

    def end_round(self, lanes: list[Lane]) -> int:
        made = sum(lane.moves for lane in lanes)
        self.moves = int(min(2 * self.moves, max(self.iterations_left - made, 1)))
        return made

    def is_done(self) -> bool:
        stalled = self.bounded and self.quiet_rounds >= P.patience
        return self.run.proved or (self.run.method == "fast" and stalled)

    def exact(self) -> Program | None:
        """The time limit is reckoned in moves here, so that the same seed does the same."""
        run = self.run
        seconds = 0.2 + run.iterations / _MOVES_PER_SECOND if run.iterations else run.seconds
        long = self.moves * self.work_per_move > P.share_before_highs * seconds * _WORK_PER_SECOND
        due = self.iterations_left <= 0 if run.iterations else long
        fits = len(self.cover.point) < P.pairs_per_second_for_highs * seconds
        if self.bounded and (
            run.method == "exact" or (fits and (due or self.quiet_rounds >= P.patience))
        ):
            return exact.most_calls(
                self.cover, run.best.servers if run.best else None, self.layout_of
            )
        return None

    def break_ties(self, seconds: float) -> None:
        assert self.run.best is not None
        seconds = min(seconds, 0.2 * self.run.seconds + 0.15)
        placed = _ties_broken(self.given, self.run, self.run.best.servers, self.former, seconds)
        self.offer_on_tie(self.layout_of(placed))


def _within_the_rules(cover: Cover, wish: Ints) -> Ints:
    """The kept sites' vehicles, and as much of the wish as the sites and the budget allow."""
    placed = cover.kept.copy()
    spare = cover.budget - int(placed.sum())
    for site in np.flatnonzero(wish):
        vehicles = min(max(wish[site], cover.fewest[site]), cover.most[site], placed[site] + spare)
        if vehicles >= cover.fewest[site]:
            spare -= vehicles - placed[site]
            placed[site] = vehicles
    return placed


def _ties_broken(cover: Cover, run: Run, placed: Ints, former: Ints, seconds: float) -> Ints:
    """The same calls covered, with spare vehicles placed and less travel."""
    area, total = map_of(cover), float(cover.worth.sum())
    fleet = fleet_of(cover, placed, 2 * total + 1)
    trips = (cover.travel - 2 * cover.travel.max(initial=0) - 1e-9) * cover.calls[cover.point]
    usable = np.flatnonzero(cover.most)
    by_site = cover.matrix.T.tocsr()
    deadline = time.perf_counter() + seconds
    moved = True
    for _ in range(10):
        if not moved:
            break
        moved = False
        # A site with nothing to give stands for the reserve.
        reserve = np.flatnonzero(fleet.placed == cover.kept)[:1]
        for source in [*np.flatnonzero(fleet.placed > cover.kept), *reserve]:
            if run.stop.is_set() or (time.perf_counter() > deadline and not run.iterations):
                return fleet.placed
            targets = usable
            if len(usable) > 60 and source not in reserve:
                shared = (by_site[[source]] @ cover.matrix).toarray()[0]
                lacking = np.flatnonzero(fleet.placed < former)[:40]
                targets = np.concatenate([lacking, np.argsort(-shared, kind="stable")[:20]])
            moved |= break_ties(area, fleet, trips, former, source, targets, 1e-12 * total + 1e-300)
    return fleet.placed


def warm_up() -> None:
    one, ones = np.zeros(1, dtype=np.int64), np.ones(1, dtype=np.int64)
    real = np.ones(1)
    cover = Cover(one, one, real, real, real, ones, one, ones, ones, one > 0, 1)
    area, fleet = map_of(cover), fleet_of(cover, one, 1.0)
    anneal(area, fleet, one.copy(), np.zeros(2), random_state(0), 1, 1.0)
    break_ties(area, fleet, real, one, one[0], one, 0.0)
