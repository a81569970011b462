"""Moghadas and Kakhki (2011): one base at a time (Algorithms 1 to 5), and GRASP on all (6)."""

from typing import NamedTuple

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.language import Message, setting
from planner.models.budgets import budgets_of
from planner.models.covering.catchments import FREE, Catchments, layout_of
from planner.models.problem import Problem
from planner.scenario.models import MobileUnit
from planner.solvers.run import Run
from planner.system.compiled import Random, below, lean, random_state

GREED = 0.85
ITERATIONS = 20


class _Subproblem(NamedTuple):
    """A base's points. It keeps the standard if (floor + Σ share) × Σ weight ≤ 1.

    As published, `share` is a point's share of all calls and `floor` is 0. For the true
    constraint `share` is 0 and `floor` is 1.
    """

    people: Floats
    weight: Floats
    share: Floats
    floor: float


def check(problem: Problem) -> Message | None:
    if problem.settings(MobileUnit).district_floor:
        return setting("model.district_floor")
    if problem.settings(MobileUnit).budget is not None:
        return setting("model.budget")
    nothing = np.zeros(0)
    _grasp(_Subproblem(nothing, nothing, nothing, 0.0), nothing > 0, random_state(0))
    return None


@lean
def _grasp(base: _Subproblem, taken: Bools, random: Random) -> None:
    """Algorithms 2 to 5: add one of the largest points that fit, exchange, and repeat."""
    people, weight, share = base.people, base.weight, base.share
    shares, weights = base.floor, 0.0
    while True:
        largest, listed, pick = -1.0, 0, -1
        for listing in (False, True):
            for i in range(len(taken)):
                if taken[i] or (shares + share[i]) * (weights + weight[i]) > 1:
                    continue
                largest = max(largest, people[i])
                if listing and people[i] >= GREED * largest:
                    listed += 1
                    pick = i if below(random, listed) == 0 else pick
        if pick < 0:
            return
        taken[pick], shares, weights = True, shares + share[pick], weights + weight[pick]
        exchanged = True
        while exchanged:
            exchanged = False
            for i in range(len(taken)):
                best = i
                for s in range(len(taken) if taken[i] else 0):
                    fits = (shares - share[i] + share[s]) * (weights - weight[i] + weight[s]) <= 1
                    if not taken[s] and people[s] > people[best] and fits:
                        best = s
                if best != i:
                    taken[i], taken[best], exchanged = False, True, True
                    shares += share[best] - share[i]
                    weights += weight[best] - weight[i]


class _Heuristic:
    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run, self.lists = problem, run, Catchments.of(problem)
        scenario, settings, reach = problem.scenario, problem.settings(MobileUnit), problem.reach
        # (2.12), then each point's term in (2.10) over the standard.
        per_hour = 60.0 if scenario.travel.unit == "minutes" else scenario.travel.speed or np.nan
        on_scene = problem.service_minutes[reach.site[self.lists.pair]] / 60
        mean = settings.round_trip * reach.travel[self.lists.pair] / per_hour + on_scene
        square = mean**2 + (scenario.service.cv * on_scene) ** 2
        calls, wait = problem.rates[self.lists.point], scenario.standard.minutes / 60
        self.weight = calls * (square / 2 + wait * mean) / max(wait, 1e-300)
        self.share = calls / (problem.rates.sum() or 1.0) * settings.as_published
        self.floor = float(not settings.as_published)
        self.random = random_state(run.seed)
        self.owner = np.full(len(problem.points), FREE)
        self.located: list[int] = []

    def subproblem(self, site: int) -> Ints:
        """The free points that GRASP gives a base at this site."""
        pairs = np.arange(self.lists.start[site], self.lists.start[site + 1])
        pairs = pairs[self.owner[self.lists.point[pairs]] == FREE]
        points, taken = self.lists.point[pairs], np.zeros(len(pairs), dtype=bool)
        people = self.problem.people[points]
        _grasp(
            _Subproblem(people, self.weight[pairs], self.share[pairs], self.floor),
            taken,
            self.random,
        )
        return np.compress(taken, points)

    def best_base(self, greed: float) -> tuple[int, Ints] | None:
        """Algorithm 6: any unused site within `greed` of the best. None if none serves anyone."""
        sites = np.setdiff1d(np.flatnonzero(~self.problem.sites.closed), self.located).tolist()
        answers = [(site, self.subproblem(site)) for site in sites if not self.run.over]
        values = np.array([self.problem.people[points].sum() for _, points in answers])
        if not values.any():
            return None
        listed = np.flatnonzero(values >= greed * values.max())
        return answers[int(listed[below(self.random, len(listed)) if greed < 1 else 0])]

    def locate(self, site: int, points: Ints) -> None:
        self.located.append(site)
        self.owner[points] = site

    def construct(self, greed: float) -> None:
        self.owner[:], self.located = FREE, []
        for site in np.flatnonzero(self.problem.sites.keep).tolist():
            self.locate(site, self.subproblem(site))
        while len(self.located) < (budgets_of(self.problem).centres or 0):
            if not (base := self.best_base(greed)):
                break
            self.locate(*base)
        self.offer()

    def exchange(self) -> None:
        """Swap a base for an unused site while that covers more people."""
        people, improved = self.problem.people, True
        while improved and not self.run.over:
            improved = False
            for site in [site for site in self.located if not self.problem.sites.keep[site]]:
                own = np.flatnonzero(self.owner == site)
                self.owner[own] = FREE
                base = self.best_base(1.0)
                better = base is not None and people[base[1]].sum() > people[own].sum()
                self.located.remove(site)
                self.locate(*(base if base and better else (site, own)))
                improved |= better
        self.offer()

    def offer(self) -> None:
        teams = np.ones(len(self.problem.sites), dtype=np.int64)
        self.run.offer(layout_of(self.owner, self.located, teams))


def decomposition(problem: Problem, run: Run) -> None:
    """Algorithm 1, the paper's Table 1."""
    _Heuristic(problem, run).construct(1.0)


def whole_grasp(problem: Problem, run: Run) -> None:
    """Section 5, the paper's Table 2."""
    heuristic = _Heuristic(problem, run)
    for _ in range(ITERATIONS):
        if not run.over:
            heuristic.construct(GREED)
            heuristic.exchange()


def solve(problem: Problem, run: Run) -> None:
    """Both methods in turn; the run keeps the better plan."""
    decomposition(problem, run)
    whole_grasp(problem, run)
