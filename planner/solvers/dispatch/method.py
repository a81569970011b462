"""The most calls in time. Another vehicle never does harm, so only full fleets are tried."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from planner.core.arrays import Ints
from planner.core.layout import Layout, Score
from planner.solvers.allowance import Allowance
from planner.solvers.dispatch import estimate
from planner.solvers.dispatch.parameters import PARAMETERS as P
from planner.solvers.dispatch.system import MOST_STATES, Dispatch, chances_busy, outcome_of
from planner.solvers.loop import Lane
from planner.solvers.multicover.cover import Cover, CoverBound
from planner.solvers.roster import new_roster
from planner.solvers.run import Run
from planner.solvers.siting.method import Cooling, Siting
from planner.system.compiled import Random, random_state

# Of all calls: the most by which a simulated objective may be off.
SIMULATION_ERROR = 0.005


class Dispatching(Siting):
    def __init__(
        self, run: Run, allowance: Allowance, d: Dispatch, layout_of: Callable[[Ints], Layout]
    ) -> None:
        super().__init__(run, allowance, layout_of)
        self.dispatch, usable = d, allowance.most > 0
        stations = max(min(allowance.servers, int(usable.sum())), 1)
        self.can_try_all = stations * math.log1p(allowance.servers / stations) <= math.log(
            MOST_STATES + 0.5
        )
        self.covers: dict[int, float] = {}

    @cached_property
    def cores(self) -> list[estimate.Estimate]:
        given = self.dispatch, self.allowance.most > 0, self.allowance.servers
        return [first := estimate.Estimate(*given), estimate.Estimate(*given, like=first)]

    def _with_room(self, staff: Ints) -> Ints:
        """The stations that could take a vehicle from what is left of the fleet."""
        a = self.allowance
        needed = np.maximum(a.fewest - staff, 1)
        return np.flatnonzero((staff < a.most) & (needed <= a.servers - staff.sum()))

    def _filled(self, staff: Ints) -> Ints:
        """Each vehicle that is left goes where it adds most, were every vehicle equally busy."""
        a, d, staff = self.allowance, self.dispatch, new_roster(self.allowance, staff).staff
        point, site = d.point[d.in_reach], d.site[d.in_reach]
        busy, pairs = (
            min(max(d.load / max(a.servers, 1), 0.05), 0.8),
            self.cores[0].neighbourhood.pairs,
        )
        left = d.calls * busy ** np.bincount(point, staff[site], len(d.calls))
        gain = np.bincount(site, left[point], len(staff)).astype(np.float64)
        while len(room := self._with_room(staff)):
            j = room[gain[room].argmax()]
            staff[j] = max(staff[j] + 1, a.fewest[j])
            own, ends = slice(*pairs.site_start[j : j + 2]), self.cores[0].stations.reach_end
            points = pairs.point[own][pairs.pair[own] < ends[pairs.point[own]]]
            counts = ends[points] - pairs.start[points]
            rows = np.repeat(ends[points] - np.cumsum(counts), counts) + np.arange(counts.sum())
            gain -= (1 - busy) * np.bincount(
                pairs.site[rows], left[points].repeat(counts), len(staff)
            )
            left[points] *= busy
        return staff

    def anneal(self, core: int, staff: Ints, random: Random, steps: Cooling) -> list[Ints]:
        state, roster = self.cores[core], new_roster(self.allowance, self._filled(staff))
        state.value_with(roster.staff)
        figures, best = state.stations.figures, roster.staff
        figures[estimate.BEST] = figures[estimate.VALUE]
        scale = float(figures[estimate.VALUE]) / max(int(best.sum()), 1) or 1.0
        for moves, temperature in steps(P.hot * scale, P.cold * scale):
            estimate.anneal(
                state.stations, state.neighbourhood, roster, random, moves, temperature, best
            )
        return [best]

    def value_of(self, staff: Ints) -> float:
        if len(self._with_room(staff)):
            return -math.inf
        return float(self.dispatch.calls @ outcome_of(self.dispatch, staff).in_time)

    def tighter_bound(self, lane: Lane) -> float:
        """Σ P(m vehicles are free) × the most that m stations can cover."""
        a, d = self.allowance, self.dispatch
        chances = chances_busy(a.servers, d.load)[::-1]
        pairs, ones = d.in_reach & (a.most[d.site] > 0), np.ones(len(d.calls), np.int64)
        trips = d.point[pairs], d.site[pairs], np.zeros(pairs.sum())
        one_each = replace(a, fewest=np.ones_like(a.most), most=np.minimum(a.most, 1))
        cover = Cover(*trips, d.calls, d.calls, ones, 0 * ones, **vars(one_each))
        most = np.full(len(chances), d.calls[np.unique(cover.point)].sum())
        ceiling, most[0] = most[0] * (1 - chances[0]), 0
        quantiles = np.linspace(0, 0.999, P.groups * 2**self.rounds + 1)[1:]
        for free in set(np.searchsorted(np.cumsum(chances), quantiles).tolist()) - {
            0,
            *self.covers,
        }:
            if not lane.should_stop():
                known = 0.5 * (self.run.objective or 0) * min(free / max(a.servers - d.load, 1), 1)
                bound = CoverBound(replace(cover, servers=free, keep=np.zeros_like(a.keep)))
                self.covers[free] = bound.improve(P.bound_steps, known, lane.should_stop)
        for free, covered in self.covers.items():
            most[: free + 1] = np.minimum(most[: free + 1], covered)
        margin = 0 if self.can_try_all else SIMULATION_ERROR * d.calls.sum()
        return float(min(chances @ most + margin, ceiling))


def warm_up() -> None:
    sites, places = np.arange(13), np.zeros((13, 2))
    d = Dispatch(0 * sites, sites, sites >= 0, places[:1], places, np.ones(1), 1.0)
    one = np.ones_like(sites)
    allowance = Allowance(fewest=one, most=one, keep=sites < 0, centres=1, servers=1)
    run = Run(lambda _: Score(0), True, 1)
    search = Dispatching(run, allowance, d, lambda staff: Layout(staff, sites, sites, places[:, 0]))
    outcome_of(d, search.anneal(0, one, random_state(0), lambda *_: iter([(1, 1.0)]))[0])
    outcome_of(d, one, 1000)
