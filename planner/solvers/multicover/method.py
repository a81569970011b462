"""Multiple cover as a search over sites and staff, with floors to meet and HiGHS to prove."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planner.core.arrays import Ints
from planner.core.layout import Layout, Score
from planner.solvers import loop
from planner.solvers.loop import Lane, Program
from planner.solvers.multicover import exact
from planner.solvers.multicover.cover import Cover, CoverBound
from planner.solvers.multicover.parameters import PARAMETERS as P
from planner.solvers.multicover.search import anneal, break_ties, fleet_of
from planner.solvers.roster import new_roster
from planner.solvers.run import Run
from planner.solvers.siting.method import Cooling, Rounds, Siting
from planner.solvers.siting.neighbourhood import new_neighbourhood
from planner.system.compiled import Random, random_state

# Points looked at, and moves made, in a second on a slow computer.
_WORK_PER_SECOND, _MOVES_PER_SECOND = 6e7, 1e6
_MOVES_AT_A_TIME = 200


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


class _Multicover(Siting):
    """Its best fleet may break the floors, for which its score is charged."""

    can_try_all = False

    def __init__(self, cover: Cover, run: Run, layout_of: Callable[[Ints], Layout]) -> None:
        super().__init__(run, cover, layout_of)
        self.given, self.cover, self.penalty = cover, cover.merged(), 2 * cover.worth.sum() + 1
        self.former = run.start.servers if run.start else np.zeros_like(cover.most)
        self.best, self.score = new_roster(cover, self.former).staff, -math.inf
        self.work_per_move = 20 + 2 * len(self.cover.point) / max(int((cover.most > 0).sum()), 1)
        self.moves = P.moves_per_vehicle * min(cover.servers, 20 * cover.site_count) + P.least_moves
        self.prices, self.goal = CoverBound(self.cover), run.bound
        self.fleet_needed: FleetNeeded | None = None

    @property
    def staff(self) -> Ints:
        return self.best

    def first_plan(self) -> None:
        self.take(self.best)
        self.schedule = Rounds(self.moves)

    def value_of(self, staff: Ints) -> float:
        cover, near = self.cover, self.cover.matrix @ staff
        lacking = np.maximum(cover.floor - near, 0).sum()
        return float(cover.worth[near >= cover.need].sum() - self.penalty * lacking)

    def take(self, found: Ints) -> bool:
        score = self.value_of(found)
        if score - self.score <= 1e-11 * abs(score):
            return False
        self.best, self.score = found, score
        self.run.offer(self.layout_of(found))
        return True

    def begin_round(self, cores: int) -> int:
        self.goal = self.run.bound
        return super().begin_round(cores)

    def search(self, lane: Lane) -> list[Ints]:
        found = super().search(lane)
        lane.met_goal = self.value_of(found[0]) >= self.goal
        return found

    def anneal(self, core: int, staff: Ints, random: Random, steps: Cooling) -> list[Ints]:
        cover, best = self.cover, staff.copy()
        each = max(self.score, cover.worth.sum() / 10, 1e-9) / max(min(cover.servers, 1e4), 1)
        # A mild penalty lets the search cross broken floors; a stiff one finds a way to meet them.
        penalty = self.penalty if self.score < 0 else each * P.penalties[core]
        fleet, roster = fleet_of(cover, staff, penalty), new_roster(cover, staff)
        lacking = np.maximum(cover.floor - fleet.points["near"], 0).sum()
        scores = np.full(2, self.score + (self.penalty - penalty) * lacking)
        around, score = new_neighbourhood(cover.pairs, cover.worth + 1e-9), self.score
        hot = each * P.hot[(self.rounds + core) % len(P.hot)]
        for moves, temperature in steps(hot, hot * P.cooling):
            anneal(fleet, around, roster, random, moves, temperature, best, scores)
            if scores[1] > score and (value := self.value_of(best)) > score:
                staff, score = best.copy(), value
            scores[1] = score
            if score >= self.goal:
                break
        return [staff]

    def tighter_bound(self, lane: Lane) -> float:
        steps = P.bound_steps * 2**self.rounds
        return self.prices.improve(steps, max(self.score, 0), lane.should_stop)

    def bound(self, lane: Lane) -> list[Ints]:
        """If the search has not met the floors, HiGHS does so or proves that nothing can."""
        cover, run = self.cover, self.run
        if run.best is not None or self.rounds != 2:
            return super().bound(lane)
        outcome = exact.fewest_vehicles(cover, run)
        if outcome.values is None:
            return []
        placed = exact.vehicles_in(cover, outcome.values)
        if outcome.bound > cover.servers + 1e-6:
            self.fleet_needed = FleetNeeded(math.ceil(outcome.bound - 1e-6), int(placed.sum()))
            self.impossible = True
        return [placed] * int(placed.sum() <= cover.servers)

    def is_done(self) -> bool:
        stalled = self.quiet_rounds >= P.patience
        return self.run.proved or (self.run.method == "fast" and stalled)

    def exact(self) -> Program | None:
        """The time limit is reckoned in moves here, so that the same seed does the same."""
        run = self.run
        seconds = 0.2 + run.iterations / _MOVES_PER_SECOND if run.iterations else run.seconds
        work = 3 * self.schedule.moves * self.work_per_move
        long = work > P.share_before_highs * seconds * _WORK_PER_SECOND
        due = self.iterations_left <= 0 if run.iterations else long
        fits = len(self.cover.point) < P.pairs_per_second_for_highs * seconds
        if (self.rounds > 2 or (due and run.best and self.rounds)) and (
            run.method == "exact" or (fits and (due or self.quiet_rounds >= P.patience))
        ):
            return exact.most_calls(
                self.cover, run.best.servers if run.best else None, self.layout_of
            )
        return None

    def break_ties(self, seconds: float) -> None:
        """The same calls covered, with spare vehicles placed and less travel."""
        cover, run, total = self.given, self.run, float(self.given.worth.sum())
        assert run.best is not None
        staff, random = run.best.servers, random_state(run.seed)
        fleet, roster = fleet_of(cover, staff, 2 * total + 1), new_roster(cover, staff)
        trips = (cover.travel - 2 * cover.travel.max(initial=0) - 1e-9) * cover.calls[cover.point]
        now, around = np.zeros(len(cover.need)), new_neighbourhood(cover.pairs, cover.calls + 1e-9)
        np.minimum.at(now, cover.point, trips * (staff[cover.site] > 0))
        travel = self.former, trips, now, 1e-12 * total + 1e-300
        deadline = time.perf_counter() + min(seconds, 0.2 * run.seconds + 0.15)
        for _ in range(2 * self.moves // _MOVES_AT_A_TIME):
            if run.stop.is_set() or (time.perf_counter() > deadline and not run.iterations):
                break
            break_ties(fleet, around, roster, random, _MOVES_AT_A_TIME, *travel)
        self.offer_on_tie(self.layout_of(roster.staff))


def warm_up() -> None:
    zero, one, real = np.zeros(1, np.int64), np.ones(1, np.int64), np.ones(1)
    sites = {"fewest": one, "most": one, "keep": zero > 0, "centres": 1, "servers": 1}
    cover = Cover(zero, zero, real, real, real, one, zero, **sites)  # type: ignore[arg-type]
    solve(cover, Run(lambda _: Score(0), True, 1, "fast", iterations=1), Layout.unallocated)
