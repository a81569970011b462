"""The most people seen in time. The bound is what could be had by directing them."""

import time
from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.layout import Layout, Score
from planner.solvers.allowance import Allowance
from planner.solvers.choice import kernels
from planner.solvers.choice.equilibrium import Choice, Equilibrium
from planner.solvers.choice.parameters import PARAMETERS as P
from planner.solvers.loop import CORES, Lane
from planner.solvers.roster import new_roster
from planner.solvers.run import Run
from planner.solvers.siting.bounds import AssignmentBound, Crowding, trips_of
from planner.solvers.siting.method import Cooling, Siting
from planner.system.compiled import Random, random_state

_SECONDS_AT_ONCE = 0.03


class OwnChoice(Siting):
    def __init__(
        self,
        run: Run,
        allowance: Allowance,
        choice: Choice,
        layout_of: Callable[[Ints], Layout],
        first_plans: Iterable[Ints] = (),
    ) -> None:
        """`first_plans` are staff to try, the most promising first."""
        super().__init__(run, allowance, layout_of)
        self.choice, self.can_try_all = choice, len(choice.point) <= P.many_pairs
        if not self.can_try_all:
            choice = choice.within(choice.patience + P.spreads * choice.spread)
        self.cores = [Equilibrium(choice) for _ in range(CORES)]
        self.untried_plans = iter(first_plans)

    def first_plan(self) -> None:
        run, a = self.run, self.allowance
        until = (1 - P.share_for_first_plans) * run.remaining
        if (a.most > a.kept_staff).any():
            for staff in self._best_at_a_glance(
                lambda: not run.iterations and run.remaining <= until
            ):
                self.take(staff)
        super().first_plan()

    def bound(self, lane: Lane) -> list[Ints]:
        """In a swamped city the search is so slow that more first plans are worth their time."""
        until = self.run.elapsed + P.share_for_more_plans * lane.seconds
        super().bound(lane)
        return self._best_at_a_glance(lambda: lane.should_stop() or self.run.elapsed > until)

    def _best_at_a_glance(self, should_stop: Callable[[], bool]) -> list[Ints]:
        """Swamped centres are slow to settle exactly, so only the winner is."""
        most, best = self.run.objective or -1.0, []
        for staff in self.untried_plans:
            if (seen := Equilibrium(self.cores[0].choice).value_with(staff, P.roughly)) > most:
                most, best = seen, [staff]
            if should_stop() or self.run.stop.is_set():
                break
        return best

    def anneal(self, core: int, staff: Ints, random: Random, steps: Cooling) -> list[Ints]:
        state, roster = self.cores[core], new_roster(self.allowance, staff)
        state.market.value[1] = value = state.value_with(roster.staff, 1e-4)
        best, at_once = roster.staff, 1
        scale = value / max(int(np.count_nonzero(best)), 1) or 1.0
        for moves, temperature in steps(P.hot * scale, P.cold * scale):
            # In a swamped city one move can take a tenth of a second, so the clock is read often.
            while moves > 0 and self.run.remaining > self.seconds_put_by:
                began, part = time.perf_counter(), min(moves, at_once)
                kernels.anneal(
                    state.market, state.neighbourhood, roster, random, part, temperature, best
                )
                is_quick = time.perf_counter() - began < _SECONDS_AT_ONCE
                moves, at_once = moves - part, 2 * part if is_quick else max(part // 2, 1)
        return [best]

    def value_of(self, staff: Ints) -> float:
        c = self.choice
        in_reach = np.bincount(c.point, staff[c.site], len(c.people)) > 0
        if c.people @ in_reach < (self.run.objective or 0) * (1 - 1e-6):
            return -np.inf
        return self.cores[-1].value_with(staff, 1e-9)

    def tighter_bound(self, lane: Lane) -> float:
        return self.prices.improve(P.bound_steps, self.run.objective or 0, lane.should_stop)

    @cached_property
    def prices(self) -> AssignmentBound:
        c = self.choice
        trips = trips_of(c.pairs.start, c.site, np.zeros(len(c.site)), c.people, c.rates)

        def points_side(prices: Floats) -> tuple[float, Floats]:
            return float(np.maximum(c.people - prices, 0).sum()), np.where(
                c.people > prices, 1.0, 0.0
            )

        crowding = _lateness(c, int(self.allowance.most.max()))
        return AssignmentBound(self.allowance, trips, crowding, c.people * 0.7, points_side)


def _lateness(c: Choice, most: int) -> Crowding:
    """The visits seen late are convex in the load, so their tangents understate them."""
    service, kind = np.unique(c.service, return_inverse=True)
    busy = 1 - np.linspace(1, 0, P.tangents)[1:] ** 2
    staff = np.maximum(np.arange(most + 1), 1)[:, None]
    blocked = np.ones((most + 1, len(busy)))
    for server in range(1, most + 1):
        load = (busy * staff * blocked)[server:]
        blocked[server:] = load / (server + load)
    waiting, capacity = blocked / (1 - busy + busy * blocked), staff / service[:, None, None]
    late = waiting * np.exp(-capacity * (1 - busy) * c.standard)
    rise = staff * (1 - busy) + busy * (1 - blocked) / (1 - busy + busy * blocked)
    slopes = late * (1 + rise + busy * capacity * c.standard)
    flat = np.zeros((*late.shape[:2], 1))
    slopes, heights = np.dstack([flat, slopes]), np.dstack([flat, busy * (late - slopes)])
    crossings = -np.diff(heights) / np.maximum(np.diff(slopes), 1e-300)
    ends = np.dstack([np.clip(crossings, np.append(0, busy[:-1]), busy), flat + 1]) * capacity
    # A late visit costs at least the people behind a visit where they are fewest.
    scale, visiting = np.full(len(c.service), 1e30), c.rates[c.point] > 0
    np.minimum.at(scale, c.site[visiting], c.people[c.point[visiting]] / c.rates[c.point[visiting]])
    return Crowding(kind, scale, ends, slopes)


def warm_up() -> None:
    site, one = np.zeros(1, np.int64), np.ones(1)
    choice = Choice(site, site, one, one, one, one, 1.0, 1.0, 1.0)
    allowance = Allowance(fewest=site + 1, most=site + 1, keep=site > 0, centres=1, servers=1)
    run = Run(lambda _: Score(0), True, 1)
    search = OwnChoice(run, allowance, choice, lambda staff: Layout(staff, site, site, one))
    search.anneal(0, site, random_state(0), lambda *_: iter([(1, 1.0)]))
    kernels.respond_together(search.cores[0].market, search.cores[0].neighbourhood, site[:0], one)
    search.prices.improve(1, 0, lambda: False)
