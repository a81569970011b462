"""The order of work: anneal on two cores, bound, then HiGHS beside the annealing."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from planner.arrays import Ints
from planner.plan import Layout
from planner.solvers.compiled import random_state
from planner.solvers.multicover import exact
from planner.solvers.multicover.cover import Cover, lagrangian_bound
from planner.solvers.multicover.search import anneal, break_ties, fleet_of, map_of
from planner.solvers.run import Run

_STAGES = 40
# Points looked at in one call of the kernel, and in a second on a slow computer.
_WORK_PER_CALL = 5e6
_WORK_PER_SECOND = 6e7
_MOVES_PER_SECOND = 1e6
# With more pairs than this for each second allowed, the second core does better annealing.
_PAIRS_PER_SECOND_FOR_HIGHS = 15_000


@dataclass(frozen=True)
class FleetNeeded:
    """The floors cannot be met within the budget: `enough` do it, and it takes at least `least`."""

    least: int
    enough: int


class _Search:
    """Annealing cycles. Each depends on its seed and length alone, unless the clock hurries it."""

    def __init__(self, cover: Cover, run: Run, placed: Ints) -> None:
        self.cover, self.run, self.area = cover, run, map_of(cover)
        self.penalty = 2 * float(cover.worth.sum()) + 1
        self.best, self.score = placed, self.score_of(placed)
        self.work_per_move = 20 + 2 * len(cover.point) / max(int((cover.most > 0).sum()), 1)
        self.moves = 40 * min(cover.budget, 20 * len(placed)) + 2000
        self.cycles = self.moves_made = self.quiet_cycles = 0

    def score_of(self, placed: Ints) -> float:
        cover, near = self.cover, self.cover.matrix @ placed
        lacking = np.maximum(cover.floor - near, 0).sum()
        return float(cover.worth[near >= cover.need].sum() - self.penalty * lacking)

    def cycle(self, lane: int, stop: Callable[[], bool]) -> Ints:
        cover, run = self.cover, self.run
        random = random_state(run.seed, self.cycles, lane)
        # The worth of a vehicle sets the heat. Lanes and cycles vary it, and the partial credit.
        each = max(self.score, cover.worth.sum() / 10, 1e-9) / max(min(cover.budget, 1e4), 1)
        credit = (0.5, 0.3, 0.9, 0.2)[(2 * self.cycles + lane) % 4]
        hottest = each * (0.06, 0.035, 0.09)[(self.cycles + lane) % 3]
        # A mild penalty lets the search cross broken floors; a stiff one finds a way to meet them.
        penalty = self.penalty if self.score < 0 else each * (2, 0.5)[lane]
        fleet, best = fleet_of(cover, self.best, penalty), self.best.copy()
        lacking = np.maximum(cover.floor - fleet.points["near"], 0).sum()
        scores = np.full(2, self.score + (self.penalty - penalty) * lacking)
        found, found_score = self.best, self.score
        batch = max(min(self.moves // _STAGES, int(_WORK_PER_CALL / self.work_per_move)), 1)
        began, allowed, done, progress = time.perf_counter(), 0.97 * run.remaining, 0, 0.0
        while progress < 1 and not stop():
            heat, share = hottest * 0.15**progress, credit * max(1 - 1.15 * progress, 0)
            anneal(self.area, fleet, best, scores, random, batch, heat, share)
            if scores[1] > found_score:
                if (score := self.score_of(best)) > found_score:
                    found, found_score = best.copy(), score
                scores[1] = found_score
            if found_score >= run.bound:
                break
            done += batch
            progress = max(done / self.moves, (time.perf_counter() - began) / max(allowed, 1e-9))
        return found

    def take(self, results: list[Ints]) -> None:
        """End a round of cycles: keep the best, and make the next round twice as long."""
        self.quiet_cycles += 1
        for placed in results:
            if (score := self.score_of(placed)) > self.score + 1e-11 * abs(self.score):
                self.best, self.score, self.quiet_cycles = placed, score, 0
        self.cycles += 1
        self.moves_made += self.moves * len(results)
        self.moves = min(2 * self.moves, max((self.run.iterations or 2**62) - self.moves_made, 1))

    @property
    def spent(self) -> bool:
        return self.moves_made >= (self.run.iterations or math.inf)


def solve(cover: Cover, run: Run, layout_of: Callable[[Ints], Layout]) -> FleetNeeded | None:
    """Offer plans and bounds to the run. Returns the fleet needed if there is no plan."""
    former = run.start.servers if run.start else np.zeros_like(cover.most)
    small = cover.merged()
    search = _Search(small, run, _within_the_rules(cover, former))
    run.offer(layout_of(search.best))

    def rounds(lanes: int, enough: Callable[[], bool], stop: Callable[[], bool]) -> None:
        while not (stop() or search.spent or enough()):
            search.take(list(pool.map(lambda lane: search.cycle(lane, stop), range(lanes))))
            run.offer(layout_of(search.best))

    with ThreadPoolExecutor(2) as pool:
        # A share of the time limit, counted in moves so that it repeats.
        opening = (0.02 if run.method == "exact" else 0.3) * run.seconds * _WORK_PER_SECOND
        opening = math.inf if run.iterations else opening / search.work_per_move
        rounds(2, lambda: search.cycles >= 2, lambda: run.over)
        if run.best is None and not run.over:
            outcome = exact.fewest_vehicles(small, run)
            if outcome.values is not None:
                placed = exact.vehicles_in(small, outcome.values)
                if outcome.bound > cover.budget + 1e-6:
                    return FleetNeeded(math.ceil(outcome.bound - 1e-6), int(placed.sum()))
                if run.offer(layout_of(placed)):
                    search.take([placed])
        if run.objective is not None and not run.over:
            steps = int(np.clip(1.2e7 * run.seconds / (len(small.point) + 3e4), 50, 1000))
            steps = 300 if run.iterations else min(steps, 50 + len(small.need))
            run.tighten(lagrangian_bound(small, run.objective, steps, lambda: run.over))
        rounds(2, lambda: search.quiet_cycles >= 3 or search.moves > opening, lambda: run.over)
        seconds = 0.2 + run.iterations / _MOVES_PER_SECOND if run.iterations else run.seconds
        fits = len(small.point) < _PAIRS_PER_SECOND_FOR_HIGHS * seconds
        if run.method == "exact" or (run.method == "auto" and fits):
            _prove(small, run, search.best, layout_of, pool, rounds)
        elif run.method == "auto" or search.quiet_cycles < 3:
            patience = 5 if run.method == "fast" else math.inf
            rounds(2, lambda: search.quiet_cycles >= patience, lambda: run.over)
    if run.best is not None:
        run.offer(layout_of(_ties_broken(cover, run, run.best.servers, former)), on_tie=True)
    return None


def _prove(
    cover: Cover,
    run: Run,
    start: Ints,
    layout_of: Callable[[Ints], Layout],
    pool: ThreadPoolExecutor,
    rounds: Callable[[int, Callable[[], bool], Callable[[], bool]], None],
) -> None:
    if run.over:
        return
    known = start if run.best is not None else None
    proof = pool.submit(exact.most_calls, cover, run, known, lambda new: run.offer(layout_of(new)))
    if not run.iterations:
        rounds(1, lambda: False, lambda: run.over or proof.done())
    outcome = proof.result()
    run.tighten(outcome.bound)
    if outcome.values is not None:
        # HiGHS's plan wins a tie, so that the result does not hang on which thread came first.
        run.offer(layout_of(exact.vehicles_in(cover, outcome.values)), on_tie=True)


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


def _ties_broken(cover: Cover, run: Run, placed: Ints, former: Ints) -> Ints:
    """The same calls covered, with spare vehicles placed and less travel. It may run over a bit."""
    area, total = map_of(cover), float(cover.worth.sum())
    fleet = fleet_of(cover, placed, 2 * total + 1)
    trips = (cover.travel - 2 * cover.travel.max(initial=0) - 1e-9) * cover.calls[cover.point]
    usable = np.flatnonzero(cover.most)
    by_site = cover.matrix.T.tocsr()
    deadline = time.perf_counter() + min(run.remaining, 0.2 * run.seconds) + 0.15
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
    anneal(area, fleet, one.copy(), np.zeros(2), random_state(0), 1, 1.0, 1.0)
    break_ties(area, fleet, real, one, one[0], one, 0.0)
